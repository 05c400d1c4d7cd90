//! A book of trades from a table.

use adjoint_engine::job::*;

use crate::support::*;

const CLEAN: &str = "\
id,type,side,strike,expiry,notional
Zürich,european,call,100.5,2027-06-21,1500000
007,european,put,95,2027-12-03,-2000.5
";

fn expected() -> Vec<Trade> {
    vec![
        Trade::new(European::new(Side::Call, 100.5, 182.0 / 365.0))
            .id("Zürich")
            .notional(1.5e6),
        Trade::new(European::new(Side::Put, 95.0, 347.0 / 365.0))
            .id("007")
            .notional(-2000.5),
    ]
}

#[test]
fn a_book_reads_the_same_however_it_is_saved() {
    let with_dates = |first, second| {
        CLEAN
            .replace("2027-06-21", first)
            .replace("2027-12-03", second)
    };
    let savings = [
        CLEAN.to_owned(),
        format!("Equity book\nType:,options\n\n{CLEAN},,,,,\nTotal,,,,,1497999.5\n"),
        CLEAN
            .replace("type,side", " Type ,SIDE")
            .replace("european,call", "European , Call"),
        CLEAN
            .replace(',', ";")
            .replace('.', ",")
            .replace("1500000", "1.500.000"),
        CLEAN.replace(',', "\t").replace("-2000.5", "(2,000.5)"),
        CLEAN.replace('\n', ",\r\n").replace("-2000.5", "2000.5-"),
        CLEAN.replace('\n', ",desk\n"),
        with_dates("21/06/2027", "03/12/2027"),
        with_dates("6/21/2027", "12/3/2027"),
        with_dates("21.06.2027", "03.12.2027"),
        with_dates("2027/06/21", "2027-12-03 00:00:00"),
        with_dates("21-Jun-2027", "\"December 3, 2027\""),
    ];
    for table in savings {
        assert_eq!(book(&table, ""), Ok(expected()), "{table}");
    }
}

#[test]
fn a_code_page_can_be_declared() {
    let table = CLEAN.replace("Zürich", "Москва");
    let (bytes, ..) = encoding_rs::WINDOWS_1251.encode(&table);
    let file = book_job(&bytes, "encoding = 'windows-1251'").unwrap();
    assert_eq!(file.job().trades[0].id.as_deref(), Some("Москва"));
    assert_eq!(file.warnings().count(), 0);
    let mixed = [table.as_bytes(), b"Z\xFCrich,european,put,1,1,1\n"].concat();
    assert_refused(book(mixed, ""), &["line 4 has a byte of another encoding"]);
    assert_refused(
        book(&bytes, "encoding = 'klingon'"),
        &["not a known encoding"],
    );
}

#[test]
fn doubtful_dates_are_refused() {
    let table = CLEAN.replace("2027-06-21", "01/02/2027");
    assert_refused(
        book(&table, ""),
        &[
            "trades[0].expiry",
            "t.csv:2, column E",
            "2027-02-01 or 2027-01-02",
        ],
    );
    assert_eq!(
        book(&table, "dates = 'day-first'"),
        book(CLEAN.replace("06-21", "02-01"), "")
    );
    assert_refused(
        book(CLEAN.replace("2027-06-21", "46559"), ""),
        &["46559", "format the cell as a date"],
    );
    assert_refused(
        book(CLEAN.replace("2027-06-21", "21/06/27"), ""),
        &["years or a date"],
    );
}

#[test]
fn a_column_that_may_be_a_field_is_never_left_out() {
    for heading in ["notionl", "Quantity", "Notional (EUR)"] {
        assert_refused(
            book(CLEAN.replace("notional", heading), ""),
            &["did you mean `notional`?", "`ignore`"],
        );
    }
    let file = book_job(
        CLEAN.replace("notional", "Quantity"),
        "ignore = ['quantity']",
    )
    .unwrap();
    assert_eq!(
        (file.job().trades[0].notional, file.warnings().count()),
        (1.0, 0)
    );
    let warning = book_job(CLEAN.replace('\n', ",desk\n"), "")
        .unwrap()
        .explain_warnings(&[])
        .unwrap();
    assert_mentions(&warning, &["\"desk\" is left out"]);
}

#[test]
fn every_bad_row_is_reported_at_its_cell() {
    let rows = "a,european,call,#REF!,1,1\nb,europen,call,1,1,1\nc,european,call,1,-1,1\nd,european,call,1,1,1,000\ne,european,call,,1,1";
    let faults = [
        "trades[2].strike",
        "t.csv:4, column D",
        "did you mean `european`?",
        "trades[4].expiry",
        "t.csv:6, column E",
    ];
    assert_refused(book(format!("{CLEAN}{rows}"), ""), &faults);
    assert_refused(
        book(format!("{CLEAN}{rows}"), ""),
        &[
            "trades[5]: this row has 7 cells",
            "trades[6]: needs `strike`",
        ],
    );
    assert_refused(
        book("type,side,expiry,strike\nlookback,call,1,100\n", ""),
        &["`lookback` has no such field"],
    );
    assert_refused(book("type,expiry\n", ""), &["no trades"]);
    assert_refused(book("1,2\n", ""), &["heading `type`"]);
}

#[test]
fn a_cell_can_hold_a_list() {
    let asian = |fixings: &str, past: &str| {
        book(
            format!("type,side,expiry,fixings,past fixings\nasian,put,1,{fixings},{past}\n"),
            "",
        )
    };
    let wanted = Asian::new(Side::Put, 1.0, [0.2, 1.0]).past_fixings([92.0, 97.0]);
    for (fixings, past) in [
        ("0.2;1", "92 97"),
        ("\"[0.2, 1]\"", "\"92, 97\""),
        ("4 Mar 2027; 2027-12-21", "92|97"),
    ] {
        assert_eq!(asian(fixings, past), Ok(vec![wanted.clone().into()]));
    }
    assert_eq!(
        asian("12", ""),
        Ok(vec![Asian::new(Side::Put, 1.0, 12).into()])
    );
    assert_eq!(asian("12.0", ""), asian("12", ""));
    assert_eq!(
        asian("[1]", ""),
        Ok(vec![Asian::new(Side::Put, 1.0, [1.0]).into()])
    );
    assert_eq!(
        asian("0.5", ""),
        Ok(vec![Asian::new(Side::Put, 1.0, [0.5]).into()])
    );
    assert_refused(
        asian("12", "\"92,97\""),
        &["past_fixings", "one number or two"],
    );
}

#[test]
fn books_and_written_trades_mix() {
    let job = format!("today = 2026-12-21\n{MODEL}{TRADE}[[trades]]\nfile = 't.csv'\n{TRADE}");
    let trades = read_with(job, &[("t.csv", CLEAN.as_bytes())])
        .unwrap()
        .job()
        .trades
        .clone();
    assert_eq!((trades.len(), &trades[1..3]), (4, &expected()[..]));
}
