//! Special functions that annotated code can call, and that run in lanes.

use crate::adjoint;

macro_rules! primitives {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[adjoint(__primitive)]
        #[must_use]
        #[inline]
        pub fn $name(x: f64) -> f64 {
            crate::rules::$name::value(x)
        }
    )*};
}

primitives! {
    /// The error function.
    erf
    /// `1 - erf(x)`, without the loss of digits for large `x`.
    erfc
    /// The standard normal distribution function.
    norm_cdf
    /// The standard normal density.
    norm_pdf
    /// The inverse of [`norm_cdf()`]: infinite at 0 and 1, and NaN beyond them.
    norm_inv
}

/// The line through `(knots[i], values[i])` at `x`, flat beyond the ends. It stays in lanes.
///
/// `knots` must increase. At a knot, the slope is that of the piece to its right.
///
/// # Panics
///
/// If there are no knots, or not as many values.
#[adjoint]
#[must_use]
pub fn interpolate(#[passive] knots: &[f64], values: &[f64], x: f64) -> f64 {
    assert!(
        knots.len() == values.len(),
        "there must be one value for each knot"
    );
    // The lanes of a batch share pieces, so each piece that some lane is in runs once, under a mask.
    let last = knots.len() - 1;
    let mut y = x;
    if x < knots[0] {
        y = values[0];
    }
    for i in 0..last {
        if x >= knots[i] && x < knots[i + 1] {
            let share = (x - knots[i]) * (1.0 / (knots[i + 1] - knots[i]));
            y = values[i] + share * (values[i + 1] - values[i]);
        }
    }
    if x >= knots[last] {
        y = values[last];
    }
    y
}
