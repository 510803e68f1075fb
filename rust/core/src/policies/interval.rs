//! Policies with one decision, an interval. They need to say the least.

use super::constrain::Found;
use super::limits::{Constraints, Limits, check_on_table};
use super::search::Search;
use super::sums::TAIL_CUTOFF;
use super::{Cycle, Decision, Delay, Given, NOTHING_TO_DEFER, Optimum, Policy, Status, saving};
use crate::broadcast::Bind;
use crate::laws::{Law, Random, quantile_grid};
use crate::{Outcome, reference};

pub trait IntervalPolicy: Sized {
    type Arguments: Bind;
    /// The name of the decision.
    const DECISION: &'static [&'static str; 1] = &["interval"];
    /// The status of the decision 0, where that is a policy in its own right and not a limit.
    const AT_ZERO: Option<Status> = None;

    fn new(arguments: Self::Arguments) -> Outcome<Self>;

    /// The law that sets the scale of the interval.
    fn law(&self) -> &Law;

    /// The expected cycle. Only the ratio counts, so at 0 and ∞ it may be any with the right limit.
    fn cycle(&self, interval: f64) -> Outcome<Cycle>;

    /// The cost rate of the plain alternative, or NaN if there is none.
    fn baseline_rate(&self) -> f64 {
        f64::NAN
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle;

    /// Proposes the local minima of the cost rate. A policy that knows its slope can do it faster than this scan.
    fn local_minima(&self, search: &mut Search) {
        scan_life(self.law(), search);
    }

    /// The longest interval that the model can be trusted with.
    fn longest(&self) -> f64 {
        f64::INFINITY
    }

    fn deferral_cost(&self, _delay: Delay) -> Outcome<f64> {
        Err(NOTHING_TO_DEFER)
    }

    fn events(&self, _interval: f64) -> f64 {
        1.0
    }

    /// What the tests hold `local_minima` to.
    fn reference_scan(&self, search: &mut Search) {
        self.law().kinks().into_iter().chain([self.law().start()]).for_each(|kink| search.candidate(kink));
        scan_life(self.law(), search);
    }

    fn best(&self, limits: Limits) -> Found {
        self.best_at_rates(limits, &|interval| self.cycle(interval).map_or(f64::NAN, Cycle::rate))
    }

    /// The search itself, for a policy that has its own way with the intervals that it cannot price.
    fn best_at_rates(&self, limits: Limits, rate: &dyn Fn(f64) -> f64) -> Found {
        Search::run(limits.capped(self.longest()), rate, |search| match reference::is_on() {
            true => self.reference_scan(search),
            false => self.local_minima(search),
        })
    }
}

/// Scans the ages that a unit can reach: every period of a life table, or a continuous law's quantile grid.
pub fn scan_life(law: &Law, search: &mut Search) {
    match law {
        Law::Discrete(table) => (1..=table.pmf.len()).for_each(|periods| search.candidate(periods as f64 * table.step)),
        _ => search.scan(quantile_grid(&**law, TAIL_CUTOFF)),
    }
}

/// Refuses a life table for a policy that needs the hazard within a period.
pub fn continuous(law: Law) -> Outcome<Law> {
    if law.step().is_some() {
        return Err(
            "this policy needs the hazard within a period, which a life table does not have. Give a continuous law",
        );
    }
    mortal(law)
}

/// Refuses a law under which a policy that repairs without a planned age would have no meaning.
pub fn wearing_for_ever(law: Law) -> Outcome<Law> {
    if law.end().is_finite() {
        return Err("the law has a last age, and a unit that is repaired could pass it. Give a law without an end");
    } else if law.hazard(f64::INFINITY) == 0.0 {
        return Err("this law's hazard falls to 0, so old units would seem to stop failing. Give a law that wears out");
    }
    Ok(law)
}

/// Refuses a limited failure population.
pub fn mortal(law: Law) -> Outcome<Law> {
    if !law.is_parametric() && law.cumulative_hazard(f64::INFINITY).is_finite() {
        return Err("some units of this law never fail, and this policy has no meaning for them. Use run to failure, \
            or age or block replacement, or give the law of the units that do fail");
    }
    Ok(law)
}

impl<P: IntervalPolicy> Policy for P {
    type Arguments = P::Arguments;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = P::DECISION;
    const GRAIN: usize = 8;

    fn new(arguments: Self::Arguments) -> Outcome<Self> {
        IntervalPolicy::new(arguments)
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        check_on_table(self.law(), decision.values[0])?;
        self.cycle(decision.values[0]).map(Cycle::rate)
    }

    fn optimize(&self, given: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let limits = if P::AT_ZERO.is_some() { Limits::from_zero } else { Limits::of };
        let Found { interval, cost, status } = self.best(limits(constraints, given[0], self.law())?);
        if status == Status::NotConverged && !cost.is_finite() {
            // The cycle knows the reason.
            self.cycle(interval)?;
        }
        let status = P::AT_ZERO.filter(|_| interval == 0.0 && self.longest() > 0.0).unwrap_or(status);
        Ok(Optimum { decision: Decision::of([interval]), cost, saving: saving(cost, self.baseline_rate()), status })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        IntervalPolicy::simulate(self, decision.values[0], random)
    }

    fn deferral_cost(&self, delay: Delay) -> Outcome<f64> {
        IntervalPolicy::deferral_cost(self, delay)
    }

    fn events(&self, decision: &Decision) -> f64 {
        IntervalPolicy::events(self, decision.values[0])
    }
}
