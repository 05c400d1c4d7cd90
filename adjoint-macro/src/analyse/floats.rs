//! Finds the values that must be floats from how they are used, and gives them float arithmetic.
//!
//! What stays unknown goes through the runtime's operator trait, which is right but records more.

use std::collections::BTreeSet;

use proc_macro2::Ident;
use quote::ToTokens;

use crate::ir::{Access, Function, Op, Part, Place, Rhs, Role, Step, Stmt, Var, Vars};
use crate::spelling::Kind;
use crate::syntax::{is_constant, peel};

pub fn specialise(function: &mut Function) {
    let mut stmts = Vec::new();
    function.body.walk(&mut |stmt| stmts.push(stmt));
    let mut floats = Floats {
        vars: &mut function.vars,
        places: BTreeSet::new(),
        factors: BTreeSet::new(),
        changed: true,
    };
    while std::mem::take(&mut floats.changed) {
        stmts
            .iter()
            .chain(stmts.iter().rev())
            .for_each(|stmt| floats.learn_from(stmt));
    }
    function.body.each_block(&mut |block| {
        for stmt in std::mem::take(&mut block.stmts) {
            floats.rewrite(stmt, &mut block.stmts);
        }
    });
}

struct Floats<'a> {
    vars: &'a mut Vars,
    /// Places that hold floats, whatever their indices.
    places: BTreeSet<(Var, String)>,
    /// Constants like `DT / 6.0`, which are taken for floats where their product is one.
    factors: BTreeSet<Var>,
    changed: bool,
}

fn shape(place: &Place) -> (Var, String) {
    let steps = place.path.iter().map(|step| match step {
        Step::Field(member) => format!(".{}", member.to_token_stream()),
        Step::Variant(variant, member) => format!("::{variant}.{}", member.to_token_stream()),
        Step::Index(_) | Step::Element(_) => "[]".to_owned(),
        Step::Range(..) => String::new(),
    });
    (place.root, steps.collect())
}

fn is_scaled_constant(code: &syn::Expr) -> bool {
    let is_float = |side| {
        matches!(
            peel(side),
            syn::Expr::Lit(syn::ExprLit {
                lit: syn::Lit::Float(_),
                ..
            })
        )
    };
    is_constant(code)
        && matches!(peel(code), syn::Expr::Binary(it) if is_float(&it.left) || is_float(&it.right))
}

impl Floats<'_> {
    fn holds(&self, place: &Place) -> bool {
        self.vars.kind_at(place) == Kind::Float || self.places.contains(&shape(place))
    }

    fn mark(&mut self, place: &Place) {
        if !self.holds(place) && matches!(self.vars.kind_at(place), Kind::Unknown | Kind::Named) {
            self.changed = true;
            match place.whole() {
                Some(var) => self.vars[var].kind = Kind::Float,
                None => _ = self.places.insert(shape(place)),
            }
        }
    }

    fn equate(&mut self, a: &Place, b: &Place) {
        if self.holds(a) || self.holds(b) {
            self.mark(a);
            self.mark(b);
        }
    }

    fn learn_from(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Define(var, Rhs::Lift { code, .. }) if is_scaled_constant(code) => {
                _ = self.factors.insert(*var)
            }
            Stmt::Define(var, Rhs::Load(place, Access::Copy | Access::Move))
            | Stmt::Store {
                place,
                value: Part::Twin(var),
                ..
            } => {
                self.equate(&(*var).into(), place);
            }
            Stmt::Push {
                place,
                value: Part::Twin(var),
                ..
            } => self.equate(&(*var).into(), &place.then(Step::Element(0))),
            Stmt::Define(var, Rhs::Operator { op, operands, .. }) => {
                let operands: Vec<_> = operands.iter().map(|&operand| operand.into()).collect();
                self.learn_from_operator(*op, &operands, &(*var).into());
            }
            Stmt::Update {
                op, place, value, ..
            } => self.learn_from_operator(*op, &[place.clone(), (*value).into()], place),
            _ => {}
        }
    }

    /// A float can scale a vector, and two vectors can have a dot product, so for a product it
    /// takes two floats among the operands and the result to tell the third.
    fn learn_from_operator(&mut self, op: Op, operands: &[Place], result: &Place) {
        let all = || operands.iter().chain([result]);
        let is_factor = |place: &Place| self.holds(result) && self.factors.contains(&place.root);
        let floats = all()
            .filter(|place| self.holds(place) || is_factor(place))
            .count();
        let has_named = operands
            .iter()
            .any(|place| !self.holds(place) && self.vars.kind_at(place) != Kind::Unknown);
        let enough = if matches!(op, Op::Add | Op::Sub | Op::Neg) {
            1
        } else {
            2
        };
        if floats >= enough && !has_named {
            all().for_each(|place| self.mark(place));
        }
    }

    fn arithmetic(&self, op: Op, operands: Vec<Var>) -> Rhs {
        match op {
            Op::Rem => Rhs::Rule(
                Ident::new("rem", self.vars[operands[0]].name.span()),
                operands,
            ),
            _ => Rhs::Arithmetic(op, operands),
        }
    }

    fn rewrite(&mut self, stmt: Stmt, out: &mut Vec<Stmt>) {
        let rewritten = match stmt {
            Stmt::Define(var, Rhs::Operator { op, operands, .. })
                if operands.iter().all(|&operand| self.vars.is_float(operand)) =>
            {
                Stmt::Define(var, self.arithmetic(op, operands))
            }
            Stmt::Define(
                var,
                Rhs::Lift {
                    code,
                    owned: false,
                    float,
                },
            ) if self.vars.is_float(var) => {
                self.vars[var].role = Role::Float;
                Stmt::Define(var, float.map_or(Rhs::Snapshot(code), Rhs::Same))
            }
            Stmt::Update {
                op,
                place,
                value,
                span,
                ..
            } if self.holds(&place) && self.vars.is_float(value) => {
                let [old, new] =
                    [(); 2].map(|()| self.vars.add("t", Role::Value, Kind::Float, span));
                out.push(Stmt::Define(old, Rhs::Load(place.clone(), Access::Copy)));
                out.push(Stmt::Define(new, self.arithmetic(op, vec![old, value])));
                Stmt::Store {
                    place,
                    value: Part::Twin(new),
                    mask: None,
                }
            }
            other => other,
        };
        out.push(rewritten);
    }
}
