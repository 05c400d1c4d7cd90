//! Each method against closed forms and against the others.

use adjoint::special::{norm_cdf, norm_pdf};
use adjoint::{Differentiable, adjoint};
use adjoint_engine::job::{
    self, Asian, Barrier, BarrierKind, Basket, Bermudan, BlackScholes, Cev, Digital, European,
    GaussianCopula, Heston, Job, Leg, LocalVol, Method, NthToDefault, Scheme, Side, SwapSide,
    Swaption,
};
use adjoint_engine::{Book, Observable, Observation, Payoff, Smoothness, Trade};

use crate::support::*;

#[test]
fn pathwise_methods_agree_on_the_same_paths() {
    for (job, count) in [(libor(), 256), (basket(), 5000), (asian(), 5000)] {
        let adjoint = run(&job, by(Method::Adjoint, count));
        for (method, tolerance) in [
            (Method::Tangent, 1e-11),
            (Method::ComplexStep, 1e-11),
            (Method::Bump, 1e-6),
        ] {
            let gap = relative_gap(&adjoint, &run(&job, by(method, count)));
            assert!(gap < tolerance, "{method}: {gap}");
        }
        let alone = run(&job, by(Method::None, count));
        assert!(
            alone.greeks.is_empty()
                && (alone.price.value / adjoint.price.value - 1.0).abs() < 1e-13
        );
    }
}

#[test]
fn a_path_reversed_in_segments_has_the_same_derivatives() {
    let model = job::Lmm::new([0.05; 60])
        .accrual(0.25)
        .vol(0.2)
        .correlation(0.6);
    let job = Job::new(model)
        .trades([2.0, 10.0].map(|expiry| Swaption::new(SwapSide::Payer, 0.05, expiry, 15.0)));
    let outcome = |method| run(&job, by(method, 16));
    assert!(relative_gap(&outcome(Method::Adjoint), &outcome(Method::Tangent)) < 1e-11);
}

/// Delta, vega, gamma, vanna and volga.
fn assert_greeks_of(trade: impl Into<job::Trade>, value: fn(f64, f64) -> f64, methods: &[Method]) {
    let job = Job::new(one_asset()).trade(trade);
    let delta = |spot, vol| slope(|spot| value(spot, vol), spot);
    let vega = |vol| slope(|vol| value(100.0, vol), vol);
    for &method in methods {
        let outcome = run(&job, by(method, 16_000_000).second_order(["spot", "vol"]));
        assert_near(outcome.price, value(100.0, 0.2), 0.0);
        assert_near(greek(&outcome, "spot"), delta(100.0, 0.2), 0.0);
        assert_near(greek(&outcome, "vol"), vega(0.2), 0.0);
        let second = [
            ("spot,spot", slope(|spot| delta(spot, 0.2), 100.0)),
            ("spot,vol", slope(|vol| delta(100.0, vol), 0.2)),
            ("vol,vol", slope(vega, 0.2)),
        ];
        for (name, wanted) in second {
            let figure = greek(&outcome, name);
            assert!(
                (figure.value - wanted).abs() < 4.5 * figure.std_error + 1e-5 * wanted.abs(),
                "{method} {name}: {figure}, wanted {wanted}"
            );
            assert!(
                figure.std_error < 0.25 * wanted.abs(),
                "{method} {name}: {figure}"
            );
        }
    }
}

#[test]
fn a_call_has_its_greeks_to_second_order() {
    let methods = [
        Method::Auto,
        Method::Conditional,
        Method::Vibrato,
        Method::LikelihoodRatio,
        Method::Bump,
    ];
    assert_greeks_of(call(), call_value, &methods);
}

#[test]
fn a_digital_has_its_greeks_to_second_order() {
    assert_greeks_of(
        digital(),
        digital_value,
        &[Method::Auto, Method::Vibrato, Method::LikelihoodRatio],
    );
}

