//! Control variates. Each is a further stage on the job's own paths, so it runs in lanes and has
//! Greeks by the same method; each figure is then regressed on the controls across bins.

mod lognormal;
mod of_draws;
mod regression;

use serde::{Deserialize, Serialize};

pub(crate) use lognormal::built_in;
use regression::Regression;

use super::sampling::{Greeks, Sampling};
use crate::book::Case;
use crate::experiment::Experiment;
use crate::grid::SAME_DATE;
use crate::job::{Method, Sampler};
use crate::plan::{Estimator, Figures, Plan};
use crate::simulation::Bins;
use crate::{Error, Fault, Position};

/// A trade whose price is known, simulated beside a [`Book`](crate::Book) to cancel its noise.
///
/// What is known must hold for the model as it is simulated, steps and all. The trade may observe
/// only dates that the book observes.
#[derive(Clone)]
pub struct ControlVariate {
    /// What a message calls it.
    pub(crate) name: String,
    positions: Vec<Position>,
    price: f64,
    greeks: Vec<(String, f64)>,
}

impl ControlVariate {
    /// `trade`, which is worth `price`.
    pub fn new(trade: impl Into<Position>, price: f64) -> Self {
        Self {
            name: String::new(),
            positions: vec![trade.into()],
            price,
            greeks: Vec::new(),
        }
    }

    /// Gives one of its Greeks, named as in the result, as a control for the same Greek of the book.
    #[must_use]
    pub fn greek(mut self, name: impl Into<String>, value: f64) -> Self {
        self.greeks.push((name.into(), value));
        self
    }

    /// Its trades on the steps and draws of `plan`.
    fn plan(&self, plan: &Plan, method: Method) -> Result<Plan, Error> {
        let mut known = self.greeks.iter().map(|greek| greek.1).chain([self.price]);
        if let Some(value) = known.find(|value| !value.is_finite()) {
            return Err(Fault::new(
                &self.name,
                format!("its price and Greeks must be finite, but one is {value}"),
            )
            .into());
        }
        let is_on_grid = |time: f64| {
            time >= 0.0 && (plan.grid.steps[plan.grid.index_of(time)].end - time).abs() <= SAME_DATE
        };
        let mut seen = self
            .positions
            .iter()
            .flat_map(|position| position.trade.observes());
        if let Some(seen) = seen.find(|seen| !is_on_grid(seen.time)) {
            let fault = Fault::new(
                &self.name,
                format!("observes time {}, at which no step ends", seen.time),
            );
            return Err(fault.remedy("use dates that the book observes").into());
        }
        let mut case = Case {
            positions: self.positions.clone(),
            ..plan.case.clone()
        };
        case.settings.method = if self.greeks.is_empty() {
            Method::None
        } else {
            method
        };
        case.settings.second_order.clear();
        case.settings.theta = false;
        Plan::on_dates(
            case,
            plan.dates.clone(),
            plan.counts.clone(),
            plan.inner_samples,
        )
        .map_err(|error| match error {
            Error::Refused(faults) => Error::Refused(
                faults
                    .into_iter()
                    .map(|fault| Fault {
                        field: self.name.clone(),
                        ..fault
                    })
                    .collect(),
            ),
            other => other,
        })
    }
}

/// Adds the stages of every control to the first level.
pub(super) fn add(experiment: &mut Experiment, sampling: &Sampling) -> Result<(), Error> {
    let plan = experiment.stages[0].plan.clone();
    let settings = &plan.case.settings;
    let findings = sampling
        .findings(&plan)
        .filter(|_| settings.control_variates);
    for control in &plan.case.controls {
        add_one(experiment, control, settings.method)?;
    }
    let Some(findings) = findings else {
        return Ok(());
    };
    if plan
        .groups
        .iter()
        .any(|group| group.estimator == Estimator::LikelihoodRatio)
    {
        add_one(
            experiment,
            &of_draws::likelihood_ratio_weights(&plan),
            Method::LikelihoodRatio,
        )?;
    }
    // Scrambles are too few to fit many coefficients.
    if settings.sampler != Sampler::Sobol || plan.case.controls.is_empty() {
        let (splines, means) = of_draws::splines(&plan, &findings)?;
        let stage = experiment.push(splines, experiment.stages[0].sampler.clone(), 0);
        let known = means
            .into_iter()
            .enumerate()
            .map(|(place, mean)| Known::new(stage, 1 + place, mean));
        experiment.rule.controls.shared.extend(known);
    }
    Ok(())
}

