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
pub use models::{Refusals, Shared, Work, pointwise};
pub use rows::Reach;
pub use screen::copy_within;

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
        let columns = T::bind(&mut reader, "")?;
        Ok(Bound { size: self.size, columns, inputs: Inputs::read_by(&reader)? })
    }
}

pub struct Bound<'a, T: Bind> {
    pub size: usize,
    columns: T::Columns<'a>,
    inputs: Inputs<'a>,
}

/// What does not depend on the types of a call's arguments, and so is compiled once.
struct Inputs<'a> {
    /// The columns that may hold a NaN.
    varying: Vec<&'a Column<'a>>,
    laws: Vec<&'a LawColumn<'a>>,
}

impl<'a> Inputs<'a> {
    fn read_by(reader: &Reader<'a>) -> Result<Self> {
        let (mut varying, mut laws) = (Vec::new(), Vec::<&LawColumn>::new());
        for (name, argument) in reader.arguments {
            match argument {
                _ if !reader.read.contains(&name.as_str()) => {
                    return Err(Error::Input(format!("nothing reads the argument {name}")));
                }
                Argument::Numbers(all) => {
                    varying.extend(all.iter().filter(|one| one.constant().is_none_or(f64::is_nan)))
                }
                Argument::Laws(all) => laws.extend(all),
                Argument::Choice(_) => {}
            }
        }
        laws.iter().for_each(|law| law.find_varying(&mut varying));
        Ok(Self { varying, laws })
    }

    #[inline]
    fn are_valid(&self, asset: usize) -> bool {
        self.varying.iter().all(|column| !column.get(asset).is_nan())
    }
}

impl<T: Bind> Bound<'_, T> {
    /// The arguments of an asset, unless one of them is NaN.
    pub fn get(&self, asset: usize) -> Option<T> {
        self.inputs.are_valid(asset).then(|| T::get(&self.columns, Assets::From(asset)))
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
