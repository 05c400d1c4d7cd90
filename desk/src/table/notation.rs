//! A table's decimal mark and order of dates, learnt from the cells that can be read only one way.

use super::{At, Cell, Decimal, Readings, Search, date, number};
use crate::document::{Node, Value};
use crate::problem::Problem;

/// For each choice, the position in [`Readings`] that holds, if that is known.
pub(super) struct Notation {
    decimal: Option<usize>,
    dates: Option<usize>,
}

impl Notation {
    pub fn has_decimal_comma(&self) -> bool {
        self.decimal == Some(Decimal::Comma as usize)
    }
}

impl Search<'_> {
    pub(super) fn notation(&self, cells: impl Iterator<Item = At> + Clone) -> Notation {
        let texts = cells.filter_map(|at| match self.cell(at) {
            Cell::Text(text) => Some(text.as_str()),
            _ => None,
        });
        let decimal = self.options.decimal.map(|mark| mark as usize);
        let dates = self.options.dates.map(|order| order as usize);
        Notation {
            decimal: decimal.or_else(|| evident(texts.clone().filter_map(number::readings))),
            dates: dates.or_else(|| evident(texts.filter_map(date::readings))),
        }
    }

    /// Reads `cell`, which is at `at` or is one item of the list there.
    pub(super) fn number(&self, cell: &Cell, at: At, notation: &Notation) -> Result<Node, Problem> {
        let not_a_number = || {
            self.problem(
                at,
                format!("expected a number, but found {}", cell.describe()),
            )
        };
        let number = match cell {
            Cell::Number(number) => *number,
            Cell::Text(text) => {
                let both = number::readings(text).ok_or_else(not_a_number)?;
                let customary = self.grid.favours_point && !text.contains(',');
                let mark = notation
                    .decimal
                    .or(customary.then_some(Decimal::Point as usize));
                choose(both, mark, self.options.decimal.is_some()).ok_or_else(|| {
                    self.unsettled(cell, at, both, "`decimal = \".\"` or `decimal = \",\"`")
                })?
            }
            Cell::Empty | Cell::Date(_) => return Err(not_a_number()),
        };
        Ok(Value::Number(number * self.options.scale.unwrap_or(1.0)).at(self.place(at)))
    }

    /// Reads years or a date.
    pub(super) fn time(&self, cell: &Cell, at: At, notation: &Notation) -> Result<Node, Problem> {
        let date = match cell {
            _ if cell.is_number() => return self.number(cell, at, notation),
            Cell::Date(date) => *date,
            _ => {
                let both = date::readings(&cell.to_text()).ok_or_else(|| {
                    let message =
                        format!("expected years or a date, but found {}", cell.describe());
                    self.problem(at, message)
                        .remedy("write it like 1.5 or 2027-06-30")
                })?;
                choose(both, notation.dates, true).ok_or_else(|| {
                    self.unsettled(
                        cell,
                        at,
                        both,
                        "`dates = \"day-first\"` or `dates = \"month-first\"`",
                    )
                })?
            }
        };
        Ok(Value::Text(date.to_string()).at(self.place(at)))
    }

    fn unsettled<T: std::fmt::Display>(
        &self,
        cell: &Cell,
        at: At,
        both: Readings<T>,
        options: &str,
    ) -> Problem {
        let message = match both {
            [Some(one), Some(other)] => format!("{} could be {one} or {other}", cell.describe()),
            _ => format!("{} is not written as the job says", cell.describe()),
        };
        self.problem(at, message)
            .remedy(format!("beside `file`, set {options}"))
    }
}

/// The reading that some cells need, if none needs the other.
fn evident<T>(cells: impl Iterator<Item = Readings<T>>) -> Option<usize> {
    let mut needs = cells.filter_map(|both| Some(1 - both.iter().position(Option::is_none)?));
    let first = needs.next()?;
    needs.all(|need| need == first).then_some(first)
}

/// A `binding` preference refuses a cell that can only be read the other way.
fn choose<T: PartialEq + Copy>(
    both: Readings<T>,
    preferred: Option<usize>,
    binding: bool,
) -> Option<T> {
    match (both, preferred) {
        ([Some(one), Some(other)], None) => (one == other).then_some(one),
        ([Some(_), Some(_)], Some(way)) => both[way],
        (_, Some(way)) if binding => both[way],
        ([one, other], _) => one.or(other),
    }
}
