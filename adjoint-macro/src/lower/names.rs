//! Gives every variable and label a name of its own, so that later stages need no scopes.

use std::collections::BTreeMap;

use proc_macro2::{Group, Ident, Literal, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Lifetime, Macro, Pat, Token, parse_quote};

use crate::ir::hygienic;
use crate::spelling::{is_capitalised, last_name};
use crate::syntax::{MUTABLE, bindings, listed, macro_arguments, names_in, vec_contents};

/// Separates the user's name from what makes it unique.
const SEPARATOR: &str = "__";

/// The name that the user wrote.
pub fn original(name: &Ident) -> String {
    let name = name.to_string();
    let end = name.match_indices(SEPARATOR).find(|&(at, _)| at > 0);
    name[..end.map_or(name.len(), |(at, _)| at)].to_owned()
}

#[derive(Default)]
pub struct Renamer {
    /// Tells apart the copies of one closure.
    site: String,
    count: usize,
    /// The names in patterns that would be constants, if constants of those names were in scope.
    pub taken_for_variables: Vec<Ident>,
    /// The user's name and the new one, innermost last.
    variables: Vec<(String, String)>,
    /// The user's label, the new one, and whether a bare `break` means it.
    labels: Vec<(Option<Ident>, Lifetime, bool)>,
}

impl Renamer {
    pub fn for_copy(site: usize, copy: usize) -> Self {
        Self {
            site: format!("s{site}c{copy}n"),
            ..Self::default()
        }
    }

    pub fn closure(&mut self, closure: &mut syn::ExprClosure) {
        self.scoped(|this| {
            closure.inputs.iter_mut().for_each(|input| this.bind(input));
            this.visit_expr_mut(&mut closure.body);
        });
    }

    fn fresh(&mut self, name: &str, separator: &str) -> String {
        self.count += 1;
        format!("{name}{separator}{}{}", self.site, self.count)
    }

    fn lookup(&self, name: &str) -> Option<&str> {
        self.variables
            .iter()
            .rev()
            .find(|(old, _)| old == name)
            .map(|(_, new)| new.as_str())
    }

    fn rename(&self, name: &mut Ident) -> bool {
        let new = self.lookup(&name.unraw().to_string());
        new.map(|new| *name = Ident::new(new, name.span()))
            .is_some()
    }

    /// Brings the variables of a `pattern` that cannot fail into scope. Every name in it is one.
    pub fn bind(&mut self, pattern: &mut Pat) {
        self.bind_names(pattern, true);
    }

    /// In a pattern that can fail, a name with a capital is a constant or a variant.
    fn bind_refutable(&mut self, pattern: &mut Pat) {
        self.taken_for_variables.extend(
            bindings(pattern)
                .into_iter()
                .map(|binding| binding.ident.clone()),
        );
        self.bind_names(pattern, false);
    }

    fn bind_names(&mut self, pattern: &mut Pat, with_capitals: bool) {
        for binding in names_in(pattern, with_capitals) {
            let old = binding.ident.unraw().to_string();
            // Later stages take a name with a capital for a constant.
            let stem = if is_capitalised(&old) {
                format!("the_{old}")
            } else {
                old.clone()
            };
            let new = self.fresh(
                &stem,
                if binding.mutability.is_some() {
                    MUTABLE
                } else {
                    SEPARATOR
                },
            );
            self.variables.push((old, new));
        }
        self.visit_pat_mut(pattern);
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let depth = (self.variables.len(), self.labels.len());
        visit(self);
        self.variables.truncate(depth.0);
        self.labels.truncate(depth.1);
    }

