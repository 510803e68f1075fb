//! Integrals of functions of one variable.

use std::array::from_fn;
use std::sync::LazyLock;

use super::coefficients::{GAUSS_8_NODES, GAUSS_8_WEIGHTS, GAUSS_16_NODES, GAUSS_16_WEIGHTS};
use super::lanes::{LANES, Mask, Real, Row};
use crate::work::interrupted;
use crate::{in_lanes, vectorised};

const TOLERANCE: f64 = 1e-13;
const MOST_SPLITS: usize = 400;

/// ∫f by the 8-point Gauss rule, for a function that is close to a polynomial there.
#[inline(always)]
pub fn gauss<R: Real>(mut f: impl FnMut(R) -> R, low: R, high: R) -> R {
    let (middle, half, mut sum) = ((low + high) * 0.5, (high - low) * 0.5, R::of(0.0));
    for (node, weight) in GAUSS_8_NODES.into_iter().zip(GAUSS_8_WEIGHTS) {
        sum = sum + f(middle + half * node) * weight;
    }
    half * sum
}

/// The Legendre polynomials up to degree 16, at the nodes of the 16-point rule.
static LEGENDRE: LazyLock<[Row; LANES + 1]> = LazyLock::new(|| {
    let mut rows = [Row::of(1.0); LANES + 1];
    for k in 0..LANES {
        let (n, before) = (k as f64, rows[k.saturating_sub(1)]);
        rows[k + 1] = (Row(GAUSS_16_NODES) * rows[k] * (2.0 * n + 1.0) - before * n) / (n + 1.0);
    }
    rows
});

/// The share of each node's term that belongs to the integral up to each node.
static SHARES: LazyLock<[Row; LANES]> = LazyLock::new(|| {
    let up_to = |node: usize, k: usize| (LEGENDRE[k + 1] - LEGENDRE[k - 1]) * LEGENDRE[k].0[node];
    from_fn(|node| (1..LANES).fold(Row(GAUSS_16_NODES) + 1.0, |sum, k| sum + up_to(node, k)) * 0.5)
});

/// K integrals over one range by the 16-point Gauss rule, whose nodes are one row.
pub struct Piece<const K: usize, T> {
    pub low: f64,
    pub high: f64,
    pub nodes: Row,
    /// What else the integrand gave at the nodes.
    pub notes: T,
    pub values: [f64; K],
    terms: [Row; K],
    pub errors: [f64; K],
}

/// A range this wide is integrated in its logarithm, where a power law is smooth.
fn is_wide(low: f64, high: f64) -> bool {
    low > 0.0 && high > 4.0 * low
}

/// The nodes and the weights of a range.
fn rule(low: f64, high: f64) -> (Row, Row) {
    in_lanes!(Row, {
        let (share, weights) = (Row(GAUSS_16_NODES) * 0.5 + 0.5, Row(GAUSS_16_WEIGHTS) * 0.5);
        if low == 0.0 {
            // A cube smooths the power with which a law leaves 0.
            (share * share * share * high, weights * share * share * (3.0 * high))
        } else if is_wide(low, high) {
            let width = high.ln() - low.ln();
            let nodes = ((share - 0.5) * width).exp() * (low.sqrt() * high.sqrt());
            (nodes, weights * nodes * width)
        } else {
            (share * (high - low) + low, weights * (high - low))
        }
    })
}

/// At each node, the Legendre polynomials of the degrees 10, 11, 14 and 15.
static PROBES: LazyLock<[[f64; 4]; LANES]> =
    LazyLock::new(|| from_fn(|node| [10, 11, 14, 15].map(|degree| LEGENDRE[degree].0[node])));

vectorised! {
    /// Weighs the terms, and gives their sum and its error.
    fn summed(terms: &mut Row, weights: &Row) -> (f64, f64) {
        *terms = *terms * *weights;
        let mut sums = [[0.0; 4]; 2];
        for (node, (term, probes)) in terms.0.iter().zip(&*PROBES).enumerate() {
            for (sum, probe) in sums[node % 2].iter_mut().zip(probes) {
                *sum = term.mul_add(*probe, *sum);
            }
        }
        // The compiler makes SIMD code only of sums that it has to store.
        let [even, odd] = std::hint::black_box(sums);
        let size = |degree: usize| (even[degree] + odd[degree]).abs();
        let (middle, last) = (size(0) + size(1), size(2) + size(3));
        // The rule's error is the coefficient of degree 32. Falling on as they do, they get there by the fourth power
        // of this ratio, but beside a singularity they fall more slowly. There the nodes also see only (16 − degree)
        // parts of each coefficient.
        let fall = (last / middle * (11.0 / 3.0)).min(1.0);
        (terms.sum(), last * fall.powi(3))
    }
}

type Integrands<'a, const K: usize, T> = &'a mut dyn FnMut(Row) -> ([Row; K], T);

impl<const K: usize, T> Piece<K, T> {
    pub fn new(f: Integrands<K, T>, low: f64, high: f64) -> Self {
        let (nodes, weights) = rule(low, high);
        let ((mut terms, notes), mut values, mut errors) = (f(nodes), [0.0; K], [0.0; K]);
        for k in 0..K {
            (values[k], errors[k]) = summed(&mut terms[k], &weights);
        }
        Self { low, high, nodes, notes, values, terms, errors }
    }

