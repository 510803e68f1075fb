//! Numerical tools that know nothing of maintenance.

pub mod chain;
pub mod chebyshev;
pub mod curve;
pub mod lattice;
pub mod quadrature;
pub mod simd;
pub mod solve;
pub mod special;
