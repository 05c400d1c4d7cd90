//! Finds the values that the reverse sweep can read again from where they came, instead of from a record.
//!
//! That works for a parameter that the caller gives again, for what a checkpointed loop only reads,
//! and for a sequence that is copied once before the nested loops that read it.

use std::collections::{BTreeMap, BTreeSet};

use super::{Planner, Segment};
use crate::ir::{Access, Argument, Function, Place, Rhs, Role, Step, Stmt, Var};
use crate::spelling::Kind;

/// Beyond these, a record is cheaper than reading and computing again.
const MOST_READS: usize = 3;
const MOST_OPERATIONS: usize = 4;

/// Why a variable is the same in the reverse sweep as it was in the forward one.
#[derive(Clone, Copy)]
pub enum Steady {
    /// The checkpointed loop around keeps it.
    Always,
    /// It is the parameter at this position, which some callers give again.
    IfGiven(usize),
}

/// How to repeat one read.
#[derive(Clone)]
pub struct Reload {
    pub read: Rhs,
    pub steady: Option<Steady>,
    /// The counter of the loop before which the variable is copied, unless it is steady.
    pub copied_before: Option<Var>,
}

/// A value that is recorded only if some of the `parameters`, given as bits, are not steady.
pub struct Reread {
    pub parameters: u64,
    /// The reads and the formulas that give it. It is the last of them.
    pub steps: Vec<Var>,
}

/// A loop or a closure around the statement being planned.
struct Repetition {
    /// `None` for a closure.
    counter: Option<Var>,
    is_checkpointed: bool,
    written: BTreeSet<Var>,
}

/// What is known of the variables where the planner stands.
#[derive(Default)]
pub struct Surroundings {
    read_only: BTreeMap<Var, usize>,
    /// Within how many repetitions each variable was made. Of the parameters only arrays count,
    /// since a slice may be far longer than what is read of it.
    depths: BTreeMap<Var, usize>,
    around: Vec<Repetition>,
}

impl Surroundings {
    pub fn of(function: &Function, arrays: &[Place]) -> Self {
        let parameters = function
            .parameters
            .iter()
            .copied()
            .zip(0..u64::BITS as usize);
        let read_only: BTreeMap<_, _> = parameters
            .filter(|&(var, _)| function.vars[var].role == Role::Reference { mutable: false })
            .collect();
        let arrays = arrays
            .iter()
            .filter(|array| read_only.contains_key(&array.root));
        Self {
            depths: arrays.map(|array| (array.root, 0)).collect(),
            read_only,
            around: Vec::new(),
        }
    }

    /// Notes what `stmt` introduces, and tells whether its blocks repeat, so that `leave` must follow.
    pub fn enter(&mut self, stmt: &Stmt) -> bool {
        self.depths
            .extend(stmt.introduces().map(|var| (var, self.around.len())));
        let (counter, is_checkpointed) = match stmt {
            Stmt::Loop(repeat) => (Some(repeat.counter), repeat.checkpoint.is_some()),
            Stmt::Define(..) if !stmt.blocks().is_empty() => (None, false),
            _ => return false,
        };
        let written = stmt.writes().into_iter().map(|place| place.root).collect();
        self.around.push(Repetition {
            counter,
            is_checkpointed,
            written,
        });
        true
    }

    pub fn leave(&mut self) {
        self.around.pop();
    }

    /// Whether `var` is made anew by each trip of the innermost loop around.
    pub fn is_per_trip(&self, var: Var) -> bool {
        !self.around.is_empty() && self.depths.get(&var) == Some(&self.around.len())
    }

    fn steady(&self, root: Var) -> Option<Steady> {
        let Some(depth) = self.around.iter().rposition(|it| it.is_checkpointed) else {
            return self.read_only.get(&root).copied().map(Steady::IfGiven);
        };
        let Repetition {
            counter, written, ..
        } = &self.around[depth];
        let is_outer =
            Some(root) < *counter && self.depths.get(&root).is_none_or(|&own| own <= depth);
        (is_outer && !written.contains(&root)).then_some(Steady::Always)
    }

    /// The loop around which the adjoint of an array parameter is summed apart, for a read in nested loops.
    pub fn sum_point(&self, place: &Place) -> Option<Var> {
        self.copy_point(place, |_| false)
            .filter(|_| self.read_only.contains_key(&place.root) && place.path.len() == 1)
    }

    /// A copy costs no more than making the variable did, if both happen equally often.
    /// It pays for reads in nested loops, and then serves the others too.
    fn copy_point(&self, place: &Place, is_copied: impl Fn(Var) -> bool) -> Option<Var> {
        let (last, leading) = place.path.split_last()?;
        let is_flat = matches!(last, Step::Index(_))
            && leading.iter().all(|step| matches!(step, Step::Range(..)));
        let [outermost, inner @ ..] = &self.around[*self.depths.get(&place.root)?..] else {
            return None;
        };
        outermost
            .counter
            .filter(|&counter| !inner.is_empty() || is_copied(counter))
            .filter(|_| {
                is_flat && !outermost.is_checkpointed && !outermost.written.contains(&place.root)
            })
    }
}

