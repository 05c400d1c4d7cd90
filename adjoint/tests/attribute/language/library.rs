use std::cmp::Ordering;

use adjoint::adjoint;

const X: [f64; 6] = [0.3, 1.7, -0.8, 2.4, 0.9, -1.3];

against_differences! {
    float_methods at [0.3, 1.7];
    slice_reads at super::X;
    slice_writes at super::X;
    vec_changes at super::X;
    searches at super::X;
    adaptors at super::X;
    consumers at super::X;
    options at super::X;
    moves at super::X;
    cursors at super::X;
    fallible_iteration at super::X;
    generated_and_split at super::X;
}

/// Depends on each value and on its position.
#[adjoint]
pub fn digest(values: &[f64]) -> f64 {
    values
        .iter()
        .fold(0.1, |digest, value| 0.7 * digest + (value + digest).sin())
}

#[adjoint]
fn float_methods(x: &[f64]) -> f64 {
    let (a, b) = (x[0], x[1]);
    digest(&[
        a.exp2() + a.exp_m1() + a.ln_1p() + b.log2() + b.log(a) + b.cbrt() + a.tan() + a.asin(),
        a.acos() + b.atan() + a.sinh() + a.cosh() + b.asinh() + (b + 1.0).acosh() + a.atanh(),
        b.fract() * b.floor() + b.ceil() * a + b.round() + b.trunc() + a.signum() + a.to_radians(),
        a.copysign(-b) + b % a + b.div_euclid(a) + a.midpoint(b) + 2.0_f64.powf(a) + b.powf(a),
        if a.is_finite() && !b.is_nan() && a.is_sign_positive() {
            a * b
        } else {
            0.0
        },
    ])
}

#[adjoint]
fn slice_reads(x: &[f64]) -> f64 {
    let (left, right) = x.split_at(2);
    let (last, _) = right.split_last().unwrap();
    let missing = x.get(17).copied().unwrap_or(left[1]);
    let joined = [left.to_vec(), right[1..=2].to_vec()].concat();
    let present = if x.contains(&x[3]) && !x.is_empty() {
        x.first().unwrap()
    } else {
        last
    };
    digest(&joined) * last + missing * present + digest(&left.repeat(2))
}

#[adjoint]
fn slice_writes(x: &[f64]) -> f64 {
    let mut v = x.to_owned();
    v.reverse();
    v[1..].rotate_right(2);
    v.swap(0, 3);
    v.copy_within(0..2, 3);
    *v.last_mut().unwrap() *= x[0];
    if let Some(second) = v.get_mut(1) {
        *second = second.exp();
    }
    for pair in v.chunks_mut(4) {
        pair[0] *= pair[1];
    }
    let (low, high) = v.split_at_mut(3);
    low.swap_with_slice(high);
    high[..1].fill_with(|| low[0] * 2.0);
    digest(&v)
}

#[adjoint]
fn vec_changes(x: &[f64]) -> f64 {
    let mut v = Vec::from(x);
    v.insert(2, x[0] * x[1]);
    let removed = v.remove(0) * v.swap_remove(1);
    v.extend(x.iter().map(|x| x * x));
    v.extend_from_slice(&[1.0, 2.0]);
    v.retain(|value| *value > -1.0);
    let mut tail = v.split_off(7);
    v.truncate(4);
    v.resize(6, removed);
    v.dedup();
    v.append(&mut tail);
    let mut total = digest(&v);
    while let Some(top) = v.pop() {
        total += top * v.len() as f64;
    }
    v.clear();
    v.push(total);
    v[0]
}

#[adjoint]
fn searches(x: &[f64]) -> f64 {
    let mut order: Vec<usize> = (0..x.len()).collect();
    order.sort_by(|&a, &b| x[a].total_cmp(&x[b]).reverse());
    let mut sorted = x.to_vec();
    sorted.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    let at = match sorted.binary_search_by(|probe| probe.total_cmp(&0.5)) {
        Ok(at) | Err(at) => at,
    };
    let mut by_size = x.to_vec();
    by_size.sort_by_key(|value| (value.abs() * 2.0) as i64);
    x[order[0]] * x[order[2]] + sorted[at].powi(3) + digest(&by_size)
}

#[adjoint]
fn adaptors(x: &[f64]) -> f64 {
    let mut seen: Vec<f64> = x
        .iter()
        .filter(|v| **v > 0.0)
        .rev()
        .skip(1)
        .copied()
        .collect();
    seen.extend(x.iter().take_while(|v| **v < 2.0).chain(&x[4..]).step_by(2));
    seen.extend(
        x.iter()
            .skip_while(|v| **v > 0.0)
            .take(2)
            .zip(1..)
            .map(|(v, k)| v * f64::from(k)),
    );
    seen.extend(
        x.iter()
            .filter_map(|v| (*v < 1.0).then_some(v * v))
            .enumerate()
            .map(|(i, v)| v + x[i]),
    );
    seen.extend(
        x.iter()
            .map_while(|v| if *v > 0.0 { Some(v.ln()) } else { None }),
    );
    seen.extend([[x[0], x[1]], [x[2], x[3]]].iter().flatten());
    seen.extend(std::iter::once(x[5]).chain(std::iter::repeat_n(x[4], 2)));
    seen.extend(
        x.iter()
            .zip(x.iter().filter(|v| **v < 0.0))
            .map(|(a, b)| a * b),
    );
    digest(&seen)
}

