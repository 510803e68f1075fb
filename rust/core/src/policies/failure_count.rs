//! Repair minimally, and replace at the first visit that finds enough failures so far (Nakagawa).

use super::counted::{Counted, Curves, by_passes, downwards, stride};
use super::interval::{IntervalPolicy, continuous, wearing_for_ever};
use super::limits::{Constraints, Limits};
use super::minimal_repair::MinimalRepair;
use super::search::Search;
use super::simulation::repairs_between;
use super::sums::priced;
use super::{Cycle, Decision, Given, LEAST_SAVING, Optimum, Policy};
use crate::laws::{Kind, Law, Random, Trend};
use crate::numerics::lanes::{LANES, Mask, Real, Row};
use crate::{Outcome, arguments, in_lanes};

const MOST_VISITS: u32 = 100_000;
/// The search goes down to intervals that give a cycle about this many visits.
const SEARCHED_VISITS: f64 = 300.0;
const MOST_FAILURES: f64 = 1e4;
/// A cycle that is this unlikely to go on has ended.
const NEGLIGIBLE: f64 = 1e-14;

arguments! {
    pub struct FailureCountReplacement {
        life: Law,
        preventive_cost: f64,
        repair_cost: f64,
        visit_cost: f64,
    }
}

/// The probability that a Poisson count with this mean is below `count`.
#[inline(always)]
fn fewer(count: f64, mean: Row) -> Row {
    if count > 40.0 {
        return Law::new(Kind::Gamma, [count, 1.0, 0.0].map(Row::of)).probabilities(mean).0;
    }
    let mut sum = Row::of(1.0);
    for k in (1..count as u32).rev() {
        sum = sum.times_plus(mean * (1.0 / f64::from(k)), 1.0);
    }
    sum * (-mean).exp()
}

impl FailureCountReplacement {
    /// Descending intervals from `top`. The cost has a ripple for each number of visits, unless those are closer
    /// together than the age at the last failure is certain.
    fn grid(&self, failures: f64, top: f64, ratio: f64, limits: Limits) -> impl Iterator<Item = f64> + use<> {
        let [typical, late] = [failures, failures + failures.sqrt()].map(|level| self.life.rough_age(level));
        let (deviation, fine) = (late - typical, (0.5 + 0.5 * late / typical).clamp(1.004, ratio));
        downwards(top, limits, move |t| match t {
            _ if t < deviation => t / 1.3,
            _ if t < typical + 6.0 * deviation => t / fine,
            _ => t / ratio,
        })
    }

    /// The cost rates of 1 to `most` failures. That is at most 300, so that a Poisson probability does not underflow.
    fn pass(&self, intervals: Row, most: usize) -> Vec<Row> {
        let (life, zero) = (self.life.in_lanes(), Row::of(0.0));
        let (mut cycles, mut before) = (vec![[zero; 2]; most], zero);
        in_lanes!(Row, {
            for visit in 1..MOST_VISITS {
                let after = life.cumulative_hazard(intervals * f64::from(visit)).min(1e300);
                let (mut chance, mut kept) = (before.below(700.0).select((-before.min(700.0)).exp(), 0.0), zero);
                let cost = (after - before) * self.repair_cost + self.visit_cost;
                for (failures, [costs, visits]) in cycles.iter_mut().enumerate() {
                    kept = kept + chance;
                    (*costs, *visits) = (kept.times_plus(cost, *costs), *visits + kept);
                    chance = chance * before * (1.0 / (failures + 1) as f64);
                }
                before = after;
                if !kept.above(NEGLIGIBLE).any() {
                    break;
                }
            }
        });
        cycles.into_iter().map(|[costs, visits]| (costs + self.preventive_cost) / (visits * intervals)).collect()
    }

    /// Replacement at a fixed age, with this much to pay for visits. No cycle does better.
    fn by_age(&self, visits: f64) -> MinimalRepair {
        let preventive_cost = self.preventive_cost + visits;
        MinimalRepair { life: self.life.clone(), preventive_cost, repair_cost: self.repair_cost }
    }
}

impl Counted for FailureCountReplacement {
    fn life(&self) -> &Law {
        &self.life
    }

