//! Removes our attributes from the user's own function, where rustc would not know them.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::Item;
use syn::visit_mut::{self, VisitMut};

use crate::lower;
use crate::spelling::names;

/// A copy of `body`, from which our attributes are then removed.
pub fn take_body(body: &mut syn::Block) -> syn::Block {
    let marked = body.clone();
    Strip.visit_block_mut(body);
    marked
}

struct Strip;
impl VisitMut for Strip {
    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        local
            .attrs
            .retain(|attribute| !attribute.path().is_ident("passive"));
        visit_mut::visit_local_mut(self, local);
    }

    fn visit_expr_for_loop_mut(&mut self, repeat: &mut syn::ExprForLoop) {
        let marks = repeat
            .attrs
            .extract_if(.., |attribute| lower::is_checkpoint(attribute));
        for count in marks.filter_map(|mark| mark.parse_args::<syn::Expr>().ok()) {
            // Otherwise a variable that only gives the count would be reported as unused.
            let unused = code!(#[allow(clippy::all, clippy::pedantic)] let _ = || #count;);
            repeat.body.stmts.insert(0, syn::parse_quote!(#unused));
        }
        visit_mut::visit_expr_for_loop_mut(self, repeat);
    }

    // Lowering refuses the attribute on these.
    fn visit_expr_mut(&mut self, expr: &mut syn::Expr) {
        if let syn::Expr::While(syn::ExprWhile { attrs, .. })
        | syn::Expr::Loop(syn::ExprLoop { attrs, .. }) = expr
        {
            attrs.retain(|attribute| !lower::is_checkpoint(attribute));
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_macro_mut(&mut self, invocation: &mut syn::Macro) {
        invocation.tokens = without_ours(std::mem::take(&mut invocation.tokens));
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// A macro's arguments are only tokens.
fn without_ours(tokens: TokenStream) -> TokenStream {
    let mut kept = Vec::new();
    for token in tokens {
        let follows_pound =
            matches!(kept.last(), Some(TokenTree::Punct(it)) if it.as_char() == '#');
        match token {
            TokenTree::Group(group) if follows_pound && is_ours(&group) => _ = kept.pop(),
            TokenTree::Group(group) if names(&group, "checkpoint") || names(&group, "passive") => {
                let mut stripped = Group::new(group.delimiter(), without_ours(group.stream()));
                stripped.set_span(group.span());
                kept.push(stripped.into());
            }
            other => kept.push(other),
        }
    }
    kept.into_iter().collect()
}

fn is_ours(attribute: &Group) -> bool {
    let name = attribute.stream().into_iter().next();
    attribute.delimiter() == Delimiter::Bracket
        && matches!(name, Some(TokenTree::Ident(name)) if name == "checkpoint" || name == "passive")
}
