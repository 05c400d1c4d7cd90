//! What a model tells the engine about itself.

use adjoint::adjoint;

use crate::outcome::Entry;

/// A number that a model is built from, and that gets a Greek.
#[derive(Clone, Debug)]
pub struct Input {
    pub(crate) entry: Entry,
    pub(crate) value: f64,
    pub(crate) scale: f64,
    pub(crate) range: (f64, f64),
    /// Whether pathwise derivatives by this input are biased or of unbounded variance.
    pub(crate) rough: bool,
    /// Whether the result shows its Greek.
    pub(crate) reported: bool,
    /// Why the derivative does not exist, if it does not.
    pub(crate) undefined: Option<&'static str>,
}

impl Input {
    /// An input whose Greek is called `name`.
    pub fn new(name: impl Into<String>, value: f64) -> Self {
        Self {
            entry: Entry::new(name, []),
            value,
            scale: if value == 0.0 {
                0.01
            } else {
                0.1 * value.abs()
            },
            range: (f64::NEG_INFINITY, f64::INFINITY),
            rough: false,
            reported: true,
            undefined: None,
        }
    }

    /// The change in this input that moves the simulated prices by about one standard deviation.
    /// Every bump is a fraction of it. The default is a tenth of the value.
    #[must_use]
    pub fn scale(mut self, scale: f64) -> Self {
        self.scale = scale;
        self
    }

    /// The values that no bump may leave.
    #[must_use]
    pub fn within(mut self, low: f64, high: f64) -> Self {
        self.range = (low, high);
        self
    }

    /// Says whether a path's derivative by this input is unusable, so that it must be bumped.
    #[must_use]
    pub fn rough(mut self, rough: bool) -> Self {
        self.rough = rough;
        self
    }

    /// Whether a figure is to be estimated for this input.
    pub(crate) fn has_greek(&self) -> bool {
        self.reported && self.undefined.is_none()
    }
}

/// How a spot is distributed at the end of a step, given all else that led there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Law {
    /// The spot is normal.
    Normal,
    /// Its logarithm is normal.
    LogNormal,
}

/// A model's inputs, sizes and abilities.
#[derive(Clone, Debug)]
pub struct Description {
    pub(crate) inputs: Vec<Input>,
    pub(crate) assets: usize,
    pub(crate) states: usize,
    pub(crate) draws: usize,
    pub(crate) steps_per_year: f64,
    pub(crate) steps_per_trade: usize,
    /// Dates at which a step must end.
    pub(crate) knots: Vec<f64>,
    /// Whether the first step draws all that is random, and the later ones nothing.
    pub(crate) drawn_at_once: bool,
    pub(crate) law: Option<Law>,
    pub(crate) density: bool,
    pub(crate) smooth: bool,
    /// Roughly how many multiplications a step takes.
    pub(crate) cost: usize,
    /// Roughly how many numbers a step records for its reverse sweep, if that is many more than `states`.
    pub(crate) records: usize,
    /// The same for the set-up.
    pub(crate) set_up_records: usize,
}

impl Description {
    /// A model whose state holds `states` numbers and whose step takes `draws` normals. As it
    /// stands, it steps straight from each observed date to the next.
    pub fn new(states: usize, draws: usize) -> Self {
        Self {
            inputs: Vec::new(),
            assets: 1,
            states,
            draws,
            steps_per_year: 0.0,
            steps_per_trade: 1,
            knots: Vec::new(),
            drawn_at_once: false,
            law: None,
            density: false,
            smooth: false,
            records: 0,
            set_up_records: 0,
            cost: states.saturating_add(draws),
        }
    }

    /// Adds an input, after those added so far.
    #[must_use]
    pub fn input(mut self, input: Input) -> Self {
        self.inputs.push(input);
        self
    }

    /// How many spots the model has, for built-in trades on all of them; 1 by default.
    #[must_use]
    pub fn assets(mut self, assets: usize) -> Self {
        self.assets = assets;
        self
    }

    /// Unless the job sets `steps`, takes at least `per_year` steps a year and `per_trade` steps
    /// before any trade's last date.
    #[must_use]
    pub fn steps(mut self, per_year: f64, per_trade: usize) -> Self {
        (self.steps_per_year, self.steps_per_trade) = (per_year, per_trade);
        self
    }

    /// Says that the model supplies [`StepMean`](crate::Observable::StepMean) and
    /// [`StepDeviation`](crate::Observable::StepDeviation) under `law`.
    #[must_use]
    pub fn law(mut self, law: Law) -> Self {
        self.law = Some(law);
        self
    }

    /// Says whether the model implements [`Dynamics::step_to`](crate::Dynamics::step_to).
    #[must_use]
    pub fn density(mut self, density: bool) -> Self {
        self.density = density;
        self
    }

    /// Says whether a path is twice differentiable in the inputs: no `max`, `abs` or table.
    #[must_use]
    pub fn smooth(mut self, smooth: bool) -> Self {
        self.smooth = smooth;
        self
    }
}

/// Where a field lies among the inputs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub start: usize,
    /// 0 if one number stands for all entries, else 1.
    pub stride: usize,
}

/// Entry `i` of the field that lies `at` some place among `inputs`.
#[adjoint]
pub(crate) fn entry(inputs: &[f64], #[passive] at: Span, i: usize) -> f64 {
    inputs[at.start + i * at.stride]
}
