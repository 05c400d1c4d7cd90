//! Checks that a workload's contenders agree, and then times them in turn.

use std::hint::black_box;

use crate::contenders::{self, Contender, Method};
use crate::timing::fastest;
use crate::workloads::{Problem, Workload};

/// One workload's results.
pub struct Row {
    pub name: &'static str,
    pub problem: Problem,
    /// The sum over all samples of the value, followed by that of the hand-written gradient.
    pub totals: Vec<f64>,
    /// Seconds a sample of the plain function.
    pub plain: f64,
    ratios: Vec<(Method, f64)>,
}

impl Row {
    /// The method's time over that of the plain function, if the workload has that method.
    pub fn ratio(&self, method: Method) -> Option<f64> {
        let found = self.ratios.iter().find(|entry| entry.0 == method);
        found.map(|entry| entry.1)
    }
}

pub fn race<W: Workload>(name: &'static str, rounds: usize) -> Result<Row, String> {
    let problem = W::problem();
    let inputs = problem.inputs.len();
    let mut field = contenders::all::<W>(&problem);
    for k in 0..field.len() {
        let (method, samples) = (field[k].method, field[k].samples);
        let expected = totals(&mut field[1], samples, inputs);
        compare(method, &totals(&mut field[k], samples, inputs), &expected)
            .map_err(|fault| format!("{name}, {}: {fault}", method.name()))?;
    }
    let totals = totals(&mut field[1], problem.count, inputs);

    let mut gradient = vec![0.0; inputs];
    let seconds = fastest(rounds, field.len(), |k| {
        let Contender { samples, run, .. } = &mut field[k];
        black_box(run(*samples, black_box(&mut gradient)));
    });
    let plain = seconds[0] / field[0].samples as f64;
    let ratio = |(contender, seconds): (Contender, f64)| {
        (contender.method, seconds / contender.samples as f64 / plain)
    };
    let ratios = field.into_iter().zip(seconds).map(ratio).collect();
    Ok(Row {
        name,
        problem,
        totals,
        plain,
        ratios,
    })
}

fn totals(contender: &mut Contender, samples: usize, inputs: usize) -> Vec<f64> {
    let mut totals = vec![0.0; 1 + inputs];
    totals[0] = (contender.run)(samples, &mut totals[1..]);
    totals
}

fn compare(method: Method, found: &[f64], expected: &[f64]) -> Result<(), String> {
    let largest = expected[1..]
        .iter()
        .fold(0.0, |most, entry| entry.abs().max(most));
    if largest == 0.0 {
        return Err("the gradient is zero, so agreement would show nothing".into());
    }
    let slack = |k: usize| match method {
        _ if k == 0 => 1e-11 * expected[0].abs(),
        Method::Bumping => 1e-5 * largest,
        _ => 1e-11 * largest,
    };
    let agrees = |k: usize| (found[k] - expected[k]).abs() <= slack(k);
    let figures = if method == Method::Plain {
        1
    } else {
        found.len()
    };
    (0..figures).find(|&k| !agrees(k)).map_or(Ok(()), |k| {
        let figure = match k {
            0 => "the value".into(),
            _ => format!("the derivative by input {}", k - 1),
        };
        Err(format!(
            "{figure} is {}, but {} by hand",
            found[k], expected[k]
        ))
    })
}
