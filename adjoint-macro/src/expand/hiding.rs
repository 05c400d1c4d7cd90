//! Proofs that no method without sweeps hides an annotated one.
//!
//! A caller finds a method's sweeps by a hidden sibling, so it would take the trait's where the
//! plain function takes the inherent one. An impl does not list the methods that it inherits, so
//! the trait lists them, in a macro of its own name that each impl invokes.

use std::sync::atomic::{AtomicUsize, Ordering};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote_spanned};
use syn::{ItemImpl, ItemTrait, PathArguments, TraitItemFn, Type, Visibility};

use super::methods::replace_self;
use crate::emit::{quiet, rt};
use crate::ir::hygienic;
use crate::signature::{Passing, Signature};
use crate::spelling::{Kind, any_token, bare, last_name, names, type_arguments};

/// A method of an annotated trait.
pub struct Method {
    name: Ident,
    receiver: usize,
    /// Whether it exists for every impl, and its path alone names one function.
    is_simple: bool,
}

impl Method {
    pub fn new(method: &TraitItemFn, signature: &Signature) -> Self {
        let (generics, inputs) = (&method.sig.generics, &method.sig.inputs);
        let is_conditional = method.attrs.iter().any(|it| it.path().is_ident("cfg"));
        Self {
            name: signature.name.clone(),
            receiver: receiver(signature),
            is_simple: !is_conditional
                && generics.params.is_empty()
                && generics.where_clause.is_none()
                && !names(inputs, "impl"),
        }
    }
}

