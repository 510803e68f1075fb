//! Repair minimally, and replace at the first of: an age, a major failure, the n-th minor failure, or any failure
//! after an age (Nakagawa; Tahara and Nishida; Sheu).

use std::cell::LazyCell;

use rand::RngExt;

use super::constrain::Found;
use super::counted::narrowed;
use super::interval::continuous;
use super::limits::{Constraints, Limits};
use super::search::Search;
use super::simulation::next_failure;
use super::sums::{TAIL_CUTOFF, integrate_between, mean_uptime, priced, spread, steepness};
use super::{Cycle, Decision, Given, LEAST_SAVING, Optimum, Policy, Status, saving};
use crate::laws::{Law, Random, Trend, quantile_grid, trusted_age};
use crate::numerics::quadrature::integrate;
use crate::numerics::solve::crossing;
use crate::numerics::special::incomplete_gamma;
use crate::work::interrupted;
use crate::{Outcome, arguments, reference};

const NEVER: f64 = f64::INFINITY;
const MOST_FAILURES: f64 = 1e6;

arguments! {
    pub struct RepairOrReplace {
        life: Law,
        preventive_cost: f64,
        failure_cost: f64,
        repair_cost: f64,
        major_fraction: f64,
    }
}

#[derive(Clone, Copy)]
struct Rule {
    found: Found,
    failures: f64,
    repair_until: f64,
}

/// P[K ≥ count] and P[K < count] for a Poisson K.
fn poisson_tails(count: f64, mean: f64) -> (f64, f64) {
    match count {
        NEVER => (0.0, 1.0),
        0.0 => (1.0, 0.0),
        _ => incomplete_gamma(count, mean),
    }
}

impl RepairOrReplace {
    /// The probabilities that a cycle has ended, and that it has not, at this cumulative hazard while repairs are made.
    fn ended(&self, cumulative_hazard: f64, failures: f64) -> (f64, f64) {
        let (major, minor) =
            (priced(self.major_fraction, cumulative_hazard), priced(1.0 - self.major_fraction, cumulative_hazard));
        let (counted_out, within_count) = poisson_tails(failures, minor);
        (-(-major).exp_m1() + (-major).exp() * counted_out, (-major).exp() * within_count)
    }

    /// The expected repairs by this cumulative hazard: Σ (1 − p)ʲ·P[at least j failures] over j below `failures`.
    fn repairs(&self, cumulative_hazard: f64, failures: f64) -> f64 {
        let (major, minor, most) = (self.major_fraction, 1.0 - self.major_fraction, failures - 1.0);
        if most == 0.0 || minor == 0.0 {
            0.0
        } else if major == 0.0 {
            priced(poisson_tails(most - 1.0, cumulative_hazard).1, cumulative_hazard)
                + priced(poisson_tails(most, cumulative_hazard).0, most)
        } else if major > 1e-3 || most == NEVER {
            // The odds of a minor failure, times the probability that a major one comes while repairs are left.
            minor / major
                * (self.ended(cumulative_hazard, most).0 - minor.powf(most) * poisson_tails(most, cumulative_hazard).0)
        } else {
            // That difference would lose its digits.
            let spread = 9.0 * most.sqrt();
            let breaks = [0.0, (most - spread).max(0.0), most, most + spread + TAIL_CUTOFF]
                .map(|level| (level / minor).min(cumulative_hazard));
            minor * integrate(|level| self.ended(level, most).1, &breaks)
        }
    }

