//! Series, parallel and k out of n parts, across lanes. NaN leaves a lane to the system's own [`Life`](crate::laws::Life).

use super::Odds;
use super::structure::SMALLEST;
use super::voting::Voting;
use crate::in_lanes;
use crate::laws::partial_mean::{Outline, partial_mean};
use crate::laws::{Hazards, Law, Point};
use crate::numerics::lanes::{Mask, Real};
use crate::numerics::newton::{Residual, TO_ROUNDING, newton};

const MOST_STRIDES: i32 = 120;

/// It has the functions of a parametric family.
#[derive(Clone)]
pub struct System<R> {
    pub needed: usize,
    pub parts: Vec<Law<R>>,
}

impl<R: Real> System<R> {
    fn is_series(&self) -> bool {
        self.needed == self.parts.len()
    }

    #[inline(always)]
    fn fold(&self, value: impl Fn(&Law<R>) -> R, join: impl Fn(R, R) -> R) -> R {
        let mut joined = value(&self.parts[0]);
        for part in &self.parts[1..] {
            joined = join(joined, value(part));
        }
        joined
    }

    /// From the cumulative hazard and the hazard of each part.
    #[inline(always)]
    fn voted<const DENSITY: bool>(&self, of_part: impl Fn(&Law<R>) -> (R, R)) -> (R, R) {
        let mut each = Vec::with_capacity(self.parts.len());
        for part in &self.parts {
            let (cumulative, hazard) = of_part(part);
            let (working, failed) = cumulative.decay();
            each.push(Odds { failed, working, density: working.weighs(hazard) });
        }
        let voting = Voting { needed: self.needed, parts: self.parts.len() };
        let Odds { failed, working, density } = voting.count::<R, DENSITY>(&each, R::of(0.0), R::of(1.0));
        let cumulative = failed.above(0.5).patch(-(-failed.min(0.5)).ln_1p(), || -working.ln());
        let in_range = working.above(SMALLEST);
        (in_range.select(cumulative, f64::NAN), in_range.select(density / working, f64::NAN))
    }

    #[inline(never)]
    pub fn cumulative_hazard(&self, t: R) -> R {
        in_lanes!(R, {
            match self.is_series() {
                true => self.fold(|part| part.cumulative_hazard(t), R::add),
                false => self.voted::<false>(|part| (part.cumulative_hazard(t), R::of(0.0))).0,
            }
        })
    }

    #[inline(never)]
    pub fn hazards(&self, t: R) -> Hazards<R> {
        in_lanes!(R, {
            if !self.is_series() {
                let both = |part: &Law<R>| Some(part.hazards(t)).map_or((t, t), |at| (at.cumulative, at.hazard));
                let (cumulative, hazard) = self.voted::<true>(both);
                return Hazards { cumulative, hazard, growth: R::of(f64::NAN) };
            }
            let [mut cumulative, mut hazard, mut slope] = [R::of(0.0); 3];
            for part in &self.parts {
                let at = part.hazards(t);
                (cumulative, hazard) = (cumulative + at.cumulative, hazard + at.hazard);
                slope = slope + at.hazard.weighs(at.growth);
            }
            Hazards { cumulative, hazard, growth: slope / hazard }
        })
    }

    pub fn probabilities(&self, t: R) -> (R, R) {
        self.cumulative_hazard(t).decay()
    }

    /// Before the first part has aged, all are smooth. The failures of parts that stand in for each other multiply.
    fn outline(&self) -> Outline<R> {
        let outline = self.parts.iter().map(Outline::of).reduce(|first, second| Outline {
            pivot: second.pivot.is_nan().select(second.pivot, second.pivot.min(first.pivot)),
            steepness: match self.is_series() {
                true => first.steepness.max(second.steepness),
                false => first.steepness + second.steepness,
            },
        });
        let outline = outline.expect("a system has parts");
        Outline { pivot: outline.pivot + self.start(), ..outline }
    }

    fn partial_mean(&self, t: R, rate: R) -> R {
        // Failure modes are mostly Weibull laws, whose cumulative hazards are exponentials of ln t.
        let as_power =
            |part: &Law<R>| if let Law::Weibull(law) = part { Some((law.shape, law.scale.ln())) } else { None };
        let powers: Option<Vec<(R, R)>> = self.parts.iter().map(as_power).collect();
        let probabilities = |age: R, ln_age: R| match &powers {
            Some(powers) if self.is_series() => in_lanes!(R, {
                let mut cumulative = R::of(0.0);
                for &(shape, ln_scale) in powers {
                    cumulative = cumulative + (shape * (ln_scale - ln_age)).quick_decay().0;
                }
                cumulative.quick_decay()
            }),
            _ => self.probabilities(age),
        };
        partial_mean(&probabilities, self.outline(), t, rate)
    }

    #[inline(never)]
    pub fn point(&self, t: R) -> Point<R> {
        let at = self.hazards(t);
        Point::new(t, at.hazard, at.growth, at.cumulative.decay(), self.partial_mean(t, R::of(0.0)))
    }

    #[inline(never)]
    pub fn mean(&self) -> R {
        self.partial_mean(R::of(f64::INFINITY), R::of(0.0))
    }

