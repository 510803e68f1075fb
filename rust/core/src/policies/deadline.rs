//! Replacement at the first opportunity after an age, or at a deadline if none has come.

use rand::RngExt;
use rand_distr::Exp1;

use super::constrain::Found;
use super::interval::{mortal, scan_life};
use super::limits::{Constraints, Limits, check_on_table};
use super::search::Search;
use super::simulation::by;
use super::sums::TAIL_CUTOFF;
use super::{Cycle, Decision, Given, LEAST_SAVING, Optimum, Policy, Status, saving};
use crate::laws::{Law, Random, Trend, breaks_between};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::newton::{FOR_A_MINIMUM, Residual, newton};
use crate::numerics::quadrature::integrate_rows;
use crate::{Outcome, arguments, reference};

const NEVER: f64 = f64::INFINITY;

arguments! {
    pub struct Arguments {
        life: Law,
        preventive_cost: f64,
        failure_cost: f64,
        opportunity_rate: f64,
        deadline_cost: f64,
    }
}

pub struct WithDeadline {
    given: Arguments,
    breaks: Vec<f64>,
}

impl WithDeadline {
    /// The cycle, and of its wait for an opportunity: the time, and what it adds to the cost.
    fn cycle(&self, interval: f64, deadline: f64) -> (Cycle, Cycle) {
        let Arguments { ref life, preventive_cost, failure_cost, opportunity_rate: rate, deadline_cost } = self.given;
        let from = interval.min(deadline);
        if from == NEVER {
            return (Cycle { cost: failure_cost, length: life.mean() }, Cycle::default());
        }
        let (at, end, in_lanes) = (life.point(from), deadline.min(from + TAIL_CUTOFF / rate), life.in_lanes());
        let cuts = self.breaks.iter().copied().chain([from + 4.0 / rate, from + 14.0 / rate]);
        let mut breaks: Vec<f64> = cuts.filter(|&age| from < age && age < end).chain([from, end]).collect();
        breaks.sort_unstable_by(f64::total_cmp);
        let waiting = |ages: Row| [((ages - from) * -rate - in_lanes.cumulative_hazard(ages)).exp()];
        let [length] = integrate_rows(waiting, &breaks, [0.0]);
        let forced = if deadline < NEVER { life.sf(deadline) * (rate * (from - deadline)).exp() } else { 0.0 };
        let (taken, failed) = (rate * length, (at.sf - rate * length - forced).max(0.0));
        let cost = preventive_cost * taken + deadline_cost * forced + failure_cost * (at.cdf + failed);
        let added = (failure_cost - preventive_cost) * failed + (deadline_cost - preventive_cost) * forced;
        (Cycle { cost, length: at.restricted_mean + length }, Cycle { cost: added, length })
    }

    fn rate(&self, interval: f64, deadline: f64) -> f64 {
        self.cycle(interval, deadline).0.rate()
    }

    /// Whether the conditions for a minimum follow a hazard with one peak at most.
    fn is_regular(&self) -> bool {
        let Arguments { ref life, preventive_cost, failure_cost, .. } = self.given;
        life.is_parametric() && 0.0 < preventive_cost && preventive_cost < failure_cost && !reference::is_on()
    }

    /// Whether the hazard does not fall before the deadline.
    fn is_steady(&self, deadline: f64) -> bool {
        let (life, (rises, falls)) = (&self.given.life, self.given.life.rises_and_falls());
        !falls || deadline <= if rises { life.peak() } else { life.start() }
    }

    /// At the best interval, the wait costs the cost rate, which stands beside the residual.
    fn residual(&self, t: f64, deadline: f64) -> (Residual<f64>, f64) {
        let Arguments { ref life, preventive_cost, failure_cost, deadline_cost, .. } = self.given;
        let ((cycle, wait), at) = (self.cycle(t, deadline), life.hazards(t));
        let ends_rising = deadline_cost > preventive_cost && self.is_steady(deadline);
        if t >= deadline || at.cumulative > TAIL_CUTOFF || wait.length == 0.0 {
            let ratio = if ends_rising { f64::INFINITY } else { 0.0 };
            return (Residual { ratio, slope: 0.0, past_peak: !ends_rising, exhausted: true }, cycle.rate());
        }
        let ratio = 1.0 + (wait.rate() * cycle.length - cycle.cost) / preventive_cost;
        let rise = (-at.cumulative).exp() * (wait.rate() - (failure_cost - preventive_cost) * at.hazard) / wait.length;
        let slope = t * rise * cycle.length / preventive_cost;
        (Residual { ratio, slope, past_peak: slope < 0.0 && !ends_rising, exhausted: false }, cycle.rate())
    }

    fn rough_interval(&self) -> f64 {
        let Arguments { ref life, preventive_cost, failure_cost, .. } = self.given;
        life.rough_age((0.3 * preventive_cost / (failure_cost - preventive_cost)).min(1.0))
    }

    fn best_interval(&self, limits: Limits, deadline: f64, guess: f64) -> Found {
        Search::run(limits, &|t| self.rate(t, deadline), |search| {
            if !self.is_regular() || !(deadline == NEVER || self.is_steady(deadline)) {
                return scan_life(&self.given.life, search);
            }
            let rough = self.rough_interval().min(0.7 * deadline);
            let (guess, least) = (if guess < deadline { guess } else { rough }, limits.low.max(1e-7 * rough));
            search.candidate(newton(|t| self.residual(t, deadline).0, guess, least, true, FOR_A_MINIMUM));
        })
    }

