//! Sums that several policies need of a law whose hazard is multiplied by a factor.

use crate::in_lanes;
use crate::laws::{Law, Life, Weibull};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::quadrature::{integrate, integrate_noisy};
use crate::numerics::solve::STEEPEST;

/// Beyond this cumulative hazard, too few units are left to matter.
pub const TAIL_CUTOFF: f64 = 40.0;

/// A price times a number of events, where free events cost nothing however many there are.
pub fn priced(price: f64, events: f64) -> f64 {
    price.weighs(events)
}

/// Half the range of the middle two thirds of the lives: a standard deviation that a long tail does not inflate.
pub fn spread(life: &dyn Life) -> f64 {
    0.5 * (life.inverse_cumulative_hazard(1.84) - life.inverse_cumulative_hazard(0.17))
}

/// About the power with which the cumulative hazard grows at an age. A cost that follows the law changes as fast.
pub fn steepness(law: &Law, t: f64) -> f64 {
    let at = law.hazards(t);
    Some(t * at.hazard / at.cumulative).filter(|power| !power.is_nan()).map_or(4.0, |power| power.clamp(1.5, STEEPEST))
}

/// ∫f between two finite ages, cut where the law is not smooth and at `cuts`.
pub fn integrate_between(law: &dyn Life, from: f64, to: f64, cuts: &[f64], f: impl FnMut(f64) -> f64) -> f64 {
    integrate(f, &cut_between(law, from, to, cuts))
}

/// The rounding in the survival of a unit that has already outlived this cumulative hazard.
pub fn survival_noise(outlived: f64) -> f64 {
    (2e-15 * outlived).min(1e-5)
}

pub fn cut_between(law: &dyn Life, from: f64, to: f64, cuts: &[f64]) -> Vec<f64> {
    let mut breaks = law.kinks();
    breaks.extend([law.start(), law.end()].iter().chain(cuts));
    breaks.retain(|&age| from < age && age < to);
    breaks.extend([from, to]);
    breaks.sort_by(f64::total_cmp);
    breaks
}

/// The mean time in service between two ages, of a unit that is alive at the first and whose hazard is `factor`
/// times the law's.
pub fn mean_uptime(law: &Law, factor: f64, from: f64, to: f64) -> f64 {
    let before = law.cumulative_hazard(from);
    if factor == 0.0 || to <= from || before == f64::INFINITY {
        return if factor == 0.0 { to - from } else { 0.0 };
    }
    if let Law::Weibull(weibull) = law
        && to - from > 1e-3 * from
    {
        let scaled = Weibull { scale: weibull.scale * factor.powf(-1.0 / weibull.shape), ..*weibull };
        let (before, after) = (factor * before, scaled.cumulative_hazard(to));
        if before < 3.0 {
            return (scaled.restricted_mean(to) - scaled.restricted_mean(from)) * before.exp();
        }
        return scaled.mean_residual_life(from) - priced((before - after).exp(), scaled.mean_residual_life(to));
    }
    let cumulative_hazard = factor * (law.cumulative_hazard(to) - before);
    let level_at = |level: f64| law.inverse_cumulative_hazard(before + level / factor).min(1e300);
    let cuts: Vec<f64> = [1e-6, 3.0, TAIL_CUTOFF, 700.0]
        .into_iter()
        .filter(|&level| cumulative_hazard > level.max(3.0))
        .map(level_at)
        .collect();
    let end = if cumulative_hazard > 700.0 { cuts[3] } else { to };
    let in_lanes = law.in_lanes::<Row>();
    let mut alive = |ages| in_lanes!(Row, ((in_lanes.cumulative_hazard(ages) - before) * -factor).exp());
    integrate_noisy(&mut alive, &cut_between(&**law, from, end, &cuts), survival_noise(factor * before))
}
