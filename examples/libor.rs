//! The Giles-Glasserman test: 15 swaptions on 80 forward rates, with every delta and vega.

use adjoint_engine::job::{Job, Lmm, Scheme, Simulation, SwapSide, Swaption, Trade};

fn main() -> Result<(), adjoint_engine::Error> {
    let model = Lmm::new([0.05; 80]).accrual(0.25).stationary_vol([0.2; 80]);
    let mut job = Job::new(model).simulation(Simulation::new().scheme(Scheme::LogEuler).steps(40));
    for swap_end in [11.0, 12.0, 15.0, 17.0, 20.0] {
        for strike in [0.045, 0.05, 0.055] {
            job = job.trade(
                Trade::new(Swaption::new(SwapSide::Payer, strike, 10.0, swap_end)).notional(100.0),
            );
        }
    }

    let outcome = adjoint_engine::price(&job)?;
    println!("price {:.3}", outcome.price);
    for greek in outcome.greeks.iter().step_by(10) {
        println!(
            "{:<20} {:.3}",
            greek.name(),
            greek.estimate.unwrap_or_default()
        );
    }
    println!(
        "{} Greeks in {:.2} s, on {}",
        outcome.greeks.len(),
        outcome.run.seconds,
        outcome.run.simd
    );
    Ok(())
}
