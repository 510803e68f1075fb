//! The calls that every policy answers.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use wearout_core::Error;
use wearout_core::policies::{self, Optima};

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
    let mut intervals = vec![Vec::new(); if scheduled { fleet.size } else { 0 }];
    let optima = Optima {
        decisions: decisions.iter_mut().map(|column| column.as_slice_mut()).collect::<Result<_, _>>()?,
        cost: cost.as_slice_mut()?,
        saving: saving.as_slice_mut()?,
        status: status.as_slice_mut()?,
        intervals: &mut intervals,
    };
    let reasons = run(py, || Ok((policy.optimize)(&fleet, optima)?.into_sorted()))?;

    let mut columns: Columns = policy.decisions.iter().copied().zip(decisions.into_iter().map(finished)).collect();
    columns.extend([("cost", finished(cost)), ("saving", finished(saving))]);
    if scheduled {
        columns.insert("intervals", padded(py, shape, &intervals)?);
    }
    Ok((columns, finished(status), reasons))
}

/// Lists of unequal length as one array, with NaN after the end of each.
pub fn padded<'py>(py: Python<'py>, shape: &[usize], lists: &[Vec<f64>]) -> PyResult<Bound<'py, PyAny>> {
    let width = lists.iter().map(Vec::len).max().unwrap_or(0).max(1);
    let mut array = output::<f64>(py, &[shape, &[width]].concat())?;
    for (row, list) in array.as_slice_mut()?.chunks_exact_mut(width).zip(lists) {
        row[..list.len()].copy_from_slice(list);
        row[list.len()..].fill(f64::NAN);
    }
    Ok(finished(array))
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
