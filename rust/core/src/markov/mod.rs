//! Markov chains.

mod dense;
mod visits;

pub use dense::{MOST_STATES, absorption_times, stationary};
pub use visits::{Costs, VisitedTable};
