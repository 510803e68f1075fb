//! A function of the two coordinates a and b, with its derivatives at one point.

use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default)]
pub struct Jet {
    pub value: f64,
    pub a: f64,
    pub b: f64,
    pub aa: f64,
    pub ab: f64,
    pub bb: f64,
}

impl Jet {
    /// From a function of z = a·x − b and its derivatives by z.
    #[inline]
    pub fn on_line([value, first, second]: [f64; 3], x: f64) -> Self {
        Self { value, a: first * x, b: -first, aa: second * x * x, ab: -second * x, bb: second }
    }

    /// ln(1 − e^(−self)): the chance of failing, from the cumulative hazard that was met.
    pub fn ln_failed(self) -> Self {
        if self.value > 700.0 {
            return Self::default();
        }
        let first = self * (1.0 / self.value.exp_m1());
        Self {
            value: (-(-self.value).exp_m1()).ln(),
            aa: first.aa - first.a * (first.a + self.a),
            ab: first.ab - first.a * (first.b + self.b),
            bb: first.bb - first.b * (first.b + self.b),
            ..first
        }
    }

    /// As a function of a alone, along a curve b(a) with these two derivatives.
    pub fn along(self, rise: f64, curvature: f64) -> Self {
        let aa = self.aa + rise * (2.0 * self.ab + rise * self.bb) + curvature * self.b;
        Self { value: self.value, a: self.a + rise * self.b, aa, ..Self::default() }
    }

    pub fn is_finite(&self) -> bool {
        (self.value + self.a + self.b + self.aa + self.ab + self.bb).is_finite()
    }

    #[inline]
    fn zip(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            value: f(self.value, other.value),
            a: f(self.a, other.a),
            b: f(self.b, other.b),
            aa: f(self.aa, other.aa),
            ab: f(self.ab, other.ab),
            bb: f(self.bb, other.bb),
        }
    }
}

impl Add for Jet {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        self.zip(other, f64::add)
    }
}

impl Sub for Jet {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.zip(other, f64::sub)
    }
}

impl Mul<f64> for Jet {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        self.zip(self, |value, _| value * factor)
    }
}

impl Sum for Jet {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Self::add)
    }
}
