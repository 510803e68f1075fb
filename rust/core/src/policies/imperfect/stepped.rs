//! Sequential schedules whose lengths are multiples of a calendar step.

use super::model::{Model, Progress};
use super::sequential::Schedule;
use crate::policies::limits::Limits;
use crate::work::interrupted;

/// Each length is tried this many steps to either side, or one fewer if the cost is known to be convex in it.
const REACH: i32 = 2;
const BEAM: usize = 96;

/// For each stage, the least and the most that a unit of age at its end can add to the surplus of the stages after it.
fn prices_of_age(model: &Model, lengths: &[f64], rate: f64, step: f64) -> Vec<(f64, f64)> {
    let mut prices = vec![(f64::NEG_INFINITY, f64::INFINITY); lengths.len()];
    if !model.is_regular() {
        return prices;
    }
    let (spans, mut onward) = (model.spans(lengths), (0.0, 0.0));
    for index in (1..lengths.len()).rev() {
        let (stage, start) = (&model.stages[index], spans[index].0);
        let surplus = |start: f64, length: f64| {
            let passage = stage.passage_from(start, length);
            passage.repairs + passage.failed * stage.major_cost - rate * passage.length
        };
        let slope = |length: f64| (surplus(start + 1e-3 * step, length) - surplus(start, length)) / (1e-3 * step);
        // No stage of a good schedule is much more than a step from where it was.
        let [shorter, longer] = [(lengths[index] - 1.5 * step).max(0.0), lengths[index] + 1.5 * step].map(slope);
        onward = (shorter.min(longer) + stage.age_factor * onward.0, shorter.max(longer) + stage.age_factor * onward.1);
        prices[index - 1] = onward;
    }
    prices
}

/// A partial cycle, with its surplus, its last length, and its place among those one stage shorter.
struct Partial {
    surplus: f64,
    cycle: Progress,
    length: f64,
    from: usize,
}

/// The best schedule near `lengths` at a trial cost rate, by a dynamic programme over partial cycles.
fn best_near(model: &Model, lengths: &[f64], rate: f64, limits: Limits, step: f64) -> Option<Schedule> {
    let mut layers = vec![vec![Partial { surplus: 0.0, cycle: Progress::default(), length: 0.0, from: 0 }]];
    let (prices, mut next) = (prices_of_age(model, lengths, rate, step), Vec::new());
    for (index, ((length, stage), (least, most))) in lengths.iter().zip(&model.stages).zip(prices).enumerate() {
        let reach = if model.is_regular() { REACH - 1 } else { REACH };
        let mut options: Vec<f64> = (-reach..=reach)
            .map(|shift| (((length / step).round() + f64::from(shift)) * step).clamp(limits.low, limits.high))
            .collect();
        options.dedup();
        for (from, Partial { cycle, .. }) in layers[index].iter().enumerate() {
            let trusted = |&&length: &&f64| {
                length == limits.low
                    || (cycle.age + length <= stage.cap && cycle.planned + length <= model.calendar_cap())
            };
            for &length in options.iter().filter(trusted) {
                let cycle = model.advance(cycle, length);
                next.push(Partial {
                    surplus: model.surplus(&cycle, rate, index + 1 == lengths.len()),
                    cycle,
                    length,
                    from,
                });
            }
        }
        next.sort_by(|a, b| a.surplus.total_cmp(&b.surplus));
        // A cycle can never catch up with one that is cheaper by more than the difference in age can be worth.
        let beats = |one: &Partial, other: &Partial| {
            let older = one.cycle.age - other.cycle.age;
            let is_ahead = other.surplus - one.surplus
                >= if older.abs() <= 1e-3 * step { 0.0 } else { (least * older).max(most * older) };
            is_ahead && (model.unmaintainable.is_none() || (one.cycle.planned - other.cycle.planned).abs() < 0.5 * step)
        };
        let mut kept: Vec<Partial> = Vec::new();
        for partial in next.drain(..) {
            if kept.len() < BEAM && !kept.iter().any(|other| beats(other, &partial)) {
                kept.retain(|other| !beats(&partial, other));
                kept.push(partial);
            }
        }
        layers.push(kept);
    }
    let rates = layers[lengths.len()].iter().map(|last| model.closing_rate(&last.cycle));
    let (mut place, rate) = rates.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let mut lengths = lengths.to_vec();
    for (length, layer) in lengths.iter_mut().zip(&layers[1..]).rev() {
        (*length, place) = (layer[place].length, layer[place].from);
    }
    Some(Schedule { lengths, rate })
}

/// Moves a schedule onto the step, and improves it there until nothing nearby is better. A regular model's is given up
/// if it does not beat `to_beat` at the first try, which is made at that rate.
pub fn on_step(model: &Model, free: &Schedule, to_beat: f64, limits: Limits, step: f64) -> Schedule {
    let mut best =
        Schedule { lengths: free.lengths.clone(), rate: if model.is_regular() { to_beat } else { f64::INFINITY } };
    let (mut trial, mut found) = (if model.is_regular() { to_beat } else { free.rate }, false);
    while let Some(better) =
        best_near(model, &best.lengths, trial, limits, step).filter(|next| next.rate < best.rate && !interrupted())
    {
        (trial, best, found) = (better.rate, better, true);
    }
    Schedule { rate: if found { best.rate } else { f64::INFINITY }, ..best }
}
