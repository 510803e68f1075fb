//! Closed forms for one two-parameter Weibull law with minimal repairs only (Nakagawa), for a row of assets.
//!
//! In units of the scale, a cycle of length L·s costs K + c·W·s^shape for any size s, where the pattern of the
//! schedule sets L and W. The best s is then explicit, and only N is left to choose.

use super::model::at_stage;
use super::{Options, Rule};
use crate::laws::{Law, Weibull};
use crate::numerics::lanes::{LANES, Mask, Real, Row};
use crate::policies::constrain::{Cheapest, Found};
use crate::policies::limits::Limits;
use crate::policies::{Decision, Given, InLanes, LEAST_SAVING, Optimum, Status, saving};
use crate::{arguments, in_lanes};

arguments! {
    /// The arguments that do not depend on the law.
    #[derive(Clone, Default, PartialEq)]
    pub struct Pattern<R> {
        maintenance_cost: Vec<R>,
        replacement_cost: R,
        hazard_factor: Vec<R>,
        time_factor: Vec<R>,
        age_factor: Vec<R>,
        max_stages: f64,
    }
}

arguments! {
    pub struct PowerLaw<R> {
        life: Law<R>,
        pattern: Pattern<R>,
        repair_cost: R,
        major_fraction: R,
        /// These count only where there are major failures.
        #[allow(dead_code)]
        major_cost: (),
        #[allow(dead_code)]
        final_major_cost: (),
    }
}

/// What a stage is like, whatever the law.
struct Stage {
    /// The cost K of the planned work if the cycle ends with this stage, and the logarithms of it and of N.
    work: Row,
    ln_work: Row,
    ln_count: f64,
    /// The logarithm of the effective age at its end, if all lengths are 1.
    ln_end: Row,
    /// By how much that exceeds the one before.
    later: Row,
    /// Whether the factors of the maintenance before it differ from those of the stage before.
    new_factors: bool,
}

/// A fleet mostly shares its pattern, so its stages are kept from row to row.
#[derive(Default)]
pub struct Memory {
    pattern: Pattern<Row>,
    stages: Vec<Stage>,
    /// For no stage at all, and then for each stage. Those up to `walked` are of this row.
    totals: Vec<Totals>,
    walked: usize,
}

/// A cycle that ends with some stage. Its score is shape·ln(cost rate), less a constant of the asset.
#[derive(Clone, Copy, Default)]
struct Totals {
    failures: Row,
    length: Row,
    score: Row,
    /// The end of that stage, and that of the stage before.
    end: Row,
    earlier_end: Row,
}

impl Pattern<Row> {
    fn stages(&self) -> Vec<Stage> {
        let (mut work, mut end) = (self.replacement_cost, Row::of(0.0));
        let lists = self.hazard_factor.len().max(self.time_factor.len()).max(self.age_factor.len());
        let stage = |index: usize| {
            let before = end;
            if index > 0 {
                work = work + *at_stage(&self.maintenance_cost, index - 1);
                end = end * *at_stage(&self.age_factor, index - 1);
            }
            end = end + 1.0;
            let (ln_count, new_factors) = (((index + 1) as f64).ln(), (1..=lists).contains(&index));
            Stage { work, ln_work: work.ln(), ln_count, ln_end: end.ln(), later: (end / before).ln(), new_factors }
        };
        (0..self.max_stages as usize).map(stage).collect()
    }

    /// Whether every maintenance is alike, and leaves the unit no better than the one before did.
    fn only_wears(&self) -> bool {
        let lists = [&self.maintenance_cost, &self.hazard_factor, &self.time_factor, &self.age_factor];
        lists.iter().all(|list| list.len() == 1)
            && !(self.hazard_factor[0].below(1.0) | self.time_factor[0].below(1.0)).any()
    }

    /// The maintenance after a stage multiplies the failures at each age by the first, and the cumulative hazard at
    /// the end of the stage by the second, to give that at the start of the next. The third is its age factor.
    fn factors(&self, index: usize, shape: Row) -> [Row; 3] {
        let (kept, speed) = (*at_stage(&self.age_factor, index), *at_stage(&self.time_factor, index));
        let faster = if speed == Row::of(1.0) { speed } else { speed.powf(shape) };
        [*at_stage(&self.hazard_factor, index) * faster, kept.powf(shape), kept]
    }
}

