//! Multilevel Monte Carlo: many paths on a coarse grid, and fewer for each correction to it.
//!
//! Each level halves the steps of the one before. A pilot on each measures the variances, and paths
//! go to the levels in proportion to `√(variance / cost)`. Costs are counted, not timed, so that
//! every shard decides alike.

use super::rule::difference;
use super::sampling::{Sampling, granule, shape};
use super::{Level, run_pilot};
use crate::Error;
use crate::job::Scheme;
use crate::outcome::Estimate;
use crate::plan::Plan;
use crate::simulation::{Layout, Runner};

const PILOT_PATHS: u64 = 2048;
const PILOT_BINS: usize = 128;
const FIRST_PILOT_STREAM: u64 = 1 << 16;
/// For the sake of bias, a grid is refined only until a path takes this many multiplications.
const MOST_COST: usize = 1 << 19;
/// Each level gets at least this part of the paths that the Greeks alone would give it.
const GREEKS_SAY: f64 = 0.25;
const ONE_LEVEL: &str = "There is one level only, since these paths need no steps between their dates. Set `scheme` and `steps` for more.";

/// The grid that levels refine, or `None` if there is only one level.
pub(super) fn coarsest(plan: &Plan, notes: &mut Vec<String>) -> Result<Option<Plan>, Error> {
    let settings = &plan.case.settings;
    if !settings.multilevel {
        return Ok(None);
    }
    let is_exact = settings.scheme == Some(Scheme::Exact);
    let halvings = plan.counts.iter().max().map_or(0, |count| count.ilog2());
    let may_refine = refines_for_bias(plan) && !is_exact && !plan.counts.is_empty();
    if plan.case.description.drawn_at_once || (halvings == 0 && !may_refine) {
        notes.push(ONE_LEVEL.into());
        return Ok(None);
    }
    // A gap of one step is split like the rest, so stop before the finest grid outgrows the plan's.
    let counts = |halvings: u32| -> Vec<usize> {
        plan.counts
            .iter()
            .map(|count| count.div_ceil(1 << halvings))
            .collect()
    };
    let fits =
        |&halvings: &u32| counts(halvings).iter().sum::<usize>() << halvings <= 2 * plan.grid.len();
    let halvings = (0..=halvings).rev().find(fits).unwrap_or(0);
    Plan::on_dates(
        plan.case.clone(),
        plan.dates.clone(),
        counts(halvings),
        plan.inner_samples,
    )
    .map(Some)
}

/// The levels from `base` to a grid at least as fine as that of `plan`.
pub(super) fn levels(
    plan: &Plan,
    base: &Plan,
    sampling: &Sampling,
    runner: &Runner,
    notes: &mut Vec<String>,
) -> Result<Vec<Level>, Error> {
    let mut rungs = vec![Rung::measure(base.clone(), None, sampling, runner)?];
    loop {
        let finest = &rungs[rungs.len() - 1].plan;
        let is_coarser = finest
            .counts
            .iter()
            .zip(&plan.counts)
            .any(|(have, want)| have < want);
        let is_biased = plan
            .case
            .settings
            .target_error
            .is_some_and(|target| bias(&rungs).is_none_or(|bias| bias > 0.5 * target));
        if !(is_coarser
            || (refines_for_bias(plan) && is_biased && 2 * finest.path_cost() <= MOST_COST))
        {
            break;
        }
        rungs.push(Rung::measure(
            finest.refined(2)?,
            Some(finest),
            sampling,
            runner,
        )?);
    }
    let remaining = bias(&rungs);
    rungs.drain(..best_start(&rungs));
    rungs[0].coarse = None;
    rungs[0].term = rungs[0].alone.clone();
    notes.push(describe(&rungs, remaining));
    let shares = shares(&rungs);
    Ok(rungs
        .into_iter()
        .zip(shares)
        .map(|(rung, share)| Level {
            plan: rung.plan,
            coarse: rung.coarse,
            share,
        })
        .collect())
}

/// Whether the finest grid is chosen to match `target_error`.
fn refines_for_bias(plan: &Plan) -> bool {
    plan.case.settings.target_error.is_some() && plan.case.settings.steps.is_none()
}

/// A level, and what a pilot says of each figure on it.
struct Rung {
    plan: Plan,
    coarse: Option<Plan>,
    /// On this grid.
    alone: Vec<Estimate>,
    /// On this grid less the coarser.
    term: Vec<Estimate>,
}

