//! Evaluates a model at many points, and keeps the reasons of the assets that have no answer.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::{Assets, Bind, Bound};
use crate::work::{for_blocks, interrupted, threads};
use crate::{Outcome, arguments};

/// The assets whose arguments are each in range, but have no answer together.
#[derive(Default)]
pub struct Refusals(Mutex<BTreeMap<&'static str, Vec<usize>>>);

impl Refusals {
    /// The value, or `None` with the reason kept.
    pub fn accept<T>(&self, asset: usize, outcome: Outcome<T>) -> Option<T> {
        let keep =
            |reason| self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(reason).or_default().push(asset);
        outcome.map_err(keep).ok()
    }

    /// Each reason with its assets, in ascending order.
    pub fn into_sorted(self) -> BTreeMap<&'static str, Vec<usize>> {
        let mut reasons = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        reasons.values_mut().for_each(|assets| assets.sort_unstable());
        reasons
    }
}

arguments! {
    pub struct Shared {
        /// Assets with the same number differ only in where their model is evaluated.
        pub model: Option<f64>,
    }
}

/// The arguments of a model, and those of the point at which it is evaluated.
impl<M: Bind, P: Bind> Bound<'_, ((M, P), Shared)> {
    fn model_of(&self, asset: usize) -> usize {
        Shared::get(&self.columns.1, Assets::From(asset)).model.map_or(asset, |model| model as usize)
    }

    /// Gives `keep` each asset in turn, with `compute` of its model. Neighbours with one model share it.
    pub fn evaluate<Model>(
        &self,
        assets: impl Iterator<Item = usize>,
        refusals: &Refusals,
        (build, compute): &(impl Fn(M) -> Outcome<Model>, impl Fn(&Model, P) -> Outcome<f64>),
        mut keep: impl FnMut(usize, f64),
    ) {
        let ((model_columns, point_columns), mut kept) = (&self.columns.0, None::<(usize, Outcome<Model>)>);
        for (_, asset) in assets.enumerate().take_while(|(count, _)| count % 64 != 63 || !interrupted()) {
            let (one, number) = (Assets::From(asset), self.model_of(asset));
            let answer = self.valid::<f64>(one).then(|| {
                kept.take_if(|(kept, _)| *kept != number);
                let (_, model) = kept.get_or_insert_with(|| (number, build(M::get(model_columns, one))));
                refusals.accept(
                    asset,
                    model
                        .as_ref()
                        .map_err(|reason| *reason)
                        .and_then(|model| compute(model, P::get(point_columns, one))),
                )
            });
            keep(asset, answer.flatten().unwrap_or(f64::NAN));
        }
    }

    /// The same for all assets, on all threads.
    pub fn fill_from_models<Model>(
        &self,
        values: &mut [f64],
        grain: usize,
        work: &(impl Fn(M) -> Outcome<Model> + Sync, impl Fn(&Model, P) -> Outcome<f64> + Sync),
    ) -> Refusals {
        let refusals = Refusals::default();
        let order = (!(0..self.size).map(|asset| self.model_of(asset)).is_sorted()).then(|| {
            let mut order: Vec<usize> = (0..self.size).collect();
            order.sort_by_cached_key(|&asset| self.model_of(asset));
            order
        });
        let asset_at = |place: usize| order.as_ref().map_or(place, |order| order[place]);
        let points = self.size.checked_sub(1).map_or(1, |last| self.size / (self.model_of(asset_at(last)) + 1));
        let fill = |values: &mut [f64]| {
            for_blocks(self.size, grain.max(points.div_ceil(threads())), values, |block, values| {
                let mut places = values.iter_mut();
                self.evaluate(block.map(asset_at), &refusals, work, |_, value| {
                    *places.next().expect("one each") = value
                });
            });
        };
        if let Some(order) = &order {
            let mut sorted = vec![f64::NAN; self.size];
            fill(&mut sorted);
            order.iter().zip(sorted).for_each(|(&asset, value)| values[asset] = value);
        } else {
            fill(values);
        }
        refusals
    }
}
