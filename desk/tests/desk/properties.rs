//! Seeded random tests of the readers and of validation. `PROPTEST_CASES` makes them a longer search.

use adjoint_desk::JobFile;
use adjoint_engine::Job;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::support::*;
use crate::workbooks::with_sheet;

fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// One way of saving a table.
#[derive(Clone, Debug)]
struct Saving {
    separator: &'static str,
    decimal_comma: bool,
    quoted: bool,
    title: &'static str,
    line_end: &'static str,
    encode: fn(&str) -> Vec<u8>,
}

impl Saving {
    fn number(&self, number: f64) -> String {
        format!("{number:e}").replace('.', if self.decimal_comma { "," } else { "." })
    }

    fn save(&self, rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
        let cell = |cell: &String| {
            if self.quoted || cell.contains(self.separator) {
                format!("\"{cell}\"")
            } else {
                cell.clone()
            }
        };
        let lines = rows.map(|row| {
            row.iter()
                .map(cell)
                .collect::<Vec<_>>()
                .join(self.separator)
        });
        (self.encode)(
            &[self.title.to_owned()]
                .into_iter()
                .chain(lines)
                .collect::<Vec<_>>()
                .join(self.line_end),
        )
    }
}

fn savings() -> impl Strategy<Value = Saving> {
    let encodings: Vec<fn(&str) -> Vec<u8>> = vec![
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ];
    let titles = select(vec!["", "Marché du 21 décembre", "# exported 2026-12-21"]);
    let line_ends = select(vec!["\n", "\r\n", "\r", "\n\n"]);
    (
        select(vec![",", ";", "\t"]),
        any::<[bool; 2]>(),
        titles,
        line_ends,
        select(encodings),
    )
        .prop_map(
            |(separator, [decimal_comma, quoted], title, line_end, encode)| Saving {
                separator,
                decimal_comma,
                quoted,
                title,
                line_end,
                encode,
            },
        )
}

/// Splices pieces that mean something to a parser into `seed`, and cuts pieces out.
fn mutated(seeds: Vec<&'static str>) -> impl Strategy<Value = Vec<u8>> {
    let pieces = "\"|,|;|\t|\n|\r|%|.|-|(|)|[|]|{|}|=|0|1|9e9|1,234|1/2/2027|é|１|\0|#|:|type|Total|dividend|sep=| |<|>|r=\"";
    let piece = prop_oneof![4 => select(pieces.split('|').collect::<Vec<_>>()).prop_map(Vec::from), 1 => vec(any::<u8>(), 0..3)];
    (
        select(seeds),
        vec((any::<Index>(), 0..6_usize, piece), 1..8),
    )
        .prop_map(|(seed, edits)| {
            let mut bytes = Vec::from(seed);
            for (at, cut, piece) in edits {
                let at = at.index(bytes.len() + 1);
                bytes.splice(at..bytes.len().min(at + cut), piece);
            }
            bytes
        })
}

const TABLES: [&str; 5] = [
    "Title\n\nname;dividend\na;0,5%\nb;(1.234,5)\nTotal;3\n",
    ",A,B\nA,1,\nB,0.5,1\n",
    "1,2\n",
    "T,90,110\n0.5,0.3,0.2\n1,0.25,0.22\n",
    "id,type,side,strike,expiry,fixings\n\"a, b\",asian,put,1,21 Jun 2027,0.1;0.2\nc,european,call,2,1/13/2027,\n",
];

const JOBS: [&str; 2] = [
    "today = 2026-12-21\n[model]\ntype = 'lmm'\nforwards = [0.03, 0.04]\ntenors = [0, 2027-12-21, 2]\nvol = 0.2\n\
     [[trades]]\ntype = 'caplet'\nside = 'call'\nstrike = 0.03\nexpiry = 1 # é\n[simulation]\nsecond_order = ['vol']\n",
    r#"{"model": {"type": "black-scholes", "spot": [1, 2], "vol": 0.2, "rate": 0, "correlation": [[1, 0], [0, 1]]},
        "trades": [{"id": "é\u00e9", "type": "asian", "side": "put", "expiry": 1, "fixings": 4}]}"#,
];

