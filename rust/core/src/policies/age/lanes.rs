//! Age replacement across SIMD lanes, for any family that can say where it stands at a trial age.
//!
//! With L the time in service and F the probability of a failure, both discounted, the optimum solves
//! h·L − F = c_p/(c_f − c_p). In logarithms the left side is nearly straight and bends down, so Newton's method
//! climbs to the root in a few steps. A lane leaves as soon as it is done, so its answer is its own.

use std::ops::Range;

use crate::broadcast::{Broadcast, LANES};
use crate::numerics::simd::ln;
use crate::policies::driver::unsolved;
use crate::policies::{LEAST_SAVING, Optima, Status};
use crate::vectorised;

const MOST_ROUNDS: usize = 14;
/// From a trial this close to the root, one more step is right to about the cube of this.
const CLOSE: f64 = 2e-4;

pub type Row = [f64; LANES];

/// The assets that are still being solved. Times are in the unit `scale`.
pub struct Lanes {
    pub count: usize,
    /// The law's parameters and the discount rate at first. `prepare` may put anything here.
    pub parameters: [Row; 3],
    pub scale: Row,
    /// c_p/(c_f − c_p).
    pub target: Row,
    /// The trial age, on a logarithmic scale of the family's choice.
    pub x: Row,
    /// The cost rate of running to failure, over c_f.
    pub plain: Row,
    /// An optimum pays only where the hazard is below this.
    break_even: Row,
}

/// Where each lane stands at its trial age. NaN in `gap` leaves an asset to the general route.
pub struct Readings {
    /// h·L − F, and its first two derivatives in x.
    pub gap: Row,
    pub slope: Row,
    pub curvature: Row,
    pub hazard: Row,
    pub uptime: Row,
    /// The slope of ln L in x.
    pub growth: Row,
}

pub struct Kernel {
    pub family: &'static str,
    /// Whether a fleet of that family may have any asset for this kernel.
    pub applies: fn(&Broadcast) -> bool,
    /// Takes the discount rates too. Sets `scale`, `plain` and a first `x`, which is NaN for an asset that is not
    /// for this kernel, and ∞ for one that surely runs to failure.
    pub prepare: fn(&mut Lanes, &Row),
    pub read: fn(&Lanes, &mut Readings),
    /// A quicker reading that is good only for improving the first `x`.
    pub glance: Option<fn(&Lanes, &mut Readings)>,
    /// The age at x, in the unit `scale`, from the lane's parameters.
    pub age: fn([f64; 3], f64) -> f64,
    /// The longest step in x.
    pub stride: f64,
}

vectorised! {
    /// Halley's step on ln(gap), or ∞ where the lane is short of the root and already too dear to beat running on.
    fn steps(lanes: &Lanes, readings: &Readings, stride: f64) -> Row {
        let mut steps = [0.0; LANES];
        for (i, step) in steps.iter_mut().enumerate().take(lanes.count) {
            let (inverse, target) = (1.0 / readings.gap[i], lanes.target[i]);
            let (short, slope) = (ln(target * inverse), readings.slope[i] * inverse);
            let correction = (0.5 * short * (readings.curvature[i] * inverse - slope * slope)).max(-0.5 * slope * slope);
            let hopeless = (short > 0.0) & ((slope <= 0.0) | (readings.hazard[i] >= lanes.break_even[i]));
            let wanted = (short * slope / (slope * slope + correction)).clamp(-stride, stride);
            *step = if hopeless { f64::INFINITY } else if slope > 0.0 { wanted } else { -0.5 * stride };
            *step = if inverse > 0.0 { *step } else { f64::NAN };
        }
        steps
    }
}

/// Solves those assets of the block that are still unsolved, and that the kernel covers.
pub fn optimize(kernel: &Kernel, fleet: &Broadcast, block: Range<usize>, optima: &mut Optima) {
    let (mut assets, mut row) = (Vec::new(), 0);
    while row < block.len() {
        assets.clear();
        while assets.len() < LANES {
            row = unsolved(&optima.status[row..]).map_or(block.len(), |skipped| row + skipped);
            if row == block.len() {
                break;
            }
            assets.push(block.start + row);
            row += 1;
        }
        if !assets.is_empty() {
            solve(kernel, fleet, &assets, block.start, optima);
        }
    }
}

