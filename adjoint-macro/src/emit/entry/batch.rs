//! `grad_batch`: a lane for each item.

use proc_macro2::{Ident, TokenStream};
use syn::visit_mut::VisitMut;
use syn::{Lifetime, parse_quote};

use super::parameter::Entry;
use super::{Entries, one_or_tuple};
use crate::emit::rt;
use crate::signature::Passing;
use crate::spelling::is_standard;

/// An item's type stands in a bound, where lifetimes cannot be left out.
struct NameLifetimes;

impl VisitMut for NameLifetimes {
    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| parse_quote!('_));
        syn::visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = parse_quote!('__item);
        }
    }

    // These have elision rules of their own.
    fn visit_parenthesized_generic_arguments_mut(
        &mut self,
        _: &mut syn::ParenthesizedGenericArguments,
    ) {
    }
    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}
}

impl Entries<'_> {
    /// The function, and the impl that runs one group of items through `sweep`.
    pub(super) fn grad_batch(&self, sweep: &Ident) -> (TokenStream, TokenStream) {
        let (rt, visibility, gradient) = (rt(), self.visibility, self.gradient_type());
        let item = one_or_tuple(self.entries.iter().map(|entry| {
            let mut ty = entry.parameter.ty.clone();
            NameLifetimes.visit_type_mut(&mut ty);
            code!(#ty)
        }));
        let names: Vec<_> = self.entries.iter().map(|entry| &entry.name).collect();
        let (pattern, generic_arguments) = (
            one_or_tuple(names.iter().map(|name| code!(#name))),
            self.header.generic_arguments(),
        );
        let alone = code!(|#pattern: #item| Self::grad::<#(#generic_arguments),*>(#(#names),*));
        let generics: Vec<_> = self.header.generics(&code!()).into_iter().skip(1).collect();
        let (generics, bounds, float) = (
            code!(<'__item, #(#generics)*),
            self.bounds(),
            self.returns_float(),
        );
        // Lanes share their passive arguments, so those must be comparable and stay as they are.
        let runs_in_lanes = self.entries.iter().all(|entry @ Entry { parameter, .. }| {
            let is_unchanged = parameter.passing() != Passing::Mutable;
            if parameter.is_passive() {
                is_unchanged && is_standard(&parameter.ty)
            } else {
                is_unchanged || entry.is_slice_of_floats()
            }
        });
        let marker = crate::emit::header::phantom(&self.header.signature.generics);
        if !runs_in_lanes {
            return (self.one_by_one(&pattern), TokenStream::new());
        }
        let function = code! {
            /// The value and the gradient for each item, computed in SIMD lanes.
            #[inline]
            #visibility fn grad_batch #generics(items: impl ::core::iter::IntoIterator<Item = #item>) -> ::std::vec::Vec<(f64, #gradient)> where #bounds #float {
                #rt::batch::<Self, #marker, _, _>(items.into_iter(), #alone)
            }
        };
        let (name, lanes) = (&self.header.signature.name, self.lanes(sweep));
        let slices = self.lifted().filter(|entry| entry.is_slice_of_floats());
        let kept = slices.map(|entry| &entry.input);
        let beside = code! {
            impl #generics #rt::Batch<#marker, #item, (f64, #gradient)> for #name where #bounds #float {
                #[inline(always)]
                fn lanes<__S: #rt::Lanes>(stack: &mut #rt::Stack<__S>, slices: &mut ::std::vec::Vec<#rt::Floats<__S>>, items: &mut [#item], outputs: &mut ::std::vec::Vec<(f64, #gradient)>) -> ::core::result::Result<(), #rt::Diverged> {
                    let [#(#kept),*] = #rt::kept(slices);
                    #lanes
                }
            }
        };
        (function, beside)
    }

    /// The item's type is written in a function pointer's, where even a hidden lifetime may be left out.
    fn one_by_one(&self, pattern: &TokenStream) -> TokenStream {
        let (visibility, gradient, bounds, float) = (
            self.visibility,
            self.gradient_type(),
            self.bounds(),
            self.returns_float(),
        );
        let item = one_or_tuple(
            self.entries
                .iter()
                .map(|entry| quote::ToTokens::to_token_stream(&entry.parameter.ty)),
        );
        let (names, generic_arguments) = (
            self.entries.iter().map(|entry| &entry.name),
            self.header.generic_arguments(),
        );
        let (generics, pointer) = (
            self.header.generics(&code!(__Item,)),
            code!(fn(#item) -> (f64, #gradient)),
        );
        code! {
            /// The value and the gradient for each item.
            #[inline]
            #visibility fn grad_batch #generics(items: impl ::core::iter::IntoIterator<Item = __Item>) -> ::std::vec::Vec<(f64, #gradient)>
            where #bounds #float (#pointer): FnMut(__Item) -> (f64, #gradient) {
                let alone: #pointer = |#pattern| Self::grad::<#(#generic_arguments),*>(#(#names),*);
                items.into_iter().map(alone).collect()
            }
        }
    }

    fn lanes(&self, sweep: &Ident) -> TokenStream {
        let (rt, callee) = (
            rt(),
            crate::emit::header::callee_name(&self.header.signature.name),
        );
        // A reference to what an argument of the item in `lane` is, or points to.
        let source = |entry: &Entry| {
            let position = self
                .entries
                .iter()
                .position(|other| other.input == entry.input)
                .filter(|_| self.entries.len() > 1);
            let field = position.map(syn::Index::from).into_iter();
            let dereference = (entry.parameter.passing() != Passing::Value).then(|| code!(*));
            code!(&#dereference (*#rt::item_in(items, lane)) #(.#field)*)
        };
        let inputs = self.lifted().map(|entry| gather(entry, &source(entry)));
        let arguments = self.entries.iter().map(|entry| {
            match (&entry.input, source(entry), entry.parameter.passing()) {
                (input, ..) if !entry.parameter.is_passive() => code!(&mut #input.value),
                (_, source, Passing::Value) => {
                    code!(::core::clone::Clone::clone(#rt::shared(|lane| #source)?))
                }
                (_, source, _) => code!(#rt::shared(|lane| #source)?),
            }
        });
        let bars = self.entries.iter().map(
            |Entry {
                 input, parameter, ..
             }| {
                if parameter.is_active() {
                    code!(&mut #input.bar)
                } else {
                    code!(())
                }
            },
        );
        let written = self
            .entries
            .iter()
            .enumerate()
            .filter(|(_, entry)| entry.is_written());
        let write_back = written.map(|(position, Entry { input, .. })| {
            let field = (self.entries.len() > 1)
                .then(|| syn::Index::from(position))
                .into_iter();
            code!(#rt::write_lane(&#input.value, lane, &mut *items[lane] #(.#field)*);)
        });
        let absent: Vec<_> = self
            .entries
            .iter()
            .map(|_| code!(::core::option::Option::None))
            .collect();
        let again = self.entries.iter().map(|entry @ Entry { input, .. }| {
            if entry.is_steady() {
                code!(::core::option::Option::Some(&#input.value))
            } else {
                code!(::core::option::Option::None)
            }
        });
        let gradients = self.active().map(|entry| gradient(entry, &source(entry)));
        let (transposed, gradients): (Vec<_>, Vec<_>) = gradients.unzip();
        let gradient = one_or_tuple(gradients.into_iter());
        let ((value, one), signature) =
            (self.float_result(&code!(__S)), self.header.signature_type());
        code! {
            #(#inputs)*
            let signature = <#signature>::default;
            let result = #rt::given(#callee.#sweep(stack, #rt::Pass::with(#rt::Forward, #rt::Yes), signature(), #(::core::option::Option::Some(#arguments),)* #(#absent,)* ::core::option::Option::None)?);
            #callee.#sweep(stack, #rt::Pass::with(#rt::Reverse, #rt::Yes), signature(), #(#again,)* #(::core::option::Option::Some(#bars),)* ::core::option::Option::Some(#one))?;
            let value = #value;
            #(#transposed)*
            for lane in 0..items.len() {
                outputs.push((value.lane(lane), #gradient));
                #(#write_back)*
            }
            ::core::result::Result::Ok(())
        }
    }
}

/// Gives each lane of an input the argument that `source` refers to, and a zero adjoint.
fn gather(entry: &Entry, source: &TokenStream) -> TokenStream {
    let (rt, input, ty) = (rt(), &entry.input, entry.source);
    if !entry.is_slice_of_floats() {
        return code!(let mut #input = #rt::Input::<#ty, __S>::gather(&|lane| #source)?;);
    }
    let gather = match entry.parameter.passing() {
        Passing::Shared => code!(gather_shared),
        _ => code!(gather),
    };
    let zero = (entry.parameter.is_active()).then(|| code!(#input.zero_bar();));
    code!(#input.#gather(|lane| #source)?; #zero)
}

/// What readies an input's gradients for all lanes, and what then takes that of `lane`.
fn gradient(entry: &Entry, source: &TokenStream) -> (TokenStream, TokenStream) {
    let (input, gradients) = (&entry.input, &entry.partner);
    if !entry.is_slice_of_floats() {
        return (
            code!(),
            code!(#input.gradient(#source, |bar| bar.lane(lane))),
        );
    }
    (
        code!(let mut #gradients = #input.gradients(items.len());),
        code!(::core::mem::take(&mut #gradients[lane])),
    )
}
