//! The stages of one asset, and the cost of a schedule.

use std::cell::OnceCell;
use std::rc::Rc;

use super::rows::StageRow;
use super::stage::Stage;
use super::unmaintainable::{Elapsed, Unmaintainable};
use crate::laws::{Law, Trend, trusted_age};
use crate::numerics::lanes::LANES;
use crate::policies::interval::continuous;
use crate::policies::profile::Profile;
use crate::policies::sums::priced;
use crate::{Outcome, arguments, reference};

arguments! {
    pub struct Arguments {
        life: Vec<Law>,
        maintenance_cost: Vec<f64>,
        replacement_cost: f64,
        repair_cost: Vec<f64>,
        repair_cost_ages: Option<Vec<f64>>,
        hazard_factor: Vec<f64>,
        time_factor: Vec<f64>,
        age_factor: Vec<f64>,
        age_reduction: Option<Vec<f64>>,
        major_fraction: Vec<f64>,
        major_fraction_ages: Option<Vec<f64>>,
        major_cost: Vec<f64>,
        final_major_cost: Option<f64>,
        unmaintainable: Option<Law>,
        unmaintainable_repair_cost: Option<f64>,
        max_stages: f64,
    }
}

pub struct Model {
    pub stages: Vec<Stage>,
    pub replacement_cost: f64,
    pub final_major_cost: Option<f64>,
    pub unmaintainable: Option<Unmaintainable>,
    /// Whether each stage has a higher hazard than the one before at every age, and the same costs.
    pub ever_worse: bool,
    pub has_age_reduction: bool,
    /// The stages by rows, each made when it is first needed. It is empty if they do not fit into rows.
    rows: Vec<OnceCell<Box<StageRow>>>,
}

/// An argument with one value for all stages, or one for each.
pub fn at_stage<T>(values: &[T], stage: usize) -> &T {
    &values[stage.min(values.len() - 1)]
}

/// An argument that may vary with age has all the values of one stage in a row, one for each of its `ages`.
fn profiles(values: Vec<f64>, ages: Option<Vec<f64>>) -> Vec<Profile> {
    let Some(ages) = ages.map(Rc::<[f64]>::from) else { return values.into_iter().map(Profile::Constant).collect() };
    values.chunks(ages.len()).map(|row| Profile::Table(ages.clone(), row.into())).collect()
}

/// A cycle so far.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub stages: usize,
    /// The effective age at the start of the next stage, and the planned time until then.
    pub age: f64,
    pub planned: f64,
    /// The cost if another stage follows, and if none does. Neither has the unmaintainable mode's.
    cost: f64,
    closing_cost: f64,
    pub elapsed: Elapsed,
    /// The cost rate of a stage that never ends.
    endless: Option<f64>,
}

impl Model {
    pub fn new(given: Arguments) -> Outcome<Self> {
        let Arguments {
            hazard_factor: hazard,
            time_factor: time,
            age_factor: age,
            major_cost,
            maintenance_cost,
            final_major_cost,
            ..
        } = given;
        let laws = given.life.into_iter().map(continuous).collect::<Outcome<Vec<_>>>()?;
        let fractions = profiles(given.major_fraction, given.major_fraction_ages);
        // Where every failure ends its stage and no age is carried over, no unit grows old on repairs.
        let renewed = matches!(fractions[..], [Profile::Constant(1.0)]) && age.iter().all(|&factor| factor == 0.0);
        let caps: Vec<f64> = laws.iter().map(|law| if renewed { f64::INFINITY } else { trusted_age(&**law) }).collect();
        let repairs = profiles(given.repair_cost, given.repair_cost_ages);
        let (mut hazard_scale, mut time_scale) = (1.0, 1.0);
        let mut stages = Vec::with_capacity(given.max_stages as usize);
        for index in 0..given.max_stages as usize {
            stages.push(Stage {
                law: at_stage(&laws, index).clone(),
                hazard_scale,
                time_scale,
                age_factor: *at_stage(&age, index),
                age_reduction: given.age_reduction.as_ref().map_or(0.0, |times| *at_stage(times, index)),
                major_fraction: at_stage(&fractions, index).clone(),
                repair_cost: at_stage(&repairs, index).clone(),
                major_cost: *at_stage(&major_cost, index),
                maintenance_cost: *at_stage(&maintenance_cost, index),
                cap: at_stage(&caps, index) / time_scale,
                major_table: Default::default(),
            });
            hazard_scale = (hazard_scale * at_stage(&hazard, index)).clamp(1e-100, 1e100);
            time_scale = (time_scale * at_stage(&time, index)).clamp(1e-100, 1e100);
        }
        let unmaintainable = given
            .unmaintainable
            .map(|law| Unmaintainable::new(law, given.unmaintainable_repair_cost.unwrap_or(0.0), &laws))
            .transpose()?;
        let steady = |profiles: &[Profile]| matches!(profiles, [Profile::Constant(_)]);
        let ever_worse = matches!(&laws[..], [law] if law.trend() == Trend::Rising || (law.is_parametric() && caps[0].is_finite()))
            && hazard.iter().chain(&time).all(|&factor| factor >= 1.0)
            && age.is_sorted()
            && given.age_reduction.is_none()
            && (steady(&fractions) && steady(&repairs) && major_cost.len() == 1 && maintenance_cost.len() == 1)
            && final_major_cost.is_none()
            && unmaintainable.as_ref().is_none_or(|mode| mode.law.trend() == Trend::Rising);
        let varies = |profiles: &[Profile]| profiles.iter().any(|profile| profile.constant().is_none());
        let has_age_reduction = given.age_reduction.is_some_and(|times| times.iter().any(|&time| time > 0.0));
        let mut model = Self {
            stages,
            replacement_cost: given.replacement_cost,
            final_major_cost,
            unmaintainable,
            ever_worse,
            has_age_reduction,
            rows: Vec::new(),
        };
        if laws.len() == 1
            && !varies(&fractions)
            && !varies(&repairs)
            && !model.has_random_calendar()
            && !reference::is_on()
        {
            model.rows.resize_with(model.stages.len().div_ceil(LANES), OnceCell::new);
        }
        Ok(model)
    }

