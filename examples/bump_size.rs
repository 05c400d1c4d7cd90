//! The error of a central difference for delta against the size of the bump, beside the estimators
//! that need no bump. Give a file name to get the chart as SVG.

#[path = "support/chart.rs"]
mod chart;

use adjoint::special::norm_pdf;
use adjoint_engine::Error;
use adjoint_engine::job::{BlackScholes, Digital, European, Job, Method, Side, Simulation, Trade};

const SPOT: f64 = 100.0;

fn run(trade: &Trade, spot: f64, method: Method) -> Result<adjoint_engine::Outcome, Error> {
    let job = Job::new(BlackScholes::new(spot, 0.2, 0.05)).trade(trade.clone());
    adjoint_engine::price(&job.simulation(Simulation::new().method(method)))
}

fn delta(trade: &Trade, method: Method) -> Result<f64, Error> {
    Ok(run(trade, SPOT, method)?
        .greek("spot")
        .unwrap_or_default()
        .value)
}

/// Both prices are on the same paths.
fn difference(trade: &Trade, bump: f64) -> Result<f64, Error> {
    let price = |spot| run(trade, spot, Method::None).map(|outcome| outcome.price.value);
    Ok((price(SPOT + bump)? - price(SPOT - bump)?) / (2.0 * bump))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Struck at zero the payoff is smooth, and at the money it has a kink. On given paths the
    // derivative of either is the tangent's. That of a digital is zero, so it is held to the closed form.
    let forward = Trade::new(European::new(Side::Call, 0.0, 1.0));
    let call = Trade::new(European::new(Side::Call, 100.0, 1.0));
    let digital = Trade::new(Digital::new(Side::Call, 100.0, 1.0));
    let cases = [
        ("smooth", &forward, delta(&forward, Method::Tangent)?),
        ("kinked", &call, delta(&call, Method::Tangent)?),
        (
            "discontinuous",
            &digital,
            (-0.05f64).exp() * norm_pdf(0.15) / (0.2 * SPOT),
        ),
    ];
    let error = |estimate: f64, truth: f64| (estimate / truth - 1.0).abs().max(f64::EPSILON);

    let mut lines = cases.map(|(name, ..)| (name, Vec::new()));
    println!(
        "relative error of delta\n{:>14} {:>14} {:>14} {:>14}",
        "bump", cases[0].0, cases[1].0, cases[2].0
    );
    for bump in (-12..=1).map(|power| 10f64.powi(power)) {
        print!("{bump:14.0e}");
        for (line, (_, trade, truth)) in lines.iter_mut().zip(cases) {
            let error = error(difference(trade, bump)?, truth);
            line.1.push((bump, error));
            print!(" {error:14.1e}");
        }
        println!();
    }
    for method in [Method::ComplexStep, Method::Adjoint, Method::Vibrato] {
        let cell = |(_, trade, truth)| {
            delta(trade, method).map_or("refused".into(), |delta| {
                format!("{:.1e}", error(delta, truth))
            })
        };
        let [smooth, kinked, jumping]: [String; 3] = cases.map(cell);
        println!(
            "{:>14} {smooth:>14} {kinked:>14} {jumping:>14}",
            method.name()
        );
    }
    Ok(chart::save(
        "Relative error of delta by central differences, 100,000 paths",
        "bump of a spot of 100",
        &lines,
    )?)
}
