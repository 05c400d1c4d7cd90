//! Compares the adjoint with two derivatives that owe nothing to it, on the same paths.
//!
//! A bump that straddles a kink gives no derivative. So each difference is taken at two sizes, and a bin
//! in which they disagree is left out of all three columns. The adjoint has no say in that, and so
//! cannot excuse itself.

use serde::Serialize;

use crate::book::Case;
use crate::job::Method;
use crate::plan::{Figures, Plan};
use crate::sampler::Sampler;
use crate::simulation::{Bins, Layout, Runner};
use crate::{Control, Error, Input, Job, Smoothness};

/// The two bumps, as shares of an input's scale.
const BUMPS: [f64; 2] = [2e-5, 0.5e-5];
/// How closely the complex step and the differences must agree with the adjoint, relative to its
/// typical size on a path.
const COMPLEX_TOLERANCE: f64 = 1e-10;
const DIFFERENCE_TOLERANCE: f64 = 1e-6;
/// The rounding of a path's value, relative to the numbers that go into it.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// About how many multiplications a check may take, and the paths that it takes regardless.
const BUDGET: usize = 4_000_000_000;
const PATHS: std::ops::RangeInclusive<u64> = 256..=16_384;

const JUMP_NOTE: &str =
    "A payoff jumps, so these pathwise derivatives check the code but are not the Greeks.";
const ROUGH_NOTE: &str = "Some inputs are bumped when pricing, so their pathwise derivatives check the code but are not the Greeks.";
const IDLE_NOTE: &str = "Every derivative is zero on these paths, so there was little to check.";

/// The adjoint beside central differences and the complex step, for every input.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The version of the serialised form.
    format: u32,
    /// Whether every row passed.
    pub passed: bool,
    /// The paths compared: the first of the job's, as many as take a few seconds.
    pub paths: u64,
    /// One row for each input that has a Greek.
    pub rows: Vec<CheckRow>,
    /// What a reader must know about the comparison.
    pub notes: Vec<String>,
}

impl Check {
    /// The version of the serialised form. Keys may be added without changing it.
    pub const FORMAT: u32 = 1;
}

/// Three derivatives by one input, each averaged over the same paths.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckRow {
    /// The input, named as its Greek is.
    pub input: String,
    /// By the reverse sweep.
    pub adjoint: f64,
    /// By central differences.
    pub difference: f64,
    /// By the complex step.
    pub complex_step: f64,
    /// The paths left out because a bump straddled a kink on one of their bin.
    pub paths_left_out: u64,
    /// Whether the three agree in every bin that was kept, and some were.
    pub passed: bool,
}

/// Checks the derivatives of the job's model and payoffs. It ignores `method` and variance reduction.
///
/// # Errors
/// As for [`price`](crate::price), and [`Error::Cancelled`] if it is stopped.
pub fn check(job: &Job, control: &Control) -> Result<Check, Error> {
    check_case(Case::of(job)?, control)
}