#[test]
fn a_digital_can_be_bumped_or_smoothed() {
    let delta = slope(|spot| digital_value(spot, 0.2), 100.0);
    let bumped = run(
        &Job::new(one_asset()).trade(digital()),
        by(Method::Bump, 400_000),
    );
    assert_near(greek(&bumped, "spot"), delta, 0.0);
    let smoothed = run(
        &Job::new(one_asset()).trade(digital().smoothing(2.0)),
        by(Method::Adjoint, 400_000),
    );
    assert_near(greek(&smoothed, "spot"), delta, 1e-3);
}

#[test]
fn the_estimators_agree_on_a_digital_under_every_model_of_assets() {
    let surface = LocalVol::new(
        100.0,
        0.05,
        [0.0, 1.0],
        [80.0, 120.0],
        [[0.3, 0.2], [0.25, 0.15]],
    );
    let models: [(job::Model, Option<Scheme>); 5] = [
        (two_assets().into(), None),
        (two_assets().into(), Some(Scheme::Euler)),
        (calm_heston().into(), None),
        (Cev::new(100.0, 2.0, 0.5, 0.05).into(), None),
        (surface.into(), None),
    ];
    for (model, scheme) in models {
        let job = Job::new(model).trade(digital());
        let outcome = |method| {
            let mut simulation = by(method, 200_000).steps(4);
            simulation.scheme = scheme;
            run(&job, simulation)
        };
        let conditional = outcome(Method::Conditional);
        for method in [Method::Vibrato, Method::LikelihoodRatio, Method::Bump] {
            assert_consistent(&conditional, &outcome(method));
        }
    }
}

#[test]
fn densities_agree_with_the_adjoint_on_intermediate_dates_and_many_assets() {
    let average = Asian::new(Side::Put, 1.0, [0.0, 0.25, 0.5])
        .strike(100.0)
        .asset(1);
    let job = Job::new(two_assets())
        .trade(average)
        .trade(Basket::new(Side::Call, 100.0, 0.75));
    let adjoint = run(&job, by(Method::Adjoint, 200_000).steps(8));
    assert_consistent(
        &adjoint,
        &run(&job, by(Method::LikelihoodRatio, 200_000).steps(8)),
    );
    assert_consistent(
        &adjoint,
        &run(
            &job,
            by(Method::Vibrato, 200_000).steps(8).vibrato_samples(3),
        ),
    );
}

#[test]
fn many_expiries_share_one_vibrato_pass() {
    let job = Job::new(one_asset())
        .trades((1..=40).map(|k| Digital::new(Side::Call, 100.0, 0.05 * f64::from(k))));
    assert_consistent(
        &run(&job, by(Method::Conditional, 100_000)),
        &run(&job, by(Method::Vibrato, 100_000)),
    );
}

#[test]
fn vibrato_copes_with_fewer_factors_than_rates() {
    let swaption = Swaption::new(SwapSide::Payer, 0.045, 1.0, 3.0);
    for model in [
        short_curve().displacement(0.01),
        short_curve().correlation(decaying(6)).factors(2),
    ] {
        let job = Job::new(model).trade(swaption.clone());
        let outcome = |method| run(&job, by(method, 200_000).scheme(Scheme::LogEuler));
        assert_consistent(&outcome(Method::Adjoint), &outcome(Method::Vibrato));
    }
}

#[test]
fn a_digital_on_a_rate_has_blacks_greeks() {
    let value =
        |rate: f64, vol: f64| norm_cdf(d2(rate, 0.04, vol)) / (1.015 * 1.0175 * (1.0 + 0.5 * rate));
    let outcome = run(
        &Job::new(short_curve()).trade(Digital::new(Side::Call, 0.04, 1.0)),
        paths(400_000),
    );
    assert_eq!(outcome.greeks[2].method, "vibrato");
    assert_near(outcome.price, value(0.04, 0.26), 1e-3);
    assert_near(
        greek(&outcome, "forwards[2]"),
        slope(|rate| value(rate, 0.26), 0.04),
        1e-3,
    );
    assert_near(
        greek(&outcome, "vol[2]"),
        slope(|vol| value(0.04, vol), 0.26),
        1e-2,
    );
}

