//! Distributions on the whole numbers, and those of their sums.

use realfft::RealFftPlanner;

/// Probabilities this far below the largest are dropped from the ends. An FFT cannot tell them from 0.
const NEGLIGIBLE: f64 = 1e-15;

/// `pmf[i]` is the probability of `first + i`.
#[derive(Clone, Debug)]
pub struct Lattice {
    pub first: usize,
    pub pmf: Vec<f64>,
}

impl Lattice {
    pub fn certain(value: usize) -> Self {
        Self { first: value, pmf: vec![1.0] }
    }

    /// The distribution of the sum of two independent values.
    pub fn plus(&self, other: &Self) -> Self {
        let pmf = convolve(&self.pmf, &other.pmf);
        let floor = NEGLIGIBLE * pmf.iter().fold(0.0, |most: f64, &p| most.max(p));
        let start = pmf.iter().position(|&p| p > floor).unwrap_or(0);
        let end = pmf.iter().rposition(|&p| p > floor).map_or(0, |last| last + 1);
        Self { first: self.first + other.first + start, pmf: pmf[start..end].iter().map(|p| p.max(0.0)).collect() }
    }

    /// The distribution of the sum of `count` independent values.
    pub fn times(&self, count: usize) -> Self {
        match count {
            0 => Self::certain(0),
            1 => self.clone(),
            _ => {
                let half = self.times(count / 2);
                if count.is_multiple_of(2) { half.plus(&half) } else { half.plus(&half).plus(self) }
            }
        }
    }

    /// The distribution of the sum of all, added in pairs so that most convolutions are short.
    pub fn sum(terms: &[Self]) -> Self {
        match terms {
            [] => Self::certain(0),
            [only] => only.clone(),
            _ => Self::sum(&terms[..terms.len() / 2]).plus(&Self::sum(&terms[terms.len() / 2..])),
        }
    }

    pub fn mean(&self) -> f64 {
        self.first as f64 + self.pmf.iter().zip(0..).map(|(p, index)| p * f64::from(index)).sum::<f64>()
    }

    pub fn probability(&self, value: usize) -> f64 {
        value.checked_sub(self.first).and_then(|index| self.pmf.get(index)).copied().unwrap_or(0.0)
    }

    pub fn at_most(&self, value: usize) -> f64 {
        self.pmf.iter().take(value.saturating_add(1).saturating_sub(self.first)).fold(0.0, |sum, p| sum + p).min(1.0)
    }
}

fn convolve(first: &[f64], second: &[f64]) -> Vec<f64> {
    let (short, long) = if first.len() < second.len() { (first, second) } else { (second, first) };
    let length = (short.len() + long.len()).saturating_sub(1);
    if short.len() <= 256 {
        let mut sums = vec![0.0; length];
        for (shift, factor) in short.iter().enumerate() {
            sums[shift..].iter_mut().zip(long).for_each(|(sum, value)| *sum += factor * value);
        }
        return sums;
    }
    let size = length.next_power_of_two();
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let spectrum = |values: &[f64]| {
        let (mut padded, mut spectrum) = (values.to_vec(), forward.make_output_vec());
        padded.resize(size, 0.0);
        forward.process(&mut padded, &mut spectrum).expect("the lengths are the planned ones");
        spectrum
    };
    let mut product: Vec<_> = spectrum(short).iter().zip(spectrum(long)).map(|(a, b)| a * b / size as f64).collect();
    let mut sums = inverse.make_output_vec();
    inverse.process(&mut product, &mut sums).expect("the spectrum is that of real values");
    sums.truncate(length);
    sums
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, DiscreteCDF};

    use super::*;

    #[test]
    fn many_coins_give_the_binomial_law() {
        let heads = Lattice { first: 0, pmf: vec![0.7, 0.3] }.times(100_001);
        let expected = Binomial::new(0.3, 100_001).unwrap().cdf(30_100);
        assert!((heads.at_most(30_100) - expected).abs() < 1e-9);
    }
}
