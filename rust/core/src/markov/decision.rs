//! The best action in each state of a semi-Markov decision process, by Howard's policy iteration.
//!
//! Doing nothing often leaves a unit failed for ever, so a rule may split the states into several closed classes. The
//! iteration therefore first improves each state's long-run cost rate, and only then its relative value.

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};

use crate::laws::Random;
use crate::work::interrupted;

pub const MOST_DECISION_STATES: usize = 500;
/// An action must win by this share of the values' size, or rounding could cycle between equal ones.
const TIE: f64 = 1e-11;
/// Discounting this slight over the longest action changes no digit that is worth the ill-conditioned solve.
const NO_DISCOUNT: f64 = 1e-8;

/// Each table has a row for each action, and in it an entry or a row of probabilities for each state.
pub struct Decisions<'a> {
    pub states: usize,
    pub transitions: &'a [f64],
    /// Paid as the action begins. It is infinite where the action is not allowed.
    pub costs: &'a [f64],
    pub times: &'a [f64],
    pub discount_rate: f64,
}

/// For each state, its long-run cost rate, and its relative value or its discounted cost.
struct Values {
    rate: DVector<f64>,
    value: DVector<f64>,
}

/// The limit of the powers of a chain that has no period.
fn limit(mut chain: DMatrix<f64>) -> DMatrix<f64> {
    for _ in 0..200 {
        let mut square = &chain * &chain;
        // Rounding would otherwise grow with the exponent.
        square.row_iter_mut().for_each(|mut row| row /= row.sum());
        // A rare move doubles its probability at each squaring, however small that is.
        let is_settled = square.iter().zip(&chain).all(|(new, old)| (new - old).abs() <= 1e-13 * new + 1e-200);
        chain = square;
        if is_settled || interrupted() {
            break;
        }
    }
    chain
}

