//! A defect appears, and fails after a delay unless an inspection finds it (Christer's delay time, the P–F interval).
//!
//! All that matters of a defect is how far into a period it appears. So both laws are folded onto one period, and
//! each expectation is one integral over that.

use rand::RngExt;

use super::Cycle;
use super::interval::{IntervalPolicy, continuous};
use super::search::Search;
use super::sums::{TAIL_CUTOFF, spread};
use crate::laws::{Law, Random, breaks_between, integrate_along, quantile_grid};
use crate::numerics::lanes::{LANES, Mask, Real, Row};
use crate::numerics::quadrature::pieces;
use crate::{Outcome, arguments, in_lanes};

/// The periods that are summed one by one before a smooth law's rest is taken as an integral.
const FIRST_PERIODS: f64 = 24.0;
const MOST_PERIODS: f64 = 1e5;

arguments! {
    pub struct Arguments {
        defect: Law,
        delay: Law,
        inspection_cost: f64,
        preventive_cost: f64,
        failure_cost: f64,
        detection_probability: f64,
        discount_rate: f64,
    }
}

pub struct DelayTimeInspection {
    given: Arguments,
    /// The defect's quantile grid, whose gaps show where its law is smooth.
    grid: Vec<f64>,
    /// The discounted time before the defect.
    sound_time: f64,
}

/// Σ g(from + (j + θ)·T) over j ≥ 0, for a smooth g, by Euler–Maclaurin's formula in Bernoulli's polynomials.
struct Tail {
    /// ∫g beyond `from`, over T.
    integral: f64,
    /// Tᵏ·g⁽ᵏ⁾(from), for k from 0 to 3.
    derivatives: [f64; 4],
}

impl Tail {
    fn new(g: impl Fn(Row) -> Row, from: f64, period: f64, integral: f64) -> Self {
        let [a, b, c, d, e, ..] = g((Row::counting_from(-2.0) * period) + from).0;
        let (first, second) = ((8.0 * (d - b) - (e - a)) / 12.0, (16.0 * (b + d) - 30.0 * c - (a + e)) / 12.0);
        Self { integral: integral / period, derivatives: [c, first, second, 0.5 * (e - a) - (d - b)] }
    }

    fn at<R: Real>(&self, share: R) -> R {
        let ([value, first, second, third], x) = (self.derivatives, share - 0.5);
        let square = x * x;
        let even = (square - 1.0 / 12.0) * (first / 2.0) + ((square - 0.5) * square + 7.0 / 240.0) * (third / 24.0);
        -(x * value + even + x * (square - 0.25) * (second / 6.0)) + self.integral
    }
}

impl DelayTimeInspection {
    fn fading(&self, ages: Row) -> Row {
        ages * self.given.discount_rate
    }

    fn survival(&self, law: &Law, ages: Row) -> Row {
        let cumulative_hazard = law.cumulative_hazard_along(ages);
        in_lanes!(Row, (-cumulative_hazard - self.fading(ages)).exp())
    }

    fn defect_density(&self, ages: Row) -> Row {
        let (cumulative_hazard, hazard) = self.given.defect.hazards_along(ages);
        in_lanes!(
            Row,
            cumulative_hazard.below(700.0).select(hazard * (-cumulative_hazard - self.fading(ages)).exp(), 0.0)
        )
    }

    /// The discounted time that a law's units live beyond an age.
    fn time_beyond(&self, law: &Law, age: f64) -> f64 {
        match self.given.discount_rate {
            0.0 => law.sf(age) * law.mean_residual_life(age),
            rate => {
                let faded = law.inverse_cumulative_hazard(700.0).min(age + TAIL_CUTOFF / rate);
                integrate_along(&**law, age, faded, |ages| self.survival(law, ages))
            }
        }
    }

