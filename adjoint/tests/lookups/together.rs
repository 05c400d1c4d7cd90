//! Look-ups that stay in lanes.

use adjoint::{Differentiable, adjoint};

#[adjoint]
fn uniform_grid(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let h = k[5] / 5.0;
    let i = ((x / h) as usize).min(v.len() - 2);
    let w = x / h - i as f64;
    (v[i] * (1.0 - w) + v[i + 1] * w).sin() * x
}

#[adjoint]
fn signed_floor(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let cell = x.floor() as i64;
    let i = cell.rem_euclid(6) as usize;
    v[i] * (x - cell as f64)
}

#[adjoint]
fn passive_table(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    x * k[(x as usize).min(5)] + v[0]
}

#[adjoint]
fn partition_point(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let i = k.partition_point(|&knot| knot <= x).clamp(1, k.len() - 1);
    let w = (x - k[i - 1]) / (k[i] - k[i - 1]);
    v[i - 1] + w * (v[i] - v[i - 1])
}

#[adjoint]
fn binary_search(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let i = match k.binary_search_by(|knot| knot.partial_cmp(&x).unwrap()) {
        Ok(i) => i,
        Err(i) => i.saturating_sub(1),
    };
    v[i] * x
}

#[adjoint]
fn binary_search_arms(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    match k.binary_search_by(|knot| knot.total_cmp(&x)) {
        Ok(i) => v[i],
        Err(0) => v[0],
        Err(i) if i == k.len() => v[i - 1],
        Err(i) => v[i - 1] + (x - k[i - 1]) * v[i],
    }
}

#[adjoint]
fn position(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let i = k.iter().position(|&knot| knot > x).unwrap_or(k.len() - 1);
    v[i] * x
}

#[adjoint]
fn position_or_return(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    if x < 0.0 {
        return v[0];
    }
    let Some(i) = k.iter().position(|&knot| knot > x) else {
        return v[5] * x;
    };
    v[i - 1] * v[i] * x
}

#[adjoint]
fn counted_knots(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let passed = k.iter().filter(|&&knot| knot < x).count();
    v[passed % 6] * x
}

#[adjoint]
fn walk(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let last = k.len() - 1;
    if x <= k[0] {
        return v[0];
    }
    if x >= k[last] {
        return v[last];
    }
    let mut i = 0;
    while k[i + 1] < x {
        i += 1;
    }
    let w = (x - k[i]) / (k[i + 1] - k[i]);
    v[i] * (1.0 - w) + v[i + 1] * w
}

#[adjoint]
fn bisection(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let (mut low, mut high) = (0, k.len() - 1);
    while high - low > 1 {
        let middle = (low + high) / 2;
        if k[middle] > x {
            high = middle;
        } else {
            low = middle;
        }
    }
    v[low] * (k[high] - x) + v[high] * (x - k[low])
}

#[adjoint]
fn scan_and_break(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let mut at = 0;
    for i in 0..k.len() {
        if x < k[i] {
            break;
        }
        at = i;
    }
    v[at] * x
}

#[adjoint]
fn active_knots(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let mut i = 0;
    while i + 1 < v.len() && 4.0 * v[i] < x {
        i += 1;
    }
    v[i] * x
}

#[adjoint]
fn return_on_index(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let i = x as usize;
    if i + 1 >= v.len() {
        return v[v.len() - 1];
    }
    v[i] + v[i + 1] * x
}

#[adjoint]
fn two_dimensions(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let y = 0.5 * x * x;
    let row = (x as usize).min(1);
    let column = (y as usize).min(2);
    v[3 * row + column] * y
}

#[adjoint]
fn one_after_another(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let y = 2.87 * v[(x as usize).min(5)] + x;
    let z = v[(y as usize).min(5)] * y;
    if z > 0.5 { z * y } else { z }
}

#[adjoint]
fn guarded_index(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    if x > 1.0 && x < 5.0 {
        let i = x as usize;
        v[i - 1] * v[i + 1]
    } else {
        x
    }
}

