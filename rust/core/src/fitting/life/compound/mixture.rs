//! Two populations. The first has a Weibull life, and the second another, or never fails.
//!
//! A point is the log-odds of the first population's share, then ln shape and ln scale of each that can fail.

use super::ascent::{Maximum, Quadratic, maximise};
use super::{Life, Line, Weighted, lives};
use crate::fitting::life::jet::Jet;
use crate::fitting::life::paper::Standard;
use crate::fitting::life::records::Records;
use crate::fitting::life::{Lack, Outcome};

/// Without a bound, the likelihood grows for ever as one population narrows onto a single failure.
pub const MIXTURE_SHAPES: [f64; 2] = [0.2, 20.0];
/// Those of the Weibull law itself, near enough.
const LIMITED_SHAPES: [f64; 2] = [0.01, 1e4];
/// A population that accounts for fewer failures than this describes those failures, and nothing else.
const FEWEST_FAILURES: f64 = 2.5;
/// A share beyond these log-odds is all or none.
const ODDS: f64 = 25.0;
/// A population whose scale is this far from the failures, in ln t, has left them.
const REACH: f64 = 40.0;
/// The starts are tried on about this many terms of each kind, and only the best is refined on all.
const MOST_TERMS: usize = 250;

pub struct Populations {
    terms: Vec<Weighted>,
    constant: f64,
    second_fails: bool,
}

impl Life {
    /// The kind of life, and an ln t that stands for it.
    fn key(self) -> (u8, f64, f64) {
        match self {
            Self::Exact(x) => (0, x, x),
            Self::Between(low, high) => (0, low.max(high - 1.0).midpoint(high), low),
            Self::Beyond(x) => (1, x, x),
        }
    }

    fn is_failure(self) -> bool {
        self.key().0 == 0
    }
}

impl Populations {
    pub fn new(records: Records, second_fails: bool) -> Self {
        let (mut terms, mut constant) = (Vec::new(), 0.0);
        for (own, fixed) in records.iter().map(lives) {
            terms.extend(own);
            constant += fixed;
        }
        let key = |term: &Weighted| (term.1 < 0.0, term.0.key());
        terms.sort_unstable_by(|first, second| key(first).partial_cmp(&key(second)).expect("ages are not NaN"));
        terms.dedup_by(|next, kept| {
            let tied = key(next) == key(kept);
            kept.1 += if tied { next.1 } else { 0.0 };
            tied
        });
        Self { terms, constant, second_fails }
    }

    pub fn size(&self) -> usize {
        if self.second_fails { 5 } else { 3 }
    }

    /// The log-likelihood, and the failures that the first population accounts for.
    fn at(&self, terms: &[Weighted], point: &[f64]) -> (Quadratic, f64) {
        let first = Line::new(Standard::Extreme, point[1], point[2]);
        let second = self.second_fails.then(|| Line::new(Standard::Extreme, point[3], point[4]));
        let ln_shares = [-point[0], point[0]].map(|odds| -odds.exp().ln_1p());
        let share = ln_shares[0].exp();
        let (mut value, mut failures, mut gradient, mut hessian) = (self.constant, 0.0, [0.0; 5], [[0.0; 5]; 5]);
        for &(life, count) in terms {
            let never = Jet { value: if life.is_failure() { f64::NEG_INFINITY } else { 0.0 }, ..Jet::default() };
            let jets = [first.term(life), second.map_or(never, |line| line.term(life))];
            let logs = [0, 1].map(|k| jets[k].value + ln_shares[k]);
            let odds = (-(logs[0] - logs[1]).abs()).exp();
            let larger = 1.0 / (1.0 + odds);
            // The chance that this life is of each population.
            let chances = if logs[0] >= logs[1] { [larger, odds * larger] } else { [odds * larger, larger] };
            let [one, two] = [0, 1].map(|k| if chances[k] > 0.0 { jets[k] } else { Jet::default() });
            value += count * (logs[0].max(logs[1]) + odds.ln_1p());
            failures += if life.is_failure() { count * chances[0] } else { 0.0 };
            gradient[0] += count * (chances[0] - share);
            hessian[0][0] -= count * share * (1.0 - share);
            for (k, jet) in [(1, one * (count * chances[0])), (3, two * (count * chances[1]))] {
                (gradient[k], gradient[k + 1]) = (gradient[k] + jet.a, gradient[k + 1] + jet.b);
                hessian[k][k] += jet.aa;
                hessian[k + 1][k] += jet.ab;
                hessian[k + 1][k + 1] += jet.bb;
            }
            let (gap, spread) = ([1.0, one.a, one.b, -two.a, -two.b], count * chances[0] * chances[1]);
            for (row, sums) in hessian.iter_mut().enumerate() {
                (0..=row).for_each(|column| sums[column] += spread * gap[row] * gap[column]);
            }
        }
        let mut sum = Quadratic::constant(value, self.size());
        sum.gradient.copy_from_slice(&gradient[..self.size()]);
        sum.information = sum.information.map_with_location(|i, j, _| -hessian[i.max(j)][i.min(j)]);
        (sum, failures)
    }

