//! The user's own types and traits.

use adjoint::{Differentiable, adjoint, detach};

against_differences! {
    passive_fields at [0.7, 1.3];
    provided_and_generic_methods at [0.7, 1.3];
    own_methods_named_like_ours at [0.7, 1.3];
    recursive_type at [0.7, 1.3, 0.4];
    enum_changed_in_place at [0.7, 1.3];
    own_default_and_copied_tag at [0.7, 1.3];
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Long,
    Short,
}

#[derive(Clone)]
struct Calendar {
    year: f64,
    holidays: Vec<usize>,
}

impl Calendar {
    fn fraction(&self, days: usize) -> f64 {
        (days - self.holidays.len()) as f64 / self.year
    }
}

#[derive(Differentiable)]
struct Deposit {
    rate: f64,
    days: usize,
    #[passive]
    side: Side,
    #[passive]
    calendar: Calendar,
    #[passive]
    weights: Vec<f64>,
    #[passive]
    cap: Option<f64>,
}

#[adjoint]
fn signed(#[passive] side: Side, amount: f64, weights: &[f64], repeats: usize) -> f64 {
    (if side == Side::Long { amount } else { -amount }) * weights[1] * repeats as f64
}

#[adjoint]
impl Deposit {
    fn interest(&self) -> f64 {
        let fraction = detach(&self.calendar).fraction(detach(self.days));
        let rate = if let Some(cap) = self.cap {
            self.rate.min(cap)
        } else {
            self.rate
        };
        let spread: f64 = self.weights.iter().map(|weight| weight * self.rate).sum();
        let sign = if self.side == Side::Short { -1.0 } else { 1.0 };
        signed(self.side, rate * fraction, &self.weights, self.days)
            + sign * spread / self.calendar.year
    }
}

#[adjoint]
fn passive_fields(x: &[f64]) -> f64 {
    let calendar = Calendar {
        year: 360.0,
        holidays: vec![3],
    };
    let mut deposit = Deposit {
        rate: x[0],
        days: 90,
        side: Side::Short,
        calendar,
        weights: vec![0.5, 2.0],
        cap: Some(5.0),
    };
    deposit.days += 2;
    deposit.weights[0] = 0.25;
    deposit.rate *= x[1];
    deposit.interest()
}

#[adjoint]
trait Shape {
    #[passive]
    fn name(&self) -> String;
    fn area(&self) -> f64;
    fn scale(&mut self, factor: f64);
    fn density(&self, mass: f64) -> f64 {
        mass / self.area()
    }
}

#[derive(Differentiable)]
struct Square(f64);

#[derive(Differentiable)]
struct Copies<T> {
    shape: T,
    count: f64,
}

#[adjoint]
impl Shape for Square {
    #[passive]
    fn name(&self) -> String {
        format!("a square of side {}", self.0)
    }
    fn area(&self) -> f64 {
        self.0 * self.0
    }
    fn scale(&mut self, factor: f64) {
        self.0 *= factor;
    }
}

#[adjoint]
impl<T: Shape> Shape for Copies<T> {
    #[passive]
    fn name(&self) -> String {
        self.shape.name()
    }
    fn area(&self) -> f64 {
        self.count * self.shape.area()
    }
    fn scale(&mut self, factor: f64) {
        self.shape.scale(factor);
    }
}

#[adjoint]
fn stretched_density(shape: &mut impl Shape, factor: f64) -> f64 {
    shape.scale(factor);
    shape.density(factor)
}

const UNIT: Square = Square(2.0);

#[adjoint]
fn provided_and_generic_methods(x: &[f64]) -> f64 {
    let mut copies = Copies {
        shape: Square(x[0]),
        count: 3.0,
    };
    stretched_density(&mut copies, x[1]) + copies.area() + UNIT.density(x[0])
}

#[test]
fn an_annotated_trait_can_still_be_dyn() {
    let shapes: [&dyn Shape; 2] = [
        &Square(2.0),
        &Copies {
            shape: Square(1.0),
            count: 3.0,
        },
    ];
    assert_eq!(shapes.map(|shape| shape.density(12.0)), [3.0, 4.0]);
    assert_eq!(shapes[1].name(), "a square of side 1");
}

#[derive(Differentiable)]
struct Interval {
    low: f64,
    high: f64,
}

#[adjoint]
impl Interval {
    fn len(&self) -> f64 {
        self.high - self.low
    }
    fn max(&self, weight: f64) -> f64 {
        weight * self.low
    }
    fn get(&self, share: f64) -> f64 {
        self.low + share * self.len()
    }
    fn sum(&self) -> f64 {
        self.low * self.high
    }
}

#[adjoint]
fn exp(x: f64) -> f64 {
    3.0 * x
}

#[adjoint]
fn measure(interval: &Interval, weight: f64) -> f64 {
    interval.len() * interval.max(weight) + interval.get(weight) + interval.sum()
}

#[adjoint]
fn own_methods_named_like_ours(x: &[f64]) -> f64 {
    measure(
        &Interval {
            low: x[0],
            high: exp(x[1]),
        },
        x[0],
    )
}

#[derive(Differentiable)]
struct Tree {
    weight: f64,
    children: Vec<Tree>,
}

#[adjoint]
impl Tree {
    fn total(&self) -> f64 {
        self.weight * (1.0 + self.children.iter().map(Tree::total).sum::<f64>())
    }
}

#[adjoint]
fn recursive_type(x: &[f64]) -> f64 {
    let leaf = |weight| Tree {
        weight,
        children: Vec::new(),
    };
    Tree {
        weight: x[0],
        children: vec![leaf(x[1]), leaf(x[2] * x[0])],
    }
    .total()
}

#[derive(Differentiable)]
enum Phase {
    Resting,
    Moving { speed: f64 },
    Spinning(f64, f64),
}

#[adjoint]
fn enum_changed_in_place(x: &[f64]) -> f64 {
    let mut phase = Phase::Resting;
    for _ in 0..4 {
        match &mut phase {
            Phase::Resting => phase = Phase::Moving { speed: x[0] },
            Phase::Moving { speed } if *speed < 0.8 => *speed *= x[1],
            Phase::Moving { speed: rate } | Phase::Spinning(rate, _) => {
                phase = Phase::Spinning(*rate * x[0], x[1])
            }
        }
    }
    if let Phase::Spinning(a, b) = phase {
        a * b
    } else {
        0.0
    }
}

#[derive(Differentiable)]
struct Tagged {
    value: f64,
    #[passive]
    tag: u8,
}

impl Default for Tagged {
    fn default() -> Self {
        Self { value: 2.0, tag: 1 }
    }
}

#[adjoint]
fn own_default_and_copied_tag(x: &[f64]) -> f64 {
    let mut first = Tagged {
        value: x[0],
        tag: 3,
    };
    let old = std::mem::take(&mut first);
    let mut second = Tagged {
        value: old.value * first.value,
        tag: old.tag,
    };
    match second.tag {
        0 => {}
        _ => second.value /= x[1],
    }
    second.value
}
