//! Writing without a panic on a closed pipe, and without spoiling a file on a failure.

use std::fmt::Display;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use adjoint_desk::Failure;
use tempfile::NamedTempFile;

/// The width of a table that is not going to a terminal.
const FILE_WIDTH: usize = 120;

pub enum Destination {
    Standard,
    /// Replaced whole or not at all.
    File(PathBuf),
    /// A device or a named pipe, which is written to but never replaced.
    Stream(PathBuf),
}

impl Destination {
    /// Checks now that `path` can be written later, and that it is none of the `inputs`.
    pub fn file(path: &Path, inputs: &[PathBuf]) -> Result<Self, Failure> {
        let refusal = |reason: &dyn Display| {
            Failure::refused(format!("cannot write {}: {reason}", path.display()))
        };
        match fs::metadata(path) {
            Ok(existing) if existing.is_dir() => return Err(refusal(&"it is a folder")),
            Ok(existing) if !existing.is_file() => return Ok(Self::Stream(path.into())),
            Ok(existing) if existing.permissions().readonly() => {
                return Err(refusal(&"it is read-only"));
            }
            _ => {}
        }
        // Through a link, it is the file linked to that is replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        if inputs
            .iter()
            .any(|input| fs::canonicalize(input).is_ok_and(|input| input == target))
        {
            return Err(refusal(&"it is also an input"));
        }
        draft_beside(&target).map_err(|error| refusal(&error.kind()))?;
        Ok(Self::File(target))
    }

    pub fn write(&self, text: &str) -> Result<(), Failure> {
        let (path, written) = match self {
            Self::Standard => return print(text),
            Self::File(path) => (path, replace(path, text)),
            Self::Stream(path) => (path, fs::write(path, text)),
        };
        written
            .map_err(|error| Failure::failed(format!("cannot write {}: {error}", path.display())))
    }

    pub fn width(&self) -> usize {
        let terminal =
            matches!(self, Self::Standard).then(|| terminal_size::terminal_size_of(io::stdout()));
        terminal
            .flatten()
            .map_or(FILE_WIDTH, |(width, _)| width.0.into())
    }
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    match output
        .write_all(text.as_bytes())
        .and_then(|()| output.flush())
    {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::failed(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub fn tell(message: &dyn Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let mut draft = draft_beside(path)?;
    draft.write_all(text.as_bytes())?;
    if let Ok(existing) = fs::metadata(path) {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

/// A temporary file in the same folder, since only there is renaming it atomic. It is created as any
/// new file is, so that it gets the usual permissions.
fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    tempfile::Builder::new().make_in(folder.unwrap_or(Path::new(".")), |draft| {
        fs::File::create_new(draft)
    })
}
