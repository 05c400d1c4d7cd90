//! Lowers an expression by its form, and the forms that name a place.

use quote::{ToTokens, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Member, UnOp, parse_quote};

use super::value::{Plain, Value};
use super::{Lowerer, runtime};
use crate::ir::{Access, Op, Part, Rhs, Role, Step, Stmt, Var, hygienic};
use crate::spelling::{INTEGERS, Kind};
use crate::syntax::{Effects, grouped, is_temporary, peel, variable};

impl Lowerer {
    pub(super) fn expr(&mut self, expr: &Expr) -> Value {
        self.refuse_copy_of_state(expr);
        self.borrowed_expr(expr)
    }

    /// [`Self::expr`] where the value is called or lent, and so stays where it is.
    pub(super) fn borrowed_expr(&mut self, expr: &Expr) -> Value {
        let expr = peel(expr);
        let outer = std::mem::replace(&mut self.span, anchor(expr));
        let passes_expectation = matches!(
            expr,
            Expr::MethodCall(_) | Expr::Block(_) | Expr::If(_) | Expr::Match(_)
        );
        let expected = if passes_expectation {
            self.expected.clone()
        } else {
            std::mem::take(&mut self.expected)
        };
        let value = match expr {
            Expr::Tuple(tuple) if !tuple.elems.is_empty() => {
                let parts = self.operands(tuple.elems.iter());
                Value::Tuple(parts.into_iter().map(|part| self.settle(part)).collect())
            }
            _ if self.is_plain(expr) && !self.needs_lowering(expr) => self.keep(expr),
            _ => self.by_form(expr),
        };
        (self.span, self.expected) = (outer, expected);
        value
    }

    /// Passive code whose parts matter: under a mask, an assignment may make a float vary by lane.
    fn needs_lowering(&self, expr: &Expr) -> bool {
        let assigns = match expr {
            Expr::Binary(binary) => crate::syntax::is_assigning(&binary.op),
            other => matches!(other, Expr::Assign(_)),
        };
        assigns && self.depth > 0
    }

    fn keep(&mut self, expr: &Expr) -> Value {
        if super::macros::always_panics(expr) {
            self.push(Stmt::Panic(expr.clone()));
            return Value::Refused;
        }
        self.verbatim(expr)
    }

    pub(super) fn verbatim(&self, expr: &Expr) -> Value {
        match variable(expr).map(|name| (name, self.bindings.get(&name.to_string()))) {
            Some((
                _,
                Some(super::Binding {
                    value: Value::Plain(plain),
                    ..
                }),
            )) => Value::Plain(Plain {
                code: expr.clone(),
                ..plain.clone()
            }),
            Some((name, None)) if let Some(var) = self.vars.named(name) => self.var_value(var),
            _ => Value::plain(expr.clone(), self.guess(expr)),
        }
    }

