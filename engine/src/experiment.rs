//! The runs that a job needs, and how their bins combine into estimates.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::book::Case;
use crate::job::{self, Importance};
use crate::outcome::Estimate;
use crate::plan::Plan;
use crate::sampler::Sampler;
use crate::simulation::{Bins, Layout, Runner};
use crate::{Error, Fault};

/// One plan, run over one set of paths.
pub(crate) struct Stage {
    pub plan: Plan,
    pub sampler: Sampler,
    pub layout: Layout,
}

/// Every stage of a job, with all pilots done. The first stage's figures are the job's.
pub(crate) struct Experiment {
    pub stages: Vec<Stage>,
    pub rule: Rule,
    pub notes: Vec<String>,
}

/// How the stages' bins become estimates. Each shard carries it, so that merging needs no job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    /// The mean of the only stage.
    Mean,
}

impl Experiment {
    pub fn new(case: Case, _runner: &Runner) -> Result<Self, Error> {
        let settings = case.settings.clone();
        let plain = settings.sampler == job::Sampler::Pseudo
            && settings.importance == Importance::None
            && !(settings.antithetic || settings.control_variates || settings.multilevel)
            && settings.strata.is_none()
            && settings.target_error.is_none();
        if !plain {
            return Err(Fault::new(
                "simulation",
                "variance reduction and `target_error` are not available",
            )
            .into());
        }
        let plan = Plan::new(case)?;
        let layout = Layout::new(
            settings.paths,
            Layout::usual_bins(settings.paths, plan.figures.len()),
            1,
        );
        let stage = Stage {
            plan,
            sampler: Sampler::pseudo(settings.seed, 0),
            layout,
        };
        Ok(Self {
            stages: vec![stage],
            rule: Rule::Mean,
            notes: Vec::new(),
        })
    }

    /// Runs every stage in full.
    pub fn run(&mut self, runner: &Runner) -> Result<Vec<Bins>, Error> {
        self.run_share(runner, 0, 1)
    }

    /// Runs share `index`, counted from 0, of `count` even shares of each stage's blocks.
    pub fn run_share(
        &self,
        runner: &Runner,
        index: usize,
        count: usize,
    ) -> Result<Vec<Bins>, Error> {
        let run = |stage: &Stage| {
            runner.run(
                &stage.plan,
                &stage.sampler,
                &stage.layout,
                share(stage.layout.blocks(), index, count),
            )
        };
        self.stages.iter().map(run).collect()
    }
}

/// Which of `blocks` blocks fall to share `index` of `count`.
pub(crate) fn share(blocks: usize, index: usize, count: usize) -> Range<usize> {
    blocks * index / count..blocks * (index + 1) / count
}

impl Rule {
    /// Every figure of the job, or `None` if too few paths were run for an error bar.
    pub fn estimates(&self, stages: &[Bins]) -> Option<Vec<Estimate>> {
        let Self::Mean = self;
        stages
            .first()
            .filter(|bins| bins.filled() > 1)
            .map(Bins::estimates)
    }

    /// The paths that were averaged.
    pub fn paths(&self, stages: &[Bins]) -> u64 {
        stages.first().map_or(0, Bins::paths)
    }
}
