//! Every family against its own definition, in one lane and in a row.

use super::system::{System, k_out_of_n};
use super::{Kind, Law, Trend, integrate_over};
use crate::numerics::lanes::{Mask, Real, Row};

fn weibull(shape: f64, scale: f64) -> Law {
    Law::new(Kind::Weibull, [shape, scale, 0.0])
}

fn families() -> Vec<Law> {
    let laws = [
        (Kind::Weibull, [0.6, 3.0, 0.0]),
        (Kind::Weibull, [2.5, 3.0, 1.0]),
        (Kind::Gamma, [0.7, 2.0, 0.0]),
        (Kind::Gamma, [45.0, 0.1, 0.0]),
        (Kind::Lognormal, [1.0, 0.6, 0.0]),
        (Kind::Normal, [3.0, 2.0, 0.0]),
        (Kind::LogLogistic, [3.5, 2.0, 0.0]),
        (Kind::Gompertz, [0.02, 1.5, 0.0]),
    ];
    laws.map(|(kind, parameters)| Law::new(kind, parameters)).into()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}

#[test]
fn closed_forms() {
    assert_close(weibull(2.0, 3.0).mean(), 1.5 * std::f64::consts::PI.sqrt(), 1e-15);
    assert_close(Law::new(Kind::Gamma, [3.0, 2.0, 0.0]).sf(4.0), 5.0 * (-2f64).exp(), 1e-14);
    assert_close(Law::new(Kind::Lognormal, [1.0, 0.5, 0.0]).sf(2f64.exp()), 0.5 * libm::erfc(2f64.sqrt()), 1e-13);
    assert_close(Law::new(Kind::LogLogistic, [3.0, 2.0, 0.0]).sf(4.0), 1.0 / 9.0, 1e-14);
}

#[test]
fn the_functions_of_a_family_follow_from_its_cumulative_hazard() {
    for (law, level) in families().into_iter().flat_map(|law| [1e-3, 0.4, 2.0, 12.0].map(|level| (law.clone(), level)))
    {
        let t = law.inverse_cumulative_hazard(level);
        let (at, nudge) = (law.point(t), 1e-6 * (t - law.start()));
        let slope = |f: &dyn Fn(f64) -> f64| (f(t + nudge) - f(t - nudge)) / (2.0 * nudge);
        assert_close(law.cumulative_hazard(t), level, 1e-11);
        assert_close(at.sf, (-level).exp(), 1e-11);
        assert_close(at.hazard, slope(&|t| law.cumulative_hazard(t)), 1e-7);
        assert_close(at.growth, slope(&|t| law.hazard(t).ln()), 1e-5);
        assert_close(at.restricted_mean, integrate_over(&*law, 0.0, t, |age| law.sf(age)), 1e-12);
        assert_close(law.mean(), at.restricted_mean + at.sf * law.mean_residual_life(t), 1e-11);
    }
}

#[test]
fn a_row_agrees_with_one_lane() {
    for law in families() {
        let ages = Row::from_fn(|lane| law.inverse_cumulative_hazard(1e-4 * 2.3f64.powi(lane as i32)));
        let row = law.in_lanes::<Row>().point(ages);
        for (lane, one) in ages.0.map(|t| law.point(t)).into_iter().enumerate() {
            let pairs = [(row.sf, one.sf), (row.cdf, one.cdf), (row.hazard, one.hazard)];
            for (row, one) in pairs.into_iter().chain([(row.restricted_mean, one.restricted_mean)]) {
                assert_close(row.0[lane], one, 1e-12);
            }
        }
    }
}

#[test]
fn a_hazard_is_greatest_at_its_peak() {
    let peaks = families().into_iter().filter_map(|law| match law.trend() {
        Trend::Peak(age) => Some(law.hazard(age) > law.hazard(0.999 * age).max(law.hazard(1.001 * age))),
        _ => None,
    });
    assert_eq!(peaks.collect::<Vec<_>>(), [true, true]);
}

#[test]
fn systems_of_exponential_parts_have_their_known_means() {
    for (needed, mean) in [(3, 1.0 / 3.0), (2, 1.0 / 3.0 + 0.5), (1, 1.0 / 3.0 + 0.5 + 1.0)] {
        let law = k_out_of_n(needed, vec![weibull(1.0, 1.0); 3]);
        assert_close(law.mean(), mean, 1e-12);
        assert_close(Law::<Row>::joined(&|_| &law).mean().0[5], mean, 1e-12);
    }
}

#[test]
fn a_system_claims_only_the_trends_that_are_proven() {
    let trends = |needed, parts: [Law; 2]| System { needed, parts: parts.into() }.trends().map(bool::any);
    assert_eq!(trends(2, [weibull(3.0, 1.0), weibull(1.0, 2.0)]), [true, false, false]);
    assert_eq!(trends(2, [weibull(0.5, 1.0), weibull(1.0, 2.0)]), [false, true, false]);
    assert_eq!(trends(2, [weibull(3.0, 1.0), weibull(0.5, 2.0)]), [false, false, true]);
    assert_eq!(trends(2, [weibull(3.0, 1.0), Law::new(Kind::Lognormal, [0.0, 1.0, 0.0])]), [false; 3]);
    assert_eq!(trends(1, [weibull(3.0, 1.0), weibull(3.0, 1.0)]), [true, false, false]);
    assert_eq!(trends(1, [weibull(3.0, 1.0), weibull(1.0, 2.0)]), [false; 3]);
}
