//! Jobs and tables in a temporary folder.

use adjoint_desk::JobFile;
use adjoint_engine::job::{Input, Model, Trade};

pub const MODEL: &str = "[model]\ntype = 'black-scholes'\nspot = 100\nvol = 0.2\nrate = 0.05\n";
pub const TRADE: &str = "[[trades]]\ntype = 'european'\nside = 'call'\nstrike = 100\nexpiry = 1\n";

/// Reads and validates `job` beside `files`. A refusal is its message, without the folder.
pub fn read_with(job: impl AsRef<[u8]>, files: &[(&str, &[u8])]) -> Result<JobFile, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let message = |failure: adjoint_desk::Failure| {
        assert!(failure.is_refusal());
        failure
            .to_string()
            .replace(&folder.path().join("").display().to_string(), "")
    };
    let file = JobFile::read("job.toml", job.as_ref(), folder.path()).map_err(message)?;
    file.job()
        .validate()
        .map_err(|error| message(file.explain(error)))?;
    Ok(file)
}

pub fn read(job: impl AsRef<[u8]>) -> Result<JobFile, String> {
    read_with(job, &[])
}

/// A job whose `dividend`, which may be any numbers, is the list in `table`.
pub fn list_job(table: impl AsRef<[u8]>, options: &str) -> Result<JobFile, String> {
    read_with(
        format!("{MODEL}dividend = {{ file = 't.csv', {options} }}\n{TRADE}"),
        &[("t.csv", table.as_ref())],
    )
}

pub fn list(table: impl AsRef<[u8]>, options: &str) -> Result<Vec<f64>, String> {
    match &list_job(table, options)?.job().model {
        Model::BlackScholes(model) => Ok(model.dividend.to_vec(0)),
        other => panic!("{other:?}"),
    }
}

pub fn correlation(table: impl AsRef<[u8]>) -> Result<Input, String> {
    let job = format!("{MODEL}correlation = {{ file = 't.csv' }}\n{TRADE}");
    match &read_with(job, &[("t.csv", table.as_ref())])?.job().model {
        Model::BlackScholes(model) => Ok(model.correlation.clone()),
        other => panic!("{other:?}"),
    }
}

pub fn book_job(table: impl AsRef<[u8]>, options: &str) -> Result<JobFile, String> {
    let job = format!("today = 2026-12-21\ntrades = {{ file = 't.csv', {options} }}\n{MODEL}");
    read_with(job, &[("t.csv", table.as_ref())])
}

pub fn book(table: impl AsRef<[u8]>, options: &str) -> Result<Vec<Trade>, String> {
    Ok(book_job(table, options)?.job().trades.clone())
}

pub fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[track_caller]
pub fn assert_mentions(message: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(message.contains(phrase), "no {phrase:?} in:\n{message}");
    }
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(result: Result<T, String>, phrases: &[&str]) {
    assert_mentions(
        &result.expect_err(&format!("should be refused with {phrases:?}")),
        phrases,
    );
}
