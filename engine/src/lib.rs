//! Monte Carlo prices with every Greek, each with its standard error.
//!
//! A [`Job`] holds a built-in model and trades. A [`Book`] can also hold a [`Model`] or [`Trade`]s of
//! your own, written as plain `f64` code under `#[adjoint]`.
//!
//! ```
//! use adjoint_engine::job::{BlackScholes, European, Job, Side};
//!
//! let job = Job::new(BlackScholes::new(100.0, 0.2, 0.05)).trade(European::new(Side::Call, 100.0, 1.0));
//! let outcome = adjoint_engine::price(&job)?;
//! let delta = outcome.greek("spot").expect("every input has a Greek");
//! assert!((delta.value - 0.6368).abs() < 4.0 * delta.std_error);
//! # Ok::<(), adjoint_engine::Error>(())
//! ```

mod book;
mod catalogue;
mod checking;
mod control;
mod error;
mod experiment;
mod grid;
pub mod job;
mod legend;
mod model;
pub mod outcome;
mod plan;
mod pricing;
mod reduction;
mod sampler;
mod shards;
mod simulation;
mod trade;

pub use book::{Book, Position};
pub use checking::{Check, CheckRow, check};
pub use control::Control;
pub use error::{Error, Fault};
pub use grid::{Grid, Step};
pub use job::Job;
pub use model::{Description, Dynamics, Input, Law, Model};
pub use outcome::Outcome;
pub use pricing::{price, price_with};
pub use reduction::controls::ControlVariate;
pub use shards::{Part, merge, shard};
pub use trade::{Observable, Observation, Payoff, Smoothness, Trade};

#[cfg(doctest)]
#[doc = include_str!("../../docs/engine.md")]
struct Manual;