/// A walk through the stages.
#[derive(Default)]
struct Walk {
    shape: Row,
    /// What multiplies the stage's failures, its end to the power of the shape, and the failures that it added.
    weight: Row,
    power: Row,
    added: Row,
    /// Those of [`Pattern::factors`].
    factors: [Row; 3],
    /// What multiplies a stage's end if another follows, and to give the next end at the same hazard.
    stretch: Row,
    shrinking: Row,
    /// The end at which the hazard is that at the end of the first stage.
    level_end: Row,
    best_score: Row,
    /// The least of the numbers that must be positive for the closed form to hold.
    margin: Row,
}

impl Walk {
    /// Takes in one more stage, and says whether it is worse than the best in all lanes. As a call of its own, this
    /// stays SIMD code.
    #[inline(never)]
    fn advance(&mut self, schedule: Rule, stage: &Stage, [before, cycle]: &mut [Totals; 2]) -> bool {
        in_lanes!(Row, {
            let (shape, rise, [growth, carried, kept]) = (self.shape, self.shape - 1.0, &self.factors);
            self.weight = self.weight * *growth;
            let score = if schedule == Rule::Periodic {
                let at_start = *carried * self.power;
                // The ends soon settle, and four terms of the exponential series are then exact.
                let (change, series) = (shape * stage.later, [1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0]);
                let moved = (self.power * change).times_plus(change.polynomial(&series), self.power);
                let is_far = !change.abs().below(2e-3);
                self.power = if is_far.any() { is_far.select((shape * stage.ln_end).exp(), moved) } else { moved };
                self.added = self.weight * (self.power - at_start);
                (cycle.failures, cycle.length) = (before.failures + self.added, before.length + 1.0);
                cycle.failures.quick_ln() - shape * stage.ln_count
            } else if schedule == Rule::Sequential {
                // In the effective ages at the stages' ends, the cost splits into one term for each stage.
                let onward = before.end * self.stretch;
                self.level_end = self.level_end * self.shrinking;
                cycle.length = before.length + (onward - before.end) + (self.level_end - *kept * onward);
                (cycle.failures, cycle.end, cycle.earlier_end) = (cycle.length, self.level_end, onward);
                -rise * cycle.length.ln()
            } else {
                let (at_start, start) = (*carried * self.power, *kept * before.end);
                if schedule == Rule::ReliabilityLimit {
                    self.power = at_start + self.weight.recip();
                    cycle.end = self.power.powf(shape.recip());
                } else {
                    self.level_end = self.level_end * self.shrinking;
                    cycle.end = self.level_end.max(start);
                    self.power = cycle.end.powf(shape);
                }
                cycle.failures = before.failures + self.weight * (self.power - at_start);
                (cycle.length, cycle.earlier_end) = (before.length + (cycle.end - start), before.end);
                cycle.failures.ln() - shape * cycle.length.ln()
            };
            cycle.score = rise * stage.ln_work + score;
            self.best_score = cycle.score.min(self.best_score);
            cycle.score.above(self.best_score).all()
        })
    }

    /// Whether no later stage can beat the best, after `done` of them, where the unit only wears.
    #[inline(never)]
    fn is_settled(&self, schedule: Rule, done: usize, cycle: &Totals, stages: &[Stage]) -> bool {
        in_lanes!(Row, {
            let (now, last, rise) = (&stages[done - 1], &stages[stages.len() - 1], self.shape - 1.0);
            let saved = rise * (now.ln_work - last.ln_work + (last.ln_count - now.ln_count)).max(0.0);
            let least = match schedule {
                // Each stage adds less length than the last for the same work, so the score has one valley.
                Rule::Sequential => return true,
                // The failures of a stage only rise. Were they to stay, the score would be concave in 1/N.
                Rule::Periodic => {
                    let failures = cycle.failures + self.added * self.factors[0] * (stages.len() - done) as f64;
                    rise * last.ln_work + failures.ln() - self.shape * last.ln_count
                }
                // Each stage has the failures of the first in less time, and its share of the work has a floor.
                _ => cycle.score - saved,
            };
            least.above(self.best_score).all()
        })
    }
}

impl Memory {
    fn walked(&self) -> &[Totals] {
        &self.totals[1..=self.walked]
    }

    /// In each lane, the number of stages that no greater one beats by a margin. It is 0 if none has a cost.
    #[inline(never)]
    fn best_stages(&self, margin: &Row) -> Row {
        in_lanes!(Row, {
            let (mut stages, mut ceiling) = (Row::of(0.0), Row::of(f64::INFINITY));
            for (cycle, count) in self.walked().iter().zip(1..) {
                let better = cycle.score.below(ceiling);
                (stages, ceiling) =
                    (better.select(f64::from(count), stages), better.select(cycle.score - *margin, ceiling));
            }
            stages
        })
    }

