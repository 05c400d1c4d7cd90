//! Finds a book in a grid: one trade a row, under the names of the trades' fields.

use adjoint_engine::job::limits;

use super::notation::Notation;
use super::{At, Cell, Search, name, number};
use crate::document::{Member, Node, Value};
use crate::fields::{Kind, trade_fields};
use crate::problem::Problem;
use crate::suggest;

#[derive(Clone, Copy)]
struct Column {
    index: usize,
    name: &'static str,
    kind: Kind,
}

impl Search<'_> {
    /// Each trade as if it had been written in the job, or the problems of its row.
    pub fn book(&mut self) -> Result<Vec<Result<Node, Vec<Problem>>>, Vec<Problem>> {
        let header = self.book_header().map_err(|problem| vec![problem])?;
        let columns = self.book_columns(header)?;
        let rows = self.rows();
        let type_column = columns
            .iter()
            .find(|column| column.name == "type")
            .map_or(0, |column| column.index);
        let is_trade = |row: usize| rows[row].cells.get(type_column).is_some_and(is_trade_type);
        let trades = header + 1..self.end_before_total(|row| row == header || is_trade(row));
        if trades.len() > limits::TRADES {
            let message = format!(
                "{} trades are past the limit of {}",
                trades.len(),
                limits::TRADES
            );
            return Err(vec![self.problem((header, 0), message)]);
        } else if trades.is_empty() {
            return Err(vec![
                self.problem((header, 0), "there are no trades under these headings"),
            ]);
        }
        self.warn_of_empty_notional(&columns, trades.clone());
        let single = columns
            .iter()
            .filter(|column| matches!(column.kind, Kind::Number | Kind::Time));
        let cells = single.flat_map(|column| trades.clone().map(move |row| (row, column.index)));
        let notation = self.notation(cells);
        Ok(trades
            .clone()
            .map(|row| self.trade(row, header, &columns, &notation))
            .collect())
    }

    fn book_header(&self) -> Result<usize, Problem> {
        let is_header = |row: &super::Row| {
            let names: Vec<String> = row.cells.iter().map(Cell::name).collect();
            names.iter().any(|name| name == "type")
                && trade_fields().any(|field| names.iter().any(|name| name == field.name))
        };
        self.rows().iter().position(is_header).ok_or_else(|| {
            let remedy = "head the columns with the trades' fields, such as `type`, `side`, `strike` and `expiry`";
            self.problem((0, 0), "no row has the heading `type` beside other fields").remedy(remedy)
        })
    }

    fn book_columns(&mut self, header: usize) -> Result<Vec<Column>, Vec<Problem>> {
        let (mut columns, mut problems, mut unknown) =
            (Vec::<Column>::new(), Vec::new(), Vec::new());
        let known = trade_fields()
            .map(|field| (field.name, field.kind))
            .chain([("type", Kind::Word(&[]))]);
        for (index, cell) in self.rows()[header].cells.iter().enumerate() {
            let heading = cell.name();
            if heading.is_empty()
                || self
                    .options
                    .ignore
                    .iter()
                    .any(|ignored| name(ignored) == heading)
            {
                continue;
            }
            match known.clone().find(|(name, _)| *name == heading) {
                Some(_) if columns.iter().any(|column| column.name == heading) => {
                    problems.push(self.problem(
                        (header, index),
                        format!("two columns are headed `{heading}`"),
                    ));
                }
                Some((name, kind)) => columns.push(Column { index, name, kind }),
                None => unknown.push(index),
            }
        }
        let absent = known
            .map(|(name, _)| name)
            .filter(|name| columns.iter().all(|column| column.name != *name));
        let absent: Vec<&str> = absent.collect();
        for index in unknown.into_iter().take(1_000) {
            let cell = self.cell((header, index));
            let problem = |verdict| {
                self.problem(
                    (header, index),
                    format!("the column {} {verdict}", cell.describe()),
                )
            };
            // Leaving out a misspelt `notional` would misprice the book.
            match suggest::closest(&cell.name(), &absent) {
                Some(field) => problems.push(problem("is not a trade field").remedy(format!(
                    "did you mean `{field}`? If not, list it in `ignore`, beside `file`"
                ))),
                None => {
                    let warning = problem("is left out")
                        .remedy("list it in `ignore`, beside `file`, to silence this");
                    self.warnings.push(warning);
                }
            }
        }
        if problems.is_empty() {
            Ok(columns)
        } else {
            Err(problems)
        }
    }

    fn warn_of_empty_notional(&mut self, columns: &[Column], rows: std::ops::Range<usize>) {
        let Some(column) = columns.iter().find(|column| column.name == "notional") else {
            return;
        };
        if let Some(at) = rows
            .map(|row| (row, column.index))
            .find(|&at| *self.cell(at) == Cell::Empty)
        {
            self.warnings
                .push(self.problem(at, "an empty `notional` counts as 1"));
        }
    }

    fn trade(
        &self,
        row: usize,
        header: usize,
        columns: &[Column],
        notation: &Notation,
    ) -> Result<Node, Vec<Problem>> {
        self.check_width(row, header)
            .map_err(|problem| vec![problem])?;
        let (mut members, mut problems) = (Vec::new(), Vec::new());
        for column in columns
            .iter()
            .filter(|column| *self.cell((row, column.index)) != Cell::Empty)
        {
            match self.term((row, column.index), column.kind, notation) {
                Ok(node) => members.push(Member::new(column.name, node)),
                Err(mut problem) => {
                    problem.fault.field = column.name.into();
                    problems.push(problem);
                }
            }
        }
        if problems.is_empty() {
            Ok(Value::Map(members).at(self.place((row, 0))))
        } else {
            Err(problems)
        }
    }

    fn term(&self, at: At, kind: Kind, notation: &Notation) -> Result<Node, Problem> {
        let cell = self.cell(at);
        let single = cell
            .is_number()
            .then(|| self.number(cell, at, notation).ok()?.number())
            .flatten();
        match kind {
            Kind::Text => Ok(Value::Text(cell.to_text()).at(self.place(at))),
            Kind::Word(_) => Ok(Value::Text(word(cell)).at(self.place(at))),
            Kind::Time => self.time(cell, at, notation),
            Kind::Fixings if single.is_some_and(|count| count.fract() == 0.0) => {
                self.number(cell, at, notation)
            }
            Kind::Times | Kind::Fixings => self.items(at, notation, Self::time),
            Kind::Weights if single.is_some() && !cell.to_text().contains(',') => {
                self.number(cell, at, notation)
            }
            Kind::Numbers | Kind::Weights => self.items(at, notation, Self::number),
            _ => self.number(cell, at, notation),
        }
    }

    /// A list in one cell, such as `0.25; 0.5` or `[92, 97]`.
    fn items(
        &self,
        at: At,
        notation: &Notation,
        read: fn(&Self, &Cell, At, &Notation) -> Result<Node, Problem>,
    ) -> Result<Node, Problem> {
        let cell = self.cell(at);
        let Cell::Text(text) = cell else {
            return Ok(Value::List(vec![read(self, cell, at, notation)?]).at(self.place(at)));
        };
        let mut items = Vec::new();
        for piece in pieces(text.trim_start_matches('[').trim_end_matches(']')) {
            let is_one = !piece.contains(',') || Cell::from_text(piece).is_date();
            if is_one || notation.has_decimal_comma() {
                items.push(Cell::from_text(piece));
            } else if number::readings(piece).is_none() {
                items.extend(piece.split(',').map(Cell::from_text));
            } else {
                let remedy = "part a list with semicolons; for decimal commas, set `decimal = \",\"` beside `file`";
                let message = format!("{} could be one number or two", crate::text::quoted(piece));
                return Err(self.problem(at, message).remedy(remedy));
            }
        }
        let nodes = items.iter().map(|item| read(self, item, at, notation));
        Ok(Value::List(nodes.collect::<Result<_, _>>()?).at(self.place(at)))
    }
}

/// Splits at semicolons and bars, and at spaces that are not inside a date.
fn pieces(list: &str) -> impl Iterator<Item = &str> {
    let parts = list.split([';', '|', '\n']).flat_map(|part| {
        let is_whole = Cell::from_text(part).is_date() || number::readings(part).is_some();
        part.split(move |c| c == ' ' && !is_whole)
    });
    parts
        .map(|piece| piece.trim().trim_end_matches(','))
        .filter(|piece| !piece.is_empty())
}

/// `Down and Out` is `down-and-out`.
fn word(cell: &Cell) -> String {
    cell.name().replace('_', "-")
}

fn is_trade_type(cell: &Cell) -> bool {
    crate::fields::TRADES
        .iter()
        .any(|(name, _)| *name == word(cell))
}
