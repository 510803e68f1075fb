//! Markov chains.

mod decision;
mod dense;
mod visits;

pub use decision::{Decisions, MOST_DECISION_STATES};
pub use dense::{MOST_STATES, absorption_times, stationary};
pub use visits::{Costs, VisitedTable};