    fn rate(&self, interval: f64, failures: f64, repair_until: f64) -> f64 {
        let (life, major) = (&*self.life, self.major_fraction);
        let switch = repair_until.min(interval);
        let cumulative_hazard = life.cumulative_hazard(switch);
        if cumulative_hazard == NEVER && failures == NEVER && major == 0.0 {
            return priced(self.repair_cost, life.hazard(NEVER));
        }
        let (ended, running) = self.ended(cumulative_hazard, failures);
        let mut length = if failures == NEVER || major == 1.0 {
            mean_uptime(&self.life, major, 0.0, switch)
        } else {
            let spread = 9.0 * failures.sqrt();
            let levels =
                [1e-6, failures - spread, failures, failures + spread + TAIL_CUTOFF].map(|level| level / (1.0 - major));
            let cuts: Vec<f64> = levels
                .into_iter()
                .filter(|level| (0.0..cumulative_hazard).contains(level))
                .map(|level| life.inverse_cumulative_hazard(level))
                .collect();
            let end = life.inverse_cumulative_hazard(levels[3] + 660.0).min(switch).min(1e300);
            integrate_between(life, 0.0, end, &cuts, |age| self.ended(life.cumulative_hazard(age), failures).1)
        };
        let mut late = 0.0;
        if switch < interval && running > 0.0 {
            late = -running * (cumulative_hazard - life.cumulative_hazard(interval)).exp_m1();
            length += running * mean_uptime(&self.life, 1.0, switch, interval);
        }
        let repairs = priced(self.repair_cost, self.repairs(cumulative_hazard, failures));
        (self.preventive_cost * (running - late) + self.failure_cost * (ended + late) + repairs) / length
    }

    /// The best ages for one count. They meet only through the cost rate, so taking them in turn settles fast.
    fn best_ages(&self, limits: Limits, failures: f64, given_until: Option<f64>, ages: &[f64]) -> Rule {
        let trusted = trusted_age(&*self.life);
        let repairing = self.major_fraction < 1.0 && failures > 1.0 && given_until != Some(0.0);
        let best_interval = |until: f64| {
            let limits = if repairing && until > trusted { limits.capped(trusted) } else { limits };
            Search::run(limits, &|t| self.rate(t, failures, until), |search| search.scan(ages.iter().copied()))
        };
        let settle = |start: f64| {
            let mut rule = Rule { found: best_interval(start), failures, repair_until: start };
            for _ in (0..30).take_while(|_| given_until.is_none() && repairing && !interrupted()) {
                let (interval, before) = (rule.found.interval, rule.found.cost);
                let untils = Limits::NONE.capped(interval.min(trusted));
                let until = Search::run(untils, &|until| self.rate(interval, failures, until), |search| {
                    search.scan(ages.iter().copied())
                });
                let repair_until = if until.interval >= interval { NEVER } else { until.interval };
                let mut found = best_interval(repair_until);
                found.status = if repair_until == trusted && trusted < NEVER { Status::AtLimit } else { found.status };
                if found.cost < before * (1.0 - if rule.repair_until == NEVER { LEAST_SAVING } else { 0.0 }) {
                    rule = Rule { found, failures, repair_until };
                }
                if found.cost >= before * (1.0 - 1e-13) {
                    break;
                }
            }
            rule
        };
        let first = settle(given_until.unwrap_or(NEVER));
        if given_until.is_some() || !repairing {
            return first;
        }
        let second = settle(0.0);
        if second.found.cost < first.found.cost * (1.0 - LEAST_SAVING) { second } else { first }
    }

    /// What a failure adds to the cost of a cycle, near its planned end.
    fn price(&self) -> f64 {
        let (extra, major) = (self.failure_cost - self.preventive_cost, self.major_fraction);
        (1.0 - major) * self.repair_cost.min(extra) + major * extra
    }

