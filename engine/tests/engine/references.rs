//! Jobs whose prices and Greeks were computed independently, at their own settings.

use std::collections::BTreeMap;

use adjoint_engine::outcome::Greek;
use adjoint_engine::{Job, Outcome, price};
use serde::Deserialize;

use crate::support::left_lanes;

const SIGMAS: f64 = 4.5;

#[derive(Deserialize)]
struct Case {
    id: String,
    job: serde_json::Value,
    /// Words that the refusal must contain, if the job is to be refused.
    refuse: Option<Vec<String>>,
    #[serde(default)]
    price: f64,
    #[serde(default)]
    greeks: BTreeMap<String, f64>,
    #[serde(default)]
    second_order: BTreeMap<String, f64>,
    /// The share of the price allowed for time-stepping bias.
    #[serde(default)]
    tolerance: f64,
    greek_tolerance: Option<f64>,
}

impl Case {
    fn faults(&self) -> Vec<String> {
        let job = Job::deserialize(&self.job).map_err(|error| error.to_string());
        let result = job.and_then(|job| price(&job).map_err(|error| error.to_string()));
        match (result, &self.refuse) {
            (Ok(outcome), None) => self.wrong_figures(&outcome),
            (Err(message), Some(words)) if words.iter().all(|word| message.contains(word)) => {
                Vec::new()
            }
            (Err(message), _) => vec![message],
            (Ok(_), Some(_)) => vec!["was not refused".into()],
        }
    }

    fn wrong_figures(&self, outcome: &Outcome) -> Vec<String> {
        let mut faults = Vec::new();
        let (value, error) = (outcome.price.value, outcome.price.std_error);
        let slack = SIGMAS * error + (self.tolerance + 1e-7) * self.price.abs() + 1e-9;
        if (value - self.price).abs() > slack || error > 0.1 * self.price.abs() + 1e-9 {
            faults.push(format!("price {value} ± {error}, wanted {}", self.price));
        }
        let bias = self.greek_tolerance.unwrap_or(4.0 * self.tolerance) + 1e-5;
        let (mut large, mut vague) = (0, 0);
        for (references, greeks) in [
            (&self.greeks, &outcome.greeks),
            (&self.second_order, &outcome.second_order),
        ] {
            for (name, wanted) in references {
                let (value, error) = total(greeks, name);
                let alike = references
                    .iter()
                    .filter(|(other, _)| other.split('[').next() == name.split('[').next());
                let scale = alike.map(|(_, value)| value.abs()).fold(0.0, f64::max);
                if (value - wanted).abs() > SIGMAS * error + bias * scale + 1e-7 {
                    faults.push(format!("{name} {value} ± {error}, wanted {wanted}"));
                }
                large += usize::from(wanted.abs() > 0.1 * scale);
                vague += usize::from(wanted.abs() > 0.1 * scale && error > 0.25 * wanted.abs());
            }
        }
        faults.extend((4 * vague > large).then(|| format!("{vague} of {large} Greeks are vague")));
        faults.extend(left_lanes(outcome).then(|| "left the lanes".into()));
        faults
    }
}

/// One Greek with its error, or for `input[*]` the sums over that input's entries.
fn total(greeks: &[Greek], name: &str) -> (f64, f64) {
    let is_meant =
        |greek: &&Greek| greek.name() == name || name.strip_suffix("[*]") == Some(&greek.by.input);
    let meant = greeks
        .iter()
        .filter(is_meant)
        .map(|greek| greek.estimate.unwrap());
    meant
        .map(|figure| (figure.value, figure.std_error))
        .reduce(|a, b| (a.0 + b.0, a.1 + b.1))
        .unwrap()
}

fn assert_all_right(cases: &str) {
    let cases: Vec<Case> = serde_json::from_str(cases).unwrap();
    let named = |case: &Case| {
        case.faults()
            .into_iter()
            .map(|fault| format!("{}: {fault}", case.id))
            .collect::<Vec<_>>()
    };
    let faults: Vec<String> = cases.iter().flat_map(named).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn black_scholes_and_libor() {
    assert_all_right(include_str!("jobs/core.json"));
}

#[test]
fn every_model_and_trade() {
    assert_all_right(include_str!("jobs/models.json"));
}

#[test]
fn gamma_and_theta() {
    assert_all_right(include_str!("jobs/gamma.json"));
}

#[test]
fn live_trades_and_limiting_inputs() {
    assert_all_right(include_str!("jobs/awkward.json"));
}
