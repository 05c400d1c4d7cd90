//! The command line.

use std::path::PathBuf;

use adjoint_engine::job::{Method, Simulation};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::examples::EXAMPLES;

const HELP: &str = "\
Examples:
  greeks example basket > job.toml         start from a built-in job
  greeks price job.toml                    its price and every Greek
  greeks price job.toml --report r.html    the same, with charts
  greeks check job.toml                    the adjoint against two other derivatives

Exit status: 0 done, 1 a check or the run failed, 2 the input was refused.
ADJOINT_SIMD=scalar|avx2|avx512|neon caps the instruction set.";

const PRICE_HELP: &str = "\
Examples:
  greeks example libor | greeks price - --full
  greeks price job.toml --paths 1e6 --format csv --output greeks.csv
  greeks price job.toml --shard 3/8 > 3.part

Ctrl-C prints the estimate so far, marked as partial.";

const MERGE_HELP: &str = "\
Example:
  for i in 1 2 3; do greeks price job.toml --shard $i/3 > $i.part; done
  greeks merge *.part";

/// Monte Carlo prices with every Greek and its standard error
#[derive(Parser)]
#[command(name = "greeks", version, after_help = HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Price a job, with its Greeks
    #[command(after_help = PRICE_HELP)]
    Price {
        #[command(flatten)]
        input: Input,
        /// How Greeks are estimated
        #[arg(long, value_name = "M", value_parser = method())]
        method: Option<Method>,
        /// Run shard I of N, counted from 1, and write its part for `greeks merge`
        #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with_all = ["format", "full", "report"])]
        shard: Option<(usize, usize)>,
        #[command(flatten)]
        output: Output,
    },
    /// Compare the adjoint with central differences and the complex step, on the same paths
    Check {
        #[command(flatten)]
        input: Input,
        /// How to print the comparison
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// List the built-in example jobs, or print one
    Example {
        /// The example to print
        #[arg(value_parser = PossibleValuesParser::new(EXAMPLES.iter().map(|example| example.name)))]
        name: Option<String>,
    },
    /// Put together the parts of a sharded run
    #[command(after_help = MERGE_HELP)]
    Merge {
        /// Every part, in any order
        #[arg(value_name = "PART", required = true, value_hint = ValueHint::FilePath)]
        parts: Vec<PathBuf>,
        #[command(flatten)]
        output: Output,
    },
    /// Print the job file's JSON Schema, for an editor
    Schema,
    /// Print a script that completes this command in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Input {
    /// A TOML or JSON file, or - for standard input. Flags override it
    #[arg(value_hint = ValueHint::FilePath)]
    pub job: PathBuf,
    /// How many paths, such as 250000 or 1e6
    #[arg(long, value_name = "N", value_parser = count)]
    paths: Option<u64>,
    /// Chooses the random numbers
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// How many threads; by default one for each core. It never changes a figure
    #[arg(long, value_name = "T")]
    threads: Option<usize>,
}

impl Input {
    pub fn apply_to(&self, simulation: &mut Simulation) {
        simulation.paths = self.paths.unwrap_or(simulation.paths);
        simulation.seed = self.seed.unwrap_or(simulation.seed);
        simulation.threads = self.threads.or(simulation.threads);
    }
}

#[derive(Args)]
pub struct Output {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// List every entry of long vectors in the table
    #[arg(long)]
    pub full: bool,
    /// Write to this file, not standard output, and only if the run succeeds
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Also write a self-contained HTML report
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    pub report: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

fn method() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::NAMES)
        .try_map(|name| Method::from_name(&name).ok_or("unknown method"))
}

fn count(text: &str) -> Result<u64, &'static str> {
    let number = text.replace('_', "").parse::<f64>().ok();
    let whole = number.filter(|number| number.fract() == 0.0 && (0.0..1e19).contains(number));
    whole
        .map(|number| number as u64)
        .ok_or("expected a whole number, such as 250000 or 1e6")
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    numbers
        .filter(|&(index, count)| (1..=count).contains(&index))
        .ok_or("expected I/N with I from 1 to N, such as 3/8")
}
