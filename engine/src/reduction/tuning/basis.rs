//! The few directions, among a path's many draws, in which a pilot looks for structure.

use crate::sampler::Shape;
use crate::sampler::vector::{add_scaled, dot, unit};

const MOST_KNOTS: usize = 8;
/// With many factors each gets fewer knots, to keep to this many coordinates.
const COORDINATES: usize = 48;

/// Orthonormal drifts: for each factor, those that are linear between evenly spaced knots.
pub struct Basis {
    pub shape: Shape,
    /// One number for each step. All factors share them.
    profiles: Vec<Vec<f64>>,
}

impl Basis {
    /// The basis for steps of these `lengths`, of which there is at least one.
    pub fn new(shape: Shape, lengths: &[f64]) -> Self {
        let knots = (COORDINATES / shape.factors)
            .clamp(1, MOST_KNOTS)
            .min(shape.steps);
        let knots_per_step = (knots - 1) as f64 / (shape.steps - 1).max(1) as f64;
        let mut profiles: Vec<Vec<f64>> = Vec::new();
        for knot in 0..knots {
            let hat =
                |step: usize| (1.0 - (step as f64 * knots_per_step - knot as f64).abs()).max(0.0);
            let mut profile: Vec<f64> = lengths
                .iter()
                .enumerate()
                .map(|(step, dt)| hat(step) * dt.sqrt())
                .collect();
            for earlier in &profiles {
                let overlap = dot(earlier, &profile);
                add_scaled(&mut profile, -overlap, earlier);
            }
            profiles.push(unit(&profile));
        }
        Self { shape, profiles }
    }

    /// The number of coordinates.
    pub fn size(&self) -> usize {
        self.profiles.len() * self.shape.factors
    }

    /// The coordinates of `draws`.
    pub fn project(&self, draws: &[f64]) -> Vec<f64> {
        let factors = self.shape.factors;
        let mut coordinates = vec![0.0; self.size()];
        for (profile, knot) in self.profiles.iter().zip(coordinates.chunks_mut(factors)) {
            for (&amount, step) in profile.iter().zip(draws.chunks(factors)) {
                add_scaled(knot, amount, step);
            }
        }
        coordinates
    }

    /// The Brownian draws that have these `coordinates` and nothing else.
    pub fn expand(&self, coordinates: &[f64]) -> Vec<f64> {
        let factors = self.shape.factors;
        let mut draws = vec![0.0; self.shape.steps * factors];
        for (profile, knot) in self.profiles.iter().zip(coordinates.chunks(factors)) {
            for (&amount, step) in profile.iter().zip(draws.chunks_mut(factors)) {
                add_scaled(step, amount, knot);
            }
        }
        draws
    }
}
