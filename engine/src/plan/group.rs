//! Trades that are valued in one pass, and the route that a path takes for them.

use std::cmp::Ordering;
use std::sync::Arc;

use super::Estimator;
use crate::book::Case;
use crate::simulation::{AnyModel, AnyTrade};
use crate::{Grid, Observable, Observation, Smoothness, Step};

/// Once a path records more numbers than this, walking it twice costs less than fetching them.
const MOST_RECORDS: usize = 60_000;
/// So many records of eight lanes fit in a core's own cache.
const SEGMENT_RECORDS: usize = 6_000;

/// What a path does at each step.
#[derive(Clone, Debug)]
pub struct Route {
    pub grid: Arc<Grid>,
    /// One for each step of the grid, up to the last that is observed.
    pub legs: Vec<Leg>,
    /// What the model is asked for, in time order and each thing once.
    pub wanted: Vec<Observable>,
    pub factors: usize,
    pub states: usize,
    /// How many steps the adjoint records at a time.
    pub segment: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Leg {
    /// Where the step's draws start.
    pub draw: usize,
    /// The part of `wanted` that is observed at the step's end.
    pub first: usize,
    pub last: usize,
    /// Whether the step lands on a target when there are targets, and where that one starts.
    pub lands: bool,
    pub target: usize,
    /// How many steps from this one on observe the same one thing, and do not land.
    pub alike: usize,
}

/// A trade, wired to what the path observes.
#[derive(Clone)]
pub struct Booked {
    pub trade: Arc<dyn AnyTrade>,
    pub notional: f64,
    /// Its place in the book.
    pub place: usize,
    /// Where each number that it sees lies among the group's.
    pub slots: Vec<usize>,
}

#[derive(Clone)]
pub struct Group {
    pub estimator: Estimator,
    /// The model, fitted to the route's grid.
    pub model: Arc<dyn AnyModel>,
    pub route: Route,
    /// The steps whose ends are held still while the density of reaching them is differentiated.
    pub landings: Vec<usize>,
    /// The engine's own observables, which follow the model's: times, then the places of draws.
    pub elapsed: Vec<f64>,
    pub noise: Vec<usize>,
    pub trades: Vec<Booked>,
    /// That of the least smooth payoff.
    pub smoothness: Smoothness,
    pub has_policy: bool,
}

/// A trade of the book, and the form of it that is priced.
pub type Member = (usize, Arc<dyn AnyTrade>);

/// An observable at the end of a step.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Sighting {
    /// 0 if the model supplies it; the engine's own sort last.
    source: u8,
    step: usize,
    what: Observable,
}

impl Sighting {
    fn order(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}

/// The steps at whose ends `seen` is looked at.
pub fn steps_of(seen: &Observation, grid: &Grid) -> std::ops::RangeInclusive<usize> {
    let last = grid.index_of(seen.time);
    if seen.each_step {
        1..=last
    } else {
        last..=last
    }
}

fn sightings(trade: &dyn AnyTrade, grid: &Grid) -> Vec<Sighting> {
    let mut all = Vec::new();
    for seen in trade.observes() {
        let source = match seen.what {
            Observable::Elapsed => 1,
            Observable::Noise => 2,
            _ => 0,
        };
        all.extend(steps_of(&seen, grid).map(|step| Sighting {
            source,
            step,
            what: seen.what,
        }));
    }
    all
}

impl Group {
    /// `model` has been fitted to `grid`.
    pub fn new(
        case: &Case,
        model: &Arc<dyn AnyModel>,
        grid: &Arc<Grid>,
        estimator: Estimator,
        landings: Vec<usize>,
        members: Vec<Member>,
    ) -> Self {
        let each: Vec<_> = members
            .iter()
            .map(|(_, trade)| sightings(&**trade, grid))
            .collect();
        let mut all = each.concat();
        all.sort_by(Sighting::order);
        all.dedup();
        let book = |((place, trade), seen): (Member, Vec<Sighting>)| {
            let slots = seen
                .iter()
                .map(|seen| all.partition_point(|other| other.order(seen).is_lt()))
                .collect();
            Booked {
                trade,
                notional: case.positions[place].notional,
                place,
                slots,
            }
        };
        let trades: Vec<Booked> = members.into_iter().zip(each).map(book).collect();
        let from = |source: u8| all.iter().filter(move |seen| seen.source == source);
        let path_draws = case.description.draws
            * if case.description.drawn_at_once {
                1
            } else {
                grid.len()
            };
        Self {
            estimator,
            model: model.clone(),
            route: Route::new(case, grid, &all, &landings),
            landings,
            elapsed: from(1).map(|seen| grid.steps[seen.step].elapsed).collect(),
            noise: from(2)
                .map(|seen| {
                    path_draws
                        + if seen.step == 0 {
                            grid.len()
                        } else {
                            seen.step - 1
                        }
                })
                .collect(),
            smoothness: trades
                .iter()
                .map(|booked| booked.trade.shape())
                .max()
                .unwrap_or(Smoothness::Smooth),
            has_policy: trades
                .iter()
                .any(|booked| case.positions[booked.place].has_policy),
            trades,
        }
    }

