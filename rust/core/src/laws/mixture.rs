use std::sync::OnceLock;

use rand::RngExt;

use super::generic::{observed_trend, solve_age};
use super::{Law, Life, Random, Trend};
use crate::in_lanes;
use crate::numerics::lanes::{Mask, Real, Row};

/// Each unit comes from one of several populations.
pub struct Mixture {
    weights: Vec<f64>,
    parts: Vec<Law>,
    in_lanes: OnceLock<Vec<Law<Row>>>,
    trend: OnceLock<Trend>,
}

impl Mixture {
    /// The weights add up to about 1.
    pub fn of(weights: &[f64], parts: Vec<Law>) -> Law {
        let total: f64 = weights.iter().sum();
        let present = weights.iter().zip(parts).filter(|(weight, _)| **weight > 0.0);
        let (weights, mut parts): (Vec<f64>, Vec<Law>) = present.map(|(weight, part)| (weight / total, part)).unzip();
        if parts.len() == 1 {
            return parts.remove(0);
        }
        Law::other(Self { weights, parts, in_lanes: OnceLock::new(), trend: OnceLock::new() })
    }

    fn mixed(&self, value: impl Fn(&Law) -> f64) -> f64 {
        self.weights.iter().zip(&self.parts).map(|(weight, part)| weight * value(part)).sum()
    }

    fn least(&self, value: impl Fn(&Law) -> f64) -> f64 {
        self.parts.iter().map(value).fold(f64::INFINITY, f64::min)
    }

    /// The survivors are counted against those of the sturdiest population so far, so that none underflow.
    #[inline(always)]
    fn hazards<R: Real>(&self, parts: &[Law<R>], t: R) -> (R, R) {
        let (mut least, mut alive, mut failing, mut failed) = (R::of(f64::MAX), R::of(0.0), R::of(0.0), R::of(0.0));
        for (&weight, part) in self.weights.iter().zip(parts) {
            let own = part.hazards(t);
            let (sturdier, ratio) = (own.cumulative.below(least), (-(own.cumulative - least).abs()).exp());
            let (earlier, share) = (sturdier.select(ratio, 1.0), sturdier.select(1.0, ratio) * weight);
            (alive, failing) = (alive * earlier + share, earlier.weighs(failing) + share.weighs(own.hazard));
            (least, failed) = (own.cumulative.min(least), failed + own.cumulative.decay().1 * weight);
        }
        let hazard = alive.equals(0.0).patch_each(failing / alive, |lane| self.least(|part| part.hazard(t.lane(lane))));
        (failed.above(0.5).patch(-(-failed.min(0.5)).ln_1p(), || least - alive.ln()), hazard)
    }
}

impl Life for Mixture {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        self.hazards(&self.parts, t).0
    }

    fn hazard(&self, t: f64) -> f64 {
        self.hazards(&self.parts, t).1
    }

    fn hazards_along(&self, ages: Row) -> (Row, Row) {
        let parts = self.in_lanes.get_or_init(|| self.parts.iter().map(Law::in_lanes).collect());
        in_lanes!(Row, self.hazards(parts, ages))
    }

    fn cumulative_hazard_along(&self, ages: Row) -> Row {
        self.hazards_along(ages).0
    }

    fn inverse_cumulative_hazard(&self, level: f64) -> f64 {
        solve_age(self, level, self.least(|part| part.rough_age(level)))
    }

    fn breaks(&self, from: f64, to: f64) -> Vec<f64> {
        self.parts.iter().flat_map(|part| part.breaks(from, to)).collect()
    }

    fn trend(&self) -> Trend {
        *self.trend.get_or_init(|| observed_trend(self))
    }

    fn start(&self) -> f64 {
        self.least(|part| part.start())
    }

    fn end(&self) -> f64 {
        -self.least(|part| -part.end())
    }

    fn kinks(&self) -> Vec<f64> {
        let corners = self.parts.iter().flat_map(|part| part.kinks().into_iter().chain([part.start(), part.end()]));
        let mut ages: Vec<f64> = corners.filter(|&age| self.start() < age && age < self.end()).collect();
        ages.sort_by(f64::total_cmp);
        ages.dedup();
        ages
    }

    fn sf(&self, t: f64) -> f64 {
        if t <= self.start() { 1.0 } else { self.mixed(|part| part.sf(t)).min(1.0) }
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        self.mixed(|part| part.restricted_mean(t))
    }

    fn mean(&self) -> f64 {
        self.mixed(|part| part.mean())
    }

    fn variance(&self) -> f64 {
        let mean = self.mean();
        if mean == f64::INFINITY { mean } else { self.mixed(|part| part.variance() + (part.mean() - mean).powi(2)) }
    }

    fn sample(&self, random: &mut Random) -> f64 {
        let mut left: f64 = random.random();
        let chosen = self.weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        self.parts[chosen.unwrap_or(0)].sample(random)
    }
}
