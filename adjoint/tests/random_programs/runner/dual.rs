//! The oracle's numbers. They owe nothing to the crate under test.

use std::cell::Cell;
use std::cmp::Ordering;
use std::iter::{Product, Sum};
use std::ops::{Add, Div, Mul, Neg, Sub};

pub const INPUTS: usize = 4;

thread_local! {
    /// Set once rounding could change a branch or be greatly magnified, as then two correct
    /// programs may disagree.
    pub static FRAGILE: Cell<bool> = const { Cell::new(false) };
}

fn fragile_if(condition: bool) {
    FRAGILE.set(FRAGILE.get() || condition);
}

#[derive(Clone, Copy)]
pub struct Dual {
    pub value: f64,
    pub slopes: [f64; INPUTS],
    /// What the slopes would add up to if no terms cancelled.
    pub size: f64,
}

impl From<f64> for Dual {
    fn from(value: f64) -> Self {
        Self {
            value,
            slopes: [0.0; INPUTS],
            size: 0.0,
        }
    }
}

impl Dual {
    pub fn input(position: usize, value: f64) -> Self {
        let slopes = std::array::from_fn(|i| f64::from(i == position));
        Self {
            value,
            slopes,
            size: 1.0,
        }
    }

    fn chain(value: f64, (a, by_a): (Self, f64), (b, by_b): (Self, f64)) -> Self {
        let slopes = std::array::from_fn(|i| a.slopes[i] * by_a + b.slopes[i] * by_b);
        let size = a.size * by_a.abs() + b.size * by_b.abs();
        fragile_if(!(value.abs() < 1e3 && size < 1e4));
        Self {
            value,
            slopes,
            size,
        }
    }

    fn map(self, value: f64, slope: f64) -> Self {
        Self::chain(value, (self, slope), (self, 0.0))
    }

    pub fn sin(self) -> Self {
        self.map(self.value.sin(), self.value.cos())
    }

    pub fn cos(self) -> Self {
        self.map(self.value.cos(), -self.value.sin())
    }

    pub fn tanh(self) -> Self {
        self.map(self.value.tanh(), self.value.cosh().powi(-2))
    }

    pub fn exp(self) -> Self {
        self.map(self.value.exp(), self.value.exp())
    }

    pub fn ln(self) -> Self {
        self.map(self.value.ln(), 1.0 / self.value)
    }

    pub fn sqrt(self) -> Self {
        self.map(self.value.sqrt(), 0.5 / self.value.sqrt())
    }

    pub fn powi(self, n: i32) -> Self {
        self.map(self.value.powi(n), f64::from(n) * self.value.powi(n - 1))
    }

    pub fn powf(self, exponent: Self) -> Self {
        let value = self.value.powf(exponent.value);
        let by_base = exponent.value * value / self.value;
        Self::chain(value, (self, by_base), (exponent, value * self.value.ln()))
    }

    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    pub fn abs(self) -> Self {
        self.max(-self)
    }

    pub fn max(self, other: Self) -> Self {
        let share = match self.total_cmp(&other) {
            Ordering::Less => 0.0,
            Ordering::Equal => 0.5,
            Ordering::Greater => 1.0,
        };
        Self::chain(
            self.value.max(other.value),
            (self, share),
            (other, 1.0 - share),
        )
    }

    pub fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    pub fn clamp(self, low: Self, high: Self) -> Self {
        self.max(low).min(high)
    }

    /// The value, for a cast to an integer.
    pub fn whole(self) -> f64 {
        fragile_if(self.value > 0.5 && (self.value - self.value.round()).abs() < 1e-9);
        self.value
    }

    /// A tie is safe only between copies of one number, which round alike.
    pub fn total_cmp(&self, other: &Self) -> Ordering {
        let is_copy =
            self.value == other.value && self.slopes == other.slopes && self.size == other.size;
        fragile_if(!is_copy && (self.value - other.value).abs() < 1e-9);
        self.value
            .partial_cmp(&other.value)
            .unwrap_or(Ordering::Equal)
    }
}

impl PartialEq for Dual {
    fn eq(&self, other: &Self) -> bool {
        self.total_cmp(other).is_eq()
    }
}

impl PartialOrd for Dual {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.total_cmp(other))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident |$a:ident, $b:ident| $value:expr, $by_a:expr, $by_b:expr;)*) => {$(
        impl $name for Dual {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.value, other.value);
                Self::chain($value, (self, $by_a), (other, $by_b))
            }
        }
    )*};
}

operators! {
    Add add |a, b| a + b, 1.0, 1.0;
    Sub sub |a, b| a - b, 1.0, -1.0;
    Mul mul |a, b| a * b, b, a;
    Div div |a, b| a / b, 1.0 / b, -a / (b * b);
}

impl Neg for Dual {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(-self.value, -1.0)
    }
}

impl Sum for Dual {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::from(0.0), Add::add)
    }
}

impl Product for Dual {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::from(1.0), Mul::mul)
    }
}

/// A compound assignment in the order that `f64` has: the right side first.
macro_rules! update {
    ($place:expr, +=, $value:expr) => { update!($place, +, $value) };
    ($place:expr, -=, $value:expr) => { update!($place, -, $value) };
    ($place:expr, *=, $value:expr) => { update!($place, *, $value) };
    ($place:expr, $operator:tt, $value:expr) => {{
        let value = $value;
        let place = &mut $place;
        *place = *place $operator value;
    }};
}
