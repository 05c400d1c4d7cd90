//! Faults with their place in a file, and how they are shown.

use std::fmt;

use adjoint_engine::Fault;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::text::printable;

/// More messages than this are counted, not shown.
const MOST_SHOWN: usize = 50;
/// A longer line, as in compact JSON, is cited but not quoted.
const LONGEST_LINE: usize = 2_000;

/// Why there is no result, in words for the user. It displays every fault with its place.
#[derive(Clone, Debug)]
pub struct Failure {
    message: String,
    refused: bool,
}

impl Failure {
    /// Input that cannot be used, for a reason that has no place in a file.
    pub fn refused(reason: impl fmt::Display) -> Self {
        Self {
            message: format!("error: {}", printable(&reason.to_string())),
            refused: true,
        }
    }

    /// A run that went wrong, though its input was accepted.
    pub fn failed(reason: impl fmt::Display) -> Self {
        Self {
            refused: false,
            ..Self::refused(reason)
        }
    }

    /// Whether the input is at fault, rather than the run.
    pub fn is_refusal(&self) -> bool {
        self.refused
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

/// Where a value came from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Place {
    #[default]
    Nowhere,
    /// Bytes of the job's text.
    Span { start: u32, end: u32 },
    /// A table's cell. Lines count from 1 and columns from 0.
    Cell { table: u32, line: u32, column: u32 },
}

impl Place {
    pub fn span(bytes: std::ops::Range<usize>) -> Self {
        Self::Span {
            start: bytes.start as u32,
            end: bytes.end as u32,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub fault: Fault,
    pub place: Place,
}

impl Problem {
    pub fn new(place: Place, field: &str, message: impl Into<String>) -> Self {
        Self {
            fault: Fault::new(field, message),
            place,
        }
    }

    pub fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.fault.remedy = Some(remedy.into());
        self
    }
}

/// What places refer to.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    /// The job's file name and text, unless it was made in memory.
    pub job: Option<(String, String)>,
    pub tables: Vec<String>,
}

impl Sources {
    pub fn refusal(&self, problems: &[Problem]) -> Failure {
        Failure {
            message: self.render(&Level::ERROR, problems),
            refused: true,
        }
    }

    pub fn render(&self, level: &Level<'static>, problems: &[Problem]) -> String {
        let shown = problems.iter().take(MOST_SHOWN);
        let renderer = Renderer::plain();
        let mut parts: Vec<String> = shown
            .map(|problem| renderer.render(&[self.group(level, problem)]))
            .collect();
        if problems.len() > MOST_SHOWN {
            parts.push(format!("… and {} more", problems.len() - MOST_SHOWN));
        }
        parts.join("\n\n")
    }

    fn group(&self, level: &Level<'static>, Problem { fault, place }: &Problem) -> Group<'_> {
        let colon = if fault.field.is_empty() { "" } else { ": " };
        let title = printable(&format!("{}{colon}{}", fault.field, fault.message));
        let mut group = Group::with_title(level.clone().primary_title(title));
        match (*place, &self.job) {
            (Place::Span { start, end }, Some((name, text))) => {
                group = cite(group, name, text, start as usize..end as usize);
            }
            (
                Place::Cell {
                    table,
                    line,
                    column,
                },
                _,
            ) => {
                let name = printable(&self.tables[table as usize]);
                let cell = format!("{name}:{line}, column {}", column_letters(column));
                group = group.element(Origin::path(cell));
            }
            _ => {}
        }
        group.elements(
            fault
                .remedy
                .as_deref()
                .map(|remedy| Level::HELP.message(printable(remedy))),
        )
    }
}

/// Quotes the line on which `span` starts.
fn cite<'a>(
    group: Group<'a>,
    name: &str,
    text: &'a str,
    span: std::ops::Range<usize>,
) -> Group<'a> {
    let boundary = |at: usize| (0..=at.min(text.len())).rfind(|&i| text.is_char_boundary(i));
    let start = boundary(span.start).unwrap_or(0);
    let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
    let line = text[line_start..].lines().next().unwrap_or("");
    let number = 1 + text[..start].matches('\n').count();
    if line.len() > LONGEST_LINE || line.contains(|c: char| c.is_control() && c != '\t') {
        let column = 1 + text[line_start..start].chars().count();
        return group.element(
            Origin::path(printable(name))
                .line(number)
                .char_column(column),
        );
    }
    let end = boundary(span.end)
        .unwrap_or(0)
        .clamp(start, line_start + line.len());
    let marked = AnnotationKind::Primary.span(start - line_start..end - line_start);
    group.element(
        Snippet::source(line)
            .path(printable(name))
            .line_start(number)
            .annotation(marked),
    )
}

/// A column's name in a spreadsheet: A to Z, then AA.
fn column_letters(column: u32) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.into(),
        rounds => format!("{}{last}", column_letters(rounds - 1)),
    }
}
