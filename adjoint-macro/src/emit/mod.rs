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
pub mod header;
mod operand;
mod reverse;
pub mod types;

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote_spanned};

use self::types::Lifting;
use crate::differentiate::Sweeps;
use crate::ir::{Label, Stmt, Var, Vars, hygienic};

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
        declared: BTreeSet::new(),
        records: code!(const { __P::RECORDS }),
    };
    let forward = emitter.forward_block(&function.body, Some(&sweeps.reversal));
    let reverse = emitter.reverse_block(&function.body, &sweeps.reversal, function.result);
    let names: Vec<_> = function
        .parameters
        .iter()
        .map(|&var| &function.vars[var].name)
        .collect();
    let bars = function.parameters.iter().map(|&var| emitter.bar(var));
    let [arguments, given_bars] = ["argument", "bar"]
        .map(|prefix| (0..names.len()).map(move |position| numbered(prefix, position)));
    let result = function
        .result
        .map_or(code!(()), |result| emitter.operand(result));
    let witnesses = &emitter.witnesses;
    let unknowns = witnesses.iter().map(|_| code!(#rt::Witness::unknown()));
    code! {
        use #rt::prelude::*;
        #(#items)*
        <__S as #rt::Scalar>::enter(#[inline(always)] move || {
            let (#(#witnesses,)*) = (#(#unknowns,)*);
            if const { !__P::REVERSES } {
                #(let mut #names = #rt::given(#arguments);)*
                #forward
                ::core::result::Result::Ok(::core::option::Option::Some(#result))
            } else {
                #(let mut #bars = #rt::given(#given_bars);)*
                let seed = #rt::given(seed);
                #reverse
                ::core::result::Result::<_, #rt::Diverged>::Ok(::core::option::Option::None)
            }
        })
    }
}

/// rustc's borrow checker takes quadratic time in the length of a body. So past this many variables,
/// loops and branches go into closures, which it checks one by one, and which are inlined again.
const LONG_FUNCTION: usize = 400;

struct Emitter<'a> {
    sweeps: &'a Sweeps,
    vars: &'a Vars,
    lifting: &'a Lifting,
    /// Each carries a type from the forward sweep to the reverse one.
    witnesses: Vec<Ident>,
    /// The constructs around the statement being emitted, innermost last.
    open: Vec<Open>,
    /// The variables that were declared together, ahead of their definitions.
    declared: BTreeSet<Var>,
    /// Whether the forward code being emitted records.
    records: TokenStream,
}

enum Open {
    Label(Label),
    /// What a construct records when control leaves it, by a jump too.
    Epilogue(TokenStream),
}

impl Emitter<'_> {
    fn is_outlined(&self, stmt: &Stmt) -> bool {
        self.vars.len() > LONG_FUNCTION
            && matches!(stmt, Stmt::Loop(_) | Stmt::Branch(..) | Stmt::Labelled(..))
    }

    fn witness(&mut self, name: Ident) -> Ident {
        if !self.witnesses.iter().rev().any(|known| *known == name) {
            self.witnesses.push(name.clone());
        }
        name
    }
}