/// The sibling by which an inherent method shows that it has sweeps, and so may hide a trait's.
pub fn witness(signature: &Signature) -> TokenStream {
    let (rt, name, receiver) = (rt(), witness_name(&signature.name), receiver(signature));
    code!(const #name: #rt::Annotated<#receiver> = #rt::Annotated;)
}

/// The macro that proves an impl of `definition`.
pub fn prover(definition: &ItemTrait, methods: &[Method]) -> TokenStream {
    let (name, visibility, quiet) = (&definition.ident, &definition.vis, quiet());
    let export = matches!(visibility, Visibility::Public(_))
        .then(|| code!(#[macro_export] #[allow(non_local_definitions)]));
    let (own, concrete, generic) = (unique(definition), concrete(methods), generic(methods));
    code! {
        #[doc(hidden)]
        #export
        #quiet
        macro_rules! #own {
            (concrete $type:ty) => { #quiet const _: () = { #concrete }; };
            (generic [$($generics:tt)*] [$($predicates:tt)*] $type:ty, $trait:path) => {
                #quiet const _: () = { #generic };
            };
        }

        #[doc(hidden)]
        #quiet
        #visibility use #own as #name;
    }
}

/// Invokes the trait's [`prover`], unless the type's inherent methods cannot be the user's.
pub fn proof(block: &ItemImpl) -> Option<TokenStream> {
    let (ty, (path, _)) = (&*block.self_ty, block.trait_.as_ref()?);
    let (Type::Path(named), Kind::Named) = (bare(ty), Kind::of(ty)) else {
        return None;
    };
    let mut prover = path.clone();
    prover.segments.last_mut()?.arguments = PathArguments::None;
    let (generics, _, predicates) = block.generics.split_for_impl();
    let has_lifetime = any_token(ty, &mut |token| matches!(&*token.to_string(), "'" | "&"));
    if block.generics.params.is_empty() && !has_lifetime {
        return Some(code!(#prover! { concrete #ty }));
    }
    let proof = code!(#prover! { generic [#generics] [#predicates] #ty, #path });
    (!is_of_nalgebra(&named.path)).then(|| replace_self(proof, &code!(#ty)))
}

/// A trait's method that takes `self` comes before one that borrows it. So at a call of `method`,
/// whose receiver has `mode`, a rival in that earlier place makes such a trait an ambiguity.
pub fn contest(method: &Ident, mode: &TokenStream, receiver: &TokenStream) -> TokenStream {
    let span = hygienic(method.span());
    let rt = crate::emit::runtime(span);
    quote_spanned!(span=> #rt::uncontested(&#mode, #receiver, |owned, shared| {
        trait NoOtherMethodMayHaveThisName: ::core::marker::Sized { fn #method(self) {} }
        impl<T> NoOtherMethodMayHaveThisName for T {}
        owned.#method();
        shared.#method();
    });)
}

/// In a module of its own no trait is in scope, so a path finds an inherent item or the fallback.
fn concrete(methods: &[Method]) -> TokenStream {
    let rt = rt();
    let names: Vec<_> = methods.iter().map(|method| &method.name).collect();
    let fallback = fallback(
        names
            .iter()
            .flat_map(|&name| [name.clone(), witness_name(name)]),
    );
    let proofs = methods
        .iter()
        .map(|method| compare(method, &code!(<Key as Carries>::Type), &code!(#rt::Absent)));
    code! {
        #[no_implicit_prelude]
        mod __apart {
            pub(super) enum Key {}
            pub(super) trait Carries { type Type: ?::core::marker::Sized; }
            #fallback
            fn proofs() { #(#proofs)* }
        }

        impl __apart::Carries for __apart::Key {
            type Type = <#rt::Exempt<{ use #rt::UsersType as _; #rt::Origin::<$type>::IS_FOREIGN }> as #rt::Unless<$type>>::Type;
        }
    }
}

/// A generic type cannot be named in another module, so here the path must find the trait's method.
fn generic(methods: &[Method]) -> TokenStream {
    let simple = || methods.iter().filter(|method| method.is_simple);
    let fallback = fallback(simple().map(|method| witness_name(&method.name)));
    let proofs = simple().map(|method| {
        let name = &method.name;
        compare(method, &code!($type), &code!(<$type as $trait>::#name))
    });
    code!(#fallback fn proofs $($generics)* () $($predicates)* { #(#proofs)* })
}

fn compare(method: &Method, ty: &TokenStream, wanted: &TokenStream) -> TokenStream {
    let Method { name, receiver, .. } = method;
    let (span, witness) = (hygienic(name.span()), witness_name(name));
    let rt = crate::emit::runtime(span);
    quote_spanned!(span=> #rt::unhidden::<#receiver, _, _, _>(<#ty>::#name, #wanted, <#ty>::#witness);)
}

fn fallback(names: impl Iterator<Item = Ident>) -> TokenStream {
    let rt = rt();
    code! {
        trait __Fallback { #(const #names: #rt::Absent = #rt::Absent;)* }
        impl<T: ?::core::marker::Sized> __Fallback for T {}
    }
}

fn witness_name(method: &Ident) -> Ident {
    format_ident!("__{}_is_annotated", method, span = hygienic(method.span()))
}

/// Of two methods that take `self` in different ways, the receiver's own type picks one.
fn receiver(signature: &Signature) -> usize {
    let receiver = signature
        .parameters
        .first()
        .filter(|_| signature.has_receiver);
    match receiver.map(|receiver| receiver.passing()) {
        None => 0,
        Some(Passing::Value) => 1,
        Some(Passing::Shared) => 2,
        Some(Passing::Mutable) => 3,
    }
}

fn is_of_nalgebra(ty: &syn::Path) -> bool {
    let name = last_name(ty);
    let is_named = ["Matrix", "Vector", "Cholesky", "LU"]
        .iter()
        .any(|stem| name.contains(stem));
    is_named && type_arguments(ty).next().map(Kind::of) == Some(Kind::Float)
}

/// An exported macro lies at the crate's root, where two equal traits must not meet.
fn unique(definition: &ItemTrait) -> Ident {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let count = COUNT.fetch_add(1, Ordering::Relaxed);
    format_ident!("__{}_methods{count}", definition.ident)
}
