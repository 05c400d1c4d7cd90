//! Turns a document into a job, gathering every fault on the way.
//!
//! Each part of the document is checked against [`crate::fields`] and rebuilt with its dates as
//! years and its tables read in. The rebuilt tree deserialises to the job, and stays to locate
//! the faults that the engine finds later.

mod tables;
mod value;

use std::path::Path;

use adjoint_engine::job::{Model, Simulation, Trade, limits};
use adjoint_engine::{Error, Fault, Job};
use jiff::civil::Date;
use serde::de::DeserializeOwned;

use crate::document::{Member, Node, Value};
use crate::fields::{EVERY_TRADE, Field, Form, MODELS, SIMULATION, TRADES};
use crate::problem::{Place, Problem};
use crate::suggest;
use crate::table::iso_date;
use tables::Tables;

const SECTIONS: &[&str] = &["model", "trades", "simulation", "today", "format"];
/// The version of the job file, which one without a `format` is taken to have.
pub(crate) const FORMAT: u64 = 1;

pub(crate) struct Reader<'a> {
    /// Where the job's tables are.
    folder: &'a Path,
    today: Option<Date>,
    /// How many assets a single weight stands for.
    assets: usize,
    tables: Tables,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

/// A part of the job, as the rebuilt tree and as the engine's data.
type Read<T> = Option<(Node, T)>;

impl<'a> Reader<'a> {
    pub fn new(folder: &'a Path) -> Self {
        let (problems, warnings) = (Vec::new(), Vec::new());
        Self {
            folder,
            today: None,
            assets: 1,
            tables: Tables::default(),
            problems,
            warnings,
        }
    }

    pub fn table_names(&self) -> Vec<String> {
        self.tables.names.clone()
    }

    /// The job and its tree, unless there are problems.
    pub fn job(&mut self, root: &Node) -> Read<Job> {
        self.expect_map(root, "the job")?;
        self.check_format(root)?;
        self.check_sections(root);
        self.today = root.get("today").map(|node| self.today(node));
        let model = self
            .section(root, "model")
            .and_then(|node| self.model(node));
        let trades = self
            .section(root, "trades")
            .map(|node| self.trades(node))
            .unwrap_or_default();
        let defaults = Value::Map(Vec::new()).at(Place::Nowhere);
        let simulation = self.simulation(root.get("simulation").unwrap_or(&defaults));
        if !self.problems.is_empty() {
            self.validate_the_rest(model, trades, simulation);
            return None;
        }
        let book_place = root.place_of("trades");
        Some(assemble(
            model?,
            trades.into_iter().flatten().collect(),
            book_place,
            simulation?,
        ))
    }

    /// Another format may differ in everything else, so nothing more is said of it.
    fn check_format(&mut self, root: &Node) -> Option<()> {
        let Some(node) = root
            .get("format")
            .filter(|node| node.number() != Some(FORMAT as f64))
        else {
            return Some(());
        };
        self.problems.push(match node.number() {
            Some(later) if later > FORMAT as f64 => {
                let message = format!("is {later}, but this version reads format {FORMAT}");
                Problem::new(node.place, "format", message).remedy("use a later version")
            }
            _ => value::mismatch(node, "format", &format!("{FORMAT}, the job file's version")),
        });
        None
    }

    fn check_sections(&mut self, root: &Node) {
        let unknown = root
            .members()
            .iter()
            .filter(|member| member.key != "$schema");
        for member in unknown
            .filter(|member| !SECTIONS.contains(&member.key.as_str()))
            .take(100)
        {
            let remedy = match SIMULATION.iter().any(|field| field.name == member.key) {
                true => "move it into `simulation`".into(),
                false => suggest::remedy(&member.key, SECTIONS),
            };
            self.problems
                .push(Problem::new(member.key_place, &member.key, "unknown field").remedy(remedy));
        }
    }