fn solve(kernel: &Kernel, fleet: &Broadcast, assets: &[usize], first_asset: usize, optima: &mut Optima) {
    let (blank, count) = ([0.0; LANES], assets.len());
    let mut lanes =
        Lanes { count, parameters: [blank; 3], scale: blank, target: blank, x: blank, plain: blank, break_even: blank };
    let mut readings =
        Readings { gap: blank, slope: blank, curvature: blank, hazard: blank, uptime: blank, growth: blank };
    fleet.law_columns("life")[0].gather_parameters(kernel.family, assets, &mut lanes.parameters);
    let names = ["preventive_cost", "failure_cost", "discount_rate", "preventive_time", "failure_time"];
    let [preventive, failure, discount_rate, preventive_time, failure_time] = names.map(|name| {
        let mut row = blank;
        fleet.column(name).gather(assets, &mut row);
        row
    });
    for i in 0..count {
        let instant = preventive_time[i] + failure_time[i] == 0.0;
        lanes.target[i] = if instant { preventive[i] / (failure[i] - preventive[i]) } else { f64::NAN };
    }
    (kernel.prepare)(&mut lanes, &discount_rate);
    for (i, (target, discount_rate)) in lanes.target.iter().zip(discount_rate).enumerate().take(count) {
        lanes.break_even[i] = (1.0 + target) * lanes.plain[i] + target * discount_rate * lanes.scale[i];
    }

    if let Some(glance) = kernel.glance {
        glance(&lanes, &mut readings);
        let moves = steps(&lanes, &readings, kernel.stride);
        lanes.x.iter_mut().zip(moves).for_each(|(x, step)| *x += if step.is_finite() { step } else { 0.0 });
    }

    let mut rows: [usize; LANES] = std::array::from_fn(|i| i);
    let mut moves: Row = std::array::from_fn(|i| match (lanes.x[i], lanes.target[i]) {
        (x, target)
            if x.is_nan() || !(target.abs() > 1e-290 && lanes.plain[i].is_normal() && lanes.scale[i].is_normal()) =>
        {
            f64::NAN
        }
        (f64::INFINITY, _) | (_, ..0.0 | 1e290..) => f64::INFINITY,
        _ => 0.0,
    });
    for round in 0..MOST_ROUNDS {
        let mut kept = 0;
        for i in 0..lanes.count {
            let (step, lane) = (moves[i], rows[i]);
            if step.is_finite()
                && (round == 0 || step.abs().max((readings.gap[i] / lanes.target[i] - 1.0).abs()) > CLOSE)
            {
                if kept < i {
                    lanes.parameters.iter_mut().for_each(|row| row[kept] = row[i]);
                    (lanes.scale[kept], lanes.target[kept], lanes.plain[kept]) =
                        (lanes.scale[i], lanes.target[i], lanes.plain[i]);
                    (lanes.break_even[kept], rows[kept]) = (lanes.break_even[i], lane);
                }
                lanes.x[kept] = lanes.x[i] + step;
                kept += 1;
            } else if !step.is_nan() {
                let (row, per_time) = (assets[lane] - first_asset, failure[lane] / lanes.scale[i]);
                // At the root the cost rate is (c_f − c_p)·h − δ·c_p, and h moves as the gap does, over L.
                let hazard = readings.hazard[i]
                    + (lanes.target[i] - readings.gap[i]) / readings.uptime[i]
                        * (1.0 - 0.5 * step * readings.growth[i]);
                let rate = (hazard - lanes.target[i] * discount_rate[lane] * lanes.scale[i]) / (1.0 + lanes.target[i]);
                let saving = 1.0 - rate / lanes.plain[i];
                let (interval, rate, saving, status) = if step.is_finite() && saving > LEAST_SAVING {
                    (
                        (kernel.age)(lanes.parameters.each_ref().map(|row| row[i]), lanes.x[i] + step) * lanes.scale[i],
                        rate,
                        saving,
                        Status::Optimal,
                    )
                } else {
                    (f64::INFINITY, lanes.plain[i], 0.0, Status::RunToFailure)
                };
                (optima.decisions[0][row], optima.cost[row]) = (interval, rate * per_time);
                (optima.saving[row], optima.status[row]) = (saving, status as u8);
            }
        }
        lanes.count = kept;
        if kept == 0 {
            break;
        }
        (kernel.read)(&lanes, &mut readings);
        moves = steps(&lanes, &readings, kernel.stride);
    }
}
