//! A shell in an empty folder, with `greeks` on its path.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const CALL: &str = "\
model = { type = 'black-scholes', spot = 100, vol = 0.2, rate = 0.05 }
trades = [{ type = 'european', side = 'call', strike = 100, expiry = 1 }]
simulation = { paths = 20000, seed = 7 }
";

pub struct Shell(tempfile::TempDir);

pub struct Ran {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Shell {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `$JOBS` is the folder of example jobs.
    pub fn command(&self, script: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_greeks")).parent().unwrap();
        let mut command = Command::new("bash");
        command
            .args(["-o", "pipefail", "-ec", script])
            .current_dir(&self.0)
            .stdin(Stdio::null());
        command.env(
            "PATH",
            format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()),
        );
        command.env(
            "JOBS",
            concat!(env!("CARGO_MANIFEST_DIR"), "/examples/jobs"),
        );
        command
    }

    pub fn run(&self, script: &str) -> Ran {
        let ran = self.command(script).output().unwrap();
        let [output, errors] =
            [ran.stdout, ran.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran {
            status: ran.status.code(),
            output,
            errors,
        }
    }

    #[track_caller]
    pub fn succeeds(&self, script: &str) -> String {
        let ran = self.run(script);
        assert_eq!(ran.status, Some(0), "{script}\n{}", ran.errors);
        ran.output
    }

    #[track_caller]
    pub fn json(&self, script: &str) -> Value {
        serde_json::from_str(&self.succeeds(&format!("{script} --format json"))).unwrap()
    }

    /// Exits with `status`, prints no result, and names each of `causes`.
    #[track_caller]
    pub fn fails(&self, script: &str, status: i32, causes: &[&str]) {
        let ran = self.run(script);
        assert_eq!(
            (ran.status, ran.output.as_str()),
            (Some(status), ""),
            "{script}\n{}",
            ran.errors
        );
        assert_mentions(&ran.errors, causes);
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no {phrase:?} in:\n{text}");
    }
}
