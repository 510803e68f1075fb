//! One number, or one law, for each asset of a fleet.

use crate::in_lanes;
use crate::laws::system::System;
use crate::laws::{Form, Law, Recipe};
use crate::numerics::lanes::{LANES, Real, Row};
use crate::numerics::simd::prefetch_beyond;

/// The assets in the lanes of a [`Real`].
#[derive(Clone, Copy)]
pub enum Assets<'a> {
    /// This one, and as many after it as there are lanes.
    From(usize),
    /// These, with the last one repeated in the lanes that are left.
    Listed(&'a [usize]),
}

impl Assets<'_> {
    #[inline(always)]
    pub fn in_lane(self, lane: usize) -> usize {
        match self {
            Self::From(first) => first + lane,
            Self::Listed(assets) => assets[lane.min(assets.len() - 1)],
        }
    }

    /// The lanes of a row that hold an asset of their own.
    pub fn count(self) -> usize {
        if let Self::Listed(assets) = self { assets.len() } else { LANES }
    }

    /// Writes a row to an output whose first place is that of the asset `first`.
    #[inline(always)]
    pub fn write<T>(self, row: &Row, output: &mut [T], first: usize, convert: impl Fn(f64) -> T) {
        match self {
            Self::From(start) => {
                prefetch_beyond(output, start - first);
                output[start - first..][..LANES].iter_mut().zip(&row.0).for_each(|(to, &from)| *to = convert(from))
            }
            Self::Listed(assets) => {
                assets.iter().zip(&row.0).for_each(|(asset, &from)| output[asset - first] = convert(from))
            }
        }
    }
}

/// A C-ordered array, read as if it were broadcast to the fleet's shape.
pub enum Column<'a> {
    Constant(f64),
    Whole(&'a [f64]),
    /// For each axis that the array really has: the assets in one step of it, its length, and the array's stride.
    Repeated(&'a [f64], Vec<(usize, usize, usize)>),
}

impl<'a> Column<'a> {
    pub fn broadcast(values: &'a [f64], shape: &[usize], fleet_shape: &[usize]) -> Self {
        if let [value] = values {
            return Self::Constant(*value);
        }
        if values.len() == fleet_shape.iter().product() {
            return Self::Whole(values);
        }
        let (mut axes, mut assets, mut stride) = (Vec::new(), 1, 1);
        for (&length, &fleet_length) in shape.iter().rev().zip(fleet_shape.iter().rev()) {
            axes.extend((length > 1).then_some((assets, length, stride)));
            (assets, stride) = (assets * fleet_length, stride * length);
        }
        Self::Repeated(values, axes)
    }

    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Whole(values) => values[index],
            Self::Repeated(values, axes) => {
                values[axes.iter().map(|(assets, length, stride)| index / assets % length * stride).sum::<usize>()]
            }
        }
    }

    #[inline(always)]
    pub fn read<R: Real>(&self, assets: Assets) -> R {
        match (self, assets) {
            (Self::Constant(value), _) => R::of(*value),
            (Self::Whole(values), Assets::From(first)) => {
                let run = &values[first..][..R::LANES];
                R::from_fn(|lane| run[lane])
            }
            _ => self.gather(assets),
        }
    }

    #[inline(always)]
    pub(super) fn update<R: Real>(&self, value: &mut R, assets: Assets) {
        if let (Self::Whole(values), Assets::From(first)) = (self, assets) {
            prefetch_beyond(values, first);
        }
        if self.constant().is_none() {
            *value = self.read(assets);
        }
    }

    #[inline(never)]
    fn gather<R: Real>(&self, assets: Assets) -> R {
        match self {
            Self::Whole(values) => R::from_fn(|lane| values[assets.in_lane(lane)]),
            _ => R::from_fn(|lane| self.get(assets.in_lane(lane))),
        }
    }

    pub fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = self { Some(*value) } else { None }
    }
}

pub enum LawColumn<'a> {
    /// Built for each asset from its parameters and parts.
    Built { recipe: Recipe, parameters: Vec<Column<'a>>, parts: Vec<LawColumn<'a>> },
    /// Chosen among laws that exist already.
    Listed { laws: Vec<Law>, index: Column<'a> },
}

