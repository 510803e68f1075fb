//! One socket's renewal process, for any law.

use std::cell::{Cell, OnceCell, RefCell, RefMut};
use std::sync::Arc;

use super::Renewals;
use super::continuous::Collocation;
use super::first_cycle::FirstCycle;
use super::shapes::{EARLIEST, Shared};
use crate::laws::{Discrete, Law, Trend, typical_life};
use crate::numerics::chebyshev::{Panel, locate};
use crate::numerics::curve::convolution;
use crate::work::interrupted;
use crate::{Outcome, reference};

/// Failures in a socket whose first unit has this age. It computes only as far as it is asked.
pub struct Process {
    pub law: Law,
    pub age: f64,
    shared: OnceCell<Option<Shared>>,
    first_cycle: OnceCell<Option<FirstCycle>>,
    /// These are boxed to keep a process that never needs them small.
    collocation: OnceCell<Box<RefCell<Collocation>>>,
    renewals: OnceCell<Box<RefCell<Renewals>>>,
    /// The same process from a new unit, which the variance needs.
    from_new: OnceCell<Box<Process>>,
}

/// A law, the age of its first unit, and their collocation.
type Solved = (Law, f64, Box<RefCell<Collocation>>);

thread_local! {
    /// The last collocation on this thread, with its law and age. Neighbours in a fleet often differ only in cost.
    static LAST: Cell<Option<Solved>> = const { Cell::new(None) };
}

impl Drop for Process {
    fn drop(&mut self) {
        // It outlives the call, so it must be small, and whole.
        if let Some(solved) =
            self.collocation.take().filter(|solved| solved.borrow().expected.panels.len() < 2000 && !interrupted())
        {
            LAST.set(Some((self.law.clone(), self.age, solved)));
        }
    }
}

/// Refuses a law whose failures are spread over more orders of magnitude than panels can cover.
pub(super) fn check_resolvable(law: &Law) -> Outcome<()> {
    let resolvable = law.cdf(1e-200 * typical_life(&**law, 0.0)) < 1e-6;
    resolvable
        .then_some(())
        .ok_or("the law's lives span over 200 orders of magnitude. The limit is a shape of about 0.03")
}

pub(super) fn check_alive(law: &Law, age: f64) -> Outcome<()> {
    let alive = age == 0.0 || law.cumulative_hazard(age) < 1e8;
    alive.then_some(()).ok_or("no unit of this law reaches the given age. Check the age, and its unit of time")
}

impl Process {
    pub fn new(law: Law, age: f64) -> Outcome<Self> {
        check_alive(&law, age)?;
        Ok(Self {
            law,
            age,
            shared: OnceCell::new(),
            first_cycle: OnceCell::new(),
            collocation: OnceCell::new(),
            renewals: OnceCell::new(),
            from_new: OnceCell::new(),
        })
    }

    fn has_shortcuts(&self) -> bool {
        self.age == 0.0 && !reference::is_on()
    }

    /// The table that it shares with all laws of about its shape.
    pub fn shared(&self) -> Option<&Shared> {
        self.shared.get_or_init(|| self.has_shortcuts().then(|| Shared::of(&self.law))?).as_ref()
    }

    fn first_cycle(&self) -> Option<&FirstCycle> {
        self.first_cycle
            .get_or_init(|| (self.has_shortcuts() && self.shared().is_none()).then(|| FirstCycle::new(&self.law))?)
            .as_ref()
    }

