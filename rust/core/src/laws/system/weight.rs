//! Probabilities as plain floats, and in a form that does not underflow.

use std::ops::{Add, Mul, Sub};

/// A number that is 0 or more. A difference below 0 is rounding, and may be taken for 0.
pub trait Weight: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn of(value: f64) -> Self;

    /// e to the power of −cumulative hazard.
    fn decayed(cumulative_hazard: f64) -> Self;

    /// −ln of the number.
    fn cumulative_hazard(self) -> f64;

    fn over(self, other: Self) -> f64;
}

impl Weight for f64 {
    fn of(value: f64) -> Self {
        value
    }

    fn decayed(cumulative_hazard: f64) -> Self {
        (-cumulative_hazard).exp()
    }

    fn cumulative_hazard(self) -> f64 {
        -self.ln()
    }

    fn over(self, other: Self) -> f64 {
        self / other
    }
}

/// One step down is a factor of e^−256.
const STEP: f64 = 256.0;
const DOWN: f64 = 6.616261056709485e-112;

/// `digits` × `DOWN` to the power of `steps`, with the digits in (`DOWN`, 1]. Zero is infinitely many steps down.
#[derive(Clone, Copy)]
pub struct Wide {
    digits: f64,
    steps: f64,
}

impl Wide {
    #[inline]
    fn new(mut digits: f64, mut steps: f64) -> Self {
        if digits <= 0.0 || steps == f64::INFINITY {
            return Self { digits: 0.0, steps: f64::INFINITY };
        }
        while digits <= DOWN {
            (digits, steps) = (digits / DOWN, steps + 1.0);
        }
        while digits > 1.0 && digits.is_finite() {
            (digits, steps) = (digits * DOWN, steps - 1.0);
        }
        Self { digits, steps }
    }

    /// The digits on the scale of a number that is no smaller.
    #[inline]
    fn digits_at(self, steps: f64) -> f64 {
        match self.steps - steps {
            0.0 => self.digits,
            1.0 => self.digits * DOWN,
            _ => 0.0,
        }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let steps = self.steps.min(other.steps);
        Self::new(self.digits_at(steps) + other.digits_at(steps), steps)
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        let steps = self.steps.min(other.steps);
        Self::new(self.digits_at(steps) - other.digits_at(steps), steps)
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.digits * other.digits, self.steps + other.steps)
    }
}

impl Weight for Wide {
    fn of(value: f64) -> Self {
        Self::new(value, 0.0)
    }

    fn decayed(cumulative_hazard: f64) -> Self {
        Self::new((-(cumulative_hazard % STEP)).exp(), (cumulative_hazard / STEP).floor())
    }

    fn cumulative_hazard(self) -> f64 {
        self.steps * STEP - self.digits.ln()
    }

    fn over(self, other: Self) -> f64 {
        self.digits / other.digits * (STEP * (other.steps - self.steps)).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_numbers_go_on_where_floats_underflow() {
        assert!((DOWN / (-STEP).exp() - 1.0).abs() < 1e-15);
        let sum = Wide::decayed(3000.0) * Wide::decayed(2119.5) + Wide::decayed(5120.5);
        assert!((sum.over(Wide::decayed(5119.5)) - 1.0 - (-1f64).exp()).abs() < 1e-14);
    }
}
