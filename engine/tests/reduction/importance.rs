//! Importance sampling and strata where the pilot has a hard time.

use adjoint_engine::job::{
    Allocation, BlackScholes, Digital, European, Importance, Job, Method, Side, Simulation,
};

use crate::{RATE, SPOT, VOL, assert_near, black_scholes, call, figures, model, run};

const FAMILIES: [Importance; 3] = [
    Importance::Shift,
    Importance::ShiftScale,
    Importance::Mixture,
];

fn put_price(strike: f64) -> f64 {
    black_scholes(strike)[0] - SPOT + strike * (-RATE).exp()
}

fn strangle(put: f64, call: f64) -> Job {
    Job::new(model()).trades([
        European::new(Side::Put, put, 1.0),
        European::new(Side::Call, call, 1.0),
    ])
}

#[test]
fn an_option_that_almost_never_pays_is_priced_to_a_percent() {
    // These pay with probabilities of about 1e-3, 1e-9 and 1e-23.
    for strike in [125.0, 300.0, 1000.0] {
        for (family, steps) in FAMILIES
            .into_iter()
            .flat_map(|family| [(family, 1), (family, 20)])
        {
            let outcome = run(
                &call(strike),
                Simulation::new().importance(family).steps(steps),
            );
            for (estimate, truth) in figures(&outcome).into_iter().zip(black_scholes(strike)) {
                assert_near(estimate, truth);
                assert!(
                    estimate.std_error < 0.015 * truth,
                    "{strike}, {family}, {steps}: {estimate:?}"
                );
            }
        }
    }
}

#[test]
fn an_option_that_never_pays_falls_back_and_says_so() {
    let outcome = run(
        &call(1e30),
        Simulation::new().paths(1000).importance(Importance::Shift),
    );
    assert_eq!(outcome.price.value, 0.0);
    assert!(
        outcome
            .notes
            .iter()
            .any(|note| note.contains("no importance sampling"))
    );
}

#[test]
fn the_fit_is_to_the_payoff_that_is_priced() {
    // Conditioned on its one step this digital is a constant, which any shift would make noisy.
    let job = Job::new(model()).trade(Digital::new(Side::Call, 60.0, 1.0));
    assert!(
        run(&job, Simulation::new().importance(Importance::Shift))
            .price
            .std_error
            < 1e-6
    );
}

#[test]
fn a_mixture_finds_both_sides_of_a_strangle() {
    for (put, call, least) in [(50.0, 50.0, 1.7), (15.0, 190.0, 10.0)] {
        let truth = put_price(put) + black_scholes(call)[0];
        let plain = run(&strangle(put, call), Simulation::new().paths(1_000_000))
            .price
            .std_error
            * 10f64.sqrt();
        let mixed = run(
            &strangle(put, call),
            Simulation::new().importance(Importance::Mixture),
        )
        .price;
        assert_near(mixed, truth);
        assert!(plain > least * mixed.std_error, "{plain}, {mixed:?}");
    }
}

#[test]
fn a_shift_towards_one_trade_leaves_the_other_its_paths() {
    let far_call =
        adjoint_engine::job::Trade::new(European::new(Side::Call, 150.0, 1.0)).notional(1e9);
    let job = Job::new(model())
        .trade(far_call)
        .trade(European::new(Side::Put, 40.0, 1.0));
    let put = run(&job, Simulation::new().importance(Importance::Shift)).trades[1].estimate;
    assert_near(put, put_price(40.0));
    assert!(put.std_error < 0.05 * put.value);
}

#[test]
fn strata_find_the_axis_of_a_straddle_and_gain_from_allocation() {
    let plain = Simulation::new().steps(8).method(Method::None);
    let error = |simulation| run(&strangle(55.0, 55.0), simulation).price.std_error;
    let proportional = error(plain.clone().strata(50));
    assert!(error(plain.clone()) > 3.0 * proportional);
    assert!(proportional > 2.0 * error(plain.strata(50).allocation(Allocation::Optimal)));
}

#[test]
fn tuning_for_a_greek_beats_tuning_for_the_price() {
    // The price is almost all the first trade's, and the second asset's vega is all the second's.
    let job = Job::new(BlackScholes::new([SPOT; 2], [VOL; 2], RATE)).trades([
        European::new(Side::Call, SPOT, 1.0),
        European::new(Side::Call, 110.0, 1.0).asset(1usize),
    ]);
    let simulation = Simulation::new().importance(Importance::Shift);
    let vega = |simulation| run(&job, simulation).greek("vol[1]").unwrap();
    let tuned = vega(simulation.clone().tune_for("vol[1]"));
    assert_near(tuned, black_scholes(110.0)[2]);
    assert!(vega(simulation).std_error > 5.0 * tuned.std_error);
}
