//! The kind of a passive expression, from its spelling.

use syn::{BinOp, Expr, Lit, Member, Path};

use super::{Lowerer, operator};
use crate::ir::Op;
use crate::rules;
use crate::spelling::{INTEGERS, Kind, is_capitalised, last_name, owner_name};
use crate::syntax::{listed, peel, vec_contents};

const COUNTING_METHODS: &str = "len count is_empty is_some is_none is_ok is_err is_nan is_finite \
    contains any all partition_point pow abs_diff saturating_sub wrapping_sub div_ceil";
const KEEPING_METHODS: &str =
    "abs clamp clone max min signum rem_euclid div_euclid to_vec as_slice";

impl Lowerer {
    pub(super) fn guess(&self, expr: &Expr) -> Kind {
        match peel(expr) {
            Expr::Lit(literal) => match &literal.lit {
                Lit::Float(_) => Kind::Float,
                Lit::Int(int) if int.suffix() == "f64" => Kind::Float,
                _ => Kind::Discrete,
            },
            Expr::Path(path) => match self.bindings.get(&last_name(&path.path)) {
                Some(binding) => self.kind(&binding.value),
                None => guess_item(&path.path),
            },
            Expr::Cast(cast) => Kind::of(&cast.ty),
            Expr::Unary(unary) => self.guess(&unary.expr),
            Expr::Reference(reference) => self.guess(&reference.expr),
            Expr::Binary(binary) => binary_kind(
                &binary.op,
                self.guess(&binary.left),
                self.guess(&binary.right),
            ),
            Expr::Index(index) if self.guess(&index.index) == Kind::Range => {
                self.guess(&index.expr).item().sequence()
            }
            Expr::Index(index) => self.guess(&index.expr).item(),
            Expr::Field(field) => match &field.member {
                Member::Unnamed(index) => self.guess(&field.base).part(index.index as usize),
                Member::Named(_) => Kind::Unknown,
            },
            Expr::Tuple(tuple) if tuple.elems.is_empty() => Kind::Discrete,
            Expr::Tuple(tuple) => {
                Kind::Tuple(tuple.elems.iter().map(|part| self.guess(part)).collect())
            }
            Expr::Array(array) => array
                .elems
                .first()
                .map(|item| self.guess(item))
                .unwrap_or_default()
                .sequence(),
            Expr::Repeat(repeat) => self.guess(&repeat.expr).sequence(),
            Expr::Macro(invocation) => vec_contents(&invocation.mac)
                .map(|array| self.guess(&array))
                .unwrap_or_default(),
            Expr::Range(_) => Kind::Range,
            Expr::Struct(_) => Kind::Own,
            Expr::If(branch) => self.guess_block(&branch.then_branch),
            Expr::Block(block) => self.guess_block(&block.block),
            Expr::Match(choice) => choice
                .arms
                .iter()
                .fold(Kind::Unknown, |kind, arm| kind.or(self.guess(&arm.body))),
            Expr::Call(call) => match peel(&call.func) {
                Expr::Path(function) => guess_result(
                    &function.path,
                    call.args.first().map(|first| self.guess(first)),
                ),
                _ => Kind::Unknown,
            },
            Expr::MethodCall(call) => self.guess_method(call),
            _ => Kind::Unknown,
        }
    }

    fn guess_block(&self, block: &syn::Block) -> Kind {
        match block.stmts.last() {
            Some(syn::Stmt::Expr(tail, None)) => self.guess(tail),
            _ => Kind::Unknown,
        }
    }

    fn guess_method(&self, call: &syn::ExprMethodCall) -> Kind {
        let (name, receiver) = (call.method.to_string(), self.guess(&call.receiver));
        if matches!(receiver, Kind::Own | Kind::Named) {
            return if name == "clone" {
                receiver
            } else {
                Kind::Unknown
            };
        }
        match name.as_str() {
            _ if listed(COUNTING_METHODS, &name) => Kind::Discrete,
            "sum" | "product" | "collect" => turbofish_kind(call),
            _ if receiver == Kind::Range && name != "clone" => Kind::Unknown,
            _ if listed(KEEPING_METHODS, &name) => receiver.or(call
                .args
                .first()
                .map(|first| self.guess(first))
                .unwrap_or_default()),
            _ if rules::arity(&name).is_some() || name == "powi" => Kind::Float,
            "unwrap" | "expect" | "unwrap_or" => receiver.item(),
            "first" | "last" | "get" => receiver.item().optional(),
            _ => Kind::Unknown,
        }
    }
}

pub fn turbofish_kind(call: &syn::ExprMethodCall) -> Kind {
    turbofish_type(call).map(Kind::of).unwrap_or_default()
}

pub fn turbofish_type(call: &syn::ExprMethodCall) -> Option<&syn::Type> {
    match call
        .turbofish
        .as_ref()
        .and_then(|turbofish| turbofish.args.first())
    {
        Some(syn::GenericArgument::Type(ty)) => Some(ty),
        _ => None,
    }
}

pub fn binary_kind(op: &BinOp, left: Kind, right: Kind) -> Kind {
    match (operator::arithmetic(op), left, right) {
        (None, ..) | (_, Kind::Discrete, _) | (_, _, Kind::Discrete) => Kind::Discrete,
        (_, Kind::Float, Kind::Float)
        | (Some((Op::Add | Op::Sub, _)), Kind::Float, Kind::Unknown)
        | (Some((Op::Add | Op::Sub, _)), Kind::Unknown, Kind::Float) => Kind::Float,
        (_, Kind::Own | Kind::Named, _) | (_, _, Kind::Own | Kind::Named) => Kind::Named,
        _ => Kind::Unknown,
    }
}

fn guess_item(path: &Path) -> Kind {
    match owner_name(path).as_str() {
        "f64" | "consts" => Kind::Float,
        owner if INTEGERS.contains(&owner) => Kind::Discrete,
        _ if last_name(path) == "None" => Kind::Unknown.optional(),
        _ => Kind::Unknown,
    }
}

/// The kind of what calling `function` gives.
pub fn guess_result(function: &Path, first_argument: Option<Kind>) -> Kind {
    let (name, owner) = (last_name(function), owner_name(function));
    match (owner.as_str(), name.as_str()) {
        (_, "Some" | "Ok") => first_argument.unwrap_or_default().optional(),
        (_, "Err") => Kind::Unknown.optional(),
        ("Vec", _) | ("array", "from_fn") => Kind::Unknown.sequence(),
        ("f64", _) => Kind::Float,
        _ if INTEGERS.contains(&owner.as_str()) => Kind::Discrete,
        // nalgebra's `Vector3` and the like have the methods of a sequence.
        _ if listed(
            "Vector RowVector Matrix",
            owner.split(char::is_numeric).next().unwrap_or_default(),
        ) && owner.ends_with(char::is_numeric) =>
        {
            Kind::Named
        }
        _ if is_capitalised(&name) || is_capitalised(&owner) && listed("new default", &name) => {
            Kind::Own
        }
        _ if is_capitalised(&owner) => Kind::Named,
        _ => Kind::Unknown,
    }
}
