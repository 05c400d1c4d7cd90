//! An xlsx sheet to a grid.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use jiff::civil::Date;

use super::{Cell, Grid, Row, name};
use crate::limits;
use crate::text::{quoted, too_many_values};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn parse(bytes: &[u8], sheet: Option<&str>) -> Result<Grid, String> {
    check_unzipped_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let rows = match sheet {
        Some(wanted) => {
            let names = workbook.sheet_names();
            let found = names.iter().find(|sheet| *sheet == wanted);
            let found = found.or_else(|| names.iter().find(|sheet| name(sheet) == name(wanted)));
            let missing = || format!("has no sheet {}, only {}", quoted(wanted), listed(&names));
            rows(&mut workbook, found.ok_or_else(missing)?)?
        }
        None => only_sheet(&mut workbook)?,
    };
    Ok(Grid {
        rows,
        favours_point: false,
        guessed_encoding: None,
    })
}

/// Counts the bytes that really come out, since the sizes in a zip's index can be false.
fn check_unzipped_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = limits::WORKBOOK_BYTES as u64;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(unreadable)?;
        let size = match member.size() {
            declared if declared > room => declared,
            _ => io::copy(&mut member.take(room + 1), &mut io::sink()).map_err(unreadable)?,
        };
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// The one visible sheet with data. Sheets of notes alone do not count.
fn only_sheet(workbook: &mut Workbook<'_>) -> Result<Vec<Row>, String> {
    let has_data = |rows: &[Row]| {
        rows.iter()
            .flat_map(|row| &row.cells)
            .any(|cell| cell.is_number() || cell.is_date())
    };
    let sheets = workbook.sheets_metadata().iter();
    let shown =
        sheets.filter(|s| s.visible == SheetVisible::Visible && s.typ == SheetType::WorkSheet);
    let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    let mut filled = Vec::new();
    for sheet in &names {
        let rows = rows(workbook, sheet)?;
        if !has_data(&filled) {
            filled = if rows.is_empty() { filled } else { rows };
        } else if has_data(&rows) {
            return Err(format!(
                "has the sheets {}: choose one with `sheet`",
                listed(&names)
            ));
        }
    }
    Ok(filled)
}

/// Reads cell by cell, so that one stray cell in a far corner costs little.
fn rows(workbook: &mut Workbook<'_>, sheet: &str) -> Result<Vec<Row>, String> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut rows = BTreeMap::<u32, Vec<Cell>>::new();
    let (mut cells, mut text_bytes) = (0, 0);
    while let Some(next) = reader.next_cell().map_err(unreadable)? {
        let (row, column) = next.get_position();
        let cell = cell(next.get_value());
        match &cell {
            Cell::Empty => continue,
            Cell::Text(text) => text_bytes += text.len(),
            Cell::Number(_) | Cell::Date(_) => {}
        }
        let (row, column) = (rows.entry(row).or_default(), column as usize);
        cells += (column + 1).saturating_sub(row.len());
        if cells > limits::VALUES {
            return Err(too_many_values());
        } else if text_bytes > limits::WORKBOOK_BYTES {
            return Err(too_large());
        }
        row.resize(row.len().max(column + 1), Cell::Empty);
        row[column] = cell;
    }
    Ok(rows
        .into_iter()
        .filter_map(|(row, cells)| Row::new(row.saturating_add(1), cells))
        .collect())
}

fn cell(data: &DataRef<'_>) -> Cell {
    match data {
        DataRef::Empty => Cell::Empty,
        DataRef::Int(integer) => Cell::Number(*integer as f64),
        DataRef::Float(number) if number.is_finite() => Cell::Number(*number),
        DataRef::Float(number) => Cell::Text(number.to_string()),
        DataRef::Bool(flag) => Cell::Text(flag.to_string()),
        DataRef::Error(error) => Cell::Text(error.to_string()),
        DataRef::SharedString(text) => Cell::from_text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::from_text(text)
        }
        DataRef::DateTime(moment) => {
            const LAST_SERIAL: f64 = 2_958_465.0;
            let is_day = moment.is_datetime() && (1.0..=LAST_SERIAL).contains(&moment.as_f64());
            let parts = is_day.then(|| moment.to_ymd_hms_milli());
            let date = parts.and_then(|(y, m, d, ..)| Date::new(y as i16, m as i8, d as i8).ok());
            date.map_or_else(
                || Cell::Text(format!("{} formatted as a time", moment.as_f64())),
                Cell::Date,
            )
        }
    }
}

fn listed(names: &[String]) -> String {
    names
        .iter()
        .take(20)
        .map(|name| quoted(name))
        .collect::<Vec<_>>()
        .join(", ")
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("is not a readable xlsx workbook: {error}")
}

fn too_large() -> String {
    format!(
        "is past the limit of {} MiB once unzipped",
        limits::WORKBOOK_BYTES >> 20
    )
}