impl<'a> LawColumn<'a> {
    /// A law with parts that is the same for the whole fleet is built here, once.
    pub fn new(recipe: Recipe, mut parameters: Vec<Column<'a>>, parts: Vec<Self>) -> Self {
        if let Recipe::Parametric(_) = recipe {
            parameters.resize_with(3, || Column::Constant(0.0));
            return Self::Built { recipe, parameters, parts };
        }
        let (column, mut varying) = (Self::Built { recipe, parameters, parts }, Vec::new());
        column.find_varying(&mut varying);
        if varying.is_empty() {
            Self::Listed { laws: vec![column.get(0)], index: Column::Constant(0.0) }
        } else {
            column
        }
    }

    /// Adds the columns that could make an asset invalid.
    pub(super) fn find_varying<'b>(&'b self, found: &mut Vec<&'b Column<'a>>) {
        let (columns, parts) = match self {
            Self::Built { parameters, parts, .. } => (&parameters[..], &parts[..]),
            Self::Listed { index, .. } => (std::slice::from_ref(index), &[][..]),
        };
        found.extend(columns.iter().filter(|column| column.constant().is_none_or(f64::is_nan)));
        parts.iter().for_each(|part| part.find_varying(found));
    }

    #[inline(always)]
    pub(super) fn update<R: Real>(&self, law: &mut Law<R>, assets: Assets) {
        // The commonest law holds nothing but its parameters.
        if let (Self::Built { recipe: Recipe::Parametric(_), parameters, .. }, Law::Weibull(law)) = (self, &mut *law) {
            parameters[0].update(&mut law.shape, assets);
            parameters[1].update(&mut law.scale, assets);
            parameters[2].update(&mut law.location, assets);
        } else if !matches!(self, Self::Listed { index: Column::Constant(_), .. }) {
            *law = self.read(assets);
        }
    }

    /// The form of all assets, if they are known to have the same one.
    pub(super) fn common_form(&self) -> Option<Form> {
        match self {
            Self::Built { recipe: Recipe::Parametric(kind), .. } => Some(Form::Family(*kind)),
            Self::Built { recipe: Recipe::KOutOfN, parameters, parts } => {
                Form::of_system(parameters[0].constant()? as usize, parts.iter().map(Self::common_form))
            }
            Self::Built { .. } => None,
            Self::Listed { laws, index } => laws[index.constant().filter(|place| !place.is_nan())? as usize].form(),
        }
    }

    /// The form of a valid asset, if it fits a row.
    pub(super) fn form(&self, asset: usize) -> Option<Form> {
        match self {
            Self::Listed { laws, index } => laws[index.get(asset) as usize].form(),
            Self::Built { recipe: Recipe::KOutOfN, parameters, parts } => {
                Form::of_system(parameters[0].get(asset) as usize, parts.iter().map(|part| part.form(asset)))
            }
            built => built.common_form(),
        }
    }

    pub fn get(&self, asset: usize) -> Law {
        match self {
            Self::Built { recipe: Recipe::Parametric(kind), parameters, .. } => {
                Law::new(*kind, [0, 1, 2].map(|place| parameters[place].get(asset)))
            }
            Self::Built { recipe, parameters, parts } => {
                let values: Vec<f64> = parameters.iter().map(|column| column.get(asset)).collect();
                recipe.build(&values, parts.iter().map(|part| part.get(asset)).collect())
            }
            Self::Listed { laws, index } => laws[index.get(asset) as usize].clone(),
        }
    }

    /// The assets of a row must all have laws of one [`Form`].
    #[inline(never)]
    pub fn read<R: Real>(&self, assets: Assets) -> Law<R> {
        match self {
            Self::Built { recipe: Recipe::Parametric(kind), parameters, .. } => in_lanes!(R, {
                Law::new(*kind, [parameters[0].read(assets), parameters[1].read(assets), parameters[2].read(assets)])
            }),
            _ if R::LANES == 1 => self.get(assets.in_lane(0)).in_lanes(),
            Self::Built { parameters, parts, .. } => Law::System(System {
                needed: parameters[0].get(assets.in_lane(0)) as usize,
                parts: parts.iter().map(|part| part.read(assets)).collect(),
            }),
            Self::Listed { laws, index } => Law::joined(&|lane| &laws[index.get(assets.in_lane(lane)) as usize]),
        }
    }
}
