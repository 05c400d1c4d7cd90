//! Arithmetic between a fixed vector and draws, in lanes or not.

use adjoint::scalar::Scalar;

/// `vector · draws`, over the shorter of the two.
#[inline(always)]
pub fn dot<S: Scalar>(vector: &[f64], draws: &[S]) -> S {
    let mut sum = S::splat(0.0);
    for (&entry, &draw) in vector.iter().zip(draws) {
        sum = sum.add_product(S::splat(entry), draw);
    }
    sum
}

/// `draws += amount * vector`.
#[inline(always)]
pub fn add_scaled<S: Scalar>(draws: &mut [S], amount: S, vector: &[f64]) {
    for (draw, &entry) in draws.iter_mut().zip(vector) {
        *draw = draw.add_product(amount, S::splat(entry));
    }
}

/// `vector` scaled to length 1, or the diagonal if it has no direction.
pub fn unit(vector: &[f64]) -> Vec<f64> {
    let length = dot(vector, vector).sqrt();
    if length.is_normal() {
        vector.iter().map(|entry| entry / length).collect()
    } else {
        vec![(vector.len() as f64).sqrt().recip(); vector.len()]
    }
}