    fn section<'n>(&mut self, root: &'n Node, name: &str) -> Option<&'n Node> {
        let node = root.get(name);
        if node.is_none() && !is_misspelt(root, name, SECTIONS) {
            self.problems.push(Problem::new(
                Place::Nowhere,
                name,
                "is missing from the job",
            ));
        }
        node
    }

    /// A bad date is reported once, and the earliest date stands in so that others still read.
    fn today(&mut self, node: &Node) -> Date {
        node.text().and_then(iso_date).unwrap_or_else(|| {
            self.problems
                .push(value::mismatch(node, "today", "a date such as 2026-12-21"));
            Date::MIN
        })
    }

    fn model(&mut self, node: &Node) -> Read<Model> {
        let node = self.typed(node, "model", MODELS, &[])?;
        let (node, model) = self.deserialize(node, "model")?;
        if let Model::BlackScholes(model) = &model {
            self.assets = model.assets().min(limits::ASSETS);
        }
        Some((node, model))
    }

    fn simulation(&mut self, node: &Node) -> Read<Simulation> {
        self.expect_map(node, "simulation")?;
        let members = self.record(node, "simulation", SIMULATION)?;
        self.deserialize(Value::Map(members).at(node.place), "simulation")
    }

    /// One entry for each trade in order, `None` for those that cannot be read.
    fn trades(&mut self, node: &Node) -> Vec<Read<Trade>> {
        let entries = match &node.value {
            Value::List(entries) => &entries[..],
            Value::Map(_) if node.get("file").is_some() => std::slice::from_ref(node),
            _ => {
                let remedy = "head each trade with [[trades]], or give a book as `trades = { file = \"book.csv\" }`";
                self.problems
                    .push(value::mismatch(node, "trades", "a list of trades").remedy(remedy));
                &[]
            }
        };
        let mut trades = Vec::new();
        for (done, entry) in entries.iter().enumerate() {
            let count = trades.len() + entries.len() - done;
            if count > limits::TRADES {
                let message = format!("{count} trades are past the limit of {}", limits::TRADES);
                self.problems
                    .push(Problem::new(node.place, "trades", message));
                return Vec::new();
            } else if entry.get("file").is_none() {
                trades.push(self.trade(entry, trades.len()));
                continue;
            }
            for row in self.book(entry, trades.len()) {
                trades.push(row.and_then(|row| self.trade(&row, trades.len())));
            }
        }
        trades
    }

    fn trade(&mut self, node: &Node, position: usize) -> Read<Trade> {
        let path = format!("trades[{position}]");
        let node = self.typed(node, &path, TRADES, EVERY_TRADE)?;
        self.deserialize(node, &path)
    }

    /// A model or a trade, whose `type` says which fields it has.
    fn typed(&mut self, node: &Node, path: &str, forms: &[Form], shared: &[Field]) -> Option<Node> {
        self.expect_map(node, path)?;
        let names: Vec<&str> = forms.iter().map(|(name, _)| *name).collect();
        let Some(tag) = node.get("type") else {
            self.problems.push(
                Problem::new(node.place, path, "needs `type`").remedy(suggest::choices(&names)),
            );
            return None;
        };
        let form = self.word(tag, &format!("{path}.type"), &names)?;
        let tag_field = Field {
            name: "type",
            kind: crate::fields::Kind::Text,
            required: true,
            about: "",
        };
        let members = self.record(node, path, &[&[tag_field], forms[form].1, shared].concat())?;
        Some(Value::Map(members).at(node.place))
    }

    /// The fields that could be read, unless a required one could not.
    fn record(&mut self, node: &Node, path: &str, fields: &[Field]) -> Option<Vec<Member>> {
        let names: Vec<&str> = fields.iter().map(|field| field.name).collect();
        let unknown = node
            .members()
            .iter()
            .filter(|member| !names.contains(&member.key.as_str()));
        for member in unknown
            .filter(|member| !matches!(member.node.value, Value::Null))
            .take(100)
        {
            self.problems
                .push(unknown_field(node, member, path, &names));
        }
        let (mut members, mut complete) = (Vec::new(), true);
        for field in fields {
            let Some(given) = node.get(field.name) else {
                if field.required && !is_misspelt(node, field.name, &names) {
                    let problem = Problem::new(node.place, path, format!("needs `{}`", field.name));
                    self.problems
                        .push(problem.remedy(value::expectation(field)));
                }
                complete &= !field.required;
                continue;
            };
            match self.value(
                given,
                &format!("{path}.{}", field.name),
                field.kind,
                &members,
            ) {
                Some(read) => members.push(Member::new(field.name, read)),
                None => complete = false,
            }
        }
        complete.then_some(members)
    }

    fn expect_map(&mut self, node: &Node, path: &str) -> Option<()> {
        let is_map = matches!(node.value, Value::Map(_));
        if !is_map {
            self.problems
                .push(value::mismatch(node, path, "a table of fields"));
        }
        is_map.then_some(())
    }

    fn deserialize<T: DeserializeOwned>(&mut self, node: Node, path: &str) -> Read<T> {
        match serde_json::from_value(node.to_json()) {
            Ok(data) => Some((node, data)),
            Err(error) => {
                self.problems
                    .push(Problem::new(node.place, path, error.to_string()));
                None
            }
        }
    }

    /// Adds the engine's faults in the parts that could be read, so that one run shows them all.
    fn validate_the_rest(
        &mut self,
        model: Read<Model>,
        trades: Vec<Read<Trade>>,
        simulation: Read<Simulation>,
    ) {
        let simulation =
            simulation.unwrap_or_else(|| (Value::Null.at(Place::Nowhere), Simulation::new()));
        let mut report = |node: &Node, prefix: &str, path: &str, result: Result<(), Error>| {
            let Err(Error::Refused(faults)) = result else {
                return;
            };
            for mut fault in faults {
                let Some(inner) = fault.field.strip_prefix(prefix) else {
                    continue;
                };
                let place = node.place_of(inner);
                fault.field = format!("{path}{inner}");
                self.problems.push(Problem { fault, place });
            }
        };
        if let Some((node, model)) = &model {
            let job = Job::new(model.clone()).simulation(simulation.1.clone());
            report(node, "model", "model", job.validate().map(drop));
        }
        for (position, read) in trades.iter().enumerate() {
            if let Some((node, trade)) = read.as_ref().filter(|_| self.today != Some(Date::MIN)) {
                report(
                    node,
                    "trade",
                    &format!("trades[{position}]"),
                    trade.validate(),
                );
            }
        }
        report(
            &simulation.0,
            "simulation",
            "simulation",
            simulation.1.validate(),
        );
    }
}