#[test]
fn the_estimators_agree_on_a_default_basket() {
    let model = GaussianCopula::new([0.05, 0.1, 0.15], decaying(3), [0.2, 0.4, 0.6], 0.05);
    let legs = [
        NthToDefault::new(2, 5.0, Leg::Protection),
        NthToDefault::new(1, 3.0, Leg::Premium),
    ];
    let job = Job::new(model).trades(legs);
    let auto = run(&job, paths(400_000));
    assert_eq!(auto.greeks[0].method, "adjoint+likelihood-ratio");
    for method in [Method::LikelihoodRatio, Method::Vibrato, Method::Bump] {
        assert_consistent(&auto, &run(&job, by(method, 400_000)));
    }
}

/// Pays 1 whatever it sees, so that its likelihood-ratio Greeks are the means of the scores.
#[derive(Differentiable)]
struct Constant {
    #[passive]
    looks_at: Observable,
}

#[adjoint]
impl Payoff for Constant {
    fn value(&self, _seen: &[f64]) -> f64 {
        1.0
    }
}

impl Trade for Constant {
    fn observations(&self) -> Vec<Observation> {
        vec![self.looks_at.at(1.0)]
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Discontinuous
    }
}

#[test]
fn every_score_has_mean_zero() {
    let spot = Observable::Spot(0);
    let cases: [(job::Model, Observable, &[&str]); 6] = [
        (two_assets().into(), spot, &["spot", "vol", "correlation"]),
        (calm_heston().into(), spot, &[]),
        (Cev::new(100.0, 2.0, 0.5, 0.05).into(), spot, &[]),
        (
            LocalVol::new(100.0, 0.05, [0.0], [80.0, 120.0], [[0.3, 0.2]]).into(),
            spot,
            &[],
        ),
        (
            short_curve().correlation(decaying(6)).into(),
            Observable::Forward(0),
            &["forwards[2]"],
        ),
        (
            GaussianCopula::new([0.05, 0.1, 0.15], decaying(3), 0.4, 0.05).into(),
            Observable::DefaultTime(0),
            &["hazard", "correlation"],
        ),
    ];
    for (model, looks_at, second_order) in cases {
        let simulation = by(Method::LikelihoodRatio, 200_000)
            .steps(4)
            .second_order(second_order.iter().copied());
        let outcome = Book::built_in(model)
            .trade(Constant { looks_at })
            .price(&simulation)
            .unwrap();
        let scores = || outcome.greeks.iter().chain(&outcome.second_order);
        assert!(
            scores()
                .filter(|score| score.estimate.unwrap().std_error > 1e-6)
                .count()
                >= 3
        );
        for score in scores() {
            let mean = score.estimate.unwrap();
            assert_eq!(score.method, "likelihood-ratio");
            assert!(
                mean.value.abs() <= 4.5 * mean.std_error + 1e-9,
                "{}: {mean}",
                score.name()
            );
        }
    }
}

#[test]
fn vibrato_has_far_less_variance_than_the_likelihood_ratio() {
    let model = BlackScholes::new([100.0, 100.0], [0.2, 0.3], 0.05).correlation(0.5);
    let job = Job::new(model).trade(digital());
    for (steps, gain) in [(2, 7.0), (128, 200.0)] {
        let variance = |method| -> f64 {
            let simulation = |seed| {
                by(method, 20_000)
                    .scheme(Scheme::Euler)
                    .steps(steps)
                    .vibrato_samples(1)
                    .seed(seed)
            };
            (0..8)
                .map(|seed| {
                    greek(&run(&job, simulation(seed)), "vol[0]")
                        .std_error
                        .powi(2)
                })
                .sum()
        };
        let ratio = variance(Method::LikelihoodRatio) / variance(Method::Vibrato);
        assert!(ratio > gain, "{ratio} at {steps} steps");
    }
}

#[test]
fn the_pilot_takes_more_inner_samples_for_longer_paths() {
    let job = Job::new(one_asset()).trade(digital());
    let samples = |steps| {
        let note = run(&job, by(Method::Vibrato, 1000).steps(steps))
            .notes
            .remove(0);
        note.trim_matches(|letter: char| !letter.is_ascii_digit())
            .parse::<usize>()
            .unwrap()
    };
    assert_eq!(samples(1), 1);
    assert!(samples(256) > samples(16));
}

