//! Age replacement whose planned work is done late.

use super::Cycle;
use super::age::AgeReplacement;
use super::interval::{IntervalPolicy, mortal};
use super::search::Search;
use super::smooth::Smooth;
use crate::laws::{Law, Random, breaks_between};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::newton::{FOR_A_MINIMUM, Residual, newton};
use crate::numerics::quadrature::pieces;
use crate::{Outcome, arguments, in_lanes};

arguments! {
    pub struct Slip {
        slip: Law,
    }
}

pub struct WithSlip {
    plain: AgeReplacement,
    slip: Law,
    discount_rate: f64,
    /// Those of the life, and those of the slip.
    breaks: [Vec<f64>; 2],
}

impl WithSlip {
    fn on_time(&self, age: f64) -> Cycle {
        self.plain.cycle(age).unwrap_or(Cycle::steady(f64::NAN))
    }

    /// The cycle on time, and what each further moment adds to it, weighted by the chance that the work is still undone.
    /// Beside it, the means at the time of the work of the discounted survival, of the density, and of its slope.
    fn late(&self, interval: f64) -> (Cycle, [f64; 3]) {
        let (law, [ages, waits], (failing, running)) = (self.law(), &self.breaks, self.plain.terms.margins());
        let (mut cycle, slip) = (self.on_time(interval), &self.slip);
        if let Law::Discrete(table) = law {
            for (chance, period) in table.pmf.iter().zip(1..).skip(table.periods(interval) as usize) {
                let age = f64::from(period) * table.step;
                let undone = slip.sf((age - interval) * (1.0 - 1e-10));
                cycle = cycle + failing * (chance * undone * (-self.discount_rate * age).exp());
            }
        }
        // The variable is the wait, since a singularity belongs at 0.
        let last = waits[waits.len() - 1].min(ages[ages.len() - 1] - interval).max(0.0);
        let cuts = ages.iter().copied().chain(self.plain.corners()).map(|age| age - interval);
        let cuts = cuts.chain(waits.iter().copied()).filter(|&wait| 0.0 < wait && wait < last);
        let mut breaks: Vec<f64> = cuts.chain([0.0, last]).collect();
        breaks.sort_unstable_by(f64::total_cmp);
        let (life, slip, zero) = (law.in_lanes(), slip.in_lanes(), Row::of(0.0));
        let added = |waits: Row| {
            in_lanes!(Row, {
                let (ages, done) = (waits + interval, slip.hazards(waits));
                let (at, decline) = (life.hazards(ages), ages * self.discount_rate);
                let weight = (-at.cumulative - done.cumulative - decline).exp();
                let others = if self.plain.has_surcharge() { self.plain.notes(&life, ages)[4] } else { zero };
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

impl IntervalPolicy for WithSlip {
    type Arguments = (<AgeReplacement as IntervalPolicy>::Arguments, Slip);

    fn new((plain, Slip { slip }): Self::Arguments) -> Outcome<Self> {
        let (discount_rate, slip) = (plain.0.discount_rate, mortal(slip)?);
        let breaks = [&plain.0.life, &slip].map(|law| breaks_between(&**law, 0.0, f64::INFINITY));
        Ok(Self { plain: IntervalPolicy::new(plain)?, slip, discount_rate, breaks })
    }

    fn law(&self) -> &Law {
        self.plain.law()
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        Ok(if interval.is_finite() { self.late(interval).0 } else { self.on_time(interval) })
    }

    /// The condition is that of work on time, with a mean of the hazards to come in place of the hazard.
    fn local_minima(&self, search: &mut Search) {
        let (terms, life, (failing, running)) = (&self.plain.terms, self.law(), self.plain.terms.margins());
        if !life.is_parametric() || !self.slip.is_parametric() || self.plain.has_surcharge() {
            return self.reference_scan(search);
        }
        let (guess, delay, falls) = (terms.guess(), self.slip.rough_age(0.7), terms.may_fall_again());
        let residual = |age: f64| {
            let (cycle, [alive, density, slope]) = self.late((age - delay).max(0.0));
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

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        IntervalPolicy::simulate(&self.plain, interval + self.slip.sample(random), random)
    }
}
