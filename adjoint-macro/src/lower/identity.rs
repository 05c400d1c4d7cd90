//! A rule is chosen by name, so each use comes with code that compiles only if the name is std's.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Expr, Path, parse_quote};

use super::value::Value;
use super::{Lowerer, runtime};
use crate::ir::{Rhs, Role, Stmt, hygienic};
use crate::spelling::{Kind, last_name};
use crate::syntax::listed;

/// The methods of slices that `Vec` and arrays do not have themselves.
const OF_SLICES_ALONE: &str = "first first_mut last last_mut split_first split_first_mut split_last \
    split_last_mut reverse concat as_flattened to_vec get get_mut split_at split_at_mut contains partition_point \
    binary_search_by fill fill_with copy_from_slice clone_from_slice swap_with_slice rotate_left \
    rotate_right sort_by sort_unstable_by sort_by_key sort_unstable_by_key windows chunks chunks_mut \
    chunks_exact chunks_exact_mut swap copy_within";

impl Lowerer {
    pub(super) fn prove_std_function(&mut self, function: &Expr, owner: &str, name: &str) {
        let name = Ident::new(name, self.span);
        let standard = match (owner, name.to_string().as_str()) {
            ("f64", "from") => quote!(<::core::primitive::f64 as ::core::convert::From<f64>>::from),
            ("f64", _) => quote!(<::core::primitive::f64>::#name),
            ("Vec", _) => quote!(<::std::vec::Vec<()> as ::core::convert::From<[(); 0]>>::from),
            ("array", _) => quote!(::core::array::from_fn::<(), 0, fn(usize)>),
            ("iter", "zip") => quote!(::core::iter::zip::<[(); 0], [(); 0]>),
            ("iter", "successors") => quote!(::core::iter::successors::<(), fn(&()) -> Option<()>>),
            ("iter", "from_fn") => quote!(::core::iter::from_fn::<(), fn() -> Option<()>>),
            ("iter", "repeat_with") => quote!(::core::iter::repeat_with::<(), fn()>),
            ("iter", _) => quote!(::core::iter::#name::<()>),
            _ => quote!(::core::mem::#name::<()>),
        };
        let mut function = function.clone();
        if let Expr::Path(function) = &mut function {
            function
                .path
                .segments
                .iter_mut()
                .for_each(|segment| segment.arguments = syn::PathArguments::None);
        }
        let rt = runtime(self.span);
        self.prove(Vec::new(), quote_spanned!(hygienic(self.span)=> #rt::must_be_the_function_of_std(&#function, &#standard)));
    }

    /// A constant in lower case would have been renamed, and so have matched anything.
    pub(super) fn prove_variables(&mut self, names: &[Ident]) {
        if !names.is_empty() {
            self.push(Stmt::Run(parse_quote!({ #(let #names = ();)* })));
        }
    }

    pub(super) fn prove_std_macro(&mut self, path: &Path) {
        let call: Expr = match last_name(path).as_str() {
            _ if path.get_ident().is_none() => return,
            "vec" => parse_quote!(#path![(), ()]),
            "assert" => parse_quote!(#path!(true)),
            "matches" => parse_quote!(#path!((), ())),
            _ => return,
        };
        let rt = runtime(self.span);
        self.prove(
            Vec::new(),
            quote!(if false { use #rt::std_macros::*; #call; }),
        );
    }

    pub(super) fn prove_slice_method(
        &mut self,
        receiver: &Value,
        method: &Ident,
        arguments: usize,
    ) {
        let (Value::Place(place), true) = (
            receiver.clone().peeled().0,
            listed(OF_SLICES_ALONE, &method.to_string()),
        ) else {
            return;
        };
        let (rt, arguments) = (runtime(self.span), (0..arguments).map(|_| quote!(())));
        let call = quote_spanned!(hygienic(self.span)=> |mut it| { use #rt::Rivals as _; it.#method(#(#arguments),*) });
        self.prove(
            vec![place],
            quote_spanned!(hygienic(self.span)=> #rt::Contested::contest(it0, #call)),
        );
    }

    pub(super) fn prove_viewable(&mut self, receiver: &Value) {
        if let Value::Place(place) = receiver.clone().peeled().0 {
            let rt = runtime(self.span);
            self.prove(
                vec![place],
                quote_spanned!(hygienic(self.span)=> #rt::Viewable::view(it0)),
            );
        }
    }

    /// The library's own calls need no proof.
    fn prove(&mut self, places: Vec<crate::ir::Place>, code: TokenStream) {
        if !self.in_library {
            let proof = self.define(Role::Plain, Kind::Discrete, Rhs::Inspect(places, code));
            let name = &self.vars[proof].name;
            self.push(Stmt::Run(parse_quote!(#name)));
        }
    }
}
