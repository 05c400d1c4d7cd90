//! From the planned sweeps to Rust, once, generic over the scalar `__S`.

/// `quote!` with names that the user's code cannot see.
macro_rules! code {
    ($($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site()=> $($tokens)*)
    };
}

mod call;
mod checkpoint;
pub mod entry;
mod forward;
mod frames;
pub mod header;
mod loops;
mod operand;
mod operator;
mod outline;
mod reread;
mod reverse;
pub mod types;

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote_spanned};

use self::types::Lifting;
use crate::differentiate::Sweeps;
use crate::ir::{Function, Label, Place, Rhs, Role, Stmt, Var, Vars, hygienic};

/// The hidden module of the runtime.
pub fn runtime(span: Span) -> TokenStream {
    quote_spanned!(hygienic(span)=> ::adjoint::__private)
}

pub fn rt() -> TokenStream {
    runtime(Span::call_site())
}

/// Keeps generated items quiet under whatever lints the user denies.
pub fn quiet() -> TokenStream {
    code! {
        #[allow(
            unused, non_snake_case, non_camel_case_types, non_upper_case_globals, unreachable_pub,
            unreachable_patterns, irrefutable_let_patterns, private_interfaces, private_bounds,
            missing_docs, drop_bounds, missing_debug_implementations, missing_copy_implementations,
            clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction
        )]
    }
}

pub fn numbered(prefix: &str, number: usize) -> Ident {
    format_ident!("{prefix}{number}", span = Span::mixed_site())
}

/// The body of the function that holds both sweeps. Its header comes from [`header::Header`].
pub fn body(sweeps: &Sweeps, lifting: &Lifting, items: &[syn::Item]) -> TokenStream {
    let (function, rt) = (&sweeps.function, rt());
    let mut emitter = Emitter {
        sweeps,
        vars: &function.vars,
        lifting,
        witnesses: Vec::new(),
        open: Vec::new(),

        records: code!(__P::RECORDS),
        undeclared: BTreeSet::new(),
        reserved: None,
        fixed: Vec::new(),
    };
    let forward = emitter.forward_body(&function.body, Some(&sweeps.reversal), function.result);
    let reverse = emitter.reverse_block(&function.body, &sweeps.reversal, function.result);
    let result = function
        .result
        .map_or(code!(()), |result| emitter.operand(result));
    let (mut arguments, mut bars, mut again) = (Vec::new(), Vec::new(), Vec::new());
    for (position, &var) in function.parameters.iter().enumerate() {
        let (argument, bar) = (numbered("argument", position), numbered("bar", position));
        let role = function.vars[var].role;
        let is_lifted = matches!(role, Role::Reference { .. });
        arguments.push((
            function.vars[var].name.clone(),
            code!(#rt::given(#argument)),
            is_lifted,
        ));
        bars.push((
            emitter.bar(var),
            code!(#rt::given(#bar)),
            is_lifted && sweeps.activity.is_varied(var),
        ));
        if role == (Role::Reference { mutable: false }) {
            again.push((
                emitter.suffixed(var, "again"),
                code!(#argument.as_deref()),
                true,
            ));
        }
    }
    bars.extend(again);
    let outcome = code!(::core::result::Result::<_, #rt::Diverged>::Ok);
    let portion = if is_leaf(function) {
        code!(Leaf)
    } else {
        code!(WholeSweep)
    };
    let forward = apart(
        &portion,
        arguments,
        &code!(#forward #outcome(::core::option::Option::Some(#result))),
    );
    let reverse = apart(
        &portion,
        bars,
        &code!(let seed = #rt::given(seed); #reverse),
    );
    let witnesses = &emitter.witnesses;
    let unknowns = witnesses.iter().map(|_| code!(#rt::Witness::unknown()));
    code! {
        use #rt::prelude::*;
        #(#items)*
        let (#(#witnesses,)*) = (#(#unknowns,)*);
        if const { !__P::REVERSES } {
            #forward
        } else {
            #reverse;
            #outcome(::core::option::Option::None)
        }
    }
}

/// A function with no more variables than this, and no calls, is inlined into the sweeps that call it.
const SHORT_FUNCTION: usize = 64;

fn is_leaf(function: &Function) -> bool {
    let mut is_leaf = function.vars.len() <= SHORT_FUNCTION;
    function.body.walk(&mut |stmt| {
        is_leaf &= !matches!(
            stmt,
            Stmt::Define(_, Rhs::Call(_) | Rhs::Operator { .. }) | Stmt::Update { .. }
        );
    });
    is_leaf
}

/// How many references the runtime's `enter` takes besides the stack.
const APART: usize = 9;

/// `sweep` with each name bound to its value. Those that are marked become parameters of a closure.
fn apart(
    portion: &TokenStream,
    bindings: Vec<(Ident, TokenStream, bool)>,
    sweep: &TokenStream,
) -> TokenStream {
    let (rt, mut lets, mut names, mut values) = (rt(), code!(), Vec::new(), Vec::new());
    for (name, value, is_reference) in bindings {
        if is_reference && names.len() < APART {
            names.push(code!(mut #name));
            values.push(value);
        } else {
            lets.extend(code!(let mut #name = #value;));
        }
    }
    names.resize(APART, code!(_));
    values.resize(APART, code!(()));
    code!(#rt::enter(#rt::#portion, pass, stack, #(#values,)* #[inline(always)] |stack, #(#names),*| { #lets #sweep }))
}

struct Emitter<'a> {
    sweeps: &'a Sweeps,
    vars: &'a Vars,
    lifting: &'a Lifting,
    /// Each carries a type from the forward sweep to the reverse one.
    witnesses: Vec<Ident>,
    /// The constructs around the statement being emitted, innermost last.
    open: Vec<Open>,
    /// Whether the forward code being emitted records.
    records: TokenStream,
    /// The floats whose adjoints the first step that uses them will declare.
    undeclared: BTreeSet<Var>,
    /// Where records go, within a loop that has reserved their space.
    reserved: Option<frames::Reserved>,
    /// The sequences whose adjoints the loops around have sized, each with the name that it has there.
    fixed: Vec<(Place, Ident)>,
}

enum Open {
    Label(Label),
    /// What a construct records when control leaves it, by a jump too.
    Epilogue(TokenStream),
}

impl Emitter<'_> {
    fn witness(&mut self, name: Ident) -> Ident {
        if !self.witnesses.iter().rev().any(|known| *known == name) {
            self.witnesses.push(name.clone());
        }
        name
    }
}
