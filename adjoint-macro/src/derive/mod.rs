//! `#[derive(Differentiable)]`: a gradient for users, and a twin and its adjoint for the sweeps.

mod bar;
mod clone;
mod gradient;
mod twin;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Fields, Generics, Member, Type, Visibility, parse_quote};

use crate::emit::{numbered, quiet, rt};
use crate::spelling::{Kind, bare, is_passive, map_tokens, names, type_arguments};

pub fn derive(tokens: TokenStream) -> syn::Result<TokenStream> {
    let shape = Shape::of(syn::parse2(tokens)?)?;
    let quiet = quiet();
    let (types, impls) = [gradient::items, twin::items, bar::items]
        .map(|items| items(&shape))
        .into_iter()
        .unzip::<_, _, Vec<_>, Vec<_>>();
    let proofs = clone::proofs(&shape);
    Ok(code!(#(#types)* #quiet const _: () = { #(#impls)* #proofs };))
}

/// The method of a twin or an adjoint that reaches a field of an enum's variant.
pub fn accessor(variant: &Ident, member: &Member, suffix: &str) -> Ident {
    format_ident!("__{}_{}{suffix}", variant, member, span = variant.span())
}

/// The function of the user's type that builds its twin. Unlike a literal, it infers generics.
pub fn constructor(variant: Option<&Ident>, span: proc_macro2::Span) -> Ident {
    let variant = variant
        .map(|variant| format_ident!("{}_", variant).to_string())
        .unwrap_or_default();
    format_ident!("__{variant}needs_to_derive_Differentiable", span = span)
}

pub fn member_name(member: &Member) -> String {
    format_ident!("_{}", member).to_string()
}

/// A struct, seen as an enum with one variant that has no name, or an enum.
struct Shape {
    name: Ident,
    visibility: Visibility,
    /// With the bounds that the fields need.
    generics: Generics,
    variants: Vec<Variant>,
    is_enum: bool,
}

struct Variant {
    name: Option<Ident>,
    style: Fields,
    fields: Vec<Field>,
}

struct Field {
    member: Member,
    visibility: Visibility,
    ty: Type,
    /// `ty` again, as [`checked`] gives it.
    checked: TokenStream,
    is_marked: bool,
}

impl Field {
    /// Whether the twin holds it as the user's own value, as it does a collection of integers.
    fn is_inert(&self) -> bool {
        let is_leaf = matches!(bare(&self.ty), Type::Path(path) if type_arguments(&path.path).next().is_none());
        self.is_marked || is_passive(&self.ty) && !is_leaf
    }

    fn twin(&self) -> TokenStream {
        let (rt, ty) = (crate::emit::runtime(self.ty.span()), &self.checked);
        if self.is_inert() {
            code!(#rt::Passive<#ty, __S>)
        } else {
            code!(#rt::Active<#ty, __S>)
        }
    }
}

/// The type of `field`, by way of a constant that compiles only if the type suits the field.
/// If it does not, rustc reports that once, and is silent about all the items that mention it.
fn checked(field: &Field) -> TokenStream {
    let (ty, span) = (&field.ty, crate::ir::hygienic(field.ty.span()));
    let rt = crate::emit::runtime(span);
    let check = Ident::new(
        if field.is_inert() {
            "passive_field"
        } else {
            "active_field"
        },
        span,
    );
    quote_spanned!(span=> #rt::Checked<#ty, { #rt::#check::<#ty>() }>)
}

fn is_generic(ty: &Type, generics: &Generics) -> bool {
    let types = generics.type_params().map(|parameter| &parameter.ident);
    let mut parameters = types.chain(generics.const_params().map(|parameter| &parameter.ident));
    parameters.any(|parameter| names(ty, &parameter.to_string()))
}

impl Variant {
    fn new(
        name: Option<Ident>,
        style: Fields,
        own_type: &TokenStream,
        generics: &Generics,
    ) -> Self {
        let fields = style.iter().zip(style.members()).map(|(field, member)| {
            let ty = map_tokens(field.ty.to_token_stream(), &|token| {
                if token.to_string() == "Self" {
                    own_type.clone()
                } else {
                    token.into()
                }
            });
            let is_marked = field
                .attrs
                .iter()
                .any(|attribute| attribute.path().is_ident("passive"));
            let mut field = Field {
                member,
                visibility: field.vis.clone(),
                ty: parse_quote!(#ty),
                checked: ty,
                is_marked,
            };
            let kind = Kind::of(&field.ty);
            let is_plain = kind == Kind::Float || kind == Kind::Float.sequence();
            if !is_plain && !is_generic(&field.ty, generics) {
                field.checked = checked(&field);
            }
            field
        });
        Self {
            name,
            fields: fields.collect(),
            style,
        }
    }

    /// `Type::Variant { field: value, … }`, as an expression or a pattern.
    fn with(
        &self,
        ty: &impl ToTokens,
        values: impl IntoIterator<Item = TokenStream>,
    ) -> TokenStream {
        let (name, members, values) = (
            self.name.iter(),
            self.fields.iter().map(|field| &field.member),
            values.into_iter(),
        );
        code!(#ty #(::#name)* { #(#members: #values),* })
    }

    fn names(&self, prefix: &str) -> Vec<Ident> {
        (0..self.fields.len())
            .map(|position| numbered(prefix, position))
            .collect()
    }

    /// The pattern that binds the fields to [`Variant::names`].
    fn pattern(&self, ty: &impl ToTokens, prefix: &str) -> TokenStream {
        self.with(
            ty,
            self.names(prefix)
                .into_iter()
                .map(ToTokens::into_token_stream),
        )
    }

    /// Fields in this variant's style, from those that `declare` gives a type.
    fn declaration(&self, declare: impl Fn(&Field) -> Option<TokenStream>) -> TokenStream {
        let fields = self.fields.iter().filter_map(|field| {
            let (visibility, ty) = (&field.visibility, declare(field)?);
            Some(match &field.member {
                Member::Named(name) => code!(#visibility #name: #ty),
                Member::Unnamed(_) => code!(#visibility #ty),
            })
        });
        match self.style {
            Fields::Named(_) => code!({ #(#fields),* }),
            Fields::Unnamed(_) => code!((#(#fields),*)),
            Fields::Unit => code!(),
        }
    }
}

impl Shape {
    fn of(input: DeriveInput) -> syn::Result<Self> {
        if let Some(lifetime) = input.generics.lifetimes().next() {
            return Err(syn::Error::new_spanned(
                lifetime,
                "a differentiable type must own its data; hold a `Vec` or an array, or pass the reference as a parameter of its own",
            ));
        }
        let (name, (_, arguments, _)) = (input.ident, input.generics.split_for_impl());
        let (own_type, is_enum) = (code!(#name #arguments), matches!(input.data, Data::Enum(_)));
        let variants = match input.data {
            Data::Struct(data) => vec![Variant::new(None, data.fields, &own_type, &input.generics)],
            Data::Enum(data) if !data.variants.is_empty() => data
                .variants
                .into_iter()
                .map(|variant| {
                    Variant::new(
                        Some(variant.ident),
                        variant.fields,
                        &own_type,
                        &input.generics,
                    )
                })
                .collect(),
            _ => {
                return Err(syn::Error::new(
                    name.span(),
                    "only a struct or an enum with variants can be differentiable",
                ));
            }
        };
        let mut shape = Self {
            name,
            visibility: input.vis,
            generics: input.generics.clone(),
            variants,
            is_enum,
        };
        let rt = rt();
        for parameter in input
            .generics
            .type_params()
            .map(|parameter| &parameter.ident)
        {
            let uses: Vec<_> = shape
                .fields()
                .filter(|field| names(&field.ty, &parameter.to_string()))
                .map(Field::is_inert)
                .collect();
            let active = uses.contains(&false).then(|| code!(#rt::Differentiable +));
            let passive = uses
                .contains(&true)
                .then(|| code!(::core::clone::Clone + ::core::marker::Send));
            shape
                .generics
                .make_where_clause()
                .predicates
                .push(parse_quote!(#parameter: #active #passive 'static));
        }
        Ok(shape)
    }

    fn fields(&self) -> impl Iterator<Item = &Field> {
        self.variants.iter().flat_map(|variant| &variant.fields)
    }

    fn twin_name(&self) -> Ident {
        format_ident!("__{}Twin", self.name)
    }

    fn bar_name(&self) -> Ident {
        format_ident!("__{}Bar", self.name)
    }

    /// The generics of the twin and the adjoint. Without a field, they could not use the scalar.
    fn scalar_generics(&self) -> Generics {
        let (mut generics, rt) = (self.generics.clone(), rt());
        if self.fields().next().is_some() {
            generics.params.insert(0, parse_quote!(__S: #rt::Scalar));
        }
        generics
    }

    /// A type of this shape, with the fields that `declare` gives a type.
    fn declaration(
        &self,
        name: &Ident,
        generics: &Generics,
        declare: impl Fn(&Field) -> Option<TokenStream>,
    ) -> TokenStream {
        let (visibility, predicates) = (&self.visibility, &generics.where_clause);
        let (names, bodies): (Vec<_>, Vec<_>) = self
            .variants
            .iter()
            .map(|variant| (&variant.name, variant.declaration(&declare)))
            .unzip();
        match self.variants[0].style {
            _ if self.is_enum => {
                code!(#visibility enum #name #generics #predicates { #(#names #bodies),* })
            }
            Fields::Named(_) => code!(#visibility struct #name #generics #predicates #(#bodies)*),
            _ => code!(#visibility struct #name #generics #(#bodies)* #predicates;),
        }
    }

    /// A `match` on `scrutinee`, a value of `ty`, that binds each variant's fields to `field0`, ….
    fn each_variant(
        &self,
        scrutinee: &TokenStream,
        ty: &Ident,
        arm: impl Fn(&Variant, Vec<Ident>) -> TokenStream,
    ) -> TokenStream {
        let arms = self.variants.iter().map(|variant| {
            let (pattern, arm) = (
                variant.pattern(ty, "field"),
                arm(variant, variant.names("field")),
            );
            code!(#pattern => { #arm })
        });
        code!(match #scrutinee { #(#arms)* })
    }

    /// The adjoint's field for `field`. An enum's adjoint holds those of all variants at once.
    fn bar_member(variant: &Variant, field: &Field) -> Member {
        variant.name.as_ref().map_or(field.member.clone(), |name| {
            Member::Named(accessor(name, &field.member, ""))
        })
    }

    fn lifted_impl(&self, ty: &Ident, visit: impl Fn(&TokenStream) -> TokenStream) -> TokenStream {
        let (rt, own, mut generics) = (rt(), self.scalar_generics(), self.generics.clone());
        generics.params.insert(0, parse_quote!(__S: #rt::Scalar));
        let ((generics, _, predicates), arguments) =
            (generics.split_for_impl(), own.split_for_impl().1);
        let (shared, mutable) = (
            visit(&code!(#rt::Lifted::<__S>::for_each)),
            visit(&code!(#rt::Lifted::<__S>::for_each_mut)),
        );
        code! {
            impl #generics #rt::Lifted<__S> for #ty #arguments #predicates {
                #[inline(always)]
                fn for_each(&self, visit: &mut impl FnMut(__S)) { #shared }
                #[inline(always)]
                fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut __S)) { #mutable }
            }
        }
    }
}
