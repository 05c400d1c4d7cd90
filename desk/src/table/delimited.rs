//! CSV and TSV to a grid.

use super::number::{Decimal, readings};
use super::{Cell, Grid, Row};
use crate::text::check_values;

/// In order of preference, when the text fits several equally.
const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// Rows that are enough to tell the separator.
const SAMPLE: usize = 200;

pub(super) fn parse(text: &str, decimal: Option<Decimal>) -> Result<Grid, String> {
    let declared = text.lines().next().and_then(declared_separator);
    let separator = declared.unwrap_or_else(|| separator(text, decimal));
    check_values(text, &[separator, b'\n'])?;
    let mut rows: Vec<Row> = rows(text, separator).skip(declared.iter().len()).collect();
    if let Some(open) = rows.last().filter(|row| has_open_quote(text, row)) {
        return Err(format!(
            "has a quotation mark on line {} that is never closed",
            open.line
        ));
    }
    // A code fence comes along with a table copied from a web page or a chat.
    rows.retain(|row| !matches!(&row.cells[..], [Cell::Text(text)] if text.starts_with("```")));
    let favours_point = separator == b',';
    Ok(Grid {
        rows,
        favours_point,
        guessed_encoding: None,
    })
}

/// A first line such as `sep=;`, which spreadsheets obey.
fn declared_separator(line: &str) -> Option<u8> {
    match line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] => Some(*separator),
        _ => None,
    }
}

/// The separator that leaves the fewest cells looking unsplit.
fn separator(text: &str, decimal: Option<Decimal>) -> u8 {
    let sample_end = text
        .match_indices('\n')
        .nth(SAMPLE)
        .map_or(text.len(), |(end, _)| end);
    let sample = (0..=sample_end.min(1 << 18))
        .rev()
        .find_map(|end| text.get(..end))
        .unwrap_or("");
    if is_one_column_of_decimal_commas(sample, decimal) {
        return b';';
    }
    let unsplit = |&separator: &u8| {
        let cells = rows(sample, separator).flat_map(|row| row.cells);
        let others =
            |c: char| c.is_ascii() && c as u8 != separator && SEPARATORS.contains(&(c as u8));
        cells
            .filter(|cell| !cell.is_number() && cell.to_text().contains(others))
            .count()
    };
    SEPARATORS.into_iter().min_by_key(unsplit).unwrap_or(b',')
}

/// Lines such as `0,05` are one number each if the job says so, a single heading is above them, or
/// a second half starts with a zero as no number would.
fn is_one_column_of_decimal_commas(text: &str, decimal: Option<Decimal>) -> bool {
    let lines: Vec<&str> = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect();
    let is_number =
        |line: &&str| readings(line).is_some_and(|[_, with_comma]| with_comma.is_some());
    let Some(first) = lines.iter().position(is_number) else {
        return false;
    };
    let (titles, data) = lines.split_at(first);
    let has_one_heading = titles.last().is_some_and(|heading| !heading.contains(','));
    let has_leading_zero = |line: &&str| {
        line.split_once(",0")
            .is_some_and(|(_, rest)| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    !data
        .iter()
        .any(|line| line.contains(',') && !is_number(line))
        && !text.contains([';', '\t', '|'])
        && data.iter().any(|line| line.contains(','))
        && decimal != Some(Decimal::Point)
        && (decimal.is_some() || has_one_heading || data.iter().any(has_leading_zero))
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    // With rows of any length allowed, records of valid text in memory cannot fail.
    reader
        .into_records()
        .map_while(Result::ok)
        .filter_map(|record| {
            let position = record.position()?;
            // The position is that of any blank lines before the record.
            let rest = text.as_bytes().iter().skip(position.byte() as usize);
            let line = position.line() as usize + rest.take_while(|&&byte| byte == b'\n').count();
            Row::new(line as u32, record.iter().map(cell).collect())
        })
}

fn cell(field: &str) -> Cell {
    // After `, ` the CSV reader leaves a field's quotation marks on it.
    let spaced = field.strip_prefix(' ').map(str::trim);
    let inside = spaced.and_then(|field| field.strip_prefix('"')?.strip_suffix('"'));
    Cell::from_text(inside.unwrap_or(field))
}

/// An unclosed quotation mark would swallow every later row into the last cell.
fn has_open_quote(text: &str, last: &Row) -> bool {
    let rest = text.lines().skip(last.line as usize - 1);
    matches!(last.cells.last(), Some(Cell::Text(cell)) if cell.contains('\n'))
        && rest.map(|line| line.matches('"').count()).sum::<usize>() % 2 == 1
}