    /// The periods in which a defect may appear: the first, the one from which the law is smooth, and if any
    /// defects are left there.
    fn periods(&self, interval: f64) -> (f64, f64, bool) {
        let defect = &self.given.defect;
        let first = (defect.inverse_cumulative_hazard(1e-17) / interval).floor();
        let last = (defect.inverse_cumulative_hazard(TAIL_CUTOFF) / interval).ceil();
        let crowded = self.grid.windows(2).rfind(|pair| pair[1] - pair[0] < interval).map_or(0.0, |pair| pair[1]);
        let corners = defect.kinks().into_iter().chain([defect.end()]).filter(|corner| corner.is_finite());
        let smooth = (corners.fold(crowded, f64::max) / interval + 8.0).ceil().max(first + FIRST_PERIODS);
        (first, smooth.min(last), smooth < last)
    }

    /// The places in a period at which the integrands change fast.
    fn breaks(&self, interval: f64) -> Vec<f64> {
        let sharp = |law: &Law| {
            let ages = breaks_between(&**law, 0.0, law.inverse_cumulative_hazard(TAIL_CUTOFF));
            let crowded = ages.windows(2).filter(|pair| pair[0] > 0.0 && pair[1] - pair[0] < 0.25 * interval);
            let corners = law.kinks().into_iter().chain([law.start(), law.end()]);
            crowded.flatten().copied().chain(corners).map(|age| age % interval).collect::<Vec<_>>()
        };
        let mut breaks = sharp(&self.given.defect);
        breaks.extend(sharp(&self.given.delay).into_iter().map(|delay| interval - delay));
        breaks.retain(|&place| place > 0.0 && place < interval);
        breaks.extend([0.0, interval]);
        breaks.sort_by(f64::total_cmp);
        breaks
    }

    /// The discounted inspections that find no defect because there is none.
    fn sound_inspections(&self, interval: f64, (first, end, _): (f64, f64, bool)) -> f64 {
        let fading = self.given.discount_rate * interval;
        let certain = if fading > 0.0 { -(-fading * first).exp_m1() / fading.exp_m1() } else { first };
        (0..(end - first) as usize).step_by(LANES).fold(certain, |sum, done| {
            let numbers = Row::counting_from(first + 1.0 + done as f64);
            sum + numbers.above(end).select(0.0, self.survival(&self.given.defect, numbers * interval)).sum()
        })
    }
}

impl IntervalPolicy for DelayTimeInspection {
    type Arguments = Arguments;

    fn new(given: Arguments) -> Outcome<Self> {
        let given = Arguments { defect: continuous(given.defect)?, delay: continuous(given.delay)?, ..given };
        if !(given.defect.mean() + given.delay.mean()).is_finite() {
            return Err("the time to a defect and its delay both need a finite mean");
        }
        let mut policy = Self { grid: quantile_grid(&*given.defect, TAIL_CUTOFF), given, sound_time: 0.0 };
        policy.sound_time = policy.time_beyond(&policy.given.defect, 0.0);
        Ok(policy)
    }

    fn law(&self) -> &Law {
        &self.given.defect
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        let Arguments { defect, delay, detection_probability: finds, discount_rate: rate, .. } = &self.given;
        let priced = |inspections: f64, found: f64, length: f64| {
            let (failed, given) = ((1.0 - rate * length - found).max(0.0), &self.given);
            let cost =
                given.inspection_cost * inspections + given.preventive_cost * found + given.failure_cost * failed;
            Cycle { cost, length }
        };
        let longest_delay = delay.inverse_cumulative_hazard(TAIL_CUTOFF);
        if interval >= defect.inverse_cumulative_hazard(TAIL_CUTOFF) + longest_delay {
            let defective_time = (1.0 - rate * self.sound_time) * self.time_beyond(delay, 0.0);
            return Ok(priced(0.0, 0.0, self.sound_time + defective_time));
        }
        let periods @ (first, end, has_tail) = self.periods(interval);
        if interval == 0.0 {
            return Ok(Cycle::steady(f64::INFINITY));
        } else if end - first > MOST_PERIODS {
            return Err("the interval is too short for this law: over 100,000 inspections would have to be summed");
        }
        let (mut inspections, mut tail) = (self.sound_inspections(interval, periods), None);
        if has_tail {
            let (from, sound) = (end * interval, |ages| self.survival(defect, ages));
            let beyond = self.time_beyond(defect, from);
            inspections += Tail::new(sound, from, interval, beyond).at(1.0);
            let later_defects = sound(Row::of(from)).0[0] - rate * beyond;
            tail = Some(Tail::new(|ages| self.defect_density(ages), from, interval, later_defects));
        }
        let misses = (-TAIL_CUTOFF / (-finds).ln_1p()).min(longest_delay / interval) as usize;
        let integrands = |place: Row| {
            let later = tail.as_ref().map_or(Row::of(0.0), |tail| tail.at(place / interval));
            let appears =
                (first as u64..end as u64).fold(later, |sum, j| sum + self.defect_density(place + j as f64 * interval));
            // The inspections that a defect from this place meets, if it has been missed at each earlier one.
            let meets = (0..=misses).rev().fold(Row::of(0.0), |later, missed| {
                later * (1.0 - finds) + self.survival(delay, -place + (missed + 1) as f64 * interval)
            });
            ([appears * meets, appears, meets], appears)
        };
        let (mut met, mut appeared, mut waited, mut cut_short) = (0.0, 0.0, 0.0, 0.0);
        for piece in pieces(integrands, &self.breaks(interval), [0.0; 3]) {
            cut_short += waited * piece.values[1] + piece.weighted(1, piece.running(2));
            (met, appeared, waited) = (met + piece.values[0], appeared + piece.values[1], waited + piece.values[2]);
        }
        Ok(priced(inspections + met, finds * met, self.sound_time + appeared * waited - finds * cut_short))
    }

