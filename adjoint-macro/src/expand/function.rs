//! A free function gets a companion: an empty enum of its name, whose impl holds the sweeps.

use proc_macro2::{Ident, Span, TokenStream};
use quote::format_ident;
use syn::{ItemFn, parse_quote};

use super::{allow_unused, compile, or_placeholder, take_body};
use crate::emit::header::Header;
use crate::emit::{entry, quiet};
use crate::errors::Errors;
use crate::signature::Signature;
use crate::spelling::Kind;

pub fn expand(function: &mut ItemFn, options: TokenStream, errors: &mut Errors) -> TokenStream {
    let signature = Signature::take(&mut function.sig, errors);
    let mut body = take_body(&mut function.block);
    if signature.has_receiver {
        errors.add(
            signature.name.span(),
            "a method cannot be annotated by itself; put `#[adjoint]` on its `impl` block",
        );
        return TokenStream::new();
    }
    allow_unused(&mut function.attrs);
    if options.to_string() == "__primitive" {
        let (rule, x) = (
            format_ident!("__adjoint_{}", signature.name),
            signature.parameters.iter().map(|x| &x.pattern),
        );
        body = parse_quote!({ #rule(#(#x)*) });
    }
    let header = Header::new(&signature, Vec::new());
    let sweeps = or_placeholder(
        compile(&signature, &body, &Kind::Own, &header.lifting),
        errors,
    );
    let sweep_name = Ident::new("__sweep", Span::call_site());
    let sweep = header.sweep(&sweep_name, &code!());
    let published = header.signature_function(
        &format_ident!("__needs_the_adjoint_attribute"),
        &code!(),
        &code!(()),
        &code!(),
    );
    let (entry_points, beside) = entry::entry_points(&header, &function.vis, &sweep_name, &header);
    let (name, visibility, quiet) = (&signature.name, &function.vis, quiet());
    let doc = format!("The derivatives of the function `{name}`.");
    let beside = (!beside.is_empty()).then(|| code!(#quiet #beside));
    code! {
        #[doc = #doc]
        #quiet
        #visibility enum #name {}

        #quiet
        impl #name {
            #[doc(hidden)] #[inline(always)] #visibility #published
            #[doc(hidden)] #[inline] #visibility #sweep { #sweeps }
            #entry_points
        }

        #beside
    }
}
