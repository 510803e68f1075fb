//! Closed forms for one two-parameter Weibull law with minimal repairs only (Nakagawa), across SIMD lanes.
//!
//! In units of the scale, a cycle of length L·s costs K + c·W·s^shape for any size s, where the pattern of the
//! schedule sets L and W. The best s is then explicit, and only N is left to choose.

use std::ops::Range;

use super::model::at_stage;
use crate::broadcast::{Asset, Broadcast, LANES};
use crate::laws::Law;
use crate::numerics::simd::{exp, ln, polynomial};
use crate::policies::limits::Limits;
use crate::policies::{Optima, Status};
use crate::vectorised;

/// A periodic schedule of a steeper law takes the general route.
const STEEPEST: f64 = 100.0;
/// eˣ to 1e-15 for |x| ≤ 0.05.
const EXP_SERIES: [f64; 8] = [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0];

const PATTERN: [&str; 6] =
    ["hazard_factor", "time_factor", "age_factor", "maintenance_cost", "replacement_cost", "major_fraction"];

pub fn applies(fleet: &Broadcast) -> bool {
    let others = ["stages", "unmaintainable", "major_fraction_ages", "repair_cost_ages"];
    matches!(fleet.choice("schedule"), Some("periodic" | "sequential"))
        && Limits::absent(fleet)
        && !others.iter().any(|name| fleet.has(name))
        && fleet.law_columns("life").len() == 1
        && fleet.columns("repair_cost").len() == 1
}

/// What a stage is like, whatever the law.
struct Step {
    hazard_scale: f64,
    ln_time_scale: f64,
    age_factor: f64,
    /// The cost of the planned work, if the cycle ends with this stage.
    work: f64,
}

fn pattern(asset: &Asset) -> Option<Vec<Step>> {
    let [hazard, time, age, maintenance, replacement, major] = PATTERN.map(|name| asset.numbers(name));
    let (mut hazard_scale, mut ln_time_scale, mut work) = (1.0, 0.0, replacement[0]);
    let step = |index: usize| {
        let step = Step { hazard_scale, ln_time_scale, age_factor: *at_stage(&age, index), work };
        hazard_scale *= at_stage(&hazard, index);
        (ln_time_scale, work) = (ln_time_scale + at_stage(&time, index).ln(), work + at_stage(&maintenance, index));
        step
    };
    let steps: Vec<Step> = (0..asset.number("max_stages") as usize).map(step).collect();
    let tame = steps.iter().all(|step| (1e-100..1e100).contains(&step.hazard_scale));
    (tame && major.iter().all(|&fraction| fraction == 0.0)).then_some(steps)
}

/// The best cycle of each lane. A score is shape·ln(cost rate), less a constant of the asset.
struct Choice {
    stages: [f64; LANES],
    score: [f64; LANES],
    single_score: [f64; LANES],
    /// ln(K/W).
    ln_ratio: [f64; LANES],
}

impl Choice {
    fn new() -> Self {
        Self { stages: [0.0; LANES], score: [f64::INFINITY; LANES], single_score: [0.0; LANES], ln_ratio: [0.0; LANES] }
    }

    #[inline(always)]
    fn consider(&mut self, lane: usize, stages: f64, shape: f64, score: f64) {
        let better = score < self.score[lane] - crate::policies::LEAST_SAVING * shape;
        self.stages[lane] = if better { stages } else { self.stages[lane] };
        self.score[lane] = if better { score } else { self.score[lane] };
    }
}

