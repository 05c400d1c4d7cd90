//! Schemes, shapes and limits of the models that the reference jobs leave out.

use adjoint_engine::job::{
    Barrier, BarrierKind, Bermudan, BlackScholes, BondOption, Caplet, Cev, Cir, European,
    GaussianCopula, Job, Leg, LocalVol, Lookback, Method, NthToDefault, Scheme, Side,
    ZeroCouponBond,
};

use crate::support::*;

fn total_vega(outcome: &adjoint_engine::Outcome, weight: impl Fn(&[usize]) -> f64) -> f64 {
    outcome
        .greeks_of("vol")
        .map(|node| weight(&node.by.index) * node.estimate.unwrap().value)
        .sum()
}

#[test]
fn a_flat_surface_is_black_scholes() {
    let model = LocalVol::new(
        100.0,
        0.05,
        [0.25, 0.5, 2.0],
        [70.0, 100.0, 130.0],
        [[0.2; 3]; 3],
    );
    let outcome = run(&Job::new(model).trade(call()), paths(200_000));
    assert_eq!(outcome.greeks_of("vol").count(), 9);
    assert_near(outcome.price, call_value(100.0, 0.2), 0.0);
    assert_near(
        greek(&outcome, "spot"),
        slope(|spot| call_value(spot, 0.2), 100.0),
        0.0,
    );
    assert!(
        (total_vega(&outcome, |_| 1.0) / slope(|vol| call_value(100.0, vol), 0.2) - 1.0).abs()
            < 0.02
    );
}

/// The closed-form price, delta and vega of `Cev::new(100.0, 2.0, 0.5, 0.05)`'s call.
const CEV: [f64; 3] = [10.4538853, 0.617941494, 3.75722615];

#[test]
fn a_power_surface_is_cev() {
    let levels: Vec<f64> = (0..50).map(|k| 20.0 + 5.0 * f64::from(k)).collect();
    let smile: Vec<f64> = levels.iter().map(|level| 2.0 / level.sqrt()).collect();
    let model = LocalVol::new(100.0, 0.05, [0.0], levels.clone(), vec![smile]);
    let outcome = run(&Job::new(model).trade(call()), paths(200_000));
    assert_near(outcome.price, CEV[0], 2e-3);
    assert_near(greek(&outcome, "spot"), CEV[1], 2e-3);
    assert!(
        (total_vega(&outcome, |index| 1.0 / levels[index[1]].sqrt()) / CEV[2] - 1.0).abs() < 0.02
    );
}

#[test]
fn every_scheme_converges() {
    let cev = Job::new(Cev::new(100.0, 2.0, 0.5, 0.05)).trade(call());
    let lognormal = Job::new(one_asset()).trade(call());
    let heston = Job::new(calm_heston()).trade(call());
    let lognormal_delta = slope(|spot| call_value(spot, 0.2), 100.0);
    for scheme in [
        Scheme::Exact,
        Scheme::Euler,
        Scheme::LogEuler,
        Scheme::Milstein,
    ] {
        let mut cases = vec![
            (&cev, CEV[0], CEV[1]),
            (&lognormal, call_value(100.0, 0.2), lognormal_delta),
        ];
        cases.extend((scheme != Scheme::Exact).then_some((&heston, 10.3942186, 0.691867219)));
        for (job, value, delta) in cases {
            let outcome = run(job, paths(100_000).scheme(scheme));
            assert_near(outcome.price, value, 3e-3);
            assert_near(greek(&outcome, "spot"), delta, 3e-3);
        }
    }
    assert!(
        refusal(&heston, paths(100).scheme(Scheme::Exact))
            .contains("`euler`, `log-euler`, `milstein`")
    );
}

/// A CIR bond, from its Riccati equations by the midpoint rule.
fn cir_bond(r0: f64, kappa: f64, theta: impl Fn(f64) -> f64, vol: f64, maturity: f64) -> f64 {
    let (steps, mut loading, mut log_scale) = (20_000, 0.0, 0.0);
    let dt = maturity / f64::from(steps);
    let rate = |b: f64| 1.0 - kappa * b - 0.5 * vol * vol * b * b;
    for step in 0..steps {
        let middle = loading + 0.5 * dt * rate(loading);
        log_scale -= kappa * theta(maturity - (f64::from(step) + 0.5) * dt) * middle * dt;
        loading += dt * rate(middle);
    }
    (log_scale - loading * r0).exp()
}

#[test]
fn cir_is_right_by_every_scheme_on_both_sides_of_fellers_condition() {
    for (vol, scheme) in [
        (0.1, Scheme::Exact),
        (0.3, Scheme::Exact),
        (0.1, Scheme::Euler),
        (0.3, Scheme::Euler),
        (0.1, Scheme::Milstein),
    ] {
        let job = Job::new(Cir::new(0.03, 0.5, 0.04, vol)).trade(ZeroCouponBond::new(2.0));
        let outcome = run(&job, paths(20_000).scheme(scheme));
        assert_near(outcome.price, cir_bond(0.03, 0.5, |_| 0.04, vol, 2.0), 2e-4);
        assert_near(
            greek(&outcome, "theta"),
            slope(|theta| cir_bond(0.03, 0.5, |_| theta, vol, 2.0), 0.04),
            0.02,
        );
    }
}

