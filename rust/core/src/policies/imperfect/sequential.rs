//! The best length of every stage, for any law: a survey finds the valleys, and Newton's method their floors.
//!
//! At the optimum, a schedule has the least cost − worth·length, where the worth of time is the cost rate less
//! what the unmaintainable mode costs at the end of the cycle (Dinkelbach).

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::model::Model;
use super::survey::{Sketch, survey};
use crate::numerics::chain::{Bounds, Chain, Derivatives, minimise};
use crate::numerics::solve::{crossing, minimum};
use crate::policies::limits::Limits;
use crate::policies::staged::is_close;
use crate::policies::sums::priced;
use crate::work::interrupted;

/// How far the survey's rates may be off, beyond the bias that they share.
const SURVEY_ERROR: f64 = 0.004;

#[derive(Clone)]
pub struct Schedule {
    pub lengths: Vec<f64>,
    pub rate: f64,
}

struct Priced<'a> {
    model: &'a Model,
    stages: usize,
    worth: f64,
}

impl Priced<'_> {
    /// The hazard of a major failure and the net cost per unit of time at an age, each with its slope.
    fn local(&self, index: usize, age: f64) -> [(f64, f64); 2] {
        let (stage, major_cost) = (&self.model.stages[index], self.model.major_cost(index, index + 1 == self.stages));
        let at = |age: f64| {
            let hazard = stage.hazard(age);
            [priced(stage.major_fraction.at(age), hazard), priced(stage.price(age, major_cost), hazard) - self.worth]
        };
        let nudge = if age > 0.0 { 1e-6 * age } else { 1e-6 * stage.inverse_cumulative_hazard(0.5) };
        let (here, beyond) = (at(age), at(age + nudge));
        [0, 1].map(|i| (here[i], (beyond[i] - here[i]) / nudge))
    }
}

impl Chain for Priced<'_> {
    fn carry(&self, stage: usize) -> f64 {
        self.model.stages[stage].age_factor
    }

    fn value(&self, stage: usize, start: f64, end: f64) -> f64 {
        let passage = self.model.stages[stage].passage(start, end);
        passage.repairs + passage.failed * self.model.major_cost(stage, stage + 1 == self.stages)
            - self.worth * passage.length
    }

    fn derivatives(&self, index: usize, start: f64, end: f64, value: f64) -> Derivatives {
        let stage = &self.model.stages[index];
        let running = if stage.can_end_early() {
            (stage.major_cumulative_hazard(start) - stage.major_cumulative_hazard(end)).exp()
        } else {
            1.0
        };
        let [(ending, _), (net, net_slope)] = self.local(index, end);
        let (w, ww) = (running * net, running * (net_slope - ending * net));
        if index == 0 || self.carry(index - 1) == 0.0 {
            return Derivatives { w, ww, ..Derivatives::default() };
        }
        let [(ending, ending_slope), (net, net_slope)] = self.local(index, start);
        let v = ending * value - net;
        Derivatives { v, w, vv: ending_slope * value + ending * v - net_slope, vw: ending * w, ww }
    }

    fn stride(&self, stage: usize, _: f64, end: f64) -> f64 {
        if end > 0.0 { 0.5 * end } else { 0.1 * self.model.stages[stage].inverse_cumulative_hazard(0.5) }
    }
}

/// Improves one end at a time, until a round gains less than the share `enough`. It is slow, but needs neither a
/// smooth cost nor a sum over stages.
fn creep(sketch: &mut Sketch, rounds: usize, enough: f64, rate: impl Fn(&[f64]) -> f64) {
    for _ in 0..rounds {
        let before = Sketch { ends: sketch.ends.clone(), ..*sketch };
        for index in (0..sketch.ends.len()).take_while(|_| !interrupted()) {
            let (mut trial, end) = (sketch.ends.clone(), sketch.ends[index]);
            let rate = |end: f64| {
                trial[index] = end;
                rate(&trial)
            };
            (sketch.ends[index], sketch.rate) = minimum(rate, 0.7 * end, (end, sketch.rate), 1.4 * end);
        }
        if sketch.rate >= before.rate * (1.0 - enough) {
            return;
        }
        // Single steps only zigzag along a valley, so their sum is followed further.
        let onward = |times: f64| -> Vec<f64> {
            before.ends.iter().zip(&sketch.ends).map(|(from, to)| from + times * (to - from)).collect()
        };
        let (times, lowest) = minimum(|times| rate(&onward(times)), 0.5, (1.0, sketch.rate), 10.0);
        if lowest < sketch.rate {
            *sketch = Sketch { ends: onward(times), rate: lowest };
        }
    }
}

pub struct Solver<'a> {
    model: &'a Model,
    limits: Limits,
    /// The best schedule so far for each number of stages, as its rate and its ends.
    found: BTreeMap<usize, Sketch>,
}

