//! Sobol points with Joe and Kuo's direction numbers, scrambled afresh for each bin.

use std::sync::OnceLock;

use adjoint::scalar::Lanes;
use sobol::params::JoeKuoD6;

use super::Shape;
use super::bridge::Bridge;
use super::philox::{Philox, Words, to_uniform};
use super::vector::{add_scaled, dot};

/// Bits in a point's index.
const BITS: usize = 32;
/// The generator's row that seeds the scrambles. No path has it.
const SEED_ROW: u64 = u64::MAX;

/// The sequence, and the map that spends its best coordinates where they matter most.
#[derive(Debug)]
pub(crate) struct Sobol {
    pub(super) dimension: usize,
    /// For each coordinate, what each bit of the index contributes, first binary digit lowest.
    directions: Vec<[u32; BITS]>,
    bridge: Bridge,
    rotation: Option<Rotation>,
}

impl Sobol {
    /// Later coordinates are pseudo-random.
    pub const DIMENSIONS: usize = 1000;
    /// How many points one scramble has.
    pub const POINTS: u64 = 1 << BITS;

    /// Points for paths of this `shape`, whose steps have these `lengths`. With an `axis`, a unit
    /// vector, the first coordinate runs along it.
    pub fn new(shape: Shape, lengths: &[f64], axis: Option<&[f64]>) -> Self {
        static TABLE: OnceLock<JoeKuoD6> = OnceLock::new();
        let table = TABLE.get_or_init(JoeKuoD6::standard);
        let dimensions = shape.dimension.min(Self::DIMENSIONS);
        let directions = sobol::Sobol::<u32>::init_direction_vals(dimensions, BITS, table)
            .iter()
            .map(|numbers| std::array::from_fn(|bit| numbers[bit].reverse_bits()))
            .collect();
        let bridge = Bridge::new(lengths, shape.factors);
        let rotation = axis.map(|axis| {
            let mut first = vec![0.0; shape.dimension];
            first[0] = 1.0;
            bridge.apply(&mut first, &mut Vec::new());
            Rotation::new(first, axis)
        });
        Self {
            dimension: shape.dimension,
            directions,
            bridge,
            rotation,
        }
    }

    /// Overwrites `draws` with the coordinates of `point` in each bin's scramble.
    #[inline(always)]
    pub(super) fn uniforms<S: Lanes>(
        &self,
        generator: &Philox,
        first_bin: usize,
        point: u64,
        draws: &mut [S],
    ) {
        let (covered, padding) = draws.split_at_mut(self.directions.len());
        for (index, (draw, directions)) in covered.iter_mut().zip(&self.directions).enumerate() {
            let digits = digits(directions, point as u32);
            let [offsets, multipliers] = generator.words::<S>(index as u32, first_bin, SEED_ROW);
            let mut words = Words::default();
            for lane in 0..S::LANES {
                words[lane] = scramble(digits, offsets[lane], multipliers[lane]).reverse_bits();
            }
            *draw = to_uniform(&words);
        }
        generator.uniforms(first_bin, point, padding);
    }

    /// Turns normals in the sequence's order into increments.
    #[inline(always)]
    pub(super) fn arrange<S: Lanes>(&self, draws: &mut [S], path: &mut Vec<S>) {
        self.bridge.apply(draws, path);
        if let Some(rotation) = &self.rotation {
            rotation.apply(draws);
        }
    }
}

#[inline(always)]
fn digits(directions: &[u32; BITS], point: u32) -> u64 {
    let mut digits = 0;
    for (bit, direction) in directions.iter().enumerate() {
        digits ^= direction & (point >> bit & 1).wrapping_neg();
    }
    u64::from(digits)
}

/// A nested scramble by hashing, after Laine and Karras. Each operation flips a digit according to
/// earlier digits only, which keeps the points' even spread; the offset alone makes each uniform.
#[inline(always)]
fn scramble(digits: u64, offset: u64, multiplier: u64) -> u64 {
    let mut x = digits.wrapping_add(offset);
    x ^= x.wrapping_mul(multiplier << 1);
    x = x
        .wrapping_mul(multiplier.rotate_right(21) | 1)
        .wrapping_add(multiplier.rotate_right(42));
    // The golden ratio's binary digits, made even.
    x ^ x.wrapping_mul(0x9e37_79b9_7f4a_7c16)
}

/// The smallest rotation that takes one unit vector to the line of another.
#[derive(Debug)]
struct Rotation {
    from: Vec<f64>,
    to: Vec<f64>,
    cosine: f64,
}

impl Rotation {
    fn new(from: Vec<f64>, line: &[f64]) -> Self {
        let cosine = dot(&from, line);
        let to = line.iter().map(|entry| entry * cosine.signum()).collect();
        Self {
            from,
            to,
            cosine: cosine.abs(),
        }
    }

    #[inline(always)]
    fn apply<S: Lanes>(&self, draws: &mut [S]) {
        let along = dot(&self.from, draws);
        let shared = (along + dot(&self.to, draws)) / S::splat(1.0 + self.cosine);
        add_scaled(draws, -shared, &self.from);
        add_scaled(draws, along + along - shared, &self.to);
    }
}
