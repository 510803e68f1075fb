//! Estimates models from records.

pub mod life;
mod sums;
