//! The results as a Markdown table, and as JSON.

use crate::contenders::Method;
use crate::race::Row;

/// About three significant figures.
pub fn figure(ratio: f64) -> String {
    let decimals = match ratio {
        ..10.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    format!("{ratio:.decimals$}")
}

pub fn table(rows: &[Row]) -> String {
    let headings = ["Workload", "Inputs", "Plain, ns"]
        .into_iter()
        .chain(Method::SHOWN.map(Method::name))
        .chain(["`reverse` / by hand"]);
    let mut lines = vec![headings.map(String::from).collect::<Vec<_>>()];
    lines.extend(rows.iter().map(cells));
    let width = |column: usize| {
        lines
            .iter()
            .map(|line| line[column].len())
            .fold(0, usize::max)
    };
    let widths: Vec<usize> = (0..lines[0].len()).map(width).collect();
    let mut rule: Vec<String> = widths
        .iter()
        .map(|width| "-".repeat(width - 1) + ":")
        .collect();
    rule[0] = "-".repeat(widths[0]);
    lines.insert(1, rule);
    let print = |line: &Vec<String>| {
        let padded = line.iter().zip(&widths).skip(1);
        let figures: String = padded
            .map(|(cell, width)| format!(" {cell:>width$} |"))
            .collect();
        format!("| {:1$} |{figures}", line[0], widths[0])
    };
    lines.iter().map(print).collect::<Vec<_>>().join("\n")
}

fn cells(row: &Row) -> Vec<String> {
    let against_hand = row.ratio(Method::Reverse).zip(row.ratio(Method::ByHand));
    let ratios = Method::SHOWN
        .map(|method| row.ratio(method))
        .into_iter()
        .chain([against_hand.map(|(ours, by_hand)| ours / by_hand)]);
    let mut cells = vec![
        row.name.to_owned(),
        row.problem.inputs.len().to_string(),
        format!("{:.0}", row.plain * 1e9),
    ];
    cells.extend(ratios.map(|ratio| ratio.map(figure).unwrap_or_default()));
    cells
}

/// What another tool needs to run the same workloads, check its gradients and give its own ratios.
pub fn json(rows: &[Row]) -> String {
    let object = |row: &Row| {
        let samples: Vec<_> = row.problem.samples(row.problem.count).collect();
        format!(
            r#"{:?}: {{"plain_seconds": {:?}, "inputs": {:?}, "totals": {:?}, "samples": {samples:?}}}"#,
            row.name, row.plain, row.problem.inputs, row.totals
        )
    };
    let objects: Vec<String> = rows.iter().map(object).collect();
    format!("{{{}}}\n", objects.join(",\n"))
}
