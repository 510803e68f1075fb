//! Closed forms for one two-parameter Weibull law with minimal repairs only (Nakagawa), for a row of assets.
//!
//! In units of the scale, a cycle of length L·s costs K + c·W·s^shape for any size s, where the pattern of the
//! schedule sets L and W. The best s is then explicit, and only N is left to choose.

use super::model::at_stage;
use super::{Options, Rule};
use crate::laws::{Law, Weibull};
use crate::numerics::lanes::{Flags, Mask, Real, Row};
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
    /// Whether that, or the factors of the maintenance before it, differ from those of the stage before.
    new_end: bool,
    new_factors: bool,
}

/// A fleet mostly shares its pattern, so its stages are kept from row to row.
#[derive(Default)]
pub struct Memory {
    pattern: Pattern<Row>,
    stages: Vec<Stage>,
    /// For each stage of this row: W if the cycle ends with it, and its ends if another follows and if none does.
    totals: Vec<[Row; 3]>,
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
            Stage { work, ln_work: work.ln(), ln_count, ln_end: end.ln(), new_end: end != before, new_factors }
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
        let kept = *at_stage(&self.age_factor, index);
        [*at_stage(&self.hazard_factor, index) * at_stage(&self.time_factor, index).powf(shape), kept.powf(shape), kept]
    }
}

/// The best number of stages of each lane. A score is shape·ln(cost rate), less a constant of the asset.
struct Choice {
    stages: Row,
    score: Row,
    work: Row,
    failures: Row,
    length: Row,
    /// Whether the closed form held for every number of stages.
    holds: Flags,
}

impl PowerLaw<Row> {
    fn choose(&self, schedule: Rule, shape: Row, given: Option<Row>, is_free: bool, memory: &mut Memory) -> Choice {
        in_lanes!(Row, {
            let (zero, one, rise) = (Row::of(0.0), Row::of(1.0), shape - 1.0);
            let mut best = Choice {
                stages: zero,
                score: Row::of(f64::INFINITY),
                work: one,
                failures: one,
                length: one,
                holds: Mask::of(true),
            };
            // `weight` multiplies the stage's failures, and `power` is its end to the power of the shape.
            let (mut weight, mut end, mut power, mut failures, mut length) = (one, zero, zero, zero, zero);
            let ([mut growth, mut carried, mut kept], mut stretch) = ([one, zero, zero], one);
            memory.totals.clear();
            let last = &memory.stages[memory.stages.len() - 1];
            let least_share = last.ln_work - last.ln_count;
            let can_stop = schedule == Rule::Sequential || (schedule == Rule::Periodic && is_free);
            let may_stop = can_stop && given.is_none() && self.pattern.only_wears();
            for (index, stage) in memory.stages.iter().enumerate() {
                if stage.new_factors {
                    [growth, carried, kept] = self.pattern.factors(index - 1, shape);
                }
                weight = weight * growth;
                let (count, before, mut start) = ((index + 1) as f64, carried * power, kept * end);
                match schedule {
                    Rule::Periodic if stage.new_end => power = (shape * stage.ln_end).exp(),
                    Rule::Periodic => {}
                    Rule::ReliabilityLimit => {
                        power = before + weight.recip();
                        end = power.powf(shape.recip());
                    }
                    Rule::HazardLimit => {
                        end = (-weight.ln() / rise).exp().max(start);
                        power = end.powf(shape);
                    }
                    // In the effective ages at the stages' ends, the cost splits into one term for each stage.
                    Rule::Sequential => {
                        if stage.new_factors {
                            let net = (growth * carried).complement();
                            (stretch, best.holds) =
                                ((kept.complement() / net).powf(rise.recip()), best.holds & net.above(0.0));
                        }
                        if let Some([_, onward, _]) = memory.totals.last_mut() {
                            (*onward, length) = (end * stretch, length + end * (stretch - 1.0));
                            start = kept * *onward;
                        }
                        end = (-weight.ln() / rise).exp();
                    }
                }
                length = if schedule == Rule::Periodic { Row::of(count) } else { length + (end - start) };
                failures = if schedule == Rule::Sequential { length } else { failures + weight * (power - before) };
                let ln_failures = failures.ln();
                let ln_length = match schedule {
                    Rule::Periodic => Row::of(stage.ln_count),
                    Rule::Sequential => ln_failures,
                    _ => length.ln(),
                };
                let score = rise * stage.ln_work + ln_failures - shape * ln_length;
                let better =
                    given.map_or(score.below(best.score - shape * LEAST_SAVING), |stages| stages.equals(count));
                (best.stages, best.score) = (better.select(count, best.stages), better.select(score, best.score));
                best.length = better.select(length, best.length);
                memory.totals.push([failures, end, end]);
                // Sequential: each stage adds less length than the last for the same work, so the score has one
                // valley. Periodic: the failures of a stage only rise, and its share of the work has a floor.
                let hope = match schedule {
                    Rule::Periodic => rise * (stage.ln_work - stage.ln_count - least_share).max(0.0),
                    _ => zero,
                };
                if may_stop && !(!(score - hope).above(best.score)).any() {
                    break;
                }
            }
            // The general model clamps factors beyond these.
            best.holds =
                best.holds & failures.is_finite() & weight.above(1e-100) & weight.below(1e100) & best.stages.above(0.0);
            let chosen = |lane: usize| (best.stages.0[lane] as usize).saturating_sub(1);
            best.work = Row::from_fn(|lane| memory.stages[chosen(lane)].work.0[lane]);
            best.failures = Row::from_fn(|lane| memory.totals[chosen(lane)][0].0[lane]);
            best
        })
    }

