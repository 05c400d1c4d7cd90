//! An impl of a `std::ops` trait cannot hold siblings, so its sweeps go into an impl of our own trait.

use proc_macro2::TokenStream;
use syn::{ImplItem, ItemImpl, Type, parse_quote};

use super::methods::{lifted_parameters, self_kind};
use super::{compile, or_placeholder, take_body};
use crate::emit::types::Lifting;
use crate::emit::{quiet, rt};
use crate::errors::Errors;
use crate::signature::{Mode, Passing, Signature, referent};
use crate::spelling::{last_name, type_arguments};
use crate::syntax::listed;

const OPERATORS: &str = "Add Sub Mul Div Rem Neg AddAssign SubAssign MulAssign DivAssign RemAssign";

pub fn is_operator(block: &ItemImpl) -> bool {
    block
        .trait_
        .as_ref()
        .is_some_and(|(path, _)| listed(OPERATORS, &last_name(path)))
}

pub fn expand(block: &mut ItemImpl, errors: &mut Errors) -> TokenStream {
    let bounds = lifted_parameters(block, errors);
    let Some((path, _)) = &block.trait_ else {
        return TokenStream::new();
    };
    let (left, op) = (&*block.self_ty, quote::format_ident!("{}", last_name(path)));
    let right: Type = if op == "Neg" {
        parse_quote!(())
    } else {
        type_arguments(path).next().unwrap_or(left).clone()
    };
    let references = u8::from(Passing::of(left) != Passing::Value)
        | u8::from(Passing::of(&right) != Passing::Value) << 1;
    let (mut output, mut body) = (parse_quote!(()), TokenStream::new());
    for item in &mut block.items {
        match item {
            ImplItem::Type(declared) => output = declared.ty.clone(),
            ImplItem::Fn(method) => {
                let mut signature = Signature::take(&mut method.sig, errors);
                signature
                    .parameters
                    .iter_mut()
                    .for_each(|parameter| parameter.mode = Mode::Active);
                if let (Some(receiver), 1) = (signature.parameters.first_mut(), references & 1) {
                    receiver.ty = parse_quote!(&Self);
                }
                let sweeps = compile(
                    &signature,
                    &take_body(&mut method.block),
                    &self_kind(left),
                    &Lifting::default(),
                );
                body = or_placeholder(sweeps, errors);
            }
            _ => {}
        }
    }
    let (rt, quiet, left, right) = (rt(), quiet(), referent(left), referent(&right));
    let output: Type = output;
    let (generics, predicates) = (
        block.generics.split_for_impl().0,
        block
            .generics
            .where_clause
            .iter()
            .flat_map(|clause| &clause.predicates),
    );
    code! {
        #quiet
        impl #generics #rt::Operator<#rt::op::#op, #right, #references> for #left where #(#predicates,)* #(#bounds,)* {
            type Output = #output;

            #[inline(always)]
            fn __sweep<__S: #rt::Scalar, __P: #rt::Pass>(
                stack: &mut #rt::Stack<__S>,
                pass: __P,
                argument0: ::core::option::Option<&mut #rt::Active<Self, __S>>,
                argument1: ::core::option::Option<&#rt::Active<#right, __S>>,
                bar0: ::core::option::Option<&mut #rt::Bar<Self, __S>>,
                bar1: ::core::option::Option<&mut #rt::Bar<#right, __S>>,
                seed: ::core::option::Option<#rt::Bar<#output, __S>>,
            ) -> ::core::result::Result<::core::option::Option<#rt::Active<#output, __S>>, #rt::Diverged> {
                #body
            }
        }
    }
}
