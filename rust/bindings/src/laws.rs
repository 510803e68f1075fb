//! The functions of a law, and laws that are built once from a table.

use std::sync::Arc;

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use wearout_core::laws::{Discrete, Law, Tabulated};
use wearout_core::numerics::chebyshev::{NODES, ORDER, Panel};

use crate::arguments::Arguments;
use crate::call::{finished, output, run};

#[pyclass(frozen, module = "wearout._core.laws")]
pub struct Table(pub Law);

#[pyfunction]
fn discrete(pmf: PyReadonlyArray1<f64>, step: f64) -> PyResult<Table> {
    Ok(Table(Law::Discrete(Arc::new(Discrete::new(pmf.as_slice()?, step)))))
}

/// `samples` has a row for each panel between `edges`: ln H at its `NODES`.
#[pyfunction]
fn tabulated(py: Python, start: f64, end: f64, edges: Vec<f64>, samples: PyReadonlyArray2<f64>) -> PyResult<Table> {
    let rows = samples.as_slice()?.as_chunks::<ORDER>().0;
    let panels = edges.windows(2).zip(rows).map(|(span, row)| Panel::through(span[0], span[1], row)).collect();
    run(py, || Ok(Table(Law::Other(Arc::new(Tabulated::new(start, end, panels))))))
}

wearout_core::arguments! {
    pub struct Lives {
        life: Law,
    }
}

/// The law `life` of each asset, and `None` for an invalid one.
#[pyfunction]
fn tables(py: Python, arguments: Arguments) -> PyResult<Vec<Option<Table>>> {
    let fleet = arguments.fleet()?;
    run(py, || Ok(fleet.bind()?.assets(0..fleet.size).map(|asset: Option<Lives>| Some(Table(asset?.life))).collect()))
}

/// For each row of `samples`, how far a panel through it may be from the function that was sampled.
#[pyfunction]
fn panel_errors(samples: PyReadonlyArray2<f64>) -> PyResult<Vec<f64>> {
    Ok(samples.as_slice()?.as_chunks().0.iter().map(|row| Panel::through(-1.0, 1.0, row).error()).collect())
}

/// The `function` of the argument `life`, at the argument `at`.
#[pyfunction]
fn evaluate<'py>(py: Python<'py>, arguments: Arguments<'py>) -> PyResult<Bound<'py, PyAny>> {
    let (fleet, mut result) = (arguments.fleet()?, output(py, &arguments.shape)?);
    let values = result.as_slice_mut()?;
    run(py, || wearout_core::broadcast::evaluate_law(&fleet, values))?;
    Ok(finished(result))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("NODES", NODES.to_vec())?;
    module.add_class::<Table>()?;
    module.add_function(wrap_pyfunction!(discrete, module)?)?;
    module.add_function(wrap_pyfunction!(tabulated, module)?)?;
    module.add_function(wrap_pyfunction!(tables, module)?)?;
    module.add_function(wrap_pyfunction!(panel_errors, module)?)?;
    module.add_function(wrap_pyfunction!(evaluate, module)?)
}
