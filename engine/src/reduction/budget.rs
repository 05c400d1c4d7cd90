//! How many paths each level gets, and how many more it takes to meet `target_error`.

use super::Level;
use super::sampling::granule;
use crate::Fault;
use crate::job::{self, Simulation};
use crate::outcome::Estimate;
use crate::sampler::Sobol;
use crate::simulation::Layout;

/// Fewer independent sets of strata give no error bar worth reporting.
const LEAST_CYCLES: u64 = 8;
/// Sobol points gain from long runs, so there are only as many scrambles as an error bar needs.
const SCRAMBLES: usize = 32;
/// Differences between levels are mostly rare events, which fewer paths would miss.
const LEAST_LEVEL_PATHS: u64 = 1024;
/// The paths that a run with a target starts from, unless `paths` is smaller.
const FIRST_ROUND: u64 = 1 << 14;
/// Without `max_paths`, a run gives up after about this many multiplications, or this many paths.
const MOST_WORK: f64 = 1e11;
const MOST_PATHS: u64 = 1 << 30;

#[derive(Clone, Debug)]
pub(crate) struct Budget {
    /// The paths of all levels, before rounding.
    total: u64,
    shares: Vec<f64>,
    bins: usize,
    granule: u64,
    least: u64,
    sobol: bool,
    target: Option<Target>,
}

#[derive(Clone, Copy, Debug)]
struct Target {
    error: f64,
    cap: u64,
    /// Up to this many paths, an error bar that rests on few paying paths is not believed.
    doubt: u64,
}

impl Budget {
    pub(super) fn new(levels: &[Level]) -> Result<Self, Fault> {
        let (plan, settings) = (&levels[0].plan, &levels[0].plan.case.settings);
        let work: f64 = levels
            .iter()
            .map(|level| level.share * (level.plan.path_cost() * level.plan.passes.len()) as f64)
            .sum();
        let cap = settings.max_paths.unwrap_or(
            ((MOST_WORK / work) as u64)
                .min(MOST_PATHS)
                .max(settings.paths),
        );
        let target = settings.target_error.map(|error| Target {
            error,
            cap,
            doubt: settings.paths,
        });
        let granule = granule(settings);
        let sobol = settings.sampler == job::Sampler::Sobol;
        let total = match target {
            Some(_) => settings
                .paths
                .min(FIRST_ROUND)
                .max(SCRAMBLES as u64 * granule)
                .next_power_of_two()
                .min(cap),
            None => settings.paths,
        };
        let bins = if sobol {
            SCRAMBLES << (total >> 22).max(1).ilog2().min(3)
        } else {
            Layout::usual_bins(total, plan.figures.len())
        };
        let (field, allowed) = allowance(settings);
        if sobol && allowed / bins as u64 >= Sobol::POINTS {
            let message = format!("{allowed} is more than the Sobol sequence holds");
            return Err(Fault::new(format!("simulation.{field}"), message)
                .remedy(format!("use fewer than {}", bins as u64 * Sobol::POINTS)));
        }
        let least = if levels.len() > 1 {
            LEAST_LEVEL_PATHS.max(LEAST_CYCLES * granule)
        } else {
            0
        };
        let shares = levels.iter().map(|level| level.share).collect();
        Ok(Self {
            total,
            shares,
            bins,
            granule,
            least,
            sobol,
            target,
        })
    }

    pub fn layout(&self, level: usize) -> Layout {
        Layout::new(self.paths(level), self.bins, self.granule)
    }

    /// The paths that this budget has beyond an `earlier` one.
    pub fn layout_after(&self, earlier: &Self, level: usize) -> Layout {
        Layout::new(
            self.paths(level) - earlier.paths(level),
            self.bins,
            self.granule,
        )
        .after(&earlier.layout(level))
    }

    /// Grows to what the `price` so far calls for. Returns whether there is more to run.
    pub fn extend(&mut self, price: Estimate) -> bool {
        let Some(target) = self.target else {
            return false;
        };
        let excess = price.std_error / target.error;
        let is_thin = price.std_error == 0.0 || price.std_error > 0.1 * price.value.abs();
        let wanted = if excess >= 1.0 {
            // A margin, so that the next round is the last. Sobol errors fall faster, and best by doubling.
            let factor = if self.sobol {
                excess.log2().ceil().exp2().clamp(2.0, 16.0)
            } else {
                (1.15 * excess * excess).min(64.0)
            };
            (self.total as f64 * factor) as u64
        } else if is_thin && self.total < target.doubt {
            2 * self.total
        } else {
            return false;
        };
        let total = wanted.min(target.cap);
        std::mem::replace(&mut self.total, total) < total
    }

    /// What to tell a user whose run ended with this `price`, if it missed the target.
    pub fn shortfall(&self, price: Estimate) -> Option<Fault> {
        let Target { error, cap, .. } = self
            .target
            .filter(|target| price.std_error >= target.error)?;
        let message = format!(
            "was not reached: at the cap of {cap} paths the standard error is {:.2e}, not {error:e}",
            price.std_error
        );
        Some(
            Fault::new("simulation.target_error", message)
                .remedy("raise `max_paths`, or reduce the variance"),
        )
    }

    /// A whole number of granules.
    fn paths(&self, level: usize) -> u64 {
        let paths = ((self.total as f64 * self.shares[level]).round() as u64).max(self.least);
        match self.target {
            Some(target) if paths.next_multiple_of(self.granule) > target.cap.max(self.least) => {
                paths - paths % self.granule
            }
            _ => paths.next_multiple_of(self.granule),
        }
    }
}

/// Refuses a run too short for an error bar.
pub(super) fn refuse_too_few(settings: &Simulation) -> Result<(), Fault> {
    let (granule, (field, allowed)) = (granule(settings), allowance(settings));
    let sets = if settings.strata.is_some() {
        LEAST_CYCLES
    } else {
        2
    };
    if allowed >= sets * granule {
        return Ok(());
    }
    let message = format!(
        "{allowed} is too few for an error bar, which takes {sets} independent sets of {granule} paths"
    );
    Err(Fault::new(format!("simulation.{field}"), message)
        .remedy(format!("use at least {}", sets * granule)))
}

/// The field that limits the paths, and its value.
fn allowance(settings: &Simulation) -> (&'static str, u64) {
    match settings
        .max_paths
        .filter(|_| settings.target_error.is_some())
    {
        Some(cap) => ("max_paths", cap),
        None => ("paths", settings.paths),
    }
}
