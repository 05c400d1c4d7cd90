//! Unary and binary operators, comparisons and logic.

use quote::{quote, quote_spanned};
use syn::{BinOp, Expr, UnOp, parse_quote};

use super::guess::binary_kind;
use super::value::Value;
use super::{Lowerer, runtime};
use crate::ir::{Block, Op, Part, Relation, Rhs, Role, Stmt, Test, hygienic};
use crate::spelling::Kind;
use crate::syntax::{grouped, is_assigning, peel};

/// The arithmetic that `op` does, and whether it also assigns.
pub fn arithmetic(op: &BinOp) -> Option<(Op, bool)> {
    let arithmetic = match op {
        BinOp::Add(_) | BinOp::AddAssign(_) => Op::Add,
        BinOp::Sub(_) | BinOp::SubAssign(_) => Op::Sub,
        BinOp::Mul(_) | BinOp::MulAssign(_) => Op::Mul,
        BinOp::Div(_) | BinOp::DivAssign(_) => Op::Div,
        BinOp::Rem(_) | BinOp::RemAssign(_) => Op::Rem,
        _ => return None,
    };
    Some((arithmetic, is_assigning(op)))
}

/// The relation that `op` tests, whether it swaps the operands, and whether it negates the answer.
fn relation(op: &BinOp) -> Option<(Relation, bool, bool)> {
    Some(match op {
        BinOp::Lt(_) => (Relation::Less, false, false),
        BinOp::Gt(_) => (Relation::Less, true, false),
        BinOp::Le(_) => (Relation::LessOrEqual, false, false),
        BinOp::Ge(_) => (Relation::LessOrEqual, true, false),
        BinOp::Eq(_) => (Relation::Equal, false, false),
        BinOp::Ne(_) => (Relation::Equal, false, true),
        _ => return None,
    })
}

/// A closure's parameter is held by reference even if it was passed by value.
pub fn is_reference(value: &Value, vars: &crate::ir::Vars) -> bool {
    match value {
        Value::Plain(plain) => matches!(peel(&plain.code), Expr::Reference(_)),
        Value::Borrowed(inner, _) => {
            !matches!(&**inner, Value::Place(place) if place.whole().is_some_and(|var| vars[var].role == Role::ClosureParameter))
        }
        _ => false,
    }
}

