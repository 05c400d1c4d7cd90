//! `let`, and what it means to give a value a name.

use super::Lowerer;
use super::method::GATHERERS;
use super::pattern::untyped;
use super::value::{Plain, Value};
use crate::ir::Stmt;
use crate::spelling::{Kind, any_token, bare};
use crate::syntax::{Effects, bindings, listed, named, peel};
use quote::quote;
use syn::spanned::Spanned;
use syn::{Expr, Pat, Type, parse_quote};

impl Lowerer {
    pub(super) fn local(&mut self, local: &syn::Local) {
        self.span = local.pat.span();
        let is_marked = local
            .attrs
            .iter()
            .any(|attribute| attribute.path().is_ident("passive"));
        let Some(init) = &local.init else {
            return self.uninitialised(&local.pat);
        };
        let (pattern, ty) = untyped(&local.pat);
        self.expected = ty.map(|ty| self.kind_of_type(ty)).unwrap_or_default();
        let is_inlined = bindings(pattern)
            .iter()
            .any(|binding| self.is_activated(&binding.ident));
        let mut value = match peel(&init.expr) {
            Expr::Closure(closure) if is_inlined => Value::Function(self.closure(closure)),
            other if matches!(pattern, Pat::Ident(_)) && self.is_plain(other) => {
                self.verbatim(other)
            }
            other => self.expr(other),
        };
        if let (Some(ty), false) = (ty, matches!(value, Value::Plain(_))) {
            value = self.ascribe(value, ty, &init.expr);
        }
        if is_marked {
            value = Value::Plain(self.plain(value));
        }
        match &init.diverge {
            Some((_, otherwise)) => self.destructure(
                &local.pat,
                value,
                Some(&|this: &mut Self| {
                    let value = this.expr(otherwise);
                    this.discard(value);
                    this.unreachable();
                }),
            ),
            None => self.bind(&local.pat, value),
        }
        if is_marked || is_generator(pattern, &init.expr) {
            self.fix(pattern);
        }
    }

