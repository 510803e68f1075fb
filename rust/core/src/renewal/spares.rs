//! The total number of replacements in many sockets.

use super::Counter;
use crate::broadcast::Broadcast;
use crate::laws::Law;
use crate::numerics::lattice::Lattice;
use crate::{Error, Outcome, Result, arguments, work};

/// The widest distribution of a total: its standard deviation is at most the root of this.
const MOST_IN_TOTAL: f64 = 1e11;

arguments! {
    pub struct Sockets {
        life: Law,
        horizon: f64,
        interval: f64,
        age: f64,
        units: f64,
        model: f64,
    }
}

/// Each asset is `units` sockets of one `life`, `age`, planned `interval` and `horizon`. Neighbours with the same
/// `model` differ only in age and number, and share their convolutions. No asset may be invalid.
pub fn replacements(fleet: &Broadcast) -> Result<Lattice> {
    let assets: Option<Vec<Sockets>> = fleet.bind()?.assets(0..fleet.size).collect();
    let assets = assets.ok_or_else(|| Error::Input("a socket has an invalid law, so there is no total".into()))?;
    let roughly = |asset: &Sockets| {
        let horizon = asset.horizon;
        asset.units * horizon / asset.life.restricted_mean(asset.interval.min(horizon))
    };
    if work::map(assets.len(), |index| roughly(&assets[index])).iter().sum::<f64>() > MOST_IN_TOTAL {
        return Err(Error::Input("the sockets need more than the limit of 1e11 replacements. Check the units".into()));
    }
    let groups: Vec<&[Sockets]> = assets.chunk_by(|a, b| a.model == b.model).collect();
    let total_of = |group: &[Sockets]| -> Outcome<Lattice> {
        let (law, planned) = (group[0].life.clone(), group[0].interval);
        let oldest = group.iter().map(|asset| asset.age.min(planned)).fold(0.0, f64::max);
        let counter = Counter::new(law, planned, group[0].horizon, oldest)?;
        let of_one = |asset: &Sockets| Ok(counter.count(asset.age)?.times(asset.units as usize));
        sum(work::map(group.len(), |index| of_one(&group[index])))
    };
    sum(work::map(groups.len(), |index| total_of(groups[index]))).map_err(|reason| Error::Input(reason.into()))
}

fn sum(terms: Vec<Outcome<Lattice>>) -> Outcome<Lattice> {
    Ok(Lattice::sum(&terms.into_iter().collect::<Outcome<Vec<_>>>()?))
}
