//! A model and a payoff that the engine has never seen, with no derivative code, in lanes and threads.

use adjoint::{Differentiable, adjoint};
use adjoint_engine::job::Simulation;
use adjoint_engine::{
    Book, Description, Dynamics, Grid, Input, Model, Observable, Observation, Payoff, Smoothness,
    Step, Trade,
};

/// A commodity whose log price reverts to a level.
#[derive(Clone, Differentiable)]
struct MeanReverting {
    spot: f64,
    level: f64,
    speed: f64,
    vol: f64,
}

#[adjoint]
impl Dynamics for MeanReverting {
    fn set_up(&mut self, inputs: &[f64], #[passive] _grid: &Grid) {
        *self = Self {
            spot: inputs[0],
            level: inputs[1],
            speed: inputs[2],
            vol: inputs[3],
        };
    }

    fn start(&self, state: &mut [f64]) {
        state[0] = (self.spot / self.level).ln();
    }

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        state[0] += -self.speed * state[0] * step.dt + self.vol * step.sqrt_dt * z[0];
    }

    fn observe(&self, state: &[f64], #[passive] what: Observable, #[passive] step: &Step) -> f64 {
        match what {
            Observable::Spot(0) => self.level * state[0].exp(),
            Observable::Discount => (-0.03 * step.elapsed).exp(),
            _ => f64::NAN,
        }
    }
}

impl Model for MeanReverting {
    fn describe(&self) -> Description {
        // One number of state and one normal a step; at least 50 steps a year, and 10 in all.
        Description::new(1, 1)
            .steps(50.0, 10)
            .input(Input::new("spot", self.spot))
            .input(Input::new("level", self.level))
            .input(Input::new("speed", self.speed))
            .input(Input::new("vol", self.vol))
    }
}

/// Pays the sum of a year's monthly returns, each capped, if that is positive.
#[derive(Differentiable)]
struct Cliquet {
    #[passive]
    cap: f64,
}

#[adjoint]
impl Payoff for Cliquet {
    fn value(&self, seen: &[f64]) -> f64 {
        let mut sum = 0.0;
        for month in 1..13 {
            sum += (seen[month] / seen[month - 1] - 1.0).min(self.cap);
        }
        seen[13] * sum.max(0.0)
    }
}

impl Trade for Cliquet {
    fn observations(&self) -> Vec<Observation> {
        let spots = (0..13).map(|month| Observable::Spot(0).at(f64::from(month) / 12.0));
        spots.chain([Observable::Discount.at(1.0)]).collect()
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Kinked
    }
}

fn main() -> Result<(), adjoint_engine::Error> {
    let model = MeanReverting {
        spot: 70.0,
        level: 80.0,
        speed: 1.5,
        vol: 0.3,
    };
    let outcome = Book::new(model)
        .trade(Cliquet { cap: 0.08 })
        .price(&Simulation::new())?;

    println!("{:<6} {}", "price", outcome.price);
    for greek in &outcome.greeks {
        println!("{:<6} {}", greek.name(), greek.estimate.unwrap_or_default());
    }
    println!(
        "on {} threads and {}",
        outcome.run.threads, outcome.run.simd
    );
    outcome.notes.iter().for_each(|note| println!("{note}"));
    Ok(())
}
