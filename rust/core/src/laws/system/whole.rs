//! Makes a whole, quick law of a cumulative hazard, with a table that is built when it is first needed.

use std::sync::OnceLock;

use rand::RngExt;
use rand_distr::Exp1;

use super::System;
use crate::laws::{Law, Life, Random, Tabulated, Trend, generic, solve_age};
use crate::numerics::chebyshev::{ORDER, Panel};
use crate::numerics::curve::March;
use crate::numerics::lanes::{Mask, Real, Row};
use crate::work::interrupted;

/// The cumulative hazards that a table spans, where it only assists the exact law and where it stands for it.
const ASSISTING: (f64, f64) = (1e-20, 750.0);
const STANDING_IN: (f64, f64) = (1e-280, 1e6);
/// The error of ln H.
const TOLERANCE: f64 = 1e-12;
/// A table comes no closer than this share of its age to a start or an end, where ages are too coarse.
const CLOSEST: f64 = 1e-9;
/// For a rough law: the error of ln H, and the share of the way from a start or an end to the bulk that is left out.
const ROUGH: (f64, f64) = (1e-10, 1e-5);

/// What a system knows of itself without a table.
pub trait Exact: Send + Sync {
    /// For an age between the start and the end.
    fn cumulative_hazard(&self, t: f64) -> f64;

    /// `None` leaves it to the table.
    fn hazard(&self, _t: f64) -> Option<f64> {
        None
    }

    /// The limit of the hazard at great ages.
    fn last_hazard(&self) -> f64;

    fn start(&self) -> f64;

    fn end(&self) -> f64;

    /// The ages at which the law may not be smooth, in any order.
    fn corners(&self) -> Vec<f64>;

    /// Whether it is an integral over a table, and so has noise in its last digits.
    fn is_rough(&self) -> bool {
        false
    }

    /// An age with about this cumulative hazard.
    fn rough_age(&self, level: f64) -> f64;

    /// The cumulative hazard and, if `with_hazard`, the hazard at a row of ages. NaN leaves a lane to the others.
    fn hazards_along(&self, _ages: Row, _with_hazard: bool) -> (Row, Row) {
        (Row::of(f64::NAN), Row::of(f64::NAN))
    }

    /// See [`Life::parts`].
    fn parts(&self) -> Option<(usize, &[Law])> {
        None
    }

    /// The breaks of a system that needs no table.
    fn breaks(&self, _from: f64, _to: f64) -> Vec<f64> {
        Vec::new()
    }

    /// `None` leaves it to the table.
    fn sample(&self, random: &mut Random) -> Option<f64>;
}

/// What the table is for. That never changes, so no value depends on earlier calls.
#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    /// For hardly anything: the law is asked so quickly that a table would not repay its making.
    Small,
    /// For quantiles and means.
    Medium,
    /// For the hazards too.
    Large,
}

pub struct Whole<E> {
    exact: E,
    size: Size,
    start: f64,
    end: f64,
    table: OnceLock<Box<Tabulated>>,
    mean: OnceLock<f64>,
    trend: OnceLock<Trend>,
}

impl<E: Exact> Whole<E> {
    pub fn new(exact: E, size: Size) -> Self {
        Self {
            start: exact.start(),
            end: exact.end(),
            exact,
            size,
            table: OnceLock::new(),
            mean: OnceLock::new(),
            trend: OnceLock::new(),
        }
    }

    fn tabled<T>(&self, read: impl FnOnce(&Tabulated) -> T) -> T {
        if let Some(table) = self.table.get() {
            return read(table);
        }
        let table = Box::new(self.tabulate());
        // The law outlives an interrupted call, and must not keep what that left unfinished.
        if interrupted() { read(&table) } else { read(self.table.get_or_init(|| table)) }
    }

    fn age(&self, x: f64) -> f64 {
        Tabulated::age_between(self.start, self.end, x)
    }

    fn position(&self, t: f64) -> f64 {
        Tabulated::position_between(self.start, self.end, t)
    }

