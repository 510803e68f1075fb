//! Evaluates a model at many points, and keeps the reasons of the assets that have no answer.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::{Asset, Broadcast};
use crate::Outcome;
use crate::work::{for_blocks, interrupted, threads};

/// The assets whose arguments are each in range, but have no answer together.
#[derive(Default)]
pub struct Refusals(Mutex<BTreeMap<&'static str, Vec<usize>>>);

impl Refusals {
    /// The value, or `None` with the reason kept.
    pub fn accept<T>(&self, asset: &Asset, outcome: Outcome<T>) -> Option<T> {
        let keep =
            |reason| self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(reason).or_default().push(asset.index);
        outcome.map_err(keep).ok()
    }

    /// Each reason with its assets, in ascending order.
    pub fn into_sorted(self) -> BTreeMap<&'static str, Vec<usize>> {
        let mut reasons = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        reasons.values_mut().for_each(|assets| assets.sort_unstable());
        reasons
    }
}

impl Broadcast<'_> {
    /// Sets each value to `compute` of its asset's model. Assets with the same number in the optional argument
    /// `model` differ only in where it is evaluated, so they share one.
    pub fn fill_from_models<M>(
        &self,
        values: &mut [f64],
        grain: usize,
        build: impl Fn(&Asset) -> Outcome<M> + Sync,
        compute: impl Fn(&M, &Asset) -> Outcome<f64> + Sync,
    ) -> Refusals {
        let refusals = Refusals::default();
        let models = self.has("model").then(|| self.column("model"));
        let model_of = |index: usize| models.map_or(index, |models| models.get(index) as usize);
        let order = (!(0..self.size).map(model_of).is_sorted()).then(|| {
            let mut order: Vec<usize> = (0..self.size).collect();
            order.sort_by_cached_key(|&index| model_of(index));
            order
        });
        let asset_at = |place: usize| order.as_ref().map_or(place, |order| order[place]);
        let points = self.size.checked_sub(1).map_or(1, |last| self.size / (model_of(asset_at(last)) + 1));
        let grain = grain.max(points.div_ceil(threads()));
        let fill = |values: &mut [f64]| {
            for_blocks(self.size, grain, values, |block, values| {
                let mut kept: Option<(usize, Outcome<M>)> = None;
                for (place, value) in block.zip(values) {
                    if place % 64 == 63 && interrupted() {
                        return;
                    }
                    let answer = self.asset(asset_at(place)).and_then(|asset| {
                        kept.take_if(|(model, _)| *model != model_of(asset.index));
                        let (_, model) = kept.get_or_insert_with(|| (model_of(asset.index), build(&asset)));
                        refusals
                            .accept(&asset, model.as_ref().map_err(|reason| *reason).and_then(|m| compute(m, &asset)))
                    });
                    *value = answer.unwrap_or(f64::NAN);
                }
            });
        };
        if let Some(order) = &order {
            let mut sorted = vec![f64::NAN; self.size];
            fill(&mut sorted);
            order.iter().zip(sorted).for_each(|(&index, value)| values[index] = value);
        } else {
            fill(values);
        }
        refusals
    }
}
