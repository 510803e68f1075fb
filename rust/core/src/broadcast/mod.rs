//! Named arguments, broadcast over a fleet without being copied.

mod bind;
mod column;
mod functions;
mod models;
mod rows;
mod screen;

use std::ops::Range;

pub use bind::{Argument, Bind, Reader, mismatch};
pub use column::{Assets, Column, LawColumn};
pub use functions::evaluate_law;
pub use models::{Refusals, Shared};
pub use screen::copy_within;

use crate::numerics::lanes::{Mask, Real};
use crate::work::{for_blocks, interrupted};
use crate::{Error, Result};

/// The arguments of a call on `size` assets. Python has checked them, and has put NaN for each bad element.
pub struct Broadcast<'a> {
    pub size: usize,
    pub arguments: Vec<(String, Argument<'a>)>,
}

impl Broadcast<'_> {
    /// The arguments as a `T` for each asset. One that is missing is an error, and so is one that `T` does not read.
    pub fn bind<T: Bind>(&self) -> Result<Bound<'_, T>> {
        let mut reader = Reader { arguments: &self.arguments, read: Vec::with_capacity(32) };
        let mut bound =
            Bound { size: self.size, columns: T::bind(&mut reader, "")?, varying: Vec::new(), laws: Vec::new() };
        for (name, argument) in &self.arguments {
            match argument {
                _ if !reader.read.contains(&name.as_str()) => {
                    return Err(Error::Input(format!("nothing reads the argument {name}")));
                }
                Argument::Numbers(all) => {
                    bound.varying.extend(all.iter().filter(|one| one.constant().is_none_or(f64::is_nan)))
                }
                Argument::Laws(all) => bound.laws.extend(all),
                Argument::Choice(_) => {}
            }
        }
        bound.laws.iter().for_each(|law| law.find_varying(&mut bound.varying));
        Ok(bound)
    }
}

pub struct Bound<'a, T: Bind> {
    pub size: usize,
    columns: T::Columns<'a>,
    /// The columns that may hold a NaN.
    varying: Vec<&'a Column<'a>>,
    laws: Vec<&'a LawColumn<'a>>,
}

impl<T: Bind> Bound<'_, T> {
    #[inline(always)]
    fn valid<R: Real>(&self, assets: Assets) -> R::Mask {
        let mut valid = <R::Mask>::of(true);
        for column in &self.varying {
            valid = valid & !column.read::<R>(assets).is_nan();
        }
        valid
    }

    /// The arguments of an asset, unless one of them is NaN.
    pub fn get(&self, asset: usize) -> Option<T> {
        self.valid::<f64>(Assets::From(asset)).then(|| T::get(&self.columns, Assets::From(asset)))
    }

    /// The assets of a block, with `None` for the invalid ones. It ends early on an interruption.
    pub fn assets(&self, block: Range<usize>) -> impl Iterator<Item = Option<T>> {
        let start = block.start;
        block.take_while(move |asset| (asset - start) % 16 != 15 || !interrupted()).map(|asset| self.get(asset))
    }

    /// Sets each value to `compute` of its asset, or to NaN for an invalid one. For `grain`, see [`for_blocks`].
    pub fn fill(&self, values: &mut [f64], grain: usize, compute: impl Fn(T) -> f64 + Sync) {
        for_blocks(self.size, grain, values, |block, values| {
            values
                .iter_mut()
                .zip(self.assets(block))
                .for_each(|(value, asset)| *value = asset.map_or(f64::NAN, &compute));
        });
    }
}
