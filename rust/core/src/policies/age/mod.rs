//! Replace at failure or at age T, with downtimes, discounting, running costs, and failure modes with their own costs.

mod formulas;

use std::cell::OnceCell;

pub use formulas::Terms;

use super::interval::{IntervalPolicy, scan_life};
use super::profile::Profile;
use super::search::Search;
use super::simulation::by;
use super::smooth::Smooth;
use super::sums::{mean_uptime, steepness};
use super::{Cycle, Delay};
use crate::laws::{Law, Random, breaks_between, integrate_over};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::quadrature::{Piece, gauss, integrate_rows, pieces};
use crate::numerics::solve::root;
use crate::{Outcome, arguments, in_lanes, reference};
use formulas::Ending;

arguments! {
    /// The parts of a series law, and the whole cost of a failure of each.
    pub struct Modes {
        modes: Option<Vec<Law>>,
        mode_costs: Option<Vec<f64>>,
    }
}

arguments! {
    pub struct Extras {
        /// At each of the ages.
        running_cost: Option<Vec<f64>>,
        running_cost_ages: Option<Vec<f64>>,
        /// What a budget adds to the cost for each unit of planned spending. That spending is never discounted.
        spending_price: Option<f64>,
    }
}

/// Discounted integrals over the age: of R, of F, and of the surcharge. That is the running cost, and what failures
/// cost beyond `failure_cost`.
type Integrals<R = f64> = [R; 3];

/// What else is known at the ages of an integral: the discount factor, R, F, the hazard, and the rate of that surcharge.
type Notes<R = Row> = [R; 5];

pub struct AgeReplacement {
    pub(super) terms: Terms,
    /// Each mode with what it costs beyond `failure_cost`.
    modes: Vec<(Law, f64)>,
    running_cost: Option<Profile>,
    spending_price: f64,
    /// The integrals over the whole life.
    whole: OnceCell<(f64, Integrals)>,
}

impl AgeReplacement {
    pub fn plain(life: Law, preventive_cost: f64, failure_cost: f64) -> Self {
        let terms =
            Terms { life, preventive_cost, failure_cost, preventive_time: 0.0, failure_time: 0.0, discount_rate: 0.0 };
        Self { terms, modes: Vec::new(), running_cost: None, spending_price: 0.0, whole: OnceCell::new() }
    }

    pub(super) fn has_surcharge(&self) -> bool {
        !self.modes.is_empty() || self.running_cost.is_some()
    }

    fn running_cost(&self, age: f64) -> f64 {
        self.running_cost.as_ref().map_or(0.0, |cost| cost.at(age))
    }

    /// The ages at which the running cost has a corner, or discounting has taken hold.
    pub(super) fn corners(&self) -> impl Iterator<Item = f64> {
        let fading = [3.0, 40.0].map(|times| times / self.terms.discount_rate);
        self.running_cost.iter().flat_map(Profile::knots).copied().filter(|&age| age > 0.0).chain(fading)
    }

    /// The cost of one mode stands for `failure_cost`, so that its hazard is never integrated. One of early failures is
    /// chosen, whose hazard is infinite at its start.
    pub fn with_modes(mut self, Modes { modes, mode_costs }: Modes) -> Self {
        let (Some(modes), Some(costs)) = (modes, mode_costs) else { return self };
        let base = costs[modes.iter().position(|mode| mode.hazard(mode.start()) == f64::INFINITY).unwrap_or(0)];
        self.terms.failure_cost = base;
        Self { modes: modes.into_iter().zip(costs.iter().map(|cost| cost - base)).collect(), ..self }
    }

