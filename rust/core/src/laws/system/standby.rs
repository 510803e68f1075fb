//! A spare that takes over when the main part fails, if it has not failed while it waited.

use rand::RngExt;
use rand_distr::Exp1;

use super::whole::Exact;
use crate::laws::{Law, Random, Weibull};
use crate::numerics::quadrature::integrate;
use crate::numerics::solve::minimum;

/// The cumulative hazards of a part at which an integral is cut.
const LEVELS: [f64; 7] = [1e-12, 1e-4, 0.1, 3.0, 36.0, 200.0, 750.0];

/// A law whose ages count from its start, so that a density which is infinite there can be followed.
struct Part {
    law: Law,
    /// The start as `law` has it.
    origin: f64,
    start: f64,
    breaks: Vec<f64>,
}

impl Part {
    fn new(law: Law) -> Self {
        let start = law.start();
        let law = if let Law::Weibull(law) = law { Law::Weibull(Weibull { location: 0.0, ..law }) } else { law };
        let origin = law.start();
        let ages =
            LEVELS.iter().map(|&level| law.inverse_cumulative_hazard(level)).chain(law.kinks()).chain([law.end()]);
        Self { breaks: ages.map(|age| age - origin).collect(), law, origin, start }
    }

    fn cumulative_hazard(&self, distance: f64) -> f64 {
        self.law.cumulative_hazard(self.origin + distance.max(0.0))
    }

    fn age(&self, own_age: f64) -> f64 {
        own_age - self.origin + self.start
    }

    fn corners(&self) -> Vec<f64> {
        self.law.kinks().into_iter().chain([self.origin, self.law.end()]).map(|age| self.age(age)).collect()
    }
}

pub struct Standby {
    main: Part,
    spare: Part,
    dormant_rate: f64,
    typical_age: f64,
}

impl Standby {
    pub fn new(main: Law, spare: Law, dormant_rate: f64) -> Self {
        let first = main.inverse_cumulative_hazard(0.7);
        let typical_age = first + (-dormant_rate * first).exp() * spare.inverse_cumulative_hazard(0.7);
        Self { main: Part::new(main), spare: Part::new(spare), dormant_rate, typical_age }
    }

    /// The spare's cumulative hazard, if it waited until the main part's `distance` and has reached its own `served`.
    fn spare_cumulative_hazard(&self, distance: f64, uptime: f64) -> f64 {
        self.dormant_rate * (self.main.start + distance) + self.spare.cumulative_hazard(uptime)
    }

    /// The integral over the main part's failures up to age t, of a function of ln f and of the spare's cumulative hazard.
    /// `peaks` are further breaks, as distances of the main part and of the spare.
    fn over_failures(&self, t: f64, peaks: [&[f64]; 2], f: impl Fn(f64, f64) -> f64) -> f64 {
        let slack = t - (self.main.start + self.spare.start);
        let at = |distance: f64, uptime: f64| match self.main.law.ln_pdf(self.main.origin + distance) {
            ln_density if ln_density.is_finite() => f(ln_density, self.spare_cumulative_hazard(distance, uptime)),
            _ => 0.0,
        };
        let breaks = |own: &Part, other: &Part, peak: &[f64], low: f64, high: f64| {
            let mirrored = other.breaks.iter().map(|distance| slack - distance);
            let inner = own.breaks.iter().chain(peak).copied().chain(mirrored).filter(|&x| low < x && x < high);
            let mut breaks: Vec<f64> = inner.chain([low, high]).collect();
            breaks.sort_by(f64::total_cmp);
            breaks
        };
        let mut total = 0.0;
        if self.spare.start > 0.0 {
            let late = breaks(&self.main, &self.spare, &[], slack.max(0.0), t - self.main.start);
            total += integrate(|distance| at(distance, 0.0), &late);
        }
        if slack > 0.0 {
            // Each half counts from its own end, where one of the two laws may be singular.
            total += integrate(|x| at(x, slack - x), &breaks(&self.main, &self.spare, peaks[0], 0.0, 0.5 * slack));
            total += integrate(|x| at(slack - x, x), &breaks(&self.spare, &self.main, peaks[1], 0.0, 0.5 * slack));
        }
        total
    }

