//! A continuous law, as the limit of ever finer life tables whose periods divide the interval.

use super::{ModifiedBlockReplacement, fresh_values};
use crate::Outcome;
use crate::markov::VisitedTable;
use crate::policies::age::AgeReplacement;
use crate::policies::constrain::Found;
use crate::policies::interval::IntervalPolicy;
use crate::policies::limits::Limits;
use crate::policies::search::Search;
use crate::policies::sums::spread;
use crate::policies::{Cycle, LEAST_SAVING};
use crate::work::interrupted;

struct Level {
    chain: VisitedTable,
    values: Vec<f64>,
    step: f64,
}

impl Level {
    /// The table for least ages up to `oldest`, `finer` times as fine as the coarsest.
    fn new(policy: &ModifiedBlockReplacement, interval: f64, oldest: f64, finer: f64) -> Outcome<Self> {
        let life = &*policy.life;
        let periods = (6.0 * interval / spread(life)).max(8.0).log2().ceil().exp2() * finer;
        let step = interval / periods;
        let count = ((oldest + interval).min(life.inverse_cumulative_hazard(37.0)) / step).ceil() + 3.0;
        let values = fresh_values(periods, count)?;
        let cumulative_hazards: Vec<f64> =
            (0..=count as usize).map(|k| life.cumulative_hazard(k as f64 * step).min(800.0)).collect();
        let survival: Vec<f64> =
            cumulative_hazards.iter().map(|cumulative_hazard| (-cumulative_hazard).exp()).collect();
        let pmf =
            cumulative_hazards.windows(2).zip(&survival).map(|(pair, alive)| -alive * (pair[0] - pair[1]).exp_m1());
        Ok(Self { chain: VisitedTable::new(pmf.collect(), &survival, policy.costs), values, step })
    }

    /// The age that a table's least age stands for: the middle of the period before it.
    fn age(&self, periods: f64) -> f64 {
        (periods - 0.5) * self.step
    }

    /// The cost rate near a least age as a parabola: its centre, value, slope and curvature. The rate jumps where
    /// the least age passes a visit, so the parabola stays within the `cycle` of the calendar.
    fn parabola(&mut self, near: usize, cycle: usize) -> Outcome<[f64; 4]> {
        let start = cycle * self.values.len();
        let centre = near.clamp(start + 2, start + self.values.len() - 1);
        let mut rate = |age| Outcome::Ok(self.chain.rate(age, &mut self.values)? / self.step);
        let [below, at, above] = [rate(centre - 1)?, rate(centre)?, rate(centre + 1)?];
        Ok([centre as f64, at, 0.5 * (above - below), above - 2.0 * at + below])
    }
}

fn by_age(policy: &ModifiedBlockReplacement) -> AgeReplacement {
    AgeReplacement::plain(policy.life.clone(), policy.costs.preventive, policy.costs.failure)
}

/// The cost rate without the visits, extrapolated from three tables to a step of 0 (Richardson).
pub fn rate(policy: &ModifiedBlockReplacement, interval: f64, min_age: f64) -> Outcome<f64> {
    if interval == 0.0 {
        return by_age(policy).cycle(min_age).map(Cycle::rate);
    }
    let cycle = (min_age / interval * (1.0 - 1e-12)) as usize;
    let at_level = |finer: f64| {
        let mut level = Level::new(policy, interval, min_age, finer)?;
        let place = min_age / level.step + 0.5;
        let [centre, at, slope, curvature] = level.parabola(place.round() as usize, cycle)?;
        Outcome::Ok(at + (place - centre) * (slope + 0.5 * (place - centre) * curvature))
    };
    Ok((8.0 * at_level(4.0)? - 6.0 * at_level(2.0)? + at_level(1.0)?) / 3.0)
}

