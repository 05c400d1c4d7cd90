//! Results for a terminal.

use adjoint_engine::outcome::{Estimate, Greek};
use adjoint_engine::{Check, CheckRow, Outcome};

use super::columns::Column::{Extra, Figure, Name};
use super::columns::{Line, lay_out, wrap};
use super::greeks::{families, family_name, methods, provenance, trader_name};
use super::rounding::{grouped, rounded};
use crate::text::printable;

/// A list up to this long is shown whole.
const SHORT_LIST: usize = 16;
/// A longer one is shown by this many of its largest entries.
const LARGEST: usize = 6;

/// How much room a table has.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    width: usize,
    full: bool,
}

impl Layout {
    /// For lines of `width` characters, with long lists summarised.
    pub fn new(width: usize) -> Self {
        Self { width, full: false }
    }

    /// Whether every entry of a long list is shown.
    #[must_use]
    pub fn full(mut self, full: bool) -> Self {
        self.full = full;
        self
    }

    /// The positions to show of a list with these sizes, in order.
    fn shown(self, sizes: &[f64]) -> Vec<usize> {
        let mut positions: Vec<usize> = (0..sizes.len()).collect();
        if !self.full && sizes.len() > SHORT_LIST {
            positions.sort_by(|&a, &b| sizes[b].abs().total_cmp(&sizes[a].abs()));
            positions.truncate(LARGEST);
            positions.sort_unstable();
        }
        positions
    }
}

/// The price, Greeks and trades, each rounded to its standard error.
pub fn table(outcome: &Outcome, layout: Layout) -> String {
    let (price, error) = rounded(outcome.price);
    let partial =
        "PARTIAL: the run was stopped early, and these figures are from the paths done so far";
    let notes = outcome
        .notes
        .iter()
        .map(|note| wrap(&format!("Note: {note}"), layout.width));
    let sections = [
        if outcome.run.partial {
            wrap(partial, layout.width)
        } else {
            String::new()
        },
        format!("Price  {price} ± {error}\n"),
        greek_section(outcome, layout),
        trade_section(outcome, layout),
        notes.collect(),
        wrap(&provenance(outcome).join(", "), layout.width),
    ];
    paragraphs(&sections)
}

fn greek_section(outcome: &Outcome, layout: Layout) -> String {
    let families = [families(&outcome.greeks), families(&outcome.second_order)].concat();
    if families.is_empty() {
        return String::new();
    }
    // One method for all is named once, at the foot.
    let columns =
        &[Extra, Name, Figure, Figure, Extra][..if methods(outcome).len() > 1 { 5 } else { 4 }];
    let mut lines = vec![cells(["Greek", "Input", "Value", "Error", "Method"])];
    let mut notes: Vec<(String, &str)> = Vec::new();
    for family in &families {
        let values: Vec<f64> = family
            .iter()
            .map(|greek| greek.estimate.map_or(0.0, |figure| figure.value))
            .collect();
        let shown = layout.shown(&values);
        lines.extend(shown.iter().map(|&position| greek_line(family[position])));
        if shown.len() < family.len() {
            let shape = if family[0].by.index.len() == 1 && family[0].and_by.is_none() {
                sparkline(&values)
            } else {
                String::new()
            };
            lines.push(Line::Remark(format!(
                "  {} {shape}",
                summary(shown.len(), family.len())
            )));
        }
        for (greek, note) in family
            .iter()
            .filter_map(|greek| Some((greek, greek.note.as_deref()?)))
        {
            match notes
                .iter_mut()
                .find(|(name, text)| *text == note && name.starts_with(&greek.by.input))
            {
                Some((name, _)) => *name = family_name(greek),
                None => notes.push((greek.name(), note)),
            }
        }
    }
    lines.extend(
        notes
            .iter()
            .map(|(name, note)| Line::Remark(format!("  {name}: {note}"))),
    );
    lay_out(columns, &lines, layout.width)
}

