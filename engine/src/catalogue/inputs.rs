//! Lays a job's fields out as one list of inputs, named and shaped as they were given.

use nalgebra::DMatrix;

use crate::job;
use crate::model::correlation::Spectrum;
use crate::model::{Description, Input, Span};

/// An eigenvalue below this is zero.
pub const SINGULAR: f64 = 1e-9;
pub const ON_THE_EDGE: &str =
    "the correlations are at the edge of the valid ones, where the derivative does not exist";

/// An input that cannot be negative, and whose effect goes by its own size, as a volatility's does.
pub fn positive(input: Input, floor: f64) -> Input {
    let scale = (0.5 * input.value).max(floor);
    input.scale(scale).within(0.0, f64::INFINITY)
}

impl Description {
    /// Adds one number, and says where it went.
    pub(super) fn push(&mut self, input: Input) -> usize {
        self.inputs.push(input);
        self.inputs.len() - 1
    }

    /// Adds a field's entries. `refine` is given each with its place in the field.
    pub(super) fn field(
        &mut self,
        name: &str,
        field: &job::Input,
        refine: impl Fn(Input, usize) -> Input,
    ) -> Span {
        let span = Span {
            start: self.inputs.len(),
            stride: usize::from(field.count().is_some()),
        };
        for (place, value) in field.to_vec(1).into_iter().enumerate() {
            let mut input = Input::new(name, value);
            input.reported = !field.is_default();
            input.entry.index = match field {
                job::Input::List(_) => vec![place],
                job::Input::Matrix(rows) => vec![place / rows[0].len(), place % rows[0].len()],
                _ => Vec::new(),
            };
            self.inputs.push(refine(input, place));
        }
        span
    }

    /// Adds the upper triangle of a correlation matrix of `size` rows. Bumps may use up a part of
    /// `room`, its smallest eigenvalue; with none, there are no Greeks.
    pub(super) fn correlations(&mut self, field: &job::Input, size: usize, room: f64) -> Span {
        let refine = |mut input: Input| {
            input.undefined = (room < SINGULAR).then_some(ON_THE_EDGE);
            input.scale(0.5 * room.clamp(SINGULAR, 1.0).sqrt())
        };
        let job::Input::Matrix(rows) = field else {
            let lowest = -1.0 / (size.max(2) - 1) as f64;
            return self.field("correlation", field, |input, _| {
                refine(input.within(lowest, 1.0))
            });
        };
        let start = self.inputs.len();
        for (i, row) in rows.iter().enumerate() {
            for (j, &value) in row.iter().enumerate().skip(i + 1) {
                let mut input = Input::new("correlation", value)
                    .within(value - 0.45 * room, value + 0.45 * room);
                input.entry.index = vec![i, j];
                self.inputs.push(refine(input));
            }
        }
        Span { start, stride: 1 }
    }

    pub(crate) fn values(&self) -> Vec<f64> {
        self.inputs.iter().map(|input| input.value).collect()
    }
}

/// The smallest eigenvalue of a correlation matrix.
pub fn smallest_eigenvalue(field: &job::Input, size: usize) -> f64 {
    match *field {
        _ if size == 1 => 1.0,
        job::Input::One(common) | job::Input::Default(common) => {
            (1.0 - common).min(1.0 + (size - 1) as f64 * common)
        }
        _ => to_matrix(field, size).symmetric_eigenvalues().min(),
    }
}

pub fn spectrum(field: &job::Input, size: usize) -> Spectrum {
    let eigen = to_matrix(field, size).symmetric_eigen();
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let vectors = &eigen.eigenvectors;
    Spectrum {
        values: order.iter().map(|&k| eigen.eigenvalues[k]).collect(),
        vectors: order
            .iter()
            .flat_map(|&k| (0..size).map(move |i| vectors[(i, k)]))
            .collect(),
    }
}

fn to_matrix(field: &job::Input, size: usize) -> DMatrix<f64> {
    DMatrix::from_vec(size, size, field.to_correlation(size))
}
