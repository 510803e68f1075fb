//! The exact law of parts in a structure.

use std::sync::OnceLock;

use super::System;
use super::structure::{Odds, SMALLEST, Structure};
use super::weight::{Weight, Wide};
use super::whole::Exact;
use crate::laws::{Law, Random};
use crate::numerics::lanes::{Real, Row};

/// Beyond this cumulative hazard, only the likeliest way to survive shows in a float.
const OVERWHELMING: f64 = 1e17;

pub struct Assembly<S> {
    structure: S,
    parts: Vec<Law>,
    in_lanes: OnceLock<Option<System<Row>>>,
}

impl<S: Structure> Assembly<S> {
    pub fn new(structure: S, parts: Vec<Law>) -> Self {
        Self { structure, parts, in_lanes: OnceLock::new() }
    }

    fn is_series(&self) -> bool {
        self.structure.needed() == Some(self.parts.len())
    }

    fn each<T>(&self, value: impl FnMut(&Law) -> T) -> Vec<T> {
        self.parts.iter().map(value).collect()
    }

    fn odds<W: Weight, const DENSITY: bool>(&self, t: f64) -> Odds<W> {
        self.structure.odds::<W, DENSITY>(&self.each(|part| {
            let cumulative_hazard = part.cumulative_hazard(t);
            let hazard = if DENSITY && cumulative_hazard.is_finite() { part.hazard(t) } else { 0.0 };
            // The larger probability loses nothing as the rest of the smaller.
            let is_young = cumulative_hazard < 0.7;
            let smaller = if is_young { W::of(-(-cumulative_hazard).exp_m1()) } else { W::decayed(cumulative_hazard) };
            let larger = W::of(1.0) - smaller;
            let (failed, working) = if is_young { (smaller, larger) } else { (larger, smaller) };
            Odds { failed, working, density: W::of(hazard) * working }
        }))
    }

    /// The cumulative hazard and the hazard of the likeliest way to survive.
    fn likeliest(&self, t: f64) -> (f64, f64) {
        self.structure.least_path(self.each(|part| (part.cumulative_hazard(t), part.hazard(t))))
    }
}

impl<S: Structure> Exact for Assembly<S> {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        if self.is_series() {
            return self.parts.iter().map(|part| part.cumulative_hazard(t)).sum();
        }
        match self.odds::<f64, false>(t) {
            Odds { failed, .. } if failed < 0.5 => -(-failed).ln_1p(),
            Odds { working, .. } if working > SMALLEST => working.cumulative_hazard(),
            _ => match self.likeliest(t).0 {
                cumulative_hazard if cumulative_hazard > OVERWHELMING => cumulative_hazard,
                _ => self.odds::<Wide, false>(t).working.cumulative_hazard(),
            },
        }
    }

    fn hazard(&self, t: f64) -> Option<f64> {
        if self.is_series() {
            return Some(self.parts.iter().map(|part| part.hazard(t)).sum());
        }
        let hazard = match self.odds::<f64, true>(t) {
            odds if odds.working > SMALLEST => odds.density / odds.working,
            _ => match self.likeliest(t) {
                (f64::INFINITY, _) => self.structure.least_path(self.each(|part| (part.hazard(t), 0.0))).0,
                (cumulative_hazard, hazard) if cumulative_hazard > OVERWHELMING => hazard,
                _ => {
                    let odds = self.odds::<Wide, true>(t);
                    odds.density.over(odds.working)
                }
            },
        };
        // Where a part's hazard is infinite and another part cannot yet have failed, only a limit is defined.
        (!hazard.is_nan()).then_some(hazard.max(0.0))
    }

    fn last_hazard(&self) -> f64 {
        self.structure.least_path(self.each(|part| (part.hazard(f64::INFINITY), 0.0))).0
    }

    fn start(&self) -> f64 {
        self.structure.life(self.each(|part| part.start()))
    }

    fn end(&self) -> f64 {
        self.structure.life(self.each(|part| part.end()))
    }

    fn corners(&self) -> Vec<f64> {
        self.parts.iter().flat_map(|part| part.kinks().into_iter().chain([part.start(), part.end()])).collect()
    }

    fn rough_age(&self, level: f64) -> f64 {
        self.structure.life(self.each(|part| part.rough_age(level)))
    }

    fn hazards_along(&self, ages: Row, with_hazard: bool) -> (Row, Row) {
        let new = |(needed, parts): (_, &[Law])| System { needed, parts: parts.iter().map(Law::in_lanes).collect() };
        match self.in_lanes.get_or_init(|| self.parts().map(new)) {
            Some(system) if with_hazard => Some(system.hazards(ages)).map(|at| (at.cumulative, at.hazard)),
            Some(system) => Some((system.cumulative_hazard(ages), Row::of(0.0))),
            None => None,
        }
        .unwrap_or((Row::of(f64::NAN), Row::of(f64::NAN)))
    }

    fn parts(&self) -> Option<(usize, &[Law])> {
        Some((self.structure.needed()?, &self.parts))
    }

    fn breaks(&self, from: f64, to: f64) -> Vec<f64> {
        let each = self.each(|part| part.breaks(from, to));
        let last = |breaks: &Vec<f64>| if to.is_finite() { to } else { breaks.iter().copied().fold(from, f64::max) };
        let (end, mut breaks) = (self.structure.life(each.iter().map(last).collect()), each.concat());
        breaks.retain(|&age| age <= end);
        breaks
    }

    fn sample(&self, random: &mut Random) -> Option<f64> {
        let is_quick = self.structure.steps() <= super::CHEAP && self.parts.len() <= 16;
        is_quick.then(|| self.structure.life(self.each(|part| part.sample(random))))
    }
}
