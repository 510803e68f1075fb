//! A continuous law, as the limit of ever finer life tables whose periods divide the interval.

use std::cell::RefCell;

use super::{ModifiedBlockReplacement, fresh_values};
use crate::Outcome;
use crate::markov::VisitedTable;
use crate::numerics::lanes::{LANES, Real, Row};
use crate::numerics::solve::{Point, minimum_within};
use crate::policies::age::AgeReplacement;
use crate::policies::constrain::Found;
use crate::policies::interval::IntervalPolicy;
use crate::policies::limits::Limits;
use crate::policies::search::Search;
use crate::policies::sums::spread;
use crate::policies::{Cycle, LEAST_SAVING};
use crate::reference;
use crate::work::interrupted;

/// The tables are good to 1e-4, and their extrapolation multiplies this by five.
const CLOSED: f64 = 1e-8;
/// How far the cost from two coarse tables may be from that of three.
const ROUGH_ERROR: f64 = 0.004;

struct Level {
    chain: VisitedTable,
    values: Vec<f64>,
    step: f64,
    /// A least age, and its cost per period.
    known: Option<(usize, f64)>,
}

impl Level {
    /// The age that a table's least age stands for: the middle of the period before it.
    fn age(&self, periods: f64) -> f64 {
        (periods - 0.5) * self.step
    }

    /// The cost rate near a least age as a parabola: its centre, value, slope and curvature. The rate jumps where
    /// the least age passes a visit, so the parabola stays within the `cycle` of the calendar.
    fn parabola(&mut self, near: usize, cycle: usize) -> Outcome<[f64; 4]> {
        let start = cycle * self.values.len();
        let centre = near.clamp(start + 2, start + self.values.len() - 1);
        let mut rate = |age| match self.known {
            Some((known, rate)) if known == age => Ok(rate / self.step),
            _ => Outcome::Ok(self.chain.rate(age, &mut self.values)? / self.step),
        };
        let [below, at, above] = [rate(centre - 1)?, rate(centre)?, rate(centre + 1)?];
        Ok([centre as f64, at, 0.5 * (above - below), above - 2.0 * at + below])
    }

    /// The rate at a least age.
    fn rate(&mut self, min_age: f64, interval: f64) -> Outcome<f64> {
        let (place, cycle) = (min_age / self.step + 0.5, (min_age / interval * (1.0 - 1e-12)) as usize);
        let [centre, at, slope, curvature] = self.parabola(place.round() as usize, cycle)?;
        Ok(at + (place - centre) * (slope + 0.5 * (place - centre) * curvature))
    }

    /// The best of these least ages, in periods.
    fn best(&mut self, ages: (usize, usize)) -> Outcome<usize> {
        self.known = self.chain.best_min_age(ages, f64::INFINITY, &mut self.values)?;
        Ok(self.known.map_or(ages.0, |(age, _)| age))
    }

    /// The best place near a least age, and its rate.
    fn lowest(&mut self, best: usize) -> Outcome<Point> {
        let (periods, cycle) = (self.values.len() as f64, (best - 1) / self.values.len());
        let ([centre, at, slope, curvature], start) = (self.parabola(best, cycle)?, cycle as f64 * periods + 0.5);
        let place = if curvature > 0.0 { centre - slope / curvature } else { best as f64 - slope.signum() };
        let place = place.clamp(best as f64 - 1.0, best as f64 + 1.0).clamp(start, start + periods);
        Ok((place, at + (place - centre) * (slope + 0.5 * (place - centre) * curvature)))
    }

    fn up_to(&self, oldest: f64) -> (usize, usize) {
        (1, (oldest / self.step).ceil() as usize)
    }

    /// The least ages in the same cycle of the calendar as one of a table with half as many periods.
    fn cycle_of(&self, coarse: usize) -> (usize, usize) {
        let start = (2 * coarse - 1) / self.values.len() * self.values.len();
        (start + 1, start + self.values.len())
    }
}

fn by_age(policy: &ModifiedBlockReplacement) -> AgeReplacement {
    AgeReplacement::plain(policy.life.clone(), policy.costs.preventive, policy.costs.failure)
}

/// The life tables of one law.
pub struct Tables<'a> {
    policy: &'a ModifiedBlockReplacement,
    spread: f64,
    last_age: f64,
}

impl<'a> Tables<'a> {
    pub fn new(policy: &'a ModifiedBlockReplacement) -> Self {
        Self { policy, spread: spread(&*policy.life), last_age: policy.life.inverse_cumulative_hazard(37.0) }
    }

