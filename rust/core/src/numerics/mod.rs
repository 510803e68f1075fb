//! Numerical tools that know nothing of maintenance.

pub mod chain;
pub mod chebyshev;
pub mod coefficients;
pub mod curve;
pub mod lanes;
pub mod lattice;
pub mod newton;
pub mod quadrature;
pub mod simd;
pub mod solve;
pub mod special;
