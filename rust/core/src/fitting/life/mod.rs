//! Fits life laws to censored records, one group at a time.
//!
//! Each law has a *slope* parameter, which sets how steep it is on its probability paper, and a *place* parameter.
//! Both are handled on a working scale: the logarithm, except for `mu`.

pub mod compound;
mod intervals;
mod jet;
mod likelihood;
mod location;
mod maximise;
mod paper;
mod profile;
mod ranks;
mod records;
mod sample;

pub use intervals::{Uncertainty, uncertainty};
pub use paper::Kind;
pub use ranks::{Positions, plotting_positions};
pub use records::{Groups, Layout, Records, group_order, number_labels};

use likelihood::Likelihood;
use paper::Standard;
pub use profile::Scratch;

/// Why a group has no estimate. Python has the words for each number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Lack {
    NoFailure = 1,
    /// One age agrees with all records, so ever steeper laws fit ever better.
    NoSpread,
    /// No unit is known to have worked for any time.
    NoSurvivor,
    /// The likelihood rises towards a limit that is not a law of this kind.
    NoFiniteMaximum,
    LocationAtZero,
    LocationAtFirstFailure,
    TooFewPoints,
    OutOfRange,
    NotConverged,
}

pub type Outcome<T> = Result<T, Lack>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Likelihood,
    RanksOnY(Positions),
    RanksOnX(Positions),
}

#[derive(Clone, Copy, Debug)]
pub struct Model {
    pub kind: Kind,
    pub has_location: bool,
    pub known_shape: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub slope: f64,
    pub place: f64,
    pub location: f64,
    pub log_likelihood: f64,
}

pub fn estimate(records: Records, model: Model, method: Method, scratch: &mut Scratch) -> Outcome<Estimate> {
    let found = match method {
        Method::Likelihood if model.has_location => location::most_likely(records, model, scratch),
        Method::Likelihood => most_likely(records, model, 0.0, scratch),
        Method::RanksOnY(positions) => ranks::regress(records, model, positions, false),
        Method::RanksOnX(positions) => ranks::regress(records, model, positions, true),
    }?;
    let place_fits = found.place.abs() < 700.0 || model.kind == Kind::Normal && found.place.is_finite();
    if place_fits && found.slope.abs() < 700.0 { Ok(found) } else { Err(Lack::OutOfRange) }
}

/// The maximum of the likelihood at a given location.
fn most_likely(records: Records, model: Model, location: f64, scratch: &mut Scratch) -> Outcome<Estimate> {
    let place_is_free = model.known_shape.is_none() || model.kind != Kind::Gompertz;
    if model.kind.standard() == Some(Standard::Extreme) && place_is_free && !records.has_intervals() {
        return profile::most_likely(records, model, location, scratch);
    }
    let likelihood = Likelihood::new(records, model, location)?;
    Ok(likelihood.estimate(&likelihood.peak()?))
}
