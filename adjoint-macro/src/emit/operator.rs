//! Operators on values that may be of the user's types.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote_spanned};

use super::call::pass;
use super::{Emitter, rt, runtime};
use crate::ir::{Op, Place, Rhs, Stmt, Var};

impl Emitter<'_> {
    pub(super) fn forward_operator(
        &mut self,
        result: Var,
        rhs: &Rhs,
        is_undone: bool,
    ) -> TokenStream {
        let Rhs::Operator {
            op,
            operands,
            references,
        } = rhs
        else {
            return TokenStream::new();
        };
        let (left, right) = (
            self.operand(operands[0]),
            operands
                .get(1)
                .map_or(code!(()), |&right| self.operand(right)),
        );
        self.operate(
            result,
            &operator_name(*op, ""),
            *references,
            [code!(&mut { #left }), right],
            is_undone,
        )
    }

    pub(super) fn forward_update(&mut self, stmt: &Stmt, is_undone: bool) -> TokenStream {
        let Stmt::Update {
            op,
            place,
            value,
            references,
            span,
        } = stmt
        else {
            return TokenStream::new();
        };
        let sides = [self.reference(place, true, *span), self.operand(*value)];
        let update = self.operate(
            *value,
            &operator_name(*op, "Assign"),
            *references,
            sides,
            is_undone,
        );
        code!(#update;)
    }

    /// `owner` is a variable that belongs to this operation alone.
    fn operate(
        &mut self,
        owner: Var,
        op: &Ident,
        references: u8,
        [left, right]: [TokenStream; 2],
        is_undone: bool,
    ) -> TokenStream {
        let span = self.vars[owner].name.span();
        let (rt, pass) = (runtime(span), pass(is_undone));
        let mut operands =
            quote_spanned!(span=> #rt::operands::<#rt::op::#op, #references, _, _>(&*left, right));
        if is_undone {
            let witness = self.witness(self.suffixed(owner, &op.to_string()));
            operands = code!(#witness.is(#operands));
        }
        quote_spanned!(span=> match (#left, &#right) { (left, right) => #rt::operate::<__S, _, _, _, _, #references>(#operands, stack, #pass, left, right)? })
    }

    pub(super) fn reverse_operator(&self, stmt: &Stmt) -> TokenStream {
        let rt = rt();
        let (zero, mut sides) = (code!(#rt::Adjoint::zero()), Vec::new());
        let (owner, op, seed) = match stmt {
            Stmt::Define(result, Rhs::Operator { op, operands, .. }) => {
                sides.extend(operands.iter().map(|&operand| Place::from(operand)));
                (
                    *result,
                    operator_name(*op, ""),
                    self.bar(*result).into_token_stream(),
                )
            }
            Stmt::Update {
                op, place, value, ..
            } => {
                sides.extend([place.clone(), Place::from(*value)]);
                (*value, operator_name(*op, "Assign"), zero.clone())
            }
            _ => return TokenStream::new(),
        };
        let bars = (0..2).map(|side| {
            sides
                .get(side)
                .map_or(code!(&mut #zero), |place| self.bar_or(place, zero.clone()))
        });
        let witness = self.suffixed(owner, &op.to_string());
        quote_spanned!(witness.span()=> #rt::reverse_operator(#witness.get(), stack, #(#bars,)* #seed);)
    }
}

fn operator_name(op: Op, suffix: &str) -> Ident {
    format_ident!("{}{suffix}", format!("{op:?}"))
}
