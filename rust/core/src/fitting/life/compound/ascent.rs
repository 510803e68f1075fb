//! Newton's method for a maximum within bounds, damped where the function is not concave (Levenberg–Marquardt).

use nalgebra::{DMatrix, DVector};

use crate::fitting::life::{Lack, Outcome};
use crate::work::interrupted;

const MOST_ROUNDS: usize = 300;
/// Coordinates are logarithms or standardised, so a longer step would leave the region that the derivatives describe.
const LONGEST_STEP: f64 = 2.0;
/// Newton's method squares the error, so a last step of this size leaves none.
const CONVERGED: f64 = 1e-7;
/// A step this small is taken on trust: the gain may be lost in rounding, but the gradient is not.
const TRUSTED: f64 = 1e-4;

/// A log-likelihood at one point, with its gradient and the negative of its Hessian.
#[derive(Clone)]
pub struct Quadratic {
    pub value: f64,
    pub gradient: DVector<f64>,
    pub information: DMatrix<f64>,
}

impl Quadratic {
    pub fn constant(value: f64, size: usize) -> Self {
        Self { value, gradient: DVector::zeros(size), information: DMatrix::zeros(size, size) }
    }

    fn is_finite(&self) -> bool {
        (self.value + self.gradient.sum() + self.information.sum()).is_finite()
    }

    /// Takes a coordinate out of the problem, so that a step leaves it alone.
    fn hold(&mut self, index: usize) {
        self.information.row_mut(index).fill(0.0);
        self.information.column_mut(index).fill(0.0);
        (self.information[(index, index)], self.gradient[index]) = (1.0, 0.0);
    }
}

pub struct Maximum {
    pub point: DVector<f64>,
    pub log_likelihood: f64,
    /// The inverse of the observed information. A coordinate that is held at a bound has no variance.
    pub covariance: DMatrix<f64>,
}

pub fn maximise(f: impl Fn(&[f64]) -> Quadratic, start: &[f64], bounds: &[[f64; 2]]) -> Outcome<Maximum> {
    let size = start.len();
    let clamped = |point: DVector<f64>| point.map_with_location(|i, _, x| x.clamp(bounds[i][0], bounds[i][1]));
    let mut point = clamped(DVector::from_column_slice(start));
    let (mut here, mut damping) = (f(point.as_slice()), 0.0);
    for round in 0..MOST_ROUNDS {
        if !here.is_finite() || round % 8 == 7 && interrupted() {
            return Err(Lack::NotConverged);
        }
        let pushes_out = |&i: &usize| {
            point[i] <= bounds[i][0] && here.gradient[i] <= 0.0 || point[i] >= bounds[i][1] && here.gradient[i] >= 0.0
        };
        let (held, mut free) = ((0..size).filter(pushes_out).collect::<Vec<_>>(), here.clone());
        held.iter().for_each(|&index| free.hold(index));
        let mut trusted = None;
        if let Some(factor) = free.information.clone().cholesky() {
            let step = factor.solve(&free.gradient);
            if step.amax() < CONVERGED {
                let mut covariance = factor.inverse();
                held.iter().for_each(|&index| covariance[(index, index)] = 0.0);
                return Ok(Maximum { point: clamped(point + step), log_likelihood: here.value, covariance });
            }
            trusted = (step.amax() < TRUSTED).then_some(step);
        }
        if let Some(step) = trusted {
            point = clamped(point + step);
            here = f(point.as_slice());
            continue;
        }
        loop {
            let mut damped = free.information.clone();
            (0..size).for_each(|i| damped[(i, i)] += damping * (free.information[(i, i)].abs() + 1.0));
            if let Some(step) = damped.cholesky().map(|factor| factor.solve(&free.gradient)) {
                let next = clamped(&point + &step * (LONGEST_STEP / step.amax()).min(1.0));
                let there = f(next.as_slice());
                if there.is_finite() && there.value > here.value {
                    (point, here, damping) = (next, there, if damping < 1e-4 { 0.0 } else { damping / 8.0 });
                    break;
                }
            }
            damping = (6.0 * damping).max(1e-3);
            if damping > 1e8 {
                // No step gains anything, yet this is no peak: a ridge that only levels out.
                return Err(Lack::NoFiniteMaximum);
            }
        }
    }
    Err(Lack::NoFiniteMaximum)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rosenbrock(point: &[f64]) -> Quadratic {
        let (x, y) = (point[0], point[1]);
        Quadratic {
            value: -(1.0 - x).powi(2) - 100.0 * (y - x * x).powi(2),
            gradient: DVector::from_vec(vec![2.0 * (1.0 - x) + 400.0 * x * (y - x * x), -200.0 * (y - x * x)]),
            information: DMatrix::from_vec(2, 2, vec![2.0 - 400.0 * y + 1200.0 * x * x, -400.0 * x, -400.0 * x, 200.0]),
        }
    }

    #[test]
    fn it_follows_a_curved_valley_and_stops_at_a_bound() {
        let free = maximise(rosenbrock, &[-1.2, 1.0], &[[-9.0, 9.0]; 2]).unwrap();
        assert!((free.point.add_scalar(-1.0)).amax() < 1e-12);
        let held = maximise(rosenbrock, &[-1.2, 1.0], &[[-9.0, 0.5], [-9.0, 9.0]]).unwrap();
        assert!((held.point[0] - 0.5).abs() + (held.point[1] - 0.25).abs() < 1e-12);
        assert_eq!(held.covariance[(0, 0)], 0.0);
    }
}
