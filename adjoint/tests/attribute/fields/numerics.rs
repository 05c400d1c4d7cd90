use adjoint::adjoint;

against_differences! {
    determinant at [0.2, 1.0, -0.5, 2.0, 0.3, 0.7, -1.0, 0.4, 1.5];
    cholesky_log_determinant at [2.0, 0.3, 1.5];
    gaussian_integral at [0.8, 1.7];
    de_casteljau at [0.37, 0.0, 1.0, -0.5, 2.0];
    clenshaw at [0.4, 1.0, -0.5, 0.25, 0.1];
    polygon_area at [0.0, 0.1, 2.0, 0.3, 1.7, 1.9, -0.2, 1.2];
    power_iteration at [2.0, 0.5, 1.0];
    rosenbrock at [-1.2, 1.0, 0.7];
}

type Matrix = [[f64; 3]; 3];

#[adjoint]
fn eliminate(mut a: Matrix) -> f64 {
    let mut sign = 1.0;
    for column in 0..a.len() {
        let pivot = (column..3)
            .max_by(|&i, &j| a[i][column].abs().total_cmp(&a[j][column].abs()))
            .unwrap();
        if pivot != column {
            a.swap(pivot, column);
            sign = -sign;
        }
        let (above, below) = a.split_at_mut(column + 1);
        let top = &above[column];
        for row in below {
            let factor = row[column] / top[column];
            for (entry, upper) in row.iter_mut().zip(top) {
                *entry -= factor * upper;
            }
        }
    }
    sign * (0..3).map(|i| a[i][i]).product::<f64>()
}

#[adjoint]
fn determinant(x: &[f64]) -> f64 {
    let mut a = [[0.0; 3]; 3];
    for (row, values) in a.iter_mut().zip(x.chunks(3)) {
        row.copy_from_slice(values);
    }
    eliminate(a)
}

#[derive(Debug)]
enum FactorError {
    NotPositive(usize),
}

#[adjoint]
fn cholesky<const N: usize>(a: &[[f64; N]; N]) -> Result<[[f64; N]; N], FactorError> {
    let mut l = [[0.0; N]; N];
    for i in 0..N {
        for j in 0..=i {
            let rest = a[i][j] - (0..j).map(|k| l[i][k] * l[j][k]).sum::<f64>();
            l[i][j] = match i == j {
                true if rest <= 0.0 => return Err(FactorError::NotPositive(i)),
                true => rest.sqrt(),
                false => rest / l[j][j],
            };
        }
    }
    Ok(l)
}

#[adjoint]
fn cholesky_log_determinant(x: &[f64]) -> f64 {
    let try_with = |off: f64| match cholesky(&[[x[0], off], [off, x[2]]]) {
        Ok(l) => 2.0 * (l[0][0] * l[1][1]).ln(),
        Err(FactorError::NotPositive(row)) => row as f64 * off,
    };
    try_with(x[1]) + try_with(20.0 * x[1])
}

#[adjoint]
fn simpson(f: impl Fn(f64) -> f64, a: f64, b: f64, pieces: usize) -> f64 {
    let h = (b - a) / pieces as f64;
    let inner: f64 = (1..pieces)
        .map(|i| if i % 2 == 1 { 4.0 } else { 2.0 } * f(a + i as f64 * h))
        .sum();
    h / 3.0 * (f(a) + inner + f(b))
}

#[adjoint]
fn gaussian_integral(x: &[f64]) -> f64 {
    simpson(|t| (-x[0] * t * t).exp(), 0.0, x[1], 8) + simpson(f64::sin, x[0], x[1], 4)
}

#[adjoint]
fn bezier(points: &[f64], t: f64) -> f64 {
    match points {
        [] => 0.0,
        [only] => *only,
        [first @ .., _] => (1.0 - t) * bezier(first, t) + t * bezier(&points[1..], t),
    }
}

#[adjoint]
fn de_casteljau(x: &[f64]) -> f64 {
    let (t, points) = x.split_first().unwrap();
    bezier(points, *t)
}

#[adjoint]
fn clenshaw(x: &[f64]) -> f64 {
    let (mut next, mut after) = (0.0, 0.0);
    for c in x[2..].iter().rev() {
        (next, after) = (c + 2.0 * x[0] * next - after, next);
    }
    x[1] + x[0] * next - after
}

#[adjoint]
fn polygon_area(x: &[f64]) -> f64 {
    let corners: Vec<(f64, f64)> = x.chunks(2).map(|pair| (pair[0], pair[1])).collect();
    let mut next = corners.clone();
    next.rotate_left(1);
    corners
        .iter()
        .zip(&next)
        .map(|(&(x0, y0), &(x1, y1))| x0 * y1 - x1 * y0)
        .sum::<f64>()
        .abs()
        / 2.0
}

#[adjoint]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    std::iter::zip(a, b).map(|(a, b)| a * b).sum()
}

#[adjoint]
fn power_iteration(x: &[f64]) -> f64 {
    let matrix = [[x[0], x[1]], [x[1], x[2]]];
    let mut v = [1.0, 0.0];
    let mut norm = 0.0;
    for _ in 0..6 {
        let w = matrix.map(|row| dot(&row, &v));
        norm = dot(&w, &w).sqrt();
        v = w.map(|entry| entry / norm);
    }
    norm
}

#[adjoint]
fn rosenbrock(x: &[f64]) -> f64 {
    x.iter()
        .zip(x.iter().skip(1))
        .map(|(&a, &b)| 100.0 * (b - a * a).powi(2) + (1.0 - a).powi(2))
        .sum()
}
