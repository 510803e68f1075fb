//! The linear and exponential models: a straight line with a normal prior, on a scale that may be logarithmic.
//!
//! The noise of a reading has an independent part, and a part that wanders as a Brownian motion.

use nalgebra::{Matrix2, Matrix3, Vector2, Vector3};

use super::Readings;

#[derive(Clone, Copy, Debug)]
pub struct Path {
    /// ln of the ratio of the distances from the offset at the signals 1 and 0. It is 0 for the linear model.
    pub curvature: f64,
    /// Of the intercept and the slope.
    pub mean: Vector2<f64>,
    pub covariance: Matrix2<f64>,
    /// The variance of a reading's noise is `variance`·(1 − `wandering` + `wandering`·t).
    pub variance: f64,
    pub wandering: f64,
}

/// The signal on the scale where it is straight, and ln of that scale's stretch. Both scales agree at 0 and at 1.
pub(super) fn straightened(curvature: f64) -> impl Fn(f64) -> (f64, f64) + Sync {
    let growth = curvature.exp_m1();
    // Noise can carry a reading past the offset. It then counts as half way there from the nearest history.
    let (least, ln_stretch) = (0.5 * curvature.exp().min(1.0) - 1.0, (growth / curvature).ln());
    move |value| {
        if curvature == 0.0 {
            return (value, 0.0);
        }
        let log = (growth * value).max(least).ln_1p();
        (log / curvature, ln_stretch - log)
    }
}

/// All that a unit's readings say, whatever the prior: a Kalman filter of the wander, run on 1, t and the signal.
#[derive(Clone, Default)]
pub(super) struct Evidence {
    /// The sums of products of the three, weighted by the inverse covariance of the noise.
    pub products: Matrix3<f64>,
    /// The wander that each of the three would imply, and the variance of that estimate.
    wander: Vector3<f64>,
    doubt: f64,
    time: f64,
}

impl Evidence {
    /// Returns the variance of this reading given the earlier ones, in units of the model's.
    #[inline]
    pub fn read(&mut self, wandering: f64, time: f64, signal: f64) -> f64 {
        let doubt = self.doubt + wandering * (time - self.time);
        let variance = doubt + (1.0 - wandering);
        let surprise = Vector3::new(1.0, time, signal) - self.wander;
        let weighted = surprise * (1.0 / variance);
        self.products += weighted * surprise.transpose();
        self.wander += weighted * doubt;
        (self.doubt, self.time) = (doubt * (1.0 - wandering) / variance, time);
        variance
    }

    pub fn information(&self) -> Matrix2<f64> {
        self.products.fixed_view::<2, 2>(0, 0).into()
    }

    /// The weighted sum of squares around a line, and its pull on the intercept and the slope.
    pub fn misfit(&self, line: &Vector2<f64>) -> (f64, Vector2<f64>) {
        let residual = Vector3::new(-line.x, -line.y, 1.0);
        let pull = self.products * residual;
        (pull.dot(&residual).max(0.0), pull.xy())
    }
}

pub(super) struct Posterior {
    pub mean: Vector2<f64>,
    pub covariance: Matrix2<f64>,
    /// The ratio of the determinants of the prior and the posterior covariance.
    pub narrowing: f64,
}

impl Path {
    /// Nothing is inverted, since the prior may be singular, and the information is after one reading.
    pub(super) fn posterior(&self, evidence: &Evidence) -> Posterior {
        let (information, prior) = (evidence.information() / self.variance, self.covariance);
        let spread = prior.determinant().max(0.0);
        let narrowing = 1.0 + prior.dot(&information) + spread * information.determinant().max(0.0);
        let adjugate = Matrix2::new(information.m22, -information.m12, -information.m12, information.m11);
        let covariance = (prior + adjugate * spread) / narrowing;
        Posterior {
            mean: self.mean + covariance * evidence.misfit(&self.mean).1 / self.variance,
            covariance,
            narrowing,
        }
    }

    /// The parameters of `laws::Crossing`: the gap to the threshold, the rate of wear, and the variance of the
    /// level as a polynomial in the time ahead.
    fn ahead(&self, evidence: &Evidence, threshold: f64) -> [f64; 5] {
        let Posterior { mean, covariance, .. } = self.posterior(evidence);
        let lever = Vector2::new(1.0, evidence.time) - evidence.wander.xy();
        let moved = covariance * lever;
        // The exponential model's curve is the mean of its readings, which lies above their median.
        let threshold =
            straightened(self.curvature)(threshold).0 - 0.5 * self.curvature * self.variance * (1.0 - self.wandering);
        let (gap, rate) = (threshold - lever.dot(&mean) - evidence.wander.z, mean.y);
        let now = (lever.dot(&moved) + self.variance * evidence.doubt).max(1e-12);
        let growth = 2.0 * moved.y + self.variance * self.wandering;
        // A unit that seems past the threshold but still works is just short of it, and must be moving on.
        let gap = gap.max(-6.0 * now.sqrt());
        if gap < 0.0 && (rate <= 0.0 || rate * now + gap * growth.max(0.0) <= 0.0) {
            return [gap, rate.max(self.mean.y), now, 0.0, 0.0];
        }
        [gap, rate, now, growth, covariance.m22]
    }

    pub fn new_unit(&self, threshold: f64) -> [f64; 5] {
        self.ahead(&Evidence::default(), threshold)
    }

    /// What lies ahead of a unit after each of the `wanted` rows.
    pub fn outlooks(&self, readings: &Readings, threshold: f64, wanted: &[usize], outlooks: &mut [[f64; 5]]) {
        let straight = straightened(self.curvature);
        let read = |evidence: &mut Evidence, time, value| {
            evidence.read(self.wandering, time, straight(value).0);
        };
        readings.follow((wanted, outlooks), |_| Evidence::default(), read, |evidence| self.ahead(evidence, threshold));
    }
}
