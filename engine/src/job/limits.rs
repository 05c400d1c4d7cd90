//! The largest job that is accepted. Past these, a job is refused before any work is done.
//!
//! A later version may raise any of them.

/// Assets, or names in a default basket.
pub const ASSETS: usize = 500;
/// Forward rates of a LIBOR market model.
pub const RATES: usize = 1_000;
/// Nodes of a local-volatility grid, or pieces of a CIR `theta`.
pub const NODES: usize = 100_000;
/// Time steps of a path, and fixings or exercises of a trade.
pub const STEPS: usize = 100_000;
/// Trades in a book.
pub const TRADES: usize = 100_000;
/// Fixings, exercises and weights, summed over a book.
pub const BOOK_ENTRIES: usize = 20_000_000;
/// Paths of a run.
pub const PATHS: u64 = 1_000_000_000_000;
/// Threads of a run.
pub const THREADS: usize = 1_024;
/// Strata.
pub const STRATA: usize = 100_000;
/// Inner samples of the vibrato estimator.
pub const VIBRATO_SAMPLES: usize = 100_000;
/// Years to the last date.
pub const YEARS: f64 = 200.0;
