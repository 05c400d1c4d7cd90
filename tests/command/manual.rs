//! The manual's files and commands, run in the order in which a reader meets them.
//!
//! A block fenced as `toml file=NAME` is saved. In a `console` block, each `$` line is run, and must print
//! the lines under it. Numbers may differ, since they vary with the machine, and `...` stands for any lines.

use crate::shell::Shell;

fn follow(page: &str) {
    let text =
        std::fs::read_to_string(format!("{}/docs/{page}.md", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let shell = Shell::new();
    let mut commands = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        let (fence, body) = block.split_once('\n').unwrap();
        if let Some((_, name)) = fence.split_once("file=") {
            shell.write(name, format!("{body}\n"));
        } else if fence == "console" {
            for step in format!("\n{body}").split("\n$ ").skip(1) {
                let (script, shown) = step.split_once('\n').unwrap_or((step, ""));
                let ran = shell.run(&format!("exec 2>&1; {script}"));
                assert_eq!(
                    ran.status,
                    Some(if shown.starts_with("error") { 2 } else { 0 }),
                    "{script}\n{}",
                    ran.output
                );
                assert!(
                    matches(&outline(shown), &outline(&ran.output)),
                    "{script}\n{}",
                    ran.output
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 0);
}

/// Each line's words, with every number as `#`.
fn outline(text: &str) -> Vec<String> {
    fn word(word: &str) -> &str {
        let is_number = word
            .trim_start_matches('-')
            .starts_with(|c: char| c.is_ascii_digit());
        let is_chart = word.starts_with(|c| ('▁'..='█').contains(&c));
        match word.trim_end_matches(',') {
            _ if is_number || is_chart => "#",
            "scalar" | "avx2" | "avx512" | "neon" => "simd",
            "thread" => "threads",
            other => other,
        }
    }
    text.lines()
        .map(|line| {
            line.split_whitespace()
                .map(word)
                .collect::<Vec<_>>()
                .join(" ")
        })
        .collect()
}

fn matches(shown: &[String], printed: &[String]) -> bool {
    match shown.split_first() {
        None => printed.iter().all(String::is_empty),
        Some((gap, rest)) if gap == "..." => {
            (0..=printed.len()).any(|skip| matches(rest, &printed[skip..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

#[test]
fn the_tutorial_works() {
    follow("tutorial");
}

#[test]
fn the_job_reference_works_and_names_every_field() {
    follow("jobs");
    let shell = Shell::new();
    let pages = shell.succeeds("cat $JOBS/../../docs/{jobs,tables}.md");
    let schema = serde_json::from_str(&shell.succeeds("greeks schema")).unwrap();
    for name in names(&schema).into_iter().filter(|&name| name != "$schema") {
        assert!(
            pages.contains(&format!("`{name}`")) || pages.contains(&format!("`\"{name}\"`")),
            "{name}"
        );
    }
}

/// The fields and fixed words of a schema.
fn names(schema: &serde_json::Value) -> Vec<&str> {
    let fields = schema["properties"]
        .as_object()
        .into_iter()
        .flat_map(|fields| fields.keys());
    let words = schema["enum"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(|word| word.as_str());
    let members = schema
        .as_object()
        .into_iter()
        .flat_map(|members| members.values());
    let inner = members
        .chain(schema.as_array().into_iter().flatten())
        .flat_map(names);
    fields
        .map(String::as_str)
        .chain(words)
        .chain(inner)
        .collect()
}

#[test]
fn the_page_on_tables_works() {
    follow("tables");
}

#[test]
fn the_page_on_the_command_works() {
    follow("command");
}

#[test]
fn the_page_on_shards_works() {
    follow("shards");
}
