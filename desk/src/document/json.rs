//! JSON to a tree. Each value is borrowed raw from the text, and its address gives its place.

use std::collections::HashSet;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Member, Node, Value, too_deep};
use crate::limits;
use crate::problem::{Place, Problem};
use crate::text::quoted;

pub(super) fn parse(text: &str) -> Result<Node, Problem> {
    let document = Document(text);
    let mut root = document.node(document.parse(text)?, 0)?;
    root.place = Place::Nowhere;
    Ok(root)
}

struct Document<'a>(&'a str);

impl<'a> Document<'a> {
    fn node(&self, raw: &'a RawValue, depth: usize) -> Result<Node, Problem> {
        let text = raw.get();
        if depth > limits::NESTING {
            return Err(too_deep(self.place(text)));
        }
        let value = match text.as_bytes()[0] {
            b'{' => Value::Map(self.members(text, depth)?),
            b'[' => {
                let items = self.parse::<Vec<&RawValue>>(text)?.into_iter();
                Value::List(
                    items
                        .map(|item| self.node(item, depth + 1))
                        .collect::<Result<_, _>>()?,
                )
            }
            b'"' => Value::Text(self.parse(text)?),
            b't' | b'f' => Value::Flag(text == "true"),
            b'n' => Value::Null,
            _ => match text.parse() {
                Ok(whole) => Value::Whole(whole),
                Err(_) => Value::Number(self.parse(text)?),
            },
        };
        Ok(value.at(self.place(text)))
    }

    fn members(&self, text: &'a str, depth: usize) -> Result<Vec<Member>, Problem> {
        let mut seen = HashSet::new();
        let member = |(key, value): (&'a RawValue, _)| {
            let key_place = self.place(key.get());
            let key: String = self.parse(key.get())?;
            if !seen.insert(key.clone()) {
                return Err(Problem::new(
                    key_place,
                    "",
                    format!("duplicate key {}", quoted(&key)),
                ));
            }
            Ok(Member {
                key,
                key_place,
                node: self.node(value, depth + 1)?,
            })
        };
        self.parse::<Pairs<'a>>(text)?
            .0
            .into_iter()
            .map(member)
            .collect()
    }

    fn parse<T: Deserialize<'a>>(&self, text: &'a str) -> Result<T, Problem> {
        serde_json::from_str(text).map_err(|error| {
            let lines = text
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1));
            let line_start = self.offset(text) + lines.map(str::len).sum::<usize>();
            let at = line_start + error.column().saturating_sub(1);
            let message = error.to_string();
            let reason = message.split(" at line ").next().unwrap_or_default();
            Problem::new(
                Place::span(at..at + 1),
                "",
                format!("invalid JSON: {reason}"),
            )
        })
    }

    fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.0.as_ptr().addr()
    }

    fn place(&self, part: &str) -> Place {
        Place::span(self.offset(part)..self.offset(part) + part.len())
    }
}

/// An object's members in order, repeats included.
struct Pairs<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'a> Deserialize<'a> for Pairs<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Pairs(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Pairs<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(pair) = map.next_entry()? {
            self.0.push(pair);
        }
        Ok(self)
    }
}
