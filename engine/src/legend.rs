//! All of a result but its numbers. Each shard carries one, so that merging needs no job.

use serde::{Deserialize, Serialize};

use crate::experiment::{Experiment, Rule};
use crate::job::{Method, Scheme};
use crate::outcome::{Checkpoint, Entry, Estimate, Greek, Run, TradeValue};
use crate::plan::{Derivative, Estimator};
use crate::simulation::Bins;
use crate::{Error, Fault, Outcome};

const LEFT_LANES: &str =
    "Some paths ran one by one and not in SIMD lanes, which changes only the speed.";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Legend {
    rule: Rule,
    seed: u64,
    scheme: Option<Scheme>,
    steps: usize,
    trades: Vec<String>,
    greeks: Vec<Label>,
    warnings: Vec<Fault>,
    notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Label {
    /// One input with its index, or two for a second derivative.
    by: Vec<(String, Vec<usize>)>,
    method: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    undefined: Option<String>,
}

impl Legend {
    pub fn of(experiment: &Experiment) -> Self {
        let plan = &experiment.stages[0].plan;
        let case = &plan.case;
        let mut notes = [&case.notes[..], &experiment.notes].concat();
        if plan
            .groups
            .iter()
            .any(|group| group.estimator == Estimator::Vibrato)
        {
            notes.push(format!(
                "Vibrato ran with `vibrato_samples` = {}.",
                plan.inner_samples
            ));
        }
        let ids = case
            .positions
            .iter()
            .enumerate()
            .map(|(place, position)| position.id.clone().unwrap_or_else(|| place.to_string()));
        Self {
            rule: experiment.rule.clone(),
            seed: case.settings.seed,
            scheme: case.settings.scheme,
            steps: experiment
                .stages
                .iter()
                .map(|stage| stage.plan.grid.len())
                .max()
                .unwrap_or(0),
            trades: ids.collect(),
            greeks: plan.figures.derivatives.iter().map(Label::of).collect(),
            warnings: case.warnings.clone(),
            notes,
        }
    }

    /// How many figures a bin holds.
    pub fn figures(&self) -> usize {
        1 + self.trades.len() + self.greeks.len()
    }

    /// The result from each stage's bins. `run` says how they were made.
    pub fn outcome(self, stages: &[Bins], run: Run) -> Result<Outcome, Error> {
        let estimates = self.rule.estimates(stages).ok_or(Error::Cancelled)?;
        if estimates.len() < self.figures()
            || estimates
                .iter()
                .any(|figure| !(figure.value + figure.std_error).is_finite())
        {
            return Err(Error::Failed(
                "a figure or its error is too large to represent".into(),
            ));
        }
        let paths = self.rule.paths(stages);
        let mut convergence = self.convergence(stages);
        convergence.retain(|checkpoint| checkpoint.paths < paths);
        convergence.push(Checkpoint {
            paths,
            price: estimates[0],
        });
        let (trades, greeks) = estimates[1..].split_at(self.trades.len());
        let greeks = self
            .greeks
            .into_iter()
            .zip(greeks)
            .filter_map(|(label, &estimate)| label.greek(estimate));
        let (greeks, second_order) = greeks.partition(|greek| greek.and_by.is_none());
        let mut notes = self.notes;
        notes.extend(self.rule.notes(stages));
        notes.extend(
            stages
                .iter()
                .any(|bins| bins.left_lanes)
                .then(|| LEFT_LANES.into()),
        );
        let partial = stages.iter().any(|bins| bins.partial);
        Ok(Outcome {
            price: estimates[0],
            greeks,
            second_order,
            trades: self
                .trades
                .into_iter()
                .zip(trades)
                .map(|(id, &estimate)| TradeValue { id, estimate })
                .collect(),
            convergence,
            warnings: self.warnings,
            notes,
            run: Run {
                paths,
                seed: self.seed,
                scheme: self.scheme,
                steps: Some(self.steps),
                partial,
                ..run
            },
        })
    }

    /// The price from the first few bins, from half as many again, and so on.
    fn convergence(&self, stages: &[Bins]) -> Vec<Checkpoint> {
        let all = stages
            .iter()
            .map(|bins| bins.counts.len())
            .max()
            .unwrap_or(0);
        let checkpoint = |count: usize| self.rule.checkpoint(stages, count);
        let counts = std::iter::successors(Some(8), |count| Some(count + count / 2));
        counts
            .take_while(|&count| count < all)
            .filter_map(checkpoint)
            .collect()
    }
}

impl Label {
    fn of(derivative: &Derivative) -> Self {
        let entries = std::iter::once(&derivative.by).chain(&derivative.and_by);
        Self {
            by: entries
                .map(|entry| (entry.input.clone(), entry.index.clone()))
                .collect(),
            method: if derivative.methods.is_empty() {
                Method::None.to_string()
            } else {
                derivative.methods.join("+")
            },
            undefined: derivative.undefined.map(String::from),
        }
    }

    fn greek(self, estimate: Estimate) -> Option<Greek> {
        let mut entries = self
            .by
            .into_iter()
            .map(|(input, index)| Entry::new(input, index));
        let estimate = self.undefined.is_none().then_some(estimate);
        Some(Greek {
            by: entries.next()?,
            and_by: entries.next(),
            estimate,
            method: self.method,
            note: self.undefined,
        })
    }
}