    /// Whether the best rule that repairs every minor failure is the best of all, under a rising hazard. Limits may force
    /// so late a replacement that some repairs are not worth making, and later ones are.
    fn always_repairs(&self, limits: Limits, Found { interval, cost, .. }: Found) -> bool {
        let (life, price) = (&self.life, self.price());
        let spare = self.failure_cost - self.preventive_cost - self.repair_cost;
        let failures = |from: f64, to: f64| life.cumulative_hazard(to) - life.cumulative_hazard(from);
        let loss = |from: f64, to: f64| price * failures(from, to) - cost * (to - from);
        let net = |age: f64| price * life.hazard(age) - cost * (1.0 + 1e-9);
        // By how much a repair may cost more than a replacement, with what is lost until the planned age.
        let excess = |end: f64| match net(end) {
            ..=0.0 => 0.0,
            _ => crossing(net, 0.0, 0.9 * end, end).map_or(0.0, |from| loss(from, end)) - spare,
        };
        let next = limits.step.map(|step| interval + step).filter(|&next| next <= limits.high && net(interval) < 0.0);
        let next_is_worse = |next: f64| {
            excess(next) <= 0.0
                || (self.major_fraction == 0.0 && loss(interval, next) >= failures(interval, next) * excess(next))
        };
        limits.are_none() || self.major_fraction == 1.0 || (excess(interval) <= 0.0 && next.is_none_or(next_is_worse))
    }

    /// The best rule for a rising hazard, where it is a rule by age alone.
    fn by_age(&self, limits: Limits, ages: &dyn Fn() -> Vec<f64>) -> Option<Rule> {
        let (life, extra) = (&self.life, self.failure_cost - self.preventive_cost);
        let guess = life.rough_age(self.preventive_cost / (self.price() * steepness(life, life.rough_age(1.0))));
        let is_smooth = life.is_parametric() && life.start() == 0.0 && spread(&**life) > 1e-3 * life.mean();
        let descend = |search: &mut Search, guess: f64| is_smooth && search.descend(guess, steepness(life, guess));
        if self.repair_cost <= extra || self.major_fraction == 1.0 {
            let found = Search::run(limits, &|t| self.rate(t, NEVER, NEVER), |search| {
                if !descend(search, guess) {
                    search.candidate(life.start());
                    search.scan(ages());
                }
            });
            return self.always_repairs(limits, found).then_some(Rule { found, failures: NEVER, repair_until: NEVER });
        }
        let best = |limits: Limits, guess: f64, rate: &dyn Fn(f64) -> f64| {
            let mut found = limits.fixed;
            Some(Search::run(limits, rate, |search| found = descend(search, guess))).filter(|_| found)
        };
        let until_for = |interval: f64, start: f64| {
            best(Limits::NONE.capped(interval), start, &|until| self.rate(interval, NEVER, until))
        };
        // Repairs stop before the planned age, whatever that is.
        let (free, mut until) = (Limits { step: None, ..limits }, 0.0);
        let mut found = best(free, guess, &|t| self.rate(t, NEVER, 0.0))?;
        for round in 0.. {
            let Found { interval, cost, .. } = found;
            until = until_for(interval, if until > 0.0 { until } else { 0.5 * interval.min(guess) })?.interval;
            found = best(free, interval.min(1e3 * guess), &|t| self.rate(t.max(until), NEVER, until))
                .filter(|found| until < found.interval && round < 30)?;
            if found.cost >= cost * (1.0 - 1e-11) {
                break;
            }
        }
        if let Some(step) = limits.step.filter(|_| found.interval < NEVER) {
            // Each neighbour on the step has its own end of repairs.
            let (minimum, rate) = (found.interval, |t| until_for(t, until).map_or(f64::NAN, |found| found.cost));
            let near = Limits { low: limits.low.max(((minimum / step).floor() - 1.0) * step), ..limits };
            found = Search::run(near, &rate, |search| search.candidate(minimum));
            until = until_for(found.interval, until).filter(|_| found.status != Status::NotConverged)?.interval;
        }
        (until < found.interval).then_some(Rule { found, failures: NEVER, repair_until: until })
    }

