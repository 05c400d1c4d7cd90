//! nalgebra's types in annotated code, against differences of the plain functions.

use adjoint::scalar::{Kernel, Lanes, dispatch};
use adjoint::sweep::{Diverged, Real, Stack, lift};
use adjoint::{Differentiable, adjoint};
use nalgebra::{DMatrix, DVector, Dyn, LU, Matrix2, Matrix3, RowDVector, SMatrix, SVector};
use nalgebra::{Vector2, Vector3};

/// Fourth-order central differences of `f` at zero.
fn slope(f: impl Fn(f64) -> f64) -> f64 {
    let central = |step: f64| (f(step) - f(-step)) / (2.0 * step);
    (4.0 * central(1e-4) - central(2e-4)) / 3.0
}

fn moved(x: &[f64], direction: &[f64], step: f64) -> Vec<f64> {
    x.iter()
        .zip(direction)
        .map(|(x, along)| x + step * along)
        .collect()
}

fn axis(len: usize, i: usize) -> Vec<f64> {
    (0..len).map(|j| f64::from(i == j)).collect()
}

fn differences(f: impl Fn(&[f64]) -> f64, x: &[f64]) -> Vec<f64> {
    (0..x.len())
        .map(|i| slope(|step| f(&moved(x, &axis(x.len(), i), step))))
        .collect()
}

#[track_caller]
fn assert_close(got: &[f64], wanted: &[f64], tolerance: f64, what: &str) {
    let scale = wanted
        .iter()
        .fold(1e-3, |largest: f64, x| largest.max(x.abs()));
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * scale;
    let agree = got.len() == wanted.len() && got.iter().zip(wanted).all(close);
    assert!(agree, "{what}: got {got:?}, wanted {wanted:?}");
}

/// Irregular numbers between -1 and 1.
fn numbers(len: usize) -> Vec<f64> {
    (1..=len).map(|k| (1.7 * (k * k) as f64).sin()).collect()
}

/// An unsymmetric matrix whose lower triangle is that of a positive definite one, and `more` numbers.
fn dominant(n: usize, more: usize) -> Vec<f64> {
    let mut x = numbers(n * n + more);
    (0..n).for_each(|i| x[i + i * n] += n as f64);
    x
}

/// Checks `$f(x, n)` in every kind of sweep. Of the batch, the first half lies close together.
macro_rules! assert_derivatives {
    ($f:ident, $x:expr $(, $n:expr)?) => {{
        let x: &[f64] = &$x;
        let plain = |x: &[f64]| $f(x $(, $n)?);
        let (value, gradient) = $f::grad(x $(, $n)?);
        assert_close(&[value], &[plain(x)], 1e-12, "the value");
        assert_close(&gradient, &differences(plain, x), 1e-7, "grad");

        let direction = numbers(x.len() + 3).split_off(3);
        let wanted = slope(|step| plain(&moved(x, &direction, step)));
        assert_close(&[$f::tangent(x, &direction $(, $n)?).1], &[wanted], 1e-7, "tangent");

        let offset = |k: usize| if k < 8 { 1e-4 } else { 3e-2 } * k as f64;
        let points: Vec<_> = (0..16).map(|k| moved(x, &direction, offset(k))).collect();
        let batch = $f::grad_batch(points.iter().map(|point| (point.as_slice() $(, $n)?)));
        assert_eq!(batch.len(), points.len());
        for (point, (value, gradient)) in points.iter().zip(batch) {
            assert_close(&[value], &[plain(point)], 1e-11, "the value in a batch");
            assert_close(&gradient, &$f::grad(point $(, $n)?).1, 1e-10, "grad_batch");
        }
    }};
}

/// Checks the complex step, and `hvp` against differences of the gradient.
macro_rules! assert_second_order {
    ($f:ident, $x:expr, $n:expr) => {{
        let (x, direction): (&[f64], _) = (&$x, numbers($x.len()));
        let check = $f::check(x, $n);
        assert!(check.passed(), "{check}");
        let entry = |i: usize| slope(|step| $f::grad(&moved(x, &direction, step), $n).1[i]);
        let wanted: Vec<_> = (0..x.len()).map(entry).collect();
        assert_close(&$f::hvp(x, &direction, $n).2, &wanted, 1e-7, "hvp");
    }};
}

