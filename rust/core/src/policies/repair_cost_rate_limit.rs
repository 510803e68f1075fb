//! Replace at a failure if the repairs so far, that one included, would cost too much for the age (Beichelt).

use super::interval::{IntervalPolicy, continuous, wearing_for_ever};
use super::search::Search;
use super::simulation::next_failure;
use super::sums::{TAIL_CUTOFF, integrate_between, spread};
use super::{Cycle, Status};
use crate::laws::{Law, Random};
use crate::{Outcome, arguments};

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
    let terms = (mean + 9.0 * mean.sqrt() + 20.0).min(1000.0) as u32;
    (1..=terms).scan((-mean).exp(), move |term, count| Some(std::mem::replace(term, *term * mean / f64::from(count))))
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
        let mut spare = vec![life.sf(span)];
        for earned in 1..MOST_REPAIRS {
            let at_least: Vec<f64> = spare
                .iter()
                .rev()
                .scan(0.0, |sum, chance| {
                    *sum += chance;
                    Some(*sum)
                })
                .collect();
            let running = at_least[spare.len() - 1];
            if running * f64::from(earned) < 1e-15 {
                return Ok(cycle);
            }
            // A unit that is still running is replaced with at least one more repair behind it than were earned before.
            cycle.cost += self.repair_cost * running;
            spare.insert(0, 0.0);
            let (from, to) = (f64::from(earned) * span, f64::from(earned + 1) * span);
            let before = life.cumulative_hazard(from);
            let since = |age: f64| (life.cumulative_hazard(age) - before).clamp(0.0, 700.0);
            let lasts = |age: f64| {
                poisson(since(age)).zip([running].iter().chain(at_least.iter().rev())).map(|(a, b)| a * b).sum()
            };
            let end = life.inverse_cumulative_hazard(before + TAIL_CUTOFF + 3.0 * spare.len() as f64).min(to);
            cycle.length += integrate_between(life, from, end, &[], lasts);
            let chances: Vec<f64> = poisson(since(to)).collect();
            spare = (0..spare.len()).map(|left| chances.iter().zip(&spare[left..]).map(|(a, b)| a * b).sum()).collect();
            spare.truncate(spare.iter().rposition(|&chance| chance > 1e-20).map_or(1, |last| last + 1));
        }
        Err("a unit would get over 5,000 repairs. Give a lower limit")
    }

    fn baseline_rate(&self) -> f64 {
        self.replacement_cost / self.life.mean()
    }

    /// The scan ends where the limit passes the least cost rate, since repairs alone then cost more than that.
    fn local_minima(&self, search: &mut Search) {
        let narrowness = spread(&*self.life) / self.life.inverse_cumulative_hazard(0.7);
        let (ratio, mut points) = (1.0 + (0.4 * narrowness).clamp(0.004, 0.15), Vec::new());
        let (mut limit, mut least) =
            (self.repair_cost / self.life.inverse_cumulative_hazard(25.0), search.least_cost());
        let endless = self.repair_cost * self.life.hazard(f64::INFINITY);
        while limit < (1.3 * least).min(0.9 * endless).min(search.limits.high) && points.len() < 4000 {
            if limit > search.limits.low {
                least = least.min(self.cycle(limit).map_or(f64::NAN, Cycle::rate));
                points.push(limit);
            }
            limit *= ratio;
        }
        search.scan_between(points);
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
