//! What the attribute adds to each kind of item. The item itself is always emitted, errors or not.

mod custom;
mod function;
mod hiding;
mod methods;
mod operator;
mod strip;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::Item;

pub use self::hiding::contest;
use self::strip::take_body;
use crate::emit::types::Lifting;
use crate::errors::Errors;
use crate::signature::Signature;
use crate::spelling::Kind;
use crate::{analyse, differentiate, emit, lower};

pub fn attribute(options: TokenStream, tokens: TokenStream) -> TokenStream {
    // If it does not parse, rustc says so better.
    let Ok(mut item) = syn::parse2::<Item>(tokens.clone()) else {
        return tokens;
    };
    let mut errors = Errors::default();
    if !options.is_empty() && !matches!(item, Item::Fn(_)) {
        errors.push(syn::Error::new_spanned(
            &options,
            "only a free function can be given a rule; call one from the method",
        ));
    }
    let added = match &mut item {
        Item::Fn(function) => function::expand(function, options, &mut errors),
        Item::Impl(block) if operator::is_operator(block) => operator::expand(block, &mut errors),
        Item::Impl(block) => methods::expand_impl(block, &mut errors),
        Item::Trait(definition) => methods::expand_trait(definition, &mut errors),
        _ => {
            errors.add(proc_macro2::Span::call_site(), "`#[adjoint]` goes on a function, an `impl` or a trait; for a type, use `#[derive(Differentiable)]`");
            TokenStream::new()
        }
    };
    [item.into_token_stream(), added, errors.into_tokens()]
        .into_iter()
        .collect()
}

/// The whole compiler: a function's body in, the body of its sweeps out.
fn compile(
    signature: &Signature,
    body: &syn::Block,
    self_kind: &Kind,
    lifting: &Lifting,
) -> Result<TokenStream, Errors> {
    Ok(plan(signature, body, self_kind)?.emit(lifting))
}

fn plan(signature: &Signature, body: &syn::Block, self_kind: &Kind) -> Result<Planned, Errors> {
    let (mut items, body) = split_items(body)?;
    let (mut function, proof) = lower::lower(signature, &body, self_kind)?;
    items.extend(proof);
    let activity = analyse::analyse(&mut function, signature);
    let sweeps = differentiate::differentiate(function, activity, signature);
    Ok(Planned { sweeps, items })
}

struct Planned {
    sweeps: differentiate::Sweeps,
    items: Vec<Item>,
}

impl Planned {
    fn emit(&self, lifting: &Lifting) -> TokenStream {
        emit::body(&self.sweeps, lifting, &self.items)
    }
}

/// After an error the sweeps still exist, so that callers do not fail as well.
fn or_placeholder(body: Result<TokenStream, Errors>, errors: &mut Errors) -> TokenStream {
    match body {
        Ok(body) if errors.is_empty() => return body,
        Ok(_) => {}
        Err(refusals) => errors.extend(refusals),
    }
    code!(::core::unreachable!())
}

/// The items at the top of `body`, which both sweeps need in scope, and the rest.
fn split_items(body: &syn::Block) -> Result<(Vec<Item>, syn::Block), Errors> {
    struct Unsupported(Errors);
    impl syn::visit::Visit<'_> for Unsupported {
        fn visit_attribute(&mut self, attribute: &syn::Attribute) {
            if attribute.path().is_ident("cfg") {
                let message = "the attribute cannot tell whether this condition holds; use `if cfg!(…)`, or put it on a whole function";
                self.0.push(syn::Error::new_spanned(attribute, message));
            }
        }

        fn visit_item_static(&mut self, item: &syn::ItemStatic) {
            self.0.add(item.ident.span(), "the sweeps would each get their own copy of this `static`; move it out of the function");
        }
    }
    let mut unsupported = Unsupported(Errors::default());
    syn::visit::Visit::visit_block(&mut unsupported, body);
    let (mut items, mut rest) = (Vec::new(), body.clone());
    rest.stmts.retain(|stmt| match stmt {
        syn::Stmt::Item(item) => {
            items.push(item.clone());
            false
        }
        _ => true,
    });
    if unsupported.0.is_empty() {
        Ok((items, rest))
    } else {
        Err(unsupported.0)
    }
}

/// The function may be used only through its sweeps, which rustc cannot tell.
fn allow_unused(attributes: &mut Vec<syn::Attribute>) {
    attributes.push(syn::parse_quote!(#[allow(dead_code)]));
}

/// `call` with the callee's name made to come from the macro that is running.
pub fn blame_attribute(call: TokenStream) -> TokenStream {
    let Ok(mut function) = syn::parse2::<syn::ExprPath>(call.clone()) else {
        return call;
    };
    if let Some(callee) = function.path.segments.iter_mut().nth_back(1) {
        callee
            .ident
            .set_span(crate::ir::hygienic(callee.ident.span()));
    }
    function.into_token_stream()
}
