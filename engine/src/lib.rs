//! Monte Carlo prices and Greeks.

mod error;
pub mod job;
pub mod outcome;
mod sampler;

pub use error::{Error, Fault};
pub use job::Job;
pub use outcome::Outcome;
