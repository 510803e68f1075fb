//! Cuts output arrays into blocks of rows, one block for each piece of work.

use std::ops::Range;

use super::pool::{for_each, threads};

/// Outputs with one row for each asset. A slice may hold several values in a row.
pub trait Rows: Send + Sized {
    /// The first `head` of all `total` rows, and the others.
    fn split(self, head: usize, total: usize) -> (Self, Self);
}

impl<T: Send> Rows for &mut [T] {
    fn split(self, head: usize, total: usize) -> (Self, Self) {
        self.split_at_mut(self.len() / total * head)
    }
}

impl<R: Rows> Rows for Vec<R> {
    fn split(self, head: usize, total: usize) -> (Self, Self) {
        self.into_iter().map(|rows| rows.split(head, total)).unzip()
    }
}

impl<A: Rows, B: Rows> Rows for (A, B) {
    fn split(self, head: usize, total: usize) -> (Self, Self) {
        let (first, second) = (self.0.split(head, total), self.1.split(head, total));
        ((first.0, second.0), (first.1, second.1))
    }
}

/// Does `work` on blocks of the `size` rows, on all threads. `grain` is the least number of rows that is worth
/// handing to another thread: about 50 µs of work.
pub fn for_blocks<R: Rows>(size: usize, grain: usize, rows: R, work: impl Fn(Range<usize>, R) + Sync) {
    share_blocks(size, grain, rows, &work);
}

/// Compiled once for each kind of output, and not for each kind of work.
fn share_blocks<R: Rows>(size: usize, grain: usize, rows: R, work: &(dyn Fn(Range<usize>, R) + Sync)) {
    // Blocks shrink towards the end. Large ones keep threads off each other's fresh pages, and small ones let them
    // finish together.
    let next = |start: usize| start..size.min(start + ((size - start) / (3 * threads())).clamp(grain, 256 * grain));
    let ranges: Vec<Range<usize>> = std::iter::successors(Some(next(0)), |last| Some(next(last.end)))
        .take_while(|range| !range.is_empty())
        .collect();
    let mut rest = Some(rows);
    let blocks = ranges.into_iter().map(|Range { start, end }| {
        let (head, tail) = rest.take().expect("the tail is put back").split(end - start, size - start);
        rest = Some(tail);
        (start..end, head)
    });
    for_each(blocks, |(range, rows)| work(range, rows));
}
