//! Decides, before any path is drawn, which passes over the paths give which figures.
//!
//! Trades that share an estimator form a [`Group`]. A [`Pass`] runs one kind of sweep over one group,
//! perhaps at shifted inputs, and every figure is a weighted sum of what the passes give. So bumps,
//! second derivatives and mixed books need no loops of their own.

mod estimator;
mod group;
mod passes;
mod pilot;
mod stencil;

use std::ops::Range;

pub(crate) use estimator::Estimator;
pub(crate) use group::{Group, Route};
pub(crate) use passes::{Pass, Sweep};

use crate::book::Case;
use crate::grid::{SAME_DATE, distinct_dates, share_steps};
use crate::job::limits;
use crate::outcome::Entry;
use crate::{Error, Fault, Grid, Input, Position};

/// The most multiplications that one path may take. Its reverse sweep stores about as many numbers.
const LARGEST_PATH: usize = 100_000_000;

/// Everything that the simulation loop needs, but for the draws.
#[derive(Clone)]
pub(crate) struct Plan {
    pub case: Case,
    /// The dates at which a step must end, and the steps before each.
    pub dates: Vec<f64>,
    pub counts: Vec<usize>,
    pub grid: Grid,
    /// The normals that a step takes.
    pub factors: usize,
    /// The normals that a path takes: step by step, then the trades' noise, then vibrato's.
    pub dimension: usize,
    /// Where the draws of vibrato's further inner samples start.
    pub inner_draws: usize,
    pub inner_samples: usize,
    pub groups: Vec<Group>,
    pub passes: Vec<Pass>,
    pub figures: Figures,
}

/// What is estimated, in the order in which a bin holds it: the price, each trade, each derivative.
#[derive(Clone, Debug, Default)]
pub(crate) struct Figures {
    pub trades: usize,
    pub derivatives: Vec<Derivative>,
}

/// The name of one derivative, and how it is estimated.
#[derive(Clone, Debug)]
pub(crate) struct Derivative {
    pub by: Entry,
    pub and_by: Option<Entry>,
    pub methods: Vec<String>,
    pub undefined: Option<&'static str>,
}

impl Derivative {
    fn first(input: &Input) -> Self {
        Self {
            by: input.entry.clone(),
            and_by: None,
            methods: Vec::new(),
            undefined: input.undefined,
        }
    }
}

impl Figures {
    pub const PRICE: usize = 0;

    pub fn len(&self) -> usize {
        self.derivative_range().end
    }

    pub fn derivative_range(&self) -> Range<usize> {
        1 + self.trades..1 + self.trades + self.derivatives.len()
    }

    /// A figure's name in a message.
    pub fn describe(&self, figure: usize) -> String {
        match figure
            .checked_sub(1 + self.trades)
            .map(|k| &self.derivatives[k])
        {
            None => "the price".into(),
            Some(Derivative {
                by, and_by: None, ..
            }) => format!("the Greek `{by}`"),
            Some(Derivative {
                by,
                and_by: Some(other),
                ..
            }) => format!("the Greek `{by},{other}`"),
        }
    }
}

impl Plan {
    /// Chooses the steps and the estimators, or refuses a method that is not valid.
    pub fn new(case: Case) -> Result<Self, Error> {
        let (dates, counts) = schedule(&case)?;
        let mut plan = Self::on_dates(case, dates, counts, 1)?;
        if plan
            .groups
            .iter()
            .any(|group| group.estimator == Estimator::Vibrato)
        {
            let samples = plan
                .case
                .settings
                .vibrato_samples
                .map_or_else(|| plan.best_inner_samples(), Ok)?;
            plan = plan.with_inner_samples(samples)?;
        }
        Ok(plan)
    }

    /// The same plan with each step split in `parts`.
    pub fn refined(&self, parts: usize) -> Result<Self, Error> {
        let counts = self.counts.iter().map(|count| count * parts).collect();
        Self::on_dates(
            self.case.clone(),
            self.dates.clone(),
            counts,
            self.inner_samples,
        )
    }

    fn with_inner_samples(&self, samples: usize) -> Result<Self, Error> {
        Self::on_dates(
            self.case.clone(),
            self.dates.clone(),
            self.counts.clone(),
            samples,
        )
    }

