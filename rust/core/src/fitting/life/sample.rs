//! The terms of a likelihood: the records of a group, sorted by kind, with ties merged.

use super::paper::Axis;
use super::records::Records;
use super::{Lack, Model, Outcome};

/// An interval this narrow, relative to its age, is an exact failure: the difference of its ends would be noise.
const NARROW: f64 = 1e-8;

pub struct Sample {
    pub axis: Axis,
    /// The x of exact failures, with their counts.
    pub exact: Vec<(f64, f64)>,
    /// The x that units outlived, with their counts. A late entry counts negatively.
    pub survived: Vec<(f64, f64)>,
    /// The x between which units failed, with their counts. On a logarithmic axis the first may be −∞.
    pub between: Vec<([f64; 2], f64)>,
    pub failures: f64,
    /// The least x at which a unit came under observation.
    pub first_entry: f64,
    /// The part of the log-likelihood that no parameter changes.
    pub constant: f64,
}

fn merged<K: PartialEq + PartialOrd>(mut terms: Vec<(K, f64)>) -> Vec<(K, f64)> {
    terms.sort_unstable_by(|first, second| first.0.partial_cmp(&second.0).expect("ages are not NaN"));
    terms.dedup_by(|next, kept| {
        let tied = next.0 == kept.0;
        kept.1 += if tied { next.1 } else { 0.0 };
        tied
    });
    terms.retain(|term| term.1 != 0.0);
    terms
}

impl Sample {
    pub fn new(records: Records, model: Model, location: f64) -> Outcome<Self> {
        let (mut exact, mut survived, mut between) = (Vec::new(), Vec::new(), Vec::new());
        let (mut failures, mut failed_ages, mut constant) = (0.0, 0.0, 0.0);
        let (mut first_entry, mut first_failure, mut last_worked, mut last) = (f64::MAX, f64::MAX, 0f64, 0f64);
        let shifted = |age: f64| (age - location).max(0.0);
        for record in records.iter() {
            let (count, entry, worked) = (record.count, shifted(record.entry), shifted(record.worked));
            match record.failed.map(shifted) {
                None if worked == entry => continue,
                None => survived.push((worked, count)),
                Some(age) => {
                    if age - worked < NARROW * age {
                        exact.push((0.5 * (age + worked), count));
                        constant += if age > worked { count * (age - worked).ln() } else { 0.0 };
                    } else {
                        survived.push((worked, count));
                        between.push(([worked, age], count));
                    }
                    (failures, failed_ages) = (failures + count, failed_ages + count * age);
                    (first_failure, last) = (first_failure.min(age), last.max(age));
                }
            }
            if entry > 0.0 || !model.kind.is_logarithmic() {
                survived.push((entry, -count));
            }
            first_entry = first_entry.min(entry);
            last_worked = last_worked.max(if worked > entry { worked } else { 0.0 });
        }
        if failures == 0.0 {
            return Err(Lack::NoFailure);
        } else if last_worked == 0.0 {
            return Err(Lack::NoSurvivor);
        } else if model.known_shape.is_none() && last_worked <= first_failure * (1.0 + 1e-14) {
            return Err(Lack::NoSpread);
        }

        let mut axis = Axis { kind: model.kind, centre: failed_ages / failures, unit: 1.0 };
        let last = last.max(last_worked);
        axis.unit = match (model.known_shape, model.kind.is_logarithmic()) {
            (None, _) => axis.at(last) - axis.at(first_failure),
            (Some(_), true) => 1.0,
            (Some(_), false) => last,
        };
        if !axis.unit.is_finite() {
            return Err(Lack::OutOfRange);
        }
        survived.retain(|term| term.0 > 0.0 || !model.kind.is_logarithmic());
        let (mut exact, mut survived, mut between) = (merged(exact), merged(survived), merged(between));
        for (age, count) in &exact {
            constant -= count * if model.kind.is_logarithmic() { age.ln() } else { 0.0 };
        }
        exact.iter_mut().chain(&mut survived).for_each(|term| term.0 = axis.at(term.0));
        between.iter_mut().for_each(|term| term.0 = term.0.map(|age| axis.at(age)));
        Ok(Self { axis, exact, survived, between, failures, first_entry: axis.at(first_entry), constant })
    }
}
