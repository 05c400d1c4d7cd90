use adjoint::special::{interpolate, norm_cdf, norm_inv};
use adjoint::{Differentiable, adjoint};

against_differences! {
    american_put at [100.0, 0.25, 0.05];
    bootstrapped_annuity at [0.02, 0.025, 0.031, 0.034];
    max_drawdown at [100.0, 104.0, 97.0, 101.0, 93.0, 99.0];
    sabr_vol at [0.03, 0.035, 0.2, -0.3, 0.4];
    mixed_book at [0.03, 100.0, 0.04, 55.0];
    credit_loss at [0.02, 0.3, 0.01, 0.012, 0.02];
    bond_yield at [97.0, 4.0];
    garch_likelihood at [0.1, 0.15, 0.7];
}

#[adjoint]
fn american_put(x: &[f64]) -> f64 {
    const STEPS: usize = 12;
    let &[spot, vol, rate] = x else {
        panic!("three inputs")
    };
    let dt = 1.0 / STEPS as f64;
    let up = (vol * dt.sqrt()).exp();
    let p = ((rate * dt).exp() - up.recip()) / (up - up.recip());
    let node = |step: usize, ups: usize| spot * up.powi(2 * ups as i32 - step as i32);
    let mut values: Vec<f64> = (0..=STEPS)
        .map(|j| (103.0 - node(STEPS, j)).max(0.0))
        .collect();
    for step in (0..STEPS).rev() {
        for j in 0..=step {
            let held = (-rate * dt).exp() * (p * values[j + 1] + (1.0 - p) * values[j]);
            values[j] = held.max(103.0 - node(step, j));
        }
        values.pop();
    }
    values[0]
}

#[adjoint]
fn bootstrapped_annuity(par_rates: &[f64]) -> f64 {
    let mut discounts = Vec::new();
    for &rate in par_rates {
        let annuity: f64 = discounts.iter().sum();
        discounts.push((1.0 - rate * annuity) / (1.0 + rate));
    }
    discounts
        .iter()
        .enumerate()
        .map(|(year, df)| (year + 1) as f64 * df)
        .sum()
}

#[adjoint]
fn max_drawdown(prices: &[f64]) -> f64 {
    prices
        .iter()
        .scan(f64::MIN, |peak, &price| {
            *peak = peak.max(price);
            Some(1.0 - price / *peak)
        })
        .fold(0.0, f64::max)
}

#[adjoint]
fn sabr_vol(x: &[f64]) -> f64 {
    let (forward, strike, alpha, rho, nu) = (x[0], x[1], x[2], x[3], x[4]);
    let beta = 0.5;
    let mid = (forward * strike).powf((1.0 - beta) / 2.0);
    let z = nu / alpha * mid * (forward / strike).ln();
    let ratio = if z.abs() < 1e-8 {
        1.0
    } else {
        z / (((1.0 - 2.0 * rho * z + z * z).sqrt() + z - rho) / (1.0 - rho)).ln()
    };
    alpha / mid * ratio * (1.0 + rho * beta * nu * alpha / (4.0 * mid))
}

#[derive(Clone, Differentiable)]
enum Instrument {
    Cash(f64),
    Bond { face: f64, coupon: f64, years: u32 },
    Closed,
}

#[adjoint]
impl Instrument {
    fn value(&self, rate: f64) -> f64 {
        match self {
            Self::Cash(amount) if *amount < 0.0 => 1.1 * amount,
            Self::Cash(amount) => *amount,
            Instrument::Bond {
                face,
                coupon,
                years,
            } => {
                let discount = |year: u32| (1.0 + rate).powi(-(year as i32));
                (1..=*years)
                    .map(|year| face * coupon * discount(year))
                    .sum::<f64>()
                    + face * discount(*years)
            }
            Self::Closed => 0.0,
        }
    }
}

#[adjoint]
fn mixed_book(x: &[f64]) -> f64 {
    let book = vec![
        Instrument::Bond {
            face: x[1],
            coupon: x[2],
            years: 3,
        },
        Instrument::Closed,
        Instrument::Cash(x[3] - 60.0),
        Instrument::Cash(7.0),
    ];
    book.iter().map(|instrument| instrument.value(x[0])).sum()
}

#[adjoint]
fn credit_loss(x: &[f64]) -> f64 {
    let (term, correlation, curve) = (x[0] * 100.0, x[1], &x[2..]);
    let default = interpolate(&[1.0, 3.0, 5.0], curve, term);
    norm_cdf(
        (norm_inv(default) + correlation.sqrt() * norm_inv(0.999)) / (1.0 - correlation).sqrt(),
    )
}

#[adjoint]
fn bond_yield(x: &[f64]) -> f64 {
    let mut guess = 0.05;
    let mut iterations = 0;
    loop {
        let (price, slope) = (1..=5).fold((0.0, 0.0), |(price, slope), year| {
            let cash = if year == 5 { 100.0 + x[1] } else { x[1] };
            let present = cash / f64::powi(1.0 + guess, year);
            (
                price + present,
                slope - f64::from(year) * present / (1.0 + guess),
            )
        });
        let step = (price - x[0]) / slope;
        guess -= step;
        iterations += 1;
        if step.abs() < 1e-14 || iterations == 50 {
            break guess;
        }
    }
}

static RETURNS: [f64; 6] = [0.5, -1.2, 0.3, 2.0, -0.7, 0.1];

#[adjoint]
fn garch_likelihood(x: &[f64]) -> f64 {
    let [omega, alpha, beta] = [x[0], x[1], x[2]];
    let mut variance = omega / (1.0 - alpha - beta);
    let mut likelihood = 0.0;
    for r in &RETURNS {
        likelihood -= 0.5 * (variance.ln() + r * r / variance);
        variance = beta.mul_add(variance, omega + alpha * r * r);
    }
    likelihood
}
