//! The renewal functions of a whole family, shared by every asset and every call.
//!
//! With the scale divided out, a law has one number left: its shape. The shapes are cut into cells, and in each cell
//! ln M is a table of polynomials in the logarithms of the shape and of the time. A cell is built when it is first
//! needed, from collocation at fixed shapes, so no answer depends on which other assets were asked for.

use std::array::from_fn;
use std::cell::{RefCell, RefMut};
use std::ops::Range;
use std::sync::OnceLock;

use super::continuous::Collocation;
use crate::laws::{Kind, Law};
use crate::numerics::chebyshev::{ORDER, Panel};
use crate::numerics::curve::March;
use crate::numerics::lanes::{Mask, Real, Row};
use crate::numerics::simd;
use crate::numerics::solve::root;
use crate::work::interrupted;
use crate::{in_lanes, vectorised};

/// The table ends at this many mean or median lives, or earlier where it cannot keep this error of ln M.
const REACH: f64 = 24.0;
const TOLERANCE: f64 = 2e-10;
/// Below this, M is F to the same relative error, and the table starts there.
pub const EARLIEST: f64 = 1e-11;
const MOST_CELLS: usize = 16;
const MOST_HALVINGS: usize = 2;

/// The width of a family's cells, and their numbers. Beyond them a law is so steep, or so spread out, that a cell
/// would take over a tenth of a second to build.
fn cells(kind: Kind) -> (f64, Range<i32>) {
    match kind {
        Kind::Weibull => (0.4, -2..7),
        Kind::Gamma => (0.5, -2..11),
        Kind::Lognormal => (0.4, -7..2),
        Kind::Normal => (0.4, -3..9),
        Kind::LogLogistic => (0.4, -1..8),
        Kind::Gompertz => (1.0, -14..2),
    }
}

/// The family of a law and the logarithm of its shape. For the normal law, that of its mean over its deviation.
fn shape_of(law: &Law) -> Option<(Kind, f64)> {
    let (kind, [first, second, location]) = law.parameters()?;
    let shape = match kind {
        Kind::Lognormal => second.ln(),
        Kind::Normal => (first / second).asinh(),
        _ => first.ln(),
    };
    (location == 0.0).then_some((kind, shape))
}

fn with_shape(kind: Kind, shape: f64) -> Law {
    let parameters = match kind {
        Kind::Lognormal => [0.0, shape.exp(), 0.0],
        Kind::Normal => [shape.sinh(), 1.0, 0.0],
        _ => [shape.exp(), 1.0, 0.0],
    };
    Law::new(kind, parameters)
}

/// The unit of time. M swings in step with the mean, but a long tail would make that a poor unit.
fn unit_of(law: &Law) -> f64 {
    match law {
        Law::Lognormal(law) => law.mu.exp(),
        Law::LogLogistic(law) => law.scale,
        _ => law.mean(),
    }
}

/// ln M between two logarithms of the time.
struct Patch {
    low: f64,
    high: f64,
    /// By the degree in the shape, and then by that in the time.
    coefficients: [[f64; ORDER]; ORDER],
    /// The range of t·m − M here, over all shapes of the cell.
    gaps: (f64, f64),
    /// The most that M falls short of t/μ beyond this patch.
    ceiling: f64,
}

struct Cell {
    patches: Vec<Patch>,
    /// Whether it reaches so far that the swings of M only fade from there on.
    is_complete: bool,
    /// An incomplete cell gives way to its halves.
    halves: Box<[OnceLock<Cell>; 2]>,
}

/// ln(t/unit), M and t·m − M at the ends of a panel of ln M and at even steps between them.
fn along(panel: &Panel) -> (Row, Row, Row) {
    in_lanes!(Row, {
        let local = Row::counting_from(-7.5) / 7.5;
        let (expected, slope) = (Row(panel.at_local(local.0)).exp(), Row(panel.derivative().at_local(local.0)));
        ((local + 1.0) * (0.5 * (panel.high - panel.low)) + panel.low, expected, expected * (slope - 1.0))
    })
}

