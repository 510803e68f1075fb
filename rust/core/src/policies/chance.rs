//! Maintenance that renews the unit with some probability, and otherwise does nothing (Brown and Proschan).

use rand::RngExt;

use super::Cycle;
use super::interval::{IntervalPolicy, continuous, scan_life};
use super::search::Search;
use super::simulation::repairs_between;
use super::sums::priced;
use crate::Outcome;
use crate::broadcast::Asset;
use crate::laws::{Law, Random, Trend, trusted_age};
use crate::numerics::solve::crossing;

pub struct ChanceMaintenance {
    life: Law,
    maintenance_cost: f64,
    repair_cost: f64,
    success_probability: f64,
}

impl ChanceMaintenance {
    /// E[f(age at the maintenance that succeeds)], for an f that is not negative.
    fn at_renewal(&self, interval: f64, f: impl Fn(f64) -> f64) -> f64 {
        let (mut sum, mut probability, mut last) = (0.0, self.success_probability, 0.0);
        for attempts in 1.. {
            let term = probability * f(f64::from(attempts) * interval);
            sum += term;
            probability *= 1.0 - self.success_probability;
            if probability == 0.0 || !sum.is_finite() || (term < last && term < 1e-17 * self.success_probability * sum)
            {
                break;
            }
            // The hazard grows about as fast as the chance of getting so old falls. The rest is a geometric series.
            if probability < 1e-200 {
                return if term > last { f64::INFINITY } else { sum + priced(term, term / (last - term)) };
            }
            last = term;
        }
        sum
    }
}

impl IntervalPolicy for ChanceMaintenance {
    fn new(asset: &Asset) -> Outcome<Self> {
        let (life, success_probability) = (continuous(asset.law("life"))?, asset.number("success_probability"));
        if life.end().is_finite() && success_probability < 1.0 {
            return Err(
                "the law has a last age, and a unit whose maintenance keeps failing would pass it. Give a law without an end",
            );
        }
        Ok(Self {
            life,
            maintenance_cost: asset.number("maintenance_cost"),
            repair_cost: asset.number("repair_cost"),
            success_probability,
        })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        if interval == f64::INFINITY {
            return Ok(Cycle { cost: priced(self.repair_cost, self.life.hazard(interval)), length: 1.0 });
        }
        let failures =
            if interval == 0.0 { 0.0 } else { self.at_renewal(interval, |age| self.life.cumulative_hazard(age)) };
        Ok(Cycle {
            cost: self.maintenance_cost + priced(self.repair_cost, self.success_probability * failures),
            length: interval,
        })
    }

    fn baseline_rate(&self) -> f64 {
        f64::NAN
    }

    fn longest(&self) -> f64 {
        trusted_age(&*self.life)
    }

    fn local_minima(&self, search: &mut Search) {
        let (life, ratio) = (&*self.life, self.maintenance_cost / (self.repair_cost * self.success_probability));
        match life.trend() {
            _ if self.repair_cost == 0.0 => {}
            Trend::Rising => {
                let gap =
                    |age: f64| Some(age * life.hazard(age) - life.cumulative_hazard(age)).filter(|gap| !gap.is_nan());
                let slope = |t: f64| self.at_renewal(t, |age| gap(age).unwrap_or(f64::INFINITY)) - ratio;
                let guess = self.success_probability * life.inverse_cumulative_hazard(0.5 * ratio);
                let Some(interval) = crossing(slope, 0.0, guess, life.end()) else { return };
                search.candidate(interval);
                // Close to where the cost has no limit, the rest of the slope's series is not quite geometric.
                if life.cumulative_hazard(interval * -460.0 / (-self.success_probability).ln_1p()) > 1e150 {
                    search.scan([0.99 * interval, interval, 1.01 * interval]);
                }
            }
            Trend::Falling if life.start() == 0.0 => {}
            _ => {
                (1..200).for_each(|attempts| search.candidate(life.start() / f64::from(attempts)));
                scan_life(&self.life, search);
            }
        }
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let mut attempts = 1.0;
        while random.random::<f64>() >= self.success_probability {
            attempts += 1.0;
        }
        let repairs = repairs_between(&*self.life, 0.0, attempts * interval, 1.0, random);
        Cycle { cost: attempts * self.maintenance_cost + self.repair_cost * repairs, length: attempts * interval }
    }

    fn events(&self, interval: f64) -> f64 {
        1.0 / self.success_probability + self.at_renewal(interval, |age| self.life.cumulative_hazard(age))
    }
}