    /// The periods in an interval of the coarsest table.
    fn periods(&self, interval: f64) -> f64 {
        (6.0 * interval / self.spread).max(8.0).log2().ceil().exp2()
    }

    /// The table for least ages up to `oldest`.
    fn level(&self, interval: f64, periods: f64, oldest: f64) -> Outcome<Level> {
        let step = interval / periods;
        let count = ((oldest + interval).min(self.last_age) / step).ceil() + 3.0;
        let (values, mut survival, mut pmf) = (fresh_values(periods, count)?, vec![1.0], Vec::new());
        let mut last = 0.0;
        for first in (1..=count as usize).step_by(LANES) {
            let levels = self.policy.life.cumulative_hazard_along(Row::counting_from(first as f64) * step).min(800.0);
            let before = Row::from_fn(|lane| std::mem::replace(&mut last, levels.0[lane]));
            survival.extend((-levels).exp().0);
            pmf.extend(((-before).exp() * (levels - before).decay().1).0);
        }
        pmf.truncate(count as usize);
        Ok(Level { chain: VisitedTable::new(pmf, &survival, self.policy.costs, CLOSED), values, step, known: None })
    }

    /// The cost rate without the visits, extrapolated from three tables to a step of 0 (Richardson).
    pub fn rate(&self, interval: f64, min_age: f64) -> Outcome<f64> {
        if interval == 0.0 {
            return by_age(self.policy).cycle(min_age).map(Cycle::rate);
        }
        let at = |finer: f64| self.level(interval, finer * self.periods(interval), min_age)?.rate(min_age, interval);
        Ok((8.0 * at(4.0)? - 6.0 * at(2.0)? + at(1.0)?) / 3.0)
    }

    /// The best least age up to `oldest` and its rate, extrapolated from a table of so many periods and a finer one.
    fn best_min_age(&self, interval: f64, periods: f64, oldest: f64, is_rough: bool) -> Outcome<Point> {
        let mut coarse = self.level(interval, periods, oldest + interval)?;
        let near = coarse.best(coarse.up_to(oldest))?;
        let (place, rate) = coarse.lowest(near)?;
        let mut fine = self.level(interval, 2.0 * periods, (coarse.age(near as f64) / interval).ceil() * interval)?;
        let ages = fine.cycle_of(near);
        let best = if is_rough { ((2.0 * place) as usize).clamp(ages.0, ages.1) } else { fine.best(ages)? };
        let ((fine_place, fine_rate), start) = (fine.lowest(best)?, (ages.0 - 1) as f64 * fine.step);
        let age = (2.0 * fine.age(fine_place) - coarse.age(place)).clamp(start + 1e-6 * interval, start + interval);
        Ok((age, 2.0 * fine_rate - rate))
    }

    /// The cost rate from the two coarsest tables, which is enough to find the minima.
    fn rough_rate(&self, interval: f64, periods: f64, oldest: f64, fixed: Option<f64>) -> f64 {
        let at = |age: f64, finer: f64| self.level(interval, finer * periods, age)?.rate(age, interval);
        let rate = match fixed {
            Some(age) => at(age, 2.0).and_then(|fine| Ok(2.0 * fine - at(age, 1.0)?)),
            None => self.best_min_age(interval, periods, oldest, true).map(|(_, rate)| rate),
        };
        rate.unwrap_or(f64::NAN) + self.policy.visit_rate(interval)
    }

    /// Whether the coarsest table leaves room for a rule at this interval to cost less than `to_beat`.
    fn could_beat(&self, interval: f64, oldest: f64, to_beat: f64) -> bool {
        let Ok(mut level) = self.level(interval, self.periods(interval), oldest) else { return true };
        let to_beat = (to_beat - self.policy.visit_rate(interval)) * level.step;
        level.chain.could_beat(level.up_to(oldest), &mut level.values, to_beat)
    }

