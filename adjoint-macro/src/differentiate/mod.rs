//! Plans the reverse sweep: how each statement is undone, and which values that needs.
//!
//! A block is cut into segments. The forward sweep records one frame at the end of each, and the
//! reverse sweep pops it, recomputes what is cheap from it, and undoes the segment's statements.

mod cut;
mod loops;
mod reread;
mod undo;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use syn::Type;

pub use loops::AroundLoop;
pub use reread::{Reload, Reread, Steady};
pub use undo::{Term, Undo};

use crate::analyse::Activity;
use crate::ir::{Block, Function, Mention, Op, Place, Rhs, Role, Stmt, Test, Trips, Var, Vars};
use crate::signature::{Signature, referent};
use crate::spelling::bare;
use crate::syntax::is_constant;

/// Choosing a frame takes more than linear time, so straight code is cut at this many statements.
const LONGEST_SEGMENT: usize = 160;

pub struct Sweeps {
    pub function: Function,
    pub activity: Activity,
    pub reversal: Reversal,
    /// How the reverse sweep can compute a variable from others.
    pub formulas: BTreeMap<Var, Rhs>,
    /// Slopes that no statement defines. The forward sweep computes one only to record it.
    pub slopes: BTreeMap<Var, Rhs>,
    /// The reads that the reverse sweep could repeat.
    pub reloads: BTreeMap<Var, Reload>,
    /// The arguments that a callee's reverse sweep can be given again, by the call's result and their position.
    pub steady_arguments: BTreeMap<(Var, usize), Steady>,
    pub loops: loops::Loops,
    /// The recorded lengths of what may be arrays.
    pub lengths: BTreeSet<Var>,
}

/// The plan for one block.
#[derive(Default)]
pub struct Reversal {
    pub segments: Vec<Segment>,
    /// The plans for the blocks of each statement that is undone as a whole, by its position.
    pub nested: BTreeMap<usize, Vec<Reversal>>,
}

#[derive(Default)]
pub struct Segment {
    pub stmts: Range<usize>,
    /// Whether it is one statement that control may leave by a jump.
    pub jumps: bool,
    pub recorded: Vec<Var>,
    pub rereads: Vec<Reread>,
    pub recomputed: Vec<Var>,
    pub undo: Vec<Undo>,
}

impl Reversal {
    pub fn has_work(&self) -> bool {
        self.segments.iter().any(|segment| !segment.undo.is_empty())
    }

    /// Whether a jump can skip some work, so that the forward sweep must record how far it got.
    pub fn records_exit(&self) -> bool {
        let mut after_jump = self
            .segments
            .iter()
            .skip_while(|segment| !segment.jumps)
            .skip(1);
        after_jump.any(|segment| !segment.undo.is_empty())
    }
}

pub fn differentiate(mut function: Function, activity: Activity, signature: &Signature) -> Sweeps {
    let spelt = |is_so: fn(&Type) -> bool| -> Vec<Place> {
        let parameters = function.parameters.iter().zip(&signature.parameters);
        let chosen = parameters.filter(|(_, parameter)| is_so(bare(referent(&parameter.ty))));
        chosen.map(|(&var, _)| var.into()).collect()
    };
    let (slices, arrays) = (
        spelt(|ty| matches!(ty, Type::Slice(_))),
        spelt(|ty| matches!(ty, Type::Array(_))),
    );
    let (mut loops, fixed) = (loops::Loops::new(), [&slices[..], &arrays].concat());
    loops::Fixer {
        vars: &mut function.vars,
        activity: &activity,
        loops: &mut loops,
        fixed,
    }
    .block(&mut function.body);
    loops::find_skippable(&function.body, &function.vars, &activity, &mut loops);
    let mut planner = Planner {
        surroundings: reread::Surroundings::of(&function, &arrays),
        vars: &mut function.vars,
        activity: &activity,
        formulas: BTreeMap::new(),
        slopes: BTreeMap::new(),
        inverses: BTreeMap::new(),
        reloads: BTreeMap::new(),
        steady_arguments: BTreeMap::new(),
        loops,
    };
    let reversal = planner.block(&function.body, &mut BTreeSet::new());
    let Planner {
        formulas,
        slopes,
        reloads,
        steady_arguments,
        loops,
        ..
    } = planner;
    let lengths = loops::array_lengths(&function, &reversal, &slices);
    Sweeps {
        lengths,
        function,
        activity,
        reversal,
        formulas,
        slopes,
        reloads,
        steady_arguments,
        loops,
    }
}

struct Planner<'a> {
    vars: &'a mut Vars,
    activity: &'a Activity,
    formulas: BTreeMap<Var, Rhs>,
    slopes: BTreeMap<Var, Rhs>,
    /// The reciprocal of each divisor in the current segment.
    inverses: BTreeMap<Var, Var>,
    surroundings: reread::Surroundings,
    reloads: BTreeMap<Var, Reload>,
    steady_arguments: BTreeMap<(Var, usize), Steady>,
    loops: loops::Loops,
}

