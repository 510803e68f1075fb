//! The extension module: arrays in, arrays out. Each layer of the core has a submodule here.

mod arguments;
mod call;
mod fault_tree;
mod fitting;
mod forecast;
mod laws;
mod policies;
mod renewal;

use pyo3::prelude::*;

#[pyfunction]
fn set_threads(count: usize) {
    wearout_core::work::set_threads(count);
}

#[pyfunction]
fn get_threads() -> usize {
    wearout_core::work::threads()
}

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

const SUBMODULES: &[(&str, Register)] = &[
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
