//! The table, JSON and CSV, on results made by hand.

use adjoint_desk::output::{self, Layout};
use adjoint_engine::Outcome;
use adjoint_engine::outcome::{Entry, Estimate, Greek};
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::support::assert_mentions;

/// A result with `deltas` spots, a correlation that has no Greek, and trades with these `ids`.
pub fn outcome(deltas: usize, ids: &[&str]) -> Outcome {
    let mut outcome = Outcome::default();
    outcome.price = Estimate::new(7.018_46, 0.023_4);
    let delta = |at: usize| {
        Greek::new(
            Entry::new("spot", [at]),
            Estimate::new(0.1 * at as f64, 0.000_31),
            "adjoint",
        )
    };
    outcome.greeks = (0..deltas).map(delta).collect();
    outcome.greeks.push(Greek::undefined(
        Entry::new("correlation", [0, 1]),
        "it is at its bound",
        "adjoint",
    ));
    let spot = Entry::new("spot", [0]);
    outcome.second_order =
        vec![Greek::new(spot.clone(), Estimate::new(-0.01, 0.002), "vibrato").and_by(spot)];
    outcome.trades = ids
        .iter()
        .map(|id| adjoint_engine::outcome::TradeValue::new(*id, Estimate::new(3.5, 0.12)))
        .collect();
    (outcome.run.paths, outcome.run.seed, outcome.run.threads) = (100_000, 1, 2);
    (outcome.run.simd, outcome.run.seconds) = ("avx2".into(), 0.012_34);
    outcome
}

#[test]
fn the_table_uses_traders_names() {
    let wanted = "\
Price  7.018 ± 0.023

Greek  Input                Value    Error  Method
delta  spot[0]            0.00000  0.00031  adjoint
delta  spot[1]            0.10000  0.00031  adjoint
cega   correlation[0][1]     none           adjoint
gamma  spot[0],spot[0]    -0.0100   0.0020  vibrato
  correlation[0][1]: it is at its bound

Trade  Value  Error
a       3.50   0.12
b       3.50   0.12

100,000 paths, adjoint and vibrato, seed 1, 2 threads, avx2, 0.012 s
";
    assert_eq!(
        output::table(&outcome(2, &["a", "b"]), Layout::new(80)),
        wanted
    );
}

#[test]
fn a_figure_is_rounded_to_its_error() {
    let cases = [
        (1_234_567.8, 2_345.0, "1234600 ± 2300"),
        (1.234_56, 0.099_6, "1.23 ± 0.10"),
        (-0.000_01, 0.25, "0.00 ± 0.25"),
        (3.926_228_123_456, 0.0, "3.92622812 ± 0"),
        (10.0, 1e-15, "10 ± 0"),
        (0.0, 0.0, "0 ± 0"),
        (1.234_2e-12, 2.1e-14, "1.234e-12 ± 2.1e-14"),
        (-5.678e20, 3e18, "-5.678e20 ± 3.0e18"),
    ];
    for (value, error, wanted) in cases {
        let mut outcome = Outcome::default();
        outcome.price = Estimate::new(value, error);
        assert_eq!(
            output::table(&outcome, Layout::new(80)).lines().next(),
            Some(&*format!("Price  {wanted}"))
        );
    }
}

#[test]
fn a_long_list_is_summarised_unless_asked_for() {
    let outcome = outcome(80, &[]);
    let summary = output::table(&outcome, Layout::new(80));
    assert_eq!(summary.matches("delta").count(), 6);
    assert_mentions(
        &summary,
        &["spot[74]", "spot[79]", "the 6 largest of 80", "▁", "█"],
    );
    assert_eq!(
        output::table(&outcome, Layout::new(80).full(true))
            .matches("delta")
            .count(),
        80
    );
}

#[test]
fn the_table_fits_its_width_and_keeps_its_figures() {
    let long = "東京の取引".repeat(20);
    let outcome = outcome(80, &[&long, "line\nbreak\u{1b}[31m"]);
    for width in 30..100 {
        let table = output::table(&outcome, Layout::new(width));
        assert!(
            table.lines().all(|line| line.width() <= width),
            "{width}:\n{table}"
        );
        assert_mentions(&table, &["7.90000  0.00031", "3.50   0.12", "line\\nbreak"]);
        assert!(!table.contains('\u{1b}'));
    }
}

#[test]
fn json_has_the_documented_shape() {
    let result: Value = serde_json::from_str(&output::json(&outcome(2, &["a"]))).unwrap();
    assert_eq!(result["format"], 1);
    assert_eq!(
        result["price"],
        json!({ "value": 7.018_46, "std_error": 0.023_4 })
    );
    assert_eq!(
        result["greeks"]["spot[1]"],
        json!({ "value": 0.1, "std_error": 0.000_31, "method": "adjoint" })
    );
    let missing = json!({ "value": null, "std_error": null, "method": "adjoint", "note": "it is at its bound" });
    assert_eq!(result["greeks"]["correlation[0][1]"], missing);
    assert_eq!(result["second_order"]["spot[0],spot[0]"]["value"], -0.01);
    assert_eq!(
        result["trades"],
        json!([{ "id": "a", "value": 3.5, "std_error": 0.12 }])
    );
    assert_eq!(
        result["run"],
        json!({ "paths": 100_000, "seed": 1, "threads": 2, "simd": "avx2", "seconds": 0.012_34 })
    );
}

#[test]
fn an_id_stays_text_in_csv() {
    let ids = [
        "=1+1",
        "@SUM(A1)",
        "-2+3",
        "\t=1",
        "a;=1",
        "007",
        "1-2",
        "12",
        "a, \"b\"\nc",
    ];
    let text = output::csv(&outcome(1, &ids));
    let rows: Vec<_> = csv::Reader::from_reader(text.as_bytes())
        .into_records()
        .map(Result::unwrap)
        .collect();
    let written: Vec<&str> = rows
        .iter()
        .filter(|row| &row[0] == "trade")
        .map(|row| &row[1])
        .collect();
    assert_eq!(
        written,
        [
            "'=1+1",
            "'@SUM(A1)",
            "'-2+3",
            "'\t'=1",
            "a;'=1",
            "'007",
            "'1-2",
            "12",
            ids[8]
        ]
    );
    assert_mentions(
        &text,
        &[
            "price,price,7.01846,0.0234,,\n",
            "second_order,\"spot[0],spot[0]\",-0.01,0.002,vibrato,\n",
        ],
    );
}

#[test]
fn a_partial_result_says_so_in_every_form() {
    let mut outcome = outcome(1, &[]);
    outcome.run.partial = true;
    let forms = [
        output::table(&outcome, Layout::new(80)),
        output::json(&outcome),
        output::csv(&outcome),
        adjoint_desk::report(&outcome, None),
    ];
    for text in forms {
        assert_mentions(&text.to_lowercase(), &["partial"]);
    }
}
