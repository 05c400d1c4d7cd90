//! A model input, with the shape in which it was given.

use serde::{Deserialize, Serialize};

/// A model input. Its Greeks take the same shape.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Input {
    /// One number for every entry, with one Greek for moving them all together.
    One(f64),
    /// A number for each entry, each with its Greek.
    List(Vec<f64>),
    /// Rows of numbers.
    Matrix(Vec<Vec<f64>>),
    /// Not given: this number for every entry, and no Greek.
    #[serde(skip_deserializing)]
    Default(f64),
}

impl Input {
    /// Whether it was left at its default, and so has no Greek.
    pub(crate) fn is_default(&self) -> bool {
        matches!(self, Self::Default(_))
    }

    /// The length of a list or the rows of a matrix; `None` for one number.
    pub fn count(&self) -> Option<usize> {
        match self {
            Self::One(_) | Self::Default(_) => None,
            Self::List(list) => Some(list.len()),
            Self::Matrix(rows) => Some(rows.len()),
        }
    }

    /// The entries, row by row, with one number repeated `count` times.
    pub fn to_vec(&self, count: usize) -> Vec<f64> {
        match self {
            Self::One(value) | Self::Default(value) => vec![*value; count],
            Self::List(list) => list.clone(),
            Self::Matrix(rows) => rows.concat(),
        }
    }

    /// The entries of a `size` × `size` correlation matrix, row by row.
    pub fn to_correlation(&self, size: usize) -> Vec<f64> {
        let mut entries = self.to_vec(size * size);
        for diagonal in entries.iter_mut().step_by(size + 1) {
            *diagonal = 1.0;
        }
        entries
    }

    pub(super) fn zero() -> Self {
        Self::Default(0.0)
    }

    pub(super) fn unit() -> Self {
        Self::Default(1.0)
    }
}

impl From<f64> for Input {
    fn from(value: f64) -> Self {
        Self::One(value)
    }
}

impl From<Vec<f64>> for Input {
    fn from(list: Vec<f64>) -> Self {
        Self::List(list)
    }
}

impl From<&[f64]> for Input {
    fn from(list: &[f64]) -> Self {
        Self::List(list.to_vec())
    }
}

impl<const N: usize> From<[f64; N]> for Input {
    fn from(list: [f64; N]) -> Self {
        Self::List(list.to_vec())
    }
}

impl From<Vec<Vec<f64>>> for Input {
    fn from(rows: Vec<Vec<f64>>) -> Self {
        Self::Matrix(rows)
    }
}

impl<const N: usize, const M: usize> From<[[f64; M]; N]> for Input {
    fn from(rows: [[f64; M]; N]) -> Self {
        Self::Matrix(rows.iter().map(|row| row.to_vec()).collect())
    }
}
