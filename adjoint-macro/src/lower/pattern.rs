//! Patterns: binding their variables, and testing those that can fail.

use quote::{format_ident, quote, quote_spanned};
use syn::{Member, Pat, Type, parse_quote};

use super::build::{payload, variant_of};
use super::expr::dereference;
use super::value::{Plain, Value};
use super::{Lowerer, runtime};
use crate::ir::{Block, Op, Rhs, Role, Step, Stmt, Test, hygienic};
use crate::spelling::{Kind, is_capitalised, last_name};
use crate::syntax::{bindings, grouped};

/// Lowers what happens when a pattern does not match. It never returns control.
pub type Mismatch<'a> = Option<&'a dyn Fn(&mut Lowerer)>;

impl Lowerer {
    pub(super) fn bind(&mut self, pattern: &Pat, value: Value) {
        self.destructure(pattern, value, None);
    }

    pub(super) fn destructure(&mut self, pattern: &Pat, value: Value, mismatch: Mismatch) {
        if let (Value::Tuple(_), Some(typed)) = (&value, with_typed_parts(pattern)) {
            return self.destructure(&typed, value, mismatch);
        }
        let (bare, ty) = untyped(pattern);
        let declared = ty.map(|ty| self.kind_of_type(ty)).unwrap_or_default();
        let value = match value {
            Value::Place(_)
                if declared == Kind::Discrete || self.kind(&value) == Kind::Discrete =>
            {
                Value::Plain(self.plain(value))
            }
            Value::Mask(_) if !matches!(bare, Pat::Ident(_)) => Value::Plain(self.plain(value)),
            other => other,
        };
        match (bare, value) {
            (_, Value::Refused) => bindings(bare)
                .into_iter()
                .for_each(|binding| self.remember(&binding.ident, Value::Refused, true)),
            (Pat::Ident(binding), value) if is_binding(binding) && binding.subpat.is_none() => {
                self.bind_name(pattern, binding, value, declared)
            }
            (Pat::Wild(_) | Pat::Rest(_), value) => self.discard(value),
            (_, Value::Plain(plain)) => self.destructure_plain(
                pattern,
                Plain {
                    kind: declared.or(plain.kind),
                    ..plain
                },
                mismatch,
            ),
            (Pat::Ident(binding), value) if let Some((_, inner)) = &binding.subpat => {
                self.destructure(inner, value.clone(), mismatch);
                self.bind_name(pattern, binding, value, declared);
            }
            (Pat::Paren(inner), value) => self.destructure(&inner.pat, value, mismatch),
            (Pat::Reference(inner), value) => {
                self.destructure(&inner.pat, dereference(value), mismatch)
            }
            (Pat::Guard(guarded), value) => {
                self.destructure(&guarded.pat, value, mismatch);
                self.require(&guarded.guard, mismatch);
            }
            (_, value) => {
                let (value, borrow) = value.peeled();
                let parts = self.take_apart(bare, value, &declared, mismatch);
                for (pattern, part) in parts {
                    self.destructure(pattern, part.reborrowed(borrow), mismatch);
                }
            }
        }
    }

    pub(super) fn destructure_plain(&mut self, pattern: &Pat, plain: Plain, mismatch: Mismatch) {
        if let Pat::Guard(guarded) = pattern {
            self.destructure_plain(&guarded.pat, plain, mismatch);
            return self.require(&guarded.guard, mismatch);
        }
        match mismatch {
            Some(mismatch) => {
                let (otherwise, _) = self.nested(|this| mismatch(this));
                self.push(Stmt::Branch(
                    Test::LetElse(pattern.clone(), plain.code.clone()),
                    vec![otherwise, Block::default()],
                ));
            }
            None => self.push(Stmt::Let(pattern.clone(), Some(plain.code.clone()))),
        }
        self.adopt_all(pattern, plain);
    }

    /// Registers the variables of a `pattern` that passive code has matched against `plain`.
    pub(super) fn adopt_all(&mut self, pattern: &Pat, plain: Plain) {
        let source = plain.code.clone();
        let part = |kind| Plain {
            code: source.clone(),
            kind,
            index: None,
            float: None,
        };
        match untyped(pattern).0 {
            Pat::Ident(binding) if is_binding(binding) && binding.subpat.is_none() => {
                self.adopt(binding, plain, Some(&source))
            }
            // What it points to may have changed since the copies were made.
            Pat::Reference(inner) if inner.mutability.is_some() => {
                self.adopt_all(&inner.pat, part(plain.kind))
            }
            Pat::Reference(inner) => self.adopt_all(&inner.pat, plain),
            Pat::Guard(inner) => self.adopt_all(&inner.pat, plain),
            Pat::Tuple(tuple) if !tuple.elems.iter().any(is_rest) => {
                tuple
                    .elems
                    .iter()
                    .enumerate()
                    .for_each(|(index, inner)| self.adopt_all(inner, part(plain.kind.part(index))));
            }
            Pat::TupleStruct(some) if is_payload(&some.path) => some
                .elems
                .iter()
                .for_each(|inner| self.adopt_all(inner, part(plain.kind.item()))),
            other => bindings(other)
                .into_iter()
                .for_each(|binding| self.adopt(binding, part(Kind::Unknown), Some(&source))),
        }
    }

