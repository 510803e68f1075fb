//! Replace at failure, and at T, 2T, … whatever the age.

use super::interval::IntervalPolicy;
use super::limits::Limits;
use super::search::Search;
use super::simulation::by;
use super::sums::{TAIL_CUTOFF, spread};
use super::{Cycle, Delay, LEAST_SAVING};
use crate::laws::{Law, Random, Trend};
use crate::numerics::chebyshev::Panel;
use crate::numerics::quadrature::gauss;
use crate::numerics::solve::root;
use crate::renewal::Process;
use crate::{Outcome, arguments, reference};

arguments! {
    pub struct Arguments {
        life: Law,
        preventive_cost: f64,
        failure_cost: f64,
    }
}

pub struct BlockReplacement {
    process: Process,
    preventive_cost: f64,
    failure_cost: f64,
    mean: f64,
}

impl BlockReplacement {
    pub fn with(life: Law, preventive_cost: f64, failure_cost: f64) -> Outcome<Self> {
        Ok(Self { mean: life.mean(), process: Process::new(life, 0.0)?, preventive_cost, failure_cost })
    }

    /// Proposes the local minima of the next stretch after `from`. Returns its end, and the most that M falls
    /// short of t/μ on it.
    fn stretch(&self, from: f64, search: &mut Search) -> Outcome<(f64, f64)> {
        let life = self.law();
        if let Some(step) = life.step() {
            let end = ((from / step).round() + 1.0) * step;
            search.candidate(end);
            return Ok((end, end / self.mean - self.process.expected(end)?));
        }
        let (expected, density) = self.process.panels_at(from)?;
        let slope = |t: f64| {
            // The table is too coarse for the tiny values that a huge cost ratio asks for.
            let exact = |t| Outcome::Ok((self.process.expected(t)?, self.process.density(t)?));
            let (failures, rate) = match expected.at(t) {
                ..1e-4 => exact(t).unwrap_or((f64::NAN, f64::NAN)),
                failures => (failures, density.at(t)),
            };
            self.failure_cost * (if t > 0.0 { t * rate } else { 0.0 } - failures) - self.preventive_cost
        };
        let points = Panel::nodes(expected.low, expected.high).map(|t| (t, slope(t)));
        for pair in points.windows(2).filter(|pair| pair[0].1 < 0.0 && pair[1].1 >= 0.0) {
            search.candidate(root(slope, pair[0], pair[1]));
        }
        // The density may jump where two panels meet.
        if points[points.len() - 1].1 < 0.0 {
            search.candidate(expected.high);
        }
        let shortfall = points.iter().map(|&(t, _)| t / self.mean - expected.at(t)).fold(f64::NEG_INFINITY, f64::max);
        Ok((expected.high, shortfall))
    }

    /// The cost rate is c_f/μ − (c_f·D − c_p)/T, with the shortfall D = T/μ − M. So a ceiling on D from t on may show
    /// that no later interval can win.
    fn is_settled(&self, t: f64, ceiling: f64, search: &mut Search) -> bool {
        let gain = self.failure_cost * ceiling - self.preventive_cost;
        let cheapest = self.baseline_rate() - gain / if gain > 0.0 { t } else { search.limits.high };
        t >= search.limits.high || cheapest >= search.least_cost() * (1.0 - 0.5 * LEAST_SAVING)
    }

    /// Whether no interval from t on can win, by a floor under M that needs no renewal function: a first failure, and
    /// two within half the time each.
    fn is_hopeless(&self, mut t: f64, search: &mut Search) -> bool {
        let (life, least) = (self.law(), search.least_cost());
        while !self.is_settled(t, 1.0, search) {
            let failures = (life.cdf(t) + life.cdf(0.5 * t).powi(2)).max(t / self.mean - 1.0);
            // Up to here, that many failures alone make the cost rate higher.
            let next = (self.preventive_cost + self.failure_cost * failures) / least;
            if next < 1.01 * t || !next.is_normal() {
                return false;
            }
            t = next;
        }
        true
    }

    /// D is below 1. Once the oldest life has passed, it is an average of its own values over the last such span, and
    /// cannot exceed them.
    fn scan(&self, mut t: f64, search: &mut Search) -> Outcome<()> {
        let span = self.law().inverse_cumulative_hazard(30.0);
        let (mut span_end, mut in_span, mut ceiling) = (t + span, f64::NEG_INFINITY, 1.0f64);
        while t < search.limits.high.min(1e290) {
            let (end, shortfall) = self.stretch(t, search)?;
            (t, in_span) = (end, in_span.max(shortfall));
            if t >= span_end {
                // The margin allows for a peak between two nodes.
                (ceiling, span_end, in_span) =
                    (ceiling.min(in_span + 0.02 * in_span.abs()), t + span, f64::NEG_INFINITY);
            }
            if self.is_settled(t, ceiling, search) || (!reference::is_on() && self.is_hopeless(t, search)) {
                break;
            }
        }
        Ok(())
    }
}

