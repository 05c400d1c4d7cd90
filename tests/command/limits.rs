//! Each limit refuses at once: under a cap on memory and processor time that the work itself would break.

#![cfg(target_os = "linux")]

use serde_json::{Value, json};

use crate::shell::Shell;

const CAPS: &str = "ulimit -v 600000; ulimit -t 20";

#[track_caller]
fn assert_refused(shell: &Shell, script: &str, causes: &[&str]) {
    shell.fails(
        &format!("{CAPS}; {script}"),
        2,
        &[causes, &["limit"]].concat(),
    );
}

/// A sound job with the value at `pointer` replaced or added.
fn job_with(pointer: &str, value: Value) -> Shell {
    let mut job = json!({
        "model": { "type": "black-scholes", "spot": 100, "vol": 0.2, "rate": 0.05, "correlation": 0.1 },
        "trades": [{ "type": "asian", "side": "call", "strike": 100, "expiry": 1, "fixings": 4 }],
        "simulation": {},
    });
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    job.pointer_mut(parent).unwrap()[key] = value;
    let shell = Shell::new();
    shell.write("job.json", job.to_string());
    shell
}

#[test]
fn the_size_of_a_job_is_limited() {
    let huge = json!(1_000_000_000_000_000_u64);
    let axis: Vec<f64> = (0..50_000).map(|node| f64::from(node) / 1e3).collect();
    let long_asian = json!({ "type": "asian", "side": "call", "expiry": 1, "fixings": 100_000 });
    let rates =
        json!({ "type": "lmm", "forwards": vec![0.03; 50_000], "accrual": 0.001, "vol": 0.2 });
    let surface = json!({ "type": "local-vol", "spot": 1, "rate": 0, "times": axis, "levels": axis, "vol": 0.2 });
    let cases = [
        ("/model/spot", json!(vec![1; 50_000]), "50000 assets"),
        ("/model", rates, "50000 rates"),
        ("/model", surface, "nodes"),
        ("/trades/0/fixings", huge.clone(), "trades[0].fixings"),
        ("/trades/0/expiry", json!(1e9), "years"),
        ("/trades", json!(vec![json!({}); 100_001]), "100001 trades"),
        (
            "/trades",
            json!(vec![long_asian; 2_000]),
            "fixings, exercises and weights",
        ),
    ];
    let settings = [
        "paths",
        "max_paths",
        "steps",
        "threads",
        "strata",
        "vibrato_samples",
    ];
    for (pointer, value, cause) in cases {
        assert_refused(&job_with(pointer, value), "greeks price job.json", &[cause]);
    }
    for setting in settings {
        assert_refused(
            &job_with(&format!("/simulation/{setting}"), huge.clone()),
            "greeks price job.json",
            &[setting],
        );
    }
}

#[test]
fn the_size_of_a_file_is_limited() {
    let shell = job_with("/model/spot", json!({ "file": "big" }));
    std::fs::File::create(shell.path("big"))
        .unwrap()
        .set_len(1 << 34)
        .unwrap();
    for script in [
        "greeks price big",
        "greeks price job.json",
        "greeks merge big",
        "greeks price - < /dev/zero",
    ] {
        assert_refused(&shell, script, &["64 MiB"]);
    }
    shell.write("big", format!("a = [{}]", "0,".repeat(6_000_000)));
    for script in ["greeks price big", "greeks price job.json"] {
        assert_refused(&shell, script, &["5000000 values"]);
    }
}

#[test]
fn the_tables_of_a_job_are_limited_together() {
    // Each trade reads a column of a table that is well within the limit by itself.
    let fixings = json!({ "file": "past.csv", "column": "close" });
    let trade = json!({ "type": "asian", "side": "call", "expiry": 1, "fixings": 4, "past_fixings": fixings });
    let shell = job_with("/trades", json!(vec![trade; 2_000]));
    shell.write(
        "past.csv",
        format!("open,close\n{}", "1,2\n".repeat(50_000)),
    );
    assert_refused(&shell, "greeks price job.json", &["tables are together"]);
}

#[test]
fn the_size_of_a_book_is_limited() {
    let shell = job_with("/trades", json!({ "file": "book.csv" }));
    shell.write(
        "book.csv",
        format!("type,expiry\n{}", "zero-coupon-bond,1\n".repeat(100_001)),
    );
    assert_refused(&shell, "greeks price job.json", &["100001 trades"]);
}

#[test]
fn the_unzipped_size_of_a_workbook_is_limited() {
    let shell = job_with("/model/spot", json!({ "file": "big.xlsx" }));
    // A zip whose index gives its one member a size of 1 GiB.
    let member = [&b"PK\x03\x04"[..], &[0; 22], b"\x01\0\0\0a"].concat();
    let entry = [
        &b"PK\x01\x02"[..],
        &[0; 20],
        &(1_u32 << 30).to_le_bytes(),
        b"\x01",
        &[0; 17],
        b"a",
    ]
    .concat();
    let end = [
        &b"PK\x05\x06\0\0\0\0\x01\0\x01\0"[..],
        &[47, 0, 0, 0, 31, 0, 0, 0, 0, 0],
    ]
    .concat();
    shell.write("big.xlsx", [member, entry, end].concat());
    assert_refused(&shell, "greeks price job.json", &["256 MiB"]);
}

#[test]
fn nesting_is_limited() {
    let shell = Shell::new();
    for depth in [20, 100_000] {
        let nest = "[".repeat(depth) + &"]".repeat(depth);
        for job in [
            format!("a = {nest}"),
            format!("{{\"a\": {nest}}}"),
            format!("{}a = 1", "a.".repeat(depth)),
        ] {
            shell.write("job", job);
            assert_refused(&shell, "greeks price job", &["nesting"]);
        }
    }
}
