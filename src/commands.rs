//! What each subcommand does.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use adjoint_desk::output::{self, Layout};
use adjoint_desk::{Failure, JobFile, Parts};
use adjoint_engine::job::Method;
use adjoint_engine::{Fault, Job, Outcome};
use clap::CommandFactory;

use crate::arguments::{Arguments, Command, Format, Input, Output};
use crate::destination::{Destination, print, tell};
use crate::examples;
use crate::watch::watched;

const STANDARD_INPUT: &str = "<stdin>";

pub fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Price {
            input,
            method,
            shard,
            output,
        } => {
            let (file, warned) = load(&input, method)?;
            let results = Results::prepare(output, std::slice::from_ref(&input.job))?;
            match shard {
                Some((index, count)) => price_shard(&file, index, count, &results),
                None => price(&file, &warned, &results),
            }
        }
        Command::Check { input, format } => check(&load(&input, None)?.0, format),
        Command::Merge { parts, output } => merge(&parts, &Results::prepare(output, &parts)?),
        Command::Example { name } => print(&examples::text(name.as_deref())),
        Command::Schema => print(&adjoint_desk::schema()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "greeks", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Reads and validates the job, and gives its warnings before a long run rather than after.
fn load(input: &Input, method: Option<Method>) -> Result<(JobFile, Vec<Fault>), Failure> {
    let mut file = match input.job == Path::new("-") {
        true => JobFile::read(STANDARD_INPUT, io::stdin(), "")?,
        false => JobFile::open(&input.job)?,
    };
    let mut simulation = file.job().simulation.clone();
    input.apply_to(&mut simulation);
    simulation.method = method.unwrap_or(simulation.method);
    file.set_simulation(simulation);
    let warnings = file
        .job()
        .validate()
        .map_err(|error| file.explain(error))?
        .warnings;
    if let Some(message) = file.explain_warnings(&warnings) {
        tell(&format_args!("{message}\n"));
    }
    Ok((file, warnings))
}

fn price(file: &JobFile, warned: &[Fault], results: &Results) -> Result<(), Failure> {
    let priced = watched(|control| adjoint_engine::price_with(file.job(), control));
    let mut outcome = priced.map_err(|error| file.explain(error))?;
    let warned: HashSet<&Fault> = warned.iter().collect();
    outcome
        .warnings
        .iter()
        .filter(|warning| !warned.contains(warning))
        .for_each(warn);
    outcome.warnings.extend(file.warnings());
    results.deliver(&outcome, Some(file.job()))
}

fn price_shard(
    file: &JobFile,
    index: usize,
    count: usize,
    results: &Results,
) -> Result<(), Failure> {
    let part = watched(|control| adjoint_engine::shard(file.job(), index, count, control));
    results.main.write(&adjoint_desk::part_to_json(
        &part.map_err(|error| file.explain(error))?,
    ))
}

fn merge(paths: &[PathBuf], results: &Results) -> Result<(), Failure> {
    let mut parts = Parts::new();
    for path in paths {
        match path == Path::new("-") {
            true => parts.read(STANDARD_INPUT, io::stdin()),
            false => parts.open(path),
        }
    }
    let outcome = parts.merge()?;
    outcome.warnings.iter().for_each(warn);
    results.deliver(&outcome, None)
}

fn check(file: &JobFile, format: Format) -> Result<(), Failure> {
    let check = watched(|control| adjoint_engine::check(file.job(), control))
        .map_err(|error| file.explain(error))?;
    print(&match format {
        Format::Table => output::check_table(&check, Layout::new(Destination::Standard.width())),
        Format::Json => output::check_json(&check),
        Format::Csv => output::check_csv(&check),
    })?;
    if check.passed {
        Ok(())
    } else {
        Err(Failure::failed("the derivatives do not agree"))
    }
}

fn warn(warning: &Fault) {
    tell(&format_args!("warning: {warning}"));
}

/// Where a result goes, settled before the run so that a bad path wastes no time.
struct Results {
    main: Destination,
    report: Option<Destination>,
    format: Format,
    full: bool,
}

impl Results {
    fn prepare(output: Output, inputs: &[PathBuf]) -> Result<Self, Failure> {
        if output.output.is_some() && output.output == output.report {
            return Err(Failure::refused("--output and --report name the same file"));
        }
        let file = |path: Option<PathBuf>| {
            path.map(|path| Destination::file(&path, inputs))
                .transpose()
        };
        let main = file(output.output)?.unwrap_or(Destination::Standard);
        Ok(Self {
            main,
            report: file(output.report)?,
            format: output.format,
            full: output.full,
        })
    }

    fn deliver(&self, outcome: &Outcome, job: Option<&Job>) -> Result<(), Failure> {
        // A partial result is shown, but replaces no file.
        if outcome.run.partial {
            print(&self.render(outcome, &Destination::Standard))?;
            return Err(Failure::failed(
                "the run was stopped: the result is partial, and no file was written",
            ));
        }
        let printed = self.main.write(&self.render(outcome, &self.main));
        let reported = self.report.as_ref().map_or(Ok(()), |file| {
            file.write(&adjoint_desk::report(outcome, job))
        });
        printed.and(reported)
    }

    fn render(&self, outcome: &Outcome, destination: &Destination) -> String {
        match self.format {
            Format::Table => {
                output::table(outcome, Layout::new(destination.width()).full(self.full))
            }
            Format::Json => output::json(outcome),
            Format::Csv => output::csv(outcome),
        }
    }
}
