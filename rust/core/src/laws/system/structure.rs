//! How the state of a system follows from the states of its parts.

use super::weight::Weight;

/// Below this, the terms of a probability may have underflowed.
pub(super) const SMALLEST: f64 = 1e-250;

/// The state at one age. Both probabilities are carried, since either may be too small to recover from the other.
#[derive(Clone, Copy)]
pub struct Odds<W> {
    pub failed: W,
    pub working: W,
    pub density: W,
}

/// How a system depends on its parts. The failure of a part never mends it.
pub trait Structure: Send + Sync {
    /// Without `DENSITY`, the densities may be ignored.
    fn odds<W: Weight, const DENSITY: bool>(&self, parts: &[Odds<W>]) -> Odds<W>;

    /// The system's life, given those of its parts.
    fn life(&self, lives: Vec<f64>) -> f64;

    /// The sums of the pairs over a set of parts that keeps the system working: that with the least first sum.
    fn least_path(&self, parts: Vec<(f64, f64)>) -> (f64, f64);

    /// For a structure that works while so many of its parts do, that number.
    fn needed(&self) -> Option<usize> {
        None
    }

    /// The work in `odds`.
    fn steps(&self) -> usize;
}