    pub(super) fn collocation(&self, t: f64) -> Outcome<RefMut<'_, Collocation>> {
        if self.collocation.get().is_none() {
            check_resolvable(&self.law)?;
        }
        let new = || {
            let kept = LAST.take().filter(|(law, age, _)| *age == self.age && law.is(&self.law));
            kept.map_or_else(|| Box::new(RefCell::new(Collocation::new(&*self.law, self.age))), |(.., solved)| solved)
        };
        let mut solved = self.collocation.get_or_init(new).borrow_mut();
        solved.extend(t)?;
        Ok(solved)
    }

    /// The renewals of a life table, and the periods that end within time t.
    pub(super) fn renewals(&self, table: &Arc<Discrete>, t: f64) -> Outcome<(RefMut<'_, Renewals>, usize)> {
        let before = table.periods(self.age);
        let new = || Box::new(RefCell::new(Renewals::new(table, before as usize)));
        let (mut solved, periods) = (self.renewals.get_or_init(new).borrow_mut(), table.periods(self.age + t) - before);
        solved.extend(periods)?;
        Ok((solved, periods as usize))
    }

    /// The cumulative hazard of the first unit over the time t.
    pub(super) fn first_cumulative_hazard(&self, t: f64) -> f64 {
        self.law.cumulative_hazard(self.age + t) - self.law.cumulative_hazard(self.age)
    }

    pub(super) fn first_density(&self, t: f64) -> f64 {
        let survival = (-self.first_cumulative_hazard(t)).exp();
        if survival == 0.0 { 0.0 } else { survival * self.law.hazard(self.age + t) }
    }

    /// M(t).
    pub fn expected(&self, t: f64) -> Outcome<f64> {
        if t == 0.0 {
            return Ok(0.0);
        }
        let quickly = match self.shared() {
            Some(shared) => {
                shared.expected(t).or_else(|| Some(self.law.cdf(t)).filter(|&failed| failed < 2.0 * EARLIEST))
            }
            None => self.first_cycle().and_then(|sums| sums.at(&*self.law, t)).map(|(expected, _)| expected),
        };
        if let Some(expected) = quickly {
            return Ok(expected);
        }
        if let Law::Discrete(table) = &self.law {
            return self.renewals(table, t).map(|(renewals, periods)| renewals.total(periods));
        }
        Ok(self.collocation(t)?.at(t, || -(-self.first_cumulative_hazard(t)).exp_m1()))
    }

    /// The first t at which t·m(t) − M(t) reaches `level`, or ∞ if m passes 1/μ before that. It is known only for
    /// the laws whose first local minimum of block replacement is the deepest.
    pub fn first_tangent(&self, level: f64) -> Option<f64> {
        self.first_cycle()?.tangent(&*self.law, level)
    }

    /// The rate of failures at t. For a life table, that of the last period that has ended.
    pub fn density(&self, t: f64) -> Outcome<f64> {
        if let Law::Discrete(table) = &self.law {
            return self.renewals(table, t).map(|(renewals, periods)| renewals.rate(periods) / table.step);
        }
        let repeated = if self.first_cumulative_hazard(t) < 1e-12 { 0.0 } else { self.collocation(t)?.failing(t, t) };
        Ok(self.first_density(t) + repeated)
    }

    /// The same for a continuous law, as the slope of M. It is quick, and good enough within an integral.
    pub fn rough_density(&self, t: f64) -> Outcome<f64> {
        match self.shared().map(|shared| shared.density(t)) {
            Some(Some(density)) => Ok(density),
            Some(None) if self.law.cdf(t) < 2.0 * EARLIEST => Ok(self.first_density(t)),
            _ => Ok(self.panels_at(t)?.1.at(t)),
        }
    }

    /// The variance of the number of failures: M − M² + 2·M₀∗M, where M₀ starts from a new unit.
    pub fn variance(&self, t: f64) -> Outcome<f64> {
        let expected = self.expected(t)?;
        let new = || Box::new(Self::new(self.law.clone(), 0.0).expect("a new unit is alive"));
        let from_new = self.from_new.get_or_init(new);
        let pairs = if let Law::Discrete(table) = &self.law {
            let (own, periods) = self.renewals(table, t)?;
            let (later, _) = from_new.renewals(table, periods as f64 * table.step)?;
            (1..=periods).map(|period| own.rate(period) * later.total(periods - period)).sum()
        } else if expected < 1e-9 {
            0.0
        } else {
            convolution(&from_new.collocation(t)?.expected.panels, &self.collocation(t)?.expected.slopes, t, t)
        };
        Ok((expected - expected * expected + 2.0 * pairs).max(0.0))
    }

    /// The line that M approaches.
    pub fn asymptote(&self, t: f64) -> f64 {
        (t + self.long_run_mean_age() - self.law.mean_residual_life(self.age)) / self.law.mean()
    }

    /// E[X²]/2μ.
    pub fn long_run_mean_age(&self) -> f64 {
        let mean = self.law.mean();
        if mean == f64::INFINITY { mean } else { 0.5 * (mean + self.law.variance() / mean) }
    }

    /// Bounds of M(t) from a new unit. Where the hazard is not known to rise, the upper one is Lorden's.
    pub fn bounds(&self, t: f64) -> (f64, f64) {
        if t == 0.0 {
            return (0.0, 0.0);
        }
        let turnover = t / self.law.restricted_mean(t);
        let level = self.law.start() == 0.0 && self.law.hazard(0.0) == self.law.hazard(f64::INFINITY);
        let upper = match self.law.trend() {
            Trend::Rising => turnover * self.law.cdf(t),
            Trend::Falling if level => turnover * self.law.cdf(t),
            _ => ((t + 2.0 * self.long_run_mean_age()) / self.law.mean() - 1.0)
                .min(self.law.cumulative_hazard(t).exp_m1()),
        };
        ((turnover - 1.0).max(0.0), upper)
    }

    /// The panel of M that holds t, and that of its slope, for a continuous law.
    pub fn panels_at(&self, t: f64) -> Outcome<(Panel, Panel)> {
        let solved = self.collocation(t)?;
        let index = locate(&solved.expected.panels, t);
        Ok((solved.expected.panels[index].clone(), solved.expected.slopes[index].clone()))
    }
}
