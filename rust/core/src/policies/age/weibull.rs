//! Age replacement of two-parameter Weibull fleets, across SIMD lanes.
//!
//! With u = (T/scale)^shape and a = 1/shape, the optimum solves
//!
//! ```text
//! ψ(u) = a·Σₙ (−1)ⁿ uⁿ⁺¹ / [(n + 1)!·(a + n)] = c_p / [(c_f − c_p)(shape − 1)]
//! ```
//!
//! which needs no power or exponential. Every asset gets a fixed number of terms and steps, chosen by its own
//! right side, so its answer does not depend on its neighbours.

use std::ops::Range;

use crate::fleet::Fleet;
use crate::numerics::simd::{exp, ln, polynomial};
use crate::policies::driver::UNSOLVED;
use crate::policies::{LEAST_SAVING, Optima, Status};
use crate::vectorised;

const LANES: usize = 256;
/// The right sides that a short and a long series can solve. Larger ones take the general route.
const SHORT_REACH: f64 = 0.2;
const LONG_REACH: f64 = 2.0;

/// 1/Γ(1.5 + x) for |x| ≤ ½, as a Chebyshev fit that is within 2e-16.
const INVERSE_GAMMA: [f64; 16] = [
    std::f64::consts::FRAC_2_SQRT_PI,
    -0.0411745264452831,
    -0.5266544355255447,
    0.1751020260439345,
    0.050966860247723254,
    -0.042155169368530074,
    0.006612897826273515,
    0.002120731442396242,
    -0.001110730245918119,
    0.00015235762354157663,
    2.5355130539175535e-05,
    -1.3896829354060864e-05,
    2.1565577829270528e-06,
    5.80540732549556e-08,
    -9.002261834603835e-08,
    1.6830710938973937e-08,
];

struct Inputs {
    shape: [f64; LANES],
    scale: [f64; LANES],
    preventive_cost: [f64; LANES],
    failure_cost: [f64; LANES],
}

pub fn optimize(fleet: &Fleet, block: Range<usize>, optima: &mut Optima) {
    let blank = [0.0; LANES];
    let mut inputs = Inputs { shape: blank, scale: blank, preventive_cost: blank, failure_cost: blank };
    let (preventive_cost, failure_cost) = (fleet.column("preventive_cost"), fleet.column("failure_cost"));
    let extras = ["preventive_time", "failure_time", "discount_rate"].map(|name| fleet.column(name));
    for start in block.clone().step_by(LANES) {
        let count = LANES.min(block.end - start);
        let (shapes, scales) = (&mut inputs.shape[..count], &mut inputs.scale[..count]);
        fleet.law_columns("life")[0].read_weibulls(start, shapes, scales);
        extras.iter().for_each(|column| column.require_zero(start, shapes));
        if shapes.iter().all(|shape| shape.is_nan()) {
            continue;
        }
        preventive_cost.read(start, &mut inputs.preventive_cost[..count]);
        failure_cost.read(start, &mut inputs.failure_cost[..count]);
        let rows = start - block.start..start - block.start + count;
        let (interval, cost) = (&mut optima.decisions[0][rows.clone()], &mut optima.cost[rows.clone()]);
        solve(&inputs, interval, cost, &mut optima.saving[rows.clone()], &mut optima.status[rows]);
    }
}

/// The root to third order in the right side, by reverting the series.
#[inline(always)]
fn first_guess(a: f64, target: f64) -> f64 {
    let shared = a / ((a + 1.0) * (a + 2.0));
    let (second, third) = (0.5 * shared * (a + 2.0), shared * (a + 1.0) * (1.0 / 6.0));
    target * (1.0 + target * (second + target * (2.0 * second * second - third)))
}

/// One step of Halley's method. Two terms share each division.
#[inline(always)]
fn halley<const PAIRS: usize>(a: f64, target: f64, u: f64) -> f64 {
    // These are ψ/a, its slope and u times its curvature. `power` is (−u)ⁿ/n!.
    let (mut value, mut slope, mut bend, mut power) = (0.0, 0.0, 0.0, 1.0);
    for pair in 0..PAIRS {
        let n = 2.0 * pair as f64;
        let both = 1.0 / ((a + n) * (a + (n + 1.0)));
        for (n, inverse) in [(n, both * (a + (n + 1.0))), (n + 1.0, both * (a + n))] {
            let term = power * inverse;
            value = term.mul_add(1.0 / (n + 1.0), value);
            (slope, bend) = (slope + term, term.mul_add(n, bend));
            power *= u * (-1.0 / (n + 1.0));
        }
    }
    let gap = (a * u).mul_add(value, -target);
    u - u * gap * slope / (a * u * slope * slope - 0.5 * gap * bend)
}

vectorised! {
    fn solve(inputs: &Inputs, interval: &mut [f64], cost: &mut [f64], saving: &mut [f64], status: &mut [u8]) {
        let count = status.len().min(LANES);
        let (interval, cost, saving) = (&mut interval[..count], &mut cost[..count], &mut saving[..count]);
        let (mut a, mut target, mut u) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
        for i in 0..count {
            a[i] = 1.0 / inputs.shape[i];
            let extra = inputs.failure_cost[i] - inputs.preventive_cost[i];
            target[i] = inputs.preventive_cost[i] / (extra * (inputs.shape[i] - 1.0));
            u[i] = first_guess(a[i], target[i]);
        }
        for i in 0..count {
            u[i] = halley::<5>(a[i], target[i], u[i]);
        }

        let (mut hard, mut found) = ([0u16; LANES], 0);
        for (i, &target) in target[..count].iter().enumerate() {
            hard[found % LANES] = i as u16;
            found += usize::from((target > SHORT_REACH) & (target <= LONG_REACH));
        }
        let (mut hard_a, mut hard_target, mut hard_u) = ([1.0; LANES], [1.0; LANES], [1.0; LANES]);
        for (slot, &i) in hard[..found].iter().enumerate() {
            (hard_a[slot], hard_target[slot]) = (a[i as usize], target[i as usize]);
            hard_u[slot] = first_guess(hard_a[slot], hard_target[slot]);
        }
        let padded = found.next_multiple_of(8).min(LANES);
        for slot in 0..padded {
            hard_u[slot] = halley::<7>(hard_a[slot], hard_target[slot], hard_u[slot]);
        }
        for _ in 0..2 {
            for slot in 0..padded {
                hard_u[slot] = halley::<16>(hard_a[slot], hard_target[slot], hard_u[slot]);
            }
        }
        hard[..found].iter().zip(hard_u).for_each(|(&i, root)| u[i as usize] = root);

        let mut reduced = [0.0; LANES];
        for i in 0..count {
            reduced[i] = a[i] * ln(u[i]);
        }
        for value in &mut reduced[..count] {
            *value = exp(*value);
        }
        for i in 0..count {
            let extra = inputs.failure_cost[i] - inputs.preventive_cost[i];
            let per_scale = extra * inputs.shape[i] * u[i] / reduced[i];
            (interval[i], cost[i]) = (inputs.scale[i] * reduced[i], per_scale / inputs.scale[i]);
            saving[i] = 1.0 - per_scale / (inputs.failure_cost[i] * polynomial(&INVERSE_GAMMA, a[i] - 0.5));
        }
        for i in 0..count {
            let in_reach = (a[i] < 1.0) & (target[i] > 1e-300) & (target[i] <= LONG_REACH);
            let solved = in_reach & (saving[i] > LEAST_SAVING) & (cost[i] > 0.0);
            status[i] = if solved { Status::Optimal as u8 } else { UNSOLVED };
        }
    }
}
