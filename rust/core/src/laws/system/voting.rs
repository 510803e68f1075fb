//! At least k of n parts must work. Series and parallel are its two ends.

use std::ops::{Add, Mul};

use super::{Odds, Structure, Weight};

pub struct Voting {
    pub needed: usize,
    pub parts: usize,
}

impl Voting {
    /// The number of failures that stops the system.
    fn fatal(&self) -> usize {
        self.parts - self.needed + 1
    }

    /// Counts the failed parts or the working ones, whichever decides sooner. No term is negative.
    #[inline(always)]
    pub(super) fn count<W: Copy + Add<Output = W> + Mul<Output = W>, const DENSITY: bool>(
        &self,
        parts: &[Odds<W>],
        zero: W,
        one: W,
    ) -> Odds<W> {
        let (counts_failures, enough) = (self.fatal() <= self.needed, self.fatal().min(self.needed));
        let mut reached = zero;
        // For each count: its probability, and the sum over the parts of their density times that count in the others.
        let (mut few, mut many) = ([(reached, reached); 4], Vec::new());
        let counts = few.get_mut(..enough).unwrap_or_else(|| {
            many.resize(enough, (reached, reached));
            &mut many
        });
        counts[0].0 = one;
        for (seen, part) in parts.iter().enumerate() {
            let (hit, miss) = if counts_failures { (part.failed, part.working) } else { (part.working, part.failed) };
            reached = reached + counts[enough - 1].0 * hit;
            let mut below = (zero, zero);
            for count in counts.iter_mut().take(seen + 2) {
                let before = *count;
                count.0 = before.0 * miss + below.0 * hit;
                if DENSITY {
                    count.1 = before.1 * miss + below.1 * hit + before.0 * part.density;
                }
                below = before;
            }
        }
        let short = counts.iter().fold(zero, |sum, count| sum + count.0);
        let (failed, working) = if counts_failures { (reached, short) } else { (short, reached) };
        Odds { failed, working, density: counts[enough - 1].1 }
    }
}

impl Structure for Voting {
    fn odds<W: Weight, const DENSITY: bool>(&self, parts: &[Odds<W>]) -> Odds<W> {
        self.count::<W, DENSITY>(parts, W::of(0.0), W::of(1.0))
    }

    fn life(&self, mut lives: Vec<f64>) -> f64 {
        *lives.select_nth_unstable_by(self.fatal() - 1, f64::total_cmp).1
    }

    fn least_path(&self, mut parts: Vec<(f64, f64)>) -> (f64, f64) {
        parts.sort_by(|a, b| a.0.total_cmp(&b.0));
        parts[..self.needed].iter().fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
    }

    fn needed(&self) -> Option<usize> {
        Some(self.needed)
    }

    fn steps(&self) -> usize {
        self.parts * self.fatal().min(self.needed)
    }
}
