//! The built-in controls under Black-Scholes: the underlying, the European, and the geometric Asian
//! and basket. All are options on a lognormal number, so one formula and its adjoint give their means.

use adjoint::special::norm_cdf;
use adjoint::{Differentiable, Workspace, adjoint};

use super::ControlVariate;
use crate::book::Case;
use crate::catalogue::Item;
use crate::job::{self, Average, Product, Scheme};
use crate::model::{Span, entry};
use crate::trade::options::{Linear, discounted};
use crate::{Observable, Observation, Payoff, Position, Smoothness, Trade};

const KINDS: [&str; 3] = ["the geometric average", "the European", "the underlying"];

/// For each kind of control, the book with each trade replaced by its likeness of that kind. No trade
/// is its own control: that would only hand back the formula.
pub(crate) fn built_in(model: &job::Model, items: &[Item], case: &Case) -> Vec<ControlVariate> {
    let is_exact = matches!(case.settings.scheme, Some(Scheme::Exact | Scheme::LogEuler));
    let (job::Model::BlackScholes(model), true) =
        (model, case.settings.control_variates && is_exact)
    else {
        return Vec::new();
    };
    let spots = model.spot.to_vec(model.assets());
    let mut books: [Vec<(f64, Lognormal)>; 3] = Default::default();
    for trade in items.iter().filter_map(Item::built_in) {
        for (book, likeness) in books.iter_mut().zip(likenesses(&trade.product, &spots)) {
            book.extend(
                likeness
                    .into_iter()
                    .map(|(amount, option)| (amount * trade.notional, option)),
            );
        }
    }
    let kinds = KINDS
        .into_iter()
        .zip(books)
        .filter(|(_, book)| !book.is_empty());
    let controls = kinds.map(|(name, book)| valued(name, book, case));
    controls
        .filter(|control| {
            control
                .greeks
                .iter()
                .fold(control.price, |sum, greek| sum + greek.1)
                .is_finite()
        })
        .collect()
}

/// Amounts of options, for each of [`KINDS`].
fn likenesses(product: &Product, spots: &[f64]) -> [Vec<(f64, Lognormal)>; 3] {
    let forward = |asset: usize, time: f64, expiry: f64| {
        Lognormal::new(vec![(asset, 1.0)], vec![time], (1.0, 0.0, expiry))
    };
    let on_one = |asset: usize, side: job::Side, strike: Option<f64>, expiry: f64| {
        let option = |strike| {
            (
                1.0,
                Lognormal::new(
                    vec![(asset, 1.0)],
                    vec![expiry],
                    (side.sign(), strike, expiry),
                ),
            )
        };
        [
            Vec::new(),
            strike.map(option).into_iter().collect(),
            vec![(1.0, forward(asset, expiry, expiry))],
        ]
    };
    let on_many = |weights: &[f64], side: job::Side, strike: f64, expiry: f64| {
        let underlying = weights
            .iter()
            .enumerate()
            .map(|(asset, &weight)| (weight, forward(asset, expiry, expiry)));
        [
            geometric_basket(weights, spots, (side.sign(), strike, expiry))
                .into_iter()
                .collect(),
            Vec::new(),
            underlying.collect(),
        ]
    };
    let equal = vec![1.0 / spots.len() as f64; spots.len()];
    match product {
        Product::European(t) => on_one(t.asset, t.side, None, t.expiry),
        Product::Digital(t) => on_one(t.asset, t.side, Some(t.strike), t.expiry),
        Product::Barrier(t) => on_one(t.asset, t.side, Some(t.strike), t.expiry),
        Product::Lookback(t) => on_one(t.asset, t.side, Some(spots[t.asset]), t.expiry),
        Product::Bermudan(t) => {
            let strike = Some(t.strike).filter(|_| t.exercises.len() > 1);
            on_one(
                t.asset,
                t.side,
                strike,
                t.exercises.iter().copied().fold(0.0, f64::max),
            )
        }
        Product::Basket(t) => on_many(
            t.weights.as_ref().unwrap_or(&equal),
            t.side,
            t.strike,
            t.expiry,
        ),
        Product::Spread(t) => on_many(&[1.0, -1.0], t.side, t.strike, t.expiry),
        Product::BestOf(t) | Product::WorstOf(t) => on_many(&equal, t.side, t.strike, t.expiry),
        Product::Asian(t) => {
            let times = t.fixings.times(t.expiry);
            let [_, european, mut underlying] = on_one(
                t.asset,
                t.side,
                t.strike.filter(|_| times.len() > 1),
                t.expiry,
            );
            if t.strike.is_some() {
                underlying = times
                    .iter()
                    .map(|&time| (1.0 / times.len() as f64, forward(t.asset, time, t.expiry)))
                    .collect();
            }
            [
                geometric_asian(t, times).into_iter().collect(),
                european,
                underlying,
            ]
        }
        _ => Default::default(),
    }
}

