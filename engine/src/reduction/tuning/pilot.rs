//! Pilot runs. Each has a stream of its own, so nothing is fitted on the paths that are averaged.

use super::basis::Basis;
use crate::Error;
use crate::sampler::vector::add_scaled;
use crate::sampler::{Sampler, Scratch, Strata, Tilt};

/// Paths in one round.
pub const ROUND: usize = 1024;
const FIRST_STREAM: u64 = 1 << 32;
/// How many draws are held at once.
const BATCH_DRAWS: usize = 1 << 22;
/// Fewer paying paths than this give no direction worth having.
const ENOUGH_PAYING: usize = 48;

/// The figure to be made precise, on each of some paths, given their draws.
pub type Objective<'a> = &'a dyn Fn(Vec<Vec<f64>>) -> Result<Vec<f64>, Error>;

/// One path of a pilot.
pub struct Point {
    pub coordinates: Vec<f64>,
    pub value: f64,
    pub weight: f64,
}

/// Runs one round after another.
pub struct Pilot<'a> {
    pub basis: Basis,
    /// How many paths have been spent.
    pub paths: u64,
    objective: Objective<'a>,
    seed: u64,
}

/// A first look at the objective, from draws that may have been widened to find where it pays.
pub struct Survey {
    pub points: Vec<Point>,
    pub widened: bool,
}

impl<'a> Pilot<'a> {
    pub fn new(basis: Basis, seed: u64, objective: Objective<'a>) -> Self {
        Self {
            basis,
            paths: 0,
            objective,
            seed,
        }
    }

    /// Widens the draws until enough paths pay. `None` if none ever does.
    pub fn survey(&mut self) -> Result<Option<Survey>, Error> {
        let mut best = None;
        for spread in [1.0, 2.0, 3.0, 5.0, 8.0] {
            let widened = spread > 1.0;
            let points = match self.run(
                self.sampler(true),
                if widened { 2 * ROUND } else { ROUND },
                spread,
            ) {
                // A model need not survive draws that it will never meet.
                Err(Error::NotFinite { .. }) if widened => break,
                points => points?,
            };
            let paying = points.iter().filter(|point| point.value != 0.0).count();
            if paying > 0 {
                best = Some(Survey { points, widened });
            }
            if paying >= ENOUGH_PAYING {
                break;
            }
        }
        Ok(best)
    }

    /// A round under `tilt`. Mirroring across the axis, and a stratum for each pair along it,
    /// cancel most of the noise that a fit would otherwise follow.
    pub fn round(&mut self, tilt: Tilt) -> Result<Vec<Point>, Error> {
        let tilt = Tilt {
            strata: Some(Strata::proportional(ROUND / 2)),
            ..tilt
        };
        self.run(self.sampler(true).with_tilt(Some(tilt)), ROUND, 1.0)
    }

    /// The standard deviation of the weighted objective in each of `count` strata.
    pub fn deviations(
        &mut self,
        tilt: &Tilt,
        count: usize,
        antithetic: bool,
    ) -> Result<Vec<f64>, Error> {
        const CYCLES: usize = 24;
        let tilt = Tilt {
            strata: Some(Strata::proportional(count)),
            ..tilt.clone()
        };
        let sampler = self.sampler(antithetic).with_tilt(Some(tilt));
        let cycle = if antithetic { 2 * count } else { count };
        let points = self.run(sampler, CYCLES * cycle, 1.0)?;
        let total = |group: &[Point]| group.iter().map(|point| point.value * point.weight).sum();
        let samples: Vec<f64> = points.chunks(cycle / count).map(total).collect();
        let deviation = |stratum: usize| {
            let within = || samples[stratum..].iter().step_by(count);
            let mean = within().sum::<f64>() / CYCLES as f64;
            within()
                .map(|sample| (sample - mean).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        Ok((0..count).map(deviation).collect())
    }

    fn sampler(&self, antithetic: bool) -> Sampler {
        Sampler::pseudo(self.seed, FIRST_STREAM + self.paths).with_antithetic(antithetic)
    }

    /// `paths` paths of `sampler`, with their coordinates multiplied by `spread`.
    fn run(&mut self, sampler: Sampler, paths: usize, spread: f64) -> Result<Vec<Point>, Error> {
        self.paths += paths as u64;
        let dimension = self.basis.shape.dimension;
        let mut points: Vec<Point> = Vec::with_capacity(paths);
        let mut scratch = Scratch::default();
        while points.len() < paths {
            let first = points.len();
            let mut batch =
                vec![vec![0.0; dimension]; (paths - first).min(BATCH_DRAWS.div_ceil(dimension))];
            for draws in &mut batch {
                let weight = sampler.fill(0, points.len() as u64, draws, &mut scratch);
                points.push(self.widen(draws, weight, spread));
            }
            for (point, value) in points[first..].iter_mut().zip((self.objective)(batch)?) {
                point.value = value;
            }
        }
        Ok(points)
    }

    fn widen(&self, draws: &mut [f64], mut weight: f64, spread: f64) -> Point {
        let mut coordinates = self.basis.project(draws);
        if spread > 1.0 {
            add_scaled(draws, spread - 1.0, &self.basis.expand(&coordinates));
            for coordinate in &mut coordinates {
                weight *= spread * (0.5 * coordinate.powi(2) * (1.0 - spread * spread)).exp();
                *coordinate *= spread;
            }
        }
        Point {
            coordinates,
            value: 0.0,
            weight,
        }
    }
}
