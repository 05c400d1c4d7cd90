//! Questions about the user's expressions that need no types.

use proc_macro2::{Ident, Span};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Lit, Macro, Pat, Token, UnOp, parse_quote};

use crate::spelling::{INTEGERS, is_capitalised, last_name, owner_name};

/// Methods of std's numbers, slices, iterators and options that change nothing.
const READING_METHODS: &str = "abs abs_diff acos acosh all and_then any as_ref as_slice asin asinh \
    atan atan2 atanh binary_search binary_search_by cbrt ceil chain checked_add checked_div \
    checked_mul checked_sub chunks chunks_exact clamp clone cloned cmp collect contains copied \
    copysign cos cosh count div_ceil div_euclid enumerate exp exp2 exp_m1 expect filter find first \
    flat_map flatten floor fold fract get hypot into_iter is_empty is_eq is_finite is_ge is_gt \
    is_infinite is_le is_lt is_multiple_of is_nan is_none is_some is_some_and iter last len ln \
    ln_1p log log10 log2 map map_or max midpoint min mul_add ok_or partial_cmp partition_point \
    position pow powf powi product recip rem_euclid rev round saturating_add saturating_mul \
    saturating_sub signum sin sin_cos sinh skip split_at sqrt step_by sum take tan tanh then \
    then_some to_degrees to_radians to_vec total_cmp trunc unwrap unwrap_or windows wrapping_add \
    wrapping_mul wrapping_sub zip";
/// Methods of the same types that change only their receiver.
const WRITING_METHODS: &str = "by_ref clear extend fill iter_mut next pop push reverse sort swap";
const SILENT_MACROS: &str = "assert assert_eq assert_ne debug_assert debug_assert_eq \
    debug_assert_ne matches panic todo unimplemented unreachable vec";

/// Is in the unique name of each variable that was declared `mut`.
pub const MUTABLE: &str = "__m";

pub fn listed(list: &str, name: &str) -> bool {
    // A proc macro is built without optimisation, so the search is left to std's compiled code.
    list.contains(name) && list.split(' ').any(|entry| entry == name)
}

/// `expr` without parentheses or the invisible groups of `macro_rules`.
pub fn peel(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => peel(&inner.expr),
        Expr::Group(inner) => peel(&inner.expr),
        _ => expr,
    }
}

