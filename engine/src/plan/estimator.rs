//! Which estimator each trade gets: the one asked for if it is valid, or under `auto` the best that is.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::group::{Group, Member, steps_of};
use crate::book::Case;
use crate::job::Method;
use crate::{Error, Fault, Grid, Position};

/// How a group's first derivatives are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Estimator {
    PriceOnly,
    Adjoint,
    /// The adjoint, with some payoffs replaced by their expectation over the last step.
    Conditional,
    Tangent,
    ComplexStep,
    LikelihoodRatio,
    Vibrato,
    Bump,
}

/// The methods that a refusal may suggest.
const METHODS: [Method; 7] = [
    Method::Adjoint,
    Method::Tangent,
    Method::ComplexStep,
    Method::Conditional,
    Method::Vibrato,
    Method::LikelihoodRatio,
    Method::Bump,
];
/// A refusal names no more trades than this.
const MOST_FAULTS: usize = 10;

/// With more sets of landings than this, a pass for each would cost more than it saves in variance.
const MOST_GROUPS: usize = 32;

/// Trades by their estimator, whether today settles them, and their landings. Settled trades stand
/// apart because only a tiny bump suits them.
type Sorted = BTreeMap<(Estimator, bool, Vec<usize>), Vec<Member>>;

/// Sorts the book into groups.
pub fn group(case: &Case, grid: &Grid) -> Result<Vec<Group>, Error> {
    let mut sorted: Sorted = BTreeMap::new();
    let mut faults = Vec::new();
    for (place, position) in case.positions.iter().enumerate() {
        let candidate = Candidate {
            case,
            grid,
            position,
        };
        let method = match case.settings.method {
            Method::Auto => candidate.best(),
            asked => {
                faults.extend(
                    candidate
                        .refusal(asked, place)
                        .filter(|fault| faults.len() < MOST_FAULTS && !faults.contains(fault)),
                );
                asked
            }
        };
        let (estimator, form) = candidate.estimator(method);
        sorted
            .entry((
                estimator,
                position.is_settled(),
                candidate.landings(estimator),
            ))
            .or_default()
            .push((place, form.trade));
    }
    if !faults.is_empty() {
        return Err(Error::Refused(faults));
    }
    if sorted.len() > MOST_GROUPS {
        sorted = pooled(sorted);
    }
    let grid = Arc::new(grid.clone());
    let model = case.model.fitted(&grid);
    let group = |((estimator, _, landings), members)| {
        Group::new(case, &model, &grid, estimator, landings, members)
    };
    Ok(sorted.into_iter().map(group).collect())
}

/// One group for each estimator, landing wherever any of its trades does. That is just as valid, and
/// keeps the cost in proportion to the book.
fn pooled(sorted: Sorted) -> Sorted {
    let mut pools: BTreeMap<(Estimator, bool), (BTreeSet<usize>, Vec<Member>)> = BTreeMap::new();
    for ((estimator, settled, landings), members) in sorted {
        let pool = pools.entry((estimator, settled)).or_default();
        pool.0.extend(landings);
        pool.1.extend(members);
    }
    pools
        .into_iter()
        .map(|((estimator, settled), (landings, members))| {
            (
                (estimator, settled, landings.into_iter().collect()),
                members,
            )
        })
        .collect()
}

struct Candidate<'a> {
    case: &'a Case,
    grid: &'a Grid,
    position: &'a Position,
}

