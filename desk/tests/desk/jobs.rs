//! Job files: both syntaxes, dates, and what a mistake looks like.

use adjoint_engine::job::*;
use serde_json::{Value, json};

use crate::support::*;

fn expected() -> Job {
    Job::new(BlackScholes::new(100.0, 0.2, 0.05)).trade(European::new(Side::Call, 100.0, 1.0))
}

#[test]
fn toml_and_json_read_alike_however_they_are_saved() {
    let json = r#"{"$schema": "x", "model": {"type": "black-scholes", "spot": 100, "vol": 2e-1,
        "rate": 0.05, "dividend": null},
        "trades": [{"type": "european", "side": "call", "strike": 100, "expiry": 1}]}"#;
    for text in [format!("# Zürich\n{MODEL}{TRADE}"), json.into()] {
        let marked = format!("\u{FEFF}{text}");
        let savings = [
            text.clone().into_bytes(),
            marked.clone().into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            text.chars().map(|latin| latin as u8).collect(),
        ];
        for bytes in savings {
            assert_eq!(read(bytes).unwrap().job(), &expected());
        }
    }
}

#[test]
fn inputs_keep_the_shape_they_were_given_in() {
    let model = MODEL.replace("100", "[100, 90]") + "correlation = [[1, 0.5], [0.5, 1]]\n";
    let file = read(model + TRADE).unwrap();
    let Model::BlackScholes(model) = &file.job().model else {
        panic!()
    };
    assert_eq!(model.spot, Input::List(vec![100.0, 90.0]));
    assert_eq!(model.vol, Input::One(0.2));
    assert_eq!(model.dividend, Input::Default(0.0));
    assert_eq!(model.correlation, Input::from([[1.0, 0.5], [0.5, 1.0]]));
}

#[test]
fn one_weight_stands_for_every_asset() {
    let job =
        MODEL.replace("100", "[100, 90]") + &TRADE.replace("european", "basket") + "weights = 2";
    assert_eq!(
        read(job).unwrap().job().trades,
        [Basket::new(Side::Call, 100.0, 1.0).weights([2.0; 2]).into()]
    );
}

#[test]
fn counts_keep_all_their_bits() {
    let settings = "[simulation]\npaths = 1e6\nseed = 18446744073709551615";
    let file = read(format!("{MODEL}{TRADE}{settings}")).unwrap();
    assert_eq!(
        file.job().simulation,
        Simulation::new().paths(1_000_000).seed(u64::MAX)
    );
    for count in ["1.5", "-1", "1e30", "true"] {
        assert_refused(
            read(format!("{MODEL}{TRADE}[simulation]\nseed = {count}")),
            &["simulation.seed", "whole"],
        );
    }
}

#[test]
fn dates_are_actual_365() {
    let expiring = |date: &str| {
        read(format!(
            "today = 2027-12-21\n{MODEL}{}",
            TRADE.replace("= 1\n", &format!("= {date}\n"))
        ))
    };
    for (date, days) in [
        ("2027-12-21", 0.0),
        ("2028-12-21", 366.0),
        ("'2028-01-20'", 30.0),
    ] {
        assert_eq!(
            expiring(date).unwrap().job().trades,
            [European::new(Side::Call, 100.0, days / 365.0).into()]
        );
    }
    assert_refused(
        expiring("2027-12-20"),
        &["trades[0].expiry", "before today"],
    );
    assert_refused(
        expiring("2028-01-20T15:00:00"),
        &["trades[0].expiry", "a date"],
    );
    assert_refused(expiring("'2028-02-30'"), &["trades[0].expiry", "a date"]);
    assert_refused(
        read(MODEL.to_owned() + &TRADE.replace("= 1\n", "= 2028-01-20")),
        &["needs `today`"],
    );
    assert_refused(
        read(format!("{MODEL}today = 2028-01-20\n{TRADE}")),
        &["top of the job"],
    );
}

#[test]
fn a_later_format_is_refused_before_its_fields_are_read() {
    assert!(read(format!("format = 1\n{MODEL}{TRADE}")).is_ok());
    let message = read(format!("format = 2\nnovelty = 1\n{MODEL}{TRADE}")).unwrap_err();
    assert!(message.contains("this version reads format 1"), "{message}");
    assert!(!message.contains("unknown field"), "{message}");
    assert_refused(
        read(format!("format = 'json'\n{MODEL}{TRADE}")),
        &["format", "the job file's version"],
    );
}

#[test]
fn a_misspelt_field_is_one_error_at_its_line() {
    let message = read(MODEL.replace("vol", "volatilty") + TRADE).unwrap_err();
    let wanted = "\
error: model.volatilty: `black-scholes` has no such field
 --> job.toml:4:1
  |
4 | volatilty = 0.2
  | ^^^^^^^^^
  |
  = help: did you mean `vol`?";
    assert_eq!(message, wanted);
}

#[test]
fn faults_of_spelling_and_of_range_come_together() {
    let trades = [
        TRADE.replace("'call'", "'cal'"),
        TRADE.replace("= 1\n", "= -1\n"),
        TRADE.replace("strike = 100\n", ""),
    ];
    let job = MODEL.replace("0.2", "-0.2") + &trades.concat() + "[simulation]\npath = 3\nsteps = 0";
    let message = read(job).unwrap_err();
    let faults = [
        "model.vol",
        "job.toml:4:7",
        "did you mean `call`?",
        "trades[1].expiry",
        "job.toml:15:10",
    ];
    assert_mentions(&message, &faults);
    assert_mentions(
        &message,
        &[
            "trades[2]: needs `strike`",
            "did you mean `paths`?",
            "simulation.steps",
        ],
    );
    assert_eq!(message.matches("error:").count(), 6);
}

