//! The functions that users call: `grad`, `reverse`, `tangent` and the rest.

use proc_macro2::{Ident, TokenStream};
use syn::Type;

use super::header::{Header, argument_type, bar_type};
use super::types::Lifting;
use super::{numbered, rt};
use crate::signature::{Parameter, Passing, referent};
use crate::spelling::{Kind, bare, has_reference, is_standard, last_name, names, type_arguments};

/// One parameter, with the names that entry points give to what belongs to it.
pub(super) struct Entry<'a> {
    pub parameter: &'a Parameter,
    pub name: Ident,
    /// Its adjoint or its direction.
    partner: Ident,
    /// Its twin and the twin's adjoint.
    pub input: Ident,
    pub source: &'a Type,
}

impl Entry<'_> {
    /// A shared reference to the argument.
    fn borrowed(&self) -> TokenStream {
        let name = &self.name;
        if self.parameter.passing() == Passing::Value {
            code!(&#name)
        } else {
            code!(&*#name)
        }
    }

    pub fn is_written(&self) -> bool {
        self.parameter.is_active() && self.parameter.passing() == Passing::Mutable
    }

    pub fn is_slice_of_floats(&self) -> bool {
        matches!(self.source, Type::Slice(slice) if Kind::of(&slice.elem) == Kind::Float)
    }

    /// Whether its twin may own memory, which `reverse` keeps in the workspace.
    fn is_cached(&self) -> bool {
        !self.is_slice_of_floats() && Kind::of(self.source) != Kind::Float
    }

    /// What `reverse` does for it: before the forward sweep, between the sweeps, and after both.
    fn around_sweeps(&self) -> [TokenStream; 3] {
        let (
            Self {
                input,
                name,
                partner,
                source,
                ..
            },
            rt,
            none,
        ) = (self, rt(), TokenStream::new);
        let (argument, label, is_active) = (
            self.borrowed(),
            self.parameter.label(),
            self.parameter.is_active(),
        );
        if self.is_slice_of_floats() {
            let reals = if self.is_written() {
                code!(#rt::reals_mut(#name))
            } else {
                code!(#rt::reals(#name))
            };
            let lent = if is_active {
                code!(#rt::in_place(#reals, #partner, #label))
            } else {
                code!(#rt::InPlace { value: #reals, bar: &mut [] })
            };
            return [code!(let mut #input = #lent;), none(), none()];
        }
        let load = if self.is_cached() {
            code!(#input.reset(#argument);)
        } else {
            code!(let mut #input = #rt::Input::<#source, f64>::new(#argument);)
        };
        let add = if is_active {
            code!(#input.add_to(#argument, #partner, #label);)
        } else {
            none()
        };
        if !self.is_written() {
            return [load, none(), add];
        }
        let seed = code!(#input.write_back(#name); #input.seed(#name, #partner, #label););
        if !self.is_cached() || matches!(source, Type::Slice(_)) {
            return [load, seed, add];
        }
        // The function may leave it with another length or variant than the gradient must have.
        let before = quote::format_ident!("{input}_before", span = input.span());
        [
            code!(#load let #before = #rt::Convert::lane(&#input.value, 0);),
            seed,
            code!(*#partner = #input.gradient(&#before, |bar| bar);),
        ]
    }

    fn gradient_type(&self) -> TokenStream {
        let rt = rt();
        match self.source {
            Type::Slice(syn::TypeSlice { elem, .. }) => {
                code!(::std::vec::Vec<<#elem as #rt::Differentiable>::Gradient>)
            }
            source => code!(<#source as #rt::Differentiable>::Gradient),
        }
    }

    fn view_type(&self) -> TokenStream {
        let (rt, source) = (rt(), self.source);
        code!(<#source as #rt::Source>::View)
    }
}

pub struct Entries<'a> {
    pub(super) header: &'a Header<'a>,
    pub(super) entries: Vec<Entry<'a>>,
    pub(super) visibility: &'a syn::Visibility,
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
pub(super) fn one_or_tuple(items: impl Iterator<Item = TokenStream>) -> TokenStream {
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

    pub(super) fn lifted(&self) -> impl Iterator<Item = &Entry<'a>> {
        self.entries
            .iter()
            .filter(|entry| !entry.parameter.is_passive())
    }

    pub(super) fn active(&self) -> impl Iterator<Item = &Entry<'a>> {
        self.entries
            .iter()
            .filter(|entry| entry.parameter.is_active())
    }

    pub(super) fn gradient_type(&self) -> TokenStream {
        one_or_tuple(self.active().map(Entry::gradient_type))
    }

    /// The predicates of every entry point, each followed by a comma.
    pub(super) fn bounds(&self) -> TokenStream {
        let (rt, predicates, lifted) = (
            rt(),
            self.header.predicates(),
            &self.header.lifting.partnered,
        );
        code!(#predicates #(#lifted: #rt::Differentiable,)*)
    }

    /// The bound of the entry points that need a result of `f64`, which may be spelt by an alias.
    pub(super) fn returns_float(&self) -> TokenStream {
        let (rt, output) = (rt(), self.header.signature.output_type());
        if Kind::of(&output) == Kind::Float {
            code!()
        } else {
            code!(for<'__any> #rt::Type<#output>: #rt::ReturnsFloat<#output>,)
        }
    }

    /// The float that a sweep on `scalar` returned, and the adjoint that stands for one.
    pub(super) fn float_result(&self, scalar: &TokenStream) -> (TokenStream, TokenStream) {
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

    fn repeatable(&self) -> TokenStream {
        let cloned = self.entries.iter().filter(|entry| {
            entry.parameter.is_passive() && entry.parameter.passing() != Passing::Shared
        });
        let types = cloned.map(|entry| {
            if let Type::Slice(slice) = entry.source {
                &slice.elem
            } else {
                entry.source
            }
        });
        let float = self.returns_float();
        code!(#float #(for<'__any> #types: ::core::clone::Clone,)*)
    }

    fn backward(&self, scalar: &TokenStream, seed: &TokenStream) -> TokenStream {
        let (inputs, generics) = (
            self.active().map(|entry| &entry.input),
            self.header.generic_arguments(),
        );
        code!(Self::backward::<#scalar, #(#generics),*>(stack, #(&mut #inputs.bar,)* #seed);)
    }

    /// [`Self::backward`] on `f64`, first without guards where that can be undone.
    fn scalar_backward(&self, seed: &TokenStream) -> TokenStream {
        let (rt, guarded, signature) = (
            rt(),
            self.backward(&code!(f64), seed),
            self.header.signature,
        );
        if self
            .entries
            .iter()
            .any(|entry| entry.is_written() && entry.is_cached())
        {
            return guarded;
        }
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
        let (callee, generics) = (
            super::header::callee_name(&signature.name),
            self.header.generic_arguments(),
        );
        let (inputs, absent) = (
            self.active().map(|entry| &entry.input).collect::<Vec<_>>(),
            self.entries
                .iter()
                .map(|_| code!(::core::option::Option::None)),
        );
        let seed = if seed.is_empty() {
            code!(#rt::Adjoint::zero())
        } else {
            code!(::core::clone::Clone::clone(&#seed))
        };
        code!('swept: {
            let floats = 0 #(+ #rt::count_floats(&#inputs.bar))*;
            if let ::core::option::Option::Some(haste) = #rt::Haste::begin(stack, floats, |copy| { #(#rt::Lifted::for_each(&#inputs.bar, &mut |bar| copy.push(bar));)* }) {
                let signature = Self::__signature::<#(#generics),*>().0;
                let _ = #callee.__sweep(stack, #rt::Hasty, signature, #(#absent,)* #(::core::option::Option::Some(#bars),)* ::core::option::Option::Some(#seed));
                if !(false #(| #rt::has_nan(&#inputs.bar))*) {
                    break 'swept;
                }
                let mut earlier = haste.undo(stack);
                #(#rt::Lifted::for_each_mut(&mut #inputs.bar, &mut |bar| *bar = #rt::given(earlier.next()));)*
            }
            #guarded
        };)
    }

    fn gradient(&self, read: &TokenStream) -> TokenStream {
        one_or_tuple(self.active().map(|entry| {
            let (input, argument) = (&entry.input, entry.borrowed());
            code!(#input.gradient(#argument, #read))
        }))
    }

    fn flat_gradient(&self, read: &TokenStream) -> TokenStream {
        let (inputs, arguments) = (
            self.active().map(|entry| &entry.input),
            self.active().map(Entry::borrowed),
        );
        code!({ let mut entries = ::std::vec::Vec::new(); #(#inputs.flatten(#arguments, #read, &mut entries);)* entries })
    }

    /// Lets `change` see each active float with its position.
    fn each_float(&self, change: &TokenStream) -> TokenStream {
        let inputs = self.active().map(|entry| &entry.input);
        code!(let count = &mut 0_usize; #(#inputs.each(count, #change);)*)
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

    /// `value`, `forward` and `backward`, for any scalar.
    fn by_hand(&self) -> TokenStream {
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
        let callee = super::header::callee_name(&signature.name);
        let this = code!(Self::__signature::<#(#generic_arguments),*>().0);
        let forward = [("value", "Evaluate", "Runs the function on any scalar."), ("forward", "Forward", "Runs the function on any scalar, and records for `backward`.")].map(|(name, pass, doc)| {
            let (name, pass) = (quote::format_ident!("{name}"), quote::format_ident!("{pass}"));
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

    fn grad(&self) -> TokenStream {
        let (rt, scalar, gradient_type) = (rt(), code!(f64), self.gradient_type());
        let head = self.head(
            "The value and the gradient.",
            &code!(grad),
            &self.parameters(|_| None),
            &code!((f64, #gradient_type)),
            &self.returns_float(),
        );
        let (value, one) = self.float_result(&scalar);
        let (inputs, forward, backward) = (
            self.inputs(&scalar),
            self.run(&code!(forward), &scalar, false),
            self.scalar_backward(&one),
        );
        let (gradient, write_back) = (self.gradient(&code!(|bar| bar)), self.write_back(false));
        code!(#head {
            let stack = &mut #rt::Stack::new();
            #inputs #forward #backward
            let gradient = #gradient;
            #write_back
            (#value, gradient)
        })
    }

    fn reverse(&self) -> TokenStream {
        let (rt, scalar, output) = (rt(), code!(f64), self.header.signature.output_type());
        let parameters =
            self.parameters(|entry| Some(entry.view_type()).map(|view| code!(&mut #view)));
        let (seed_parameter, seeding, seed) = match &self.header.signature.output {
            Some(_) => (
                code!(seed: <#output as #rt::Differentiable>::Gradient),
                code!(let (result, seed) = #rt::seeded::<#output>(&result, seed);),
                code!(seed),
            ),
            None => Default::default(),
        };
        let doc = "Runs the function, and adds the seed times its Jacobian to the adjoint after each active argument.";
        let head = self.head(
            doc,
            &code!(reverse),
            &code!(workspace: &mut ::adjoint::Workspace, #parameters #seed_parameter),
            &code!(#output),
            &code!(),
        );
        let cached: Vec<_> = self.lifted().filter(|entry| entry.is_cached()).collect();
        let new_inputs = cached.iter().map(|entry| {
            let (source, argument) = (entry.source, entry.borrowed());
            code!(#rt::Input::<#source, f64>::new(#argument))
        });
        let inputs = cached.iter().map(|entry| &entry.input);
        let open = if cached.is_empty() {
            code!(let stack = workspace.__stack();)
        } else {
            code!(let (stack, (#(#inputs,)*)) = workspace.__open(|| (#(#new_inputs,)*));)
        };
        let steps: Vec<_> = self.lifted().map(Entry::around_sweeps).collect();
        let [before, between, after] =
            [0, 1, 2].map(|when| steps.iter().map(move |steps| &steps[when]));
        let (forward, backward) = (
            self.run(&code!(forward), &scalar, false),
            self.scalar_backward(&seed),
        );
        code!(#head { #open #(#before)* #forward #seeding #(#between)* #backward #(#after)* result })
    }

    fn tangent(&self) -> TokenStream {
        let (rt, output) = (rt(), self.header.signature.output_type());
        let doc = "The result, and its derivative along the direction after each active argument.";
        let head = self.head(
            doc,
            &code!(tangent),
            &self.directed_parameters(),
            &code!((#output, <#output as #rt::Differentiable>::Gradient)),
            &code!(),
        );
        let (inputs, run, write_back) = (
            self.directed_inputs(),
            self.run(&code!(value), &code!(#rt::Dual<f64>), false),
            self.write_back(true),
        );
        code!(#head { #inputs #run #write_back #rt::with_tangent::<#output>(result) })
    }

    fn hvp(&self) -> TokenStream {
        let (rt, gradient_type) = (rt(), self.gradient_type());
        let (scalar, doc) = (
            code!(#rt::Dual<f64>),
            "The value, the gradient, and the Hessian times the direction after each active argument.",
        );
        let head = self.head(
            doc,
            &code!(hvp),
            &self.directed_parameters(),
            &code!((f64, #gradient_type, #gradient_type)),
            &self.returns_float(),
        );
        let (value, one) = self.float_result(&scalar);
        let (inputs, forward, backward) = (
            self.directed_inputs(),
            self.run(&code!(forward), &scalar, false),
            self.backward(&scalar, &one),
        );
        let (gradient, product, write_back) = (
            self.gradient(&code!(|bar| bar.value)),
            self.gradient(&code!(|bar| bar.dot)),
            self.write_back(true),
        );
        code!(#head {
            #inputs #forward #backward
            let outcome = (#value.value, #gradient, #product);
            #write_back
            outcome
        })
    }

    fn hessian(&self) -> TokenStream {
        let rt = rt();
        let (scalar, doc) = (
            code!(#rt::Dual<f64>),
            "The second derivatives by the active floats, in order. It leaves `&mut` arguments as they were.",
        );
        let head = self.head(
            doc,
            &code!(hessian),
            &self.parameters(|_| None),
            &code!(::std::vec::Vec<::std::vec::Vec<f64>>),
            &self.repeatable(),
        );
        let (inputs, direct) = (
            self.inputs(&scalar),
            self.each_float(&code!(
                |position, x| x.dot = f64::from(position == rows.len())
            )),
        );
        let (forward, backward) = (
            self.run(&code!(forward), &scalar, true),
            self.backward(&scalar, &self.float_result(&scalar).1),
        );
        let row = self.flat_gradient(&code!(|bar| bar.dot));
        code!(#head {
            let (stack, mut rows) = (&mut #rt::Stack::new(), ::std::vec::Vec::new());
            loop {
                #inputs #direct
                if rows.len() == *count {
                    return rows;
                }
                #forward #backward
                rows.push(#row);
            }
        })
    }

    fn check(&self) -> TokenStream {
        let rt = rt();
        let (real, complex) = (code!(f64), code!(#rt::Complex<f64>));
        let doc = "Compares the gradient with central differences and the complex step. It leaves `&mut` arguments as they were.";
        let head = self.head(
            doc,
            &code!(check),
            &self.parameters(|_| None),
            &code!(::adjoint::Check),
            &self.repeatable(),
        );
        let (inputs, labels) = (
            self.active().map(|entry| &entry.input),
            self.active().map(|entry| entry.parameter.label()),
        );
        let ((value, one), (complex_value, _)) =
            (self.float_result(&real), self.float_result(&complex));
        let (real_inputs, forward, backward) = (
            self.inputs(&real),
            self.run(&code!(forward), &real, true),
            self.backward(&real, &one),
        );
        let (gradient, moved, evaluate) = (
            self.flat_gradient(&code!(|bar| bar)),
            self.each_float(&code!(&mut *change)),
            self.run(&code!(value), &real, true),
        );
        let (complex_inputs, stepped) = (
            self.inputs(&complex),
            self.each_float(&code!(#rt::step_off_axis(position))),
        );
        let evaluate_complex = self.run(&code!(value), &complex, true);
        code!(#head {
            let (stack, count) = (&mut #rt::Stack::new(), &mut 0_usize);
            #real_inputs
            let parameters = [#({ #inputs.each(count, |_, _| {}); (#labels, *count) }),*];
            #forward #backward
            #rt::compare(
                &parameters,
                &#gradient,
                |change| { #real_inputs #moved #evaluate #value },
                |position| { let stack = &mut #rt::Stack::new(); #complex_inputs #stepped #evaluate_complex #rt::complex_slope(#complex_value) },
            )
        })
    }
}
