//! Shards' parts as files, and their merging.

use std::io::Read;
use std::path::Path;

use adjoint_engine::{Error, Outcome, Part};
use serde::Deserialize;

use crate::problem::{Failure, Place, Problem, Sources};
use crate::text;

/// A part as the text of its file: one line of JSON.
pub fn part_to_json(part: &Part) -> String {
    format!("{}\n", serde_json::json!(part))
}

/// The parts of one run, gathered by name so that a fault names its file.
#[derive(Debug, Default)]
pub struct Parts {
    names: Vec<String>,
    parts: Vec<Part>,
    problems: Vec<Problem>,
}

impl Parts {
    /// No parts yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the part in a file. If it cannot be read, [`merge`](Self::merge) says so.
    pub fn open(&mut self, path: impl AsRef<Path>) {
        let path = path.as_ref();
        self.add(path.display().to_string(), text::read_file(path));
    }

    /// Adds the part in a stream that messages call `name`.
    pub fn read(&mut self, name: &str, stream: impl Read) {
        self.add(name.into(), text::read_all(stream));
    }

    /// The result of the whole run.
    ///
    /// # Errors
    /// A refusal that names each part that is missing, repeated, cut short or of another run.
    pub fn merge(self) -> Result<Outcome, Failure> {
        if !self.problems.is_empty() {
            return Err(Sources::default().refusal(&self.problems));
        }
        let named = |mut fault: adjoint_engine::Fault| {
            let position = fault
                .field
                .strip_prefix("parts[")
                .and_then(|rest| rest.strip_suffix(']'));
            if let Some(name) =
                position.and_then(|position| self.names.get(position.parse::<usize>().ok()?))
            {
                fault.field.clone_from(name);
            }
            Problem {
                fault,
                place: Place::Nowhere,
            }
        };
        adjoint_engine::merge(self.parts).map_err(|error| match error {
            Error::Refused(faults) => {
                Sources::default().refusal(&faults.into_iter().map(named).collect::<Vec<_>>())
            }
            other => Failure::failed(other),
        })
    }

    fn add(&mut self, name: String, bytes: Result<Vec<u8>, String>) {
        match bytes.and_then(|bytes| parse(&text::decode(&bytes, None)?.text)) {
            Ok(part) => {
                self.names.push(name);
                self.parts.push(part);
            }
            Err(reason) => self
                .problems
                .push(Problem::new(Place::Nowhere, &name, reason)),
        }
    }
}

fn parse(text: &str) -> Result<Part, String> {
    /// Read first, since another format may differ in everything else.
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }

    let unreadable = |error: serde_json::Error| match error.is_eof() {
        true => "is empty or cut short: run its shard again".to_owned(),
        false => format!("is not a part from `greeks price --shard`: {error}"),
    };
    match serde_json::from_str::<Versioned>(text)
        .map_err(unreadable)?
        .format
    {
        Part::FORMAT => serde_json::from_str(text).map_err(unreadable),
        other => Err(format!(
            "has format {other}, but this version reads format {}",
            Part::FORMAT
        )),
    }
}
