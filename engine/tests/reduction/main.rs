//! Variance reduction, through the public interface.

mod combinations;
mod controls;
mod honesty;
mod importance;
mod levels_and_targets;

use adjoint::special::{norm_cdf, norm_pdf};
use adjoint_engine::job::{
    Allocation, Asian, BlackScholes, European, Importance, Job, Sampler, Side, Simulation,
};
use adjoint_engine::outcome::Estimate;
use adjoint_engine::{Error, Outcome};

const SPOT: f64 = 50.0;
const VOL: f64 = 0.3;
const RATE: f64 = 0.05;

fn model() -> BlackScholes {
    BlackScholes::new(SPOT, VOL, RATE)
}

fn call(strike: f64) -> Job {
    Job::new(model()).trade(European::new(Side::Call, strike, 1.0))
}

fn asian() -> Job {
    Job::new(model()).trade(Asian::new(Side::Call, 1.0, 4).strike(SPOT))
}

/// The price, delta and vega of [`call`].
fn black_scholes(strike: f64) -> [f64; 3] {
    let upper = ((SPOT / strike).ln() + RATE) / VOL + 0.5 * VOL;
    let price = SPOT * norm_cdf(upper) - strike * (-RATE).exp() * norm_cdf(upper - VOL);
    [price, norm_cdf(upper), SPOT * norm_pdf(upper)]
}

/// The price, delta and vega.
fn figures(outcome: &Outcome) -> [Estimate; 3] {
    [
        outcome.price,
        outcome.greek("spot").unwrap(),
        outcome.greek("vol").unwrap(),
    ]
}

fn run(job: &Job, simulation: Simulation) -> Outcome {
    adjoint_engine::price(&job.clone().simulation(simulation)).unwrap()
}

/// The message with which `result` was refused.
fn refusal(result: Result<Outcome, Error>) -> String {
    let error = result.unwrap_err();
    assert!(error.is_refusal(), "{error}");
    error.to_string()
}

#[track_caller]
fn assert_near(estimate: Estimate, truth: f64) {
    assert!(
        (estimate.value - truth).abs() <= 4.5 * estimate.std_error,
        "{estimate:?} is not {truth}"
    );
}

/// Each technique alone, and some together, on top of `plain`.
fn techniques(plain: &Simulation) -> Vec<(&'static str, Simulation)> {
    let plain = || plain.clone();
    let sobol = || plain().sampler(Sampler::Sobol);
    vec![
        ("antithetic", plain().antithetic(true)),
        ("controls", plain().control_variates(true)),
        ("strata", plain().strata(16)),
        (
            "optimal strata",
            plain().strata(8).allocation(Allocation::Optimal),
        ),
        ("shift", plain().importance(Importance::Shift)),
        ("shift-scale", plain().importance(Importance::ShiftScale)),
        ("mixture", plain().importance(Importance::Mixture)),
        (
            "shift and strata",
            plain().importance(Importance::Shift).strata(16),
        ),
        ("sobol", sobol()),
        ("sobol and controls", sobol().control_variates(true)),
        (
            "sobol, shift and strata",
            sobol().importance(Importance::Shift).strata(16),
        ),
        (
            "all but sobol",
            plain()
                .antithetic(true)
                .control_variates(true)
                .importance(Importance::ShiftScale)
                .strata(8),
        ),
    ]
}
