//! The compiler behind `#[adjoint]`. Depend on `adjoint-ad`, which re-exports it.
//!
//! A function goes through `lower`, `analyse`, `differentiate` and `emit`, in that order.

#[macro_use]
mod emit;

mod analyse;
mod derive;
mod differentiate;
mod errors;
mod expand;
mod ir;
mod lower;
mod rules;
mod signature;
mod spelling;
mod syntax;

use proc_macro::TokenStream;

/// Adds derivatives to a function, or makes the methods of an `impl` or a trait callable from one.
///
/// For `fn f`, the function stays as written, and `f::grad`, `f::reverse`, `f::tangent`,
/// `f::grad_batch`, `f::hvp`, `f::hessian` and `f::check` are added. A parameter is passive if it is
/// marked `#[passive]` or spelt as an integer, `bool`, a string or a std container of those.
#[proc_macro_attribute]
pub fn adjoint(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(options.into(), item.into()).into()
}

/// Lets a struct or an enum `T` be active, and makes `TGradient`, of the same shape.
///
/// A field marked `#[passive]` has no derivative and is left out. It must be `Clone` and `Send`.
#[proc_macro_derive(Differentiable, attributes(passive))]
pub fn differentiable(item: TokenStream) -> TokenStream {
    derive::derive(item.into())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// Gives back the path of a callee. If it has no companion, rustc's error names this macro.
#[doc(hidden)]
#[proc_macro]
pub fn this_function_needs_the_adjoint_attribute(path: TokenStream) -> TokenStream {
    expand::blame_attribute(path.into()).into()
}
