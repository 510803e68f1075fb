use super::Life;

/// A life table. A failure in period k happens at its end, at age k·step.
#[derive(Debug)]
pub struct Discrete {
    pub step: f64,
    /// The probability of failing in each period, from the first to the last that has any.
    pub pmf: Vec<f64>,
    /// Each of these has an entry for every whole number of periods, from 0 on.
    survival: Vec<f64>,
    failed: Vec<f64>,
    uptime: Vec<f64>,
}

fn running_sums(terms: impl Iterator<Item = f64>) -> Vec<f64> {
    let sums = terms.scan(0.0, |sum, term| {
        *sum += term;
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

impl Discrete {
    pub fn new(pmf: &[f64], step: f64) -> Self {
        let pmf = pmf[..pmf.iter().rposition(|&p| p > 0.0).map_or(0, |last| last + 1)].to_vec();
        // Each tail is summed from its own end, which keeps small probabilities precise.
        let mut survival = running_sums(pmf.iter().rev().copied());
        survival.reverse();
        let mut failed = running_sums(pmf.iter().copied());
        (survival[0], failed[pmf.len()]) = (1.0, 1.0);
        let uptime = running_sums(survival[..pmf.len()].iter().copied());
        Self { step, pmf, survival, failed, uptime }
    }

    /// The whole periods in a time. Rounding must not put 3 × 0.1 before the end of the third period.
    pub fn periods(&self, t: f64) -> f64 {
        (t / self.step * (1.0 + 1e-12)).floor()
    }

    fn row(&self, t: f64) -> usize {
        (self.periods(t) as usize).min(self.pmf.len())
    }

    /// The probability of outliving each whole number of periods, from 0 on.
    pub fn survival(&self) -> &[f64] {
        &self.survival
    }

    /// The period that holds age t, counted from 0.
    fn period_of(&self, t: f64) -> usize {
        ((t / self.step * (1.0 - 1e-12)).ceil() as usize).saturating_sub(1)
    }
}

impl Life for Discrete {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        let failed = self.cdf(t);
        if failed < 0.5 { -(-failed).ln_1p() } else { -self.sf(t).ln() }
    }

    /// The probability of failing in the period that holds t, given survival to its start, per unit of time.
    fn hazard(&self, t: f64) -> f64 {
        let period = self.period_of(t);
        self.pmf.get(period).map_or(1.0, |failing| failing / self.survival[period]) / self.step
    }

    fn pdf(&self, t: f64) -> f64 {
        self.pmf.get(self.period_of(t)).map_or(0.0, |failing| failing / self.step)
    }

    fn ln_pdf(&self, t: f64) -> f64 {
        self.pdf(t).ln()
    }

    fn sf(&self, t: f64) -> f64 {
        self.survival[self.row(t)]
    }

    fn cdf(&self, t: f64) -> f64 {
        self.failed[self.row(t)]
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        // The allowance keeps a quantile that falls exactly on a step of the table on that step.
        let level = cumulative_hazard * (1.0 - 1e-12);
        let periods = if level < 0.5 {
            let wanted = -(-level).exp_m1();
            self.failed.partition_point(|&failed| failed < wanted || failed == 0.0)
        } else {
            let wanted = (-level).exp();
            self.survival.partition_point(|&survival| survival > wanted)
        };
        periods as f64 * self.step
    }

    fn start(&self) -> f64 {
        self.inverse_cumulative_hazard(0.0)
    }

    fn end(&self) -> f64 {
        self.pmf.len() as f64 * self.step
    }

    fn kinks(&self) -> Vec<f64> {
        (1..self.pmf.len()).map(|period| period as f64 * self.step).collect()
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        let row = self.row(t);
        self.uptime[row] * self.step + (t.min(self.end()) - row as f64 * self.step) * self.survival[row]
    }

    fn mean(&self) -> f64 {
        self.uptime[self.pmf.len()] * self.step
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        let row = self.row(t);
        if row == self.pmf.len() {
            return 0.0;
        }
        self.survival[row..].iter().sum::<f64>() / self.survival[row] * self.step - (t - row as f64 * self.step)
    }

    fn variance(&self) -> f64 {
        let mean = self.mean();
        self.pmf.iter().zip(1..).map(|(p, period)| p * (f64::from(period) * self.step - mean).powi(2)).sum()
    }
}
