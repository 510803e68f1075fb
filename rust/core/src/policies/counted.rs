//! Policies with two decisions: an interval and a count.

use super::constrain::Found;
use super::limits::{Constraints, Limits};
use super::search::Search;
use super::{Decision, Given, LEAST_SAVING, Optimum, Status, saving};
use crate::Outcome;
use crate::laws::Law;
use crate::work::interrupted;

/// Every count up to this is tried, and beyond it a ladder of them.
const ONE_BY_ONE: f64 = 16.0;

pub trait Counted {
    fn life(&self) -> &Law;

    /// The cost rate. It takes the intervals 0 and ∞ too.
    fn rate(&self, interval: f64, count: f64) -> f64;

    /// The least and the greatest count, and whether the greatest is only a limit of the search.
    fn counts(&self) -> (f64, f64, bool);

    /// Proposes the local minima for one count.
    fn local_minima(&self, count: f64, search: &mut Search);

    /// The cost rate of the plain alternative.
    fn baseline_rate(&self) -> f64;

    fn longest(&self, _count: f64) -> f64 {
        f64::INFINITY
    }

    fn best(&self, [interval, count, _]: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let (limits, (least, most, is_cut)) = (Limits::of(constraints, interval, self.life())?, self.counts());
        let solve = |count: f64| {
            let (limits, rate) = (limits.capped(self.longest(count)), |t| self.rate(t, count));
            (count, Search::run(limits, &rate, |search| self.local_minima(count, search)))
        };
        let (chosen, found) = count.map_or_else(|| cheapest(least, most, &solve), solve);
        let saving = saving(found.cost, self.baseline_rate());
        let status = match found.status {
            Status::Optimal | Status::RunToFailure if count.is_none() && is_cut && chosen == most => Status::AtLimit,
            // The count alone is a plan.
            Status::RunToFailure if saving >= LEAST_SAVING => Status::Optimal,
            status => status,
        };
        Ok(Optimum { decision: Decision::of([found.interval, chosen]), cost: found.cost, saving, status })
    }
}

/// Climbs until the cost has risen well above the least or has levelled, and then narrows around the best rung.
fn cheapest(least: f64, most: f64, solve: &dyn Fn(f64) -> (f64, Found)) -> (f64, Found) {
    let beats = |a: &(f64, Found), b: &(f64, Found)| a.1.cost < b.1.cost * (1.0 - LEAST_SAVING) || b.1.cost.is_nan();
    let (mut rungs, mut place) = (vec![solve(least)], 0);
    while let Some(&(count, last)) = rungs.last().filter(|last| last.0 < most && !interrupted()) {
        let lowest = rungs[place];
        if count >= ONE_BY_ONE && (last.cost > 1.3 * lowest.1.cost || count > 8.0 * lowest.0.max(ONE_BY_ONE)) {
            break;
        }
        rungs.push(solve(if count < ONE_BY_ONE { count + 1.0 } else { (1.3 * count).ceil().min(most) }));
        place = if beats(&rungs[rungs.len() - 1], &lowest) { rungs.len() - 1 } else { place };
    }
    let (mut low, mut best, mut high) =
        (rungs[place.saturating_sub(1)].0, rungs[place], rungs[(place + 1).min(rungs.len() - 1)].0);
    while (best.0 - low).max(high - best.0) > 1.0 {
        let upwards = high - best.0 > best.0 - low;
        let trial = solve((0.5 * (best.0 + if upwards { high } else { low })).round());
        if beats(&trial, &best) {
            *(if upwards { &mut low } else { &mut high }) = best.0;
            best = trial;
        } else {
            *(if upwards { &mut high } else { &mut low }) = trial.0;
        }
    }
    best
}

/// Ages from `low` to `high`, so close that a cost which follows the law turns at most once between two.
pub fn ladder(law: &Law, low: f64, high: f64) -> impl Iterator<Item = f64> + use<> {
    let narrowness = super::sums::spread(&**law) / law.inverse_cumulative_hazard(0.7);
    let ratio = 1.0 + (0.4 * narrowness).clamp(0.004, 0.2);
    std::iter::successors(Some(low.max(1e-300)), move |t| Some(t * ratio)).take_while(move |&t| t < high).take(4000)
}
