//! A law known from a table of its Weibull plot, on which most laws are nearly straight.

use super::{Life, Trend, integrate_over};
use crate::numerics::chebyshev::{Panel, locate};
use crate::numerics::quadrature::integrate;
use crate::numerics::solve::root;

/// How the law goes on beyond its table.
#[derive(Clone, Copy)]
enum Tail {
    /// The survival falls as a power of the age, or of the distance to the end.
    Power,
    Exponential,
    Weibull,
}

/// ln H as polynomials in the position x: ln(t − start), or ln[(t − start)/(end − t)] for a law with an end.
pub struct Tabulated {
    start: f64,
    end: f64,
    panels: Vec<Panel>,
    slopes: Vec<Panel>,
    /// ln H at the end of each panel.
    levels: Vec<f64>,
    /// (x, ln H, its slope) at the two ends of the table.
    first: (f64, f64, f64),
    last: (f64, f64, f64),
    tail: Tail,
    /// ∫R up to the start of each panel.
    uptime: Vec<f64>,
    mean: f64,
    trend: Trend,
}

impl Tabulated {
    /// `panels` are adjacent and ascending, and there is at least one.
    pub fn new(start: f64, end: f64, panels: Vec<Panel>) -> Self {
        let slopes: Vec<Panel> = panels.iter().map(Panel::derivative).collect();
        let edge = |index: usize, x: f64| (x, panels[index].at(x), slopes[index].at(x).max(1e-6));
        let (first, last) = (edge(0, panels[0].low), edge(panels.len() - 1, panels[panels.len() - 1].high));
        let (uptime, mean, tail, trend) = (Vec::new(), f64::NAN, Tail::Power, Trend::Unknown);
        let levels = panels.iter().map(|panel| panel.at(panel.high)).collect();
        let mut law = Self { start, end, panels, slopes, levels, first, last, tail, uptime, mean, trend };
        law.tail = law.likeliest_tail();
        law.trend = law.observed_trend();
        let (mut age, mut uptime) = (0.0, 0.0);
        for index in 0..law.panels.len() {
            let next = law.age(law.panels[index].low);
            uptime = match index {
                0 => integrate_over(&law, age, next, |age| law.sf(age)),
                _ => law.serve_on(uptime, age, next),
            };
            law.uptime.push(uptime);
            age = next;
        }
        // The sum over the panels misses no corner, but only the general integral knows an infinite mean.
        law.mean = match law.mean_residual_life(0.0) {
            f64::INFINITY => f64::INFINITY,
            _ => uptime + integrate_over(&law, age, f64::INFINITY, |age| law.sf(age)),
        };
        law
    }

    pub(super) fn position_between(start: f64, end: f64, t: f64) -> f64 {
        if end.is_finite() { ((t - start) / (end - t)).ln() } else { (t - start).ln() }
    }

    pub(super) fn age_between(start: f64, end: f64, x: f64) -> f64 {
        start + if end.is_finite() { (end - start) / (1.0 + (-x).exp()) } else { x.exp() }
    }

    fn position(&self, t: f64) -> f64 {
        Self::position_between(self.start, self.end, t)
    }

    fn age(&self, x: f64) -> f64 {
        Self::age_between(self.start, self.end, x)
    }

    /// `served` plus ∫R between two ages of one panel. Far in the tail that adds nothing, and would cost the most.
    fn serve_on(&self, uptime: f64, from: f64, to: f64) -> f64 {
        let is_negligible = self.sf(from) * (to - from) < 1e-17 * uptime;
        if is_negligible { uptime } else { uptime + integrate(|age| self.sf(age), &[from, to]) }
    }

    /// H and dH/dx, continued from the end of the table.
    fn continued(&self, tail: Tail, x: f64) -> (f64, f64) {
        let (beyond, cumulative_hazard, slope) = (x - self.last.0, self.last.1.exp(), self.last.2);
        let (growth, rate) = match tail {
            Tail::Power => (1.0 + slope * beyond, 1.0),
            Tail::Exponential => (1.0 + slope * beyond.exp_m1(), beyond.exp()),
            Tail::Weibull => ((slope * beyond).exp(), (slope * beyond).exp()),
        };
        (cumulative_hazard * growth, cumulative_hazard * slope * rate)
    }

    /// H and dH/dx.
    fn at_position(&self, x: f64) -> (f64, f64) {
        if x > self.last.0 {
            return self.continued(self.tail, x);
        }
        let (ln_cumulative_hazard, slope) = if x < self.first.0 {
            (self.first.1 + self.first.2 * (x - self.first.0), self.first.2)
        } else {
            let index = locate(&self.panels, x);
            (self.panels[index].at(x), self.slopes[index].at(x).max(0.0))
        };
        let cumulative_hazard = ln_cumulative_hazard.exp();
        (cumulative_hazard, cumulative_hazard * slope)
    }

