//! Copies an argument and checks its range in one pass, on all threads.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::vectorised;
use crate::work::{for_blocks, threads};

vectorised! {
    fn copy_block(values: &[f64], copy: &mut [f64], low: f64, high: f64) -> bool {
        let mut outside = 0u64;
        for (&value, slot) in values.iter().zip(copy) {
            *slot = value;
            outside |= u64::from(!((low <= value) & (value <= high)));
        }
        outside == 0
    }
}

/// Whether all values are from `low` to `high`.
pub fn copy_within(values: &[f64], copy: &mut [f64], low: f64, high: f64) -> bool {
    let within = AtomicBool::new(true);
    // One block for each thread, so that no two wait for the same fresh page to be cleared.
    for_blocks(values.len(), values.len().div_ceil(threads()).clamp(1 << 15, 1 << 22), copy, |block, copy| {
        // The compiler parts the copy from the check, so each piece must stay in the cache between them.
        let pieces = values[block].chunks(2048).zip(copy.chunks_mut(2048));
        let all = pieces.fold(true, |all, (values, copy)| all & copy_block(values, copy, low, high));
        within.fetch_and(all, Ordering::Relaxed);
    });
    within.into_inner()
}
