use std::sync::LazyLock;

use super::family::{Family, Hazards, Parametric, Point};
use super::generic;
use crate::in_lanes;
use crate::numerics::coefficients::{GAUSS_16_NODES, GAUSS_16_WEIGHTS};
use crate::numerics::lanes::{Mask, Real, Row};
use crate::numerics::special::{factorial, inverse_factorial, ln_gamma, lower_gamma_series, upper_gamma_fraction};

#[derive(Clone, Copy, Debug)]
pub struct Weibull<R = f64> {
    pub shape: R,
    pub scale: R,
    pub location: R,
}

/// ln H and weights for a mean over the cumulative hazard at failure, by a double-exponential rule.
static OVER_LIFE: LazyLock<[(f64, f64); 30]> = LazyLock::new(|| {
    std::array::from_fn(|k| {
        let tau = 0.25 * k as f64 - 3.5;
        let ln_level = tau - (-tau).exp();
        (ln_level, 0.25 * (ln_level - ln_level.exp()).exp() * (1.0 + (-tau).exp()))
    })
});

/// ln(H/H(t)), H/H(t) and weights for an integral over the cumulative hazard up to t: Gauss's rule in its sixth root.
static WITHIN_AGE: LazyLock<[[f64; 3]; 16]> = LazyLock::new(|| {
    std::array::from_fn(|k| {
        let root = 0.5 * GAUSS_16_NODES[k] + 0.5;
        [6.0 * root.ln(), root.powi(6), 3.0 * GAUSS_16_WEIGHTS[k] * root.powi(5)]
    })
});

impl<R: Real> Weibull<R> {
    #[inline(always)]
    fn beyond_location(&self, t: R) -> R {
        // In this order a NaN stays, and spares its lane the slow power of 0.
        R::of(0.0).max(t - self.location)
    }

    #[inline(never)]
    fn any_mean(&self) -> R {
        in_lanes!(R, {
            let a = self.shape.recip();
            self.location + a.above(1.0).select(self.scale * factorial(a), self.scale / inverse_factorial(a))
        })
    }

    #[inline(always)]
    fn hazards_beyond(&self, t: R) -> Hazards<R> {
        let (beyond, inverse) = (self.beyond_location(t), self.beyond_location(t).recip());
        let cumulative = (beyond / self.scale).powf(self.shape);
        let extreme = cumulative.at_most(1e-290) | cumulative.at_least(1e290) | self.shape.equals(1.0);
        let hazard = extreme.patch(self.shape * cumulative * inverse, || {
            let power = self.shape.equals(1.0).select(1.0, (beyond / self.scale).powf(self.shape - 1.0));
            t.below(self.location).select(0.0, self.shape / self.scale * power)
        });
        Hazards { cumulative, hazard, growth: (self.shape - 1.0) * inverse }
    }
}

impl<R: Real> Family<R> for Weibull<R> {
    #[inline(always)]
    fn new([shape, scale, location]: [R; 3]) -> Self {
        Self { shape, scale, location }
    }

    fn parameters(&self) -> [R; 3] {
        [self.shape, self.scale, self.location]
    }

    fn cumulative_hazard(&self, t: R) -> R {
        in_lanes!(R, (self.beyond_location(t) / self.scale).powf(self.shape))
    }

    fn hazards(&self, t: R) -> Hazards<R> {
        in_lanes!(R, self.hazards_beyond(t))
    }

    fn point(&self, t: R) -> Point<R> {
        in_lanes!(R, {
            let Hazards { cumulative, hazard, growth } = self.hazards_beyond(t);
            let (a, (sf, cdf)) = (self.shape.recip(), cumulative.decay());
            let (late, outlived) = (cumulative.at_least(a + 8.0), sf.weighs(self.beyond_location(t)));
            let beyond = late.patch(outlived * lower_gamma_series(a, late.select(0.0, cumulative)), || {
                let fraction = upper_gamma_fraction(a, (late & sf.above(0.0)).select(cumulative, f64::INFINITY));
                self.scale * factorial(a) - outlived * (a * fraction + 1.0)
            });
            Point::new(t, hazard, growth, (sf, cdf), self.location * cdf + beyond)
        })
    }

