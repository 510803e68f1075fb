//! A dynamic programme over the effective age, on a coarse grid. It gives a rough best schedule for every number
//! of stages, from which Newton's method can start in the right valley.

use super::model::Model;
use super::stage::Stage;
use super::unmaintainable::Elapsed;
use crate::laws::{Trend, quantile_grid};
use crate::numerics::solve::crossing;
use crate::policies::limits::Limits;
use crate::policies::sums::priced;

const EVEN_POINTS: usize = 16;
const STEEP_POINTS: usize = 8;

/// The oldest age at which the stage's failures cost less than the time is worth. No stage gains by going on.
pub fn oldest_useful(stage: &Stage, major_cost: f64, worth: f64) -> f64 {
    let excess = |age: f64| priced(stage.price(age, major_cost), stage.hazard(age)) - worth;
    let typical = stage.inverse_cumulative_hazard(0.5);
    let last = stage
        .cap
        .min(if stage.can_end_early() { stage.reach(0.0) } else { f64::INFINITY })
        .min(stage.inverse_cumulative_hazard(1e4));
    let steady = stage.major_fraction.constant().and(stage.repair_cost.constant()).is_some();
    if steady && matches!(stage.law.trend(), Trend::Rising | Trend::Peak(_)) {
        return crossing(excess, 0.0, typical, last).unwrap_or(last);
    }
    let ages = quantile_grid(&*stage.law, 1e4 / stage.hazard_scale).into_iter().map(|age| age / stage.time_scale);
    let ages: Vec<f64> = ages.filter(|&age| age < last).chain([last]).collect();
    ages[ages.iter().rposition(|&age| excess(age) < 0.0).map_or(0, |index| (index + 1).min(ages.len() - 1))]
}

/// Ages with their cumulative hazards: some evenly spaced, and some crowded where a steep law's failures are.
fn grid(stage: &Stage, oldest: f64) -> Vec<(f64, f64)> {
    let steepness = (oldest * stage.hazard(oldest) / stage.cumulative_hazard(oldest)).clamp(0.3, 1000.0).max(0.3);
    let even = (1..=EVEN_POINTS).map(|i| i as f64 / EVEN_POINTS as f64);
    let steep = (0..STEEP_POINTS).map(|i| ((i as f64 + 0.4) / STEEP_POINTS as f64).powf(1.0 / steepness));
    let mut ages: Vec<f64> = even.chain(steep).map(|share| share * oldest).collect();
    ages.sort_by(f64::total_cmp);
    ages.into_iter().map(|age| (age, stage.cumulative_hazard(age))).collect()
}

/// A short stretch of a stage, with the hazard taken as level on it.
#[derive(Clone, Copy)]
struct Stretch {
    repairs: f64,
    failed: f64,
    length: f64,
}

impl Stretch {
    const NONE: Self = Self { repairs: 0.0, failed: 0.0, length: 0.0 };

    fn new(stage: &Stage, from: (f64, f64), to: (f64, f64)) -> Self {
        let (middle, failures) = (0.5 * (from.0 + to.0), (to.1 - from.1).clamp(0.0, 1e100).max(0.0));
        let major = stage.major_fraction.at(middle) * failures;
        let failed = if major > 0.0 { -(-major).exp_m1() } else { 0.0 };
        let running = if major > 0.0 { failed / major } else { 1.0 };
        Self { repairs: stage.price(middle, 0.0) * failures * running, failed, length: (to.0 - from.0) * running }
    }

    fn then(self, next: Self) -> Self {
        let running = 1.0 - self.failed;
        Self {
            repairs: self.repairs + running * next.repairs,
            failed: self.failed + running * next.failed,
            length: self.length + running * next.length,
        }
    }
}

/// The best way found to end some stage at about one age.
#[derive(Clone, Copy)]
struct Label {
    end: f64,
    cost: f64,
    length: f64,
    /// The label of the stage before.
    from: usize,
}

const UNREACHED: Label = Label { end: 0.0, cost: f64::INFINITY, length: 0.0, from: 0 };

/// A rough schedule, as the effective age at the end of each stage.
pub struct Sketch {
    pub rate: f64,
    pub ends: Vec<f64>,
}