const SHEET: &str = r#"<row r="1"><c r="A1" t="s"><v>0</v></c></row><row r="2"><c r="A2" s="2"><v>46559</v></c><c r="B2"><v>0.5</v></c></row>"#;

/// A sound job for each model, with each type of trade among them.
fn sound_jobs() -> Vec<Value> {
    let option = |kind: &str, terms: Value| {
        let mut trade =
            json!({ "type": kind, "side": "call", "strike": 1.0, "expiry": 1.0, "notional": 1.0 });
        trade
            .as_object_mut()
            .unwrap()
            .extend(terms.as_object().unwrap().clone());
        trade
    };
    let plain = |kind| option(kind, json!({}));
    let equity = [
        plain("european"),
        option("digital", json!({ "cash": 1.0 })),
        option(
            "asian",
            json!({ "fixings": [0.5, 1.0], "past_fixings": [1.0], "average": "geometric" }),
        ),
        option("barrier", json!({ "kind": "up-and-out", "barrier": 1.5 })),
        json!({ "type": "lookback", "side": "put", "expiry": 1.0, "running_extremum": 1.0 }),
        json!({ "type": "bermudan", "side": "put", "strike": 1.0, "exercises": [0.5, 1.0] }),
    ];
    let several = [
        option("basket", json!({ "weights": [0.5, 0.5] })),
        plain("spread"),
        plain("best-of"),
        plain("worst-of"),
    ];
    let pair = json!([[1.0, 0.5], [0.5, 1.0]]);
    let books = [
        (
            json!({ "type": "black-scholes", "spot": [1.0, 1.0], "vol": 0.2, "rate": 0.05, "correlation": pair }),
            [&equity[..], &several].concat(),
        ),
        (
            json!({ "type": "heston", "spot": 1.0, "rate": 0.0, "v0": 0.04, "kappa": 1.0, "theta": 0.04, "xi": 0.3, "correlation": -0.5 }),
            equity.to_vec(),
        ),
        (
            json!({ "type": "cev", "spot": 1.0, "vol": 0.2, "beta": 0.5, "rate": 0.0 }),
            equity.to_vec(),
        ),
        (
            json!({ "type": "local-vol", "spot": 1.0, "rate": 0.0, "times": [0.5, 1.0], "levels": [0.5, 1.0], "vol": pair }),
            equity.to_vec(),
        ),
        (
            json!({ "type": "lmm", "forwards": [0.03, 0.03], "accrual": 1.0, "vol": 0.2, "correlation": 0.5, "displacement": 0.0 }),
            vec![
                plain("caplet"),
                plain("digital"),
                option("swaption", json!({ "side": "payer", "swap_end": 2.0 })),
            ],
        ),
        (
            json!({ "type": "cir", "r0": 0.03, "kappa": 0.5, "theta": [0.04, 0.05], "theta_times": [0.0, 0.5], "vol": 0.1 }),
            vec![
                json!({ "type": "zero-coupon-bond", "expiry": 1.0 }),
                option("bond-option", json!({ "bond_maturity": 2.0 })),
            ],
        ),
        (
            json!({ "type": "gaussian-copula", "hazard": [0.1, 0.2], "correlation": 0.3, "recovery": 0.4, "rate": 0.0 }),
            vec![json!({ "type": "nth-to-default", "n": 2, "expiry": 1.0, "leg": "premium" })],
        ),
    ];
    let jobs = |(model, trades): (Value, Vec<Value>)| {
        trades.into_iter().map(move |trade| json!({ "model": model, "trades": [trade], "simulation": { "paths": 16 } }))
    };
    books.into_iter().flat_map(jobs).collect()
}

fn floats(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(floats).collect(),
        Value::Object(fields) => fields.values_mut().flat_map(floats).collect(),
        number if number.is_f64() => vec![number],
        _ => Vec::new(),
    }
}