impl Cell {
    fn new(kind: Kind, low: f64, high: f64) -> Self {
        let laws = Panel::nodes(low, high).map(|shape| with_shape(kind, shape));
        let (units, mut solved) =
            (laws.each_ref().map(unit_of), laws.each_ref().map(|law| Collocation::new(&**law, 0.0)));
        let earliest = laws.iter().zip(units).map(|(law, unit)| law.inverse_cumulative_hazard(EARLIEST) / unit);
        let first = earliest.fold(f64::INFINITY, f64::min).ln();
        let (mut march, mut patches) =
            (March::new(-0.3 * first, vec![-first, REACH.ln() - first]), Vec::<Patch>::new());
        let mut is_complete = solved.iter_mut().zip(units).all(|(one, unit)| one.extend(1.001 * REACH * unit).is_ok());
        while is_complete && march.position < REACH.ln() - first - 1e-9 {
            let mut members: [Panel; ORDER] = from_fn(|_| Panel { low, high, coefficients: [0.0; ORDER] });
            // Collocation itself is a little less exact where M is tiny.
            let is_early = laws[0].cdf(units[0] * (first + march.position).exp()) < 1e-6;
            let tolerance = if is_early { 3.0 * TOLERANCE } else { TOLERANCE };
            march.advance(|from, to| {
                members = from_fn(|i| {
                    let ln_expected =
                        |x: f64| solved[i].refined(units[i] * x.exp(), laws[i].cdf(units[i] * x.exp())).ln();
                    Panel::through(first + from, first + to, &Panel::nodes(first + from, first + to).map(ln_expected))
                });
                let worst = members.iter().max_by(|a, b| a.error().total_cmp(&b.error())).expect("there are members");
                (Panel { low: from, high: to, ..*worst }, if to - from < 2e-3 { f64::INFINITY } else { tolerance })
            });
            let across: [Panel; ORDER] =
                from_fn(|k| Panel::through(low, high, &members.each_ref().map(|member| member.coefficients[k])));
            is_complete = across.iter().chain(&members).all(|panel| panel.error() < 3.0 * tolerance) && !interrupted();
            let (mut least, mut most, mut shortfall) = (f64::INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY);
            for ((member, law), unit) in members.iter().zip(&laws).zip(units) {
                let (x, expected, gaps) = along(member);
                (least, most) =
                    gaps.0.iter().fold((least, most), |(least, most), &gap| (least.min(gap), most.max(gap)));
                shortfall = (x.exp() * (unit / law.mean()) - expected).0.into_iter().fold(shortfall, f64::max);
            }
            // The margins allow for a peak between two points.
            let (margin, ceiling) = (0.02 * (most - least), shortfall + 0.005 * shortfall.abs());
            let coefficients = from_fn(|degree| from_fn(|k| across[k].coefficients[degree]));
            let patch = Patch {
                low: members[0].low,
                high: members[0].high,
                coefficients,
                gaps: (least - margin, most + margin),
                ceiling,
            };
            patches.extend(is_complete.then_some(patch));
        }
        // Wald's identity keeps the shortfall below 1.
        let late = patches.iter().filter(|patch| patch.high > (0.75 * REACH).ln()).map(|patch| patch.ceiling);
        let mut ceiling = if is_complete { late.fold(f64::NEG_INFINITY, f64::max) } else { 1.0 };
        for patch in patches.iter_mut().rev() {
            (patch.ceiling, ceiling) = (ceiling, ceiling.max(patch.ceiling));
        }
        Self { patches, is_complete, halves: Box::default() }
    }
}

vectorised! {
    fn panel_of(patch: &Patch, weights: &[f64; ORDER]) -> Panel {
        let mut coefficients = [0.0; ORDER];
        for (row, weight) in patch.coefficients.iter().zip(weights).rev() {
            (0..ORDER).for_each(|k| coefficients[k] = weight.mul_add(row[k], coefficients[k]));
        }
        Panel { low: patch.low, high: patch.high, coefficients }
    }
}

vectorised! {
    fn ln(x: f64) -> f64 {
        simd::ln(x)
    }
}

vectorised! {
    fn exp(x: f64) -> f64 {
        simd::exp(x)
    }
}

/// One law's view of its cell.
pub struct Shared {
    cell: &'static Cell,
    unit: f64,
    /// The Chebyshev polynomials at its shape.
    weights: [f64; ORDER],
    /// Times mostly come in order, and a search stays in one place.
    last: RefCell<Panel>,
}

impl Shared {
    pub fn of(law: &Law) -> Option<Self> {
        static CELLS: [[OnceLock<Cell>; MOST_CELLS]; 6] = [const { [const { OnceLock::new() }; MOST_CELLS] }; 6];
        let (kind, shape) = shape_of(law)?;
        let (width, numbers) = cells(kind);
        let number = Some((shape / width).floor()).filter(|&number| numbers.contains(&(number as i32)))?;
        let (mut slot, mut low, mut width) =
            (&CELLS[kind as usize][(number as i32 - numbers.start) as usize], number * width, width);
        for halvings in 0..=MOST_HALVINGS {
            if slot.get().is_none() {
                // No thread waits for another, which a forked child would not have. An unfinished cell is not kept.
                _ = slot.set(Some(Cell::new(kind, low, low + width)).filter(|_| !interrupted())?);
            }
            let Some(cell) = slot.get().filter(|cell| !cell.is_complete && halvings < MOST_HALVINGS) else { break };
            let half = usize::from(shape >= low + 0.5 * width);
            (slot, low, width) = (&cell.halves[half], low + 0.5 * width * half as f64, 0.5 * width);
        }
        let (local, mut weights) = (2.0 * (shape - low) / width - 1.0, [1.0; ORDER]);
        weights[1] = local;
        (2..ORDER).for_each(|k| weights[k] = 2.0 * local * weights[k - 1] - weights[k - 2]);
        let last = Panel { low: 0.0, high: 0.0, coefficients: [0.0; ORDER] }.into();
        Some(Self { cell: slot.get().filter(|cell| !cell.patches.is_empty())?, unit: unit_of(law), weights, last })
    }

