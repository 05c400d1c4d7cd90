//! The native half of `adjoint_greeks`. Jobs and parts cross as JSON, which keeps every bit.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use adjoint_desk::output::{self, Layout};
use adjoint_desk::{Failure, JobFile, Parts};
use adjoint_engine::outcome::{Estimate, Greek};
use adjoint_engine::{Control, Error};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often a run looks for Ctrl-C.
const POLL: Duration = Duration::from_millis(50);
/// The width of a table as text.
const WIDTH: usize = 100;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Job, Outcome};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

/// A job that has been read, tables and all.
#[pyclass(frozen, module = "adjoint_greeks._native")]
struct Job(Arc<JobFile>);

#[pymethods]
impl Job {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        py.detach(|| JobFile::open(path))
            .map(|file| Self(Arc::new(file)))
            .map_err(raise)
    }

    /// Tables are relative to the working directory.
    #[staticmethod]
    fn from_json(py: Python<'_>, json: &str) -> PyResult<Self> {
        py.detach(|| JobFile::from_generated_json(json, ""))
            .map(|file| Self(Arc::new(file)))
            .map_err(raise)
    }

    /// The job, valid and with its tables read in, for a machine that has none of its files.
    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| self.0.job().validate().map(drop))
            .map_err(|error| raise(self.0.explain(error)))?;
        Ok(serde_json::json!(self.0.job()).to_string())
    }

    fn price(&self, py: Python<'_>, threads: Option<usize>) -> PyResult<Outcome> {
        self.run(py, threads, adjoint_engine::price_with)
            .map(|outcome| self.outcome(outcome))
    }

    /// The comparison as JSON and as a table, and any warnings.
    fn check(
        &self,
        py: Python<'_>,
        threads: Option<usize>,
    ) -> PyResult<(String, String, Option<String>)> {
        let check = self.run(py, threads, adjoint_engine::check)?;
        let validated = self
            .0
            .job()
            .validate()
            .map_err(|error| raise(self.0.explain(error)))?;
        let warnings = self.0.explain_warnings(&validated.warnings);
        Ok((
            output::check_json(&check),
            output::check_table(&check, Layout::new(WIDTH)),
            warnings,
        ))
    }

    fn shard(
        &self,
        py: Python<'_>,
        index: usize,
        count: usize,
        threads: usize,
    ) -> PyResult<String> {
        let part = self.run(py, Some(threads), |job, control| {
            adjoint_engine::shard(job, index, count, control)
        })?;
        Ok(adjoint_desk::part_to_json(&part))
    }

    fn merge(&self, py: Python<'_>, texts: Vec<String>) -> PyResult<Outcome> {
        let merged = py.detach(|| {
            let mut parts = Parts::new();
            for (position, text) in texts.iter().enumerate() {
                parts.read(&format!("shard {}", position + 1), text.as_bytes());
            }
            parts.merge()
        });
        merged.map(|outcome| self.outcome(outcome)).map_err(raise)
    }
}

impl Job {
    /// Runs `work` on a thread of its own, while this one waits without the GIL and watches for signals.
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        threads: Option<usize>,
        work: impl FnOnce(&adjoint_engine::Job, &Control) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let control = threads.map_or_else(Control::new, |threads| Control::new().threads(threads));
        let (job, control) = (self.0.job(), &control);
        let result = py.detach(|| {
            thread::scope(|scope| {
                let (sender, receiver) = mpsc::channel();
                scope.spawn(move || sender.send(work(job, control)).is_ok());
                loop {
                    match receiver.recv_timeout(POLL) {
                        Err(RecvTimeoutError::Timeout) => {
                            Python::attach(|py| py.check_signals())
                                .inspect_err(|_| control.cancel())?;
                        }
                        done => {
                            return done.map_err(|_| PyRuntimeError::new_err("the engine stopped"));
                        }
                    }
                }
            })
        })?;
        result.map_err(|error| raise(self.0.explain(error)))
    }

    fn outcome(&self, mut outcome: adjoint_engine::Outcome) -> Outcome {
        let warnings = self.0.explain_warnings(&outcome.warnings);
        outcome.warnings.extend(self.0.warnings());
        Outcome {
            outcome,
            file: Arc::clone(&self.0),
            warnings,
        }
    }
}

/// A result, in each of the forms that the command prints.
#[pyclass(frozen, module = "adjoint_greeks._native")]
struct Outcome {
    outcome: adjoint_engine::Outcome,
    file: Arc<JobFile>,
    #[pyo3(get)]
    warnings: Option<String>,
}

#[pymethods]
impl Outcome {
    fn price(&self) -> (f64, f64) {
        (self.outcome.price.value, self.outcome.price.std_error)
    }

    /// Each first or second derivative's inputs, indices, value and error; NaN where there is none.
    fn greeks(&self, second_order: bool) -> Vec<(String, Vec<usize>, f64, f64)> {
        let row = |greek: &Greek| {
            let (mut inputs, mut index) = (greek.by.input.clone(), greek.by.index.clone());
            if let Some(other) = &greek.and_by {
                inputs = format!("{inputs},{}", other.input);
                index.extend(&other.index);
            }
            let figure = greek.estimate.unwrap_or(Estimate::new(f64::NAN, f64::NAN));
            (inputs, index, figure.value, figure.std_error)
        };
        let greeks = if second_order {
            &self.outcome.second_order
        } else {
            &self.outcome.greeks
        };
        greeks.iter().map(row).collect()
    }

    fn json(&self) -> String {
        output::json(&self.outcome)
    }

    fn table(&self, full: bool) -> String {
        output::table(&self.outcome, Layout::new(WIDTH).full(full))
    }

    fn summary(&self) -> String {
        adjoint_desk::summary(&self.outcome)
    }

    fn report(&self) -> String {
        adjoint_desk::report(&self.outcome, Some(self.file.job()))
    }
}

fn raise(failure: Failure) -> PyErr {
    if failure.is_refusal() {
        PyValueError::new_err(failure.to_string())
    } else {
        PyRuntimeError::new_err(failure.to_string())
    }
}
