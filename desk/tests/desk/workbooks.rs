//! Tables in xlsx files.

use std::io::{Cursor, Write};

use adjoint_engine::job::{European, Side, Trade};
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::support::*;

/// Three sheets written by openpyxl, with percentages, dates and a title row.
pub const MARKET: &[u8] = include_bytes!("market.xlsx");

/// `MARKET` with the cells of its first sheet replaced.
pub fn with_sheet(cells: &[u8]) -> Vec<u8> {
    let mut original = zip::ZipArchive::new(Cursor::new(MARKET)).unwrap();
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    let sheet = "xl/worksheets/sheet1.xml";
    let replaced = original.index_for_name(sheet).unwrap();
    for index in (0..original.len()).filter(|&index| index != replaced) {
        copy.raw_copy_file(original.by_index(index).unwrap())
            .unwrap();
    }
    copy.start_file(sheet, SimpleFileOptions::default())
        .unwrap();
    copy.write_all(
        &[
            b"<worksheet><sheetData>",
            cells,
            b"</sheetData></worksheet>",
        ]
        .concat(),
    )
    .unwrap();
    copy.finish().unwrap().into_inner()
}

#[test]
fn sheets_give_lists_and_books() {
    assert_eq!(
        list(MARKET, "sheet = 'assets', column = 'vol'"),
        Ok(vec![0.22, 0.315])
    );
    let call = Trade::new(European::new(Side::Call, 100.5, 182.0 / 365.0)).id("1001");
    assert_eq!(book(MARKET, "sheet = 'Book'"), Ok(vec![call]));
    let job = format!("{MODEL}correlation = {{ file = 'm.xlsx', sheet = 'Correlation' }}\n{TRADE}");
    let written = format!("{MODEL}correlation = [[1, 0.45], [0.45, 1]]\n{TRADE}");
    assert_eq!(
        read_with(job, &[("m.xlsx", MARKET)]).unwrap().job(),
        read(written).unwrap().job()
    );
}

#[test]
fn the_sheet_is_never_guessed() {
    assert_refused(
        list(MARKET, ""),
        &["\"Assets\", \"Correlation\", \"Book\"", "`sheet`"],
    );
    assert_refused(list(MARKET, "sheet = 'Curve'"), &["no sheet \"Curve\""]);
    assert_refused(list("1\n", "sheet = 'Curve'"), &["not a workbook"]);
}

#[test]
fn an_error_cell_is_refused_at_its_place() {
    let cells = br#"<row r="2"><c r="AB2"><v>1</v></c></row><row r="7"><c r="AB7" t="e"><v>#DIV/0!</v></c></row>"#;
    assert_refused(
        list(with_sheet(cells), "sheet = 'Assets'"),
        &["t.csv[Assets]:7, column AB", "#DIV/0!"],
    );
}

#[test]
fn a_cell_in_the_far_corner_costs_little() {
    let cells = br#"<row r="1048576"><c r="XFD1048576"><v>0.5</v></c></row>"#;
    assert_eq!(list(with_sheet(cells), "sheet = 'Assets'"), Ok(vec![0.5]));
}

#[test]
fn other_files_are_named_for_what_they_are() {
    assert_refused(
        list(&MARKET[..MARKET.len() / 2], ""),
        &["not a readable xlsx"],
    );
    assert_refused(
        list(b"\xD0\xCF\x11\xE0\xA1\xB1", ""),
        &["save it as plain xlsx"],
    );
}