    /// Proposes the local minima. `watched` is the best age replacement, which no calendar beats.
    fn local_minima(&self, search: &mut Search, watched: Found, fixed: Option<f64>) {
        let (policy, limits, oldest) = (self.policy, search.limits, 1.5 * watched.interval);
        let (age, by_block) = (fixed.unwrap_or(watched.interval), policy.block.best(limits).interval);
        let rough = |t: f64| (t, self.rough_rate(t, self.periods(t), oldest, fixed));
        let allowed = |t: f64| limits.step.map_or(t, |step| (t / step).round() * step).clamp(limits.low, limits.high);
        let starts = [age, by_block].into_iter().filter(|t| t.is_finite()).map(allowed);
        let mut points: Vec<Point> = starts.map(rough).collect();
        let to_beat = points.iter().fold(search.least_cost(), |least, point| least.min(point.1 * (1.0 + ROUGH_ERROR)));

        // The visits alone rule out the shorter intervals.
        let shortest = (policy.visit_cost / (to_beat - watched.cost).max(0.0)).max(age.max(watched.interval) / 200.0);
        let late = if by_block.is_finite() { by_block } else { policy.life.inverse_cumulative_hazard(2.0) };
        let rung = |t: &f64| Some(t + (0.12 * t).min(self.spread).max(0.02 * t));
        let rungs = std::iter::successors(Some(shortest), rung).take_while(|&t| t < limits.low + 2.0 * age.max(late));
        let rungs = rungs.filter(|&t| limits.low < t && t < limits.high && !interrupted());
        let ends = [limits.low, limits.high].into_iter().filter(|&end| end >= shortest && end.is_finite());
        let promising = rungs.chain(ends).filter(|&t| self.could_beat(t, oldest, 1.02 * to_beat));
        if reference::is_on() {
            points.iter().for_each(|point| search.candidate(point.0));
            let mut grid: Vec<f64> = promising.flat_map(|t| [t / 1.06, t, t * 1.06]).collect();
            grid.sort_by(f64::total_cmp);
            return search.scan_between(grid);
        }
        points.extend(promising.map(rough));
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup_by(|next, kept| next.0 == kept.0);

        let lowest = points.iter().fold(to_beat, |lowest, point| lowest.min(point.1));
        let mut minima = Vec::new();
        for (index, &point @ (t, cost)) in points.iter().enumerate() {
            let beside = [points[index.saturating_sub(1)].1, points[(index + 1).min(points.len() - 1)].1];
            if cost.is_nan() {
                search.mark_not_converged();
            } else if cost <= beside[0].min(beside[1]) && (limits.step.is_some() || cost < 1.03 * lowest) {
                // One number of periods keeps the rough rate smooth.
                let mut rate = |near: f64| self.rough_rate(near, self.periods(t), oldest, fixed);
                let reach = 1.4 * (rung(&t).unwrap_or(t) - t);
                let (low, high) = ((t - reach).max(limits.low), (t + reach).min(limits.high));
                minima.push(minimum_within(8e-4, &mut rate, low, point, high));
            }
        }
        minima.sort_by(|a, b| a.1.total_cmp(&b.1));
        for (interval, cost) in minima {
            if cost < search.least_cost() * (1.0 + ROUGH_ERROR) {
                search.candidate(interval);
            }
        }
    }
}

/// The best interval, and its best least age unless that is `fixed`.
pub fn search(policy: &ModifiedBlockReplacement, limits: Limits, fixed: Option<f64>) -> Outcome<(Found, f64)> {
    let (tables, watched) = (Tables::new(policy), by_age(policy).best(Limits::NONE));
    let needs_tables =
        watched.interval.is_finite() && (policy.visit_cost > 0.0 || !limits.are_none() || fixed.is_some());
    if needs_tables && policy.life.inverse_cumulative_hazard(0.7) > 200.0 * tables.spread {
        return Err("the lives are too alike: the limit is a median of 200 standard deviations. Use a life table, \
            from discretize(step)");
    }
    let known = RefCell::new(Vec::<(f64, f64)>::new());
    let min_age = |interval: f64| match fixed.or(known.borrow().iter().find(|at| at.0 == interval).map(|at| at.1)) {
        Some(age) => Ok(age),
        None if interval == 0.0 || watched.interval.max(interval) == f64::INFINITY => Ok(watched.interval),
        None => {
            tables.best_min_age(interval, 2.0 * tables.periods(interval), 1.5 * watched.interval, false).map(|at| at.0)
        }
    };
    let cost = |interval: f64| {
        let age = min_age(interval).inspect(|&age| known.borrow_mut().push((interval, age)));
        age.and_then(|age| policy.rate(interval, age)).unwrap_or(f64::NAN)
    };
    let found = Search::run(limits, &cost, |search| {
        let can_pay = watched.interval.is_finite() && !policy.never_replaces(0.0, fixed.unwrap_or(watched.interval));
        if can_pay && search.least_cost() > watched.cost * (1.0 + LEAST_SAVING) {
            tables.local_minima(search, watched, fixed);
        }
    });
    Ok((found, min_age(found.interval)?))
}
