//! A job as a tree whose every value knows its place, whichever syntax it came in.

mod json;
mod toml;

use crate::limits;
use crate::problem::{Place, Problem};
use crate::text::{check_values, quoted};

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub value: Value,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// JSON's `null`, which is the same as leaving the field out.
    Null,
    Flag(bool),
    /// Kept apart from `Number` because a seed needs all 64 bits.
    Whole(u64),
    Number(f64),
    /// Dates too, in ISO form.
    Text(String),
    List(Vec<Node>),
    Map(Vec<Member>),
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub key: String,
    pub key_place: Place,
    pub node: Node,
}

/// Parses JSON if the text opens as an object or `name` says so, and otherwise TOML.
pub(crate) fn parse(name: &str, text: &str) -> Result<Node, Vec<Problem>> {
    let whole_file = |message| vec![Problem::new(Place::Nowhere, name, message)];
    check_values(text, b",\n[{").map_err(whole_file)?;
    if text.trim().is_empty() {
        return Err(whole_file("is empty".into()));
    }
    if text.trim_start().starts_with('{') || name.to_lowercase().ends_with(".json") {
        json::parse(text).map_err(|problem| vec![problem])
    } else {
        toml::parse(text)
    }
}

fn too_deep(place: Place) -> Problem {
    Problem::new(
        place,
        "",
        format!("nesting is past the limit of {} levels", limits::NESTING),
    )
}

impl Value {
    pub fn at(self, place: Place) -> Node {
        Node { value: self, place }
    }
}

impl Member {
    pub fn new(key: &str, node: Node) -> Self {
        Self {
            key: key.into(),
            key_place: node.place,
            node,
        }
    }
}

impl Node {
    pub fn members(&self) -> &[Member] {
        match &self.value {
            Value::Map(members) => members,
            _ => &[],
        }
    }

    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => &[],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        let member = self.members().iter().find(|member| member.key == key)?;
        (!matches!(member.node.value, Value::Null)).then_some(&member.node)
    }

    pub fn number(&self) -> Option<f64> {
        match self.value {
            Value::Whole(whole) => Some(whole as f64),
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The place of a field such as `model.vol[2]`, or of as much of that path as exists.
    pub fn place_of(&self, path: &str) -> Place {
        let mut node = self;
        for step in path.split(['.', '[', ']']).filter(|step| !step.is_empty()) {
            let item = step
                .parse()
                .ok()
                .and_then(|index: usize| node.items().get(index));
            match item.or_else(|| node.get(step)) {
                Some(inner) => node = inner,
                None => break,
            }
        }
        node.place
    }

    /// The value, as a message shows it.
    pub fn describe(&self) -> String {
        match &self.value {
            Value::Null => "null".into(),
            Value::Flag(flag) => flag.to_string(),
            Value::Whole(whole) => whole.to_string(),
            Value::Number(number) => format!("{number:?}"),
            Value::Text(text) => quoted(text),
            Value::List(_) => "a list".into(),
            Value::Map(_) => "a table".into(),
        }
    }

    pub fn to_json(&self) -> serde_json::Value {
        match &self.value {
            Value::Null => serde_json::Value::Null,
            Value::Flag(flag) => (*flag).into(),
            Value::Whole(whole) => (*whole).into(),
            Value::Number(number) => (*number).into(),
            Value::Text(text) => text.as_str().into(),
            Value::List(items) => items.iter().map(Self::to_json).collect(),
            Value::Map(members) => members
                .iter()
                .map(|member| (&member.key, member.node.to_json()))
                .collect(),
        }
    }
}
