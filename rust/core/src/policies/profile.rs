//! A cost or a share that varies with age.

use std::rc::Rc;

/// A value that is linear between some ages and level outside them. Without ages it is constant.
#[derive(Clone)]
pub enum Profile {
    Constant(f64),
    Table(Rc<[f64]>, Rc<[f64]>),
}

impl Profile {
    pub fn at(&self, age: f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Table(ages, values) => match ages.partition_point(|&knot| knot <= age) {
                0 => values[0],
                next if next == ages.len() => values[next - 1],
                next => {
                    let share = (age - ages[next - 1]) / (ages[next] - ages[next - 1]);
                    values[next - 1] + share * (values[next] - values[next - 1])
                }
            },
        }
    }

    pub fn knots(&self) -> &[f64] {
        if let Self::Table(ages, _) = self { ages } else { &[] }
    }

    pub fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = self { Some(*value) } else { None }
    }
}
