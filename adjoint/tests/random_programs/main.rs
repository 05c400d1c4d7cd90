//! Random programs under the attribute, against the same programs over dual numbers.
//!
//! `ADJOINT_PROGRAMS` sets how many are tried, and `ADJOINT_SEED` the seed of the first.

mod generate;
mod grammar;
mod nonsense;
#[path = "runner/random.rs"]
mod random;
mod scope;
#[path = "../scratch/mod.rs"]
mod scratch;

use std::process::Command;

use generate::Program;
use scratch::Scratch;

/// Programs are compiled this many at a time, which bounds rustc's memory.
const BATCH: usize = 50;

/// The oracle passes over points where rounding matters. This many of a program's 81 must remain,
/// on average.
const FEWEST_POINTS: usize = 70;

#[test]
fn sweeps_agree_with_the_oracle() {
    let (first, count) = seeds();
    let seeds: Vec<_> = (first..first + count).collect();
    let (scratch, mut tally) = (runner(), Tally::default());
    for batch in seeds.chunks(BATCH) {
        run(&scratch, batch, &mut tally);
        let Tally {
            agreed,
            points,
            failed,
        } = &tally;
        println!(
            "{agreed} programs agree at {points} points; {} fail",
            failed.len()
        );
    }
    let (failed, folder) = (&tally.failed, scratch.root.join("failed"));
    assert!(
        failed.is_empty(),
        "seeds {failed:?} fail: see {}",
        folder.display()
    );
    assert_eq!(tally.agreed, seeds.len());
    assert!(tally.points >= FEWEST_POINTS * tally.agreed || seeds.len() < BATCH);
}

/// The first seed, and how many follow it.
fn seeds() -> (u64, u64) {
    (setting("ADJOINT_SEED", 0), setting("ADJOINT_PROGRAMS", 200))
}

fn setting(name: &str, default: u64) -> u64 {
    let parse = |text: String| {
        text.parse()
            .unwrap_or_else(|_| panic!("{name} must be a whole number"))
    };
    std::env::var(name).map_or(default, parse)
}

#[derive(Default)]
struct Tally {
    agreed: usize,
    points: usize,
    failed: Vec<u64>,
}

impl Tally {
    fn fail(&mut self, scratch: &Scratch, seed: u64, why: &str) {
        println!("seed {seed}: {why}");
        scratch.write(
            &format!("failed/p{seed}.rs"),
            &Program::from_seed(seed).annotated,
        );
        self.failed.push(seed);
    }
}

fn runner() -> Scratch {
    let scratch = Scratch::new("random-programs", "2024");
    scratch.write("src/main.rs", include_str!("runner/main.rs"));
    scratch.write("src/dual.rs", include_str!("runner/dual.rs"));
    scratch.write("src/random.rs", include_str!("runner/random.rs"));
    scratch
}

fn write_programs(scratch: &Scratch, seeds: &[u64]) {
    let write = |name: &str, program: Program| {
        scratch.write(&format!("src/annotated/{name}.rs"), &program.annotated);
        scratch.write(&format!("src/oracle/{name}.rs"), &program.oracle);
    };
    let (mut library, mut cases) = (include_str!("runner/library.txt").to_owned(), String::new());
    for (position, &seed) in seeds.iter().enumerate() {
        write(&format!("p{position}"), Program::from_seed(seed));
        library += &format!("pub mod p{position};\n");
        cases += &format!("{seed} p{position}\n");
    }
    write("mod", Program::from_text(&library));
    scratch.write("src/cases.rs", &format!("cases! {{ {cases} }}"));
}

/// A program that does not compile fails, and the rest of its batch is tried without it.
fn run(scratch: &Scratch, seeds: &[u64], tally: &mut Tally) {
    write_programs(scratch, seeds);
    let output = scratch
        .cargo("build")
        .arg("--message-format=short")
        .output()
        .unwrap();
    if output.status.success() {
        return compare(scratch, seeds, tally);
    }
    let (errors, mut rest) = (String::from_utf8_lossy(&output.stderr), Vec::new());
    for (position, &seed) in seeds.iter().enumerate() {
        let file = format!("p{position}.rs:");
        match errors.lines().find(|line| line.contains(&file)) {
            Some(error) => tally.fail(scratch, seed, error),
            None => rest.push(seed),
        }
    }
    assert!(
        rest.len() < seeds.len(),
        "the batch {seeds:?} broke:\n{errors}"
    );
    if !rest.is_empty() {
        run(scratch, &rest, tally);
    }
}

fn compare(scratch: &Scratch, seeds: &[u64], tally: &mut Tally) {
    for (position, &seed) in seeds.iter().enumerate() {
        let mut program =
            Command::new(scratch.root.with_file_name("scratch/debug/random-programs"));
        let output = program.arg(position.to_string()).output().unwrap();
        if let Ok(points) = String::from_utf8_lossy(&output.stdout)
            .trim()
            .parse::<usize>()
        {
            tally.agreed += 1;
            tally.points += points;
        } else {
            tally.fail(
                scratch,
                seed,
                String::from_utf8_lossy(&output.stderr).trim(),
            );
        }
    }
}