#[adjoint]
fn weigh(entries: &[f64]) -> f64 {
    entries
        .iter()
        .enumerate()
        .map(|(k, entry)| (entry + k as f64).sin())
        .sum()
}

#[adjoint]
fn flattened(v: &Vector3<f64>) -> Vector2<f64> {
    Vector2::new(v.x, v.y) / v.z
}

#[adjoint]
fn geometry(x: &[f64]) -> f64 {
    let a = Vector3::new(x[0], x[1], 2.0);
    let mut b = Vector3::from_column_slice(&x[2..5]);
    let turn = Matrix3::new(x[5], 0.1, x[0], -0.3, x[6], 0.2, x[7], 0.4, 1.0);
    b.x *= b[1];
    b[0] += b.z;
    b -= 0.5 * a.cross(&b).normalize();
    b *= b.x;
    b /= a.norm();
    b += -(turn * turn.transpose() * b) + a;
    let outer = a * b.transpose() - turn;
    let squares: f64 = a.iter().map(|entry| entry * entry).sum();
    outer.trace() * flattened(&b).sum() + outer[(2, 0)] * outer.m12 + a.dot(&b) / squares
}

#[test]
fn fixed_size_vectors() {
    assert_derivatives!(geometry, numbers(8));
}

#[adjoint]
fn products(x: &[f64], n: usize) -> f64 {
    let a = DMatrix::from_row_slice(2, n, &x[..2 * n]);
    let mut b = DMatrix::from_fn(n, 4, |i, j| x[i + j] * (1 + i) as f64);
    let v = DVector::from_vec(x[..4].to_vec());
    b[(1, 3)] *= x[0];
    for entry in b.iter_mut() {
        *entry = entry.tanh();
    }
    b *= DMatrix::from_diagonal(&v) + DMatrix::identity(b.ncols(), b.ncols());
    let c = &a * &b * x[1] - DMatrix::from_element(2, 4, x[2]);
    let w = (&c * &v).component_mul(&c.column(1)).add_scalar(x[3]);
    let mut row = RowDVector::from_row_slice(&x[1..5]).component_div(&c.row(0).add_scalar(9.0));
    row += &v.transpose() / c.norm_squared();
    let mut total = weigh(w.as_slice()) + weigh(row.as_slice());
    for i in 0..c.nrows() {
        total += c[(i, 2)] * c.len() as f64;
    }
    total + b.map(|entry| entry * x[4].exp()).upper_triangle().norm()
}

#[test]
fn dynamic_matrices() {
    assert_derivatives!(products, numbers(7), 3);
}

#[adjoint]
fn gaussian(x: &[f64], n: usize) -> f64 {
    let covariance = DMatrix::from_column_slice(n, n, &x[..n * n]);
    let y = DVector::from_column_slice(&x[n * n..]);
    let Some(factor) = covariance.cholesky() else {
        return x[0] * x[1];
    };
    let white = factor.l().solve_lower_triangular(&y).unwrap();
    let sizes = factor.determinant().sqrt() + factor.ln_determinant();
    y.dot(&factor.solve(&y)) + weigh(white.as_slice()) + sizes + weigh(factor.inverse().as_slice())
}

#[test]
fn cholesky_reads_the_lower_triangle() {
    for n in [1, 2, 5] {
        assert_derivatives!(gaussian, dominant(n, n), n);
    }
    assert_second_order!(gaussian, dominant(3, 3), 3);
    let (_, gradient) = gaussian::grad(&dominant(2, 2), 2);
    assert!(gradient[1] != 0.0 && gradient[2] == 0.0);
}

#[test]
fn an_indefinite_matrix_has_no_cholesky_factor() {
    assert_derivatives!(gaussian, [1.0, 3.0, 0.0, 1.0, 0.5, 0.5], 2);
}

