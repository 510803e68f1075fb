//! The laws of systems, made from the laws of independent parts.

mod standby;
mod structure;
mod voting;
mod weight;
mod whole;

use std::sync::Arc;

pub use structure::{Odds, Structure};
pub use weight::Weight;

use super::Law;
use whole::Whole;

/// An evaluation of more steps than this, about 2 µs, is worth a table.
const CHEAP: usize = 400;
/// What one part's own law costs, in those steps.
const STEPS_OF_A_PART: usize = 10;

/// The law of parts in a structure, which has a working and a failed state.
pub fn structured(structure: impl Structure + 'static, parts: Vec<Law>) -> Law {
    let is_costly = structure.steps() + STEPS_OF_A_PART * parts.len() > CHEAP;
    Law::Other(Arc::new(Whole::new(structure::Assembly::new(structure, parts), is_costly)))
}

/// Works while at least `needed` of the parts work.
pub fn k_out_of_n(needed: usize, parts: Vec<Law>) -> Law {
    structured(voting::Voting { needed, parts: parts.len() }, parts)
}

pub fn standby(main: Law, spare: Law, dormant_rate: f64) -> Law {
    Law::Other(Arc::new(Whole::new(standby::Standby::new(main, spare, dormant_rate), true)))
}