    /// One of the integrals, with its integrand times a smooth function that has these values at the nodes.
    pub fn weighted(&self, k: usize, factors: Row) -> f64 {
        (self.terms[k] * factors).sum()
    }

    /// One of the integrals from `low` up to each node, to about half of the digits of `values`.
    pub fn running(&self, k: usize) -> Row {
        in_lanes!(Row, {
            let mut sums = Row::of(0.0);
            if !self.terms[k].equals(0.0).all() {
                for (shares, term) in SHARES.iter().zip(self.terms[k].0) {
                    sums = shares.times_plus(Row::of(term), sums);
                }
            }
            sums
        })
    }
}

/// Ascending pieces from the first of the `breaks` to the last, split until each integral is good to about 1e-13 of
/// its total plus `beside`. Breaks belong wherever f changes fast. A singularity belongs at 0.
pub fn pieces<const K: usize, T>(
    mut f: impl FnMut(Row) -> ([Row; K], T),
    breaks: &[f64],
    beside: [f64; K],
) -> Vec<Piece<K, T>> {
    split(&mut |nodes| in_lanes!(Row, f(nodes)), breaks, beside, TOLERANCE)
}

fn split<const K: usize, T>(f: Integrands<K, T>, breaks: &[f64], beside: [f64; K], tolerance: f64) -> Vec<Piece<K, T>> {
    let mut pieces: Vec<Piece<K, T>> = Vec::with_capacity(breaks.len() + 2);
    pieces.extend(breaks.windows(2).filter(|span| span[0] < span[1]).map(|span| Piece::new(f, span[0], span[1])));
    let mut cut_from_zero = 0.125;
    for splits in 0..MOST_SPLITS {
        let sizes: [f64; K] =
            from_fn(|k| pieces.iter().fold(beside[k].abs(), |sum, piece| sum + piece.values[k].abs()));
        let error = |piece: &Piece<K, T>| (0..K).map(|k| piece.errors[k] / sizes[k]).fold(0.0, f64::max);
        let worst = pieces.iter().map(error).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((index, _)) = worst.filter(|worst| worst.1 > tolerance && (splits < 30 || !interrupted())) else {
            break;
        };
        let Piece { low, high, .. } = pieces[index];
        let cut = match low {
            0.0 => high * std::mem::replace(&mut cut_from_zero, 1e-3),
            _ if is_wide(low, high) => low.sqrt() * high.sqrt(),
            _ => 0.5 * (low + high),
        };
        pieces[index] = Piece::new(f, low, cut);
        pieces.insert(index + 1, Piece::new(f, cut, high));
    }
    pieces
}

/// `before` plus K integrals of functions that take a row of arguments.
pub fn integrate_rows<const K: usize>(
    mut f: impl FnMut(Row) -> [Row; K],
    breaks: &[f64],
    before: [f64; K],
) -> [f64; K] {
    let pieces = split(&mut |nodes| (in_lanes!(Row, f(nodes)), ()), breaks, before, TOLERANCE);
    from_fn(|k| before[k] + pieces.iter().map(|piece| piece.values[k]).sum::<f64>())
}

/// ∫f to about 1e-9 of `size`, for an f that has no more digits, such as a renewal function.
pub fn roughly(mut f: impl FnMut(Row) -> Row, breaks: &[f64], size: f64) -> f64 {
    pieces(|x| ([f(x)], ()), breaks, [1e4 * size]).iter().map(|piece| piece.values[0]).sum()
}

/// ∫f for a function that takes one argument at a time.
pub fn integrate(mut f: impl FnMut(f64) -> f64, breaks: &[f64]) -> f64 {
    integrate_noisy(&mut |nodes| Row(nodes.0.map(&mut f)), breaks, 0.0)
}

/// ∫f for a function of which this share is rounding. No splitting would get below that.
pub fn integrate_noisy(f: &mut dyn FnMut(Row) -> Row, breaks: &[f64], noise: f64) -> f64 {
    let pieces = split(&mut |nodes| ([f(nodes)], ()), breaks, [0.0], noise.max(TOLERANCE));
    pieces.iter().map(|piece| piece.values[0]).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integrates_a_singularity_a_corner_and_a_long_tail() {
        assert!((integrate(|x| x.powf(-0.7), &[0.0, 1.0]) * 0.3 - 1.0).abs() < 1e-12);
        assert!((integrate(|x| (x - 1.0).abs(), &[0.0, 3.0]) / 2.5 - 1.0).abs() < 1e-11);
        assert!((integrate(|x| x.powf(-1.5), &[1.0, 1e100]) / 2.0 - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_piece_knows_its_integral_up_to_each_node() {
        let piece = &pieces(|x| ([x.exp()], ()), &[1.0, 2.0], [0.0])[0];
        assert!((piece.running(0) - (piece.nodes.exp() - 1f64.exp())).abs().below(1e-14).all());
    }

    #[test]
    fn gauss_is_exact_to_degree_15() {
        assert!((gauss(|x: f64| x.powi(15), 0.0, 2.0) / 4096.0 - 1.0).abs() < 1e-14);
    }
}
