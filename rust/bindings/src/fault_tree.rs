//! A fault tree, whose decision diagram is built once.

use std::sync::OnceLock;

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use wearout_core::broadcast::Broadcast;
use wearout_core::fault_tree::{CutSets, Diagram, Gate};
use wearout_core::laws::Law;
use wearout_core::laws::system::{Odds, structured};
use wearout_core::work::for_blocks;

use crate::arguments::Arguments;
use crate::call::{finished, output, run};
use crate::laws::Table;

wearout_core::arguments! {
    pub struct Asset {
        t: f64,
        laws: Option<Vec<Law>>,
        probabilities: Vec<f64>,
    }
}

#[pyclass(frozen, module = "wearout._core.fault_tree")]
struct Tree {
    diagram: Diagram,
    /// Whether each event has a law, as opposed to a probability.
    has_law: Vec<bool>,
    cut_sets: OnceLock<CutSets>,
}

impl Tree {
    fn cut_sets(&self) -> wearout_core::Result<&CutSets> {
        if let Some(sets) = self.cut_sets.get() {
            return Ok(sets);
        }
        let sets = CutSets::new(&self.diagram)?;
        Ok(self.cut_sets.get_or_init(|| sets))
    }

    /// Each event at the time `t`, from the lists `laws` and `probabilities`.
    fn events(&self, asset: &Asset) -> Vec<Odds<f64>> {
        let (mut laws, mut fixed, t) = (asset.laws.iter().flatten(), asset.probabilities.iter(), asset.t);
        let odds = |&has_law: &bool| {
            let (failed, working) = if has_law {
                let cumulative_hazard = laws.next().expect("a law for each").cumulative_hazard(t);
                (-(-cumulative_hazard).exp_m1(), (-cumulative_hazard).exp())
            } else {
                let probability = *fixed.next().expect("a probability for each");
                (probability, 1.0 - probability)
            };
            Odds { failed, working, density: 0.0 }
        };
        self.has_law.iter().map(odds).collect()
    }

    fn probabilities(&self, asset: &Asset) -> Vec<f64> {
        self.events(asset).iter().map(|event| event.failed).collect()
    }

    /// Sets each row to the top event's probability, then each event's, and then each event's importance.
    fn fill_importance(&self, fleet: &Broadcast, values: &mut [f64]) -> wearout_core::Result<()> {
        let (count, fault) = (self.has_law.len(), OnceLock::new());
        let fleet = fleet.bind()?;
        for_blocks(fleet.size, 4, values, |block, values| {
            for (row, asset) in values.chunks_mut(1 + 2 * count).zip(fleet.assets(block)) {
                row.fill(f64::NAN);
                let Some(events) = asset.map(|asset| self.events(&asset)) else { continue };
                row[0] = self.diagram.probability(&events);
                row[1..].iter_mut().zip(&events).for_each(|(value, event)| *value = event.failed);
                if let Err(error) = self.diagram.birnbaum(&events, &mut row[1 + count..]) {
                    fault.get_or_init(|| error);
                }
            }
        });
        fault.into_inner().map_or(Ok(()), Err)
    }
}

#[pymethods]
impl Tree {
    #[new]
    fn new(py: Python, has_law: Vec<bool>, gates: Vec<Gate>) -> PyResult<Self> {
        run(py, || Ok(Self { diagram: Diagram::new(has_law.len(), &gates)?, has_law, cut_sets: OnceLock::new() }))
    }

    fn constant(&self) -> Option<bool> {
        self.diagram.constant()
    }

    /// The top event's probability, or the upper bound of it from the cut sets.
    fn probability<'py>(&self, py: Python<'py>, arguments: Arguments<'py>, bound: bool) -> PyResult<Bound<'py, PyAny>> {
        let (fleet, mut result) = (arguments.fleet()?, output(py, &arguments.shape)?);
        let values = result.as_slice_mut()?;
        run(py, || {
            match bound.then(|| self.cut_sets()).transpose()? {
                Some(sets) => fleet.bind()?.fill(values, 4, |asset| sets.bound(&self.probabilities(&asset))),
                None => fleet.bind()?.fill(values, 16, |asset| self.diagram.probability(&self.events(&asset))),
            }
            Ok(())
        })?;
        Ok(finished(result))
    }

    fn importance<'py>(&self, py: Python<'py>, arguments: Arguments<'py>) -> PyResult<Bound<'py, PyAny>> {
        let shape = [&arguments.shape[..], &[1 + 2 * self.has_law.len()]].concat();
        let (fleet, mut result) = (arguments.fleet()?, output(py, &shape)?);
        let values = result.as_slice_mut()?;
        run(py, || self.fill_importance(&fleet, values))?;
        Ok(finished(result))
    }

    fn count_cut_sets(&self, py: Python) -> PyResult<f64> {
        run(py, || Ok(self.cut_sets()?.count()))
    }

    /// The sets as tuples of `names`, smallest first. `ranks` has each event's place among the names.
    fn list_cut_sets<'py>(
        &self,
        py: Python<'py>,
        names: Vec<Bound<'py, PyAny>>,
        ranks: Vec<u32>,
        max_order: usize,
        most_events: usize,
    ) -> PyResult<Option<Vec<Bound<'py, PyTuple>>>> {
        let sets = run(py, || {
            let Some(mut sets) = self.cut_sets()?.list(max_order, most_events) else { return Ok(None) };
            for set in &mut sets {
                set.iter_mut().for_each(|event| *event = ranks[*event as usize]);
                set.sort_unstable();
            }
            sets.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
            Ok(Some(sets))
        })?;
        let named = |set: &Vec<u32>| PyTuple::new(py, set.iter().map(|&rank| &names[rank as usize]));
        sets.map(|sets| sets.iter().map(named).collect()).transpose()
    }

    /// For the first asset.
    fn likeliest_cut_sets(&self, py: Python, arguments: Arguments, count: usize) -> PyResult<Vec<(Vec<u32>, f64)>> {
        let fleet = arguments.fleet()?;
        run(py, || {
            let sets = self.cut_sets()?;
            Ok(fleet.bind()?.get(0).map(|asset| sets.likeliest(&self.probabilities(&asset), count)).unwrap_or_default())
        })
    }

    /// The law of each asset, for a tree that is not constant and whose events all have laws.
    fn tables(&self, py: Python, arguments: Arguments) -> PyResult<Vec<Option<Table>>> {
        let fleet = arguments.fleet()?;
        let law = |asset: Option<Asset>| Some(Table(structured(self.diagram.clone(), asset?.laws?)));
        run(py, || Ok(fleet.bind()?.assets(0..fleet.size).map(law).collect()))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Tree>()
}