fn add_one(
    experiment: &mut Experiment,
    control: &ControlVariate,
    method: Method,
) -> Result<(), Error> {
    let (main, stage) = (&experiment.stages[0], experiment.stages.len());
    let plan = control.plan(&main.plan, method)?;
    let controls = &mut experiment.rule.controls;
    controls
        .shared
        .push(Known::new(stage, Figures::PRICE, control.price));
    controls.names.push((stage, control.name.clone()));
    if method != Method::None {
        let (of_book, of_control) = (Greeks::of(&main.plan), Greeks::of(&plan));
        for (name, mean) in &control.greeks {
            let known = Known::new(stage, of_control.figure(name, &control.name)?, *mean);
            controls
                .own
                .push((of_book.figure(name, &control.name)?, known));
        }
        controls.own.sort_by_key(|own| own.0);
    }
    experiment.push(plan, main.sampler.clone(), 0);
    Ok(())
}

/// A figure of some stage whose mean is known.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Known {
    stage: usize,
    figure: usize,
    /// The bits of the mean, in halves that no text format rounds.
    mean: [u32; 2],
}

impl Known {
    fn new(stage: usize, figure: usize, mean: f64) -> Self {
        Self {
            stage,
            figure,
            mean: [(mean.to_bits() >> 32) as u32, mean.to_bits() as u32],
        }
    }

    /// Adds it to `regression` if it ran on the paths of `main`. Returns whether they bear its mean out.
    fn join(&self, regression: &mut Regression, main: &Bins, stages: &[Bins]) -> bool {
        let mean = f64::from_bits(u64::from(self.mean[0]) << 32 | u64::from(self.mean[1]));
        let bins = stages.get(self.stage).filter(|bins| {
            bins.counts.starts_with(&main.counts)
                && !bins.counts.is_empty()
                && self.figure < bins.figures
        });
        bins.is_none_or(|bins| {
            let price = bins.bin(0)[Figures::PRICE] / bins.counts[0].max(1) as f64;
            regression.add(
                &means(bins, self.figure)[..main.filled()],
                mean,
                price.abs(),
            )
        })
    }
}

/// Which figures control which.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Controls {
    /// Prices, which control every figure.
    shared: Vec<Known>,
    /// Greeks, each with the figure that it controls, in the order of those.
    own: Vec<(usize, Known)>,
    names: Vec<(usize, String)>,
}

impl Controls {
    /// Adjusts `main`, which may hold only the leading bins and figures of its stage.
    pub fn adjust(&self, main: &mut Bins, stages: &[Bins]) {
        if self.shared.is_empty() {
            return;
        }
        let filled: Vec<usize> = (0..main.counts.len())
            .filter(|&bin| main.counts[bin] > 0)
            .collect();
        for figure in 0..main.figures {
            let own = &self.own[self.own.partition_point(|own| own.0 < figure)..];
            let mut regression = Regression::new(filled.len());
            for known in own
                .iter()
                .take_while(|own| own.0 == figure)
                .map(|own| &own.1)
                .chain(&self.shared)
            {
                known.join(&mut regression, main, stages);
            }
            let mut adjusted = means(main, figure);
            regression.adjust(&mut adjusted);
            for (&bin, mean) in filled.iter().zip(adjusted) {
                main.sums[bin * main.figures + figure] = mean * main.counts[bin] as f64;
            }
        }
    }

    /// Names each control that was left out, in whole or in part, for missing its known mean.
    pub fn notes(&self, stages: &[Bins]) -> Vec<String> {
        let Some(main) = stages.first() else {
            return Vec::new();
        };
        let misses = |stage: usize| {
            let mut all = self.shared.iter().chain(self.own.iter().map(|own| &own.1));
            all.any(|known| {
                known.stage == stage
                    && !known.join(&mut Regression::new(main.filled()), main, stages)
            })
        };
        let note = |name| {
            format!(
                "The paths do not bear out a known figure of {name}, so that figure is not used as a control."
            )
        };
        self.names
            .iter()
            .filter(|named| misses(named.0))
            .map(|named| note(&named.1))
            .collect()
    }
}

/// One figure's mean in each bin that has paths.
fn means(bins: &Bins, figure: usize) -> Vec<f64> {
    let filled = bins
        .counts
        .iter()
        .enumerate()
        .filter(|(_, count)| **count > 0);
    filled
        .map(|(bin, &count)| bins.bin(bin)[figure] / count as f64)
        .collect()
}