    /// The best size of a cycle as a time, and its cost rate.
    #[inline(always)]
    fn free(&self, life: &Weibull<Row>, work: Row, failures: Row, length: Row) -> (Row, Row) {
        let repairs = work / (life.shape - 1.0);
        let size = self.life.inverse_cumulative_hazard(repairs / (self.repair_cost * failures));
        (size, repairs * life.shape / (length * size))
    }

    /// The best interval within the limits for one number of stages, unless it can beat `to_beat` in no lane.
    fn periodic(
        &self,
        life: &Weibull<Row>,
        limits: &Limits<Row>,
        index: usize,
        memory: &Memory,
        to_beat: Row,
    ) -> Option<Found<Row, Row>> {
        in_lanes!(Row, {
            let (work, failures, count) =
                (memory.stages[index].work, memory.totals[index][0], Row::of((index + 1) as f64));
            let (minimum, least) = self.free(life, work, failures, count);
            if !least.below(to_beat).any() {
                return None;
            }
            let rate = |t: Row| {
                in_lanes!(Row, (work + self.repair_cost * failures * self.life.cumulative_hazard(t)) / (count * t))
            };
            let mut cheapest = Cheapest::new();
            cheapest.candidate(limits, minimum, least, &rate);
            Some(cheapest.finish(limits, &rate))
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
            let (Law::Weibull(life), schedule, infinite) = (&self.life, options.schedule, Row::of(f64::INFINITY))
            else {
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
            let choice = self.choose(schedule, life.shape, given_stages, is_free, memory);
            let (size, cost) = self.free(life, choice.work, choice.failures, choice.length);
            let (mut stages, mut found) =
                (choice.stages, Found { interval: size, cost, status: Row::of(Status::Optimal.number()) });
            let (mut solved, mut decision) = (applies & choice.holds & size.is_finite(), Decision::of([]));
            let single = self.periodic(life, &limits, 0, memory, infinite)?.cost;

            if schedule == Rule::Periodic {
                // Each number of stages rounds in its own way, so all that might win are tried.
                let is_bound = !(size.above(limits.low) & size.below(limits.high)) | Mask::of(limits.step.is_some());
                found.cost = is_bound.select(infinite, cost);
                for index in (0..memory.totals.len()).take_while(|_| is_bound.any()) {
                    let allowed = given_stages.map_or(is_bound, |given| is_bound & given.equals((index + 1) as f64));
                    let to_beat = allowed.select(found.cost * (1.0 - LEAST_SAVING), 0.0);
                    let Some(trial) = self.periodic(life, &limits, index, memory, to_beat) else { continue };
                    let better = trial.cost.below(to_beat);
                    (stages, found.interval) =
                        (better.select((index + 1) as f64, stages), better.select(trial.interval, found.interval));
                    (found.cost, found.status) =
                        (better.select(trial.cost, found.cost), better.select(trial.status, found.status));
                }
                solved = solved & found.cost.is_finite();
            } else {
                let mut start = Row::of(0.0);
                for (index, &[_, onward, last]) in
                    memory.totals.iter().enumerate().take_while(|(index, _)| stages.above(*index as f64).any())
                {
                    let (end, exists) =
                        (stages.equals((index + 1) as f64).select(last, onward), stages.above(index as f64));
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
