//! The `greeks` command: reads files, calls the engine and prints.

mod arguments;
mod commands;
mod destination;
mod examples;
mod watch;

use std::process::ExitCode;

use clap::Parser;

/// A check or the run failed.
const FAILED: u8 = 1;
/// The input was refused.
const REFUSED: u8 = 2;

fn main() -> ExitCode {
    match commands::run(arguments::Arguments::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            destination::tell(&failure);
            ExitCode::from(if failure.is_refusal() {
                REFUSED
            } else {
                FAILED
            })
        }
    }
}
