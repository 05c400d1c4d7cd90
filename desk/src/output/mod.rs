//! Results as text: a table for people, and JSON and CSV for programs.

mod columns;
mod csv;
pub(crate) mod greeks;
pub(crate) mod rounding;
mod table;

use adjoint_engine::{Check, Outcome};

pub use self::csv::{check_csv, csv};
pub use table::{Layout, check_table, table};

/// The result as JSON, with every digit.
pub fn json(outcome: &Outcome) -> String {
    pretty(outcome)
}

/// The comparison of derivatives as JSON, with every digit.
pub fn check_json(check: &Check) -> String {
    pretty(check)
}

fn pretty(result: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(result).expect("a result's keys are all text") + "\n"
}
