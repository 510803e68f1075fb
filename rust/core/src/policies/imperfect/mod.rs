//! Imperfect maintenance: a cycle of stages, each of which leaves the unit somewhat worse than new.

mod model;
mod power_law;
mod regular;
mod rows;
mod rules;
mod sequential;
mod stage;
mod stepped;
mod survey;
mod unmaintainable;

use rand::RngExt;
use rand_distr::Exp1;

use super::constrain::Found;
use super::limits::{Constraints, Limits};
use super::simulation::{next_failure, repairs_between};
use super::staged::{Allowed, Best, best_stages, is_better, periodic};
use super::sums::priced;
use super::{Cycle, Decision, Given, LEAST_SAVING, Optimum, Policy, Status, saving};
use crate::laws::Random;
use crate::work::interrupted;
use crate::{Outcome, arguments, choices};
use model::Model;
pub use power_law::PowerLaw;
use rules::{ByLevel, Gauge, Periodic};
use sequential::{Schedule, Solver};

pub struct ImperfectMaintenance(Model);

choices! {
    pub enum Rule {
        Periodic = "periodic",
        Sequential = "sequential",
        HazardLimit = "hazard_limit",
        ReliabilityLimit = "reliability_limit",
    }
}

arguments! {
    pub struct Options<R> {
        constraints: Constraints<R>,
        schedule: Rule,
    }
}

fn lengths(decision: &Decision) -> Vec<f64> {
    let [interval, stages, _] = decision.values;
    if decision.intervals.is_empty() { vec![interval; stages as usize] } else { decision.intervals.clone() }
}

impl ImperfectMaintenance {
    fn optimum(
        &self,
        limits: Limits,
        allowed: Allowed,
        lengths: Vec<f64>,
        level: f64,
        single: f64,
    ) -> Outcome<Optimum> {
        let cost = self.0.rate(&lengths);
        let status = if self.0.reaches_a_cap(&lengths) { Status::AtLimit } else { limits.status_of(&lengths) };
        let stages = lengths.len();
        let decision = Decision { values: [f64::NAN, stages as f64, level], intervals: lengths };
        let saving = if stages == 1 { 0.0 } else { saving(cost, single) };
        Ok(Optimum { decision, cost, saving, status: allowed.status(stages, status) })
    }

    fn single_stage(&self, limits: Limits) -> f64 {
        best_stages(&Periodic(&self.0), limits, 1..=1).single
    }

    fn by_level(&self, limits: Limits, allowed: Allowed, gauge: Gauge, level: Option<f64>) -> Outcome<Optimum> {
        let given = level.map(|level| if gauge == Gauge::Hazard { level } else { level.ln().abs() });
        let rule = ByLevel { model: &self.0, gauge, limits, given };
        let typical = self.0.stages[0].inverse_cumulative_hazard(0.5);
        let first_lengths = if given.is_some() { Limits::at(typical) } else { Limits::NONE };
        let Best { stages, found: Found { interval: first, .. }, .. } =
            best_stages(&rule, first_lengths, allowed.range());
        let lengths: Vec<f64> = rule.stages(first).take(stages).map(|(length, _)| length).collect();
        if self.0.rate(&lengths) == f64::INFINITY && given.is_some() {
            return Err("no stage can run under this level, or none ever reaches it. Give another, or leave it out");
        }
        let found = if gauge == Gauge::Hazard { rule.level(first) } else { (-rule.level(first)).exp() };
        self.optimum(limits, allowed, lengths, level.unwrap_or(found), self.single_stage(limits))
    }

    /// Lets each stage run on without a plan where a plan saves nothing.
    fn unplanned(&self, mut best: Schedule) -> Schedule {
        let (ceiling, spans) = (best.rate * (1.0 + LEAST_SAVING), self.0.spans(&best.lengths));
        for index in (0..best.lengths.len()).rev().filter(|&index| self.0.stages[index].cap == f64::INFINITY) {
            // Under a rising hazard, a plan saves something unless hardly a unit lives to see it.
            let (stage, (start, end)) = (&self.0.stages[index], spans[index]);
            if !stage.can_end_early()
                || (self.0.is_regular()
                    && stage.major_cumulative_hazard(end) - stage.major_cumulative_hazard(start) < 5.0)
            {
                continue;
            }
            let mut lengths = best.lengths.clone();
            lengths[index] = f64::INFINITY;
            if self.0.rate(&lengths) <= ceiling {
                best.lengths = lengths;
            }
        }
        best
    }

