//! A law of any kind as one value, for one asset or for a row of assets of one family.

use std::ops::Deref;
use std::sync::Arc;

use super::family::{Family, Hazards, Point};
use super::partial_mean::{Outline, partial_mean};
use super::system::System;
use super::{Discrete, Gamma, Gompertz, Life, LogLogistic, Lognormal, Normal, Weibull, trusted_age};
use crate::numerics::lanes::{Mask, Real};

/// Makes everything that lists the parametric families.
macro_rules! families {
    ($($family:ident $name:literal),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Kind {
            $($family),*
        }

        impl Kind {
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$family),)*
                    _ => None,
                }
            }
        }

        /// Parametric laws are held by value, so a fleet of them allocates nothing. Others are the same in all lanes.
        #[derive(Clone)]
        #[repr(u64)]
        pub enum Law<R = f64> {
            $($family($family<R>),)*
            /// Only a row has this form. One asset's system is an `Other`.
            System(System<R>),
            Discrete(Arc<Discrete>),
            Other(Arc<dyn Life>),
        }

        impl<R: Real> Law<R> {
            #[inline(always)]
            pub fn new(kind: Kind, parameters: [R; 3]) -> Self {
                match kind {
                    $(Kind::$family => Self::$family($family::new(parameters))),*
                }
            }

            /// What `new` takes, for a parametric law.
            pub fn parameters(&self) -> Option<(Kind, [R; 3])> {
                match self {
                    $(Self::$family(law) => Some((Kind::$family, law.parameters())),)*
                    _ => None,
                }
            }
        }

        impl Deref for Law {
            type Target = dyn Life;

            fn deref(&self) -> &Self::Target {
                match self {
                    $(Self::$family(law) => law,)*
                    Self::System(_) => unreachable!("only a row has this form"),
                    Self::Discrete(table) => &**table,
                    Self::Other(life) => &**life,
                }
            }
        }

        /// Asks a parametric law in one way, and any other law in another.
        macro_rules! ask {
            ($self:expr, |$law:ident| $parametric:expr, |$life:ident| $other:expr) => {
                match $self {
                    $(Law::$family($law) => $parametric,)*
                    Law::System($law) => $parametric,
                    any => {
                        let $life: &dyn Life = match any {
                            Law::Discrete(table) => &**table,
                            Law::Other(life) => &**life,
                            _ => unreachable!(),
                        };
                        $other
                    }
                }
            };
        }
    };
}

families!(Weibull "weibull", Gamma "gamma", Lognormal "lognormal", Normal "normal", LogLogistic "loglogistic", Gompertz "gompertz");

/// What the laws of one row have in common.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    Family(Kind),
    /// How many parts must work, and their families.
    System(usize, Vec<Kind>),
}

impl Form {
    /// A larger system has its table.
    const MOST_PARTS: usize = 6;

    pub fn of_system(needed: usize, parts: impl ExactSizeIterator<Item = Option<Self>>) -> Option<Self> {
        let kind = |part: Option<Self>| if let Some(Self::Family(kind)) = part { Some(kind) } else { None };
        let is_small = (1..=parts.len()).contains(&needed) && parts.len() <= Self::MOST_PARTS;
        Some(Self::System(needed, is_small.then(|| parts.map(kind).collect::<Option<_>>())??))
    }
}

#[inline(always)]
fn converted<From: Real, To: Real>(values: From) -> To {
    To::from_fn(|lane| values.lane(lane))
}

/// The functions of [`Family`], for any law.
impl<R: Real> Law<R> {
    #[inline(always)]
    pub fn cumulative_hazard(&self, t: R) -> R {
        ask!(self, |law| law.cumulative_hazard(t), |life| match R::LANES {
            1 => R::of(life.cumulative_hazard(t.lane(0))),
            _ => converted(life.cumulative_hazard_along(converted(t))),
        })
    }

    #[inline(always)]
    pub fn hazards(&self, t: R) -> Hazards<R> {
        ask!(self, |law| law.hazards(t), |life| hazards_of(life, t))
    }

    #[inline(always)]
    pub fn probabilities(&self, t: R) -> (R, R) {
        ask!(self, |law| law.probabilities(t), |life| match R::LANES {
            1 => (R::of(life.sf(t.lane(0))), R::of(life.cdf(t.lane(0)))),
            _ => self.cumulative_hazard(t).decay(),
        })
    }

    #[inline(always)]
    pub fn point(&self, t: R) -> Point<R> {
        ask!(self, |law| law.point(t), |life| point_of(life, t))
    }

    #[inline(always)]
    pub fn inverse_cumulative_hazard(&self, level: R) -> R {
        ask!(self, |law| law.inverse_cumulative_hazard(level), |life| level
            .map(|level| life.inverse_cumulative_hazard(level)))
    }

    #[inline(always)]
    pub fn rough_age(&self, level: R) -> R {
        ask!(self, |law| law.rough_age(level), |life| level.map(|level| life.inverse_cumulative_hazard(level)))
    }

    #[inline(always)]
    pub fn mean(&self) -> R {
        ask!(self, |law| law.mean(), |life| R::of(life.mean()))
    }

    #[inline(always)]
    pub fn start(&self) -> R {
        ask!(self, |law| law.start(), |life| R::of(life.start()))
    }