impl Lowerer {
    pub(super) fn unary(&mut self, unary: &syn::ExprUnary) -> Value {
        let (operand, op) = (self.expr(&unary.expr), &unary.op);
        match operand {
            Value::Mask(mask) => self.not(mask),
            _ if self.is_passive(&operand) || matches!(op, UnOp::Not(_)) => {
                let plain = self.plain(operand);
                let code = grouped(&plain.code);
                Value::plain(parse_quote!(#op #code), plain.kind)
            }
            _ => {
                let kind = if self.kind(&operand) == Kind::Float {
                    Kind::Float
                } else {
                    Kind::Unknown
                };
                self.operator(Op::Neg, vec![operand], kind)
            }
        }
    }

    fn not(&mut self, mask: crate::ir::Var) -> Value {
        Value::Mask(self.define(Role::Mask, Kind::Discrete, Rhs::Not(mask)))
    }

    pub(super) fn binary(&mut self, binary: &syn::ExprBinary) -> Value {
        let op = &binary.op;
        if is_assigning(op) {
            return self.compound_assignment(binary);
        }
        if matches!(op, BinOp::And(_) | BinOp::Or(_)) {
            return self.logic(binary);
        }
        let operands = self.operands([&*binary.left, &*binary.right].into_iter());
        if operands
            .iter()
            .any(|operand| matches!(operand, Value::Refused))
        {
            return Value::Refused;
        }
        let kinds = [0, 1].map(|side| self.kind(&operands[side]));
        let is_whole = kinds.contains(&Kind::Discrete)
            || operands.iter().all(|operand| self.is_passive(operand));
        let [left, right] = kinds;
        let kind = binary_kind(op, left, right);
        match (arithmetic(op), relation(op)) {
            (Some((op, _)), _) if !is_whole => self.operator(op, operands, kind),
            (_, Some(relation)) if !is_whole => self.comparison(op, relation, operands),
            _ => {
                let sides: Vec<_> = operands
                    .into_iter()
                    .map(|operand| grouped(&self.plain(operand).code))
                    .collect();
                let (left, right) = (&sides[0], &sides[1]);
                Value::plain(parse_quote!(#left #op #right), kind)
            }
        }
    }

    pub(super) fn operator(&mut self, op: Op, operands: Vec<Value>, kind: Kind) -> Value {
        let references = operands.iter().rev().fold(0, |bits, operand| {
            bits << 1 | u8::from(is_reference(operand, &self.vars))
        });
        let operands = operands
            .into_iter()
            .map(|operand| self.twin(operand.peeled().0))
            .collect();
        Value::Place(
            self.define(
                Role::Value,
                kind,
                Rhs::Operator {
                    op,
                    operands,
                    references,
                },
            )
            .into(),
        )
    }

    fn comparison(
        &mut self,
        op: &BinOp,
        (relation, swaps, negates): (Relation, bool, bool),
        operands: Vec<Value>,
    ) -> Value {
        if operands
            .iter()
            .all(|operand| self.kind(operand) != Kind::Float)
        {
            return self.ask_each_lane(operands, |sides| {
                let (left, right) = (&sides[0], &sides[1]);
                quote!(#left #op #right)
            });
        }
        let sides: Vec<_> = operands
            .into_iter()
            .map(|operand| self.float(operand))
            .collect();
        let (left, right) = if swaps {
            (sides[1], sides[0])
        } else {
            (sides[0], sides[1])
        };
        let mask = self.define(
            Role::Mask,
            Kind::Discrete,
            Rhs::Compare(relation, left, right),
        );
        if negates {
            self.not(mask)
        } else {
            Value::Mask(mask)
        }
    }

    /// The places among `operands`, and code for each operand as the user's value in lane `lane`.
    pub(super) fn in_lane(&mut self, operands: Vec<Value>) -> (Vec<crate::ir::Place>, Vec<Expr>) {
        let (mut places, rt, span) = (Vec::new(), runtime(self.span), hygienic(self.span));
        let code = operands.into_iter().map(|operand| {
            if let Value::Plain(plain) = operand {
                return grouped(&self.pin(plain).code);
            }
            let borrow = is_reference(&operand, &self.vars).then(|| quote!(&));
            let it = quote::format_ident!("it{}", places.len(), span = span);
            places.push(self.place(operand));
            syn::parse_quote_spanned!(span=> (#borrow #rt::Convert::lane(&#it.__read::<__S>(), lane)))
        }).collect();
        (places, code)
    }

    /// Asks a question that has a truth value for its answer, of the user's own values.
    pub(super) fn ask_each_lane(
        &mut self,
        operands: Vec<Value>,
        question: impl FnOnce(&[Expr]) -> proc_macro2::TokenStream,
    ) -> Value {
        let (places, code) = self.in_lane(operands);
        let (question, rt) = (question(&code), runtime(self.span));
        let test = quote_spanned!(hygienic(self.span)=> #rt::test::<__S>(|lane| #question));
        self.inspect(Role::Mask, Kind::Discrete, places, test)
    }

    /// `a && b` is `if a { b } else { false }`, which can run under a mask like any other branch.
    fn logic(&mut self, binary: &syn::ExprBinary) -> Value {
        let (op, mut left) = (&binary.op, self.expr(&binary.left));
        if !matches!(left, Value::Mask(_)) {
            left = Value::Plain(self.plain(left));
        }
        let mut right = Value::Refused;
        let (mut block, _) = self.nested(|this| {
            right = this.expr(&binary.right);
            if !matches!(right, Value::Mask(_)) {
                right = Value::Plain(this.plain(right.clone()));
            }
        });
        if let (Value::Plain(left), Value::Plain(right), true) =
            (&left, &right, block.stmts.is_empty())
        {
            let (left, right) = (grouped(&left.code), grouped(&right.code));
            return Value::plain(parse_quote!(#left #op #right), Kind::Discrete);
        }
        let left = self.mask(left);
        let outcome = self.new_var("both", Role::Mask, Kind::Discrete);
        self.push(Stmt::Declare(outcome, None));
        self.store(outcome.into(), Part::Twin(left));
        let (last, _) = self.nested(|this| {
            let right = this.mask(right);
            this.store(outcome.into(), Part::Twin(right));
        });
        block.stmts.extend(last.stmts);
        let arms = if matches!(op, BinOp::And(_)) {
            vec![block, Block::default()]
        } else {
            vec![Block::default(), block]
        };
        self.push(Stmt::Branch(Test::Agreed(left), arms));
        Value::Mask(outcome)
    }
}
