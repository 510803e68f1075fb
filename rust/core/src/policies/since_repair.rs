//! Replace once the unit has run an interval since its last repair (Block, Langberg and Savits).

use rand::RngExt;

use super::Cycle;
use super::counted::ladder;
use super::interval::{IntervalPolicy, continuous, wearing_for_ever};
use super::search::Search;
use super::simulation::next_failure;
use super::sums::{TAIL_CUTOFF, mean_uptime, priced};
use crate::laws::{Law, Random, Trend};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::quadrature::Piece;
use crate::{Outcome, arguments, in_lanes};

const ACCURACY: f64 = 1e-10;
const MOST_PIECES: usize = 400_000;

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

    /// The failures and the length of a cycle, with each period of one interval cut at these times. Beside them, the
    /// error that each piece brings.
    ///
    /// The survival S falls by major failures, and by the repairs of one interval ago that have held since:
    /// S′(t) = −p·h(t)·S(t) − q·h(t − T)·S(t − T)·R(t)/R(t − T). So each period follows from the one before.
    fn follow(&self, interval: f64, cuts: &[f64]) -> Option<([f64; 2], Vec<f64>)> {
        let (life, major, minor) = (self.life.in_lanes::<Row>(), self.major_fraction, 1.0 - self.major_fraction);
        let is_rising = self.life.trend() == Trend::Rising;
        // For each piece: the cumulative hazard and the density of repairs at its nodes, and its errors.
        let mut past = vec![(Row::of(0.0), Row::of(0.0), [0.0; 2]); cuts.len() - 1];
        let (mut sums, mut alive, mut before) = ([0.0; 2], 1.0, 0.0);
        for period in 0..MOST_PIECES / past.len() {
            let from = period as f64 * interval;
            let (after, mut held) = (self.life.cumulative_hazard(from + interval).min(1e300), 0.0);
            for (span, (levels, repairs, errors)) in cuts.windows(2).zip(&mut past) {
                in_lanes!(Row, {
                    let mut expiring = |times: Row| {
                        let at = life.hazards(times + from);
                        let since = (at.cumulative.min(1e300) - before).max(0.0);
                        ([repairs.weighs((*levels - before - since * minor).exp())], (since, at.hazard))
                    };
                    let expired = Piece::new(&mut expiring, span[0], span[1]);
                    let (since, hazard) = expired.notes;
                    let survival = (Row::of(alive) - expired.running(0)) * (since * -major).exp();
                    let failing = survival.weighs(hazard);
                    (*levels, *repairs) = (since + before, failing * minor);
                    let holding = if after - before < 3.0 { *repairs * (*levels - after).exp() } else { Row::of(0.0) };
                    let own = Piece::new(&mut |_| ([failing, survival, holding], ()), span[0], span[1]);
                    *errors =
                        [errors[0] + own.errors[0] + own.errors[2] + expired.errors[0], errors[1] + own.errors[1]];
                    sums = [sums[0] + own.values[0], sums[1] + own.values[1]];
                    (alive, held) = (alive - expired.values[0], held + own.values[2]);
                });
            }
            // Where most units are replaced within a period, the difference has lost its digits.
            let unfailed = if period == 0 { (-after).exp() } else { 0.0 };
            alive = if after - before < 3.0 { held } else { alive * (major * (before - after)).exp() - unfailed };
            // A unit that fails this often never again runs a whole interval.
            let is_caught = is_rising && after - before > 30.0 - major.ln();
            if is_caught || alive <= 1e-13 * major * sums[0].min(1.0) && period > 0 {
                if is_caught && alive > 1e-16 {
                    let uptime = mean_uptime(&self.life, major, from + interval, f64::INFINITY);
                    sums = [sums[0] + alive / major, sums[1] + alive * uptime];
                }
                return Some((
                    sums,
                    past.iter().map(|(.., errors)| (errors[0] / sums[0]).max(errors[1] / sums[1])).collect(),
                ));
            }
            before = after;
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
        if major == 1.0 || level == 0.0 || priced(major, level) > TAIL_CUTOFF {
            return Ok(self.priced((major * level).decay().1 / major, mean_uptime(&self.life, major, 0.0, interval)));
        }
        // Each period inherits the corners of those before it.
        let corners: Vec<f64> =
            [0.0, self.life.start()].into_iter().chain(self.life.kinks()).map(|age| age % interval).collect();
        let mut cuts = [&corners[..], &[0.03 * interval, 0.3 * interval, interval]].concat();
        for _ in 0..60 {
            cuts.sort_unstable_by(f64::total_cmp);
            cuts.dedup();
            let Some(([failures, length], errors)) = self.follow(interval, &cuts) else { break };
            for (index, _) in errors.iter().enumerate().filter(|(_, error)| **error > ACCURACY) {
                let (low, width) = (cuts[index], cuts[index + 1] - cuts[index]);
                let shares: &[f64] = if low == 0.0 {
                    &[1e-3, 0.03]
                } else if corners.contains(&low) {
                    &[0.03, 0.5]
                } else {
                    &[0.4]
                };
                cuts.extend(shares.iter().map(|share| low + share * width).filter(|_| width > 1e-10 * low));
            }
            if cuts.len() == errors.len() + 1 {
                return Ok(self.priced(failures, length));
            }
        }
        Err("a cycle may last too many intervals to follow. Give another interval, or a greater major_fraction")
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
