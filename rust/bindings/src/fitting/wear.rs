//! Models of a wear signal.

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use wearout_core::fitting::wear::{self, Library, Path, Readings};

use super::Floats;
use crate::call::{finished, output, run};

type Rows<'py> = PyReadonlyArray1<'py, usize>;

/// The attributes of `wearout.condition.readings.Readings`.
#[derive(FromPyObject)]
struct Columns<'py> {
    time: Floats<'py>,
    value: Floats<'py>,
    offsets: Rows<'py>,
}

impl Columns<'_> {
    fn readings(&self) -> PyResult<Readings<'_>> {
        Ok(Readings { time: self.time.as_slice()?, value: self.value.as_slice()?, offsets: self.offsets.as_slice()? })
    }
}

/// The fields of [`Path`] in order.
type PathFields = (f64, [f64; 2], [[f64; 2]; 2], f64, f64);

/// A new array with N columns, filled by the core.
fn table<'py, const N: usize>(
    py: Python<'py>,
    rows: usize,
    fill: impl FnOnce(&mut [[f64; N]]) + Send,
) -> PyResult<Bound<'py, PyAny>> {
    let mut result = output(py, &[rows, N])?;
    let rows = result.as_slice_mut()?.as_chunks_mut().0;
    run(py, || {
        fill(rows);
        Ok(())
    })?;
    Ok(finished(result))
}

/// The path, and the outlook of a new unit.
#[pyfunction]
fn learn_path(
    py: Python,
    readings: Columns,
    curvature: Option<f64>,
    threshold: f64,
) -> PyResult<(PathFields, [f64; 5])> {
    let readings = readings.readings()?;
    let path = run(py, || Ok(wear::learn(&readings, curvature)))?;
    let fields = (path.curvature, path.mean.into(), path.covariance.into(), path.variance, path.wandering);
    Ok((fields, path.new_unit(threshold)))
}

#[pyfunction]
fn path_outlooks<'py>(
    py: Python<'py>,
    path: PathFields,
    threshold: f64,
    readings: Columns,
    wanted: Rows,
) -> PyResult<Bound<'py, PyAny>> {
    let (curvature, mean, covariance, variance, wandering) = path;
    let path = Path { curvature, mean: mean.into(), covariance: covariance.into(), variance, wandering };
    let (readings, wanted) = (readings.readings()?, wanted.as_slice()?);
    table(py, wanted.len(), |outlooks| path.outlooks(&readings, threshold, wanted, outlooks))
}

/// The fields of [`Library`].
#[derive(FromPyObject)]
struct LibraryFields<'py> {
    curves: PyReadonlyArray2<'py, f64>,
    grid_step: f64,
    log_lives: Floats<'py>,
    forgetting: f64,
    neighbours: usize,
}

#[pyfunction]
fn neighbour_outlooks<'py>(
    py: Python<'py>,
    library: LibraryFields,
    own: Option<PyReadonlyArray1<isize>>,
    readings: Columns,
    wanted: Rows,
) -> PyResult<Bound<'py, PyAny>> {
    let LibraryFields { grid_step, forgetting, neighbours, .. } = library;
    let (curves, log_lives) = (library.curves.as_slice()?, library.log_lives.as_slice()?);
    let library = Library { curves, grid_step, log_lives, forgetting, neighbours };
    let own = own.as_ref().map(|own| own.as_slice()).transpose()?;
    let (readings, wanted) = (readings.readings()?, wanted.as_slice()?);
    table(py, wanted.len(), |outlooks| library.outlooks(&readings, own, wanted, outlooks))
}

/// The smoothed readings, and each unit's last slope.
#[pyfunction]
fn smooth<'py>(py: Python<'py>, readings: Columns) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>)> {
    let readings = readings.readings()?;
    let (mut smoothed, mut slopes) = (output(py, &[readings.time.len()])?, output(py, &[readings.offsets.len() - 1])?);
    let outputs = (smoothed.as_slice_mut()?, slopes.as_slice_mut()?);
    run(py, || {
        wear::smooth(&readings, outputs.0, outputs.1);
        Ok(())
    })?;
    Ok((finished(smoothed), finished(slopes)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(learn_path, module)?)?;
    module.add_function(wrap_pyfunction!(path_outlooks, module)?)?;
    module.add_function(wrap_pyfunction!(neighbour_outlooks, module)?)?;
    module.add_function(wrap_pyfunction!(smooth, module)?)
}
