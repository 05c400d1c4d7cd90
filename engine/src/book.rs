//! Books that hold a model or trades of your own.

use std::sync::Arc;

use crate::catalogue::{self, Item};
use crate::grid::SAME_DATE;
use crate::job::{self, Job, Simulation};
use crate::simulation::{AnyModel, AnyTrade, erase};
use crate::{
    Check, Control, ControlVariate, Description, Error, Fault, Model, Observation, Outcome,
    Smoothness, Trade,
};

/// A trade held in some amount.
#[derive(Clone)]
pub struct Position {
    pub(crate) trade: Arc<dyn AnyTrade>,
    pub(crate) id: Option<String>,
    pub(crate) notional: f64,
    /// Whether the payoff follows an exercise policy that is held still while inputs move.
    pub(crate) has_policy: bool,
}

impl Position {
    /// One unit of `trade`.
    pub fn new(trade: impl Trade) -> Self {
        Self {
            trade: Arc::new(trade),
            id: None,
            notional: 1.0,
            has_policy: false,
        }
    }

    /// Names the trade in the result. The default is its place in the book, counted from 0.
    #[must_use]
    pub fn id(mut self, id: impl Into<String>) -> Self {
        self.id = Some(id.into());
        self
    }

    /// Sets the amount held, negative for short.
    #[must_use]
    pub fn notional(mut self, notional: f64) -> Self {
        self.notional = notional;
        self
    }

    /// The last date that it observes.
    pub(crate) fn horizon(&self) -> f64 {
        self.trade
            .observes()
            .iter()
            .map(|seen| seen.time)
            .fold(0.0, f64::max)
    }

    /// Whether it observes nothing after today.
    pub(crate) fn is_settled(&self) -> bool {
        let is_known = |seen: &Observation| seen.time <= SAME_DATE;
        self.trade.observes().iter().all(is_known)
    }

    /// Whether pathwise derivatives miss a jump. A settled trade has none to cross.
    pub(crate) fn jumps(&self) -> bool {
        self.trade.shape() == Smoothness::Discontinuous && !self.is_settled()
    }
}

impl<T: Trade> From<T> for Position {
    fn from(trade: T) -> Self {
        Self::new(trade)
    }
}

/// A model and the trades priced on its paths, either of which may be your own.
///
/// For built-in models and trades alone, a [`Job`] is simpler and can be split into shards.
#[derive(Clone)]
pub struct Book {
    model: Source,
    items: Vec<Item>,
    controls: Vec<ControlVariate>,
}

#[derive(Clone)]
enum Source {
    Own(Arc<dyn AnyModel>, Description),
    BuiltIn(job::Model),
}

impl Book {
    /// An empty book under a model of your own.
    pub fn new<M: Model>(model: M) -> Self {
        let description = model.describe();
        Self {
            model: Source::Own(erase(model, M::fit_to), description),
            items: Vec::new(),
            controls: Vec::new(),
        }
    }

    /// An empty book under a built-in model.
    pub fn built_in(model: impl Into<job::Model>) -> Self {
        Self {
            model: Source::BuiltIn(model.into()),
            items: Vec::new(),
            controls: Vec::new(),
        }
    }

    /// Adds a trade of your own, or a [`Position`] in one.
    #[must_use]
    pub fn trade(mut self, trade: impl Into<Position>) -> Self {
        self.items.push(Item::Own(trade.into()));
        self
    }

    /// Adds a built-in trade.
    #[must_use]
    pub fn built_in_trade(mut self, trade: impl Into<job::Trade>) -> Self {
        self.items.push(Item::BuiltIn(trade.into()));
        self
    }

    /// Adds a control variate of your own, which is used with or without the built-in ones.
    #[must_use]
    pub fn control(mut self, mut control: ControlVariate) -> Self {
        control.name = format!("controls[{}]", self.controls.len());
        self.controls.push(control);
        self
    }

    /// The book's price and Greeks.
    ///
    /// # Errors
    /// As for [`price`](crate::price).
    pub fn price(&self, simulation: &Simulation) -> Result<Outcome, Error> {
        self.price_with(simulation, &Control::new())
    }

    /// [`price`](Self::price), watched or stopped through `control`.
    ///
    /// # Errors
    /// As for [`price`](crate::price).
    pub fn price_with(&self, simulation: &Simulation, control: &Control) -> Result<Outcome, Error> {
        crate::pricing::price_case(|| self.case(simulation), control)
    }

    /// Compares the adjoint with central differences and the complex step.
    ///
    /// # Errors
    /// As for [`check`](crate::check).
    pub fn check(&self, simulation: &Simulation, control: &Control) -> Result<Check, Error> {
        crate::checking::check_case(self.case(simulation)?, control)
    }

    fn case(&self, simulation: &Simulation) -> Result<Case, Error> {
        if self.items.is_empty() {
            return Err(Fault::new("trades", "there are none").into());
        }
        let trades: Vec<Option<&job::Trade>> = self.items.iter().map(Item::built_in).collect();
        let mut case = match &self.model {
            Source::BuiltIn(model) => {
                let (model, warnings) = job::validate_book(model, &trades, simulation)?;
                catalogue::built_in(&model, &self.items, simulation, warnings)
            }
            Source::Own(model, description) => {
                let warnings = job::validate_trades(&trades, description.assets, simulation)?;
                catalogue::own(
                    model.clone(),
                    description.clone(),
                    &self.items,
                    simulation,
                    warnings,
                )
            }
        }?;
        case.controls.splice(..0, self.controls.iter().cloned());
        Ok(case)
    }
}

/// A validated job or book, with its model and trades ready to simulate.
#[derive(Clone)]
pub(crate) struct Case {
    pub model: Arc<dyn AnyModel>,
    pub description: Description,
    pub positions: Vec<Position>,
    /// The job's settings, with the scheme that the model chose if it has a name there.
    pub settings: Simulation,
    pub warnings: Vec<Fault>,
    pub notes: Vec<String>,
    pub controls: Vec<ControlVariate>,
}

impl Case {
    pub fn of(job: &Job) -> Result<Self, Error> {
        let valid = job.validate()?;
        let items: Vec<Item> = job.trades.iter().cloned().map(Item::BuiltIn).collect();
        catalogue::built_in(&valid.job.model, &items, &job.simulation, valid.warnings)
    }
}
