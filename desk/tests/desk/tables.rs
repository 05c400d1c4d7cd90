//! Lists and matrices, saved in the ways that people save them.

use adjoint_engine::job::{Input, Model};

use crate::support::*;

const CURVE: [f64; 3] = [0.051, -0.0025, 0.07];

#[test]
fn a_lone_list_is_found_in_any_layout() {
    let layouts = [
        "0.051\n-0.0025\n0.07",
        "0.051,-0.0025,0.07\n",
        "yield\n0.051\n-0.0025\n0.07\n",
        "Yields at the close, 21 Dec 2026\n\nyield\n0.051\n\n-0.0025\n   \n0.07\n\n",
        "Dividend\n\nyield\n0.051\n-0.0025\n0.07\n",
        "Rows:,3\nname,yield\nA,0.051\nB,-0.0025\nC,0.07\n,,\n",
        "A,0.051\nB,-0.0025\nC,0.07\n",
        "A,B,C\n0.051,-0.0025,0.07\n",
        "yield,0.051,-0.0025,0.07\n",
        ",yield\n0,0.051\n1,-0.0025\n2,0.07\n",
        "date,yield\n2027-01-31,0.051\n2027-02-28,-0.0025\n2027-03-31,0.07\n",
        "spot, DIVIDENDS \n1,0.051\n2,-0.0025\n3,0.07\n",
        "yield\n0,051\n-0,0025\n0,07\n",
        "0,051\n-0,0025\n0,07\n",
        "A;0,051\nB;-0,0025\nC;0,07\n",
        "\"A\";\"0,051\"\n\"B\";\"-0,0025\"\n\"C\";\"0,07\"\n",
        "A\t0.051\r\nB\t-0.0025\r\nC\t0.07\r\n",
        "sep=|\nA|0.051\nB|-0.0025\nC|0.07\n",
        "yield (%)\n5.1%\n-0.25 %\n7%\n",
        "510bp\n(25bp)\n7E-2\n",
        "０.０５１\n−0.0025\n+.07\n",
    ];
    for table in layouts {
        assert_eq!(list(table, ""), Ok(CURVE.into()), "{table}");
    }
}

#[test]
fn a_named_list_is_found_beside_others() {
    let table = "Märkte; März\n\nTenor;Div Yield ;Spot\n1;5,1%;1.200,5\n2;-0,25%;3\n3;7%;4\n";
    let marked = format!("\u{FEFF}{table}");
    let savings = [
        marked.clone().into_bytes(),
        utf16(&marked.replace(';', "\t"), u16::to_le_bytes),
        table.chars().map(|latin| latin as u8).collect(),
        b"spot,1,2,3\ndiv yield,0.051,-0.0025,0.07\n".into(),
        b"div_yield,n\n0.051,1\n-0.0025,2\n0.07,3\n0.1185,Total\n".into(),
    ];
    for bytes in savings {
        assert_eq!(list(bytes, "column = 'div yield'"), Ok(CURVE.into()));
    }
    assert_refused(
        list(table, ""),
        &["3 columns", "`Tenor`, `Div Yield`, `Spot`"],
    );
    assert_refused(
        list(table, "column = 'tenr'"),
        &["no column \"tenr\"", "did you mean `Tenor`?"],
    );
}

#[test]
fn one_clear_number_settles_the_decimal_mark() {
    assert_eq!(list("a;1.250\nb;2,5\n", ""), Ok(vec![1250.0, 2.5]));
    assert_eq!(list("a;1.250\nb;2.5\n", ""), Ok(vec![1.25, 2.5]));
    assert_eq!(list("a,\"1,250\"\nb,2.5\n", ""), Ok(vec![1250.0, 2.5]));
    assert_eq!(list("a,1.250\nb,2\n", ""), Ok(vec![1.25, 2.0]));
    assert_eq!(
        list("a;1\u{A0}234,5\nb;1'000\n", ""),
        Ok(vec![1234.5, 1000.0])
    );
}

#[test]
fn what_is_ambiguous_is_refused_until_an_option_settles_it() {
    assert_refused(
        list("a;1.250\nb;2\n", ""),
        &["t.csv:1, column B", "1.25 or 1250", "decimal"],
    );
    assert_eq!(
        list("a;1.250\nb;2\n", "decimal = ','"),
        Ok(vec![1250.0, 2.0])
    );
    assert_refused(
        list("a;0.5\n", "decimal = ','"),
        &["\"0.5\" is not written as the job says"],
    );
    assert_refused(list("1,5\n2,5\n", ""), &["2 columns", "decimal"]);
    assert_eq!(list("1,5\n2,5\n", "decimal = ','"), Ok(vec![1.5, 2.5]));
    assert_refused(list("yield (%)\n0.5\n", ""), &["yield (%)", "scale"]);
    assert_eq!(list("yield (%)\n0.5\n", "scale = 0.01"), Ok(vec![0.005]));
    assert_refused(list("y,y\n1,2\n", "column = 'y'"), &["more than one list"]);
}

#[test]
fn a_bad_value_is_never_skipped() {
    let spoilt = [
        ("y\n1\nn/a\n3\n", "t.csv:3, column A"),
        ("y\n#N/A\n2\n3\n", "t.csv:2, column A"),
        ("dividend\nabout 0.5\n2\n3\n", "t.csv:2, column A"),
        ("NaN\n2\n3\n", "t.csv:1, column A"),
        ("n/a,2,3\n", "t.csv:1, column A"),
        ("a,1\n\n\nb,\nc,3\n", "t.csv:4, column B"),
        ("a,\nb,2\nc,3\n", "t.csv:1, column B"),
        ("name,y\na,\nb,2\nc,3\n", "t.csv:2, column B"),
        ("name,y\na,missing\nb,2\nc,3\n", "t.csv:2, column B"),
        ("1\n2\ninf\n", "t.csv:3, column A"),
        ("1\n1e999\n", "t.csv:2, column A"),
        ("1\n100 105\n", "t.csv:2, column A"),
        ("name,dividend\na,0,5\n", "3 cells under 2 headings"),
        ("dividend,name\n1,\"a\n2,b\n", "never closed"),
        ("\n\n", "is empty"),
    ];
    for (table, cause) in spoilt {
        assert_refused(list(table, ""), &["model.dividend", cause]);
    }
}

