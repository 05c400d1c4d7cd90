//! An Asian call with 64 fixings: its Greeks, and a check of them on the same paths.

use adjoint_engine::Control;
use adjoint_engine::job::{Asian, BlackScholes, Job, Side, Simulation};

fn main() -> Result<(), adjoint_engine::Error> {
    let job = Job::new(BlackScholes::new(50.0, 0.3, 0.05))
        .trade(Asian::new(Side::Call, 1.0, 64).strike(50.0))
        .simulation(Simulation::new().theta(true));

    let outcome = adjoint_engine::price(&job)?;
    println!("{:<6} {:.4}", "price", outcome.price);
    for greek in &outcome.greeks {
        println!(
            "{:<6} {:.4}",
            greek.name(),
            greek.estimate.unwrap_or_default()
        );
    }

    println!(
        "\ninput  {:>16} {:>16} {:>16}",
        "adjoint", "difference", "complex step"
    );
    for row in adjoint_engine::check(&job, &Control::new())?.rows {
        println!(
            "{:<6} {:16.12} {:16.12} {:16.12}",
            row.input, row.adjoint, row.difference, row.complex_step
        );
    }
    Ok(())
}
