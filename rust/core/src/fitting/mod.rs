//! Estimates models from records.

pub mod life;
pub mod repairable;
mod sums;
pub mod wear;
