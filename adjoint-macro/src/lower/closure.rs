//! Closures, which are lowered anew wherever they are called.

use std::rc::Rc;

use proc_macro2::{Ident, TokenTree};
use quote::{ToTokens, format_ident};
use syn::{Expr, parse_quote};

use super::names::{Renamer, synthetic};
use super::value::{Function, Value};
use super::{Lowerer, Target};
use crate::ir::Callee;
use crate::signature::Callback;
use crate::spelling::{Kind, any_token, map_tokens, owner_name};
use crate::syntax::{Effects, named, peel};

impl Lowerer {
    /// A closure parameter of the function being lowered.
    pub(super) fn callback(position: usize, callback: &Callback) -> Value {
        let Callback { inputs, output } = callback.clone();
        Value::Function(Function::new(inputs.len(), true, move |this, values| {
            this.annotated_call(
                Callee::Callback(position, inputs.clone()),
                values,
                Kind::of(&output),
            )
        }))
    }

    /// `expr` where a function of `arity` arguments is expected.
    pub(super) fn function_of(&mut self, expr: &Expr, arity: usize) -> Function {
        if let Expr::Closure(closure) = peel(expr) {
            return self.closure(closure);
        }
        self.refuse_copy_of_state(expr);
        let site = self.site(expr);
        let inputs: Vec<_> = (0..arity)
            .map(|position| synthetic(&format!("input{position}"), site, self.span))
            .collect();
        let is_of_f64 = matches!(peel(expr), Expr::Path(path) if owner_name(&path.path) == "f64");
        let expr = match peel(expr) {
            Expr::Reference(reference) => &reference.expr,
            other => other,
        };
        let function = self.closure(&parse_quote!(|#(#inputs),*| (#expr)(#(#inputs),*)));
        Function {
            has_effects: !is_of_f64,
            ..function
        }
    }

    pub(super) fn closure(&mut self, closure: &syn::ExprClosure) -> Function {
        let (effects, owned) = (Effects::of(&closure.body), self.owned_by(closure));
        let has_state = owned.iter().any(|name| effects.changed.contains(name));
        let closure = Rc::new(self.capture_by_value(closure, &owned));
        let returns = effects.returns();
        let in_library = self.in_library;
        let function = Function::new(closure.inputs.len(), effects.any(), move |this, values| {
            let outer = std::mem::replace(&mut this.in_library, in_library);
            let value = match &closure.output {
                syn::ReturnType::Type(_, ty) => {
                    let expected = std::mem::replace(&mut this.expected, Kind::of(ty));
                    let value = this.inline(&closure, values, returns);
                    this.expected = expected;
                    this.ascribe(value, ty, &closure.body)
                }
                syn::ReturnType::Default => this.inline(&closure, values, returns),
            };
            this.in_library = outer;
            value
        });
        Function {
            has_state,
            ..function
        }
    }

    fn inline(&mut self, closure: &syn::ExprClosure, values: Vec<Value>, returns: bool) -> Value {
        let closure = self.fresh_copy(closure);
        closure
            .inputs
            .iter()
            .zip(values)
            .for_each(|(pattern, value)| self.bind_copy(pattern, value));
        if !returns {
            let value = self.expr(&closure.body);
            return self.settle(value);
        }
        self.with_slot(&closure, |this, slot| {
            this.labelled(|this, exit| {
                let outer = this.returns.replace(Target {
                    exit,
                    next: None,
                    slot: slot.clone(),
                });
                let value = this.expr(&closure.body);
                this.fill(slot, value);
                this.returns = outer;
            });
        })
    }

    /// `closure` with new names for its variables, so that no call's can hide another's.
    fn fresh_copy(&mut self, closure: &syn::ExprClosure) -> syn::ExprClosure {
        let (site, mut copy) = (self.site(closure), closure.clone());
        let count = self.inlined.entry(site).or_default();
        *count += 1;
        Renamer::for_copy(site, *count).closure(&mut copy);
        copy
    }

    /// The mutable variables that `closure` has its own copy of, as it is a `move` closure.
    fn owned_by(&self, closure: &syn::ExprClosure) -> Vec<Ident> {
        let mut captured = Vec::new();
        if closure.capture.is_none() {
            return captured;
        }
        let own: Vec<_> = crate::syntax::declared_in(closure);
        any_token(closure, &mut |token| {
            if let TokenTree::Ident(name) = token
                && self
                    .bindings
                    .get(&name.to_string())
                    .is_some_and(|binding| binding.mutable)
                && !captured.contains(name)
                && !own.contains(name)
            {
                captured.push(name.clone());
            }
            false
        });
        captured
    }

    /// Makes the copies of `captured` here, and gives `closure` with those in their place.
    fn capture_by_value(
        &mut self,
        closure: &syn::ExprClosure,
        captured: &[Ident],
    ) -> syn::ExprClosure {
        if captured.is_empty() {
            return closure.clone();
        }
        let site = self.site(closure);
        let copy_of = |name: &Ident| format_ident!("{name}c{site}", span = name.span());
        for name in captured {
            let value = self.expr(&parse_quote!(#name));
            self.bind(&named(&copy_of(name), true), value);
        }
        let renamed = map_tokens(closure.to_token_stream(), &|token| match &token {
            TokenTree::Ident(name) if captured.contains(name) => copy_of(name).into_token_stream(),
            _ => token.into(),
        });
        parse_quote!(#renamed)
    }
}
