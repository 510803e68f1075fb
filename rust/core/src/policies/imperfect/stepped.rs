//! Sequential schedules whose lengths are multiples of a calendar step.

use super::model::{Model, Progress};
use super::sequential::Schedule;
use crate::policies::limits::Limits;
use crate::work::interrupted;

/// Each length is tried this many steps to either side.
const REACH: i32 = 2;
const BEAM: usize = 96;

/// The best schedule near `lengths` at a trial cost rate, by a dynamic programme over partial cycles.
fn best_near(model: &Model, lengths: &[f64], rate: f64, limits: Limits, step: f64) -> Option<Schedule> {
    let mut cycles: Vec<(Progress, Vec<f64>)> = vec![Default::default()];
    for (index, (length, stage)) in lengths.iter().zip(&model.stages).enumerate() {
        let mut options: Vec<f64> = (-REACH..=REACH)
            .map(|shift| (((length / step).round() + f64::from(shift)) * step).clamp(limits.low, limits.high))
            .collect();
        options.dedup();
        let mut next: Vec<(f64, Progress, usize, f64)> = Vec::new();
        for (from, (cycle, _)) in cycles.iter().enumerate() {
            let trusted = |&&length: &&f64| {
                length == limits.low
                    || (cycle.age + length <= stage.cap && cycle.planned + length <= model.calendar_cap())
            };
            for &length in options.iter().filter(trusted) {
                let longer = model.advance(cycle, length);
                next.push((model.surplus(&longer, rate, index + 1 == lengths.len()), longer, from, length));
            }
        }
        next.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Of two cycles that leave the unit in one state, the dearer can never catch up.
        let mut kept: Vec<(Progress, Vec<f64>)> = Vec::new();
        let same_state = |a: &Progress, b: &Progress| {
            (a.age - b.age).abs() <= 1e-3 * step
                && (model.unmaintainable.is_none() || (a.planned - b.planned).abs() < 0.5 * step)
        };
        for (_, cycle, from, length) in next {
            if kept.len() < BEAM && !kept.iter().any(|(other, _)| same_state(other, &cycle)) {
                kept.push((cycle, [&cycles[from].1[..], &[length]].concat()));
            }
        }
        cycles = kept;
    }
    let schedules = cycles.into_iter().map(|(cycle, lengths)| Schedule { lengths, rate: model.closing_rate(&cycle) });
    schedules.min_by(|a, b| a.rate.total_cmp(&b.rate))
}

/// Moves a schedule onto the step, and improves it there until nothing nearby is better.
pub fn on_step(model: &Model, free: &Schedule, limits: Limits, step: f64) -> Schedule {
    let mut best = Schedule { lengths: free.lengths.clone(), rate: f64::INFINITY };
    let mut trial = free.rate;
    while let Some(better) =
        best_near(model, &best.lengths, trial, limits, step).filter(|found| found.rate < best.rate && !interrupted())
    {
        (trial, best) = (better.rate, better);
    }
    best
}
