//! The lists of intervals of a fleet. They are kept by blocks, since a list for each asset would cost more to allocate
//! than a closed form does to compute.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::work::for_each;

/// The lists of adjacent assets.
pub struct Block {
    first: usize,
    places: Vec<Range<usize>>,
    intervals: Vec<f64>,
}

impl Block {
    pub fn new(assets: Range<usize>) -> Self {
        Self { first: assets.start, places: vec![0..0; assets.len()], intervals: Vec::new() }
    }

    pub fn set(&mut self, asset: usize, intervals: impl Iterator<Item = f64>) {
        let start = self.intervals.len();
        self.intervals.extend(intervals);
        self.places[asset - self.first] = start..self.intervals.len();
    }
}

#[derive(Default)]
pub struct Schedules(Mutex<Vec<Block>>);

impl Schedules {
    pub(super) fn add(&self, block: Block) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(block);
    }

    fn blocks(&mut self) -> &mut Vec<Block> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// The length of the longest list, and at least 1.
    pub fn width(&mut self) -> usize {
        self.blocks().iter().flat_map(|block| &block.places).map(Range::len).fold(1, usize::max)
    }

    /// Writes a row of this width for each asset, with NaN after the end of its list.
    pub fn fill(mut self, mut rows: &mut [f64], width: usize) {
        self.blocks().sort_unstable_by_key(|block| block.first);
        let with_rows = |block: Block| (rows.split_off_mut(..block.places.len() * width), block);
        for_each(self.blocks().drain(..).map(with_rows), |(rows, block)| {
            for (row, place) in rows.expect("each asset has a row").chunks_exact_mut(width).zip(block.places) {
                let (listed, rest) = row.split_at_mut(place.len());
                listed.copy_from_slice(&block.intervals[place]);
                rest.fill(f64::NAN);
            }
        });
    }
}