#[adjoint]
fn triangles(x: &[f64], n: usize) -> f64 {
    let a = DMatrix::from_column_slice(n, n, &x[..n * n]);
    let b = DMatrix::from_vec(n, 2, x[n * n..].to_vec());
    let b = a.solve_lower_triangular(&b).unwrap() + a.tr_solve_lower_triangular(&b).unwrap() * 2.0;
    let b = a.solve_upper_triangular(&b).unwrap() - a.tr_solve_upper_triangular(&b).unwrap() * 3.0;
    weigh(b.as_slice())
}

#[test]
fn triangular_solves() {
    assert_derivatives!(triangles, dominant(4, 8), 4);
}

#[adjoint]
fn solves(x: &[f64], n: usize) -> f64 {
    let a = DMatrix::from_column_slice(n, n, &x[..n * n]);
    let b = DMatrix::from_column_slice(n, 2, &x[n * n..]);
    let lu = a.clone().lu();
    match (lu.solve(&b), lu.try_inverse(), a.try_inverse()) {
        (Some(solution), Some(by_lu), Some(inverse)) => {
            weigh(solution.as_slice())
                + weigh(inverse.as_slice())
                + by_lu.trace() * lu.determinant()
        }
        (None, None, None) => b.norm(),
        _ => 0.0,
    }
}

/// A well-conditioned system whose rows must be swapped.
fn shuffled(n: usize) -> Vec<f64> {
    let mut x = dominant(n, 2 * n);
    x[..n * n]
        .chunks_mut(n)
        .for_each(|column| column.rotate_left(1));
    x
}

#[test]
fn solves_and_inverses() {
    for n in 1..=6 {
        assert_derivatives!(solves, shuffled(n), n);
    }
    assert_second_order!(solves, shuffled(5), 5);
}

#[test]
fn a_singular_matrix_has_no_solution() {
    for n in [2, 4, 5] {
        let x = vec![1.0; n * n + 2 * n];
        let (value, gradient) = solves::grad(&x, n);
        assert_eq!(value, solves(&x, n));
        let wanted = [vec![0.0; n * n], vec![1.0 / value; 2 * n]].concat();
        assert_close(&gradient, &wanted, 1e-14, "grad");
    }
}

#[adjoint]
fn volume(x: &[f64], n: usize) -> f64 {
    DMatrix::from_column_slice(n, n, x).determinant()
}

#[test]
fn determinants() {
    for n in 1..=7 {
        assert_derivatives!(volume, numbers(n * n), n);
    }
}

#[test]
fn determinants_of_singular_matrices() {
    for (n, lost) in [(3, 1), (6, 1), (6, 2)] {
        let mut x = numbers(n * n);
        (1..=lost).for_each(|column| x.copy_within(..n, column * n));
        let wanted = differences(|x| volume(x, n), &x);
        assert_close(&volume::grad(&x, n).1, &wanted, 1e-7, "grad");
        let direction = numbers(n * n);
        let entry = |i: usize| slope(|step| volume::grad(&moved(&x, &direction, step), n).1[i]);
        let wanted: Vec<_> = (0..n * n).map(entry).collect();
        assert_close(&volume::hvp(&x, &direction, n).2, &wanted, 1e-7, "hvp");
    }
    assert_eq!(volume::grad(&[0.0; 36], 6), (0.0, vec![0.0; 36]));
}

/// Solves a system in lanes, of which the last has `corner` as its first entry.
struct SolveInLanes {
    corner: f64,
}

impl Kernel for SolveInLanes {
    type Output = (usize, Result<(), Diverged>);

    fn run<S: Lanes>(self) -> Self::Output {
        let mut x = lift::<_, S>(&dominant(5, 10));
        x[0] = Real(S::from_lanes(|lane| {
            if lane + 1 == S::LANES {
                self.corner
            } else {
                5.0
            }
        }));
        (
            S::LANES,
            solves::forward(&mut Stack::new(), &x, 5).map(drop),
        )
    }
}