/// `expr` in a form that is safe to splice into a larger expression.
pub fn grouped(expr: &Expr) -> Expr {
    match expr {
        Expr::Path(_)
        | Expr::Lit(_)
        | Expr::Paren(_)
        | Expr::Field(_)
        | Expr::Index(_)
        | Expr::MethodCall(_)
        | Expr::Call(_)
        | Expr::Tuple(_) => expr.clone(),
        _ => parse_quote!((#expr)),
    }
}

pub fn variable(expr: &Expr) -> Option<&Ident> {
    match peel(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The variable that a place expression, or a borrow of one, starts from.
pub fn root_variable(expr: &Expr) -> Option<&Ident> {
    match peel(expr) {
        Expr::Field(field) => root_variable(&field.base),
        Expr::Index(index) => root_variable(&index.expr),
        Expr::Reference(reference) => root_variable(&reference.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => root_variable(&unary.expr),
        Expr::MethodCall(call) => root_variable(&call.receiver),
        other => variable(other),
    }
}

/// Whether `expr` makes a new value, and names no place.
pub fn is_temporary(expr: &Expr) -> bool {
    match peel(expr) {
        Expr::Unary(unary) => !matches!(unary.op, UnOp::Deref(_)),
        other => !matches!(other, Expr::Path(_) | Expr::Field(_) | Expr::Index(_)),
    }
}

/// A literal, a constant, or arithmetic on those: the same wherever it is evaluated.
pub fn is_constant(expr: &Expr) -> bool {
    match peel(expr) {
        Expr::Lit(_) => true,
        Expr::Path(path) => is_capitalised(&last_name(&path.path)),
        Expr::Tuple(tuple) => tuple.elems.is_empty(),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Neg(_)) && is_constant(&unary.expr),
        Expr::Binary(binary) => is_constant(&binary.left) && is_constant(&binary.right),
        Expr::Cast(cast) => is_constant(&cast.expr),
        Expr::Call(call) => {
            crate::spelling::names(&call.func, "count_to")
                && is_transparent_call(&call.func)
                && call.args.iter().all(is_constant)
        }
        _ => false,
    }
}

pub fn integer_literal(expr: &Expr) -> Option<usize> {
    match peel(expr) {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Int(int), ..
        }) => int.base10_parse().ok(),
        _ => None,
    }
}

pub fn is_assigning(op: &BinOp) -> bool {
    use BinOp::*;
    matches!(
        op,
        AddAssign(_)
            | SubAssign(_)
            | MulAssign(_)
            | DivAssign(_)
            | RemAssign(_)
            | BitXorAssign(_)
            | BitAndAssign(_)
            | BitOrAssign(_)
            | ShlAssign(_)
            | ShrAssign(_)
    )
}

pub fn macro_arguments(invocation: &Macro) -> Option<Vec<Expr>> {
    let parser = Punctuated::<Expr, Token![,]>::parse_terminated;
    parser
        .parse2(invocation.tokens.clone())
        .ok()
        .map(|arguments| arguments.into_iter().collect())
}

/// The contents of `vec![…]`, as an array expression.
pub fn vec_contents(invocation: &Macro) -> Option<Expr> {
    let tokens = &invocation.tokens;
    (last_name(&invocation.path) == "vec").then(|| syn::parse2(quote::quote!([#tokens])).ok())?
}

/// The variables that `pattern` binds.
pub fn bindings(pattern: &Pat) -> Vec<&syn::PatIdent> {
    names_in(pattern, false)
}

pub fn names_in(pattern: &Pat, with_capitals: bool) -> Vec<&syn::PatIdent> {
    struct Collect<'a>(Vec<&'a syn::PatIdent>, bool);
    impl<'a> Visit<'a> for Collect<'a> {
        fn visit_pat_ident(&mut self, binding: &'a syn::PatIdent) {
            let seen = self.0.iter().any(|other| other.ident == binding.ident);
            if !seen && (self.1 || !is_capitalised(&binding.ident.to_string())) {
                self.0.push(binding);
            }
            visit::visit_pat_ident(self, binding);
        }

        fn visit_expr(&mut self, _: &'a Expr) {}
    }
    let mut collect = Collect(Vec::new(), with_capitals);
    collect.visit_pat(pattern);
    collect.0
}

/// What running an expression may do besides giving a value.
#[derive(Default)]
pub struct Effects {
    /// It calls code that we cannot see, which must run once for each evaluation.
    pub opaque: bool,
    writes: bool,
    /// The labels that it jumps to, with `None` for `return`, less those that it defines.
    exits: Vec<Option<Ident>>,
    /// The variables that it borrows mutably.
    pub borrows: Vec<Ident>,
    /// The variables that it may change in any way.
    pub changed: Vec<Ident>,
    /// Where it carries an attribute of ours.
    pub marked: Option<Span>,
}

impl Effects {
    pub fn of(expr: &Expr) -> Self {
        let mut effects = Self::default();
        effects.visit_expr(expr);
        effects
    }

    pub fn any(&self) -> bool {
        self.has_side_effects() || self.jumps()
    }

    pub fn has_side_effects(&self) -> bool {
        self.opaque || self.writes
    }

    pub fn jumps(&self) -> bool {
        !self.exits.is_empty()
    }

    pub fn returns(&self) -> bool {
        self.exits.contains(&None)
    }

    fn borrow(&mut self, place: &Expr) {
        self.change(place);
        self.borrows.extend(root_variable(place).cloned());
    }

    fn change(&mut self, place: &Expr) {
        self.writes = true;
        match peel(place) {
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. }) => {
                elems.iter().for_each(|part| self.change(part));
            }
            other => self.changed.extend(root_variable(other).cloned()),
        }
    }
}

fn is_transparent_call(function: &Expr) -> bool {
    let Expr::Path(function) = peel(function) else {
        return false;
    };
    let (name, owner) = (last_name(&function.path), owner_name(&function.path));
    let is_ours = function
        .path
        .segments
        .iter()
        .any(|segment| segment.ident == "__private");
    let is_std = INTEGERS.contains(&owner.as_str()) || listed("f64 Vec cmp convert", &owner);
    is_ours || is_std || is_capitalised(&name) || name.starts_with("__")
}

impl<'a> Visit<'a> for Effects {
    fn visit_expr(&mut self, expr: &'a Expr) {
        let outer_exits = self.exits.len();
        match expr {
            Expr::Call(call) => self.opaque |= !is_transparent_call(&call.func),
            Expr::MethodCall(call) => {
                let name = call.method.to_string();
                let writes = listed(WRITING_METHODS, &name) || name.starts_with("__");
                self.opaque |= !writes && !listed(READING_METHODS, &name);
                // On a mutable variable, it may be a method of the user's that only shares a name.
                let is_mutable = || {
                    root_variable(&call.receiver)
                        .is_some_and(|root| root.to_string().contains(MUTABLE))
                };
                self.writes |=
                    writes || !listed("len is_empty iter sqrt abs", &name) && is_mutable();
                if !listed(READING_METHODS, &name) || name == "take" {
                    self.changed.extend(root_variable(&call.receiver).cloned());
                }
                if name.ends_with("_mut") || name.starts_with("as_mut") {
                    self.borrow(&call.receiver);
                }
            }
            Expr::Reference(reference) if reference.mutability.is_some() => {
                self.borrow(&reference.expr)
            }
            Expr::Assign(assign) => self.change(&assign.left),
            Expr::Binary(binary) if is_assigning(&binary.op) => self.change(&binary.left),
            Expr::Unsafe(_) => self.opaque = true,
            Expr::Return(_) | Expr::Try(_) => self.exits.push(None),
            Expr::Break(syn::ExprBreak { label, .. })
            | Expr::Continue(syn::ExprContinue { label, .. }) => {
                self.exits
                    .extend(label.iter().map(|label| Some(label.ident.clone())));
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
        let label = match expr {
            Expr::Closure(_) | Expr::Async(_) => return self.exits.truncate(outer_exits),
            Expr::ForLoop(repeat) => &repeat.label,
            Expr::While(repeat) => &repeat.label,
            Expr::Loop(repeat) => &repeat.label,
            Expr::Block(block) => &block.label,
            _ => return,
        };
        if let Some(label) = label {
            self.exits
                .retain(|exit| exit.as_ref() != Some(&label.name.ident));
        }
    }

    fn visit_macro(&mut self, invocation: &'a Macro) {
        self.opaque |= !listed(SILENT_MACROS, &last_name(&invocation.path));
        let arguments = vec_contents(invocation)
            .map(|array| vec![array])
            .or_else(|| macro_arguments(invocation));
        for argument in arguments.iter().flatten() {
            self.visit_expr(argument);
        }
    }

    fn visit_attribute(&mut self, attribute: &'a syn::Attribute) {
        if attribute.path().is_ident("passive") || attribute.path().is_ident("checkpoint") {
            self.marked = Some(attribute.pound_token.span);
        }
    }

    fn visit_item(&mut self, _: &'a syn::Item) {}
}

/// The pattern that binds `name`.
pub fn named(name: &Ident, mutable: bool) -> Pat {
    let mutability = mutable.then(Default::default);
    Pat::Ident(syn::PatIdent {
        attrs: Vec::new(),
        by_ref: None,
        mutability,
        ident: name.clone(),
        subpat: None,
    })
}

/// The variables that `closure` binds itself, as parameters or in its body.
pub fn declared_in(closure: &syn::ExprClosure) -> Vec<Ident> {
    struct Collect(Vec<Ident>);
    impl Visit<'_> for Collect {
        fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
            self.0.push(binding.ident.clone());
        }
    }
    let mut collect = Collect(Vec::new());
    collect.visit_expr_closure(closure);
    collect.0
}
