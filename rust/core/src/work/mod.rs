//! Shares long work among threads, and stops it on request.

mod interrupt;
mod pool;
mod rows;

pub use interrupt::{interrupted, watched};
pub use pool::{for_each, map, set_threads, threads};
pub use rows::{Rows, for_blocks};
