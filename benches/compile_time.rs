//! What the attribute adds to a debug build, and how long a new crate that uses it builds from cold.
//!
//! `cargo bench -p adjoint-ad --bench compile_time`
//!
//! It builds a scratch crate under `target/tmp`, offline and with this repository's lock file.

#[path = "support/timing.rs"]
mod timing;

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

use timing::fastest;

/// Each function's lines, and its rounds: noise matters less to a long build.
const LENGTHS: [(usize, usize); 2] = [(200, 3), (2000, 1)];

/// Ten lines of everyday code. Each `@` becomes the number of the block.
const BLOCK: &str = "    let scale@ = (level * x[@ % x.len()]).tanh() + 1.5;
    let mut sum@ = x.iter().map(|entry| entry * scale@).sum::<f64>();
    for i in 1..x.len() {
        sum@ += (x[i] - x[i - 1] * rate).exp() / (scale@ + @.0);
    }
    if sum@ > level {
        level += rate * (1.0 + sum@ * sum@).ln();
    } else {
        level *= scale@.sqrt() - rate;
    }
";

/// How a program uses the attribute. Sweeps are generic, so only those that it calls become code.
#[derive(Clone, Copy)]
enum Usage {
    Plain,
    Annotated,
    Differentiated,
}

const USAGES: [Usage; 3] = [Usage::Plain, Usage::Annotated, Usage::Differentiated];

/// A program that prints the value of a function of so many lines.
fn program(lines: usize, usage: Usage) -> String {
    let (attribute, call) = match usage {
        Usage::Plain => ("", "long(&x, 0.01)"),
        Usage::Annotated => ("#[adjoint::adjoint]", "long(&x, 0.01)"),
        Usage::Differentiated => ("#[adjoint::adjoint]", "long::grad(&x, 0.01).0"),
    };
    let body: String = (0..lines / BLOCK.lines().count())
        .map(|block| BLOCK.replace('@', &block.to_string()))
        .collect();
    format!(
        r#"{attribute}
fn long(x: &[f64], rate: f64) -> f64 {{
    let mut level: f64 = 1.0;
{body}    level
}}

fn main() {{
    let x = [0.3, 0.1, 0.4, 0.2];
    println!("{{:.8}}", {call});
}}
"#
    )
}

/// A crate that depends on `adjoint-ad` alone.
struct Scratch(PathBuf);

impl Scratch {
    fn new() -> std::io::Result<Self> {
        let library = Path::new(env!("CARGO_MANIFEST_DIR"));
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("compile_time");
        fs::create_dir_all(root.join("src"))?;
        fs::copy(library.join("../Cargo.lock"), root.join("Cargo.lock"))?;
        let manifest = format!(
            "[workspace]\n[package]\nname = \"scratch\"\nedition = \"2024\"\n\
             [dependencies]\nadjoint-ad = {{ path = {library:?} }}\n"
        );
        fs::write(root.join("Cargo.toml"), manifest)?;
        Ok(Self(root))
    }

    fn remove(&self, folder: &str) {
        if let Err(error) = fs::remove_dir_all(self.0.join(folder)) {
            assert_eq!(error.kind(), ErrorKind::NotFound, "cannot remove {folder}");
        }
    }

    /// Builds and runs `source`, reusing only the dependencies, and returns what it prints.
    fn run(&self, source: &str) -> String {
        self.remove("target/debug/incremental");
        fs::write(self.0.join("src/main.rs"), source).expect("the scratch crate is writable");
        let output = Command::new(env!("CARGO"))
            .args(["run", "--quiet", "--offline", "--target-dir", "target"])
            // A compiler cache would make a cold build warm.
            .env("RUSTC_WRAPPER", "")
            .current_dir(&self.0)
            .output()
            .expect("cargo starts");
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success(),
            "the scratch crate fails:\n{errors}"
        );
        String::from_utf8_lossy(&output.stdout).into_owned()
    }
}

fn main() -> std::io::Result<()> {
    let scratch = Scratch::new()?;
    scratch.remove("target");
    let small = program(10, Usage::Differentiated);
    let cold = fastest(1, 1, |_| drop(scratch.run(&small)))[0];
    println!("A new crate that calls `grad` builds from cold in {cold:.1} s.\n");

    println!("Seconds for a debug build of one function.\n");
    println!("| Lines | Plain | Added by the attribute | Added with a call of `grad` |");
    println!("| ----: | ----: | ---------------------: | --------------------------: |");
    for (lines, rounds) in LENGTHS {
        let programs = USAGES.map(|usage| program(lines, usage));
        let mut values = USAGES.map(|_| String::new());
        let seconds = fastest(rounds, programs.len(), |k| {
            values[k] = scratch.run(&programs[k])
        });
        assert!(
            values.iter().all(|value| *value == values[0]),
            "the values differ: {values:?}"
        );
        let (plain, attribute, with_grad) =
            (seconds[0], seconds[1] - seconds[0], seconds[2] - seconds[0]);
        println!("| {lines:5} | {plain:5.2} | {attribute:22.2} | {with_grad:27.2} |");
    }
    Ok(())
}
