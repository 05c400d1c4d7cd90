//! The macros of std that may mention active values. Any other macro is opaque, so it may not.

use proc_macro2::Ident;
use quote::quote;
use syn::{Expr, Macro, parse_quote};

use super::Lowerer;
use super::names::{captures, matches_arguments};
use super::value::Value;
use crate::ir::Stmt;
use crate::spelling::{Kind, last_name};
use crate::syntax::{listed, macro_arguments, peel, vec_contents};

const PANICS: &str = "panic unreachable todo unimplemented";
const PRINTS: &str = "print println eprint eprintln";

pub fn always_panics(expr: &Expr) -> bool {
    match peel(expr) {
        Expr::Macro(invocation) => listed(PANICS, &last_name(&invocation.mac.path)),
        Expr::Block(block) if block.label.is_none() => match block.block.stmts.last() {
            Some(syn::Stmt::Macro(invocation)) => listed(PANICS, &last_name(&invocation.mac.path)),
            Some(syn::Stmt::Expr(last, _)) => always_panics(last),
            _ => false,
        },
        _ => false,
    }
}

impl Lowerer {
    pub(super) fn invocation(&mut self, invocation: &Macro) -> Value {
        self.prove_std_macro(&invocation.path);
        if let Some(array) = vec_contents(invocation) {
            return self.sequence(&array, true);
        }
        if let Some((scrutinee, pattern)) = matches_arguments(invocation) {
            return self.expr(&parse_quote!(match #scrutinee { #pattern => true, _ => false }));
        }
        let name = last_name(&invocation.path);
        let arguments = macro_arguments(invocation).unwrap_or_default();
        if let Some(check) = assertion(name.trim_start_matches("debug_"), &arguments) {
            let check = if name.starts_with("debug_") {
                parse_quote!(if ::core::cfg!(debug_assertions) { #check })
            } else {
                check
            };
            return self.expr(&check);
        }
        let is_message = listed(PANICS, &name) || listed(PRINTS, &name) || name == "format";
        if !is_message || arguments.is_empty() {
            return self.refuse_at(&invocation.path, format!("an active value cannot be followed through `{name}!`; write the code out, or first bind `adjoint::detach(value)` to a variable"));
        }
        let message = self.message(invocation, arguments, name == "format");
        if listed(PANICS, &name) {
            self.push(Stmt::Panic(message));
            return Value::Refused;
        }
        Value::plain(message, Kind::Discrete)
    }

    /// A formatting macro, with the user's own values in place of the active ones.
    /// If the text `is_kept`, a number could be parsed back out of it, so it may show none of them.
    fn message(&mut self, invocation: &Macro, mut arguments: Vec<Expr>, is_kept: bool) -> Expr {
        if let Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(format),
            ..
        }) = arguments[0].clone()
        {
            let text = format.value();
            let names: std::collections::BTreeSet<_> = captures(&text)
                .into_iter()
                .map(|range| &text[range])
                .collect();
            for name in names
                .into_iter()
                .filter(|name| self.bindings.contains_key(*name))
            {
                let name = Ident::new(name, format.span());
                arguments.push(parse_quote!(#name = #name));
            }
        }
        for argument in &mut arguments[1..] {
            let shown = match argument {
                Expr::Assign(named) => &mut *named.right,
                other => other,
            };
            if !self.is_plain(shown) {
                let value = match self.expr(shown).peeled().0 {
                    value @ Value::Place(_) => value.borrowed(false),
                    other => other,
                };
                if is_kept && !self.is_passive(&value) && !matches!(value, Value::Refused) {
                    self.refuse_at(shown, "text cannot carry a derivative; write this as an argument, wrapped in `adjoint::detach`");
                }
                let value = self.primal(value);
                *shown = self.plain(value).code;
            }
        }
        let path = &invocation.path;
        parse_quote!(#path!(#(#arguments),*))
    }
}

/// An assertion as the branch that it stands for.
fn assertion(name: &str, arguments: &[Expr]) -> Option<Expr> {
    let (condition, message) = match (name, arguments) {
        ("assert", [condition, message @ ..]) => (quote!(#condition), message),
        ("assert_eq", [left, right, message @ ..]) => (quote!((#left) == (#right)), message),
        ("assert_ne", [left, right, message @ ..]) => (quote!((#left) != (#right)), message),
        _ => return None,
    };
    let message = match message {
        [] => {
            let text = format!(
                "assertion `left {} right` failed",
                if name == "assert_eq" { "==" } else { "!=" }
            );
            quote!(#text)
        }
        _ => quote!(#(#message),*),
    };
    Some(parse_quote!(if !(#condition) { ::core::panic!(#message) }))
}
