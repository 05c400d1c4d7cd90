//! Least-squares importance sampling: Levenberg-Marquardt on the variance that a pilot predicts.
//!
//! Let `g` be the objective's size over its mean, `q` the trial density over the standard normal,
//! and `w` a pilot path's weight. The variance is the mean of `(wg - wq)² / wq`. These residuals
//! vanish at the ideal density, so the fit has little noise and converges in a few steps.

use adjoint::{Workspace, adjoint};
use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

use super::cloud::LEAST_SHARE;
use super::pilot::Point;
use crate::job::Importance;
use crate::sampler::Mode;
use crate::sampler::vector::dot;

/// A narrowed normal alone has weights of infinite variance below a scale of 0.71. So it leaves
/// this share of the paths unscaled, which bounds its weights by ten times those of the shift.
const UNSCALED_SHARE: f64 = 0.1;
const LEAST_SCALE: f64 = 0.3;
const MOST_SCALE: f64 = 3.0;

/// The member of `family` with the least variance on `points`, from `start`. Any scale is along `axis`.
pub fn fit(family: Importance, start: &[Mode], axis: &[f64], points: &[Point]) -> Vec<Mode> {
    let mean = points
        .iter()
        .map(|point| point.value.abs() * point.weight)
        .sum::<f64>()
        / points.len() as f64;
    let trial = Trial {
        size: axis.len(),
        scaled: family == Importance::ShiftScale,
        paired: family == Importance::Mixture,
    };
    let problem = Problem {
        parameters: trial.parameters(start).into(),
        trial,
        axis,
        points,
        mean,
    };
    let solver = LevenbergMarquardt::new()
        .with_ftol(1e-4)
        .with_stepbound(1.0)
        .with_scale_diag(false)
        .with_patience(5);
    let (solved, report) = solver.minimize(problem);
    if report.termination.was_successful() {
        trial.modes(solved.parameters.as_slice())
    } else {
        start.to_vec()
    }
}

/// The parameters are each mode's shift and then, free of bounds, the scale or the first mode's share.
#[derive(Clone, Copy)]
struct Trial {
    size: usize,
    scaled: bool,
    paired: bool,
}

impl Trial {
    fn parameters(self, modes: &[Mode]) -> Vec<f64> {
        let free = |value: f64, low: f64, high: f64| {
            ((value - low) / (high - value)).ln().clamp(-4.0, 4.0)
        };
        let mut parameters = modes[0].shift.clone();
        if self.scaled {
            parameters.push(free(modes[0].scale, LEAST_SCALE, MOST_SCALE));
        } else if self.paired {
            parameters.extend(&modes[1].shift);
            parameters.push(free(modes[0].share, LEAST_SHARE, 1.0 - LEAST_SHARE));
        }
        parameters
    }

    fn modes(self, parameters: &[f64]) -> Vec<Mode> {
        let mode = |share, index: usize, scale| Mode {
            share,
            shift: parameters[index * self.size..][..self.size].to_vec(),
            scale,
        };
        if self.scaled {
            let scale = between(parameters[self.size], LEAST_SCALE, MOST_SCALE);
            vec![
                mode(1.0 - UNSCALED_SHARE, 0, scale),
                mode(UNSCALED_SHARE, 0, 1.0),
            ]
        } else if self.paired {
            let share = between(parameters[2 * self.size], LEAST_SHARE, 1.0 - LEAST_SHARE);
            vec![mode(share, 0, 1.0), mode(1.0 - share, 1, 1.0)]
        } else {
            vec![mode(1.0, 0, 1.0)]
        }
    }
}

/// One pilot path, as [`residual`] sees it.
struct Row<'a> {
    coordinates: &'a [f64],
    axis: &'a [f64],
    /// The path's place along the axis.
    along: f64,
    weight: f64,
    /// `wg`.
    target: f64,
}

#[adjoint]
fn between(free: f64, low: f64, high: f64) -> f64 {
    low + (high - low) / (1.0 + (-free).exp())
}

/// A shifted normal's density over the standard one.
#[adjoint]
fn shifted(shift: &[f64], #[passive] coordinates: &[f64]) -> f64 {
    let mut exponent = 0.0;
    for i in 0..shift.len() {
        exponent += shift[i] * (coordinates[i] - 0.5 * shift[i]);
    }
    f64::exp(exponent)
}

#[adjoint]
fn residual(parameters: &[f64], #[passive] trial: Trial, #[passive] row: &Row<'_>) -> f64 {
    let size: usize = trial.size;
    let mut ratio: f64 = shifted(&parameters[..size], row.coordinates);
    if trial.scaled {
        let scale: f64 = between(parameters[size], LEAST_SCALE, MOST_SCALE);
        let mut distance: f64 = row.along;
        for (i, &entry) in parameters[..size].iter().enumerate() {
            distance -= row.axis[i] * entry;
        }
        let narrowing = (0.5 * distance * distance * (1.0 - 1.0 / (scale * scale))).exp() / scale;
        ratio *= UNSCALED_SHARE + (1.0 - UNSCALED_SHARE) * narrowing;
    }
    if trial.paired {
        let share: f64 = between(parameters[2 * size], LEAST_SHARE, 1.0 - LEAST_SHARE);
        ratio =
            share * ratio + (1.0 - share) * shifted(&parameters[size..2 * size], row.coordinates);
    }
    let weighted: f64 = row.weight * ratio;
    (row.target - weighted) / weighted.sqrt()
}

struct Problem<'a> {
    parameters: DVector<f64>,
    trial: Trial,
    axis: &'a [f64],
    points: &'a [Point],
    /// The mean size of the objective.
    mean: f64,
}

impl Problem<'_> {
    fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.points.iter().map(|point| Row {
            coordinates: &point.coordinates,
            axis: self.axis,
            along: dot(self.axis, &point.coordinates),
            weight: point.weight,
            target: point.value.abs() * point.weight / self.mean,
        })
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.copy_from(parameters);
    }

    fn params(&self) -> DVector<f64> {
        self.parameters.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let residuals = self
            .rows()
            .map(|row| residual(self.parameters.as_slice(), self.trial, &row));
        Some(DVector::from_iterator(self.points.len(), residuals))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let (mut workspace, width) = (Workspace::new(), self.parameters.len());
        let mut slopes = vec![0.0; self.points.len() * width];
        for (row, slope) in self.rows().zip(slopes.chunks_mut(width)) {
            residual::reverse(
                &mut workspace,
                self.parameters.as_slice(),
                slope,
                self.trial,
                &row,
                1.0,
            );
        }
        Some(DMatrix::from_row_slice(self.points.len(), width, &slopes))
    }
}
