//! Closed forms for one two-parameter Weibull law with minimal repairs only (Nakagawa), for a row of assets.
//!
//! In units of the scale, a cycle of length L·s costs K + c·W·s^shape for any size s, where the pattern of the
//! schedule sets L and W. The best s is then explicit, and only N is left to choose.

use super::model::at_stage;
use super::{Options, Rule};
use crate::laws::{Law, Weibull};
use crate::numerics::lanes::{Mask, Real, Row};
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
    /// By how much ln(K/N) exceeds that of the most stages, if it does.
    excess_share: Row,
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
            let (ln_work, ln_end, excess_share) = (work.ln(), end.ln(), Row::default());
            Stage { work, ln_work, ln_count, excess_share, ln_end, new_end: end != before, new_factors }
        };
        let mut stages: Vec<Stage> = (0..self.max_stages as usize).map(stage).collect();
        let least = stages.last().map_or(Row::default(), |last| last.ln_work - last.ln_count);
        stages.iter_mut().for_each(|stage| stage.excess_share = (stage.ln_work - stage.ln_count - least).max(0.0));
        stages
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

/// A walk through the stages, and the best number of them in each lane. A score is shape·ln(cost rate), less a
/// constant of the asset.
#[derive(Default)]
struct Choice {
    shape: Row,
    /// What multiplies the stage's failures, its end, that to the power of the shape, and two sums up to there.
    weight: Row,
    end: Row,
    power: Row,
    failures: Row,
    length: Row,
    /// Those of [`Pattern::factors`], and by how much the end of a stage is later if another follows.
    factors: [Row; 3],
    stretch: Row,
    stages: Row,
    best_score: Row,
    best_length: Row,
    /// The least of the numbers that must be positive for the closed form to hold.
    margin: Row,
}

impl Choice {
    /// Takes in one more stage, and says whether its score is worse than the best in all lanes, whatever later ones save.
    /// As a call of its own, this stays SIMD code.
    #[inline(never)]
    fn advance(&mut self, schedule: Rule, given: Option<&Row>, stage: &Stage, totals: &mut Vec<[Row; 3]>) -> bool {
        in_lanes!(Row, {
            let (count, shape, rise) = ((totals.len() + 1) as f64, self.shape, self.shape - 1.0);
            let [growth, carried, kept] = self.factors;
            self.weight = self.weight * growth;
            let (score, hope) = if schedule == Rule::Periodic {
                let before = carried * self.power;
                if stage.new_end {
                    self.power = (shape * stage.ln_end).exp();
                }
                (self.failures, self.length) = (self.failures + self.weight * (self.power - before), Row::of(count));
                // The failures of a stage only rise, and its share of the work has a floor.
                (self.failures.ln() - shape * stage.ln_count, rise * stage.excess_share)
            } else if schedule == Rule::Sequential {
                // In the effective ages at the stages' ends, the cost splits into one term for each stage.
                let onward = self.end * self.stretch;
                if let Some(before) = totals.last_mut() {
                    before[1] = onward;
                }
                let (later, end) = (onward - self.end, (-self.weight.ln() / rise).exp());
                (self.length, self.end) = (self.length + later + (end - kept * onward), end);
                self.failures = self.length;
                // Each stage adds less length than the last for the same work, so the score has one valley.
                (-rise * self.length.ln(), Row::of(0.0))
            } else {
                let (before, start) = (carried * self.power, kept * self.end);
                if schedule == Rule::ReliabilityLimit {
                    self.power = before + self.weight.recip();
                    self.end = self.power.powf(shape.recip());
                } else {
                    self.end = (-self.weight.ln() / rise).exp().max(start);
                    self.power = self.end.powf(shape);
                }
                self.length = self.length + (self.end - start);
                self.failures = self.failures + self.weight * (self.power - before);
                (self.failures.ln() - shape * self.length.ln(), rise * stage.excess_share)
            };
            let score = rise * stage.ln_work + score;
            let better = match given {
                Some(stages) => stages.equals(count),
                None => score.below(self.best_score - shape * LEAST_SAVING),
            };
            self.stages = better.select(count, self.stages);
            self.best_score = better.select(score, self.best_score);
            self.best_length = better.select(self.length, self.best_length);
            totals.push([self.failures, self.end, self.end]);
            (score - hope).above(self.best_score).all()
        })
    }
}

impl PowerLaw<Row> {
    /// The best stages, with their work, failures and length. They are NaN where the closed form does not hold.
    fn choose(&self, schedule: Rule, shape: Row, given: Option<Row>, is_free: bool, memory: &mut Memory) -> [Row; 4] {
        let (zero, one, best_score) = (Row::of(0.0), Row::of(1.0), Row::of(f64::INFINITY));
        let mut walk = Choice {
            shape,
            weight: one,
            factors: [one, zero, zero],
            stretch: one,
            best_score,
            margin: one,
            ..Default::default()
        };
        // Under a limit of reliability, each stage has the failures of the first, in less time than the one before.
        let can_stop = schedule != Rule::HazardLimit && (schedule != Rule::Periodic || is_free);
        let may_stop = can_stop && given.is_none() && self.pattern.only_wears();
        memory.totals.clear();
        for (index, stage) in memory.stages.iter().enumerate() {
            if stage.new_factors {
                walk.factors = self.pattern.factors(index - 1, shape);
            }
            if stage.new_factors && schedule == Rule::Sequential {
                let [growth, carried, kept] = walk.factors;
                let net = (growth * carried).complement();
                (walk.stretch, walk.margin) =
                    ((kept.complement() / net).powf((shape - 1.0).recip()), walk.margin.min(net));
            }
            if walk.advance(schedule, given.as_ref(), stage, &mut memory.totals) && may_stop {
                break;
            }
        }
        // The general model clamps factors beyond these.
        let in_range = walk.failures.is_finite() & walk.weight.above(1e-100) & walk.weight.below(1e100);
        let holds = in_range & walk.margin.above(0.0) & walk.stages.above(0.0);
        let chosen = |lane: usize| (walk.stages.0[lane] as usize).saturating_sub(1);
        let work = Row::from_fn(|lane| memory.stages[chosen(lane)].work.0[lane]);
        let failures = Row::from_fn(|lane| memory.totals[chosen(lane)][0].0[lane]);
        [walk.stages, holds.select(work, f64::NAN), failures, walk.best_length]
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
            let [mut stages, work, failures, length] = self.choose(schedule, life.shape, given_stages, is_free, memory);
            let (size, cost) = self.free(life, work, failures, length);
            let mut found = Found { interval: size, cost, status: Row::of(Status::Optimal.number()) };
            let (mut solved, mut decision) = (applies & size.is_finite(), Decision::of([]));
            let single = self.periodic(life, &limits, 0, memory, infinite)?.cost;

            if schedule == Rule::Periodic {
                // Each number of stages rounds in its own way, so all that might win are tried.
                let is_bound = size.at_most(limits.low) | size.at_least(limits.high) | Mask::of(limits.step.is_some());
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
