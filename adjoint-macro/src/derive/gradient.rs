//! `TGradient`, and the impl of `Differentiable` that ties it to `T`.

use proc_macro2::TokenStream;
use quote::format_ident;
use syn::{Generics, Member};

use super::{Field, Shape, Variant};
use crate::emit::{quiet, rt};
use crate::spelling::{is_passive, names};

fn gradient_type(field: &Field, ty: &impl quote::ToTokens) -> Option<TokenStream> {
    let rt = rt();
    (!field.is_marked).then(|| {
        if field.is_inert() {
            code!(())
        } else {
            code!(<#ty as #rt::Differentiable>::Gradient)
        }
    })
}

/// A variant of the gradient, with a value for each field that is not left out.
fn with(
    variant: &Variant,
    ty: &syn::Ident,
    value: impl Fn(usize, &Field) -> TokenStream,
) -> TokenStream {
    let kept = variant
        .fields
        .iter()
        .enumerate()
        .filter(|(_, field)| !field.is_marked)
        .enumerate();
    let fields = kept.map(|(new_position, (position, field))| {
        let member = if matches!(field.member, Member::Named(_)) {
            field.member.clone()
        } else {
            Member::from(new_position)
        };
        let value = value(position, field);
        code!(#member: #value)
    });
    let name = variant.name.iter();
    code!(#ty #(::#name)* { #(#fields),* })
}

/// The generics of `shape` without the type parameters that only passive fields use.
fn gradient_generics(shape: &Shape) -> Generics {
    let is_unused = |name: &syn::Ident| {
        shape
            .fields()
            .all(|field| field.is_inert() || !names(&field.ty, &name.to_string()))
    };
    let unused: Vec<_> = shape
        .generics
        .type_params()
        .map(|parameter| &parameter.ident)
        .filter(|name| is_unused(name))
        .collect();
    let is_kept =
        |syntax: &dyn quote::ToTokens| !unused.iter().any(|name| names(&syntax, &name.to_string()));
    let mut generics = shape.generics.clone();
    generics.params = generics
        .params
        .into_iter()
        .filter(|parameter| is_kept(parameter))
        .collect();
    if let Some(clause) = &mut generics.where_clause {
        clause.predicates = clause
            .predicates
            .iter()
            .filter(|predicate| is_kept(predicate))
            .cloned()
            .collect();
    }
    generics
}

/// The type, and its impls.
pub(super) fn items(shape: &Shape) -> (TokenStream, TokenStream) {
    let (rt, quiet, name, visibility) = (rt(), quiet(), &shape.name, &shape.visibility);
    let (gradient, own) = (
        format_ident!("{}Gradient", name, span = name.span()),
        gradient_generics(shape),
    );
    let doc = format!("The derivatives by the fields of [`{name}`].");
    let field = |position| crate::emit::numbered("field", position);
    let entry = |position| crate::emit::numbered("entry", position);
    let entries = |variant: &Variant| {
        with(variant, &gradient, |position, _| {
            quote::ToTokens::into_token_stream(entry(position))
        })
    };

    let (declaration, gradient_type, clone, zero, pair) = if shape
        .fields()
        .all(|field| field.is_marked || is_passive(&field.ty))
    {
        (
            code!(#visibility type #gradient = ();),
            code!(()),
            code!(),
            code!(),
            code!(),
        )
    } else {
        let (arguments, clone) = (
            own.split_for_impl().1,
            standard_impls(shape, &gradient, &own),
        );
        let zero = shape.each_variant(&code!(self), name, |variant, _| {
            with(variant, &gradient, |position, kept| match field(position) {
                _ if kept.is_inert() => code!(()),
                field => {
                    let ty = &kept.checked;
                    code!(<#ty as #rt::Differentiable>::zero_gradient(#field))
                }
            })
        });
        let pair = shape.each_variant(&code!(self), name, |variant, _| {
            let active = variant.fields.iter().enumerate().filter(|(_, field)| !field.is_inert());
            let pairs = active.map(|(position, active)| {
                let (field, entry, member) = (field(position), entry(position), Shape::bar_member(variant, active));
                let ty = &active.checked;
                code!(<#ty as #rt::Differentiable>::pair::<__S>(#field, #entry, &mut bar.#member, visit)?;)
            });
            let pattern = entries(variant);
            code!(let #pattern = gradient else { return ::core::result::Result::Err(#rt::Mismatch::Variant) }; #(#pairs)*)
        });
        // The documentation shows each field's type as it was written.
        let shown = shape.declaration(&gradient, &own, |field| gradient_type(field, &field.ty));
        let checked = shape.declaration(&gradient, &own, |field| {
            gradient_type(field, &field.checked)
        });
        let declaration = code!(#[cfg(doc)] #shown #[cfg(not(doc))] #[doc = #doc] #quiet #checked);
        (declaration, code!(#gradient #arguments), clone, zero, pair)
    };

    let (scalar_generics, twin) = (shape.scalar_generics(), shape.twin_name());
    let ((generics, arguments, predicates), twin_arguments) = (
        shape.generics.split_for_impl(),
        scalar_generics.split_for_impl().1,
    );
    let impls = code! {
        #clone

        impl #generics #rt::Differentiable for #name #arguments #predicates {
            type Gradient = #gradient_type;
            type Twin<__S: #rt::Scalar> = #twin #twin_arguments;

            #[inline]
            fn zero_gradient(&self) -> Self::Gradient { #zero }

            #[inline]
            fn pair<__S: #rt::Scalar>(
                &self,
                gradient: &mut Self::Gradient,
                bar: &mut #rt::Bar<Self, __S>,
                visit: &mut impl FnMut(&mut f64, &mut __S),
            ) -> ::core::result::Result<(), #rt::Mismatch> {
                #pair;
                ::core::result::Result::Ok(())
            }
        }
    };
    (code!(#[doc = #doc] #quiet #declaration), impls)
}

/// Deriving these would demand them of the type parameters, and not of their gradients.
fn standard_impls(shape: &Shape, gradient: &syn::Ident, own: &Generics) -> TokenStream {
    let (generics, arguments, predicates) = own.split_for_impl();
    let (mut clones, mut comparisons, mut displays) = (Vec::new(), Vec::new(), Vec::new());
    for variant in &shape.variants {
        let [left, right] = ["left", "right"].map(|prefix| variant.names(prefix));
        let [pattern, other] = [&left, &right].map(|names| {
            with(variant, gradient, |position, _| {
                quote::ToTokens::to_token_stream(&names[position])
            })
        });
        let kept: Vec<_> = (0..left.len())
            .filter(|&position| !variant.fields[position].is_marked)
            .collect();
        let [lefts, rights] = [&left, &right].map(|names| {
            kept.iter()
                .map(|&position| &names[position])
                .collect::<Vec<_>>()
        });
        let clone = with(variant, gradient, |position, _| {
            let entry = &left[position];
            code!(::core::clone::Clone::clone(#entry))
        });
        clones.push(code!(#pattern => #clone,));
        comparisons.push(code!((#pattern, #other) => true #(&& #lefts == #rights)*,));
        let title = variant.name.as_ref().unwrap_or(gradient).to_string();
        let labels = kept
            .iter()
            .map(|&position| super::member_name(&variant.fields[position].member)[1..].to_owned());
        displays.push(match variant.style {
            syn::Fields::Named(_) => code!(#pattern => formatter.debug_struct(#title) #(.field(#labels, #lefts))*.finish(),),
            _ => code!(#pattern => formatter.debug_tuple(#title) #(.field(#lefts))*.finish(),),
        });
    }
    code! {
        impl #generics ::core::clone::Clone for #gradient #arguments #predicates {
            fn clone(&self) -> Self { match self { #(#clones)* } }
        }

        impl #generics ::core::cmp::PartialEq for #gradient #arguments #predicates {
            fn eq(&self, other: &Self) -> bool { match (self, other) { #(#comparisons)* _ => false } }
        }

        impl #generics ::core::fmt::Debug for #gradient #arguments #predicates {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { match self { #(#displays)* } }
        }
    }
}
