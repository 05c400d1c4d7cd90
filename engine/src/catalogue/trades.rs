//! Builds the trades of a job.

use super::Item;
use crate::book::Case;
use crate::grid::SAME_DATE;
use crate::job::{self, Average, BarrierKind, Product, SwapSide};
use crate::plan::Plan;
use crate::trade::barrier::{Barrier, Lookback};
use crate::trade::bermudan::Bermudan;
use crate::trade::credit::{Leg, NthToDefault};
use crate::trade::digital::Digital;
use crate::trade::options::{GeometricAsian, Linear, Rainbow, discounted};
use crate::{Description, Error, Observable, Position};

const POLICY_NOTE: &str = "Bermudan exercise follows a regression on separate paths. The error bars leave out that policy's bias, which lowers the price and shifts the Greeks.";

/// What the terms of a built-in trade refer to.
#[derive(Default)]
pub struct Market {
    /// The number of assets or names.
    size: usize,
    /// Today's spots, if they are known.
    spots: Vec<f64>,
    tenors: Vec<f64>,
    has_variance: bool,
}

impl Market {
    pub fn of(model: &job::Model) -> Self {
        let assets = |spots: Vec<f64>| Self {
            size: spots.len(),
            spots,
            ..Self::default()
        };
        match model {
            job::Model::BlackScholes(model) => assets(model.spot.to_vec(model.assets())),
            job::Model::Heston(model) => Self {
                has_variance: true,
                ..assets(vec![model.spot])
            },
            job::Model::Cev(job::Cev { spot, .. })
            | job::Model::LocalVol(job::LocalVol { spot, .. }) => assets(vec![*spot]),
            job::Model::Lmm(model) => Self {
                tenors: model.tenor_grid(),
                ..Self::default()
            },
            job::Model::Cir(_) => Self::default(),
            job::Model::GaussianCopula(model) => Self::unknown(model.names()),
        }
    }

    pub fn unknown(size: usize) -> Self {
        Self {
            size,
            ..Self::default()
        }
    }

    pub fn positions(&self, items: &[Item]) -> Vec<Position> {
        let position = |item: &Item| match item {
            Item::Own(position) => position.clone(),
            Item::BuiltIn(trade) => Position {
                id: trade.id.clone(),
                notional: trade.notional,
                ..self.build(&trade.product)
            },
        };
        items.iter().map(position).collect()
    }

    /// Keeps bumps of a spot on their own side of any barrier that is watched today.
    pub fn confine_spots(&self, items: &[Item], description: &mut Description) {
        for trade in items.iter().filter_map(Item::built_in) {
            let Product::Barrier(barrier) = &trade.product else {
                continue;
            };
            if !is_watched_today(barrier) {
                continue;
            }
            let moves_it = |input: &&mut crate::Input| {
                input.entry.input == "spot" && input.entry.index.iter().all(|&i| i == barrier.asset)
            };
            for input in description.inputs.iter_mut().filter(moves_it) {
                let is_above = input.value > barrier.barrier
                    || (input.value == barrier.barrier && side(barrier.kind) < 0.0);
                if is_above {
                    input.range.0 = input.range.0.max(barrier.barrier);
                } else {
                    input.range.1 = input.range.1.min(barrier.barrier);
                }
            }
        }
    }

    /// Gives each Bermudan its exercise policy, from paths that every shard draws alike.
    pub fn fit_policies(&self, items: &[Item], mut case: Case) -> Result<Case, Error> {
        for (place, item) in items.iter().enumerate() {
            let Some(Product::Bermudan(terms)) = item.built_in().map(|trade| &trade.product) else {
                continue;
            };
            let mut trade = self.bermudan(terms);
            let affordable = (1 << 23) / (trade.exercises.len() * trade.width) as u64;
            let paths = (case.settings.paths / 4)
                .min(affordable)
                .clamp(1 << 10, 1 << 16);
            trade.fit(&Plan::pilot_observations(&case, place, paths)?);
            case.positions[place].trade = Position::new(trade).trade;
            case.positions[place].has_policy = true;
        }
        if case.positions.iter().any(|position| position.has_policy) {
            case.notes.push(POLICY_NOTE.into());
        }
        Ok(case)
    }

    fn build(&self, product: &Product) -> Position {
        let on_spots = |side: job::Side, strike, expiry, weights: &[f64]| {
            let terms = weights
                .iter()
                .enumerate()
                .map(|(i, &weight)| (weight, Observable::Spot(i).at(expiry)));
            Position::new(Linear::option(side.sign(), strike, expiry, terms))
        };
        match product {
            Product::European(t) => {
                Linear::european(t.side.sign(), t.strike, t.expiry, t.asset).into()
            }
            Product::Basket(t) => {
                let equal = vec![1.0 / self.size as f64; self.size];
                on_spots(
                    t.side,
                    t.strike,
                    t.expiry,
                    t.weights.as_ref().unwrap_or(&equal),
                )
            }
            Product::Spread(t) => on_spots(t.side, t.strike, t.expiry, &[1.0, -1.0]),
            Product::BestOf(t) | Product::WorstOf(t) => {
                let best = matches!(product, Product::BestOf(_));
                Rainbow {
                    assets: self.size,
                    best,
                    sign: t.side.sign(),
                    strike: t.strike,
                    expiry: t.expiry,
                }
                .into()
            }
            Product::Asian(t) => asian(t),
            Product::Digital(t) => self.digital(t),
            Product::Barrier(t) => self.barrier(t),
            Product::Lookback(t) => {
                let (extreme, seasoned) = (
                    t.running_extremum.unwrap_or(1.0),
                    t.running_extremum.is_some(),
                );
                Lookback {
                    asset: t.asset,
                    sign: t.side.sign(),
                    expiry: t.expiry,
                    extreme,
                    seasoned,
                }
                .into()
            }
            Product::Bermudan(t) => self.bermudan(t).into(),
            Product::Caplet(t) => self.swaption(t.side.sign(), t.strike, t.expiry, 1),
            Product::Swaption(t) => {
                let sign = if t.side == SwapSide::Payer { 1.0 } else { -1.0 };
                self.swaption(
                    sign,
                    t.strike,
                    t.expiry,
                    self.tenor(t.swap_end).0 - self.tenor(t.expiry).0,
                )
            }
            Product::ZeroCouponBond(t) => Linear::cash(1.0, self.tenor(t.expiry).1).into(),
            Product::BondOption(t) => {
                let bond = Observable::Bond(t.bond_maturity).at(t.expiry);
                Linear::option(t.side.sign(), t.strike, t.expiry, [(1.0, bond)]).into()
            }
            Product::NthToDefault(t) => {
                let leg = match t.leg {
                    job::Leg::Probability => Leg::Probability,
                    job::Leg::Protection => Leg::Protection,
                    job::Leg::Premium => Leg::Premium,
                };
                NthToDefault {
                    names: self.size,
                    n: t.n,
                    expiry: t.expiry,
                    leg,
                }
                .into()
            }
        }
    }

