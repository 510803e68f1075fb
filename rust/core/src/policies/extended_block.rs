//! Block replacement that treats a failure late in the period differently (Tango; Nakagawa).

use std::cell::RefCell;

use super::block::BlockReplacement;
use super::constrain::Found;
use super::counted::{ladder, stride};
use super::interval::{IntervalPolicy, continuous, mortal};
use super::limits::{Constraints, Limits, check_on_table};
use super::minimal_repair::MinimalRepair;
use super::search::Search;
use super::simulation::{by, next_failure};
use super::sums::{priced, spread};
use super::{Cycle, Decision, Given, Optimum, Policy, Status, saving};
use crate::laws::{Discrete, Law, Random, Residual, Trend, breaks_between, trusted_age};
use crate::numerics::chebyshev::{Panel, locate};
use crate::numerics::lanes::{LANES, Mask, Real, Row};
use crate::numerics::quadrature::roughly;
use crate::numerics::solve::crossing;
use crate::renewal::Process;
use crate::{Outcome, arguments, choices, in_lanes, reference};

const NEVER: f64 = f64::INFINITY;

choices! {
    pub enum Early {
        Replace = "replace",
        Repair = "repair",
    }
}

choices! {
    pub enum Late {
        Replace = "replace",
        Used = "used",
        Wait = "wait",
    }
}

arguments! {
    pub struct Arguments {
        life: Law,
        preventive_cost: f64,
        early: Early,
        late: Late,
        /// Of an early failure.
        early_cost: f64,
        /// Of a late one, or of each unit of time that it waits.
        late_cost: f64,
    }
}

pub struct ExtendedBlockReplacement {
    given: Arguments,
    new_units: Process,
    in_lanes: Law<Row>,
    /// The law's breaks, and the age up to which repair may rely on it.
    breaks: Vec<f64>,
    trusted: f64,
    spread: f64,
}

/// One period between two planned replacements, for a continuous law.
struct Period<'a> {
    policy: &'a ExtendedBlockReplacement,
    interval: f64,
    /// The renewals of the units that late failures get, and the panels of their M so far.
    later: Option<&'a Process>,
    panels: RefCell<Vec<Panel>>,
}