    #[inline(always)]
    pub(super) fn notes<R: Real>(&self, life: &Law<R>, ages: R) -> Notes<R> {
        let (at, rate, mut surcharge) = (life.hazards(ages), self.terms.discount_rate, R::of(0.0));
        for (mode, cost) in self.modes.iter().filter(|(_, cost)| *cost != 0.0) {
            surcharge = surcharge + mode.in_lanes().hazards(ages).hazard * *cost;
        }
        if let Some(cost) = &self.running_cost {
            surcharge = surcharge + ages.map(|age| cost.at(age));
        }
        let (sf, cdf) = at.cumulative.decay();
        [if rate > 0.0 { (ages * -rate).exp() } else { R::of(1.0) }, sf, cdf, at.hazard, surcharge]
    }

    fn integrands(&self, life: &Law<Row>, ages: Row) -> (Integrals<Row>, Notes) {
        in_lanes!(Row, {
            let notes @ [discount, sf, cdf, _, surcharge] = self.notes(life, ages);
            let failed = if self.terms.discount_rate > 0.0 { discount * cdf } else { Row::of(0.0) };
            ([discount * sf, failed, (discount * sf).weighs(surcharge)], notes)
        })
    }

    /// The cycle at the age of the notes, given the integrals that far. The failures are found by parts.
    #[inline(always)]
    fn cycle_from<R: Real>(terms: &Terms<R>, [discount, sf, cdf, ..]: Notes<R>, integrals: Integrals<R>) -> Cycle<R> {
        let failed = discount * cdf + terms.discount_rate * integrals[1];
        let cycle = terms.cycle(Ending { planned: discount * sf, failed, uptime: integrals[0] });
        Cycle { cost: cycle.cost + integrals[2], ..cycle }
    }

    /// Has the sign of the cost rate's slope, and is a share of the cycle's cost.
    #[inline(always)]
    fn slope<R: Real>(terms: &Terms<R>, notes @ [.., hazard, surcharge]: Notes<R>, integrals: Integrals<R>) -> R {
        let (cycle, (failing, running)) = (Self::cycle_from(terms, notes, integrals), terms.margins());
        let per_cost = cycle.length / cycle.cost;
        (running.cost + surcharge) * per_cost - running.length
            + (failing.cost * per_cost - failing.length).weighs(hazard)
    }

    /// Breaks up to the age t, or to where the units or their present value have run out. They count from the law's
    /// start, where it is not smooth.
    fn breaks(&self, t: f64) -> Vec<f64> {
        let (rate, mut breaks) = (self.terms.discount_rate, breaks_between(&*self.terms.life, 0.0, t));
        let end = breaks[breaks.len() - 1].min(745.0 / rate);
        breaks.extend(self.corners());
        breaks.retain(|&age| age < end);
        breaks.sort_unstable_by(f64::total_cmp);
        breaks.push(end);
        breaks.iter_mut().for_each(|age| *age -= self.terms.life.start());
        breaks
    }

    fn integrals(&self, breaks: &[f64], before: Integrals) -> Integrals {
        let (life, start) = (self.terms.life.in_lanes(), self.terms.life.start());
        integrate_rows(|beyond| self.integrands(&life, beyond + start).0, breaks, before)
    }

    fn on_table(&self, table: &crate::laws::Discrete, t: f64) -> Ending {
        let discount = |age: f64| (-self.terms.discount_rate.weighs(age)).exp();
        let periods = table.pmf.iter().zip(table.survival()).zip(0..).take(table.periods(t) as usize);
        let (failed, uptime) = periods.fold((0.0, 0.0), |(failed, uptime), ((failing, alive), period)| {
            let start = discount(f64::from(period) * table.step);
            (failed + start * failing, uptime + start * alive)
        });
        let planned = discount(t) * self.terms.life.sf(t);
        Ending { planned, failed: failed * discount(table.step), uptime: uptime * self.terms.annuity(table.step) }
    }

