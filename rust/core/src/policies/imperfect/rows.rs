//! Sixteen stages of one asset at a time, where they have one law and costs that do not vary with age.

use super::stage::Stage;
use crate::in_lanes;
use crate::laws::{Hazards, Law, Weibull};
use crate::numerics::lanes::{LANES, Mask, Real, Row};

pub struct StageRow {
    law: Law<Row>,
    hazard_scale: Row,
    time_scale: Row,
    pub major_fraction: Row,
    /// The mean cost of a failure's repair, with a major one counting as none.
    pub repair_cost: Row,
    /// The cost of a major failure, that if the cycle ends with the stage, and the cost of the maintenance after it.
    pub major_costs: [Row; 2],
    pub maintenance_cost: Row,
    /// The age at the start, where all stages have the length 1 and no age is taken off.
    pub carried: Row,
    /// A Weibull law's major failures follow a Weibull law too.
    majors: Option<Law<Row>>,
}

/// What a row of stages is expected to bring, and the hazard and its growth at their starts and at their ends.
pub struct Passages {
    pub repairs: Row,
    pub failed: Row,
    pub length: Row,
    pub hazards: [(Row, Row); 2],
}

/// The slope and the curvature of what accrues while a stage runs, from its rates and their slopes at both ends. The
/// last are the chance of reaching the end, the rates of major failures at both ends, and the slope of the first.
#[inline(always)]
fn derivatives(value: Row, [first, first_slope, last, last_slope]: [Row; 4], ending: [Row; 4]) -> [Row; 2] {
    let [running, early, late, early_slope] = ending;
    let slope = running * last - first + early * value;
    [slope, running * (last_slope + (early - late) * last) - first_slope + early_slope * value + early * slope]
}

impl StageRow {
    pub fn new(all: &[Stage], first: usize, final_major_cost: Option<f64>) -> Self {
        let stages = &all[first..];
        let onward = |age: f64, stage: &Stage| stage.age_factor * (age + 1.0);
        let mut age = all[..first].iter().fold(0.0, onward);
        let carried = Row::from_fn(|lane| {
            let next = stages.get(lane).map_or(age, |stage| onward(age, stage));
            std::mem::replace(&mut age, next)
        });
        let each = |value: fn(&Stage) -> f64| Row::from_fn(|lane| value(&stages[lane.min(stages.len() - 1)]));
        let (hazard_scale, time_scale) = (each(|stage| stage.hazard_scale), each(|stage| stage.time_scale));
        let (law, major_fraction) = (stages[0].law.in_lanes(), each(|stage| stage.major_fraction.at(0.0)));
        let majors = match &law {
            Law::Weibull(Weibull { shape, scale, location }) if major_fraction.above(0.0).all() => {
                let scale = *scale / (time_scale * (major_fraction * hazard_scale).powf(Real::recip(*shape)));
                Some(Law::Weibull(Weibull { shape: *shape, scale, location: *location / time_scale }))
            }
            _ => None,
        };
        let (repair_cost, major_cost) = (each(|stage| stage.price(0.0, 0.0)), each(|stage| stage.major_cost));
        let major_costs = [major_cost, final_major_cost.map_or(major_cost, Row::of)];
        let maintenance_cost = each(|stage| stage.maintenance_cost);
        Self {
            law,
            hazard_scale,
            time_scale,
            major_fraction,
            repair_cost,
            major_costs,
            maintenance_cost,
            carried,
            majors,
        }
    }

    /// The slope and the curvature, of the cost and of the length, where both ages grow by a factor eˣ.
    pub fn growth(&self, passages: &Passages, start: Row, end: Row) -> [[Row; 2]; 2] {
        in_lanes!(Row, {
            let [(early, early_growth), (late, late_growth)] = passages.hazards;
            // The failures in a unit of x at either end, and how fast they change.
            let (early, late) = (start.weighs(early), end * late);
            let (early_slope, late_slope) =
                (early.weighs(start * early_growth + 1.0), late.weighs(end * late_growth + 1.0));
            if !self.major_fraction.above(0.0).any() {
                let of_cost = [(late - early) * self.repair_cost, (late_slope - early_slope) * self.repair_cost];
                return [of_cost, [passages.length; 2]];
            }
            let major_cost = self.major_costs[0];
            let (price, major) = (self.repair_cost + self.major_fraction * major_cost, self.major_fraction);
            let running = passages.failed.complement();
            let cost = passages.repairs + passages.failed * major_cost;
            let (ending, at_ends) =
                ([running, major * early, major * late, major * early_slope], [start, start, end, end]);
            let of_cost =
                derivatives(cost, [early * price, early_slope * price, late * price, late_slope * price], ending);
            [of_cost, derivatives(passages.length, at_ends, ending)]
        })
    }

    /// The `stages` of this row between two finite ages. Without `SLOPES` the hazards are left out.
    pub fn passages<const SLOPES: bool>(&self, stages: &[Stage], start: Row, end: Row) -> Passages {
        in_lanes!(Row, {
            // The age 0 is a special case of every law, and not worth asking for.
            let (is_new, zero) = (start.equals(0.0), Row::of(0.0));
            let ages = [(!is_new.all()).then(|| is_new.select(end, start)), Some(end)];
            let (mut found, odd);
            if let Some(majors) = &self.majors {
                let (to, mut from) = (majors.point(end), None);
                if let Some(age) = ages[0] {
                    from = Some(majors.point(age));
                }
                let from = from.unwrap_or(to);
                let per_survivor = is_new.select(1.0, from.sf).recip();
                let failed = (to.cdf - is_new.select(0.0, from.cdf)) * per_survivor;
                let length = (to.restricted_mean - is_new.select(0.0, from.restricted_mean)) * per_survivor;
                let per_major = self.major_fraction.recip();
                let hazards = [(from.hazard * per_major, from.growth), (to.hazard * per_major, to.growth)];
                found = Passages { repairs: self.repair_cost * per_major * failed, failed, length, hazards };
                // Those differences lose their digits for an old unit, and over a short time.
                odd = !(per_survivor.below(20.0) & (end - start).above(start * 1e-3));
            } else {
                let mut at = [Hazards { cumulative: zero, hazard: zero, growth: zero }; 2];
                for (at, age) in at.iter_mut().zip(ages) {
                    match age {
                        Some(age) if SLOPES => *at = self.law.hazards(age * self.time_scale),
                        Some(age) => at.cumulative = self.law.cumulative_hazard(age * self.time_scale),
                        None => {}
                    }
                }
                let failures = self.hazard_scale * (at[1].cumulative - is_new.select(0.0, at[0].cumulative));
                let speed = self.hazard_scale * self.time_scale;
                let hazards = [
                    (at[0].hazard * speed, at[0].growth * self.time_scale),
                    (at[1].hazard * speed, at[1].growth * self.time_scale),
                ];
                found =
                    Passages { repairs: self.repair_cost.weighs(failures), failed: zero, length: end - start, hazards };
                odd = self.major_fraction.above(0.0) | failures.is_nan();
            }
            for lane in (0..stages.len().min(LANES)).take_while(|_| odd.any()).filter(|&lane| odd.lane(lane)) {
                let passage = stages[lane].passage_from(start.0[lane], end.0[lane] - start.0[lane]);
                (found.repairs.0[lane], found.failed.0[lane], found.length.0[lane]) =
                    (passage.repairs, passage.failed, passage.length);
            }
            found
        })
    }
}