vectorised! {
    fn choose_periodic(steps: &[Step], shapes: &[f64]) -> Choice {
        let (count, mut choice) = (shapes.len().min(LANES), Choice::new());
        // With an interval of 1: the failures so far, and those of a new unit by the age at the last stage's end.
        let (mut failures, mut at_end, mut carried) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
        let (mut ends, mut scores) = ([0.0; LANES], [0.0; LANES]);
        // ln(K/N) for each N so far.
        let (mut ln_works, mut ln_last_end) = (Vec::with_capacity(steps.len()), f64::NAN);
        let (mut age, mut ln_carry, mut carry) = (0.0f64, f64::NEG_INFINITY, f64::NAN);
        for (index, step) in steps.iter().enumerate() {
            if ln_carry != carry {
                carry = ln_carry;
                (0..count).for_each(|i| carried[i] = exp(shapes[i] * carry));
            }
            let (ln_end, stages) = ((age + 1.0).ln() + step.ln_time_scale, (index + 1) as f64);
            // The age at a stage's end soon settles, and then a short series gives its power from the last one.
            match ln_end - std::mem::replace(&mut ln_last_end, ln_end) {
                change if change.abs() <= 0.05 / STEEPEST => {
                    (0..count).for_each(|i| ends[i] = at_end[i] * polynomial(&EXP_SERIES, shapes[i] * change));
                }
                _ => (0..count).for_each(|i| ends[i] = exp(shapes[i] * ln_end)),
            }
            for i in 0..count {
                let before = std::mem::replace(&mut at_end[i], ends[i]);
                failures[i] += step.hazard_scale * (ends[i] - carried[i] * before);
            }
            let ln_work = step.work.ln();
            ln_works.push(ln_work - stages.ln());
            (0..count).for_each(|i| scores[i] = shapes[i] * ln_works[index] - ln_work + ln(failures[i].clamp(1e-300, 1e300)));
            (0..count).for_each(|i| choice.consider(i, stages, shapes[i], scores[i]));
            if index == 0 {
                choice.single_score = choice.score;
            }
            age = step.age_factor * (age + 1.0);
            ln_carry = step.age_factor.ln() + steps.get(index + 1).map_or(0.0, |next| next.ln_time_scale - step.ln_time_scale);
        }
        for i in 0..count {
            choice.stages[i] = if shapes[i] <= STEEPEST { choice.stages[i] } else { 0.0 };
            choice.ln_ratio[i] = shapes[i] * ln_works[(choice.stages[i] as usize).saturating_sub(1)] - choice.score[i];
        }
        choice
    }
}

vectorised! {
    /// In the effective ages at the stages' ends, the cost splits into one term for each stage. Fills `ends` with
    /// two rows a stage: its best end if another follows, and if none does. A lane whose cost has no minimum in
    /// some term gets 0 stages.
    fn choose_sequential(steps: &[Step], shapes: &[f64], ends: &mut [[f64; LANES]]) -> Choice {
        let (count, mut choice) = (shapes.len().min(LANES), Choice::new());
        let (mut length, mut power, mut bounded) = ([0.0; LANES], [0.0; LANES], [true; LANES]);
        (0..count).for_each(|i| power[i] = 1.0 / (shapes[i] - 1.0));
        let (mut stretch, mut kept) = ([0.0; LANES], (f64::NAN, f64::NAN, f64::NAN));
        for (index, (step, [onward, last])) in steps.iter().zip(ends.as_chunks_mut().0).enumerate() {
            let (ln_hazard, ln_work, stages) = (step.hazard_scale.ln(), step.work.ln(), (index + 1) as f64);
            for i in 0..count {
                last[i] = exp(-power[i] * (ln_hazard + shapes[i] * step.ln_time_scale));
            }
            // Here W equals L.
            for i in 0..count {
                let ln_ratio = ln_work - ln((length[i] + last[i]).min(1e300));
                choice.consider(i, stages, shapes[i], (shapes[i] - 1.0) * ln_ratio);
                bounded[i] &= last[i] < 1e290;
            }
            if index == 0 {
                choice.single_score = choice.score;
            }
            let Some(next) = steps.get(index + 1) else { break };
            let growth = (next.hazard_scale / step.hazard_scale, next.ln_time_scale - step.ln_time_scale, step.age_factor);
            let close = |a: f64, b: f64| (a - b).abs() < 4e-16;
            if !(close(growth.0, kept.0) && close(growth.1, kept.1) && growth.2 == kept.2) {
                kept = growth;
                let ln_carry = growth.1 + growth.2.ln();
                for i in 0..count {
                    let net = 1.0 - growth.0 * exp(shapes[i] * ln_carry);
                    stretch[i] = exp(power[i] * ln(((1.0 - growth.2) / net).clamp(1e-300, 1e300)));
                    bounded[i] &= net > 0.0;
                }
            }
            for i in 0..count {
                onward[i] = last[i] * stretch[i];
                length[i] += (1.0 - step.age_factor) * onward[i];
            }
        }
        (0..count).for_each(|i| choice.ln_ratio[i] = choice.score[i] * power[i]);
        (0..count).for_each(|i| choice.stages[i] = if bounded[i] { choice.stages[i] } else { 0.0 });
        choice
    }
}