    fn expected(&self, t: f64) -> Cycle {
        let (terms, life, is_discounted) = (&self.terms, &self.terms.life, self.terms.discount_rate > 0.0);
        if let (Law::Discrete(table), true) = (life, is_discounted || self.has_surcharge()) {
            let cost = if self.has_surcharge() { self.integrals(&self.breaks(t), [0.0; 3])[2] } else { 0.0 };
            return terms.cycle(self.on_table(table, t)) + Cycle { cost, length: 0.0 };
        }
        let has_formula = !is_discounted || (life.is_parametric() && !reference::is_on());
        if !self.has_surcharge() && has_formula && (t.is_finite() || self.whole.get().is_none()) {
            let plain = Ending { planned: life.sf(t), failed: life.cdf(t), uptime: life.restricted_mean(t) };
            let ending = terms.discounted(t, plain);
            if !ending.uptime.is_nan() {
                return terms.cycle(ending);
            }
        }
        let up_to = |breaks: Vec<f64>| (breaks[breaks.len() - 1] + life.start(), self.integrals(&breaks, [0.0; 3]));
        let (end, mut integrals) =
            if t.is_finite() { up_to(self.breaks(t)) } else { *self.whole.get_or_init(|| up_to(self.breaks(t))) };
        let mut notes = self.notes(life, end);
        if t == f64::INFINITY {
            // Only the law knows whether a long tail has a mean.
            if !is_discounted && notes[1] * end > 1e-15 * integrals[0] {
                let (mean, running_cost) = (life.mean(), self.running_cost(t));
                if mean == f64::INFINITY {
                    return Cycle::steady(running_cost);
                }
                (integrals[0], integrals[2]) = (mean, integrals[2] + running_cost * (mean - integrals[0]));
            }
            notes[1] = 0.0;
        }
        Self::cycle_from(terms, notes, integrals)
    }

    /// Looks for the slope's turns at all nodes of one quadrature over the whole life.
    fn scan(&self, search: &mut Search) {
        let (own, start, breaks) = (&self.terms, self.terms.life.start(), self.breaks(f64::INFINITY));
        let [preventive_cost, failure_cost, preventive_time, failure_time, discount_rate] =
            [own.preventive_cost, own.failure_cost, own.preventive_time, own.failure_time, own.discount_rate]
                .map(Row::of);
        let terms = Terms {
            life: own.life.in_lanes(),
            preventive_cost,
            failure_cost,
            preventive_time,
            failure_time,
            discount_rate,
        };
        let pieces = pieces(|beyond| self.integrands(&terms.life, beyond + start), &breaks, [0.0; 3]);
        let (mut before, mut last, mut earlier) = ([0.0; 3], (0.0, -1.0), (-start, [0.0; 3]));
        for piece @ Piece { low, nodes, notes, values, .. } in &pieces {
            let slopes = in_lanes!(Row, {
                let running =
                    [piece.running(0) + before[0], piece.running(1) + before[1], piece.running(2) + before[2]];
                Self::slope(&terms, *notes, running)
            });
            for next in (*nodes + start).0.into_iter().zip(slopes.0).filter(|next| !next.1.is_nan()) {
                if last.1 < 0.0 && next.1 >= 0.0 {
                    let slope = |t: f64| {
                        let (from, known) = if t - start < *low { earlier } else { (*low, before) };
                        let slope =
                            Self::slope(own, self.notes(&own.life, t), self.integrals(&[from, t - start], known));
                        if slope.abs() < 1e-10 { 0.0 } else { slope }
                    };
                    search.candidate(root(slope, last, next));
                }
                last = next;
            }
            (earlier, before) = ((*low, before), std::array::from_fn(|k| before[k] + values[k]));
        }
        // Lives that floats cannot tell apart leave no nodes between them.
        if let Some(sudden) = breaks.windows(3).find(|three| three[2] - three[0] < 1e-12 * three[2]) {
            search.candidate((sudden[0] + start) * (1.0 - 1e-12));
        }
        _ = self.whole.set((breaks[breaks.len() - 1] + start, before));
    }
}

impl IntervalPolicy for AgeReplacement {
    type Arguments = (Terms, (Modes, Extras));

