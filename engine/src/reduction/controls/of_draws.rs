//! Controls that depend on the draws alone, and so suit any model, scheme and trade.

use adjoint::special::{norm_cdf, norm_pdf};
use adjoint::{Differentiable, adjoint};

use super::ControlVariate;
use crate::book::Case;
use crate::job::{Method, Simulation};
use crate::plan::Plan;
use crate::reduction::sampling::Greeks;
use crate::reduction::tuning::Findings;
use crate::simulation::erase;
use crate::{
    Description, Dynamics, Error, Grid, Observable, Observation, Payoff, Position, Smoothness,
    Step, Trade,
};

/// A payoff of 1, whose Greeks by the likelihood ratio are the weights themselves, of mean zero.
pub(super) fn likelihood_ratio_weights(plan: &Plan) -> ControlVariate {
    let inputs = Greeks::of(plan).0.into_keys().filter(|name| name != "time");
    ControlVariate {
        name: "the likelihood-ratio weights".into(),
        greeks: inputs.map(|name| (name, 0.0)).collect(),
        ..ControlVariate::new(
            One {
                horizon: horizon(plan),
            },
            1.0,
        )
    }
}

/// A plan whose trades span the quadratic splines in `x`, the draws' component along the pilot's
/// axis, with a break where the book starts to pay; and the mean of each.
pub(super) fn splines(plan: &Plan, findings: &Findings) -> Result<(Plan, Vec<f64>), Error> {
    let (horizon, start) = (horizon(plan), findings.threshold);
    let (beyond, density) = (norm_cdf(-start), norm_pdf(start));
    let piece = |start: Option<f64>, degree| {
        Position::new(Piece {
            horizon,
            start: start.unwrap_or(0.0),
            everywhere: start.is_none(),
            degree,
        })
    };
    let mut pieces = vec![
        (piece(Some(start), 1), density - start * beyond),
        (
            piece(Some(start), 2),
            (1.0 + start * start) * beyond - start * density,
        ),
        (piece(Some(start), 0), beyond),
    ];
    // Importance sampling all but ignores the other side, and gives it wild weights.
    if findings.modes.is_empty() {
        pieces.extend([(piece(None, 1), 0.0), (piece(None, 2), 1.0)]);
    }
    let (positions, means) = pieces.into_iter().unzip();
    let model = Projection {
        axis: findings.axis.clone(),
    };
    let mut description = Description::new(1, plan.factors);
    description.drawn_at_once = plan.case.description.drawn_at_once;
    let settings = Simulation::new().method(Method::None);
    let case = Case {
        model: erase(model, |_, _| ()),
        description,
        positions,
        settings,
        ..plan.case.clone()
    };
    Ok((
        Plan::on_dates(case, plan.dates.clone(), plan.counts.clone(), 1)?,
        means,
    ))
}

fn horizon(plan: &Plan) -> f64 {
    plan.dates.last().copied().unwrap_or(0.0)
}

/// A model whose one state sums the draws along an axis.
#[derive(Clone, Differentiable)]
struct Projection {
    #[passive]
    axis: Vec<f64>,
}

#[adjoint]
impl Dynamics for Projection {
    fn set_up(&mut self, _inputs: &[f64], #[passive] _grid: &Grid) {}

    fn start(&self, _state: &mut [f64]) {}

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        let first: usize = (step.index - 1) * z.len();
        // A model that draws at once has an axis for its first step alone.
        if first < self.axis.len() {
            for (factor, &draw) in z.iter().enumerate() {
                let loading: f64 = self.axis[first + factor];
                state[0] += loading * draw;
            }
        }
    }

    fn observe(&self, state: &[f64], #[passive] _what: Observable, #[passive] _step: &Step) -> f64 {
        state[0]
    }
}

/// `(x - start)^degree` beyond `start` and nothing before it, or else `x^degree` everywhere.
#[derive(Clone, Differentiable)]
struct Piece {
    #[passive]
    horizon: f64,
    #[passive]
    start: f64,
    #[passive]
    everywhere: bool,
    #[passive]
    degree: usize,
}

#[adjoint]
impl Payoff for Piece {
    fn value(&self, seen: &[f64]) -> f64 {
        let excess: f64 = seen[0] - self.start;
        let mut value: f64 = if excess > 0.0 { 1.0 } else { 0.0 };
        if self.everywhere {
            value = 1.0;
        }
        for _ in 0..self.degree {
            value *= excess;
        }
        value
    }
}

impl Trade for Piece {
    fn observations(&self) -> Vec<Observation> {
        vec![Observable::Custom(0).at(self.horizon)]
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Discontinuous
    }
}

/// Pays 1, undiscounted, once the whole path is drawn.
#[derive(Clone, Differentiable)]
struct One {
    #[passive]
    horizon: f64,
}

#[adjoint]
impl Payoff for One {
    fn value(&self, _seen: &[f64]) -> f64 {
        1.0
    }
}

impl Trade for One {
    fn observations(&self) -> Vec<Observation> {
        vec![Observable::Elapsed.at(self.horizon)]
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }
}
