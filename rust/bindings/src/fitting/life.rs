//! Fits of life laws, for each group of records.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyString;
use wearout_core::Error;
use wearout_core::fitting::life::{
    self, Estimate, Groups, Kind, Layout, Method, Model, Outcome, Positions, Records, Scratch,
};
use wearout_core::numerics::lanes::LANES;
use wearout_core::work::{for_blocks, interrupted};

use super::Floats;
use crate::call::{exception, finished, output, run};

fn optional<'a>(column: &'a Option<Floats>) -> PyResult<Option<&'a [f64]>> {
    Ok(column.as_ref().map(Floats::as_slice).transpose()?)
}

/// The attributes of `wearout.fitting.lives.Lives`.
#[derive(FromPyObject)]
pub struct Lives<'py> {
    time: Floats<'py>,
    failed: PyReadonlyArray1<'py, bool>,
    count: Option<Floats<'py>>,
    entry: Option<Floats<'py>>,
    last_ok: Option<Floats<'py>>,
    offsets: Option<PyReadonlyArray1<'py, usize>>,
    size: usize,
    width: usize,
}

impl Lives<'_> {
    pub fn groups(&self) -> PyResult<Groups<'_>> {
        let (time, failed) = (self.time.as_slice()?, self.failed.as_slice()?);
        let (count, entry, last_ok) = (optional(&self.count)?, optional(&self.entry)?, optional(&self.last_ok)?);
        let layout = match &self.offsets {
            Some(offsets) => Layout::Offsets(offsets.as_slice()?),
            None => Layout::Rows { groups: self.size, width: self.width },
        };
        Ok(Groups { columns: Records { time, failed, count, entry, last_ok }, layout })
    }
}

/// The kind of law, whether it has a location, and each group's shape if that is known.
type Models<'py> = (String, bool, Option<Floats<'py>>);
pub type Table<'py> = (Bound<'py, PyAny>, Bound<'py, PyAny>);

/// A row of N numbers for each group, and why it has none, or 0. `fill` may set some numbers even if it fails.
fn per_group<'py, const N: usize>(
    py: Python<'py>,
    lives: &Lives,
    (name, has_location, shapes): &Models,
    method: Method,
    fill: impl Fn(Records, Model, Outcome<Estimate>, &mut [f64; N]) -> Outcome<()> + Sync,
) -> PyResult<Table<'py>> {
    let kind = Kind::named(name).ok_or_else(|| exception(Error::Input(format!("the law {name} cannot be fitted"))))?;
    let (groups, shapes, has_location) = (lives.groups()?, optional(shapes)?, *has_location);
    let (mut numbers, mut lacks) = (output(py, &[groups.size(), N])?, output::<u8>(py, &[groups.size()])?);
    let rows = (numbers.as_slice_mut()?.as_chunks_mut::<N>().0, lacks.as_slice_mut()?);
    let cost = (groups.width() + 20) * if kind == Kind::Weibull && !has_location { 1 } else { 20 };
    let grain = 8000usize.div_ceil(cost);
    let together = grain.min(LANES);
    run(py, || {
        for_blocks(groups.size(), grain, rows, |block, (numbers, lacks)| {
            let (mut scratch, mut some) = (Scratch::default(), Vec::with_capacity(together));
            for (batch, (numbers, lacks)) in numbers.chunks_mut(together).zip(lacks.chunks_mut(together)).enumerate() {
                // Asking reads the clock, which would be a noticeable part of a quick fit.
                if batch % (grain / together) == 0 && interrupted() {
                    return;
                }
                some.clear();
                some.extend((block.start + batch * together..).take(lacks.len()).map(|group| {
                    (groups.get(group), Model { kind, has_location, known_shape: shapes.map(|shapes| shapes[group]) })
                }));
                life::estimate(&some, method, &mut scratch, |place, found| {
                    let ((records, model), row) = (some[place], &mut numbers[place]);
                    *row = [f64::NAN; N];
                    lacks[place] = fill(records, model, found, row).map_or_else(|lack| lack as u8, |()| 0);
                });
            }
        });
        Ok(())
    })?;
    Ok((finished(numbers), finished(lacks)))
}

