//! The job as the engine saw it: dates as years, and tables read in.

use adjoint_engine::Job;
use serde_json::{Value, json};

use super::html::{Html, table};
use super::{card, folded};

pub(super) fn cards(job: &Job) -> Vec<Html> {
    vec![
        card(
            "Model",
            "Times are years from today",
            fields(&json!(job.model)),
        ),
        card(
            "Simulation",
            "With these inputs, the same settings give the same figures",
            fields(&json!(job.simulation)),
        ),
        card("Terms", "The trades as they were read", terms(job)),
    ]
}

fn fields(record: &Value) -> Html {
    let rows = given(record).map(|(name, value)| {
        let written = Html::text(&written(value));
        let value = match value
            .as_array()
            .filter(|items| items.len() > 8 || items.iter().any(Value::is_array))
        {
            Some(items) => {
                let size = match items[0].as_array() {
                    Some(row) => format!("{} × {} matrix", items.len(), row.len()),
                    None => format!("{} values", items.len()),
                };
                Html::join([
                    Html::text(&size).inside("summary"),
                    written.classed("div", "scroll"),
                ])
                .inside("details")
            }
            None => written,
        };
        Html::join([Html::text(name).inside("th"), value.inside("td")]).inside("tr")
    });
    Html::join(rows).inside("table")
}

fn terms(job: &Job) -> Html {
    let rows = job.trades.iter().enumerate().map(|(position, trade)| {
        let product = json!(trade.product);
        let terms = given(&product).filter(|(name, _)| *name != "type");
        let terms: Vec<String> = terms
            .map(|(name, value)| format!("{name} {}", written(value)))
            .collect();
        vec![
            trade.label(position),
            trade.notional.to_string(),
            trade.product.name().into(),
            terms.join(", "),
        ]
    });
    folded(
        table(&["Trade", "Notional", "Type", "Terms"], 1..2, rows),
        job.trades.len(),
    )
}

/// The fields that are not empty or switched off.
fn given(record: &Value) -> impl Iterator<Item = (&String, &Value)> {
    let fields = record.as_object().into_iter().flatten();
    fields.filter(|(_, value)| {
        !matches!(value, Value::Null | Value::Bool(false)) && **value != json!([])
    })
}

fn written(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => format!(
            "[{}]",
            items.iter().map(written).collect::<Vec<_>>().join(", ")
        ),
        other => other.to_string().trim_end_matches(".0").into(),
    }
}
