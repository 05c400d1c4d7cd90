//! Finds a list in a grid: a column, or else a row.

use super::{At, Cell, Found, Search, name, number};
use crate::document::{Node, Value};
use crate::problem::Problem;
use crate::suggest;
use crate::text::quoted;

/// What a list holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sought {
    Numbers,
    Times,
}

impl Sought {
    fn accepts(self, cell: &Cell) -> bool {
        cell.is_number() || self == Self::Times && cell.is_date()
    }
}

/// The cells of a list, and the cell that names it.
struct Line {
    heading: Option<At>,
    cells: Vec<At>,
    is_column: bool,
}

impl Search<'_> {
    pub fn list(&mut self, sought: Sought) -> Result<Found, Vec<Problem>> {
        let line = self.find_line(sought).map_err(|problem| vec![problem])?;
        self.check_units(&line).map_err(|problem| vec![problem])?;
        // The neighbouring columns are evidence of the notation too.
        let rows = line.cells[0].0..=line.cells[line.cells.len() - 1].0;
        let block =
            rows.flat_map(|row| (0..self.rows()[row].cells.len()).map(move |column| (row, column)));
        let notation = self.notation(block);
        let items = gather(line.cells.iter().map(|&at| match sought {
            Sought::Numbers => self.number(self.cell(at), at, &notation),
            Sought::Times => self.time(self.cell(at), at, &notation),
        }))?;
        let node = Value::List(items).at(self.place(line.heading.unwrap_or(line.cells[0])));
        Ok(Found {
            node,
            labels: self.labels_of(&line),
        })
    }

    fn find_line(&mut self, sought: Sought) -> Result<Line, Problem> {
        if let Some(column) = &self.options.column {
            let heading = self.heading(&[&name(column)], sought)?;
            return self.line_from(
                heading.ok_or_else(|| self.no_such_column(column, sought))?,
                sought,
            );
        }
        let field = self.field.rsplit('.').next().unwrap_or_default();
        let spellings = [field, field.trim_end_matches('s'), &format!("{field}s")];
        match self.heading(&spellings, sought)? {
            Some(at) if !self.is_title(at, sought) => self.line_from(at, sought),
            _ => self.only_line(sought),
        }
    }

    /// Whether the cell stands alone above a wider table, or above another heading.
    fn is_title(&self, (row, column): At, sought: Sought) -> bool {
        let below = self.cell((row + 1, column));
        let is_heading =
            !sought.accepts(below) && !resembles_data(below) && !below.to_text().contains('%');
        let is_wider = self
            .rows()
            .get(row + 1)
            .is_some_and(|next| next.cells.len() > column + 1);
        self.rows()[row].cells.len() == 1 && (is_heading || is_wider)
    }

    /// The cell with one of `names`, preferring one that has a value next to it.
    fn heading(&self, names: &[&str], sought: Sought) -> Result<Option<At>, Problem> {
        let cells = self.rows().iter().enumerate().flat_map(|(row, cells)| {
            cells
                .cells
                .iter()
                .enumerate()
                .map(move |(column, cell)| ((row, column), cell))
        });
        // A heading such as `2027` is sought only before the data, to save reading every number.
        let named = cells.filter(|((row, _), cell)| {
            let text = cell.to_text();
            (*row < 50 || !text.starts_with(|c: char| c.is_ascii_digit()))
                && names.contains(&name(&text).as_str())
        });
        let matches: Vec<At> = named.map(|(at, _)| at).collect();
        let below = |&&(row, column): &&At| sought.accepts(self.cell((row + 1, column)));
        let beside = |&&(row, column): &&At| sought.accepts(self.cell((row, column + 1)));
        let mut leading: Vec<&At> = matches.iter().filter(below).collect();
        if leading.is_empty() {
            leading = matches.iter().filter(beside).collect();
        }
        match leading[..] {
            [] => Ok(matches.last().copied()),
            [only] => Ok(Some(*only)),
            [_, again, ..] => Err(self.problem(
                *again,
                format!("{} heads more than one list", self.cell(*again).describe()),
            )),
        }
    }

    fn line_from(&mut self, (row, column): At, sought: Sought) -> Result<Line, Problem> {
        if !sought.accepts(self.cell((row + 1, column)))
            && sought.accepts(self.cell((row, column + 1)))
        {
            let cells = (column + 1..self.rows()[row].cells.len()).map(|column| (row, column));
            return Ok(Line {
                heading: Some((row, column)),
                cells: cells.collect(),
                is_column: false,
            });
        }
        (row + 1..self.rows().len()).try_for_each(|data| self.check_width(data, row))?;
        self.column(Some((row, column)), (row + 1, column))
    }

    /// The list in a table that has only one.
    fn only_line(&mut self, sought: Sought) -> Result<Line, Problem> {
        let rows = self.rows();
        let has_values = |row: usize| {
            !rows[row].is_remark() && rows[row].cells.iter().any(|cell| sought.accepts(cell))
        };
        let first = (0..rows.len()).find(|&row| has_values(row));
        let first = first.ok_or_else(|| self.problem((0, 0), "the table holds no numbers"))?;
        let header = first.checked_sub(1);
        let mut columns: Vec<usize> = (rows[first..].iter())
            .flat_map(|row| {
                (0..row.cells.len()).filter(|&column| sought.accepts(&row.cells[column]))
            })
            .collect();
        columns.sort_unstable();
        columns.dedup();
        if columns.len() > 1
            && columns[0] == 0
            && header.is_some_and(|row| *self.cell((row, 0)) == Cell::Empty)
        {
            // Numbers under an empty corner are the rows' labels.
            columns.remove(0);
        }
        match columns[..] {
            [column] => {
                let heading = header.map(|row| (row, column));
                heading.map_or(Ok(()), |at| self.check_is_heading(at))?;
                self.column(heading, (first, column))
            }
            _ if first + 1 == rows.len() => {
                let label = (first, columns[0].saturating_sub(1));
                let start = if resembles_data(self.cell(label)) {
                    label.1
                } else {
                    columns[0]
                };
                let cells = (start..rows[first].cells.len()).map(|column| (first, column));
                Ok(Line {
                    heading: None,
                    cells: cells.collect(),
                    is_column: false,
                })
            }
            _ => Err(self.several_columns(first, &columns)),
        }
    }

    /// A first row whose value is spoilt or missing must not be dropped as a heading or a title.
    fn check_is_heading(&self, (row, column): At) -> Result<(), Problem> {
        let (rows, cell) = (self.rows(), self.cell((row, column)));
        let touches_next =
            |row: usize| rows[row].line + 1 == rows[row + 1].line && !rows[row].is_remark();
        let has_heading =
            row > 0 && touches_next(row - 1) && *self.cell((row - 1, column)) != Cell::Empty;
        let is_doubtful = match cell {
            Cell::Empty => has_heading || touches_next(row),
            _ => resembles_data(cell) || has_heading && rows[row].cells.len() > 1,
        };
        if !is_doubtful || rows[row].is_remark() {
            return Ok(());
        }
        let remedy =
            "if this row is not data, name the column with `column`, or start the row with `# `";
        Err(self
            .problem(
                (row, column),
                format!("expected a number, but found {}", cell.describe()),
            )
            .remedy(remedy))
    }

    fn column(&mut self, heading: Option<At>, (first, column): At) -> Result<Line, Problem> {
        let end = self.end_before_total(|row| row <= first);
        let filled = (first..end).rfind(|&row| *self.cell((row, column)) != Cell::Empty);
        let last = filled.ok_or_else(|| {
            self.problem(
                heading.unwrap_or((first, column)),
                "this column has no values",
            )
        })?;
        if last + 1 < end {
            let message = format!(
                "the list ends here, after {} values, though the table goes on",
                last + 1 - first
            );
            self.warnings
                .push(self.problem((last + 1, column), message));
        }
        // In a table of one column, an empty row looks the same as a missing value.
        let rows = self.rows();
        let follows_gap =
            |&row: &usize| rows[row].line > rows[row - 1].line + 1 && rows[row].cells.len() == 1;
        if let Some(row) = (first + 1..=last).find(follows_gap) {
            self.warnings
                .push(self.problem((row, column), "the empty row above this one is skipped"));
        }
        Ok(Line {
            heading,
            cells: (first..=last).map(|row| (row, column)).collect(),
            is_column: true,
        })
    }

    /// Under `vol (%)`, 0.5 may be a half or half a percent.
    fn check_units(&self, line: &Line) -> Result<(), Problem> {
        let Some(at) = line.heading.filter(|_| self.options.scale.is_none()) else {
            return Ok(());
        };
        let heading = self.cell(at).name();
        let mut words = heading.split(|c: char| !c.is_alphanumeric());
        let has_unit = heading.contains('%')
            || words.any(|word| ["bp", "bps", "pct", "percent"].contains(&word));
        let first = self.cell(line.cells[0]);
        if has_unit && first.is_number() && !first.to_text().ends_with(['%', 'p']) {
            let message = format!(
                "the heading {} has a unit that {} does not show",
                self.cell(at).describe(),
                first.describe()
            );
            let remedy =
                "beside `file`, set `scale` to 0.01 for percentages, 0.0001 for basis points, or 1";
            return Err(self.problem(at, message).remedy(remedy));
        }
        Ok(())
    }

    fn labels_of(&self, line: &Line) -> Vec<String> {
        let cells = line.cells.iter();
        if line.is_column {
            return self.labels(cells.map(|&(row, _)| (row, 0)));
        }
        self.labels(cells.map(|&(_, column)| (0, column)))
    }

    fn headings_above(&self, row: usize) -> Vec<String> {
        let cells = row
            .checked_sub(1)
            .map_or(&[][..], |header| &self.rows()[header].cells);
        cells
            .iter()
            .filter(|cell| **cell != Cell::Empty)
            .take(20)
            .map(Cell::to_text)
            .collect()
    }

    fn no_such_column(&self, column: &str, sought: Sought) -> Problem {
        let has_values = |row: &super::Row| {
            !row.is_remark() && row.cells.iter().any(|cell| sought.accepts(cell))
        };
        let first = self.rows().iter().position(has_values).unwrap_or(1);
        let headings = self.headings_above(first);
        let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
        let remedy = if headings.is_empty() {
            "the table has no headings".into()
        } else {
            suggest::remedy(column, &headings)
        };
        self.problem(
            (first.saturating_sub(1), 0),
            format!("there is no column {}", quoted(column)),
        )
        .remedy(remedy)
    }

    fn several_columns(&self, first: usize, columns: &[usize]) -> Problem {
        let problem = self.problem(
            (first, columns[0]),
            format!(
                "{} columns hold values, but one list is needed",
                columns.len()
            ),
        );
        match self.headings_above(first).join("`, `") {
            none if none.is_empty() => problem.remedy(
                "add headings and name one with `column`; or, for decimal commas, set `decimal = \",\"`",
            ),
            headings => problem.remedy(format!("beside `file`, set `column` to one of `{headings}`")),
        }
    }
}

