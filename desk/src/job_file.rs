//! A job together with where each of its values came from.

use std::io::Read;
use std::path::Path;

use adjoint_engine::job::Simulation;
use adjoint_engine::{Error, Fault, Job};
use annotate_snippets::Level;

use crate::document::{self, Node, Value};
use crate::problem::{Failure, Place, Problem, Sources};
use crate::reader::Reader;
use crate::text;

/// A job that was read from text, with its dates turned to years and its tables read in.
///
/// It remembers the place of every value, to show the engine's faults and warnings there.
#[derive(Debug)]
pub struct JobFile {
    job: Job,
    tree: Node,
    sources: Sources,
    warnings: Vec<Problem>,
}

impl JobFile {
    /// Reads a TOML or JSON file. The tables that it names are relative to its folder.
    ///
    /// # Errors
    /// A refusal with every fault found.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Failure> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::from_bytes(&path.display().to_string(), text::read_file(path), folder)
    }

    /// Reads TOML or JSON from a stream that messages call `name`, with tables in `folder`.
    ///
    /// # Errors
    /// A refusal with every fault found.
    pub fn read(name: &str, stream: impl Read, folder: impl AsRef<Path>) -> Result<Self, Failure> {
        Self::from_bytes(name, text::read_all(stream), folder.as_ref())
    }

    /// Reads JSON that a program made, so that messages cite fields but not lines.
    ///
    /// # Errors
    /// A refusal with every fault found.
    pub fn from_generated_json(json: &str, folder: impl AsRef<Path>) -> Result<Self, Failure> {
        let root = document::parse("job.json", json);
        Self::from_document(root, Sources::default(), folder.as_ref())
    }

    /// The job.
    pub fn job(&self) -> &Job {
        &self.job
    }

    /// Replaces the simulation settings, as a command's flags do.
    pub fn set_simulation(&mut self, simulation: Simulation) {
        let [old, new] =
            [&self.job.simulation, &simulation].map(|settings| serde_json::json!(settings));
        self.job.simulation = simulation;
        // A fault in a replaced setting must not point at the file's own.
        if let Value::Map(sections) = &mut self.tree.value
            && let Some(section) = sections
                .iter_mut()
                .find(|section| section.key == "simulation")
            && let Value::Map(settings) = &mut section.node.value
        {
            settings.retain(|setting| old[&setting.key] == new[&setting.key]);
            section.node.place = Place::Nowhere;
        }
    }

    /// The engine's error about this job, with each fault at its place.
    pub fn explain(&self, error: Error) -> Failure {
        match error {
            Error::Refused(faults) => self.sources.refusal(&self.locate(&faults)),
            other => Failure::failed(other),
        }
    }

    /// What was doubtful in reading the job's files. The engine adds warnings of its own.
    pub fn warnings(&self) -> impl Iterator<Item = Fault> {
        self.warnings.iter().map(|warning| warning.fault.clone())
    }

    /// Those warnings and the engine's `others`, each at its place; `None` if there are none.
    pub fn explain_warnings(&self, others: &[Fault]) -> Option<String> {
        let all = [self.warnings.clone(), self.locate(others)].concat();
        (!all.is_empty()).then(|| self.sources.render(&Level::WARNING, &all))
    }

    fn locate(&self, faults: &[Fault]) -> Vec<Problem> {
        let located = |fault: &Fault| Problem {
            place: self.tree.place_of(&fault.field),
            fault: fault.clone(),
        };
        faults.iter().map(located).collect()
    }

    fn from_bytes(
        name: &str,
        bytes: Result<Vec<u8>, String>,
        folder: &Path,
    ) -> Result<Self, Failure> {
        let decoded = bytes.and_then(|bytes| text::decode(&bytes, None));
        let decoded = decoded.map_err(|reason| Failure::refused(format!("{name} {reason}")))?;
        let root = document::parse(name, &decoded.text);
        let sources = Sources {
            job: Some((name.into(), decoded.text)),
            tables: Vec::new(),
        };
        let mut file = Self::from_document(root, sources, folder)?;
        if let Some(guess) = decoded.guessed {
            let warning = Problem::new(
                Place::Nowhere,
                name,
                format!("is not Unicode, and was read as {guess}"),
            );
            file.warnings
                .push(warning.remedy("if its text looks wrong, save it as UTF-8"));
        }
        Ok(file)
    }

    fn from_document(
        root: Result<Node, Vec<Problem>>,
        mut sources: Sources,
        folder: &Path,
    ) -> Result<Self, Failure> {
        let root = root.map_err(|problems| sources.refusal(&problems))?;
        let mut reader = Reader::new(folder);
        let read = reader.job(&root);
        sources.tables = reader.table_names();
        let (tree, job) = read.ok_or_else(|| sources.refusal(&reader.problems))?;
        Ok(Self {
            job,
            tree,
            sources,
            warnings: reader.warnings,
        })
    }
}
