//! Age replacement whose planned work slips, or whose units cost more to run as they age.

use super::Cycle;
use super::age::AgeReplacement;
use super::interval::{IntervalPolicy, continuous};
use super::sums::TAIL_CUTOFF;
use crate::laws::{Law, Random, breaks_between};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::quadrature::{gauss, integrate, integrate_rows};
use crate::{Outcome, arguments};

arguments! {
    pub struct Extras {
        slip: Option<Law>,
        /// At each of the ages, linear between them and level outside.
        running_cost: Vec<f64>,
        running_cost_ages: Vec<f64>,
    }
}

pub struct SlipAndRunningCost {
    plain: AgeReplacement,
    extras: Extras,
    discount_rate: f64,
}

impl SlipAndRunningCost {
    /// The present value of a unit of time in service at this age.
    fn running_cost(&self, age: f64) -> f64 {
        let Extras { running_cost: costs, running_cost_ages: ages, .. } = &self.extras;
        let cost = match ages.partition_point(|&known| known <= age) {
            0 => costs[0],
            next if next == ages.len() => costs[next - 1],
            next => {
                costs[next - 1]
                    + (costs[next] - costs[next - 1]) * (age - ages[next - 1]) / (ages[next] - ages[next - 1])
            }
        };
        cost * (-self.discount_rate * age).exp()
    }

    /// `breaks`, and the corners of the running cost before their end.
    fn with_corners(&self, mut breaks: Vec<f64>) -> Vec<f64> {
        let last = breaks[breaks.len() - 1];
        let fading = [1.0, 3.0, 8.0, 16.0, TAIL_CUTOFF].map(|times| times / self.discount_rate);
        breaks.extend(self.extras.running_cost_ages.iter().chain(&fading).filter(|&&age| age < last));
        breaks.sort_unstable_by(f64::total_cmp);
        breaks
    }

    fn on_time(&self, age: f64) -> Cycle {
        let mut cycle = self.plain.cycle(age).unwrap_or(Cycle::steady(f64::NAN));
        if self.extras.running_cost.iter().any(|&cost| cost > 0.0) {
            let breaks = self.with_corners(breaks_between(&**self.law(), 0.0, age));
            cycle.cost += integrate(|t| self.running_cost(t) * self.law().sf(t), &breaks);
        }
        cycle
    }
}

impl IntervalPolicy for SlipAndRunningCost {
    type Arguments = (<AgeReplacement as IntervalPolicy>::Arguments, Extras);

    fn new((plain, extras): Self::Arguments) -> Outcome<Self> {
        let discount_rate = plain.0.discount_rate;
        continuous(plain.0.life.clone())?;
        let extras = Extras { slip: extras.slip.map(continuous).transpose()?, ..extras };
        Ok(Self { plain: IntervalPolicy::new(plain)?, extras, discount_rate })
    }

    fn law(&self) -> &Law {
        self.plain.law()
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        let Some(slip) = self.extras.slip.as_ref().filter(|_| interval.is_finite()) else {
            return Ok(self.on_time(interval));
        };
        let weighted = |levels: Row| {
            let cycles =
                levels.0.map(|level| self.on_time(interval + slip.inverse_cumulative_hazard(level)) * (-level).exp());
            [Row::from_fn(|lane| cycles[lane].cost), Row::from_fn(|lane| cycles[lane].length)]
        };
        let [cost, length] = integrate_rows(weighted, &[0.0, 1.0, 4.0, 12.0, TAIL_CUTOFF], [0.0; 2]);
        Ok(Cycle { cost, length })
    }

    fn baseline_rate(&self) -> f64 {
        self.on_time(f64::INFINITY).rate()
    }

    /// The running cost is that of a life of its own, which has the same mean.
    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let planned = interval + self.extras.slip.as_ref().map_or(0.0, |slip| slip.sample(random));
        let breaks = self.with_corners(vec![0.0, self.law().sample(random).min(planned)]);
        let cost = breaks.windows(2).map(|span| gauss(|age| self.running_cost(age), span[0], span[1])).sum();
        IntervalPolicy::simulate(&self.plain, planned, random) + Cycle { cost, length: 0.0 }
    }
}
