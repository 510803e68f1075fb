//! Simulates a fleet forward from its present ages, many times, and adds up each period of each run.

mod socket;

use rand::{RngExt, SeedableRng};

pub use socket::{Socket, SocketArguments};

use crate::laws::Random;
use crate::work::{for_each, interrupted};

/// Failures, planned replacements, spares and spending, in that order.
pub type Tally = [f64; 4];

/// The runs are cut into at most this many batches, each with a random stream of its own, so that the result
/// does not depend on the threads.
const BATCHES: usize = 256;
const LEAST_BATCH: usize = 10;
const EVENTS_BETWEEN_CHECKS: usize = 1 << 16;

/// Equal periods from now on. An event at the end of a period belongs to it.
#[derive(Clone, Copy)]
pub struct Calendar {
    pub period: f64,
    pub periods: usize,
}

impl Calendar {
    /// Rounding must not move a planned replacement from the end of one period into the next.
    pub const ALLOWANCE: f64 = 1.0 + 1e-11;

    fn horizon(self) -> f64 {
        self.period * self.periods as f64 * Self::ALLOWANCE
    }
}

/// Fills in a tally for each period of each run.
pub fn simulate(sockets: &[Socket], calendar: Calendar, seed: u64, tallies: &mut [Tally]) {
    let batch = (tallies.len() / calendar.periods).div_ceil(BATCHES).max(LEAST_BATCH);
    let (horizon, per_time) = (calendar.horizon(), 1.0 / (calendar.period * Calendar::ALLOWANCE));
    let stream = Random::seed_from_u64(seed).random::<u64>();
    for_each(tallies.chunks_mut(batch * calendar.periods).enumerate(), |(index, runs)| {
        let (mut random, mut events) = (Random::seed_from_u64(stream.wrapping_add(index as u64)), 0);
        runs.fill([0.0; 4]);
        for socket in sockets {
            for run in runs.chunks_mut(calendar.periods) {
                for _ in 0..socket.units {
                    socket.simulate(horizon, &mut random, |time, event| {
                        let tally = &mut run[((time * per_time) as usize).min(calendar.periods - 1)];
                        tally.iter_mut().zip(event).for_each(|(sum, more)| *sum += more);
                        events += 1;
                    });
                    events += 1;
                    if events >= EVENTS_BETWEEN_CHECKS {
                        if interrupted() {
                            return;
                        }
                        events = 0;
                    }
                }
            }
        }
    });
}
