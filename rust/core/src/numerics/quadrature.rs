//! Integrals of functions of one variable.

use crate::work::interrupted;

/// The 8-point Gauss–Legendre rule on [−1, 1].
pub const GAUSS_NODES: [f64; 8] = [
    -0.9602898564975363,
    -0.7966664774136267,
    -0.525532409916329,
    -0.1834346424956498,
    0.1834346424956498,
    0.525532409916329,
    0.7966664774136267,
    0.9602898564975363,
];
pub const GAUSS_WEIGHTS: [f64; 8] = [
    0.10122853629037626,
    0.22238103445337448,
    0.31370664587788727,
    0.362683783378362,
    0.362683783378362,
    0.31370664587788727,
    0.22238103445337448,
    0.10122853629037626,
];

/// Each positive node of the 21-point Kronrod rule, its weight, and its weight in the 10-point Gauss rule.
const KRONROD: [(f64, f64, f64); 10] = [
    (0.14887433898163122, 0.14773910490133849, 0.29552422471475287),
    (0.2943928627014602, 0.14277593857706009, 0.0),
    (0.4333953941292472, 0.13470921731147334, 0.26926671930999635),
    (0.5627571346686047, 0.12349197626206584, 0.0),
    (0.6794095682990244, 0.10938715880229764, 0.21908636251598204),
    (0.7808177265864169, 0.0931254545836976, 0.0),
    (0.8650633666889845, 0.07503967481091996, 0.1494513491505806),
    (0.9301574913557082, 0.054755896574351995, 0.0),
    (0.9739065285171717, 0.032558162307964725, 0.06667134430868814),
    (0.9956571630258081, 0.011694638867371874, 0.0),
];
const KRONROD_CENTRE: f64 = 0.1494455540029169;

const TOLERANCE: f64 = 1e-13;
const MOST_SPLITS: usize = 300;

/// ∫f by the 8-point Gauss rule, for a function that is close to a polynomial there.
pub fn gauss(mut f: impl FnMut(f64) -> f64, low: f64, high: f64) -> f64 {
    let (middle, half) = (0.5 * (low + high), 0.5 * (high - low));
    half * GAUSS_NODES.iter().zip(GAUSS_WEIGHTS).map(|(node, weight)| weight * f(middle + half * node)).sum::<f64>()
}

struct Piece {
    low: f64,
    high: f64,
    value: f64,
    error: f64,
}

/// A range of distances this wide is integrated in their logarithm, where a power law is smooth.
fn is_wide(low: f64, high: f64) -> bool {
    low > 0.0 && high > 4.0 * low
}

fn kronrod(f: &mut dyn FnMut(f64) -> f64, low: f64, high: f64) -> Piece {
    let wide = is_wide(low, high);
    let half = 0.5 * if wide { high.ln() - low.ln() } else { high - low };
    let middle = if wide { low.sqrt() * high.sqrt() } else { low + half };
    let mut at = |node: f64| {
        if wide {
            let x = middle * (half * node).exp();
            x * f(x)
        } else {
            f(middle + half * node)
        }
    };
    let centre = KRONROD_CENTRE * at(0.0);
    let (mut fine, mut coarse, mut size) = (centre, 0.0, centre.abs());
    for (node, weight, gauss_weight) in KRONROD {
        let (left, right) = (at(-node), at(node));
        fine += weight * (left + right);
        coarse += gauss_weight * (left + right);
        size += weight * (left.abs() + right.abs());
    }
    // The difference is the error of the coarse rule. The fine rule has half as many digits again.
    let gap = (fine - coarse).abs();
    let error = if gap > 0.0 { gap * (1e4 * gap / size).sqrt().min(1.0) } else { 0.0 };
    Piece { low, high, value: half * fine, error: half * error }
}

/// ∫f from the first of the ascending `breaks` to the last, adaptively, to about 1e-13 relative.
/// Breaks belong wherever f changes fast. A singularity belongs at 0.
pub fn integrate(mut f: impl FnMut(f64) -> f64, breaks: &[f64]) -> f64 {
    let spans = breaks.windows(2).filter(|span| span[0] < span[1]);
    let mut pieces: Vec<Piece> = spans.map(|span| kronrod(&mut f, span[0], span[1])).collect();
    for splits in 0..MOST_SPLITS {
        let size: f64 = pieces.iter().map(|piece| piece.value.abs()).sum();
        let Some(worst) = pieces.iter_mut().max_by(|a, b| a.error.total_cmp(&b.error)) else { break };
        if worst.error <= TOLERANCE * size || !size.is_finite() || (splits > 30 && interrupted()) {
            break;
        }
        let (low, high) = (worst.low, worst.high);
        let cut = match low {
            0.0 => high / 1024.0,
            _ if is_wide(low, high) => low.sqrt() * high.sqrt(),
            _ => 0.5 * (low + high),
        };
        *worst = kronrod(&mut f, low, cut);
        pieces.push(kronrod(&mut f, cut, high));
    }
    pieces.iter().fold(0.0, |sum, piece| sum + piece.value)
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
    fn gauss_is_exact_to_degree_15() {
        assert!((gauss(|x| x.powi(15), 0.0, 2.0) / 4096.0 - 1.0).abs() < 1e-14);
    }
}
