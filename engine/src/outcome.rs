//! What a run gives back. [`Outcome`] serialises to the JSON result.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::Fault;

/// A price with its Greeks, each with a standard error.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The value of the whole book.
    pub price: Estimate,
    /// First derivatives, in the order of the model's inputs.
    pub greeks: Vec<Greek>,
    /// Second derivatives, if any were asked for.
    pub second_order: Vec<Greek>,
    /// The value of each trade, notional included.
    pub trades: Vec<TradeValue>,
    /// The price as the paths accumulated.
    pub convergence: Vec<Checkpoint>,
    /// Input that looks like a slip, and any repair made to it.
    pub warnings: Vec<Fault>,
    /// What a reader must know about these figures, such as a bias that the errors leave out.
    pub notes: Vec<String>,
    /// How the figures were made.
    pub run: Run,
}

impl Outcome {
    /// The version of the JSON form.
    pub const FORMAT: u32 = 1;

    /// The Greek named, say, `rate`, `vol[2]` or `spot[0],spot[1]`, if it has a value.
    pub fn greek(&self, name: &str) -> Option<Estimate> {
        let mut all = self.greeks.iter().chain(&self.second_order);
        all.find(|greek| greek.name() == name)?.estimate
    }

    /// The first derivatives by every entry of one input, such as `vol`.
    pub fn greeks_of<'a>(&'a self, input: &'a str) -> impl Iterator<Item = &'a Greek> {
        self.greeks
            .iter()
            .filter(move |greek| greek.by.input == input)
    }
}

/// A Monte Carlo figure.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub value: f64,
    /// Its standard error.
    pub std_error: f64,
}

impl Estimate {
    /// A figure with its standard error.
    pub fn new(value: f64, std_error: f64) -> Self {
        Self { value, std_error }
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(6);
        write!(f, "{:.digits$} ± {:.digits$}", self.value, self.std_error)
    }
}

/// One entry of a model input. It prints as `rate`, `vol[2]` or `correlation[0][1]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Entry {
    /// The input's name.
    pub input: String,
    /// No index for one number, one for a list and two for a matrix.
    pub index: Vec<usize>,
}

impl Entry {
    /// The entry of `input` at `index`.
    pub fn new(input: impl Into<String>, index: impl Into<Vec<usize>>) -> Self {
        Self {
            input: input.into(),
            index: index.into(),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.input)?;
        self.index
            .iter()
            .try_for_each(|index| write!(f, "[{index}]"))
    }
}

/// A derivative of the price, per unit of the input.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Greek {
    /// The input that it differentiates by.
    pub by: Entry,
    /// For a second derivative, the other input.
    pub and_by: Option<Entry>,
    /// `None` where the derivative does not exist; `note` then says why.
    pub estimate: Option<Estimate>,
    /// The estimator, or several joined by `+` where trades needed different ones.
    pub method: String,
    /// Why there is no value, or what to know about it.
    pub note: Option<String>,
}

impl Greek {
    /// A first derivative.
    #[doc(hidden)]
    pub fn new(by: Entry, estimate: Estimate, method: impl fmt::Display) -> Self {
        Self {
            by,
            and_by: None,
            estimate: Some(estimate),
            method: method.to_string(),
            note: None,
        }
    }

    /// A derivative that does not exist, for the reason in `note`.
    #[doc(hidden)]
    pub fn undefined(by: Entry, note: impl Into<String>, method: impl fmt::Display) -> Self {
        Self {
            by,
            and_by: None,
            estimate: None,
            method: method.to_string(),
            note: Some(note.into()),
        }
    }

    /// Makes it a second derivative.
    #[must_use]
    #[doc(hidden)]
    pub fn and_by(mut self, other: Entry) -> Self {
        self.and_by = Some(other);
        self
    }

    /// Its key in the JSON result, such as `vol[2]` or `spot[0],spot[1]`.
    pub fn name(&self) -> String {
        match &self.and_by {
            Some(other) => format!("{},{other}", self.by),
            None => self.by.to_string(),
        }
    }
}

/// The value of one trade.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct TradeValue {
    /// The trade's id, or its position in the book.
    pub id: String,
    /// Its value, notional included.
    #[serde(flatten)]
    pub estimate: Estimate,
}

impl TradeValue {
    /// The value of the trade called `id`.
    #[doc(hidden)]
    pub fn new(id: impl Into<String>, estimate: Estimate) -> Self {
        let id = id.into();
        Self { id, estimate }
    }
}

/// The price after some of the paths.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The paths so far.
    pub paths: u64,
    /// The price from them.
    #[serde(flatten)]
    pub price: Estimate,
}

impl Checkpoint {
    /// The price after this many paths.
    #[doc(hidden)]
    pub fn new(paths: u64, price: Estimate) -> Self {
        Self { paths, price }
    }
}

/// How a result was made.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The paths that were averaged.
    pub paths: u64,
    /// The seed.
    pub seed: u64,
    /// The threads used.
    pub threads: usize,
    /// The instruction set used.
    pub simd: String,
    /// Wall time from the start of the model's set-up to the finished result.
    pub seconds: f64,
    /// The time-stepping scheme used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scheme: Option<crate::job::Scheme>,
    /// The time steps of a path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<usize>,
    /// Whether the run was stopped before all its paths were done.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub partial: bool,
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &Self::FORMAT)?;
        map.serialize_entry("price", &self.price)?;
        map.serialize_entry("greeks", &ByName(&self.greeks))?;
        map.serialize_entry("second_order", &ByName(&self.second_order))?;
        map.serialize_entry("trades", &self.trades)?;
        map.serialize_entry("convergence", &self.convergence)?;
        map.serialize_entry("warnings", &self.warnings)?;
        map.serialize_entry("notes", &self.notes)?;
        map.serialize_entry("run", &self.run)?;
        map.end()
    }
}

struct ByName<'a>(&'a [Greek]);

impl Serialize for ByName<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|greek| (greek.name(), greek)))
    }
}

impl Serialize for Greek {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("value", &self.estimate.map(|figure| figure.value))?;
        map.serialize_entry("std_error", &self.estimate.map(|figure| figure.std_error))?;
        map.serialize_entry("method", &self.method)?;
        if let Some(note) = &self.note {
            map.serialize_entry("note", note)?;
        }
        map.end()
    }
}

impl Serialize for Entry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