#[test]
fn auto_bumps_only_the_inputs_that_need_it() {
    let job = Job::new(Heston::new(100.0, 0.0, 0.04, 0.5, 0.04, 1.0, -0.9)).trade(call());
    let outcome = run(&job, paths(1000));
    let methods: Vec<_> = outcome
        .greeks
        .iter()
        .map(|greek| format!("{} {}", greek.name(), greek.method))
        .collect();
    assert_eq!(
        methods,
        [
            "spot adjoint",
            "rate adjoint",
            "v0 bump",
            "kappa bump",
            "theta bump",
            "xi bump",
            "correlation adjoint"
        ]
    );
    assert!(refusal(&job, by(Method::Adjoint, 1000)).contains("use `bump` or `auto`"));
}

#[test]
fn an_invalid_method_is_refused_with_the_valid_ones() {
    let jumping = Job::new(one_asset()).trade(digital());
    for method in [Method::Adjoint, Method::Tangent, Method::ComplexStep] {
        assert!(
            refusal(&jumping, by(method, 100))
                .contains("`conditional`, `vibrato`, `likelihood-ratio`, `bump`")
        );
    }
    let watched = Barrier::new(Side::Call, BarrierKind::DownAndOut, 90.0, 100.0, 1.0).fixings(4);
    assert!(
        refusal(
            &Job::new(one_asset()).trade(watched),
            by(Method::Conditional, 100)
        )
        .contains("use `vibrato`")
    );
    let singular = Job::new(two_assets().correlation(1.0)).trade(digital());
    assert!(refusal(&singular, by(Method::LikelihoodRatio, 100)).contains("no density"));
}

#[test]
fn bumps_shrink_to_suit_a_trade_that_is_nearly_or_wholly_decided() {
    let today = Job::new(one_asset())
        .trade(European::new(Side::Call, 99.5, 0.0))
        .trade(Digital::new(Side::Call, 99.5, 0.0));
    for method in [Method::Auto, Method::Bump] {
        let outcome = run(&today, by(method, 100).second_order(["spot"]));
        assert!(greek(&outcome, "spot,spot").value.abs() < 1e-6);
        assert_near(greek(&outcome, "spot"), 1.0, 0.0);
    }
    let paid_late = Job::new(one_asset()).trade(Asian::new(Side::Call, 1.0, [0.001]).strike(100.0));
    let gamma = (-0.05f64).exp() * norm_pdf(0.0) / (20.0 * 0.001f64.sqrt());
    assert_near(
        greek(
            &run(&paid_late, paths(400_000).second_order(["spot"])),
            "spot,spot",
        ),
        gamma,
        1e-3,
    );
}

#[test]
fn second_order_is_refused_where_it_would_mislead() {
    let job = Job::new(one_asset()).trade(Bermudan::new(Side::Put, 100.0, [0.5, 1.0]));
    assert!(refusal(&job, paths(100).second_order(["vol"])).contains("policy"));
    assert!(
        refusal(&job, paths(100).second_order(["dividend"])).contains("use `spot`, `vol`, `rate`")
    );
}

#[test]
fn error_bars_match_the_spread_over_seeds() {
    let job = basket();
    let outcomes: Vec<_> = (0..200)
        .map(|seed| run(&job, paths(1003).seed(seed)))
        .collect();
    for name in ["spot[0]", "correlation[1][3]"] {
        let mean = |each: &dyn Fn(f64, f64) -> f64| {
            outcomes
                .iter()
                .map(|outcome| greek(outcome, name))
                .map(|figure| each(figure.value, figure.std_error))
                .sum::<f64>()
                / 200.0
        };
        let centre = mean(&|value, _| value);
        let ratio =
            (mean(&|value, _| (value - centre).powi(2)) / mean(&|_, error| error * error)).sqrt();
        assert!((0.8..1.2).contains(&ratio), "{name}: {ratio}");
    }
}
