//! The types of twins and adjoints, from the types that the user wrote.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use super::{rt, runtime};
use crate::signature::referent;
use crate::spelling::{bare, is_passive, last_name, type_arguments};

/// Maps types to their twins.
///
/// rustc cannot infer `T` from `Active<T, S>`. So in a sweep's header each lifted type parameter has
/// a partner that stands for its twin, and std's containers are mapped part by part.
#[derive(Default)]
pub struct Lifting {
    pub partnered: Vec<Ident>,
}

fn partner(parameter: &Ident) -> Ident {
    format_ident!("__TwinOf{parameter}")
}

impl Lifting {
    pub fn partners(&self) -> Vec<Ident> {
        self.partnered.iter().map(partner).collect()
    }

    /// The predicates that tie each partner to its parameter, each followed by a comma.
    pub fn bounds(&self) -> TokenStream {
        let (rt, lifted, partners) = (rt(), &self.partnered, self.partners());
        let visitable = code!(#rt::Lifted<__S> + ::core::marker::Send);
        code! {
            #(#lifted: #rt::Differentiable<Twin<__S> = #partners>,)*
            #(#partners: #rt::Convert<Primal = #lifted, Bar: #visitable> + #visitable,)*
        }
    }

    /// The twin of what a parameter of type `ty` is or points to, which may be a slice.
    pub fn lent(&self, ty: &Type) -> TokenStream {
        match referent(ty) {
            Type::Slice(slice) => {
                let item = self.owned(&slice.elem);
                code!([#item])
            }
            other => self.owned(other),
        }
    }

    pub fn lent_bar(&self, ty: &Type) -> TokenStream {
        match referent(ty) {
            Type::Slice(slice) => {
                let item = self.bar(&slice.elem);
                code!([#item])
            }
            other => self.bar(other),
        }
    }

    pub fn bar(&self, ty: &Type) -> TokenStream {
        let (span, twin) = (crate::ir::hygienic(ty.span()), self.owned(ty));
        let rt = runtime(span);
        quote_spanned!(span=> <#twin as #rt::Twin>::Bar)
    }

    /// The twin of `ty`, in which a shared reference has become a copy.
    pub fn owned(&self, ty: &Type) -> TokenStream {
        match bare(ty) {
            Type::Reference(reference) if is_text(&reference.elem) => code!(&'static str),
            Type::Reference(reference) => self.owned(&reference.elem),
            Type::Slice(slice) => {
                let item = self.owned(&slice.elem);
                code!(::std::vec::Vec<#item>)
            }
            Type::Array(array) => {
                let (item, len) = (self.owned(&array.elem), &array.len);
                code!([#item; #len])
            }
            Type::Tuple(tuple) => {
                let parts = tuple.elems.iter().map(|part| self.owned(part));
                code!((#(#parts,)*))
            }
            Type::Path(path) if path.qself.is_none() => {
                self.named(&path.path).unwrap_or_else(|| projection(ty))
            }
            _ => projection(ty),
        }
    }

    fn named(&self, path: &syn::Path) -> Option<TokenStream> {
        let (rt, arguments) = (rt(), type_arguments(path).collect::<Vec<_>>());
        let first = arguments.first().map(|first| self.owned(first));
        Some(match (last_name(path).as_str(), &arguments[..]) {
            ("f64", []) => code!(#rt::Real<__S>),
            ("Vec", [_]) => code!(::std::vec::Vec<#first>),
            ("Option", [_]) => code!(::core::option::Option<#first>),
            ("Result", [_, error]) => {
                let error = if is_passive(error) && is_text(referent(error)) {
                    code!(&'static str)
                } else {
                    code!(#error)
                };
                code!(::core::result::Result<#first, #rt::Inert<#error>>)
            }
            _ => {
                let partner = partner(
                    self.partnered
                        .iter()
                        .find(|parameter| path.is_ident(*parameter))?,
                );
                code!(#partner)
            }
        })
    }
}

fn is_text(ty: &Type) -> bool {
    matches!(bare(ty), Type::Path(path) if path.path.is_ident("str"))
}

fn projection(ty: &Type) -> TokenStream {
    let span = crate::ir::hygienic(ty.span());
    let rt = runtime(span);
    quote_spanned!(span=> <#ty as #rt::Differentiable>::Twin<__S>)
}