impl<'a> Solver<'a> {
    pub fn new(model: &'a Model, limits: Limits) -> Self {
        Self { model, limits, found: BTreeMap::new() }
    }

    fn bounds(&self, count: usize) -> Bounds {
        let stages = &self.model.stages[..count];
        let mut caps: Vec<f64> = stages.iter().map(|stage| stage.cap).collect();
        for index in (1..count).rev().filter(|&index| stages[index - 1].age_factor > 0.0) {
            caps[index - 1] = caps[index - 1].min((caps[index] - self.limits.low) / stages[index - 1].age_factor);
        }
        Bounds { shortest: self.limits.low, longest: self.limits.high, caps }
    }

    /// The lengths of the feasible schedule nearest to these ends.
    fn lengths(&self, ends: &[f64], bounds: &Bounds) -> Vec<f64> {
        let mut start = 0.0;
        let length = |(index, &end): (usize, &f64)| {
            let end = bounds.clamp(index, start, end);
            let length =
                if end <= start + bounds.shortest { bounds.shortest } else { (end - start).min(bounds.longest) };
            start = self.model.stages[index].age_factor * end;
            length
        };
        let mut lengths: Vec<f64> = ends.iter().enumerate().map(length).collect();
        let least = bounds.shortest * ends.len() as f64;
        let squeeze = (self.model.calendar_cap() - least).max(0.0) / (lengths.iter().sum::<f64>() - least);
        if squeeze < 1.0 {
            lengths.iter_mut().for_each(|length| *length = bounds.shortest + squeeze * (*length - bounds.shortest));
        }
        lengths
    }

    fn rate(&self, ends: &[f64], bounds: &Bounds) -> f64 {
        self.model.closing_rate(&self.model.walk(&self.lengths(ends, bounds)))
    }

    /// The worth of time at which a schedule would be optimal if it were.
    pub fn worth(&self, lengths: &[f64]) -> f64 {
        let cycle = self.model.walk(lengths);
        let rate = self.model.closing_rate(&cycle);
        (rate - self.model.unmaintainable.as_ref().map_or(0.0, |mode| mode.marginal_cost(cycle.elapsed.mean)))
            .max(0.05 * rate)
    }

    /// Takes a schedule to the floor of its valley.
    fn descend(&self, mut ends: Vec<f64>, mut worth: f64) -> Sketch {
        let (model, stages, bounds) = (self.model, ends.len(), self.bounds(ends.len()));
        let mut best = Sketch { rate: self.rate(&ends, &bounds), ends: ends.clone() };
        let mut settled = false;
        // By how much a trial worth exceeds the one that its best schedule implies.
        let mut excess = |worth: f64| {
            let converged = minimise(&Priced { model, stages, worth }, &bounds, &mut ends);
            let lengths = self.lengths(&ends, &bounds);
            let cycle = model.walk(&lengths);
            let rate = model.closing_rate(&cycle);
            let excess = match &model.unmaintainable {
                Some(mode) if cycle.planned >= mode.cap * (1.0 - 1e-12) => {
                    let spans = ends.iter().zip(&model.stages).map(|(end, stage)| end * (1.0 - stage.age_factor));
                    let wanted = spans.sum::<f64>() + ends[stages - 1] * model.stages[stages - 1].age_factor;
                    (worth + mode.marginal_cost(cycle.elapsed.mean) - rate).max(worth * (wanted / mode.cap - 1.0))
                }
                mode => worth + mode.as_ref().map_or(0.0, |mode| mode.marginal_cost(cycle.elapsed.mean)) - rate,
            };
            let done = excess.abs() <= 1e-8 * worth;
            if rate < best.rate || (done && rate <= best.rate * (1.0 + 1e-13)) {
                (best, settled) = (Sketch { rate, ends: ends.clone() }, done && converged);
            }
            if done { 0.0 } else { excess }
        };
        if model.unmaintainable.is_some() {
            crossing(excess, 0.0, worth, f64::INFINITY);
        } else {
            for _ in 0..60 {
                match excess(worth) {
                    0.0 => break,
                    step if step.is_finite() => worth -= step,
                    _ => worth *= 2.0,
                }
            }
        }
        if !settled && best.rate.is_finite() {
            creep(&mut best, 6, 1e-11, |ends| self.rate(ends, &bounds));
        }
        best
    }

    /// Tries ever lower ceilings on the ends. Three moments can miss a rare, long stage, and so plan no end to it.
    fn shorten(&self, sketch: &mut Sketch, rate: impl Fn(&[f64]) -> f64) {
        let ends = sketch.ends.clone();
        let latest = ends.iter().copied().fold(0.0, f64::max).min(self.model.stages[0].reach(0.0));
        for power in (1..16).take_while(|_| !interrupted()) {
            let ends: Vec<f64> = ends.iter().map(|end| end.min(latest * 0.75f64.powi(power))).collect();
            let rate = rate(&ends);
            if rate < sketch.rate {
                *sketch = Sketch { ends, rate };
            }
        }
    }

