//! When things happen, and which variable a name means.

use std::cell::Cell;

use adjoint::adjoint;

against_differences! {
    move_closure_keeps_its_copy at [0.7, 1.3];
    closure_calls_do_not_share_variables at [0.7, 1.3];
    operands_run_left_to_right at [0.7, 1.3];
    written_through_a_passive_looking_borrow at [0.7, 1.3];
    arguments_that_overlap at [0.7, 1.3, 0.4];
    labelled_blocks_and_chains at [0.7, 1.3];
    reference_that_moves at [0.7, 1.3, 0.4];
    late_initialisation at [0.7, 1.3];
    names_with_capitals at [0.7, 1.3];
    generator_in_a_branch at [0.7, 1.3];
    passive_and_active_skips at [0.7, 1.3];
}

#[adjoint]
fn move_closure_keeps_its_copy(x: &[f64]) -> f64 {
    let mut scale = x[0];
    let scaled = move |t: f64| scale * t;
    scale *= x[1];
    scaled(x[1]) + scale
}

#[adjoint]
fn closure_calls_do_not_share_variables(x: &[f64]) -> f64 {
    let mut total = 0.0;
    let mut tally = |k: f64| {
        total += k * x[0];
        k
    };
    let (a, b) = (tally(2.0), tally(3.0));
    a * x[1] + b * total
}

#[adjoint]
fn grow(value: &mut f64, by: f64) -> f64 {
    *value *= by;
    *value
}

#[adjoint]
fn operands_run_left_to_right(x: &[f64]) -> f64 {
    let (mut a, mut k) = (x[0], 1.0);
    let first = a + grow(&mut a, x[1]) * a;
    let second = k * {
        k += 1.0;
        x[1]
    } + k;
    a -= grow(&mut a, x[0]);
    [a, grow(&mut a, 2.0), a].iter().product::<f64>() + first * second
}

#[adjoint]
fn written_through_a_passive_looking_borrow(x: &[f64]) -> f64 {
    let (mut a, mut b) = (vec![1.0; 3], [2.0; 2]);
    let tail = &mut a[1..];
    let last = &mut tail[1];
    *last *= x[0];
    for slot in &mut b {
        *slot += x[1];
    }
    a[2] * b[0] + a[0]
}

#[adjoint]
fn add_product(out: &mut [f64], a: &[f64], b: &[f64]) {
    out[0] += a[0] * b[b.len() - 1];
}

#[adjoint]
fn arguments_that_overlap(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    let (out, rest) = v.split_at_mut(1);
    add_product(out, rest, rest);
    add_product(rest, out, x);
    v[0] * v[1]
}

#[adjoint]
fn labelled_blocks_and_chains(x: &[f64]) -> f64 {
    let found = 'search: {
        'rows: for i in 1..4 {
            for j in 1..4 {
                if x[0] * f64::from(j) > 1.2 {
                    continue 'rows;
                }
                if let Some(y) = x.get(1)
                    && y * f64::from(i) > 2.0
                {
                    break 'search y * x[0];
                }
            }
        }
        x[0]
    };
    found * found
}

#[adjoint]
fn reference_that_moves(x: &[f64]) -> f64 {
    let (mut rest, mut largest, mut total) = (x, &x[0], 0.0);
    while let [head, tail @ ..] = rest {
        if head > largest {
            largest = head;
        }
        total += head * largest;
        rest = tail;
    }
    total
}

#[adjoint]
fn late_initialisation(x: &[f64]) -> f64 {
    let (y, pair);
    if x[0] > x[1] {
        (y, pair) = (1.0, [x[0], 2.0]);
    } else {
        y = x[0] * x[1];
        pair = [y, x[1]];
    }
    y * pair[0] + pair[1]
}

thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });

fn count_call() -> f64 {
    CALLS.set(CALLS.get() + 1);
    f64::from(CALLS.get())
}

#[adjoint]
fn counted(x: f64) -> f64 {
    x * x * count_call()
}

#[test]
fn unannotated_code_runs_once_for_each_item() {
    assert_eq!(counted::grad(3.0), (9.0, 6.0));
    let mut factors: Vec<_> = counted::grad_batch([1.0; 11])
        .into_iter()
        .map(|(value, _)| value)
        .collect();
    factors.sort_by(f64::total_cmp);
    assert_eq!(factors, (2..=12).map(f64::from).collect::<Vec<_>>());
}

struct Clock(f64);

impl Clock {
    /// Has the name of a method of `f64` that changes nothing.
    fn exp(&mut self) -> f64 {
        self.0 += 1.0;
        self.0
    }
}

#[adjoint]
fn generator_in_a_branch(x: &[f64]) -> f64 {
    let (mut clock, mut total) = (Clock(0.0), x[1]);
    if x[0] > 0.6 {
        total *= clock.exp();
    }
    total * clock.exp() + f64::from(x[0] > 0.5)
}

#[adjoint]
fn passive_and_active_skips(x: &[f64]) -> f64 {
    let mut total = x[1];
    for weight in [Some(1.0), None, Some(2.0)] {
        let Some(weight) = weight else {
            total = if x[0] > 0.6 { total } else { total * total };
            continue;
        };
        if x[0] * weight > 1.2 {
            continue;
        }
        total *= x[0];
    }
    total
}

#[adjoint]
#[allow(non_snake_case)]
fn names_with_capitals(X: &[f64]) -> f64 {
    let (mut S, T) = (X[0], 2.0);
    for K in X {
        S *= (K * T).sin();
    }
    S
}
