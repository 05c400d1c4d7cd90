//! A job as plain data: a model, trades and simulation settings.
//!
//! The types mirror the job file field for field, and serialise to it. Required fields are the
//! arguments of `new`; each optional field has a method of its own name.
//!
//! ```
//! use adjoint_engine::job::{Basket, BlackScholes, Job, Side, Simulation, Trade};
//!
//! let model = BlackScholes::new([100.0, 95.0], 0.2, 0.05).correlation(0.3);
//! let job = Job::new(model)
//!     .trade(Trade::new(Basket::new(Side::Call, 100.0, 1.0)).notional(-2.0))
//!     .simulation(Simulation::new().paths(10_000));
//! assert!(job.validate().is_ok());
//! ```

#[macro_use]
mod declare;
mod correlation;
mod input;
pub mod limits;
mod model;
mod simulation;
mod trade;
mod validate;

pub use input::Input;
pub use model::{BlackScholes, Cev, Cir, GaussianCopula, Heston, Lmm, LocalVol, Model};
pub use simulation::{Allocation, Importance, Method, Sampler, Scheme, Simulation};
pub use trade::{
    Asian, Average, Barrier, BarrierKind, Basket, Bermudan, BondOption, Caplet, Digital, European,
    Fixings, Leg, Lookback, NthToDefault, Product, Rainbow, Side, SwapSide, Swaption, Trade,
    ZeroCouponBond,
};
pub use validate::Validated;
pub(crate) use validate::{validate_book, validate_trades};

use serde::{Deserialize, Serialize};

/// Everything needed for a price and its Greeks, which are those of the sum of the trades.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Job {
    /// How the market moves.
    pub model: Model,
    /// The book, priced on one set of paths.
    pub trades: Vec<Trade>,
    /// How to simulate.
    #[serde(default)]
    pub simulation: Simulation,
}

impl Job {
    /// A job with no trades yet and the default settings.
    pub fn new(model: impl Into<Model>) -> Self {
        Self {
            model: model.into(),
            trades: Vec::new(),
            simulation: Simulation::new(),
        }
    }

    /// Adds a trade, or a bare product with a notional of 1.
    #[must_use]
    pub fn trade(mut self, trade: impl Into<Trade>) -> Self {
        self.trades.push(trade.into());
        self
    }

    /// Adds many trades.
    #[must_use]
    pub fn trades(mut self, trades: impl IntoIterator<Item = impl Into<Trade>>) -> Self {
        self.trades.extend(trades.into_iter().map(Into::into));
        self
    }

    /// Replaces the simulation settings.
    #[must_use]
    pub fn simulation(mut self, simulation: Simulation) -> Self {
        self.simulation = simulation;
        self
    }
}
