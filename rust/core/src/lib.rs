//! The numerics of wearout, free of Python.
//!
//! Each module uses only those before it in this list: [`work`] (threads and interruption), [`numerics`], [`laws`],
//! [`broadcast`], [`renewal`], [`markov`], [`fault_tree`], [`fitting`], [`policies`], [`forecast`].

pub mod broadcast;
pub mod fault_tree;
pub mod fitting;
pub mod forecast;
pub mod laws;
pub mod markov;
pub mod numerics;
pub mod policies;
pub mod reference;
pub mod renewal;
pub mod work;

/// Why a whole call fails. A fault of one asset is a status, not an error.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    NoEstimate(String),
}

/// A value for one asset, or why that asset has none: the cause and the remedy, in the user's terms.
pub type Outcome<T> = std::result::Result<T, &'static str>;

pub type Result<T> = std::result::Result<T, Error>;
