//! Learns from the histories of a wear signal, and follows units through their readings.
//!
//! Python has scaled the times to about 1, and the signal so that it rises from about 0 to about 1.

mod neighbours;
mod path;
mod prior;
mod smoothing;

use std::ops::Range;

pub use neighbours::Library;
pub use path::Path;
pub use prior::learn;
pub use smoothing::smooth;

use crate::work::for_blocks;

/// Each unit's readings, at strictly rising times.
#[derive(Clone, Copy)]
pub struct Readings<'a> {
    pub time: &'a [f64],
    pub value: &'a [f64],
    pub offsets: &'a [usize],
}

impl Readings<'_> {
    fn units(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        self.offsets.windows(2).map(|ends| ends[0]..ends[1])
    }

    /// Sets `results` to what is known just after each of the ascending rows `wanted`. A unit's state meets its
    /// readings one at a time and in order, so no result can depend on a later one.
    fn follow<S, R: Send>(
        &self,
        (wanted, results): (&[usize], &mut [R]),
        start: impl Fn(usize) -> S + Sync,
        read: impl Fn(&mut S, f64, f64) + Sync,
        result: impl Fn(&S) -> R + Sync,
    ) {
        for_blocks(wanted.len(), 64, results, |block, results| {
            let mut current: Option<(usize, usize, S)> = None;
            for (&row, slot) in wanted[block].iter().zip(results) {
                let (unit, next, mut state) =
                    current.take().filter(|open| row < self.offsets[open.0 + 1]).unwrap_or_else(|| {
                        let unit = self.offsets.partition_point(|&first| first <= row) - 1;
                        (unit, self.offsets[unit], start(unit))
                    });
                (next..=row).for_each(|row| read(&mut state, self.time[row], self.value[row]));
                *slot = result(&state);
                current = Some((unit, row + 1, state));
            }
        });
    }
}
