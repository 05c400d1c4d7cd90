//! The Brownian bridge: the first draws fix a path's end and middle, and later ones its detail.

use std::collections::VecDeque;

use adjoint::scalar::Scalar;

/// An orthogonal map from draws in order of importance to the increments of each step.
#[derive(Debug)]
pub(super) struct Bridge {
    splits: Vec<Split>,
    /// One over the square root of each step's length.
    step_scales: Vec<f64>,
    factors: usize,
}

/// Sets the path at node `middle` from its values at nodes `left` and `right`. Node 0 is today.
#[derive(Debug)]
struct Split {
    left: usize,
    middle: usize,
    right: usize,
    right_share: f64,
    deviation: f64,
}

impl Bridge {
    /// A bridge over steps of these positive `lengths`, for `factors` independent motions.
    pub fn new(lengths: &[f64], factors: usize) -> Self {
        let time = |from: usize, to: usize| lengths[from..to].iter().sum::<f64>();
        let last = lengths.len();
        let mut splits = Vec::new();
        if last > 0 {
            splits.push(Split {
                left: 0,
                middle: last,
                right: 0,
                right_share: 0.0,
                deviation: time(0, last).sqrt(),
            });
        }
        let mut gaps = VecDeque::from([(0, last)]);
        while let Some((left, right)) = gaps.pop_front() {
            if right - left < 2 {
                continue;
            }
            let middle = left.midpoint(right);
            let (before, after) = (time(left, middle), time(middle, right));
            let right_share = before / (before + after);
            splits.push(Split {
                left,
                middle,
                right,
                right_share,
                deviation: (right_share * after).sqrt(),
            });
            gaps.extend([(left, middle), (middle, right)]);
        }
        let step_scales = lengths.iter().map(|length| length.sqrt().recip()).collect();
        Self {
            splits,
            step_scales,
            factors,
        }
    }

    /// Maps the Brownian part of `draws` in place, using `path` as scratch space.
    #[inline(always)]
    pub fn apply<S: Scalar>(&self, draws: &mut [S], path: &mut Vec<S>) {
        path.resize(self.splits.len() + 1, S::splat(0.0));
        for factor in 0..self.factors {
            for (rank, split) in self.splits.iter().enumerate() {
                let (left, right) = (path[split.left], path[split.right]);
                path[split.middle] = left
                    .add_product(S::splat(split.right_share), right - left)
                    .add_product(
                        S::splat(split.deviation),
                        draws[rank * self.factors + factor],
                    );
            }
            for (step, &scale) in self.step_scales.iter().enumerate() {
                draws[step * self.factors + factor] =
                    (path[step + 1] - path[step]) * S::splat(scale);
            }
        }
    }
}