    fn open_label(&mut self, label: &mut Option<syn::Label>, is_loop: bool) {
        if label.is_some() || is_loop {
            let name = self.fresh("'label", SEPARATOR);
            let new = Lifetime::new(&name, hygienic(proc_macro2::Span::call_site()));
            self.labels
                .push((label.take().map(|old| old.name.ident), new.clone(), is_loop));
            *label = Some(parse_quote!(#new:));
        }
    }

    fn aim(&self, label: &mut Option<Lifetime>) {
        let target = self
            .labels
            .iter()
            .rev()
            .find(|(old, _, is_loop)| match &label {
                Some(label) => old.as_ref() == Some(&label.ident),
                None => *is_loop,
            });
        *label = target.map(|(_, new, _)| new.clone());
    }

    /// For a macro whose input is not Rust: renames whatever may be a variable.
    fn rename_tokens(&self, tokens: TokenStream) -> TokenStream {
        let mut after_path = false;
        let renamed = tokens.into_iter().map(|mut token| {
            match &mut token {
                TokenTree::Ident(name) if !after_path => _ = self.rename(name),
                TokenTree::Group(group) => {
                    *group = Group::new(group.delimiter(), self.rename_tokens(group.stream()))
                }
                TokenTree::Literal(literal) => *literal = self.rename_captures(literal),
                _ => {}
            }
            after_path =
                matches!(&token, TokenTree::Punct(mark) if mark.as_char() == '.' && !after_path);
            token
        });
        renamed.collect()
    }

    fn rename_captures(&self, literal: &Literal) -> Literal {
        let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) else {
            return literal.clone();
        };
        let mut text = text.value();
        for range in captures(&text).into_iter().rev() {
            if let Some(new) = self.lookup(&text[range.clone()]) {
                text.replace_range(range, new);
            }
        }
        let mut renamed = Literal::string(&text);
        renamed.set_span(literal.span());
        renamed
    }

    fn rename_format_arguments(&mut self, name: &str, mut arguments: Vec<Expr>) -> TokenStream {
        if let ([condition], true) = (&arguments[..], listed("assert debug_assert", name)) {
            // Otherwise the message would show the new names.
            let message = format!("assertion failed: {}", condition.to_token_stream());
            arguments.push(parse_quote!(concat!(#message)));
            arguments.insert(1, parse_quote!("{}"));
        }
        // A named argument hides the variable of its name from the format string.
        let mut named = BTreeMap::new();
        for argument in &mut arguments {
            match argument {
                Expr::Assign(assign) if crate::syntax::variable(&assign.left).is_some() => {
                    let name = assign.left.to_token_stream().to_string();
                    named.insert(name.clone(), name);
                    self.visit_expr_mut(&mut assign.right);
                }
                other => self.visit_expr_mut(other),
            }
        }
        self.scoped(|this| {
            this.variables.extend(named);
            let compared = if name.ends_with("_eq") || name.ends_with("_ne") {
                2
            } else {
                0
            };
            let mut texts =
                arguments
                    .iter_mut()
                    .skip(compared)
                    .filter_map(|argument| match argument {
                        Expr::Lit(syn::ExprLit {
                            lit: text @ syn::Lit::Str(_),
                            ..
                        }) => Some(text),
                        _ => None,
                    });
            if let Some(text) = texts.next() {
                let renamed = this.rename_tokens(text.to_token_stream());
                *text = parse_quote!(#renamed);
            }
        });
        quote!(#(#arguments),*)
    }
}

/// Where a format string names variables: `{name}`, and `name$` as a width or a precision.
pub fn captures(text: &str) -> Vec<std::ops::Range<usize>> {
    let (mut found, mut inside, mut word_start) = (Vec::new(), false, None);
    let mut characters = text.char_indices().peekable();
    while let Some((at, character)) = characters.next() {
        if inside && (character.is_alphanumeric() || character == '_') {
            word_start.get_or_insert(at);
            continue;
        }
        if let Some(start) = word_start
            .take()
            .filter(|&start| character == '$' || text[..start].ends_with('{'))
        {
            found.push(start..at);
        }
        match character {
            '{' if !inside => inside = characters.next_if(|&(_, next)| next == '{').is_none(),
            '}' => inside = false,
            _ => {}
        }
    }
    found
}

/// The scrutinee and the pattern of `matches!`.
pub fn matches_arguments(invocation: &Macro) -> Option<(Expr, Pat)> {
    let parser = |input: syn::parse::ParseStream| {
        let scrutinee: Expr = input.parse()?;
        input.parse::<Token![,]>()?;
        let rest: Vec<_> = input.parse::<TokenStream>()?.into_iter().collect();
        let has_comma =
            matches!(rest.last(), Some(TokenTree::Punct(mark)) if mark.as_char() == ',');
        let pattern = &rest[..rest.len() - usize::from(has_comma)];
        let arm: syn::Arm = syn::parse2(quote!(#(#pattern)* => ()))?;
        Ok((scrutinee, arm.pat))
    };
    (last_name(&invocation.path) == "matches")
        .then(|| parser.parse2(invocation.tokens.clone()).ok())?
}

impl VisitMut for Renamer {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(path) if path.qself.is_none() && path.path.get_ident().is_some() => {
                self.rename(&mut path.path.segments[0].ident);
            }
            Expr::Let(test) => {
                self.visit_expr_mut(&mut test.expr);
                self.bind_refutable(&mut test.pat);
            }
            Expr::If(branch) => {
                self.scoped(|this| {
                    this.visit_expr_mut(&mut branch.cond);
                    this.visit_block_mut(&mut branch.then_branch);
                });
                if let Some((_, otherwise)) = &mut branch.else_branch {
                    self.visit_expr_mut(otherwise);
                }
            }
            Expr::Closure(closure) => self.closure(closure),
            Expr::ForLoop(repeat) => self.scoped(|this| {
                this.visit_expr_mut(&mut repeat.expr);
                repeat
                    .attrs
                    .iter_mut()
                    .for_each(|attribute| this.visit_attribute_mut(attribute));
                this.open_label(&mut repeat.label, true);
                this.bind(&mut repeat.pat);
                this.visit_block_mut(&mut repeat.body);
            }),
            Expr::While(repeat) => self.scoped(|this| {
                this.open_label(&mut repeat.label, true);
                this.visit_expr_mut(&mut repeat.cond);
                this.visit_block_mut(&mut repeat.body);
            }),
            Expr::Loop(repeat) => self.scoped(|this| {
                this.open_label(&mut repeat.label, true);
                this.visit_block_mut(&mut repeat.body);
            }),
            Expr::Block(block) => self.scoped(|this| {
                this.open_label(&mut block.label, false);
                this.visit_block_mut(&mut block.block);
            }),
            Expr::Break(jump) => {
                self.aim(&mut jump.label);
                jump.expr
                    .iter_mut()
                    .for_each(|value| self.visit_expr_mut(value));
            }
            Expr::Continue(jump) => self.aim(&mut jump.label),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.scoped(|this| visit_mut::visit_block_mut(this, block));
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        local
            .init
            .iter_mut()
            .for_each(|init| self.visit_local_init_mut(init));
        if local
            .init
            .as_ref()
            .is_some_and(|init| init.diverge.is_some())
        {
            self.bind_refutable(&mut local.pat);
        } else {
            self.bind(&mut local.pat);
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|this| {
            this.bind_refutable(&mut arm.pat);
            this.visit_expr_mut(&mut arm.body);
        });
    }

    fn visit_pat_ident_mut(&mut self, binding: &mut syn::PatIdent) {
        self.rename(&mut binding.ident);
        visit_mut::visit_pat_ident_mut(self, binding);
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        field.colon_token.get_or_insert_default();
        self.visit_expr_mut(&mut field.expr);
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        field.colon_token.get_or_insert_default();
        self.visit_pat_mut(&mut field.pat);
    }

    fn visit_attribute_mut(&mut self, attribute: &mut syn::Attribute) {
        if let (true, syn::Meta::List(list)) =
            (attribute.path().is_ident("checkpoint"), &mut attribute.meta)
        {
            list.tokens = self.rename_tokens(list.tokens.clone());
        }
    }

    fn visit_macro_mut(&mut self, invocation: &mut Macro) {
        invocation.tokens = if let Some(mut array) = vec_contents(invocation) {
            self.visit_expr_mut(&mut array);
            match array.into_token_stream().into_iter().next() {
                Some(TokenTree::Group(brackets)) => brackets.stream(),
                _ => return,
            }
        } else if let Some((mut scrutinee, mut pattern)) = matches_arguments(invocation) {
            self.visit_expr_mut(&mut scrutinee);
            self.scoped(|this| this.bind_refutable(&mut pattern));
            quote!(#scrutinee, #pattern)
        } else if let Some(arguments) = macro_arguments(invocation) {
            self.rename_format_arguments(&last_name(&invocation.path), arguments)
        } else {
            self.rename_tokens(invocation.tokens.clone())
        };
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

/// A name for a variable that lowering makes, which is the same in every attempt.
pub fn synthetic(hint: &str, site: usize, span: proc_macro2::Span) -> Ident {
    format_ident!("{hint}{SEPARATOR}s{site}", span = hygienic(span))
}
