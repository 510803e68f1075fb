//! Roots and minima of functions of one variable.

/// An argument and the function's value there.
pub type Point = (f64, f64);

/// The root between two points of opposite sign, to a relative 2e-15, by Chandrupatla's method.
/// Across a jump it finds the jump. Values may be infinite.
pub fn root(mut f: impl FnMut(f64) -> f64, first: Point, second: Point) -> f64 {
    let ((mut new, mut f_new), (mut far, mut f_far)) = (first, second);
    let secant = f_new / (f_new - f_far);
    let mut share = if secant.is_finite() { secant.clamp(0.05, 0.95) } else { 0.5 };
    for _ in 0..300 {
        if f_new == 0.0 || f_far == 0.0 {
            break;
        }
        let x = new + share * (far - new);
        let value = f(x);
        let (old, f_old) = if (value < 0.0) == (f_new < 0.0) {
            (new, f_new)
        } else {
            (std::mem::replace(&mut far, new), std::mem::replace(&mut f_far, f_new))
        };
        (new, f_new) = (x, value);
        let least = (1e-15 * new.abs() + f64::MIN_POSITIVE) / (far - new).abs();
        if least > 0.5 {
            break;
        }
        let (place, rise) = ((new - far) / (old - far), (f_new - f_far) / (f_old - f_far));
        share = if rise * rise < place && (1.0 - rise).powi(2) < 1.0 - place {
            f_new / (f_far - f_new) * f_old / (f_far - f_old)
                + (old - new) / (far - new) * f_new / (f_old - f_new) * f_far / (f_old - f_far)
        } else {
            0.5
        };
        share = if share.is_nan() { 0.5 } else { share.clamp(least, 1.0 - least) };
    }
    if f_new.abs() <= f_far.abs() { new } else { far }
}

/// Where a function that is negative just above `low` and changes sign once turns positive, if it does by `high`.
/// The search starts at `guess`, and widens or narrows its distance from `low`.
pub fn crossing(mut f: impl FnMut(f64) -> f64, low: f64, guess: f64, high: f64) -> Option<f64> {
    let high = high.min(f64::MAX);
    let start = guess.max(low.next_up()).min(high);
    let mut last = (start, f(start));
    let upwards = last.1 < 0.0;
    let mut factor: f64 = 1.5;
    while !last.1.is_nan() {
        let distance = last.0 - low;
        let x =
            if upwards { (low + distance * factor).max(last.0.next_up()).min(high) } else { low + distance / factor };
        if x <= low || x == last.0 {
            return (!upwards).then_some(low);
        }
        let next = (x, f(x));
        if (next.1 < 0.0) != upwards && !next.1.is_nan() {
            return Some(root(f, last, next));
        }
        (last, factor) = (next, (factor * factor).min(1e6));
    }
    None
}

/// The x nearest to `outside`, on the way to `inside`, at which `excess` is not above 0. It is `inside` if there is none.
/// The two may be orders of magnitude apart.
pub fn meeting(excess: &dyn Fn(f64) -> f64, outside: f64, inside: f64) -> f64 {
    let ((far, at_far), (near, at_near)) = ((outside.ln(), excess(outside)), (inside.ln(), excess(inside)));
    if at_far <= 0.0 || at_near > 0.0 {
        return if at_far <= 0.0 { outside } else { inside };
    }
    let found = root(|x| excess(x.exp()), (far, at_far), (near, at_near)).exp();
    let nudged = (0..8).map(|power| found * (1.0 + (1e-14 * 8f64.powi(power)).copysign(inside - outside)));
    nudged.into_iter().find(|&x| excess(x) <= 0.0).unwrap_or(inside)
}

/// The slope and the curvature of the parabola through three values `width` apart, and how far its lowest point is
/// from the middle one. That is infinite if it has none.
pub fn vertex([left, middle, right]: [f64; 3], width: f64) -> (f64, f64, f64) {
    let (slope, curvature) = (0.5 * (right - left) / width, (left + right - 2.0 * middle) / (width * width));
    (slope, curvature, if curvature > 0.0 { -slope / curvature } else { -slope * f64::INFINITY })
}

/// A parabola from this near a minimum, in units in which each derivative is like the last, is off by its square.
pub const NEAR: f64 = 3e-4;
pub const STEEPEST: f64 = 200.0;

