//! A method gets hidden siblings. Its sweeps take no `self`, since there is only a twin, so a caller
//! resolves a *probe* on the user's type, and that names a *marker* type which forwards to them.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use syn::{Attribute, ImplItem, ItemImpl, ItemTrait, TraitItem, parse_quote};

use super::{allow_unused, compile, hiding, or_placeholder, take_body};
use crate::emit::header::{Header, phantom, probe_name, signature_name, sweep_name};
use crate::emit::{quiet, rt};
use crate::errors::Errors;
use crate::signature::{Signature, take_mode};
use crate::spelling::{Kind, map_tokens, names};

/// An annotated trait requires this of its impls. An impl that overrode a provided method without
/// the attribute would otherwise inherit the derivative of the method that it replaced.
fn witness_of_attribute() -> TokenStream {
    code!(#[doc(hidden)] fn __this_impl_needs_the_adjoint_attribute() where Self: ::core::marker::Sized)
}

/// Likewise, an impl may mark a method `#[passive]` only if its trait does.
fn witness_of_passive(name: &Ident) -> TokenStream {
    let name = format_ident!("__{}_is_marked_passive", name, span = name.span());
    code!(#[doc(hidden)] fn #name() where Self: ::core::marker::Sized {})
}

/// The attributes of every sibling of a method that has `attributes`.
fn sibling_attributes(attributes: &[Attribute]) -> TokenStream {
    let (conditions, quiet) = (
        attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("cfg")),
        quiet(),
    );
    code!(#(#conditions)* #quiet #[doc(hidden)])
}

pub fn self_kind(ty: &syn::Type) -> Kind {
    match Kind::of(ty) {
        Kind::Named => Kind::Own,
        kind => kind,
    }
}

/// `T: Differentiable` for each type parameter of `block` that its type has, unless it is `#[passive]`.
pub fn lifted_parameters(block: &mut ItemImpl, errors: &mut Errors) -> Vec<TokenStream> {
    let (rt, ty) = (rt(), &block.self_ty);
    let lifted = block.generics.type_params_mut().filter_map(|parameter| {
        let (is_marked, name) = (
            take_mode(&mut parameter.attrs, errors).is_some(),
            &parameter.ident,
        );
        (!is_marked && names(ty, &name.to_string())).then(|| code!(#name: #rt::Differentiable))
    });
    lifted.collect()
}

pub fn expand_impl(block: &mut ItemImpl, errors: &mut Errors) -> TokenStream {
    let mut bounds = lifted_parameters(block, errors);
    let (is_of_trait, kind, ty) = (
        block.trait_.is_some(),
        self_kind(&block.self_ty),
        &block.self_ty,
    );
    let mut hasher = DefaultHasher::new();
    block.to_token_stream().to_string().hash(&mut hasher);
    let mut marker = Marker::new(
        format_ident!("__Sweeps{:x}", hasher.finish()),
        code!(<#ty>),
        code!(#ty),
        code!(()),
    );
    let mut siblings = Vec::new();
    if is_of_trait {
        // A trait's method cannot be given bounds of its own.
        block.generics.make_where_clause().predicates.extend(
            bounds
                .drain(..)
                .map(|bound| -> syn::WherePredicate { parse_quote!(#bound) }),
        );
        let witness = witness_of_attribute();
        siblings.push(code!(#witness {}));
    }
    for item in &mut block.items {
        let ImplItem::Fn(method) = item else { continue };
        let attributes = sibling_attributes(&method.attrs);
        if take_mode(&mut method.attrs, errors).is_some() {
            siblings.extend(is_of_trait.then(|| witness_of_passive(&method.sig.ident)));
            continue;
        }
        allow_unused(&mut method.attrs);
        let signature = Signature::take(&mut method.sig, errors);
        let header = Header::new(&signature, bounds.clone());
        let body = or_placeholder(
            compile(
                &signature,
                &take_body(&mut method.block),
                &kind,
                &header.lifting,
            ),
            errors,
        );
        let (visibility, sweep) = (
            &method.vis,
            header.sweep(&sweep_name(&signature.name), &code!()),
        );
        siblings.push(code!(#attributes #[inline(always)] #visibility #sweep { #body }));
        if !is_of_trait {
            let witness = hiding::witness(&signature);
            siblings.push(code!(#attributes #visibility #witness));
            siblings.extend(
                marker
                    .add(&header, &attributes)
                    .map(|function| code!(#attributes #[inline(always)] #visibility #function)),
            );
        }
    }
    block
        .items
        .extend(siblings.into_iter().map(ImplItem::Verbatim));
    if is_of_trait {
        hiding::proof(block).unwrap_or_default()
    } else {
        marker.into_items(&block.generics)
    }
}

pub fn expand_trait(definition: &mut ItemTrait, errors: &mut Errors) -> TokenStream {
    let (rt, name, (_, arguments, _)) = (
        rt(),
        &definition.ident,
        definition.generics.split_for_impl(),
    );
    let (bound, lifetimes) = (
        code!(#name #arguments),
        definition
            .generics
            .lifetimes()
            .map(|parameter| &parameter.lifetime),
    );
    let parameters = phantom(&definition.generics);
    let mut marker = Marker::new(
        format_ident!("__{}Sweeps", name),
        code!(<__Self as #bound>),
        code!(__Self),
        code!((#parameters, #(&#lifetimes (),)*)),
    );
    let witness = witness_of_attribute();
    let (mut siblings, mut methods) = (vec![code!(#witness;)], Vec::new());
    for item in &mut definition.items {
        let TraitItem::Fn(method) = item else {
            continue;
        };
        let attributes = sibling_attributes(&method.attrs);
        if take_mode(&mut method.attrs, errors).is_some() {
            siblings.push(witness_of_passive(&method.sig.ident));
            continue;
        }
        allow_unused(&mut method.attrs);
        let signature = Signature::take(&mut method.sig, errors);
        methods.push(hiding::Method::new(method, &signature));
        let own = definition
            .generics
            .type_params()
            .map(|parameter| parameter.ident.clone())
            .chain([format_ident!("Self")]);
        let bounds = own
            .filter(|name| signature.lifts(name))
            .map(|name| code!(#name: #rt::Differentiable));
        let header = Header::new(
            &signature,
            bounds.chain([code!(Self: ::core::marker::Sized)]).collect(),
        );
        let sweep = header.sweep(&sweep_name(&signature.name), &code!());
        siblings.push(match &mut method.default {
            Some(body) => {
                let body = or_placeholder(
                    compile(&signature, &take_body(body), &Kind::Own, &header.lifting),
                    errors,
                );
                code!(#attributes #[inline(always)] #sweep { #body })
            }
            None => code!(#attributes #sweep;),
        });
        siblings.extend(
            marker
                .add(&header, &attributes)
                .map(|function| code!(#attributes #[inline(always)] #function)),
        );
    }
    definition
        .items
        .extend(siblings.into_iter().map(TraitItem::Verbatim));
    let mut generics = definition.generics.clone();
    generics.params.push(parse_quote!(__Self: #bound));
    let items = replace_self(marker.into_items(&generics), &code!(__Self));
    let prover = hiding::prover(definition, &methods);
    code!(#items #prover)
}

struct Marker {
    name: Ident,
    /// The path to the sweeps, up to their names.
    owner: TokenStream,
    self_type: TokenStream,
    /// A type that mentions the trait's own parameters.
    parameters: TokenStream,
    forwarders: TokenStream,
}

impl Marker {
    fn new(
        name: Ident,
        owner: TokenStream,
        self_type: TokenStream,
        parameters: TokenStream,
    ) -> Self {
        Self {
            name,
            owner,
            self_type,
            parameters,
            forwarders: TokenStream::new(),
        }
    }

    /// Adds a forwarder for a method, and returns the siblings through which callers find it.
    fn add(
        &mut self,
        header: &Header,
        attributes: &TokenStream,
    ) -> impl Iterator<Item = TokenStream> {
        let (
            method,
            Self {
                name,
                owner,
                parameters,
                ..
            },
        ) = (&header.signature.name, &*self);
        let (sweep, arguments) = (sweep_name(method), header.parameter_names());
        let forwarder = replace_self(header.sweep(&sweep, &code!(&self,)), &self.self_type);
        let forwarder = code!(#attributes #[inline(always)] pub #forwarder { #owner::#sweep(stack, pass, signature, #(#arguments,)* seed) });
        let (marker, sized) = (
            code!(#name<Self, #parameters>),
            code!(Self: ::core::marker::Sized),
        );
        let by_path = header.signature_function(&signature_name(method), &code!(), &marker, &sized);
        let probe = header.signature.has_receiver.then(|| {
            header.signature_function(&probe_name(method), &code!(&self), &marker, &sized)
        });
        self.forwarders.extend(forwarder);
        probe.into_iter().chain([by_path])
    }

    fn into_items(self, generics: &syn::Generics) -> TokenStream {
        let Self {
            name,
            self_type,
            parameters,
            forwarders,
            ..
        } = self;
        let (quiet, (generics, _, predicates)) = (quiet(), generics.split_for_impl());
        code! {
            #[doc(hidden)]
            #quiet
            pub struct #name<T, P>(::core::marker::PhantomData<fn() -> (T, P)>);

            #quiet
            impl<T, P> ::core::default::Default for #name<T, P> {
                #[inline(always)]
                fn default() -> #name<T, P> {
                    #name(::core::marker::PhantomData)
                }
            }

            #quiet
            impl #generics #name<#self_type, #parameters> #predicates {
                /// Dereferences a passive receiver as far as method resolution did.
                #[inline(always)]
                pub fn __this<'__this>(&self, this: &'__this #self_type) -> &'__this #self_type {
                    this
                }

                #forwarders
            }
        }
    }
}

pub fn replace_self(tokens: TokenStream, ty: &TokenStream) -> TokenStream {
    let ty = proc_macro2::Group::new(proc_macro2::Delimiter::None, ty.clone());
    map_tokens(tokens, &|token| match &token {
        TokenTree::Ident(name) if name == "Self" => ty.to_token_stream(),
        _ => token.into(),
    })
}
