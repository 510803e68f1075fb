//! Named arguments, broadcast over a fleet without being copied.

mod column;
mod lanes;
mod models;
mod screen;

use std::ops::Range;

pub use column::{Column, LawColumn};
pub use lanes::LANES;
pub use models::Refusals;
pub use screen::copy_within;

use crate::laws::Law;
use crate::work::{for_blocks, interrupted};

/// One argument. Numbers and laws have one entry, or one for each stage.
pub enum Argument<'a> {
    Numbers(Vec<Column<'a>>),
    Laws(Vec<LawColumn<'a>>),
    Choice(String),
}

/// The arguments of a call on `size` assets. Python has checked them, and has put NaN for each bad element.
/// Asking for an argument that it did not pass is a bug, and panics.
pub struct Broadcast<'a> {
    pub size: usize,
    pub arguments: Vec<(String, Argument<'a>)>,
}

impl<'a> Broadcast<'a> {
    fn find(&self, name: &str) -> Option<&Argument<'a>> {
        self.arguments.iter().find(|(key, _)| key == name).map(|(_, argument)| argument)
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn columns(&self, name: &str) -> &[Column<'a>] {
        let Some(Argument::Numbers(columns)) = self.find(name) else { panic!("no number {name} was passed") };
        columns
    }

    pub fn column(&self, name: &str) -> &Column<'a> {
        &self.columns(name)[0]
    }

    pub fn law_columns(&self, name: &str) -> &[LawColumn<'a>] {
        let Some(Argument::Laws(columns)) = self.find(name) else { panic!("no law {name} was passed") };
        columns
    }

    pub fn choice(&self, name: &str) -> Option<&str> {
        if let Some(Argument::Choice(choice)) = self.find(name) { Some(choice) } else { None }
    }

    /// The asset at this index, unless one of its arguments is NaN.
    pub fn asset(&self, index: usize) -> Option<Asset<'_>> {
        let valid = |(_, argument): &(String, Argument)| match argument {
            Argument::Numbers(columns) => columns.iter().all(|column| !column.get(index).is_nan()),
            Argument::Laws(columns) => columns.iter().all(|column| column.is_valid(index)),
            Argument::Choice(_) => true,
        };
        self.arguments.iter().all(valid).then_some(Asset { fleet: self, index })
    }

    /// The assets of a block, with `None` for the invalid ones. It ends early on an interruption.
    pub fn assets(&self, block: Range<usize>) -> impl Iterator<Item = Option<Asset<'_>>> {
        let start = block.start;
        block.take_while(move |index| (index - start) % 16 != 15 || !interrupted()).map(|index| self.asset(index))
    }

    /// Sets each value to `compute` of its asset, or to NaN for an invalid one. For `grain`, see [`for_blocks`].
    pub fn fill(&self, values: &mut [f64], grain: usize, compute: impl Fn(&Asset) -> f64 + Sync) {
        for_blocks(self.size, grain, values, |block, values| {
            for (value, asset) in values.iter_mut().zip(self.assets(block)) {
                *value = asset.map_or(f64::NAN, |asset| compute(&asset));
            }
        });
    }
}

/// The arguments of one valid asset.
#[derive(Clone, Copy)]
pub struct Asset<'a> {
    pub fleet: &'a Broadcast<'a>,
    pub index: usize,
}

impl Asset<'_> {
    pub fn number(&self, name: &str) -> f64 {
        self.fleet.column(name).get(self.index)
    }

    pub fn optional(&self, name: &str) -> Option<f64> {
        self.fleet.has(name).then(|| self.number(name))
    }

    /// The values of an argument that has one for each stage.
    pub fn numbers(&self, name: &str) -> Vec<f64> {
        self.fleet.columns(name).iter().map(|column| column.get(self.index)).collect()
    }

    pub fn law(&self, name: &str) -> Law {
        self.fleet.law_columns(name)[0].get(self.index)
    }

    pub fn laws(&self, name: &str) -> Vec<Law> {
        self.fleet.law_columns(name).iter().map(|column| column.get(self.index)).collect()
    }
}