impl IntervalPolicy for BlockReplacement {
    type Arguments = Arguments;

    fn new(Arguments { life, preventive_cost, failure_cost }: Arguments) -> Outcome<Self> {
        Self::with(life, preventive_cost, failure_cost)
    }

    fn law(&self) -> &Law {
        &self.process.law
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        if interval == f64::INFINITY {
            return Ok(Cycle { cost: self.failure_cost, length: self.mean });
        }
        let failures = if self.failure_cost == 0.0 { 0.0 } else { self.process.expected(interval)? };
        Ok(Cycle { cost: self.preventive_cost + self.failure_cost * failures, length: interval })
    }

    fn baseline_rate(&self) -> f64 {
        self.failure_cost / self.mean
    }

    fn local_minima(&self, search: &mut Search) {
        let life = self.law();
        // With a falling hazard M is concave, so the cost rate only falls. Without a mean, failures come to cost nothing.
        if (life.start() == 0.0 && life.trend() == Trend::Falling)
            || (self.mean == f64::INFINITY && search.limits.high == self.mean)
        {
            return;
        }
        if search.limits.high == f64::INFINITY && self.failure_cost <= self.preventive_cost {
            return;
        }
        let (level, Limits { low, high, step, .. }) = (self.preventive_cost / self.failure_cost, search.limits);
        let mut from = Some(low - life.step().unwrap_or(0.0));
        if let Some(shared) = self.process.shared() {
            from = shared.tangents(low, level, self.mean, |t, ceiling| {
                ceiling.map_or_else(|| search.candidate(t), drop);
                ceiling.is_some_and(|ceiling| self.is_settled(t, ceiling, search))
            });
        } else if let Some(first) = self.process.first_tangent(level) {
            search.candidate(first);
            // It is the deepest if it is allowed, and if it pays: a loss is spread thinner over a later minimum.
            // A fine step costs far less than it gains on the others.
            let pays = high == f64::INFINITY || search.least_cost() < self.baseline_rate();
            let is_allowed =
                low <= first && first <= high && step.is_none_or(|step| step < 0.02 * spread(&**life).min(first));
            // Any other minimum comes after a mean life.
            let is_alone = first.is_finite() && (high <= first.max(self.mean) || self.is_hopeless(self.mean, search));
            from = from.filter(|_| !((is_allowed && pays) || is_alone));
        }
        if from.is_some_and(|from| self.scan(from, search).is_err()) {
            search.mark_not_converged();
        }
    }

    /// That switch turns off the table and the series, which leaves the scan of collocation.
    fn reference_scan(&self, search: &mut Search) {
        self.local_minima(search);
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let mut time = self.law().sample(random);
        if interval == f64::INFINITY {
            return Cycle { cost: self.failure_cost, length: time };
        }
        let mut cost = self.preventive_cost;
        while by(time, interval) {
            cost += self.failure_cost;
            time += self.law().sample(random);
        }
        Cycle { cost, length: interval }
    }

    /// The unit that replaces a failed one may fail too.
    fn deferral_cost(&self, delay: Delay) -> Outcome<f64> {
        let (life, Delay { age, delay: time, cost_rate }) = (self.law(), &delay);
        let (before, ahead) = (life.cumulative_hazard(*age), delay.cumulative_hazard(life).min(TAIL_CUTOFF));
        // ∫M(the time left) over the first failure. The variable is slow at both ends, where M and the age are not smooth.
        let again = |x: f64| {
            let level = ahead * x * x * (3.0 - 2.0 * x);
            let left = time - if before < 1e8 { life.inverse_cumulative_hazard(before + level) - age } else { 0.0 };
            6.0 * x
                * (1.0 - x)
                * ahead
                * (-level).exp()
                * self.process.expected(left.clamp(0.0, *time)).unwrap_or(f64::NAN)
        };
        let repeated: f64 = [0.0, 0.15, 0.5, 1.0].windows(2).map(|span| gauss(again, span[0], span[1])).sum();
        Ok(self.failure_cost * (repeated - (-ahead).exp_m1()) - cost_rate * time)
    }

    fn events(&self, interval: f64) -> f64 {
        if interval == f64::INFINITY { 1.0 } else { interval / self.law().restricted_mean(interval) }
    }
}
