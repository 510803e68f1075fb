//! Deals the assets of a block into rows, for work across SIMD lanes.
//!
//! Every asset whose laws have a [`Form`] goes into a row, even if it is alone. So the route that it takes, and with
//! it the last bit of its answer, does not depend on the rest of the fleet.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Assets, Bind, Bound, Inputs};
use crate::laws::Form;
use crate::numerics::lanes::{LANES, Real, Row};
use crate::work::{for_blocks, interrupted};
use crate::{in_lanes, reference};

/// Which assets some work in rows takes.
#[derive(Clone, Copy)]
pub struct Reach {
    /// How often it is asked, each time with the assets that are left.
    pub attempts: usize,
    /// Whether it takes small systems of parametric parts, beside parametric laws.
    pub systems: bool,
}

impl Reach {
    fn takes(self, form: Option<Form>) -> Option<Form> {
        form.filter(|form| self.systems || matches!(form, Form::Family(_)))
    }
}

impl Inputs<'_> {
    fn are_alike(&self, reach: Reach) -> bool {
        self.laws.iter().all(|law| reach.takes(law.common_form()).is_some())
    }

    /// A bit for each lane whose answer is NaN, or whose asset is not valid.
    #[inline(always)]
    fn unsolved(&self, assets: Assets, answers: Row) -> u32 {
        let mut sum = answers.abs();
        for column in &self.varying {
            sum = sum + column.read::<Row>(assets).abs();
        }
        (0..LANES).fold(0, |bits, lane| bits | u32::from(sum.0[lane].is_nan()) << lane)
    }

    fn deal(&self, block: Range<usize>, reach: Reach, solve: &mut dyn FnMut(Assets, usize) -> u32) -> Vec<usize> {
        let mut rows = 0usize;
        let mut attempt = |assets: Assets, number: usize, left: &mut Vec<usize>| {
            let mut unsolved = solve(assets, number) & ((1 << assets.count()) - 1);
            while unsolved != 0 {
                left.push(assets.in_lane(unsolved.trailing_zeros() as usize));
                unsolved &= unsolved - 1;
            }
            rows += 1;
            !rows.is_multiple_of(128) || !interrupted()
        };
        let (mut groups, mut others) = (Vec::new(), Vec::new());
        if reference::is_on() {
            return block.collect();
        } else if self.are_alike(reach) {
            let (whole, mut left) = (block.start + block.len() / LANES * LANES, Vec::new());
            let tail: Vec<usize> = (whole..block.end).collect();
            let runs = (block.start..whole).step_by(LANES).map(Assets::From);
            _ = runs.chain(tail.chunks(LANES).map(Assets::Listed)).all(|assets| attempt(assets, 0, &mut left));
            groups.push((left, 1));
        } else {
            let forms = |asset| self.laws.iter().map(|law| reach.takes(law.form(asset))).collect::<Option<Vec<_>>>();
            let mut by_forms = BTreeMap::<_, Vec<usize>>::new();
            for asset in block {
                let found = self.are_valid(asset).then(|| forms(asset)).flatten();
                found.map_or(&mut others, |forms| by_forms.entry(forms).or_default()).push(asset);
            }
            groups.extend(by_forms.into_values().map(|assets| (assets, 0)));
        }
        for (mut assets, done) in groups {
            for number in done..reach.attempts {
                let waiting = std::mem::take(&mut assets);
                _ = waiting.chunks(LANES).all(|row| attempt(Assets::Listed(row), number, &mut assets));
            }
            others.append(&mut assets);
        }
        others
    }
}

impl<T: Bind> Bound<'_, T> {
    /// Whether all laws are known to be parametric.
    pub fn is_parametric(&self) -> bool {
        self.inputs.are_alike(Reach { attempts: 1, systems: false })
    }

    /// Gives `solve` each row with the number of the attempt. The lanes in which it answers NaN go into new rows
    /// for the next attempt. Returns the assets that are left, which include all invalid ones.
    pub fn in_rows(
        &self,
        block: Range<usize>,
        reach: Reach,
        mut solve: impl FnMut(&T, Assets, usize) -> Row,
    ) -> Vec<usize> {
        let mut held = None;
        self.inputs.deal(block, reach, &mut |assets, number| {
            let arguments = held.get_or_insert_with(|| T::get(&self.columns, assets));
            in_lanes!(Row, {
                arguments.update(&self.columns, assets);
                self.inputs.unsolved(assets, solve(arguments, assets, number))
            })
        })
    }

    /// Sets the values by rows. `rest` gets each block's first asset, the assets that were NaN or fit no row, and
    /// the block's values.
    pub fn fill_in_rows(
        &self,
        values: &mut [f64],
        systems: bool,
        compute: impl Fn(&T) -> Row + Sync,
        rest: impl Fn(usize, Vec<usize>, &mut [f64]) + Sync,
    ) {
        for_blocks(self.size, if self.is_parametric() { 2048 } else { 32 }, values, |block, values| {
            let left = self.in_rows(
                block.clone(),
                Reach { attempts: 1, systems },
                #[inline(always)]
                |arguments, assets, _| {
                    let row = compute(arguments);
                    assets.write(&row, values, block.start, |value| value);
                    row
                },
            );
            rest(block.start, left, values);
        });
    }
}
