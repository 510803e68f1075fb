//! Minimises a sum over stages, each of which starts at a share of the end of the one before.
//!
//! This is Newton's method taken stage by stage (differential dynamic programming), so a step costs time in
//! proportion to the stages, and bounds are met exactly.

use crate::work::interrupted;

/// The derivatives of a stage's value in its start v and its end w.
#[derive(Clone, Copy, Default)]
pub struct Derivatives {
    pub v: f64,
    pub w: f64,
    pub vv: f64,
    pub vw: f64,
    pub ww: f64,
}

pub trait Chain {
    /// The share of this stage's end at which the next one starts.
    fn carry(&self, stage: usize) -> f64;
    fn value(&self, stage: usize, start: f64, end: f64) -> f64;
    fn derivatives(&self, stage: usize, start: f64, end: f64, value: f64) -> Derivatives;
    /// How far the end may move in one step.
    fn stride(&self, stage: usize, start: f64, end: f64) -> f64;
}

/// Each length is from `shortest` to `longest`, and each end at most its cap.
pub struct Bounds {
    pub shortest: f64,
    pub longest: f64,
    pub caps: Vec<f64>,
}

impl Bounds {
    pub fn clamp(&self, stage: usize, start: f64, end: f64) -> f64 {
        end.min(start + self.longest).min(self.caps[stage]).max(start + self.shortest)
    }
}

#[derive(Clone, Copy)]
struct Link {
    start: f64,
    end: f64,
    value: f64,
}

fn walk(chain: &impl Chain, bounds: &Bounds, stages: usize, end_of: impl Fn(usize, f64) -> f64) -> (Vec<Link>, f64) {
    let mut start = 0.0;
    let link = |stage| {
        let end = bounds.clamp(stage, start, end_of(stage, start));
        let link = Link { start, end, value: chain.value(stage, start, end) };
        start = chain.carry(stage) * end;
        link
    };
    let links: Vec<Link> = (0..stages).map(link).collect();
    let total = links.iter().rev().map(|link| link.value).sum();
    (links, total)
}

/// For each stage, the move of its end, and how that follows a move of its start. `local` gives a stage's
/// derivatives, carry and stride.
pub fn newton_moves(
    bounds: &Bounds,
    spans: &[(f64, f64)],
    local: impl Fn(usize) -> (Derivatives, f64, f64),
) -> Vec<(f64, f64)> {
    let finite = |x: f64| if x.is_finite() { x } else { 0.0 };
    let (mut moves, mut slope, mut curvature) = (vec![(0.0, 0.0); spans.len()], 0.0, 0.0);
    for (stage, &(start, end)) in spans.iter().enumerate().rev() {
        let (own, carry, stride) = local(stage);
        let (pull, stiffness) = (finite(own.w) + carry * slope, finite(own.ww) + carry * carry * curvature);
        let damped = stiffness.abs().max(pull.abs() / stride);
        let wanted = end - finite(pull / damped);
        let target = bounds.clamp(stage, start, wanted);
        let follows = match target {
            _ if target == wanted => finite(-own.vw / damped).clamp(-10.0, 10.0),
            _ if target == bounds.caps[stage] => 0.0,
            _ => 1.0,
        };
        moves[stage] = (target - end, follows);
        slope = finite(own.v + follows * pull + (own.vw + follows * stiffness) * (target - end));
        curvature = finite(own.vv + follows * (2.0 * own.vw + follows * stiffness));
    }
    moves
}

/// Moves `ends` to a local minimum, and says whether they got there. They may not, at a corner of the sum.
pub fn minimise(chain: &impl Chain, bounds: &Bounds, ends: &mut [f64]) -> bool {
    let (mut links, mut total) = walk(chain, bounds, ends.len(), |stage, _| ends[stage]);
    let (mut converged, mut level_steps) = (false, 0);
    for _ in (0..200).take_while(|_| !interrupted()) {
        let spans: Vec<(f64, f64)> = links.iter().map(|link| (link.start, link.end)).collect();
        let moves = newton_moves(bounds, &spans, |stage| {
            let Link { start, end, value } = links[stage];
            (chain.derivatives(stage, start, end, value), chain.carry(stage), chain.stride(stage, start, end))
        });
        let rounding = 2e-15 * links.iter().map(|link| link.value.abs()).sum::<f64>();
        let stepped = |share: f64| {
            let end_of = |stage: usize, start: f64| {
                links[stage].end + share * moves[stage].0 + moves[stage].1 * (start - links[stage].start)
            };
            walk(chain, bounds, links.len(), end_of)
        };
        let shares = std::iter::successors(Some(1.0), |share| Some(share / 3.0)).take(12);
        let Some((share, (next, next_total))) =
            shares.map(|share| (share, stepped(share))).find(|(_, (_, sum))| *sum <= total + rounding)
        else {
            break;
        };
        let small =
            |(stage, link): (usize, &Link)| moves[stage].0.abs() <= 1e-6 * chain.stride(stage, link.start, link.end);
        level_steps += usize::from(next_total >= total - rounding);
        converged = links.iter().enumerate().all(small) || (level_steps > 8 && share == 1.0);
        (links, total) = (next, next_total);
        if converged || level_steps > 8 {
            break;
        }
    }
    ends.iter_mut().zip(links).for_each(|(end, link)| *end = link.end);
    converged
}
