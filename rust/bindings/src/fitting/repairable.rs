//! The likelihood of repairable systems.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use wearout_core::fitting::repairable::{Events, Repairs};

use super::Floats;
use crate::call::run;

/// The attributes of `wearout.repairable.events.Events`.
#[derive(FromPyObject)]
struct Columns<'py> {
    scaled_time: Floats<'py>,
    failures: Floats<'py>,
    preventive: PyReadonlyArray1<'py, bool>,
    resumes: Option<PyReadonlyArray1<'py, bool>>,
    offsets: PyReadonlyArray1<'py, usize>,
}

impl Columns<'_> {
    fn events(&self) -> PyResult<Events<'_>> {
        Ok(Events {
            time: self.scaled_time.as_slice()?,
            failures: self.failures.as_slice()?,
            preventive: self.preventive.as_slice()?,
            resumes: self.resumes.as_ref().map_or(Ok(&[][..]), |resumes| resumes.as_slice())?,
            offsets: self.offsets.as_slice()?,
        })
    }
}

/// The fields of [`Repairs`] in order.
type Model = (bool, bool, f64, f64, f64);

fn repairs((reduces_intensity, is_kijima_ii, shape, efficiency, preventive_efficiency): Model) -> Repairs {
    Repairs { reduces_intensity, is_kijima_ii, shape, efficiency, preventive_efficiency }
}

#[pyfunction]
fn repair_sums(py: Python, events: Columns, model: Model) -> PyResult<[f64; 2]> {
    let events = events.events()?;
    run(py, || Ok(repairs(model).sums(&events)))
}

#[pyfunction]
fn expected_by_bin(py: Python, events: Columns, model: Model, bins: usize) -> PyResult<Vec<f64>> {
    let events = events.events()?;
    run(py, || Ok(repairs(model).expected_by_bin(&events, bins)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(repair_sums, module)?)?;
    module.add_function(wrap_pyfunction!(expected_by_bin, module)?)
}
