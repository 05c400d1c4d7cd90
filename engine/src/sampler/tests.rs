//! The draws' distribution and their independence of lane width.

use adjoint::scalar::{Kernel, Simd, dispatch_at};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, StandardNormal};

use super::bridge::Bridge;
use super::vector::{dot, unit};
use super::*;

const LENGTHS: [f64; 3] = [0.5, 0.1, 1.4];
const SHAPE: Shape = Shape {
    steps: 3,
    factors: 2,
    dimension: 7,
};

struct Paths<'a> {
    sampler: &'a Sampler,
    dimension: usize,
    bins: usize,
    rows: u64,
}

impl Kernel for Paths<'_> {
    /// Each path's draws and weight, row by row.
    type Output = Vec<(Vec<f64>, f64)>;

    fn run<S: Lanes>(self) -> Self::Output {
        let (mut draws, mut scratch) = (vec![S::default(); self.dimension], Scratch::default());
        let mut paths = Vec::new();
        for row in 0..self.rows {
            for bin in (0..self.bins).step_by(S::LANES) {
                let weight = self.sampler.fill(bin, row, &mut draws, &mut scratch);
                let path = |lane| {
                    (
                        draws.iter().map(|z| z.lane(lane)).collect(),
                        weight.lane(lane),
                    )
                };
                paths.extend((0..S::LANES).map(path));
            }
        }
        paths
    }
}

fn paths(sampler: &Sampler, dimension: usize, bins: usize, rows: u64) -> Vec<(Vec<f64>, f64)> {
    adjoint::scalar::dispatch(Paths {
        sampler,
        dimension,
        bins,
        rows,
    })
}

/// Every combination of source, pairing, strata and density.
fn samplers() -> Vec<Sampler> {
    let axis = unit(&[-1.0, 0.5, 2.0, 0.0, -1.0, 0.3, 0.0]);
    let mode = |share, size: f64, scale| Mode {
        share,
        shift: (0..7).map(|i| size * f64::from(i - 2)).collect(),
        scale,
    };
    let shift = Density::new(vec![mode(1.0, 0.1, 1.0)], &axis);
    let mixture = Density::new(vec![mode(0.6, 0.1, 0.6), mode(0.4, -0.05, 1.0)], &axis);
    let uneven = Strata::optimised(&[0.0, 1.0, 2.0, 5.0]);
    let mut samplers = Vec::new();
    for density in [None, Some(shift), Some(mixture)] {
        for (sobol, strata) in [
            (true, None),
            (false, None),
            (false, Some(Strata::proportional(8))),
            (false, Some(uneven.clone())),
        ] {
            for antithetic in [false, true] {
                let tilt = Tilt {
                    axis: axis.clone(),
                    strata: strata.clone(),
                    density: density.clone(),
                };
                let sobol =
                    sobol.then(|| Sobol::new(SHAPE, &LENGTHS, tilt.needs_axis().then_some(&axis)));
                let plain = Sampler::pseudo(5, samplers.len() as u64);
                samplers.push(
                    plain
                        .with_sobol(sobol)
                        .with_antithetic(antithetic)
                        .with_tilt(Some(tilt)),
                );
            }
        }
    }
    samplers
}

#[test]
fn normals_have_the_distribution_of_rand_distr() {
    let mut ours: Vec<f64> = paths(&Sampler::pseudo(0, 0), 5, 64, 1000)
        .into_iter()
        .flat_map(|path| path.0)
        .collect();
    let count = ours.len();
    let mut theirs: Vec<f64> = StandardNormal
        .sample_iter(Xoshiro256PlusPlus::seed_from_u64(1))
        .take(count)
        .collect();
    ours.sort_by(f64::total_cmp);
    theirs.sort_by(f64::total_cmp);
    let below = |sample: &[f64], x: f64| sample.partition_point(|&z| z < x) as f64 / count as f64;
    // Two-sample Kolmogorov-Smirnov at the 0.1% level.
    let distance = ours
        .iter()
        .map(|&x| (below(&ours, x) - below(&theirs, x)).abs())
        .fold(0.0, f64::max);
    assert!(distance < 1.95 * (2.0 / count as f64).sqrt(), "{distance}");
    // That test is blind to the tails.
    for x in [-3.7, -3.2, -2.5, 2.5, 3.2, 3.7] {
        let (a, b) = (below(&ours, x), below(&theirs, x));
        assert!(
            (a - b).abs() < 4.0 * (2.0 * b * (1.0 - b) / count as f64).sqrt(),
            "at {x}: {a}, {b}"
        );
    }
}

