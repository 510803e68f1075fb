//! The global minimum of a cost over one interval.
//!
//! Within limits and on a step, it lies at a limit or next to a local minimum. So a policy only has to propose its
//! local minima, by a formula if it has one and by a scan if not.

use super::limits::Limits;
use super::{LEAST_SAVING, Status};
use crate::numerics::solve::{Point, minimum, root};
use crate::work::interrupted;

pub struct Search<'a> {
    pub limits: Limits,
    cost: &'a dyn Fn(f64) -> f64,
    /// The cheapest finite interval so far.
    best: Point,
    /// The cost of an infinite interval, or ∞ if the limits rule it out.
    never: f64,
    /// Whether some cost could not be computed.
    not_converged: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub interval: f64,
    pub cost: f64,
    pub status: Status,
}

impl<'a> Search<'a> {
    /// `cost` takes 0 and ∞ too, and gives its limits there.
    pub fn new(limits: Limits, cost: &'a dyn Fn(f64) -> f64) -> Self {
        let never = if limits.high == f64::INFINITY { cost(f64::INFINITY) } else { f64::INFINITY };
        let mut search = Self { limits, cost, best: (f64::NAN, f64::INFINITY), never, not_converged: never.is_nan() };
        search.try_at(limits.high);
        if !limits.fixed {
            search.try_at(limits.low);
        }
        search
    }

    /// Finds the best interval, with `local_minima` to propose the local minima.
    pub fn run(limits: Limits, cost: &'a dyn Fn(f64) -> f64, local_minima: impl FnOnce(&mut Self)) -> Found {
        let mut search = Self::new(limits, cost);
        if limits.low < limits.high {
            local_minima(&mut search);
        }
        search.finish()
    }

    fn try_at(&mut self, interval: f64) {
        if interval.is_finite() && (self.limits.low..=self.limits.high).contains(&interval) {
            self.keep((interval, (self.cost)(interval)));
        }
    }

    fn keep(&mut self, point: Point) {
        self.not_converged |= point.1.is_nan() && point.0 > 0.0;
        if point.1 < self.best.1 || (self.best.0.is_nan() && point.0 > 0.0) {
            self.best = point;
        }
    }

    /// The least cost so far, that of never intervening included.
    pub fn to_beat(&self) -> f64 {
        self.best.1.min(self.never)
    }

    /// Says that part of the search could not be done.
    pub fn mark_not_converged(&mut self) {
        self.not_converged = true;
    }

    /// Tries a local minimum, or its two neighbours on the step.
    pub fn candidate(&mut self, interval: f64) {
        let Some(step) = self.limits.step else { return self.try_at(interval) };
        let nearest = (interval / step).round();
        self.try_at(nearest * step);
        if (nearest * step - interval).abs() > 1e-12 * interval {
            self.try_at((nearest + (interval - nearest * step).signum()) * step);
        }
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

    fn refine(&mut self, points: &[Point]) {
        let lowest = points.iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
        for (index, &point) in points.iter().enumerate() {
            let (left, right) = (points[index.saturating_sub(1)], points[(index + 1).min(points.len() - 1)]);
            let depth = left.1.max(right.1) - point.1;
            // A local minimum cannot hide much more than it shows, which spares refining the rounding of a level tail.
            let promising = self.limits.step.is_some() || point.1 - 4.0 * depth <= lowest;
            if point.1 <= left.1.min(right.1) && depth > 1e-13 * point.1.abs() && promising {
                let found = minimum(self.cost, left.0, point, right.0);
                if self.limits.step.is_some() { self.candidate(found.0) } else { self.keep(found) }
            }
        }
    }

    pub fn finish(self) -> Found {
        let (interval, cost) = self.best;
        let worth_it = cost < self.never - LEAST_SAVING * self.never.abs();
        let (interval, cost, status) = match self.limits {
            _ if interval.is_nan() || (self.never.is_finite() && !worth_it) => {
                (f64::INFINITY, self.never, Status::RunToFailure)
            }
            Limits { fixed: false, .. } if self.is_held_back() => (interval, cost, Status::AtLimit),
            _ => (interval, cost, Status::Optimal),
        };
        Found { interval, cost, status: if self.not_converged { Status::NotConverged } else { status } }
    }

    fn is_held_back(&self) -> bool {
        let ((interval, cost), Limits { low, high, step, .. }) = (self.best, self.limits);
        let Some(step) = step else { return interval == low || interval == high };
        let no_worse = |beyond: f64| beyond > 0.5 * step && (self.cost)(beyond) <= cost + 1e-12 * cost.abs();
        (interval == low && no_worse(low - step)) || (interval == high && no_worse(high + step))
    }
}
