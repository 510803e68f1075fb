//! Schedules in which one number sets every length: an interval, or a level of hazard or of reliability.

use super::model::{Model, Progress};
use super::stage::Stage;
use crate::laws::{Hazards, Law};
use crate::numerics::lanes::{LANES, Real, Row};
use crate::numerics::newton::{Residual, newton};
use crate::numerics::solve::crossing;
use crate::policies::limits::Limits;
use crate::policies::staged::Staged;
use crate::{in_lanes, reference};

pub struct Periodic<'a>(pub &'a Model);

/// A sum over the stages so far, with its slope and its curvature by ln T.
type Sum = [f64; 3];

/// A cost over a time, each with its slope and its curvature.
#[inline(always)]
fn quotient<R: Real>(cost: [R; 3], time: [R; 3]) -> [R; 3] {
    let (rate, per_time) = (cost[0] / time[0], time[0].recip());
    let slope = (cost[1] - rate * time[1]) * per_time;
    [rate.min(f64::INFINITY), slope, (cost[2] - slope * time[1] * 2.0 - rate * time[2]) * per_time]
}

/// The ages at the start of some stages. `age` is the first, and becomes that after the last.
#[inline(never)]
fn reduced_ages(stages: &[Stage], interval: f64, age: &mut f64) -> Row {
    let mut ages = Row::of(*age);
    for (start, stage) in ages.0.iter_mut().zip(stages) {
        (*start, *age) = (*age, stage.left(*age + interval));
    }
    ages
}

impl Periodic<'_> {
    /// The rates of the cycles that end in a row of stages, and with `SLOPES` their derivatives. `age` is that before
    /// the row, and so are the sums of the cost and the time.
    fn row_of_rates<const SLOPES: bool>(
        &self,
        chunk: usize,
        interval: f64,
        (age, cost, time): &mut (f64, Sum, Sum),
    ) -> [Row; 3] {
        in_lanes!(Row, {
            let (model, first, row) = (self.0, chunk * LANES, self.0.row(chunk));
            let (stages, mut start) =
                (&model.stages[first..model.stages.len().min(first + LANES)], row.carried * interval);
            if model.has_age_reduction {
                start = reduced_ages(stages, interval, age);
            }
            let end = start + interval;
            let passages = row.passages::<SLOPES>(stages, start, end);
            let [onward, last] = row.major_costs.map(|major_cost| passages.repairs + passages.failed * major_cost);
            let (onward, mut costs, mut times) =
                (onward + row.maintenance_cost, [Row::default(); 3], [Row::default(); 3]);
            costs[0] = onward.sums_before(&mut cost[0]) + last + model.replacement_cost;
            times[0] = passages.length.sums_before(&mut time[0]) + passages.length;
            if SLOPES {
                let [of_cost, of_time] = row.growth(&passages, start, end);
                for order in 0..2 {
                    costs[order + 1] = of_cost[order].sums_before(&mut cost[order + 1]) + of_cost[order];
                    times[order + 1] = of_time[order].sums_before(&mut time[order + 1]) + of_time[order];
                }
            }
            if let Some(mode) = &model.unmaintainable {
                let (at, price) = (mode.law.in_lanes().hazards(times[0]), Row::of(mode.repair_cost));
                let slope = price.weighs(times[0] * at.hazard);
                let others = [price.weighs(at.cumulative), slope, slope.weighs(times[0] * at.growth + 1.0)];
                costs = [costs[0] + others[0], costs[1] + others[1], costs[2] + others[2]];
            }
            quotient(costs, times)
        })
    }

    fn by_rows<const SLOPES: bool>(&self, interval: f64) -> impl Iterator<Item = [f64; 3]> {
        let (mut so_far, mut rows) = (Default::default(), [Row::default(); 3]);
        (0..self.0.stages.len()).map(move |index| {
            let lane = index % LANES;
            if lane == 0 {
                rows = self.row_of_rates::<SLOPES>(index / LANES, interval, &mut so_far);
            }
            [rows[0].0[lane], rows[1].0[lane], rows[2].0[lane]]
        })
    }
}

