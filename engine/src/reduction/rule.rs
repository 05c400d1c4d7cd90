//! How the stages' bins become estimates. Each shard carries the rule, so that merging needs no job.

use serde::{Deserialize, Serialize};

use super::controls::Controls;
use crate::outcome::{Checkpoint, Estimate};
use crate::simulation::Bins;

/// A sum of independent levels, of which the first is adjusted by controls.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rule {
    /// Each level's stage, and the coarser stage on the same paths that is taken from it.
    levels: Vec<(usize, Option<usize>)>,
    pub(super) controls: Controls,
}

impl Rule {
    pub(super) fn add_level(&mut self, fine: usize, coarse: Option<usize>) {
        self.levels.push((fine, coarse));
    }

    /// Every figure of the job, or `None` if too few paths were run for an error bar.
    pub fn estimates(&self, stages: &[Bins]) -> Option<Vec<Estimate>> {
        self.combine(stages, Bins::clone)
    }

    /// The price from each stage's first `bins` bins.
    pub fn checkpoint(&self, stages: &[Bins], bins: usize) -> Option<Checkpoint> {
        let price = *self
            .combine(stages, |stage| stage.leading_prices(bins))?
            .first()?;
        let fine = self.levels.iter().filter_map(|level| stages.get(level.0));
        Some(Checkpoint {
            paths: fine.flat_map(|stage| stage.counts.iter().take(bins)).sum(),
            price,
        })
    }

    /// The first of [`Self::estimates`].
    pub fn price(&self, stages: &[Bins]) -> Option<Estimate> {
        Some(self.checkpoint(stages, usize::MAX)?.price)
    }

    /// The paths that were averaged.
    pub fn paths(&self, stages: &[Bins]) -> u64 {
        self.levels
            .iter()
            .filter_map(|level| stages.get(level.0))
            .map(Bins::paths)
            .sum()
    }

    /// What a user should know about how `stages` were combined.
    pub fn notes(&self, stages: &[Bins]) -> Vec<String> {
        self.controls.notes(stages)
    }

    /// The estimates from what `part` takes of each level's stages.
    fn combine(&self, stages: &[Bins], part: impl Fn(&Bins) -> Bins) -> Option<Vec<Estimate>> {
        let mut totals = Vec::new();
        for (index, &(fine, coarse)) in self.levels.iter().enumerate() {
            let mut bins = stages
                .get(fine)
                .map(&part)
                .filter(|bins| bins.filled() > 1)?;
            if let Some(coarse) = coarse {
                bins = difference(bins, &part(stages.get(coarse)?))?;
            }
            if index == 0 {
                self.controls.adjust(&mut bins, stages);
                totals = vec![Estimate::new(0.0, 0.0); bins.figures];
            }
            for (total, level) in totals.iter_mut().zip(bins.estimates()) {
                *total = Estimate::new(
                    total.value + level.value,
                    total.std_error.hypot(level.std_error),
                );
            }
        }
        Some(totals)
    }
}

/// `fine` less `coarse`, bin by bin, if they are of the same paths.
pub(super) fn difference(mut fine: Bins, coarse: &Bins) -> Option<Bins> {
    fine.sums
        .iter_mut()
        .zip(&coarse.sums)
        .for_each(|(sum, coarse)| *sum -= coarse);
    (fine.counts == coarse.counts && fine.figures == coarse.figures).then_some(fine)
}
