//! Age replacement whose planned work slips, or whose units cost more to run as they age.

use super::Cycle;
use super::age::AgeReplacement;
use super::interval::{IntervalPolicy, mortal};
use super::search::Search;
use super::smooth::Smooth;
use super::sums::TAIL_CUTOFF;
use crate::laws::{Law, Random, breaks_between};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::newton::{FOR_A_MINIMUM, Residual, newton};
use crate::numerics::quadrature::{gauss, integrate, pieces};
use crate::{Outcome, arguments, in_lanes};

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
    /// Those of the life, and those of the slip.
    breaks: [Vec<f64>; 2],
}

impl SlipAndRunningCost {
    /// The cost of a unit of time in service at this age.
    fn running_cost(&self, age: f64) -> f64 {
        let Extras { running_cost: costs, running_cost_ages: ages, .. } = &self.extras;
        match ages.partition_point(|&known| known <= age) {
            0 => costs[0],
            next if next == ages.len() => costs[next - 1],
            next => {
                costs[next - 1]
                    + (costs[next] - costs[next - 1]) * (age - ages[next - 1]) / (ages[next] - ages[next - 1])
            }
        }
    }

    fn discounted_running_cost(&self, age: f64) -> f64 {
        self.running_cost(age) * (-self.discount_rate * age).exp()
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
        if self.costs_to_run() {
            let breaks = self.with_corners(breaks_between(&**self.law(), 0.0, age));
            cycle.cost += integrate(|t| self.discounted_running_cost(t) * self.law().sf(t), &breaks);
        }
        cycle
    }

    fn costs_to_run(&self) -> bool {
        self.extras.running_cost.iter().any(|&cost| cost > 0.0)
    }

    /// The cycle on time, and what each further moment adds to it, weighted by the chance that the work is still undone.
    /// Beside it, the means at the time of the work of the discounted survival, of the density, and of its slope.
    fn late(&self, interval: f64, slip: &Law) -> (Cycle, [f64; 3]) {
        let (law, [ages, waits], (failing, running)) = (self.law(), &self.breaks, self.plain.terms.margins());
        let mut cycle = self.on_time(interval);
        if let Law::Discrete(table) = law {
            for (chance, period) in table.pmf.iter().zip(1..).skip(table.periods(interval) as usize) {
                let age = f64::from(period) * table.step;
                let undone = slip.sf((age - interval) * (1.0 - 1e-10));
                cycle = cycle + failing * (chance * undone * (-self.discount_rate * age).exp());
            }
        }
        // The variable is the wait, since a singularity belongs at 0.
        let last = waits[waits.len() - 1].min(ages[ages.len() - 1] - interval).max(0.0);
        let cuts = self.with_corners([&ages[..], &[interval + last]].concat()).into_iter().map(|age| age - interval);
        let cuts = cuts.chain(waits.iter().copied()).filter(|&wait| 0.0 < wait && wait < last);
        let mut breaks: Vec<f64> = cuts.chain([0.0, last]).collect();
        breaks.sort_unstable_by(f64::total_cmp);
        let (life, slip, zero) = (law.in_lanes(), slip.in_lanes(), Row::of(0.0));
        let added = |waits: Row| {
            in_lanes!(Row, {
                let (ages, done) = (waits + interval, slip.hazards(waits));
                let (at, decline) = (life.hazards(ages), ages * self.discount_rate);
                let weight = (-at.cumulative - done.cumulative - decline).exp();
                let mut others = if self.plain.has_modes() { self.plain.notes(&life, ages)[4] } else { zero };
                if self.costs_to_run() {
                    others = others + ages.map(|age| self.running_cost(age));
                }
                let failures = if law.step().is_some() { zero } else { weight.weighs(at.hazard) };
                ([weight, failures, weight.weighs(others)], [done.hazard, at.growth - at.hazard - self.discount_rate])
            })
        };
        let sizes = [cycle.length, (cycle.cost / failing.cost.abs()).min(1.0), cycle.cost];
        let mut means = [0.0; 3];
        for piece in pieces(added, &breaks, sizes.map(|size| 100.0 * size)) {
            let ([time, failures, cost], [done, growth]) = (piece.values, piece.notes);
            cycle = cycle + running * time + failing * failures + Cycle { cost, length: 0.0 };
            let own = [piece.weighted(0, done), piece.weighted(1, done), piece.weighted(1, done * growth)];
            (0..3).for_each(|k| means[k] += own[k]);
        }
        (cycle, means)
    }
}

