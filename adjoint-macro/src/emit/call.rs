//! Calls of other sweeps.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote_spanned};

use super::header::{self, mode_name};
use super::{Emitter, numbered, rt, runtime};
use crate::differentiate::{Reversal, Steady};
use crate::ir::{Argument, Call, Callee, Closure, Place, Role, Var};
use crate::signature::{Mode, Passing};

/// A call that is not undone must leave nothing on the stack.
pub fn pass(is_undone: bool) -> TokenStream {
    let rt = rt();
    if is_undone {
        code!(pass)
    } else {
        code!(#rt::Evaluate)
    }
}

fn mode_at(position: usize, span: Span) -> TokenStream {
    let (modes, later) = (
        Ident::new("modes", span),
        (0..position).map(|_| syn::Index { index: 1, span }),
    );
    quote_spanned!(span=> #modes #(.#later)*.0)
}

impl Emitter<'_> {
    pub(super) fn forward_call(
        &mut self,
        result: Var,
        call: &Call,
        plans: Option<&[Reversal]>,
    ) -> TokenStream {
        let span = self.vars[result].name.span();
        let rt = runtime(span);
        let mut resolved = self.resolve(call, span);
        if plans.is_some() {
            let witness = self.witness(self.suffixed(result, "callee"));
            resolved = code!(#witness.is(#resolved));
        }
        let (mut names, mut prepared, mut ties, mut extents, mut passed) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut closure_plans = plans.into_iter().flatten();
        for (position, argument) in call.arguments.iter().enumerate() {
            let name = format_ident!(
                "argument{position}",
                span = self.span_of_argument(argument, span)
            );
            if let Argument::Closure(closure) = argument {
                let mode = mode_at(position, span);
                ties.push(quote_spanned!(span=> #rt::takes_a_closure(&#mode);));
                passed.push(self.forward_closure(closure, closure_plans.next()));
                continue;
            }
            prepared.push(self.prepare(
                call,
                position,
                name.span(),
                &quote_spanned!(name.span()=> ?),
            ));
            if plans.is_some() {
                let witness = self.witness(self.suffixed(result, &format!("route{position}")));
                ties.push(code!(#witness.is(#name.route());));
                extents.extend(
                    self.has_extent(argument)
                        .then(|| (code!(#rt::Extent::extent(&#name) as u64), witness)),
                );
            }
            passed.push(quote_spanned!(name.span()=> #name.get()));
            names.push(name);
        }
        let invocation = if let Callee::Callback(position, _) = &call.callee {
            let callback = &self.vars[self.sweeps.function.parameters[*position]].name;
            quote_spanned!(span=> #callback(stack, #(#passed),*)?)
        } else {
            let (sweep, pass) = (
                Self::sweep_of(&call.callee),
                match plans {
                    Some(_) => self.callee_pass(result, call),
                    None => pass(false),
                },
            );
            let absent = (0..=passed.len()).map(|_| code!(::core::option::Option::None));
            quote_spanned!(span=> #rt::given(#sweep(stack, #pass, signature, #(#rt::some(#passed),)* #(#absent),*)?))
        };
        let (extents, routes): (Vec<_>, Vec<_>) = extents.into_iter().unzip();
        let (measure, record) = if extents.is_empty() {
            (code!(), code!())
        } else {
            (
                code!(let extents = [#(#extents),*];),
                self.recording(
                    &code!(if #(#routes.get().has_extent())||* { stack.words.push(extents); }),
                ),
            )
        };
        let contest = match (&call.callee, call.arguments.first()) {
            (Callee::Method(name, _), Some(Argument::Twin { place, .. })) => {
                let (mode, receiver) = (mode_at(0, span), self.reference(place, false, span));
                Some(crate::expand::contest(name, &mode, &receiver))
            }
            _ => None,
        };
        // A `match` keeps the temporaries of passive arguments alive through the call.
        quote_spanned!(span=> {
            let (signature, callee) = #resolved;
            let modes = signature.modes();
            #contest
            let result = match (#(#prepared,)*) {
                (#(mut #names,)*) => { #(#ties)* #measure let result = #invocation; #record result }
            };
            result
        })
    }

    /// This pass for the callee, which tells it what its reverse sweep will be given again.
    fn callee_pass(&self, result: Var, call: &Call) -> TokenStream {
        let rt = rt();
        let flags = (0..call.arguments.len())
            .rev()
            .fold(None, |rest, position| {
                match (self.steady_flag(result, position), rest) {
                    (None, None) => None,
                    (first, rest) => {
                        let [first, rest] =
                            [first, rest].map(|flag| flag.unwrap_or(code!(#rt::No)));
                        Some(code!((#first, #rest)))
                    }
                }
            });
        let flags = flags.unwrap_or(code!((#rt::No, #rt::No)));
        code!(#rt::Pass::with(pass, #flags))
    }

    fn steady_flag(&self, result: Var, position: usize) -> Option<TokenStream> {
        let rt = rt();
        let is_unchanged = match *self.sweeps.steady_arguments.get(&(result, position))? {
            Steady::Always => code!(#rt::Yes),
            Steady::IfGiven(own) => {
                let rest = (0..own).fold(
                    code!(#rt::Pass::steady(pass)),
                    |flags, _| code!(#rt::Flags::rest(#flags)),
                );
                code!(#rt::Flags::first(#rest))
            }
        };
        let mode = mode_at(position, Span::mixed_site());
        Some(code!(#mode.steady(#is_unchanged)))
    }

    /// The argument at `position` for the callee's reverse sweep, if it is steady.
    fn again(&self, result: Var, call: &Call, position: usize) -> TokenStream {
        let (rt, none) = (rt(), code!(::core::option::Option::None));
        let (Some(flag), Argument::Twin { place, .. }) = (
            self.steady_flag(result, position),
            &call.arguments[position],
        ) else {
            return none;
        };
        let steady = self.sweeps.steady_arguments[&(result, position)];
        let prepared = self.prepare(call, position, self.vars[result].name.span(), &code!());
        let prepared = self.with_steady(place.root, steady, &code!(#rt::single(#prepared)));
        code!(match &mut (if #rt::Flags::holds(#flag) { #rt::some(#prepared) } else { #none }) {
            ::core::option::Option::Some(argument) => #rt::some(argument.get()),
            #none => #none,
        })
    }

    fn span_of_argument(&self, argument: &Argument, call: Span) -> Span {
        match argument {
            Argument::Plain(code) => crate::ir::hygienic(syn::spanned::Spanned::span(code)),
            _ => call,
        }
    }

    fn has_extent(&self, argument: &Argument) -> bool {
        match argument {
            Argument::Plain(code) => !matches!(
                code,
                syn::Expr::Lit(_) | syn::Expr::Binary(_) | syn::Expr::Cast(_)
            ),
            Argument::Twin { place, .. } => {
                self.vars.kind_at(place) != crate::spelling::Kind::Float
            }
            Argument::Closure(_) => false,
        }
    }

    /// The callee's signature, and the value that its sweeps are a method of.
    fn resolve(&self, call: &Call, span: Span) -> TokenStream {
        let rt = runtime(span);
        match &call.callee {
            Callee::Function(path, generics) => {
                quote_spanned!(span=> #rt::this_function_needs_the_adjoint_attribute!(#path::__signature #generics)())
            }
            Callee::Associated(owner, name, generics) => {
                let signature = header::signature_name(name);
                quote_spanned!(span=> { use #rt::shadowed::*; #owner::#signature #generics() })
            }
            Callee::Method(name, generics) => {
                let probe = header::probe_name(name);
                let find =
                    quote_spanned!(span=> |it| { use #rt::shadowed::*; it.#probe #generics() });
                match &call.arguments[0] {
                    Argument::Twin { place, .. } => {
                        let place = self.reference(place, false, span);
                        quote_spanned!(span=> #rt::resolve(#place, #find))
                    }
                    Argument::Plain(code) => {
                        quote_spanned!(span=> #rt::resolve_plain(&#code, #find))
                    }
                    Argument::Closure(_) => {
                        quote_spanned!(span=> ::core::compile_error!("a closure has no annotated methods"))
                    }
                }
            }
            Callee::Callback(_, inputs) => {
                let modes = header::nested(
                    inputs
                        .iter()
                        .map(|ty| mode_name(&Mode::Active, Passing::of(ty))),
                );
                code!((#rt::Signature::<#modes, ()>::default(), ()))
            }
        }
    }

    fn sweep_of(callee: &Callee) -> TokenStream {
        match callee {
            Callee::Function(..) => code!(callee.__sweep),
            Callee::Associated(_, name, _) | Callee::Method(name, _) => {
                let sweep = header::sweep_name(name);
                code!(callee.#sweep)
            }
            Callee::Callback(..) => TokenStream::new(),
        }
    }

    /// The argument at `position`, turned by its parameter's mode into what the callee takes.
    /// `fails` follows a conversion on which lanes may disagree.
    fn prepare(
        &self,
        call: &Call,
        position: usize,
        span: Span,
        fails: &TokenStream,
    ) -> TokenStream {
        let (rt, mode) = (runtime(span), mode_at(position, span));
        let lent = match &call.arguments[position] {
            Argument::Plain(code) if position == 0 && matches!(call.callee, Callee::Method(..)) => {
                return quote_spanned!(span=> #rt::Argument::pass(#rt::Fixed(callee.__this(&#code)), #mode, stack) #fails);
            }
            Argument::Plain(code) => return quote_spanned!(span=> #mode.plain(stack, #code)),
            Argument::Twin {
                place,
                mutable: true,
            } if self.vars[place.root].role == Role::ClosureParameter && place.path.is_empty() => {
                let name = &self.vars[place.root].name;
                quote_spanned!(span=> #rt::Reborrow::reborrow(&mut #name))
            }
            Argument::Twin { place, mutable } => {
                let lend = match (mutable, self.sweeps.activity.is_varied(place.root)) {
                    (true, _) => "__lend_mut",
                    (false, true) => "__lend",
                    (false, false) => "__lend_varied",
                };
                let (lend, place) = (
                    Ident::new(lend, span),
                    self.reference(place, *mutable, span),
                );
                quote_spanned!(span=> (#place).#lend())
            }
            Argument::Closure(_) => return TokenStream::new(),
        };
        quote_spanned!(span=> #rt::Argument::pass(#lent, #mode, stack) #fails)
    }

    fn forward_closure(&mut self, closure: &Closure, plan: Option<&Reversal>) -> TokenStream {
        let (rt, body) = (
            rt(),
            self.forward_body(&closure.body, plan, Some(closure.result)),
        );
        let (inputs, result) = (
            closure.parameters.iter().map(|&var| &self.vars[var].name),
            self.operand(closure.result),
        );
        code!(&mut |stack, #(mut #inputs),*| <__S as #rt::Scalar>::enter(#[inline(always)] || {
            #body
            ::core::result::Result::<_, #rt::Diverged>::Ok(#result)
        }))
    }

    pub(super) fn reverse_call(
        &mut self,
        result: Var,
        call: &Call,
        plans: &[Reversal],
    ) -> TokenStream {
        let (mut plans, mut extents, mut routes) = (plans.iter(), Vec::new(), Vec::new());
        let bars: Vec<_> = call
            .arguments
            .iter()
            .enumerate()
            .map(|(position, argument)| {
                let bar = match argument {
                    Argument::Closure(closure) => {
                        let body = plans.next().map(|plan| {
                            self.reverse_block(&closure.body, plan, Some(closure.result))
                        });
                        let body = super::apart(&code!(WholeSweep), Vec::new(), &code!(#body));
                        let inputs = closure.parameters.iter().map(|&var| self.bar(var));
                        return code!(&mut |stack, #(#inputs,)* seed| #body);
                    }
                    Argument::Twin { place, .. } => self.bar_or(place, code!(())),
                    Argument::Plain(_) => code!(&mut ()),
                };
                let (route, extent) = (
                    self.suffixed(result, &format!("route{position}")),
                    numbered("extent", position),
                );
                if !self.has_extent(argument) {
                    return code!(#route.get().bar(#bar, 0).get());
                }
                extents.push(extent.clone());
                routes.push(route.clone());
                code!(#route.get().bar(#bar, #extent as usize).get())
            })
            .collect();
        let (seed, witness) = (self.bar(result), self.suffixed(result, "callee"));
        let pop = (!extents.is_empty()).then(|| code!(let [#(#extents),*] = if #(#routes.get().has_extent())||* { stack.words.pop() } else { [0; _] };));
        if let Callee::Callback(position, _) = &call.callee {
            let callback = self.bar(self.sweeps.function.parameters[*position]);
            return code!({ #pop #callback(stack, #(#bars,)* #seed); };);
        }
        let (sweep, pass) = (Self::sweep_of(&call.callee), self.callee_pass(result, call));
        let again = (0..bars.len()).map(|position| self.again(result, call, position));
        code!({
            #pop
            let (signature, callee) = #witness.get();
            let modes = signature.modes();
            let _ = #sweep(stack, #pass, signature, #(#again,)* #(::core::option::Option::Some(#bars),)* ::core::option::Option::Some(#seed));
        };)
    }

    pub(super) fn bar_or(&self, place: &Place, spare: TokenStream) -> TokenStream {
        if self.sweeps.activity.has_bar(place.root) {
            self.bar_reference(place)
        } else {
            code!(&mut #spare)
        }
    }
}