/// The size s, the cost rate and the saving of each lane, in the asset's own units.
struct Answers {
    size: [f64; LANES],
    rate: [f64; LANES],
    saving: [f64; LANES],
}

vectorised! {
    fn answers(choice: &Choice, shapes: &[f64], scales: &[f64], repair_costs: &[f64]) -> Answers {
        let count = shapes.len().min(scales.len()).min(repair_costs.len()).min(LANES);
        let mut answers = Answers { size: [0.0; LANES], rate: [0.0; LANES], saving: [0.0; LANES] };
        for i in 0..count {
            let (inverse, ln_weight) = (1.0 / shapes[i], ln(repair_costs[i] * (shapes[i] - 1.0)));
            answers.size[i] = scales[i] * exp((choice.ln_ratio[i] - ln_weight) * inverse);
            answers.rate[i] = exp((choice.score[i] + ln_weight) * inverse) / ((1.0 - inverse) * scales[i]);
            answers.saving[i] = 1.0 - exp((choice.score[i] - choice.single_score[i]) * inverse);
        }
        answers
    }
}

/// Solves some assets that share a pattern. Those that the closed form does not cover stay unsolved.
fn solve(fleet: &Broadcast, steps: &[Step], assets: Range<usize>, first_row: usize, optima: &mut Optima) {
    let (count, life) = (assets.len(), &fleet.law_columns("life")[0]);
    let (mut shapes, mut scales, mut repair_costs) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
    life.read_weibulls(assets.start, &mut shapes[..count], &mut scales[..count]);
    fleet.column("repair_cost").read(assets.start, &mut repair_costs[..count]);
    let sequential = fleet.choice("schedule") == Some("sequential");
    let mut ends = vec![[0.0; LANES]; if sequential { 2 * steps.len() } else { 0 }];
    let choice = if sequential {
        choose_sequential(steps, &shapes[..count], &mut ends)
    } else {
        choose_periodic(steps, &shapes[..count])
    };
    let answers = answers(&choice, &shapes[..count], &scales, &repair_costs);
    let unused = ["major_cost", "final_major_cost"].into_iter().filter(|name| fleet.has(name));
    let unused: Vec<_> =
        unused.flat_map(|name| fleet.columns(name)).filter(|column| column.constant().is_none()).collect();
    for (lane, row) in (first_row..).take(count).enumerate() {
        let (stages, size) = (choice.stages[lane] as usize, answers.size[lane]);
        let valid = unused.iter().all(|column| !column.get(assets.start + lane).is_nan()) && size.is_finite();
        if !(valid && shapes[lane] > 1.0 && repair_costs[lane] > 0.0 && stages > 0) {
            continue;
        }
        if sequential {
            let end = |index: usize| ends[2 * index + usize::from(index + 1 == stages)][lane];
            let start =
                |index: usize| index.checked_sub(1).map_or(0.0, |before| steps[before].age_factor * end(before));
            let lengths: Vec<f64> = (0..stages).map(|index| size * (end(index) - start(index))).collect();
            // The best of a wider problem is the answer only if it is a schedule.
            if lengths.iter().any(|&length| length < 0.0) {
                continue;
            }
            optima.intervals[row] = lengths;
        }
        let status = if stages == steps.len() { Status::AtLimit } else { Status::Optimal };
        (optima.decisions[0][row], optima.decisions[1][row]) = (size, stages as f64);
        (optima.cost[row], optima.saving[row], optima.status[row]) =
            (answers.rate[lane], answers.saving[lane], status as u8);
    }
}

pub fn optimize(fleet: &Broadcast, block: Range<usize>, optima: &mut Optima) {
    let shared = PATTERN.iter().flat_map(|name| fleet.columns(name)).all(|column| column.constant().is_some());
    let width = if shared { LANES } else { 1 };
    let mut steps = None;
    for start in block.clone().step_by(width) {
        if !shared || steps.is_none() {
            let weibull = |asset: &Asset| shared || matches!(asset.law("life"), Law::Weibull(_));
            let asset = if shared { Some(Asset { fleet, index: start }) } else { fleet.asset(start) };
            steps = asset.filter(weibull).and_then(|asset| pattern(&asset));
        }
        if let Some(steps) = &steps {
            solve(fleet, steps, start..block.end.min(start + width), start - block.start, optima);
        }
    }
}