/// The geometric average that matches the basket's value and slopes at today's spots.
fn geometric_basket(
    weights: &[f64],
    spots: &[f64],
    (sign, strike, expiry): Terms,
) -> Option<(f64, Lognormal)> {
    let values: Vec<(usize, f64)> = weights
        .iter()
        .zip(spots)
        .map(|(weight, spot)| weight * spot)
        .enumerate()
        .filter(|value| value.1 != 0.0)
        .collect();
    let basket: f64 = values.iter().map(|value| value.1).sum();
    let powers: Vec<(usize, f64)> = values
        .iter()
        .map(|&(asset, value)| (asset, value / basket))
        .collect();
    let scale = basket
        / powers
            .iter()
            .map(|&(asset, power)| spots[asset].powf(power))
            .product::<f64>();
    let is_average = values.len() > 1 && values.iter().all(|value| value.1 > 0.0);
    is_average.then(|| {
        (
            scale,
            Lognormal::new(powers, vec![expiry], (sign, strike / scale, expiry)),
        )
    })
}

/// The fixings to come are averaged geometrically, and past ones move the strike.
fn geometric_asian(asian: &job::Asian, times: Vec<f64>) -> Option<(f64, Lognormal)> {
    let count = (times.len() + asian.past_fixings.len()) as f64;
    let share = times.len() as f64 / count;
    let strike = (asian.strike? - asian.past_fixings.iter().sum::<f64>() / count) / share;
    let differs = asian.average == Average::Arithmetic && times.len() > 1;
    differs.then(|| {
        (
            share,
            Lognormal::new(
                vec![(asian.asset, 1.0)],
                times,
                (asian.side.sign(), strike, asian.expiry),
            ),
        )
    })
}

/// The control that holds `book`, with its price and Greeks.
fn valued(name: &str, book: Vec<(f64, Lognormal)>, case: &Case) -> ControlVariate {
    let (inputs, fields) = (case.description.values(), Fields::of(case));
    let (mut workspace, mut gradient, mut price) = (Workspace::new(), vec![0.0; inputs.len()], 0.0);
    for (amount, option) in &book {
        price += amount
            * closed_form::reverse(
                &mut workspace,
                &inputs,
                &mut gradient,
                &fields,
                option,
                *amount,
            );
    }
    let greeks = case
        .description
        .inputs
        .iter()
        .zip(gradient)
        .filter(|(input, _)| input.has_greek());
    let greeks = greeks
        .map(|(input, greek)| (input.entry.to_string(), greek))
        .collect();
    let same_payment = |(a, first): &(f64, Lognormal), (b, second): &(f64, Lognormal)| {
        first.is_forward()
            && second.is_forward()
            && first.expiry == second.expiry
            && a.signum() == b.signum()
    };
    let positions = book.chunk_by(same_payment).map(position).collect();
    ControlVariate {
        name: name.into(),
        positions,
        price,
        greeks,
    }
}

/// One trade for one option, or for several forwards, which is cheaper than a trade for each.
fn position(legs: &[(f64, Lognormal)]) -> Position {
    let (amount, first) = &legs[0];
    let term = |(size, leg): &(f64, Lognormal)| {
        (size.abs(), Observable::Spot(leg.assets[0]).at(leg.times[0]))
    };
    if first.is_on_one_spot() {
        let option = Linear::option(
            first.sign,
            amount.abs() * first.strike,
            first.expiry,
            legs.iter().map(term),
        );
        Position::new(option).notional(amount.signum())
    } else {
        Position::new(first.clone()).notional(*amount)
    }
}

/// 1 for a call or -1 for a put, the strike, and the date of payment.
type Terms = (f64, f64, f64);

/// An option on a product of powers of spots, averaged geometrically over some times.
#[derive(Clone, Differentiable)]
struct Lognormal {
    #[passive]
    assets: Vec<usize>,
    /// They sum to 1.
    #[passive]
    powers: Vec<f64>,
    #[passive]
    times: Vec<f64>,
    #[passive]
    sign: f64,
    #[passive]
    strike: f64,
    #[passive]
    expiry: f64,
}

