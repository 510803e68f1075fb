//! Policies through the pipeline that the bindings call, against closed forms.

use super::{Optima, Status, named};
use crate::broadcast::{Argument, Broadcast, Column, LawColumn};
use crate::laws::{Kind, Recipe};

type Numbers<'a> = &'a [(&'a str, f64)];

fn call(kind: Kind, parameters: [f64; 2], numbers: Numbers) -> Broadcast<'static> {
    let life = LawColumn::new(Recipe::Parametric(kind), parameters.map(Column::Constant).into(), Vec::new());
    let numbers = numbers.iter().map(|&(name, value)| (name.into(), Argument::Numbers(vec![Column::Constant(value)])));
    Broadcast { size: 1, arguments: numbers.chain([("life".into(), Argument::Laws(vec![life]))]).collect() }
}

#[track_caller]
fn assert_optimum(policy: &str, call: &Broadcast, (interval, cost, status): (f64, f64, Status)) {
    let (mut found, mut least, mut saving, mut code) = ([0.0], [0.0], [0.0], [0]);
    let decisions = vec![&mut found[..]];
    let optima = Optima { decisions, cost: &mut least, saving: &mut saving, status: &mut code, schedules: None };
    assert!((named(policy).unwrap().optimize)(call, optima).unwrap().into_sorted().is_empty());
    assert!(found[0] == interval || (found[0] / interval - 1.0).abs() < 1e-7, "{found:?} is not {interval}");
    assert!((least[0] / cost - 1.0).abs() < 1e-9, "{least:?} is not {cost}");
    assert_eq!(code[0], status as u8);
}

#[test]
fn limits_and_steps_hold_minimal_repair_to_its_formula() {
    let rate = |t: f64| (4.0 + t * t) / t;
    let cases: [(Numbers, f64, Status); 6] = [
        (&[], 2.0, Status::Optimal),
        (&[("max_interval", 1.5)], 1.5, Status::AtLimit),
        (&[("min_interval", 3.0)], 3.0, Status::AtLimit),
        (&[("min_reliability", (-1f64).exp())], 1.0, Status::AtLimit),
        // The nearer multiple is the dearer one.
        (&[("step", 1.35)], 2.7, Status::Optimal),
        (&[("step", 0.75), ("max_interval", 1.6)], 1.5, Status::AtLimit),
    ];
    for (options, interval, status) in cases {
        let numbers = [&[("preventive_cost", 4.0), ("repair_cost", 1.0)], options].concat();
        assert_optimum(
            "minimal_repair",
            &call(Kind::Weibull, [2.0, 1.0], &numbers),
            (interval, rate(interval), status),
        );
    }
}

fn age_costs(failure_cost: f64) -> Vec<(&'static str, f64)> {
    let absent = ["preventive_time", "failure_time", "discount_rate"].map(|name| (name, 0.0));
    absent.into_iter().chain([("preventive_cost", 1.0), ("failure_cost", failure_cost)]).collect()
}

/// With two phases of mean 1, h = t/(1 + t), ∫R = 2 − (2 + t)e⁻ᵗ and R = (1 + t)e⁻ᵗ.
#[test]
fn age_replacement_of_an_erlang_life() {
    let (t, decay) = (0.8, (-0.8f64).exp());
    let extra = 1.0 / (t / (1.0 + t) * (2.0 - (2.0 + t) * decay) - 1.0 + (1.0 + t) * decay);
    let expected = (t, extra * t / (1.0 + t), Status::Optimal);
    assert_optimum("age_replacement", &call(Kind::Gamma, [2.0, 1.0], &age_costs(1.0 + extra)), expected);
}

#[test]
fn a_life_without_ageing_runs_to_failure() {
    let expected = (f64::INFINITY, 2.5, Status::RunToFailure);
    assert_optimum("age_replacement", &call(Kind::Weibull, [1.0, 4.0], &age_costs(10.0)), expected);
}

/// There M = t/2 − (1 − e⁻²ᵗ)/4.
#[test]
fn block_replacement_of_an_erlang_life() {
    let (t, decay) = (0.6, (-1.2f64).exp());
    let failure_cost = 4.0 / (1.0 - decay * (1.0 + 2.0 * t));
    let call = call(Kind::Gamma, [2.0, 1.0], &[("preventive_cost", 1.0), ("failure_cost", failure_cost)]);
    assert_optimum("block_replacement", &call, (t, 0.5 * failure_cost * (1.0 - decay), Status::Optimal));
}

#[test]
fn a_simulation_agrees_with_the_formula() {
    let numbers = [age_costs(6.0), vec![("interval", 0.7)]].concat();
    let (call, policy) = (call(Kind::Lognormal, [0.0, 0.5], &numbers), named("age_replacement").unwrap());
    let (mut cost, mut mean, mut error) = ([0.0], [0.0], [0.0]);
    (policy.cost)(&call, &mut cost).unwrap();
    (policy.simulate)(&call, 200_000, 1, (&mut mean, &mut error)).unwrap();
    assert!((mean[0] - cost[0]).abs() < 4.0 * error[0] && error[0] < 0.005 * cost[0], "{cost:?} {mean:?} {error:?}");
}

#[test]
fn an_argument_that_nothing_reads_is_refused() {
    let call = call(Kind::Weibull, [2.0, 1.0], &[("failure_cost", 1.0), ("failure_price", 1.0)]);
    let error = (named("run_to_failure").unwrap().cost)(&call, &mut [0.0]).err().unwrap();
    assert_eq!(error.to_string(), "nothing reads the argument failure_price");
}
