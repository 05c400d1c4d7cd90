//! Box and Muller's transform. It takes one logarithm for two normals, and half the time of inversion.

use std::f64::consts::FRAC_PI_2;

use adjoint::scalar::{Lanes, ln, sqrt};

/// Enough of Taylor's series for a sine and a cosine to be exact to rounding up to π/4.
const TERMS: usize = 9;
const COSINE: [f64; TERMS] = taylor(0);
const SINE: [f64; TERMS] = taylor(1);

/// The coefficients of `x^first`, `x^(first + 2)` and so on, in the cosine or sine of `x π/2`.
const fn taylor(first: usize) -> [f64; TERMS] {
    let mut terms = [if first == 0 { 1.0 } else { FRAC_PI_2 }; TERMS];
    let mut k = 1;
    while k < TERMS {
        let power = (first + 2 * k) as f64;
        terms[k] = -terms[k - 1] * FRAC_PI_2 * FRAC_PI_2 / (power * (power - 1.0));
        k += 1;
    }
    terms
}

/// Turns each pair of uniforms into two independent standard normals.
#[inline(always)]
pub fn from_uniforms<S: Lanes>(pairs: &mut [[S; 2]]) {
    // Two short loops let the processor overlap more values than one long one does.
    for [u, _] in pairs.iter_mut() {
        *u = S::splat(-2.0) * ln(*u);
    }
    for pair in pairs {
        let (radius, [cosine, sine]) = (sqrt(pair[0]), on_circle(pair[1]));
        *pair = [radius * cosine, radius * sine];
    }
}

/// The cosine and sine of `2π (v - 1/2)`, from those of a quarter of that angle.
#[inline(always)]
fn on_circle<S: Lanes>(v: S) -> [S; 2] {
    let x = v - S::splat(0.5);
    let square = x * x;
    let (mut cosine, mut sine) = (S::splat(COSINE[TERMS - 1]), S::splat(SINE[TERMS - 1]));
    for k in (0..TERMS - 1).rev() {
        cosine = S::splat(COSINE[k]).add_product(cosine, square);
        sine = S::splat(SINE[k]).add_product(sine, square);
    }
    doubled(doubled([cosine, x * sine]))
}

#[inline(always)]
fn doubled<S: Lanes>([cosine, sine]: [S; 2]) -> [S; 2] {
    let twice = sine + sine;
    [S::splat(1.0).add_product(-twice, sine), twice * cosine]
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::from_uniforms;

    #[test]
    fn matches_the_formula_with_the_functions_of_std() {
        for u in [f64::EPSILON / 2.0, 0.01, 0.5, 1.0 - f64::EPSILON / 2.0] {
            for v in (0..=1000).map(|k| f64::from(k) / 1000.0) {
                let mut pairs = [[u, v]];
                from_uniforms(&mut pairs);
                let (radius, (sine, cosine)) =
                    ((-2.0 * u.ln()).sqrt(), (TAU * (v - 0.5)).sin_cos());
                for (found, expected) in pairs[0].into_iter().zip([cosine, sine]) {
                    assert!((found / radius - expected).abs() < 2e-15, "at {u}, {v}");
                }
            }
        }
    }
}
