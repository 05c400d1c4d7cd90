//! Keeps lanes together through `break`, `continue` and `return` on active conditions.
//!
//! A jump becomes the clearing of a mask, and what it would have skipped runs under that mask. This
//! is done only where all of the skipped code can run masked.

use proc_macro2::Span;
use quote::quote_spanned;

use super::lookups::asks;
use super::masks::{can_run_masked, has_lanes, set_mask};
use super::moves::Ownership;
use super::passive::{Names, bound_within, introduced, named_within};
use crate::ir::{Block, Function, Label, Rhs, Role, Stmt, Test, Var, Vars, hygienic};
use crate::spelling::Kind;

pub fn mask_exits(function: &mut Function, ownership: &Ownership) {
    let (vars, mut labels) = (&mut function.vars, 0);
    function.body.walk(&mut |stmt| {
        if let Stmt::Labelled(label, _) = stmt {
            labels = labels.max(label.0 + 1);
        }
    });
    function.body.each_block(&mut |block| {
        for stmt in &mut block.stmts {
            let Stmt::Labelled(label, body) = stmt else {
                continue;
            };
            if !leaves_by_lane(body, *label, vars)
                || assigns_or_leaves(body, *label, vars)
                || moves_and_leaves(body, *label, vars, ownership)
            {
                continue;
            }
            let going = vars.add("going", Role::Mask, Kind::Discrete, Span::call_site());
            let mut rewriter = Rewriter {
                vars,
                label: *label,
                going,
                labels: &mut labels,
            };
            let mut stmts = vec![Stmt::Declare(going, None)];
            stmts.extend(set_mask(going, true, rewriter.vars));
            stmts.extend(rewriter.block(body.clone()).stmts);
            let candidate = Block { stmts };
            if stays_in_lanes(&candidate, going, vars) {
                *body = candidate;
            }
        }
    });
}

fn leaves(stmt: &Stmt, label: Label) -> bool {
    let mut found = false;
    stmt.walk(&mut |inner| found |= matches!(inner, Stmt::Break(target) if *target == label));
    found
}

/// Whether a jump to `label` stands under an active condition, or follows a look-up.
fn leaves_by_lane(body: &Block, label: Label, vars: &Vars) -> bool {
    let mut after_look_up = false;
    body.stmts.iter().any(|stmt| {
        let is_agreed = matches!(stmt, Stmt::Branch(Test::Agreed(_), _));
        let within = |inner| leaves_by_lane(inner, label, vars);
        let found = leaves(stmt, label)
            && (is_agreed || after_look_up || stmt.blocks().into_iter().any(within));
        after_look_up = after_look_up || asks(stmt, vars);
        found
    })
}

/// Whether a statement that may leave may also give a variable its first value. Without the jump,
/// rustc could not see it assigned, as only a float or a mask starts out with a value.
fn assigns_or_leaves(body: &Block, label: Label, vars: &Vars) -> bool {
    let mut blank = Names::new();
    body.stmts.iter().any(|stmt| {
        match stmt {
            Stmt::Declare(var, _) if has_lanes(*var, vars) => {}
            Stmt::Declare(..) | Stmt::Let(_, None) => blank.extend(introduced(stmt, vars)),
            _ => {}
        }
        let within = |inner| assigns_or_leaves(inner, label, vars);
        if !leaves(stmt, label) {
            if let Stmt::Store { place, .. } = stmt {
                blank.remove(&vars[place.root].name.to_string());
            }
            return false;
        }
        !blank.is_empty() && !blank.is_disjoint(&named_within(stmt, vars))
            || stmt.blocks().into_iter().any(within)
    })
}

/// Whether an arm may consume a variable before it jumps. Without the jump, rustc would take the
/// variable for gone in what follows.
fn moves_and_leaves(body: &Block, label: Label, vars: &Vars, ownership: &Ownership) -> bool {
    let mut found = false;
    body.walk(&mut |stmt| {
        found |= matches!(stmt, Stmt::Branch(..)) && leaves(stmt, label) && {
            let arms = stmt.blocks().into_iter().flat_map(|arm| &arm.stmts);
            let moved: Names = arms
                .flat_map(|inner| ownership.moved_by(inner, vars))
                .collect();
            !moved.is_subset(&bound_within(stmt, vars))
        };
    });
    found
}

fn stays_in_lanes(body: &Block, going: Var, vars: &Vars) -> bool {
    let mut stays = true;
    body.walk(&mut |stmt| {
        if let Stmt::Branch(Test::Agreed(condition), _) = stmt
            && (*condition == going || stmt.writes().iter().any(|place| place.root == going))
        {
            stays &= can_run_masked(stmt, vars);
        }
    });
    stays
}

struct Rewriter<'a> {
    vars: &'a mut Vars,
    label: Label,
    /// The lanes that have not jumped yet.
    going: Var,
    labels: &'a mut usize,
}

impl Rewriter<'_> {
    fn if_going(&self, block: Block) -> Stmt {
        Stmt::Branch(Test::Agreed(self.going), vec![block, Block::default()])
    }

    fn block(&mut self, mut block: Block) -> Block {
        let Some(first) = block.stmts.iter().position(|stmt| leaves(stmt, self.label)) else {
            return block;
        };
        let mut rest = Block {
            stmts: block.stmts.split_off(first + 1),
        };
        match block.stmts.pop() {
            Some(Stmt::Break(_)) | None => {
                block.stmts.extend(set_mask(self.going, false, self.vars))
            }
            // The `else` of a `let` must really leave, so what follows moves into a `match`.
            Some(Stmt::Branch(Test::LetElse(pattern, value), mut arms)) => {
                arms[1].stmts.append(&mut rest.stmts);
                arms.reverse();
                let test = Test::Match(value, vec![pattern, syn::parse_quote!(_)]);
                block.stmts.push(self.statement(Stmt::Branch(test, arms)));
            }
            Some(stmt) => block.stmts.push(self.statement(stmt)),
        }
        if !rest.stmts.is_empty() {
            let rest = self.block(rest);
            block.stmts.push(self.if_going(rest));
        }
        block
    }

    fn statement(&mut self, mut stmt: Stmt) -> Stmt {
        for inner in stmt.blocks_mut() {
            *inner = self.block(std::mem::take(inner));
        }
        let Stmt::Loop(repeat) = &mut stmt else {
            return stmt;
        };
        // The loop itself ends once no lane is left in it.
        let (done, going) = (Label(*self.labels), self.vars[self.going].name.clone());
        *self.labels += 1;
        let is_empty = self
            .vars
            .add("t", Role::Plain, Kind::Discrete, Span::call_site());
        let test = quote_spanned!(hygienic(Span::call_site())=> !::adjoint::__private::Mask::any(#going & stack.live()));
        let name = &self.vars[is_empty].name;
        let exit = Stmt::Branch(
            Test::If(syn::parse_quote!(#name)),
            vec![
                Block {
                    stmts: vec![Stmt::Break(done)],
                },
                Block::default(),
            ],
        );
        let body = self.if_going(std::mem::take(&mut repeat.body));
        repeat.body.stmts = vec![
            body,
            Stmt::Define(is_empty, Rhs::Inspect(Vec::new(), test)),
            exit,
        ];
        Stmt::Labelled(done, Block { stmts: vec![stmt] })
    }
}
