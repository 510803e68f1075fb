//! Long sums whose rounding does not depend on the number of threads.

use std::ops::Range;

use crate::work::map;

pub const CHUNK: usize = 1 << 15;

/// Combines `part` of each chunk of `0..size` in order. The chunks are fixed, whichever thread takes them.
#[inline]
pub fn reduce<T: Send>(size: usize, part: impl Fn(Range<usize>) -> T + Sync, combine: impl Fn(T, T) -> T) -> T {
    if size <= CHUNK {
        return part(0..size);
    }
    let parts = map(size.div_ceil(CHUNK), |chunk| part(chunk * CHUNK..size.min((chunk + 1) * CHUNK)));
    parts.into_iter().reduce(combine).unwrap_or_else(|| part(0..0))
}

#[inline(always)]
pub fn add<const N: usize>(first: [f64; N], second: [f64; N]) -> [f64; N] {
    std::array::from_fn(|i| first[i] + second[i])
}
