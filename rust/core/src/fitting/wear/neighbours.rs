//! The similarity model: the lives of the histories whose curves lie nearest to a unit's readings.

use super::Readings;
use crate::vectorised;

pub struct Library<'a> {
    /// One row for each time of an even grid from 0, and one column for each history.
    pub curves: &'a [f64],
    pub grid_step: f64,
    pub log_lives: &'a [f64],
    /// The rate at which the weight of a reading falls with its age.
    pub forgetting: f64,
    pub neighbours: usize,
}

struct Distances {
    squares: Vec<f64>,
    time: f64,
}

vectorised! {
    fn add_residuals(squares: &mut [f64], kept: f64, rows: &[f64], share: f64, value: f64) {
        let (before, after) = rows.split_at(squares.len());
        for ((square, before), after) in squares.iter_mut().zip(before).zip(after) {
            let residual = before + share * (after - before) - value;
            *square = *square * kept + residual * residual;
        }
    }
}

impl Library<'_> {
    fn read(&self, distances: &mut Distances, time: f64, value: f64) {
        let size = self.log_lives.len();
        let row = ((time / self.grid_step) as usize).min(self.curves.len() / size - 2);
        // A history that is left out has an infinite distance, which must survive any forgetting.
        let kept = (self.forgetting * (distances.time - time)).max(-700.0).exp();
        add_residuals(
            &mut distances.squares,
            kept,
            &self.curves[row * size..][..2 * size],
            time / self.grid_step - row as f64,
            value,
        );
        distances.time = time;
    }

    /// The mean and the deviation of ln(life) among the nearest, and all that are as near as the last of those.
    fn nearest(&self, squares: &[f64]) -> [f64; 2] {
        // The bits of squares are in the same order, and integers are selected faster.
        let mut order: Vec<u64> = squares.iter().map(|square| square.to_bits()).collect();
        let reach = f64::from_bits(*order.select_nth_unstable(self.neighbours - 1).1) * (1.0 + 1e-9) + 1e-20;
        let (mut count, mut sum, mut sum_of_squares) = (0.0, 0.0, 0.0);
        for (&square, log_life) in squares.iter().zip(self.log_lives) {
            let near = f64::from(u8::from(square <= reach));
            (count, sum, sum_of_squares) =
                (count + near, sum + near * log_life, sum_of_squares + near * log_life * log_life);
        }
        [sum / count, ((sum_of_squares - sum * sum / count).max(0.0) / (count - 1.0)).sqrt()]
    }

    /// What the library says after each of the `wanted` rows. `own` is each unit's own column, which is left out.
    pub fn outlooks(&self, readings: &Readings, own: Option<&[isize]>, wanted: &[usize], outlooks: &mut [[f64; 2]]) {
        let start = |unit: usize| {
            let mut squares = vec![0.0; self.log_lives.len()];
            if let Some(column) = own.and_then(|own| usize::try_from(own[unit]).ok()) {
                squares[column] = f64::INFINITY;
            }
            Distances { squares, time: 0.0 }
        };
        let read = |distances: &mut Distances, time, value| self.read(distances, time, value);
        readings.follow((wanted, outlooks), start, read, |distances| self.nearest(&distances.squares));
    }
}
