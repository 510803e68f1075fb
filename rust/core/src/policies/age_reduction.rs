//! Periodic maintenance that takes a fixed time off the age, with minimal repair in between. This is the quick
//! route for imperfect maintenance that has no other effect.

use super::constrain::Found;
use super::counted::{Counted, Curves, PROBE, by_passes, downwards, stride};
use super::interval::{IntervalPolicy, continuous};
use super::limits::{Constraints, Limits};
use super::minimal_repair::MinimalRepair;
use super::search::Search;
use super::simulation::repairs_between;
use super::sums::{TAIL_CUTOFF, priced};
use super::{Cycle, Decision, Given, Optimum, Policy, saving};
use crate::laws::{Law, Random, Trend, quantile_grid, trusted_age};
use crate::numerics::lanes::{LANES, Mask, Real, Row};
use crate::{Outcome, arguments, in_lanes};

arguments! {
    pub struct Arguments {
        life: Law,
        maintenance_cost: f64,
        replacement_cost: f64,
        repair_cost: f64,
        age_reduction: f64,
        max_stages: f64,
    }
}

pub struct AgeReduction {
    given: Arguments,
    in_lanes: Law<Row>,
    trusted: f64,
}

impl AgeReduction {
    #[inline(always)]
    fn cycle<R: Real>(&self, interval: R, stages: f64, repairs: R) -> Cycle<R> {
        let planned = (stages - 1.0) * self.given.maintenance_cost + self.given.replacement_cost;
        Cycle { cost: R::of(self.given.repair_cost).weighs(repairs) + planned, length: interval * stages }
    }

    /// The age after this many stages.
    #[inline(always)]
    fn age<R: Real>(&self, interval: R, done: R) -> R {
        done.weighs((interval - self.given.age_reduction).max(0.0))
    }

    /// The interval with which the last stage ends at this age.
    fn ending_at(&self, age: f64, stages: f64) -> f64 {
        age.min(self.given.age_reduction + (age - self.given.age_reduction) / stages)
    }

    /// The failures of the stage that follows this many.
    #[inline(always)]
    fn failures(&self, interval: Row, done: Row) -> Row {
        let (life, age) = (&self.in_lanes, self.age(interval, done));
        // The hazard by the age 0 is a slow case for a row.
        let before = life.cumulative_hazard(age.above(0.0).select(age, interval));
        (life.cumulative_hazard(age + interval) - age.above(0.0).select(before, 0.0)).min(f64::INFINITY)
    }

    fn single_stage(&self, limits: Limits) -> Found {
        let Arguments { ref life, replacement_cost: preventive_cost, repair_cost, .. } = self.given;
        MinimalRepair { life: life.clone(), preventive_cost, repair_cost }.best(limits)
    }

    /// The cost rates of 1, 2, … stages. If no stage is better than the one before, they end once all have risen.
    fn pass(&self, intervals: Row, is_ever_worse: bool) -> Vec<Row> {
        let (mut rates, mut repairs, mut last) = (Vec::with_capacity(50), Row::of(0.0), Row::of(0.0));
        let ages = intervals.above(self.given.age_reduction).any();
        in_lanes!(Row, {
            for done in (0..self.given.max_stages as u32).map(f64::from) {
                if ages || done == 0.0 {
                    last = self.failures(intervals, Row::of(done));
                }
                repairs = repairs + last;
                rates.push(self.cycle(intervals, done + 1.0, repairs).rate());
                if let [.., before, _, now] = rates[..]
                    && is_ever_worse
                    && !now.below(before).any()
                {
                    break;
                }
            }
        });
        rates
    }
}

impl Counted for AgeReduction {
    const ONE_BY_ONE: f64 = 8.0;

    fn life(&self) -> &Law {
        &self.given.life
    }

