//! Newton's method for the maximum over a > 0 and b, which tells a peak from a slope that never ends.

use super::jet::Jet;
use super::{Lack, Outcome};
use crate::work::interrupted;

#[derive(Clone, Copy, PartialEq)]
pub enum Free {
    A,
    B,
    Both,
}

/// The highest point reached. Without a peak, its value is close to the supremum.
#[derive(Clone, Copy, Debug)]
pub struct Maximum {
    pub a: f64,
    pub b: f64,
    pub jet: Jet,
    pub outcome: Outcome<()>,
}

/// A step this small is taken on trust: the gain may be lost in rounding, but the gradient is not.
const TRUSTED: f64 = 1e-3;
/// Newton's method squares the error, so a last step of this size leaves none.
const CONVERGED: f64 = 1e-7;

/// The step to the top of the quadratic, with each curvature made negative and each move bounded.
/// Also says whether the quadratic had a top of its own.
fn step(jet: &Jet, a: f64, b: f64, free: Free) -> (f64, f64, bool) {
    let reach = 3.0 + 0.5 * b.abs();
    let bb = -jet.bb.abs().max(jet.b.abs() / reach).max(f64::MIN_POSITIVE);
    if free == Free::B {
        return (0.0, -jet.b / bb, jet.bb < 0.0);
    }
    let coupling = if free == Free::A { 0.0 } else { jet.ab / bb };
    let (slope, curvature) = (jet.a - coupling * jet.b, jet.aa - coupling * jet.ab);
    let da = (slope / curvature.abs().max(f64::MIN_POSITIVE)).clamp(-0.75 * a, 3.0 * a);
    let db = if free == Free::A { 0.0 } else { -jet.b / bb - coupling * da };
    let shrink = (2.0 * reach / db.abs()).min(1.0);
    (shrink * da, shrink * db, curvature < 0.0 && (free == Free::A || jet.bb < 0.0))
}

/// Maximises `f` from (a, b). `beyond` says where the model has become its own limit, so that no peak can follow.
pub fn maximise(
    f: impl Fn(f64, f64) -> Jet,
    (mut a, mut b): (f64, f64),
    free: Free,
    beyond: impl Fn(f64, f64) -> bool,
) -> Maximum {
    let mut jet = f(a, b);
    let (mut outcome, mut idle, mut outside) = (Err(Lack::NotConverged), 0, 0);
    for round in 0..1000 {
        if !jet.is_finite() || round % 8 == 7 && interrupted() {
            break;
        }
        let (da, db, concave) = step(&jet, a, b, free);
        let size = (da / a).abs().max(db.abs() / (1.0 + 0.1 * b.abs()));
        if concave && size < CONVERGED {
            (a, b, outcome) = (a + da, b + db, Ok(()));
            break;
        }
        let trusted = concave && size < TRUSTED;
        let mut trials = (0..30).map(|halvings| 0.5f64.powi(halvings)).map(|t| (t, f(a + t * da, b + t * db)));
        let Some((share, next)) = trials.find(|(_, next)| next.is_finite() && (trusted || next.value > jet.value))
        else {
            outcome = Err(Lack::NoFiniteMaximum);
            break;
        };
        idle = if next.value - jet.value < 1e-13 * jet.value.abs() { idle + 1 } else { 0 };
        (a, b, jet) = (a + share * da, b + share * db, next);
        outside = if beyond(a, b) { outside + 1 } else { 0 };
        if idle == 4 || outside == 3 {
            // Rounding can keep the steps at a flat peak from shrinking further. On a slope they stay long.
            outcome = if trusted && outside == 0 { Ok(()) } else { Err(Lack::NoFiniteMaximum) };
            break;
        }
    }
    Maximum { a, b, jet, outcome }
}