    /// The work, the failures and the length of a cycle of so many stages in each lane, and its score.
    #[inline(never)]
    fn cycles(&self, stages: &Row) -> [Row; 4] {
        let mut found = [Row::default(); 4];
        for lane in 0..LANES {
            let index = (stages.0[lane] as usize).clamp(1, self.walked) - 1;
            let Totals { failures, length, score, .. } = &self.totals[index + 1];
            for (found, row) in found.iter_mut().zip([&self.stages[index].work, failures, length, score]) {
                found.0[lane] = row.0[lane];
            }
        }
        found
    }
}

impl PowerLaw<Row> {
    /// The best stages, or NaN where the closed form does not hold.
    #[inline(never)]
    fn choose(&self, schedule: Rule, shape: Row, given: Option<Row>, is_free: bool, memory: &mut Memory) -> Row {
        in_lanes!(Row, {
            let (zero, one, best_score) = (Row::of(0.0), Row::of(1.0), Row::of(f64::INFINITY));
            let mut walk = Walk {
                shape,
                weight: one,
                factors: [one, zero, zero],
                stretch: one,
                shrinking: one,
                level_end: one,
                best_score,
                margin: one,
                ..Default::default()
            };
            let can_stop = schedule != Rule::HazardLimit && (schedule != Rule::Periodic || is_free);
            let may_stop = can_stop && given.is_none() && self.pattern.only_wears();
            memory.totals.resize(memory.stages.len() + 1, Totals::default());
            for (index, stage) in memory.stages.iter().enumerate() {
                if stage.new_factors {
                    walk.factors = self.pattern.factors(index - 1, shape);
                }
                if stage.new_factors && matches!(schedule, Rule::Sequential | Rule::HazardLimit) {
                    let ([growth, carried, kept], per_rise) = (walk.factors, (shape - 1.0).recip());
                    walk.shrinking = growth.recip().powf(per_rise);
                    if schedule == Rule::Sequential {
                        let net = (growth * carried).complement();
                        (walk.stretch, walk.margin) = ((kept.complement() / net).powf(per_rise), walk.margin.min(net));
                    }
                }
                memory.walked = index + 1;
                let cycles = memory.totals[index..].first_chunk_mut().expect("each stage has its totals");
                let is_worse = walk.advance(schedule, stage, cycles);
                if is_worse && may_stop && walk.is_settled(schedule, index + 1, &cycles[1], &memory.stages) {
                    break;
                }
            }
            let stages = given.unwrap_or_else(|| memory.best_stages(&(shape * LEAST_SAVING)));
            // The general model clamps factors beyond these.
            let in_range = walk.weight.above(1e-100) & walk.weight.below(1e100);
            let is_priced = memory.totals[memory.walked].failures.is_finite() & stages.at_most(memory.walked as f64);
            (in_range & is_priced & walk.margin.above(0.0) & stages.above(0.0)).select(stages, f64::NAN)
        })
    }

    /// The best size of a cycle as a time, and its cost rate.
    #[inline(always)]
    fn free(&self, life: &Weibull<Row>, work: Row, failures: Row, length: Row) -> (Row, Row) {
        let repairs = work / (life.shape - 1.0);
        let size = self.life.inverse_cumulative_hazard(repairs / (self.repair_cost * failures));
        (size, repairs * life.shape / (length * size))
    }

    /// The best interval within the limits, for a cycle with this work, these failures and this number of stages.
    #[inline(never)]
    fn periodic(
        &self,
        life: &Weibull<Row>,
        limits: &Limits<Row>,
        [work, failures, count]: [Row; 3],
    ) -> Found<Row, Row> {
        in_lanes!(Row, {
            let (minimum, least) = self.free(life, work, failures, count);
            let rate = |t: Row| {
                in_lanes!(Row, (work + self.repair_cost * failures * self.life.cumulative_hazard(t)) / (count * t))
            };
            let mut cheapest = Cheapest::new();
            cheapest.candidate(limits, minimum, least, &rate);
            cheapest.finish(limits, &rate)
        })
    }
}

impl InLanes for PowerLaw<Row> {
    type Options = Options<Row>;
    type Memory = Memory;

