//! The best lengths of a regular model, by Newton's method on the ends and the worth of time together.

use super::model::Model;
use super::rows::Passages;
use super::survey::Sketch;
use crate::numerics::chain::{Bounds, Derivatives, newton_moves};
use crate::numerics::lanes::{LANES, Real, Row};

/// A last move of this share of each end leaves the cost right to rounding, and the ends to about its square.
const CONVERGED: f64 = 1e-6;

/// The derivatives of a stage's cost − worth·length. At its start and at its end, `local` has the hazard of a major
/// failure and the cost per unit of time net of the worth, each with its slope. `running` is the chance of reaching
/// the end.
pub fn derivatives(value: f64, running: f64, [start, end]: [[(f64, f64); 2]; 2], is_carried: bool) -> Derivatives {
    let [(ending, _), (net, net_slope)] = end;
    let (w, ww) = (running * net, running * (net_slope - ending * net));
    if !is_carried {
        return Derivatives { w, ww, ..Derivatives::default() };
    }
    let [(ending, ending_slope), (net, net_slope)] = start;
    let v = ending * value - net;
    Derivatives { v, w, vv: ending_slope * value + ending * v - net_slope, vw: ending * w, ww }
}

/// A schedule, with all that the law says of it.
struct Trial<'a> {
    model: &'a Model,
    spans: Vec<(f64, f64)>,
    passages: Vec<Passages>,
    length: f64,
    rate: f64,
}

impl<'a> Trial<'a> {
    fn new(model: &'a Model, spans: Vec<(f64, f64)>) -> Self {
        let row = |(chunk, spans): (usize, &[(f64, f64)])| {
            let span = |lane: usize| spans[lane.min(spans.len() - 1)];
            let (start, end) = (Row::from_fn(|lane| span(lane).0), Row::from_fn(|lane| span(lane).1));
            model.row(chunk).passages::<true>(&model.stages[chunk * LANES..][..spans.len()], start, end)
        };
        let passages: Vec<Passages> = spans.chunks(LANES).enumerate().map(row).collect();
        let (mut cost, mut length) = (model.replacement_cost - model.stages[spans.len() - 1].maintenance_cost, 0.0);
        for (index, stage) in model.stages[..spans.len()].iter().enumerate() {
            let (row, lane) = (&passages[index / LANES], index % LANES);
            cost += stage.maintenance_cost + row.repairs.0[lane] + row.failed.0[lane] * stage.major_cost;
            length += row.length.0[lane];
        }
        let other =
            model.unmaintainable.as_ref().map_or(0.0, |mode| mode.repair_cost * mode.law.cumulative_hazard(length));
        Self { model, spans, passages, length, rate: (cost + other) / length }
    }

    /// The spans with these ends, within the bounds.
    fn feasible(model: &Model, bounds: &Bounds, count: usize, end_of: impl Fn(usize, f64) -> f64) -> Vec<(f64, f64)> {
        let mut start = 0.0;
        let span = |index: usize| {
            let span = (start, bounds.clamp(index, start, end_of(index, start)));
            start = model.stages[index].age_factor * span.1;
            span
        };
        (0..count).map(span).collect()
    }

    /// Where Newton's method goes at this worth of time.
    fn next(&self, bounds: &Bounds, worth: f64) -> Vec<(f64, f64)> {
        let stages = &self.model.stages;
        let moves = newton_moves(bounds, &self.spans, |index| {
            let (row, lane, stage) = (&self.passages[index / LANES], index % LANES, &stages[index]);
            let (fraction, price) = (stage.major_fraction.at(0.0), stage.price(0.0, stage.major_cost));
            let local = |(hazard, growth): &(Row, Row)| {
                let (hazard, slope) = (hazard.0[lane], hazard.0[lane].weighs(growth.0[lane]));
                [(fraction * hazard, fraction * slope), (price * hazard - worth, price * slope)]
            };
            let value = row.repairs.0[lane] + row.failed.0[lane] * stage.major_cost - worth * row.length.0[lane];
            let own = derivatives(
                value,
                1.0 - row.failed.0[lane],
                row.hazards.each_ref().map(local),
                self.spans[index].0 > 0.0,
            );
            (own, stage.age_factor, 0.5 * self.spans[index].1)
        });
        Self::feasible(self.model, bounds, moves.len(), |index, start| {
            self.spans[index].1 + moves[index].0 + moves[index].1 * (start - self.spans[index].0)
        })
    }

    /// The same at the worth that will hold there. The unmaintainable mode takes more of it from a longer cycle.
    fn improved(&self, bounds: &Bounds) -> Vec<(f64, f64)> {
        let Some(mode) = &self.model.unmaintainable else { return self.next(bounds, self.rate) };
        let at = mode.law.hazards(self.length);
        let (worth, falling) =
            ((self.rate - mode.repair_cost * at.hazard), mode.repair_cost * at.hazard.weighs(at.growth));
        let [here, beside] = [worth, worth + 1e-4 * self.rate].map(|worth| self.next(bounds, worth));
        let [longer, longer_beside] =
            [&here, &beside].map(|spans| spans.iter().map(|span| span.1 - span.0).sum::<f64>() - self.length);
        // The ends follow the worth nearly in a line.
        let share = -falling * longer / (1e-4 * self.rate + falling * (longer_beside - longer));
        Self::feasible(self.model, bounds, here.len(), |index, _| {
            here[index].1 + share * (beside[index].1 - here[index].1)
        })
    }
}

/// `None` if it does not get to the floor of the valley.
pub fn descend(model: &Model, bounds: &Bounds, ends: &[f64]) -> Option<Sketch> {
    let mut trial = Trial::new(model, Trial::feasible(model, bounds, ends.len(), |index, _| ends[index]));
    for _ in 0..40 {
        let next = trial.improved(bounds);
        if next.iter().zip(&trial.spans).all(|(next, span)| (next.1 - span.1).abs() < CONVERGED * span.1) {
            return trial
                .rate
                .is_finite()
                .then(|| Sketch { rate: trial.rate, ends: next.iter().map(|span| span.1).collect() });
        }
        let toward = |share: f64| {
            let end_of = |index: usize, _| trial.spans[index].1 + share * (next[index].1 - trial.spans[index].1);
            Trial::new(model, Trial::feasible(model, bounds, ends.len(), end_of))
        };
        trial = [1.0, 0.4, 0.1].into_iter().map(toward).find(|next| next.rate <= trial.rate * (1.0 + 1e-14))?;
    }
    None
}
