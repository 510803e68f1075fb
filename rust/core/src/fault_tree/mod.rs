//! Fault trees as decision diagrams.
//!
//! The diagrams are our own, since every step must hear Ctrl-C, count against a limit and stay off the call stack,
//! and minimal cut sets need an operation across a plain and a zero-suppressed diagram. That is a page of code.

mod cut_sets;
mod diagram;
mod nodes;

pub use cut_sets::CutSets;
pub use diagram::{Diagram, Gate};
