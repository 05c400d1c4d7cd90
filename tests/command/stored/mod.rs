//! Files of format 1, which every later version must still read, or still write the keys of.
//!
//! The samples are never made again: a new format gets new ones beside them.

use serde_json::Value;

use crate::shell::Shell;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/stored");

fn stored(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(format!("{FOLDER}/{name}")).unwrap()).unwrap()
}

/// Whether `new` has every key of `old`, with values that are `alike`.
fn extends(new: &Value, old: &Value, alike: fn(&Value, &Value) -> bool) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            (old.iter()).all(|(key, old)| new.get(key).is_some_and(|new| extends(new, old, alike)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len()
                && new
                    .iter()
                    .zip(old)
                    .all(|(new, old)| extends(new, old, alike))
        }
        _ => alike(new, old),
    }
}

/// Two calls, by the Black-Scholes formula.
fn assert_is_the_stored_job(result: &Value) {
    let figures = [
        (&result["price"], 2.0 * 10.450_583_57),
        (&result["greeks"]["spot"], 2.0 * 0.636_830_65),
        (&result["second_order"]["spot,spot"], 2.0 * 0.018_762_02),
    ];
    for (figure, exact) in figures {
        let [value, error] = ["value", "std_error"].map(|key| figure[key].as_f64().unwrap());
        assert!(
            (value - exact).abs() < 4.0 * error && error < 0.1 * exact,
            "{figure}"
        );
    }
}

#[test]
fn a_stored_job_is_priced() {
    assert_is_the_stored_job(&Shell::new().json(&format!("greeks price '{FOLDER}/job.toml'")));
}

#[test]
fn stored_parts_merge_to_the_stored_result() {
    let merged = Shell::new().json(&format!("greeks merge '{FOLDER}'/*.part"));
    assert_is_the_stored_job(&merged);
    let equal = |new: &Value, old: &Value| match (new.as_f64(), old.as_f64()) {
        (Some(new), Some(old)) => (new - old).abs() <= 1e-12 * old.abs(),
        _ => new == old,
    };
    assert!(
        extends(&merged, &stored("result.json"), equal),
        "{merged:#}"
    );
}

#[test]
fn a_check_has_the_stored_keys() {
    let check = Shell::new().json(&format!("greeks check '{FOLDER}/job.toml'"));
    let same_type =
        |new: &Value, old: &Value| std::mem::discriminant(new) == std::mem::discriminant(old);
    assert!(
        extends(&check, &stored("check.json"), same_type),
        "{check:#}"
    );
    assert_eq!(check["format"], 1);
}