    /// The same trades with today moved as [`Grid::moved`] moves it.
    pub fn moved(&self, shift: f64, anchor: f64) -> Self {
        let grid = Arc::new(self.route.grid.moved(shift, anchor));
        let mut moved = self.clone();
        moved
            .elapsed
            .iter_mut()
            .filter(|time| **time > 0.0)
            .for_each(|time| *time -= shift);
        moved.model = self.model.fitted(&grid);
        moved.route.grid = grid;
        moved
    }

    /// How many numbers its trades see in all.
    pub fn slots(&self) -> usize {
        self.route.wanted.len() + self.elapsed.len() + self.noise.len()
    }

    /// How many draws a path needs, but for vibrato's.
    pub fn dimension(&self) -> usize {
        let steps = self.route.legs[1..]
            .iter()
            .map(|leg| leg.draw + self.route.factors);
        steps
            .chain(self.noise.iter().map(|draw| draw + 1))
            .max()
            .unwrap_or(0)
    }
}

impl Route {
    /// The segments before the last.
    pub fn checkpoints(&self) -> usize {
        (self.legs.len() - 1) / self.segment
    }

    fn new(case: &Case, grid: &Arc<Grid>, all: &[Sighting], landings: &[usize]) -> Self {
        let (factors, states) = (case.description.draws, case.description.states);
        let modelled = &all[..all.partition_point(|seen| seen.source == 0)];
        let end = all.iter().map(|seen| seen.step).max().unwrap_or(0);
        let leg = |step: &Step| Leg {
            alike: 0,
            draw: if case.description.drawn_at_once {
                0
            } else {
                step.index.saturating_sub(1) * factors
            },
            first: modelled.partition_point(|seen| seen.step < step.index),
            last: modelled.partition_point(|seen| seen.step <= step.index),
            lands: landings.binary_search(&step.index).is_ok(),
            target: states * landings.partition_point(|&landing| landing < step.index),
        };
        let wanted: Vec<Observable> = modelled.iter().map(|seen| seen.what).collect();
        let mut legs: Vec<Leg> = grid.steps[..=end].iter().map(leg).collect();
        for n in (1..=end).rev().filter(|_| !case.description.drawn_at_once) {
            let Leg {
                first, last, lands, ..
            } = legs[n];
            if last == first + 1 && !lands {
                let next = legs
                    .get(n + 1)
                    .filter(|next| next.alike > 0 && wanted[next.first] == wanted[first]);
                legs[n].alike = 1 + next.map_or(0, |next| next.alike);
            }
        }
        let records = case.description.records;
        let segment = if end * records > MOST_RECORDS {
            SEGMENT_RECORDS.div_ceil(records)
        } else {
            legs.len()
        };
        Self {
            segment,
            grid: grid.clone(),
            legs,
            wanted,
            factors,
            states,
        }
    }
}