    /// The best finite count if it beats no count at all: on a ladder, and then by narrowing around the best rung.
    fn best_count(&self, solve: impl Fn(f64) -> Rule) -> Rule {
        let uncounted = solve(NEVER);
        let mut rungs = vec![solve(1.0)];
        while let Some(&last) = rungs.last().filter(|last| last.failures < MOST_FAILURES && !interrupted()) {
            let lowest = rungs.iter().map(|rule| rule.found.cost).fold(NEVER, f64::min);
            let levelled = (last.found.cost / uncounted.found.cost - 1.0).abs() < LEAST_SAVING;
            // Once the hazard is level, each further repair buys as much time, so the cost moves one way only.
            let hazard = self.life.hazard(self.life.inverse_cumulative_hazard(0.25 * last.failures));
            let steady = (hazard / self.life.hazard(NEVER) - 1.0).abs() < 1e-9 && uncounted.found.interval == NEVER;
            if last.failures >= 8.0 && (levelled || steady || last.found.cost > 1.5 * lowest) {
                break;
            }
            rungs.push(solve((last.failures * if last.failures < 100.0 { 1.3 } else { 4.0 }).ceil()));
        }
        let place = (0..rungs.len()).min_by(|&a, &b| rungs[a].found.cost.total_cmp(&rungs[b].found.cost)).unwrap_or(0);
        let around = [place.saturating_sub(1), place, (place + 1).min(rungs.len() - 1)].map(|at| rungs[at].failures);
        let best = narrowed(around, rungs[place], solve, |trial, best| trial.found.cost < best.found.cost);
        if best.found.cost < uncounted.found.cost * (1.0 - LEAST_SAVING) { best } else { uncounted }
    }
}

impl Policy for RepairOrReplace {
    const DECISIONS: &'static [&'static str] = &["interval", "failures", "repair_until"];

    type Options = Constraints;
    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: continuous(arguments.life)?, ..arguments })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        let [interval, failures, repair_until] = decision.values;
        Ok(self.rate(interval, failures, repair_until))
    }

    fn optimize(&self, [interval, failures, until]: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let limits = Limits::of(constraints, interval, &self.life)?;
        let regular = self.life.trend() != Trend::Unknown;
        let ages = LazyCell::new(|| {
            quantile_grid(&*self.life, 4.0 * TAIL_CUTOFF)
                .into_iter()
                .step_by(if regular { 3 } else { 1 })
                .collect::<Vec<_>>()
        });
        let solve = |failures: f64| self.best_ages(limits, failures, until, &ages);
        let applies = self.life.trend() == Trend::Rising
            && self.life.end() == NEVER
            && !reference::is_on()
            && until.is_none()
            && failures.is_none_or(|count| count == NEVER)
            && self.failure_cost > self.preventive_cost;
        let rule = match (applies.then(|| self.by_age(limits, &|| ages.clone())).flatten(), failures) {
            (Some(rule), _) => rule,
            (_, Some(failures)) => solve(failures),
            // Past failures say nothing of the future, so a count adds nothing to the best rule by age.
            _ if until.is_none()
                && (limits.are_none() || (applies && self.repair_cost > self.failure_cost - self.preventive_cost))
                && self.life.trend() == Trend::Rising =>
            {
                solve(NEVER)
            }
            _ => self.best_count(solve),
        };
        let (Found { interval, cost, status }, plain) = (rule.found, self.failure_cost / self.life.mean());
        let decided = rule.failures.min(rule.repair_until) < NEVER && saving(cost, plain).abs() >= LEAST_SAVING;
        let status = if status == Status::RunToFailure && decided { Status::Optimal } else { status };
        Ok(Optimum {
            decision: Decision::of([interval, rule.failures, rule.repair_until]),
            cost,
            saving: saving(cost, plain),
            status,
        })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let [interval, failures, repair_until] = decision.values;
        let (mut age, mut repairs) = (0.0, 0.0);
        loop {
            age = next_failure(&*self.life, age, 1.0, random);
            if age >= interval {
                return Cycle { cost: self.preventive_cost + repairs * self.repair_cost, length: interval };
            }
            if age > repair_until || repairs + 1.0 >= failures || random.random::<f64>() < self.major_fraction {
                return Cycle { cost: self.failure_cost + repairs * self.repair_cost, length: age };
            }
            repairs += 1.0;
        }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let [interval, failures, repair_until] = decision.values;
        self.life.cumulative_hazard(interval.min(repair_until)).min(failures).min(1.0 / self.major_fraction)
    }
}
