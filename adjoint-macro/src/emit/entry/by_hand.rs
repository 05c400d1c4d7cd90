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
        let (visibility, bounds) = (self.visibility, self.bounds());
        let generics = self.header.generics(&code!(__S: #rt::Scalar,));
        let (names, output) = (
            self.entries
                .iter()
                .map(|entry| &entry.name)
                .collect::<Vec<_>>(),
            signature.output_type(),
        );
        let forward = [("value", "Evaluate", "Runs the function on any scalar."), ("forward", "Forward", "Runs the function on any scalar, and records for `backward`.")].map(|(name, pass, doc)| {
            let (name, pass) = (quote::format_ident!("{}", name), quote::format_ident!("{pass}"));
            let (types, result) = (signature.parameters.iter().map(|parameter| argument_type(parameter, &lifting)), lifting.owned(&output));
            let sweep = self.forward_sweep(&code!(#rt::Pass::with(#rt::#pass, #rt::Yes)), names.iter().map(|name| code!(#name)));
            code! {
                #[doc = #doc]
                #[inline]
                #visibility fn #name #generics(stack: &mut #rt::Stack<__S>, #(#names: #types),*) -> ::core::result::Result<#result, #rt::Diverged> where #bounds {
                    #sweep
                }
            }
        });
        let parameters = self.lifted().map(
            |entry @ Entry {
                 name,
                 partner,
                 parameter,
                 ..
             }| {
                let (value, bar) = (
                    argument_type(parameter, &lifting),
                    bar_type(parameter, &lifting),
                );
                let value = entry.is_steady().then(|| code!(#name: #value,));
                let bar = parameter.is_active().then(|| code!(#partner: #bar,));
                code!(#value #bar)
            },
        );
        let seed_type = signature.output.as_ref().map(|output| lifting.bar(output));
        let (seed_parameter, seed) = seed_type
            .map(|ty| (code!(seed: #ty), code!(seed)))
            .unwrap_or_default();
        let sides = |Entry { name, partner, .. }: &Entry| [code!(#name), code!(#partner)];
        let reverse = self.reverse_sweep(
            &code!(#rt::Pass::with(#rt::Reverse, #rt::Yes)),
            sides,
            &seed,
        );
        code! {
            #(#forward)*
            /// Undoes the latest `forward`, given the same arguments, and adds to the adjoint after each active one.
            #[inline]
            #visibility fn backward #generics(stack: &mut #rt::Stack<__S>, #(#parameters)* #seed_parameter) where #bounds {
                #reverse
            }
        }
    }
}