    /// `value`, which `source` gave, as of the written type `ty`. That may decide what a literal
    /// is, or what an iterator is gathered into.
    pub(super) fn ascribe(&mut self, value: Value, ty: &Type, source: &Expr) -> Value {
        let is_gathered = || any_token(source, &mut |token| listed(GATHERERS, &token.to_string()));
        match (value, bare(ty)) {
            (value, Type::Tuple(unit)) if unit.elems.is_empty() => value,
            (Value::Tuple(parts), Type::Tuple(types)) if parts.len() == types.elems.len() => {
                let typed = parts.into_iter().zip(&types.elems);
                Value::Tuple(
                    typed
                        .map(|(part, ty)| self.ascribe(part, ty, source))
                        .collect(),
                )
            }
            (Value::Plain(plain), _) => {
                let (code, kind) = (plain.code, self.kind_of_type(ty).or(plain.kind));
                let typed = Plain::new(parse_quote!(::core::convert::identity::<#ty>(#code)), kind);
                Value::Plain(self.pin(typed))
            }
            (value, _) if is_gathered() => self.prove_type(value, ty),
            (value, _) => value,
        }
    }

    fn uninitialised(&mut self, pattern: &Pat) {
        let (bare, ty) = untyped(pattern);
        let kind = ty.map(|ty| self.kind_of_type(ty)).unwrap_or_default();
        for (position, binding) in bindings(bare).into_iter().enumerate() {
            let (name, is_whole) = (&binding.ident, matches!(bare, Pat::Ident(_)));
            let kind = if is_whole {
                kind.clone()
            } else {
                kind.part(position)
            };
            if self.is_activated(name) {
                self.declare(name, kind, ty.filter(|_| is_whole));
            } else {
                self.push(Stmt::Let(
                    if is_whole {
                        pattern.clone()
                    } else {
                        named(name, true)
                    },
                    None,
                ));
                self.adopt(
                    binding,
                    Plain {
                        code: parse_quote!(#name),
                        kind,
                        index: None,
                        float: None,
                    },
                    None,
                );
            }
        }
    }

    pub(super) fn bind_name(
        &mut self,
        pattern: &Pat,
        binding: &syn::PatIdent,
        value: Value,
        declared: Kind,
    ) {
        let (name, ty) = (&binding.ident, untyped(pattern).1);
        let mutable = binding.mutability.is_some() && binding.by_ref.is_none();
        let kind = declared.or(self.kind(&value));
        let is_accumulator = super::library::is_accumulator(name);
        let value = match (&value, &kind) {
            (Value::Plain(_), Kind::Tuple(parts)) if is_accumulator => Value::Tuple(
                (0..parts.len())
                    .map(|index| self.field(value.clone(), &index.into()))
                    .collect(),
            ),
            _ => value,
        };
        match value {
            Value::Plain(plain)
                if self.is_activated(name)
                    && let Some(twin) = self.build_constant(&plain.code, &kind) =>
            {
                let place = self.declare(name, kind, ty);
                self.store(place, crate::ir::Part::Twin(twin));
            }
            Value::Plain(plain) => self.destructure_plain(pattern, Plain { kind, ..plain }, None),
            _ if binding.by_ref.is_some() => {
                self.remember(name, value.borrowed(binding.mutability.is_some()), false)
            }
            Value::Function(_) => self.remember(name, value, false),
            Value::Iter(iter) if !self.is_activated(name) => {
                let iter = if mutable {
                    self.with_cursor(iter)
                } else {
                    iter
                };
                if mutable && !matches!(iter, super::iterate::Iter::Cursor(..)) {
                    self.refuse_at(name, "an adapted iterator over active values cannot be `mut`; consume it whole, or `collect` it first");
                }
                self.remember(name, Value::Iter(iter), false);
            }
            Value::Borrowed(..) if !self.is_activated(name) => self.remember(name, value, false),
            Value::Tuple(_) if is_accumulator => {
                let parts = self.shaped_like(name, &value);
                self.assign(parts.clone(), value);
                self.remember(name, parts, true);
            }
            Value::Mask(_) | Value::Tuple(_)
                if self.is_passive(&value) && (mutable || matches!(value, Value::Tuple(_))) =>
            {
                let plain = self.plain(value);
                self.destructure_plain(pattern, plain, None);
            }
            _ if mutable => {
                let twin = self.twin(value);
                let place = self.declare(name, kind.or(self.vars[twin].kind.clone()), ty);
                self.store(place, crate::ir::Part::Twin(twin));
            }
            Value::Place(place)
                if ty.is_some_and(crate::spelling::is_standard) && kind != Kind::Float =>
            {
                // The written type may be what fixes an array's length.
                let twin = self.load(place);
                let place = self.declare(name, kind, ty);
                self.store(place.clone(), crate::ir::Part::Twin(twin));
                let value = self.settle(Value::Place(place));
                self.remember(name, value, false);
            }
            _ => {
                let value = self.settle(value);
                if let Value::Place(place) = &value {
                    self.vars[place.root].kind = kind;
                }
                self.remember(name, value, false);
            }
        }
    }
}

/// Lending a variable as `&mut` to an annotated function makes it active, unless it is marked
/// `#[passive]`. A random generator is lent so often that its usual names count as that mark.
fn is_generator(pattern: &Pat, init: &Expr) -> bool {
    let is_made_elsewhere =
        matches!(peel(init), Expr::Call(_) | Expr::Struct(_)) || Effects::of(init).opaque;
    let maker = match peel(init) {
        Expr::Call(call) => quote::ToTokens::to_token_stream(&call.func),
        Expr::Struct(literal) => quote::ToTokens::to_token_stream(&literal.path),
        _ => proc_macro2::TokenStream::new(),
    };
    let spelling = quote!(#pattern #maker).to_string().to_lowercase();
    let words: Vec<_> = spelling.split(|c: char| !c.is_alphabetic()).collect();
    let is_named = |word: &&str| word.ends_with("rng") || listed("lcg pcg xorshift splitmix", word);
    is_made_elsewhere && words.iter().any(is_named)
}
