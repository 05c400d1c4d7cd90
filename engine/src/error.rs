//! Why a job was refused or a run failed.

use std::fmt;

/// Why there is no result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The input cannot be priced as it stands. Holds every fault found, never none.
    Refused(Vec<Fault>),
    /// A path gave NaN or an infinity, so no average means anything.
    #[non_exhaustive]
    NotFinite {
        /// The path's index, counted from 0.
        path: u64,
        /// The figure that went wrong, such as `the price`.
        figure: String,
    },
    /// The run failed for another reason.
    Failed(String),
    /// The run was stopped before it had anything to report.
    Cancelled,
}

impl Error {
    /// Whether the input is at fault, rather than the run.
    pub fn is_refusal(&self) -> bool {
        matches!(self, Self::Refused(_))
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Refused(vec![fault])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(faults) => {
                let lines: Vec<String> = faults.iter().map(Fault::to_string).collect();
                f.write_str(&lines.join("\n"))
            }
            Self::NotFinite { path, figure } => {
                write!(f, "path {path} gave NaN or an infinity for {figure}")
            }
            Self::Failed(reason) => f.write_str(reason),
            Self::Cancelled => f.write_str("the run was stopped before its first estimate"),
        }
    }
}

impl std::error::Error for Error {}

/// Something wrong, or suspicious, in one field of a job.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Fault {
    /// The field's path, such as `model.vol[2]` or `trades[0].strike`.
    pub field: String,
    /// What is wrong, with the value.
    pub message: String,
    /// What to do about it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remedy: Option<String>,
}

impl Fault {
    /// A fault in `field`.
    pub fn new(field: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            field: field.into(),
            message: message.into(),
            remedy: None,
        }
    }

    /// Adds what to do about it.
    #[must_use]
    pub fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.remedy = Some(remedy.into());
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.field, self.message)?;
        match &self.remedy {
            Some(remedy) => write!(f, "; {remedy}"),
            None => Ok(()),
        }
    }
}
