//! Keeps lanes together through `break`, `continue` and `return` on active conditions.
//!
//! A jump becomes the clearing of a mask, and what it would have skipped runs under that mask. This
//! is done only where all of the skipped code can run masked.

use proc_macro2::Span;
use quote::{quote, quote_spanned};

use super::masks::can_run_masked;
use crate::ir::{Block, Function, Label, Part, Rhs, Role, Stmt, Test, Var, Vars, hygienic};
use crate::spelling::Kind;

pub fn mask_exits(function: &mut Function) {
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
            if !leaves_by_lane(body, *label) {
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
            stmts.extend(rewriter.set_going(true));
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

fn leaves_by_lane(body: &Block, label: Label) -> bool {
    let mut found = false;
    body.walk(&mut |stmt| {
        found |= matches!(stmt, Stmt::Branch(Test::Agreed(_), _)) && leaves(stmt, label)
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
        // The `else` of a `let` must really leave.
        stays &= !matches!(stmt, Stmt::Branch(Test::LetElse(..), _) if stmt.writes().iter().any(|place| place.root == going));
        // Only a float or a mask starts out with a value, so rustc could not see others assigned.
        stays &= !matches!(stmt, Stmt::Let(_, None));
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
    fn set_going(&mut self, going: bool) -> [Stmt; 2] {
        let value = self
            .vars
            .add("t", Role::Mask, Kind::Discrete, Span::call_site());
        let splat = quote!(<<__S as ::adjoint::__private::Scalar>::Mask as ::adjoint::__private::Mask>::splat(#going));
        [
            Stmt::Define(value, Rhs::Inspect(Vec::new(), splat)),
            Stmt::Store {
                place: self.going.into(),
                value: Part::Twin(value),
                mask: None,
            },
        ]
    }

    fn if_going(&self, block: Block) -> Stmt {
        Stmt::Branch(Test::Agreed(self.going), vec![block, Block::default()])
    }

    fn block(&mut self, mut block: Block) -> Block {
        let Some(first) = block.stmts.iter().position(|stmt| leaves(stmt, self.label)) else {
            return block;
        };
        let rest = Block {
            stmts: block.stmts.split_off(first + 1),
        };
        match block.stmts.pop() {
            Some(Stmt::Break(_)) | None => block.stmts.extend(self.set_going(false)),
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
