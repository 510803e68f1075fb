//! The sums in the likelihood of a repairable system with the base intensity shape·t^(shape − 1).
//!
//! Work takes back part of a *clock*: the age under age reduction, and t^(shape − 1) under intensity reduction.

use std::ops::Range;

use super::sums::{add, reduce};
use crate::numerics::simd::{exp, ln};
use crate::vectorised;

/// Each unit's instants in order, the last of which ends its observation. Times are at most 1.
#[derive(Clone, Copy)]
pub struct Events<'a> {
    pub time: &'a [f64],
    /// The failures at each instant, which share one repair.
    pub failures: &'a [f64],
    pub preventive: &'a [bool],
    /// Where the unit was not watched since its previous instant. Empty if every unit was watched throughout.
    pub resumes: &'a [bool],
    pub offsets: &'a [usize],
}

#[derive(Clone, Copy)]
pub struct Repairs {
    pub reduces_intensity: bool,
    /// Whether work acts on the whole clock, or on what it has gained since the previous work.
    pub is_kijima_ii: bool,
    pub shape: f64,
    pub efficiency: f64,
    pub preventive_efficiency: f64,
}

#[inline(always)]
fn safe_ln(x: f64) -> f64 {
    ln(if x > f64::MIN_POSITIVE { x } else { f64::MIN_POSITIVE })
}

#[inline(always)]
fn power(x: f64, exponent: f64) -> f64 {
    let value = exp(exponent * safe_ln(x));
    if x > 0.0 { value } else { 0.0 }
}

/// The stretches of work that end at some instants.
struct Stretches {
    began: Vec<f64>,
    /// The effective clock at the start and at the end.
    start: Vec<f64>,
    end: Vec<f64>,
}

vectorised! {
    fn powers(values: &[f64], exponent: f64) -> Vec<f64> {
        let mut values = values.to_vec();
        for value in &mut values {
            *value = power(*value, exponent);
        }
        values
    }
}

impl Repairs {
    fn stretches(&self, events: &Events, units: Range<usize>) -> Stretches {
        let (first, last) = (events.offsets[units.start], events.offsets[units.end]);
        let time = &events.time[first..last];
        let mut end = if self.reduces_intensity { powers(time, self.shape - 1.0) } else { time.to_vec() };
        let (mut began, mut start) = (vec![0.0; time.len()], vec![0.0; time.len()]);
        for unit in events.offsets[units.start..=units.end].windows(2) {
            let (mut now, mut clock, mut effective, mut after_preventive) = (0.0, 0.0, 0.0, 0.0);
            for row in unit[0] - first..unit[1] - first {
                (began[row], start[row]) = (now, effective);
                effective += end[row] - clock;
                (now, clock, end[row]) = (time[row], end[row], effective);
                if events.resumes.get(first + row) == Some(&true) {
                    (began[row], start[row]) = (now, effective);
                }
                if events.failures[first + row] > 0.0 {
                    effective -= self.efficiency * (effective - if self.is_kijima_ii { 0.0 } else { start[row] });
                }
                if events.preventive[first + row] {
                    effective -= self.preventive_efficiency * (effective - after_preventive);
                    after_preventive = if self.is_kijima_ii { 0.0 } else { effective };
                }
            }
        }
        Stretches { began, start, end }
    }

    /// The failures expected from `began` to `until` in a stretch whose clock started at `start`.
    #[inline(always)]
    fn expected<const INTENSITY: bool>(&self, began: f64, start: f64, until: f64) -> f64 {
        if INTENSITY {
            let base = power(began, self.shape - 1.0);
            power(until, self.shape) - began * base - self.shape * (base - start) * (until - began)
        } else {
            power(start + (until - began), self.shape) - power(start, self.shape)
        }
    }

    /// Σ ln(intensity) over the failures, and the expected number of failures.
    pub fn sums(&self, events: &Events) -> [f64; 2] {
        let part = |rows: Range<usize>| {
            let [first, last] = [rows.start, rows.end].map(|row| events.offsets.partition_point(|&start| start < row));
            let rows = events.offsets[first]..events.offsets[last];
            terms(self, self.stretches(events, first..last), &events.time[rows.clone()], &events.failures[rows])
        };
        reduce(events.time.len(), part, add)
    }

    /// For each of `bins` equal steps of time from 0 to 1, the failures expected in it, given each unit's past.
    pub fn expected_by_bin(&self, events: &Events, bins: usize) -> Vec<f64> {
        let stretches = self.stretches(events, 0..events.offsets.len() - 1);
        let expected = if self.reduces_intensity { Self::expected::<true> } else { Self::expected::<false> };
        let mut totals = vec![0.0; bins];
        for ((&began, &start), &ended) in stretches.began.iter().zip(&stretches.start).zip(events.time) {
            let mut before = 0.0;
            let crossed = (began * bins as f64) as usize..(ended * bins as f64).ceil() as usize;
            for (total, bin) in totals[crossed.clone()].iter_mut().zip(crossed) {
                let so_far = expected(self, began, start, ended.min((bin + 1) as f64 / bins as f64));
                *total += so_far - std::mem::replace(&mut before, so_far);
            }
        }
        totals
    }
}

vectorised! {
    fn terms(repairs: &Repairs, stretches: Stretches, time: &[f64], failures: &[f64]) -> [f64; 2] {
        let Stretches { began, mut start, mut end } = stretches;
        let rows = start.iter_mut().zip(&began).zip(time);
        if repairs.reduces_intensity {
            for ((start, &began), &until) in rows {
                *start = repairs.expected::<true>(began, *start, until);
            }
        } else {
            for ((start, &began), &until) in rows {
                *start = repairs.expected::<false>(began, *start, until);
            }
        }
        let (exponent, ln_shape) = (if repairs.reduces_intensity { 1.0 } else { repairs.shape - 1.0 }, repairs.shape.ln());
        for (clock, count) in end.iter_mut().zip(failures) {
            *clock = count * (ln_shape + exponent * safe_ln(*clock));
        }
        [end.iter().sum(), start.iter().sum()]
    }
}
