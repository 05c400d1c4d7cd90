//! Reads one field's value according to its kind.

use super::Reader;
use crate::document::{Member, Node, Value};
use crate::fields::{Field, Kind};
use crate::problem::Problem;
use crate::suggest;
use crate::table::{Sought, iso_date, plain_number};

/// Actual/365 Fixed.
const DAYS_IN_A_YEAR: f64 = 365.0;
/// The spreadsheet serial numbers of the years 1954 to 2119.
const DATE_SERIALS: std::ops::Range<f64> = 20_000.0..80_000.0;
/// A list that is wrong throughout is reported by its first few entries.
const FAULTS_PER_LIST: usize = 5;

impl Reader<'_> {
    /// `earlier` holds the fields of the same record that are already read.
    pub(super) fn value(
        &mut self,
        node: &Node,
        path: &str,
        kind: Kind,
        earlier: &[Member],
    ) -> Option<Node> {
        let value = match (kind, &node.value) {
            (Kind::Time, _) => Value::Number(self.time(node, path)?),
            (Kind::Word(words), _) => Value::Text(words[self.word(node, path, words)?].into()),
            (Kind::Flag, Value::Flag(_)) | (Kind::Text, Value::Text(_)) => node.value.clone(),
            (Kind::Text, Value::Whole(whole)) => Value::Text(whole.to_string()),
            (Kind::Count | Kind::Fixings, Value::Whole(_)) => node.value.clone(),
            (Kind::Count | Kind::Fixings, Value::Number(number)) if is_count(*number) => {
                Value::Whole(*number as u64)
            }
            (Kind::Number | Kind::Each | Kind::Correlation | Kind::Surface, _)
                if is_finite(node) =>
            {
                Value::Number(node.number()?)
            }
            (Kind::Weights, _) if is_finite(node) => Value::List(vec![node.clone(); self.assets]),
            (Kind::Names, Value::Text(_)) => Value::List(vec![node.clone()]),
            (Kind::Names, Value::List(_)) => self.items(node, path, Kind::Text)?,
            (Kind::Numbers | Kind::Each | Kind::Weights, Value::List(_)) => {
                self.items(node, path, Kind::Number)?
            }
            (Kind::Times | Kind::Fixings, Value::List(_)) => self.items(node, path, Kind::Time)?,
            (Kind::Correlation | Kind::Surface, Value::List(_)) => {
                self.items(node, path, Kind::Numbers)?
            }
            (_, Value::Map(_)) => return self.table(node, path, kind, earlier),
            _ => return self.refuse(node, path, kind),
        };
        Some(value.at(node.place))
    }

    fn table(
        &mut self,
        reference: &Node,
        path: &str,
        kind: Kind,
        earlier: &[Member],
    ) -> Option<Node> {
        let axis = |name: &str| -> Option<Vec<f64>> {
            let member = earlier.iter().find(|member| member.key == name)?;
            member.node.items().iter().map(Node::number).collect()
        };
        let found = match kind {
            Kind::Numbers | Kind::Each | Kind::Weights => {
                self.search(reference, path, |table| table.list(Sought::Numbers))?
            }
            Kind::Times | Kind::Fixings => {
                self.search(reference, path, |table| table.list(Sought::Times))?
            }
            Kind::Correlation => self.search(reference, path, |table| table.symmetric_matrix())?,
            Kind::Surface => {
                let (times, levels) = (axis("times")?, axis("levels")?);
                self.search(reference, path, |table| table.surface(&times, &levels))?
            }
            _ => return self.refuse(reference, path, kind),
        };
        self.check_label_order(found.labels, reference, path);
        // What a table holds goes through the same checks as what is written in the job.
        self.value(&found.node, path, kind, earlier)
    }

    fn items(&mut self, list: &Node, path: &str, kind: Kind) -> Option<Value> {
        let (mut items, mut faults) = (Vec::with_capacity(list.items().len()), 0);
        for (index, item) in list.items().iter().enumerate() {
            // Most entries are plain numbers, and need no path built for them.
            if kind == Kind::Number && is_finite(item) {
                items.push(item.clone());
            } else if let Some(read) = self.value(item, &format!("{path}[{index}]"), kind, &[]) {
                items.push(read);
            } else {
                faults += 1;
            }
            if faults == FAULTS_PER_LIST {
                break;
            }
        }
        (faults == 0).then_some(Value::List(items))
    }

    fn time(&mut self, node: &Node, path: &str) -> Option<f64> {
        let problem = match (node.number(), node.text().and_then(iso_date), self.today) {
            (Some(serial), ..) if DATE_SERIALS.contains(&serial) => Problem::new(
                node.place,
                path,
                format!("{serial} years looks like a spreadsheet's number for a date"),
            )
            .remedy("format the cell as a date, or write it like 2027-06-30"),
            (Some(years), ..) if years.is_finite() => return Some(years),
            (_, Some(date), Some(today)) if date < today => {
                Problem::new(node.place, path, format!("{date} is before today, {today}"))
            }
            (_, Some(date), Some(today)) => {
                return Some(f64::from((date - today).get_days()) / DAYS_IN_A_YEAR);
            }
            (_, Some(date), None) => {
                Problem::new(node.place, path, format!("the date {date} needs `today`"))
                    .remedy("start the job with a line such as `today = 2026-12-21`")
            }
            _ => return self.refuse(node, path, Kind::Time),
        };
        self.problems.push(problem);
        None
    }

    /// The position of the node's text among `words`.
    pub(super) fn word(&mut self, node: &Node, path: &str, words: &[&str]) -> Option<usize> {
        let text = node.text().unwrap_or_default().trim();
        let position = words.iter().position(|word| *word == text);
        if position.is_none() {
            let problem = Problem::new(
                node.place,
                path,
                format!("{} is not a known value", node.describe()),
            );
            self.problems
                .push(problem.remedy(suggest::remedy(text, words)));
        }
        position
    }

    fn refuse<T>(&mut self, node: &Node, path: &str, kind: Kind) -> Option<T> {
        let problem = mismatch(node, path, expected(kind));
        let takes_one_number = !matches!(
            kind,
            Kind::Flag | Kind::Text | Kind::Names | Kind::Numbers | Kind::Times
        );
        self.problems.push(
            match node
                .text()
                .and_then(plain_number)
                .filter(|_| takes_one_number)
            {
                Some(number) => problem.remedy(format!("write {number}, without quotation marks")),
                None => problem,
            },
        );
        None
    }
}

