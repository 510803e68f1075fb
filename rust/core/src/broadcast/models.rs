//! Evaluates a model at many points, and keeps the reasons of the assets that have no answer.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::{Assets, Bind, Bound, Column, Inputs};
use crate::numerics::lanes::LANES;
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

/// Sets the values of valid assets that share a model. They come in batches of up to a row.
type Answer<'a> = Box<dyn FnMut(&[usize], bool, &mut [Outcome<f64>]) + 'a>;

/// The models of a fleet, whatever their type.
struct Models<'a> {
    inputs: &'a Inputs<'a>,
    numbers: Option<&'a Column<'a>>,
    /// Each thread has its own, which is told when a new model begins.
    answers: &'a (dyn Fn() -> Answer<'a> + Sync),
}

impl Models<'_> {
    fn of(&self, asset: usize) -> usize {
        self.numbers.map_or(asset, |numbers| numbers.get(asset) as usize)
    }

    /// Sets the values at these places, each of which has its asset.
    fn evaluate(&self, places: impl Iterator<Item = (usize, usize)>, refusals: &Refusals, values: &mut [f64]) {
        let (mut answer, mut places, mut last) = ((self.answers)(), places.peekable(), None);
        let (mut slots, mut assets, mut found, mut done) = ([0; LANES], [0; LANES], [Ok(0.0); LANES], 0usize);
        while let Some(&(_, first)) = places.peek() {
            let (model, mut count) = (self.of(first), 0);
            while count < LANES
                && let Some((place, asset)) = places.next_if(|&(_, asset)| self.of(asset) == model)
            {
                (values[place], slots[count], assets[count]) = (f64::NAN, place, asset);
                count += usize::from(self.inputs.are_valid(asset));
            }
            if count > 0 {
                answer(&assets[..count], last.replace(model) != Some(model), &mut found[..count]);
            }
            for lane in 0..count {
                values[slots[lane]] = refusals.accept(assets[lane], found[lane]).unwrap_or(f64::NAN);
            }
            done += count;
            if done % 64 < count && interrupted() {
                return;
            }
        }
    }

    fn fill(&self, values: &mut [f64], grain: usize) -> Refusals {
        let (size, refusals) = (values.len(), Refusals::default());
        let are_several = self.numbers.is_some_and(|numbers| numbers.constant().is_none());
        let order = (are_several && !(0..size).map(|asset| self.of(asset)).is_sorted()).then(|| {
            let mut order: Vec<usize> = (0..size).collect();
            order.sort_by_cached_key(|&asset| self.of(asset));
            order
        });
        let asset_at = |place: usize| order.as_ref().map_or(place, |order| order[place]);
        let points = size.checked_sub(1).map_or(1, |last| size / (self.of(asset_at(last)) + 1));
        let fill = |values: &mut [f64]| {
            for_blocks(size, grain.max(points.div_ceil(threads())), values, |block, values| {
                self.evaluate(block.map(asset_at).enumerate(), &refusals, values);
            });
        };
        if let Some(order) = &order {
            let mut sorted = vec![f64::NAN; size];
            fill(&mut sorted);
            order.iter().zip(sorted).for_each(|(&asset, value)| values[asset] = value);
        } else {
            fill(values);
        }
        refusals
    }

    fn fill_some(&self, first: usize, assets: Vec<usize>, refusals: &Refusals, values: &mut [f64]) {
        self.evaluate(assets.into_iter().map(|asset| (asset - first, asset)), refusals, values);
    }
}

/// How to build a model from its arguments `M`, and how to evaluate it at up to a row of points `P`.
pub struct Work<'a, M, Model, P> {
    pub build: fn(M) -> Outcome<Model>,
    pub compute: &'a Compute<'a, Model, P>,
}

type Compute<'a, Model, P> = dyn Fn(&Model, &dyn Fn(usize) -> P, &mut [Outcome<f64>]) + Sync + 'a;

/// A `compute` that takes one point at a time.
pub fn pointwise<Model, P>(
    compute: impl Fn(&Model, P) -> Outcome<f64> + Sync,
) -> impl Fn(&Model, &dyn Fn(usize) -> P, &mut [Outcome<f64>]) + Sync {
    move |model, point, found| {
        found.iter_mut().enumerate().for_each(|(lane, found)| *found = compute(model, point(lane)))
    }
}

/// The arguments of a model, and those of the point at which it is evaluated.
impl<M: Bind, P: Bind> Bound<'_, ((M, P), Shared)> {
    fn with_models<Model, T>(&self, work: &Work<M, Model, P>, then: impl FnOnce(&Models) -> T) -> T {
        let ((model_columns, point_columns), (numbers,)) = &self.columns;
        let answers = || -> Answer {
            let mut kept = Err("");
            Box::new(move |assets, is_new, found| {
                if is_new {
                    // The last model goes first, since a process leaves its work for the next.
                    drop(std::mem::replace(&mut kept, Err("")));
                    kept = (work.build)(M::get(model_columns, Assets::From(assets[0])));
                }
                match &kept {
                    Ok(model) => {
                        (work.compute)(model, &|lane| P::get(point_columns, Assets::From(assets[lane])), found)
                    }
                    Err(reason) => found.fill(Err(reason)),
                }
            })
        };
        then(&Models { inputs: &self.inputs, numbers: *numbers, answers: &answers })
    }

    /// Sets the values of all assets, on all threads. Neighbours with one model share it.
    pub fn fill_from_models<Model>(&self, values: &mut [f64], grain: usize, work: &Work<M, Model, P>) -> Refusals {
        self.with_models(work, |models| models.fill(values, grain))
    }

    /// The same for some assets of a block, whose values start with that of the asset `first`.
    pub fn fill_some_from_models<Model>(
        &self,
        (first, assets): (usize, Vec<usize>),
        values: &mut [f64],
        refusals: &Refusals,
        work: &Work<M, Model, P>,
    ) {
        self.with_models(work, |models| models.fill_some(first, assets, refusals, values));
    }
}
