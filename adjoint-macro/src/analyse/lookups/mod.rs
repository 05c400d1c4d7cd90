//! Keeps lanes together through a look-up by an integer that differs between them.
//!
//! A *question* is a statement that needs one answer from all lanes: a cast to an integer, or a
//! branch that changes passive state, as a search does. The code from there to the last use of the
//! answer runs in *turns*. In each, the first lane that is still waiting gives the answers, and the
//! lanes that would give others drop out until a later turn:
//!
//! ```text
//! for each lane, if any is waiting:
//!     ask the questions, which narrow the live lanes and change nothing outside the turn
//!     use the answers, with stores masked to the lanes that are left
//!     those lanes stop waiting
//! ```
//!
//! Passive code thus sees only values that it would see for some lane alone.

mod region;
mod turns;

use proc_macro2::{Ident, TokenStream, TokenTree};

use super::can_run_masked;
use super::moves::Ownership;
use crate::ir::{Argument, Block, Function, Rhs, Stmt, Test, Var, Vars};

pub fn keep_in_lanes(function: &mut Function, ownership: &Ownership) {
    let vars = &mut function.vars;
    Pass { vars, ownership }.all_within(&mut function.body, function.result);
}

struct Pass<'a> {
    vars: &'a mut Vars,
    ownership: &'a Ownership,
}

impl Pass<'_> {
    /// The inner blocks come first, since the smallest region repeats the least work.
    fn all_within(&mut self, block: &mut Block, result: Option<Var>) {
        for stmt in &mut block.stmts {
            let Stmt::Define(_, Rhs::Call(call)) = stmt else {
                for inner in stmt.blocks_mut() {
                    self.all_within(inner, None);
                }
                continue;
            };
            for argument in &mut call.arguments {
                if let Argument::Closure(closure) = argument {
                    self.all_within(&mut closure.body, Some(closure.result));
                }
            }
        }
        self.block(block, result);
    }

    /// `result` is read once the block has ended.
    fn block(&mut self, block: &mut Block, result: Option<Var>) {
        if !block.stmts.iter().any(|stmt| asks(stmt, self.vars)) {
            return;
        }
        let regions = region::find(block, result, self.vars, self.ownership);
        for region in regions.into_iter().rev() {
            if let Some(turns) = self.in_turns(&block.stmts, &region) {
                block.stmts.splice(region.span(), turns);
            }
        }
    }
}

/// Whether `stmt` has a question that can narrow the lanes for the statements after it.
pub fn asks(stmt: &Stmt, vars: &Vars) -> bool {
    let within = |inner: &Block| inner.stmts.iter().any(|stmt| asks(stmt, vars));
    is_question(stmt, vars) || passes_narrowing_on(stmt) && stmt.blocks().into_iter().any(within)
}

fn is_question(stmt: &Stmt, vars: &Vars) -> bool {
    match stmt {
        Stmt::Define(_, Rhs::Inspect(_, code)) => agreement(code).is_some(),
        Stmt::Branch(Test::Agreed(_), _) => !can_run_masked(stmt, vars),
        _ => false,
    }
}

/// A masked branch ends by making its lanes live again, and so may a callee around its closure.
fn passes_narrowing_on(stmt: &Stmt) -> bool {
    !matches!(stmt, Stmt::Branch(Test::Masked(..), _) | Stmt::Define(..))
}

/// The method and the arguments of `stack.common(…)?` or `stack.agree(…)?`.
pub fn agreement(code: &TokenStream) -> Option<(Ident, TokenTree)> {
    let tokens: Vec<_> = code.clone().into_iter().take(6).collect();
    match &tokens[..] {
        [
            TokenTree::Ident(stack),
            _,
            TokenTree::Ident(method),
            arguments,
            _,
        ] if stack == "stack" && (method == "common" || method == "agree") => {
            Some((method.clone(), arguments.clone()))
        }
        _ => None,
    }
}