    /// The first and last positions of the table.
    fn span(&self) -> (f64, f64) {
        let (least, most) = if self.size == Size::Large { STANDING_IN } else { ASSISTING };
        let typical = self.exact.rough_age(0.7);
        let share = if self.exact.is_rough() { ROUGH.1 } else { 0.0 };
        let margin = |edge: f64| (CLOSEST * edge).max(share * (typical - edge).abs());
        let first = if self.start > 0.0 { self.start + margin(self.start) } else { 1e-250 * self.end.min(1.0) };
        let last = if self.end.is_finite() { self.end - margin(self.end) } else { 1e300 };
        let youngest = self.position(first);
        let oldest = self.position(last).max(youngest + 1.0);
        let middle = self.position(typical).max(youngest).min(oldest);
        // Strides double until they pass the level, and are then halved to land within a factor of it.
        let reach = |limit: f64, level: f64, slack: f64| {
            let side = if level > 1.0 { 1.0 } else { -1.0 };
            let (mut inside, mut stride, mut growth) = (middle, side, 2.0);
            for _ in 0..80 {
                let x = if side * (inside + stride - limit) > 0.0 { limit } else { inside + stride };
                match side * (self.exact.cumulative_hazard(self.age(x)).ln() - level.ln()) {
                    beyond if beyond < 0.0 && x != limit => inside = x,
                    beyond if beyond < slack => return x,
                    _ => growth = 0.5,
                }
                stride *= growth;
            }
            inside
        };
        let low = reach(youngest, least, 15.0);
        (low, reach(oldest, most, 1.0).max(low + 1e-9))
    }

    fn tabulate(&self) -> Tabulated {
        let (first, last) = self.span();
        let stops = self.kinks().into_iter().map(|age| self.position(age)).filter(|&x| first < x && x < last);
        let mut march = March::new(0.1 * (last - first), stops.chain([last]).map(|x| x - first).collect());
        let mut panels: Vec<Panel> = Vec::new();
        let allowance = 150 + 40 * self.kinks().len();
        let finest = if self.exact.is_rough() { ROUGH.0 } else { TOLERANCE };
        while panels.is_empty() || (march.position < (last - first) * (1.0 - 1e-11) && !interrupted()) {
            // A part that is itself a table is rough on a fine scale, and must not be followed for ever.
            let tolerance = finest * 10f64.powi((panels.len() / allowance) as i32);
            let panel = march.advance(|low, high| {
                let ages = Panel::nodes(first + low, first + high).map(|x| self.age(x));
                let levels = ages.map(|age| self.exact.cumulative_hazard(age).max(1e-305).ln().min(700.0));
                let rounding = (1..ORDER).map(|i| {
                    let slope = (levels[i] - levels[i - 1]).abs() * ages[i] / (ages[i] - ages[i - 1]).max(1e-305);
                    4.0 * f64::EPSILON * (levels[i].abs() + slope * (1.0 + (first + high).abs()))
                });
                let allowed = tolerance + rounding.fold(0.0, f64::max) + (1e-15 / (high - low)).min(1e-8);
                (Panel::through(low, high, &levels), if interrupted() { f64::INFINITY } else { allowed })
            });
            panels.push(Panel { low: first + panel.low, high: first + panel.high, ..panel });
        }
        Tabulated::new(self.start, self.end, panels)
    }
}

