//! Learns a [`Path`] by maximum likelihood: EM for the prior and the noise, inside searches for the rest.

use nalgebra::{Matrix2, Vector2};

use super::Readings;
use super::path::{Evidence, Path, straightened};
use crate::numerics::solve::{Point, minimum};
use crate::work::{interrupted, map};

/// Readings without noise are taken to have this much, which keeps the updates well conditioned.
const LEAST_VARIANCE: f64 = 1e-10;
const ROUNDS: usize = 30;
/// So many histories settle the curvature and the wander. All of them go into the prior.
const MOST_SEARCHED: usize = 500;
/// Wander is kept only if it raises the log-likelihood by this much.
const CLEARLY_BETTER: f64 = 3.0;

/// The mean and the covariance of the units' own lines.
fn moments(lines: &[(Vector2<f64>, Matrix2<f64>)]) -> (Vector2<f64>, Matrix2<f64>, Matrix2<f64>) {
    let size = lines.len() as f64;
    let mean = lines.iter().map(|line| line.0).sum::<Vector2<f64>>() / size;
    let scatter: Matrix2<f64> = lines.iter().map(|line| (line.0 - mean) * (line.0 - mean).transpose()).sum();
    (mean, scatter / size, lines.iter().map(|line| line.1).sum::<Matrix2<f64>>() / size)
}

/// From each unit's least-squares line. Python has seen to it that some units have three readings.
fn first_guess(units: &[(Evidence, usize)], curvature: f64, wandering: f64) -> Path {
    let (mut lines, mut squares, mut freedom) = (Vec::new(), 0.0, 0);
    for (evidence, size) in units.iter().filter(|unit| unit.1 >= 3) {
        let Some(inverse) = evidence.information().try_inverse() else { continue };
        let line = inverse * evidence.misfit(&Vector2::zeros()).1;
        (squares, freedom) = (squares + evidence.misfit(&line).0, freedom + size - 2);
        lines.push((line, inverse));
    }
    let variance = (squares / freedom as f64).max(LEAST_VARIANCE);
    let (mean, scatter, inverse) = moments(&lines);
    // EM can never leave a singular covariance, so a little of the scatter stays in every direction.
    let mut parts = (scatter * 0.98 - inverse * variance).symmetric_eigen();
    parts.eigenvalues.apply(|value| *value = value.max(0.0));
    Path { curvature, mean, covariance: parts.recompose() + scatter * 0.02, variance, wandering }
}

/// The best path with this curvature and wander, from every `stride`-th unit, and its log-likelihood.
fn fit(readings: &Readings, stride: usize, curvature: f64, wandering: f64) -> (Path, f64) {
    let (straight, mut log_likelihood, mut units) = (straightened(curvature), 0.0, Vec::new());
    for rows in readings.units().step_by(stride) {
        let mut evidence = Evidence::default();
        for row in rows.clone() {
            let (signal, ln_stretch) = straight(readings.value[row]);
            log_likelihood += ln_stretch - 0.5 * evidence.read(wandering, readings.time[row], signal).ln();
        }
        units.push((evidence, rows.len()));
    }
    let size = units.iter().map(|unit| unit.1).sum::<usize>() as f64;
    let (mut path, mut lines) = (first_guess(&units, curvature, wandering), Vec::new());
    for _ in (0..ROUNDS).take_while(|_| !interrupted()) {
        let mut squares = 0.0;
        lines.clear();
        for (evidence, _) in &units {
            let line = path.posterior(evidence);
            squares += evidence.misfit(&line.mean).0 + evidence.information().dot(&line.covariance);
            lines.push((line.mean, line.covariance));
        }
        let (mean, scatter, doubt) = moments(&lines);
        path = Path { mean, covariance: scatter + doubt, variance: (squares / size).max(LEAST_VARIANCE), ..path };
    }
    for (evidence, _) in &units {
        let line = path.posterior(evidence);
        let (squares, pull) = evidence.misfit(&line.mean);
        log_likelihood -= 0.5 * (line.narrowing.ln() + (squares + pull.dot(&(line.mean - path.mean))) / path.variance);
    }
    (path, log_likelihood - 0.5 * size * path.variance.ln())
}

/// The greatest value of `f` near the best of the ascending points `grid`.
fn greatest(f: impl Fn(f64) -> f64 + Sync, grid: &[f64]) -> Point {
    // Steps finer than this change no prediction, and the rounding ends the search.
    let loss = |x: f64| Some(-f((x * 1e4).round() / 1e4)).filter(|loss| !loss.is_nan()).unwrap_or(f64::INFINITY);
    let losses = map(grid.len(), |index| loss(grid[index]));
    let best = (0..losses.len()).min_by(|&i, &j| losses[i].total_cmp(&losses[j]));
    let Some(best) = best.filter(|_| !interrupted()) else { return (grid[0], f64::NAN) };
    let (x, least) =
        minimum(loss, grid[best.saturating_sub(1)], (grid[best], losses[best]), grid[(best + 1).min(grid.len() - 1)]);
    ((x * 1e4).round() / 1e4, -least)
}

/// Without a known `curvature`, that is learnt too.
pub fn learn(readings: &Readings, curvature: Option<f64>) -> Path {
    const CURVATURES: [f64; 15] = [-12.0, -8.0, -5.0, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0, 5.5, 7.0, 9.0, 12.0];
    const LOG_ODDS: [f64; 9] = [-4.0, -2.0, 0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0];
    let units = readings.units().len();
    let searched = readings.units().step_by(units.div_ceil(MOST_SEARCHED)).filter(|rows| rows.len() >= 3).count();
    let stride = if searched >= MOST_SEARCHED / 10 { units.div_ceil(MOST_SEARCHED) } else { 1 };
    let value = |curvature, wandering| fit(readings, stride, curvature, wandering).1;
    let share = |log_odds: f64| 1.0 / (1.0 + (-log_odds).exp());
    let best_curvature = |wandering| match curvature {
        Some(known) => (known, value(known, wandering)),
        None => greatest(|curvature| value(curvature, wandering), &CURVATURES),
    };
    let steady = best_curvature(0.0);
    let (mut best, mut wandering) = (steady, 0.0);
    for _ in 0..if curvature.is_some() { 1 } else { 3 } {
        wandering = share(greatest(|log_odds| value(best.0, share(log_odds)), &LOG_ODDS).0);
        best = best_curvature(wandering);
    }
    let (curvature, wandering) = if best.1 > steady.1 + CLEARLY_BETTER { (best.0, wandering) } else { (steady.0, 0.0) };
    let path = fit(readings, 1, curvature, wandering).0;
    // The variance of Student's prediction for one more unit: few histories leave the prior itself in doubt.
    Path { covariance: path.covariance * (units + 1) as f64 / (units.max(4) - 3) as f64, ..path }
}
