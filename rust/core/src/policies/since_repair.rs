//! Replace once the unit has run an interval since its last repair (Block, Langberg and Savits).

use rand::RngExt;

use super::Cycle;
use super::counted::ladder;
use super::interval::{IntervalPolicy, continuous, wearing_for_ever};
use super::search::Search;
use super::simulation::next_failure;
use super::sums::{TAIL_CUTOFF, mean_uptime, priced};
use crate::laws::{Law, Random};
use crate::{Outcome, arguments};

const ACCURACY: f64 = 1e-7;
const MOST_CELLS: usize = 1 << 21;

arguments! {
    pub struct ReplacementSinceRepair {
        life: Law,
        preventive_cost: f64,
        failure_cost: f64,
        repair_cost: f64,
        major_fraction: f64,
    }
}

impl ReplacementSinceRepair {
    fn priced(&self, failures: f64, length: f64) -> Cycle {
        let (major, minor) = (self.major_fraction * failures, (1.0 - self.major_fraction) * failures);
        Cycle {
            cost: self.preventive_cost * (1.0 - major) + self.failure_cost * major + self.repair_cost * minor,
            length,
        }
    }

    /// The failures and the length of a cycle after its first interval, with this many cells in each later one.
    ///
    /// Let C(t) be the chance of a failure so far whose repair has held since, were nothing ever planned after it. The
    /// survival is q·[C(t) − C(t − T)·R(t)/R(t − T)], and is taken as linear in the cumulative hazard within a cell.
    fn later(&self, interval: f64, cells: usize) -> Option<[f64; 2]> {
        let minor = 1.0 - self.major_fraction;
        // Cells crowd at the start of an interval, which inherits the way that the law leaves 0.
        let places: Vec<f64> = (0..=cells).map(|cell| (cell as f64 / cells as f64).powi(3) * interval).collect();
        let first = |level: f64| (-self.major_fraction * level).exp() * -(-minor * level).exp_m1() / minor;
        let mut past: Vec<(f64, f64)> =
            places.iter().map(|&age| self.life.cumulative_hazard(age)).map(|level| (level, first(level))).collect();
        let mut sums = [0.0; 2];
        for period in 1..MOST_CELLS / cells {
            let (mut level, mut held) = past[cells];
            let mut survival = minor * (held - past[0].1 * (past[0].0 - level).exp());
            if survival * (1.0 + level + period as f64) < 1e-13 {
                return Some(sums);
            }
            past[0] = (level, held);
            for cell in 1..=cells {
                let next = self.life.cumulative_hazard(period as f64 * interval + places[cell]);
                let rise = next - level;
                let gained = -(-rise).exp_m1();
                let near = if rise < 1e-4 { rise * (0.5 - rise / 6.0) } else { 1.0 - gained / rise };
                let known = held * (1.0 - gained) + survival * (gained - near);
                let expired = past[cell].1 * (past[cell].0 - next).exp();
                let onward = minor * (known - expired) / (1.0 - minor * near);
                let mean = 0.5 * (survival + onward);
                sums = [sums[0] + mean * rise, sums[1] + mean * (places[cell] - places[cell - 1])];
                (level, held, survival) = (next, known + near * onward, onward);
                past[cell] = (level, held);
            }
        }
        None
    }
}

impl IntervalPolicy for ReplacementSinceRepair {
    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: wearing_for_ever(continuous(arguments.life)?)?, ..arguments })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        let (major, level) = (self.major_fraction, self.life.cumulative_hazard(interval));
        let first = [-(-major * level).exp_m1() / major, mean_uptime(&self.life, major, 0.0, interval)];
        let with = |later: [f64; 2]| self.priced(first[0] + later[0], first[1] + later[1]);
        if major == 1.0 || interval == 0.0 || priced(major, level) > TAIL_CUTOFF {
            return Ok(with([0.0; 2]));
        }
        // Richardson's extrapolation, on ever finer cells.
        let fault =
            "the cost of this interval could not be found accurately. Give a smoother law, or a longer interval";
        let (mut coarse, mut last) = (self.later(interval, 16).ok_or(fault)?, f64::NAN);
        for cells in (5..=14).map(|power| 1 << power) {
            let fine = self.later(interval, cells).ok_or(fault)?;
            let cycle = with([0, 1].map(|k| fine[k] + (fine[k] - coarse[k]) / 3.0));
            if (cycle.rate() / last - 1.0).abs() < ACCURACY {
                return Ok(cycle);
            }
            (coarse, last) = (fine, cycle.rate());
        }
        Err(fault)
    }

    fn baseline_rate(&self) -> f64 {
        self.cycle(f64::INFINITY).map_or(f64::NAN, Cycle::rate)
    }

    fn local_minima(&self, search: &mut Search) {
        let age = |level: f64| self.life.inverse_cumulative_hazard(level);
        search.scan(ladder(&self.life, age(0.01), age(15.0)));
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let (mut age, mut cost) = (0.0, 0.0);
        loop {
            let next = next_failure(&*self.life, age, 1.0, random);
            if next >= age + interval {
                return Cycle { cost: cost + self.preventive_cost, length: age + interval };
            } else if random.random::<f64>() < self.major_fraction {
                return Cycle { cost: cost + self.failure_cost, length: next };
            }
            (age, cost) = (next, cost + self.repair_cost);
        }
    }

    fn events(&self, _interval: f64) -> f64 {
        1.0 / self.major_fraction
    }
}