    fn by_form(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Path(_) => variable(expr).and_then(|name| self.bindings.get(&name.to_string())).map_or_else(|| self.verbatim(expr), |binding| binding.value.clone()),
            Expr::Field(field) => {
                let base = self.expr(&field.base);
                self.field(base, &field.member)
            }
            Expr::Index(index) => self.subscript(index),
            Expr::Reference(reference) => self.reference(reference),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                let reference = self.expr(&unary.expr);
                dereference(reference)
            }
            Expr::Unary(unary) => self.unary(unary),
            Expr::Binary(binary) => self.binary(binary),
            Expr::Assign(assign) => self.assignment(assign),
            Expr::Cast(cast) => self.cast(cast),
            Expr::Range(range) => self.passive_range(range),
            Expr::Array(_) | Expr::Repeat(_) => self.sequence(expr, false),
            Expr::Struct(literal) => self.structure(literal),
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call),
            Expr::Macro(invocation) => self.invocation(&invocation.mac),
            Expr::Closure(closure) => Value::Function(self.closure(closure)),
            Expr::Block(block) => self.block_expression(block),
            Expr::If(branch) => self.branch(branch),
            Expr::Match(choice) => self.choice(choice),
            Expr::ForLoop(repeat) => self.for_loop(repeat),
            Expr::While(repeat) => self.while_loop(repeat),
            Expr::Loop(repeat) => self.endless_loop(repeat),
            Expr::Break(jump) => self.leave(jump.label.as_ref(), jump.expr.as_deref()),
            Expr::Continue(jump) => self.proceed(jump.label.as_ref()),
            Expr::Return(jump) => self.give_back(jump.expr.as_deref()),
            Expr::Try(attempt) => self.attempt(&attempt.expr),
            Expr::Unsafe(_) => self.refuse("an active value cannot be followed through `unsafe` code; use safe indexing"),
            Expr::RawAddr(_) => self.refuse("a pointer cannot carry a derivative; use a reference"),
            _ => self.refuse("this kind of expression cannot be differentiated; move it into code that no active value reaches"),
        }
    }

    /// Lowers operands in order. Each is evaluated before a later one can change it.
    pub(super) fn operands<'a>(&mut self, operands: impl Iterator<Item = &'a Expr>) -> Vec<Value> {
        self.operands_by(&operands.collect::<Vec<_>>(), |this, _, operand| {
            this.expr(operand)
        })
    }

    pub(super) fn operands_by(
        &mut self,
        operands: &[&Expr],
        lower: impl Fn(&mut Self, usize, &Expr) -> Value,
    ) -> Vec<Value> {
        let last_effect = operands
            .iter()
            .skip(1)
            .rposition(|operand| Effects::of(operand).any());
        let expected = std::mem::take(&mut self.expected);
        let values = operands
            .iter()
            .enumerate()
            .map(|(position, operand)| {
                let value = lower(self, position, operand);
                let has_effects =
                    matches!(&value, Value::Plain(plain) if Effects::of(&plain.code).any());
                let is_followed = position + 1 < operands.len();
                if last_effect.is_some_and(|last| position <= last) || has_effects && is_followed {
                    return self.settle(value);
                }
                value
            })
            .collect();
        self.expected = expected;
        values
    }

    pub(super) fn field(&mut self, base: Value, member: &Member) -> Value {
        match (base.peeled().0, member) {
            (Value::Plain(plain), _) => {
                let code = grouped(&plain.code);
                let kind = if let Member::Unnamed(index) = member {
                    plain.kind.part(index.index as usize)
                } else {
                    Kind::Unknown
                };
                Value::plain(parse_quote!(#code.#member), kind)
            }
            (Value::Tuple(parts), Member::Unnamed(index)) => parts
                .into_iter()
                .nth(index.index as usize)
                .unwrap_or(Value::Refused),
            (Value::Refused, _) => Value::Refused,
            (other, _) => Value::Place(self.place(other).then(Step::Field(member.clone()))),
        }
    }

    fn subscript(&mut self, subscript: &syn::ExprIndex) -> Value {
        let base = self.expr(&subscript.expr);
        let is_range = self.guess(&subscript.index) == Kind::Range;
        if let Value::Plain(mut plain) = base {
            if Effects::of(&subscript.index).any() {
                self.pin_indices(&mut plain.code);
            }
            let index = self.expr(&subscript.index);
            let (code, index) = (grouped(&plain.code), self.plain(index).code);
            let kind = if is_range {
                plain.kind
            } else {
                plain.kind.item()
            };
            return Value::plain(parse_quote!(#code[#index]), kind);
        }
        if is_range {
            let (start, end) = self.bounds(&base, &subscript.index);
            return self.subslice(base, start, end);
        }
        let index = match peel(&subscript.index) {
            Expr::Tuple(pair) if pair.elems.len() == 2 => {
                self.position_in_grid(&base, &pair.elems[0], &pair.elems[1])
            }
            index => self.index_of(index),
        };
        self.element(base, index)
    }

    fn position_in_grid(&mut self, grid: &Value, row: &Expr, column: &Expr) -> Var {
        let [row, column] = [row, column].map(|index| self.index_of(index));
        let (place, rt) = (self.place(grid.clone()), runtime(self.span));
        let (row, column) = (&self.vars[row].name, &self.vars[column].name);
        let code = quote_spanned!(hygienic(self.span)=> #rt::Grid::position(it0, #row, #column));
        self.define(Role::Index, Kind::Discrete, Rhs::Inspect(vec![place], code))
    }

    pub(super) fn index_of(&mut self, expr: &Expr) -> Var {
        let value = self.expr(expr);
        self.index(value)
    }

    pub(super) fn bounds(&mut self, sequence: &Value, range: &Expr) -> (Var, Var) {
        let Expr::Range(range) = peel(range) else {
            return self.bounds_of_value(sequence, range);
        };
        let start = match &range.start {
            Some(start) => self.index_of(start),
            None => self.fixed_index(0),
        };
        let end = match (&range.end, &range.limits) {
            (None, _) => self.length(sequence),
            (Some(end), syn::RangeLimits::HalfOpen(_)) => self.index_of(end),
            (Some(last), syn::RangeLimits::Closed(_)) => {
                let (last, one) = (self.index_of(last), self.fixed_index(1));
                self.offset(Op::Add, last, one)
            }
        };
        (start, end)
    }

    fn bounds_of_value(&mut self, sequence: &Value, range: &Expr) -> (Var, Var) {
        let (range, rt) = (self.expr(range), runtime(self.span));
        let (range, len) = (self.plain(range).code, self.length(sequence));
        let len = &self.vars[len].name;
        let ends = Plain::new(parse_quote!(#rt::ends(#range, #len)), Kind::Unknown);
        let ends = self.pin(ends).code;
        let start = self.snapshot_index(parse_quote!(#ends.0));
        (start, self.snapshot_index(parse_quote!(#ends.1)))
    }

    pub(super) fn element(&mut self, sequence: Value, index: Var) -> Value {
        match sequence {
            Value::Plain(plain) => {
                let (code, index) = (grouped(&plain.code), &self.vars[index].name);
                Value::plain(parse_quote!(#code[#index]), plain.kind.item())
            }
            Value::Refused => Value::Refused,
            other => Value::Place(self.place(other).then(Step::Index(index))),
        }
    }

    pub(super) fn subslice(&mut self, sequence: Value, start: Var, end: Var) -> Value {
        match sequence {
            Value::Plain(plain) => {
                let (code, start, end) = (
                    grouped(&plain.code),
                    &self.vars[start].name,
                    &self.vars[end].name,
                );
                Value::plain(parse_quote!(#code[#start..#end]), plain.kind)
            }
            Value::Refused => Value::Refused,
            other => Value::Place(self.place(other).then(Step::Range(start, end))),
        }
    }

    fn reference(&mut self, reference: &syn::ExprReference) -> Value {
        let (value, mutable) = (
            self.borrowed_expr(&reference.expr),
            reference.mutability.is_some(),
        );
        match value {
            Value::Place(_) | Value::Tuple(_) | Value::Maybe(..)
                if mutable && is_temporary(&reference.expr) =>
            {
                self.scratch(value).borrowed(true)
            }
            _ => value.borrowed(mutable),
        }
    }

    /// A variable of its own for a temporary that is about to be changed.
    pub(super) fn scratch(&mut self, value: Value) -> Value {
        let twin = self.twin(value);
        let variable = self.new_var("t", Role::Variable, self.vars[twin].kind.clone());
        self.push(Stmt::Declare(variable, None));
        self.store(variable.into(), Part::Twin(twin));
        Value::Place(variable.into())
    }

    fn passive_range(&mut self, range: &syn::ExprRange) -> Value {
        let mut range = range.clone();
        for end in [&mut range.start, &mut range.end].into_iter().flatten() {
            let value = self.expr(end);
            let plain = self.plain(value);
            **end = grouped(&self.pin(plain).code);
        }
        Value::plain(Expr::Range(range), Kind::Range)
    }

    fn cast(&mut self, cast: &syn::ExprCast) -> Value {
        let (value, ty) = (self.expr(&cast.expr), &cast.ty);
        if matches!(value, Value::Refused) {
            return value;
        }
        if self.is_passive(&value) {
            let code = grouped(&self.plain(value).code);
            return Value::plain(parse_quote!(#code as #ty), Kind::of(ty));
        }
        match ty.to_token_stream().to_string().as_str() {
            "f64" => self.as_float(value),
            name if Kind::of(ty) == Kind::Named && name != "f32" => {
                // It compiles only if the name is an alias of `f64`.
                self.push(Stmt::Run(parse_quote!(::core::convert::identity::<#ty>(0.0_f64))));
                self.as_float(value)
            }
            name if INTEGERS.contains(&name) => {
                let (place, rt) = (self.place(value), runtime(self.span));
                let code = quote_spanned!(hygienic(self.span)=> stack.common(|lane| #rt::Convert::lane(it0, lane) as #ty)?);
                self.inspect(Role::Plain, Kind::Discrete, vec![place], code)
            }
            _ => self.refuse_at(ty, "an active value can be cast only to `f64` or to an integer; another type would lose its derivative"),
        }
    }

    pub(super) fn as_float(&mut self, value: Value) -> Value {
        let place = self.place(value);
        Value::Place(
            self.define(Role::Value, Kind::Float, Rhs::Load(place, Access::Cast))
                .into(),
        )
    }
}

pub fn dereference(reference: Value) -> Value {
    match reference {
        Value::Borrowed(inner, _) => *inner,
        Value::Plain(plain) => {
            let code = match peel(&plain.code) {
                Expr::Reference(reference) => (*reference.expr).clone(),
                other => {
                    let code = grouped(other);
                    parse_quote!(*#code)
                }
            };
            Value::Plain(Plain { code, ..plain })
        }
        // A shared reference that was replaced by a copy.
        other => other,
    }
}

/// The token that a message about `expr` should point to.
fn anchor(expr: &Expr) -> proc_macro2::Span {
    match expr {
        Expr::MethodCall(call) => call.method.span(),
        Expr::Binary(binary) => binary.op.span(),
        Expr::Assign(assign) => assign.eq_token.span,
        Expr::Field(field) => field.member.span(),
        Expr::Index(index) => index.bracket_token.span.join(),
        Expr::Cast(cast) => cast.as_token.span,
        Expr::Try(attempt) => attempt.question_token.span,
        Expr::If(branch) => branch.if_token.span,
        Expr::Match(choice) => choice.match_token.span,
        Expr::ForLoop(repeat) => repeat.for_token.span,
        Expr::While(repeat) => repeat.while_token.span,
        Expr::Loop(repeat) => repeat.loop_token.span,
        Expr::Block(block) => block.block.brace_token.span.open(),
        other => other.span(),
    }
}
