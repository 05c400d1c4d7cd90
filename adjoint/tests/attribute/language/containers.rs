//! The rarer methods of slices, `Vec`s, options and iterators.

use super::library::digest;
use adjoint::{adjoint, detach};

const X: [f64; 7] = [0.3, 1.7, -0.8, 2.4, 0.9, -1.3, 0.55];

against_differences! {
    selection at super::X;
    chunks_from_the_end at super::X;
    vec_changes at super::X;
    options_as_iterators at super::X;
    options_in_place at super::X;
    from_the_back at super::X;
    collected_into_an_alias at super::X;
    passive_closures at super::X;
}

/// Long enough that std does not simply sort, and with ties in the keys.
#[adjoint]
fn selection(x: &[f64]) -> f64 {
    let mut v: Vec<f64> = (0..40)
        .map(|i| x[i % 7] + 3.0 * (i * 17 % 23) as f64)
        .collect();
    let mut coarse = v.clone();
    let (lower, median, upper) = v.select_nth_unstable_by(20, f64::total_cmp);
    *median *= lower[3];
    let spread = 1e-3 * upper[0];
    coarse.select_nth_unstable_by(9, |a, b| ((a / 10.0) as i32).cmp(&((b / 10.0) as i32)));
    let by_position = |v: &[f64]| {
        v.iter()
            .zip(1..)
            .map(|(v, i)| v * f64::from(i))
            .sum::<f64>()
    };
    1e-3 * (by_position(&v) + by_position(&coarse)) + spread
}

#[adjoint]
fn chunks_from_the_end(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    v.rchunks_mut(3).for_each(|chunk| chunk[0] *= x[1]);
    v.rchunks_exact_mut(2).for_each(|pair| pair.swap(0, 1));
    let digests: Vec<f64> = v.rchunks(4).map(digest).collect();
    digest(&digests)
        + v.rchunks_exact(3)
            .map(|triple| triple[0] * triple[2])
            .sum::<f64>()
}

#[adjoint]
fn vec_changes(x: &[f64]) -> f64 {
    let (mut v, mut copy, mut next) = (x.to_vec(), vec![x[0]], x[3]);
    v.resize_with(9, || {
        next *= x[0];
        next
    });
    v.retain_mut(|item| {
        *item *= 1.5;
        *item > -1.6
    });
    v.dedup_by(|later, earlier| {
        *earlier += 0.1 * *later;
        (*later - *earlier).abs() < 0.7
    });
    copy.clone_from(&v);
    let is_ordered = x[2..4].is_sorted() && !x.is_sorted_by(|a, b| a <= b);
    if is_ordered { digest(&copy) } else { 0.0 }
}

#[adjoint]
fn options_as_iterators(x: &[f64]) -> f64 {
    let (mut present, absent): (Option<f64>, Option<f64>) = (Some(x[0] * x[1]), None);
    for value in present.iter_mut() {
        *value *= x[2];
    }
    let gaps = [Some(x[3]), absent, present];
    let all: Vec<f64> = present
        .iter()
        .chain(absent.iter())
        .chain(gaps.iter().flatten())
        .chain(x.get(5))
        .copied()
        .collect();
    digest(&all) + present.into_iter().sum::<f64>()
}

#[adjoint]
fn options_in_place(x: &[f64]) -> f64 {
    let mut cached = None;
    *cached.get_or_insert_with(|| x[0] * x[1]) *= x[2];
    *cached.get_or_insert(x[3]) += x[4];
    if let Some(value) = cached.as_mut() {
        *value = value.sin();
    }
    cached.unwrap()
}

#[adjoint]
fn from_the_back(x: &[f64]) -> f64 {
    let position = x.iter().rposition(|&value| value > 1.0).unwrap();
    let negative = x.iter().rfind(|&&value| value < 0.0).unwrap();
    let largest = x.iter().map(|&value| value as usize).max().unwrap();
    let smallest = x.iter().map(|&value| value as i32).min().unwrap();
    x.iter().rfold(0.0, |sum, value| sum * x[position] + value) * negative
        + x[largest] * f64::from(smallest)
}

type Column = Vec<f64>;

#[adjoint]
fn collected_into_an_alias(x: &[f64]) -> f64 {
    let squares: Column = x.iter().map(|x| x * x).collect();
    digest(&squares) * digest(&x.iter().map(|x| x.exp()).collect::<Column>())
}

fn discount(time: f64) -> f64 {
    (-0.1 * time).exp()
}

#[adjoint]
fn weighted(x: &[f64], #[passive] weight: impl Fn(f64) -> f64) -> f64 {
    (0..x.len()).map(|i| weight(i as f64) * x[i] * x[i]).sum()
}

#[adjoint]
fn passive_closures(x: &[f64]) -> f64 {
    #[passive]
    let halved = |time| 0.5 * discount(time);
    weighted(x, halved) * weighted(x, detach(|time| discount(2.0 * time)))
}
