//! The calls that every policy answers.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use wearout_core::Error;
use wearout_core::policies::{self, Optima, Schedules};

use crate::arguments::Arguments;
use crate::call::{Reasons, exception, finished, output, run};

/// One number for each asset: its `"cost"`, its `"deferral_cost"`, or the interval at a `"crossing"` of its cost.
#[pyfunction]
fn evaluate<'py>(
    py: Python<'py>,
    name: &str,
    question: &str,
    arguments: Arguments<'py>,
) -> PyResult<(Bound<'py, PyAny>, Reasons)> {
    let (policy, fleet) = (policies::named(name).map_err(exception)?, arguments.fleet()?);
    let answer = match question {
        "cost" => policy.cost,
        "deferral_cost" => policy.deferral_cost,
        "crossing" => policy.crossing,
        _ => return Err(exception(Error::Input(format!("a policy has no {question}")))),
    };
    let mut result = output(py, &arguments.shape)?;
    let values = result.as_slice_mut()?;
    let reasons = run(py, || Ok(answer(&fleet, values)?.into_sorted()))?;
    Ok((finished(result), reasons))
}

type Columns<'py> = BTreeMap<&'static str, Bound<'py, PyAny>>;

/// With `scheduled`, the optimum has a list of `intervals` too.
#[pyfunction]
fn optimize<'py>(
    py: Python<'py>,
    name: &str,
    arguments: Arguments<'py>,
    scheduled: bool,
) -> PyResult<(Columns<'py>, Bound<'py, PyAny>, Reasons)> {
    let (policy, fleet, shape) = (policies::named(name).map_err(exception)?, arguments.fleet()?, &arguments.shape);
    let mut decisions = policy.decisions.iter().map(|_| output(py, shape)).collect::<PyResult<Vec<_>>>()?;
    let (mut cost, mut saving, mut status) = (output(py, shape)?, output(py, shape)?, output(py, shape)?);
    let mut schedules = Schedules::default();
    let optima = Optima {
        decisions: decisions.iter_mut().map(|column| column.as_slice_mut()).collect::<Result<_, _>>()?,
        cost: cost.as_slice_mut()?,
        saving: saving.as_slice_mut()?,
        status: status.as_slice_mut()?,
        schedules: scheduled.then_some(&schedules),
    };
    let reasons = run(py, || Ok((policy.optimize)(&fleet, optima)?.into_sorted()))?;

    let mut columns: Columns = policy.decisions.iter().copied().zip(decisions.into_iter().map(finished)).collect();
    columns.extend([("cost", finished(cost)), ("saving", finished(saving))]);
    if scheduled {
        let width = schedules.width();
        let mut intervals = output(py, &[shape, &[width][..]].concat())?;
        let rows = intervals.as_slice_mut()?;
        run(py, || {
            schedules.fill(rows, width);
            Ok(())
        })?;
        columns.insert("intervals", finished(intervals));
    }
    Ok((columns, finished(status), reasons))
}

#[pyfunction]
fn simulate<'py>(
    py: Python<'py>,
    name: &str,
    arguments: Arguments<'py>,
    cycles: u64,
    seed: u64,
) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>, Reasons)> {
    let (policy, fleet) = (policies::named(name).map_err(exception)?, arguments.fleet()?);
    let (mut mean, mut error) = (output(py, &arguments.shape)?, output(py, &arguments.shape)?);
    let results = (mean.as_slice_mut()?, error.as_slice_mut()?);
    let reasons = run(py, || Ok((policy.simulate)(&fleet, cycles, seed, results)?.into_sorted()))?;
    Ok((finished(mean), finished(error), reasons))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("LEAST_SAVING", policies::LEAST_SAVING)?;
    module.add_function(wrap_pyfunction!(evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(optimize, module)?)?;
    module.add_function(wrap_pyfunction!(simulate, module)?)
}
