//! Finds every fault in a job at once, before anything is allocated on its say-so.

mod findings;
mod model;
mod trade;

use std::borrow::Cow;

use super::{Input, Job, Model, Simulation, Trade, limits};
use crate::{Error, Fault};
use findings::{Findings, Range};

/// A job that passed [`Job::validate`]: finite, in range, of consistent shape and within limits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Validated<'a> {
    /// The job to run. It differs from the one given only by a repaired correlation matrix.
    pub job: Cow<'a, Job>,
    /// What looks like a slip, and any repair made.
    pub warnings: Vec<Fault>,
}

impl Job {
    /// Checks every field, and that each trade suits the model.
    ///
    /// # Errors
    /// [`Error::Refused`], with all the faults found.
    pub fn validate(&self) -> Result<Validated<'_>, Error> {
        let mut found = Findings::default();
        let repaired = model::check(&mut found, &self.model, self.simulation.repair_correlation);
        trade::check(&mut found, &self.trades, &self.model);
        check_simulation(&mut found, &self.simulation);
        let warnings = found.finish()?;
        let mut job = Cow::Borrowed(self);
        if let Some(rows) = repaired {
            replace_correlation(&mut job.to_mut().model, rows);
        }
        Ok(Validated { job, warnings })
    }
}

impl Trade {
    /// Checks the terms that need no model. The faults' fields start with `trade`.
    ///
    /// # Errors
    /// [`Error::Refused`], with all the faults found.
    pub fn validate(&self) -> Result<(), Error> {
        let mut found = Findings::default();
        trade::check_alone(&mut found, self);
        found.finish().map(drop)
    }
}

/// Checks a built-in model with a book in which `None` stands for a user's own trade. Returns the
/// model to run, and the warnings.
pub(crate) fn validate_book(
    model: &Model,
    trades: &[Option<&Trade>],
    simulation: &Simulation,
) -> Result<(Model, Vec<Fault>), Error> {
    let mut found = Findings::default();
    let repaired = model::check(&mut found, model, simulation.repair_correlation);
    trade::check_mixed(&mut found, trades, model);
    check_simulation(&mut found, simulation);
    let mut model = model.clone();
    if let Some(rows) = repaired {
        replace_correlation(&mut model, rows);
    }
    Ok((model, found.finish()?))
}

/// The same for a user's own model of so many `assets`.
pub(crate) fn validate_trades(
    trades: &[Option<&Trade>],
    assets: usize,
    simulation: &Simulation,
) -> Result<Vec<Fault>, Error> {
    let mut found = Findings::default();
    trade::check_under_own_model(&mut found, trades, assets);
    check_simulation(&mut found, simulation);
    found.finish()
}

fn replace_correlation(model: &mut Model, rows: Vec<Vec<f64>>) {
    match model {
        Model::BlackScholes(model) => model.correlation = Input::Matrix(rows),
        Model::Lmm(model) => model.correlation = Input::Matrix(rows),
        Model::GaussianCopula(model) => model.correlation = Input::Matrix(rows),
        Model::Heston(_) | Model::Cev(_) | Model::LocalVol(_) | Model::Cir(_) => {}
    }
}

impl Simulation {
    /// Checks the settings alone, for a run with a model of your own.
    ///
    /// # Errors
    /// [`Error::Refused`], with all the faults found.
    pub fn validate(&self) -> Result<(), Error> {
        let mut found = Findings::default();
        check_simulation(&mut found, self);
        found.finish().map(drop)
    }
}

fn check_simulation(found: &mut Findings, simulation: &Simulation) {
    found.enter("simulation");
    // One path gives no error bar.
    found.count("paths", simulation.paths, 2, limits::PATHS);
    if let Some(cap) = simulation.max_paths {
        found.count("max_paths", cap, 2, limits::PATHS);
    }
    let counts = [
        ("threads", simulation.threads, limits::THREADS),
        ("steps", simulation.steps, limits::STEPS),
        ("strata", simulation.strata, limits::STRATA),
        (
            "vibrato_samples",
            simulation.vibrato_samples,
            limits::VIBRATO_SAMPLES,
        ),
    ];
    for (field, count, limit) in counts {
        if let Some(count) = count {
            found.count(field, count, 1, limit);
        }
    }
    if let Some(target) = simulation.target_error {
        found.number("target_error", target, Range::Positive);
    }
}