#[adjoint]
fn consumers(x: &[f64]) -> f64 {
    let (sines, squares): (Vec<f64>, Vec<f64>) = x.iter().map(|v| (v.sin(), v * v)).unzip();
    let positive = x.iter().filter(|v| **v > 0.0).count();
    let weight: usize = x.iter().map(|v| usize::from(*v < 0.0)).sum();
    let first_large = x.iter().position(|v| *v > 1.0).unwrap_or(0);
    let sign = if x.iter().any(|v| *v < 0.0) && !x.iter().all(|v| *v < 0.0) {
        1.0
    } else {
        -1.0
    };
    digest(&[
        sines[positive] * squares[weight] * sign,
        x[first_large] * x.iter().find(|v| **v < 0.0).unwrap(),
        x.iter().copied().reduce(f64::max).unwrap(),
        *x.iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap(),
        x.iter().map(|v| v.exp()).nth(2).unwrap()
            + x.windows(3).map(|w| w[0] * w[2]).next_back().unwrap(),
    ])
}

#[adjoint]
fn root(value: f64) -> Option<f64> {
    if value < 0.0 {
        None
    } else {
        Some(value.sqrt())
    }
}

#[adjoint]
fn both_roots(x: &[f64], at: usize) -> Option<f64> {
    Some(root(*x.get(at)?)? * root(x[at.checked_sub(1)?])?)
}

#[adjoint]
fn checked(value: f64) -> Result<f64, String> {
    let root = root(value).ok_or_else(|| format!("{} is negative", adjoint::detach(value)))?;
    Ok(root + 1.0)
}

#[adjoint]
fn options(x: &[f64]) -> f64 {
    let mut best = None;
    for &value in x {
        if best.is_none_or(|best| value > best) {
            best = Some(value);
        }
    }
    digest(&[
        root(x[0])
            .map(|r| r * x[1])
            .and_then(root)
            .unwrap_or_default(),
        root(x[2])
            .or_else(|| root(x[3]))
            .filter(|r| *r > 0.0)
            .unwrap_or_else(|| x[5]),
        (0..8).filter_map(|at| both_roots(x, at)).sum(),
        checked(x[0]).unwrap_or(0.0) + checked(x[2]).map_or(x[4], |r| r * r),
        best.take().unwrap() + best.unwrap_or(x[0]),
    ])
}

#[adjoint]
fn moves(x: &[f64]) -> f64 {
    let (mut a, mut b, mut list) = (x[0], 2.0, x.to_vec());
    std::mem::swap(&mut a, &mut b);
    let old = std::mem::replace(&mut b, x[1] * a);
    let taken = std::mem::take(&mut list);
    list.push(old * b);
    digest(&taken) * list[0]
}

#[adjoint]
fn cursors(x: &[f64]) -> f64 {
    let mut values = x.iter();
    let mut total = *values.next().unwrap();
    if let (Some(a), Some(b)) = (values.next(), values.next()) {
        total *= a - b;
    }
    total + values.map(|v| v * total).sum::<f64>()
}

#[adjoint]
fn all_checked(x: &[f64]) -> Result<Vec<f64>, String> {
    x.iter().map(|&value| checked(value)).collect()
}

#[adjoint]
fn fallible_iteration(x: &[f64]) -> f64 {
    let sum_of_roots = |x: &[f64]| {
        x.iter()
            .try_fold(0.0, |sum, &value| Some(sum + root(value)?))
    };
    let pair: [f64; 2] = x[..2].try_into().unwrap();
    digest(&[
        all_checked(&pair).unwrap()[1] + all_checked(x).map_or_else(|_| x[3], |all| all[0]),
        checked(x[2]).unwrap_or_else(|message| x[2] * message.len().min(3) as f64),
        sum_of_roots(&pair)
            .zip(root(x[3]))
            .map(|(a, b)| a * b)
            .unwrap()
            + sum_of_roots(x).unwrap_or(x[4]),
    ])
}

#[adjoint]
fn generated_and_split(x: &[f64]) -> f64 {
    let (mut positive, negative): (Vec<f64>, Vec<f64>) = x.iter().partition(|value| **value > 0.0);
    let drained: f64 = positive.drain(1..3).product();
    let powers: f64 = std::iter::successors(Some(x[0]), |power| Some(power * x[4]))
        .take(4)
        .sum();
    let cyclic: f64 = x
        .iter()
        .zip(negative.iter().cycle().skip(1))
        .map(|(a, b)| a * b)
        .sum();
    let smallest = x.iter().min_by_key(|value| value.floor() as i64).unwrap();
    digest(&[
        drained,
        powers,
        cyclic,
        *smallest,
        digest([[x[0], positive[1]]].as_flattened()),
    ])
}
