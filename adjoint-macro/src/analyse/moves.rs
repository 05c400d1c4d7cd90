//! Which variables a statement may consume. rustc would refuse that in a loop, or before code that
//! a jump no longer skips.
//!
//! This goes by spelling. Taking a copy for a move only costs speed, as the lanes then part.

use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Pat, Type};

use super::masks::has_lanes;
use super::passive::{NUMBER_METHODS, Names, bound_within, introduced};
use crate::ir::{Access, Function, Mention, Rhs, Role, Stmt, Test, Trips, Var, Vars};
use crate::signature::Signature;
use crate::spelling::{INTEGERS, Kind, any_token, bare, last_name, names};
use crate::syntax::{bindings, listed, macro_arguments, peel, variable, vec_contents};

/// Methods that borrow their receiver, and give a number or a shared reference.
const BORROWING_METHODS: &str = "as_slice binary_search binary_search_by contains first get \
    is_empty is_none is_some len partial_cmp partition_point total_cmp";
/// Methods that borrow their receiver, and give an iterator over shared references.
const ITERATING_METHODS: &str = "chunks chunks_exact iter windows";

pub struct Ownership {
    /// The passive variables that may not be `Copy`.
    owners: Names,
}

impl Ownership {
    pub fn of(function: &Function, signature: &Signature) -> Self {
        let (vars, mut this) = (
            &function.vars,
            Self {
                owners: Names::new(),
            },
        );
        for (&var, parameter) in function.parameters.iter().zip(&signature.parameters) {
            if !is_copy_type(&parameter.ty) {
                this.owners.insert(vars[var].name.to_string());
            }
        }
        for stmt in &function.body.stmts {
            this.owners.extend(bound_within(stmt, vars));
        }
        function.body.walk(&mut |stmt| {
            for name in this.copies_shown_by(stmt, vars) {
                this.owners.remove(&name);
            }
        });
        this
    }

    /// The variables from outside `stmt` that it may consume.
    pub fn moved_by(&self, stmt: &Stmt, vars: &Vars) -> Names {
        let mut moves = Moves {
            owners: &self.owners,
            moved: Names::new(),
        };
        stmt.walk(&mut |inner| moves.statement(inner, vars));
        if moves.moved.is_empty() {
            return moves.moved;
        }
        &moves.moved - &bound_within(stmt, vars)
    }

    fn copies_shown_by(&self, stmt: &Stmt, vars: &Vars) -> Names {
        let bound = |pattern| bindings(pattern).into_iter().map(|it| it.ident.to_string());
        let is_copied = match stmt {
            // It is read as a number.
            Stmt::Define(_, Rhs::Snapshot(code)) if let Some(name) = variable(code) => {
                return &introduced(stmt, vars) | &Names::from([name.to_string()]);
            }
            Stmt::Define(var, rhs) => {
                let is_answer = matches!(rhs, Rhs::Inspect(_, code) if super::lookups::agreement(code).is_some());
                is_answer || vars[*var].role != Role::Plain || vars[*var].kind == Kind::Float
            }
            Stmt::Declare(..) | Stmt::Let(Pat::Reference(_), _) => true,
            Stmt::Let(Pat::Type(typed), _) if is_copy_type(&typed.ty) => true,
            Stmt::Let(_, Some(code)) | Stmt::Branch(Test::LetElse(_, code), _) => {
                self.is_copy(code)
            }
            Stmt::Branch(Test::Match(code, patterns), _) if self.is_copy(code) => {
                return patterns.iter().flat_map(bound).collect();
            }
            Stmt::Loop(repeat) if let Trips::Each(item, source) = &repeat.trips => {
                return Names::from_iter(self.yields_copies(source).then(|| item.to_string()));
            }
            _ => false,
        };
        if is_copied {
            introduced(stmt, vars)
        } else {
            Names::new()
        }
    }

    fn is_copy(&self, code: &Expr) -> bool {
        match peel(code) {
            Expr::Lit(_) | Expr::Cast(_) | Expr::Index(_) => true,
            Expr::Reference(reference) => reference.mutability.is_none(),
            Expr::Path(path) => !self.owners.contains(&last_name(&path.path)),
            Expr::Field(field) => self.is_copy(&field.base),
            Expr::Unary(unary) => self.is_copy(&unary.expr),
            Expr::Binary(binary) => self.is_copy(&binary.left) && self.is_copy(&binary.right),
            Expr::Array(array) => array.elems.iter().all(|item| self.is_copy(item)),
            Expr::Tuple(tuple) => tuple.elems.iter().all(|part| self.is_copy(part)),
            Expr::Call(call) => names(&call.func, "__private") && names(&call.func, "Integer"),
            Expr::MethodCall(call) => {
                let method = call.method.to_string();
                listed(BORROWING_METHODS, &method)
                    || listed(NUMBER_METHODS, &method) && self.is_copy(&call.receiver)
            }
            _ => false,
        }
    }

