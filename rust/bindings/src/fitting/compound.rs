//! Fits of mixtures, limited failure populations and covariates.
//!
//! Each group gets a row: its failures, suspensions and log-likelihood, then its estimates and their covariance.

use pyo3::prelude::*;
use wearout_core::fitting::life::compound::{MIXTURE_SHAPES, Maximum, Populations, Regression, ShapePrior};
use wearout_core::fitting::life::{Kind, Outcome, Records};
use wearout_core::work::{for_blocks, interrupted};

use super::Floats;
use super::life::{Lives, Table};
use crate::call::{finished, output, run};

fn per_group<'py>(
    py: Python<'py>,
    lives: &Lives,
    size: usize,
    fit: impl Fn(Records) -> Outcome<Maximum> + Sync,
) -> PyResult<Table<'py>> {
    let (groups, width) = (lives.groups()?, 3 + size + size * size);
    let (mut numbers, mut lacks) = (output(py, &[groups.size(), width])?, output::<u8>(py, &[groups.size()])?);
    let rows = (numbers.as_slice_mut()?, lacks.as_slice_mut()?);
    run(py, || {
        for_blocks(groups.size(), 1, rows, |block, (numbers, lacks): (&mut [f64], &mut [u8])| {
            for ((group, row), lack) in block.zip(numbers.chunks_mut(width)).zip(lacks).take_while(|_| !interrupted()) {
                row.fill(f64::NAN);
                row[..2].copy_from_slice(&groups.get(group).totals());
                let filled = fit(groups.get(group)).map(|Maximum { point, log_likelihood, covariance }| {
                    row[2..].copy_from_slice(&[&[log_likelihood], point.as_slice(), covariance.as_slice()].concat());
                });
                *lack = filled.map_or_else(|lack| lack as u8, |()| 0);
            }
        });
        Ok(())
    })?;
    Ok((finished(numbers), finished(lacks)))
}

#[pyfunction]
fn populations<'py>(py: Python<'py>, lives: Lives, second_fails: bool, near: Option<Vec<f64>>) -> PyResult<Table<'py>> {
    let size = if second_fails { 5 } else { 3 };
    per_group(py, &lives, size, |records| Populations::new(records, second_fails).most_likely(near.as_deref()))
}

#[pyfunction]
fn regression<'py>(
    py: Python<'py>,
    lives: Lives,
    law: &str,
    design: Floats,
    prior: (f64, f64),
    start: Vec<f64>,
) -> PyResult<Table<'py>> {
    let (kind, design) = (Kind::named(law).unwrap_or(Kind::Weibull), design.as_slice()?);
    let prior = ShapePrior { centre: prior.0, spread: prior.1 };
    per_group(py, &lives, start.len(), |records| Regression { kind, records, design, prior }.most_likely(&start))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MIXTURE_SHAPES", MIXTURE_SHAPES)?;
    module.add_function(wrap_pyfunction!(populations, module)?)?;
    module.add_function(wrap_pyfunction!(regression, module)?)
}