    fn rate(&self, interval: f64, failures: f64) -> f64 {
        if interval == f64::INFINITY {
            return priced(self.repair_cost, self.life.last_hazard());
        }
        let (life, certain) = (self.life.in_lanes(), failures + 9.0 * failures.sqrt() + 30.0);
        let (mut last, mut repairs, mut visits) = (0.0, 0.0, 0.0);
        in_lanes!(Row, {
            for first in (0..MOST_VISITS).step_by(LANES).take_while(|_| interval > 0.0) {
                let after = life.cumulative_hazard(Row::counting_from(f64::from(first + 1)) * interval);
                let before = Row::from_fn(|lane| if lane == 0 { last } else { after.0[lane - 1] });
                let kept = before.below(certain).select(fewer(failures, before.min(certain)), 0.0);
                (last, repairs) = (after.0[LANES - 1], repairs + kept.weighs(after - before).sum());
                visits += kept.sum();
                if kept.0[LANES - 1] < NEGLIGIBLE {
                    let cost = self.preventive_cost + self.repair_cost * repairs + self.visit_cost * visits;
                    return cost / (interval * visits);
                }
            }
            f64::NAN
        })
    }

    fn counts(&self) -> (f64, f64, bool) {
        (1.0, MOST_FAILURES, true)
    }

    fn local_minima(&self, failures: f64, search: &mut Search) {
        let by_age = Some(self.by_age(self.visit_cost).best(Limits::NONE).interval).filter(|t| t.is_finite());
        let top = 2.0 * self.life.rough_age(failures).max(by_age.unwrap_or(0.0));
        // The visits alone rule out shorter intervals.
        let shortest = 0.7 * self.visit_cost / search.least_cost();
        let grid = self.grid(failures, top, stride(&self.life), Limits { step: None, ..search.limits });
        search.scan(grid.take_while(|&t| t > shortest).collect::<Vec<_>>().into_iter().rev());
    }

    /// Under a rising hazard, the last failure should come at about the ideal age, and the first visit no later.
    fn curves(&self, limits: Limits) -> Option<Curves<'_>> {
        let ideal = self.by_age(self.visit_cost).best(Limits { high: f64::INFINITY, fixed: false, ..limits });
        let (top, level) = (ideal.interval.min(limits.high), self.life.cumulative_hazard(ideal.interval));
        let once = self.rate(top, 1.0);
        if once <= ideal.cost * (1.0 + LEAST_SAVING) {
            return Some(Box::new(move |failures, _| (failures == 1.0).then(|| vec![(top, once)])));
        } else if self.life.trend() != Trend::Rising || level > 250.0 {
            return None;
        }
        let (limits, failures, ratio) = (self.searched(limits, 1.0), level.ceil().max(1.0), stride(&self.life));
        let often = ideal.interval * (2.0 * self.visit_cost / self.preventive_cost).sqrt().min(1.0);
        let often = limits.step.map_or(often, |step| (often / step).round() * step).clamp(limits.low, limits.high);
        // The visits alone rule out shorter intervals.
        let room = once.min(self.rate(often, failures)) - self.by_age(0.0).best(Limits::NONE).cost;
        let shortest = (self.visit_cost / room).min(top) / 1.3 - 2.0 * limits.step.unwrap_or(0.0);
        let grid = self.grid(failures, top * ratio * ratio, ratio, limits).take_while(|&t| t > shortest);
        Some(by_passes(grid.collect(), |intervals| self.pass(intervals, (level + level.sqrt() + 3.0) as usize)))
    }

    fn searched(&self, limits: Limits, failures: f64) -> Limits {
        let shortest = self.life.rough_age(failures) / SEARCHED_VISITS;
        let shortest = limits.step.map_or(shortest, |step| (shortest / step).ceil() * step);
        Limits { low: shortest.clamp(limits.low, limits.high), ..limits }
    }
}

impl Policy for FailureCountReplacement {
    type Arguments = Self;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "failures"];

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: wearing_for_ever(continuous(arguments.life)?)?, ..arguments })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        let rate = self.rate(decision.values[0], decision.values[1]);
        Some(rate)
            .filter(|rate| !rate.is_nan())
            .ok_or("the interval is too short: a cycle would have over 100,000 visits")
    }

    fn optimize(&self, given: Given, constraints: &Constraints) -> Outcome<Optimum> {
        self.best(given, constraints)
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let ([interval, failures, _], mut repairs, mut visits) = (decision.values, 0.0, 0.0);
        while repairs < failures {
            repairs += repairs_between(&*self.life, visits * interval, (visits + 1.0) * interval, 1.0, random);
            visits += 1.0;
        }
        let cost = self.preventive_cost + self.repair_cost * repairs + self.visit_cost * visits;
        Cycle { cost, length: visits * interval }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let [interval, failures, _] = decision.values;
        let typical = self.life.inverse_cumulative_hazard(failures);
        typical / interval + self.life.cumulative_hazard(typical + interval)
    }
}
