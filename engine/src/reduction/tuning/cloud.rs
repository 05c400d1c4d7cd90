//! Moments of a pilot's points, each counted with a mass.

use super::pilot::{Point, Survey};
use crate::sampler::Mode;
use crate::sampler::vector::{add_scaled, dot, unit};

/// No mode of a mixture is drawn less often than this.
pub const LEAST_SHARE: f64 = 0.02;

/// Coordinates with masses that sum to 1.
pub struct Cloud<'a>(Vec<(&'a [f64], f64)>);

impl<'a> Cloud<'a> {
    /// The ideal density, in proportion to the objective's size. `None` if no point pays.
    pub fn of(points: &'a [Point]) -> Option<Self> {
        Self::new(
            points
                .iter()
                .map(|point| (&point.coordinates[..], point.value.abs() * point.weight)),
        )
    }

    /// The weights of widened draws would leave all the mass on one point, so those count equally.
    pub fn of_survey(survey: &'a Survey) -> Option<Self> {
        let equal = |point: &'a Point| (&point.coordinates[..], f64::from(point.value != 0.0));
        if survey.widened {
            Self::new(survey.points.iter().map(equal))
        } else {
            Self::of(&survey.points)
        }
    }

    fn new(points: impl Iterator<Item = (&'a [f64], f64)>) -> Option<Self> {
        let points: Vec<_> = points.filter(|point| point.1 > 0.0).collect();
        let total: f64 = points.iter().map(|point| point.1).sum();
        total.is_normal().then(|| {
            Self(
                points
                    .into_iter()
                    .map(|(at, mass)| (at, mass / total))
                    .collect(),
            )
        })
    }

    /// How many equal points would be as informative.
    pub fn effective_size(&self) -> f64 {
        self.0
            .iter()
            .map(|point| point.1 * point.1)
            .sum::<f64>()
            .recip()
    }

    pub fn mean(&self) -> Vec<f64> {
        let mut mean = vec![0.0; self.0[0].0.len()];
        self.0
            .iter()
            .for_each(|&(at, mass)| add_scaled(&mut mean, mass, at));
        mean
    }

    /// The direction in which the cloud reaches furthest from the origin, by power iteration.
    pub fn principal_axis(&self) -> Vec<f64> {
        let mut axis = unit(&self.mean());
        for _ in 0..24 {
            let mut next = vec![0.0; axis.len()];
            self.0
                .iter()
                .for_each(|&(at, mass)| add_scaled(&mut next, mass * dot(&axis, at), at));
            axis = unit(&next);
        }
        axis
    }

    /// One mode at the mean, or two at the means of either side along the principal axis.
    pub fn modes(&self, two: bool) -> Vec<Mode> {
        let mode = |share, shift| Mode {
            share,
            shift,
            scale: 1.0,
        };
        if !two {
            return vec![mode(1.0, self.mean())];
        }
        let axis = self.principal_axis();
        let side = |sign: f64| {
            self.0
                .iter()
                .copied()
                .filter(|point| sign * dot(&axis, point.0) > 0.0)
                .collect::<Vec<_>>()
        };
        // Where only one side pays, the two modes start just apart on it.
        let centre = |sign: f64| match Self::new(side(sign).into_iter()) {
            Some(half) => half.mean(),
            None => self.mean().iter().map(|entry| 0.8 * entry).collect(),
        };
        let share = side(1.0)
            .iter()
            .map(|point| point.1)
            .sum::<f64>()
            .clamp(2.0 * LEAST_SHARE, 1.0 - 2.0 * LEAST_SHARE);
        vec![mode(share, centre(1.0)), mode(1.0 - share, centre(-1.0))]
    }
}

/// The direction in which the objective grows on average.
pub fn slope_axis(points: &[Point]) -> Vec<f64> {
    let mut slope = vec![0.0; points[0].coordinates.len()];
    points
        .iter()
        .for_each(|point| add_scaled(&mut slope, point.value * point.weight, &point.coordinates));
    unit(&slope)
}

/// One Gauss-Newton step from `axis` towards the direction on which the objective alone depends.
///
/// `points` come in pairs mirrored across the axis, in order along it. A pair's values differ by the
/// slope along the axis, times the axis's error in the direction in which the two points differ.
pub fn turned_axis(points: &[Point], axis: &[f64]) -> Vec<f64> {
    const WINDOW: usize = 17;
    let pairs: Vec<&[Point]> = points.chunks(2).collect();
    let place = |pair: &[Point]| dot(axis, &pair[0].coordinates) + dot(axis, &pair[1].coordinates);
    let value = |pair: &[Point]| pair[0].value + pair[1].value;
    let (mut turn, mut information) = (vec![0.0; axis.len()], 0.0);
    for window in pairs.windows(WINDOW) {
        let (before, pair, after) = (window[0], window[WINDOW / 2], window[WINDOW - 1]);
        let slope = (value(after) - value(before)) / (place(after) - place(before));
        let gap = 0.25 * slope * (pair[0].value - pair[1].value);
        add_scaled(&mut turn, gap, &pair[0].coordinates);
        add_scaled(&mut turn, -gap, &pair[1].coordinates);
        information += slope * slope;
    }
    let along = dot(axis, &turn);
    add_scaled(&mut turn, information - along, axis);
    unit(&turn)
}

/// The points' places along `axis` and their values, in order of place.
pub fn profile(points: &[Point], axis: &[f64]) -> Vec<(f64, f64)> {
    let mut profile: Vec<_> = points
        .iter()
        .map(|point| (dot(axis, &point.coordinates), point.value))
        .collect();
    profile.sort_by(|a, b| a.0.total_cmp(&b.0));
    profile
}

/// In proportion to the variance that strata along `axis` would leave.
pub fn roughness(points: &[Point], axis: &[f64]) -> f64 {
    profile(points, axis)
        .windows(2)
        .map(|pair| (pair[1].1 - pair[0].1).powi(2))
        .sum()
}
