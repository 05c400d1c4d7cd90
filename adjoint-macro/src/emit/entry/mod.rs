//! The functions that users call: `grad`, `reverse`, `tangent` and the rest.

mod batch;
mod by_hand;
mod first_order;
mod parameter;
mod second_order;

use self::parameter::Entry;
use proc_macro2::{Ident, TokenStream};
use syn::Type;

use crate::emit::header::Header;
use crate::emit::{numbered, rt};
use crate::signature::{Passing, referent};
use crate::spelling::{Kind, bare, has_reference, is_standard, last_name, names, type_arguments};

struct Entries<'a> {
    header: &'a Header<'a>,
    entries: Vec<Entry<'a>>,
    visibility: &'a syn::Visibility,
}

/// The items of the companion's impl, and those that go beside it.
pub fn entry_points(
    header: &Header,
    visibility: &syn::Visibility,
    batch_sweep: &Ident,
    batch_header: &Header,
) -> (TokenStream, TokenStream) {
    let signature = header.signature;
    if signature.takes_closures() {
        return Default::default();
    }
    let this = Entries::new(header, visibility);
    let mut items = this.by_hand();
    if this
        .lifted()
        .any(|entry| has_reference(entry.source) || !is_liftable(entry.source))
    {
        return (items, TokenStream::new());
    }
    let output = signature.output_type();
    if !has_reference(&output) && is_liftable(&output) {
        items.extend([this.reverse(), this.tangent()]);
    }
    let is_float = matches!(bare(&output), Type::Path(path) if path.path.is_ident("f64"));
    if !is_float && Kind::of(&output) != Kind::Named || has_reference(&output) {
        return (items, TokenStream::new());
    }
    let (batch, beside) = Entries::new(batch_header, visibility).grad_batch(batch_sweep);
    items.extend([this.grad(), this.hvp(), this.hessian(), this.check(), batch]);
    (items, beside)
}

/// A `Result` is, only if its error can be cloned, which spelling shows only for std's types.
fn is_liftable(ty: &Type) -> bool {
    match bare(ty) {
        Type::Path(path) if last_name(&path.path) == "Result" => {
            type_arguments(&path.path).nth(1).is_none_or(|error| {
                is_standard(error)
                    && (Passing::of(error) == Passing::Value || names(error, "static"))
            })
        }
        other => !names(other, "Result"),
    }
}

