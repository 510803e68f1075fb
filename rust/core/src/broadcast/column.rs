//! One number, or one law, for each asset of a fleet.

use crate::laws::{Family, Law};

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

    pub fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = self { Some(*value) } else { None }
    }

    /// The values of as many assets from `start` on as `room` holds, which is used only if they need a copy.
    pub fn borrow_or_read<'b>(&'b self, start: usize, room: &'b mut [f64]) -> &'b [f64] {
        if let Self::Whole(values) = self {
            return &values[start..][..room.len()];
        }
        self.read(start, room);
        room
    }

    /// Copies the values of the assets from `start` on.
    pub fn read(&self, start: usize, into: &mut [f64]) {
        match self {
            Self::Constant(value) => into.fill(*value),
            Self::Whole(values) => into.copy_from_slice(&values[start..][..into.len()]),
            Self::Repeated(..) => into.iter_mut().zip(start..).for_each(|(value, index)| *value = self.get(index)),
        }
    }
}

pub enum LawColumn<'a> {
    /// Built for each asset from its parameters and parts.
    Built { family: &'static Family, parameters: Vec<Column<'a>>, parts: Vec<LawColumn<'a>> },
    /// Chosen among laws that exist already.
    Listed { laws: Vec<Law>, index: Column<'a> },
}

impl<'a> LawColumn<'a> {
    /// A law that is the same for the whole fleet is built here, once.
    pub fn new(family: &'static Family, parameters: Vec<Column<'a>>, parts: Vec<Self>) -> Self {
        let shared = parameters.iter().all(|column| column.constant().is_some())
            && parts.iter().all(|part| part.constant().is_some());
        let column = Self::Built { family, parameters, parts };
        if shared && column.is_valid(0) {
            return Self::Listed { laws: vec![column.get(0)], index: Column::Constant(0.0) };
        }
        column
    }

    /// The law, if all assets have the same one.
    pub fn constant(&self) -> Option<&Law> {
        let Self::Listed { laws, index } = self else { return None };
        laws.get(index.constant().filter(|index| !index.is_nan())? as usize)
    }

    pub fn is_valid(&self, index: usize) -> bool {
        match self {
            Self::Built { parameters, parts, .. } => {
                parameters.iter().all(|column| !column.get(index).is_nan())
                    && parts.iter().all(|part| part.is_valid(index))
            }
            Self::Listed { index: chosen, .. } => !chosen.get(index).is_nan(),
        }
    }

    pub fn get(&self, index: usize) -> Law {
        match self {
            Self::Built { family, parameters, parts } => {
                let mut values = [0.0; 6];
                values.iter_mut().zip(parameters).for_each(|(value, column)| *value = column.get(index));
                (family.build)(&values[..parameters.len()], parts.iter().map(|part| part.get(index)).collect())
            }
            Self::Listed { laws, index: chosen } => laws[chosen.get(index) as usize].clone(),
        }
    }
}