    fn inverse_cumulative_hazard(&self, level: R) -> R {
        in_lanes!(R, self.location + self.scale * level.powf(self.shape.recip()))
    }

    #[inline(always)]
    fn mean(&self) -> R {
        let a = self.shape.recip();
        if a.above(1.0).any() { self.any_mean() } else { self.location + self.scale / inverse_factorial(a) }
    }

    #[inline(always)]
    fn rises_and_falls(&self) -> (R::Mask, R::Mask) {
        (self.shape.above(1.0), self.shape.at_most(1.0))
    }

    #[inline(always)]
    fn last_hazard(&self) -> R {
        self.shape.equals(1.0).patch(self.shape.above(1.0).select(f64::INFINITY, 0.0), || self.scale.recip())
    }

    #[inline(always)]
    fn start(&self) -> R {
        self.location
    }

    /// The limits are those within which the two rules are good to 2e-11, as a test shows.
    fn discount_on_failures(&self, t: R, rate: R) -> R {
        in_lanes!(R, {
            let (a, level, for_ever) = (self.shape.recip(), self.cumulative_hazard(t), t.equals(f64::INFINITY));
            let (span, before) = (rate * for_ever.select(self.scale, self.beyond_location(t)), rate * self.location);
            let (mut whole, mut within, (ever, all)) = (R::of(0.0), R::of(0.0), (for_ever.any(), for_ever.all()));
            for &(ln_level, weight) in OVER_LIFE.iter().take_while(|_| ever) {
                whole = whole + (a * -ln_level).quick_decay().0.times_plus(span, before).quick_decay().1 * weight;
            }
            for &[ln_share, share, weight] in WITHIN_AGE.iter().take_while(|_| !all) {
                let discount = (a * -ln_share).quick_decay().0.times_plus(span, before).quick_decay().1;
                within = within + discount * (level * share).quick_decay().0 * weight;
            }
            let covered =
                a.at_most(1.0) & (span + before).at_most(for_ever.select(8.0, 2.0)) & (for_ever | level.at_most(2.0));
            covered.select(for_ever.select(whole, within * level), f64::NAN)
        })
    }
}

impl Parametric for Weibull {
    type InLanes = Weibull<Row>;

    fn ln_pdf(&self, t: f64) -> f64 {
        match self.beyond_location(t) / self.scale {
            0.0 => self.hazards(t).hazard.ln(),
            f64::INFINITY => f64::NEG_INFINITY,
            reduced => (self.shape / self.scale).ln() + (self.shape - 1.0) * reduced.ln() - self.cumulative_hazard(t),
        }
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        let (a, level) = (1.0 / self.shape, self.cumulative_hazard(t));
        if level < a + 1.0 {
            (self.mean() - self.point(t).restricted_mean) * level.exp()
        } else if level < f64::INFINITY {
            (t - self.location) * a * upper_gamma_fraction(a, level)
        } else {
            1.0 / self.hazards(t).hazard
        }
    }

    fn variance(&self) -> f64 {
        let a = 1.0 / self.shape;
        if a < 1e-2 {
            return generic::variance(self);
        }
        (self.scale * factorial(a)).powi(2) * (ln_gamma(1.0 + 2.0 * a) - 2.0 * ln_gamma(1.0 + a)).exp_m1()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::integrate_over;

    #[test]
    fn the_fixed_rules_for_discounting_hold_to_their_limits() {
        for shape in [1.0, 1.05, 1.5, 2.5, 4.0, 9.0, 40.0, 300.0] {
            let law = Weibull { shape, scale: 1.0, location: 0.0 };
            for (level, span) in [1e-6, 0.3, 1.999, f64::INFINITY]
                .into_iter()
                .flat_map(|h| [(h, 1e-9), (h, 0.3), (h, if h < 2.0 { 1.999 } else { 7.999 })])
            {
                let t = law.inverse_cumulative_hazard(level);
                let rate = span / if t.is_finite() { t } else { 1.0 };
                let exact = integrate_over(&law, 0.0, t, |age| (rate * age).decay().1 * law.ln_pdf(age).exp());
                let error = law.discount_on_failures(t, rate) / exact - 1.0;
                assert!(error.abs() < 2e-11, "{shape} {level} {span}: {error}");
            }
        }
    }
}
