//! The runs that a job needs: one for plain Monte Carlo, and more for controls and levels.

use std::ops::Range;

use crate::Error;
use crate::book::Case;
use crate::plan::Plan;
pub(crate) use crate::reduction::Rule;
use crate::reduction::{self, Budget};
use crate::sampler::Sampler;
use crate::simulation::{Bins, Layout, Runner};

/// One plan, run over the paths of one level.
pub(crate) struct Stage {
    pub plan: Plan,
    pub sampler: Sampler,
    pub layout: Layout,
    pub level: usize,
}

/// Every stage of a job, with all pilots done. The first stage's figures are the job's.
pub(crate) struct Experiment {
    pub stages: Vec<Stage>,
    pub rule: Rule,
    pub budget: Budget,
    pub notes: Vec<String>,
}

impl Experiment {
    pub fn new(case: Case, runner: &Runner) -> Result<Self, Error> {
        reduction::design(Plan::new(case)?, runner)
    }

    /// Runs every stage in full, and then again on further paths until any target is met.
    pub fn run(&mut self, runner: &Runner) -> Result<Vec<Bins>, Error> {
        let mut all = self.run_share(runner, 0, 1)?;
        while let Some(price) = self.rule.price(&all).filter(|_| !is_partial(&all)) {
            let earlier = self.budget.clone();
            if !self.budget.extend(price) {
                let warnings = &mut self.stages[0].plan.case.warnings;
                warnings.extend(self.budget.shortfall(price));
                break;
            }
            for stage in &mut self.stages {
                stage.layout = self.budget.layout_after(&earlier, stage.level);
            }
            let more = self.run_share(runner, 0, 1)?;
            if is_partial(&more) {
                // Stages that stopped on different paths could not be combined.
                all[0].partial = true;
            } else {
                all.iter_mut()
                    .zip(&more)
                    .for_each(|(bins, more)| bins.add(more));
            }
        }
        Ok(all)
    }

    /// Runs share `index`, counted from 0, of `count` even shares of each stage's blocks.
    pub fn run_share(
        &self,
        runner: &Runner,
        index: usize,
        count: usize,
    ) -> Result<Vec<Bins>, Error> {
        let run = |stage: &Stage| {
            let blocks = share(stage.layout.blocks(), index, count);
            runner.run(&stage.plan, &stage.sampler, &stage.layout, blocks)
        };
        self.stages.iter().map(run).collect()
    }
}

/// Which of `blocks` blocks fall to share `index` of `count`.
pub(crate) fn share(blocks: usize, index: usize, count: usize) -> Range<usize> {
    blocks * index / count..blocks * (index + 1) / count
}

fn is_partial(stages: &[Bins]) -> bool {
    stages.iter().any(|bins| bins.partial)
}