    /// A hazard of unknown form counts as both.
    #[inline(always)]
    pub fn rises_and_falls(&self) -> (R::Mask, R::Mask) {
        ask!(self, |law| law.rises_and_falls(), |_life| (Mask::of(true), Mask::of(true)))
    }

    #[inline(always)]
    pub fn peak(&self) -> R {
        ask!(self, |law| law.peak(), |life| R::of(trusted_age(life)))
    }

    #[inline(always)]
    pub fn last_hazard(&self) -> R {
        ask!(self, |law| law.last_hazard(), |life| R::of(life.hazard(f64::INFINITY)))
    }

    /// About the power with which the cumulative hazard grows, for a first guess.
    #[inline(always)]
    pub fn rough_power(&self) -> R {
        let Self::Weibull(life) = self else { return R::of(3.0) };
        life.location.above(0.0).select(3.0, life.shape)
    }

    /// By quadrature where a family has no formula.
    #[inline(never)]
    pub fn discount_on_failures(&self, t: R, rate: R) -> R {
        let known = ask!(self, |law| law.discount_on_failures(t, rate), |_life| return R::of(f64::NAN));
        let wanted = known.is_nan() & !t.is_nan() & Mask::of(!matches!(self, Self::System(_)));
        wanted.patch(known, || {
            rate * partial_mean(&|age, _| self.probabilities(age), Outline::of(self), wanted.select(t, f64::NAN), rate)
        })
    }

    /// Whether the hazard is known to have the form of a parametric law's, and whether it is known to be a bathtub.
    #[inline(always)]
    pub fn known_forms(&self) -> (R::Mask, R::Mask) {
        let Self::System(system) = self else { return (Mask::of(true), Mask::of(false)) };
        let [rising, falling, bathtub] = system.trends();
        (rising | falling, bathtub)
    }

    /// Whether a hazard with this growth will never rise again.
    #[inline(always)]
    pub fn is_past_peak(&self, growth: R) -> R::Mask {
        growth.below(0.0) & Mask::of(!matches!(self, Self::System(_)))
    }

    /// The laws of one [`Form`] that are in the lanes.
    pub fn joined<'a>(in_lane: &dyn Fn(usize) -> &'a Law) -> Self {
        if let Some((kind, _)) = in_lane(0).parameters() {
            let parameter = |lane, place: usize| in_lane(lane).parameters().map_or(f64::NAN, |own| own.1[place]);
            return Self::new(kind, [0, 1, 2].map(|place| R::from_fn(|lane| parameter(lane, place))));
        }
        let system = |lane: usize| in_lane(lane).parts().expect("a law with a form is parametric, or has parts");
        let part = |place: usize| Self::joined(&|lane| &system(lane).1[place]);
        Self::System(System { needed: system(0).0, parts: (0..system(0).1.len()).map(part).collect() })
    }

    fn rebuilt<To: Real>(&self, convert: impl Fn(R) -> To) -> Law<To> {
        match (self, self.parameters()) {
            (_, Some((kind, parameters))) => Law::new(kind, parameters.map(convert)),
            (Self::Discrete(table), _) => Law::Discrete(table.clone()),
            (Self::Other(life), _) => Law::Other(life.clone()),
            _ => unreachable!("all others are parametric"),
        }
    }
}

fn hazards_of<R: Real>(life: &dyn Life, t: R) -> Hazards<R> {
    let (cumulative, hazard) = if R::LANES == 1 {
        (R::of(life.cumulative_hazard(t.lane(0))), R::of(life.hazard(t.lane(0))))
    } else {
        let (cumulative, hazard) = life.hazards_along(converted(t));
        (converted(cumulative), converted(hazard))
    };
    Hazards { cumulative, hazard, growth: R::of(f64::NAN) }
}

fn point_of<R: Real>(life: &dyn Life, t: R) -> Point<R> {
    let (sf, cdf, restricted_mean) =
        (t.map(|t| life.sf(t)), t.map(|t| life.cdf(t)), t.map(|t| life.restricted_mean(t)));
    let (hazard, partial_mean) = (t.map(|t| life.hazard(t)), (restricted_mean - sf.weighs(t)).max(0.0));
    Point { hazard, growth: R::of(f64::NAN), sf, cdf, partial_mean, restricted_mean }
}

impl Law {
    pub fn other(life: impl Life + 'static) -> Self {
        Self::Other(Arc::new(life))
    }

    /// This law in every lane, to be asked at a row of ages.
    pub fn in_lanes<R: Real>(&self) -> Law<R> {
        self.rebuilt(R::of)
    }

    /// Whether this is known to be the same law.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Other(own), Self::Other(other)) => Arc::ptr_eq(own, other),
            _ => self.is_parametric() && self.parameters() == other.parameters(),
        }
    }

    pub fn form(&self) -> Option<Form> {
        match (self.parameters(), self.parts()) {
            (Some((kind, _)), _) => Some(Form::Family(kind)),
            (None, system) => Form::of_system(system?.0, system?.1.iter().map(Self::form)),
        }
    }

    pub fn is_parametric(&self) -> bool {
        !matches!(self, Self::Discrete(_) | Self::Other(_))
    }

    /// The length of a period, if this is a life table.
    pub fn step(&self) -> Option<f64> {
        if let Self::Discrete(table) = self { Some(table.step) } else { None }
    }
}
