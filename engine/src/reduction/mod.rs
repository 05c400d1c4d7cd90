//! Variance reduction: turns a job's settings into samplers, further stages, and the rule that
//! combines them. It changes what the one simulation loop is given, never the loop.

mod budget;
pub(crate) mod controls;
mod multilevel;
mod rule;
mod sampling;
mod tuning;

pub(crate) use budget::Budget;
pub(crate) use rule::Rule;
use sampling::Sampling;

use crate::Error;
use crate::experiment::{Experiment, Stage};
use crate::plan::Plan;
use crate::sampler::Sampler;
use crate::simulation::{Bins, Layout, Runner};

/// Runs the pilots, and lays out the stages.
pub(crate) fn design(plan: Plan, runner: &Runner) -> Result<Experiment, Error> {
    sampling::refuse_conflicts(&plan.case.settings)?;
    budget::refuse_too_few(&plan.case.settings)?;
    let mut notes = Vec::new();
    let base = multilevel::coarsest(&plan, &mut notes)?;
    let sampling = Sampling::new(base.as_ref().unwrap_or(&plan), runner, &mut notes)?;
    let levels = match base {
        Some(base) => multilevel::levels(&plan, &base, &sampling, runner, &mut notes)?,
        None => vec![Level {
            plan,
            coarse: None,
            share: 1.0,
        }],
    };
    sampling.remark(&levels[levels.len() - 1].plan, &mut notes);
    let budget = Budget::new(&levels)?;
    let mut experiment = Experiment {
        stages: Vec::new(),
        rule: Rule::default(),
        budget,
        notes,
    };
    for (index, level) in levels.into_iter().enumerate() {
        let sampler = sampling.sampler(&level.plan, index as u64);
        let halved = sampler.halved(sampling::shape(&level.plan));
        let fine = experiment.push(level.plan, sampler, index);
        let coarse = level
            .coarse
            .map(|plan| experiment.push(plan, halved, index));
        experiment.rule.add_level(fine, coarse);
    }
    controls::add(&mut experiment, &sampling)?;
    Ok(experiment)
}

/// One term of the sum that estimates a figure: `plan`, less `coarse` on the same paths.
struct Level {
    plan: Plan,
    coarse: Option<Plan>,
    /// Its share of the paths.
    share: f64,
}

impl Experiment {
    /// Adds a stage, and says where it went.
    fn push(&mut self, plan: Plan, sampler: Sampler, level: usize) -> usize {
        let layout = self.budget.layout(level);
        self.stages.push(Stage {
            plan,
            sampler,
            layout,
            level,
        });
        self.stages.len() - 1
    }
}

/// A pilot's bins. One that is stopped early is of no use.
fn run_pilot(
    runner: &Runner,
    plan: &Plan,
    sampler: &Sampler,
    layout: &Layout,
) -> Result<Bins, Error> {
    let bins = runner.run(plan, sampler, layout, 0..layout.blocks())?;
    if bins.partial {
        Err(Error::Cancelled)
    } else {
        Ok(bins)
    }
}