    fn sequential(&self, limits: Limits, even_limits: Limits, allowed: Allowed) -> Outcome<Optimum> {
        let (model, stages) = (&self.0, allowed.range());
        let Best { stages: count, found: even, single, mut valleys } =
            best_stages(&Periodic(model), even_limits, stages.clone());
        let mut best = Schedule { lengths: vec![even.interval; count], rate: even.cost };
        let mut keep = |mut other: Schedule| {
            if model.has_random_calendar() {
                other.rate = model.rate(&other.lengths);
            }
            if is_better((other.lengths.len(), other.rate), (best.lengths.len(), best.rate)) {
                best = other;
            }
            best.rate
        };
        // A stage without end may come after any others.
        if limits.high == f64::INFINITY && model.calendar_cap() == f64::INFINITY {
            for count in stages.clone().filter(|count| {
                model.stages[count - 1].cap == f64::INFINITY && !model.stages[count - 1].can_end_early()
            }) {
                let stage = &model.stages[count - 1];
                if priced(
                    stage.repair_cost.at(f64::INFINITY),
                    stage.hazard_scale * stage.time_scale * stage.law.last_hazard(),
                ) < even.cost
                {
                    let lengths = [vec![limits.low; count - 1], vec![f64::INFINITY]].concat();
                    keep(Schedule { rate: model.rate(&lengths), lengths });
                }
            }
        }
        if even.cost > 0.0 && even.cost.is_finite() {
            let length = if even.interval.is_finite() {
                even.interval
            } else {
                model.stages[0].inverse_cumulative_hazard(3.0).max(limits.low)
            };
            let mut solver = Solver::new(model, Limits { step: None, ..limits });
            if valleys.is_empty() {
                valleys.push((count, length));
            }
            let mut found = solver.solve(&valleys, &stages);
            found.sort_by(|a, b| a.rate.total_cmp(&b.rate));
            if let Some(step) = limits.step {
                // A free schedule bounds the cost of any on the step with as many stages.
                let mut open: Vec<usize> = found.iter().rev().map(|schedule| schedule.lengths.len()).collect();
                let (mut seen, mut to_beat) = (open.clone(), even.cost);
                while let Some(count) = open.pop().filter(|_| !interrupted()) {
                    let is_promising = solver.rate_with(count) < to_beat;
                    if is_promising {
                        let known = found.iter().find(|schedule| schedule.lengths.len() == count).cloned();
                        to_beat = keep(stepped::on_step(
                            model,
                            &known.unwrap_or_else(|| solver.schedule(count)),
                            to_beat,
                            limits,
                            step,
                        ));
                    }
                    let next = [count - 1, count + 1]
                        .map(|next| Some(next).filter(|next| stages.contains(next) && !seen.contains(next)));
                    for next in next.into_iter().flatten().filter(|_| is_promising || !solver.is_regular()) {
                        open.insert(0, next);
                        seen.push(next);
                    }
                }
            } else {
                found.into_iter().for_each(|schedule| _ = keep(schedule));
            }
        }
        let best = if limits.high == f64::INFINITY && model.calendar_cap() == f64::INFINITY {
            self.unplanned(best)
        } else {
            best
        };
        self.optimum(limits, allowed, best.lengths, f64::NAN, single)
    }
}

impl Policy for ImperfectMaintenance {
    const DECISIONS: &'static [&'static str] = &["interval", "stages", "level"];

    type Arguments = model::Arguments;
    type Options = Options;

    fn new(arguments: Self::Arguments) -> Outcome<Self> {
        Model::new(arguments).map(Self)
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        Ok(self.0.rate(&lengths(decision)))
    }

    fn optimize(&self, [interval, stages, level]: Given, options: &Options) -> Outcome<Optimum> {
        let (law, allowed) = (&self.0.stages[0].law, Allowed { given: stages, most: Some(self.0.stages.len() as f64) });
        // Unlike an interval, a length may be 0.
        let (even, each) =
            (Limits::of(&options.constraints, interval, law), Limits::from_zero(&options.constraints, None, law));
        match options.schedule {
            Rule::Periodic => Ok(periodic(&Periodic(&self.0), even?, allowed)),
            Rule::Sequential => self.sequential(each?, even?, allowed),
            Rule::HazardLimit => self.by_level(each?, allowed, Gauge::Hazard, level),
            Rule::ReliabilityLimit => self.by_level(each?, allowed, Gauge::CumulativeHazard, level),
        }
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let (model, lengths) = (&self.0, lengths(decision));
        let (mut cycle, mut start) = (Cycle { cost: model.replacement_cost, length: 0.0 }, 0.0);
        for (index, (stage, planned)) in model.stages.iter().zip(&lengths).enumerate() {
            let (mut time, is_last, ageless) = (0.0, index + 1 == lengths.len(), stage.is_ageless(start));
            cycle.length += loop {
                time = if ageless {
                    time + random.sample::<f64, _>(Exp1) / stage.hazard(start)
                } else {
                    let age = stage.time_scale * (start + time);
                    next_failure(&*stage.law, age, stage.hazard_scale, random) / stage.time_scale - start
                };
                if time >= *planned {
                    break *planned;
                }
                if random.random::<f64>() < stage.major_fraction.at(start + time) {
                    cycle.cost += model.major_cost(index, is_last);
                    break time.max(0.0);
                }
                cycle.cost += stage.repair_cost.at(start + time);
            };
            cycle.cost += if is_last { 0.0 } else { stage.maintenance_cost };
            start = stage.left(start + planned);
        }
        if let Some(mode) = &model.unmaintainable {
            cycle.cost += mode.repair_cost * repairs_between(&*mode.law, 0.0, cycle.length, 1.0, random);
        }
        cycle
    }

    fn events(&self, decision: &Decision) -> f64 {
        let (model, lengths) = (&self.0, lengths(decision));
        let failures = |(stage, (start, end)): (&stage::Stage, (f64, f64))| {
            let unchecked = stage.cumulative_hazard(end.min(stage.reach(start))) - stage.cumulative_hazard(start);
            if end == f64::INFINITY && stage.is_endless(start) {
                return f64::INFINITY;
            }
            1.0 + unchecked.min(1.0 / stage.major_fraction.constant().unwrap_or(0.0))
        };
        let others = model
            .unmaintainable
            .as_ref()
            .map_or(0.0, |mode| mode.law.cumulative_hazard(model.walk(&lengths).elapsed.mean));
        others + model.stages.iter().zip(model.spans(&lengths)).map(failures).sum::<f64>()
    }
}
