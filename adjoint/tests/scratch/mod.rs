//! A crate that a test writes under the target directory, and builds as a user would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Scratch {
    pub root: PathBuf,
}

impl Scratch {
    /// An empty crate that depends on this one, at the versions in the workspace's lock file.
    pub fn new(name: &str, edition: &str) -> Self {
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        if root.exists() {
            fs::remove_dir_all(&root).unwrap();
        }
        let (scratch, library) = (Self { root }, env!("CARGO_MANIFEST_DIR"));
        // Leaving out unwinding and the checks of pointers makes generated code much quicker to build.
        let manifest = format!(
            "[workspace]\n\
             [package]\nname = {name:?}\nedition = {edition:?}\n\
             [dependencies]\nadjoint-ad = {{ path = {library:?} }}\n\
             [profile.dev]\ndebug = false\nincremental = false\n\
             debug-assertions = false\noverflow-checks = true\npanic = \"abort\"\n"
        );
        scratch.write("Cargo.toml", &manifest);
        let lock = fs::read_to_string(Path::new(library).join("../Cargo.lock")).unwrap();
        scratch.write("Cargo.lock", &lock);
        scratch
    }

    pub fn write(&self, path: &str, text: &str) {
        let path = self.root.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// All scratch crates share a target directory, so that the macro is built once.
    pub fn cargo(&self, subcommand: &str) -> Command {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args([subcommand, "--offline", "--quiet", "--color=never"])
            .env("CARGO_TARGET_DIR", self.root.with_file_name("scratch"))
            .current_dir(&self.root);
        cargo
    }
}