pub(crate) fn check_case(mut case: Case, control: &Control) -> Result<Check, Error> {
    let runner = Runner::new(control, case.settings.threads)?;
    let mut notes = Vec::new();
    for position in case
        .positions
        .iter_mut()
        .filter(|position| position.jumps())
    {
        let form = case
            .description
            .law
            .and_then(|law| position.trade.conditioned(law));
        position.trade = form.map_or(position.trade.clone(), |form| form.trade);
    }
    let inputs = case.description.inputs.clone();
    notes.extend(
        case.positions
            .iter()
            .any(|position| position.trade.shape() == Smoothness::Discontinuous)
            .then_some(JUMP_NOTE),
    );
    notes.extend(inputs.iter().any(|input| input.rough).then_some(ROUGH_NOTE));
    case.settings.method = Method::None;
    let mut plan = Plan::new(case)?;
    let checked: Vec<usize> = (0..inputs.len())
        .filter(|&k| inputs[k].has_greek())
        .collect();
    let steps = plan.lay_out_check(&checked, BUMPS);

    let affordable = (BUDGET / (plan.path_cost() * plan.passes.len()).max(1)) as u64;
    let paths = affordable
        .clamp(*PATHS.start(), *PATHS.end())
        .min(plan.case.settings.paths);
    let layout = Layout::new(paths, Layout::BINS, 1);
    let bins = runner.run(
        &plan,
        &Sampler::pseudo(plan.case.settings.seed, 0),
        &layout,
        0..layout.blocks(),
    )?;
    if bins.partial {
        return Err(Error::Cancelled);
    }
    let table = Table::new(
        &bins,
        &plan.figures,
        checked.iter().map(|&k| &inputs[k]).collect(),
    );
    let rows: Vec<CheckRow> = steps
        .iter()
        .enumerate()
        .map(|(row, &step)| table.row(row, step))
        .collect();
    notes.extend(
        rows.iter()
            .all(|row| row.adjoint == 0.0)
            .then_some(IDLE_NOTE),
    );
    Ok(Check {
        format: Check::FORMAT,
        passed: rows.iter().all(|row| row.passed),
        paths,
        rows,
        notes: notes.into_iter().map(String::from).collect(),
    })
}

/// The bins' sums of the four derivatives by each input.
struct Table<'a> {
    bins: &'a Bins,
    first: usize,
    inputs: Vec<&'a Input>,
    /// For each bin, how far rounding can move its value.
    rounding: Vec<f64>,
}

impl<'a> Table<'a> {
    fn new(bins: &'a Bins, figures: &Figures, inputs: Vec<&'a Input>) -> Self {
        let first = figures.derivative_range().start;
        let rounding = |bin: usize| {
            let (values, derivatives) = bins.bin(bin).split_at(first);
            let moved = derivatives
                .chunks(4)
                .zip(&inputs)
                .map(|(four, input)| four[1].abs() * (input.value.abs() + input.scale));
            ROUNDING
                * (values[1..].iter().map(|value| value.abs()).sum::<f64>() + moved.sum::<f64>())
        };
        let rounding = (0..bins.counts.len()).map(rounding).collect();
        Self {
            bins,
            first,
            inputs,
            rounding,
        }
    }

    /// `step` is the size of the smaller bump.
    fn row(&self, row: usize, step: f64) -> CheckRow {
        let of = |bin: usize| -> [f64; 4] {
            std::array::from_fn(|k| self.bins.bin(bin)[self.first + 4 * row + k])
        };
        let filled = || (0..self.bins.counts.len()).filter(|&bin| self.bins.counts[bin] > 0);
        let mean = |each: &dyn Fn(usize) -> f64| {
            filled().map(each).sum::<f64>() / self.bins.filled() as f64
        };
        let (typical, rounding) = (
            mean(&|bin| of(bin)[1].abs()),
            mean(&|bin| self.rounding[bin]),
        );
        let (mut sums, mut kept, mut agree) = ([0.0; 3], 0, true);
        for bin in filled() {
            let [adjoint, complex, wide, narrow] = of(bin);
            let (size, noise) = (
                typical.max(complex.abs()),
                (rounding + self.rounding[bin]) / step,
            );
            agree &= (adjoint - complex).abs() <= COMPLEX_TOLERANCE * size + 1e-3 * noise;
            let slack = DIFFERENCE_TOLERANCE * size.max(wide.abs().min(narrow.abs())) + noise;
            if (wide - narrow).abs() <= 0.25 * slack {
                agree &= (adjoint - wide).abs() <= slack;
                sums = [sums[0] + adjoint, sums[1] + wide, sums[2] + complex];
                kept += self.bins.counts[bin];
            }
        }
        let [adjoint, difference, complex_step] = sums.map(|sum| sum / kept.max(1) as f64);
        let paths_left_out = self.bins.paths() - kept;
        CheckRow {
            input: self.inputs[row].entry.to_string(),
            adjoint,
            difference,
            complex_step,
            paths_left_out,
            passed: agree && kept > 0,
        }
    }
}
