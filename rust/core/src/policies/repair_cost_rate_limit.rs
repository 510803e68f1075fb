//! Replace at a failure if the repairs so far, that one included, would cost too much for the age (Beichelt).

use std::cell::Cell;

use super::constrain::Found;
use super::counted::stride;
use super::interval::{IntervalPolicy, continuous, wearing_for_ever};
use super::limits::Limits;
use super::minimal_repair::MinimalRepair;
use super::search::Search;
use super::simulation::next_failure;
use super::sums::TAIL_CUTOFF;
use super::{Cycle, LEAST_SAVING, Status};
use crate::laws::{Law, Random, Trend};
use crate::numerics::lanes::{LANES, Real, Row};
use crate::numerics::newton::{FOR_A_MINIMUM, Residual, newton};
use crate::numerics::quadrature::integrate_rows;
use crate::{Outcome, arguments, in_lanes};

const MOST_REPAIRS: u32 = 5000;

arguments! {
    pub struct RepairCostRateLimit {
        life: Law,
        replacement_cost: f64,
        repair_cost: f64,
    }
}

/// The Poisson probabilities of 0, 1, … events, as far as they matter.
fn poisson(mean: f64) -> impl Iterator<Item = f64> {
    let terms =
        std::iter::successors(Some((0.0, (-mean).exp())), move |(k, term)| Some((k + 1.0, term * (mean / (k + 1.0)))));
    terms.take_while(move |&(k, term)| k < mean || term > 1e-16).map(|(_, term)| term)
}

impl RepairCostRateLimit {
    /// A cost rate that no limit goes below. A cycle is one of minimal repair, with its last repair spared.
    fn least_rate(&self) -> f64 {
        let (life, repair_cost) = (self.life.clone(), self.repair_cost);
        let by_age = MinimalRepair { life, preventive_cost: self.replacement_cost - repair_cost, repair_cost };
        if by_age.preventive_cost > 0.0 { by_age.best(Limits::NONE).cost } else { 0.0 }
    }

    /// A cost rate that a limit does not go below, under any law.
    fn plain_floor(&self, limit: f64) -> f64 {
        limit * (self.replacement_cost / self.repair_cost).min(1.0)
    }

    /// A higher one, where the law allows it.
    ///
    /// When it is replaced, a unit's failures have cost at least the limit times its age, and at most one repair more.
    /// Under a rising hazard that bounds the mean age, since the failures are at least those by that age.
    fn floor(&self, limit: f64) -> f64 {
        let (life, extra) = (&self.life, self.replacement_cost - self.repair_cost);
        if extra <= 0.0 || life.trend() != Trend::Rising {
            return self.plain_floor(limit);
        }
        let residual = |age: f64| {
            let (at, earned) = (life.hazards(age), age * limit / self.repair_cost);
            let ratio = at.cumulative / (earned + 1.0);
            Residual::rising(ratio, (age * at.hazard - ratio * earned) / (earned + 1.0))
        };
        let oldest = newton(residual, life.rough_age(2.0), 1e-300, true, FOR_A_MINIMUM);
        limit + (extra / oldest).max(0.0)
    }
}

