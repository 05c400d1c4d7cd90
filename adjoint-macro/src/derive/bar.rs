//! The adjoint of a twin. For an enum it has the fields of all variants, so its zero needs no value.

use proc_macro2::TokenStream;

use super::{Field, Shape, accessor};
use crate::emit::{quiet, rt};

fn bar_type(field: &Field) -> TokenStream {
    let (rt, twin) = (rt(), field.twin());
    code!(<#twin as #rt::Twin>::Bar)
}

/// The type, and its impls.
pub(super) fn items(shape: &Shape) -> (TokenStream, TokenStream) {
    let (rt, quiet, own, bar) = (rt(), quiet(), shape.scalar_generics(), shape.bar_name());
    let (generics, arguments, predicates) = own.split_for_impl();
    let fields: Vec<_> = shape
        .variants
        .iter()
        .flat_map(|variant| variant.fields.iter().map(move |field| (variant, field)))
        .collect();
    let members: Vec<_> = fields
        .iter()
        .map(|(variant, field)| Shape::bar_member(variant, field))
        .collect();
    let declaration = if shape.is_enum {
        let (visibility, types) = (&shape.visibility, shape.fields().map(bar_type));
        code!(#visibility struct #bar #own #predicates { #(#members: #types),* })
    } else {
        shape.declaration(&bar, &own, |field| Some(bar_type(field)))
    };
    let accessors = fields
        .iter()
        .zip(&members)
        .filter_map(|((variant, field), member)| {
            let (name, ty) = (
                accessor(variant.name.as_ref()?, &field.member, "_mut"),
                bar_type(field),
            );
            Some(code!(#[inline(always)] pub fn #name(&mut self) -> &mut #ty { &mut self.#member }))
        });
    let names: Vec<_> = (0..members.len())
        .map(|position| crate::emit::numbered("field", position))
        .collect();
    let lifted = shape.lifted_impl(
        &bar,
        |visit| code!(let Self { #(#members: #names),* } = self; #(#visit(#names, visit);)*),
    );
    let impls = code! {
        impl #generics #bar #arguments #predicates { #(#accessors)* }

        impl #generics #rt::Record for #bar #arguments #predicates {}

        impl #generics ::core::clone::Clone for #bar #arguments #predicates {
            #[inline(always)]
            fn clone(&self) -> Self { Self { #(#members: ::core::clone::Clone::clone(&self.#members)),* } }
        }

        impl #generics ::core::default::Default for #bar #arguments #predicates {
            #[inline(always)]
            fn default() -> Self { #rt::Adjoint::zero() }
        }

        impl #generics #rt::Adjoint for #bar #arguments #predicates {
            #[inline(always)]
            fn zero() -> Self { Self { #(#members: #rt::Adjoint::zero()),* } }
            #[inline(always)]
            fn add(&mut self, other: Self) { #(#rt::Adjoint::add(&mut self.#members, other.#members);)* }
            #[inline]
            fn clear(&mut self) { #(#rt::Adjoint::clear(&mut self.#members);)* }
        }

        #lifted
    };
    (code!(#[doc(hidden)] #quiet #declaration), impls)
}
