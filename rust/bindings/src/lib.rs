//! The extension module: arrays in, arrays out. Each layer of the core has a submodule here.

mod arguments;
mod buffers;
mod call;
mod decisions;
mod fault_tree;
mod fitting;
mod forecast;
mod laws;
mod policies;
mod renewal;

use numpy::{PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;

#[pyfunction]
fn set_threads(count: usize) {
    wearout_core::work::set_threads(count);
}

#[pyfunction]
fn get_threads() -> usize {
    wearout_core::work::threads()
}

/// For the tests: whether every search is the plain reference scan.
#[pyfunction]
fn use_reference(on: bool) {
    wearout_core::reference::switch(on);
}

/// A copy of a C-ordered array, and whether all of its values are from `low` to `high`.
#[pyfunction]
fn copy_within<'py>(values: PyReadonlyArrayDyn<'py, f64>, low: f64, high: f64) -> PyResult<(Bound<'py, PyAny>, bool)> {
    let mut copy = call::output(values.py(), values.shape())?;
    let (from, to) = (values.as_slice()?, copy.as_slice_mut()?);
    let within = call::run(values.py(), || Ok(wearout_core::broadcast::copy_within(from, to, low, high)))?;
    Ok((call::finished(copy), within))
}

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

const SUBMODULES: &[(&str, Register)] = &[
    ("decisions", decisions::register),
    ("fault_tree", fault_tree::register),
    ("fitting", fitting::register),
    ("forecast", forecast::register),
    ("laws", laws::register),
    ("policies", policies::register),
    ("renewal", renewal::register),
];

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(set_threads, module)?)?;
    module.add_function(wrap_pyfunction!(get_threads, module)?)?;
    module.add_function(wrap_pyfunction!(use_reference, module)?)?;
    module.add_function(wrap_pyfunction!(copy_within, module)?)?;
    let imported = py.import("sys")?.getattr("modules")?;
    for (name, register) in SUBMODULES {
        let path = format!("wearout._core.{name}");
        let submodule = PyModule::new(py, &path)?;
        register(&submodule)?;
        module.setattr(*name, &submodule)?;
        imported.set_item(path, submodule)?;
    }
    Ok(())
}
