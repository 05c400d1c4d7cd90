//! Strata and importance sampling, which share one axis through the space of draws.

use adjoint::scalar::{Lanes, norm_inv_in_place};

use super::vector::{add_scaled, dot};
use super::{Density, Strata};

/// Turns standard normal draws into weighted ones with the same expectations.
#[derive(Clone, Debug)]
pub(crate) struct Tilt {
    /// A unit vector.
    pub axis: Vec<f64>,
    pub strata: Option<Strata>,
    pub density: Option<Density>,
}

impl Tilt {
    /// Whether the draws' component along the axis is replaced.
    pub fn needs_axis(&self) -> bool {
        self.strata.is_some() || self.density.as_ref().is_some_and(Density::needs_axis)
    }

    /// Moves `draws` and returns their weight. `lead` is a uniform that is independent of their
    /// components across the axis.
    #[inline(always)]
    pub(super) fn apply<S: Lanes>(&self, point: u64, lead: S, draws: &mut [S]) -> S {
        let (uniform, weight) = match &self.strata {
            Some(strata) => strata.place(point, lead),
            None => (lead, 1.0),
        };
        if self.needs_axis() {
            let (within, scale) = match &self.density {
                Some(density) => density.choose(uniform),
                None => (uniform, S::splat(1.0)),
            };
            let mut along = [inside_unit_interval(within)];
            norm_inv_in_place(&mut along);
            add_scaled(draws, along[0] * scale - dot(&self.axis, draws), &self.axis);
        }
        let Some(density) = &self.density else {
            return S::splat(weight);
        };
        density.shift(uniform, draws);
        density.weight(&self.axis, draws) * S::splat(weight)
    }
}

/// Rescaling a uniform can round it to 0 or 1.
#[inline(always)]
fn inside_unit_interval<S: Lanes>(uniform: S) -> S {
    let (low, high) = (S::splat(f64::MIN_POSITIVE), S::splat(1f64.next_down()));
    S::select(
        uniform.lt(low),
        low,
        S::select(high.lt(uniform), high, uniform),
    )
}
