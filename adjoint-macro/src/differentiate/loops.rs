//! What is done once around a loop, so that its trips do less.

use std::collections::{BTreeMap, BTreeSet};

use quote::quote;

use super::{Reversal, Steady};
use crate::analyse::{Activity, introduced_in};
use crate::ir::{Block, Function, Mention, Place, Rhs, Role, Step, Stmt, Var, Vars};
use crate::spelling::Kind;

#[derive(Default)]
pub struct AroundLoop {
    /// The sequences that are copied before it, unless they are steady.
    pub copies: BTreeMap<Var, Option<Steady>>,
    /// The sequences whose adjoints get their full length before it, each with that length.
    pub fixed: Vec<(Place, Var)>,
    /// The arrays whose adjoints its inner loops sum apart. Mixing their vector accesses with the
    /// scalar ones of the outer loop would stall the processor.
    pub gathered: BTreeSet<Var>,
    /// If there are any, all the floats that it changes. Where their adjoints are zero it is not reversed.
    pub outputs: Vec<Var>,
}

/// By each loop's counter.
pub type Loops = BTreeMap<Var, AroundLoop>;

/// Lets the outermost loop that only indexes a sequence size its adjoint, which then need not grow.
pub struct Fixer<'a> {
    pub vars: &'a mut Vars,
    pub activity: &'a Activity,
    pub loops: &'a mut Loops,
    /// The sequences whose adjoints are known not to grow.
    pub fixed: Vec<Place>,
}

impl Fixer<'_> {
    pub fn block(&mut self, block: &mut Block) {
        for mut stmt in std::mem::take(&mut block.stmts) {
            let known = self.fixed.len();
            if let Stmt::Loop(repeat) = &stmt
                && repeat.checkpoint.is_none()
            {
                for place in self.only_indexed(&repeat.body) {
                    let span = self.vars[place.root].name.span();
                    let len = self.vars.add("len", Role::Index, Kind::Discrete, span);
                    let it = crate::emit::numbered("it", 0);
                    let length = quote!(::adjoint::__private::Sequence::length(#it));
                    block
                        .stmts
                        .push(Stmt::Define(len, Rhs::Inspect(vec![place.clone()], length)));
                    self.loops
                        .entry(repeat.counter)
                        .or_default()
                        .fixed
                        .push((place.clone(), len));
                    self.fixed.push(place);
                }
            }
            stmt.blocks_mut()
                .into_iter()
                .for_each(|inner| self.block(inner));
            self.fixed.truncate(known);
            block.stmts.push(stmt);
        }
    }

    /// The variables and fields from outside `body` that it indexes, and never uses whole.
    fn only_indexed(&self, body: &Block) -> Vec<Place> {
        let (mut indexed, mut whole) = (Vec::new(), Vec::new());
        body.walk(&mut |stmt| {
            whole.extend(stmt.introduces().map(Place::from));
            whole.extend(closure_parameters(stmt).map(Place::from));
            if matches!(stmt, Stmt::Define(_, Rhs::Inspect(..))) {
                return;
            }
            let is_undone = match stmt {
                Stmt::Define(var, Rhs::Load(..)) => self.activity.has_bar(*var),
                _ => matches!(stmt, Stmt::Store { .. }),
            };
            for mention in stmt.mentions() {
                match mention {
                    Mention::Read(place) | Mention::Write(place) => match self.holder(place) {
                        (holder, false) => whole.push(holder),
                        (holder, true) if is_undone && !indexed.contains(&holder) => {
                            indexed.push(holder)
                        }
                        _ => {}
                    },
                    Mention::Operand(var) => whole.push((*var).into()),
                    Mention::Code(_) | Mention::Tokens(_) => {}
                }
            }
        });
        indexed.retain(|place| {
            let covers = |other: &Place| {
                other.root == place.root && (other.path.is_empty() || other.path == place.path)
            };
            self.activity.has_bar(place.root) && !whole.iter().chain(&self.fixed).any(covers)
        });
        indexed
    }

    /// The variable, or the field of one, that `place` lies in, and whether `place` indexes that.
    fn holder(&self, place: &Place) -> (Place, bool) {
        let has_field = matches!(place.path.first(), Some(Step::Field(_)))
            && self.vars.has_own_fields(place.root);
        let (path, rest) = place.path.split_at(usize::from(has_field));
        let holder = Place {
            root: place.root,
            path: path.to_vec(),
        };
        (
            holder,
            matches!(
                rest.first(),
                Some(Step::Index(_) | Step::Range(..) | Step::Element(_))
            ),
        )
    }
}

fn closure_parameters(stmt: &Stmt) -> impl Iterator<Item = Var> {
    let arguments = match stmt {
        Stmt::Define(_, Rhs::Call(call)) => &call.arguments[..],
        _ => &[],
    };
    let parameters = arguments.iter().flat_map(|argument| match argument {
        crate::ir::Argument::Closure(closure) => &closure.parameters[..],
        _ => &[],
    });
    parameters.copied()
}

/// Marks the last loop of `body` whose results a later kink or branch may discard, as out of the money.
pub fn find_skippable(body: &Block, vars: &Vars, activity: &Activity, loops: &mut Loops) {
    let mut may_discard = false;
    for stmt in body.stmts.iter().rev() {
        match stmt {
            Stmt::Loop(repeat) if may_discard => {
                loops.entry(repeat.counter).or_default().outputs =
                    outputs(stmt, vars, activity).unwrap_or_default();
                return;
            }
            Stmt::Labelled(_, inner) => find_skippable(inner, vars, activity, loops),
            Stmt::Define(_, Rhs::Rule(name, _)) => may_discard |= crate::rules::shares(name),
            _ => may_discard |= matches!(stmt, Stmt::Branch(..)),
        }
    }
}

/// All that `stmt` changes of what has an adjoint, provided that it is only floats of the function's own.
fn outputs(stmt: &Stmt, vars: &Vars, activity: &Activity) -> Option<Vec<Var>> {
    let (own, mut calls_back) = (introduced_in([stmt]), false);
    stmt.walk(&mut |inner| calls_back |= inner.calls_back());
    let written = stmt.writes().into_iter().map(|place| place.root);
    let written: BTreeSet<_> = written
        .filter(|&root| activity.has_bar(root) && !own.contains(&root))
        .collect();
    let is_local_float = |&var: &Var| vars.is_float(var) && vars[var].role == Role::Variable;
    (!calls_back && written.iter().all(is_local_float)).then(|| written.into_iter().collect())
}

/// The lengths that the reverse sweep needs, of sequences that are not known to be slices.
/// That of an array is a constant there too, so that its loops unroll.
pub fn array_lengths(function: &Function, reversal: &Reversal, slices: &[Place]) -> BTreeSet<Var> {
    let (mut recorded, mut pending) = (BTreeSet::<Var>::new(), vec![reversal]);
    while let Some(plan) = pending.pop() {
        recorded.extend(plan.segments.iter().flat_map(|segment| &segment.recorded));
        pending.extend(plan.nested.values().flatten());
    }
    let may_be_array = |place: &Place| {
        !slices.contains(place) && !matches!(place.path.last(), Some(Step::Range(..)))
    };
    let mut lengths = BTreeSet::new();
    function.body.walk(&mut |stmt| {
        if let Stmt::Define(var, rhs) = stmt
            && recorded.contains(var)
            && rhs.measured().is_some_and(may_be_array)
        {
            lengths.insert(*var);
        }
    });
    lengths
}