impl Period<'_> {
    /// What a late failure costs, with all that follow it, when these descending times are left.
    fn late_cost(&self, left: Row) -> Row {
        let (Some(process), cost) = (self.later, self.policy.given.late_cost) else {
            return left * self.policy.given.late_cost;
        };
        let mut panels = self.panels.borrow_mut();
        while let Some(next) = panels.last().map_or(Some(0.0), |last| Some(last.high).filter(|&next| next < left.0[0]))
        {
            let Ok((panel, _)) = process.panels_at(next) else { return Row::of(f64::NAN) };
            panels.push(panel);
        }
        in_lanes!(Row, {
            let mut later = Row::of(0.0);
            for panel in &panels[locate(&panels, left.0[LANES - 1])..=locate(&panels, left.0[0])] {
                let local = (left - panel.low) * (2.0 / (panel.high - panel.low)) - 1.0;
                later = left.at_least(panel.low).select(Row(panel.at_local(local.0)), later);
            }
            (later + 1.0) * cost
        })
    }

    /// That for a failure now, and its mean for the next failure of a unit of this age.
    fn onward(&self, age: f64, left: f64) -> (f64, f64) {
        let ExtendedBlockReplacement { given, in_lanes, breaks, .. } = self.policy;
        let (now, before) = (self.late_cost(Row::of(left)).0[0], given.life.cumulative_hazard(age));
        if before > 1e7 {
            return (now, now);
        }
        let failed = (given.life.cumulative_hazard(age + left) - before).decay().1;
        let waits: Vec<f64> = match age {
            0.0 => breaks.iter().copied().filter(|&wait| wait < left).chain([left]).collect(),
            _ => breaks_between(&*given.life, age, age + left).into_iter().map(|later| later - age).collect(),
        };
        // The difference is 0 where the density may be infinite.
        let first = self.late_cost(Row::of((left - (given.life.start() - age).max(0.0)).max(0.0))).0[0];
        let change = |waits: Row| {
            in_lanes!(Row, {
                let at = in_lanes.hazards(waits + age);
                let change = self.late_cost((-waits + left).max(0.0)) - first;
                ((-at.cumulative + before).exp() * change).weighs(at.hazard)
            })
        };
        (now, failed * first + roughly(change, &waits, given.preventive_cost + failed * first))
    }

    /// What is added by treating a failure at this time as early. It has the sign of the cost's slope.
    fn margin(&self, time: f64) -> f64 {
        let given = &self.policy.given;
        let (now, next) = self.onward(if given.early == Early::Repair { time } else { 0.0 }, self.interval - time);
        given.early_cost + next - now
    }

    fn rate(&self, switch: f64) -> f64 {
        let (ExtendedBlockReplacement { given, new_units, .. }, interval) = (self.policy, self.interval);
        let (life, switch) = (&given.life, switch.min(interval));
        let renewals = |time: f64| new_units.expected(time).unwrap_or(f64::NAN);
        let failures = if given.early == Early::Repair || (switch == 0.0 && given.late != Late::Replace) {
            let late = if switch < interval { self.onward(switch, interval - switch).1 } else { 0.0 };
            priced(given.early_cost, life.cumulative_hazard(switch)) + late
        } else if switch == interval || given.late == Late::Replace {
            given.early_cost * renewals(interval)
        } else {
            // From block replacement, each failure after the switch takes away its margin.
            let (late, all, first) =
                (interval - switch, renewals(interval), self.margin(switch.max(life.start()).min(interval)));
            let parts = (0.25 * late / self.policy.spread).ceil().clamp(1.0, 48.0);
            let mut breaks: Vec<f64> = (0..=parts as u32).map(|part| late * f64::from(part) / parts).collect();
            breaks
                .extend([life.start(), interval - life.start()].into_iter().filter(|&left| 0.0 < left && left < late));
            breaks.sort_unstable_by(f64::total_cmp);
            let saved = |time: f64| new_units.rough_density(time).unwrap_or(f64::NAN) * (self.margin(time) - first);
            let size = given.preventive_cost + all * (given.early_cost + first.abs());
            given.early_cost * all
                - first * (all - renewals(switch))
                - roughly(|left| left.map(|left| saved(interval - left)), &breaks, size)
        };
        (given.preventive_cost + failures) / interval
    }
}

impl ExtendedBlockReplacement {
    /// The cost rate of each switch from 0 to the interval. A failure at the switch itself is early.
    fn on_table(&self, table: &Discrete, interval: f64) -> Vec<f64> {
        let (given, periods) = (&self.given, table.periods(interval) as usize);
        let follow = |pmf: &[f64], values: &[f64]| pmf.iter().zip(values.iter().rev()).map(|(p, x)| p * x).sum::<f64>();
        let age = if given.late == Late::Used { periods.min(table.pmf.len()) } else { 0 };
        let (mut late, mut renewals) = (Vec::new(), vec![1.0]);
        for left in 0..periods {
            late.push(match given.late {
                Late::Wait => given.late_cost * left as f64 * table.step,
                _ => given.late_cost + follow(&table.pmf[age..], &late) / table.survival()[age],
            });
            renewals.push(follow(&table.pmf, &renewals));
        }
        let mut costs = vec![given.preventive_cost + follow(&table.pmf, &late)];
        for (time, left) in (1..=periods).zip((0..periods).rev()) {
            let margin = given.early_cost + follow(&table.pmf, &late[..left]) - late[left];
            costs.push(costs[time - 1] + renewals[time] * margin);
        }
        costs.into_iter().map(|cost| cost / interval).collect()
    }

    fn endless_rate(&self, switch: f64) -> f64 {
        let Arguments { ref life, early, late, early_cost, late_cost, .. } = self.given;
        match (switch < NEVER, early, late) {
            (false, Early::Replace, _) => early_cost / life.mean(),
            (false, Early::Repair, _) => priced(early_cost, life.last_hazard()),
            (true, _, Late::Replace) => late_cost / life.mean(),
            (true, _, Late::Used) => priced(late_cost, life.last_hazard()),
            (true, _, Late::Wait) => late_cost,
        }
    }

