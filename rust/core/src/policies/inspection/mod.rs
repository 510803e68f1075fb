//! A failure stays hidden until the next check (Barlow, Hunter and Proschan).

mod sequential;

use super::constrain::Found;
use super::limits::{Constraints, Limits, check_on_table};
use super::search::Search;
use super::simulation::by;
use super::sums::{priced, spread};
use super::{Cycle, Decision, Given, Optimum, Policy};
use crate::laws::{Law, Random, Trend};
use crate::numerics::lanes::{LANES, Row};
use crate::work::interrupted;
use crate::{Outcome, arguments, choices, reference};

arguments! {
    pub struct Arguments {
        life: Law,
        inspection_cost: f64,
        downtime_cost_rate: f64,
    }
}

choices! {
    pub enum Schedule { Periodic = "periodic", Sequential = "sequential" }
}

arguments! {
    pub struct Options {
        constraints: Constraints,
        schedule: Schedule,
    }
}

pub struct Inspection {
    life: Law,
    inspection_cost: f64,
    downtime_cost_rate: f64,
    mean: f64,
    spread: f64,
    /// The law is smooth beyond this age.
    last_kink: f64,
}

/// A schedule's gaps. The last repeats for ever.
fn gaps(decision: &Decision) -> &[f64] {
    if decision.intervals.is_empty() { &decision.values[..1] } else { &decision.intervals }
}

/// By how much the sum of a smooth sequence from the middle of this row on exceeds its integral, by Gauss's formula
/// in central differences. `None` if its terms do not die out.
fn beyond_the_integral(row: &Row) -> Option<f64> {
    const WEIGHTS: [f64; 6] = [
        -1.0 / 12.0,
        11.0 / 720.0,
        -191.0 / 60_480.0,
        2497.0 / 3_628_800.0,
        -14_797.0 / 95_800_320.0,
        92_427_157.0 / 2_615_348_736_000.0,
    ];
    let (mut differences, middle) = (row.0, LANES / 2);
    let terms = WEIGHTS.map(|weight| {
        let (term, earlier) = (weight * 0.5 * (differences[middle + 1] - differences[middle - 1]), differences);
        (1..LANES - 1).for_each(|k| differences[k] = earlier[k - 1] - 2.0 * earlier[k] + earlier[k + 1]);
        term
    });
    (terms[4].abs() < 1e-11 && terms[5].abs() < 1e-12).then(|| 0.5 * row.0[middle] + terms.iter().sum::<f64>())
}

impl Inspection {
    /// The cost of the checks at `from` + gap, `from` + 2·gap, …, and of the time until the one that finds the
    /// failure, as if all of it were downtime.
    fn repeating(&self, from: f64, gap: f64) -> f64 {
        if gap == f64::INFINITY {
            return priced(self.life.sf(from), gap);
        }
        let (life, in_lanes, mut checks) = (&*self.life, self.life.in_lanes::<Row>(), 0.0);
        // Checks this close cannot fall into step with the lives, to 1e-13 of a check.
        let life_is_smooth = self.life.is_parametric() && gap < 0.25 * self.spread && !reference::is_on();
        for count in (0u64..).step_by(LANES) {
            let ages = Row::counting_from(count as f64) * gap + from;
            let survivals = in_lanes.probabilities(ages).0;
            let (t, survival) = (ages.0[0], survivals.0[0]);
            // Where the survival changes little from check to check, the rest is an integral (Euler–Maclaurin). The
            // next term is then below 1e-10 of a check, and the law is smooth over so many checks.
            if count % 64 == 0 && t > self.last_kink + 200.0 * gap && life.hazard(t) * gap < 0.004 {
                let past_the_peak = survival < 0.01 && (self.life.rises_and_falls().1 && life.trend() != Trend::Rising);
                if past_the_peak || gap < 0.1 * self.spread {
                    checks += survival * (life.mean_residual_life(t) / gap + 0.5 + life.hazard(t) * gap / 12.0);
                    break;
                }
            }
            let is_resolved = life_is_smooth && t > self.last_kink + 8.0 * gap;
            if let Some(rest) = is_resolved.then(|| beyond_the_integral(&survivals)).flatten() {
                let integral = (self.mean - life.restricted_mean(ages.0[LANES / 2])) / gap;
                checks += survivals.0[..LANES / 2].iter().sum::<f64>() + integral + rest;
                break;
            }
            checks += survivals.sum();
            if survivals.0[LANES - 1] * ages.0[LANES - 1] <= 1e-17 * checks * gap
                || (count % 4096 == 4080 && interrupted())
            {
                break;
            }
        }
        priced(checks, self.inspection_cost + self.downtime_cost_rate * gap)
    }