#[test]
fn a_stepped_mean_level_reaches_both_the_path_and_the_bond() {
    let value = |late: f64| {
        cir_bond(
            0.03,
            0.5,
            |time| {
                if time < 0.5 {
                    0.03
                } else if time < 2.0 {
                    0.05
                } else {
                    late
                }
            },
            0.1,
            5.0,
        )
    };
    let model = Cir::new(0.03, 0.5, [0.03, 0.05, 0.08], 0.1).theta_times([0.0, 0.5, 2.0]);
    // A call struck at zero is the bond.
    let outcome = run(
        &Job::new(model).trade(BondOption::new(Side::Call, 0.0, 1.0, 5.0)),
        paths(50_000),
    );
    assert_near(outcome.price, value(0.08), 1e-5);
    assert_near(greek(&outcome, "theta[2]"), slope(value, 0.08), 1e-4);
}

#[test]
fn caplets_keep_blacks_price_whatever_the_factors() {
    let value =
        0.5 * black_call(0.05, 0.05, 0.22 * 2f64.sqrt()) / (1.015 * 1.0175 * 1.02 * 1.0225 * 1.025);
    let correlated = short_curve().correlation(decaying(6));
    for model in [short_curve(), correlated.clone(), correlated.factors(2)] {
        for scheme in [Scheme::LogEuler, Scheme::PredictorCorrector] {
            let job = Job::new(model.clone()).trade(Caplet::new(Side::Call, 0.05, 2.0));
            assert_near(run(&job, paths(200_000).scheme(scheme)).price, value, 2e-3);
        }
    }
}

#[test]
fn a_bond_on_the_curve_ages_at_the_first_rate() {
    let outcome = run(
        &Job::new(short_curve()).trade(ZeroCouponBond::new(1.5)),
        paths(50_000).theta(true),
    );
    let value = 1.0 / (1.015 * 1.0175 * 1.02);
    assert_near(outcome.price, value, 1e-5);
    assert_near(greek(&outcome, "time"), value * 0.03 / 1.015, 1e-3);
}

#[test]
fn a_correlation_of_one_has_no_greek() {
    let outcome = run(
        &Job::new(two_assets().correlation(1.0)).trade(call()),
        paths(100),
    );
    let correlation = outcome.greeks.last().unwrap();
    assert!(
        correlation.name() == "correlation"
            && correlation.estimate.is_none()
            && correlation.note.is_some()
    );
}

#[test]
fn one_number_for_all_has_the_sum_of_their_greeks() {
    let basket = |model| run(&Job::new(model).trades(basket().trades), paths(1000));
    let each = basket(BlackScholes::new([100.0, 90.0], [0.2, 0.2], 0.05));
    let all = basket(BlackScholes::new([100.0, 90.0], 0.2, 0.05));
    assert!((greek(&all, "vol").value / total_vega(&each, |_| 1.0) - 1.0).abs() < 1e-12);
    assert!(all.greek("dividend").is_none() && all.greek("correlation").is_none());
}

#[test]
fn independent_names_have_exponential_legs() {
    let premium = |hazard: f64| -(-(hazard + 0.07) * 5.0f64).exp_m1() / (hazard + 0.07);
    let job = |hazard| {
        Job::new(GaussianCopula::new([hazard, 0.02], 0.0, 0.4, 0.05)).trade(NthToDefault::new(
            1,
            5.0,
            Leg::Premium,
        ))
    };
    let outcome = run(&job(0.03), paths(200_000).theta(true));
    assert_near(outcome.price, premium(0.03), 0.0);
    assert_near(greek(&outcome, "hazard[0]"), slope(premium, 0.03), 0.0);
    assert_near(greek(&outcome, "time"), -(-0.5f64).exp(), 0.0);
    // No path of a name that cannot default shows what its hazard would do.
    assert_near(
        greek(&run(&job(0.0), paths(400_000)), "hazard[0]"),
        slope(premium, 1e-4),
        0.0,
    );
}

#[test]
fn names_that_default_together_count_each() {
    let job = Job::new(GaussianCopula::new([0.1; 3], 1.0, 0.4, 0.0)).trade(NthToDefault::new(
        3,
        5.0,
        Leg::Probability,
    ));
    assert_near(
        run(&job, by(Method::None, 50_000)).price,
        -(-0.5f64).exp_m1(),
        0.0,
    );
}

#[test]
fn knock_in_and_knock_out_make_a_european() {
    let barrier = |kind| Barrier::new(Side::Call, kind, 90.0, 100.0, 1.0);
    let both = Job::new(calm_heston()).trades([
        barrier(BarrierKind::DownAndIn),
        barrier(BarrierKind::DownAndOut),
    ]);
    let european = Job::new(calm_heston()).trade(call());
    assert!(
        relative_gap(
            &run(&both, paths(2000).steps(20)),
            &run(&european, paths(2000).steps(20))
        ) < 1e-11
    );
}

#[test]
fn a_lookback_is_exact_for_any_number_of_steps() {
    let job = Job::new(two_assets()).trade(
        Lookback::new(Side::Put, 1.0)
            .running_extremum(105.0)
            .asset(1),
    );
    assert_consistent(
        &run(&job, paths(200_000)),
        &run(&job, paths(200_000).steps(7)),
    );
}

#[test]
fn a_bermudan_says_what_its_errors_leave_out() {
    let bermudan = run(
        &Job::new(calm_heston()).trade(Bermudan::new(Side::Put, 110.0, [0.25, 0.5, 0.75, 1.0])),
        paths(50_000),
    );
    let european = run(
        &Job::new(calm_heston()).trade(European::new(Side::Put, 110.0, 1.0)),
        paths(50_000),
    );
    assert!(bermudan.price.value > european.price.value + 0.5);
    assert!(bermudan.notes[0].contains("leave out"));
}
