//! The exact costs and search for a life table.

use std::cell::{Cell, RefCell};

use super::{ModifiedBlockReplacement, fresh_values};
use crate::Outcome;
use crate::laws::{Discrete, Life};
use crate::markov::VisitedTable;
use crate::policies::constrain::Found;
use crate::policies::interval::IntervalPolicy;
use crate::policies::limits::Limits;
use crate::policies::search::Search;
use crate::work::interrupted;

const MOST_SEARCHED_PERIODS: usize = 20_000;

/// The cost rate without the visits.
pub fn rate(policy: &ModifiedBlockReplacement, life: &Discrete, interval: f64, min_age: f64) -> Outcome<f64> {
    let chain = VisitedTable::new(life.pmf.clone(), life.survival(), policy.costs, 1e-12);
    let mut values = fresh_values((interval / life.step).round(), chain.periods() as f64)?;
    Ok(chain.rate((min_age / life.step).round() as usize, &mut values)? / life.step)
}

/// Against running to failure, a visit gains at most what it does by replacing a unit of the worst age.
fn most_gained(policy: &ModifiedBlockReplacement, life: &Discrete) -> f64 {
    let mut left = 0.0;
    let least_left = life.survival().iter().rev().skip(1).fold(f64::INFINITY, |least: f64, alive| {
        left += alive;
        least.min(left / alive * life.step)
    });
    (policy.costs.failure * (1.0 - least_left / life.mean()) - policy.costs.preventive).max(0.0) - policy.visit_cost
}

/// The best interval, and its best least age unless that is `fixed`.
pub fn search(
    policy: &ModifiedBlockReplacement,
    life: &Discrete,
    limits: Limits,
    fixed: Option<f64>,
) -> Outcome<(Found, f64)> {
    let chain = VisitedTable::new(life.pmf.clone(), life.survival(), policy.costs, 1e-12);
    let (step, periods, plain, floor) = (life.step, chain.periods(), policy.block.baseline_rate(), chain.floor());
    if periods > MOST_SEARCHED_PERIODS {
        return Err("the life table has more than the limit of 20,000 periods for this search. Use a longer step");
    }
    let ages = fixed.map_or((1, periods), |age| [((age / step).round() as usize).min(periods); 2].into());
    let never = if limits.high == f64::INFINITY { plain } else { f64::INFINITY };
    let (best, values, refusal) = (Cell::new((never, periods)), RefCell::new(vec![0.0]), Cell::new(None));
    let better_rule = |interval: f64| -> Outcome<Option<(usize, f64)>> {
        let to_beat = (best.get().0 - policy.visit_rate(interval)) * step;
        if to_beat <= floor * (1.0 + 1e-12) {
            return Ok(None);
        }
        let mut guess = fresh_values((interval / step).round(), periods as f64)?;
        // Phases with the same time to the next visit had nearly these values at the last interval.
        guess[1..].iter_mut().rev().zip(values.borrow().iter().rev()).for_each(|(new, old)| *new = *old);
        let found = chain.best_min_age(ages, to_beat, &mut guess);
        values.replace(guess);
        found
    };
    // Exact for an interval that beats all before it, and ∞ for any other.
    let cost = |interval: f64| {
        if interval == f64::INFINITY {
            return plain;
        }
        let Ok(Some((age, rate))) = better_rule(interval).inspect_err(|&reason| refusal.set(Some(reason))) else {
            return f64::INFINITY;
        };
        best.set((rate / step + policy.visit_rate(interval), age));
        best.get().0
    };

    let (stride, last, gain) =
        (limits.step.unwrap_or(step), limits.high.min(limits.low + life.end()), most_gained(policy, life));
    // A quick ladder finds a good rule early, whose cost then cuts short the search at every other interval.
    let ladder = std::iter::successors(Some(limits.low), |interval| Some((interval * 1.3 / stride).ceil() * stride));
    let every = (0..).map(|count| limits.low + f64::from(count) * stride);
    let wanted = |interval: &f64| *interval <= last && !interrupted();
    let found = Search::run(limits, &cost, |search| {
        for interval in ladder.take_while(wanted).chain(every.take_while(wanted)) {
            if plain - gain / interval < search.least_cost() {
                search.candidate(interval);
            }
        }
    });
    let min_age = if best.get().1 < periods { best.get().1 as f64 * step } else { f64::INFINITY };
    refusal.get().map_or(Ok((found, min_age)), Err)
}
