//! How well the records determine the parameters: by the curvature of the likelihood, and by its ratio.

use super::likelihood::{FLATTEST, Likelihood, STEEPEST};
use super::location::{DEEPEST, location_at};
use super::maximise::Maximum;
use super::paper::Kind;
use super::profile::Scratch;
use super::records::Records;
use super::{Estimate, Model, Outcome, most_likely};
use crate::numerics::solve::{crossing, minimum, root};

/// In the order slope, place, location, on the working scale. A parameter that is not fitted has no spread.
pub struct Uncertainty {
    pub centre: [f64; 3],
    pub covariance: [[f64; 3]; 3],
    pub bounds: [[f64; 2]; 3],
}

/// The maximum at one location.
struct Peak {
    likelihood: Likelihood,
    maximum: Maximum,
    fitted: Estimate,
}

impl Peak {
    fn new(records: Records, model: Model, location: f64) -> Outcome<Self> {
        let likelihood = Likelihood::new(records, model, location)?;
        let maximum = likelihood.peak()?;
        Ok(Self { fitted: likelihood.estimate(&maximum), likelihood, maximum })
    }

    fn is_known(&self, parameter: usize) -> bool {
        let Model { kind, known_shape, .. } = self.likelihood.model;
        known_shape.is_some() && kind.slope_is_shape() == (parameter == 0)
    }

    /// The inverse of the observed information, for the slope and the place.
    fn covariance(&self) -> [[f64; 3]; 3] {
        let Maximum { a, b, jet, .. } = self.maximum;
        let (by_slope, [by_a, by_b]) = (self.likelihood.axis().slope(a).1, self.likelihood.axis().place(a, b).1);
        // Two independent errors: of a, with b following at its best, and of b at a fixed a.
        let (follow, of_b) = if self.is_known(1) { (0.0, 0.0) } else { (-jet.ab / jet.bb, -1.0 / jet.bb) };
        let of_a = if self.is_known(0) { 0.0 } else { -1.0 / (jet.aa + follow * jet.ab) };
        let by_place = if self.is_known(1) { 0.0 } else { by_a + follow * by_b };
        let both = by_slope * by_place * of_a;
        let place = by_place * by_place * of_a + by_b * by_b * of_b;
        [[by_slope * by_slope * of_a, both, 0.0], [both, place, 0.0], [0.0; 3]]
    }

    /// How far the slope (0) or the place (1) can move to one `side` before the best log-likelihood has fallen by
    /// `score`²/2. That is infinite if it never does.
    fn bound(&self, parameter: usize, side: f64, score: f64) -> f64 {
        let (centre, likelihood) = ([self.fitted.slope, self.fitted.place], &self.likelihood);
        let error = self.covariance()[parameter][parameter].sqrt();
        if self.is_known(parameter) || score == 0.0 {
            return centre[parameter];
        }
        let excess = |distance: f64| {
            let moved = centre[parameter] + side * distance;
            let best = match (parameter, self.is_known(1 - parameter)) {
                (0, true) => likelihood.value(moved, centre[1]),
                (0, false) => likelihood.best_at_slope(moved).jet.value,
                (_, true) => likelihood.value(centre[0], moved),
                (_, false) => likelihood.best_at_place(moved, self.maximum.a).jet.value,
            };
            settled(root_of_fall(self.maximum.jet.value, best) - score)
        };
        let farthest = match parameter {
            0 => [FLATTEST, STEEPEST]
                .map(|a| side * (likelihood.axis().slope(a).0 - centre[0]))
                .into_iter()
                .fold(0.0, f64::max),
            _ if likelihood.model.kind == Kind::Normal => 1e5 * error,
            _ => 700.0 - side * centre[1],
        };
        let guess = if parameter == 0 { (score * error).min(1.0) } else { score * error };
        centre[parameter] + side * crossing(excess, 0.0, guess, farthest).unwrap_or(f64::INFINITY)
    }
}

/// √(2·fall), which is nearly linear in a parameter. A likelihood that overflowed has fallen all the way.
fn root_of_fall(top: f64, value: f64) -> f64 {
    if value.is_nan() { f64::INFINITY } else { (2.0 * (top - value).max(0.0)).sqrt() }
}

/// Stops a search before it starts to chase rounding.
fn settled(excess: f64) -> f64 {
    if excess.abs() < 1e-9 { 0.0 } else { excess }
}

