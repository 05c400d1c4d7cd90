//! What each trade asks of its terms, and of the model.

use std::collections::HashSet;

use super::findings::Findings;
use super::findings::Range::{Any, NotNegative, Positive, Time};
use super::model::PLAUSIBLE_RATE;
use crate::job::{
    Asian, Average, Barrier, Digital, Fixings, Lmm, Model, Product, Swaption, Trade, limits,
};

const EQUITY_MODELS: &[&str] = &["black-scholes", "heston", "cev", "local-vol"];

/// What the model offers. Sizes are unknown if the model has faults, which would only echo here.
#[derive(Default)]
struct Market {
    assets: Option<usize>,
    tenors: Option<Vec<f64>>,
}

pub(super) fn check(found: &mut Findings, trades: &[Trade], model: &Model) {
    let market = Market::of(model, found.is_clean());
    found.enter("trades");
    if !found.size("", trades.len(), "trades", limits::TRADES) || !book_fits(found, trades) {
        return;
    }
    let mut ids = HashSet::new();
    for (position, trade) in trades.iter().enumerate() {
        found.enter(format!("trades[{position}]"));
        found.number("notional", trade.notional, Any);
        if let Some(id) = trade.id.as_ref().filter(|&id| !ids.insert(id)) {
            let message = format!("{id:?} is also an earlier trade's id");
            found.warn("id", message, "both are priced: remove one if it is a copy");
        }
        if suits(found, &trade.product, model) {
            terms(found, &trade.product, &market);
        }
    }
}

pub(super) fn check_alone(found: &mut Findings, trade: &Trade) {
    found.enter("trade");
    found.number("notional", trade.notional, Any);
    terms(found, &trade.product, &Market::default());
}

/// Checks the built-in trades of a book in which `None` stands for a user's own.
pub(super) fn check_mixed(found: &mut Findings, trades: &[Option<&Trade>], model: &Model) {
    let market = Market::of(model, found.is_clean());
    each_built_in(found, trades, |found, product| {
        if suits(found, product, model) {
            terms(found, product, &market);
        }
    });
}

/// The same under a user's own model, which only a simulation can ask what it supplies.
pub(super) fn check_under_own_model(
    found: &mut Findings,
    trades: &[Option<&Trade>],
    assets: usize,
) {
    let market = Market {
        assets: Some(assets),
        tenors: None,
    };
    each_built_in(found, trades, |found, product| match product {
        Product::Caplet(_) | Product::Swaption(_) => {
            found.refuse("type", "needs the tenors of the model `lmm`")
        }
        _ => terms(found, product, &market),
    });
}

fn each_built_in(
    found: &mut Findings,
    trades: &[Option<&Trade>],
    check: impl Fn(&mut Findings, &Product),
) {
    for (position, trade) in trades.iter().enumerate() {
        if let Some(trade) = trade {
            found.enter(format!("trades[{position}]"));
            check(found, &trade.product);
        }
    }
}

impl Market {
    fn of(model: &Model, is_sound: bool) -> Self {
        let (assets, tenors) = match model {
            _ if !is_sound => (None, None),
            Model::BlackScholes(model) => (Some(model.assets()), None),
            Model::GaussianCopula(model) => (Some(model.names()), None),
            Model::Lmm(model) => (Some(1), Some(model.tenor_grid())),
            _ => (Some(1), None),
        };
        Self { assets, tenors }
    }
}

fn book_fits(found: &mut Findings, trades: &[Trade]) -> bool {
    let entries = trades.iter().map(|trade| match &trade.product {
        Product::Asian(asian) => asian.fixings.count(),
        Product::Barrier(barrier) => barrier.fixings.as_ref().map_or(0, Fixings::count),
        Product::Bermudan(bermudan) => bermudan.exercises.len(),
        Product::Basket(basket) => basket.weights.as_ref().map_or(0, Vec::len),
        _ => 0,
    });
    // A single trade past its own limit gets the more exact message.
    let total: usize = entries.map(|count| count.min(limits::STEPS)).sum();
    total == 0
        || found.size(
            "",
            total,
            "fixings, exercises and weights",
            limits::BOOK_ENTRIES,
        )
}

