//! The inner sums of fitting.

mod compound;
mod life;
mod repairable;
mod wear;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

type Floats<'py> = PyReadonlyArray1<'py, f64>;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    compound::register(module)?;
    life::register(module)?;
    repairable::register(module)?;
    wear::register(module)
}
