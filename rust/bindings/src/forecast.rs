//! A fleet simulated forward, period by period.

use pyo3::prelude::*;
use wearout_core::forecast::{self, Calendar, Socket};

use crate::arguments::Arguments;
use crate::call::{finished, output, run};

/// Roughly the events of one unit of each asset in one run, and NaN for an invalid asset.
#[pyfunction]
fn events<'py>(py: Python<'py>, arguments: Arguments<'py>, period: f64, periods: usize) -> PyResult<Bound<'py, PyAny>> {
    let (fleet, mut result) = (arguments.fleet()?, output(py, &arguments.shape)?);
    let (values, calendar) = (result.as_slice_mut()?, Calendar { period, periods });
    run(py, || {
        fleet.bind()?.fill(values, 128, |asset| Socket::new(asset, calendar).events(calendar));
        Ok(())
    })?;
    Ok(finished(result))
}

/// The tallies of all valid assets of these fleets, by run, period and quantity.
#[pyfunction]
fn simulate<'py>(
    py: Python<'py>,
    fleets: Vec<Arguments<'py>>,
    period: f64,
    periods: usize,
    runs: usize,
    seed: u64,
) -> PyResult<Bound<'py, PyAny>> {
    let fleets = fleets.iter().map(Arguments::fleet).collect::<PyResult<Vec<_>>>()?;
    let mut result = output::<f64>(py, &[runs, periods, 4])?;
    let (tallies, calendar) = (result.as_slice_mut()?.as_chunks_mut().0, Calendar { period, periods });
    run(py, || {
        let mut sockets = Vec::new();
        for fleet in &fleets {
            sockets.extend(fleet.bind()?.assets(0..fleet.size).flatten().map(|asset| Socket::new(asset, calendar)));
        }
        forecast::simulate(&sockets, calendar, seed, tallies);
        Ok(())
    })?;
    Ok(finished(result))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("ALLOWANCE", Calendar::ALLOWANCE)?;
    module.add_function(wrap_pyfunction!(events, module)?)?;
    module.add_function(wrap_pyfunction!(simulate, module)?)
}
