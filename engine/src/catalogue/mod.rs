//! Turns the plain data of a job into models and trades that can be simulated.

mod equity;
mod inputs;
mod rates;
mod trades;

use std::sync::Arc;

use crate::book::Case;
use crate::grid::SAME_DATE;
use crate::job::{self, Method, Scheme, Simulation};
use crate::simulation::{AnyModel, erase};
use crate::{Description, Dynamics, Error, Fault, Observation, Position};
use trades::Market;

/// A trade of a book.
#[derive(Clone)]
pub(crate) enum Item {
    Own(Position),
    BuiltIn(job::Trade),
}

impl Item {
    pub fn built_in(&self) -> Option<&job::Trade> {
        match self {
            Self::BuiltIn(trade) => Some(trade),
            Self::Own(_) => None,
        }
    }
}

/// A built-in model, made to suit one book.
struct Built {
    model: Arc<dyn AnyModel>,
    description: Description,
    scheme: Option<Scheme>,
}

impl Built {
    fn new<M: Dynamics + Clone + Send + Sync + 'static>(
        model: M,
        description: Description,
        scheme: Option<Scheme>,
    ) -> Self {
        Self {
            model: erase(model, |_, _| ()),
            description,
            scheme,
        }
    }
}

/// What a book and its settings ask of a built-in model.
struct Needs {
    observations: Vec<Observation>,
    /// The earliest date that decides a trade, and the last date of all.
    shortest: f64,
    longest: f64,
    /// Whether some trade watches the path between its dates.
    watched: bool,
    /// Whether an estimator will want the density of a step.
    density: bool,
    scheme: Option<Scheme>,
}

impl Needs {
    fn of(positions: &[Position], settings: &Simulation) -> Self {
        let observations: Vec<_> = positions
            .iter()
            .flat_map(|position| position.trade.observes())
            .collect();
        let longest = positions.iter().map(Position::horizon).fold(0.0, f64::max);
        let longest = if longest > SAME_DATE { longest } else { 1.0 };
        let shortest = positions
            .iter()
            .filter_map(deciding_date)
            .fold(longest, f64::min);
        Self {
            watched: observations.iter().any(|seen| seen.each_step),
            observations,
            shortest,
            longest,
            density: matches!(settings.method, Method::LikelihoodRatio | Method::Vibrato)
                || positions.iter().any(Position::jumps),
            scheme: settings.scheme,
        }
    }

    /// The refusal of a scheme that `model` does not have.
    fn unsuitable(&self, model: &str, schemes: &[Scheme]) -> Error {
        let asked = self.scheme.map_or("", Scheme::name);
        let names: Vec<&str> = schemes.iter().map(|scheme| scheme.name()).collect();
        Fault::new(
            "simulation.scheme",
            format!("`{asked}` does not suit {model}"),
        )
        .remedy(format!("leave it out, or use `{}`", names.join("`, `")))
        .into()
    }
}

/// The date by which chance has blurred a trade's kink or jump. Bumps must be small beside that blur.
fn deciding_date(position: &Position) -> Option<f64> {
    let observations = position.trade.observes();
    let deciding = observations
        .iter()
        .filter(|seen| !seen.what.only_scales() && seen.time > SAME_DATE);
    deciding
        .map(|seen| seen.time)
        .reduce(if position.jumps() { f64::min } else { f64::max })
}

/// Builds `model` for the book `items`. All three have been validated.
pub(crate) fn built_in(
    model: &job::Model,
    items: &[Item],
    settings: &Simulation,
    warnings: Vec<Fault>,
) -> Result<Case, Error> {
    let market = Market::of(model);
    let positions = market.positions(items);
    let needs = Needs::of(&positions, settings);
    let mut built = match model {
        job::Model::BlackScholes(model) => equity::black_scholes(model, &needs),
        job::Model::Heston(model) => equity::heston(model, &needs),
        job::Model::Cev(model) => equity::cev(model, &needs),
        job::Model::LocalVol(model) => equity::local_vol(model, &needs),
        job::Model::Lmm(model) => rates::lmm(model, &needs),
        job::Model::Cir(model) => rates::cir(model, &needs),
        job::Model::GaussianCopula(model) => rates::copula(model, &needs),
    }?;
    market.confine_spots(items, &mut built.description);
    let mut settings = settings.clone();
    settings.scheme = built.scheme;
    let mut case = Case {
        model: built.model,
        description: built.description,
        positions,
        settings,
        warnings,
        notes: Vec::new(),
        controls: Vec::new(),
    };
    case.controls = crate::reduction::controls::built_in(model, items, &case);
    market.fit_policies(items, case)
}

/// Readies a user's model for the book `items`.
pub(crate) fn own(
    model: Arc<dyn AnyModel>,
    description: Description,
    items: &[Item],
    settings: &Simulation,
    warnings: Vec<Fault>,
) -> Result<Case, Error> {
    if settings.scheme.is_some() {
        return Err(Fault::new(
            "simulation.scheme",
            "a model of your own takes its own steps",
        )
        .remedy("leave it out")
        .into());
    }
    for input in &description.inputs {
        let (low, high) = input.range;
        if !(input.value.is_finite() && low <= input.value && input.value <= high && low < high) {
            let message = format!(
                "must be a finite number from {low} to {high}, but is {}",
                input.value
            );
            return Err(Fault::new(format!("model.{}", input.entry), message).into());
        }
        if !(input.scale.is_finite() && input.scale > 0.0) {
            let message = format!("its scale must be above 0, but is {}", input.scale);
            return Err(Fault::new(format!("model.{}", input.entry), message).into());
        }
    }
    let market = Market::unknown(description.assets);
    let positions = market.positions(items);
    market.fit_policies(
        items,
        Case {
            model,
            description,
            positions,
            settings: settings.clone(),
            warnings,
            notes: Vec::new(),
            controls: Vec::new(),
        },
    )
}
