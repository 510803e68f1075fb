//! Renewal processes, spares and Markov chains.

use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use wearout_core::broadcast::{Work, pointwise};
use wearout_core::laws::Law;
use wearout_core::numerics::lanes::{Real, Row};
use wearout_core::numerics::lattice::Lattice;
use wearout_core::renewal::{self, Counter, Process, Recurrence, Side};
use wearout_core::{Error, Outcome, arguments, choices, markov, work};

use crate::arguments::Arguments;
use crate::call::{Reasons, finished, output, run};
use crate::laws::Table;

arguments! {
    struct Socket {
        life: Law,
        age: f64,
    }
}

choices! {
    enum Function {
        Expected = "expected",
        Ross = "ross",
        Density = "density",
        Variance = "variance",
        Asymptote = "asymptote",
        LowerBound = "lower_bound",
        UpperBound = "upper_bound",
        LongRunMeanAge = "long_run_mean_age",
    }
}

arguments! {
    struct Question {
        socket: Socket,
        function: Function,
        phases: Option<f64>,
    }
}

arguments! {
    struct Time {
        t: f64,
    }
}

arguments! {
    struct Until {
        socket: Socket,
        t: f64,
    }
}

arguments! {
    struct Count {
        count: f64,
    }
}

fn process(Socket { life, age }: Socket) -> Outcome<Process> {
    Process::new(life, age)
}

/// The `function` of the process of `life` and `age`, at the time `t`.
#[pyfunction]
fn evaluate<'py>(py: Python<'py>, arguments: Arguments<'py>) -> PyResult<(Bound<'py, PyAny>, Reasons)> {
    let (fleet, mut result) = (arguments.fleet()?, output(py, &arguments.shape)?);
    let values = result.as_slice_mut()?;
    type Asked = (Process, Function, Option<f64>);
    let build = |Question { socket, function, phases }| Ok((process(socket)?, function, phases));
    let one = |(process, function, phases): &Asked, t| match function {
        Function::Expected => process.expected(t),
        Function::Ross => Ok(renewal::ross(&process.law, t, phases.unwrap_or(1.0) as usize)),
        Function::Density => process.density(t),
        Function::Variance => process.variance(t),
        Function::Asymptote => Ok(process.asymptote(t)),
        Function::LowerBound => Ok(process.bounds(t).0),
        Function::UpperBound => Ok(process.bounds(t).1),
        Function::LongRunMeanAge => Ok(process.long_run_mean_age()),
    };
    let compute = |asked @ (process, function, _): &Asked, time: &dyn Fn(usize) -> Time, found: &mut [Outcome<f64>]| {
        let is_tabled = found.len() > 1 && *function == Function::Expected;
        let times = || Row::from_fn(|lane| time(lane.min(found.len() - 1)).t);
        let tabled = is_tabled.then(|| process.shared()?.expected_along(times())).flatten();
        for (lane, found) in found.iter_mut().enumerate() {
            *found = tabled.map_or_else(|| one(asked, time(lane).t), |row| Ok(row.0[lane]));
        }
    };
    let work = Work { build, compute: &compute };
    let reasons = run(py, || Ok(fleet.bind()?.fill_from_models(values, 4, &work).into_sorted()))?;
    Ok((finished(result), reasons))
}

/// The probability of exactly `count` failures by `t`, or of at most that many.
#[pyfunction]
fn count<'py>(py: Python<'py>, cumulative: bool, arguments: Arguments<'py>) -> PyResult<(Bound<'py, PyAny>, Reasons)> {
    let (fleet, mut result) = (arguments.fleet()?, output(py, &arguments.shape)?);
    let values = result.as_slice_mut()?;
    let distribution =
        |Until { socket: Socket { life, age }, t }| Counter::new(life, f64::INFINITY, t, age)?.count(age);
    let probability = |counts: &Lattice, Count { count }| {
        Ok(if cumulative { counts.at_most(count as usize) } else { counts.probability(count as usize) })
    };
    let work = Work { build: distribution, compute: &pointwise(probability) };
    let reasons = run(py, || Ok(fleet.bind()?.fill_from_models(values, 1, &work).into_sorted()))?;
    Ok((finished(result), reasons))
}

/// The law of the age, or of the residual life, at `t`: one for each asset, and `None` for an invalid one.
#[pyfunction]
fn recurrence(py: Python, backward: bool, arguments: Arguments) -> PyResult<Vec<Option<Table>>> {
    let (fleet, side) = (arguments.fleet()?, if backward { Side::Age } else { Side::ResidualLife });
    let law = |Until { socket, t }| Ok(Table(Law::other(Recurrence::new(process(socket)?, side, t)?)));
    run(py, || {
        let assets = fleet.bind()?;
        let laws = work::map(fleet.size, |index| assets.get(index).map(law).transpose());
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
