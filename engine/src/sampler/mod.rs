//! Standard normal draws, made in lanes.
//!
//! A path's draws depend on the seed, the stream, its bin and its row alone. Whatever ties paths
//! together (a pair, a set of strata, a scramble) stays inside one bin, so bins are independent
//! and the spread between them is an honest error bar.

mod bridge;
mod density;
mod normals;
mod philox;
mod sobol;
mod strata;
#[cfg(test)]
mod tests;
mod tilt;
pub(crate) mod vector;

use std::sync::Arc;

use adjoint::scalar::{Lanes, norm_inv_in_place};

pub(crate) use density::{Density, Mode};
use philox::Philox;
pub(crate) use sobol::Sobol;
pub(crate) use strata::Strata;
pub(crate) use tilt::Tilt;

/// Gives each path its draws and its weight.
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    generator: Philox,
    sobol: Option<Arc<Sobol>>,
    antithetic: bool,
    tilt: Option<Arc<Tilt>>,
    /// Set when these draws are those of a grid with half as many steps.
    halved: Option<Shape>,
    /// Each bin's one path, if the draws are given.
    replay: Option<Arc<[Vec<f64>]>>,
}

/// How a path's draws are laid out: by step, then by factor, then any noise that is not Brownian.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub steps: usize,
    pub factors: usize,
    pub dimension: usize,
}

/// One worker's space for [`Sampler::fill`].
#[derive(Default)]
pub(crate) struct Scratch<S> {
    whole: Vec<S>,
    path: Vec<S>,
}

impl Sampler {
    /// Independent pseudo-random draws. Streams are independent of each other.
    pub fn pseudo(seed: u64, stream: u64) -> Self {
        Self {
            generator: Philox::new(seed, stream),
            sobol: None,
            antithetic: false,
            tilt: None,
            halved: None,
            replay: None,
        }
    }

    /// Gives each bin one of `paths`, and zeros when those run out.
    pub fn replaying(paths: Vec<Vec<f64>>) -> Self {
        Self {
            replay: Some(paths.into()),
            ..Self::pseudo(0, 0)
        }
    }

    /// Takes each bin's points from its own scramble of `sobol`.
    pub fn with_sobol(self, sobol: Option<Sobol>) -> Self {
        Self {
            sobol: sobol.map(Arc::new),
            ..self
        }
    }

    /// Makes each odd row the mirror image of the row before it.
    pub fn with_antithetic(self, antithetic: bool) -> Self {
        Self { antithetic, ..self }
    }

    /// Stratifies the draws, or takes them from another density, or both.
    pub fn with_tilt(self, tilt: Option<Tilt>) -> Self {
        Self {
            tilt: tilt.map(Arc::new),
            ..self
        }
    }

    /// The same Brownian paths and weights, with the steps of the `fine` grid merged in pairs.
    pub fn halved(&self, fine: Shape) -> Self {
        Self {
            halved: Some(fine),
            ..self.clone()
        }
    }

    /// Draws `row` of the bins `first_bin..first_bin + S::LANES`, and returns the paths' weights.
    /// Fewer `draws` get the first of the same numbers.
    pub fn fill<S: Lanes>(
        &self,
        first_bin: usize,
        row: u64,
        draws: &mut [S],
        scratch: &mut Scratch<S>,
    ) -> S {
        if let Some(paths) = &self.replay {
            return replay(paths, first_bin, draws);
        }
        let needed = match self.halved {
            Some(fine) => fine
                .dimension
                .max(fine.steps / 2 * fine.factors + draws.len()),
            None if draws.len() < self.coupled() => self.coupled(),
            None => return self.draw(first_bin, row, draws, &mut scratch.path),
        };
        scratch.whole.resize(needed, S::default());
        let weight = self.draw(first_bin, row, &mut scratch.whole, &mut scratch.path);
        match self.halved {
            Some(fine) => S::enter(
                #[inline(always)]
                || merge_steps(fine, &scratch.whole, draws),
            ),
            None => draws.copy_from_slice(&scratch.whole[..draws.len()]),
        }
        weight
    }

    /// How many draws can only be made together.
    fn coupled(&self) -> usize {
        let tilted = self.tilt.as_ref().map_or(0, |tilt| tilt.axis.len());
        self.sobol
            .as_ref()
            .map_or(tilted, |sobol| sobol.dimension.max(tilted))
    }

    fn draw<S: Lanes>(&self, first_bin: usize, row: u64, draws: &mut [S], path: &mut Vec<S>) -> S {
        let (point, mirrored) = if self.antithetic {
            (row / 2, row % 2 == 1)
        } else {
            (row, false)
        };
        let lead = self.normals(first_bin, point, draws, path);
        S::enter(
            #[inline(always)]
            || {
                if mirrored {
                    for draw in draws.iter_mut() {
                        *draw = -*draw;
                    }
                }
                let lead = if mirrored { S::splat(1.0) - lead } else { lead };
                match &self.tilt {
                    Some(tilt) => tilt.apply(point, lead, draws),
                    None => S::splat(1.0),
                }
            },
        )
    }

    /// Fills `draws` with normals, and returns the uniform that places the path along a tilt's axis.
    fn normals<S: Lanes>(
        &self,
        first_bin: usize,
        point: u64,
        draws: &mut [S],
        path: &mut Vec<S>,
    ) -> S {
        if let Some(sobol) = &self.sobol {
            S::enter(
                #[inline(always)]
                || sobol.uniforms(&self.generator, first_bin, point, draws),
            );
            let lead = draws.first().copied().unwrap_or_default();
            // Only inversion keeps the evenness of the points.
            S::enter(
                #[inline(always)]
                || norm_inv_in_place(draws),
            );
            S::enter(
                #[inline(always)]
                || sobol.arrange(draws, path),
            );
            return lead;
        }
        S::enter(
            #[inline(always)]
            || {
                self.generator.normals(first_bin, point, draws);
                match &self.tilt {
                    Some(tilt) if tilt.needs_axis() => {
                        self.generator.spare_uniform(first_bin, point)
                    }
                    _ => S::default(),
                }
            },
        )
    }
}

fn replay<S: Lanes>(paths: &[Vec<f64>], first_bin: usize, draws: &mut [S]) -> S {
    S::enter(
        #[inline(always)]
        || {
            for (index, draw) in draws.iter_mut().enumerate() {
                *draw = S::from_lanes(|lane| {
                    paths.get(first_bin + lane).map_or(0.0, |path| path[index])
                });
            }
            S::splat(1.0)
        },
    )
}

/// Sums the increments of equal neighbouring steps. Other noise is taken over as it stands.
#[inline(always)]
fn merge_steps<S: Lanes>(shape: Shape, fine: &[S], coarse: &mut [S]) {
    let factors = shape.factors;
    let (brownian, other) = coarse.split_at_mut(shape.steps / 2 * factors);
    for (step, merged) in brownian.chunks_mut(factors.max(1)).enumerate() {
        let pair = &fine[2 * step * factors..];
        for (factor, draw) in merged.iter_mut().enumerate() {
            *draw =
                (pair[factor] + pair[factors + factor]) * S::splat(std::f64::consts::FRAC_1_SQRT_2);
        }
    }
    other.copy_from_slice(&fine[shape.steps * factors..][..other.len()]);
}
