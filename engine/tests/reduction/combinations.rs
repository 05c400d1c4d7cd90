//! Techniques with other models, methods, threads and shards, and those that are refused.

use adjoint::scalar::Simd;
use adjoint_engine::job::{
    Allocation, Barrier, BarrierKind, Caplet, Digital, European, GaussianCopula, Heston,
    Importance, Job, Leg, Lmm, Method, NthToDefault, Sampler, Scheme, Side, Simulation,
};
use adjoint_engine::outcome::Estimate;
use adjoint_engine::{Control, Outcome, merge, price, price_with, shard};

use crate::{asian, call, model, refusal, run, techniques};

fn all_figures(outcome: &Outcome) -> Vec<Estimate> {
    let greeks = outcome
        .greeks
        .iter()
        .chain(&outcome.second_order)
        .filter_map(|greek| greek.estimate);
    outcome
        .trades
        .iter()
        .map(|trade| trade.estimate)
        .chain([outcome.price])
        .chain(greeks)
        .collect()
}

fn with_multilevel(plain: &Simulation) -> Vec<(&'static str, Simulation)> {
    let levels = plain
        .clone()
        .multilevel(true)
        .scheme(Scheme::Milstein)
        .steps(16);
    let everything = levels
        .clone()
        .sampler(Sampler::Sobol)
        .importance(Importance::Shift)
        .control_variates(true);
    [
        techniques(plain),
        vec![("multilevel", levels), ("multilevel and more", everything)],
    ]
    .concat()
}

#[test]
fn threads_and_shards_give_the_same_bits_and_simd_levels_agree() {
    for (name, simulation) in with_multilevel(&Simulation::new().paths(5001)) {
        let job = asian().simulation(simulation);
        let with = |control: Control| all_figures(&price_with(&job, &control).unwrap());
        let alone = with(Control::new().threads(1));
        assert_eq!(with(Control::new().threads(3)), alone, "{name}");
        let stored = |index| {
            serde_json::to_string(&shard(&job, index, 3, &Control::new()).unwrap()).unwrap()
        };
        let parts = (1..=3)
            .map(|index| serde_json::from_str(&stored(index)).unwrap())
            .collect();
        assert_eq!(all_figures(&merge(parts).unwrap()), alone, "{name}");
        for (scalar, lanes) in with(Control::new().simd(Simd::Scalar)).iter().zip(&alone) {
            assert!(
                (scalar.value - lanes.value).abs() < 1e-9,
                "{name}: {scalar:?}, {lanes:?}"
            );
        }
    }
}

/// Every technique agrees with a long plain run on every figure, and stays in lanes.
fn assert_unbiased(job: &Job, plain: Simulation) {
    let reference = all_figures(&run(job, plain.clone().paths(1 << 18).seed(99)));
    let plain = plain.paths(8192);
    let levels = (
        "multilevel",
        plain.clone().multilevel(true).antithetic(true),
    );
    for (name, simulation) in techniques(&plain).into_iter().chain([levels]) {
        let outcome = run(job, simulation);
        assert!(
            !outcome.notes.iter().any(|note| note.contains("one by one")),
            "{name}"
        );
        for (figure, (got, want)) in all_figures(&outcome).iter().zip(&reference).enumerate() {
            let allowed = 5.0 * got.std_error.hypot(want.std_error) + 1e-10;
            assert!(
                (got.value - want.value).abs() < allowed,
                "{name}, figure {figure}: {got:?}, {want:?}"
            );
        }
    }
}

#[test]
fn techniques_suit_stochastic_volatility() {
    let job = Job::new(Heston::new(100.0, 0.03, 0.04, 2.0, 0.04, 0.2, -0.6)).trade(European::new(
        Side::Put,
        95.0,
        1.0,
    ));
    assert_unbiased(&job, Simulation::new().steps(8));
}

#[test]
fn techniques_suit_a_book_of_rates() {
    let model = Lmm::new([0.05; 5]).accrual(0.25).vol(0.2).correlation(0.7);
    let job = Job::new(model).trades([
        Caplet::new(Side::Call, 0.055, 1.0),
        Caplet::new(Side::Put, 0.045, 0.5),
    ]);
    assert_unbiased(&job, Simulation::new());
}

#[test]
fn techniques_suit_defaults() {
    let job = Job::new(GaussianCopula::new([0.05, 0.08, 0.1], 0.3, 0.4, 0.02))
        .trade(NthToDefault::new(2, 5.0, Leg::Protection));
    assert_unbiased(&job, Simulation::new());
}

#[test]
fn techniques_suit_jumps_second_derivatives_and_theta() {
    let barrier = Barrier::new(Side::Call, BarrierKind::DownAndOut, 42.0, 50.0, 1.0);
    let job = Job::new(model())
        .trade(Digital::new(Side::Call, 55.0, 0.5))
        .trade(barrier);
    assert_unbiased(&job, Simulation::new().second_order(["spot"]).theta(true));
}

#[test]
fn techniques_suit_the_other_methods() {
    for method in [Method::LikelihoodRatio, Method::Vibrato, Method::Bump] {
        assert_unbiased(&asian(), Simulation::new().method(method));
    }
}

#[test]
fn a_settled_trade_takes_any_technique() {
    let job = Job::new(model()).trade(European::new(Side::Call, 45.0, 0.0));
    for (name, simulation) in with_multilevel(&Simulation::new().paths(1024)) {
        assert!(
            (run(&job, simulation).price.value - 5.0).abs() < 1e-12,
            "{name}"
        );
    }
}

#[test]
fn sobol_says_when_it_pads() {
    let pads = |steps| {
        let simulation = Simulation::new()
            .paths(64)
            .method(Method::None)
            .sampler(Sampler::Sobol)
            .steps(steps);
        run(&call(50.0), simulation)
            .notes
            .iter()
            .any(|note| note.contains("padded"))
    };
    assert!(pads(1001) && !pads(1000));
}

#[test]
fn what_cannot_work_is_refused_with_the_reason() {
    let optimal = || Simulation::new().allocation(Allocation::Optimal);
    let cases = [
        (optimal(), "simulation.allocation: there are no strata"),
        (
            optimal().strata(10).sampler(Sampler::Sobol),
            "cannot favour a stratum",
        ),
        (Simulation::new().strata(100).paths(500), "use at least 800"),
        (
            Simulation::new().antithetic(true).paths(2),
            "use at least 4",
        ),
        (Simulation::new().tune_for("vol"), "nothing to tune"),
        (
            Simulation::new().strata(4).tune_for("gamma"),
            "no Greek `gamma`",
        ),
    ];
    for (simulation, reason) in cases {
        let message = refusal(price(&call(50.0).simulation(simulation)));
        assert!(message.contains(reason), "{message}");
    }
}
