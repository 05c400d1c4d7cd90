//! The sweeps on any scalar, for engines.

use super::Entries;
use super::parameter::Entry;
use crate::emit::header::{argument_type, bar_type};
use crate::emit::rt;
use crate::emit::types::Lifting;
use proc_macro2::TokenStream;

impl Entries<'_> {
    /// `value`, `forward` and `backward`, for any scalar.
    pub(super) fn by_hand(&self) -> TokenStream {
        let (rt, lifting, signature) = (rt(), Lifting::default(), self.header.signature);
        let (visibility, bounds, generic_arguments) = (
            self.visibility,
            self.bounds(),
            self.header.generic_arguments(),
        );
        let generics = self.header.generics(&code!(__S: #rt::Scalar,));
        let (names, output) = (
            self.entries
                .iter()
                .map(|entry| &entry.name)
                .collect::<Vec<_>>(),
            signature.output_type(),
        );
        let absent: Vec<_> = names
            .iter()
            .map(|_| code!(::core::option::Option::None))
            .collect();
        let callee = crate::emit::header::callee_name(&signature.name);
        let this = code!(Self::__signature::<#(#generic_arguments),*>().0);
        let forward = [("value", "Evaluate", "Runs the function on any scalar."), ("forward", "Forward", "Runs the function on any scalar, and records for `backward`.")].map(|(name, pass, doc)| {
            let (name, pass) = (quote::format_ident!("{}", name), quote::format_ident!("{pass}"));
            let (types, result) = (signature.parameters.iter().map(|parameter| argument_type(parameter, &lifting)), lifting.owned(&output));
            code! {
                #[doc = #doc]
                #[inline]
                #visibility fn #name #generics(stack: &mut #rt::Stack<__S>, #(#names: #types),*) -> ::core::result::Result<#result, #rt::Diverged> where #bounds {
                    #callee.__sweep(stack, #rt::#pass, #this, #(::core::option::Option::Some(#names),)* #(#absent,)* ::core::option::Option::None).map(#rt::given)
                }
            }
        });
        let parameters = self.active().map(
            |Entry {
                 name, parameter, ..
             }| {
                let ty = bar_type(parameter, &lifting);
                code!(#name: #ty)
            },
        );
        let bars = self.entries.iter().map(
            |Entry {
                 name, parameter, ..
             }| {
                if parameter.is_active() {
                    code!(#name)
                } else {
                    code!(())
                }
            },
        );
        let (seed_parameter, seed) =
            match signature.output.as_ref().map(|output| lifting.bar(output)) {
                Some(ty) => (code!(seed: #ty), code!(seed)),
                None => (code!(), code!(#rt::Adjoint::zero())),
            };
        code! {
            #(#forward)*
            /// Undoes the latest `forward`, and adds to the adjoints of the active arguments.
            #[inline]
            #visibility fn backward #generics(stack: &mut #rt::Stack<__S>, #(#parameters,)* #seed_parameter) where #bounds {
                let _ = #callee.__sweep(stack, #rt::Reverse, #this, #(#absent,)* #(::core::option::Option::Some(#bars),)* ::core::option::Option::Some(#seed));
            }
        }
    }
}
