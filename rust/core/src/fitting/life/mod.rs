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

use crate::numerics::lanes::LANES;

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

/// Groups of up to so many records are fitted side by side. A larger one fills rows by itself.
const FEW_RECORDS: usize = 128;

/// Hands `found` the place and the estimate of each of up to a row of groups, whose models differ only in their shapes.
pub fn estimate(
    groups: &[(Records, Model)],
    method: Method,
    scratch: &mut Scratch,
    mut found: impl FnMut(usize, Outcome<Estimate>),
) {
    let Some(&(first, model)) = groups.first() else { return };
    let is_free = method == Method::Likelihood && !model.has_location && model.known_shape.is_none();
    let is_small = |records: Records| is_free && records.time.len() <= FEW_RECORDS && has_profile(records, model);
    let (mut small, mut places, mut count) = ([first; LANES], [0; LANES], 0);
    for (place, &(records, model)) in groups.iter().enumerate() {
        if is_small(records) {
            (small[count], places[count], count) = (records, place, count + 1);
        } else {
            found(place, alone(records, model, method, scratch).and_then(|fitted| in_range(fitted, model)));
        }
    }
    if count > 0 {
        let fitted = profile::side_by_side(&small[..count], model, scratch);
        (0..count).for_each(|lane| found(places[lane], fitted(lane).and_then(|fitted| in_range(fitted, model))));
    }
}

fn alone(records: Records, model: Model, method: Method, scratch: &mut Scratch) -> Outcome<Estimate> {
    match method {
        Method::Likelihood if model.has_location => location::most_likely(records, model, scratch),
        Method::Likelihood => most_likely(records, model, 0.0, scratch),
        Method::RanksOnY(positions) => ranks::regress(records, model, positions, false),
        Method::RanksOnX(positions) => ranks::regress(records, model, positions, true),
    }
}

fn in_range(found: Estimate, model: Model) -> Outcome<Estimate> {
    let place_fits = found.place.abs() < 700.0 || model.kind == Kind::Normal && found.place.is_finite();
    if place_fits && found.slope.abs() < 700.0 { Ok(found) } else { Err(Lack::OutOfRange) }
}

fn has_profile(records: Records, model: Model) -> bool {
    let place_is_free = model.known_shape.is_none() || model.kind != Kind::Gompertz;
    model.kind.standard() == Some(Standard::Extreme) && place_is_free && !records.has_intervals()
}

/// The maximum of the likelihood at a given location.
fn most_likely(records: Records, model: Model, location: f64, scratch: &mut Scratch) -> Outcome<Estimate> {
    if has_profile(records, model) {
        return profile::most_likely(records, model, location, scratch);
    }
    let likelihood = Likelihood::new(records, model, location)?;
    Ok(likelihood.estimate(&likelihood.peak()?))
}
