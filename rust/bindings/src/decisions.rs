//! Markov decisions, for each asset of a fleet.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use wearout_core::markov::{Decisions, MOST_DECISION_STATES};
use wearout_core::work::{for_blocks, interrupted};

use crate::call::{finished, output, run};

/// The attributes of `wearout.policies.markov_decision.Tables`. A table with one asset's entries is shared by all.
#[derive(FromPyObject)]
struct Tables<'py> {
    assets: usize,
    actions: usize,
    states: usize,
    transitions: PyReadonlyArray1<'py, f64>,
    costs: PyReadonlyArray1<'py, f64>,
    times: PyReadonlyArray1<'py, f64>,
    discount_rate: PyReadonlyArray1<'py, f64>,
}

fn own<T>(table: &[T], asset: usize, width: usize) -> &[T] {
    if table.len() == width { table } else { &table[asset * width..][..width] }
}

/// A row of `width` numbers for each asset, which stays NaN for one with a bad input.
fn per_asset<'py>(
    py: Python<'py>,
    tables: &Tables,
    width: usize,
    fill: impl Fn(&Decisions, usize, &mut [f64]) + Sync,
) -> PyResult<Bound<'py, PyAny>> {
    let (transitions, costs) = (tables.transitions.as_slice()?, tables.costs.as_slice()?);
    let (times, rates) = (tables.times.as_slice()?, tables.discount_rate.as_slice()?);
    let (assets, states, entries) = (tables.assets, tables.states, tables.actions * tables.states);
    let mut numbers = output(py, &[assets, width])?;
    let rows = numbers.as_slice_mut()?;
    run(py, || {
        for_blocks(assets, 2000usize.div_ceil(states.pow(3)), rows, |block, rows: &mut [f64]| {
            for (asset, row) in block.zip(rows.chunks_mut(width)).take_while(|_| !interrupted()) {
                let (costs, times) = (own(costs, asset, entries), own(times, asset, entries));
                let (transitions, discount_rate) = (own(transitions, asset, entries * states), own(rates, asset, 1)[0]);
                row.fill(f64::NAN);
                if !costs.iter().chain(times).chain([&discount_rate]).any(|value| value.is_nan()) {
                    fill(&Decisions { states, transitions, costs, times, discount_rate }, asset, row);
                }
            }
        });
        Ok(())
    })?;
    Ok(finished(numbers))
}

/// Each row is: the least cost rate, that of keeping to the first action, and the best action in each state.
#[pyfunction]
fn optimize<'py>(py: Python<'py>, tables: Tables) -> PyResult<Bound<'py, PyAny>> {
    per_asset(py, &tables, 2 + tables.states, |process, _, row| {
        if let (Some((rule, least)), Some((_, plain))) = (process.best(false), process.best(true)) {
            (row[0], row[1]) = (least, plain);
            row[2..].iter_mut().zip(rule).for_each(|(slot, action)| *slot = action as f64);
        }
    })
}

#[pyfunction]
fn cost<'py>(py: Python<'py>, tables: Tables, rules: PyReadonlyArray1<usize>) -> PyResult<Bound<'py, PyAny>> {
    let rules = rules.as_slice()?;
    per_asset(py, &tables, 1, |process, asset, row| row[0] = process.cost_rate(own(rules, asset, process.states)))
}

/// Each row has the cost and the time of each of the independent runs.
#[pyfunction]
fn simulate<'py>(
    py: Python<'py>,
    tables: Tables,
    rules: PyReadonlyArray1<usize>,
    runs: (usize, u64),
    seed: u64,
) -> PyResult<Bound<'py, PyAny>> {
    let rules = rules.as_slice()?;
    per_asset(py, &tables, 2 * runs.0, |process, asset, row| {
        process.simulate(own(rules, asset, process.states), runs.1, seed, row.as_chunks_mut().0);
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MOST_STATES", MOST_DECISION_STATES)?;
    module.add_function(wrap_pyfunction!(optimize, module)?)?;
    module.add_function(wrap_pyfunction!(cost, module)?)?;
    module.add_function(wrap_pyfunction!(simulate, module)?)
}
