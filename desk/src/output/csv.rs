//! Results for a spreadsheet.

use adjoint_engine::outcome::{Estimate, Greek};
use adjoint_engine::{Check, Outcome};

/// What makes a spreadsheet take a cell for a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// The result as CSV, one figure a row, with every digit.
pub fn csv(outcome: &Outcome) -> String {
    let figure =
        |section: &str, name: &str, estimate: Option<Estimate>, method: &str, note: &str| {
            let [value, error] =
                estimate.map_or_else(Default::default, |x| [x.value, x.std_error].map(number));
            [
                section.into(),
                name.into(),
                value,
                error,
                method.into(),
                as_text(note),
            ]
        };
    let greek = |section, greek: &Greek| {
        figure(
            section,
            &greek.name(),
            greek.estimate,
            &greek.method,
            greek.note.as_deref().unwrap_or(""),
        )
    };
    let setting =
        |name: &str, value: u64| ["run", name, &value.to_string(), "", "", ""].map(String::from);
    let partial = if outcome.run.partial {
        "partial: the run was stopped early"
    } else {
        ""
    };
    let mut rows = vec![figure("price", "price", Some(outcome.price), "", partial)];
    rows.extend(outcome.greeks.iter().map(|each| greek("greek", each)));
    rows.extend(
        outcome
            .second_order
            .iter()
            .map(|each| greek("second_order", each)),
    );
    rows.extend(
        outcome
            .trades
            .iter()
            .map(|trade| figure("trade", &as_text(&trade.id), Some(trade.estimate), "", "")),
    );
    rows.extend([
        setting("paths", outcome.run.paths),
        setting("seed", outcome.run.seed),
    ]);
    rows.extend(
        outcome
            .warnings
            .iter()
            .map(|warning| figure("warning", "", None, "", &warning.to_string())),
    );
    rows.extend(
        outcome
            .notes
            .iter()
            .map(|note| figure("note", "", None, "", note)),
    );
    write(
        ["section", "name", "value", "std_error", "method", "note"],
        rows,
    )
}

/// The comparison of derivatives as CSV, one input a row.
pub fn check_csv(check: &Check) -> String {
    let rows = check.rows.iter().map(|row| {
        let [adjoint, difference, complex] =
            [row.adjoint, row.difference, row.complex_step].map(number);
        [
            row.input.clone(),
            adjoint,
            difference,
            complex,
            row.paths_left_out.to_string(),
            row.passed.to_string(),
        ]
    });
    write(
        [
            "input",
            "adjoint",
            "difference",
            "complex_step",
            "paths_left_out",
            "passed",
        ],
        rows.collect(),
    )
}

fn number(value: f64) -> String {
    format!("{value:?}")
}

/// Puts an apostrophe before what a spreadsheet would run as a formula, or turn into a date or a
/// different number. Some spreadsheets split at semicolons or tabs, so it does so after those too.
fn as_text(text: &str) -> String {
    let survives = text
        .parse::<u32>()
        .is_ok_and(|number| number.to_string() == text);
    let is_inert = text.is_empty() || survives || text.starts_with(char::is_alphabetic);
    let mut safe = String::from(if is_inert { "" } else { "'" });
    let mut starts_cell = false;
    for c in text.chars() {
        if starts_cell && FORMULA_STARTS.contains(&c) {
            safe.push('\'');
        }
        starts_cell =
            matches!(c, ';' | '\t' | '\n' | '\r') || starts_cell && matches!(c, ' ' | '"');
        safe.push(c);
    }
    safe
}

fn write<const N: usize>(header: [&str; N], rows: Vec<[String; N]>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header.map(String::from)].iter().chain(&rows) {
        writer
            .write_record(row)
            .expect("rows of one length fit in memory");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory needs no flush")).into_owned()
}