impl Planner<'_> {
    /// Adds to `outer` what the block's reverse needs from the blocks around it.
    fn block(&mut self, block: &Block, outer: &mut BTreeSet<Var>) -> Reversal {
        let mut reversal = Reversal {
            segments: segments(block),
            nested: BTreeMap::new(),
        };
        let mut earlier = BTreeSet::new();
        for segment in &mut reversal.segments {
            let (mut needed, mut own) = (BTreeSet::new(), BTreeSet::new());
            let enclosing = std::mem::take(&mut self.inverses);
            for position in segment.stmts.clone() {
                let stmt = &block.stmts[position];
                self.note_formula(stmt);
                self.note_steady(stmt);
                let first_slope = self.vars.len();
                let undo = self.undo(position, stmt);
                own.extend(
                    (first_slope..self.vars.len())
                        .map(Var)
                        .chain(stmt.introduces()),
                );
                let mut inner = BTreeSet::new();
                let nested = self.nested(stmt, &mut inner);
                let has_work = nested.iter().any(Reversal::has_work);
                let undo = if undo.is_empty() && has_work {
                    vec![Undo::Statement(position)]
                } else {
                    undo
                };
                if matches!(undo[..], [Undo::Statement(_)]) {
                    needed.extend(self.needs_of_statement(stmt, inner));
                    reversal.nested.insert(position, nested);
                }
                undo.iter().for_each(|undo| needed.extend(undo.needs()));
                segment.undo.extend(undo);
            }
            self.inverses = enclosing;
            segment.undo.reverse();
            self.choose_frame(segment, &needed, &own, &earlier, outer);
            earlier.extend(own);
            self.choose_rereads(segment, &|var| earlier.contains(&var), outer);
        }
        reversal
    }

    fn nested(&mut self, stmt: &Stmt, outer: &mut BTreeSet<Var>) -> Vec<Reversal> {
        let repeats = self.surroundings.enter(stmt);
        let plans = stmt
            .blocks()
            .into_iter()
            .map(|block| self.block(block, outer))
            .collect();
        if repeats {
            self.surroundings.leave();
        }
        plans
    }

    fn note_formula(&mut self, stmt: &Stmt) {
        let Stmt::Define(var, rhs) = stmt else { return };
        let is_cheap = match rhs {
            Rhs::Snapshot(code) => is_constant(code),
            Rhs::Arithmetic(op, _) => *op != Op::Div || self.vars[*var].role == Role::Index,
            other => matches!(other, Rhs::Same(_)),
        };
        if is_cheap {
            self.formulas.insert(*var, rhs.clone());
        }
    }

    fn needs_of_statement(&self, stmt: &Stmt, mut inner: BTreeSet<Var>) -> BTreeSet<Var> {
        match stmt {
            // Its snapshots hold all that it needs.
            Stmt::Loop(repeat) if repeat.checkpoint.is_some() => inner.clear(),
            Stmt::Loop(repeat) => {
                inner.remove(&repeat.counter);
                let fixed = self
                    .loops
                    .get(&repeat.counter)
                    .into_iter()
                    .flat_map(|around| &around.fixed);
                inner.extend(fixed.map(|(_, len)| len));
                if let (Trips::Counted(count), false) = (&repeat.trips, stmt.jumps()) {
                    inner.insert(*count);
                }
            }
            Stmt::Branch(Test::Masked(_, masks), _) => inner.retain(|var| !masks.contains(var)),
            _ => {
                for (position, mention) in stmt.mentions().into_iter().enumerate() {
                    let is_steady =
                        |result| self.steady_arguments.contains_key(&(result, position));
                    if let Mention::Read(place) | Mention::Write(place) = mention
                        && (self.activity.has_bar(place.root)
                            || stmt.introduces().is_some_and(is_steady))
                    {
                        inner.extend(place.indices());
                    }
                }
            }
        }
        inner
    }

    /// Records as few values as will give all that are `needed`.
    fn choose_frame(
        &self,
        segment: &mut Segment,
        needed: &BTreeSet<Var>,
        own: &BTreeSet<Var>,
        earlier: &BTreeSet<Var>,
        outer: &mut BTreeSet<Var>,
    ) {
        let origin = |var: Var| {
            let inputs = self.formulas.get(&var).map(Rhs::operands);
            match inputs {
                _ if !own.contains(&var) && !earlier.contains(&var) => cut::Origin::Free,
                Some(inputs)
                    if own.contains(&var)
                        || inputs.is_empty()
                        || self.vars[var].role == Role::Index =>
                {
                    cut::Origin::Formula(inputs)
                }
                _ => cut::Origin::Opaque,
            }
        };
        let recorded = cut::fewest_to_record(needed, &origin);
        let mut seen = recorded.clone();
        let mut pending: Vec<_> = needed.iter().map(|&var| (var, false)).collect();
        while let Some((var, has_inputs)) = pending.pop() {
            if has_inputs {
                segment.recomputed.push(var);
            } else if seen.insert(var) {
                if let cut::Origin::Formula(inputs) = origin(var) {
                    pending.push((var, true));
                    pending.extend(inputs.into_iter().map(|input| (input, false)));
                } else {
                    outer.insert(var);
                }
            }
        }
        segment.recorded = recorded.into_iter().collect();
    }
}

pub fn segments(block: &Block) -> Vec<Segment> {
    let mut segments: Vec<Segment> = Vec::new();
    for (position, stmt) in block.stmts.iter().enumerate() {
        let jumps = stmt.jumps();
        match segments.last_mut() {
            Some(last) if !jumps && !last.jumps && last.stmts.len() < LONGEST_SEGMENT => {
                last.stmts.end += 1
            }
            _ => segments.push(Segment {
                stmts: position..position + 1,
                jumps,
                ..Segment::default()
            }),
        }
    }
    segments
}
