//! Interval policies whose cost and slope are formulas in the law's functions. Written once for any number of lanes,
//! such a policy solves a row of assets at a time.

use super::constrain::{Cheapest, Found};
use super::interval::scan_life;
use super::limits::{Constraints, Limits};
use super::search::Search;
use super::{Cycle, Decision, Given, InLanes, LEAST_SAVING, Optimum, Status, saving};
use crate::broadcast::Bind;
use crate::in_lanes;
use crate::laws::{Law, Trend, quantile_grid};
use crate::numerics::lanes::{Flags, Mask, Real, Row};
use crate::numerics::newton::{FOR_A_MINIMUM, Residual, newton, unguarded};

/// With a parametric law, the cost rate has one local minimum at most. A NaN leaves an asset to the scan.
pub trait Smooth<R: Real> {
    /// Whether the saving is measured against an infinite interval. Otherwise there is none.
    const HAS_BASELINE: bool = false;

    /// See [`InLanes::TAKES_SYSTEMS`].
    const TAKES_SYSTEMS: bool = false;

    fn life(&self) -> &Law<R>;

    /// Whether a system leaves the cost rate with one local minimum at most.
    #[inline(always)]
    fn has_one_minimum(&self) -> R::Mask {
        self.life().known_forms().0
    }

    /// The expected cycle, for a finite interval.
    fn expected(&self, interval: R) -> Cycle<R>;

    /// The cost rate of an infinite interval.
    fn endless_rate(&self) -> R;

    /// The condition for a minimum, as a ratio that is above 1 where the cost rate rises. Its slope is
    /// by the interval itself.
    fn residual(&self, interval: R) -> Residual<R>;

    /// The residual with the cycle, and the w that makes the slope of the cost rate w·(ratio − 1)/length². They spare
    /// pricing the minimum anew, unless they are NaN.
    #[inline(always)]
    fn priced_residual(&self, interval: R) -> (Residual<R>, Cycle<R>, R) {
        (self.residual(interval), Cycle::steady(R::of(f64::NAN)), R::of(f64::NAN))
    }

    /// About where the minimum is. It is ∞ if the cost rate only falls from the law's start on, and 0 if it never
    /// turns upwards after that.
    fn guess(&self) -> R;

    /// Whether the cost rate may fall again beyond its minimum.
    #[inline(always)]
    fn may_fall_again(&self) -> R::Mask {
        self.life().rises_and_falls().1
    }

    /// The interval below which the cost rate only falls.
    #[inline(always)]
    fn origin(&self) -> R {
        self.life().start()
    }

    /// The lanes whose minimum has a formula. Their cost rate does not fall again, and is trusted at any age.
    #[inline(always)]
    fn has_closed_form(&self) -> R::Mask {
        Mask::of(false)
    }

    /// That minimum and its cost rate, which are NaN beyond the formula's reach, and the rate of an infinite interval.
    #[inline(always)]
    fn closed_form(&self) -> [R; 3] {
        [R::of(f64::NAN); 3]
    }

    /// The longest interval that the model can be trusted with.
    #[inline(always)]
    fn trusted(&self) -> R {
        R::of(f64::INFINITY)
    }

    #[inline(never)]
    fn rate(&self, interval: R) -> R {
        in_lanes!(R, self.expected(interval).rate())
    }

    #[inline(never)]
    fn minimum(&self) -> R {
        in_lanes!(R, {
            let (origin, guess) = (self.origin(), self.guess());
            let wanted = guess.above(0.0) & guess.is_finite();
            if !wanted.any() {
                return origin + guess;
            }
            let root = newton(
                #[inline(always)]
                |distance| {
                    let residual = self.residual(origin + distance);
                    Residual { slope: residual.slope * distance, ..residual }
                },
                wanted.select(guess - origin, f64::NAN),
                (origin * 1e-16).max(1e-300),
                wanted,
                FOR_A_MINIMUM,
            );
            origin + wanted.select(root, guess)
        })
    }

    /// The same with its cost rate, where a few plain steps find it. Either may be NaN.
    #[inline(never)]
    fn quick_minimum(&self, wanted: R::Mask) -> (R, R) {
        in_lanes!(R, {
            let (origin, guess) = (self.origin(), wanted.select(self.guess(), f64::NAN));
            let (wanted, mut last) = (guess.above(0.0) & guess.is_finite(), <(R, Cycle<R>, R)>::default());
            if !wanted.any() {
                return (origin + guess, R::of(f64::NAN));
            }
            let root = unguarded(
                #[inline(always)]
                |distance| {
                    let (residual, cycle, weight) = self.priced_residual(origin + distance);
                    last = (distance, cycle, weight * (residual.ratio - 1.0));
                    Residual { slope: residual.slope * distance, ..residual }
                },
                (wanted & guess.above(origin)).select(guess - origin, f64::NAN),
            );
            // Over so short a last step the cost rate is a parabola.
            let (distance, Cycle { cost, length }, tilt) = last;
            (origin + wanted.select(root, guess), (cost + tilt * ((root - distance) / length) * 0.5) / length)
        })
    }
}

