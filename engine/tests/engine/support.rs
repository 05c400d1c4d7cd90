//! Jobs, closed forms and assertions that the tests share.

use adjoint::special::{norm_cdf, norm_pdf};
use adjoint_engine::job::{
    Asian, Basket, BlackScholes, Digital, European, Heston, Job, Lmm, Method, Side, Simulation,
    SwapSide, Swaption,
};
use adjoint_engine::outcome::Estimate;
use adjoint_engine::{Outcome, price};

pub fn paths(paths: u64) -> Simulation {
    Simulation::new().paths(paths)
}

/// Prices a built-in job, which must stay in lanes.
pub fn run(job: &Job, simulation: Simulation) -> Outcome {
    let outcome = price(&job.clone().simulation(simulation)).unwrap();
    assert!(!left_lanes(&outcome), "{:?}", outcome.notes);
    outcome
}

pub fn left_lanes(outcome: &Outcome) -> bool {
    outcome.notes.iter().any(|note| note.contains("one by one"))
}

pub fn refusal(job: &Job, simulation: Simulation) -> String {
    let error = price(&job.clone().simulation(simulation)).unwrap_err();
    assert!(error.is_refusal(), "{error}");
    error.to_string()
}

pub fn greek(outcome: &Outcome, name: &str) -> Estimate {
    outcome
        .greek(name)
        .unwrap_or_else(|| panic!("no Greek `{name}`"))
}

/// Within 4.5 standard errors and a relative `bias`, with an error bar that means something.
#[track_caller]
pub fn assert_near(figure: Estimate, wanted: f64, bias: f64) {
    let slack = 4.5 * figure.std_error + (bias + 1e-6) * wanted.abs();
    assert!(
        (figure.value - wanted).abs() <= slack,
        "{figure:.7}, wanted {wanted}"
    );
    assert!(
        figure.std_error < 0.1 * wanted.abs(),
        "{figure:.7} is too vague"
    );
}

/// Every figure of two runs agrees within 4.5 of their errors.
#[track_caller]
pub fn assert_consistent(one: &Outcome, other: &Outcome) {
    assert_eq!(
        one.greeks.len() + one.second_order.len(),
        other.greeks.len() + other.second_order.len()
    );
    let greeks = one
        .greeks
        .iter()
        .chain(&one.second_order)
        .filter(|greek| greek.estimate.is_some());
    let pairs = greeks.map(|each| {
        (
            each.name(),
            greek(one, &each.name()),
            greek(other, &each.name()),
        )
    });
    for (name, a, b) in pairs.chain([("price".into(), one.price, other.price)]) {
        let slack = 4.5 * a.std_error.hypot(b.std_error) + 1e-6 * a.value.abs() + 1e-9;
        assert!(
            (a.value - b.value).abs() <= slack,
            "{name}: {a:.7} against {b:.7}"
        );
    }
}

/// The largest difference between two runs' Greeks, over the largest Greek.
pub fn relative_gap(one: &Outcome, other: &Outcome) -> f64 {
    let values = |outcome: &Outcome| -> Vec<f64> {
        outcome
            .greeks
            .iter()
            .filter_map(|greek| Some(greek.estimate?.value))
            .collect()
    };
    let (one, other) = (values(one), values(other));
    assert_eq!(one.len(), other.len());
    let largest = one
        .iter()
        .fold(0.0, |largest, value| value.abs().max(largest));
    one.iter()
        .zip(other)
        .map(|(a, b)| (a - b).abs() / largest)
        .fold(0.0, f64::max)
}

/// The slope of `function`, by central differences.
pub fn slope(function: impl Fn(f64) -> f64, at: f64) -> f64 {
    let step = 1e-4 * at.abs();
    (function(at + step) - function(at - step)) / (2.0 * step)
}

/// Black's `d2` for a total variance of `deviation²`.
pub fn d2(forward: f64, strike: f64, deviation: f64) -> f64 {
    (forward / strike).ln() / deviation - 0.5 * deviation
}

pub fn black_call(forward: f64, strike: f64, deviation: f64) -> f64 {
    let d = d2(forward, strike, deviation);
    forward * norm_cdf(d + deviation) - strike * norm_cdf(d)
}

/// The value of [`call`], as a function of the spot and the volatility.
pub fn call_value(spot: f64, vol: f64) -> f64 {
    black_call(spot, 100.0 * (-0.05f64).exp(), vol)
}

/// The value of [`digital`], likewise.
pub fn digital_value(spot: f64, vol: f64) -> f64 {
    (-0.05f64).exp() * norm_cdf(d2(spot, 100.0 * (-0.05f64).exp(), vol))
}

pub fn bachelier_call(forward: f64, strike: f64, deviation: f64) -> f64 {
    let d = (forward - strike) / deviation;
    (forward - strike) * norm_cdf(d) + deviation * norm_pdf(d)
}

pub fn one_asset() -> BlackScholes {
    BlackScholes::new(100.0, 0.2, 0.05)
}

pub fn two_assets() -> BlackScholes {
    BlackScholes::new([100.0, 95.0], [0.2, 0.3], 0.05)
        .dividend([0.01, 0.02])
        .correlation([[1.0, 0.5], [0.5, 1.0]])
}

pub fn calm_heston() -> Heston {
    Heston::new(100.0, 0.05, 0.04, 2.0, 0.04, 0.3, -0.7)
}

pub fn call() -> European {
    European::new(Side::Call, 100.0, 1.0)
}

pub fn digital() -> Digital {
    Digital::new(Side::Call, 100.0, 1.0)
}

pub fn short_curve() -> Lmm {
    Lmm::new([0.03, 0.035, 0.04, 0.045, 0.05, 0.055])
        .accrual(0.5)
        .vol([0.3, 0.28, 0.26, 0.24, 0.22, 0.2])
}

/// Correlations that fall off with the distance between two of `size` rates.
pub fn decaying(size: i32) -> Vec<Vec<f64>> {
    (0..size)
        .map(|i| (0..size).map(|j| 0.8f64.powi((i - j).abs())).collect())
        .collect()
}

pub fn libor() -> Job {
    let model = Lmm::new([0.05; 80]).accrual(0.25).stationary_vol([0.2; 80]);
    let swaptions =
        |end| [0.045, 0.05, 0.055].map(|strike| Swaption::new(SwapSide::Payer, strike, 10.0, end));
    Job::new(model).trades(
        [11.0, 12.0, 15.0, 17.0, 20.0]
            .into_iter()
            .flat_map(swaptions),
    )
}

pub fn basket() -> Job {
    let model = BlackScholes::new([100.0; 5], [0.2; 5], 0.05)
        .dividend([0.0; 5])
        .correlation(decaying(5));
    Job::new(model).trade(Basket::new(Side::Call, 100.0, 1.0))
}

pub fn asian() -> Job {
    Job::new(BlackScholes::new(50.0, 0.3, 0.05).dividend(0.0))
        .trade(Asian::new(Side::Call, 1.0, 64).strike(50.0))
}

pub fn by(method: Method, count: u64) -> Simulation {
    paths(count).method(method)
}
