//! The attribute's options, which say how to differentiate a function without looking inside it.
//!
//! Each puts another body in place of the user's, which calls the function itself for the value.

use proc_macro2::{Ident, TokenStream};
use quote::format_ident;
use syn::{Block, Expr, Meta, parse_quote};

use crate::emit::{numbered, rt};
use crate::signature::{Mode, Passing, Signature};
use crate::spelling::Kind;
use crate::syntax::named;

const USAGE: &str =
    "expected `tangent = function`, `root_of = function` or `fixed_point_of = function`";

/// The body that `options` ask for. The parameters of `signature` get plain names.
pub fn body(options: TokenStream, signature: &mut Signature) -> syn::Result<Block> {
    let option: Meta =
        syn::parse2(options.clone()).map_err(|_| syn::Error::new_spanned(&options, USAGE))?;
    let inputs = inputs(signature, &options)?;
    let rule = Rule { signature, inputs };
    match (
        &option,
        option.path().get_ident().map(Ident::to_string).as_deref(),
    ) {
        (Meta::NameValue(given), Some("tangent")) => Ok(rule.by_tangent(&given.value)),
        (Meta::NameValue(given), Some("root_of")) => Ok(rule.by_equations(&given.value, false)),
        (Meta::NameValue(given), Some("fixed_point_of")) => {
            Ok(rule.by_equations(&given.value, true))
        }
        (Meta::Path(_), Some("__primitive")) => {
            let (primitive, x) = (format_ident!("__adjoint_{}", signature.name), &rule.inputs);
            Ok(parse_quote!({ #primitive(#(#x),*) }))
        }
        _ => Err(syn::Error::new_spanned(&options, USAGE)),
    }
}

fn inputs(signature: &mut Signature, options: &TokenStream) -> syn::Result<Vec<Ident>> {
    if signature.output.is_none() {
        return Err(syn::Error::new_spanned(
            options,
            "a function with a rule must return its result",
        ));
    }
    let parameters = signature.parameters.iter_mut().enumerate();
    parameters.map(|(position, parameter)| {
        if parameter.passing() == Passing::Mutable || matches!(parameter.mode, Mode::Callback(_)) {
            return Err(syn::Error::new_spanned(&parameter.ty, "a function with a rule cannot take `&mut` or an active closure; return the result, and pass what the closure captures"));
        }
        let name = match &parameter.pattern {
            syn::Pat::Ident(binding) => binding.ident.clone(),
            _ => numbered("input", position),
        };
        parameter.pattern = named(&name, false);
        Ok(name)
    }).collect()
}

struct Rule<'a> {
    signature: &'a Signature,
    inputs: Vec<Ident>,
}

impl Rule<'_> {
    /// An argument list, with what `active` gives for each active input.
    fn arguments(
        &self,
        varying: impl Fn(&Ident) -> TokenStream,
        active: impl Fn(&Ident, TokenStream) -> TokenStream,
    ) -> TokenStream {
        let arguments =
            self.inputs
                .iter()
                .zip(&self.signature.parameters)
                .map(|(name, parameter)| {
                    let is_lent = parameter.passing() == Passing::Shared;
                    match parameter.mode {
                        Mode::Active => active(name, if is_lent { code!(&) } else { code!() }),
                        Mode::Varying => varying(name),
                        _ if is_lent => code!(#name),
                        _ => code!(#name.clone()),
                    }
                });
        code!(#(#arguments),*)
    }

    fn value(&self) -> TokenStream {
        let (name, arguments) = (
            &self.signature.name,
            self.arguments(detached, |name, _| detached(name)),
        );
        code!(#name(#arguments))
    }

    /// The rule is linear in its directions, so its own reverse sweep is the function's.
    fn by_tangent(&self, rule: &Expr) -> Block {
        let directed = self.arguments(|name| code!(#name), |name, borrow| code!(#borrow __adjoint_frozen(#name), #borrow __adjoint_deviation(#name)));
        let value = self.value();
        parsed(code!({
            let value = #value;
            __adjoint_rebase(#rule(#directed), value)
        }))
    }

    /// A Newton step from the solution leaves its value, and makes one more order of its derivatives
    /// right. So two are enough for `hvp`, and the solver's own iterations are never seen.
    fn by_equations(&self, equations: &Expr, is_fixed_point: bool) -> Block {
        let (rt, value, ty) = (rt(), self.value(), self.signature.output_type());
        let is_single = !matches!(Kind::of(&ty), Kind::Sequence(_));
        let (arguments, shift) = (
            self.arguments(|name| code!(#name), |name, _| code!(#name)),
            f64::from(u8::from(is_fixed_point)),
        );
        let (borrow, step) = if is_single {
            (code!(), code!(x -= (image - #shift * x) * inverse[0];))
        } else {
            (
                code!(&),
                code!(for j in 0..x.len() {
                    let residual: f64 = image[j] - #shift * before[j];
                    for i in 0..x.len() { x[i] -= inverse[i * x.len() + j] * residual; }
                }),
            )
        };
        let (bindings, held) = self.held();
        parsed(code!({
            let solution: #ty = #value;
            #bindings
            let inverse: Vec<f64> = #rt::inverse_jacobian(&solution, #shift, |direction| #equations::tangent(#borrow solution, #borrow direction, #held).1);
            let mut x: #ty = solution.clone();
            for _ in 0..2 {
                let (image, before) = (#equations(#borrow x, #arguments), x.clone());
                #step
                x = __adjoint_rebase(x, solution);
            }
            x
        }))
    }

    /// Passive copies of the inputs, and those as arguments of `tangent` that do not move.
    fn held(&self) -> (TokenStream, TokenStream) {
        let (rt, copy) = (rt(), |name: &Ident| {
            format_ident!("{}_held", name, span = proc_macro2::Span::mixed_site())
        });
        let lifted = self
            .inputs
            .iter()
            .zip(&self.signature.parameters)
            .filter(|(_, parameter)| !parameter.is_passive());
        let bindings = lifted.map(|(name, _)| {
            let (copy, value) = (copy(name), detached(name));
            code!(let #copy = #value;)
        });
        let arguments = self.arguments(
            |name| {
                let copy = copy(name);
                code!(#copy)
            },
            |name, borrow| match copy(name) {
                copy if borrow.is_empty() => code!(#copy.clone(), #rt::Source::zeros(&#copy)),
                copy => code!(#copy, &#rt::Source::zeros(#copy)),
            },
        );
        (bindings.collect(), arguments)
    }
}

fn detached(name: &Ident) -> TokenStream {
    code!(::adjoint::detach(#name))
}

fn parsed(block: TokenStream) -> Block {
    parse_quote!(#block)
}