/// One item as itself, and any other number as a tuple.
fn one_or_tuple(items: impl Iterator<Item = TokenStream>) -> TokenStream {
    match &items.collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        items => code!((#(#items),*)),
    }
}

impl<'a> Entries<'a> {
    fn new(header: &'a Header<'a>, visibility: &'a syn::Visibility) -> Self {
        let entries =
            header
                .signature
                .parameters
                .iter()
                .enumerate()
                .map(|(position, parameter)| {
                    let label = parameter.label();
                    let named = |suffix: &str, fallback| match syn::parse_str::<Ident>(&format!(
                        "{label}{suffix}"
                    )) {
                        Ok(name) if suffix.is_empty() => name,
                        _ => numbered(fallback, position),
                    };
                    let (partner, input) =
                        (numbered("partner", position), numbered("input", position));
                    Entry {
                        parameter,
                        name: named("", "argument"),
                        partner,
                        input,
                        source: referent(&parameter.ty),
                    }
                });
        Self {
            header,
            entries: entries.collect(),
            visibility,
        }
    }

    fn lifted(&self) -> impl Iterator<Item = &Entry<'a>> {
        self.entries
            .iter()
            .filter(|entry| !entry.parameter.is_passive())
    }

    fn active(&self) -> impl Iterator<Item = &Entry<'a>> {
        self.entries
            .iter()
            .filter(|entry| entry.parameter.is_active())
    }

    fn gradient_type(&self) -> TokenStream {
        one_or_tuple(self.active().map(Entry::gradient_type))
    }

    /// The predicates of every entry point, each followed by a comma.
    fn bounds(&self) -> TokenStream {
        let (rt, predicates, lifted) = (
            rt(),
            self.header.predicates(),
            &self.header.lifting.partnered,
        );
        // With these assumed here, a missing derive is reported for the sweeps alone.
        let signature = self.header.signature;
        let sources = self
            .lifted()
            .map(|entry| entry.source)
            .chain(&signature.output);
        let own = sources
            .filter(|_| signature.generics.params.is_empty())
            .flat_map(crate::spelling::named_parts);
        code!(#predicates #(#lifted: #rt::Differentiable,)* #(for<'__any> #own: #rt::Differentiable,)*)
    }

    /// The bound of the entry points that need a result of `f64`, which may be spelt by an alias.
    fn returns_float(&self) -> TokenStream {
        let (rt, output) = (rt(), self.header.signature.output_type());
        if Kind::of(&output) == Kind::Float {
            code!()
        } else {
            code!(for<'__any> #rt::Type<#output>: #rt::ReturnsFloat<#output>,)
        }
    }

    /// The float that a sweep on `scalar` returned, and the adjoint that stands for one.
    fn float_result(&self, scalar: &TokenStream) -> (TokenStream, TokenStream) {
        let (rt, output) = (rt(), self.header.signature.output_type());
        let rule = code!(<#rt::Type<#output> as #rt::ReturnsFloat<#output>>);
        (
            code!(#rule::value::<#scalar>(result)),
            code!(#rule::one::<#scalar>()),
        )
    }

    /// Everything of an entry point up to its body.
    fn head(
        &self,
        doc: &str,
        name: &TokenStream,
        parameters: &TokenStream,
        output: &TokenStream,
        bounds: &TokenStream,
    ) -> TokenStream {
        let (visibility, generics, common) = (
            self.visibility,
            self.header.generics(&code!()),
            self.bounds(),
        );
        code!(#[doc = #doc] #[inline] #[track_caller] #visibility fn #name #generics(#parameters) -> #output where #common #bounds)
    }

    /// The user's parameters, with each active one followed by a partner of the type that `partner` gives.
    fn parameters(&self, partner: impl Fn(&Entry) -> Option<TokenStream>) -> TokenStream {
        let parameters = self.entries.iter().map(|entry| {
            let (name, ty, partner_name) = (&entry.name, &entry.parameter.ty, &entry.partner);
            let partner = partner(entry)
                .filter(|_| entry.parameter.is_active())
                .into_iter();
            code!(#name: #ty, #(#partner_name: #partner,)*)
        });
        parameters.collect()
    }

    fn directed_parameters(&self) -> TokenStream {
        self.parameters(|entry| {
            let view = entry.view_type();
            Some(match entry.parameter.passing() {
                Passing::Value => entry.gradient_type(),
                Passing::Shared => code!(&#view),
                Passing::Mutable => code!(&mut #view),
            })
        })
    }

    fn inputs(&self, scalar: &TokenStream) -> TokenStream {
        self.lifted()
            .map(|entry| {
                let (rt, input, source, argument) =
                    (rt(), &entry.input, entry.source, entry.borrowed());
                code!(let mut #input = #rt::Input::<#source, #scalar>::new(#argument);)
            })
            .collect()
    }

    fn directed_inputs(&self) -> TokenStream {
        let rt = rt();
        let inputs = self.inputs(&code!(#rt::Dual<f64>));
        let directions = self.active().map(|entry| {
            let (input, argument, partner, label) = (
                &entry.input,
                entry.borrowed(),
                &entry.partner,
                entry.parameter.label(),
            );
            code!(#input.direct(#argument, &#partner, #label);)
        });
        code!(let stack = &mut #rt::Stack::new(); #inputs #(#directions)*)
    }

    /// Runs `value` or `forward`. A passive argument is cloned if the sweep will run `again`.
    fn run(&self, sweep: &TokenStream, scalar: &TokenStream, again: bool) -> TokenStream {
        let arguments = self.entries.iter().map(|entry| {
            match (&entry.name, &entry.input, entry.parameter.passing()) {
                (_, input, _) if !entry.parameter.is_passive() => code!(&mut #input.value),
                (name, _, Passing::Value) if again => code!(::core::clone::Clone::clone(&#name)),
                (name, _, Passing::Mutable) if again => {
                    code!(&mut ::std::borrow::ToOwned::to_owned(&*#name))
                }
                (name, ..) => code!(#name),
            }
        });
        let (rt, generics) = (rt(), self.header.generic_arguments());
        code!(let result = #rt::single(Self::#sweep::<#scalar, #(#generics),*>(stack, #(#arguments),*));)
    }

    fn backward(&self, scalar: &TokenStream, seed: &TokenStream) -> TokenStream {
        let sides = self.lifted().map(
            |entry @ Entry {
                 input, parameter, ..
             }| {
                let value = entry.is_steady().then(|| code!(&#input.value,));
                let bar = parameter.is_active().then(|| code!(&mut #input.bar,));
                code!(#value #bar)
            },
        );
        let generics = self.header.generic_arguments();
        code!(Self::backward::<#scalar, #(#generics),*>(stack, #(#sides)* #seed);)
    }

    /// Calls the forward sweep itself.
    fn forward_sweep(
        &self,
        pass: &TokenStream,
        arguments: impl Iterator<Item = TokenStream>,
    ) -> TokenStream {
        let (rt, generics) = (rt(), self.header.generic_arguments());
        let callee = crate::emit::header::callee_name(&self.header.signature.name);
        let absent = (0..=self.entries.len()).map(|_| code!(::core::option::Option::None));
        code! {
            #callee.__sweep(stack, #pass, Self::__signature::<#(#generics),*>().0, #(::core::option::Option::Some(#arguments),)* #(#absent),*).map(#rt::given)
        }
    }

    /// Calls the reverse sweep itself. `sides` gives an argument and its adjoint.
    fn reverse_sweep(
        &self,
        pass: &TokenStream,
        sides: impl Fn(&Entry) -> [TokenStream; 2],
        seed: &TokenStream,
    ) -> TokenStream {
        let (rt, generics) = (rt(), self.header.generic_arguments());
        let callee = crate::emit::header::callee_name(&self.header.signature.name);
        let (again, bars): (Vec<_>, Vec<_>) = self
            .entries
            .iter()
            .map(|entry| {
                let [value, bar] = sides(entry);
                (
                    if entry.is_steady() {
                        code!(Some(#value))
                    } else {
                        code!(None)
                    },
                    if entry.parameter.is_active() {
                        bar
                    } else {
                        code!(())
                    },
                )
            })
            .unzip();
        let seed = if seed.is_empty() {
            code!(#rt::Adjoint::zero())
        } else {
            seed.clone()
        };
        code! {
            let _ = #callee.__sweep(
                stack,
                #pass,
                Self::__signature::<#(#generics),*>().0,
                #(::core::option::Option::#again,)*
                #(::core::option::Option::Some(#bars),)*
                ::core::option::Option::Some(#seed),
            );
        }
    }

    fn gradient(&self, read: &TokenStream) -> TokenStream {
        one_or_tuple(self.active().map(|entry| {
            let (input, argument) = (&entry.input, entry.borrowed());
            code!(#input.gradient(#argument, #read))
        }))
    }

    fn write_back(&self, with_tangents: bool) -> TokenStream {
        self.entries
            .iter()
            .filter(|entry| entry.is_written())
            .map(
                |Entry {
                     input,
                     name,
                     partner,
                     source,
                     ..
                 }| {
                    let tangent = with_tangents.then(|| match source {
                        Type::Slice(_) => code!(#partner.clone_from_slice(&#input.tangent(#name));),
                        _ => code!(*#partner = #input.tangent(#name);),
                    });
                    code!(#input.write_back(#name); #tangent)
                },
            )
            .collect()
    }
}
