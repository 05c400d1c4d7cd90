//! The built-in trades' terms. Times are years from today.

use serde::{Deserialize, Serialize};

/// A product held in some amount.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trade {
    /// What is traded.
    #[serde(flatten)]
    pub product: Product,
    /// Its name in the result; by default its position in the book, counted from 0.
    pub id: Option<String>,
    /// The amount held, negative for short.
    #[serde(default = "one")]
    pub notional: f64,
}

impl Trade {
    /// One unit of `product`.
    pub fn new(product: impl Into<Product>) -> Self {
        Self {
            product: product.into(),
            id: None,
            notional: 1.0,
        }
    }

    /// Names the trade.
    #[must_use]
    pub fn id(mut self, id: impl Into<String>) -> Self {
        self.id = Some(id.into());
        self
    }

    /// Sets the amount held, negative for short.
    #[must_use]
    pub fn notional(mut self, notional: f64) -> Self {
        self.notional = notional;
        self
    }

    /// Its name in the result, when it is at `position` in the book.
    pub fn label(&self, position: usize) -> String {
        self.id.clone().unwrap_or_else(|| position.to_string())
    }
}

impl<P: Into<Product>> From<P> for Trade {
    fn from(product: P) -> Self {
        Self::new(product)
    }
}

tagged! {
    /// What a trade pays.
    Product {
        /// On one asset at one date.
        European(European) = "european",
        /// On a weighted sum of the assets.
        Basket(Basket) = "basket",
        /// On an average over time.
        Asian(Asian) = "asian",
        /// On one LIBOR rate.
        Caplet(Caplet) = "caplet",
        /// On a swap.
        Swaption(Swaption) = "swaption",
        /// All or nothing.
        Digital(Digital) = "digital",
        /// On the first asset less the second.
        Spread(Rainbow) = "spread",
        /// On the largest asset.
        BestOf(Rainbow) = "best-of",
        /// On the smallest asset.
        WorstOf(Rainbow) = "worst-of",
        /// Knocked in or out.
        Barrier(Barrier) = "barrier",
        /// Struck at the extreme.
        Lookback(Lookback) = "lookback",
        /// With early exercise.
        Bermudan(Bermudan) = "bermudan",
        /// A bond.
        ZeroCouponBond(ZeroCouponBond) = "zero-coupon-bond",
        /// On a bond.
        BondOption(BondOption) = "bond-option",
        /// On defaults in a basket.
        NthToDefault(NthToDefault) = "nth-to-default",
    }
}

from_records!(Product: European, Basket, Asian, Caplet, Swaption, Digital, Barrier, Lookback);
from_records!(Product: Bermudan, ZeroCouponBond, BondOption, NthToDefault);

record! {
    /// A call or put on one asset at one date.
    European {
        /// Call or put.
        side(Side): Side,
        /// The strike.
        strike(f64): f64,
        /// When it expires and pays.
        expiry(f64): f64,
    }
    optional {
        /// Which asset of the model, counted from 0; the first by default.
        #[serde(default)]
        asset(usize): usize = 0,
    }
}

record! {
    /// A call or put on a weighted sum of the assets.
    Basket {
        /// Call or put.
        side(Side): Side,
        /// The strike.
        strike(f64): f64,
        /// When it expires and pays.
        expiry(f64): f64,
    }
    optional {
        /// A weight for each asset; by default equal, summing to 1.
        weights(impl Into<Vec<f64>>): Option<Vec<f64>> = None,
    }
}

record! {
    /// A call or put on the equally weighted average of past and future fixings.
    Asian {
        /// Call or put.
        side(Side): Side,
        /// When it expires and pays.
        expiry(f64): f64,
        /// The fixings still to come. One at 0 moves with the spot.
        fixings(impl Into<Fixings>): Fixings,
    }
    optional {
        /// The strike. Without one, the average is the strike for the asset at `expiry`.
        strike(f64): Option<f64> = None,
        /// The values already fixed.
        #[serde(default)]
        past_fixings(impl Into<Vec<f64>>): Vec<f64> = Vec::new(),
        /// How to average; arithmetic by default.
        #[serde(default)]
        average(Average): Average = Average::Arithmetic,
        /// Which asset of the model, counted from 0; the first by default.
        #[serde(default)]
        asset(usize): usize = 0,
    }
}

record! {
    /// Pays accrual × (L − strike)⁺ one period after the rate L fixes. A put is a floorlet.
    Caplet {
        /// Call or put.
        side(Side): Side,
        /// The strike.
        strike(f64): f64,
        /// When the rate fixes, on the tenor grid.
        expiry(f64): f64,
    }
}

record! {
    /// The right to enter a swap with both legs on the tenor grid.
    Swaption {
        /// Whether the holder pays or receives the fixed rate.
        side(SwapSide): SwapSide,
        /// The fixed rate.
        strike(f64): f64,
        /// When the option expires and the swap starts.
        expiry(f64): f64,
        /// When the swap ends.
        swap_end(f64): f64,
    }
}

record! {
    /// Pays a fixed sum if it ends in the money. On a LIBOR rate, it pays one period later.
    Digital {
        /// Call or put.
        side(Side): Side,
        /// The strike.
        strike(f64): f64,
        /// When the asset or the rate is observed.
        expiry(f64): f64,
    }
    optional {
        /// The sum paid; 1 by default.
        #[serde(default = "one")]
        cash(f64): f64 = 1.0,
        /// Which asset of the model, counted from 0; the first by default.
        #[serde(default)]
        asset(usize): usize = 0,
        /// The width of a call spread that replaces the jump.
        smoothing(f64): Option<f64> = None,
    }
}

