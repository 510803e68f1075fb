//! Fault trees as decision diagrams.
//!
//! The diagrams are our own, since every step must hear Ctrl-C, count against a limit and stay off the call stack,
//! and minimal cut sets need an operation across a plain and a zero-suppressed diagram.

mod build;
mod cut_sets;
mod diagram;
mod graph;
mod nodes;
mod orders;

pub use cut_sets::CutSets;
pub use diagram::Diagram;
pub use graph::Gate;