impl Candidate<'_> {
    /// Inputs that are rough get bumped whichever this is.
    fn best(&self) -> Method {
        let model = &self.case.description;
        if !self.position.jumps() {
            Method::Adjoint
        } else if self.conditional().is_some() {
            Method::Conditional
        } else if !(model.density && self.jumps_can_be_pinned()) {
            Method::Bump
        } else if model.drawn_at_once {
            Method::LikelihoodRatio
        } else {
            Method::Vibrato
        }
    }

    fn conditional(&self) -> Option<Position> {
        let law = self
            .case
            .description
            .law
            .filter(|_| self.position.horizon() > 0.0)?;
        self.position
            .trade
            .conditioned(law)
            .filter(|form| !form.jumps())
    }

    /// Whether all that the payoff may jump on is held still by landing on targets.
    fn jumps_can_be_pinned(&self) -> bool {
        let is_held = |seen: &crate::Observation| {
            seen.what.only_scales() || (seen.what.is_pinned() && self.grid.index_of(seen.time) > 0)
        };
        self.position.trade.observes().iter().all(is_held)
    }

    /// Why `method` is not valid, if it is not.
    fn objection(&self, method: Method, place: usize) -> Option<String> {
        let model = &self.case.description;
        let jumps = self.position.jumps();
        let rough = model
            .inputs
            .iter()
            .find(|input| input.rough && input.has_greek());
        let scored = matches!(method, Method::LikelihoodRatio | Method::Vibrato);
        if matches!(method, Method::Bump | Method::None) {
            None
        } else if let Some(input) = rough {
            Some(format!(
                "with these inputs and this scheme, a path's derivative by `{}` is biased or of unbounded variance",
                input.entry
            ))
        } else if scored && !model.density {
            Some("with these inputs and this scheme, the model's steps have no density".into())
        } else if scored && jumps && !self.jumps_can_be_pinned() {
            Some(format!(
                "trades[{place}] may jump on something that has no density, such as today's spot"
            ))
        } else if method == Method::Conditional && jumps && self.conditional().is_none() {
            Some(format!(
                "trades[{place}] has no continuous expectation over the last step of this model"
            ))
        } else if jumps && !scored && method != Method::Conditional {
            Some(format!(
                "the payoff of trades[{place}] jumps, and a path's derivative misses the jump"
            ))
        } else {
            None
        }
    }

    fn refusal(&self, method: Method, place: usize) -> Option<Fault> {
        let reason = self.objection(method, place)?;
        let valid = METHODS
            .into_iter()
            .filter(|&other| self.objection(other, place).is_none());
        let names: Vec<String> = valid.map(|other| format!("`{other}`")).collect();
        let fault = Fault::new(
            "simulation.method",
            format!("`{method}` is not valid: {reason}"),
        );
        Some(fault.remedy(format!("use {} or `auto`", names.join(", "))))
    }

    /// The estimator that `method` stands for here, and the form of the trade that it prices.
    fn estimator(&self, method: Method) -> (Estimator, Position) {
        let is_settled = self.position.is_settled();
        let estimator = match method {
            Method::Conditional => match self.conditional() {
                Some(form) => return (Estimator::Conditional, form),
                None => Estimator::Adjoint,
            },
            Method::None => Estimator::PriceOnly,
            Method::Tangent => Estimator::Tangent,
            Method::ComplexStep => Estimator::ComplexStep,
            Method::Bump => Estimator::Bump,
            Method::LikelihoodRatio if !is_settled => Estimator::LikelihoodRatio,
            Method::Vibrato if !is_settled => Estimator::Vibrato,
            _ => Estimator::Adjoint,
        };
        (estimator, self.position.clone())
    }

    /// The likelihood ratio holds every step still, and vibrato only those that the trade looks at.
    fn landings(&self, estimator: Estimator) -> Vec<usize> {
        match estimator {
            Estimator::LikelihoodRatio | Estimator::Vibrato
                if self.case.description.drawn_at_once =>
            {
                vec![1]
            }
            Estimator::LikelihoodRatio => {
                (1..=self.grid.index_of(self.position.horizon())).collect()
            }
            Estimator::Vibrato => {
                let pinned = self
                    .position
                    .trade
                    .observes()
                    .into_iter()
                    .filter(|seen| seen.what.is_pinned());
                let mut steps: Vec<usize> = pinned
                    .flat_map(|seen| steps_of(&seen, self.grid))
                    .filter(|&step| step > 0)
                    .collect();
                if steps.is_empty() {
                    steps.push(self.grid.index_of(self.position.horizon()));
                }
                steps.sort_unstable();
                steps.dedup();
                steps
            }
            _ => Vec::new(),
        }
    }
}