    /// The given switch, or else the best, and its cost rate.
    fn switch(&self, interval: f64, given: Option<f64>) -> Outcome<(f64, f64)> {
        let (life, is_used) = (&self.given.life, self.given.late == Late::Used);
        let limits = given.map_or(Limits::NONE.capped(interval.min(self.trusted)), Limits::at);
        let chosen = |found: Found| Ok((found.interval, found.cost));
        if interval == NEVER {
            return chosen(Search::run(limits, &|switch| self.endless_rate(switch), |_| ()));
        } else if is_used && life.cumulative_hazard(interval) > 1e7 {
            return Err("no unit outlives the interval, so there are no used ones. Shorten it");
        } else if let Law::Discrete(table) = life {
            if table.periods(interval) > 1e5 {
                return Err("the interval has over 100,000 periods of the life table. Shorten it");
            }
            let rates = self.on_table(table, interval);
            let lowest = rates.iter().copied().fold(NEVER, f64::min) * (1.0 + 1e-13);
            let best = rates.iter().rposition(|&rate| rate <= lowest).unwrap_or(0) as f64 * table.step;
            return Ok((given.unwrap_or(best), rates[table.periods(given.unwrap_or(best).min(interval)) as usize]));
        }
        let used = is_used.then(|| Process::new(Law::other(Residual::new(life.clone(), interval)), 0.0)).transpose()?;
        let later = used.as_ref().or((self.given.late == Late::Replace).then_some(&self.new_units));
        let period = Period { policy: self, interval, later, panels: RefCell::default() };
        let is_level = |margin: &f64| margin.abs() < 1e-6 * self.given.early_cost;
        let slope = |time: f64| Some(period.margin(time)).filter(|margin| !is_level(margin)).unwrap_or(0.0);
        let switch = match (given, self.given.early, self.given.late) {
            (Some(switch), ..) => switch,
            (_, Early::Replace, Late::Replace) => interval,
            // The more time is left, the more a new unit gains on a wait, or on one that is worn.
            (_, Early::Replace, late)
                if (late == Late::Wait || life.trend() == Trend::Rising) && !reference::is_on() =>
            {
                let is_ever_late = slope(interval) > 0.0;
                let left =
                    is_ever_late.then(|| crossing(|left| -slope(interval - left), 0.0, 0.15 * interval, interval));
                interval - left.map_or(0.0, |left| left.unwrap_or(interval))
            }
            _ => {
                let times = [0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97].map(|share| share * interval);
                return chosen(Search::run(limits, &|switch| period.rate(switch), |search| {
                    search.scan_slope(times, slope)
                }));
            }
        };
        Ok((switch, period.rate(switch)))
    }

    /// A cost rate that no switch goes below. Under a rising hazard, new units fail least.
    fn floor(&self, interval: f64) -> f64 {
        let Arguments { ref life, preventive_cost, late, early_cost, late_cost, .. } = self.given;
        let renewals = (life.trend() == Trend::Rising).then(|| self.new_units.expected(interval).ok()).flatten();
        let price = if late == Late::Wait { 0.0 } else { early_cost.min(late_cost) };
        (preventive_cost + price * renewals.unwrap_or_else(|| life.cdf(interval))) / interval
    }
}

