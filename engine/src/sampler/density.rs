//! Importance-sampling densities: mixtures of shifted normals, each with a scale along one axis.

use adjoint::scalar::{Scalar, exp};

use super::vector::{add_scaled, dot};

/// One normal of a mixture.
#[derive(Clone, Debug)]
pub(crate) struct Mode {
    /// Its probability.
    pub share: f64,
    /// Its mean.
    pub shift: Vec<f64>,
    /// Its standard deviation along the axis. In other directions that is 1.
    pub scale: f64,
}

/// A mixture, ready for sampling.
#[derive(Clone, Debug)]
pub(crate) struct Density {
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
struct Part {
    mode: Mode,
    /// The mode takes the uniforms from `start` to `end`.
    start: f64,
    end: f64,
    /// The shift's component along the axis.
    centre: f64,
    /// `ln(share / scale) - |shift|² / 2`.
    offset: f64,
}

impl Density {
    /// A mixture of `modes`, whose shares sum to 1.
    pub fn new(modes: Vec<Mode>, axis: &[f64]) -> Self {
        let (mut end, last) = (0.0, modes.len() - 1);
        let parts = modes.into_iter().enumerate().map(|(index, mode)| {
            let start = end;
            end = if index == last {
                f64::INFINITY
            } else {
                start + mode.share
            };
            let offset = (mode.share / mode.scale).ln() - 0.5 * dot(&mode.shift, &mode.shift);
            Part {
                start,
                end,
                centre: dot(axis, &mode.shift),
                offset,
                mode,
            }
        });
        Self {
            parts: parts.collect(),
        }
    }

    /// Whether this is more than a plain shift.
    pub(super) fn needs_axis(&self) -> bool {
        self.parts.len() > 1 || self.parts[0].mode.scale != 1.0
    }

    /// Lets `uniform` choose a mode, and gives what is left of it as a fresh uniform, with that
    /// mode's scale. Stratifying `uniform` therefore stratifies the choice as well.
    #[inline(always)]
    pub(super) fn choose<S: Scalar>(&self, uniform: S) -> (S, S) {
        let (mut within, mut scale) = (uniform, S::splat(1.0));
        for part in &self.parts {
            let chosen = part.holds(uniform);
            let stretched = (uniform - S::splat(part.start)) * S::splat(part.mode.share.recip());
            within = S::select(chosen, stretched, within);
            scale = S::select(chosen, S::splat(part.mode.scale), scale);
        }
        (within, scale)
    }

    /// Adds the shift of the mode that `uniform` chooses.
    #[inline(always)]
    pub(super) fn shift<S: Scalar>(&self, uniform: S, draws: &mut [S]) {
        for part in &self.parts {
            let amount = S::select(part.holds(uniform), S::splat(1.0), S::splat(0.0));
            add_scaled(draws, amount, &part.mode.shift);
        }
    }

    /// The standard normal density over this one, at `draws`.
    #[inline(always)]
    pub fn weight<S: Scalar>(&self, axis: &[f64], draws: &[S]) -> S {
        let mut ratio = S::splat(0.0);
        for part in &self.parts {
            let mut exponent = dot(&part.mode.shift, draws) + S::splat(part.offset);
            if part.mode.scale != 1.0 {
                let distance = dot(axis, draws) - S::splat(part.centre);
                let narrowing = S::splat(0.5 * (1.0 - part.mode.scale.powi(-2)));
                exponent = exponent.add_product(narrowing, distance * distance);
            }
            ratio = ratio + exp(exponent);
        }
        S::splat(1.0) / ratio
    }
}

impl Part {
    #[inline(always)]
    fn holds<S: Scalar>(&self, uniform: S) -> S::Mask {
        S::splat(self.start).le(uniform) & uniform.lt(S::splat(self.end))
    }
}
