//! The `greeks` command, run as a user runs it.

#![cfg(unix)]

mod limits;
mod manual;
mod pricing;
mod shards;
mod shell;
mod stored;
mod terminal;