    fn new((terms, (modes, extras)): Self::Arguments) -> Outcome<Self> {
        let listed = extras.running_cost_ages.zip(extras.running_cost);
        let running_cost = listed.map(|(ages, costs)| Profile::Table(ages.into(), costs.into()));
        let spending_price = extras.spending_price.unwrap_or(0.0);
        Ok(Self { terms, modes: Vec::new(), running_cost, spending_price, whole: OnceCell::new() }.with_modes(modes))
    }

    fn law(&self) -> &Law {
        &self.terms.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        if self.spending_price == 0.0 {
            return Ok(self.expected(interval));
        }
        let spending =
            Terms { life: self.law().clone(), failure_cost: 0.0, discount_rate: 0.0, ..self.terms }.rate(interval);
        Ok(Cycle::steady(self.expected(interval).rate() + self.spending_price * spending))
    }

    fn baseline_rate(&self) -> f64 {
        self.expected(f64::INFINITY).rate()
    }

    fn local_minima(&self, search: &mut Search) {
        let life = self.law();
        if life.step().is_some() {
            return scan_life(life, search);
        }
        search.candidate(life.start());
        if self.spending_price > 0.0 {
            // Without discounting, the price would only raise the preventive cost.
            let preventive_cost = self.terms.preventive_cost * (1.0 + self.spending_price);
            let is_smooth = life.is_parametric() && life.start() == 0.0 && !self.has_surcharge();
            let guess = if is_smooth {
                Terms { life: life.clone(), preventive_cost, discount_rate: 0.0, ..self.terms }.minimum()
            } else {
                f64::NAN
            };
            if !(guess.is_normal() && search.descend(guess, steepness(life, guess))) {
                scan_life(life, search);
            }
            return;
        }
        match if life.is_parametric() && !self.has_surcharge() { self.terms.minimum() } else { f64::NAN } {
            minimum if minimum.is_nan() => self.scan(search),
            minimum => search.candidate(minimum),
        }
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let terms = &self.terms;
        let first_mode =
            self.modes.iter().map(|(mode, cost)| (mode.sample(random), *cost)).min_by(|a, b| a.0.total_cmp(&b.0));
        let (life, surcharge) = first_mode.unwrap_or_else(|| (terms.life.sample(random), 0.0));
        let (age, cost, time) = match by(life, interval) {
            true => (life, terms.failure_cost + surcharge, terms.failure_time),
            false => (interval, terms.preventive_cost, terms.preventive_time),
        };
        let worth = |age: f64| (-terms.discount_rate.weighs(age)).exp();
        let mut cost = cost * worth(age);
        if self.running_cost.is_some() {
            let mut breaks: Vec<f64> = self.corners().filter(|&corner| corner < age).chain([0.0, age]).collect();
            breaks.sort_unstable_by(f64::total_cmp);
            let spent = |span: &[f64]| gauss(|age| self.running_cost(age) * worth(age), span[0], span[1]);
            cost += breaks.windows(2).map(spent).sum::<f64>();
        }
        Cycle { cost, length: terms.annuity(age + time) }
    }

    fn deferral_cost(&self, delay: Delay) -> Outcome<f64> {
        let (terms, life, end) = (&self.terms, self.law(), delay.age + delay.delay);
        let (before, risk) = (life.cumulative_hazard(delay.age), delay.cumulative_hazard(life).decay().1);
        let surcharge = |age: f64| (before - life.cumulative_hazard(age)).exp().weighs(self.notes(life, age)[4]);
        let surcharges = if self.has_surcharge() { integrate_over(&**life, delay.age, end, surcharge) } else { 0.0 };
        let extra =
            terms.failure_cost - terms.preventive_cost - delay.cost_rate * (terms.failure_time - terms.preventive_time);
        Ok(extra * risk + surcharges - delay.cost_rate * mean_uptime(life, 1.0, delay.age, end))
    }

    /// A unit that never fails has no cycle to simulate.
    fn events(&self, interval: f64) -> f64 {
        let is_endless = interval == f64::INFINITY && self.terms.discount_rate == 0.0 && self.law().sf(interval) > 0.0;
        if is_endless { f64::INFINITY } else { 1.0 }
    }
}
