//! The same search where each number of stages has one smooth minimum, in a tenth of the passes.
//!
//! A pass gives every N a parabola in ln T, and with it an estimate of its least cost and a bound on the error.
//! The N with the lowest estimate gets further passes at its own minimum, which sharpen its neighbours too.

use std::ops::RangeInclusive;

use super::{Best, Staged, USUAL_STAGES, is_better, steepness, while_promising};
use crate::numerics::solve::{NEAR, descend};
use crate::policies::LEAST_SAVING;
use crate::policies::constrain::Found;
use crate::policies::limits::Limits;
use crate::policies::search::Search;

/// The coarse passes go down until the least cost has risen by this factor. A second valley, at many short stages,
/// lies behind a far lower ridge.
const RISEN: f64 = 1.2;

#[derive(Clone, Copy)]
struct Estimate {
    /// ln T, and how far that is from the middle pass.
    x: f64,
    distance: f64,
    cost: f64,
    error: f64,
}

/// From the cost and its derivatives at `x`. Each derivative is about `steepness` times the one before.
#[inline(always)]
fn estimate(x: f64, [at, slope, curvature]: [f64; 3], (low, high): (f64, f64), steepness: f64) -> Estimate {
    let wanted = if curvature > 0.0 { -slope / curvature } else { -slope * f64::INFINITY };
    let reach = steepness.recip();
    let distance = (x + wanted.clamp(-reach, reach)).clamp(low, high) - x;
    let error = 0.35 * steepness * (curvature.abs() + slope.abs()) * distance.abs().powi(3);
    let cost = at + distance * (slope + 0.5 * curvature * distance);
    match distance.abs() * steepness < 0.99 && (cost + error).is_finite() {
        true => Estimate { x: x + distance, distance, cost, error },
        false => Estimate { x: x + distance, distance, cost: at.min(f64::MAX), error: 0.15 * at.min(f64::MAX) },
    }
}

/// `None` if a cost turns out to have no such minimum. `limits` has those of each number of stages from 1 on.
pub fn best_stages(policy: &impl Staged, limits: &[Limits], stages: &RangeInclusive<usize>) -> Option<Best> {
    let (law, first) = (policy.law(), *stages.start());
    let settle = |count: usize, minimum: f64| {
        // One stage has a clear minimum, or the search ends. So has each greater number, and no plan is the dearer.
        let rate = |interval: f64| if interval.is_normal() { policy.rate(interval, count) } else { f64::INFINITY };
        Search::run(limits[count - 1], &rate, |search| search.candidate(minimum))
    };
    let typical = law.rough_age(0.5);
    let mut steep = steepness(law, typical);
    let alone = |count: usize| {
        descend(
            |interval| policy.rate(interval, count),
            typical,
            steep,
            (limits[count - 1].low, limits[count - 1].high),
        )
    };
    let top = alone(1)?;
    let single = settle(1, top);
    if first == *stages.end() {
        let found = if first == 1 { single } else { settle(first, alone(first)?) };
        return Some(Best { stages: first, found, single: single.cost, valleys: Vec::new() });
    }

    // No later stage is better than the first, so no cycle that pays has a longer interval.
    steep = steep.max(steepness(law, top));
    let (width, close, mut least) = (1.1 / steep, 0.5 * NEAR / steep, f64::INFINITY);
    let ln = |end: f64| if end.is_normal() { end.ln() } else { (end - 1.0) * f64::INFINITY };
    // For each N that some pass found promising: its limits, and the pass at which it was cheapest.
    let (mut spans, mut cheapest) = (Vec::with_capacity(USUAL_STAGES), Vec::with_capacity(USUAL_STAGES));
    for pass in 0.. {
        let (x, mut lowest) = (top.ln() - width * f64::from(pass), f64::INFINITY);
        let curves = while_promising(policy, policy.curves(x.exp(), close), |curve| curve[0], 1.15, stages);
        spans.extend(
            limits[spans.len()..]
                .iter()
                .take(curves.len().saturating_sub(spans.len()))
                .map(|limits| (ln(limits.low), ln(limits.high))),
        );
        cheapest.resize(spans.len(), (x, [f64::INFINITY, 0.0, 0.0]));
        for ((curve, span), kept) in curves.into_iter().zip(&spans).zip(&mut cheapest) {
            *kept = if x < span.1 + 0.5 * width && curve[0] < kept.1[0] { (x, curve) } else { *kept };
            lowest = if x <= span.1 + 1e-9 { lowest.min(curve[0]) } else { lowest };
        }
        if x < spans[0].0 || (lowest > RISEN * least && lowest.is_finite()) {
            break;
        }
        least = Some(least.min(lowest)).filter(|_| pass < 100)?;
    }
    let coarse = |(&(x, curve), &span): (&(f64, [f64; 3]), _)| estimate(x, curve, span, steep);
    let mut estimates: Vec<Estimate> = cheapest.iter().zip(&spans).map(coarse).collect();

    let mut best: (usize, Found) = (1, single);
    let mut open: Vec<usize> = (2..=estimates.len()).collect();
    let bound = |estimate: &Estimate| estimate.cost - estimate.error;
    for _ in 0..10 * stages.end() {
        open.retain(|&count| bound(&estimates[count - 1]) <= best.1.cost * (1.0 + LEAST_SAVING));
        let Some(place) =
            (0..open.len()).min_by(|&a, &b| estimates[open[a] - 1].cost.total_cmp(&estimates[open[b] - 1].cost))
        else {
            let cost =
                |count: usize| estimates.get(count.wrapping_sub(1)).map_or(f64::INFINITY, |estimate| estimate.cost);
            let is_valley = |&count: &usize| cost(count) <= cost(count - 1).min(cost(count + 1)).min(1.1 * best.1.cost);
            let valleys =
                (1..=estimates.len()).filter(is_valley).map(|count| (count, estimates[count - 1].x.exp())).collect();
            return Some(Best { stages: best.0, found: best.1, single: single.cost, valleys });
        };
        let (count, Estimate { x, distance, error, cost }) = (open[place], estimates[open[place] - 1]);
        if distance.abs() * steep < NEAR && error < 1e-9 * cost {
            let found = settle(
                open.remove(place),
                if x <= spans[count - 1].0 || x >= spans[count - 1].1 { f64::NAN } else { x.exp() },
            );
            if is_better((count, found.cost), (best.0, best.1.cost)) {
                best = (count, found);
            }
            continue;
        }
        let reach = open.iter().copied().filter(|&other| other < count + 8).max()?;
        let curves: Vec<[f64; 3]> = policy.curves(x.exp(), close).take(reach).collect();
        for other in open.iter().copied().filter(|&other| other <= reach) {
            let sharper = estimate(x, curves[other - 1], spans[other - 1], steep);
            if other == count || sharper.error < estimates[other - 1].error {
                estimates[other - 1] = Some(sharper).filter(|sharper| sharper.x.is_finite())?;
            }
        }
    }
    None
}
