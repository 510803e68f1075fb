//! Dense chains, solved by removing one state at a time (Grassmann, Taksar and Heyman).
//!
//! This never subtracts, so it keeps the digits of rare transitions that a library's LU solve would lose.

use crate::vectorised;
use crate::work::interrupted;

pub const MOST_STATES: usize = 3000;

vectorised! {
    /// Removes the states from the last to the second. `rewards` may be empty. Returns, for each state, the
    /// probability of leaving it for an earlier one.
    fn reduce(matrix: &mut [f64], states: usize, rewards: &mut [f64]) -> Vec<f64> {
        let mut leaving = vec![1.0; states];
        for state in (1..states).rev().take_while(|_| !interrupted()) {
            let (earlier, row) = matrix.split_at_mut(state * states);
            let onward = &row[..state];
            leaving[state] = onward.iter().sum();
            for (index, other) in earlier.chunks_exact_mut(states).enumerate().filter(|(_, other)| other[state] != 0.0) {
                let share = other[state] / leaving[state];
                other.iter_mut().zip(onward).for_each(|(entry, step)| *entry += share * step);
                if !rewards.is_empty() {
                    rewards[index] += share * rewards[state];
                }
            }
        }
        leaving
    }
}

/// The stationary distribution of a chain in which every state leads to the first.
pub fn stationary(mut matrix: Vec<f64>, states: usize) -> Vec<f64> {
    let leaving = reduce(&mut matrix, states, &mut []);
    let mut weights = vec![0.0; states];
    weights[0] = 1.0;
    for state in 1..states {
        let entering: f64 = (0..state).map(|from| weights[from] * matrix[from * states + state]).sum();
        weights[state] = if entering > 0.0 { entering / leaving[state] } else { 0.0 };
        let size = weights[state];
        if size > 1e100 {
            weights[..=state].iter_mut().for_each(|weight| *weight /= size);
        }
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

/// The mean number of steps from each state to the first, which every state must lead to.
pub fn absorption_times(mut matrix: Vec<f64>, states: usize) -> Vec<f64> {
    let mut times = vec![1.0; states];
    let leaving = reduce(&mut matrix, states, &mut times);
    times[0] = 0.0;
    for state in 1..states {
        let onward: f64 = matrix[state * states..][..state].iter().zip(&times).map(|(step, time)| step * time).sum();
        times[state] = (times[state] + onward) / leaving[state];
    }
    times
}
