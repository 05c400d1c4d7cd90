//! Expressions that put a value together: arrays, `Vec`s, structs, variants and options.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Expr, Member, parse_quote};

use super::value::Value;
use super::{Lowerer, runtime};
use crate::ir::{Form, Part, Place, Rhs, Role, Step, Var};
use crate::spelling::{Kind, is_capitalised, last_name, owner, owner_name};
use crate::syntax::{listed, peel, vec_contents};

/// The step from an `Option` or a `Result` to what it holds.
pub fn payload() -> Step {
    Step::Variant(
        Ident::new("Some", proc_macro2::Span::call_site()),
        Member::from(0),
    )
}

/// The variant that `path` names, unless it names a struct.
pub fn variant_of(path: &syn::Path) -> Option<&Ident> {
    let last = path.segments.last()?;
    is_capitalised(&owner_name(path)).then_some(&last.ident)
}

impl Lowerer {
    /// `[a, b]` or `[a; n]`, or the same inside `vec!`.
    pub(super) fn sequence(&mut self, array: &Expr, is_vec: bool) -> Value {
        let operands = match array {
            Expr::Repeat(repeat) => self.operands([&*repeat.expr, &*repeat.len].into_iter()),
            Expr::Array(array) => self.operands(array.elems.iter()),
            _ => return Value::Refused,
        };
        let repeats = matches!(array, Expr::Repeat(_));
        let item = if repeats {
            self.kind(&operands[0])
        } else {
            operands
                .iter()
                .fold(Kind::Unknown, |kind, item| kind.or(self.kind(item)))
        };
        let passive_items = if repeats {
            &operands[..1]
        } else {
            &operands[..]
        };
        if !passive_items.iter().all(|operand| self.is_passive(operand)) {
            return Value::Place(self.build_sequence(array, operands, item, is_vec).into());
        }
        let code: Vec<_> = operands
            .into_iter()
            .map(|operand| self.plain(operand).code)
            .collect();
        let contents = if repeats {
            quote!(#(#code);*)
        } else {
            quote!(#(#code),*)
        };
        let vec = is_vec.then(|| quote!(::std::vec!));
        Value::plain(parse_quote!(#vec [#contents]), item.sequence())
    }

    fn build_sequence(
        &mut self,
        array: &Expr,
        mut operands: Vec<Value>,
        item: Kind,
        is_vec: bool,
    ) -> Var {
        let count = matches!(array, Expr::Repeat(_))
            .then(|| operands.pop())
            .flatten();
        let items = operands.into_iter().enumerate();
        let parts = items
            .map(|(index, value)| (Step::Element(index), Part::Twin(self.twin(value))))
            .collect();
        let form = match (count, array) {
            (Some(count), _) if is_vec => Form::RepeatVec(self.index(count)),
            (_, Expr::Repeat(repeat)) => Form::RepeatArray((*repeat.len).clone()),
            _ if is_vec => Form::Vec,
            _ => Form::Array,
        };
        self.define(Role::Value, item.sequence(), Rhs::Build(form, parts))
    }

    /// Builds the twin of passive `code` directly, where lifting it would copy it or not compile.
    pub(super) fn build_constant(&mut self, code: &Expr, kind: &Kind) -> Option<Var> {
        let (array, is_vec) = match peel(code) {
            Expr::Macro(invocation) => (vec_contents(&invocation.mac)?, true),
            repeat @ Expr::Repeat(_) => (repeat.clone(), false),
            Expr::Call(call) => return self.build_constant_call(call, kind),
            _ => return None,
        };
        let operands = match &array {
            Expr::Repeat(repeat) => vec![self.verbatim(&repeat.expr), self.verbatim(&repeat.len)],
            Expr::Array(array) => array.elems.iter().map(|item| self.verbatim(item)).collect(),
            _ => return None,
        };
        Some(self.build_sequence(&array, operands, kind.item(), is_vec))
    }

    fn build_constant_call(&mut self, call: &syn::ExprCall, kind: &Kind) -> Option<Var> {
        let Expr::Path(function) = peel(&call.func) else {
            return None;
        };
        let (name, rt) = (last_name(&function.path), runtime(self.span));
        let first = call.args.first().map(|first| self.verbatim(first));
        let code = match (name.as_str(), first) {
            ("Ok", Some(value)) => return Some(self.wrap(quote!(#function), None, value)),
            ("Err", Some(Value::Plain(error))) => {
                let error = self.pin(error).code;
                quote!(#function(#rt::Inert(#error)))
            }
            (_, first)
                if owner_name(&function.path) == "Vec" && listed("new with_capacity", &name) =>
            {
                let capacity = first
                    .map(|capacity| self.index(capacity))
                    .map(|var| self.vars[var].name.clone());
                let name = Ident::new(&name, self.span);
                quote!(::std::vec::Vec::#name(#capacity))
            }
            _ => return None,
        };
        Some(self.define(Role::Value, kind.clone(), Rhs::Inspect(Vec::new(), code)))
    }

    /// `Some(value)` or `Ok(value)`, as `function` builds it.
    pub(super) fn wrap(&mut self, function: TokenStream, like: Option<Place>, value: Value) -> Var {
        let value = self.twin(value);
        let rhs = Rhs::Build(
            Form::Wrap(function, like),
            vec![(payload(), Part::Twin(value))],
        );
        self.define(Role::Value, self.vars[value].kind.clone().optional(), rhs)
    }

    pub(super) fn structure(&mut self, literal: &syn::ExprStruct) -> Value {
        let values = self.operands(
            literal
                .fields
                .iter()
                .map(|field| &field.expr)
                .chain(literal.rest.as_deref()),
        );
        if values.iter().all(|value| self.is_passive(value)) {
            let mut literal = literal.clone();
            let slots = literal
                .fields
                .iter_mut()
                .map(|field| &mut field.expr)
                .chain(literal.rest.as_deref_mut());
            slots
                .zip(values)
                .for_each(|(slot, value)| *slot = self.plain(value).code);
            return Value::plain(Expr::Struct(literal), Kind::Own);
        }
        let members = literal.fields.iter().map(|field| field.member.clone());
        let mut fields: Vec<_> = members.zip(values.iter().cloned()).collect();
        let (Some(base), true) = (values.last(), literal.rest.is_some()) else {
            return self.record(&literal.path, fields);
        };
        fields
            .iter_mut()
            .for_each(|(_, value)| *value = self.settle(value.clone()));
        let copy = self.scratch(base.clone());
        for (member, value) in fields {
            let field = self.field(copy.clone(), &member);
            self.assign(field, value);
        }
        self.settle(copy)
    }

    /// The twin of a struct or of an enum's variant.
    pub(super) fn record(&mut self, path: &syn::Path, fields: Vec<(Member, Value)>) -> Value {
        let variant = variant_of(path);
        let parts = fields
            .into_iter()
            .map(|(member, value)| {
                let step = match variant {
                    Some(variant) => Step::Variant(variant.clone(), member),
                    None => Step::Field(member),
                };
                (step, self.part(value))
            })
            .collect();
        let (owner, constructor) = (
            variant.map_or(path.clone(), |_| owner(path)),
            crate::derive::constructor(variant, self.span),
        );
        let name = quote!(#owner::#constructor);
        Value::Place(
            self.define(
                Role::Value,
                Kind::Own,
                Rhs::Build(Form::Struct(name), parts),
            )
            .into(),
        )
    }

    /// `value` for a field, which may be passive or active.
    pub(super) fn part(&mut self, value: Value) -> Part {
        if self.is_passive(&value) {
            let plain = self.plain(value);
            // A constructor takes its fields in another order than they were written in.
            let is_ordered = crate::syntax::Effects::of(&plain.code).any();
            return Part::Plain(if is_ordered { self.pin(plain) } else { plain }.code);
        }
        Part::Twin(self.twin(value))
    }
}