/// A spoilt or missing value, which must not pass for a heading and so be dropped.
pub(super) fn resembles_data(cell: &Cell) -> bool {
    const MISSING: &[&str] = &[
        "n/a", "na", "nan", "null", "none", "inf", "infinity", "", "?", "tbd", "missing", "error",
    ];
    let Cell::Text(text) = cell else { return false };
    let is_decimal = |word: &str| word.contains(['.', ',']) && number::readings(word).is_some();
    MISSING.contains(&name(text).as_str())
        || text.starts_with('#') && !text.starts_with("# ")
        || text
            .split(|c: char| !(c.is_ascii_digit() || c == '.' || c == ','))
            .any(is_decimal)
            && text.len() < 20
        || number::readings(text.trim_matches(|c: char| !c.is_alphanumeric())).is_some()
}

/// All the values, or the first few problems.
pub(super) fn gather(
    results: impl Iterator<Item = Result<Node, Problem>>,
) -> Result<Vec<Node>, Vec<Problem>> {
    const MOST: usize = 5;
    let (mut nodes, mut problems) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(node) => nodes.push(node),
            Err(problem) => problems.push(problem),
        }
        if problems.len() == MOST {
            break;
        }
    }
    if problems.is_empty() {
        Ok(nodes)
    } else {
        Err(problems)
    }
}
