//! Deals the assets of a block into rows, for work across SIMD lanes.
//!
//! Every asset whose laws are parametric goes into a row, even if it is alone. So the route that it takes, and with
//! it the last bit of its answer, does not depend on the rest of the fleet.

use std::ops::Range;

use super::{Assets, Bind, Bound};
use crate::laws::Kind;
use crate::numerics::lanes::{Flags, LANES, Mask, Row};
use crate::work::{for_blocks, interrupted};
use crate::{in_lanes, reference};

impl<T: Bind> Bound<'_, T> {
    /// Whether all laws are known to be parametric.
    pub fn is_parametric(&self) -> bool {
        self.laws.iter().all(|law| law.common_kind().is_some())
    }

    /// Gives `solve` each row with the number of the attempt, and learns which lanes it solved. The others go into
    /// new rows for the next attempt. Returns the assets that are left, which include all invalid ones.
    pub fn in_rows(
        &self,
        block: Range<usize>,
        attempts: usize,
        mut solve: impl FnMut(&T, Assets, usize) -> Flags,
    ) -> Vec<usize> {
        let (mut rows, mut held) = (0usize, None);
        let mut attempt = |assets: Assets, number: usize, left: &mut Vec<usize>| {
            rows += 1;
            in_lanes!(Row, {
                let arguments = held.get_or_insert_with(|| T::get(&self.columns, assets));
                arguments.update(&self.columns, assets);
                let solved = solve(arguments, assets, number) & self.valid::<Row>(assets);
                if !solved.all() {
                    left.extend(
                        (0..assets.count()).filter(|&lane| !solved.lane(lane)).map(|lane| assets.in_lane(lane)),
                    );
                }
            });
            !rows.is_multiple_of(128) || !interrupted()
        };
        let (mut groups, mut others) = (Vec::new(), Vec::new());
        if reference::is_on() {
            return block.collect();
        } else if self.is_parametric() {
            let (whole, mut left) = (block.start + block.len() / LANES * LANES, Vec::new());
            let tail: Vec<usize> = (whole..block.end).collect();
            let runs = (block.start..whole).step_by(LANES).map(Assets::From);
            _ = runs.chain(tail.chunks(LANES).map(Assets::Listed)).all(|assets| attempt(assets, 0, &mut left));
            groups.push((left, 1));
        } else {
            let kinds = |asset| self.laws.iter().map(|law| law.kind(asset)).collect::<Option<Vec<Kind>>>();
            let mut by_kinds = std::collections::BTreeMap::<_, Vec<usize>>::new();
            for asset in block {
                let found = self.valid::<f64>(Assets::From(asset)).then(|| kinds(asset)).flatten();
                found.map_or(&mut others, |kinds| by_kinds.entry(kinds).or_default()).push(asset);
            }
            groups.extend(by_kinds.into_values().map(|assets| (assets, 0)));
        }
        for (mut assets, done) in groups {
            for number in done..attempts {
                let waiting = std::mem::take(&mut assets);
                _ = waiting.chunks(LANES).all(|row| attempt(Assets::Listed(row), number, &mut assets));
            }
            others.append(&mut assets);
        }
        others
    }

    /// Sets the values by rows. `rest` gets each block's first asset, the assets that were NaN or fit no row, and
    /// the block's values.
    pub fn fill_in_rows(
        &self,
        values: &mut [f64],
        compute: impl Fn(&T) -> Row + Sync,
        rest: impl Fn(usize, Vec<usize>, &mut [f64]) + Sync,
    ) {
        for_blocks(self.size, if self.is_parametric() { 2048 } else { 32 }, values, |block, values| {
            let left = self.in_rows(
                block.clone(),
                1,
                #[inline(always)]
                |arguments, assets, _| {
                    let row = compute(arguments);
                    assets.write(&row, values, block.start, |value| value);
                    !crate::numerics::lanes::Real::is_nan(row)
                },
            );
            rest(block.start, left, values);
        });
    }
}