#[test]
fn json_faults_have_lines_too() {
    let job = "{\"model\": {\"type\": \"black-scholes\", \"rate\": 0,\n \"spot\": [1, -5], \"vol\": 0.2},\n\"trades\": []}";
    assert_refused(
        read(job),
        &["model.spot[1]", "-5", "job.toml:2:14", "no trades"],
    );
    assert_refused(
        read("{\"model\": 1,\n \"model\": 2}"),
        &["duplicate key", "job.toml:2:2"],
    );
    assert_refused(
        read("{\n\"model\": [1,]}"),
        &["invalid JSON", "job.toml:2:"],
    );
    assert_refused(read("{\"model\": 1e999}"), &["out of range", "job.toml:1:"]);
}

#[test]
fn other_mistakes_name_their_cause() {
    let with_vol = |vol: &str| read(MODEL.replace("0.2", vol) + TRADE);
    assert_refused(with_vol("'20%'"), &["model.vol", "write 0.2"]);
    assert_refused(with_vol("nan"), &["model.vol", "finite", "NaN"]);
    assert_refused(with_vol("0,2"), &["invalid TOML", "job.toml:4:"]);
    assert_refused(
        with_vol("{ file = 'absent.csv' }"),
        &["model.vol", "absent.csv cannot be opened"],
    );
    assert_refused(
        with_vol("{ path = 'a.csv' }"),
        &["model.vol.path", "`file`"],
    );
    assert_refused(read(""), &["job.toml", "empty"]);
    assert_refused(read(TRADE), &["model: is missing"]);
    assert_refused(
        read(format!("paths = 5\n{MODEL}{TRADE}")),
        &["move it into `simulation`"],
    );
    assert_refused(
        read(MODEL.to_owned() + &TRADE.replace("[[trades]]", "[trades]")),
        &["[[trades]]"],
    );
}

#[test]
fn a_message_holds_no_control_characters() {
    let message = read(format!("{MODEL}\"\\u001b[2J\" = 1\n{TRADE}")).unwrap_err();
    assert!(!message.contains('\u{1b}'), "{message:?}");
}

#[test]
fn a_replaced_setting_is_not_blamed_on_the_file() {
    let mut file = read(format!("{MODEL}{TRADE}[simulation]\npaths = 50")).unwrap();
    file.set_simulation(Simulation::new().paths(0));
    let message = file.explain(file.job().validate().unwrap_err()).to_string();
    assert_eq!(
        message,
        "error: simulation.paths: must be at least 2, but is 0"
    );
}

/// A value of the right kind for a property of the schema.
fn sample(property: &Value) -> Value {
    match (
        &property["anyOf"][0],
        &property["enum"][0],
        property["type"].as_str(),
    ) {
        _ if property["const"].is_string() => property["const"].clone(),
        (first @ Value::Object(_), ..) => sample(first),
        (_, word @ Value::String(_), _) => word.clone(),
        (.., Some("array")) => json!([sample(&property["items"])]),
        (.., Some("number")) => json!(0.5),
        (.., Some("integer")) => json!(3),
        (.., Some("boolean")) => json!(true),
        _ => json!("spot"),
    }
}

/// The reader's list of fields and the engine's types must not drift apart.
#[test]
fn every_field_of_the_schema_reaches_the_engine_and_back() {
    let schema: Value = serde_json::from_str(&adjoint_desk::schema()).unwrap();
    let filled = |record: &Value| -> Value {
        let properties = record["properties"].as_object().unwrap().iter();
        properties
            .map(|(name, property)| (name.clone(), sample(property)))
            .collect()
    };
    let forms = |typed: &Value| -> Vec<Value> {
        typed["allOf"]
            .as_array()
            .unwrap()
            .iter()
            .map(|case| filled(&case["then"]))
            .collect()
    };
    let sections = &schema["properties"];
    let (models, trades) = (
        forms(&sections["model"]),
        forms(&sections["trades"]["anyOf"][0]["items"]["else"]),
    );
    assert_eq!((models.len(), trades.len()), (7, 15));
    let keys = |record: &Value| {
        record
            .as_object()
            .unwrap()
            .keys()
            .cloned()
            .collect::<std::collections::BTreeSet<_>>()
    };
    for model in models {
        let given = json!({ "model": model, "trades": trades, "simulation": filled(&sections["simulation"]) });
        let file = adjoint_desk::JobFile::from_generated_json(&given.to_string(), "").unwrap();
        let written = json!(file.job());
        let records = ["/model".into(), "/simulation".into()]
            .into_iter()
            .chain((0..15).map(|at| format!("/trades/{at}")));
        for record in records {
            assert_eq!(
                keys(written.pointer(&record).unwrap()),
                keys(given.pointer(&record).unwrap())
            );
        }
        assert_eq!(
            adjoint_desk::JobFile::from_generated_json(&written.to_string(), "")
                .unwrap()
                .job(),
            file.job()
        );
    }
}