/// The three-parameter Weibull, as a family of two-parameter fits along the depth of the location.
struct Ridge<'a> {
    records: Records<'a>,
    model: Model,
    top: Estimate,
    first_failure: f64,
}

impl Ridge<'_> {
    fn at(&self, location: f64) -> Outcome<Estimate> {
        most_likely(self.records, self.model, location, &mut Scratch::default())
    }

    fn fall(&self, depth: f64) -> f64 {
        let value = self.at(location_at(self.first_failure, depth)).map_or(f64::NAN, |fitted| fitted.log_likelihood);
        root_of_fall(self.top.log_likelihood, value)
    }

    /// Adds what the doubt about the location brings to the covariance.
    fn widen(&self, covariance: &mut [[f64; 3]; 3]) -> Outcome<()> {
        let step = 1e-3 * (self.first_failure - self.top.location);
        let middle = self.top.location.max(step);
        let (below, between, above) = (self.at(middle - step)?, self.at(middle)?, self.at(middle + step)?);
        let curvature = 2.0 * between.log_likelihood - below.log_likelihood - above.log_likelihood;
        let moves = [0.5 * (above.slope - below.slope), 0.5 * (above.place - below.place), step];
        for (row, first) in covariance.iter_mut().zip(moves) {
            row.iter_mut().zip(moves).for_each(|(value, second)| *value += first * second / curvature.max(0.0));
        }
        Ok(())
    }

    /// The depth to one `side` at which the likelihood has fallen enough, or else the end of the range.
    fn end(&self, side: f64, score: f64) -> f64 {
        let mut last = (-(-self.top.location / self.first_failure).ln_1p(), -score);
        let excess = |depth| settled(self.fall(depth) - score);
        loop {
            let depth = (last.0 + 0.25 * side).clamp(0.0, DEEPEST);
            let next = (depth, excess(depth));
            if next.1 >= 0.0 {
                return root(excess, last, next);
            } else if depth == last.0 {
                return depth;
            }
            last = next;
        }
    }

    fn bounds(&self, score: f64) -> [[f64; 2]; 3] {
        let ends = [self.end(-1.0, score), self.end(1.0, score)];
        let extreme = |parameter: usize, side: f64| {
            let inward = |depth: f64| {
                let Ok(peak) = Peak::new(self.records, self.model, location_at(self.first_failure, depth)) else {
                    return f64::INFINITY;
                };
                let left = score * score - 2.0 * (self.top.log_likelihood - peak.fitted.log_likelihood);
                -side * peak.bound(parameter, side, left.clamp(0.0, score * score).sqrt())
            };
            let step = (ends[1] - ends[0]) / 16.0;
            let grid = (0..=16).map(|index| ends[0] + step * f64::from(index)).map(|depth| (depth, inward(depth)));
            let best = grid.min_by(|first, second| first.1.total_cmp(&second.1)).expect("the grid has points");
            -side * minimum(inward, ends[0].max(best.0 - step), best, ends[1].min(best.0 + step)).1
        };
        let location =
            |depth| if depth < DEEPEST { location_at(self.first_failure, depth) } else { self.first_failure };
        [[extreme(0, -1.0), extreme(0, 1.0)], [extreme(1, -1.0), extreme(1, 1.0)], ends.map(location)]
    }
}

/// The covariance at `top`, the maximum of the likelihood. With the normal `score` of a confidence, also the bounds of the
/// likelihood ratio.
pub fn uncertainty(records: Records, model: Model, top: Estimate, score: Option<f64>) -> Outcome<Uncertainty> {
    let peak = Peak::new(records, model, top.location)?;
    let (mut covariance, mut bounds) = (peak.covariance(), [[0.0; 2]; 3]);
    if model.has_location {
        let ridge = Ridge { records, model, top, first_failure: records.first_failure().unwrap_or_default() };
        ridge.widen(&mut covariance)?;
        bounds = score.map_or(bounds, |score| ridge.bounds(score));
    } else if let Some(score) = score {
        for (parameter, bounds) in bounds[..2].iter_mut().enumerate() {
            *bounds = [-1.0, 1.0].map(|side| peak.bound(parameter, side, score));
        }
    }
    Ok(Uncertainty { centre: [top.slope, top.place, top.location], covariance, bounds })
}