impl Lognormal {
    fn new(powers: Vec<(usize, f64)>, mut times: Vec<f64>, (sign, strike, expiry): Terms) -> Self {
        times.sort_by(f64::total_cmp);
        let (assets, powers) = powers.into_iter().unzip();
        Self {
            assets,
            powers,
            times,
            sign,
            strike,
            expiry,
        }
    }

    fn is_on_one_spot(&self) -> bool {
        self.assets.len() == 1 && self.times.len() == 1
    }

    fn is_forward(&self) -> bool {
        self.is_on_one_spot() && (self.sign, self.strike) == (1.0, 0.0)
    }

    /// The mean of the times, and the variance of a Brownian motion's mean over them.
    fn moments(&self) -> (f64, f64) {
        let count = self.times.len() as f64;
        let pairs = self
            .times
            .iter()
            .rev()
            .enumerate()
            .map(|(later, time)| (2 * later + 1) as f64 * time);
        (
            self.times.iter().sum::<f64>() / count,
            pairs.sum::<f64>() / (count * count),
        )
    }
}

#[adjoint]
impl Payoff for Lognormal {
    fn value(&self, seen: &[f64]) -> f64 {
        let times: usize = self.times.len();
        let mut logarithm: f64 = 0.0;
        for i in 0..self.powers.len() {
            let power: f64 = self.powers[i];
            for k in 0..times {
                logarithm += power * seen[1 + i * times + k].max(f64::MIN_POSITIVE).ln();
            }
        }
        let average: f64 = (logarithm / times as f64).exp();
        seen[0] * (self.sign * (average - self.strike)).max(0.0)
    }
}

impl Trade for Lognormal {
    fn observations(&self) -> Vec<Observation> {
        let fixings = |&asset: &usize| {
            self.times
                .iter()
                .map(move |&time| Observable::Spot(asset).at(time))
        };
        discounted(self.expiry, self.assets.iter().flat_map(fixings))
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Kinked
    }
}

/// Where the model's fields lie among its inputs.
struct Fields {
    assets: usize,
    spot: Span,
    vol: Span,
    rate: Span,
    dividend: Span,
    correlation: Span,
}

impl Fields {
    fn of(case: &Case) -> Self {
        let span = |name: &str| {
            let found = case
                .description
                .inputs
                .iter()
                .enumerate()
                .find(|(_, input)| input.entry.input == name);
            found.map_or(Span::default(), |(start, input)| Span {
                start,
                stride: usize::from(!input.entry.index.is_empty()),
            })
        };
        let [spot, vol, rate, dividend, correlation] =
            ["spot", "vol", "rate", "dividend", "correlation"].map(span);
        Self {
            assets: case.description.assets,
            spot,
            vol,
            rate,
            dividend,
            correlation,
        }
    }
}

#[adjoint]
fn closed_form(inputs: &[f64], #[passive] at: &Fields, #[passive] option: &Lognormal) -> f64 {
    let (mean_time, variance_time) = option.moments();
    let rate: f64 = inputs[at.rate.start];
    let (mut mean, mut variance): (f64, f64) = (0.0, 0.0);
    for k in 0..option.assets.len() {
        let (j, power) = (option.assets[k], option.powers[k]);
        let vol: f64 = entry(inputs, at.vol, j);
        let carry: f64 = rate - entry(inputs, at.dividend, j);
        mean += power * (entry(inputs, at.spot, j).ln() + (carry - 0.5 * vol * vol) * mean_time);
        variance += power * power * vol * vol * variance_time;
        for earlier in 0..k {
            let i = option.assets[earlier];
            let pair = i * at.assets - i * (i + 1) / 2 + j - i - 1;
            let covariance: f64 =
                entry(inputs, at.correlation, pair) * vol * entry(inputs, at.vol, i);
            variance += 2.0 * power * option.powers[earlier] * covariance * variance_time;
        }
    }
    let forward: f64 = (mean + 0.5 * variance).exp();
    (-rate * option.expiry).exp() * black(forward, variance, option.sign, option.strike)
}

#[adjoint]
fn black(forward: f64, variance: f64, #[passive] sign: f64, #[passive] strike: f64) -> f64 {
    if strike > 0.0 && variance > 0.0 {
        let deviation: f64 = variance.sqrt();
        let upper: f64 = (forward / strike).ln() / deviation + 0.5 * deviation;
        sign * (forward * norm_cdf(sign * upper) - strike * norm_cdf(sign * (upper - deviation)))
    } else {
        (sign * (forward - strike)).max(0.0)
    }
}