fn greek_line(greek: &Greek) -> Line {
    let (value, error) = greek
        .estimate
        .map_or(("none".into(), String::new()), rounded);
    cells([
        trader_name(greek),
        &greek.name(),
        &value,
        &error,
        &greek.method,
    ])
}

fn trade_section(outcome: &Outcome, layout: Layout) -> String {
    if outcome.trades.len() < 2 {
        return String::new();
    }
    let values: Vec<f64> = outcome
        .trades
        .iter()
        .map(|trade| trade.estimate.value)
        .collect();
    let shown = layout.shown(&values);
    let line = |id: &str, estimate: Estimate| {
        let (value, error) = rounded(estimate);
        cells([&printable(id), &value, &error])
    };
    let mut lines = vec![cells(["Trade", "Value", "Error"])];
    lines.extend(
        shown
            .iter()
            .map(|&at| line(&outcome.trades[at].id, outcome.trades[at].estimate)),
    );
    if shown.len() < values.len() {
        lines.push(Line::Remark(format!(
            "  {}",
            summary(shown.len(), values.len())
        )));
    }
    lay_out(&[Name, Figure, Figure], &lines, layout.width)
}

/// For each input, the adjoint beside central differences and the complex step.
pub fn check_table(check: &Check, layout: Layout) -> String {
    let line = |row: &CheckRow| {
        let [adjoint, difference, complex] =
            [row.adjoint, row.difference, row.complex_step].map(|x| format!("{x:.9e}"));
        let verdict = match (row.passed, row.paths_left_out) {
            (false, _) => "FAIL",
            (true, 0) => "ok",
            (true, _) => "ok*",
        };
        cells([&row.input, &adjoint, &difference, &complex, verdict])
    };
    let mut lines = vec![cells([
        "Input",
        "Adjoint",
        "Difference",
        "Complex step",
        "",
    ])];
    lines.extend(check.rows.iter().map(line));
    if let Some(most) = check
        .rows
        .iter()
        .map(|row| row.paths_left_out)
        .max()
        .filter(|&most| most > 0)
    {
        let kinks = format!(
            "* without the paths, {} at most, in bins where a bump straddled a kink",
            grouped(most)
        );
        lines.push(Line::Remark(kinks));
    }
    let failed = check.rows.iter().filter(|row| !row.passed).count();
    let verdict = match failed {
        0 => format!("All {} derivatives agree", check.rows.len()),
        _ => format!("{failed} of {} derivatives DO NOT AGREE", check.rows.len()),
    };
    paragraphs(&[
        lay_out(
            &[Name, Figure, Figure, Figure, Figure],
            &lines,
            layout.width,
        ),
        check
            .notes
            .iter()
            .map(|note| wrap(&format!("Note: {note}"), layout.width))
            .collect(),
        wrap(
            &format!("{verdict}, on {} paths.", grouped(check.paths)),
            layout.width,
        ),
    ])
}

fn summary(shown: usize, all: usize) -> String {
    format!(
        "the {shown} largest of {} (--full lists all)",
        grouped(all as u64)
    )
}

/// The shape of a list from its lowest value to its highest, in a few characters.
fn sparkline(values: &[f64]) -> String {
    const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    const LONGEST: usize = 27;
    let mean = |chunk: &[f64]| chunk.iter().sum::<f64>() / chunk.len() as f64;
    let means: Vec<f64> = values
        .chunks(values.len().div_ceil(LONGEST))
        .map(mean)
        .collect();
    let (low, high) = means
        .iter()
        .fold((0f64, 0f64), |(low, high), &x| (low.min(x), high.max(x)));
    let bar = |mean: &f64| {
        BARS[((mean - low) / (high - low).max(f64::MIN_POSITIVE) * 7.0).round() as usize]
    };
    means.iter().map(bar).collect()
}

fn cells<const N: usize>(cells: [&str; N]) -> Line {
    Line::Cells(cells.map(String::from).into())
}

fn paragraphs(sections: &[String]) -> String {
    let filled: Vec<&str> = sections
        .iter()
        .map(String::as_str)
        .filter(|section| !section.is_empty())
        .collect();
    filled.join("\n")
}