    /// A plan with `counts` steps before each of `dates`.
    pub fn on_dates(
        case: Case,
        dates: Vec<f64>,
        counts: Vec<usize>,
        inner_samples: usize,
    ) -> Result<Self, Error> {
        refuse_oversize(
            &case,
            counts
                .iter()
                .fold(0, |sum, &count| count.saturating_add(sum)),
        )?;
        let grid = Grid::split(&dates, &counts);
        let groups = estimator::group(&case, &grid)?;
        let factors = case.description.draws;
        let inner_draws = groups.iter().map(Group::dimension).max().unwrap_or(0);
        let vibrato = groups
            .iter()
            .filter(|group| group.estimator == Estimator::Vibrato);
        let landings = vibrato.map(|group| group.landings.len()).max().unwrap_or(0);
        let dimension = inner_draws + (inner_samples - 1) * landings * factors;
        if dimension > LARGEST_PATH / 20 {
            return Err(Fault::new(
                "simulation",
                format!("a path would take {dimension} random numbers"),
            )
            .remedy("ask for fewer `steps` or `vibrato_samples`")
            .into());
        }
        let figures = Figures {
            trades: case.positions.len(),
            derivatives: Vec::new(),
        };
        let mut plan = Self {
            case,
            dates,
            counts,
            grid,
            factors,
            dimension,
            inner_draws,
            inner_samples,
            groups,
            passes: Vec::new(),
            figures,
        };
        plan.refuse_unobservable()?;
        passes::lay_out(&mut plan)?;
        Ok(plan)
    }

    /// Roughly the multiplications that one pass takes over one path.
    pub fn path_cost(&self) -> usize {
        let payoffs = self.groups.iter().map(|group| {
            group
                .trades
                .iter()
                .map(|trade| 8 + trade.slots.len())
                .sum::<usize>()
        });
        self.grid.len() * self.case.description.cost
            + 8 * self.dimension
            + payoffs.max().unwrap_or(0)
    }
}

/// The dates at which a step must end, and how many steps to take before each.
fn schedule(case: &Case) -> Result<(Vec<f64>, Vec<usize>), Error> {
    let mut times = Vec::new();
    for (place, position) in case.positions.iter().enumerate() {
        times.extend(position.trade.observes().iter().map(|seen| seen.time));
        if let Some(time) = position
            .trade
            .observes()
            .iter()
            .map(|seen| seen.time)
            .find(|time| !(0.0..=limits::YEARS).contains(time))
        {
            let message = format!(
                "observes time {time}, which is not from 0 to {} years",
                limits::YEARS
            );
            return Err(Fault::new(format!("trades[{place}]"), message).into());
        }
        if !position.notional.is_finite() {
            return Err(Fault::new(
                format!("trades[{place}].notional"),
                format!("is {}", position.notional),
            )
            .into());
        }
    }
    let model = &case.description;
    let horizons = distinct_dates(case.positions.iter().map(Position::horizon));
    let end = horizons.last().copied().unwrap_or(0.0);
    let dates = distinct_dates(
        times
            .into_iter()
            .chain(model.knots.iter().copied().filter(|&knot| knot < end)),
    );
    let mut from = 0.0;
    let by_default = |&to: &f64| {
        let horizon = horizons[horizons
            .partition_point(|&horizon| horizon < to - SAME_DATE)
            .min(horizons.len() - 1)];
        let per_year = model
            .steps_per_year
            .max(model.steps_per_trade as f64 / horizon);
        let gap = to - std::mem::replace(&mut from, to);
        ((gap * per_year - 1e-6).ceil() as usize).max(1)
    };
    let counts = match case.settings.steps {
        Some(total) => share_steps(&dates, total),
        None => dates.iter().map(by_default).collect(),
    };
    Ok((dates, counts))
}

fn refuse_oversize(case: &Case, steps: usize) -> Result<(), Error> {
    let message = if steps > 2 * limits::STEPS {
        format!(
            "the book's dates and the model need {steps} steps, past the limit of {}",
            2 * limits::STEPS
        )
    } else if steps.max(1).saturating_mul(case.description.cost) > LARGEST_PATH {
        format!(
            "{steps} steps of so large a model take over {LARGEST_PATH} operations a path, the limit"
        )
    } else {
        return Ok(());
    };
    Err(Fault::new("simulation.steps", message)
        .remedy("use fewer steps, dates or factors")
        .into())
}
