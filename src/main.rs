//! The `greeks` command.

fn main() {}
