//! Polynomials on an interval, in the Chebyshev basis.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// The number of coefficients of a panel.
pub const ORDER: usize = 12;

/// The Chebyshev–Lobatto points, ascending from −1 to 1.
pub static NODES: LazyLock<[f64; ORDER]> = LazyLock::new(|| from_fn(|i| -(PI * i as f64 / (ORDER - 1) as f64).cos()));

/// Takes values at the nodes to coefficients.
static TRANSFORM: LazyLock<[[f64; ORDER]; ORDER]> = LazyLock::new(|| {
    let halved = |index: usize| if index == 0 || index == ORDER - 1 { 0.5 } else { 1.0 };
    let degree = (ORDER - 1) as f64;
    from_fn(|k| from_fn(|i| 2.0 / degree * halved(k) * halved(i) * (PI * (k * (ORDER - 1 - i)) as f64 / degree).cos()))
});

#[derive(Clone, Debug)]
pub struct Panel {
    pub low: f64,
    pub high: f64,
    pub coefficients: [f64; ORDER],
}

impl Panel {
    /// The points of [low, high] at which a function is sampled. They include both ends exactly.
    pub fn nodes(low: f64, high: f64) -> [f64; ORDER] {
        from_fn(|i| if i == ORDER - 1 { high } else { low + 0.5 * (high - low) * (NODES[i] + 1.0) })
    }

    pub fn through(low: f64, high: f64, values: &[f64; ORDER]) -> Self {
        let transform = |row: &[f64; ORDER]| row.iter().zip(values).map(|(weight, value)| weight * value).sum();
        Self { low, high, coefficients: TRANSFORM.each_ref().map(transform) }
    }

    /// An estimate of the largest distance from the function that was sampled.
    pub fn error(&self) -> f64 {
        self.coefficients[ORDER - 1].abs() + 0.25 * self.coefficients[ORDER - 2].abs()
    }

    /// The values at several points of [−1, 1], by Clenshaw's recurrence across SIMD lanes.
    #[inline(always)]
    pub fn at_local<const LANES: usize>(&self, x: [f64; LANES]) -> [f64; LANES] {
        let (mut last, mut before) = ([0.0; LANES], [0.0; LANES]);
        for coefficient in self.coefficients[1..].iter().rev() {
            for lane in 0..LANES {
                let next = 2.0 * x[lane] * last[lane] + (coefficient - before[lane]);
                (before[lane], last[lane]) = (last[lane], next);
            }
        }
        for lane in 0..LANES {
            last[lane] = x[lane] * last[lane] + (self.coefficients[0] - before[lane]);
        }
        last
    }

    #[inline(always)]
    pub fn at(&self, x: f64) -> f64 {
        self.at_local([2.0 * (x - self.low) / (self.high - self.low) - 1.0])[0]
    }

    pub fn derivative(&self) -> Self {
        let mut slopes = [0.0; ORDER + 1];
        for k in (1..ORDER).rev() {
            slopes[k - 1] = slopes[k + 1] + 2.0 * k as f64 * self.coefficients[k];
        }
        slopes[0] *= 0.5;
        let scale = 2.0 / (self.high - self.low);
        Self { coefficients: from_fn(|k| slopes[k] * scale), ..*self }
    }

    /// The antiderivative with this value at `low`. The last coefficient must be 0.
    pub fn integral(&self, start: f64) -> Self {
        let term = |k: usize| self.coefficients.get(k).map_or(0.0, |value| if k == 0 { 2.0 * value } else { *value });
        let scale = 0.25 * (self.high - self.low);
        let coefficients = from_fn(|k| if k == 0 { 0.0 } else { scale * (term(k - 1) - term(k + 1)) / k as f64 });
        let mut integral = Self { coefficients, ..*self };
        integral.coefficients[0] = start - integral.at(self.low);
        integral
    }
}

/// The index of the panel that holds `x` among adjacent, ascending panels, or of the nearest one.
pub fn locate(panels: &[Panel], x: f64) -> usize {
    panels.partition_point(|panel| panel.low <= x).saturating_sub(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panel_follows_a_smooth_function_and_its_slope() {
        let panel = Panel::through(1.0, 2.0, &Panel::nodes(1.0, 2.0).map(f64::sin));
        assert!((panel.at(1.3) - 1.3f64.sin()).abs() < 1e-14);
        assert!((panel.derivative().at(1.3) - 1.3f64.cos()).abs() < 1e-12);
    }
}