    /// The panel that holds x = ln(t/unit).
    fn panel_at(&self, x: f64) -> Option<RefMut<'_, Panel>> {
        let mut last = self.last.borrow_mut();
        if !(last.low..last.high).contains(&x) {
            let patch = self.cell.patches.get(self.cell.patches.partition_point(|patch| patch.high <= x))?;
            *last = panel_of(Some(patch).filter(|patch| patch.low <= x)?, &self.weights);
        }
        Some(last)
    }

    /// M(t), within the table. It has the bits that a row of times gives.
    pub fn expected(&self, t: f64) -> Option<f64> {
        let x = Some(t / self.unit).filter(|reduced| reduced.is_normal()).map(ln)?;
        Some(exp(self.panel_at(x)?.at(x)))
    }

    /// The same, if one panel holds all of these times.
    pub fn expected_along(&self, t: Row) -> Option<Row> {
        in_lanes!(Row, {
            let x = (t / self.unit).ln();
            let panel = self.panel_at(x.0[0]).filter(|panel| (x.at_least(panel.low) & x.below(panel.high)).all())?;
            Some(Row(panel.at_local(((x - panel.low) * 2.0 / (panel.high - panel.low) - 1.0).0)).exp())
        })
    }

    /// Its slope.
    pub fn density(&self, t: f64) -> Option<f64> {
        Some(self.expected(t)? / t * self.last.borrow().derivative().at((t / self.unit).ln()))
    }

    /// Goes through the table from the time `from` on. `visit` gets each time at which t·m − M rises through `level`,
    /// with no ceiling. It also gets times with the most that M falls short of t/μ from there on, and says whether
    /// that settles the search. Returns the time from which the search must go on without the table, if it must.
    pub fn tangents(
        &self,
        from: f64,
        level: f64,
        mean: f64,
        mut visit: impl FnMut(f64, Option<f64>) -> bool,
    ) -> Option<f64> {
        let (patches, first) = (&self.cell.patches, (from / self.unit).ln());
        if level < 1e3 * EARLIEST {
            return Some(from);
        }
        let time = |x: f64| self.unit * x.exp();
        for patch in patches.iter().skip_while(|patch| patch.high < first) {
            if (patch.gaps.0..=patch.gaps.1).contains(&level) {
                let panel = panel_of(patch, &self.weights);
                let ((x, _, gaps), slopes) = (along(&panel), panel.derivative());
                let excess = |x: f64| {
                    Some(panel.at(x).exp() * (slopes.at(x) - 1.0) / level - 1.0)
                        .filter(|gap| gap.abs() > 1e-10)
                        .unwrap_or(0.0)
                };
                let point = |i: usize| (x.0[i], gaps.0[i] / level - 1.0);
                self.last.replace(panel.clone());
                // The slopes of two patches differ a little where they meet, so a root may fall between them.
                for i in (0..16)
                    .filter(|&i| gaps.0[i] >= level && if i == 0 { point(0).1 < 1e-5 } else { gaps.0[i - 1] < level })
                {
                    visit(time(if i == 0 { x.0[0] } else { root(excess, point(i - 1), point(i)) }), None);
                }
            }
            // Before the first minimum the cost only falls, so there is nothing to ask.
            if (patch.gaps.1 >= level || patch.high > 0.0) && visit(time(patch.high), Some(patch.ceiling)) {
                return None;
            }
        }
        let end = time(patches[patches.len() - 1].high);
        let shortfalls = patches.iter().filter(|patch| patch.high > (0.75 * REACH).ln()).flat_map(|patch| {
            let (x, expected, _) = along(&panel_of(patch, &self.weights));
            (x.exp() * (self.unit / mean) - expected).0
        });
        let is_settled =
            self.cell.is_complete && from < end && visit(end, Some(shortfalls.fold(f64::NEG_INFINITY, f64::max)));
        (!is_settled).then_some(end.max(from))
    }
}