    fn baseline_rate(&self) -> f64 {
        self.cycle(f64::INFINITY).map_or(f64::NAN, Cycle::rate)
    }

    fn local_minima(&self, search: &mut Search) {
        let Arguments { defect, delay, inspection_cost, .. } = &self.given;
        let (typical, delayed) = (defect.inverse_cumulative_hazard(0.7), delay.inverse_cumulative_hazard(0.7));
        [0.5 * delayed, delay.start()].into_iter().for_each(|interval| search.candidate(interval));
        // Each stretch of sound time has its inspections, but for the last period's.
        let length = self.cycle(f64::INFINITY).map_or(f64::NAN, |cycle| cycle.length);
        let shortest = self.sound_time / (1.0 + search.least_cost() * length / inspection_cost);
        let longest = defect.inverse_cumulative_hazard(20.0) + delay.inverse_cumulative_hazard(20.0);
        let (defect_spread, delay_spread) = (spread(&**defect), spread(&**delay));
        // The cost swings as the inspections move in and out of step with a narrow law.
        let next = |&t: &f64| {
            let of_defect = if t > 0.5 * defect_spread { defect_spread / typical } else { 1.0 };
            let of_delay = if t > 0.5 * delay_spread && t < 2.0 * delayed { delay_spread / delayed } else { 1.0 };
            Some(t * (1.0 + (0.4 * of_defect.min(of_delay)).clamp(1e-3, 0.3))).filter(|&next| next > t)
        };
        search.scan(std::iter::successors(Some(0.9 * shortest), next).take_while(|&t| t < 1.3 * longest));
    }

    fn reference_scan(&self, search: &mut Search) {
        let mean = self.given.defect.mean() + self.given.delay.mean();
        search.scan((-900..300).map(|step| mean * (0.01 * f64::from(step)).exp()));
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let given = &self.given;
        let appears = given.defect.sample(random);
        let (fails, worth) = (appears + given.delay.sample(random), |age: f64| (-given.discount_rate * age).exp());
        let (mut cost, mut end, mut price) = (0.0, fails, given.failure_cost);
        for age in (1u64..).map(|count| count as f64 * interval).take_while(|&age| age < fails) {
            cost += given.inspection_cost * worth(age);
            if age >= appears && random.random::<f64>() < given.detection_probability {
                (end, price) = (age, given.preventive_cost);
                break;
            }
        }
        let length =
            if given.discount_rate > 0.0 { -(-given.discount_rate * end).exp_m1() / given.discount_rate } else { end };
        Cycle { cost: cost + price * worth(end), length }
    }

    fn events(&self, interval: f64) -> f64 {
        1.0 + (self.given.defect.mean() + self.given.delay.mean()) / interval
    }
}
