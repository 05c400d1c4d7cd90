//! Chooses the sampler that a job asks for, with the help of pilots.

use std::collections::BTreeMap;

use super::run_pilot;
use super::tuning::{Basis, Findings, Pilot};
use crate::job::{self, Allocation, Importance, Simulation};
use crate::plan::Plan;
use crate::sampler::{Sampler, Shape, Sobol, Strata, Tilt};
use crate::simulation::{Layout, Probe, Runner};
use crate::{Error, Fault};

const NO_DENSITY: &str =
    "The pilots found no density that favours paying paths, so there is no importance sampling.";

/// All that is needed to make the sampler for a grid, or for any refinement of it.
pub(super) struct Sampling {
    settings: Simulation,
    /// The steps of the grid that the pilots ran on.
    steps: usize,
    findings: Option<Findings>,
    strata: Option<Strata>,
}

impl Sampling {
    pub fn new(plan: &Plan, runner: &Runner, notes: &mut Vec<String>) -> Result<Self, Error> {
        let settings = plan.case.settings.clone();

        let steps = lengths(plan).len();
        let sampling = Self {
            settings: settings.clone(),
            steps,
            findings: None,
            strata: None,
        };
        let wants_pilot = settings.importance != Importance::None
            || settings.strata.is_some()
            || settings.control_variates;
        if !wants_pilot || steps * plan.factors == 0 {
            return Ok(sampling);
        }
        let named = |name: &String| Greeks::of(plan).figure(name, "simulation.tune_for");
        let greek = settings.tune_for.as_ref().map(named).transpose()?;
        let objective = |paths| match greek {
            Some(figure) => greek_on_each_path(runner, plan, figure, paths),
            None => value_on_each_path(runner, plan, &paths),
        };
        let mut pilot = Pilot::new(
            Basis::new(shape(plan), &lengths(plan)),
            settings.seed,
            &objective,
        );
        let findings = Findings::new(&mut pilot, settings.importance, plan.figures.trades > 1)?;
        let strata = match (settings.strata, settings.allocation) {
            (Some(count), Allocation::Optimal) => Some(Strata::optimised(&pilot.deviations(
                &findings.tilt(),
                count,
                settings.antithetic,
            )?)),
            (count, _) => count.map(Strata::proportional),
        };
        notes.push(format!(
            "Pilots took {} further paths, which are not averaged.",
            pilot.paths
        ));
        notes.extend(
            (settings.importance != Importance::None && findings.modes.is_empty())
                .then(|| NO_DENSITY.into()),
        );
        Ok(Self {
            findings: Some(findings),
            strata,
            ..sampling
        })
    }

    /// What the pilots found, for the grid of `plan`.
    pub fn findings(&self, plan: &Plan) -> Option<Findings> {
        let shape = shape(plan);
        Some(
            self.findings
                .as_ref()?
                .refined(shape.steps / self.steps, shape.factors),
        )
    }

    pub fn sampler(&self, plan: &Plan, stream: u64) -> Sampler {
        let mut tilt = self.findings(plan).map(|findings| Tilt {
            strata: self.strata.clone(),
            ..findings.tilt()
        });
        let sobol = self.is_sobol().then(|| {
            let axis = tilt
                .as_ref()
                .filter(|tilt| tilt.needs_axis())
                .map(|tilt| &tilt.axis[..]);
            Sobol::new(shape(plan), &lengths(plan), axis)
        });
        if let Some(tilt) = tilt.as_mut().filter(|_| self.is_sobol()) {
            // The first coordinate, which now runs along the axis, is stratified already.
            tilt.strata = None;
        }
        Sampler::pseudo(self.settings.seed, stream)
            .with_sobol(sobol)
            .with_antithetic(self.settings.antithetic)
            .with_tilt(tilt.filter(|tilt| tilt.strata.is_some() || tilt.density.is_some()))
    }

    /// Notes what Sobol points do otherwise than a user may expect, on the `finest` grid.
    pub fn remark(&self, finest: &Plan, notes: &mut Vec<String>) {
        if self.is_sobol() && finest.dimension > Sobol::DIMENSIONS {
            let (all, covered) = (finest.dimension, Sobol::DIMENSIONS);
            notes.push(format!("Sobol points give the first {covered} of a path's {all} draws. The rest are padded with pseudo-random numbers."));
        }
        if self.is_sobol() && self.strata.is_some() {
            notes.push("The first Sobol coordinate runs along the axis of `strata`, with a stratum for each point.".into());
        }
    }