    fn explore(&mut self, ends: Vec<f64>, worth: f64) -> f64 {
        let sketch = self.descend(ends, worth);
        let (stages, rate) = (sketch.ends.len(), sketch.rate);
        if self.found.get(&stages).is_none_or(|known| rate < known.rate) {
            self.found.insert(stages, sketch);
        }
        rate
    }

    fn leader(&self) -> &Sketch {
        self.found.values().min_by(|a, b| a.rate.total_cmp(&b.rate)).expect("the seed has been explored")
    }

    fn leading_worth(&self) -> f64 {
        let ends = &self.leader().ends;
        self.worth(&self.lengths(ends, &self.bounds(ends.len())))
    }

    /// Explores the numbers of stages that a survey at this worth cannot rule out.
    fn explore_survey(&mut self, worth: f64, stages: &RangeInclusive<usize>) {
        let mut sketches = survey(self.model, self.limits, worth, *stages.start());
        sketches.retain(|sketch| stages.contains(&sketch.ends.len()) && sketch.rate.is_finite());
        sketches.sort_by(|a, b| a.rate.total_cmp(&b.rate));
        let mut bias = 0.0f64;
        for sketch in sketches.into_iter().take_while(|_| !interrupted()) {
            if sketch.rate * bias * (1.0 - SURVEY_ERROR) > self.leader().rate {
                break;
            }
            let ratio = self.explore(sketch.ends, worth) / sketch.rate;
            bias = if bias == 0.0 { ratio } else { bias.min(ratio) };
        }
    }

    /// Tries one stage more and one fewer than the leader has, for as long as that pays.
    fn explore_neighbours(&mut self, stages: &RangeInclusive<usize>) {
        loop {
            let (ends, worth) = (self.leader().ends.clone(), self.leading_worth());
            let untried = |count: &usize| stages.contains(count) && !self.found.contains_key(count);
            let Some(count) = [ends.len() - 1, ends.len() + 1].into_iter().find(untried) else { return };
            self.explore((0..count).map(|index| ends[index.min(ends.len() - 1)]).collect(), worth);
        }
    }

    /// The best schedule for each number of stages that may be best. `seed` has finite lengths.
    pub fn solve(mut self, seed: &[f64], stages: &RangeInclusive<usize>) -> Vec<Schedule> {
        self.explore(self.model.spans(seed).iter().map(|span| span.1).collect(), self.worth(seed));
        self.explore_neighbours(stages);
        // With an unmaintainable mode, other numbers of stages have other worths.
        let factors: &[f64] = if self.model.unmaintainable.is_some() { &[1.0, 0.7, 1.4] } else { &[1.0] };
        for _ in 0..8 {
            let (rate, worth) = (self.leader().rate, self.leading_worth());
            factors.iter().for_each(|factor| self.explore_survey(factor * worth, stages));
            self.explore_neighbours(stages);
            if self.leader().rate > 0.9999 * rate {
                break;
            }
        }
        let exact = |ends: &[f64]| self.model.rate(&self.lengths(ends, &self.bounds(ends.len())));
        let Sketch { rate: least, ends } = self.leader();
        let error = if self.model.has_random_calendar() { (exact(ends) - least).abs() } else { 0.0 };
        let close = least * (1.0 + 5e-4) + error;
        let finish = |mut sketch: Sketch| {
            let bounds = self.bounds(sketch.ends.len());
            // The worth of time then differs a little from stage to stage, which Newton's method left out.
            if self.model.has_random_calendar() && sketch.rate <= close {
                creep(&mut sketch, 40, 1e-11, |ends| self.rate(ends, &bounds));
                let approximate = std::mem::replace(&mut sketch.rate, exact(&sketch.ends));
                if !is_close(approximate, sketch.rate) {
                    self.shorten(&mut sketch, exact);
                    creep(&mut sketch, 10, 1e-6, exact);
                }
            }
            Schedule { lengths: self.lengths(&sketch.ends, &bounds), rate: sketch.rate }
        };
        self.found.values().map(|sketch| finish(Sketch { ends: sketch.ends.clone(), ..*sketch })).collect()
    }

    /// The best schedule with this many stages, from an even one.
    pub fn solve_for(&self, stages: usize, length: f64) -> Schedule {
        let seed = vec![length; stages];
        let sketch = self.descend(self.model.spans(&seed).iter().map(|span| span.1).collect(), self.worth(&seed));
        Schedule { lengths: self.lengths(&sketch.ends, &self.bounds(stages)), rate: sketch.rate }
    }
}