    pub fn fits_rows(&self) -> bool {
        !self.rows.is_empty()
    }

    /// The stages from 16·`chunk` on.
    pub fn row(&self, chunk: usize) -> &StageRow {
        self.rows[chunk].get_or_init(|| Box::new(StageRow::new(&self.stages, chunk * LANES, self.final_major_cost)))
    }

    /// Whether the cost is smooth, with one valley for each number of stages.
    pub fn is_regular(&self) -> bool {
        let is_smooth = |law: &Law| law.is_parametric() && law.start() == 0.0;
        self.ever_worse
            && self.fits_rows()
            && is_smooth(&self.stages[0].law)
            && self.unmaintainable.as_ref().is_none_or(|mode| is_smooth(&mode.law))
    }

    pub fn major_cost(&self, stage: usize, is_last: bool) -> f64 {
        self.final_major_cost.filter(|_| is_last).unwrap_or(self.stages[stage].major_cost)
    }

    /// Whether the unmaintainable mode's age at the end of a cycle is random.
    pub fn has_random_calendar(&self) -> bool {
        self.unmaintainable.is_some() && self.stages.iter().any(Stage::can_end_early)
    }

    /// The cycle after one more stage of this planned length.
    pub fn advance(&self, so_far: &Progress, length: f64) -> Progress {
        let (index, stage, end) = (so_far.stages, &self.stages[so_far.stages], so_far.age + length);
        let next = Progress { stages: index + 1, age: stage.left(end), planned: so_far.planned + length, ..*so_far };
        if so_far.endless.is_some() || (length == f64::INFINITY && stage.is_endless(so_far.age)) {
            let rate = priced(stage.price(end, stage.major_cost), stage.hazard(end));
            return Progress { endless: so_far.endless.or(Some(rate)), ..next };
        }
        let passage = stage.passage_from(so_far.age, length);
        let cost = |is_last| so_far.cost + passage.repairs + passage.failed * self.major_cost(index, is_last);
        let random = self.unmaintainable.is_some() && stage.can_end_early() && !stage.is_ageless(so_far.age);
        let elapsed =
            if random { Elapsed::of(stage, so_far.age, end, passage.length) } else { Elapsed::certain(passage.length) };
        Progress {
            cost: cost(false) + stage.maintenance_cost,
            closing_cost: cost(true) + self.replacement_cost,
            elapsed: so_far.elapsed.plus(elapsed),
            ..next
        }
    }

    fn rate_with(&self, cycle: &Progress, unmaintainable_cost: impl FnOnce(&Unmaintainable) -> f64) -> f64 {
        let mode = self.unmaintainable.as_ref();
        let rate = match cycle.endless {
            Some(rate) => rate + mode.map_or(0.0, |mode| mode.marginal_cost(f64::INFINITY)),
            None => (cycle.closing_cost + mode.map_or(0.0, unmaintainable_cost)) / cycle.elapsed.mean,
        };
        if rate.is_nan() { f64::INFINITY } else { rate }
    }

    /// The cost rate if the replacement comes now. With a random calendar it is a close, smooth approximation.
    pub fn closing_rate(&self, cycle: &Progress) -> f64 {
        self.rate_with(cycle, |mode| mode.cost(cycle.elapsed))
    }

    /// The cost so far, less what the time so far would cost at this rate.
    pub fn surplus(&self, cycle: &Progress, rate: f64, is_last: bool) -> f64 {
        let others = self.unmaintainable.as_ref().map_or(0.0, |mode| mode.cost(cycle.elapsed));
        others + (if is_last { cycle.closing_cost } else { cycle.cost }) - rate * cycle.elapsed.mean
    }

    pub fn walk(&self, lengths: &[f64]) -> Progress {
        lengths.iter().fold(Progress::default(), |so_far, &length| self.advance(&so_far, length))
    }

    /// The effective ages at the start and the end of each stage.
    pub fn spans(&self, lengths: &[f64]) -> Vec<(f64, f64)> {
        let mut start = 0.0;
        let span = |(stage, length): (&Stage, &f64)| {
            let span = (start, start + length);
            start = stage.left(span.1);
            span
        };
        self.stages.iter().zip(lengths).map(span).collect()
    }

    pub fn rate(&self, lengths: &[f64]) -> f64 {
        let cycle = self.walk(lengths);
        if !self.has_random_calendar() {
            return self.closing_rate(&cycle);
        }
        self.rate_with(&cycle, |mode| {
            mode.exact_cost(&self.stages, &self.spans(lengths)).unwrap_or(mode.cost(cycle.elapsed))
        })
    }

    /// The longest that a whole cycle may be planned to last.
    pub fn calendar_cap(&self) -> f64 {
        self.unmaintainable.as_ref().map_or(f64::INFINITY, |mode| mode.cap)
    }

    /// Whether a schedule reaches an age beyond which a hazard is not trusted.
    pub fn reaches_a_cap(&self, lengths: &[f64]) -> bool {
        let near = |age: f64, cap: f64| cap.is_finite() && age >= cap * (1.0 - 1e-7);
        near(lengths.iter().sum(), self.calendar_cap())
            || self.spans(lengths).iter().zip(&self.stages).any(|(span, stage)| near(span.1, stage.cap))
    }
}
