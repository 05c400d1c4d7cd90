//! Philox 4x32-10 (Salmon, Moraes, Dror and Shaw): random bits as a pure function of a counter.
//!
//! The code is plain loops over lanes, which the compiler turns into SIMD instructions.

use adjoint::scalar::Lanes;

/// Random bits for each lane. No lane type is wider.
pub(super) type Words = [u64; 8];

const ROUNDS: usize = 10;
const MULTIPLIERS: [u64; 2] = [0xd251_1f53, 0xcd9e_8d57];
const KEY_STEPS: [u32; 2] = [0x9e37_79b9, 0xbb67_ae85];
const LOW_HALF: u64 = 0xffff_ffff;

/// One of 2⁶⁴ independent generators.
#[derive(Clone, Debug)]
pub(super) struct Philox {
    round_keys: [[u64; 2]; ROUNDS],
}

impl Philox {
    /// The generator for one stream of one seed.
    pub fn new(seed: u64, stream: u64) -> Self {
        Self::with_key(Self::with_key(seed).block(0, 0, stream)[0])
    }

    fn with_key(key: u64) -> Self {
        let halves = [key as u32, (key >> 32) as u32];
        let round_key = |round: usize| {
            [0, 1]
                .map(|i| u64::from(halves[i].wrapping_add(KEY_STEPS[i].wrapping_mul(round as u32))))
        };
        Self {
            round_keys: std::array::from_fn(round_key),
        }
    }

    /// Two words for each of the bins `first_bin..first_bin + S::LANES`.
    #[inline(always)]
    pub fn words<S: Lanes>(&self, index: u32, first_bin: usize, row: u64) -> [Words; 2] {
        let [mut first, mut second] = [Words::default(); 2];
        for lane in 0..S::LANES {
            [first[lane], second[lane]] = self.block(index, (first_bin + lane) as u64, row);
        }
        [first, second]
    }

    /// Overwrites `draws` with uniforms.
    #[inline(always)]
    pub fn uniforms<S: Lanes>(&self, first_bin: usize, row: u64, draws: &mut [S]) {
        for (index, pair) in draws.chunks_mut(2).enumerate() {
            let words = self.words::<S>(index as u32, first_bin, row);
            for (draw, words) in pair.iter_mut().zip(&words) {
                *draw = to_uniform(words);
            }
        }
    }

    /// Overwrites `draws` with standard normals. Fewer of them are the first of the same numbers.
    #[inline(always)]
    pub fn normals<S: Lanes>(&self, first_bin: usize, row: u64, draws: &mut [S]) {
        let (pairs, odd) = draws.as_chunks_mut();
        self.normal_pairs(0, first_bin, row, pairs);
        if let [last] = odd {
            let mut pair = [[S::default(); 2]];
            self.normal_pairs(pairs.len(), first_bin, row, &mut pair);
            *last = pair[0][0];
        }
    }

    #[inline(always)]
    fn normal_pairs<S: Lanes>(
        &self,
        first: usize,
        first_bin: usize,
        row: u64,
        pairs: &mut [[S; 2]],
    ) {
        for (index, pair) in (first..).zip(pairs.iter_mut()) {
            let [u, v] = self.words::<S>(index as u32, first_bin, row);
            *pair = [to_uniform(&u), to_uniform(&v)];
        }
        super::normals::from_uniforms(pairs);
    }

    /// One more uniform, independent of [`Philox::uniforms`].
    #[inline(always)]
    pub fn spare_uniform<S: Lanes>(&self, first_bin: usize, row: u64) -> S {
        to_uniform(&self.words::<S>(u32::MAX, first_bin, row)[0])
    }

    /// Each 32-bit word sits in a `u64` whose high half is ignored, as a widening multiply wants it.
    #[inline(always)]
    fn block(&self, index: u32, bin: u64, row: u64) -> [u64; 2] {
        let mut x = [u64::from(index), bin, row, row >> 32];
        for key in &self.round_keys {
            let first = (x[0] & LOW_HALF) * MULTIPLIERS[0];
            let second = (x[2] & LOW_HALF) * MULTIPLIERS[1];
            x = [
                (second >> 32) ^ x[1] ^ key[0],
                second,
                (first >> 32) ^ x[3] ^ key[1],
                first,
            ];
        }
        [x[0] << 32 | x[1] & LOW_HALF, x[2] << 32 | x[3] & LOW_HALF]
    }
}

/// The midpoint of one of 2⁵² equal cells, chosen by the high bits: never 0 or 1.
#[inline(always)]
pub(super) fn to_uniform<S: Lanes>(words: &Words) -> S {
    let from_one_to_two = S::from_lanes(
        #[inline(always)]
        |lane| f64::from_bits(1f64.to_bits() | words[lane] >> 12),
    );
    from_one_to_two - S::splat(1.0 - f64::EPSILON / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_published_test_vectors() {
        let zeros = Philox::with_key(0).block(0, 0, 0);
        assert_eq!(zeros, [0x6627_e8d5_e169_c58d, 0xbc57_ac4c_9b00_dbd8]);
        let ones = Philox::with_key(u64::MAX).block(u32::MAX, LOW_HALF, u64::MAX);
        assert_eq!(ones, [0x408f_276d_41c8_3b0e, 0xa20b_c7c6_6d54_51fd]);
    }

    #[test]
    fn extreme_bits_give_neither_zero_nor_one() {
        assert_eq!(to_uniform::<f64>(&[0; 8]), f64::EPSILON / 2.0);
        assert_eq!(to_uniform::<f64>(&[u64::MAX; 8]), 1.0 - f64::EPSILON / 2.0);
    }
}
