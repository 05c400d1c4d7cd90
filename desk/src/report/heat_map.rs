//! A matrix of Greeks in colour: blue above zero and orange below.

use std::collections::BTreeMap;

use super::charts::Bar;
use super::html::Html;
use super::plot::{BOTTOM, LEFT, RIGHT, TOP, label, rectangle, round_step, svg};
use crate::output::rounding::significant;

/// Past this many a side, each square stands for the largest entry of a block.
const MOST_SQUARES: usize = 60;
/// The room at the right for the key.
const KEY: f64 = 90.0;

pub(super) struct Tile {
    pub row: usize,
    pub column: usize,
    pub bar: Bar,
}

/// A mirrored matrix is given by one half, and drawn whole.
pub(super) fn heat_map(tiles: &[Tile], is_mirrored: bool) -> Html {
    let mirrors = tiles
        .iter()
        .filter(|_| is_mirrored)
        .map(|tile| (tile.column, tile.row, &tile.bar));
    let entries: Vec<_> = tiles
        .iter()
        .map(|tile| (tile.row, tile.column, &tile.bar))
        .chain(mirrors)
        .collect();
    let (rows, columns) = entries
        .iter()
        .fold((1, 1), |(rows, columns), (row, column, _)| {
            (rows.max(row + 1), columns.max(column + 1))
        });
    let block = (rows.div_ceil(MOST_SQUARES), columns.div_ceil(MOST_SQUARES));
    let mut squares = BTreeMap::<(usize, usize), &Bar>::new();
    for (row, column, bar) in entries {
        let shown = squares
            .entry((row / block.0, column / block.1))
            .or_insert(bar);
        if bar.value().abs() > shown.value().abs() {
            *shown = bar;
        }
    }
    let largest = squares
        .values()
        .map(|bar| bar.value().abs())
        .fold(0.0, f64::max);
    let height = (BOTTOM - TOP) / rows.div_ceil(block.0) as f64;
    let width = (RIGHT - KEY - LEFT) / columns.div_ceil(block.1) as f64;
    let gap = if width.min(height) > 12.0 { 1.5 } else { 0.0 };
    let shapes = squares.iter().map(|(&(row, column), bar)| {
        let area = [
            LEFT + column as f64 * width,
            TOP + row as f64 * height,
            width - gap,
            height - gap,
        ];
        match bar.estimate {
            Some(_) => rectangle(
                bar.class(),
                area,
                bar.value().abs() / largest.max(f64::MIN_POSITIVE),
                &bar.hint(),
            ),
            None => rectangle("missing", area, 1.0, &bar.hint()),
        }
    });
    let marks = |count: usize| (0..count).step_by(round_step(count as f64 / 8.0).max(1.0) as usize);
    let middle = |index: usize, block: usize| (index as f64 + 0.5) / block as f64;
    let down = marks(rows).map(|row| {
        label(
            LEFT - 8.0,
            TOP + middle(row, block.0) * height + 4.0,
            "end",
            &row.to_string(),
        )
    });
    let across = marks(columns).map(|at| {
        label(
            LEFT + middle(at, block.1) * width,
            BOTTOM + 18.0,
            "middle",
            &at.to_string(),
        )
    });
    svg(
        "A heat map of the entries",
        BOTTOM + 24.0,
        shapes.chain(down).chain(across).chain([key(largest)]),
    )
}

fn key(largest: f64) -> Html {
    const STEPS: i32 = 10;
    let (x, height) = (
        RIGHT - KEY + 16.0,
        (BOTTOM - TOP) / f64::from(2 * STEPS + 1),
    );
    let swatches = (-STEPS..=STEPS).flat_map(|step| {
        let (share, y) = (
            f64::from(step) / f64::from(STEPS),
            TOP + f64::from(STEPS - step) * height,
        );
        let value = significant(share * largest, 2);
        let class = if step < 0 { "negative" } else { "positive" };
        let swatch = rectangle(class, [x, y, 12.0, height], share.abs(), &value);
        [
            Some(swatch),
            (step % STEPS == 0).then(|| label(x + 18.0, y + height, "start", &value)),
        ]
    });
    Html::join(swatches.flatten())
}
