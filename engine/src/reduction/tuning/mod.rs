//! What pilots choose: an importance density, an axis for strata and controls, and an allocation.

mod basis;
mod cloud;
mod least_squares;
mod pilot;

pub(super) use basis::Basis;
use cloud::{Cloud, profile, roughness, slope_axis, turned_axis};
pub(super) use pilot::Pilot;
use pilot::{Point, ROUND, Survey};

use crate::Error;
use crate::job::Importance;
use crate::sampler::vector::{add_scaled, dot, unit};
use crate::sampler::{Density, Mode, Tilt};

/// The share of paths left to the original density where the fit alone is not safe. No weight can
/// then exceed its inverse.
const DEFENSIVE_SHARE: f64 = 0.05;
/// With more coordinates, least squares is too slow and the moments stand.
const MOST_FITTED: usize = 64;
const MOST_MOMENT_ROUNDS: usize = 12;
const FITTING_ROUNDS: usize = 2;
const MOST_TURNS: usize = 4;

/// What the pilots found, in the space of Brownian draws.
#[derive(Clone)]
pub(super) struct Findings {
    /// The direction that matters most, pointing to where the objective pays.
    pub axis: Vec<f64>,
    /// Where along the axis it starts to pay.
    pub threshold: f64,
    /// The importance density, if one was asked for and found.
    pub modes: Vec<Mode>,
}

impl Findings {
    /// Runs the pilots. With `defensive`, paths must also serve figures other than the objective.
    pub fn new(pilot: &mut Pilot, family: Importance, defensive: bool) -> Result<Self, Error> {
        let Some(survey) = pilot.survey()? else {
            let axis = pilot.basis.expand(&unit(&vec![1.0; pilot.basis.size()]));
            return Ok(Self {
                axis,
                threshold: 0.0,
                modes: Vec::new(),
            });
        };
        let mut modes = match family {
            Importance::None => Vec::new(),
            _ => fit_density(pilot, &survey, family, defensive)?,
        };
        let axis = if modes.is_empty() {
            best_axis(pilot, &survey)?
        } else {
            axis_of(&modes, family)
        };
        let (axis, threshold) = paying_side(&survey.points, axis);
        modes
            .iter_mut()
            .for_each(|mode| mode.shift = pilot.basis.expand(&mode.shift));
        Ok(Self {
            axis: pilot.basis.expand(&axis),
            threshold,
            modes,
        })
    }

    /// The same for a grid whose steps are each split into `parts`.
    pub fn refined(&self, parts: usize, factors: usize) -> Self {
        let split = |vector: &[f64]| -> Vec<f64> {
            let repeated = vector.chunks(factors).flat_map(|step| step.repeat(parts));
            repeated
                .map(|entry| entry / (parts as f64).sqrt())
                .collect()
        };
        let modes = self.modes.iter().map(|mode| Mode {
            shift: split(&mode.shift),
            ..*mode
        });
        Self {
            axis: split(&self.axis),
            threshold: self.threshold,
            modes: modes.collect(),
        }
    }

    /// The density along the axis, as yet without strata.
    pub fn tilt(&self) -> Tilt {
        let density =
            (!self.modes.is_empty()).then(|| Density::new(self.modes.clone(), &self.axis));
        Tilt {
            axis: self.axis.clone(),
            strata: None,
            density,
        }
    }
}