/// For each number of stages from 1 on, the schedule with the least cost − `worth`·length. The list stops early
/// once further stages are sure not to pay, but not before `at_least`.
pub fn survey(model: &Model, limits: Limits, worth: f64, at_least: usize) -> Vec<Sketch> {
    let value = |label: &Label| label.cost - worth * label.length;
    let mut layers = vec![vec![Label { cost: 0.0, ..UNREACHED }]];
    let mut sketches = Vec::new();
    for (index, stage) in model.stages.iter().enumerate() {
        let carry = index.checked_sub(1).map_or(0.0, |before| model.stages[before].age_factor);
        let (major_cost, final_major_cost) = (stage.major_cost, model.major_cost(index, true));
        let points = grid(stage, oldest_useful(stage, major_cost.min(final_major_cost), worth).max(limits.low));
        let cells: Vec<Stretch> = points.windows(2).map(|pair| Stretch::new(stage, pair[0], pair[1])).collect();
        let (mut layer, mut closing) = (vec![UNREACHED; points.len() + 1], UNREACHED);
        let previous = &layers[index];
        let best_before = previous.iter().map(value).fold(f64::INFINITY, f64::min);
        // Without an age factor all starts are the same, and only the best counts.
        let starts = previous
            .iter()
            .enumerate()
            .filter(|(_, label)| label.cost.is_finite() && (carry > 0.0 || value(label) == best_before));
        for (from, before) in starts {
            let age = model.stages[index.saturating_sub(1)].left(before.end);
            let start = (age, stage.cumulative_hazard(age));
            let mut consider = |slot: usize, end: f64, stretch: Stretch| {
                let (cost, length) = (before.cost + stretch.repairs, before.length + stretch.length);
                let onward =
                    Label { end, cost: cost + stretch.failed * major_cost + stage.maintenance_cost, length, from };
                let last = Label { cost: cost + stretch.failed * final_major_cost + model.replacement_cost, ..onward };
                for (kept, label) in [(&mut layer[slot], onward), (&mut closing, last)] {
                    if value(&label) < value(kept) && end <= stage.cap.max(start.0 + limits.low) {
                        *kept = label;
                    }
                }
            };
            let slot_of = |age: f64| points.partition_point(|point| point.0 < age);
            for end in [start.0 + limits.low, start.0 + limits.high].into_iter().filter(|end| end.is_finite()) {
                let stretch = if end > start.0 {
                    Stretch::new(stage, start, (end, stage.cumulative_hazard(end)))
                } else {
                    Stretch::NONE
                };
                consider(slot_of(end), end, stretch);
            }
            let (first, mut stretch) = (slot_of(start.0), Stretch::NONE);
            for (slot, point) in
                points.iter().enumerate().skip(first).take_while(|(_, point)| point.0 <= start.0 + limits.high)
            {
                stretch =
                    if slot == first { Stretch::new(stage, start, *point) } else { stretch.then(cells[slot - 1]) };
                if point.0 >= start.0 + limits.low {
                    consider(slot, point.0, stretch);
                }
            }
        }
        let trail = layers[1..].iter().rev().scan(closing.from, |from, layer| {
            let label = layer[*from];
            *from = label.from;
            Some(label.end)
        });
        let mut ends: Vec<f64> = [closing.end].into_iter().chain(trail).collect();
        ends.reverse();
        let other = model.unmaintainable.as_ref().map_or(0.0, |mode| mode.cost(Elapsed::certain(closing.length)));
        sketches.push(Sketch { rate: (closing.cost + other) / closing.length, ends });
        layers.push(layer);

        // No later stage can gain more than this one would from age 0.
        if model.ever_worse
            && sketches.len() >= at_least
            && stage.maintenance_cost > 1.1 * most_gained(stage, &points, &cells, worth)
        {
            break;
        }
    }
    sketches
}

fn most_gained(stage: &Stage, points: &[(f64, f64)], cells: &[Stretch], worth: f64) -> f64 {
    let whole = cells.iter().fold(Stretch::new(stage, (0.0, 0.0), points[0]), |sum, cell| sum.then(*cell));
    worth * whole.length - whole.repairs - whole.failed * stage.major_cost
}