impl IntervalPolicy for SlipAndRunningCost {
    type Arguments = (<AgeReplacement as IntervalPolicy>::Arguments, Extras);

    fn new((plain, extras): Self::Arguments) -> Outcome<Self> {
        let discount_rate = plain.0.discount_rate;
        let extras = Extras { slip: extras.slip.map(mortal).transpose()?, ..extras };
        let laws = extras.slip.as_ref().map(|slip| [&plain.0.life, slip]);
        let breaks = laws.map(|laws| laws.map(|law| breaks_between(&**law, 0.0, f64::INFINITY))).unwrap_or_default();
        Ok(Self { plain: IntervalPolicy::new(plain)?, extras, discount_rate, breaks })
    }

    fn law(&self) -> &Law {
        self.plain.law()
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        let slip = self.extras.slip.as_ref().filter(|_| interval.is_finite());
        Ok(slip.map_or_else(|| self.on_time(interval), |slip| self.late(interval, slip).0))
    }

    /// The condition is that of work on time, with a mean of the hazards to come in place of the hazard.
    fn local_minima(&self, search: &mut Search) {
        let (terms, life, (failing, running)) = (&self.plain.terms, self.law(), self.plain.terms.margins());
        let is_smooth = life.is_parametric() && !self.costs_to_run() && !self.plain.has_modes();
        let slip = self.extras.slip.as_ref().filter(|slip| slip.is_parametric() && is_smooth);
        let (Some(slip), guess) = (slip, if is_smooth { terms.guess() } else { f64::NAN }) else {
            return self.reference_scan(search);
        };
        let (delay, falls) = (slip.rough_age(0.7), terms.may_fall_again());
        let residual = |age: f64| {
            let (cycle, [alive, density, slope]) = self.late((age - delay).max(0.0), slip);
            let (hazard, scale) = (density / alive, 1.0 / terms.preventive_cost);
            let excess = |margin: Cycle| (margin.cost * cycle.length - margin.length * cycle.cost) * scale;
            let slope = age * (slope / alive + hazard * (self.discount_rate + hazard)) * excess(failing);
            match alive < 1e-13 {
                true => Residual {
                    past_peak: falls,
                    exhausted: true,
                    ..Residual::rising(if falls { 0.0 } else { f64::INFINITY }, 0.0)
                },
                false => Residual {
                    past_peak: falls && slope < 0.0,
                    ..Residual::rising(1.0 + excess(running + failing * hazard), slope)
                },
            }
        };
        let age = match guess {
            0.0 if life.start() == 0.0 => return,
            _ if guess.is_normal() => newton(residual, guess.max(1.5 * delay), delay, true, FOR_A_MINIMUM),
            _ => f64::NAN,
        };
        if age.is_nan() { self.reference_scan(search) } else { search.candidate(age - delay) }
    }

    fn baseline_rate(&self) -> f64 {
        self.on_time(f64::INFINITY).rate()
    }

    /// The running cost is that of a life of its own, which has the same mean.
    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let planned = interval + self.extras.slip.as_ref().map_or(0.0, |slip| slip.sample(random));
        let breaks = self.with_corners(vec![0.0, self.law().sample(random).min(planned)]);
        let cost = breaks.windows(2).map(|span| gauss(|age| self.discounted_running_cost(age), span[0], span[1])).sum();
        IntervalPolicy::simulate(&self.plain, planned, random) + Cycle { cost, length: 0.0 }
    }
}