/// The minimum of a smooth function that has one, within a range, by Newton's method in ln x on three close values.
/// Each derivative is about `steepness` times the one before. `None` if the function is level, or falls on and on,
/// or is so steep that it may be a cliff.
pub fn descend(f: impl Fn(f64) -> f64, guess: f64, steepness: f64, (low, high): (f64, f64)) -> Option<f64> {
    if steepness >= STEEPEST {
        return None;
    }
    let (mut x, width) = (guess.clamp(low, high), 0.5 * NEAR / steepness);
    for _ in 0..30 {
        let values = [-width, 0.0, width].map(|shift| f(x * shift.exp()));
        let (slope, curvature, wanted) = vertex(values, width);
        // Less than this is lost in the rounding of the values.
        let is_clear = slope.abs().max(curvature) > 1e-4 * steepness * values[1].abs();
        let next = Some(x * wanted.clamp(-1.5 / steepness, 1.5 / steepness).exp())
            .filter(|next| is_clear && next.is_normal())?
            .clamp(low, high);
        if (next / x - 1.0).abs() * steepness < NEAR {
            return Some(next);
        }
        x = next;
    }
    None
}

/// A local minimum between `low` and `high`, starting from a point inside, by Brent's method.
pub fn minimum(mut f: impl FnMut(f64) -> f64, low: f64, inside: Point, high: f64) -> Point {
    minimum_within(2e-9, &mut f, low, inside, high)
}

/// The same to this share of the argument.
pub fn minimum_within(share: f64, f: &mut dyn FnMut(f64) -> f64, mut low: f64, inside: Point, mut high: f64) -> Point {
    const GOLDEN: f64 = 0.381_966_011_250_105_1;
    let floor = 1e-12 * (high - low);
    let (mut best, mut second, mut third) = (inside, inside, inside);
    let (mut step, mut earlier_step) = (0.0f64, 0.0f64);
    for _ in 0..200 {
        let (x, middle) = (best.0, 0.5 * (low + high));
        let tolerance = share * x.abs() + floor;
        if (x - middle).abs() + 0.5 * (high - low) <= 2.0 * tolerance {
            break;
        }
        let (near, far) = ((x - second.0) * (best.1 - third.1), (x - third.0) * (best.1 - second.1));
        let parabolic = ((x - second.0) * near - (x - third.0) * far) / (2.0 * (far - near));
        if parabolic.abs() < 0.5 * earlier_step.abs() && x + parabolic > low && x + parabolic < high {
            let crowded = (x + parabolic - low).min(high - x - parabolic) < 2.0 * tolerance;
            (earlier_step, step) = (step, if crowded { tolerance.copysign(middle - x) } else { parabolic });
        } else {
            earlier_step = if x < middle { high - x } else { low - x };
            step = GOLDEN * earlier_step;
        }
        let next = x + step.abs().max(tolerance).copysign(step);
        let trial = (next, f(next));
        if trial.1 < best.1 {
            *(if next < x { &mut high } else { &mut low }) = x;
            (best, second, third) = (trial, best, second);
        } else {
            *(if next < x { &mut low } else { &mut high }) = next;
            if trial.1 <= second.1 || second.0 == x {
                (second, third) = (trial, second);
            } else if trial.1 <= third.1 || third.0 == x || third.0 == second.0 {
                third = trial;
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crossing_is_found_from_any_distance() {
        for guess in [1e-200, 0.3, 1e200] {
            let found = crossing(|x| x.powi(3) - 2.0, 0.0, guess, f64::INFINITY).unwrap();
            assert!((found / 2f64.cbrt() - 1.0).abs() < 4e-15);
        }
    }

    #[test]
    fn crossing_at_the_ends() {
        assert_eq!(crossing(|x| -1.0 / x, 0.0, 1.0, f64::INFINITY), None);
        assert_eq!(crossing(|_| 1.0, 5.0, 9.0, f64::INFINITY), Some(5.0));
    }

    #[test]
    fn minimum_of_a_smooth_curve_and_of_a_corner() {
        let smooth = |x: f64| x + 4.0 / x;
        assert!((minimum(smooth, 0.1, (1.0, 5.0), 30.0).0 - 2.0).abs() < 1e-7);
        assert!((minimum(|x| (x - 3.0).abs(), 0.0, (1.0, 2.0), 10.0).0 - 3.0).abs() < 1e-7);
    }
}