impl Decisions<'_> {
    fn row(&self, action: usize, state: usize) -> &[f64] {
        &self.transitions[(action * self.states + state) * self.states..][..self.states]
    }

    fn work(&self, action: usize, state: usize) -> (f64, f64) {
        (self.costs[action * self.states + state], self.times[action * self.states + state])
    }

    fn allowed(&self, state: usize) -> impl Iterator<Item = usize> {
        (0..self.costs.len() / self.states).filter(move |&action| self.work(action, state).0.is_finite())
    }

    fn is_discounted(&self) -> bool {
        self.times.iter().any(|time| self.discount_rate * time > NO_DISCOUNT)
    }

    fn values(&self, rule: &[usize]) -> Option<Values> {
        let size = self.states;
        let (moves, identity) =
            (DMatrix::from_fn(size, size, |i, j| self.row(rule[i], i)[j]), DMatrix::identity(size, size));
        let (costs, times): (Vec<f64>, Vec<f64>) = (0..size).map(|state| self.work(rule[state], state)).unzip();
        if self.is_discounted() {
            let kept = moves.map_with_location(|i, _, chance| chance * (-self.discount_rate * times[i]).exp());
            let value = (identity - kept).lu().solve(&DVector::from_vec(costs))?;
            return Some(Values { rate: DVector::zeros(size), value });
        }
        // Schweitzer's transformation: steps of one length, shorter than any action, which also removes any period.
        let step = 0.5 * times.iter().copied().fold(f64::INFINITY, f64::min);
        let change = (moves - &identity).map_with_location(|i, _, chance| chance * step / times[i]);
        let (long_run, rates) = (limit(identity + &change), DVector::from_fn(size, |i, _| costs[i] / times[i]));
        let rate = &long_run * &rates;
        let value = (long_run - change).lu().solve(&((rates - &rate) * step))?;
        Some(Values { rate, value })
    }

    /// From the first state. Under discounting, it is the level cost rate of the same present value.
    pub fn cost_rate(&self, rule: &[usize]) -> f64 {
        if rule.iter().enumerate().any(|(state, &action)| self.work(action, state).0.is_infinite()) {
            return f64::INFINITY;
        }
        self.values(rule).map_or(f64::NAN, |found| self.level(&found))
    }

    fn level(&self, found: &Values) -> f64 {
        if self.is_discounted() { self.discount_rate * found.value[0] } else { found.rate[0] }
    }

    /// The best rule and its cost rate. With `keeps_first`, the first action is taken wherever it is allowed.
    pub fn best(&self, keeps_first: bool) -> Option<(Vec<usize>, f64)> {
        let mut rule: Vec<usize> = (0..self.states).map(|state| self.allowed(state).next()).collect::<Option<_>>()?;
        let mean = |action: usize, state: usize, of: &DVector<f64>| -> f64 {
            self.row(action, state).iter().zip(of).map(|(chance, value)| chance * value).sum()
        };
        let discount_rate = if self.is_discounted() { self.discount_rate } else { 0.0 };
        for _ in (0..100 + 10 * self.states).take_while(|_| !interrupted()) {
            let found = self.values(&rule)?;
            let rate = |action, state| mean(action, state, &found.rate);
            let value = |action, state| {
                let (cost, time) = self.work(action, state);
                cost - found.rate[state] * time + (-discount_rate * time).exp() * mean(action, state, &found.value)
            };
            let largest_cost = (0..self.states).map(|state| self.work(rule[state], state).0.abs()).fold(0.0, f64::max);
            let ties = [TIE * found.rate.amax(), TIE * (found.value.amax() + largest_cost)];
            let improved = |score: &dyn Fn(usize, usize) -> f64, tie: f64| -> Vec<usize> {
                let choose = |(state, &held): (usize, &usize)| {
                    let rivals = self.allowed(state).filter(|_| !(keeps_first && held == 0));
                    let no_worse = rivals.filter(|&action| rate(action, state) <= rate(held, state) + ties[0]);
                    let best = no_worse.min_by(|&a, &b| score(a, state).total_cmp(&score(b, state))).unwrap_or(held);
                    if score(best, state) < score(held, state) - tie { best } else { held }
                };
                rule.iter().enumerate().map(choose).collect()
            };
            let by_rate = improved(&rate, ties[0]);
            let next = if by_rate == rule { improved(&value, ties[1]) } else { by_rate };
            if next == rule {
                return Some((rule, self.level(&found)));
            }
            rule = next;
        }
        None
    }

    /// Fills in the cost and the time of each of some independent runs.
    pub fn simulate(&self, rule: &[usize], actions: u64, seed: u64, runs: &mut [[f64; 2]]) {
        let mut random = Random::seed_from_u64(seed);
        runs.fill_with(|| self.run(rule, actions, &mut random));
    }

    /// The cost and the time of this many actions from the first state, both discounted, with no formula of `values`.
    fn run(&self, rule: &[usize], actions: u64, random: &mut Random) -> [f64; 2] {
        let (mut state, mut cost, mut time, mut factor) = (0, 0.0, 0.0, 1.0);
        for count in 0..actions {
            let (price, lasts) = self.work(rule[state], state);
            let fading = -(-self.discount_rate * lasts).exp_m1();
            cost += factor * price;
            time += factor * if self.is_discounted() { fading / self.discount_rate } else { lasts };
            factor *= 1.0 - fading;
            let (mut left, row) = (random.random::<f64>(), self.row(rule[state], state));
            let reached = row.iter().position(|chance| {
                left -= chance;
                left < 0.0
            });
            state = reached.unwrap_or(state);
            if factor < 1e-12 || count % 65_536 == 65_535 && interrupted() {
                break;
            }
        }
        [cost, time]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repair_wins_over_an_absorbing_failure_only_if_it_is_cheaper_in_the_long_run() {
        let transitions = [0.9, 0.1, 0.0, 1.0, 1.0, 0.0, 1.0, 0.0];
        // A cycle has ten periods of work and one of repair.
        for (repair, rule, rate) in [(22.0, [0, 1], 2.0), (44.0, [0, 0], 3.0)] {
            let costs = [0.0, 3.0, f64::INFINITY, repair];
            let process =
                Decisions { states: 2, transitions: &transitions, costs: &costs, times: &[1.0; 4], discount_rate: 0.0 };
            let (found, cost_rate) = process.best(false).unwrap();
            assert_eq!(found, rule);
            assert!((cost_rate - rate).abs() < 1e-12);
        }
    }
}
