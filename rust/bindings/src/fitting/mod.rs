//! The inner sums of fitting.

mod life;

use pyo3::prelude::*;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    life::register(module)
}