impl<E: Exact> Life for Whole<E> {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        match t {
            _ if t <= self.start => 0.0,
            _ if t >= self.end => f64::INFINITY,
            _ if self.size == Size::Large => self.tabled(|table| table.cumulative_hazard(t)),
            _ => self.exact.cumulative_hazard(t),
        }
    }

    fn hazard(&self, t: f64) -> f64 {
        let exact = match t {
            _ if t < self.start => Some(0.0),
            _ if t >= self.end => Some(if self.end.is_finite() { f64::INFINITY } else { self.exact.last_hazard() }),
            _ if self.size == Size::Large => None,
            _ => self.exact.hazard(t),
        };
        exact.unwrap_or_else(|| self.tabled(|table| table.hazard(t)))
    }

    fn cumulative_hazard_along(&self, ages: Row) -> Row {
        let found = if self.size == Size::Small { self.exact.hazards_along(ages, false).0 } else { Row::of(f64::NAN) };
        found.is_nan().patch_each(found, |lane| self.cumulative_hazard(ages.0[lane]))
    }

    fn hazards_along(&self, ages: Row) -> (Row, Row) {
        let unknown = (Row::of(f64::NAN), Row::of(f64::NAN));
        let (cumulative, hazard) =
            if self.size == Size::Small { self.exact.hazards_along(ages, true) } else { unknown };
        let cumulative = cumulative.is_nan().patch_each(cumulative, |lane| self.cumulative_hazard(ages.0[lane]));
        (cumulative, hazard.is_nan().patch_each(hazard, |lane| self.hazard(ages.0[lane])))
    }

    fn breaks(&self, from: f64, to: f64) -> Vec<f64> {
        if self.size == Size::Small { self.exact.breaks(from, to) } else { generic::breaks(self, from, to) }
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        if self.size == Size::Small {
            return solve_age(self, cumulative_hazard, self.exact.rough_age(cumulative_hazard));
        }
        let age = self.tabled(|table| table.inverse_cumulative_hazard(cumulative_hazard));
        let is_covered = self.size == Size::Large || (ASSISTING.0..=ASSISTING.1).contains(&cumulative_hazard);
        if is_covered { age } else { solve_age(self, cumulative_hazard, age) }
    }

    /// The table's, unless the hazard turns beyond the table.
    fn trend(&self) -> Trend {
        if self.size == Size::Small {
            return *self.trend.get_or_init(|| generic::observed_trend(self));
        }
        let (late, last) = (self.hazard(self.inverse_cumulative_hazard(700.0)), self.hazard(f64::INFINITY));
        match self.tabled(Tabulated::trend) {
            Trend::Rising if last >= late * (1.0 - 1e-6) => Trend::Rising,
            Trend::Falling if last <= late * (1.0 + 1e-6) => Trend::Falling,
            _ => Trend::Unknown,
        }
    }

    fn start(&self) -> f64 {
        self.start
    }

    fn end(&self) -> f64 {
        self.end
    }

    fn kinks(&self) -> Vec<f64> {
        let mut ages = self.exact.corners();
        ages.retain(|&age| self.start < age && age < self.end);
        ages.sort_by(f64::total_cmp);
        ages.dedup();
        ages
    }

    fn parts(&self) -> Option<(usize, &[Law])> {
        self.exact.parts()
    }

    fn rough_ages(&self, levels: Row, count: usize) -> Row {
        let in_rows = self.parts().filter(|_| self.size == Size::Small).map(|(needed, parts)| {
            System { needed, parts: parts.iter().map(Law::in_lanes).collect() }.inverse_cumulative_hazard(levels)
        });
        let (ages, wanted) = (in_rows.unwrap_or(Row::of(f64::NAN)), Row::counting_from(0.0).below(count as f64));
        (wanted & ages.is_nan()).patch_each(ages, |lane| self.inverse_cumulative_hazard(levels.0[lane]))
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        if self.size == Size::Small {
            generic::restricted_mean(self, t)
        } else {
            self.tabled(|table| table.restricted_mean(t))
        }
    }

    fn mean(&self) -> f64 {
        if let Some(&mean) = self.mean.get() {
            return mean;
        }
        let mean = if self.size == Size::Small { self.mean_residual_life(0.0) } else { self.tabled(Tabulated::mean) };
        if interrupted() { mean } else { *self.mean.get_or_init(|| mean) }
    }

    fn sample(&self, random: &mut Random) -> f64 {
        self.exact.sample(random).unwrap_or_else(|| self.inverse_cumulative_hazard(random.sample(Exp1)))
    }
}
