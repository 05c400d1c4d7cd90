//! Over many seeds, the true error is within a quarter of the reported one.

use adjoint::special::{norm_cdf, norm_pdf};
use adjoint_engine::job::{Asian, Job, Scheme, Side, Simulation};

use crate::{RATE, SPOT, VOL, black_scholes, call, figures, model, run, techniques};

const SEEDS: u64 = 100;

/// The price, delta and vega of an at-the-money Asian with fixings at 0.5 and 1. Given the first
/// fixing it is half a European, whose formula is integrated by the trapezoid rule.
fn two_fixing_asian() -> [f64; 3] {
    let value = |spot: f64, vol: f64| {
        let deviation = vol * 0.5f64.sqrt();
        let given = |z: f64| {
            let first = spot * (0.5 * RATE + deviation * (z - 0.5 * deviation)).exp();
            let (forward, strike) = (first * (0.5 * RATE).exp(), 2.0 * SPOT - first);
            let upper = (forward / strike.max(0.0)).ln() / deviation + 0.5 * deviation;
            0.5 * (forward * norm_cdf(upper) - strike * norm_cdf(upper - deviation)) * norm_pdf(z)
        };
        (-RATE).exp()
            * 0.002
            * (-5000..=5000)
                .map(|i| given(0.002 * f64::from(i)))
                .sum::<f64>()
    };
    let delta = (value(SPOT + 1e-3, VOL) - value(SPOT - 1e-3, VOL)) / 2e-3;
    [
        value(SPOT, VOL),
        delta,
        (value(SPOT, VOL + 1e-5) - value(SPOT, VOL - 1e-5)) / 2e-5,
    ]
}

/// What is wrong with the error bars of `simulation`, if anything.
fn dishonesty(name: &str, job: &Job, simulation: &Simulation, truth: [f64; 3]) -> Option<String> {
    let runs: Vec<_> = (0..SEEDS)
        .map(|seed| figures(&run(job, simulation.clone().seed(seed))))
        .collect();
    let ratios = [0, 1, 2].map(|figure| {
        let actual: f64 = runs
            .iter()
            .map(|run| (run[figure].value - truth[figure]).powi(2))
            .sum();
        let reported: f64 = runs.iter().map(|run| run[figure].std_error.powi(2)).sum();
        (actual / reported).sqrt()
    });
    let is_honest = ratios.iter().all(|ratio| (0.75..=1.25).contains(ratio));
    (!is_honest).then(|| format!("{name}: true over reported errors are {ratios:.2?}"))
}

#[test]
fn every_technique_reports_its_true_error() {
    let job = Job::new(model()).trade(Asian::new(Side::Call, 1.0, 2).strike(SPOT));
    let (plain, truth) = (Simulation::new().paths(8192).threads(1), two_fixing_asian());
    let mut all = techniques(&plain);
    all.push(("target", plain.paths(1024).target_error(0.08)));
    let faults: Vec<_> = all
        .iter()
        .filter_map(|(name, simulation)| dishonesty(name, &job, simulation, truth))
        .collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn multilevel_reports_its_true_error() {
    // At 32 Milstein steps the bias is under a tenth of these errors.
    let simulation = Simulation::new()
        .paths(16_384)
        .threads(1)
        .multilevel(true)
        .scheme(Scheme::Milstein)
        .steps(32);
    assert_eq!(
        dishonesty("multilevel", &call(SPOT), &simulation, black_scholes(SPOT)),
        None
    );
}
