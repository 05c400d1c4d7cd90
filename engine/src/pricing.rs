//! From a job to its result.

use std::time::Instant;

use crate::book::Case;
use crate::experiment::Experiment;
use crate::legend::Legend;
use crate::outcome::Run;
use crate::simulation::Runner;
use crate::{Control, Error, Job, Outcome};

/// The job's price and Greeks, each with its standard error.
///
/// # Errors
/// [`Error::Refused`] if the job has a fault or forces a method that is not valid for it, and
/// [`Error::NotFinite`] if a path turns NaN.
pub fn price(job: &Job) -> Result<Outcome, Error> {
    price_with(job, &Control::new())
}

/// [`price`], watched or stopped through `control`.
///
/// # Errors
/// As for [`price`], and [`Error::Cancelled`] if it is stopped before there is any estimate.
pub fn price_with(job: &Job, control: &Control) -> Result<Outcome, Error> {
    price_case(|| Case::of(job), control)
}

pub(crate) fn price_case(
    build: impl FnOnce() -> Result<Case, Error>,
    control: &Control,
) -> Result<Outcome, Error> {
    let started = Instant::now();
    let case = build()?;
    let runner = Runner::new(control, case.settings.threads)?;
    let mut experiment = Experiment::new(case, &runner)?;
    let stages = experiment.run(&runner)?;
    let run = Run {
        threads: runner.threads,
        simd: runner.simd.to_string(),
        ..Run::default()
    };
    let mut outcome = Legend::of(&experiment).outcome(&stages, run)?;
    outcome.run.seconds = started.elapsed().as_secs_f64();
    Ok(outcome)
}
