//! What passive code binds, names and assigns. Every variable has a name of its own by now.

use std::collections::BTreeSet;

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, parse_quote};

use crate::ir::{Mention, Stmt, Test, Trips, Vars};
use crate::spelling::any_token;
use crate::syntax::{Effects, MUTABLE, bindings, is_assigning, listed, variable};

pub type Names = BTreeSet<String>;

/// Methods that take numbers, or options of them, by value and give the same.
pub const NUMBER_METHODS: &str = "abs abs_diff ceil checked_add checked_sub clamp div_ceil \
    div_euclid exp expect floor ln max midpoint min pow powf powi recip rem_euclid round \
    saturating_add saturating_sub sqrt unwrap unwrap_or wrapping_add wrapping_sub";

/// The variables that `stmt` brings into its block, active or passive.
pub fn introduced(stmt: &Stmt, vars: &Vars) -> Names {
    match stmt {
        Stmt::Let(pattern, _) | Stmt::Branch(Test::LetElse(pattern, _), _) => {
            let bound = bindings(pattern).into_iter();
            bound.map(|binding| binding.ident.to_string()).collect()
        }
        _ => Names::from_iter(stmt.introduces().map(|var| vars[var].name.to_string())),
    }
}

/// The variables that are bound anywhere in `stmt`, active or passive.
pub fn bound_within(stmt: &Stmt, vars: &Vars) -> Names {
    struct Collect(Names);
    impl Visit<'_> for Collect {
        fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
            self.0.insert(binding.ident.to_string());
            visit::visit_pat_ident(self, binding);
        }
    }
    let mut collect = Collect(Names::new());
    stmt.walk(&mut |inner| {
        collect.0.extend(introduced(inner, vars));
        code_of(inner).for_each(|code| collect.visit_expr(code));
        match inner {
            Stmt::Branch(Test::Match(_, patterns), _) => patterns
                .iter()
                .for_each(|pattern| collect.visit_pat(pattern)),
            Stmt::Loop(repeat) if let Trips::Each(item, _) = &repeat.trips => {
                collect.0.insert(item.to_string());
            }
            _ => {}
        }
    });
    collect.0
}

/// Every name in `stmt` and its nested blocks, and perhaps some that are not variables.
pub fn named_within(stmt: &Stmt, vars: &Vars) -> Names {
    let mut names = Names::new();
    stmt.walk(&mut |inner| {
        for mention in inner.mentions() {
            let name = |var| vars[var].name.to_string();
            match mention {
                Mention::Operand(var) => _ = names.insert(name(*var)),
                Mention::Read(place) | Mention::Write(place) => {
                    names.extend(place.indices().chain([place.root]).map(name));
                }
                Mention::Code(code) => add_words(code, &mut names),
                Mention::Tokens(tokens) => add_words(tokens, &mut names),
            }
        }
    });
    names
}

/// A format string can name a variable too.
fn add_words(code: &impl ToTokens, names: &mut Names) {
    any_token(code, &mut |token| {
        if !matches!(token, TokenTree::Punct(_)) {
            let text = token.to_string();
            let words = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '#');
            names.extend(words.map(str::to_owned));
        }
        false
    });
}

/// The passive code in `stmt`, outside its nested blocks.
pub fn code_of(stmt: &Stmt) -> impl Iterator<Item = &Expr> {
    let mentions = stmt.mentions().into_iter();
    mentions.filter_map(|mention| match mention {
        Mention::Code(code) => Some(code),
        _ => None,
    })
}

/// The variables that `code` may overwrite, unless it may have another side effect.
pub fn assigned(code: &Expr) -> Option<Names> {
    let mut strip = StripAssignments(Names::new());
    if Effects::of(code).has_side_effects() {
        let mut rest = code.clone();
        strip.visit_expr_mut(&mut rest);
        if Effects::of(&rest).has_side_effects() {
            return None;
        }
    }
    Some(strip.0)
}

/// Takes out each write to a whole variable, and notes its name.
struct StripAssignments(Names);

impl StripAssignments {
    fn note(&mut self, target: &Expr) -> bool {
        let name = variable(target).map(ToString::to_string);
        self.0.extend(name.clone());
        name.is_some()
    }
}

impl VisitMut for StripAssignments {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        match expr {
            Expr::Assign(assign) if self.note(&assign.left) => *expr = (*assign.right).clone(),
            Expr::Binary(binary) if is_assigning(&binary.op) && self.note(&binary.left) => {
                *expr = (*binary.right).clone();
            }
            // A method of the user's may only share the name, and change its receiver.
            Expr::MethodCall(call)
                if listed(NUMBER_METHODS, &call.method.to_string())
                    && variable(&call.receiver).is_some_and(is_mutable)
                    && self.note(&call.receiver) =>
            {
                call.receiver = parse_quote!(number);
            }
            _ => {}
        }
    }
}

fn is_mutable(name: &syn::Ident) -> bool {
    name.to_string().contains(MUTABLE)
}
