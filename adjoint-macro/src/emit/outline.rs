//! Cuts a long block into closures, which are inlined again.
//!
//! rustc's borrow checker takes quadratic time in the length of a body, and checks closures one by
//! one. They must be few, as an incremental build hashes the whole function's types for each.

use std::collections::BTreeMap;
use std::ops::Range;

use proc_macro2::TokenStream;

use super::{Emitter, rt};
use crate::analyse::{can_run_masked, named_within};
use crate::differentiate::Reversal;
use crate::ir::{Block, Role, Stmt, Test, Var};
use crate::syntax::bindings;

/// A block with no more statements than this, nested ones included, stays whole.
pub const LONG_BLOCK: usize = 400;
/// Fewer statements than this are not worth a closure.
pub const SHORT_RUN: usize = 24;

pub fn weight(stmts: &[Stmt]) -> usize {
    let mut count = 0;
    stmts.iter().for_each(|stmt| stmt.walk(&mut |_| count += 1));
    count
}

/// For each name in a long block, the position after the last statement that needs it.
pub struct Reach(BTreeMap<String, usize>);

impl Reach {
    fn of(&self, name: &proc_macro2::Ident) -> usize {
        self.0.get(&name.to_string()).copied().unwrap_or(0)
    }
}

impl Emitter<'_> {
    /// `None` if the block is short. `result` is needed after it.
    pub(super) fn reach(
        &self,
        block: &Block,
        plan: Option<&Reversal>,
        result: Option<Var>,
    ) -> Option<Reach> {
        if weight(&block.stmts) <= LONG_BLOCK {
            return None;
        }
        let mut reach = BTreeMap::new();
        let mut note = |name: String, end: usize| {
            let known = reach.entry(name).or_default();
            *known = end.max(*known);
        };
        for (position, stmt) in block.stmts.iter().enumerate() {
            for name in named_within(stmt, self.vars) {
                note(name, position + 1);
            }
        }
        for segment in plan.iter().flat_map(|plan| &plan.segments) {
            let rereads = segment
                .rereads
                .iter()
                .flat_map(|reread| reread.steps.last());
            let mut pending: Vec<_> = segment.recorded.iter().chain(rereads).copied().collect();
            while let Some(var) = pending.pop() {
                note(self.vars[var].name.to_string(), segment.stmts.end + 1);
                pending.extend(
                    self.sweeps
                        .slopes
                        .get(&var)
                        .into_iter()
                        .flat_map(|slope| slope.operands()),
                );
            }
        }
        result
            .into_iter()
            .for_each(|var| note(self.vars[var].name.to_string(), usize::MAX));
        Some(Reach(reach))
    }

    /// Whether `var` is needed from the statement at `position` on.
    fn outlives(&self, var: Var, position: usize, reach: &Reach) -> bool {
        reach.of(&self.vars[var].name) > position
    }

    /// Splits `positions` into runs, each with whether it can be enclosed.
    pub(super) fn runs(
        &self,
        block: &Block,
        positions: Range<usize>,
        reach: &Reach,
    ) -> Vec<(Range<usize>, bool)> {
        // Going backwards, it is known where the run of each statement would end.
        let (mut runs, mut end) = (Vec::new(), positions.end);
        for position in positions.clone().rev() {
            if !self.can_enclose(&block.stmts[position], end, reach) {
                runs.extend([(position + 1..end, true), (position..position + 1, false)]);
                end = position;
            }
        }
        runs.push((positions.start..end, true));
        runs.reverse();
        runs
    }

    /// What can run under a mask has no side effects, and initialises no variable from outside.
    fn can_enclose(&self, stmt: &Stmt, end: usize, reach: &Reach) -> bool {
        let is_copied = |var: Var| {
            self.vars.is_float(var)
                || matches!(self.vars[var].role, Role::Index | Role::Float | Role::Mask)
        };
        let leaves_name = match stmt {
            Stmt::Let(pattern, init) => {
                init.is_none()
                    || bindings(pattern)
                        .iter()
                        .any(|binding| reach.of(&binding.ident) > end)
            }
            Stmt::Branch(Test::LetElse(..), _) => true,
            _ => stmt
                .introduces()
                .is_some_and(|var| !is_copied(var) && self.outlives(var, end, reach)),
        };
        !leaves_name && can_run_masked(stmt, self.vars)
    }

    /// The forward `code` of `run` in a scope of its own, which hands on the variables that are needed later.
    /// Even a short one gains: each `let` nests a scope, and LLVM overflows its stack on thousands.
    pub(super) fn enclose(
        &self,
        block: &Block,
        run: Range<usize>,
        reach: &Reach,
        code: &TokenStream,
    ) -> TokenStream {
        let (rt, end, is_short) = (rt(), run.end, weight(&block.stmts[run.clone()]) < SHORT_RUN);
        let introduced = block.stmts[run].iter().filter_map(Stmt::introduces);
        let names: Vec<_> = introduced
            .filter(|&var| self.outlives(var, end, reach))
            .map(|var| &self.vars[var].name)
            .collect();
        if is_short {
            return code!(let (#(mut #names,)*) = { #code (#(#names,)*) };);
        }
        code! {
            let (#(mut #names,)*) = #rt::run(#[inline(always)] || { #code ::core::result::Result::<_, #rt::Diverged>::Ok((#(#names,)*)) })?;
        }
    }
}
