//! A law of any kind as one value, and the table that builds one from its name.

use std::ops::Deref;
use std::sync::Arc;

use super::crossing::Crossing;
use super::residual::Residual;
use super::{Discrete, Gamma, Gompertz, Life, LogLogistic, Lognormal, Normal, Weibull, system};
use crate::{Error, Result};

/// Parametric laws are held by value, so a fleet of them allocates nothing.
#[derive(Clone)]
pub enum Law {
    Weibull(Weibull),
    Gamma(Gamma),
    Lognormal(Lognormal),
    Normal(Normal),
    LogLogistic(LogLogistic),
    Gompertz(Gompertz),
    Discrete(Arc<Discrete>),
    Other(Arc<dyn Life>),
}

impl Law {
    /// The length of a period, if this is a life table.
    pub fn step(&self) -> Option<f64> {
        if let Self::Discrete(table) = self { Some(table.step) } else { None }
    }
}

impl Deref for Law {
    type Target = dyn Life;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Weibull(law) => law,
            Self::Gamma(law) => law,
            Self::Lognormal(law) => law,
            Self::Normal(law) => law,
            Self::LogLogistic(law) => law,
            Self::Gompertz(law) => law,
            Self::Discrete(law) => &**law,
            Self::Other(law) => &**law,
        }
    }
}

/// Builds a law from its parameters and, for a system, the laws of its parts.
pub struct Family {
    pub name: &'static str,
    pub build: fn(&[f64], Vec<Law>) -> Law,
}

static FAMILIES: &[Family] = &[
    Family { name: "weibull", build: |p, _| Law::Weibull(Weibull { shape: p[0], scale: p[1], location: p[2] }) },
    Family {
        name: "exponential",
        build: |p, _| Law::Weibull(Weibull { shape: 1.0, scale: 1.0 / p[0], location: 0.0 }),
    },
    Family { name: "gamma", build: |p, _| Law::Gamma(Gamma::new(p[0], p[1])) },
    Family { name: "lognormal", build: |p, _| Law::Lognormal(Lognormal { mu: p[0], sigma: p[1] }) },
    Family { name: "normal", build: |p, _| Law::Normal(Normal::new(p[0], p[1])) },
    Family { name: "loglogistic", build: |p, _| Law::LogLogistic(LogLogistic { shape: p[0], scale: p[1] }) },
    Family { name: "gompertz", build: |p, _| Law::Gompertz(Gompertz { shape: p[0], scale: p[1] }) },
    Family {
        name: "crossing",
        build: |p, _| Law::Other(Arc::new(Crossing::new(p[0], p[1], [p[2], p[3], p[4]], p[5]))),
    },
    Family {
        name: "residual",
        build: |p, mut parts| match (parts.remove(0), p[0]) {
            (life, 0.0) => life,
            (life, age) => Law::Other(Arc::new(Residual::new(life, age))),
        },
    },
    Family { name: "k_out_of_n", build: |p, parts| system::k_out_of_n(p[0] as usize, parts) },
    Family { name: "standby", build: |p, mut parts| system::standby(parts.remove(0), parts.remove(0), p[0]) },
];

impl Family {
    pub fn named(name: &str) -> Result<&'static Self> {
        let found = FAMILIES.iter().find(|family| family.name == name);
        found.ok_or_else(|| Error::Input(format!("there is no law named {name:?}")))
    }
}