fn suits(found: &mut Findings, product: &Product, model: &Model) -> bool {
    let models: &[&str] = match product {
        Product::Caplet(_) | Product::Swaption(_) => &["lmm"],
        Product::Digital(_) => &["black-scholes", "heston", "cev", "local-vol", "lmm"],
        Product::Spread(_) => &["black-scholes"],
        Product::ZeroCouponBond(_) => {
            &["cir", "lmm", "black-scholes", "heston", "cev", "local-vol"]
        }
        Product::BondOption(_) => &["cir"],
        Product::NthToDefault(_) => &["gaussian-copula"],
        _ => EQUITY_MODELS,
    };
    let suits = models.contains(&model.name());
    if !suits {
        found.refuse_with(
            "type",
            format!(
                "`{}` cannot be priced under `{}`",
                product.name(),
                model.name()
            ),
            format!("it needs the model `{}`", models.join("` or `")),
        );
    }
    suits
}

fn terms(found: &mut Findings, product: &Product, market: &Market) {
    match product {
        Product::European(trade) => {
            option(found, trade.strike, trade.expiry);
            asset(found, trade.asset, market);
        }
        Product::Basket(trade) => {
            option(found, trade.strike, trade.expiry);
            weights(found, trade.weights.as_deref(), market);
        }
        Product::Asian(trade) => asian(found, trade, market),
        Product::Caplet(trade) => {
            rate_strike(found, trade.strike);
            rate_fixing(found, trade.expiry, market);
        }
        Product::Swaption(trade) => swaption(found, trade, market),
        Product::Digital(trade) => digital(found, trade, market),
        Product::Spread(trade) => {
            option(found, trade.strike, trade.expiry);
            if market.assets == Some(1) {
                found.refuse("type", "a spread needs two assets, but the model has one");
            }
        }
        Product::BestOf(trade) | Product::WorstOf(trade) => {
            option(found, trade.strike, trade.expiry)
        }
        Product::Barrier(trade) => barrier(found, trade, market),
        Product::Lookback(trade) => {
            found.number("expiry", trade.expiry, Time);
            if let Some(extremum) = trade.running_extremum {
                found.number("running_extremum", extremum, Positive);
            }
            asset(found, trade.asset, market);
        }
        Product::Bermudan(trade) => {
            found.number("strike", trade.strike, Any);
            if found.size(
                "exercises",
                trade.exercises.len(),
                "exercises",
                limits::STEPS,
            ) {
                found.increasing("exercises", &trade.exercises, Time);
            }
            asset(found, trade.asset, market);
        }
        Product::ZeroCouponBond(trade) => {
            tenor(found, "expiry", trade.expiry, market);
        }
        Product::BondOption(trade) => {
            option(found, trade.strike, trade.expiry);
            let (maturity, expiry) = (trade.bond_maturity, trade.expiry);
            if found.number("bond_maturity", maturity, Time) && maturity < expiry {
                found.refuse(
                    "bond_maturity",
                    format!("{maturity} is before the expiry, {expiry}"),
                );
            }
        }
        Product::NthToDefault(trade) => {
            found.number("expiry", trade.expiry, Time);
            if let Some(names) = market
                .assets
                .filter(|&names| !(1..=names).contains(&trade.n))
            {
                found.refuse(
                    "n",
                    format!("must be from 1 to the {names} names, but is {}", trade.n),
                );
            }
        }
    }
}

fn option(found: &mut Findings, strike: f64, expiry: f64) {
    found.number("strike", strike, Any);
    found.number("expiry", expiry, Time);
}

fn asset(found: &mut Findings, asset: usize, market: &Market) {
    if let Some(assets) = market.assets.filter(|&assets| asset >= assets) {
        let message = format!("there is no asset {asset}: the model has {assets}, counted from 0");
        found.refuse("asset", message);
    }
}