    fn rate(&self, interval: f64, stages: f64) -> f64 {
        if interval == f64::INFINITY {
            return priced(self.given.repair_cost, self.life().last_hazard());
        } else if interval <= self.given.age_reduction || stages == 1.0 {
            return self.cycle(interval, stages, stages * self.life().cumulative_hazard(interval)).rate();
        }
        let rows = (0..stages as u32).step_by(LANES).map(|first| Row::counting_from(first.into()));
        let repairs = rows.map(|done| done.below(stages).select(self.failures(Row::of(interval), done), 0.0).sum());
        self.cycle(interval, stages, repairs.sum()).rate()
    }

    fn counts(&self) -> (f64, f64, bool) {
        (1.0, self.given.max_stages, true)
    }

    fn local_minima(&self, stages: f64, search: &mut Search) {
        let reduction = self.given.age_reduction;
        search.candidate(reduction);
        // The intervals with which the last stage ends at the law's quantiles, and then those that are quantiles.
        let ages = quantile_grid(&**self.life(), TAIL_CUTOFF);
        let mut grid: Vec<f64> = ages.iter().map(|&age| self.ending_at(age, stages)).collect();
        let last = grid.last().copied().unwrap_or(0.0);
        grid.extend(ages.into_iter().filter(|&age| age > last).chain((reduction > 0.0).then_some(reduction)));
        grid.sort_by(f64::total_cmp);
        search.scan(grid);
    }

    fn curves(&self, limits: Limits) -> Option<Curves<'_>> {
        let Arguments { ref life, age_reduction: corner, max_stages: most, .. } = self.given;
        if !matches!(life.trend(), Trend::Rising | Trend::Peak(_)) || !life.kinks().is_empty() {
            return None;
        }
        let (single, ratio) = (self.single_stage(limits), stride(life));
        let probe = limits.step.unwrap_or(PROBE * corner);
        // Each stride is one of the age at which the longest cycle ends.
        let shorter = |t: f64| {
            let end = (t + self.age(t, most - 1.0)) / ratio;
            let corners = [corner + probe, corner, corner - probe].into_iter().filter(|&at| at < t - 0.5 * probe);
            corners.fold(self.ending_at(end, most), f64::max)
        };
        let top = Some(single.interval).filter(|t| t.is_finite()).unwrap_or_else(|| life.rough_age(1e3));
        let least_work = (self.cycle(0.0, most, 0.0).cost / most).min(self.given.replacement_cost);
        let shortest = (least_work / single.cost).min(top) / (ratio * ratio) - 2.0 * probe;
        let grid = downwards(top * ratio * ratio, limits, shorter).take_while(|&t| t > shortest);
        // The least interval may take a long cycle past the peak of the hazard.
        let is_ever_worse = limits.low <= self.ending_at(self.trusted, most);
        Some(by_passes(grid.collect(), |intervals| self.pass(intervals, is_ever_worse)))
    }

    fn corner(&self, stages: f64) -> f64 {
        self.ending_at(self.life().start(), stages)
    }

    fn searched(&self, limits: Limits, stages: f64) -> Limits {
        limits.capped(self.ending_at(self.trusted, stages))
    }
}

impl Policy for AgeReduction {
    type Arguments = Arguments;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "stages"];

    fn new(given: Arguments) -> Outcome<Self> {
        let given = Arguments { life: continuous(given.life)?, ..given };
        Ok(Self { in_lanes: given.life.in_lanes(), trusted: trusted_age(&*given.life), given })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        Ok(self.rate(decision.values[0], decision.values[1]))
    }

    fn optimize(&self, given: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let (best, limits) = (self.best(given, constraints)?, Limits::of(constraints, given[0], self.life())?);
        let single = if best.decision.values[1] == 1.0 { best.cost } else { self.single_stage(limits).cost };
        Ok(Optimum { saving: saving(best.cost, single), ..best })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let [interval, stages, _] = decision.values;
        let ages = (0..stages as u32).map(|done| self.age(interval, done.into()));
        let repairs = ages.map(|age| repairs_between(&**self.life(), age, age + interval, 1.0, random)).sum();
        self.cycle(interval, stages, repairs)
    }

    fn events(&self, decision: &Decision) -> f64 {
        let [interval, stages, _] = decision.values;
        stages * (1.0 + self.failures(Row::of(interval), Row::of(stages - 1.0)).0[0])
    }
}
