//! Finds the fewest statements that must run once for each answer to a question.

use std::collections::BTreeMap;
use std::ops::Range;

use super::asks;
use crate::analyse::masks::{has_lanes, unmaskable_writes};
use crate::analyse::moves::Ownership;
use crate::analyse::passive::{Names, bound_within, introduced, named_within};
use crate::ir::{Block, Rhs, Role, Stmt, Test, Var, Vars};

/// Consecutive statements of a block, by position, sorted by when they run.
#[derive(Default)]
pub struct Region {
    /// Those that owe nothing to the others, and run once beforehand.
    pub hoisted: Vec<usize>,
    /// Those up to the last question. They change only the region's own variables.
    pub asking: Vec<usize>,
    /// Those that use the answers.
    pub using: Vec<usize>,
    /// The floats and masks that the region defines and later statements read.
    pub exported: Vec<Var>,
}

impl Region {
    pub fn span(&self) -> Range<usize> {
        let all = || self.hoisted.iter().chain(&self.asking).chain(&self.using);
        let start = all().min().copied().unwrap_or_default();
        start..start + all().count()
    }
}

/// A region for each question that can have one, in order. They do not overlap.
pub fn find(block: &Block, result: Option<Var>, vars: &Vars, ownership: &Ownership) -> Vec<Region> {
    let finder = Finder::new(block, result, vars, ownership);
    let (mut regions, mut taken) = (Vec::new(), 0);
    for (question, facts) in finder.facts.iter().enumerate() {
        if question >= taken
            && facts.asks
            && let Some(region) = finder.around(question, taken)
        {
            taken = region.span().end;
            regions.push(region);
        }
    }
    regions
}

/// What one statement does, its nested blocks included.
struct Facts {
    asks: bool,
    introduces: Names,
    names: Names,
    /// The outer variables that it changes.
    writes: Names,
    /// Those of them that it changes in all lanes at once, or `None` if it cannot be masked at all.
    unmaskable: Option<Names>,
    /// The outer variables that it may consume.
    moves: Names,
    can_be_hoisted: bool,
    /// The float or mask that it defines, which a masked store can carry out of the region.
    exportable: Option<Var>,
}

impl Facts {
    fn of(stmt: &Stmt, vars: &Vars, ownership: &Ownership) -> Self {
        let (own, unmaskable) = (bound_within(stmt, vars), unmaskable_writes(stmt, vars));
        let roots = stmt.writes().into_iter().map(|place| place.root);
        let mut writes: Names = roots.map(|root| vars[root].name.to_string()).collect();
        writes.extend(unmaskable.iter().flatten().cloned());
        let exportable = match *stmt {
            Stmt::Define(var, _) if matches!(vars[var].role, Role::Value | Role::Mask) => {
                Some(var).filter(|&var| has_lanes(var, vars))
            }
            _ => None,
        };
        let (asks, moves) = (asks(stmt, vars), ownership.moved_by(stmt, vars));
        let is_quiet = unmaskable.as_ref().is_some_and(Names::is_empty) && moves.is_empty();
        Self {
            asks,
            introduces: introduced(stmt, vars),
            names: named_within(stmt, vars),
            writes: &writes - &own,
            unmaskable,
            moves,
            can_be_hoisted: !asks && is_quiet && can_be_hoisted(stmt, vars),
            exportable,
        }
    }
}

/// What later statements may change or consume is made anew in each turn, and calls keep their order.
fn can_be_hoisted(stmt: &Stmt, vars: &Vars) -> bool {
    let mut calls = false;
    stmt.walk(&mut |inner| {
        calls |= matches!(
            inner,
            Stmt::Define(_, Rhs::Call(_) | Rhs::Operator { .. }) | Stmt::Update { .. }
        );
    });
    !calls
        && match *stmt {
            Stmt::Define(var, _) => has_lanes(var, vars) || vars[var].role == Role::Index,
            Stmt::Declare(var, _) => vars.is_float(var),
            Stmt::Let(..) | Stmt::Branch(Test::LetElse(..), _) => false,
            _ => true,
        }
}

struct Finder {
    facts: Vec<Facts>,
    introduced_at: BTreeMap<String, usize>,
    last_use: BTreeMap<String, usize>,
}

