//! Blocks, branches, loops and jumps. Every jump becomes a `break` out of a labelled block.

use std::rc::Rc;

use quote::quote;
use syn::{BinOp, Expr, Lifetime, Pat, parse_quote};

use super::assign::Slot;
use super::pattern::Mismatch;
use super::value::{Function, Value};
use super::{Lowerer, Target, runtime};
use crate::ir::{Block, Label, Loop, Rhs, Role, Stmt, Test, Trips};
use crate::spelling::Kind;
use crate::syntax::{Effects, grouped, is_temporary, peel};

impl Lowerer {
    pub(super) fn statements(&mut self, block: &syn::Block) -> Value {
        let (expected, span) = (std::mem::take(&mut self.expected), self.span);
        let mut value = Value::unit();
        for (position, stmt) in block.stmts.iter().enumerate() {
            let is_last = position + 1 == block.stmts.len();
            self.expected = if is_last {
                expected.clone()
            } else {
                Kind::Unknown
            };
            let (outcome, is_tail) = match stmt {
                syn::Stmt::Local(local) => {
                    self.local(local);
                    continue;
                }
                syn::Stmt::Item(item) => (self.refuse_at(item, "an item inside an active block cannot be shared with the reverse sweep; move it to the top of the function"), false),
                syn::Stmt::Expr(expr, semicolon) => (self.expr(expr), semicolon.is_none()),
                syn::Stmt::Macro(invocation) => {
                    let expr = Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: invocation.mac.clone() });
                    (self.expr(&expr), invocation.semi_token.is_none())
                }
            };
            if is_last && is_tail {
                value = outcome;
            } else {
                self.discard(outcome);
            }
        }
        (self.expected, self.span) = (expected, span);
        if self.dead {
            Value::Refused
        } else {
            self.drop_guards(block, value)
        }
    }

    pub(super) fn block_expression(&mut self, block: &syn::ExprBlock) -> Value {
        let Some(label) = &block.label else {
            let value = self.statements(&block.block);
            return if matches!(value, Value::Place(_)) {
                self.settle(value)
            } else {
                value
            };
        };
        self.breakable(block, Some(label), |this, slot| {
            let value = this.statements(&block.block);
            this.fill(slot, value);
        })
    }

    fn breakable(
        &mut self,
        syntax: &impl quote::ToTokens,
        label: Option<&syn::Label>,
        lower: impl FnOnce(&mut Self, &Slot),
    ) -> Value {
        self.with_slot(syntax, |this, slot| {
            this.labelled(|this, exit| {
                this.loops.insert(
                    label_name(label),
                    Target {
                        exit,
                        next: None,
                        slot: slot.clone(),
                    },
                );
                lower(this, slot);
            });
        })
    }

    pub(super) fn test(&mut self, condition: Value) -> Test {
        match condition {
            Value::Mask(mask) => Test::Agreed(mask),
            other => Test::If(self.plain(other).code),
        }
    }

    /// Lowers a branch whose arms come from `arm`, by their position.
    fn arms(&mut self, test: Test, count: usize, mut arm: impl FnMut(&mut Self, usize)) {
        let on_lanes = usize::from(matches!(test, Test::Agreed(_)));
        self.depth += on_lanes;
        let (arms, ends): (Vec<_>, Vec<_>) = (0..count)
            .map(|position| self.nested(|this| arm(this, position)))
            .unzip();
        self.depth -= on_lanes;
        self.push(Stmt::Branch(test, arms));
        self.dead |= !ends.contains(&true);
    }

    pub(super) fn branch(&mut self, branch: &syn::ExprIf) -> Value {
        let arm = |this: &mut Self, slot: &Slot, position| {
            let value = match (position, &branch.else_branch) {
                (0, _) => this.statements(&branch.then_branch),
                (_, Some((_, otherwise))) => match &**otherwise {
                    Expr::Block(block) => this.statements(&block.block),
                    other => this.expr(other),
                },
                (_, None) => return,
            };
            if branch.else_branch.is_some() {
                this.fill(slot, value)
            } else {
                this.discard(value)
            }
        };
        self.with_slot(branch, |this, slot| match peel(&branch.cond) {
            Expr::Let(test) if this.is_plain(&test.expr) => {
                let scrutinee = this.verbatim(&test.expr);
                this.arms(Test::If((*branch.cond).clone()), 2, |this, position| {
                    if position == 0 {
                        let scrutinee = this.plain(scrutinee.clone());
                        this.adopt_all(&test.pat, scrutinee);
                    }
                    arm(this, slot, position);
                });
            }
            condition if has_let(condition) => this.labelled(|this, done| {
                this.case(done, |this, mismatch| {
                    this.require(condition, mismatch);
                    arm(this, slot, 0);
                });
                arm(this, slot, 1);
            }),
            condition => {
                let expected = std::mem::take(&mut this.expected);
                let condition = this.expr(condition);
                let test = this.test(condition);
                this.expected = expected;
                this.arms(test, 2, |this, position| arm(this, slot, position));
            }
        })
    }

    /// One case of a chain, which either finds a mismatch or runs to its end and leaves by `done`.
    fn case(&mut self, done: Label, lower: impl FnOnce(&mut Self, Mismatch)) {
        self.labelled(|this, next| {
            lower(this, Some(&|this: &mut Self| this.jump(next)));
            this.jump(done);
        });
    }

    /// Goes on only if `condition` holds, with the variables of its `let`s bound.
    pub(super) fn require(&mut self, condition: &Expr, mismatch: Mismatch) {
        match peel(condition) {
            Expr::Binary(both) if has_let(condition) => [&both.left, &both.right]
                .into_iter()
                .for_each(|side| self.require(side, mismatch)),
            Expr::Let(test) => {
                let value = self.scrutinee(&test.expr);
                self.destructure(&test.pat, value, mismatch);
            }
            other => {
                let value = self.expr(other);
                self.demand(value, mismatch);
            }
        }
    }

    fn scrutinee(&mut self, expr: &Expr) -> Value {
        let expected = std::mem::take(&mut self.expected);
        let value = self.expr(expr);
        self.expected = expected;
        if self.is_passive(&value) {
            Value::Plain(self.plain(value))
        } else {
            value
        }
    }

    pub(super) fn choice(&mut self, choice: &syn::ExprMatch) -> Value {
        let mut scrutinee = self.scrutinee(&choice.expr);
        let has_active_guard = choice
            .arms
            .iter()
            .any(|arm| matches!(&arm.pat, Pat::Guard(guarded) if !self.is_plain(&guarded.guard)));
        if let (Value::Plain(plain), false) = (&scrutinee, has_active_guard) {
            let patterns = choice.arms.iter().map(|arm| arm.pat.clone()).collect();
            return self.with_slot(choice, |this, slot| {
                this.arms(
                    Test::Match(plain.code.clone(), patterns),
                    choice.arms.len(),
                    |this, position| {
                        this.adopt_all(&choice.arms[position].pat, plain.clone());
                        let value = this.expr(&choice.arms[position].body);
                        this.fill(slot, value);
                    },
                );
            });
        }
        if matches!(&scrutinee, Value::Plain(plain) if is_temporary(&plain.code) || Effects::of(&plain.code).any())
        {
            scrutinee = self.settle(scrutinee);
        }
        self.with_slot(choice, |this, slot| {
            this.labelled(|this, done| {
                for (pattern, body) in choice.arms.iter().flat_map(alternatives) {
                    this.case(done, |this, mismatch| {
                        this.destructure(&pattern, scrutinee.clone(), mismatch);
                        let value = this.expr(body);
                        this.fill(slot, value);
                    });
                }
                this.unreachable();
            });
        })
    }

    pub(super) fn for_loop(&mut self, repeat: &syn::ExprForLoop) -> Value {
        let iter = self.iterable(&repeat.expr);
        let snapshots = self.snapshots(&repeat.attrs);
        let visible = snapshots.map(|_| self.bindings.clone());
        let (returns, body) = (self.returns.clone(), Rc::new(repeat.clone()));
        let in_library = self.in_library;
        let consumer = Function::new(1, true, move |this, mut item| {
            // An adaptor's own code may lie between the loop and its body.
            let outer = (
                std::mem::replace(&mut this.returns, returns.clone()),
                std::mem::replace(&mut this.in_library, in_library),
            );
            this.trip(body.label.as_ref(), |this| {
                this.bind_copy(&body.pat, item.remove(0));
                this.statements(&body.body)
            });
            (this.returns, this.in_library) = outer;
            Value::unit()
        });
        self.breakable(&repeat.label, repeat.label.as_ref(), |this, _| {
            this.drive(iter, consumer);
            if let Some((snapshots, visible)) = snapshots.zip(visible) {
                this.checkpoint(snapshots, &visible);
            }
        })
    }

    /// The body of a loop, as the target of `continue`.
    fn trip(&mut self, label: Option<&syn::Label>, lower: impl FnOnce(&mut Self) -> Value) {
        self.labelled(|this, next| {
            this.loops
                .entry(label_name(label))
                .and_modify(|target| target.next = Some(next));
            let value = lower(this);
            this.discard(value);
        });
    }

    pub(super) fn while_loop(&mut self, repeat: &syn::ExprWhile) -> Value {
        self.refuse_checkpoint(&repeat.attrs);
        let label = repeat.label.as_ref();
        self.forever(label, |this| {
            this.require(
                &repeat.cond,
                Some(&|this: &mut Self| _ = this.leave(label.map(|label| &label.name), None)),
            );
            this.statements(&repeat.body)
        })
    }

    pub(super) fn endless_loop(&mut self, repeat: &syn::ExprLoop) -> Value {
        self.refuse_checkpoint(&repeat.attrs);
        self.forever(repeat.label.as_ref(), |this| this.statements(&repeat.body))
    }

    fn forever(
        &mut self,
        label: Option<&syn::Label>,
        lower: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        self.breakable(&label, label, |this, _| {
            this.repeat(Trips::Forever, |this, _| this.trip(label, lower))
        })
    }

    /// Lowers a loop whose body, given the counter, comes from `lower`.
    pub(super) fn repeat(&mut self, trips: Trips, lower: impl FnOnce(&mut Self, crate::ir::Var)) {
        let counter = self.new_var("k", Role::Index, Kind::Discrete);
        let (body, _) = self.nested(|this| lower(this, counter));
        let is_endless = matches!(trips, Trips::Forever);
        self.push(Stmt::Loop(Loop {
            counter,
            trips,
            body,
            checkpoint: None,
        }));
        self.dead |= is_endless;
    }

    fn target(&self, label: Option<&Lifetime>) -> Option<Target> {
        self.loops.get(&label?.ident.to_string()).cloned()
    }

    pub(super) fn leave(&mut self, label: Option<&Lifetime>, value: Option<&Expr>) -> Value {
        self.exit(self.target(label), value)
    }

    pub(super) fn give_back(&mut self, value: Option<&Expr>) -> Value {
        self.exit(self.returns.clone(), value)
    }

    fn exit(&mut self, target: Option<Target>, value: Option<&Expr>) -> Value {
        let Some(target) = target else {
            return self.refuse("there is no loop for this to leave");
        };
        if let Some(value) = value {
            let value = self.expr(value);
            self.fill(&target.slot, value);
        }
        self.jump(target.exit);
        Value::Refused
    }

    pub(super) fn proceed(&mut self, label: Option<&Lifetime>) -> Value {
        match self.target(label).and_then(|target| target.next) {
            Some(next) => self.jump(next),
            None => _ = self.refuse("there is no loop for this to continue"),
        }
        Value::Refused
    }

    /// The `?` operator.
    pub(super) fn attempt(&mut self, operand: &Expr) -> Value {
        let (value, rt) = (self.expr(operand), runtime(self.span));
        let Some(target) = self.returns.clone() else {
            return Value::Refused;
        };
        let propagate = |this: &mut Self, rest| {
            let rhs = Rhs::Drain(quote!(#rt::Residual::residual), rest);
            let failure = this.define(Role::Value, Kind::Unknown.optional(), rhs);
            this.fill(&target.slot, Value::Place(failure.into()));
            this.jump(target.exit);
        };
        match value {
            Value::Refused => value,
            Value::Plain(plain) => {
                let code = grouped(&plain.code);
                let split = self
                    .pin(super::value::Plain {
                        code: parse_quote!(#rt::Split::split(#code)),
                        ..plain.clone()
                    })
                    .code;
                let (failed, _) = self.nested(|this| {
                    let rest = this.define(
                        Role::Plain,
                        Kind::Unknown,
                        Rhs::Inspect(Vec::new(), quote!(#rt::rest(#split))),
                    );
                    propagate(this, rest);
                });
                self.push(Stmt::Branch(
                    Test::If(parse_quote!(#split.is_err())),
                    vec![failed, Block::default()],
                ));
                Value::plain(parse_quote!(#rt::hit(#split)), plain.kind.item())
            }
            Value::Maybe(..) => {
                let present = self.is_present(&value);
                self.demand(
                    present,
                    Some(&|this: &mut Self| _ = this.give_back(Some(&parse_quote!(None)))),
                );
                self.payload_of(value)
            }
            other => {
                let owner = self.twin(other);
                let value = Value::Place(owner.into());
                let present = self.is_present(&value);
                self.demand(present, Some(&|this: &mut Self| propagate(this, owner)));
                self.payload_of(value)
            }
        }
    }
}

fn label_name(label: Option<&syn::Label>) -> String {
    label
        .map(|label| label.name.ident.to_string())
        .unwrap_or_default()
}

fn has_let(condition: &Expr) -> bool {
    match peel(condition) {
        Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
            has_let(&both.left) || has_let(&both.right)
        }
        other => matches!(other, Expr::Let(_)),
    }
}

/// An arm for each of the alternatives of `a | b`, since each binds different places.
fn alternatives(arm: &syn::Arm) -> Vec<(Pat, &Expr)> {
    let (pattern, guard) = match &arm.pat {
        Pat::Guard(guarded) => (&*guarded.pat, Some(guarded)),
        other => (other, None),
    };
    let Pat::Or(or) = pattern else {
        return vec![(arm.pat.clone(), &arm.body)];
    };
    let guarded = |case: &Pat| match guard {
        Some(guard) => Pat::Guard(syn::PatGuard {
            pat: Box::new(case.clone()),
            ..guard.clone()
        }),
        None => case.clone(),
    };
    or.cases
        .iter()
        .map(|case| (guarded(case), &*arm.body))
        .collect()
}
