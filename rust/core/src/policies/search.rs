//! Finds the local minima of one asset's cost over one interval, by a scan where the policy has no formula for them.

use super::Status;
use super::constrain::{Cheapest, Found};
use super::limits::Limits;
use crate::numerics::solve::{Point, descend, minimum, root};
use crate::reference;
use crate::work::interrupted;

pub struct Search<'a> {
    pub limits: Limits,
    pub cost: &'a dyn Fn(f64) -> f64,
    cheapest: Cheapest<f64>,
    /// Whether the limits and an infinite interval have been priced.
    has_ends: bool,
}

impl<'a> Search<'a> {
    /// Finds the best interval, with `local_minima` to propose the candidates. `cost` takes 0 and ∞ too, and gives
    /// its limits there.
    pub fn run(limits: Limits, cost: &'a dyn Fn(f64) -> f64, local_minima: impl FnOnce(&mut Self)) -> Found {
        let mut search = Self { limits, cost, cheapest: Cheapest::new(), has_ends: false };
        if limits.low < limits.high {
            local_minima(&mut search);
        }
        search.least_cost();
        let Found { interval, cost, status } = search.cheapest.finish(&limits, cost);
        let statuses = [Status::Optimal, Status::RunToFailure, Status::AtLimit, Status::NotConverged];
        Found { interval, cost, status: statuses[status as usize] }
    }

    /// The least cost so far, those at the limits and of never intervening included.
    pub fn least_cost(&mut self) -> f64 {
        if !std::mem::replace(&mut self.has_ends, true) {
            self.cheapest.try_never(&self.limits, || (self.cost)(f64::INFINITY));
            let ends = [self.limits.low, self.limits.high].into_iter().skip(usize::from(self.limits.fixed));
            ends.filter(|end| end.is_finite()).for_each(|end| self.cheapest.keep_limit(end, (self.cost)(end)));
        }
        self.cheapest.to_beat()
    }

    /// Says that part of the search could not be done.
    pub fn mark_not_converged(&mut self) {
        self.cheapest.not_converged = true;
    }

    /// Tries a local minimum, or its two neighbours on the step.
    pub fn candidate(&mut self, interval: f64) {
        self.priced_candidate((interval, f64::NAN));
    }

    /// The same for one whose cost is known.
    pub fn priced_candidate(&mut self, (interval, cost): Point) {
        if self.limits.low < interval && interval < self.limits.high {
            self.cheapest.candidate(&self.limits, interval, cost, self.cost);
        }
    }

    /// Proposes the minimum of a smooth cost that has only one, and says whether it found it. See [`descend`].
    pub fn descend(&mut self, guess: f64, steepness: f64) -> bool {
        let found =
            (!reference::is_on()).then(|| descend(self.cost, guess, steepness, (self.limits.low, self.limits.high)));
        found.flatten().map(|minimum| self.candidate(minimum)).is_some()
    }

    /// The ascending `grid` within the limits, and those of its ends that are limits.
    fn within(&self, grid: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let Limits { low, high, .. } = self.limits;
        let inside = grid.into_iter().filter(|&t| low < t && t < high);
        (low > 0.0).then_some(low).into_iter().chain(inside).chain(high.is_finite().then_some(high)).collect()
    }

    /// Proposes each point at which `slope`, which has the sign of the cost's slope, turns positive along the grid.
    pub fn scan_slope(&mut self, grid: impl IntoIterator<Item = f64>, slope: impl Fn(f64) -> f64) {
        let mut last = (0.0, if self.limits.low == 0.0 { slope(0.0) } else { f64::NAN });
        for t in self.within(grid).into_iter().take_while(|_| !interrupted()) {
            let next = (t, slope(t));
            if last.1 < 0.0 && next.1 >= 0.0 {
                self.candidate(root(&slope, last, next));
            }
            last = next;
        }
    }

    fn costs_along(&self, grid: impl IntoIterator<Item = f64>) -> Vec<Point> {
        self.within(grid).into_iter().take_while(|_| !interrupted()).map(|t| (t, (self.cost)(t))).collect()
    }

    /// Proposes each local minimum of the cost along the grid.
    pub fn scan_between(&mut self, grid: impl IntoIterator<Item = f64>) {
        self.refine(&self.costs_along(grid));
    }

    /// The same, but where the cost falls on beyond an end of the grid, the scan follows it.
    pub fn scan(&mut self, grid: impl IntoIterator<Item = f64>) {
        self.scan_from(self.costs_along(grid));
    }

    /// The same, from points whose costs are known.
    pub fn scan_from(&mut self, mut points: Vec<Point>) {
        let cost = self.cost;
        let falls = |from: Point, to: Point| to.1 < from.1 - 1e-13 * from.1.abs();
        while let [first, second, ..] = points[..]
            && first.0 > self.limits.low.max(1e-290)
            && falls(second, first)
        {
            let next = (first.0 / 4.0).max(self.limits.low);
            points.insert(0, (next, cost(next)));
        }
        while let [.., before, last] = points[..]
            && last.0 < self.limits.high.min(1e290)
            && falls(before, last)
            && !interrupted()
        {
            let next = (last.0 * 3.0).min(self.limits.high);
            points.push((next, cost(next)));
        }
        self.refine(&points);
    }

    /// Proposes each local minimum among points whose costs are known.
    pub fn refine(&mut self, points: &[Point]) {
        let lowest = points.iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
        for (index, &point) in points.iter().enumerate() {
            if points[index.saturating_sub(1)..(index + 2).min(points.len())].iter().any(|next| next.1 < point.1) {
                continue;
            }
            // Where a law starts, its quantiles crowd so closely that their costs differ by rounding alone.
            let is_apart = |other: &&Point| (other.0 - point.0).abs() > 1e-9 * point.0;
            let left = *points[..index].iter().rfind(is_apart).unwrap_or(&points[0]);
            let right = *points[index..].iter().find(is_apart).unwrap_or(&points[points.len() - 1]);
            let depth = left.1.max(right.1) - point.1;
            // A local minimum cannot hide much more than it shows, which spares refining the rounding of a level tail.
            let promising = self.limits.step.is_some() || point.1 - 4.0 * depth <= lowest;
            if point.1 <= left.1.min(right.1) && depth > 1e-13 * point.1.abs() && promising {
                self.priced_candidate(minimum(self.cost, left.0, point, right.0));
            }
        }
    }
}