/// The local minima of one asset, for any law. A hazard of unknown form is scanned up to the cumulative hazard `last`.
pub fn smooth_minima(policy: &impl Smooth<f64>, last: f64, search: &mut Search) {
    let life = policy.life();
    if life.step().is_some() {
        return scan_life(life, search);
    }
    search.candidate(life.start());
    let has_one = life.is_parametric() || (life.end() == f64::INFINITY && life.trend() == Trend::Rising);
    match if has_one { policy.minimum() } else { f64::NAN } {
        minimum if minimum.is_nan() => {
            search.scan_slope(quantile_grid(&**life, last), |t| policy.residual(t).ratio - 1.0)
        }
        minimum => search.candidate(minimum),
    }
}

impl<P: Smooth<Row> + Bind> InLanes for P {
    type Options = Constraints<Row>;
    type Memory = ();
    const PRICES: bool = true;
    const TAKES_SYSTEMS: bool = P::TAKES_SYSTEMS;
    /// The few assets that a closed form or plain steps leave are gathered, so that they do not hold up their rows.
    const ATTEMPTS: usize = 2;

    #[inline(always)]
    fn cost(&self, given: &Given<Row>) -> Row {
        let interval = given[0].unwrap_or(Row::of(f64::INFINITY));
        let endless = interval.equals(f64::INFINITY);
        endless.patch((!endless).patch(0.0, || self.rate(endless.select(f64::NAN, interval))), || self.endless_rate())
    }

    #[inline(always)]
    fn optimize(
        &self,
        given: &Given<Row>,
        constraints: &Self::Options,
        attempt: usize,
        (): &mut (),
    ) -> Option<Optimum<Row, Row>> {
        let is_closed = self.has_closed_form() & Mask::of(attempt == 0 && given[0].is_none());
        let (Found { interval, cost, status }, endless) = if constraints.are_none() && is_closed.all() {
            let [interval, cost, endless] = clear_closed_form(self);
            (Found { interval, cost, status: Row::of(Status::Optimal.number()) }, endless)
        } else {
            solve(self, given[0].as_ref(), constraints, attempt)?
        };
        let saving = if P::HAS_BASELINE { saving(cost, endless) } else { Row::of(f64::NAN) };
        Some(Optimum { decision: Decision::of([interval]), cost, saving, status })
    }
}

#[inline(always)]
fn clearly_pays(cost: Row, endless: Row) -> Flags {
    cost.below(endless * (1.0 - 2.0 * LEAST_SAVING))
}

/// With no constraint, a closed form that clearly pays is the answer. The others are NaN.
#[inline(always)]
fn clear_closed_form(policy: &impl Smooth<Row>) -> [Row; 3] {
    let [interval, cost, endless] = policy.closed_form();
    let pays = clearly_pays(cost, endless);
    [pays.select(interval, f64::NAN), pays.select(cost, f64::NAN), endless]
}

/// The best interval under the constraints, and the cost rate of an infinite one.
#[inline(never)]
fn solve(
    policy: &impl Smooth<Row>,
    given: Option<&Row>,
    constraints: &Constraints<Row>,
    attempt: usize,
) -> Option<(Found<Row, Row>, Row)> {
    in_lanes!(Row, {
        let is_system = matches!(policy.life(), Law::System(_));
        let covered = if is_system { policy.has_one_minimum() } else { Mask::of(true) };
        if !covered.any() {
            return None;
        }
        let (limits, feasible) = Limits::in_lanes(constraints, given.copied(), policy.life());
        let (limits, feasible, endless) = (limits.capped(policy.trusted()), feasible & covered, policy.endless_rate());
        let (mut minimum, mut known, is_closed) = (limits.low, Row::of(f64::NAN), policy.has_closed_form());
        if !limits.fixed && attempt > 0 {
            minimum = policy.minimum();
        } else if !limits.fixed {
            if !is_closed.all() {
                (minimum, known) = policy.quick_minimum(!is_closed & covered);
            }
            if is_closed.any() {
                let [interval, cost, _] = clear_closed_form(policy);
                (minimum, known) = (is_closed.select(interval, minimum), is_closed.select(cost, known));
            }
        }
        let (minimum, may_fall_again) = (feasible.select(minimum, f64::NAN), policy.may_fall_again());
        // Where no constraint binds, a minimum that clearly pays needs nothing more.
        let is_clear = minimum.above(limits.low) & minimum.below(limits.high) & clearly_pays(known, endless);
        if limits.step.is_none() && ((is_clear & !may_fall_again) | minimum.is_nan()).all() {
            let (cost, status) = (is_clear.select(known, f64::NAN), Row::of(Status::Optimal.number()));
            return Some((Found { interval: minimum, cost, status }, endless));
        }
        let rate = |interval| policy.rate(interval);
        Some((constrained(&limits, [minimum, known, endless], may_fall_again, &rate), endless))
    })
}

/// The best interval within the limits, from the one minimum, its cost if that is known, and that of an endless interval.
#[inline(never)]
fn constrained(
    limits: &Limits<Row>,
    [minimum, known, endless]: [Row; 3],
    may_fall_again: Flags,
    rate: &dyn Fn(Row) -> Row,
) -> Found<Row, Row> {
    in_lanes!(Row, {
        let mut cheapest = Cheapest::new();
        cheapest.try_never(limits, || endless);
        cheapest.candidate(limits, minimum, known, rate);
        cheapest.try_at(may_fall_again, limits.high, rate);
        let found = cheapest.finish(limits, rate);
        let solved = !minimum.is_nan() & !endless.is_nan() & found.status.below(Status::NotConverged.number());
        Found { cost: solved.select(found.cost, f64::NAN), ..found }
    })
}