    fn total(&self, gaps: &[f64]) -> f64 {
        let Some((&last, earlier)) = gaps.split_last().filter(|(last, _)| **last > 0.0) else { return f64::INFINITY };
        let (mut t, mut cost) = (0.0, 0.0);
        for gap in earlier {
            cost += priced(self.life.sf(t), self.inspection_cost + self.downtime_cost_rate * gap);
            t += gap;
        }
        cost + self.repeating(t, last) - self.downtime_cost_rate * self.mean
    }

    fn best_interval(&self, limits: Limits) -> Found {
        let cost = |interval: f64| self.total(&[interval]);
        Search::run(limits, &cost, |search| {
            let classic = (2.0 * self.inspection_cost * self.mean / self.downtime_cost_rate).sqrt();
            // Checks much closer than the lives differ cannot fall into step with them, so the cost is close to
            // a/T + b·T, and no longer interval has so little downtime.
            let is_smooth = self.life.is_parametric()
                && self.last_kink == 0.0
                && classic.max(limits.low).max(limits.step.unwrap_or(0.0)) < 0.5 * self.spread;
            if is_smooth && search.descend(classic, 1.0) {
                return;
            }
            [classic, self.life.inverse_cumulative_hazard(3.0)]
                .into_iter()
                .for_each(|interval| search.candidate(interval));
            // There are at least μ/T checks, and the downtime is at least T − μ.
            let shortest = self.inspection_cost * self.mean / search.least_cost();
            let longest = self.mean + search.least_cost() / self.downtime_cost_rate;
            if let Some(step) = self.life.step() {
                let periods = (shortest / step) as usize..=(longest.min(self.life.end()) / step).ceil() as usize;
                return periods.for_each(|periods| search.candidate(periods as f64 * step));
            }
            // The cost swings as the checks move in and out of step with a narrow law, or with a corner of it.
            let swing = |t: f64| {
                let narrow = if t > 0.5 * self.spread { self.spread / self.mean } else { 1.0 };
                (0.15 * narrow.min((t / self.last_kink).max(0.005))).clamp(1e-4, 0.08)
            };
            let rung = |&t: &f64| Some(t * (1.0 + swing(t))).filter(|&next| next > t && t > 0.0);
            search.scan_between(std::iter::successors(Some(0.9 * shortest), rung).take_while(|&t| t < 1.1 * longest));
            for corner in [self.life.start(), self.life.end()].into_iter().filter(|corner| corner.is_normal()) {
                let checks = (corner / classic).round();
                (-20..=20)
                    .map(|shift| checks + f64::from(shift))
                    .filter(|&checks| checks >= 1.0)
                    .for_each(|checks| search.candidate(corner / checks));
            }
        })
    }
}

impl Policy for Inspection {
    const DECISIONS: &'static [&'static str] = &["interval"];

    type Arguments = Arguments;
    type Options = Options;

    fn new(Arguments { life, inspection_cost, downtime_cost_rate }: Arguments) -> Outcome<Self> {
        if life.mean() == f64::INFINITY {
            return Err(
                "the law has no finite mean, so the checks would cost without end. Give a law with a lighter tail",
            );
        }
        let last_kink =
            life.kinks().into_iter().chain(life.end().is_finite().then(|| life.end())).fold(life.start(), f64::max);
        // The cost is a small difference of two sums over all the checks.
        if downtime_cost_rate * life.mean() > 1e14 * inspection_cost {
            return Err(
                "downtime for a mean life costs more than the limit of 1e14 checks. Check the units of the costs",
            );
        }
        Ok(Self { mean: life.mean(), spread: spread(&*life), last_kink, life, inspection_cost, downtime_cost_rate })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        gaps(decision).iter().try_for_each(|&gap| check_on_table(&self.life, gap))?;
        Ok(self.total(gaps(decision)))
    }

    fn optimize(&self, given: Given, options: &Options) -> Outcome<Optimum> {
        let limits = Limits::of(&options.constraints, given[0], &self.life)?;
        let Found { interval, cost, status } = self.best_interval(limits);
        let periodic = Optimum { decision: Decision::of([interval]), cost, saving: f64::NAN, status };
        if options.schedule == Schedule::Periodic {
            return Ok(periodic);
        }
        let intervals = sequential::best_gaps(self, limits)?;
        let intervals = if self.total(&intervals) < cost { intervals } else { vec![interval] };
        let (cost, status) = (self.total(&intervals), limits.status_of(&intervals));
        Ok(Optimum { decision: Decision { intervals, ..periodic.decision }, cost, status, ..periodic })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let (life, gaps) = (self.life.sample(random), gaps(decision));
        let (mut t, mut checks) = (0.0, 0);
        while checks == 0 || !by(life, t) {
            t += gaps[checks.min(gaps.len() - 1)];
            checks += 1;
        }
        Cycle {
            cost: self.inspection_cost * checks as f64 + self.downtime_cost_rate * (t - life).max(0.0),
            length: 1.0,
        }
    }

    fn events(&self, decision: &Decision) -> f64 {
        self.total(gaps(decision)) / self.inspection_cost
    }
}
