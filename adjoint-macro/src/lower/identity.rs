//! A rule is chosen by name, so each use comes with code that compiles only if the name is std's.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, Item, Path, parse_quote, parse_quote_spanned};

use super::value::Value;
use super::{Lowerer, runtime};
use crate::ir::{Rhs, Role, Stmt, hygienic};
use crate::spelling::{Kind, has_reference, last_name};
use crate::syntax::{peel, variable};

/// On a reference to an `f64`, a method of the user's trait comes before the float's own. So this
/// item gives references a rival for each of `methods`, which makes such a call ambiguous.
pub fn float_proofs(methods: &[Ident]) -> Option<Item> {
    let calls = methods.iter().map(
        |method| quote_spanned!(hygienic(method.span())=> shared.#method(); (&shared).#method(); mutable.#method();),
    );
    let proofs = code! {
        const _: fn(&f64, &mut f64) = |shared, mutable| {
            trait NoTraitOfYoursMayGiveThisNameToAReferenceToF64: ::core::marker::Sized {
                #(fn #methods(self) {})*
            }
            impl<T> NoTraitOfYoursMayGiveThisNameToAReferenceToF64 for &T {}
            impl NoTraitOfYoursMayGiveThisNameToAReferenceToF64 for &mut f64 {}
            #(#calls)*
        };
    };
    (!methods.is_empty()).then_some(Item::Verbatim(proofs))
}

impl Lowerer {
    /// Notes a method of `f64` for [`float_proofs`], unless `site` shows its receiver to be a value.
    pub(super) fn prove_float_method(&mut self, site: &impl ToTokens, method: &Ident) {
        // These take a reference themselves, so nothing comes before them.
        let takes_reference = method.to_string().ends_with("_cmp");
        if self.in_library || takes_reference || self.float_methods.contains(method) {
            return;
        }
        let call = syn::parse2::<syn::ExprMethodCall>(site.to_token_stream());
        if call.is_ok_and(|call| !self.is_surely_a_value(&call.receiver)) {
            self.float_methods.push(method.clone());
        }
    }

    pub(super) fn is_surely_a_value(&self, expr: &Expr) -> bool {
        match peel(expr) {
            Expr::Binary(_) | Expr::Cast(_) | Expr::Lit(_) => true,
            Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Neg(_)),
            Expr::MethodCall(call) => crate::rules::arity(&call.method.to_string()).is_some(),
            other => variable(other).is_some_and(|name| self.spelt_as_floats.contains(name)),
        }
    }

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
        let Value::Place(place) = receiver.clone().peeled().0 else {
            return;
        };
        let (rt, units) = (runtime(self.span), vec![quote!(()); arguments]);
        // It comes just after a method of the user's, and just before the slice's.
        let rival = quote_spanned!(hygienic(self.span)=>
            trait __Rival {
                fn #method(&mut self, #(_: #units),*) -> #rt::NoMethodOfYoursHasThisName { #rt::NoMethodOfYoursHasThisName }
            }
            impl<T> __Rival for T {}
        );
        let call =
            quote_spanned!(hygienic(self.span)=> |mut it| { #rival it.#method(#(#units),*) });
        self.prove(
            vec![place],
            quote_spanned!(hygienic(self.span)=> #rt::Contested::contest(it0, #call)),
        );
    }

    /// The library gathers items only in std's own ways, so a named type must be an alias for one.
    pub(super) fn prove_type(&mut self, value: Value, ty: &syn::Type) -> Value {
        let is_named = |kind: &Kind| matches!(kind, Kind::Named | Kind::Own);
        let needs_proof = match Kind::of(ty) {
            Kind::Tuple(parts) => parts.iter().any(is_named),
            Kind::Optional(payload) => is_named(&payload),
            kind => is_named(&kind),
        };
        let (rt, span) = (runtime(self.span), hygienic(self.span));
        match value {
            _ if !needs_proof || has_reference(ty) => value,
            Value::Plain(plain) => {
                let code = plain.code;
                Value::plain(
                    parse_quote_spanned!(span=> #rt::gathered::<#ty, _>(#code)),
                    plain.kind,
                )
            }
            Value::Place(_) | Value::Tuple(_) => {
                let value = self.settle(value);
                let place = self.place(value.clone());
                self.prove(
                    vec![place],
                    quote_spanned!(span=> #rt::gathered_twin::<#ty, _>(it0)),
                );
                value
            }
            other => other,
        }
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