fn assemble(
    model: (Node, Model),
    trades: Vec<(Node, Trade)>,
    book: Place,
    simulation: (Node, Simulation),
) -> (Node, Job) {
    let (nodes, trades): (Vec<Node>, Vec<Trade>) = trades.into_iter().unzip();
    let sections = vec![
        Member::new("model", model.0),
        Member::new("trades", Value::List(nodes).at(book)),
        Member::new("simulation", simulation.0),
    ];
    let job = Job::new(model.1).trades(trades).simulation(simulation.1);
    (Value::Map(sections).at(Place::Nowhere), job)
}

fn unknown_field(record: &Node, member: &Member, path: &str, names: &[&str]) -> Problem {
    let message = match record.get("type").and_then(Node::text) {
        Some(name) => format!("`{name}` has no such field"),
        None => "unknown field".into(),
    };
    let remedy = match member.key.as_str() {
        "today" => "move it to the top of the job, above any [section]".into(),
        key => suggest::remedy(key, names),
    };
    let key: String = member.key.chars().take(60).collect();
    Problem {
        fault: Fault::new(format!("{path}.{key}"), message).remedy(remedy),
        place: member.key_place,
    }
}

/// Whether a missing field is there under a wrong name, which is then the only fault to report.
fn is_misspelt(record: &Node, name: &str, names: &[&str]) -> bool {
    let given = record
        .members()
        .iter()
        .filter(|member| !matches!(member.node.value, Value::Null));
    given
        .take(100)
        .any(|member| suggest::closest(&member.key, names) == Some(name))
}