#[test]
fn lanes_stay_together_unless_their_pivots_differ() {
    assert_eq!(dispatch(SolveInLanes { corner: 4.0 }).1, Ok(()));
    let (lanes, outcome) = dispatch(SolveInLanes { corner: 0.0 });
    assert_eq!(outcome.is_err(), lanes > 1);
}

#[test]
fn records_grow_with_the_square_of_the_order() {
    let recorded = |n: usize| {
        let mut stack = Stack::<f64>::new();
        gaussian::forward(&mut stack, &lift::<_, f64>(&dominant(n, n)), n).unwrap();
        solves::forward(&mut stack, &lift::<_, f64>(&shuffled(n)), n).unwrap();
        let text = format!("{stack:?}");
        let counts = text
            .split(|c: char| !c.is_ascii_digit())
            .flat_map(str::parse::<usize>);
        counts.sum::<usize>()
    };
    assert!((3..=4).contains(&recorded(32).div_ceil(recorded(16))));
}

#[derive(Clone, Differentiable)]
struct Filter {
    state: Vector2<f64>,
    covariance: Matrix2<f64>,
    #[passive]
    motion: Matrix2<f64>,
}

#[adjoint]
impl Filter {
    fn observe(&mut self, seen: Vector2<f64>, noise: f64) -> Option<f64> {
        self.state = self.motion * self.state;
        self.covariance = self.motion * self.covariance * self.motion.transpose();
        let spread = self.covariance + Matrix2::identity() * noise * self.motion[(0, 0)];
        let (surprise, gain) = (seen - self.state, self.covariance * spread.try_inverse()?);
        self.state += gain * surprise;
        self.covariance -= gain * self.covariance;
        Some(spread.determinant().ln() + surprise.dot(&spread.lu().solve(&surprise)?))
    }
}

#[adjoint]
fn misfit(start: &Filter, noise: f64) -> f64 {
    let (mut filter, mut total) = (start.clone(), 0.0);
    for step in 0..3 {
        total += filter
            .observe(Vector2::new(0.3, f64::from(step)), noise)
            .unwrap();
    }
    total + filter.state.y
}

#[test]
fn fields_have_gradients_of_their_own_type() {
    let filter = |x: &[f64]| Filter {
        state: Vector2::from_column_slice(&x[..2]),
        covariance: Matrix2::from_column_slice(&x[2..6]),
        motion: Matrix2::new(1.0, 0.1, -0.2, 0.9),
    };
    let x = [0.2, -0.4, 1.0, 0.2, 0.3, 2.0, 0.5];
    let (_, (by_filter, by_noise)) = misfit::grad(&filter(&x), x[6]);
    let got = [
        by_filter.state.as_slice(),
        by_filter.covariance.as_slice(),
        &[by_noise],
    ]
    .concat();
    assert_close(
        &got,
        &differences(|x| misfit(&filter(x), x[6]), &x),
        1e-7,
        "grad",
    );
}

#[adjoint]
fn whitened<const N: usize>(a: SMatrix<f64, N, N>, v: &SVector<f64, N>) -> f64 {
    (a.cholesky().unwrap().unpack() * v).norm()
}

#[test]
fn parameters_of_generic_size() {
    let x = dominant(3, 3);
    let split = |x: &[f64]| {
        (
            Matrix3::from_column_slice(&x[..9]),
            Vector3::from_column_slice(&x[9..]),
        )
    };
    let (a, v) = split(&x);
    let (_, (by_a, by_v)) = whitened::grad(a, &v);
    let wanted = differences(|x| whitened(split(x).0, &split(x).1), &x);
    assert_close(
        &[by_a.as_slice(), by_v.as_slice()].concat(),
        &wanted,
        1e-7,
        "grad",
    );
}

#[adjoint]
fn energy(a: &DMatrix<f64>, v: &DVector<f64>) -> f64 {
    (a * v).norm_squared() / 2.0
}

