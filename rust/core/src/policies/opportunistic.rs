//! Replace at failure, or at the first of randomly arriving opportunities after age T.

use std::cell::OnceCell;

use rand::RngExt;
use rand_distr::Exp1;

use super::interval::{IntervalPolicy, mortal};
use super::search::Search;
use super::smooth::{Smooth, smooth_minima};
use super::sums::TAIL_CUTOFF;
use super::{Cycle, Status};
use crate::laws::{Law, Random, breaks_between};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::newton::Residual;
use crate::numerics::quadrature::integrate_rows;
use crate::{Outcome, arguments, in_lanes};

arguments! {
    pub struct Arguments {
        life: Law,
        preventive_cost: f64,
        failure_cost: f64,
        opportunity_rate: f64,
    }
}

pub struct OpportunisticReplacement {
    life: Law,
    preventive_cost: f64,
    failure_cost: f64,
    opportunity_rate: f64,
    breaks: Vec<f64>,
    /// A search notes an age beyond its optimum, and the wait there. Earlier ages integrate only as far as that.
    anchor: OnceCell<(f64, [f64; 2])>,
    /// The wait of a new unit, where the law is not smooth.
    from_new: OnceCell<[f64; 2]>,
}

impl OpportunisticReplacement {
    /// The probabilities that a unit of this age reaches the next opportunity, and that it does not.
    fn wait(&self, age: f64) -> [f64; 2] {
        if age == 0.0 { *self.from_new.get_or_init(|| self.integrated_wait(age)) } else { self.integrated_wait(age) }
    }

    fn integrated_wait(&self, age: f64) -> [f64; 2] {
        let (rate, at) = (self.opportunity_rate, self.life.hazards(age));
        if let Law::Discrete(table) = &self.life {
            let ((kept, taken), alive) =
                ((rate * table.step).decay(), &table.survival()[table.periods(age) as usize..]);
            let step = |later: [f64; 2], left: &f64| {
                [taken * left + kept * later[0], taken * (alive[0] - left) + kept * later[1]]
            };
            return alive.iter().rev().fold([0.0, alive[0]], step).map(|share| share / alive[0]);
        }
        // The variable is the wait plus this. A short wait would be lost in the rounding of the age, and quadrature
        // takes the age 0 for a singularity.
        let anchor = self.anchor.get().filter(|(later, _)| age < *later && (later - age) * rate < 2.0 * TAIL_CUTOFF);
        let (offset, longest) =
            (age.min(1.0 / rate), anchor.map_or(2.0 * TAIL_CUTOFF / rate, |(later, _)| later - age));
        let beyond = anchor.map_or([0.0; 2], |&(later, [reached, missed])| {
            let (alive, failed) = (self.life.cumulative_hazard(later) - at.cumulative).decay();
            [alive * reached, failed + alive * missed].map(|share| share * (-rate * longest).exp())
        });
        let waits = self.breaks.iter().map(|later| later - age).chain([3.0 / rate, 14.0 / rate]);
        let outlived = (at.cumulative > 3.0).then(|| TAIL_CUTOFF / at.hazard);
        let mut breaks: Vec<f64> = waits
            .chain(outlived)
            .filter(|wait| (0.0..longest).contains(wait))
            .chain([0.0, longest])
            .map(|wait| wait + offset)
            .collect();
        breaks.sort_unstable_by(f64::total_cmp);
        let life = self.life.in_lanes::<Row>();
        let integrands = |x: Row| {
            in_lanes!(Row, {
                let (alive, failed) = (life.cumulative_hazard(x + (age - offset)) - at.cumulative).max(0.0).decay();
                let density = ((x - offset) * rate).quick_decay().0 * rate;
                [density * alive, density * failed]
            })
        };
        integrate_rows(integrands, &breaks, beyond)
    }
}

impl Smooth<f64> for OpportunisticReplacement {
    fn life(&self) -> &Law {
        &self.life
    }

    fn expected(&self, interval: f64) -> Cycle {
        let at = self.life.point(interval);
        let [reached, missed] = if at.sf > 1e-20 { self.wait(interval).map(|share| share * at.sf) } else { [0.0; 2] };
        let cost = self.preventive_cost * reached + self.failure_cost * (at.cdf + missed);
        Cycle { cost, length: at.restricted_mean + reached / self.opportunity_rate }
    }

    fn endless_rate(&self) -> f64 {
        self.failure_cost / self.life.mean()
    }

    /// That of age replacement, with a mean of the hazards to come in place of the hazard. It peaks if they do.
    fn residual(&self, t: f64) -> Residual<f64> {
        let (at, rate, scale) =
            (self.life.point(t), self.opportunity_rate, self.failure_cost / self.preventive_cost - 1.0);
        if at.sf <= 1e-20 {
            let rises_on = !self.life.rises_and_falls().1;
            return Residual {
                past_peak: !rises_on,
                exhausted: true,
                ..Residual::rising(if rises_on { f64::INFINITY } else { 0.0 }, 0.0)
            };
        }
        let [reached, missed] = self.wait(t);
        let (hazard, length) = (rate * missed / reached, at.restricted_mean + at.sf * reached / rate);
        let slope = rate / reached * (hazard - at.hazard) * length * scale;
        let ratio = (hazard * length - at.cdf - at.sf * missed) * scale;
        Residual { ratio, slope, past_peak: slope < 0.0 && self.life.rises_and_falls().1, exhausted: at.sf < 1e-16 }
    }

    fn guess(&self) -> f64 {
        let extra = self.failure_cost - self.preventive_cost;
        let may_rise =
            extra > 0.0 && self.preventive_cost > 0.0 && (self.life.rises_and_falls().0 || self.life.start() > 0.0);
        if may_rise && self.life.is_parametric() {
            let later = self.life.rough_age((4.0 * self.preventive_cost / extra).min(2.0));
            _ = self.anchor.set((later, self.wait(later)));
        }
        if may_rise && self.residual(0.0).ratio < 1.0 {
            self.life.rough_age((0.3 * self.preventive_cost / extra).min(1.0))
        } else {
            0.0
        }
    }

    fn origin(&self) -> f64 {
        0.0
    }
}

impl IntervalPolicy for OpportunisticReplacement {
    const AT_ZERO: Option<Status> = Some(Status::Optimal);

    type Arguments = Arguments;

    fn new(Arguments { life, preventive_cost, failure_cost, opportunity_rate }: Arguments) -> Outcome<Self> {
        let breaks = if life.step().is_some() { Vec::new() } else { breaks_between(&*life, 0.0, f64::INFINITY) };
        let (anchor, from_new) = (OnceCell::new(), OnceCell::new());
        Ok(Self { life: mortal(life)?, preventive_cost, failure_cost, opportunity_rate, breaks, anchor, from_new })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        Ok(if interval >= self.life.end() { Cycle::steady(self.endless_rate()) } else { self.expected(interval) })
    }

    fn baseline_rate(&self) -> f64 {
        self.endless_rate()
    }

    fn local_minima(&self, search: &mut Search) {
        smooth_minima(self, TAIL_CUTOFF, search);
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let (life, opportunity) =
            (self.life.sample(random), interval + random.sample::<f64, _>(Exp1) / self.opportunity_rate);
        Cycle {
            cost: if life <= opportunity { self.failure_cost } else { self.preventive_cost },
            length: life.min(opportunity),
        }
    }
}
