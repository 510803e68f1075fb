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
use crate::numerics::newton::{FOR_A_MINIMUM, Residual, newton};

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

    /// The minimum and its cost rate, where there is a formula for them. It may be NaN in some lanes.
    #[inline(always)]
    fn closed_form(&self) -> Option<(R, R)> {
        None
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
    /// The few assets that a closed form leaves are gathered, so that they do not hold up their rows.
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
        let (unknown, is_system) = (Row::of(f64::NAN), matches!(self.life(), Law::System(_)));
        let covered = if is_system { self.has_one_minimum() } else { Mask::of(true) };
        if !covered.any() || (is_system && attempt > 0) {
            return None;
        }
        let (limits, feasible) = Limits::in_lanes(constraints, given[0], self.life());
        let (limits, feasible) = (limits.capped(self.trusted()), feasible & covered);
        let (minimum, known) = match if attempt == 0 && !limits.fixed { self.closed_form() } else { None } {
            Some(found) => found,
            None => (if limits.fixed { limits.low } else { self.minimum() }, unknown),
        };
        let (endless, may_fall_again) = (self.endless_rate(), self.may_fall_again());
        // Where no constraint binds, a clear minimum of a closed form needs nothing more.
        let is_free = feasible & minimum.above(limits.low) & minimum.below(limits.high) & !may_fall_again;
        let is_clear = is_free & known.below(endless * (1.0 - 2.0 * LEAST_SAVING));
        let Found { interval, cost, status } = if limits.step.is_none() && (is_clear | minimum.is_nan()).all() {
            Found {
                interval: minimum,
                cost: is_clear.select(known, unknown),
                status: Row::of(Status::Optimal.number()),
            }
        } else {
            let minimum = feasible.select(minimum, unknown);
            constrained(&limits, [minimum, known, endless], may_fall_again, &|interval| self.rate(interval))
        };
        let saving = if P::HAS_BASELINE { saving(cost, endless) } else { unknown };
        Some(Optimum { decision: Decision::of([interval]), cost, saving, status })
    }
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
