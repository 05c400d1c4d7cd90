//! Job files in, tables and reports out: what the `greeks` command and the Python package share.
//! It is theirs alone, and may change in any release.
//!
//! ```
//! use adjoint_desk::JobFile;
//!
//! let text = r#"
//!     model = { type = "black-scholes", spot = 100, volatility = 0.2, rate = 0.05 }
//!     trades = [{ type = "european", side = "call", strike = 100, expiry = 1 }]
//! "#;
//! let failure = JobFile::read("job.toml", text.as_bytes(), ".").unwrap_err();
//! assert!(failure.to_string().contains("did you mean `vol`?"));
//! ```

#![warn(missing_docs)]

mod document;
mod fields;
mod job_file;
pub mod limits;
pub mod output;
mod parts;
mod problem;
mod reader;
mod report;
mod schema;
mod suggest;
mod table;
mod text;

pub use job_file::JobFile;
pub use parts::{Parts, part_to_json};
pub use problem::Failure;
pub use report::{report, summary};
pub use schema::schema;