#[test]
fn a_batch_may_mix_shapes() {
    let item = |k: usize| {
        let (rows, columns) = if k == 9 { (3, 2) } else { (2, 3) };
        (
            DMatrix::from_vec(rows, columns, numbers(6)) * k as f64,
            DVector::from_vec(numbers(columns)),
        )
    };
    let items: Vec<_> = (0..12).map(item).collect();
    let batch = energy::grad_batch(items.iter().map(|(a, v)| (a, v)));
    assert_eq!(batch.len(), items.len());
    for ((a, v), (_, (by_a, by_v))) in items.iter().zip(batch) {
        assert!((by_a - a * v * v.transpose()).norm() < 1e-12);
        assert!((by_v - a.transpose() * a * v).norm() < 1e-12);
    }
}

#[test]
#[should_panic(expected = "has shape (3, 2), but the value has shape (2, 3)")]
fn a_direction_of_another_shape_is_refused() {
    let v = DVector::zeros(3);
    energy::tangent(&DMatrix::zeros(2, 3), &DMatrix::zeros(3, 2), &v, &v);
}

#[adjoint]
fn through(#[passive] lu: &LU<f64, Dyn, Dyn>, b: &DVector<f64>) -> DVector<f64> {
    let mut x = DVector::zeros(b.len());
    x += lu.solve(b).unwrap();
    x
}

#[test]
fn a_passive_decomposition_and_a_vector_result() {
    let a = DMatrix::from_column_slice(4, 4, &shuffled(4)[..16]);
    let (b, seed) = (
        DVector::from_vec(numbers(4)),
        DVector::from_vec(vec![1.0, -2.0, 0.5, 3.0]),
    );
    let (lu, mut by_b) = (a.clone().lu(), DVector::zeros(4));
    let x = through::reverse(
        &mut adjoint::Workspace::new(),
        &lu,
        &b,
        &mut by_b,
        seed.clone(),
    );
    assert!((&a * x - b).norm() < 1e-13);
    assert!((a.transpose() * by_b - seed).norm() < 1e-13);
}

const GRAVITY: Vector3<f64> = Vector3::new(0.0, 0.0, -9.8);

#[adjoint]
fn kick(velocity: &mut Vector3<f64>, acceleration: &Vector3<f64>, step: f64) {
    *velocity += acceleration * step;
    velocity.y -= step * velocity.x;
}

#[adjoint]
fn particles(x: &[f64]) -> f64 {
    let mut points: Vec<Vector3<f64>> = x.chunks(3).map(Vector3::from_column_slice).collect();
    let mut turn = Matrix3::identity();
    turn[(0, 1)] = x[0];
    let mut energy = 0.0;
    for i in 0..points.len() {
        kick(&mut points[i], &GRAVITY, 0.1 * x[1]);
        for j in 0..i {
            energy += 1.0 / (turn * points[i] - points[j]).norm();
        }
    }
    let centre = points
        .iter()
        .fold(Vector3::zeros(), |sum, point| sum + point);
    energy + (centre + GRAVITY * x[2]).norm()
}

#[test]
fn vectors_in_a_vec_beside_constants() {
    assert_derivatives!(particles, numbers(9));
}

#[adjoint]
fn layers(x: &[f64], n: usize) -> f64 {
    let fixed = DMatrix::from_fn(n, n, |i, j| 1.0 / (1 + i + j) as f64);
    let mut v = DVector::from_fn(n, |i, _| x[i] * x[0]);
    let hidden: DVector<f64> = (&fixed * &v).map(f64::tanh);
    v.fill(x[1]);
    v.as_mut_slice()[1] = x[2];
    let (rows, columns) = hidden.shape();
    let solved = fixed
        .cholesky()
        .unwrap()
        .solve(&hidden.map(|entry| entry * entry));
    (v.transpose() * solved).x / (rows + columns) as f64
}

#[test]
fn passive_matrices_meet_active_ones() {
    assert_derivatives!(layers, numbers(3), 3);
}
