//! Lowering reads a value late and has no scopes. Here is what keeps that from showing.

use syn::{Expr, Pat, parse_quote};

use super::Lowerer;
use super::value::{Plain, Value};
use crate::ir::{Mention, Place, Role, Step, Stmt};
use crate::spelling::{Kind, names};
use crate::syntax::{bindings, peel};

impl Lowerer {
    pub(super) fn is_writable(&self, place: &Place) -> bool {
        matches!(
            self.vars[place.root].role,
            Role::Variable | Role::Reference { mutable: true }
        )
    }

    /// Whether `place` overlaps the receiver of a method whose arguments are being lowered. That is
    /// read at the call, whereas a method that takes `self` by value has its copy already.
    pub(super) fn is_awaited(&self, place: &Place) -> bool {
        let are_apart = |steps: (&Step, &Step)| match steps {
            (Step::Field(_), Step::Field(_)) | (Step::Range(..), Step::Range(..)) => {
                steps.0 != steps.1
            }
            _ => false,
        };
        self.receivers.iter().any(|receiver| {
            receiver.root == place.root && !receiver.path.iter().zip(&place.path).any(are_apart)
        })
    }

    pub(super) fn guard_receivers(&mut self, stmt: &Stmt) {
        let changes = |mention| matches!(mention, Mention::Write(place) if self.is_awaited(place));
        if !self.receivers.is_empty() && stmt.mentions().into_iter().any(changes) {
            self.refuse("this changes the receiver of the method that it is an argument of; copy the receiver into a `let` first");
        }
    }

    /// Evaluates the indices of the passive place `code` now.
    pub(super) fn pin_indices(&mut self, code: &mut Expr) {
        match code {
            Expr::Paren(inner) => self.pin_indices(&mut inner.expr),
            Expr::Field(field) => self.pin_indices(&mut field.base),
            Expr::Index(element) => {
                self.pin_indices(&mut element.expr);
                let index = Plain::new((*element.index).clone(), Kind::Unknown);
                *element.index = self.pin(index).code;
            }
            _ => {}
        }
    }

    /// Binds a loop's item or a closure's argument, which is a copy even where `ref mut` points to it.
    pub(super) fn bind_copy(&mut self, pattern: &Pat, value: Value) {
        let is_changed = |name: &&syn::PatIdent| name.by_ref.is_some() && name.mutability.is_some();
        let value = match value {
            Value::Place(_) | Value::Tuple(_) if bindings(pattern).iter().any(is_changed) => {
                self.scratch(value)
            }
            other => other,
        };
        self.bind(pattern, value);
    }

    /// Drops the variables that `block` holds only for their destructors, after its `value` is known.
    pub(super) fn drop_guards(&mut self, block: &syn::Block, mut value: Value) -> Value {
        for (position, stmt) in block.stmts.iter().enumerate().rev() {
            if let syn::Stmt::Local(local) = stmt
                && let (Pat::Ident(name), Some(init)) =
                    (super::pattern::untyped(&local.pat).0, &local.init)
                && let name = &name.ident
                && name.to_string().starts_with('_')
                && matches!(
                    peel(&init.expr),
                    Expr::Call(_) | Expr::MethodCall(_) | Expr::Struct(_) | Expr::Macro(_)
                )
                && !self.mentions_active(name)
                && !block.stmts[position + 1..]
                    .iter()
                    .any(|later| names(later, &name.to_string()))
            {
                value = self.settle(value);
                self.push(Stmt::Run(parse_quote!(#name)));
            }
        }
        value
    }

    /// Lowering knows one state for a closure, but using it by value may make another.
    pub(super) fn refuse_copy_of_state(&mut self, expr: &Expr) {
        let name = crate::syntax::variable(expr).map(ToString::to_string);
        let value = name
            .and_then(|name| self.bindings.get(&name))
            .map(|binding| &binding.value);
        if matches!(value, Some(Value::Function(function)) if function.has_state) {
            self.refuse_at(expr, "this `move` closure changes its own variables, and would be copied here; lend it with `&mut`");
        }
    }
}