/// The best least age up to `oldest`, extrapolated from two tables.
fn best_min_age(policy: &ModifiedBlockReplacement, interval: f64, oldest: f64) -> Outcome<f64> {
    let at_level = |finer: f64, cycle: Option<usize>| {
        let mut level = Level::new(policy, interval, oldest + interval, finer)?;
        let periods = level.values.len();
        let ages = cycle.map_or((1, (oldest / level.step).ceil() as usize), |c| (c * periods + 1, (c + 1) * periods));
        let best = level.chain.best_min_age(ages, f64::INFINITY, &mut level.values)?.map_or(ages.0, |(age, _)| age);
        let cycle = (best - 1) / periods;
        let ([centre, _, slope, curvature], best) = (level.parabola(best, cycle)?, best as f64);
        let lowest = if curvature > 0.0 { (centre - slope / curvature).clamp(best - 1.0, best + 1.0) } else { best };
        Outcome::Ok((level.age(lowest), cycle))
    };
    let (coarse, cycle) = at_level(2.0, None)?;
    let (fine, start) = (at_level(4.0, Some(cycle))?.0, cycle as f64 * interval);
    Ok((2.0 * fine - coarse).clamp(start + 1e-6 * interval, start + interval))
}

/// Whether the coarsest table leaves room for a rule at this interval to cost less than `to_beat`.
fn could_beat(policy: &ModifiedBlockReplacement, interval: f64, oldest: f64, to_beat: f64) -> bool {
    let Ok(mut level) = Level::new(policy, interval, oldest, 1.0) else { return true };
    let ages = (1, (oldest / level.step).ceil() as usize);
    level.chain.could_beat(ages, &mut level.values, (to_beat - policy.visit_rate(interval)) * level.step)
}

/// The best interval, and its best least age unless that is `fixed`.
pub fn search(policy: &ModifiedBlockReplacement, limits: Limits, fixed: Option<f64>) -> Outcome<(Found, f64)> {
    let (life, watched) = (&*policy.life, by_age(policy).best(Limits::NONE));
    let needs_tables =
        watched.interval.is_finite() && (policy.visit_cost > 0.0 || !limits.are_none() || fixed.is_some());
    if needs_tables && life.inverse_cumulative_hazard(0.7) > 200.0 * spread(life) {
        return Err("the lives are too alike: the limit is a median of 200 standard deviations. Use a life table, \
            from discretize(step)");
    }
    let min_age = |interval: f64| match fixed {
        Some(age) => Ok(age),
        None if interval == 0.0 || watched.interval.max(interval) == f64::INFINITY => Ok(watched.interval),
        None => best_min_age(policy, interval, 1.5 * watched.interval),
    };
    let cost = |interval: f64| min_age(interval).and_then(|age| policy.rate(interval, age)).unwrap_or(f64::NAN);
    let found = Search::run(limits, &cost, |search| {
        let age = fixed.unwrap_or(watched.interval);
        if watched.interval == f64::INFINITY || policy.never_replaces(0.0, age) {
            return;
        }
        let by_block = policy.block.best(limits).interval;
        [age, by_block].into_iter().for_each(|interval| search.candidate(interval));
        // No calendar beats age replacement, so the visits alone rule out the shorter intervals.
        let room = search.least_cost() - watched.cost;
        if room > LEAST_SAVING * watched.cost {
            let shortest = (policy.visit_cost / room).max(age.max(watched.interval) / 200.0);
            let longest = limits.low
                + 2.0 * age.max(if by_block.is_finite() { by_block } else { life.inverse_cumulative_hazard(2.0) });
            let rung = |t: &f64| Some(t + (0.12 * t).min(spread(life)).max(0.02 * t));
            let rungs = std::iter::successors(Some(shortest), rung).take_while(|&t| t < longest);
            let to_beat = search.least_cost();
            let promising: Vec<f64> = rungs
                .filter(|&t| !interrupted() && could_beat(policy, t, 1.5 * watched.interval, 1.02 * to_beat))
                .collect();
            let before = promising.first().map(|t| t / 1.12);
            let around = before.into_iter().chain(promising.iter().copied()).chain(promising.last().and_then(rung));
            search.scan_between(around);
        }
    });
    Ok((found, min_age(found.interval)?))
}
