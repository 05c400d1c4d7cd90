//! TOML to a tree.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Member, Node, Value, too_deep};
use crate::limits;
use crate::problem::{Place, Problem};

pub(super) fn parse(text: &str) -> Result<Node, Vec<Problem>> {
    let (table, errors) = DeTable::parse_recoverable(text);
    if !errors.is_empty() {
        return Err(syntax_problems(text, &errors));
    }
    let members = members(table.get_ref(), 0).map_err(|problem| vec![problem])?;
    Ok(Value::Map(members).at(Place::Nowhere))
}

/// One problem for each line at fault: the rest on that line are the parser finding its feet.
fn syntax_problems(text: &str, errors: &[toml::de::Error]) -> Vec<Problem> {
    let mut errors: Vec<_> = errors.iter().collect();
    errors.sort_by_key(|error| error.span().map(|span| span.start));
    let mut problems = Vec::new();
    let mut next_line = 0;
    for error in errors {
        let place = error.span().map_or(Place::Nowhere, Place::span);
        if error.message().contains("recurs") {
            return vec![too_deep(place)];
        }
        let start = error.span().map_or(0, |span| span.start);
        if start >= next_line {
            problems.push(Problem::new(
                place,
                "",
                format!("invalid TOML: {}", error.message()),
            ));
            next_line = start
                + 1
                + text
                    .get(start..)
                    .and_then(|rest| rest.find('\n'))
                    .unwrap_or(text.len());
        }
    }
    problems
}

fn members(table: &DeTable<'_>, depth: usize) -> Result<Vec<Member>, Problem> {
    let member = |(key, value): (&Spanned<std::borrow::Cow<'_, str>>, _)| {
        let node = node(value, depth + 1)?;
        Ok(Member {
            key: key.get_ref().to_string(),
            key_place: Place::span(key.span()),
            node,
        })
    };
    table.iter().map(member).collect()
}

fn node(spanned: &Spanned<DeValue<'_>>, depth: usize) -> Result<Node, Problem> {
    let place = Place::span(spanned.span());
    if depth > limits::NESTING {
        return Err(too_deep(place));
    }
    let unreadable = || Problem::new(place, "", "this number cannot be read");
    let value = match spanned.get_ref() {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Boolean(flag) => Value::Flag(*flag),
        DeValue::Datetime(date) => Value::Text(date.to_string()),
        DeValue::Float(float) => Value::Number(float.as_str().parse().map_err(|_| unreadable())?),
        DeValue::Integer(digits) => {
            let integer = i128::from_str_radix(digits.as_str(), digits.radix());
            let integer = integer.map_err(|_| unreadable())?;
            u64::try_from(integer).map_or(Value::Number(integer as f64), Value::Whole)
        }
        DeValue::Array(items) => Value::List(
            items
                .iter()
                .map(|item| node(item, depth + 1))
                .collect::<Result<_, _>>()?,
        ),
        DeValue::Table(table) => Value::Map(members(table, depth)?),
    };
    Ok(value.at(place))
}