fn positions(name: &str) -> Positions {
    if name == "hazen" { Positions::Hazen } else { Positions::Benard }
}

/// Each row is: failures, suspensions, slope, place, location, log-likelihood.
#[pyfunction]
fn estimate<'py>(py: Python<'py>, lives: Lives, models: Models, method: &str, position: &str) -> PyResult<Table<'py>> {
    let method = match method {
        "rry" => Method::RanksOnY(positions(position)),
        "rrx" => Method::RanksOnX(positions(position)),
        _ => Method::Likelihood,
    };
    per_group::<6>(py, &lives, &models, method, |records, _, found, row| {
        row[..2].copy_from_slice(&records.totals());
        let found = found?;
        row[2..].copy_from_slice(&[found.slope, found.place, found.location, found.log_likelihood]);
        Ok(())
    })
}

/// Each row is: 3 estimates, their 3 × 3 covariance, and 3 × 2 bounds.
#[pyfunction]
fn uncertainty<'py>(py: Python<'py>, lives: Lives, models: Models, score: Option<f64>) -> PyResult<Table<'py>> {
    per_group::<18>(py, &lives, &models, Method::Likelihood, |records, model, top, row| {
        let found = life::uncertainty(records, model, top?, score)?;
        row.copy_from_slice(&[&found.centre, found.covariance.as_flattened(), found.bounds.as_flattened()].concat());
        Ok(())
    })
}

#[pyfunction]
fn plotting_positions<'py>(py: Python<'py>, lives: Lives, position: &str) -> PyResult<Table<'py>> {
    let records = lives.groups()?.get(0);
    let (ages, shares) = run(py, || Ok(life::plotting_positions(records, positions(position))))?;
    Ok((PyArray1::from_vec(py, ages).into_any(), PyArray1::from_vec(py, shares).into_any()))
}

#[pyfunction]
fn group_order<'py>(
    py: Python<'py>,
    codes: PyReadonlyArray1<isize>,
    offsets: PyReadonlyArray1<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    let (codes, offsets) = (codes.as_slice()?, offsets.as_slice()?);
    let mut order = output(py, &[codes.len()])?;
    let rows = order.as_slice_mut()?;
    run(py, || {
        life::group_order(codes, offsets, rows);
        Ok(())
    })?;
    Ok(finished(order))
}

/// A number for each word, and the row where each number first appears. The words are a C-ordered array of objects or
/// of text. `None` if it holds anything else.
#[pyfunction]
fn number_words<'py>(words: &Bound<'py, PyAny>) -> PyResult<Option<(Bound<'py, PyAny>, Vec<usize>)>> {
    let (py, count) = (words.py(), words.len()?);
    let mut result = output(py, &[count])?;
    let codes = result.as_slice_mut()?;
    let firsts = if let Ok(objects) = words.extract::<PyReadonlyArray1<Py<PyAny>>>() {
        let mut read = 0;
        let texts =
            objects.as_slice()?.iter().map_while(|word| word.bind(py).cast_exact::<PyString>().ok()?.to_str().ok());
        let firsts = life::number_labels(texts.inspect(|_| read += 1).map(str::as_bytes), codes);
        (read == count).then_some(firsts)
    } else {
        let points: PyReadonlyArray1<u32> = words.call_method1("view", ("u4",))?.extract()?;
        let rows = points.as_slice()?.chunks_exact(points.len()? / count);
        Some(run(py, || Ok(life::number_labels(rows, codes)))?)
    };
    Ok(firsts.map(|firsts| (finished(result), firsts)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(estimate, module)?)?;
    module.add_function(wrap_pyfunction!(uncertainty, module)?)?;
    module.add_function(wrap_pyfunction!(plotting_positions, module)?)?;
    module.add_function(wrap_pyfunction!(number_words, module)?)?;
    module.add_function(wrap_pyfunction!(group_order, module)?)
}
