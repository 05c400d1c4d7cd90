//! The `price` of `libor.rs` with attributes added and, as a test makes sure, nothing else changed.

use adjoint::adjoint;

const ACCRUAL: f64 = 0.25;
const NOTIONAL: f64 = 100.0;
const SWAP_PERIODS: [usize; 5] = [4, 8, 20, 28, 40];
const STRIKES: [f64; 3] = [0.045, 0.05, 0.055];

/// The plain price, and the unit of every LIBOR timing. Overwrites `rates`.
#[adjoint]
pub fn price(rates: &mut [f64], vols: &[f64], #[passive(varying)] z: &[f64]) -> f64 {
    for n in 0..z.len() {
        let shock = ACCRUAL.sqrt() * z[n];
        let mut drift = 0.0;
        for i in n + 1..rates.len() {
            let vol = vols[i - n - 1];
            let scaled = ACCRUAL * vol;
            drift += scaled * rates[i] / (1.0 + ACCRUAL * rates[i]);
            rates[i] *= (scaled * drift + vol * (shock - 0.5 * scaled)).exp();
        }
    }
    swaptions(rates, z.len())
}

#[adjoint]
fn swaptions(rates: &[f64], expiry: usize) -> f64 {
    let (mut bonds, mut annuities) = ([0.0; 40], [0.0; 40]);
    let (mut bond, mut annuity) = (1.0, 0.0);
    for m in 0..40 {
        bond /= 1.0 + ACCRUAL * rates[expiry + m];
        annuity += ACCRUAL * bond;
        bonds[m] = bond;
        annuities[m] = annuity;
    }
    let mut value = 0.0;
    for periods in SWAP_PERIODS {
        for strike in STRIKES {
            let swap = 1.0 - bonds[periods - 1] - strike * annuities[periods - 1];
            if swap > 0.0 {
                value += NOTIONAL * swap;
            }
        }
    }
    for n in 0..expiry {
        value /= 1.0 + ACCRUAL * rates[n];
    }
    value
}
