//! Generated code raises no lint, however strict its host crate is.

#[path = "../scratch/mod.rs"]
mod scratch;

use std::path::Path;

use scratch::Scratch;

const STRICT: &str = "\
#![deny(warnings, missing_docs, missing_debug_implementations, unused_qualifications)]
#![deny(clippy::all, clippy::pedantic)]
#![forbid(unsafe_code)]
";

/// Lints that the samples raise by themselves, as they are written to be awkward. The strict
/// sample is clean by itself, and is excused nothing.
const EXCUSED: &str = "dead_code, clippy::unreadable_literal, clippy::many_single_char_names, \
    clippy::needless_range_loop, clippy::useless_vec, clippy::cast_lossless, clippy::cast_sign_loss, \
    clippy::cast_possible_truncation, clippy::cast_possible_wrap, clippy::cast_precision_loss";

#[test]
fn generated_code_is_clean_in_both_editions() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let strict = tests.join("lints/strict.rs");
    let mut library = format!("//! A strict host.\n{STRICT}#[path = {strict:?}] pub mod strict;\n");
    for entry in tests.join("attribute/samples").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().display().to_string();
        if name != "mod" {
            library += &format!("#[allow({EXCUSED})] #[path = {path:?}] mod {name};\n");
        }
    }
    for edition in ["2021", "2024"] {
        let scratch = Scratch::new(&format!("lints-{edition}"), edition);
        scratch.write("src/lib.rs", &library);
        let output = scratch.cargo("clippy").output().unwrap();
        let complaints = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success(),
            "in edition {edition}:\n{complaints}"
        );
    }
}