    /// Each run of like terms as its middle one, with the count of all.
    fn thinned(&self) -> Vec<Weighted> {
        let kinds = self.terms.chunk_by(|a, b| (a.0.is_failure(), a.1 < 0.0) == (b.0.is_failure(), b.1 < 0.0));
        let runs = kinds.flat_map(|kind| kind.chunks(kind.len().div_ceil(MOST_TERMS)));
        runs.map(|run| (run[run.len() / 2].0, run.iter().map(|term| term.1).sum())).collect()
    }

    /// The failures cut into early and late ones at several shares, and a steep population laid over a level one.
    fn starts(&self, failures: f64) -> Vec<Vec<f64>> {
        let units: f64 = self.terms.iter().map(|term| term.1.max(0.0)).sum();
        let quantile = |share: f64| {
            let mut left = share * failures;
            let reached = self.terms.iter().find(|term| {
                left -= term.1;
                left <= 0.0
            });
            reached.unwrap_or(&self.terms[0]).0.key().1
        };
        // A Weibull's quartiles are 1.57/shape apart in ln t, and its scale is its 63rd percentile.
        let line = |from: f64, to: f64| {
            let at = |share: f64| quantile(from + share * (to - from));
            [(1.57 / (at(0.75) - at(0.25)).max(0.15)).ln(), at(0.63)]
        };
        let odds = |share: f64| (share / (1.0 - share)).ln();
        let failed = (failures / units).min(0.98);
        if !self.second_fails {
            let [ln_shape, place] = line(0.0, 1.0);
            return [0.0, 0.5].map(|more| vec![odds(failed + more * (1.0 - failed)), ln_shape, place + more]).into();
        }
        let mut starts = Vec::new();
        for cut in [0.1, 0.3, 0.5, 0.7, 0.9] {
            let (early, late) = (line(0.0, cut), line(cut, 1.0));
            starts.push(vec![odds(cut * failed), early[0], early[1], late[0], late[1] - failed.ln() / late[0].exp()]);
        }
        for (middle, share) in [(0.25, 0.3), (0.55, 0.5), (0.85, 0.3), (0.97, 0.6)] {
            let level = quantile(0.63) - failed.ln();
            starts.push(vec![odds(share * failed.sqrt()), 4f64.ln(), quantile(middle), 0.0, level + 0.5]);
        }
        starts
    }

    /// The highest maximum from several starts, or the one nearest to `near`.
    pub fn most_likely(&self, near: Option<&[f64]>) -> Outcome<Maximum> {
        let failures: f64 = self.terms.iter().filter(|term| term.0.is_failure()).map(|term| term.1).sum();
        if failures == 0.0 {
            return Err(Lack::NoFailure);
        }
        let youngest = self.terms[0].0.key().1;
        let shapes = if self.second_fails { MIXTURE_SHAPES } else { LIMITED_SHAPES }.map(f64::ln);
        let places = [youngest - REACH, youngest + REACH];
        let bounds = [[-ODDS, ODDS], shapes, places, shapes, places];
        let from = |terms: &[Weighted], start: &[f64]| {
            let found = maximise(|point| self.at(terms, point).0, start, &bounds[..self.size()])?;
            let own = self.at(terms, found.point.as_slice()).1;
            let is_spike = self.second_fails && near.is_none() && own.min(failures - own) < FEWEST_FAILURES;
            let is_held = |index: usize| found.covariance[(index, index)] == 0.0;
            let has_left = (0..self.size()).any(|index| is_held(index) && (index % 2 == 0 || !self.second_fails));
            if is_spike || has_left { Err(Lack::NoFiniteMaximum) } else { Ok(found) }
        };
        if let Some(start) = near {
            return from(&self.terms, start);
        }
        let thinned = self.thinned();
        let maxima = self.starts(failures).into_iter().filter_map(|start| from(&thinned, &start).ok());
        let best = maxima.max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood)).ok_or(Lack::NoFiniteMaximum)?;
        let mut start = best.point.as_slice().to_vec();
        // The population with the shorter lives comes first.
        if self.second_fails && start[2] > start[4] {
            start = vec![-start[0], start[3], start[4], start[1], start[2]];
        }
        from(&self.terms, &start)
    }
}