record! {
    /// The terms of a spread, best-of or worst-of option: wrap them in that [`Product`].
    Rainbow {
        /// Call or put.
        side(Side): Side,
        /// The strike.
        strike(f64): f64,
        /// When it expires and pays.
        expiry(f64): f64,
    }
}

record! {
    /// A European option that a barrier cancels or brings to life.
    Barrier {
        /// Call or put.
        side(Side): Side,
        /// Where the barrier is, and what touching it does.
        kind(BarrierKind): BarrierKind,
        /// The barrier's level.
        barrier(f64): f64,
        /// The strike.
        strike(f64): f64,
        /// When it expires and pays.
        expiry(f64): f64,
    }
    optional {
        /// When the barrier is watched; continuously by default.
        fixings(impl Into<Fixings>): Option<Fixings> = None,
        /// Which asset of the model, counted from 0; the first by default.
        #[serde(default)]
        asset(usize): usize = 0,
    }
}

record! {
    /// An option struck at the lowest (call) or highest (put) price, watched continuously.
    Lookback {
        /// Call or put.
        side(Side): Side,
        /// When it expires and pays.
        expiry(f64): f64,
    }
    optional {
        /// The lowest or highest price so far; the spot by default.
        running_extremum(f64): Option<f64> = None,
        /// Which asset of the model, counted from 0; the first by default.
        #[serde(default)]
        asset(usize): usize = 0,
    }
}

record! {
    /// A call or put that can be exercised on any of several dates.
    Bermudan {
        /// Call or put.
        side(Side): Side,
        /// The strike.
        strike(f64): f64,
        /// When it can be exercised, increasing.
        exercises(impl Into<Vec<f64>>): Vec<f64>,
    }
    optional {
        /// Which asset of the model, counted from 0; the first by default.
        #[serde(default)]
        asset(usize): usize = 0,
    }
}

record! {
    /// Pays 1 at one date.
    ZeroCouponBond {
        /// When it pays.
        expiry(f64): f64,
    }
}

record! {
    /// A call or put on a zero-coupon bond.
    BondOption {
        /// Call or put.
        side(Side): Side,
        /// The strike.
        strike(f64): f64,
        /// When it expires and pays.
        expiry(f64): f64,
        /// When the bond pays 1.
        bond_maturity(f64): f64,
    }
}

record! {
    /// One leg of a swap on the nth default in a basket of names.
    NthToDefault {
        /// Which default, counted from 1.
        n(usize): usize,
        /// When the cover ends.
        expiry(f64): f64,
        /// What is valued.
        leg(Leg): Leg,
    }
}

words! {
    /// Which way an option pays.
    Side {
        /// Pays above the strike.
        Call = "call",
        /// Pays below the strike.
        Put = "put",
    }
}

impl Side {
    /// 1 for a call and −1 for a put.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Call => 1.0,
            Self::Put => -1.0,
        }
    }
}

words! {
    /// Which leg of a swap the holder pays.
    SwapSide {
        /// Pays the fixed rate.
        Payer = "payer",
        /// Receives the fixed rate.
        Receiver = "receiver",
    }
}

words! {
    /// How an Asian option averages.
    #[derive(Default)]
    #[non_exhaustive]
    Average {
        /// The sum over the count.
        #[default]
        Arithmetic = "arithmetic",
        /// The nth root of the product.
        Geometric = "geometric",
    }
}

words! {
    /// Where a barrier is, and what touching it does.
    #[non_exhaustive]
    BarrierKind {
        /// Cancelled at or below the barrier.
        DownAndOut = "down-and-out",
        /// Alive once at or below the barrier.
        DownAndIn = "down-and-in",
        /// Cancelled at or above the barrier.
        UpAndOut = "up-and-out",
        /// Alive once at or above the barrier.
        UpAndIn = "up-and-in",
    }
}

words! {
    /// What is valued of an nth-to-default swap.
    #[non_exhaustive]
    Leg {
        /// The undiscounted probability of the nth default by expiry.
        Probability = "probability",
        /// 1 − recovery, paid at that default.
        Protection = "protection",
        /// A running spread of 1, paid until that default or expiry.
        Premium = "premium",
    }
}

/// When an asset is observed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Fixings {
    /// This many, evenly spaced, the last at expiry.
    Count(usize),
    /// At these times, increasing.
    Times(Vec<f64>),
}

impl Fixings {
    /// How many there are.
    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Count(count) => *count,
            Self::Times(times) => times.len(),
        }
    }

    /// The times, for a trade that ends at `expiry`.
    pub(crate) fn times(&self, expiry: f64) -> Vec<f64> {
        match self {
            Self::Count(n) => (1..=*n).map(|i| expiry * (i as f64 / *n as f64)).collect(),
            Self::Times(times) => times.clone(),
        }
    }
}

impl From<usize> for Fixings {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<Vec<f64>> for Fixings {
    fn from(times: Vec<f64>) -> Self {
        Self::Times(times)
    }
}

impl<const N: usize> From<[f64; N]> for Fixings {
    fn from(times: [f64; N]) -> Self {
        Self::Times(times.to_vec())
    }
}

fn one() -> f64 {
    1.0
}
