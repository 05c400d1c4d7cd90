//! The job file's JSON Schema.

use serde_json::{Map, Value, json};

use crate::fields::{EVERY_TRADE, Field, Form, Kind, MODELS, SIMULATION, TABLE, TRADES};

/// A JSON Schema (draft 7) of the job file, which lets an editor complete and check it.
pub fn schema() -> String {
    let trade_or_book = json!({ "if": { "required": ["file"] }, "then": table(), "else": typed(TRADES, EVERY_TRADE) });
    let schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A job for greeks",
        "type": "object",
        "required": ["model", "trades"],
        "additionalProperties": false,
        "properties": {
            "$schema": { "type": "string" },
            "format": { "description": "The version of the job file", "const": crate::reader::FORMAT },
            "today": { "description": "Lets any time be a date", "allOf": [date()] },
            "model": typed(MODELS, &[]),
            "trades": { "anyOf": [{ "type": "array", "minItems": 1, "items": trade_or_book }, table()] },
            "simulation": record(SIMULATION),
        },
        "definitions": { "table": record(TABLE) },
    });
    format!("{schema:#}\n")
}

/// Conditions on `type`, rather than alternatives, let an editor say which field is wrong.
fn typed(forms: &[Form], shared: &[Field]) -> Value {
    let cases = forms.iter().map(|(name, fields)| {
        let mut form = record(&[fields, shared].concat());
        form["properties"]["type"] = json!({ "const": name });
        json!({ "if": { "required": ["type"], "properties": { "type": { "const": name } } }, "then": form })
    });
    let names: Vec<&str> = forms.iter().map(|(name, _)| *name).collect();
    json!({
        "type": "object",
        "required": ["type"],
        "properties": { "type": { "enum": names } },
        "allOf": cases.collect::<Value>(),
    })
}

fn record(fields: &[Field]) -> Value {
    let property = |field: &Field| {
        let mut schema = of_kind(field.kind);
        schema["description"] = field.about.into();
        (field.name.to_owned(), schema)
    };
    let required = fields
        .iter()
        .filter(|field| field.required)
        .map(|field| field.name);
    json!({
        "type": "object",
        "required": required.collect::<Value>(),
        "additionalProperties": false,
        "properties": fields.iter().map(property).collect::<Map<_, _>>(),
    })
}

fn of_kind(kind: Kind) -> Value {
    let list = |items| json!({ "type": "array", "items": of_kind(items) });
    let any = |choices: &[Value]| json!({ "anyOf": choices });
    match kind {
        Kind::Number => json!({ "type": "number" }),
        Kind::Time => any(&[json!({ "type": "number", "minimum": 0 }), date()]),
        Kind::Count => json!({ "type": "integer", "minimum": 0 }),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Text => json!({ "type": ["string", "integer"] }),
        Kind::Word(words) => json!({ "enum": words }),
        Kind::Names => any(&[of_kind(Kind::Text), list(Kind::Text)]),
        Kind::Numbers => any(&[list(Kind::Number), table()]),
        Kind::Times => any(&[list(Kind::Time), table()]),
        Kind::Each | Kind::Weights => any(&[of_kind(Kind::Number), list(Kind::Number), table()]),
        Kind::Fixings => any(&[of_kind(Kind::Count), list(Kind::Time), table()]),
        Kind::Correlation | Kind::Surface => {
            let rows = json!({ "type": "array", "items": list(Kind::Number) });
            any(&[of_kind(Kind::Number), rows, table()])
        }
    }
}

fn date() -> Value {
    json!({ "type": "string", "pattern": r"^\d{4}-\d{2}-\d{2}" })
}

fn table() -> Value {
    json!({ "$ref": "#/definitions/table" })
}