impl Planner<'_> {
    /// Notes how the read in `stmt` could be repeated, or which arguments of its call are steady.
    pub(super) fn note_steady(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Define(var, read @ Rhs::Load(place, access))
                if self.vars.is_float(*var) && *access != Access::Move =>
            {
                let steady = self.surroundings.steady(place.root);
                let wants_copy = *access == Access::Copy && !matches!(steady, Some(Steady::Always));
                let is_copied = |counter| {
                    self.loops
                        .get(&counter)
                        .is_some_and(|around| around.copies.contains_key(&place.root))
                };
                let copied_before = self
                    .surroundings
                    .copy_point(place, is_copied)
                    .filter(|_| wants_copy);
                if steady.is_some() || copied_before.is_some() {
                    let read = read.clone();
                    self.reloads.insert(
                        *var,
                        Reload {
                            read,
                            steady,
                            copied_before,
                        },
                    );
                }
            }
            Stmt::Define(result, Rhs::Call(call)) if !stmt.calls_back() => {
                for (position, argument) in call.arguments.iter().enumerate() {
                    if let Argument::Twin {
                        place,
                        mutable: false,
                    } = argument
                        && self.vars.kind_at(place) != Kind::Float
                        && let Some(steady) = self.surroundings.steady(place.root)
                    {
                        self.steady_arguments.insert((*result, position), steady);
                    }
                }
            }
            _ => {}
        }
    }

    /// Moves what it can from the records of `segment` to its rereads.
    pub(super) fn choose_rereads(
        &mut self,
        segment: &mut Segment,
        is_local: &impl Fn(Var) -> bool,
        outer: &mut BTreeSet<Var>,
    ) {
        let (reals, mut recorded): (Vec<_>, Vec<_>) = segment
            .recorded
            .iter()
            .partition(|&&var| self.vars[var].role == Role::Value);
        let words = recorded.clone();
        for var in reals {
            let mut search = Search {
                planner: self,
                words: &words,
                is_local,
                steps: Vec::new(),
                outer: Vec::new(),
            };
            if !search.reaches(var) || !search.pays() {
                recorded.push(var);
                continue;
            }
            outer.extend(search.outer);
            let steps = search.steps;
            let parameters = steps
                .iter()
                .fold(0, |bits, &step| bits | self.rely_on(step));
            segment.rereads.push(Reread { parameters, steps });
        }
        segment.recorded = recorded;
    }

    /// Orders the copy that `step` reads from. Without one, gives the parameter that must be steady.
    fn rely_on(&mut self, step: Var) -> u64 {
        match self.reloads.get(&step) {
            Some(Reload {
                read: Rhs::Load(place, _),
                steady,
                copied_before: Some(counter),
            }) => {
                self.loops
                    .entry(*counter)
                    .or_default()
                    .copies
                    .insert(place.root, *steady);
                0
            }
            Some(Reload {
                steady: Some(Steady::IfGiven(position)),
                ..
            }) => 1 << position,
            _ => 0,
        }
    }
}

/// Looks for a short way to one value, from reads that can be repeated.
struct Search<'a, F> {
    planner: &'a Planner<'a>,
    /// The indices and passive floats that the segment records anyway.
    words: &'a [Var],
    is_local: &'a F,
    steps: Vec<Var>,
    /// What it needs from the blocks around.
    outer: Vec<Var>,
}

impl<F: Fn(Var) -> bool> Search<'_, F> {
    fn reaches(&mut self, var: Var) -> bool {
        if self.steps.contains(&var) || self.words.contains(&var) {
            return true;
        }
        if !(self.is_local)(var) {
            self.outer.push(var);
            return true;
        }
        let inputs = match (
            self.planner.reloads.get(&var),
            self.planner.formulas.get(&var),
        ) {
            (
                Some(Reload {
                    read: Rhs::Load(place, _),
                    ..
                }),
                _,
            ) => place.indices().collect(),
            (_, None | Some(Rhs::Rule(..))) => return false,
            (_, Some(formula)) => formula.operands(),
        };
        let is_reached = inputs.into_iter().all(|input| self.reaches(input));
        self.steps.push(var);
        is_reached && self.counts().1 <= MOST_OPERATIONS
    }

    /// The reads, and the operations on active floats.
    fn counts(&self) -> (usize, usize) {
        let active = || {
            self.steps
                .iter()
                .filter(|&&step| self.planner.vars[step].role == Role::Value)
        };
        let reads = active()
            .filter(|step| self.planner.reloads.contains_key(step))
            .count();
        (reads, active().count() - reads)
    }

    fn pays(&self) -> bool {
        (1..=MOST_READS).contains(&self.counts().0)
    }
}
