//! Simulates many cycles of any policy, and estimates the cost rate as their total cost over their total length.

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;

use super::{Cycle, Decision, Policy};
use crate::Outcome;
use crate::laws::{Life, Random};
use crate::work::{self, interrupted};

/// The cycles are cut into at most this many batches, each with a random stream of its own. So the result
/// depends on the seed alone, and not on which thread simulates which batch.
const BATCHES: u64 = 64;
const LEAST_BATCH: u64 = 4096;
const MOST_EVENTS_IN_A_CYCLE: f64 = 1e6;
const MOST_EVENTS: f64 = 1e11;

/// Means, and sums of centred products, which merge without cancellation.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    mean: Cycle,
    /// cost², cost·length and length².
    products: [f64; 3],
}

impl Moments {
    fn merged(self, other: Self) -> Self {
        let count = self.count + other.count;
        let share = other.count / count;
        let (cost, length) = (other.mean.cost - self.mean.cost, other.mean.length - self.mean.length);
        let between = [cost * cost, cost * length, length * length];
        Self {
            count,
            mean: Cycle { cost: self.mean.cost + share * cost, length: self.mean.length + share * length },
            products: std::array::from_fn(|i| self.products[i] + other.products[i] + between[i] * self.count * share),
        }
    }

    /// The ratio of the means, and its standard error by the delta method.
    fn estimate(self) -> (f64, f64) {
        let (rate, [costs, mixed, lengths]) = (self.mean.rate(), self.products);
        let variance = (costs - 2.0 * rate * mixed + rate * rate * lengths).max(0.0) / (self.count - 1.0);
        (rate, (variance / self.count).sqrt() / self.mean.length)
    }
}

/// The cost rate and its standard error. Each batch makes its own policy.
pub fn estimate<P: Policy>(
    new: impl Fn() -> Outcome<P> + Sync,
    decision: &Decision,
    cycles: u64,
    seed: u64,
) -> Outcome<(f64, f64)> {
    let policy = new()?;
    policy.check(decision)?;
    let events = policy.events(decision);
    if events.is_nan() || events > MOST_EVENTS_IN_A_CYCLE || events * cycles as f64 > MOST_EVENTS {
        return Err("the simulation is too long. The limit is 1e6 events in a cycle and 1e11 in all. \
            Give a shorter, finite interval, or fewer cycles");
    }
    let size = cycles.div_ceil(BATCHES).max(LEAST_BATCH);
    let check_every = (1e4 / events.max(1.0)).max(1.0) as u64;
    let batches = work::map(cycles.div_ceil(size) as usize, |batch| {
        let stream = Random::seed_from_u64(seed).random::<u64>().wrapping_add(batch as u64);
        let (policy, mut random) = (new()?, Random::seed_from_u64(stream));
        let cycles = (0..size.min(cycles - batch as u64 * size)).take_while(|n| n % check_every != 0 || !interrupted());
        let one = |_| Moments { count: 1.0, mean: policy.simulate(decision, &mut random), products: [0.0; 3] };
        Ok(cycles.map(one).fold(Moments::default(), Moments::merged))
    });
    Ok(batches
        .into_iter()
        .try_fold(Moments::default(), |all, batch: Outcome<Moments>| Outcome::Ok(all.merged(batch?)))?
        .estimate())
}

/// The age at the next failure of a unit that is alive at `age`, with its hazard multiplied by `factor`.
pub fn next_failure(law: &dyn Life, age: f64, factor: f64, random: &mut Random) -> f64 {
    law.inverse_cumulative_hazard(law.cumulative_hazard(age) + random.sample::<f64, _>(Exp1) / factor)
}

/// The number of minimally repaired failures between two ages.
pub fn repairs_between(law: &dyn Life, from: f64, to: f64, factor: f64, random: &mut Random) -> f64 {
    let failures = std::iter::successors(Some(from), |&age| Some(next_failure(law, age, factor, random)));
    failures.skip(1).take_while(|&age| age < to).count() as f64
}

/// Whether an event at `time` comes no later than `planned`. On a life table's grid, rounding must not part them.
pub fn by(time: f64, planned: f64) -> bool {
    time <= planned * (1.0 + 1e-12)
}