    /// Tests what `pattern` itself demands of `value`, and returns its subpatterns with their parts.
    fn take_apart<'a>(
        &mut self,
        pattern: &'a Pat,
        value: Value,
        declared: &Kind,
        mismatch: Mismatch,
    ) -> Vec<(&'a Pat, Value)> {
        let (path, fields): (_, Vec<(Member, &Pat)>) = match pattern {
            Pat::Slice(slice) => return self.take_slice_apart(slice, &value, mismatch),
            Pat::Tuple(tuple) => (
                None,
                self.positions(tuple.elems.iter(), &declared.clone().or(self.kind(&value))),
            ),
            Pat::TupleStruct(tuple) if is_payload(&tuple.path) => {
                let present = self.is_present(&value);
                self.demand(present, mismatch);
                return tuple
                    .elems
                    .iter()
                    .map(|inner| (inner, self.payload_of(value.clone())))
                    .collect();
            }
            Pat::TupleStruct(tuple) if last_name(&tuple.path) == "Err" => {
                return self.take_error_apart(tuple, value, mismatch);
            }
            Pat::TupleStruct(tuple) => (
                Some(&tuple.path),
                self.positions(tuple.elems.iter(), &Kind::Unknown),
            ),
            Pat::Struct(record) => (
                Some(&record.path),
                record
                    .fields
                    .iter()
                    .map(|field| (field.member.clone(), &*field.pat))
                    .collect(),
            ),
            _ => {
                self.test_constant(pattern, value, mismatch);
                return Vec::new();
            }
        };
        let Some(variant) = path.and_then(variant_of) else {
            return fields
                .into_iter()
                .map(|(member, inner)| (inner, self.field(value.clone(), &member)))
                .collect();
        };
        let place = self.place(value);
        let test = format_ident!("__is_{}", variant);
        let code = quote_spanned!(hygienic(variant.span())=> it0.#test());
        let matches = self.inspect(Role::Plain, Kind::Discrete, vec![place.clone()], code);
        self.demand(matches, mismatch);
        let part = |member| Value::Place(place.then(Step::Variant(variant.clone(), member)));
        fields
            .into_iter()
            .map(|(member, inner)| (inner, part(member)))
            .collect()
    }

    fn positions<'a>(
        &mut self,
        patterns: impl ExactSizeIterator<Item = &'a Pat>,
        kind: &Kind,
    ) -> Vec<(Member, &'a Pat)> {
        let (count, mut skipped) = (patterns.len(), 0);
        let mut fields = Vec::new();
        for (position, pattern) in patterns.enumerate() {
            match kind {
                _ if !is_rest(pattern) => fields.push((
                    Member::from(position + skipped - usize::from(fields.len() < position)),
                    pattern,
                )),
                Kind::Tuple(parts) => skipped = (parts.len() + 1).saturating_sub(count),
                _ if position + 1 == count => {}
                _ => _ = self.refuse_at(
                    pattern,
                    "the number of fields is not visible here; write `_` for each that is skipped",
                ),
            }
        }
        fields
    }

    fn take_slice_apart<'a>(
        &mut self,
        slice: &'a syn::PatSlice,
        value: &Value,
        mismatch: Mismatch,
    ) -> Vec<(&'a Pat, Value)> {
        let (count, rest) = (slice.elems.len(), slice.elems.iter().position(is_rest));
        let len = self.length(value);
        let (name, least) = (&self.vars[len].name, count - usize::from(rest.is_some()));
        let fits = if rest.is_some() {
            parse_quote!(#name >= #least)
        } else {
            parse_quote!(#name == #least)
        };
        self.demand(Value::plain(fits, Kind::Discrete), mismatch);
        let from_end = |this: &mut Self, distance| {
            let distance = this.fixed_index(distance);
            this.offset(Op::Sub, len, distance)
        };
        slice
            .elems
            .iter()
            .enumerate()
            .map(|(position, pattern)| {
                let index = match rest {
                    Some(rest) if position > rest => from_end(self, count - position),
                    _ => self.fixed_index(position),
                };
                if rest != Some(position) {
                    return (pattern, self.element(value.clone(), index));
                }
                let end = from_end(self, count - position - 1);
                (pattern, self.subslice(value.clone(), index, end))
            })
            .collect()
    }

    fn take_error_apart<'a>(
        &mut self,
        tuple: &'a syn::PatTupleStruct,
        value: Value,
        mismatch: Mismatch,
    ) -> Vec<(&'a Pat, Value)> {
        let absent = self.is_absent(&value);
        self.demand(absent, mismatch);
        for pattern in tuple
            .elems
            .iter()
            .filter(|pattern| !matches!(pattern, Pat::Wild(_) | Pat::Rest(_)))
        {
            let (place, rt, span) = (
                self.place(value.clone()),
                runtime(self.span),
                hygienic(self.span),
            );
            if !matches!(pattern, Pat::Ident(binding) if is_binding(binding)) {
                let code = quote_spanned!(span=> ::core::matches!(it0, ::core::result::Result::Err(#rt::Inert(#pattern))));
                let matches = self.inspect(Role::Plain, Kind::Discrete, vec![place.clone()], code);
                self.demand(matches, mismatch);
            }
            if !bindings(pattern).is_empty() {
                // An error need not be `Clone`, so it is moved out of a temporary.
                let owner = place
                    .whole()
                    .filter(|&var| self.vars[var].role == Role::Value)
                    .unwrap_or_else(|| self.load(place));
                let error = self.define(
                    Role::Plain,
                    Kind::Unknown,
                    Rhs::Drain(quote!(#rt::into_error), owner),
                );
                self.destructure(pattern, self.var_value(error), Some(&Self::unreachable));
            }
        }
        Vec::new()
    }

    /// A literal, a range, a constant, a variant without fields, or alternatives of those.
    fn test_constant(&mut self, pattern: &Pat, value: Value, mismatch: Mismatch) {
        if matches!(pattern, Pat::Macro(_) | Pat::Verbatim(_)) || !bindings(pattern).is_empty() {
            let refused = self.refuse_at(
                pattern,
                "this pattern cannot bind active values; write one arm for each alternative",
            );
            return self.bind(pattern, refused);
        }
        let matches = match pattern {
            Pat::Ident(name) if name.ident == "None" => self.is_absent(&value),
            _ => self.ask_each_lane(vec![value], |value| {
                let value = &value[0];
                quote!(::core::matches!(#value, #pattern))
            }),
        };
        self.demand(matches, mismatch);
    }

    pub(super) fn is_present(&mut self, option: &Value) -> Value {
        if let Value::Maybe(condition, _) = option {
            return Value::plain(condition.clone(), Kind::Discrete);
        }
        let (place, rt) = (self.place(option.clone()), runtime(self.span));
        self.inspect(
            Role::Plain,
            Kind::Discrete,
            vec![place],
            quote_spanned!(hygienic(self.span)=> #rt::Variants::__is_Some(it0)),
        )
    }

    fn is_absent(&mut self, option: &Value) -> Value {
        let present = self.is_present(option);
        let present = grouped(&self.plain(present).code);
        Value::plain(parse_quote!(!#present), Kind::Discrete)
    }

    pub(super) fn payload_of(&mut self, option: Value) -> Value {
        match option {
            Value::Maybe(_, payload) => (payload.body)(self, Vec::new()),
            other => Value::Place(self.place(other).then(payload())),
        }
    }

    /// Goes on only if `condition` holds. Without a `mismatch`, rustc has shown that it does.
    pub(super) fn demand(&mut self, condition: Value, mismatch: Mismatch) {
        if let Some(mismatch) = mismatch {
            let test = self.test(condition);
            let (otherwise, _) = self.nested(|this| mismatch(this));
            self.push(Stmt::Branch(test, vec![Block::default(), otherwise]));
        }
    }

    pub(super) fn unreachable(&mut self) {
        self.push(Stmt::Panic(parse_quote!(::core::unreachable!())));
    }
}

pub fn untyped(pattern: &Pat) -> (&Pat, Option<&Type>) {
    match pattern {
        Pat::Type(typed) => (&typed.pat, Some(&typed.ty)),
        _ => (pattern, None),
    }
}

/// `(a, b): (A, B)` as `(a: A, b: B)`, since a passive part may need its type.
fn with_typed_parts(pattern: &Pat) -> Option<Pat> {
    let (Pat::Tuple(tuple), Some(Type::Tuple(types))) = untyped(pattern) else {
        return None;
    };
    let mut typed = tuple.clone();
    for (part, ty) in typed.elems.iter_mut().zip(&types.elems) {
        *part = Pat::Type(syn::PatType {
            attrs: Vec::new(),
            pat: Box::new(part.clone()),
            colon_token: Default::default(),
            ty: Box::new(ty.clone()),
        });
    }
    (!tuple.elems.iter().any(is_rest)).then_some(Pat::Tuple(typed))
}

fn is_binding(binding: &syn::PatIdent) -> bool {
    !is_capitalised(&binding.ident.to_string())
}

fn is_rest(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(binding) => binding
            .subpat
            .as_ref()
            .is_some_and(|(_, inner)| is_rest(inner)),
        other => matches!(other, Pat::Rest(_)),
    }
}

fn is_payload(path: &syn::Path) -> bool {
    matches!(last_name(path).as_str(), "Some" | "Ok")
}