impl Staged for Periodic<'_> {
    fn law(&self) -> &Law {
        &self.0.stages[0].law
    }

    fn rates(&self, interval: f64) -> impl Iterator<Item = f64> {
        let (model, mut cycle, mut rows) = (self.0, Progress::default(), self.by_rows::<false>(interval));
        let fits_rows = model.fits_rows() && interval.is_normal();
        (0..model.stages.len()).map_while(move |_| {
            if fits_rows {
                return rows.next().map(|[rate, ..]| rate);
            }
            cycle = model.advance(&cycle, interval);
            Some(model.closing_rate(&cycle))
        })
    }

    fn curves(&self, interval: f64, _: f64) -> impl Iterator<Item = [f64; 3]> {
        self.by_rows::<true>(interval)
    }

    fn rate(&self, interval: f64, stages: usize) -> f64 {
        if stages == 1 {
            self.0.closing_rate(&self.0.walk(&[interval]))
        } else {
            self.rates(interval).nth(stages - 1).unwrap_or(f64::NAN)
        }
    }

    fn is_regular(&self) -> bool {
        self.0.is_regular()
    }

    fn longest(&self) -> impl Iterator<Item = f64> {
        let reduction = self.0.stages.iter().map(|stage| stage.age_reduction).fold(f64::INFINITY, f64::min);
        self.0.stages.iter().zip(1..).scan((f64::INFINITY, 0.0), move |(longest, carried), (stage, count)| {
            *longest = longest.min(stage.cap).min((stage.cap + *carried * reduction) / (*carried + 1.0));
            *carried = stage.age_factor * (*carried + 1.0);
            Some(longest.min(self.0.calendar_cap() / f64::from(count)))
        })
    }

    fn ever_worse(&self) -> bool {
        self.0.ever_worse
    }

    fn exact_rate(&self, interval: f64, stages: usize) -> Option<f64> {
        self.0.has_random_calendar().then(|| self.0.rate(&vec![interval; stages]))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Gauge {
    Hazard,
    /// The failures expected since the stage's start: −ln of the probability that it has had none.
    CumulativeHazard,
}

/// Each stage ends when a gauge reaches a level. The search names a level by the first stage's length, so that
/// it runs on a scale of time.
pub struct ByLevel<'a> {
    pub model: &'a Model,
    pub gauge: Gauge,
    pub limits: Limits,
    pub given: Option<f64>,
}

impl ByLevel<'_> {
    /// The gauge after this time in the next stage, with both failure modes.
    fn reading(&self, cycle: &Progress, time: f64) -> f64 {
        let (stage, other) =
            (&self.model.stages[cycle.stages], self.model.unmaintainable.as_ref().map(|mode| &mode.law));
        match self.gauge {
            Gauge::Hazard => stage.hazard(cycle.age + time) + other.map_or(0.0, |law| law.hazard(cycle.planned + time)),
            Gauge::CumulativeHazard => {
                let of_other =
                    |law: &Law| law.cumulative_hazard(cycle.planned + time) - law.cumulative_hazard(cycle.planned);
                stage.cumulative_hazard(cycle.age + time) - stage.cumulative_hazard(cycle.age)
                    + other.map_or(0.0, of_other)
            }
        }
    }

    pub fn level(&self, first_length: f64) -> f64 {
        let unbounded = first_length == f64::INFINITY;
        self.given
            .unwrap_or_else(|| if unbounded { first_length } else { self.reading(&Progress::default(), first_length) })
    }

    /// A time at which a hazard that starts above the level has fallen below it. Early failures call for no work.
    fn time_below(&self, cycle: &Progress, level: f64, guess: f64, room: f64) -> Option<f64> {
        let at = |time: f64| self.reading(cycle, time);
        let falls = self.gauge == Gauge::Hazard && at(1e-6 * guess) < at(0.0);
        let mut times = (-60..20).map(|power| guess * 1.25f64.powi(power)).take_while(|&time| falls && time < room);
        times.find(|&time| at(time) < level)
    }

    /// Whether the gauge is one parametric hazard, which rises until the stage's cap.
    fn rises_smoothly(&self, stage: &Stage) -> bool {
        let is_alone = self.model.unmaintainable.is_none() && !reference::is_on();
        is_alone && stage.law.is_parametric() && stage.law.rises_and_falls().0
    }

    /// The time from `age` until such a hazard reaches a level, unless that is long after `room`.
    fn time_to_hazard(&self, stage: &Stage, age: f64, level: f64, guess: f64, room: f64) -> Option<f64> {
        let (law, wanted) = (&stage.law, level / (stage.hazard_scale * stage.time_scale));
        let (origin, [typical, latest]) = (law.start(), [guess, room].map(|time| (age + time) * stage.time_scale));
        let residual = |beyond: f64| {
            let (at, t) = (law.hazards(origin + beyond), origin + beyond);
            let rising = Residual::rising(at.hazard / wanted, at.hazard / wanted * at.growth * beyond);
            Residual { past_peak: at.growth < 0.0, exhausted: t > latest, ..rising }
        };
        let is_reached = wanted < law.last_hazard() || stage.cap.is_finite();
        let (first, least) = ((typical - origin).max(1e-3 * typical), (1e-16 * origin).max(1e-300));
        is_reached.then(|| (origin + newton(residual, first, least, true, 1e-7)) / stage.time_scale - age)
    }

    fn length(&self, cycle: &Progress, level: f64, guess: f64) -> f64 {
        let stage = &self.model.stages[cycle.stages];
        let room =
            (stage.cap - cycle.age).min(self.model.calendar_cap() - cycle.planned).min(self.limits.high).max(0.0);
        let reached = match self.gauge {
            _ if level == f64::INFINITY => None,
            _ if room == 0.0 => Some(0.0),
            Gauge::CumulativeHazard if self.model.unmaintainable.is_none() && level > 0.0 => {
                Some(stage.inverse_cumulative_hazard(stage.cumulative_hazard(cycle.age) + level) - cycle.age)
            }
            _ if self.reading(cycle, 0.0) >= level => match self.time_below(cycle, level, guess, room) {
                Some(below) => crossing(|time| self.reading(cycle, time) - level, below, guess.max(2.0 * below), room),
                None => Some(0.0),
            },
            Gauge::Hazard if self.rises_smoothly(stage) => self.time_to_hazard(stage, cycle.age, level, guess, room),
            _ => crossing(|time| self.reading(cycle, time) - level, 0.0, guess, room),
        };
        reached.unwrap_or(room).min(room).max(self.limits.low)
    }

    /// A regular schedule has the same failures in each stage, and each end follows from them and the end before.
    fn curves_of_one_mode(&self, first_length: f64) -> impl Iterator<Item = [f64; 3]> {
        let (model, first) = (self.model, &self.model.stages[0]);
        // The failures by an age, with their derivatives. Those of the age are given with it.
        let failures_by = |stage: &Stage, [age, slope, curvature]: Sum, at: Hazards<f64>| {
            let hazard = stage.hazard_scale * stage.time_scale * at.hazard;
            let bend = curvature + stage.time_scale * at.growth * slope * slope;
            if age > 0.0 { [stage.hazard_scale * at.cumulative, hazard * slope, hazard * bend] } else { [0.0; 3] }
        };
        let level = failures_by(first, [first_length; 3], first.law.hazards(first_length));
        let (mut start, mut time, mut ends) = ([0.0; 3], [0.0; 3], [first_length; 2]);
        model.stages.iter().zip(1..).map(move |(stage, count)| {
            let hazards = |age: f64| stage.law.hazards(age * stage.time_scale);
            let before = if start[0] > 0.0 { failures_by(stage, start, hazards(start[0])) } else { [0.0; 3] };
            let (wanted, mut at) = ([0, 1, 2].map(|order| before[order] + level[order]), None);
            let shortfall = |age: f64| {
                let [failures, slope, _] = failures_by(stage, [age; 3], *at.insert(hazards(age)));
                Residual::rising(failures / wanted[0], slope / wanted[0])
            };
            let age = newton(shortfall, ends[1] * ends[1] / ends[0], 1e-300, true, 1e-7);
            let [_, hazard, bend] = at.map_or([f64::NAN; 3], |at| failures_by(stage, [age, 1.0, 0.0], at));
            let slope = wanted[1] / hazard;
            let end = [age, slope, (wanted[2] - bend * slope * slope) / hazard];
            time = [0, 1, 2].map(|order| time[order] + end[order] - start[order]);
            (start, ends) = (end.map(|part| stage.age_factor * part), [ends[1], age]);
            let mut cost = level.map(|part| part * stage.price(0.0, 0.0) * f64::from(count));
            cost[0] += model.replacement_cost + stage.maintenance_cost * f64::from(count - 1);
            quotient(cost, time)
        })
    }

    /// The length of each stage, and the cycle after it.
    pub fn stages(&self, first_length: f64) -> impl Iterator<Item = (f64, Progress)> {
        let level = self.level(first_length);
        self.model.stages.iter().scan((first_length, Progress::default()), move |(last, cycle), stage| {
            let guess = if *last > 0.0 && last.is_finite() { *last } else { stage.inverse_cumulative_hazard(0.5) };
            *last = self.length(cycle, level, guess);
            *cycle = self.model.advance(cycle, *last);
            Some((*last, *cycle))
        })
    }
}

