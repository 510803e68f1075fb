//! The inner sums of fitting.
