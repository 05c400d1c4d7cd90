//! Finds a matrix in a grid, inside any titles and labels.

use std::collections::HashMap;
use std::ops::Range;

use super::list::{gather, resembles_data};
use super::{At, Cell, Found, Search};
use crate::document::{Node, Value};
use crate::problem::Problem;

#[derive(Clone)]
struct Block {
    rows: Range<usize>,
    columns: Range<usize>,
}

impl Block {
    fn corner(&self) -> At {
        (self.rows.start, self.columns.start)
    }

    fn cells(&self) -> impl Iterator<Item = At> + Clone + use<> {
        let columns = self.columns.clone();
        self.rows
            .clone()
            .flat_map(move |row| columns.clone().map(move |column| (row, column)))
    }
}

impl Search<'_> {
    /// A square matrix, of which either half may be empty.
    pub fn symmetric_matrix(&self) -> Result<Found, Vec<Problem>> {
        let mut block = self.numeric_block()?;
        if let Some((labels, columns)) = self.columns_by_label(&block) {
            let top = block.rows.start;
            let square = Block {
                columns: 0..columns.len(),
                ..block.clone()
            };
            let source =
                |(row, at): At| self.filled((row, columns[at]), (top + at, columns[row - top]));
            return Ok(Found {
                labels,
                ..self.matrix(&square, source)?
            });
        }
        let (height, width) = (block.rows.len(), block.columns.len());
        // Labels that are numbers show by an empty or named corner, or by a row or column too many.
        let labelled = height == width && !self.cell(block.corner()).is_number();
        if (labelled || height == width + 1) && self.increases(block.cells().take(width)) {
            block.rows.start += 1;
        }
        let first_column = block.rows.clone().map(|row| (row, block.columns.start));
        if block.columns.len() == block.rows.len() + 1 && self.increases(first_column) {
            block.columns.start += 1;
        }
        if block.rows.len() != block.columns.len() {
            let message =
                format!("the matrix must be square, but has {height} rows and {width} columns");
            return Err(vec![self.problem(block.corner(), message)]);
        }
        let (top, left) = block.corner();
        self.matrix(&block, |(row, column)| {
            self.filled((row, column), (top + column - left, left + row - top))
        })
    }

    fn filled(&self, at: At, mirror: At) -> At {
        if *self.cell(at) == Cell::Empty {
            mirror
        } else {
            at
        }
    }

    /// The rows' labels and the column headed by each, if every row has one.
    fn columns_by_label(&self, block: &Block) -> Option<(Vec<String>, Vec<usize>)> {
        let header = &self.rows()[block.rows.start.checked_sub(1)?].cells;
        let headed: HashMap<String, usize> = header.iter().map(Cell::name).zip(0..).collect();
        let beside = [block.columns.start.checked_sub(1), Some(block.columns.end)];
        beside.into_iter().flatten().find_map(|column| {
            let labels = self.labels(block.rows.clone().map(|row| (row, column)));
            let columns: Vec<usize> = labels
                .iter()
                .map(|label| headed.get(label).copied())
                .collect::<Option<_>>()?;
            let mut sorted = columns.clone();
            sorted.sort_unstable();
            sorted
                .into_iter()
                .eq(block.columns.clone())
                .then_some((labels, columns))
        })
    }

    /// A row for each of `times` and a column for each of `levels`. Those may label the table too.
    pub fn surface(&self, times: &[f64], levels: &[f64]) -> Result<Found, Vec<Problem>> {
        let whole = self.numeric_block()?;
        let mut block = whole.clone();
        block.rows.start += usize::from(block.rows.len() == times.len() + 1);
        block.columns.start += usize::from(block.columns.len() == levels.len() + 1);
        if block.rows != whole.rows {
            let labels = block
                .columns
                .clone()
                .map(|column| (whole.rows.start, column));
            self.check_labels(labels, levels, "levels", &whole)?;
        }
        if block.columns != whole.columns {
            let labels = block.rows.clone().map(|row| (row, whole.columns.start));
            self.check_labels(labels, times, "times", &whole)?;
        }
        self.matrix(&block, |at| at)
    }

    /// The smallest block around the numbers under the last heading.
    fn numeric_block(&self) -> Result<Block, Vec<Problem>> {
        let rows = self.rows();
        let first_number = |row: usize| rows[row].cells.iter().position(Cell::is_number);
        let last = (0..rows.len()).rfind(|&row| first_number(row).is_some());
        let last = last.ok_or_else(|| vec![self.problem((0, 0), "the table holds no numbers")])?;
        let is_spoilt = |row: usize| {
            rows[row].cells.len() > 1 && rows[row].cells[1..].iter().all(resembles_data)
        };
        let heading = (0..last)
            .rfind(|&row| rows[row].is_remark() || first_number(row).is_none() && !is_spoilt(row));
        let range = heading.map_or(0, |row| row + 1)..last + 1;
        let left = range.clone().filter_map(first_number).min().unwrap_or(0);
        let ends = rows[range.clone()]
            .iter()
            .filter_map(|row| row.cells.iter().rposition(Cell::is_number));
        let block = Block {
            columns: left..ends.max().unwrap_or(left) + 1,
            rows: range,
        };
        if block.rows.len().saturating_mul(block.columns.len()) > crate::limits::VALUES {
            return Err(vec![
                self.problem(block.corner(), crate::text::too_many_values()),
            ]);
        }
        Ok(block)
    }

    fn increases(&self, cells: impl Iterator<Item = At> + Clone) -> bool {
        let notation = self.notation(cells.clone());
        let numbers =
            cells.filter_map(|at| self.number(self.cell(at), at, &notation).ok()?.number());
        numbers.is_sorted_by(|a, b| a < b)
    }

    fn check_labels(
        &self,
        cells: impl Iterator<Item = At>,
        wanted: &[f64],
        name: &str,
        block: &Block,
    ) -> Result<(), Vec<Problem>> {
        let notation = self.notation(block.cells());
        let scale = self.options.scale.unwrap_or(1.0);
        for (at, wanted) in cells.zip(wanted) {
            let label = self
                .number(self.cell(at), at, &notation)
                .ok()
                .and_then(|node| node.number());
            // A label is often rounded: 0.08 for a month.
            if label
                .is_some_and(|label| (label / scale - wanted).abs() > 0.005 * wanted.abs().max(1.0))
            {
                let message = format!(
                    "the label {} is not the entry of `{name}`, {wanted}",
                    self.cell(at).describe()
                );
                let remedy = "give a row for each of `times`, and a column for each of `levels`";
                return Err(vec![self.problem(at, message).remedy(remedy)]);
            }
        }
        Ok(())
    }

    /// Reads each entry of `block` from the cell that `source` gives for it.
    fn matrix(&self, block: &Block, source: impl Fn(At) -> At) -> Result<Found, Vec<Problem>> {
        let cells = block.cells().map(&source);
        let notation = self.notation(cells.clone());
        let mut entries =
            gather(cells.map(|at| self.number(self.cell(at), at, &notation)))?.into_iter();
        let (top, left) = block.corner();
        let row = |row| -> Node {
            Value::List(entries.by_ref().take(block.columns.len()).collect())
                .at(self.place((row, left)))
        };
        let node = Value::List(block.rows.clone().map(row).collect()).at(self.place((top, left)));
        let labels = match (left.checked_sub(1), top.checked_sub(1)) {
            (Some(column), _) => self.labels(block.rows.clone().map(|row| (row, column))),
            (None, Some(row)) => self.labels(block.columns.clone().map(|column| (row, column))),
            (None, None) => Vec::new(),
        };
        Ok(Found { node, labels })
    }
}