impl Rung {
    fn measure(
        plan: Plan,
        coarse: Option<&Plan>,
        sampling: &Sampling,
        runner: &Runner,
    ) -> Result<Self, Error> {
        let sampler = sampling.sampler(&plan, FIRST_PILOT_STREAM + plan.grid.len() as u64);
        let granule = granule(&plan.case.settings);
        let layout = Layout::new(PILOT_PATHS.max(16 * granule), PILOT_BINS, granule);
        let mut bins = run_pilot(runner, &plan, &sampler, &layout)?;
        let alone = bins.estimates();
        if let Some(coarse) = coarse {
            let coarse = run_pilot(runner, coarse, &sampler.halved(shape(&plan)), &layout)?;
            bins = difference(bins, &coarse)
                .ok_or_else(|| Error::Failed("two levels have different figures".into()))?;
        }
        Ok(Self {
            plan,
            coarse: coarse.cloned(),
            alone,
            term: bins.estimates(),
        })
    }

    fn cost(&self) -> f64 {
        (self.plan.path_cost() + self.coarse.as_ref().map_or(0, Plan::path_cost)) as f64
    }
}

/// The price's bias on the finest grid. If that halves with the step, it equals the last correction,
/// half the one before, and so on; the last three are weighted by their precision.
fn bias(rungs: &[Rung]) -> Option<f64> {
    let (mut sum, mut weights) = (0.0, 0.0);
    for (back, rung) in rungs[1..].iter().rev().take(3).enumerate() {
        let (price, shrink) = (rung.term[0], 0.5f64.powi(back as i32));
        let weight = (shrink * price.std_error).max(1e-100).powi(-2);
        sum += weight * shrink * price.value;
        weights += weight;
    }
    (rungs.len() > 2).then(|| (sum / weights).abs())
}

/// The first level to keep. A grid so coarse that its correction is as noisy as the price is not worth having.
fn best_start(rungs: &[Rung]) -> usize {
    let effort = |start: usize| {
        let first = rungs[start].alone[0].std_error * (rungs[start].plan.path_cost() as f64).sqrt();
        first
            + rungs[start + 1..]
                .iter()
                .map(|rung| rung.term[0].std_error * rung.cost().sqrt())
                .sum::<f64>()
    };
    (0..rungs.len())
        .min_by(|&a, &b| effort(a).total_cmp(&effort(b)))
        .unwrap_or(0)
}

/// Each level's share of the paths. The Greeks' corrections shrink more slowly than the price's.
fn shares(rungs: &[Rung]) -> Vec<f64> {
    let best_for = |figures: std::ops::Range<usize>| {
        let variance = |rung: &Rung| -> f64 {
            let relative =
                |figure: usize| rung.term[figure].std_error / rungs[0].term[figure].std_error;
            let is_noisy = |&figure: &usize| {
                rungs[0].term[figure].std_error > 1e-10 * rungs[0].term[figure].value.abs()
            };
            figures
                .clone()
                .filter(is_noisy)
                .map(|figure| relative(figure).powi(2))
                .sum()
        };
        normalised(
            rungs
                .iter()
                .map(|rung| (variance(rung) / rung.cost()).sqrt())
                .collect(),
        )
    };
    let even = || normalised(rungs.iter().map(|rung| rung.cost().recip()).collect());
    let price = best_for(0..1).or_else(even).unwrap_or_default();
    let Some(greeks) = best_for(rungs[0].plan.figures.derivative_range()) else {
        return price;
    };
    normalised(
        price
            .iter()
            .zip(greeks)
            .map(|(price, greeks)| price.max(GREEKS_SAY * greeks))
            .collect(),
    )
    .unwrap_or(price)
}

fn normalised(weights: Vec<f64>) -> Option<Vec<f64>> {
    let total: f64 = weights.iter().sum();
    total
        .is_normal()
        .then(|| weights.iter().map(|weight| weight / total).collect())
}

fn describe(rungs: &[Rung], bias: Option<f64>) -> String {
    let steps: Vec<String> = rungs
        .iter()
        .map(|rung| rung.plan.grid.len().to_string())
        .collect();
    let bias = bias.map_or(String::new(), |bias| format!(" The finest leaves a bias of about {bias:.1e} in the price, which its error bar leaves out."));
    format!(
        "The levels have {} steps, and their pilots took further paths.{bias}",
        steps.join(", ")
    )
}