    /// The tail which, run backwards, best follows the table.
    fn likeliest_tail(&self) -> Tail {
        let x = self.last.0 - 0.5 / self.last.2.max(1.0);
        let misfit = |tail: Tail| (self.continued(tail, x).1 / self.at_position(x).1).ln().abs();
        // A tie goes to the simpler tail, or rounding would decide whether a level hazard ends at 0 or at ∞.
        let simpler = |best: Tail, next: Tail| if misfit(next) + 1e-7 < misfit(best) { next } else { best };
        [Tail::Exponential, Tail::Weibull].into_iter().fold(Tail::Power, simpler)
    }

    fn observed_trend(&self) -> Trend {
        let ages = self.panels.iter().flat_map(|panel| Panel::nodes(panel.low, panel.high)).map(|x| self.age(x));
        let (mut rises, mut falls, mut level) = (false, false, self.hazard(self.age(self.first.0)));
        for hazard in ages.map(|age| self.hazard(age)) {
            if (hazard - level).abs() > 1e-6 * level {
                (rises, falls, level) = (rises || hazard > level, falls || hazard < level, hazard);
            }
        }
        match (rises, falls) {
            (false, _) if self.end.is_infinite() => Trend::Falling,
            (true, false) => Trend::Rising,
            _ => Trend::Unknown,
        }
    }
}

impl Life for Tabulated {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        if t <= self.start {
            0.0
        } else if t >= self.end {
            f64::INFINITY
        } else {
            self.at_position(self.position(t)).0
        }
    }

    fn hazard(&self, t: f64) -> f64 {
        let (first_distance, last_distance) = (self.age(self.first.0) - self.start, self.last.0.exp());
        if t < self.start {
            0.0
        } else if t == self.start {
            let power = if (self.first.2 - 1.0).abs() < 1e-5 { 0.0 } else { self.first.2 - 1.0 };
            0f64.powf(power) * self.at_position(self.first.0).1 / first_distance
        } else if t < self.end {
            self.at_position(self.position(t)).1 * (1.0 / (t - self.start) + 1.0 / (self.end - t))
        } else {
            match self.tail {
                _ if self.end.is_finite() => f64::INFINITY,
                Tail::Exponential => self.at_position(self.last.0).1 / last_distance,
                Tail::Weibull if self.last.2 > 1.0 => f64::INFINITY,
                _ => 0.0,
            }
        }
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        let level = cumulative_hazard.ln();
        if level <= self.first.1 {
            return self.age(self.first.0 + (level - self.first.1) / self.first.2);
        }
        if level >= self.last.1 {
            let linear = (level - self.last.1).exp_m1() / self.last.2;
            let beyond = match self.tail {
                Tail::Power => linear,
                Tail::Exponential => linear.ln_1p(),
                Tail::Weibull => (level - self.last.1) / self.last.2,
            };
            return self.age(self.last.0 + beyond);
        }
        let index = self.levels.partition_point(|&reached| reached < level).min(self.panels.len() - 1);
        let (panel, below) = (&self.panels[index], if index == 0 { self.first.1 } else { self.levels[index - 1] });
        let (gap, width) = (|x: f64| panel.at(x) - level, panel.high - panel.low);
        // A panel is nearly straight, so Newton's method seldom needs the bracket to fall back on.
        let mut x = panel.low + width * (level - below) / (self.levels[index] - below);
        for _ in 0..6 {
            let step = gap(x) / self.slopes[index].at(x);
            x -= step;
            if step.abs() < 1e-9 * width.min(1.0) && (panel.low..=panel.high).contains(&x) {
                return self.age(x);
            }
        }
        self.age(root(gap, (panel.low, gap(panel.low).min(0.0)), (panel.high, gap(panel.high).max(0.0))))
    }

    fn trend(&self) -> Trend {
        self.trend
    }

    fn start(&self) -> f64 {
        self.start
    }

    fn end(&self) -> f64 {
        self.end
    }

    /// The table closes in on a corner of the law with ever narrower panels. The narrowest marks it.
    fn kinks(&self) -> Vec<f64> {
        let width = |panel: &Panel| panel.high - panel.low;
        let sharp = |three: &&[Panel]| {
            let middle = &three[1];
            let rise = middle.at(middle.high) - middle.at(middle.low);
            width(middle) < 1e-3
                && rise < 1e-3
                && width(middle) < 0.75 * width(&three[0])
                && width(middle) < 1.5 * width(&three[2])
        };
        self.panels.windows(3).filter(sharp).map(|three| self.age(three[1].high)).collect()
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        if t >= self.end {
            return self.mean;
        }
        if t <= self.age(self.first.0) {
            return integrate_over(self, 0.0, t, |age| self.sf(age));
        }
        let index = locate(&self.panels, self.position(t));
        let from = self.age(self.panels[index].low).min(t);
        self.serve_on(self.uptime[index], from, t)
    }

    fn mean(&self) -> f64 {
        self.mean
    }
}