    fn yields_copies(&self, source: &Expr) -> bool {
        match peel(source) {
            Expr::Range(_) => true,
            Expr::MethodCall(call) if listed(ITERATING_METHODS, &call.method.to_string()) => true,
            Expr::MethodCall(call)
                if listed("enumerate rev skip take", &call.method.to_string()) =>
            {
                self.yields_copies(&call.receiver)
            }
            other => self.is_copy(other),
        }
    }
}

fn is_copy_type(ty: &Type) -> bool {
    match bare(ty) {
        Type::Reference(reference) => reference.mutability.is_none(),
        Type::Array(array) => is_copy_type(&array.elem),
        Type::Tuple(tuple) => tuple.elems.iter().all(is_copy_type),
        Type::Path(path) => {
            let name = last_name(&path.path);
            listed("f64 bool", &name) || INTEGERS.contains(&name.as_str())
        }
        _ => false,
    }
}

/// Visits expressions whose value is taken.
struct Moves<'a> {
    owners: &'a Names,
    moved: Names,
}

impl Moves<'_> {
    fn statement(&mut self, stmt: &Stmt, vars: &Vars) {
        match stmt {
            Stmt::Panic(_) => {}
            Stmt::Define(_, Rhs::Snapshot(code)) => self.number(code),
            Stmt::Define(
                _,
                Rhs::Lift {
                    code, owned: false, ..
                },
            ) => self.place(code),
            Stmt::Define(_, Rhs::Load(place, Access::Move)) => self.twin(place.root, vars),
            _ => stmt
                .mentions()
                .into_iter()
                .for_each(|mention| match mention {
                    Mention::Operand(var) => self.twin(*var, vars),
                    Mention::Code(code) => self.visit_expr(code),
                    Mention::Tokens(tokens) => self.all_in(tokens),
                    Mention::Read(_) | Mention::Write(_) => {}
                }),
        }
    }

    fn twin(&mut self, var: Var, vars: &Vars) {
        if !has_lanes(var, vars) && vars[var].role != Role::Index {
            self.note(vars[var].name.to_string(), vars[var].role != Role::Plain);
        }
    }

    fn note(&mut self, name: String, surely: bool) {
        if surely || self.owners.contains(&name) {
            self.moved.insert(name);
        }
    }

    fn all_in(&mut self, code: &impl quote::ToTokens) {
        any_token(code, &mut |token| {
            self.note(token.to_string(), false);
            false
        });
    }

    /// Code that is only borrowed.
    fn place(&mut self, code: &Expr) {
        match peel(code) {
            Expr::Path(_) => {}
            Expr::Field(field) => self.place(&field.base),
            Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Deref(_)) => {
                self.place(&unary.expr)
            }
            other => self.visit_expr(other),
        }
    }

    /// Code that gives a number, and so is taken to compute with numbers.
    fn number(&mut self, code: &Expr) {
        match peel(code) {
            Expr::Unary(unary) => self.number(&unary.expr),
            Expr::Binary(binary) => [&binary.left, &binary.right]
                .into_iter()
                .for_each(|side| self.number(side)),
            Expr::MethodCall(call) if listed("clamp max min", &call.method.to_string()) => {
                let operands = call.args.iter().chain([&*call.receiver]);
                operands.for_each(|operand| self.number(operand));
            }
            other => self.place(other),
        }
    }
}

impl Visit<'_> for Moves<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
        match expr {
            Expr::Path(path) => self.note(last_name(&path.path), false),
            Expr::Closure(closure) if closure.capture.is_some() => self.all_in(closure),
            Expr::Reference(reference) => self.place(&reference.expr),
            Expr::Cast(cast) => self.number(&cast.expr),
            Expr::Binary(it) if matches!(it.op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_)) => {
                self.number(expr);
            }
            Expr::Index(index) => {
                self.place(&index.expr);
                self.number(&index.index);
            }
            Expr::MethodCall(call)
                if [BORROWING_METHODS, ITERATING_METHODS]
                    .iter()
                    .any(|methods| listed(methods, &call.method.to_string())) =>
            {
                self.place(&call.receiver);
                call.args
                    .iter()
                    .for_each(|argument| self.visit_expr(argument));
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_macro(&mut self, invocation: &syn::Macro) {
        match (vec_contents(invocation), macro_arguments(invocation)) {
            (Some(array), _) => self.visit_expr(&array),
            (None, Some(arguments))
                if invocation
                    .path
                    .segments
                    .iter()
                    .all(|it| it.ident != "matches") =>
            {
                arguments.iter().for_each(|argument| self.place(argument));
            }
            _ => self.all_in(&invocation.tokens),
        }
    }
}
