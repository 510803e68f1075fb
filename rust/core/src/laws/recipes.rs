//! The laws that are built from numbers and the laws of their parts.

use super::crossing::Crossing;
use super::limited::Limited;
use super::mixture::Mixture;
use super::residual::Residual;
use super::{Kind, Law, system};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub enum Recipe {
    Parametric(Kind),
    KOutOfN,
    Built(fn(&[f64], Vec<Law>) -> Law),
}

impl Recipe {
    pub fn named(name: &str) -> Result<Self> {
        Ok(Self::Built(match name {
            "crossing" => |p, _| Law::other(Crossing::new(p[0], p[1], [p[2], p[3], p[4]], p[5])),
            "residual" => |p, mut parts| match (parts.remove(0), p[0]) {
                (life, 0.0) => life,
                (life, age) => Law::other(Residual::new(life, age)),
            },
            "limited" => |p, mut parts| match (parts.remove(0), p[0]) {
                (life, 1.0) => life,
                (life, share) => Law::other(Limited::new(life, share)),
            },
            "mixture" => |weights, parts| Mixture::of(weights, parts),
            "k_out_of_n" => return Ok(Self::KOutOfN),
            "standby" => |p, mut parts| system::standby(parts.remove(0), parts.remove(0), p[0]),
            _ => {
                let unknown = || Error::Input(format!("there is no law named {name:?}"));
                return Kind::named(name).map(Self::Parametric).ok_or_else(unknown);
            }
        }))
    }

    pub fn build(self, numbers: &[f64], parts: Vec<Law>) -> Law {
        match self {
            Self::Parametric(kind) => Law::new(kind, [numbers[0], numbers[1], numbers[2]]),
            Self::KOutOfN => system::k_out_of_n(numbers[0] as usize, parts),
            Self::Built(build) => build(numbers, parts),
        }
    }
}
