//! A curve for each history, by local straight lines.

use super::Readings;
use crate::work::interrupted;

/// The line through the `width` readings around each one: its value there, its slope, and that reading's leverage.
fn local_lines(time: &[f64], value: &[f64], width: usize) -> impl Iterator<Item = [f64; 3]> {
    let (size, width, origin) = (time.len(), width.min(time.len()), time[time.len() / 2]);
    let mut sums = vec![[0.0; 4]; size + 1];
    for (row, (t, y)) in time.iter().map(|t| t - origin).zip(value).enumerate() {
        sums[row + 1] = crate::fitting::sums::add(sums[row], [t, t * t, *y, t * y]);
    }
    (0..size).map(move |row| {
        let first = row.saturating_sub(width / 2).min(size - width);
        let [t, tt, y, ty] = std::array::from_fn(|i| (sums[first + width][i] - sums[first][i]) / width as f64);
        let (spread, distance) = ((tt - t * t).max(1e-13), time[row] - origin - t);
        let slope = (ty - t * y) / spread;
        [y + slope * distance, slope, (1.0 + distance * distance / spread) / width as f64]
    })
}

/// Fills in the smoothed readings, and the slope at which each history goes on beyond its last.
/// The window is the one that best predicts a reading that is left out.
pub fn smooth(readings: &Readings, smoothed: &mut [f64], slopes: &mut [f64]) {
    let lines =
        |rows: std::ops::Range<usize>, width| local_lines(&readings.time[rows.clone()], &readings.value[rows], width);
    let longest = readings.units().map(|rows| rows.len()).max().unwrap_or(0);
    let error = |width: usize| -> f64 {
        let of_unit = |rows: std::ops::Range<usize>| -> f64 {
            let misses = lines(rows.clone(), width).zip(&readings.value[rows]);
            misses.map(|([fitted, _, leverage], value)| ((value - fitted) / (1.0 - leverage).max(1e-3)).powi(2)).sum()
        };
        readings.units().filter(|rows| rows.len() > 2).map(of_unit).sum()
    };
    let widths = std::iter::successors(Some(3), |&width| (width < longest && !interrupted()).then_some(2 * width - 1));
    let errors = widths.map(|width| (width, error(width)));
    let width = errors.min_by(|first, second| first.1.total_cmp(&second.1)).map_or(3, |best| best.0);
    for (rows, slope) in readings.units().zip(slopes) {
        smoothed[rows.clone()].iter_mut().zip(lines(rows.clone(), width)).for_each(|(value, line)| *value = line[0]);
        // If the narrowest window is best, the noise is less than the bend that any line would cut off.
        if width == 3 {
            smoothed[rows.clone()].copy_from_slice(&readings.value[rows.clone()]);
        }
        // A slope is carried far, so it takes at least a third of the history.
        *slope = lines(rows.clone(), width.max(rows.len() / 3)).last().map_or(0.0, |line| line[1]);
    }
}
