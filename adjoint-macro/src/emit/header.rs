//! The header of a function's sweeps, and the signature through which callers learn its modes.

use proc_macro2::{Ident, TokenStream};
use quote::format_ident;
use syn::{GenericParam, Generics};

use super::types::Lifting;
use super::{numbered, rt};
use crate::signature::{Callback, Mode, Parameter, Passing, Signature};

/// The unit struct that has a free function's sweeps as methods.
pub fn callee_name(function: &Ident) -> Ident {
    format_ident!(
        "__{}_Sweeps",
        function,
        span = proc_macro2::Span::mixed_site()
    )
}

pub fn sweep_name(name: &Ident) -> Ident {
    format_ident!("__{}_sweep", name, span = name.span())
}

// Where the attribute was forgotten, rustc reports these two names as missing.
pub fn signature_name(name: &Ident) -> Ident {
    format_ident!("__{}_needs_the_adjoint_attribute", name, span = name.span())
}

pub fn probe_name(name: &Ident) -> Ident {
    format_ident!(
        "__{}_needs_the_adjoint_attribute_on_its_impl",
        name,
        span = name.span()
    )
}

pub fn mode_name(mode: &Mode, passing: Passing) -> TokenStream {
    let suffix = match passing {
        Passing::Value => "Value",
        Passing::Shared => "Ref",
        Passing::Mutable => "Mut",
    };
    let name = match mode {
        Mode::Active => format_ident!("Active{suffix}"),
        Mode::Varying => format_ident!("Varying{suffix}"),
        Mode::Passive => format_ident!("Passive{suffix}"),
        Mode::Callback(_) => format_ident!("Callback"),
    };
    let rt = rt();
    code!(#rt::#name)
}

/// `(A, (B, ()))`, which unlike a flat tuple has `Default` at any length.
pub fn nested(items: impl DoubleEndedIterator<Item = TokenStream>) -> TokenStream {
    items
        .rev()
        .fold(code!(()), |rest, item| code!((#item, #rest)))
}

/// A type that mentions each type and const parameter of `generics`.
pub fn phantom(generics: &Generics) -> TokenStream {
    let rt = rt();
    let markers = generics
        .params
        .iter()
        .filter_map(|parameter| match parameter {
            GenericParam::Type(syn::TypeParam { ident, .. }) => {
                Some(code!(::core::marker::PhantomData<#ident>))
            }
            GenericParam::Const(syn::ConstParam { ident, ty, .. }) => {
                Some(code!(#rt::constant::#ty<#ident>))
            }
            GenericParam::Lifetime(_) => None,
        });
    code!((#(#markers,)*))
}

pub struct Header<'a> {
    pub signature: &'a Signature,
    pub lifting: Lifting,
    /// Demands on the impl's or the trait's own parameters.
    pub extra_bounds: Vec<TokenStream>,
}

impl<'a> Header<'a> {
    pub fn new(signature: &'a Signature, extra_bounds: Vec<TokenStream>) -> Self {
        let parameters = signature
            .generics
            .type_params()
            .map(|parameter| parameter.ident.clone());
        let partnered = parameters.filter(|name| signature.lifts(name)).collect();
        Self {
            signature,
            lifting: Lifting { partnered },
            extra_bounds,
        }
    }

    /// The function's generic parameters, with `leading` after the lifetimes.
    pub fn generics(&self, leading: &TokenStream) -> TokenStream {
        let generics = &self.signature.generics;
        let others = generics
            .params
            .iter()
            .filter(|parameter| !matches!(parameter, GenericParam::Lifetime(_)));
        let lifetimes = generics.lifetimes();
        code!(<#(#lifetimes,)* #leading #(#others),*>)
    }

    /// The function's type and const parameters, as arguments.
    pub fn generic_arguments(&self) -> Vec<&Ident> {
        let parameters = self.signature.generics.params.iter();
        parameters
            .filter_map(|parameter| match parameter {
                GenericParam::Type(parameter) => Some(&parameter.ident),
                GenericParam::Const(parameter) => Some(&parameter.ident),
                GenericParam::Lifetime(_) => None,
            })
            .collect()
    }

    /// The user's own predicates, each followed by a comma.
    pub fn predicates(&self) -> TokenStream {
        let predicates = self
            .signature
            .generics
            .where_clause
            .iter()
            .flat_map(|clause| &clause.predicates);
        code!(#(#predicates,)*)
    }

    pub fn signature_type(&self) -> TokenStream {
        let modes = nested(
            self.signature
                .parameters
                .iter()
                .map(|parameter| mode_name(&parameter.mode, parameter.passing())),
        );
        let (rt, generics) = (rt(), phantom(&self.signature.generics));
        code!(#rt::Signature<#modes, #generics>)
    }

    /// A function that gives callers the signature, and the `callee` that has the sweeps.
    pub fn signature_function(
        &self,
        name: &Ident,
        receiver: &TokenStream,
        callee: &TokenStream,
        bounds: &TokenStream,
    ) -> TokenStream {
        let (generics, predicates, signature) = (
            self.generics(&code!()),
            self.predicates(),
            self.signature_type(),
        );
        code! {
            fn #name #generics(#receiver) -> (#signature, #callee) where #predicates #bounds {
                ::core::default::Default::default()
            }
        }
    }

    /// `fn name(…) -> … where …`. The forward sweep is given the arguments, the reverse the rest.
    pub fn sweep(&self, name: &Ident, receiver: &TokenStream) -> TokenStream {
        let (rt, lifting, parameters) = (rt(), &self.lifting, &self.signature.parameters);
        let (partners, partner_bounds) = (lifting.partners(), lifting.bounds());
        let generics = self.generics(&code!(__S: #rt::Scalar, __P: #rt::Pass, #(#partners,)*));
        let types = parameters
            .iter()
            .map(|parameter| argument_type(parameter, lifting));
        let types = types.chain(
            parameters
                .iter()
                .map(|parameter| bar_type(parameter, lifting)),
        );
        let (names, output) = (self.parameter_names(), self.signature.output_type());
        let (result, seed, signature) = (
            lifting.owned(&output),
            lifting.bar(&output),
            self.signature_type(),
        );
        let (predicates, extra_bounds) = (self.predicates(), &self.extra_bounds);
        code! {
            fn #name #generics(
                #receiver
                stack: &mut #rt::Stack<__S>,
                pass: __P,
                signature: #signature,
                #(#names: ::core::option::Option<#types>,)*
                seed: ::core::option::Option<#seed>,
            ) -> ::core::result::Result<::core::option::Option<#result>, #rt::Diverged>
            where
                #predicates
                #(#extra_bounds,)*
                #partner_bounds
        }
    }

    /// The sweeps' parameters between the signature and the seed.
    pub fn parameter_names(&self) -> Vec<Ident> {
        let count = self.signature.parameters.len();
        ["argument", "bar"]
            .into_iter()
            .flat_map(|prefix| (0..count).map(move |position| numbered(prefix, position)))
            .collect()
    }
}

fn lent_type(ty: &syn::Type, lifting: &Lifting) -> TokenStream {
    let (twin, mutability) = (
        lifting.lent(ty),
        (Passing::of(ty) == Passing::Mutable).then(|| code!(mut)),
    );
    code!(&#mutability #twin)
}

pub fn argument_type(Parameter { ty, mode, .. }: &Parameter, lifting: &Lifting) -> TokenStream {
    match mode {
        Mode::Active | Mode::Varying => lent_type(ty, lifting),
        Mode::Passive => code!(#ty),
        Mode::Callback(callback) => {
            let Callback { inputs, output } = &**callback;
            let (rt, inputs, output) = (
                rt(),
                inputs.iter().map(|input| lent_type(input, lifting)),
                lifting.owned(output),
            );
            code!(&mut dyn FnMut(&mut #rt::Stack<__S>, #(#inputs),*) -> ::core::result::Result<#output, #rt::Diverged>)
        }
    }
}

pub fn bar_type(Parameter { ty, mode, .. }: &Parameter, lifting: &Lifting) -> TokenStream {
    match mode {
        Mode::Active => {
            let bar = lifting.lent_bar(ty);
            code!(&mut #bar)
        }
        Mode::Varying | Mode::Passive => code!(()),
        Mode::Callback(callback) => {
            let Callback { inputs, output } = &**callback;
            let (rt, inputs, seed) = (
                rt(),
                inputs.iter().map(|input| lifting.lent_bar(input)),
                lifting.bar(output),
            );
            code!(&mut dyn FnMut(&mut #rt::Stack<__S>, #(&mut #inputs,)* #seed))
        }
    }
}
