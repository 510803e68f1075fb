//! The functions of a law, and laws that are built once from a table.

use std::sync::Arc;

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use wearout_core::Error;
use wearout_core::laws::{Discrete, Law, Life, Tabulated};
use wearout_core::numerics::chebyshev::{NODES, ORDER, Panel};

use crate::arguments::Arguments;
use crate::call::{exception, finished, output, run};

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

/// The law `life` of each asset, and `None` for an invalid one.
#[pyfunction]
fn tables(py: Python, arguments: Arguments) -> PyResult<Vec<Option<Table>>> {
    let fleet = arguments.fleet()?;
    run(py, || Ok(fleet.assets(0..fleet.size).map(|asset| Some(Table(asset?.law("life")))).collect()))
}

/// For each row of `samples`, how far a panel through it may be from the function that was sampled.
#[pyfunction]
fn panel_errors(samples: PyReadonlyArray2<f64>) -> PyResult<Vec<f64>> {
    Ok(samples.as_slice()?.as_chunks().0.iter().map(|row| Panel::through(-1.0, 1.0, row).error()).collect())
}

fn function(name: &str) -> Option<fn(&dyn Life, f64) -> f64> {
    Some(match name {
        "sf" => |law, t| if t < 0.0 { 1.0 } else { law.sf(t) },
        "cdf" => |law, t| if t < 0.0 { 0.0 } else { law.cdf(t) },
        "pdf" => |law, t| if t < 0.0 { 0.0 } else { law.pdf(t) },
        "logpdf" => |law, t| if t < 0.0 { f64::NEG_INFINITY } else { law.ln_pdf(t) },
        "hazard" => |law, t| if t < 0.0 { 0.0 } else { law.hazard(t) },
        "cumulative_hazard" => |law, t| law.cumulative_hazard(t.max(0.0)),
        "restricted_mean" => |law, t| law.restricted_mean(t.max(0.0)),
        "mean_residual_life" => |law, t| law.mean_residual_life(t.max(0.0)) - t.min(0.0),
        "inverse_cumulative_hazard" => |law, cumulative_hazard| law.inverse_cumulative_hazard(cumulative_hazard),
        "mean" => |law, _| law.mean(),
        "var" => |law, _| law.variance(),
        _ => return None,
    })
}

/// The named function of the argument `life`, at the argument `at`.
#[pyfunction]
fn evaluate<'py>(py: Python<'py>, name: &str, arguments: Arguments<'py>) -> PyResult<Bound<'py, PyAny>> {
    let function = function(name).ok_or_else(|| exception(Error::Input(format!("a law has no function {name}"))))?;
    let (fleet, mut result) = (arguments.fleet()?, output(py, &arguments.shape)?);
    let (life, at, values) = (&fleet.law_columns("life")[0], fleet.column("at"), result.as_slice_mut()?);
    run(py, || {
        match life.constant() {
            Some(law) => fleet.fill(values, 1024, |asset| function(&**law, at.get(asset.index))),
            None => fleet.fill(values, 1024, |asset| function(&*life.get(asset.index), at.get(asset.index))),
        }
        Ok(())
    })?;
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