    fn optimize(
        &self,
        &[interval, given_stages, given_level]: &Given<Row>,
        options: &Options<Row>,
        _: usize,
        memory: &mut Memory,
    ) -> Option<Optimum<Row, Row>> {
        in_lanes!(Row, {
            let (Law::Weibull(life), schedule) = (&self.life, options.schedule) else {
                return None;
            };
            let (limits, feasible) = Limits::in_lanes(&options.constraints, interval, &self.life);
            let applies = feasible
                & (life.location + self.major_fraction).equals(0.0)
                & life.shape.above(1.0)
                & self.repair_cost.above(0.0);
            if !applies.any() || given_level.is_some() || (schedule != Rule::Periodic && limits.step.is_some()) {
                return None;
            }
            if memory.pattern != self.pattern {
                (memory.pattern, memory.stages) = (self.pattern.clone(), self.pattern.stages());
            }
            let is_free = limits.step.is_none() && !(limits.low.above(0.0) | limits.high.is_finite()).any();
            let mut stages = self.choose(schedule, life.shape, given_stages, is_free, memory);
            let [work, failures, length, score] = memory.cycles(&stages);
            let (size, cost) = self.free(life, work, failures, length);
            let mut found = Found { interval: size, cost, status: Row::of(Status::Optimal.number()) };
            let (mut solved, mut decision) = (applies & size.is_finite() & stages.above(0.0), Decision::of([]));
            let even = |index: usize| {
                [memory.stages[index].work, memory.totals[index + 1].failures, Row::of((index + 1) as f64)]
            };
            let single = self.periodic(life, &limits, even(0)).cost;

            if schedule == Rule::Periodic {
                let is_bound = size.at_most(limits.low) | size.at_least(limits.high) | Mask::of(limits.step.is_some());
                if is_bound.any() {
                    found = self.periodic(life, &limits, [work, failures, length]);
                }
                // Each number of stages rounds in its own way, so all that might win are tried.
                let is_open = is_bound & solved & Mask::of(given_stages.is_none());
                let ceiling_of = |found: Row| score + life.shape * ((found / cost).ln() + 2.0 * LEAST_SAVING);
                let mut ceiling = is_open.patch(f64::NAN, || ceiling_of(found.cost));
                for (index, totals) in
                    memory.walked().iter().enumerate().take(if is_open.any() { usize::MAX } else { 0 })
                {
                    let count = (index + 1) as f64;
                    let wanted = totals.score.below(ceiling) & !stages.equals(count);
                    if !wanted.any() {
                        continue;
                    }
                    let trial = self.periodic(life, &limits, even(index));
                    let margin = stages.above(count).select(1.0 + LEAST_SAVING, 1.0 - LEAST_SAVING);
                    let better = wanted & trial.cost.below(found.cost * margin);
                    (stages, found.interval) =
                        (better.select(count, stages), better.select(trial.interval, found.interval));
                    (found.cost, found.status) =
                        (better.select(trial.cost, found.cost), better.select(trial.status, found.status));
                    ceiling = better.patch(ceiling, || ceiling_of(found.cost));
                }
                solved = solved & found.cost.is_finite();
            } else {
                let mut start = Row::of(0.0);
                let cycles = memory.walked();
                decision.intervals.reserve(cycles.len());
                for index in (0..cycles.len()).take_while(|&index| stages.above(index as f64).any()) {
                    let (onward, exists) =
                        (cycles[(index + 1).min(cycles.len() - 1)].earlier_end, stages.above(index as f64));
                    let end = stages.equals((index + 1) as f64).select(cycles[index].end, onward);
                    let length = size * (end - start);
                    // The best of a wider problem is the answer only if it is a schedule within the limits.
                    solved = solved & !(exists & !(length.at_least(limits.low) & length.at_most(limits.high)));
                    decision.intervals.push(exists.select(length, f64::NAN));
                    start = end * *at_stage(&self.pattern.age_factor, index);
                }
                let first = self.life.hazards(size);
                decision.values[2] =
                    if schedule == Rule::HazardLimit { first.hazard } else { (-first.cumulative).exp() };
            }
            let at_most = stages.equals(self.pattern.max_stages) & Mask::of(given_stages.is_none());
            (decision.values[0], decision.values[1]) = (found.interval, stages);
            let (cost, status) =
                (solved.select(found.cost, f64::NAN), at_most.select(Status::AtLimit.number(), found.status));
            Some(Optimum { decision, cost, saving: stages.equals(1.0).select(0.0, saving(cost, single)), status })
        })
    }
}