/// The statements that are to repeat, as far as they have been found.
#[derive(Default)]
struct Repeated {
    positions: Vec<usize>,
    own: Names,
    names: Names,
    writes: Names,
}

impl Repeated {
    fn add(&mut self, position: usize, facts: &Facts) {
        self.positions.push(position);
        self.own.extend(facts.introduces.iter().cloned());
        self.names.extend(facts.names.iter().cloned());
        self.writes.extend(facts.writes.iter().cloned());
    }

    fn can_follow(&self, facts: &Facts) -> bool {
        facts.can_be_hoisted
            && facts.names.is_disjoint(&self.own)
            && facts.names.is_disjoint(&self.writes)
            && facts.writes.is_disjoint(&self.names)
    }
}

impl Finder {
    fn new(block: &Block, result: Option<Var>, vars: &Vars, ownership: &Ownership) -> Self {
        let facts = block
            .stmts
            .iter()
            .map(|stmt| Facts::of(stmt, vars, ownership));
        let facts: Vec<_> = facts.collect();
        let last_positions = |names: fn(&Facts) -> &Names| {
            let all = facts.iter().map(names).enumerate();
            all.flat_map(|(at, names)| names.iter().map(move |name| (name.clone(), at)))
                .collect::<BTreeMap<_, _>>()
        };
        let introduced_at = last_positions(|facts| &facts.introduces);
        let mut last_use = last_positions(|facts| &facts.names);
        last_use.extend(result.map(|var| (vars[var].name.to_string(), facts.len())));
        Self {
            facts,
            introduced_at,
            last_use,
        }
    }

    /// The region of `question`, unless it would have to start before `earliest`.
    fn around(&self, question: usize, earliest: usize) -> Option<Region> {
        let mut start = question;
        loop {
            let (hoisted, repeated) = self.extend(start, question)?;
            // A search's counter must start afresh in each turn, so its `let` belongs to the region.
            let all = repeated.positions.iter().map(|&at| &self.facts[at]);
            let changed = all.flat_map(|facts| facts.unmaskable.iter().flatten());
            let Some(outer) = changed
                .into_iter()
                .find(|name| !repeated.own.contains(*name))
            else {
                return self.sort(hoisted, &repeated, question);
            };
            let declared = self.introduced_at.get(outer);
            start = *declared.filter(|at| (earliest..start).contains(*at))?;
        }
    }

    /// Goes on from `start` until all that the statements introduce is dead or can be exported.
    fn extend(&self, start: usize, question: usize) -> Option<(Vec<usize>, Repeated)> {
        let (mut hoisted, mut repeated) = (Vec::new(), Repeated::default());
        let (mut position, mut last) = (start, question);
        while position <= last {
            let facts = self.facts.get(position)?;
            facts.unmaskable.as_ref()?;
            if repeated.can_follow(facts) {
                hoisted.push(position);
            } else {
                repeated.add(position, facts);
                if facts.exportable.is_none() {
                    last = last.max(self.last_use_of(facts));
                }
            }
            position += 1;
        }
        Some((hoisted, repeated))
    }

    fn last_use_of(&self, facts: &Facts) -> usize {
        let uses = facts
            .introduces
            .iter()
            .filter_map(|name| self.last_use.get(name));
        uses.max().copied().unwrap_or_default()
    }

    fn sort(&self, hoisted: Vec<usize>, repeated: &Repeated, question: usize) -> Option<Region> {
        let (positions, own) = (&repeated.positions, &repeated.own);
        let all = || positions.iter().map(|&at| &self.facts[at]);
        // A lane that drops out starts again, so nothing may outlast the turn before the last question.
        let harmless = all()
            .take_while(|facts| facts.writes.is_subset(own))
            .count();
        let last_question = positions[..harmless]
            .iter()
            .rposition(|&at| self.facts[at].asks)?;
        if positions[last_question] < question || !all().all(|facts| facts.moves.is_subset(own)) {
            return None;
        }
        let (asking, using) = positions.split_at(last_question + 1);
        let mut region = Region {
            hoisted,
            asking: asking.to_vec(),
            using: using.to_vec(),
            exported: Vec::new(),
        };
        let end = region.span().end;
        let outliving = all().filter(|facts| self.last_use_of(facts) >= end);
        region.exported = outliving.filter_map(|facts| facts.exportable).collect();
        Some(region)
    }
}
