//! The laws of systems, made from the laws of independent parts.

mod assembly;
mod rows;
mod standby;
mod structure;
mod voting;
mod weight;
mod whole;

pub use rows::System;
pub use structure::{Odds, Structure};
pub use weight::Weight;

use super::Law;
use whole::{Size, Whole};

/// An evaluation of more steps than this, about 2 µs, is worth a table.
const CHEAP: usize = 400;
/// Up to about six parts, a quantile or a mean takes a microsecond or two without one.
const SMALL: usize = 80;
/// What one part's own law costs, in those steps.
const STEPS_OF_A_PART: usize = 10;

/// The law of parts in a structure, which has a working and a failed state.
pub fn structured(structure: impl Structure + 'static, parts: Vec<Law>) -> Law {
    let size = match structure.steps() + STEPS_OF_A_PART * parts.len() {
        ..=SMALL => Size::Small,
        steps if steps <= CHEAP => Size::Medium,
        _ => Size::Large,
    };
    Law::other(Whole::new(assembly::Assembly::new(structure, parts), size))
}

/// Works while at least `needed` of the parts work.
pub fn k_out_of_n(needed: usize, parts: Vec<Law>) -> Law {
    structured(voting::Voting { needed, parts: parts.len() }, parts)
}

pub fn standby(main: Law, spare: Law, dormant_rate: f64) -> Law {
    Law::other(Whole::new(standby::Standby::new(main, spare, dormant_rate), Size::Large))
}