    fn is_sobol(&self) -> bool {
        self.settings.sampler == job::Sampler::Sobol
    }
}

/// A bin's mean is unbiased when its rows are a multiple of this: whole pairs, and whole sets of strata.
pub(super) fn granule(settings: &Simulation) -> u64 {
    let slots = match (settings.strata, settings.sampler, settings.allocation) {
        (Some(count), job::Sampler::Pseudo, Allocation::Optimal) => count * Strata::OPTIMISED_SLOTS,
        (Some(count), job::Sampler::Pseudo, _) => count,
        _ => 1,
    };
    slots as u64 * if settings.antithetic { 2 } else { 1 }
}

pub(super) fn shape(plan: &Plan) -> Shape {
    let (steps, factors) = (lengths(plan).len(), plan.factors);
    Shape {
        steps,
        factors,
        dimension: plan.dimension.max(steps * factors),
    }
}

/// The length of each step that takes draws.
fn lengths(plan: &Plan) -> Vec<f64> {
    let count = if plan.case.description.drawn_at_once {
        1
    } else {
        usize::MAX
    };
    plan.grid.steps[1..]
        .iter()
        .take(count)
        .map(|step| step.dt)
        .collect()
}

pub(super) fn refuse_conflicts(settings: &Simulation) -> Result<(), Fault> {
    let fault = |field: &str, message: &str, remedy: &str| {
        Err(Fault::new(format!("simulation.{field}"), message).remedy(remedy))
    };
    let is_optimal = settings.allocation == Allocation::Optimal;
    if is_optimal && settings.strata.is_none() {
        fault(
            "allocation",
            "there are no strata to allocate paths to",
            "set `strata`, or leave it out",
        )
    } else if is_optimal && settings.sampler == job::Sampler::Sobol {
        fault(
            "allocation",
            "Sobol points are spread evenly, and cannot favour a stratum",
            "leave it out, or use the sampler `pseudo`",
        )
    } else if settings.tune_for.is_some()
        && settings.importance == Importance::None
        && settings.strata.is_none()
    {
        fault(
            "tune_for",
            "there is nothing to tune",
            "set `importance` or `strata`, or leave it out",
        )
    } else {
        Ok(())
    }
}

/// Where each first-order Greek lies among a plan's figures, by name.
pub(super) struct Greeks(pub BTreeMap<String, usize>);

impl Greeks {
    pub fn of(plan: &Plan) -> Self {
        let all = plan
            .figures
            .derivatives
            .iter()
            .zip(plan.figures.derivative_range());
        let greeks = all.filter(|(greek, _)| greek.and_by.is_none() && greek.undefined.is_none());
        Self(
            greeks
                .map(|(greek, figure)| (greek.by.to_string(), figure))
                .collect(),
        )
    }

    /// A refusal blames `field`.
    pub fn figure(&self, name: &str, field: &str) -> Result<usize, Fault> {
        self.0.get(name).copied().ok_or_else(|| {
            let remedy = match self.0.keys().next_back() {
                Some(example) => format!("name one as the result does, such as `{example}`"),
                None => "choose a `method` that gives Greeks".into(),
            };
            Fault::new(field, format!("there is no Greek `{name}`")).remedy(remedy)
        })
    }
}

/// The book's value on each of `paths`, in plain `f64` so that all machines tune alike. One that is
/// not finite counts as 0: pilots stray on purpose, and the real run reports its own.
fn value_on_each_path(runner: &Runner, plan: &Plan, paths: &[Vec<f64>]) -> Result<Vec<f64>, Error> {
    let mut probes: Vec<Probe> = plan
        .groups
        .iter()
        .map(|group| Probe::new(plan, group))
        .collect();
    let value = |draws: &Vec<f64>| {
        if runner.control.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let value: f64 = probes.iter_mut().map(|probe| probe.value(draws)).sum();
        Ok(if value.is_finite() { value } else { 0.0 })
    };
    paths.iter().map(value).collect()
}

/// One figure on each of `paths`, by giving each path a bin to itself.
fn greek_on_each_path(
    runner: &Runner,
    plan: &Plan,
    figure: usize,
    paths: Vec<Vec<f64>>,
) -> Result<Vec<f64>, Error> {
    let count = paths.len();
    let layout = Layout::new(count as u64, count.next_multiple_of(Layout::BLOCK), 1);
    let bins = run_pilot(runner, plan, &Sampler::replaying(paths), &layout)?;
    Ok((0..count).map(|bin| bins.bin(bin)[figure]).collect())
}