impl IntervalPolicy for RepairCostRateLimit {
    const DECISION: &'static [&'static str; 1] = &["limit"];
    const AT_ZERO: Option<Status> = Some(Status::RunToFailure);

    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: wearing_for_ever(continuous(arguments.life)?)?, ..arguments })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    /// Each span of age earns a unit one more repair. `spare[k]` is the chance of running with k of them unspent.
    fn cycle(&self, limit: f64) -> Outcome<Cycle> {
        let (life, span, endless) =
            (&*self.life, self.repair_cost / limit, self.repair_cost * self.life.hazard(f64::INFINITY));
        if limit >= endless {
            // Sooner or later a unit never reaches the limit.
            return Ok(Cycle::steady(endless));
        }
        let mut cycle = Cycle { cost: self.replacement_cost, length: life.restricted_mean(span) };
        let (in_lanes, mut corners) = (self.life.in_lanes::<Row>(), [vec![life.start()], life.kinks()].concat());
        corners.sort_unstable_by(f64::total_cmp);
        let mut before = life.cumulative_hazard(span);
        let (mut spare, mut at_least, mut chances, mut breaks) = (vec![(-before).exp()], vec![], vec![], vec![]);
        for earned in (1..MOST_REPAIRS).map(f64::from) {
            spare.insert(0, 0.0);
            at_least.clone_from(&spare);
            (1..spare.len()).rev().for_each(|k| at_least[k - 1] += at_least[k]);
            if at_least[0] * earned < 1e-12 {
                return Ok(cycle);
            }
            // A unit that is still running is replaced with at least one more repair behind it than were earned before.
            cycle.cost += self.repair_cost * at_least[0];
            let (from, to) = (earned * span, (earned + 1.0) * span);
            let (after, most) = (life.cumulative_hazard(to), TAIL_CUTOFF + 3.0 * spare.len() as f64);
            chances.clear();
            chances.extend(poisson((after - before).clamp(0.0, 700.0)).take(spare.len()));
            let end = if after - before > most { life.inverse_cumulative_hazard(before + most) } else { to };
            breaks.clear();
            breaks.extend(
                [from].into_iter().chain(corners.iter().copied().filter(|&age| from < age && age < end)).chain([end]),
            );
            let lasts = |ages: Row| {
                in_lanes!(Row, {
                    let (since, mut sum) =
                        ((in_lanes.cumulative_hazard(ages) - before).max(0.0).min(700.0), Row::of(0.0));
                    for (k, &chance) in at_least[..chances.len()].iter().enumerate().rev() {
                        sum = sum.times_plus(since * (1.0 / (k + 1) as f64), chance);
                    }
                    [sum * (-since).exp()]
                })
            };
            [cycle.length] = integrate_rows(lasts, &breaks, [cycle.length]);
            let count = spare.len();
            spare.resize(count + chances.len() + LANES, 0.0);
            in_lanes!(Row, {
                for first in (0..count).step_by(LANES) {
                    let mut sum = Row::of(0.0);
                    for (chance, later) in chances.iter().zip(spare[first..].windows(LANES)) {
                        sum = Row::from_fn(|lane| later[lane]).times_plus(Row::of(*chance), sum);
                    }
                    spare[first..first + LANES].copy_from_slice(&sum.0);
                }
            });
            spare.truncate(spare.iter().rposition(|&chance| chance > 1e-16).map_or(1, |last| last + 1));
            before = after;
        }
        Err("a unit would get over 5,000 repairs. Give a lower limit")
    }

    fn baseline_rate(&self) -> f64 {
        self.replacement_cost / self.life.mean()
    }

    /// A limit that allows too many repairs to follow does no harm, if its floor rules it out.
    fn best(&self, limits: Limits) -> Found {
        let unpriced = Cell::new(f64::INFINITY);
        let rate = |limit: f64| {
            let cycle = self.cycle(limit).inspect_err(|_| unpriced.set(unpriced.get().min(self.floor(limit))));
            cycle.map_or(f64::INFINITY, Cycle::rate)
        };
        let found = self.best_at_rates(limits, &rate);
        let may_win = |floor: f64| floor < found.cost * (1.0 - LEAST_SAVING);
        if may_win(unpriced.get()) && may_win(self.least_rate()) {
            Found { status: Status::NotConverged, ..found }
        } else {
            found
        }
    }

    /// Only the limits whose floor is low enough are priced, the most hopeful first.
    fn local_minima(&self, search: &mut Search) {
        let (life, ratio, Limits { low, high, .. }) = (&self.life, stride(&self.life).min(1.15), search.limits);
        let (endless, plain) = (self.repair_cost * life.last_hazard(), search.least_cost());
        let higher = |limit: f64| (limit * ratio).min(0.7 * limit + 0.3 * endless).min(high);
        let first = low.max(self.repair_cost / life.rough_age(25.0)).min(high);
        let limits = std::iter::successors(Some(first), |&limit| Some(higher(limit)).filter(|&next| next > limit));
        let bounded = limits.take(4000).map(|limit| (limit, self.floor(limit)));
        let last = plain * ratio * (self.repair_cost / self.replacement_cost).max(1.0);
        let mut points: Vec<_> = bounded.take_while(|&(limit, _)| limit < last.min(0.999 * endless)).collect();
        let rate = search.cost;
        let hopeful = points.iter().filter(|point| point.1 < plain).min_by(|a, b| a.1.total_cmp(&b.1));
        let Some(hopeful) = hopeful.map(|point| (point.0, rate(point.0))) else { return };
        if hopeful.1 < f64::INFINITY {
            search.priced_candidate(hopeful);
        }
        let mut least = search.least_cost();
        for (limit, cost) in &mut points {
            *cost = if *limit == hopeful.0 {
                hopeful.1
            } else if *cost <= least {
                rate(*limit)
            } else {
                f64::INFINITY
            };
            least = if search.limits.step.is_none() { least.min(*cost) } else { least };
        }
        search.refine(&points);
    }

    fn reference_scan(&self, search: &mut Search) {
        let plain = self.baseline_rate();
        search.scan_between((-400..20).map(|step| plain * (0.015 * f64::from(step)).exp()));
    }

    fn simulate(&self, limit: f64, random: &mut Random) -> Cycle {
        let (mut spent, mut age) = (0.0, 0.0);
        loop {
            age = next_failure(&*self.life, age, 1.0, random);
            if spent + self.repair_cost >= limit * age {
                return Cycle { cost: self.replacement_cost + spent, length: age };
            }
            spent += self.repair_cost;
        }
    }

    fn events(&self, limit: f64) -> f64 {
        let is_endless = limit >= self.repair_cost * self.life.hazard(f64::INFINITY);
        if is_endless {
            f64::INFINITY
        } else {
            self.cycle(limit).map_or(f64::INFINITY, |cycle| cycle.cost / self.repair_cost)
        }
    }
}