/// A sound job with a few of its numbers moved to an edge, or past it.
fn edgy_jobs() -> impl Strategy<Value = Job> {
    let edges = select(vec![0.0, 1.0, -1.0, 0.5, 2.0, 1e-300, 1e-9, 1e300, -1e300]);
    (select(sound_jobs()), vec((any::<Index>(), edges), 0..4)).prop_map(|(mut job, edits)| {
        for (at, edge) in edits {
            **at.get_mut(&mut floats(&mut job)) = edge.into();
        }
        serde_json::from_value(job).unwrap()
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_saved_list_reads_back_exactly(numbers in vec(-1e9..1e9_f64, 1..20), saving in savings()) {
        let rows = numbers.iter().enumerate().map(|(at, &x)| vec![format!("é{at}"), saving.number(x), at.to_string()]);
        let header = ["Name", "Level", "Rank"].map(String::from).to_vec();
        prop_assert_eq!(list(saving.save([header].into_iter().chain(rows)), "column = 'level'"), Ok(numbers));
    }

    #[test]
    fn a_saved_matrix_reads_back_exactly(
        loadings in vec(-1.0..1.0_f64, 2..7), saving in savings(), labelled: bool, half in 0..3,
    ) {
        let size = loadings.len();
        let entry = |i: usize, j: usize| if i == j { 1.0 } else { loadings[i] * loadings[j] };
        let cell = |i, j| if (half, i < j, i > j) == (1, true, false) || half == 2 && i > j { String::new() } else { saving.number(entry(i, j)) };
        let label = |i: usize| labelled.then(|| format!("name {i}"));
        let header = labelled.then(|| [String::new()].into_iter().chain((0..size).filter_map(label)).collect());
        let rows = (0..size).map(|i| label(i).into_iter().chain((0..size).map(|j| cell(i, j))).collect());
        let wanted: Vec<Vec<f64>> = (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect();
        prop_assert_eq!(correlation(saving.save(header.into_iter().chain(rows))), Ok(wanted.into()));
    }

    #[test]
    fn a_damaged_table_is_read_or_refused_by_field(table in mutated(TABLES.into())) {
        let surface = "[model]\ntype = 'local-vol'\nspot = 1\nrate = 0\ntimes = [0.5, 1]\nlevels = [90, 110]\nvol = { file = 't' }\n";
        let refusals = [
            list(&table, "").err(),
            list(&table, "column = 'A', decimal = ','").err(),
            correlation(&table).err(),
            read_with(format!("{surface}{TRADE}"), &[("t", &table)]).err(),
            book(&table, "").err(),
        ];
        for message in refusals.into_iter().flatten() {
            prop_assert!(message.starts_with("error: model.") || message.starts_with("error: trades"), "{message}");
        }
    }

    #[test]
    fn a_damaged_sheet_is_read_or_refused_by_field(cells in mutated(vec![SHEET])) {
        if let Err(message) = list(with_sheet(&cells), "sheet = 'Assets'") {
            prop_assert!(message.starts_with("error: model.dividend"), "{message}");
        }
    }

    #[test]
    fn a_damaged_job_is_refused_or_survives_being_written_again(text in mutated(JOBS.into())) {
        match read(text) {
            Ok(file) => {
                let again = JobFile::from_generated_json(&json!(file.job()).to_string(), "").unwrap();
                prop_assert_eq!(again.job(), file.job());
            }
            Err(message) => prop_assert!(message.starts_with("error: "), "{message}"),
        }
    }

    #[test]
    fn a_job_at_the_edges_gives_finite_figures_or_an_error(job in edgy_jobs()) {
        match adjoint_engine::price(&job) {
            Ok(outcome) => {
                prop_assert!(job.validate().is_ok());
                let greeks = outcome.greeks.iter().filter_map(|greek| greek.estimate);
                for figure in greeks.chain([outcome.price]) {
                    prop_assert!(figure.value.is_finite() && figure.std_error.is_finite(), "{figure:?}");
                }
            }
            Err(error) => prop_assert!(error.is_refusal() || job.validate().is_ok(), "{error}"),
        }
    }
}
