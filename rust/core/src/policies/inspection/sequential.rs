//! The best times of the checks: a dynamic programme on a grid of ages, and then Newton's method.

use super::Inspection;
use crate::Outcome;
use crate::laws::quantile_grid;
use crate::numerics::chain::{Bounds, Chain, Derivatives, minimise};
use crate::policies::limits::Limits;
use crate::work::interrupted;

/// The cumulative hazards up to which checks are solved for, and up to which they are reported. The last few
/// that are solved feel the end of the list.
const SOLVED: f64 = 32.0;
const REPORTED: f64 = 21.0;
const POINTS_A_GAP: f64 = 12.0;
const MOST_POINTS: usize = 2_000_000;
const TOO_MANY: &str = "the schedule would need more than the limit of 2,000,000 candidate times. Give a longer step \
    or a min_interval, or use the periodic schedule";

/// The ages at which a check is considered.
fn grid(policy: &Inspection, limits: Limits, last: f64) -> Outcome<Vec<f64>> {
    if let Some(step) = limits.step {
        let count = (last / step * (1.0 - 1e-12)).ceil();
        return if count > MOST_POINTS as f64 {
            Err(TOO_MANY)
        } else {
            Ok((0..=count as usize).map(|k| k as f64 * step).collect())
        };
    }
    let (life, mut ages) = (&*policy.life, vec![0.0]);
    for mark in quantile_grid(life, SOLVED).into_iter().filter(|&mark| mark < last).chain([last]) {
        let from = ages[ages.len() - 1];
        // Where the hazard h is level, the best gap is about √(2·inspection_cost / (downtime_cost_rate·h)).
        let hazard = (life.cumulative_hazard(mark).min(2.0 * SOLVED) - life.cumulative_hazard(from)) / (mark - from);
        let gap =
            (2.0 * policy.inspection_cost / (policy.downtime_cost_rate * hazard)).sqrt().clamp(limits.low, limits.high);
        let points = (POINTS_A_GAP * (mark - from) / gap).ceil().max(1.0);
        if ages.len() as f64 + points > MOST_POINTS as f64 {
            return Err(TOO_MANY);
        }
        ages.extend((1..points as usize).map(|point| from + (mark - from) * point as f64 / points).chain([mark]));
    }
    Ok(ages)
}

/// The best checks among these ages, until the last of them.
fn on_grid(policy: &Inspection, limits: Limits, ages: &[f64]) -> Vec<f64> {
    let last = ages.len() - 1;
    let (mut onward, mut next) = (vec![0.0; ages.len()], vec![last; ages.len()]);
    for index in (0..last).rev().take_while(|index| index % 256 != 0 || !interrupted()) {
        let (t, survival) = (ages[index], policy.life.sf(ages[index]));
        let first = ages.partition_point(|&age| age < t + limits.low * (1.0 - 1e-9)).clamp(index + 1, last);
        // An earlier check is never followed by a later one than a later check is.
        let latest =
            (ages.partition_point(|&age| age <= t + limits.high * (1.0 + 1e-9)) - 1).min(next[index + 1]).max(first);
        let cost = |to: usize| {
            survival * (policy.inspection_cost + policy.downtime_cost_rate * (ages[to] - t).max(limits.low))
                + onward[to]
        };
        next[index] = (first..=latest).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(last);
        onward[index] = cost(next[index]);
    }
    std::iter::successors(Some(next[0]), |&index| (index < last).then(|| next[index]))
        .map(|index| ages[index])
        .collect()
}

/// The last check is at the end of the law, or so late that nothing after it counts.
struct Checks<'a> {
    policy: &'a Inspection,
    count: usize,
    last: f64,
    longest: f64,
}

impl Checks<'_> {
    /// What a gap costs each unit that starts it, and the slope of that. The last gap may need several checks.
    fn price(&self, stage: usize, start: f64, end: f64) -> (f64, f64) {
        let (check, downtime) = (self.policy.inspection_cost, self.policy.downtime_cost_rate);
        if stage + 1 < self.count {
            return (check + downtime * (end - start), downtime);
        }
        let gap = (self.last - start).max(0.0);
        let crowded = gap > self.longest;
        (
            downtime * gap + check * if crowded { gap / self.longest } else { 1.0 },
            downtime + if crowded { check / self.longest } else { 0.0 },
        )
    }
}

impl Chain for Checks<'_> {
    fn carry(&self, _: usize) -> f64 {
        1.0
    }

    fn value(&self, stage: usize, start: f64, end: f64) -> f64 {
        self.policy.life.sf(start) * self.price(stage, start, end).0
    }

    fn derivatives(&self, stage: usize, start: f64, end: f64, _: f64) -> Derivatives {
        let (life, (price, slope)) = (&*self.policy.life, self.price(stage, start, end));
        let (survival, density, nudge) = (life.sf(start), life.pdf(start), 1e-7 * start);
        let curvature = 2.0 * density * slope - price * (density - life.pdf(start - nudge)) / nudge;
        let free = f64::from(stage + 1 < self.count);
        Derivatives {
            v: -density * price - survival * slope,
            w: free * survival * slope,
            vv: curvature,
            vw: -free * density * slope,
            ww: 0.0,
        }
    }

    fn stride(&self, _: usize, start: f64, end: f64) -> f64 {
        (0.5 * (end - start)).max(1e-6 * end)
    }
}

fn gaps_of(policy: &Inspection, times: &[f64], limits: Limits) -> Vec<f64> {
    let starts = [0.0].iter().chain(times);
    let reported = starts.zip(times).take_while(|(start, _)| policy.life.cumulative_hazard(**start) < REPORTED);
    let on_step = |gap: f64| limits.step.map_or(gap, |step| (gap / step).round() * step);
    let snapped =
        |gap: f64| [limits.low, limits.high].into_iter().find(|limit| (gap / limit - 1.0).abs() < 1e-9).unwrap_or(gap);
    reported
        .map(|(start, end)| snapped(on_step(end - start)).clamp(limits.low, limits.high))
        .filter(|&gap| gap > 0.0)
        .collect()
}

pub fn best_gaps(policy: &Inspection, limits: Limits) -> Outcome<Vec<f64>> {
    let last =
        if policy.life.end().is_finite() { policy.life.end() } else { policy.life.inverse_cumulative_hazard(SOLVED) };
    let rough = on_grid(policy, limits, &grid(policy, limits, last)?);
    if limits.step.is_some() {
        return Ok(gaps_of(policy, &rough, limits));
    }
    let polished = |mut times: Vec<f64>| {
        let count = times.len();
        let bounds = Bounds { shortest: limits.low, longest: limits.high, caps: vec![last; count] };
        minimise(&Checks { policy, count, last, longest: limits.high }, &bounds, &mut times);
        times[count - 1] = last;
        gaps_of(policy, &times, limits)
    };
    // The grid may be one check off, which matters where the law has an end.
    let (earlier, before) = (&rough[..rough.len() - 1], rough.len().checked_sub(2).map_or(0.0, |index| rough[index]));
    let mut candidates = vec![gaps_of(policy, &rough, limits), polished(rough.clone())];
    if policy.life.end().is_finite() {
        candidates.push(polished([earlier, &[0.3 * before + 0.7 * last, last]].concat()));
        candidates.extend((!earlier.is_empty()).then(|| polished(earlier.to_vec())));
    }
    Ok(candidates.into_iter().rev().min_by(|a, b| policy.total(a).total_cmp(&policy.total(b))).unwrap_or_default())
}
