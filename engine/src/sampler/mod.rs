//! Standard normal draws, made in lanes.
//!
//! A path's draws depend on the seed, the stream, its bin and its row alone.

mod philox;

use adjoint::scalar::{Lanes, norm_inv_in_place};

use philox::{Philox, to_uniform};

/// Gives each path its draws and its weight.
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    generator: Philox,
}

/// One worker's space for [`Sampler::fill`].
#[derive(Default)]
pub(crate) struct Scratch<S>(std::marker::PhantomData<S>);

impl Sampler {
    /// Independent pseudo-random draws. Streams are independent of each other.
    pub fn pseudo(seed: u64, stream: u64) -> Self {
        Self {
            generator: Philox::new(seed, stream),
        }
    }

    /// Draws `row` of the bins `first_bin..first_bin + S::LANES`, and returns the paths' weights.
    pub fn fill<S: Lanes>(
        &self,
        first_bin: usize,
        row: u64,
        draws: &mut [S],
        _: &mut Scratch<S>,
    ) -> S {
        S::enter(
            #[inline(always)]
            || {
                for (index, pair) in draws.chunks_mut(2).enumerate() {
                    let words = self.generator.words::<S>(index as u32, first_bin, row);
                    for (draw, words) in pair.iter_mut().zip(&words) {
                        *draw = to_uniform(words);
                    }
                }
                norm_inv_in_place(draws);
                S::splat(1.0)
            },
        )
    }
}
