//! Follows a job's references to tables. Each file is read once, however often it is named.

use std::collections::HashMap;
use std::rc::Rc;

use encoding_rs::Encoding;

use super::Reader;
use crate::document::{Node, Value};
use crate::fields::TABLE;
use crate::limits;
use crate::problem::Problem;
use crate::table::{DateOrder, Decimal, Format, Grid, Options, Search};
use crate::text::{quoted, read_file};

/// A grid, and its position among the names of the tables.
type Opened = (u32, Rc<Grid>);

#[derive(Default)]
pub(super) struct Tables {
    pub names: Vec<String>,
    /// `None` once the file's fault is reported.
    opened: HashMap<(String, Format), Option<Opened>>,
    /// Cells searched so far, which bounds both the time and the memory that a job can ask for.
    searched: usize,
    /// The first field whose rows had labels, and those labels.
    labelled: Option<(String, Vec<String>)>,
}

impl Reader<'_> {
    /// The rows of a book whose first trade is at `position`; `None` for a row with problems.
    pub(super) fn book(&mut self, reference: &Node, position: usize) -> Vec<Option<Node>> {
        let rows = self
            .search(reference, "trades", |table| table.book())
            .unwrap_or_default();
        let row = |(offset, row): (usize, Result<Node, Vec<Problem>>)| {
            let report = |problems: Vec<Problem>| {
                for mut problem in problems {
                    let field = format!("trades[{}].{}", position + offset, problem.fault.field);
                    problem.fault.field = field.trim_end_matches(".trades").into();
                    self.problems.push(problem);
                }
            };
            row.map_err(report).ok()
        };
        rows.into_iter().enumerate().map(row).collect()
    }

    pub(super) fn search<T>(
        &mut self,
        reference: &Node,
        path: &str,
        find: impl FnOnce(&mut Search<'_>) -> Result<T, Vec<Problem>>,
    ) -> Option<T> {
        let reference = Value::Map(self.record(reference, path, TABLE)?).at(reference.place);
        self.check_options(&reference, path)?;
        let options = options(&reference);
        let (table, grid) = self.open(&reference, path, options.decimal)?;
        self.charge(grid.cells(), &reference, path)?;
        let warnings = &mut self.warnings;
        let found = find(&mut Search {
            grid: &grid,
            table,
            options: &options,
            field: path,
            warnings,
        });
        found
            .map_err(|problems| self.problems.extend(problems))
            .ok()
    }

    /// An option that would do nothing is a mistake worth hearing of.
    fn check_options(&mut self, reference: &Node, path: &str) -> Option<()> {
        let unusable: &[&str] = match path {
            "trades" => &["column", "scale"],
            "model.correlation" => &["column", "ignore"],
            _ => &["ignore"],
        };
        let Some(member) = reference
            .members()
            .iter()
            .find(|member| unusable.contains(&member.key.as_str()))
        else {
            return Some(());
        };
        self.problems.push(Problem::new(
            member.node.place,
            path,
            format!("`{}` does not apply here", member.key),
        ));
        None
    }

    fn open(&mut self, reference: &Node, path: &str, decimal: Option<Decimal>) -> Option<Opened> {
        let file = reference.get("file")?;
        let encoding = match reference.get("encoding") {
            Some(label) => Some(self.encoding(label, path)?),
            None => None,
        };
        let format = Format {
            sheet: text(reference, "sheet").map(Into::into),
            encoding,
            decimal,
        };
        let key = (file.text()?.to_owned(), format);
        if !self.tables.opened.contains_key(&key) && self.tables.searched <= limits::VALUES {
            let opened = self.parse(file, &key.1, path);
            self.tables.opened.insert(key.clone(), opened);
        }
        self.tables.opened.get(&key)?.clone()
    }

    fn parse(&mut self, file: &Node, format: &Format, path: &str) -> Option<Opened> {
        let location = self.folder.join(file.text()?);
        let name = location.display().to_string();
        let grid = read_file(&location).and_then(|bytes| Grid::parse(&bytes, format));
        let unreadable = |reason| {
            self.problems
                .push(Problem::new(file.place, path, format!("{name} {reason}")))
        };
        let grid = grid.map_err(unreadable).ok()?;
        if let Some(guess) = grid.guessed_encoding {
            let warning = Problem::new(
                file.place,
                path,
                format!("{name} is not Unicode, and was read as {guess}"),
            );
            self.warnings.push(warning.remedy(
                "if its text looks wrong, set `encoding` beside `file`, or save it as UTF-8",
            ));
        }
        self.tables.names.push(match &format.sheet {
            Some(sheet) => format!("{name}[{sheet}]"),
            None => name,
        });
        Some((self.tables.names.len() as u32 - 1, Rc::new(grid)))
    }

    fn encoding(&mut self, label: &Node, path: &str) -> Option<&'static Encoding> {
        let encoding = Encoding::for_label(label.text()?.as_bytes());
        if encoding.is_none() {
            let problem = Problem::new(
                label.place,
                path,
                format!("{} is not a known encoding", label.describe()),
            );
            self.problems
                .push(problem.remedy("try a name such as windows-1252, shift_jis or gbk"));
        }
        encoding
    }

    fn charge(&mut self, cells: usize, reference: &Node, path: &str) -> Option<()> {
        let was_within = self.tables.searched <= limits::VALUES;
        self.tables.searched += cells;
        let is_within = self.tables.searched <= limits::VALUES;
        if was_within && !is_within {
            let message = format!(
                "the job's tables are together past the limit of {} values",
                limits::VALUES
            );
            self.problems
                .push(Problem::new(reference.place, path, message));
        }
        is_within.then_some(())
    }

    /// Entries are matched by position, so the same labels in another order would mix up assets.
    pub(super) fn check_label_order(&mut self, labels: Vec<String>, reference: &Node, path: &str) {
        let Some((first_path, first)) = &self.tables.labelled else {
            self.tables.labelled = (labels.len() > 1).then(|| (path.to_owned(), labels));
            return;
        };
        let sorted = |labels: &[String]| {
            let mut labels = labels.to_vec();
            labels.sort_unstable();
            labels
        };
        let differing = labels
            .iter()
            .zip(first)
            .find(|(ours, theirs)| ours != theirs);
        if let Some((ours, theirs)) = differing.filter(|_| sorted(&labels) == sorted(first)) {
            let message = format!(
                "has {} where `{first_path}` has {}",
                quoted(ours),
                quoted(theirs)
            );
            let problem = Problem::new(reference.place, path, message);
            self.problems
                .push(problem.remedy("put the rows of both tables in the same order"));
        }
    }
}

fn text<'a>(reference: &'a Node, key: &str) -> Option<&'a str> {
    reference.get(key)?.text()
}

fn options(reference: &Node) -> Options {
    let ignored = reference.get("ignore").map_or(&[][..], Node::items);
    Options {
        column: text(reference, "column").map(Into::into),
        scale: reference.get("scale").and_then(Node::number),
        decimal: text(reference, "decimal").map(|mark| {
            if mark == "," {
                Decimal::Comma
            } else {
                Decimal::Point
            }
        }),
        dates: text(reference, "dates").map(|order| {
            if order == "day-first" {
                DateOrder::DayFirst
            } else {
                DateOrder::MonthFirst
            }
        }),
        ignore: ignored
            .iter()
            .filter_map(Node::text)
            .map(Into::into)
            .collect(),
    }
}
