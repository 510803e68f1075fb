//! The one way into the core: it releases the GIL, hears Ctrl-C and maps errors.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use numpy::{Element, PyArrayDyn, PyArrayMethods, PyReadwriteArrayDyn};
use pyo3::prelude::*;
use wearout_core::{Error, work};

use crate::buffers;

pyo3::import_exception!(wearout._errors, WearoutError);
pyo3::import_exception!(wearout._errors, InputError);
pyo3::import_exception!(wearout._errors, NoEstimateError);

/// Why some assets have no answer, each reason with their flat indices.
pub type Reasons = BTreeMap<&'static str, Vec<usize>>;

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(message) => InputError::new_err(message),
        Error::NoEstimate(message) => NoEstimateError::new_err(message),
    }
}

pub fn run<T: Send>(py: Python<'_>, job: impl FnOnce() -> wearout_core::Result<T> + Send) -> PyResult<T> {
    py.detach(|| {
        let signal = Rc::new(Cell::new(None));
        let heard = signal.clone();
        let poll = move || Python::attach(|py| py.check_signals()).map_err(|error| heard.set(Some(error))).is_err();
        let Ok(result) = catch_unwind(AssertUnwindSafe(|| work::watched(poll, job))) else {
            return Err(WearoutError::new_err("wearout met a fault of its own. Please report it, with the input."));
        };
        signal.take().map_or_else(|| result.map_err(exception), Err)
    })
}

/// A new array for the core to fill. NumPy allocates it, so it gets huge pages, and too large a one is a
/// `MemoryError` rather than an abort.
pub fn output<'py, T: Element>(py: Python<'py>, shape: &[usize]) -> PyResult<PyReadwriteArrayDyn<'py, T>> {
    if shape.iter().all(|&length| length == 1) {
        return Ok(PyArrayDyn::zeros(py, shape, false).readwrite());
    }
    let bytes = shape.iter().fold(size_of::<T>(), |bytes, &length| bytes.saturating_mul(length));
    let (numpy, kind) = (py.import("numpy")?, T::get_dtype(py));
    let array = match buffers::take(&numpy, bytes)? {
        Some(buffer) => numpy.call_method1("ndarray", (shape, kind, buffer))?,
        None => numpy.call_method1("empty", (shape, kind))?,
    };
    Ok(array.cast_into::<PyArrayDyn<T>>()?.readwrite())
}

/// Hands a filled array over to Python.
pub fn finished<'py, T: Element>(array: PyReadwriteArrayDyn<'py, T>) -> Bound<'py, PyAny> {
    array.as_any().clone()
}
