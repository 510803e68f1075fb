//! Renewal processes, spares and Markov chains.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use wearout_core::broadcast::Asset;
use wearout_core::laws::Law;
use wearout_core::renewal::{self, Counter, Process, Recurrence, Side};
use wearout_core::{Error, Outcome, markov, work};

use crate::arguments::Arguments;
use crate::call::{Reasons, exception, finished, output, run};
use crate::laws::Table;

fn process(asset: &Asset) -> Outcome<Process> {
    Process::new(asset.law("life"), asset.number("age"))
}

type Function = fn(&Process, f64, &Asset) -> Outcome<f64>;

fn function(name: &str) -> Option<Function> {
    Some(match name {
        "expected" => |process, t, _| process.expected(t),
        "ross" => |process, t, asset| Ok(renewal::ross(&process.law, t, asset.number("phases") as usize)),
        "density" => |process, t, _| process.density(t),
        "variance" => |process, t, _| process.variance(t),
        "asymptote" => |process, t, _| Ok(process.asymptote(t)),
        "lower_bound" => |process, t, _| Ok(process.bounds(t).0),
        "upper_bound" => |process, t, _| Ok(process.bounds(t).1),
        "long_run_mean_age" => |process, _, _| Ok(process.long_run_mean_age()),
        _ => return None,
    })
}

/// The named function of the process of `life` and `age`, at the time `t`.
#[pyfunction]
fn evaluate<'py>(py: Python<'py>, name: &str, arguments: Arguments<'py>) -> PyResult<(Bound<'py, PyAny>, Reasons)> {
    let function =
        function(name).ok_or_else(|| exception(Error::Input(format!("a process has no function {name}"))))?;
    let (fleet, mut result) = (arguments.fleet()?, output(py, &arguments.shape)?);
    let (times, values) = (fleet.column("t"), result.as_slice_mut()?);
    let compute = |process: &Process, asset: &Asset| function(process, times.get(asset.index), asset);
    let reasons = run(py, || Ok(fleet.fill_from_models(values, 4, process, compute).into_sorted()))?;
    Ok((finished(result), reasons))
}

/// The probability of exactly `count` failures by `t`, or of at most that many.
#[pyfunction]
fn count<'py>(py: Python<'py>, cumulative: bool, arguments: Arguments<'py>) -> PyResult<(Bound<'py, PyAny>, Reasons)> {
    let (fleet, mut result) = (arguments.fleet()?, output(py, &arguments.shape)?);
    let values = result.as_slice_mut()?;
    let distribution = |asset: &Asset| {
        let age = asset.number("age");
        Counter::new(asset.law("life"), f64::INFINITY, asset.number("t"), age)?.count(age)
    };
    let reasons = run(py, || {
        let refusals = fleet.fill_from_models(values, 1, distribution, |counts, asset| {
            let count = asset.number("count") as usize;
            Ok(if cumulative { counts.at_most(count) } else { counts.probability(count) })
        });
        Ok(refusals.into_sorted())
    })?;
    Ok((finished(result), reasons))
}

/// The law of the age, or of the residual life, at `t`: one for each asset, and `None` for an invalid one.
#[pyfunction]
fn recurrence(py: Python, backward: bool, arguments: Arguments) -> PyResult<Vec<Option<Table>>> {
    let (fleet, side) = (arguments.fleet()?, if backward { Side::Age } else { Side::ResidualLife });
    let law =
        |asset: Asset| Ok(Table(Law::Other(Arc::new(Recurrence::new(process(&asset)?, side, asset.number("t"))?))));
    run(py, || {
        let laws = work::map(fleet.size, |index| fleet.asset(index).map(law).transpose());
        laws.into_iter().collect::<Outcome<_>>().map_err(|reason| Error::Input(reason.into()))
    })
}

/// The least total that has a probability, and the probabilities from there on.
#[pyfunction]
fn replacements<'py>(py: Python<'py>, arguments: Arguments<'py>) -> PyResult<(usize, Bound<'py, PyArray1<f64>>)> {
    let fleet = arguments.fleet()?;
    let total = run(py, || renewal::replacements(&fleet))?;
    Ok((total.first, PyArray1::from_vec(py, total.pmf)))
}

fn solve_chain<'py>(
    matrix: PyReadonlyArray2<'py, f64>,
    solve: fn(Vec<f64>, usize) -> Vec<f64>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (py, entries, states) = (matrix.py(), matrix.as_slice()?, matrix.shape()[0]);
    Ok(PyArray1::from_vec(py, run(py, || Ok(solve(entries.to_vec(), states)))?))
}

/// Every state must lead to the first.
#[pyfunction]
fn stationary<'py>(matrix: PyReadonlyArray2<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
    solve_chain(matrix, markov::stationary)
}

/// The mean steps to the first state, which every state must lead to.
#[pyfunction]
fn absorption_times<'py>(matrix: PyReadonlyArray2<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
    solve_chain(matrix, markov::absorption_times)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MOST_STATES", markov::MOST_STATES)?;
    module.add_function(wrap_pyfunction!(evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(count, module)?)?;
    module.add_function(wrap_pyfunction!(recurrence, module)?)?;
    module.add_function(wrap_pyfunction!(replacements, module)?)?;
    module.add_function(wrap_pyfunction!(stationary, module)?)?;
    module.add_function(wrap_pyfunction!(absorption_times, module)?)
}
