//! The best length of every stage, for any law: a survey finds the valleys, and Newton's method their floors.
//!
//! At the optimum, a schedule has the least cost − worth·length, where the worth of time is the cost rate less
//! what the unmaintainable mode costs at the end of the cycle (Dinkelbach).

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::model::Model;
use super::regular;
use super::stage::Stage;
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
        let is_carried = index > 0 && self.carry(index - 1) > 0.0;
        let at_start = if is_carried { self.local(index, start) } else { Default::default() };
        regular::derivatives(value, running, [at_start, self.local(index, end)], is_carried)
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
    /// Whether each schedule so far was the floor of the only valley that its number of stages has.
    is_regular: Cell<bool>,
}

impl<'a> Solver<'a> {
    pub fn new(model: &'a Model, limits: Limits) -> Self {
        // Weak maintenance leaves a unit failing about as fast as before, and it may then pay to do several at once.
        let is_strong = |pair: &[Stage]| {
            pair[0].age_factor * pair[1].hazard_scale * pair[1].time_scale
                < 0.9 * pair[0].hazard_scale * pair[0].time_scale
        };
        Self {
            model,
            limits,
            found: BTreeMap::new(),
            is_regular: Cell::new(model.is_regular() && model.stages.windows(2).all(is_strong)),
        }
    }

    fn bounds(&self, count: usize) -> Bounds {
        let stages = &self.model.stages[..count];
        let mut caps: Vec<f64> = stages.iter().map(|stage| stage.cap).collect();
        for index in (1..count).rev().filter(|&index| stages[index - 1].age_factor > 0.0) {
            let Stage { age_factor, age_reduction, .. } = stages[index - 1];
            caps[index - 1] = caps[index - 1].min((caps[index] - self.limits.low + age_reduction) / age_factor);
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
            start = self.model.stages[index].left(end);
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
    fn descend(&self, mut ends: Vec<f64>, worth: impl FnOnce() -> f64) -> Sketch {
        let (model, stages, bounds) = (self.model, ends.len(), self.bounds(ends.len()));
        if let Some(sketch) = self.is_regular.get().then(|| regular::descend(model, &bounds, &ends)).flatten() {
            return sketch;
        }
        self.is_regular.set(false);
        let mut worth = worth();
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
        if model.has_age_reduction {
            // Most ends then lie at a corner of the cost, where Newton's method is of no use.
            creep(&mut best, 30, 1e-10, |ends| self.rate(ends, &bounds));
            return best;
        } else if model.unmaintainable.is_some() {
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

    fn explore(&mut self, ends: Vec<f64>, worth: impl FnOnce(&Self) -> f64) -> f64 {
        let sketch = self.descend(ends, || worth(self));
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
            let ratio = self.explore(sketch.ends, |_| worth) / sketch.rate;
            bias = if bias == 0.0 { ratio } else { bias.min(ratio) };
        }
    }

    /// Tries one stage more and one fewer, for as long as that pays.
    fn explore_neighbours(&mut self, from: usize, stages: &RangeInclusive<usize>) {
        for direction in [1, -1] {
            let mut count = from;
            while let Some(next) = count.checked_add_signed(direction).filter(|next| stages.contains(next)) {
                if self.rate_with(next) >= self.found[&count].rate || interrupted() {
                    break;
                }
                count = next;
            }
            if count != from && self.is_regular.get() {
                return;
            }
        }
    }

    /// The least rate with this many stages, sought from the nearest number that is known.
    pub fn rate_with(&mut self, count: usize) -> f64 {
        let (&nearest, known) =
            self.found.iter().min_by_key(|(known, _)| known.abs_diff(count)).expect("the seed has been explored");
        if nearest == count {
            return known.rate;
        }
        // The last stage leaves no age to the next, so it is of its own kind. Further stages shrink as the others did.
        let (ends, inner) = (&known.ends, nearest.saturating_sub(2));
        let shrinking = (ends[inner] / ends[inner.saturating_sub(1)]).min(1.0);
        let end = |index: usize| match index + 1 == count {
            true => ends[nearest - 1] * shrinking.powi(count as i32 - nearest as i32),
            false => ends[index.min(inner)] * shrinking.powi(index.saturating_sub(inner) as i32),
        };
        let ends =
            (0..count).map(|index| Some(end(index)).filter(|end| end.is_finite()).unwrap_or(ends[inner])).collect();
        self.explore(ends, Self::leading_worth)
    }

    /// The best schedule for each number of stages that may be best, from even ones with these stages and lengths.
    pub fn solve(&mut self, seeds: &[(usize, f64)], stages: &RangeInclusive<usize>) -> Vec<Schedule> {
        for &(count, length) in seeds {
            let seed = vec![length; count];
            self.explore(self.model.spans(&seed).iter().map(|span| span.1).collect(), |solver| solver.worth(&seed));
            self.explore_neighbours(count, stages);
        }
        // With an unmaintainable mode, other numbers of stages have other worths.
        let factors: &[f64] = if self.model.unmaintainable.is_some() { &[1.0, 0.7, 1.4] } else { &[1.0] };
        for _ in 0..if self.is_regular.get() { 0 } else { 8 } {
            let (rate, worth) = (self.leader().rate, self.leading_worth());
            factors.iter().for_each(|factor| self.explore_survey(factor * worth, stages));
            self.explore_neighbours(self.leader().ends.len(), stages);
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

    /// The best schedule with a number of stages that has been explored.
    pub fn schedule(&self, count: usize) -> Schedule {
        Schedule { lengths: self.lengths(&self.found[&count].ends, &self.bounds(count)), rate: self.found[&count].rate }
    }

    pub fn is_regular(&self) -> bool {
        self.is_regular.get()
    }
}