    fn failed(&self, t: f64) -> f64 {
        self.over_failures(t, [&[], &[]], |ln_density, cumulative_hazard| {
            -(-cumulative_hazard).exp_m1() * ln_density.exp()
        })
    }

    /// −ln R. Far in the tail, the integrand is a narrow peak that would underflow, so it is found and scaled.
    fn late_cumulative_hazard(&self, t: f64) -> f64 {
        let alone = self.main.cumulative_hazard(t - self.main.start);
        let survival = |least: f64, peaks: [&[f64]; 2]| {
            (least - alone).exp()
                + self.over_failures(t, peaks, |ln_f, cumulative_hazard| (least + ln_f - cumulative_hazard).exp())
        };
        let slack = (t - (self.main.start + self.spare.start)).max(0.0);
        let both = |distance: f64, uptime: f64| {
            self.main.cumulative_hazard(distance) + self.spare_cumulative_hazard(distance, uptime)
        };
        let (first, second) = (lowest(|x| both(x, slack - x), slack), lowest(|x| both(slack - x, x), slack));
        // Near the end of two bounded lives, only a narrow range of splits is possible.
        let spans = [&self.main, &self.spare].map(|part| part.law.end() - part.origin);
        let even = (0.5 * (slack + spans[0] - spans[1])).max(0.0).min(slack);
        match alone.min(first.1).min(second.1).min(both(even, slack - even)) {
            ..100.0 => -survival(0.0, [&[], &[]]).ln(),
            least @ ..1e9 => least - survival(least, [&around(first.0), &around(second.0)]).ln(),
            least => least,
        }
    }
}

/// The lowest point of a function between 0 and half of `slack`.
fn lowest(f: impl Fn(f64) -> f64, slack: f64) -> (f64, f64) {
    let points = (0..16).map(|step| 0.5 * slack * 0.25f64.powi(step)).chain([0.0]).map(|x| (x, f(x)));
    match points.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default() {
        (x, value) if x > 0.0 && value > 100.0 => {
            minimum(|x| f(x).min(f64::MAX), 0.25 * x, (x, value), (4.0 * x).min(slack))
        }
        point => point,
    }
}

fn around(peak: f64) -> [f64; 8] {
    [0.7, 0.96, 0.995, 0.9995, 1.0005, 1.005, 1.04, 1.4].map(|factor| factor * peak)
}

impl Exact for Standby {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        let early = |failed: f64| -(-failed).ln_1p();
        if t < self.typical_age {
            let failed = self.failed(t);
            if failed < 0.9 { early(failed) } else { self.late_cumulative_hazard(t) }
        } else {
            let cumulative_hazard = self.late_cumulative_hazard(t);
            if cumulative_hazard > 0.1 { cumulative_hazard } else { early(self.failed(t)) }
        }
    }

    fn last_hazard(&self) -> f64 {
        self.main.law.hazard(f64::INFINITY).min(self.spare.law.hazard(f64::INFINITY))
    }

    fn start(&self) -> f64 {
        self.main.start + if self.dormant_rate > 0.0 { 0.0 } else { self.spare.start }
    }

    fn end(&self) -> f64 {
        self.main.age(self.main.law.end()) + self.spare.age(self.spare.law.end())
    }

    fn corners(&self) -> Vec<f64> {
        let mut delays = self.spare.corners();
        delays.extend((self.dormant_rate > 0.0).then_some(0.0));
        self.main.corners().into_iter().flat_map(|age| delays.iter().map(move |delay| age + delay)).collect()
    }

    fn is_rough(&self) -> bool {
        matches!(self.main.law, Law::Other(_)) || matches!(self.spare.law, Law::Other(_))
    }

    fn rough_age(&self, _: f64) -> f64 {
        self.typical_age
    }

    fn sample(&self, random: &mut Random) -> Option<f64> {
        let first = self.main.age(self.main.law.sample(random));
        let has_lasted = random.sample::<f64, _>(Exp1) >= self.dormant_rate * first;
        Some(first + if has_lasted { self.spare.age(self.spare.law.sample(random)) } else { 0.0 })
    }
}
