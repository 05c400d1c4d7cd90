//! Text in columns that fit a width.

use unicode_width::UnicodeWidthStr;

const GAP: &str = "  ";
/// A cell is never cut shorter than this.
const NARROWEST: usize = 8;

/// How a column is set, and what becomes of it when the table is too wide.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Column {
    /// On the left, and cut short as a last resort.
    Name,
    /// On the left, and dropped first.
    Extra,
    /// On the right, and never touched.
    Figure,
}

pub(super) enum Line {
    Cells(Vec<String>),
    /// Prose across the columns.
    Remark(String),
}

pub(super) fn lay_out(columns: &[Column], lines: &[Line], width: usize) -> String {
    let widths = widths(columns, lines, width);
    let set = |line: &Line| match line {
        Line::Remark(remark) => wrap(remark, width),
        Line::Cells(cells) => {
            let shown = cells
                .iter()
                .zip(columns)
                .zip(&widths)
                .filter(|(_, width)| **width > 0);
            let padded: Vec<String> = shown
                .map(|((cell, column), width)| pad(cell, *column, *width))
                .collect();
            padded.join(GAP).trim_end().to_owned() + "\n"
        }
    };
    lines.iter().map(set).collect()
}

/// Each column's width; 0 for one that is dropped.
fn widths(columns: &[Column], lines: &[Line], room: usize) -> Vec<usize> {
    let mut widths = vec![0; columns.len()];
    for line in lines {
        if let Line::Cells(cells) = line {
            for (width, cell) in widths.iter_mut().zip(cells) {
                *width = cell.width().max(*width);
            }
        }
    }
    let excess = |widths: &[usize]| {
        let shown = widths
            .iter()
            .filter(|&&width| width > 0)
            .map(|width| width + GAP.len());
        shown
            .sum::<usize>()
            .saturating_sub(room.saturating_add(GAP.len()))
    };
    for kind in [Column::Extra, Column::Name] {
        for index in (0..columns.len())
            .rev()
            .filter(|&index| columns[index] == kind)
        {
            widths[index] = match (excess(&widths), kind) {
                (0, _) => widths[index],
                (_, Column::Extra) => 0,
                (excess, _) => widths[index]
                    .saturating_sub(excess)
                    .max(NARROWEST)
                    .min(widths[index]),
            };
        }
    }
    widths
}

fn pad(cell: &str, column: Column, width: usize) -> String {
    let cell = if cell.width() > width {
        format!("{}…", prefix(cell, width - 1))
    } else {
        cell.into()
    };
    let spaces = " ".repeat(width.saturating_sub(cell.width()));
    if column == Column::Figure {
        spaces + &cell
    } else {
        cell + &spaces
    }
}

/// The longest start of `text` that is at most `width` wide.
fn prefix(text: &str, width: usize) -> &str {
    let ends = text.char_indices().map(|(at, c)| at + c.len_utf8());
    &text[..ends
        .take_while(|&end| text[..end].width() <= width)
        .last()
        .unwrap_or(0)]
}

/// Breaks at spaces, keeping the first line's indent on the rest.
pub(super) fn wrap(text: &str, width: usize) -> String {
    let indent = &text[..text.len() - text.trim_start().len()];
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() < width => *line += &format!(" {word}"),
            _ => lines.push(format!("{indent}{word}")),
        }
    }
    lines.join("\n") + "\n"
}