#[test]
fn neighbouring_bins_rows_streams_and_seeds_are_uncorrelated() {
    let first_draws = |seed, stream| -> Vec<f64> {
        paths(&Sampler::pseudo(seed, stream), 1, 64, 1000)
            .iter()
            .map(|path| path.0[0])
            .collect()
    };
    let base = first_draws(0, 0);
    for other in [
        &base[1..],
        &base[64..],
        &first_draws(0, 1),
        &first_draws(1, 0),
    ] {
        assert!(dot(&base, other).abs() < 4.0 * (other.len() as f64).sqrt());
    }
}

#[test]
fn every_lane_width_gives_the_same_paths() {
    for sampler in &samplers() {
        let at = |level| {
            dispatch_at(
                level,
                Paths {
                    sampler,
                    dimension: 7,
                    bins: 16,
                    rows: 40,
                },
            )
        };
        let scalar = at(Simd::Scalar);
        for level in Simd::available() {
            for ((draws, weight), (want, want_weight)) in at(level).iter().zip(&scalar) {
                assert!(
                    draws.iter().zip(want).all(|(a, b)| (a - b).abs() < 1e-12),
                    "{level}"
                );
                assert!((weight / want_weight - 1.0).abs() < 1e-12, "{level}");
            }
        }
    }
}

#[test]
fn weighted_draws_have_the_moments_of_independent_normals() {
    let bins = 256;
    for (index, sampler) in samplers().iter().enumerate() {
        let paths = paths(sampler, 7, bins, 64);
        let check = |moment: &dyn Fn(&[f64]) -> f64, want: f64| {
            let mut means = vec![0.0; bins];
            for (path, (draws, weight)) in paths.iter().enumerate() {
                means[path % bins] += (weight * moment(draws) - want) / 64.0;
            }
            let error = means.iter().sum::<f64>();
            assert!(
                error.abs() <= 4.5 * dot(&means, &means).sqrt() + 1e-12,
                "sampler {index}"
            );
        };
        check(&|_| 1.0, 1.0);
        for i in 0..7 {
            check(&|z| z[i], 0.0);
            (0..=i).for_each(|j| check(&|z| z[i] * z[j], f64::from(i == j)));
        }
    }
}

#[test]
fn each_scramble_is_a_net() {
    let sobol = Sobol::new(
        Shape {
            steps: 0,
            factors: 0,
            dimension: 1003,
        },
        &[],
        None,
    );
    let generator = Philox::new(3, 0);
    for bin in 0..4 {
        let point = |row| {
            let mut uniforms = vec![0.0; 1003];
            sobol.uniforms(&generator, bin, row, &mut uniforms);
            uniforms
        };
        let points: Vec<_> = (0..64).map(point).collect();
        let cells = |cell: &dyn Fn(&[f64]) -> usize| {
            points
                .iter()
                .fold(0u64, |seen, u| seen | 1 << cell(u))
                .count_ones()
        };
        for i in 0..1003 {
            assert_eq!(
                cells(&|u| (u[i] * 64.0) as usize) == 64,
                i < Sobol::DIMENSIONS
            );
        }
        assert_eq!(
            cells(&|u| (u[0] * 8.0) as usize * 8 + (u[1] * 8.0) as usize),
            64
        );
    }
}

#[test]
fn the_bridge_is_orthogonal_and_its_first_draw_alone_sets_the_end() {
    let lengths = [0.5, 0.1, 1.4, 0.3, 0.7];
    let column = |rank| {
        let mut draws: Vec<f64> = (0..5).map(|i| f64::from(i == rank)).collect();
        Bridge::new(&lengths, 1).apply(&mut draws, &mut Vec::new());
        draws
    };
    for i in 0..5 {
        let end = dot(&lengths.map(f64::sqrt), &column(i));
        assert!((end - if i == 0 { 3f64.sqrt() } else { 0.0 }).abs() < 1e-14);
        assert!((0..5).all(|j| (dot(&column(i), &column(j)) - f64::from(i == j)).abs() < 1e-14));
    }
}

#[test]
fn halved_draws_follow_the_same_brownian_path() {
    let fine = Sampler::pseudo(1, 0);
    let coarse = fine.halved(Shape {
        steps: 4,
        factors: 2,
        dimension: 9,
    });
    for ((z, _), (merged, _)) in paths(&fine, 9, 8, 2).iter().zip(paths(&coarse, 5, 8, 2)) {
        let want = [z[0] + z[2], z[1] + z[3], z[4] + z[6], z[5] + z[7]];
        assert!(
            want.iter()
                .zip(&merged)
                .all(|(sum, z)| (sum - z * 2f64.sqrt()).abs() < 1e-14)
        );
        assert_eq!(merged[4], z[8]);
    }
}

#[test]
fn the_last_stratum_never_gives_an_infinite_draw() {
    let tilt = Tilt {
        axis: vec![1.0],
        strata: Some(Strata::proportional(1000)),
        density: None,
    };
    let mut draws = [0.0f64];
    tilt.apply(999, 1f64.next_down(), &mut draws);
    assert!((8.0..8.3).contains(&draws[0]));
}