    /// The age at which running on for a moment comes to cost this rate, with or without a wait for an opportunity.
    fn deadline_for(&self, cost_rate: f64, is_waiting: bool) -> f64 {
        let Arguments { ref life, preventive_cost, failure_cost, opportunity_rate, deadline_cost } = self.given;
        let worth = cost_rate + if is_waiting { opportunity_rate * (deadline_cost - preventive_cost) } else { 0.0 };
        let (start, stake) = (life.start(), failure_cost - deadline_cost);
        let residual = |distance: f64| {
            let at = life.hazards(start + distance);
            let (ratio, exhausted) = (at.hazard * stake / worth, at.cumulative > TAIL_CUTOFF);
            Residual { ratio, slope: ratio * at.growth * distance, past_peak: at.growth < 0.0, exhausted }
        };
        let (guess, rises) = (life.rough_age(0.3) - start, life.rises_and_falls().0 && worth > 0.0 && stake > 0.0);
        start + if rises { newton(residual, guess, 1e-12 * guess, true, FOR_A_MINIMUM) } else { 0.0 }
    }

    /// A deadline that beats this cost rate, if any does.
    fn better_deadline(&self, interval: f64, cost_rate: f64) -> Found {
        let life = &self.given.life;
        let limits = Limits { low: life.step().unwrap_or(0.0), step: life.step(), ..Limits::NONE };
        Search::run(limits, &|deadline| self.rate(interval, deadline), |search| {
            if !self.is_regular() {
                return scan_life(life, search);
            }
            search.candidate(self.deadline_for(cost_rate, false).min(interval));
            search.candidate(self.deadline_for(cost_rate, true).max(interval));
        })
    }

    /// About the best deadline and interval, by steps in both at once. Nothing guards them, so this is only a start.
    fn rough_optimum(&self, limits: Limits) -> (f64, f64) {
        let Arguments { preventive_cost, failure_cost, deadline_cost, .. } = self.given;
        if !(self.is_regular() && preventive_cost < deadline_cost && deadline_cost < failure_cost) {
            return (NEVER, NEVER);
        }
        let mut t = self.rough_interval().clamp(limits.low, limits.high);
        let mut deadline = self.deadline_for(2.0 * preventive_cost / t, true).max(1.5 * t);
        for _ in (0..10).take_while(|_| limits.low < NEVER) {
            let (Residual { ratio, slope, .. }, rate) = self.residual(t, deadline);
            let (before, later) = ((t, deadline), self.deadline_for(rate, true));
            let next =
                if t > 0.0 { t * (1.0 + (1.0 - ratio) / slope.abs()).min(2.0) } else { 0.1 * deadline * (1.0 - ratio) };
            (t, deadline) = (next.min(0.5 * (t + later)).clamp(limits.low, limits.high), later);
            if (t - before.0).abs() <= 1e-5 * t && (deadline == before.1 || (deadline / before.1 - 1.0).abs() < 1e-7) {
                break;
            }
        }
        if deadline > t { (deadline, t) } else { (NEVER, NEVER) }
    }
}

impl Policy for WithDeadline {
    type Arguments = Arguments;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "deadline"];

    fn new(given: Arguments) -> Outcome<Self> {
        let given = Arguments { life: mortal(given.life)?, ..given };
        Ok(Self { breaks: breaks_between(&*given.life, 0.0, NEVER), given })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        decision.values[..2].iter().try_for_each(|&age| check_on_table(&self.given.life, age))?;
        Ok(self.rate(decision.values[0], decision.values[1]))
    }

    /// The two ages meet only through the cost rate, so taking them in turn settles fast. Either may be the one to start.
    fn optimize(&self, [interval, given, _]: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let (life, plain) = (&self.given.life, self.rate(NEVER, NEVER));
        let limits = Limits::from_zero(constraints, interval, life)?;
        check_on_table(life, given.unwrap_or(NEVER))?;
        let settle = |(mut deadline, guess): (f64, f64)| {
            let mut found = self.best_interval(limits, deadline, guess);
            for _ in (0..40).take_while(|_| given.is_none()) {
                let better = self.better_deadline(found.interval, found.cost);
                // No deadline at all wins a tie.
                if better.cost >= found.cost * (1.0 - 1e-12) && (better.interval < NEVER || deadline == NEVER) {
                    break;
                }
                (deadline, found) = (better.interval, self.best_interval(limits, better.interval, found.interval));
            }
            (found, deadline)
        };
        let mut best = settle(given.map_or_else(|| self.rough_optimum(limits), |deadline| (deadline, NEVER)));
        if given.is_none()
            && !(self.is_regular() && life.trend() == Trend::Rising && limits.low <= limits.step.unwrap_or(0.0))
        {
            let other = settle((self.better_deadline(NEVER, best.0.cost).interval, NEVER));
            best = if other.0.cost < best.0.cost * (1.0 - LEAST_SAVING) { other } else { best };
        }
        let (found, deadline) = best;
        let is_planned = found.interval == 0.0 || (found.status == Status::RunToFailure && deadline < NEVER);
        Ok(Optimum {
            decision: Decision::of([found.interval, deadline]),
            cost: found.cost,
            saving: saving(found.cost, plain),
            status: if is_planned { Status::Optimal } else { found.status },
        })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let ([interval, deadline, _], given) = (decision.values, &self.given);
        let opportunity = interval + random.sample::<f64, _>(Exp1) / given.opportunity_rate;
        match given.life.sample(random) {
            life if by(life, opportunity.min(deadline)) => Cycle { cost: given.failure_cost, length: life },
            _ if opportunity < deadline => Cycle { cost: given.preventive_cost, length: opportunity },
            _ => Cycle { cost: given.deadline_cost, length: deadline },
        }
    }
}
