//! Figure 1 of Giles's "Vibrato Monte Carlo sensitivities": the variance of a digital's vega as the
//! Euler steps shrink. Give a file name to get the chart as SVG.

#[path = "support/chart.rs"]
mod chart;

use adjoint_engine::job::{BlackScholes, Digital, Job, Method, Scheme, Side, Simulation};

const PATHS: u64 = 50_000;
/// One run knows its own variance only to about a tenth, so several are averaged.
const SEEDS: u64 = 16;

/// The variance of one path's estimate of the first asset's vega.
fn variance(method: Method, steps: usize) -> Result<f64, adjoint_engine::Error> {
    let model = BlackScholes::new([100.0, 100.0], [0.2, 0.3], 0.05).correlation(0.5);
    let job = Job::new(model).trade(Digital::new(Side::Call, 100.0, 1.0));
    let simulation = Simulation::new()
        .paths(PATHS)
        .method(method)
        .scheme(Scheme::Euler)
        .steps(steps)
        .vibrato_samples(1);
    let mut sum = 0.0;
    for seed in 0..SEEDS {
        let outcome =
            adjoint_engine::price(&job.clone().simulation(simulation.clone().seed(seed)))?;
        sum += outcome
            .greek("vol[0]")
            .unwrap_or_default()
            .std_error
            .powi(2)
            * PATHS as f64;
    }
    Ok(sum / SEEDS as f64)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let methods = [
        Method::LikelihoodRatio,
        Method::Vibrato,
        Method::Conditional,
    ];
    let mut lines = methods.map(|method| (method.name(), Vec::new()));
    println!("steps  likelihood-ratio  vibrato  conditional  first over second");
    for steps in [2, 4, 8, 16, 32, 64, 128] {
        let [ratio, vibrato, conditional] = methods.map(|method| variance(method, steps));
        let row = [ratio?, vibrato?, conditional?];
        println!(
            "{steps:5}  {:16.1}  {:7.2}  {:11.2}  {:17.1}",
            row[0],
            row[1],
            row[2],
            row[0] / row[1]
        );
        lines
            .iter_mut()
            .zip(row)
            .for_each(|(line, variance)| line.1.push((steps as f64, variance)));
    }
    Ok(chart::save(
        "Variance of a digital's vega, for one path",
        "time steps",
        &lines,
    )?)
}
