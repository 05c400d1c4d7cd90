//! Fits an epidemic's rates of infection and recovery to case counts, by the gradient of an ODE solve.

use adjoint::adjoint;

const DAYS: usize = 30;
const STEPS_A_DAY: usize = 10;

/// The shares of the population that are susceptible and infected.
type State = [f64; 2];

#[adjoint]
fn slope([susceptible, infected]: State, infection: f64, recovery: f64) -> State {
    let new_cases = infection * susceptible * infected;
    [-new_cases, new_cases - recovery * infected]
}

/// The infected share at the end of each day, by the midpoint method.
#[adjoint]
fn simulate(infection: f64, recovery: f64) -> Vec<f64> {
    let dt = 1.0 / STEPS_A_DAY as f64;
    let mut state = [0.99, 0.01];
    let mut daily = Vec::with_capacity(DAYS);
    for _ in 0..DAYS {
        for _ in 0..STEPS_A_DAY {
            let start = slope(state, infection, recovery);
            let middle = std::array::from_fn(|i| state[i] + 0.5 * dt * start[i]);
            for (value, change) in state.iter_mut().zip(slope(middle, infection, recovery)) {
                *value += dt * change;
            }
        }
        daily.push(state[1]);
    }
    daily
}

#[adjoint]
fn misfit(log_rates: [f64; 2], #[passive] observed: &[f64]) -> f64 {
    let fitted = simulate(log_rates[0].exp(), log_rates[1].exp());
    fitted
        .iter()
        .zip(observed)
        .map(|(fitted, seen)| (fitted / seen).ln().powi(2))
        .sum()
}

/// Gradient descent, with a step that grows while it helps and halves when it does not.
fn fit(observed: &[f64]) -> [f64; 2] {
    let (mut at, mut step) = ([-1.0, -1.5], 1e-3);
    for _ in 0..2_000 {
        let (value, gradient) = misfit::grad(at, observed);
        let next = std::array::from_fn(|i| at[i] - step * gradient[i]);
        if misfit(next, observed) < value {
            (at, step) = (next, 1.2 * step);
        } else {
            step /= 2.0;
        }
    }
    at.map(f64::exp)
}

/// Made-up counts: those of the true rates, each off by up to 5%.
fn observations() -> Vec<f64> {
    let truth = simulate(0.6, 0.15).into_iter();
    truth
        .zip(0..)
        .map(|(share, day)| share * (1.0 + 0.05 * f64::from(day * day).sin()))
        .collect()
}

fn main() {
    let [infection, recovery] = fit(&observations());
    println!("infection {infection:.4} (true 0.6), recovery {recovery:.4} (true 0.15)");
}

#[test]
fn the_fit_finds_the_true_rates() {
    let [infection, recovery] = fit(&observations());
    assert!(
        (infection - 0.6).abs() < 0.01 && (recovery - 0.15).abs() < 0.003,
        "{infection} {recovery}"
    );
}
