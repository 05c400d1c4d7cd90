//! Tables as people save them: CSV, TSV and xlsx.
//!
//! A file first becomes a grid of cells. A list, a matrix or a book is then found in the grid. What
//! could be read in two ways is refused, with the option that settles it.

mod book;
mod date;
mod delimited;
mod list;
mod matrix;
mod notation;
mod number;
mod workbook;

use jiff::civil::Date;

pub(crate) use date::{DateOrder, iso_date};
pub(crate) use list::Sought;
pub(crate) use number::{Decimal, plain_number};

use crate::document::Node;
use crate::problem::{Place, Problem};
use crate::text::{decode, quoted};

/// What decides the grid that a file becomes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Format {
    pub sheet: Option<String>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub decimal: Option<Decimal>,
}

/// What the job says about finding values in the grid.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub column: Option<String>,
    pub scale: Option<f64>,
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
    pub ignore: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
enum Cell {
    Empty,
    /// Trimmed. In a delimited file, numbers and dates are text too.
    Text(String),
    Number(f64),
    Date(Date),
}

#[derive(Debug)]
struct Row {
    line: u32,
    /// Never ends in an empty cell.
    cells: Vec<Cell>,
}

/// The rows that are not empty.
#[derive(Debug)]
pub(crate) struct Grid {
    rows: Vec<Row>,
    /// Whether `1.234` is a little over one, if no other number says.
    favours_point: bool,
    pub guessed_encoding: Option<&'static str>,
}

impl Grid {
    pub fn parse(bytes: &[u8], format: &Format) -> Result<Self, String> {
        let grid = if bytes.starts_with(b"PK\x03\x04") {
            workbook::parse(bytes, format.sheet.as_deref())?
        } else if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err("is an old or encrypted workbook: save it as plain xlsx or CSV".into());
        } else if format.sheet.is_some() {
            return Err("is not a workbook, so it has no `sheet`".into());
        } else {
            let decoded = decode(bytes, format.encoding)?;
            let grid = delimited::parse(&decoded.text, format.decimal)?;
            Self {
                guessed_encoding: decoded.guessed,
                ..grid
            }
        };
        if grid.rows.is_empty() {
            Err("is empty".into())
        } else {
            Ok(grid)
        }
    }

    pub fn cells(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).sum()
    }
}

/// One search of a grid, for one field of the job.
pub(crate) struct Search<'a> {
    pub grid: &'a Grid,
    /// The table's number among the job's sources.
    pub table: u32,
    pub options: &'a Options,
    pub field: &'a str,
    pub warnings: &'a mut Vec<Problem>,
}

/// Values found in a table, and the labels of their rows if those are text.
pub(crate) struct Found {
    pub node: Node,
    pub labels: Vec<String>,
}

/// A cell's row among those that are not empty, and its column.
type At = (usize, usize);

impl<'a> Search<'a> {
    fn rows(&self) -> &'a [Row] {
        &self.grid.rows
    }

    fn cell(&self, (row, column): At) -> &'a Cell {
        let cell = self.rows().get(row).and_then(|row| row.cells.get(column));
        cell.unwrap_or(&Cell::Empty)
    }

    fn place(&self, (row, column): At) -> Place {
        let line = self.rows()[row.min(self.rows().len() - 1)].line;
        Place::Cell {
            table: self.table,
            line,
            column: column as u32,
        }
    }

    fn problem(&self, at: At, message: impl Into<String>) -> Problem {
        Problem::new(self.place(at), self.field, message)
    }

    /// The cells' text, or nothing unless all are text that is no number.
    fn labels(&self, cells: impl Iterator<Item = At>) -> Vec<String> {
        let label = |at| match self.cell(at) {
            cell @ Cell::Text(_) if !cell.is_number() => Some(cell.name()),
            _ => None,
        };
        cells.map(label).collect::<Option<_>>().unwrap_or_default()
    }

    /// A row with more cells than the header has probably had a number split at its comma.
    fn check_width(&self, row: usize, header: usize) -> Result<(), Problem> {
        let (cells, headings) = (
            self.rows()[row].cells.len(),
            self.rows()[header].cells.len(),
        );
        if cells <= headings {
            return Ok(());
        }
        let message = format!("this row has {cells} cells under {headings} headings");
        let remedy = "give every column a heading, and quote any cell that holds the separator";
        Err(self.problem((row, cells - 1), message).remedy(remedy))
    }

    /// The end of the data: before the last row, if that is labelled as a total.
    fn end_before_total(&mut self, is_data: impl Fn(usize) -> bool) -> usize {
        let last = self.rows().len() - 1;
        let is_total = |cell: &Cell| {
            let name = cell.name();
            let words = [
                "total",
                "totals",
                "sum",
                "subtotal",
                "grand_total",
                "average",
                "mean",
            ];
            words.contains(&name.trim_end_matches(':'))
        };
        match self.rows()[last].cells.iter().position(is_total) {
            Some(column) if !is_data(last) => {
                let message = format!(
                    "the row labelled {} is left out",
                    self.cell((last, column)).describe()
                );
                self.warnings.push(self.problem((last, column), message));
                last
            }
            _ => last + 1,
        }
    }
}

impl Row {
    /// `None` if every cell is empty.
    fn new(line: u32, mut cells: Vec<Cell>) -> Option<Self> {
        let last = cells.iter().rposition(|cell| *cell != Cell::Empty)?;
        cells.truncate(last + 1);
        Some(Self { line, cells })
    }

    /// A remark such as `# from the close` or `Rows:, 40`, whose numbers are not data.
    fn is_remark(&self) -> bool {
        let first = self.cells.iter().find(|cell| **cell != Cell::Empty);
        matches!(first, Some(Cell::Text(text)) if text.starts_with("# ") || text.ends_with(':'))
    }
}

impl Cell {
    fn from_text(text: &str) -> Self {
        match text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\0' | '\u{FEFF}' | '\u{200B}')
        }) {
            "" => Self::Empty,
            trimmed => Self::Text(trimmed.into()),
        }
    }

    fn is_number(&self) -> bool {
        match self {
            Self::Number(_) => true,
            Self::Text(text) => number::readings(text).is_some(),
            Self::Empty | Self::Date(_) => false,
        }
    }

    fn is_date(&self) -> bool {
        match self {
            Self::Date(_) => true,
            Self::Text(text) => date::readings(text).is_some(),
            Self::Empty | Self::Number(_) => false,
        }
    }

    fn to_text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Date(date) => date.to_string(),
        }
    }

    fn name(&self) -> String {
        name(&self.to_text())
    }

    fn describe(&self) -> String {
        match self {
            Self::Empty => "an empty cell".into(),
            _ => quoted(&self.to_text()),
        }
    }
}

/// A heading without its case and spacing: `Swap End` is `swap_end`.
fn name(heading: &str) -> String {
    let plain = number::ascii_forms(heading).to_lowercase();
    let words = plain.split(|c: char| c.is_whitespace() || c == '_' || c == '-');
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// What may be read in two ways, and how it reads in each. At least one is `Some`.
type Readings<T> = [Option<T>; 2];