    #[inline(never)]
    pub fn discount_on_failures(&self, t: R, rate: R) -> R {
        rate * self.partial_mean(t, rate)
    }

    #[inline(never)]
    pub fn rough_age(&self, level: R) -> R {
        if self.is_series() {
            // Early failures would put a search far before the wear that it looks for.
            let worn = self.fold(|part| part.rises_and_falls().0.select(part.rough_age(level), f64::INFINITY), R::min);
            return (!worn.is_finite()).patch(worn, || self.fold(|part| part.rough_age(level), R::min));
        }
        let each = level.powf(R::of(1.0 / (self.parts.len() - self.needed + 1) as f64)).max(level);
        self.fold(|part| part.rough_age(each), R::max)
    }

    #[inline(never)]
    pub fn inverse_cumulative_hazard(&self, level: R) -> R {
        let inside = level.above(0.0) & level.is_finite() & self.start().equals(0.0);
        let equation = |t: R| {
            let at = self.hazards(t);
            Residual::rising(at.cumulative / level, t * at.hazard / level)
        };
        let age = in_lanes!(R, newton(equation, self.rough_age(level), R::of(1e-300), inside, TO_ROUNDING));
        (age.above(0.0) & age.is_finite()).select(age, f64::NAN)
    }

    /// A part with a failure-free period gives the hazard a corner, and makes this NaN.
    #[inline(never)]
    pub fn start(&self) -> R {
        self.fold(Law::start, R::add).equals(0.0).select(0.0, f64::NAN)
    }

    /// Whether the hazard is known to rise, to fall, or to fall and then rise for good.
    ///
    /// Hazards in series add up. Those of Weibull laws are powers of the age, so the slope of their sum turns at most
    /// once (Descartes' rule of signs). A rising hazard stays so among like parts (Esary and Proschan).
    #[inline(never)]
    pub fn trends(&self) -> [R::Mask; 3] {
        let (no, smooth) = (<R::Mask>::of(false), self.start().equals(0.0));
        let (mut rises, mut falls, mut all_weibull, mut alike) = (no, no, smooth, smooth);
        let first = self.parts[0].parameters();
        for part in &self.parts {
            let (up, down) = part.rises_and_falls();
            let is_level = if let Law::Weibull(law) = part { law.shape.equals(1.0) } else { no };
            (rises, falls) = (rises | up, falls | (down & !is_level));
            all_weibull = all_weibull & Mask::of(matches!(part, Law::Weibull(_)));
            alike = match (part.parameters(), first) {
                (Some((kind, own)), Some((first_kind, first))) if kind == first_kind => {
                    own.iter().zip(first).fold(alike, |alike, (own, first)| alike & own.equals(first))
                }
                _ => no,
            };
        }
        match self.is_series() {
            true => [smooth & rises & !falls, smooth & !rises, all_weibull & rises & falls],
            false => [alike & rises & !falls, no, no],
        }
    }

    /// The same for as long as any units are left. Where nothing is proven, the hazard is followed along a grid.
    #[inline(never)]
    pub fn trends_while_alive(&self) -> [R::Mask; 3] {
        let [rising, falling, bathtub] = self.trends();
        let proven = rising | falling | bathtub;
        if proven.all() {
            return [rising, falling, bathtub];
        }
        in_lanes!(R, {
            let Outline { pivot, steepness } = self.outline();
            let (stride, no) = (R::of(0.3) / steepness.max(1.0), <R::Mask>::of(false));
            let (mut active, mut last) = (!proven & pivot.above(0.0), R::of(f64::NAN));
            let (mut has_risen, mut has_fallen, mut is_irregular) = (no, no, !active);
            // The strides lengthen below the pivot, where the hazard is a sum of powers of the age.
            for place in -16..MOST_STRIDES {
                let strides = if place < 0 { 3.3 - 3.3 * 1.3f64.powi(-place) } else { f64::from(place) };
                let at = self.hazards((stride * strides).exp() * pivot);
                let falls = active & at.hazard.below(last * (1.0 - 1e-9));
                is_irregular = is_irregular | (falls & has_risen) | (active & at.hazard.is_nan());
                (has_risen, has_fallen) =
                    (has_risen | (active & at.hazard.above(last * (1.0 + 1e-9))), has_fallen | falls);
                (last, active) = (at.hazard, active & !is_irregular & at.cumulative.below(37.0));
                if !active.any() {
                    break;
                }
            }
            let wears = has_risen & !is_irregular & !active;
            [rising | (wears & !has_fallen), falling, bathtub | (wears & has_fallen)]
        })
    }

    /// A bathtub counts as rising.
    pub fn rises_and_falls(&self) -> (R::Mask, R::Mask) {
        let [rising, falling, bathtub] = self.trends();
        (!falling, !(rising | bathtub))
    }

    /// None of the known trends has a peak.
    pub fn peak(&self) -> R {
        R::of(f64::INFINITY)
    }

    #[inline(never)]
    pub fn last_hazard(&self) -> R {
        match self.needed {
            1 => self.fold(Law::last_hazard, R::min),
            _ if self.is_series() => self.fold(Law::last_hazard, R::add),
            _ => self.fold(Law::last_hazard, R::min).equals(f64::INFINITY).select(f64::INFINITY, f64::NAN),
        }
    }
}
