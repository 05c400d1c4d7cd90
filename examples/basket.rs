//! A call on three correlated assets, with a Greek for each correlation, and the gammas.

use adjoint_engine::job::{Basket, BlackScholes, Job, Side, Simulation};

fn main() -> Result<(), adjoint_engine::Error> {
    let correlation = [[1.0, 0.5, 0.2], [0.5, 1.0, 0.3], [0.2, 0.3, 1.0]];
    let model =
        BlackScholes::new([100.0, 95.0, 105.0], [0.2, 0.25, 0.3], 0.05).correlation(correlation);
    let job = Job::new(model)
        .trade(Basket::new(Side::Call, 100.0, 1.0))
        .simulation(Simulation::new().paths(1_000_000).second_order(["spot"]));

    let outcome = adjoint_engine::price(&job)?;
    println!("{:<18} {:.5}", "price", outcome.price);
    for greek in outcome.greeks.iter().chain(&outcome.second_order) {
        println!(
            "{:<18} {:.5}  {}",
            greek.name(),
            greek.estimate.unwrap_or_default(),
            greek.method
        );
    }
    Ok(())
}