impl Staged for ByLevel<'_> {
    fn law(&self) -> &Law {
        &self.model.stages[0].law
    }

    fn rates(&self, first_length: f64) -> impl Iterator<Item = f64> {
        self.stages(first_length).map(|(_, cycle)| self.model.closing_rate(&cycle))
    }

    fn curves(&self, first_length: f64, width: f64) -> impl Iterator<Item = [f64; 3]> {
        match self.model.unmaintainable {
            Some(_) => Box::new(self.curves_by_differences(first_length, width)) as Box<dyn Iterator<Item = _>>,
            None => Box::new(self.curves_of_one_mode(first_length)),
        }
    }

    fn longest(&self) -> impl Iterator<Item = f64> {
        std::iter::repeat(self.model.stages[0].cap.min(self.model.calendar_cap()))
    }

    fn is_regular(&self) -> bool {
        self.ever_worse() && self.gauge == Gauge::CumulativeHazard && self.model.is_regular()
    }

    /// The stages then grow shorter and shorter, for the same work.
    fn ever_worse(&self) -> bool {
        let (model, first) = (self.model, &self.model.stages[0]);
        let is_free = self.given.is_none() && self.limits.are_none() && first.cap == f64::INFINITY;
        let has_one_mode = self.gauge == Gauge::CumulativeHazard || model.unmaintainable.is_none();
        is_free && has_one_mode && model.ever_worse && !first.can_end_early() && !reference::is_on()
    }

    fn exact_rate(&self, first: f64, stages: usize) -> Option<f64> {
        let lengths = || self.stages(first).take(stages).map(|(length, _)| length).collect::<Vec<_>>();
        self.model.has_random_calendar().then(|| self.model.rate(&lengths()))
    }
}
