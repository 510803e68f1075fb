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

use crate::broadcast::Broadcast;
use crate::numerics::simd::{exp, ln, polynomial};
use crate::policies::driver::UNSOLVED;
use crate::policies::{LEAST_SAVING, Optima, Status};
use crate::vectorised;

const LANES: usize = 512;
const HARD_LANES: usize = 64;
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

struct Inputs<'a> {
    shape: &'a [f64],
    scale: &'a [f64],
    preventive_cost: &'a [f64],
    failure_cost: &'a [f64],
}

pub fn optimize(fleet: &Broadcast, block: Range<usize>, optima: &mut Optima) {
    let (life, costs) =
        (&fleet.law_columns("life")[0], ["preventive_cost", "failure_cost"].map(|name| fleet.column(name)));
    let extras = ["preventive_time", "failure_time", "discount_rate"].map(|name| fleet.column(name));
    if extras.iter().any(|column| column.constant().is_some_and(|value| value != 0.0)) {
        return;
    }
    let plain = life.plain_weibulls().filter(|_| extras.iter().all(|column| column.constant().is_some()));
    let [mut shapes, mut scales, mut preventive, mut failure] = [[0.0; LANES]; 4];
    for start in block.clone().step_by(LANES) {
        let count = LANES.min(block.end - start);
        let (shape, scale) = (&mut shapes[..count], &mut scales[..count]);
        let (shape, scale) = if let Some([shapes, scales]) = plain {
            (shapes.borrow_or_read(start, shape), scales.borrow_or_read(start, scale))
        } else {
            life.read_weibulls(start, shape, scale);
            extras.iter().for_each(|column| column.require_zero(start, shape));
            (&*shape, &*scale)
        };
        if shape.iter().all(|shape| shape.is_nan()) {
            continue;
        }
        let preventive_cost = costs[0].borrow_or_read(start, &mut preventive[..count]);
        let failure_cost = costs[1].borrow_or_read(start, &mut failure[..count]);
        let (inputs, rows) =
            (Inputs { shape, scale, preventive_cost, failure_cost }, start - block.start..start - block.start + count);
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

/// The sums of a step of Halley's method: ψ/a, its slope, u times its curvature, and the next (−u)ⁿ/n!.
type Sums = [f64; 4];
const NO_TERMS: Sums = [0.0, 0.0, 0.0, 1.0];

/// Adds pairs of terms from the `first` pair on. Two terms share each division.
#[inline(always)]
fn add_terms<const PAIRS: usize>(
    a: f64,
    u: f64,
    first: usize,
    [mut value, mut slope, mut curvature, mut power]: Sums,
) -> Sums {
    for pair in 0..PAIRS {
        let n = 2.0 * (first + pair) as f64;
        let both = 1.0 / ((a + n) * (a + (n + 1.0)));
        for (n, inverse) in [(n, both * (a + (n + 1.0))), (n + 1.0, both * (a + n))] {
            let term = power * inverse;
            value = term.mul_add(1.0 / (n + 1.0), value);
            (slope, curvature) = (slope + term, term.mul_add(n, curvature));
            power *= u * (-1.0 / (n + 1.0));
        }
    }
    [value, slope, curvature, power]
}

#[inline(always)]
fn halley(a: f64, target: f64, u: f64, [value, slope, curvature, _]: Sums) -> f64 {
    let gap = (a * u).mul_add(value, -target);
    u - u * gap * slope / (a * u * slope * slope - 0.5 * gap * curvature)
}

/// One step with a long series. The compiler vectorises only a short one, so it is summed in groups of 8 terms.
#[inline(always)]
fn long_step(groups: usize, a: &[f64], target: &[f64], u: &mut [f64]) {
    let (count, mut sums) =
        (u.len().min(a.len()).min(target.len()).min(HARD_LANES), NO_TERMS.map(|sum| [sum; HARD_LANES]));
    for group in 0..groups {
        for i in 0..count {
            let so_far = [sums[0][i], sums[1][i], sums[2][i], sums[3][i]];
            [sums[0][i], sums[1][i], sums[2][i], sums[3][i]] = add_terms::<4>(a[i], u[i], 4 * group, so_far);
        }
    }
    (0..count).for_each(|i| u[i] = halley(a[i], target[i], u[i], [sums[0][i], sums[1][i], sums[2][i], sums[3][i]]));
}

vectorised! {
    fn solve(inputs: &Inputs, interval: &mut [f64], cost: &mut [f64], saving: &mut [f64], status: &mut [u8]) {
        let count = status.len().min(LANES);
        let (interval, cost, saving) = (&mut interval[..count], &mut cost[..count], &mut saving[..count]);
        let [shape, scale, preventive_cost, failure_cost] =
            [inputs.shape, inputs.scale, inputs.preventive_cost, inputs.failure_cost].map(|values| &values[..count]);
        let (mut a, mut target, mut u) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
        for i in 0..count {
            a[i] = 1.0 / shape[i];
            let extra = failure_cost[i] - preventive_cost[i];
            target[i] = preventive_cost[i] / (extra * (shape[i] - 1.0));
            u[i] = first_guess(a[i], target[i]);
        }
        for i in 0..count {
            u[i] = halley(a[i], target[i], u[i], add_terms::<4>(a[i], u[i], 0, NO_TERMS));
        }

        let (mut hard, mut found) = ([0u16; LANES], 0);
        for (i, &target) in target[..count].iter().enumerate() {
            hard[found % LANES] = i as u16;
            found += usize::from((target > SHORT_REACH) & (target <= LONG_REACH));
        }
        for some in hard[..found].chunks(HARD_LANES) {
            let (mut hard_a, mut hard_target, mut hard_u) = ([1.0; HARD_LANES], [1.0; HARD_LANES], [1.0; HARD_LANES]);
            for (slot, &i) in some.iter().enumerate() {
                (hard_a[slot], hard_target[slot]) = (a[i as usize], target[i as usize]);
            }
            let padded = some.len().next_multiple_of(4).min(HARD_LANES);
            (0..padded).for_each(|slot| hard_u[slot] = first_guess(hard_a[slot], hard_target[slot]));
            for groups in [2, 3, 4] {
                long_step(groups, &hard_a, &hard_target, &mut hard_u[..padded]);
            }
            some.iter().zip(hard_u).for_each(|(&i, root)| u[i as usize] = root);
        }

        let mut reduced = [0.0; LANES];
        for i in 0..count {
            reduced[i] = a[i] * ln(u[i]);
        }
        for value in &mut reduced[..count] {
            *value = exp(*value);
        }
        for i in 0..count {
            let extra = failure_cost[i] - preventive_cost[i];
            let (age, cycle_cost) = (scale[i] * reduced[i], extra * shape[i] * u[i]);
            (interval[i], cost[i]) = (age, cycle_cost / age);
            saving[i] = 1.0 - cycle_cost / (failure_cost[i] * reduced[i] * polynomial(&INVERSE_GAMMA, a[i] - 0.5));
        }
        for i in 0..count {
            let in_reach = (a[i] < 1.0) & (target[i] > 1e-300) & (target[i] <= LONG_REACH);
            let solved = in_reach & (saving[i] > LEAST_SAVING) & (cost[i] > 0.0);
            status[i] = if solved { Status::Optimal as u8 } else { UNSOLVED };
        }
    }
}