#[test]
fn what_is_left_out_is_warned_of() {
    let warning = |table: &[u8]| {
        list_job(table, "column = 'y'")
            .unwrap()
            .explain_warnings(&[])
            .unwrap()
    };
    assert_mentions(
        &warning(b"n,y\na,1\nb,2\nc,\n"),
        &["t.csv:4", "ends here, after 2 values"],
    );
    assert_mentions(
        &warning(b"n,y\na,1\nb,2\nTotal,3\n"),
        &["\"Total\" is left out"],
    );
    assert_mentions(&warning(b"y\n1\n\n3\n"), &["t.csv:4", "empty row"]);
    assert_mentions(
        &warning(b"n,y\nZ\xFCrich,1\n"),
        &["windows-125", "`encoding`"],
    );
}

#[test]
fn a_correlation_matrix_is_found_in_any_layout() {
    let layouts = [
        "1,0.5,-0.2\n0.5,1,0.3\n-0.2,0.3,1\n",
        "1\n0.5,1\n-0.2,0.3,1\n",
        "1,0.5,-0.2\n,1,0.3\n,,1\n",
        "Correlations\nWindow,250\n\n,A,B,C\nA,1,,\nB,0.5,1,\n\nC,-0.2,0.3,1\nSource: close\n",
        "C,B,A,\n,,1,A\n,1,0.5,B\n1,0.3,-0.2,C\n",
        "A,B,C\n1,0.5,-0.2\n0.5,1,0.3\n-0.2,0.3,1\n",
        "A;100%;50%;-20%\nB;50%;100%;30%\nC;-20%;30%;100%\n",
        "1;0,5;-0,2\n0,5;1;0,3\n-0,2;0,3;1\n",
        ",0,1,2\n0,1,0.5,-0.2\n1,0.5,1,0.3\n2,-0.2,0.3,1\n",
        "tenor,0.5,1,1.5\n0.5,1,0.5,-0.2\n1,0.5,1,0.3\n1.5,-0.2,0.3,1\n",
        "0,1,2\n1,0.5,-0.2\n0.5,1,0.3\n-0.2,0.3,1\n",
        ",A,B,C\n1,1,0.5,-0.2\n2,0.5,1,0.3\n3,-0.2,0.3,1\n",
    ];
    for table in layouts {
        assert_eq!(
            correlation(table),
            Ok([[1.0, 0.5, -0.2], [0.5, 1.0, 0.3], [-0.2, 0.3, 1.0]].into()),
            "{table}"
        );
    }
}

#[test]
fn a_faulty_matrix_is_refused_at_its_cell() {
    assert_refused(
        correlation(",A,B\nA,1,0.5\nB,0.4,1\n"),
        &["correlation[1][0]", "t.csv:3, column B"],
    );
    assert_refused(
        correlation("1,,0.2\n,1,0.3\n0.2,0.3,1\n"),
        &["an empty cell"],
    );
    assert_refused(correlation("1,0.5,0.2\n0.5,1,0.3\n"), &["square"]);
    assert_refused(correlation("0.5\n0.2,0.3\n"), &["1 on the diagonal"]);
    assert_refused(
        correlation("1,0.5\nn/a,n/a\n0.5,1\n"),
        &["model.correlation"],
    );
}

#[test]
fn a_surface_may_carry_its_axes_as_labels() {
    let surface = |table: &str| {
        let model = "[model]\ntype = 'local-vol'\nspot = 100\nrate = 0\ntimes = [0.5, 1]\nlevels = [90, 110]\n";
        let job = format!("{model}vol = {{ file = 't.csv' }}\n{TRADE}");
        read_with(job, &[("t.csv", table.as_bytes())]).map(|file| match &file.job().model {
            Model::LocalVol(model) => model.vol.clone(),
            other => panic!("{other:?}"),
        })
    };
    for table in [
        "0.3,0.2\n0.25,0.22\n",
        "T/K,90,110\n0.5,0.3,0.2\n1,0.25,0.22\n",
        ";90;110\n6m;30%;20%\n1y;25%;22%\n",
    ] {
        assert_eq!(
            surface(table),
            Ok(Input::from([[0.3, 0.2], [0.25, 0.22]])),
            "{table}"
        );
    }
    assert_refused(
        surface(",0.5,1\n90,0.3,0.25\n110,0.2,0.22\n"),
        &["`levels`", "a row for each of `times`"],
    );
}

#[test]
fn tables_whose_rows_are_in_different_orders_are_refused() {
    let job = MODEL
        .replace("100", "{ file = 's.csv' }")
        .replace("0.2", "{ file = 'v.csv' }")
        + TRADE;
    let with_vols = |vols: &str| {
        read_with(
            &job,
            &[("s.csv", b"A,100\nB,50\n"), ("v.csv", vols.as_bytes())],
        )
    };
    assert!(with_vols("a,0.2\nb,0.3\n").is_ok());
    assert_refused(
        with_vols("B,0.3\nA,0.2\n"),
        &["model.vol", "`model.spot`", "same order"],
    );
}
