//! What a value and its whole gradient cost on one core, as multiples of the plain function.
//!
//! `cargo bench -p adjoint-ad --bench gradients -- [WORD]… [--rounds N] [--svg FILE] [--json FILE]`
//!
//! A word picks the workloads whose names contain it. `--svg` draws the table, and `--json` writes
//! what `with_jax.py` reads. Both take paths from the root of the repository.

mod chart;
mod contenders;
mod race;
mod report;
#[path = "../support/timing.rs"]
mod timing;
mod workloads;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use adjoint::scalar::Simd;

use race::{Row, race};
use workloads::{Asian, Basket, Libor, Mixture, Ode};

type Race = fn(&'static str, usize) -> Result<Row, String>;

const WORKLOADS: [(&str, Race); 6] = [
    ("LIBOR", race::<Libor>),
    ("Asian", race::<Asian>),
    ("Basket of 5", race::<Basket<5>>),
    ("Basket of 50", race::<Basket<50>>),
    ("Gaussian mixture", race::<Mixture>),
    ("ODE", race::<Ode>),
];

struct Options {
    words: Vec<String>,
    rounds: usize,
    svg: Option<PathBuf>,
    json: Option<PathBuf>,
}

impl Options {
    fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Self, String> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let mut options = Self {
            words: Vec::new(),
            rounds: 100,
            svg: None,
            json: None,
        };
        while let Some(argument) = arguments.next() {
            let mut value = || {
                let value = arguments.next().filter(|value| !value.starts_with("--"));
                value.ok_or(format!("{argument} needs a value"))
            };
            match argument.as_str() {
                // Cargo passes this to every benchmark.
                "--bench" => {}
                "--svg" => options.svg = Some(root.join(value()?)),
                "--json" => options.json = Some(root.join(value()?)),
                "--rounds" => {
                    let rounds = value()?.parse().ok().filter(|&rounds| rounds > 0);
                    options.rounds = rounds.ok_or("--rounds needs a positive whole number")?;
                }
                flag if flag.starts_with('-') => {
                    return Err(format!(
                        "unknown option {flag}: use --rounds, --svg or --json"
                    ));
                }
                word => options.words.push(word.to_lowercase()),
            }
        }
        Ok(options)
    }

    fn picks(&self, name: &str) -> bool {
        let name = name.to_lowercase();
        self.words.is_empty() || self.words.iter().any(|word| name.contains(word))
    }
}

fn save(path: &Path, text: &str) -> Result<(), String> {
    std::fs::write(path, text).map_err(|error| format!("cannot write {}: {error}", path.display()))
}

fn run() -> Result<(), String> {
    let options = Options::parse(std::env::args().skip(1))?;
    let simd = Simd::from_env().map_err(|error| error.to_string())?;
    let picked = WORKLOADS.iter().filter(|(name, _)| options.picks(name));
    let rows: Vec<Row> = picked
        .map(|(name, race)| race(name, options.rounds))
        .collect::<Result<_, _>>()?;
    if rows.is_empty() {
        let names = WORKLOADS.map(|(name, _)| name).join(", ");
        println!("No workload matches. They are: {names}.");
        return Ok(());
    }
    println!(
        "Value and gradient as multiples of the plain function: one core, {simd}, best of {} rounds.\n",
        options.rounds
    );
    println!("{}", report::table(&rows));
    if let Some(path) = &options.svg {
        save(path, &chart::draw(&rows, simd))?;
    }
    if let Some(path) = &options.json {
        save(path, &report::json(&rows))?;
    }
    Ok(())
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}