/// Moves modes to where the objective pays by their moments, then polishes them by least squares.
/// Gives none if paths drawn from them stop paying.
fn fit_density(
    pilot: &mut Pilot,
    survey: &Survey,
    family: Importance,
    defensive: bool,
) -> Result<Vec<Mode>, Error> {
    let two = family == Importance::Mixture;
    let Some(mut modes) = Cloud::of_survey(survey).map(|cloud| cloud.modes(two)) else {
        return Ok(Vec::new());
    };
    let (mut fitted, mut moved) = (0, 0);
    loop {
        let axis = axis_of(&modes, family);
        let expanded = modes.iter().map(|mode| Mode {
            shift: pilot.basis.expand(&mode.shift),
            ..*mode
        });
        let drawn = Findings {
            axis: pilot.basis.expand(&axis),
            threshold: 0.0,
            modes: expanded.collect(),
        };
        let points = pilot.round(drawn.tilt())?;
        let Some(cloud) = Cloud::of(&points) else {
            return Ok(Vec::new());
        };
        let is_settled =
            cloud.effective_size() > (ROUND / 16) as f64 || moved >= MOST_MOMENT_ROUNDS;
        modes = if is_settled && axis.len() <= MOST_FITTED {
            least_squares::fit(family, &modes, &axis, &points)
        } else {
            cloud.modes(two)
        };
        *(if is_settled { &mut fitted } else { &mut moved }) += 1;
        if fitted == FITTING_ROUNDS {
            // The survey may have met paying paths that the fitted density all but ignores.
            let density = Density::new(modes.clone(), &axis);
            let moment = |points| second_moment(points, &density, &axis);
            let is_unsafe =
                moment(&survey.points) > 4.0 * moment(&points) || moved >= MOST_MOMENT_ROUNDS;
            return Ok(if defensive || is_unsafe {
                defended(modes)
            } else {
                modes
            });
        }
    }
}

/// The mean square of the weighted objective under `density`, as `points` predict it.
fn second_moment(points: &[Point], density: &Density, axis: &[f64]) -> f64 {
    let paying = points.iter().filter(|point| point.value != 0.0);
    let square = |point: &Point| {
        point.value.powi(2) * point.weight * density.weight(axis, &point.coordinates)
    };
    paying.map(square).sum::<f64>() / points.len() as f64
}

fn defended(mut modes: Vec<Mode>) -> Vec<Mode> {
    modes
        .iter_mut()
        .for_each(|mode| mode.share *= 1.0 - DEFENSIVE_SHARE);
    modes.push(Mode {
        share: DEFENSIVE_SHARE,
        shift: vec![0.0; modes[0].shift.len()],
        scale: 1.0,
    });
    modes
}

/// Along the shift, or through both modes of a mixture.
fn axis_of(modes: &[Mode], family: Importance) -> Vec<f64> {
    let mut axis = modes[0].shift.clone();
    if family == Importance::Mixture {
        let other = &modes[1].shift;
        let sign = dot(&axis, other).signum();
        add_scaled(&mut axis, sign, other);
    }
    unit(&axis)
}

/// The direction along which the objective varies most, whether it rises or, as a straddle, dips.
fn best_axis(pilot: &mut Pilot, survey: &Survey) -> Result<Vec<f64>, Error> {
    let smoothest = |points: &[Point], candidates: Vec<Vec<f64>>| {
        let scored = candidates
            .into_iter()
            .map(|axis| (roughness(points, &axis), axis));
        scored
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(Vec::new(), |best| best.1)
    };
    let mut candidates = vec![slope_axis(&survey.points)];
    candidates.extend(
        Cloud::of_survey(survey)
            .iter()
            .flat_map(|cloud| [unit(&cloud.mean()), cloud.principal_axis()]),
    );
    let mut axis = smoothest(&survey.points, candidates);
    if survey.widened || axis.len() == 1 {
        return Ok(axis);
    }
    for _ in 0..MOST_TURNS {
        let points = pilot.round(Tilt {
            axis: pilot.basis.expand(&axis),
            strata: None,
            density: None,
        })?;
        let turned = smoothest(&points, vec![turned_axis(&points, &axis), axis.clone()]);
        let has_settled = dot(&turned, &axis) > 0.999;
        axis = turned;
        if has_settled {
            break;
        }
    }
    Ok(axis)
}

/// `axis`, turned towards the paying points, and the place with as many points beyond it as pay.
fn paying_side(points: &[Point], mut axis: Vec<f64>) -> (Vec<f64>, f64) {
    let lean: f64 = profile(points, &axis)
        .iter()
        .map(|(place, value)| place * value.abs())
        .sum();
    axis.iter_mut().for_each(|entry| *entry *= lean.signum());
    let idle = points.iter().filter(|point| point.value == 0.0).count();
    let threshold = if idle < points.len() / 32 {
        0.0
    } else {
        profile(points, &axis)[idle].0
    };
    (axis, threshold)
}
