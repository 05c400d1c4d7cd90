//! The checks that many fields share, and the faults that they gather.

use std::cmp::Ordering;
use std::fmt::Display;

use crate::job::{Input, limits};
use crate::{Error, Fault};

/// A list that is wrong throughout is reported by its first few entries.
const FAULTS_PER_LIST: usize = 3;
/// One slip repeated down a large book must not swamp the result.
const MOST_WARNINGS: usize = 20;

/// The finite values that a field accepts.
#[derive(Clone, Copy)]
pub(super) enum Range {
    Any,
    Positive,
    NotNegative,
    Between(f64, f64),
    Time,
}

impl Range {
    /// What `value` fails to be.
    fn unmet(self, value: f64) -> Option<String> {
        match self {
            _ if !value.is_finite() => Some("must be a finite number".into()),
            Self::Positive if value <= 0.0 => Some("must be above 0".into()),
            Self::NotNegative if value < 0.0 => Some("must not be negative".into()),
            Self::Between(low, high) if value < low || value > high => {
                Some(format!("must be between {low} and {high}"))
            }
            Self::Time if value < 0.0 => Some("must not be in the past".into()),
            Self::Time if value > limits::YEARS => Some(format!(
                "must be within the limit of {} years",
                limits::YEARS
            )),
            _ => None,
        }
    }
}

/// Each check says whether it passed, so that later checks can skip what is already refused.
#[derive(Default)]
pub(super) struct Findings {
    scope: String,
    faults: Vec<Fault>,
    warnings: Vec<Fault>,
}

impl Findings {
    /// Later fields belong to `scope`.
    pub fn enter(&mut self, scope: impl Into<String>) {
        self.scope = scope.into();
    }

    pub fn is_clean(&self) -> bool {
        self.faults.is_empty()
    }

    /// The warnings, if there was no fault.
    pub fn finish(self) -> Result<Vec<Fault>, Error> {
        if self.is_clean() {
            Ok(self.warnings)
        } else {
            Err(Error::Refused(self.faults))
        }
    }

    pub fn refuse(&mut self, field: &str, message: impl Into<String>) {
        self.faults.push(self.fault(field, message));
    }

    pub fn refuse_with(
        &mut self,
        field: &str,
        message: impl Into<String>,
        remedy: impl Into<String>,
    ) {
        self.faults.push(self.fault(field, message).remedy(remedy));
    }

    pub fn warn(&mut self, field: &str, message: impl Into<String>, remedy: impl Into<String>) {
        match self.warnings.len().cmp(&MOST_WARNINGS) {
            Ordering::Less => self
                .warnings
                .push(self.fault(field, message).remedy(remedy)),
            Ordering::Equal => self
                .warnings
                .push(self.fault(field, "warnings from here on are left out")),
            Ordering::Greater => {}
        }
    }

    fn fault(&self, field: &str, message: impl Into<String>) -> Fault {
        let dot = if field.is_empty() { "" } else { "." };
        Fault::new(format!("{}{dot}{field}", self.scope), message)
    }

    pub fn number(&mut self, field: &str, value: f64, range: Range) -> bool {
        let unmet = range.unmet(value);
        if let Some(need) = &unmet {
            self.refuse(field, format!("{need}, but is {}", shown(value)));
        }
        unmet.is_none()
    }

    pub fn count<N: PartialOrd + Display>(
        &mut self,
        field: &str,
        count: N,
        least: N,
        limit: N,
    ) -> bool {
        if count < least {
            self.refuse(field, format!("must be at least {least}, but is {count}"));
        } else if count > limit {
            self.refuse(field, format!("{count} is past the limit of {limit}"));
        }
        least <= count && count <= limit
    }

    /// Checks that a list has at least one of `things`, and no more than `limit`.
    pub fn size(&mut self, field: &str, size: usize, things: &str, limit: usize) -> bool {
        if size == 0 {
            self.refuse(field, format!("there are no {things}"));
        } else if size > limit {
            self.refuse(
                field,
                format!("{size} {things} are past the limit of {limit}"),
            );
        }
        (1..=limit).contains(&size)
    }

    pub fn list(&mut self, field: &str, values: &[f64], range: Range) -> bool {
        let wrong = (values.iter().enumerate()).filter(|(_, value)| range.unmet(**value).is_some());
        let mut passed = true;
        for (index, &value) in wrong.take(FAULTS_PER_LIST) {
            passed &= self.number(&format!("{field}[{index}]"), value, range);
        }
        passed
    }

    pub fn increasing(&mut self, field: &str, values: &[f64], range: Range) -> bool {
        if !self.list(field, values, range) {
            return false;
        }
        let Some(before) = values.windows(2).position(|pair| pair[0] >= pair[1]) else {
            return true;
        };
        let (previous, value) = (values[before], values[before + 1]);
        let message = format!("must increase, but {value} follows {previous}");
        self.refuse(&format!("{field}[{}]", before + 1), message);
        false
    }

    /// Checks one number, or a list with an entry for each of `size` `things`.
    pub fn each(
        &mut self,
        field: &str,
        input: &Input,
        (size, things): (usize, &str),
        range: Range,
    ) -> bool {
        let problem = match input {
            Input::One(value) | Input::Default(value) => return self.number(field, *value, range),
            Input::List(list) if list.len() == size => return self.list(field, list, range),
            Input::List(list) => format!("has {} entries for {size} {things}", list.len()),
            Input::Matrix(_) => "is a matrix".into(),
        };
        self.refuse_with(
            field,
            problem,
            format!("give a list of {size}, or one number for all"),
        );
        false
    }

    /// Checks one number, or a matrix of the given shape.
    pub fn grid(
        &mut self,
        field: &str,
        input: &Input,
        (height, width): (usize, usize),
        range: Range,
    ) -> bool {
        let problem = match input {
            Input::One(value) | Input::Default(value) => return self.number(field, *value, range),
            Input::List(_) => "is a list".into(),
            Input::Matrix(rows) if rows.len() != height => format!("has {} rows", rows.len()),
            Input::Matrix(rows) => match rows.iter().position(|row| row.len() != width) {
                Some(i) => format!("has {} entries in row {i}", rows[i].len()),
                None => {
                    return (rows.iter().enumerate())
                        .all(|(i, row)| self.list(&format!("{field}[{i}]"), row, range));
                }
            },
        };
        let remedy = format!("give a {height} × {width} matrix, or one number for all");
        self.refuse_with(field, problem, remedy);
        false
    }

    /// Warns of the first entry so large that it was probably meant as a percentage.
    pub fn percentage(&mut self, field: &str, input: &Input, plausible: f64) {
        let values = input.to_vec(1);
        let Some(at) = values.iter().position(|value| value.abs() > plausible) else {
            return;
        };
        let entry = match input {
            Input::List(_) => format!("{field}[{at}]"),
            _ => field.to_owned(),
        };
        let value = values[at];
        let message = format!("{} means {}%", shown(value), shown(rounded(value * 100.0)));
        let remedy = format!(
            "for {}%, write {}",
            shown(value),
            shown(rounded(value / 100.0))
        );
        self.warn(&entry, message, remedy);
    }
}

/// A number as a user would write it, short even when huge or tiny.
fn shown(value: f64) -> String {
    if value == 0.0 || (1e-6..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// Drops the noise that scaling by 100 leaves in the last digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}