impl Policy for ExtendedBlockReplacement {
    type Arguments = Arguments;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "switch_time"];

    fn new(given: Arguments) -> Outcome<Self> {
        let repairs = given.early == Early::Repair;
        let life = if repairs { continuous(given.life.clone()) } else { mortal(given.life.clone()) }?;
        let (breaks, trusted) = (breaks_between(&*life, 0.0, NEVER), if repairs { trusted_age(&*life) } else { NEVER });
        Ok(Self {
            in_lanes: life.in_lanes(),
            spread: spread(&*life),
            new_units: Process::new(life, 0.0)?,
            breaks,
            trusted,
            given,
        })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        decision.values[..2].iter().try_for_each(|&time| check_on_table(&self.given.life, time))?;
        let (_, rate) = self.switch(decision.values[0], Some(decision.values[1]))?;
        Some(rate).filter(|rate| !rate.is_nan()).ok_or("the interval holds too many failures to count. Shorten it")
    }

    fn optimize(&self, [interval, switch_time, _]: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let Arguments { ref life, preventive_cost, early, late, early_cost, .. } = self.given;
        let age = |level: f64| life.inverse_cumulative_hazard(level);
        check_on_table(life, switch_time.unwrap_or(NEVER))?;
        // Used units are those that outlived an interval, so there must be some.
        let longest =
            if late == Late::Used { trusted_age(&**life).min(age(7.0) - life.step().unwrap_or(0.0)) } else { NEVER };
        let (limits, all) =
            (Limits::of(constraints, interval, life)?.capped(longest), Limits::of(constraints, None, life)?);
        let plain = match early {
            Early::Replace => BlockReplacement::with(life.clone(), preventive_cost, early_cost)?.best(all),
            Early::Repair => MinimalRepair { life: life.clone(), preventive_cost, repair_cost: early_cost }.best(all),
        };
        let rate = |t: f64| if t > 0.0 { self.switch(t, switch_time).map_or(f64::NAN, |found| found.1) } else { NEVER };
        let found = Search::run(limits, &rate, |search| {
            search.candidate(plain.interval);
            let ceiling = if reference::is_on() { NEVER } else { 1.05 * search.least_cost() };
            let shortest =
                if ceiling < NEVER { preventive_cost / ceiling } else { age(0.02).min(0.3 * plain.interval) };
            let known = [plain.interval, shortest, limits.low].into_iter().filter(|t| t.is_finite());
            let (top, is_open) = (2.0 * known.fold(age(3.0), f64::max), |&t: &f64| self.floor(t) < ceiling);
            match life.step() {
                Some(step) => (1..=(top / step) as u32)
                    .map(|k| f64::from(k) * step)
                    .filter(is_open)
                    .for_each(|t| search.candidate(t)),
                None => {
                    let mut grid: Vec<f64> = ladder(life, shortest, top).filter(is_open).collect();
                    // A minimum is found only between two points, and at a corner the floor may leave just one.
                    if life.start() > 0.0 || grid.len() < 3 {
                        grid.extend([1.0 / stride(life), 1.0, stride(life)].map(|ratio| ratio * plain.interval));
                    }
                    grid.sort_unstable_by(f64::total_cmp);
                    search.scan(grid);
                }
            }
        });
        let (switch, _) = self.switch(found.interval, switch_time)?;
        let is_capped = switch_time.is_none() && switch < found.interval && switch == self.trusted;
        Ok(Optimum {
            decision: Decision::of([found.interval, switch]),
            cost: found.cost,
            saving: saving(found.cost, plain.cost),
            status: if is_capped && found.status == Status::Optimal { Status::AtLimit } else { found.status },
        })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let ([interval, switch, _], given) = (decision.values, &self.given);
        let (mut cost, mut time, mut age) = (given.preventive_cost, 0.0, 0.0);
        loop {
            let fails_at = next_failure(&*given.life, age, 1.0, random);
            time += fails_at - age;
            let (price, next_age) = match (by(time, switch), given.early, given.late) {
                _ if !by(time, interval) => return Cycle { cost, length: interval },
                (true, Early::Replace, _) => (given.early_cost, 0.0),
                (true, Early::Repair, _) => (given.early_cost, fails_at),
                (false, _, Late::Replace) => (given.late_cost, 0.0),
                (false, _, Late::Used) => (given.late_cost, interval),
                (false, _, Late::Wait) => {
                    return Cycle { cost: cost + given.late_cost * (interval - time), length: interval };
                }
            };
            (cost, age) = (cost + price, next_age);
        }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let ([interval, switch, _], life) = (decision.values, &self.given.life);
        let repairs =
            if self.given.early == Early::Repair { life.cumulative_hazard(switch.min(interval)) } else { 0.0 };
        let used = if self.given.late == Late::Used { interval * life.hazard(interval) } else { 0.0 };
        interval / life.restricted_mean(interval) + repairs + used
    }
}