fn weights(found: &mut Findings, weights: Option<&[f64]>, market: &Market) {
    let Some(weights) = weights else { return };
    found.list("weights", weights, Any);
    if let Some(assets) = market.assets.filter(|&assets| assets != weights.len()) {
        found.refuse(
            "weights",
            format!("has {} entries for {assets} assets", weights.len()),
        );
    }
}

fn asian(found: &mut Findings, trade: &Asian, market: &Market) {
    option(found, trade.strike.unwrap_or(0.0), trade.expiry);
    fixings(found, &trade.fixings, trade.expiry);
    let range = if trade.average == Average::Geometric {
        Positive
    } else {
        NotNegative
    };
    found.list("past_fixings", &trade.past_fixings, range);
    if trade.fixings.count() == 0 && trade.past_fixings.is_empty() {
        found.refuse_with(
            "fixings",
            "there is nothing to average",
            "give fixings or `past_fixings`",
        );
    }
    asset(found, trade.asset, market);
}

fn barrier(found: &mut Findings, trade: &Barrier, market: &Market) {
    option(found, trade.strike, trade.expiry);
    found.number("barrier", trade.barrier, Positive);
    match &trade.fixings {
        Some(dates) if dates.count() == 0 => {
            found.refuse_with(
                "fixings",
                "there are none",
                "leave it out to watch continuously",
            );
        }
        Some(dates) => fixings(found, dates, trade.expiry),
        None => {}
    }
    asset(found, trade.asset, market);
}

fn fixings(found: &mut Findings, fixings: &Fixings, expiry: f64) {
    if found.count("fixings", fixings.count(), 0, limits::STEPS)
        && let Fixings::Times(times) = fixings
        && found.increasing("fixings", times, Time)
        && let Some(late) = times.iter().position(|&time| time > expiry)
    {
        let message = format!("{} is after the expiry, {expiry}", times[late]);
        found.refuse(&format!("fixings[{late}]"), message);
    }
}

fn digital(found: &mut Findings, trade: &Digital, market: &Market) {
    if market.tenors.is_some() {
        rate_strike(found, trade.strike);
        rate_fixing(found, trade.expiry, market);
    } else {
        option(found, trade.strike, trade.expiry);
    }
    found.number("cash", trade.cash, Any);
    if let Some(width) = trade.smoothing {
        found.number("smoothing", width, Positive);
    }
    asset(found, trade.asset, market);
}

fn swaption(found: &mut Findings, trade: &Swaption, market: &Market) {
    rate_strike(found, trade.strike);
    let start = tenor(found, "expiry", trade.expiry, market);
    let end = tenor(found, "swap_end", trade.swap_end, market);
    if start.zip(end).is_some_and(|(start, end)| end <= start) {
        let message = format!(
            "{} is not after the expiry, {}",
            trade.swap_end, trade.expiry
        );
        found.refuse("swap_end", message);
    }
}

fn rate_strike(found: &mut Findings, strike: f64) {
    found.number("strike", strike, Any);
    found.percentage("strike", &strike.into(), PLAUSIBLE_RATE);
}

fn rate_fixing(found: &mut Findings, expiry: f64, market: &Market) {
    let index = tenor(found, "expiry", expiry, market);
    if index
        .zip(market.tenors.as_ref())
        .is_some_and(|(index, grid)| index + 1 == grid.len())
    {
        found.refuse(
            "expiry",
            format!("no rate fixes at {expiry}, where the last period ends"),
        );
    }
}

/// Checks a time and, if the model has a tenor grid, finds it there.
fn tenor(found: &mut Findings, field: &str, time: f64, market: &Market) -> Option<usize> {
    let is_time = found.number(field, time, Time);
    let grid = market.tenors.as_ref().filter(|_| is_time)?;
    let index = Lmm::tenor_index(grid, time);
    if index.is_none() {
        let distance = |tenor: &&f64| (*tenor - time).abs();
        let nearest = grid
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let message = format!("{time} is not on the model's tenor grid");
        found.refuse_with(field, message, format!("the nearest tenor is {nearest}"));
    }
    index
}
