//! Finite differences: how far to bump, and to which side.

use crate::{Input, Smoothness};

/// Shifts, each with the weight of the value there.
pub type Stencil = Vec<(f64, f64)>;

/// The bump, as a share of an input's scale, for a derivative of the given `order`.
///
/// Where a path's value is that often differentiable, only rounding stands against a small bump.
/// Where it is not, the variance grows as `1 / (paths h)` for each order too many, and `1 / (paths h³)`
/// for two, while the bias is `h²`. These powers balance the two, and the factors keep the bias well
/// inside the error bar.
pub fn relative_bump(smoothness: Smoothness, order: u32, paths: u64) -> f64 {
    let paths = paths as f64;
    match (smoothness, order) {
        (Smoothness::Smooth | Smoothness::Kinked, 1) => 2e-7,
        (Smoothness::Smooth, _) => 1e-3,
        (Smoothness::Kinked, _) | (Smoothness::Discontinuous, 1) => paths.powf(-1.0 / 5.0),
        (Smoothness::Discontinuous, _) => paths.powf(-1.0 / 7.0),
    }
}

/// A first derivative by `input`, of second-order accuracy, that stays in its range even if applied
/// `times` over.
pub fn stencil(input: &Input, relative: f64, times: f64) -> Stencil {
    // A scale far below the value would leave the bump to rounding.
    let wanted = (relative * input.scale / times).max(1e-9 * input.value.abs());
    let below = 0.9 * (input.value - input.range.0) / times;
    let above = 0.9 * (input.range.1 - input.value) / times;
    let representable = |shift: f64| (input.value + shift) - input.value;
    if below.min(above) >= 0.25 * wanted.min(below.max(above)) {
        let step = wanted.min(below).min(above);
        let (up, down) = (representable(step), representable(-step));
        vec![(up, 1.0 / (up - down)), (down, -1.0 / (up - down))]
    } else {
        let step = representable(wanted.min(0.5 * below.max(above)).copysign(above - below));
        vec![
            (0.0, -1.5 / step),
            (step, 2.0 / step),
            (2.0 * step, -0.5 / step),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stencils_stay_in_range_and_are_exact_on_parabolas() {
        for value in [0.0, 1e-3, 0.05, 0.5, 1.0] {
            let input = Input::new("x", value).scale(1.0).within(0.0, 1.0);
            let points = stencil(&input, 0.1, 1.0);
            assert!(
                points
                    .iter()
                    .all(|(shift, _)| (0.0..=1.0).contains(&(value + shift)))
            );
            let slope: f64 = points
                .iter()
                .map(|(shift, weight)| weight * (value + shift).powi(2))
                .sum();
            assert!((slope - 2.0 * value).abs() < 1e-12, "{slope} at {value}");
        }
    }
}