pub(super) fn mismatch(node: &Node, path: &str, expected: &str) -> Problem {
    Problem::new(
        node.place,
        path,
        format!("expected {expected}, but found {}", node.describe()),
    )
}

/// What to write for a missing field.
pub(super) fn expectation(field: &Field) -> String {
    match field.kind {
        Kind::Word(words) => suggest::choices(words),
        kind => format!("{}: {}", field.about.to_lowercase(), expected(kind)),
    }
}

fn expected(kind: Kind) -> &'static str {
    match kind {
        Kind::Number => "a finite number",
        Kind::Time => "years, or a date such as 2027-06-30",
        Kind::Count => "a whole number from 0 to 2^64 - 1",
        Kind::Flag => "true or false",
        Kind::Text | Kind::Word(_) => "text",
        Kind::Names => "a list of names",
        Kind::Numbers => "a list of numbers",
        Kind::Times => "a list of times",
        Kind::Each | Kind::Weights => "a finite number or a list",
        Kind::Correlation | Kind::Surface => "a finite number or a matrix",
        Kind::Fixings => "a count or a list of times",
    }
}

fn is_finite(node: &Node) -> bool {
    node.number().is_some_and(f64::is_finite)
}

/// Lets `paths = 1e6` through, up to where floats stop holding every whole number.
fn is_count(number: f64) -> bool {
    number.fract() == 0.0 && (0.0..=2f64.powi(53)).contains(&number)
}