#[adjoint]
fn branch_after_index(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let i = x as usize;
    if x > 3.0 && x < 6.0 {
        v[i - 3] * v[i]
    } else {
        x
    }
}

#[adjoint]
fn chosen_index(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let i = if x > 2.0 { 1 } else { 4 };
    let is_above = x > v[i];
    let y = x.sin();
    if is_above { y * x } else { y }
}

#[adjoint]
fn along_a_path(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let mut level = x;
    for shock in k {
        let vol = v[(level as usize).min(5)];
        level += 0.13 * vol * shock;
    }
    level
}

#[adjoint]
fn until_off_the_table(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let mut level = x;
    for _ in 0..4 {
        let i = level as usize;
        if i >= v.len() {
            break;
        }
        level += 0.37 * v[i];
    }
    level
}

#[adjoint]
fn histogram(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let mut bins = [0.0; 6];
    for j in 0..3 {
        let y = x + v[j] * 0.9;
        bins[(y as usize).min(5)] += 0.1 * y * y;
    }
    bins[0] + 2.0 * bins[2] - bins[5] + bins[3] * bins[4].sin()
}

#[adjoint]
fn loop_up_to_index(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let whole = (x as usize).min(5);
    let mut total = 0.0;
    for i in 0..whole {
        total += v[i] * v[i];
    }
    total + v[whole] * x
}

#[adjoint]
fn counted_power(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let mut count = 0;
    if x < 1.0 {
        count += 2;
    }
    x.powi(count) * v[1]
}

#[derive(Differentiable)]
struct Curve {
    #[passive]
    knots: Vec<f64>,
    #[passive]
    spacing: f64,
    values: Vec<f64>,
}

#[adjoint]
impl Curve {
    fn searched(&self, x: f64) -> f64 {
        let i = self
            .knots
            .partition_point(|&knot| knot <= x)
            .clamp(1, self.knots.len() - 1);
        let w = (x - self.knots[i - 1]) / (self.knots[i] - self.knots[i - 1]);
        self.values[i - 1] * (1.0 - w) + self.values[i] * w
    }

    fn spaced(&self, x: f64) -> f64 {
        let i = ((x / self.spacing) as usize).min(self.values.len() - 2);
        let w = x / self.spacing - i as f64;
        self.values[i] + w * (self.values[i + 1] - self.values[i])
    }
}

#[adjoint]
fn in_methods(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let curve = Curve {
        knots: k.to_vec(),
        spacing: 1.0,
        values: v.to_vec(),
    };
    curve.searched(x) * curve.spaced(x)
}

#[adjoint]
fn twice(step: impl Fn(f64) -> f64, start: f64) -> f64 {
    step(step(start))
}

#[adjoint]
fn in_a_closure(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    twice(|y| y + 0.77 * v[(y as usize).min(5)], x)
}

#[adjoint]
fn in_a_checkpointed_loop(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let mut level = x;
    #[checkpoint(2)]
    for _ in 0..5 {
        level += 0.23 * v[(level as usize).min(5)];
    }
    level
}

#[adjoint]
fn optional_value(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let found = if k[1..].iter().any(|&knot| knot < x) {
        Some(v[1] * x)
    } else {
        None
    };
    found.map_or(v[2], |y| y * y)
}

#[adjoint]
fn borrowed_vector(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let weights = k.to_vec();
    let i = (x as usize).min(weights.len() - 1);
    v[i] * weights[i] * x
}

crate::look_ups! {
    together: true;
    uniform_grid signed_floor passive_table partition_point binary_search binary_search_arms
    position position_or_return counted_knots walk bisection scan_and_break active_knots
    return_on_index two_dimensions one_after_another guarded_index branch_after_index
    chosen_index along_a_path until_off_the_table histogram loop_up_to_index counted_power
    in_methods in_a_closure in_a_checkpointed_loop optional_value borrowed_vector
}
