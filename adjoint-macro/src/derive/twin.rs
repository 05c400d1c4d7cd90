//! The twin of a user's type: the same shape, with each field lifted.

use proc_macro2::TokenStream;
use quote::format_ident;

use super::{Shape, accessor, constructor, member_name};
use crate::emit::types::Lifting;
use crate::emit::{quiet, rt};

/// The type, and its impls.
pub(super) fn items(shape: &Shape) -> (TokenStream, TokenStream) {
    let (rt, quiet, own) = (rt(), quiet(), shape.scalar_generics());
    let (name, twin, bar) = (&shape.name, shape.twin_name(), shape.bar_name());
    let declaration = shape.declaration(&twin, &own, |field| Some(field.twin()));
    let ((generics, arguments, predicates), primal_arguments) =
        (own.split_for_impl(), shape.generics.split_for_impl().1);
    let rebuild = |scrutinee: TokenStream, from, to, convert: TokenStream, extra: TokenStream| {
        shape.each_variant(&scrutinee, from, |variant, fields| {
            variant.with(
                to,
                fields.iter().map(|field| code!(#convert(#field #extra))),
            )
        })
    };
    let clone = rebuild(
        code!(self),
        &twin,
        &twin,
        code!(::core::clone::Clone::clone),
        code!(),
    );
    let embed = rebuild(code!(primal), name, &twin, code!(#rt::Twin::embed), code!());
    let lift = rebuild(
        code!(primal),
        name,
        &twin,
        code!(#rt::Convert::lift),
        code!(),
    );
    let lane = rebuild(
        code!(self),
        &twin,
        name,
        code!(#rt::Convert::lane),
        code!(, lane),
    );
    let fit = shape.each_variant(&code!(self), &twin, |variant, fields| {
        let members = variant
            .fields
            .iter()
            .map(|field| Shape::bar_member(variant, field));
        code!(#(#rt::Convert::fit(#fields, &mut bar.#members);)*)
    });
    let lifted = shape.lifted_impl(&twin, |visit| {
        shape.each_variant(
            &code!(self),
            &twin,
            |_, fields| code!(#(#visit(#fields, visit);)*),
        )
    });
    let (gather, in_place, access) = (gather(shape), in_place(shape), access(shape));
    let primal_generics = shape.generics.split_for_impl().0;
    let constructors = constructors(shape);
    let impls = code! {
        impl #generics ::core::clone::Clone for #twin #arguments #predicates {
            #[inline(always)]
            fn clone(&self) -> Self { #clone }
        }

        impl #generics #rt::Twin for #twin #arguments #predicates {
            type Primal = #name #primal_arguments;
            type Bar = #bar #arguments;

            #[inline(always)]
            fn embed(primal: Self::Primal) -> Self { #embed }
        }

        impl #generics #rt::Convert for #twin #arguments #predicates {
            #[inline]
            fn lift(primal: &Self::Primal) -> Self { #lift }
            #[inline]
            fn lane(&self, lane: usize) -> Self::Primal { #lane }
            #[inline]
            fn fit(&self, bar: &mut Self::Bar) { #fit }
            fn gather<'a>(lanes: &dyn Fn(usize) -> &'a Self::Primal) -> ::core::option::Option<Self> { #gather }
            #in_place
        }

        #lifted
        #access
        #constructors

        // A twin could not run the user's destructor, so one must not compile.
        trait ADifferentiableTypeMustNotImplementDrop {}
        impl<T: ::core::ops::Drop> ADifferentiableTypeMustNotImplementDrop for T {}
        impl #primal_generics ADifferentiableTypeMustNotImplementDrop for #name #primal_arguments #predicates {}
    };
    (code!(#[doc(hidden)] #quiet #declaration), impls)
}

fn constructors(shape: &Shape) -> TokenStream {
    let (rt, name, twin, own) = (
        rt(),
        &shape.name,
        shape.twin_name(),
        shape.scalar_generics(),
    );
    let is_lifted = |name: &syn::Ident| {
        shape
            .fields()
            .any(|field| !field.is_inert() && crate::spelling::names(&field.ty, &name.to_string()))
    };
    let lifting = Lifting {
        partnered: shape
            .generics
            .type_params()
            .map(|parameter| parameter.ident.clone())
            .filter(is_lifted)
            .collect(),
    };
    let (partners, bounds, arguments) =
        (lifting.partners(), lifting.bounds(), own.split_for_impl().1);
    let functions = shape.variants.iter().map(|variant| {
        let mut fields: Vec<_> = variant.fields.iter().zip(variant.names("field")).collect();
        fields.sort_by_key(|(field, _)| member_name(&field.member));
        let parameters = fields.iter().map(|(field, name)| {
            let ty = if field.is_inert() || !super::is_generic(&field.ty, &shape.generics) { field.twin() } else { lifting.owned(&field.ty) };
            code!(#name: #ty)
        });
        let (function, built) = (constructor(variant.name.as_ref(), name.span()), variant.pattern(&twin, "field"));
        code! {
            #[doc(hidden)]
            #[inline(always)]
            pub fn #function<__S: #rt::Scalar, #(#partners),*>(_: ::core::marker::PhantomData<__S>, #(#parameters),*) -> #twin #arguments where #bounds {
                #built
            }
        }
    });
    let (generics, arguments, predicates) = shape.generics.split_for_impl();
    code!(impl #generics #name #arguments #predicates { #(#functions)* })
}

fn gather(shape: &Shape) -> TokenStream {
    let (rt, name, twin) = (rt(), &shape.name, shape.twin_name());
    shape.each_variant(&code!(lanes(0)), name, |variant, fields| {
        let pattern = variant.pattern(name, "field");
        let gathered = variant.with(&twin, fields.iter().map(|field| {
            code!(#rt::Convert::gather(&|lane| match lanes(lane) { #pattern => #field, _ => ::core::unreachable!() })?)
        }));
        code! {
            (0..#rt::MAX_LANES).all(|lane| ::core::matches!(lanes(lane), #pattern)).then_some(())?;
            ::core::option::Option::Some(#gathered)
        }
    })
}

/// A struct is copied field by field, which reuses the memory of its `Vec`s.
fn in_place(shape: &Shape) -> Option<TokenStream> {
    let (rt, members) = (
        rt(),
        shape
            .fields()
            .map(|field| &field.member)
            .collect::<Vec<_>>(),
    );
    (!shape.is_enum).then(|| code! {
        #[inline]
        fn relift(&mut self, primal: &Self::Primal) { #(#rt::Convert::relift(&mut self.#members, &primal.#members);)* }
        #[inline]
        fn write(&self, primal: &mut Self::Primal) { #(#rt::Convert::write(&self.#members, &mut primal.#members);)* }
    })
}

/// How generated code reaches the fields, and for a struct, its placeholder.
fn access(shape: &Shape) -> TokenStream {
    let (rt, twin, own) = (rt(), shape.twin_name(), shape.scalar_generics());
    let (generics, arguments, predicates) = own.split_for_impl();
    if !shape.is_enum {
        let (types, known) = (
            shape.fields().map(super::Field::twin),
            predicates.iter().flat_map(|clause| &clause.predicates),
        );
        let blank =
            shape.variants[0].with(&twin, shape.fields().map(|_| code!(#rt::Blank::blank())));
        return code! {
            impl #generics #rt::Record for #twin #arguments #predicates {}

            impl #generics #rt::Blank for #twin #arguments where #(#known,)* #(for<'__any> #types: #rt::Blank,)* {
                #[inline(always)]
                fn blank() -> Self { #blank }
            }
        };
    }
    let methods = shape.variants.iter().filter_map(|variant| {
        let (name, pattern) = (variant.name.as_ref()?, variant.pattern(&twin, "field"));
        let accessors = variant.fields.iter().zip(variant.names("field")).map(|(field, binding)| {
            let ([shared, mutable], ty) = (["", "_mut"].map(|suffix| accessor(name, &field.member, suffix)), field.twin());
            let body = code!({ match self { #pattern => #binding, _ => ::core::unreachable!() } });
            code!(#[inline(always)] pub fn #shared(&self) -> &#ty #body #[inline(always)] pub fn #mutable(&mut self) -> &mut #ty #body)
        });
        let test = format_ident!("__is_{}", name);
        Some(code!(#[inline(always)] pub fn #test(&self) -> bool { ::core::matches!(self, #pattern) } #(#accessors)*))
    });
    code!(impl #generics #twin #arguments #predicates { #(#methods)* })
}