    /// The place and exact time of the tenor at `time`; with no tenors, the time itself.
    fn tenor(&self, time: f64) -> (usize, f64) {
        job::Lmm::tenor_index(&self.tenors, time)
            .map_or((0, time), |index| (index, self.tenors[index]))
    }

    /// A payer swap is worth `1 - bond - strike * annuity`. A caplet is an option on one of one period.
    fn swaption(&self, sign: f64, strike: f64, expiry: f64, periods: usize) -> Position {
        let expiry = self.tenor(expiry).1;
        let legs = [
            (-1.0, Observable::TenorBond(periods).at(expiry)),
            (-strike, Observable::Annuity(periods).at(expiry)),
        ];
        Linear::option(sign, -1.0, expiry, legs).into()
    }

    fn digital(&self, t: &job::Digital) -> Position {
        let underlying = if self.tenors.is_empty() {
            Observable::Spot(t.asset)
        } else {
            Observable::Forward(0)
        };
        let (expiry, width) = (self.tenor(t.expiry).1, t.smoothing.unwrap_or(0.0));
        Digital {
            underlying,
            expiry,
            sign: t.side.sign(),
            strike: t.strike,
            cash: t.cash,
            width,
        }
        .into()
    }

    fn barrier(&self, t: &job::Barrier) -> Position {
        let (sign, side) = (t.side.sign(), side(t.kind));
        let knocks_in = matches!(t.kind, BarrierKind::DownAndIn | BarrierKind::UpAndIn);
        let mut fixings = t
            .fixings
            .as_ref()
            .map_or(Vec::new(), |fixings| fixings.times(t.expiry));
        if let Some(spot) = self.spots.get(t.asset).filter(|_| is_watched_today(t)) {
            // Today's fixing is settled here, since no estimator could see it jump.
            match (side * (spot - t.barrier) <= 0.0, knocks_in) {
                (true, true) => return Linear::european(sign, t.strike, t.expiry, t.asset).into(),
                (true, false) => return Linear::cash(0.0, t.expiry).into(),
                _ => fixings.retain(|&time| time > SAME_DATE),
            }
        }
        let (asset, strike, expiry, level) = (t.asset, t.strike, t.expiry, t.barrier);
        Barrier {
            asset,
            sign,
            strike,
            expiry,
            level,
            side,
            knocks_in,
            fixings,
            continuous: t.fixings.is_none(),
        }
        .into()
    }

    fn bermudan(&self, t: &job::Bermudan) -> Bermudan {
        let (sign, width) = (t.side.sign(), 2 + usize::from(self.has_variance));
        Bermudan {
            asset: t.asset,
            sign,
            strike: t.strike,
            exercises: t.exercises.clone(),
            width,
            policy: Vec::new(),
        }
    }
}

fn side(kind: BarrierKind) -> f64 {
    if matches!(kind, BarrierKind::DownAndIn | BarrierKind::DownAndOut) {
        1.0
    } else {
        -1.0
    }
}

fn is_watched_today(barrier: &job::Barrier) -> bool {
    let is_today = |fixings: &job::Fixings| {
        fixings
            .times(barrier.expiry)
            .iter()
            .any(|&time| time <= SAME_DATE)
    };
    barrier.fixings.as_ref().is_none_or(is_today)
}

fn asian(t: &job::Asian) -> Position {
    let (sign, spot) = (t.side.sign(), Observable::Spot(t.asset));
    let fixings = t
        .fixings
        .times(t.expiry)
        .into_iter()
        .map(|time| spot.at(time));
    let count = (t.fixings.count() + t.past_fixings.len()) as f64;
    if t.average == Average::Geometric {
        let observations = discounted(t.expiry, std::iter::once(spot.at(t.expiry)).chain(fixings));
        let past = t.past_fixings.iter().map(|fixing| fixing.ln()).sum();
        let (strike, floating) = (t.strike.unwrap_or(0.0), t.strike.is_none());
        return GeometricAsian {
            observations,
            past,
            count,
            sign,
            strike,
            floating,
        }
        .into();
    }
    let past = t.past_fixings.iter().sum::<f64>() / count;
    match t.strike {
        Some(strike) => Linear::option(
            sign,
            strike - past,
            t.expiry,
            fixings.map(|seen| (1.0 / count, seen)),
        )
        .into(),
        None => {
            let terms = fixings
                .map(|seen| (-1.0 / count, seen))
                .chain([(1.0, spot.at(t.expiry))]);
            Linear::option(sign, past, t.expiry, terms).into()
        }
    }
}
