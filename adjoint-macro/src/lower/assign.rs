//! Mutable variables, assignment, and the moment at which a passive variable becomes active.

use std::cell::{Cell, RefCell};

use proc_macro2::Ident;
use quote::{ToTokens, format_ident, quote_spanned};
use syn::{Expr, Pat, Type, parse_quote};

use super::names::{original, synthetic};
use super::operator::{arithmetic, is_reference};
use super::value::{Plain, Value};
use super::{Binding, Lowerer, runtime};
use crate::ir::{Part, Place, Rhs, Role, Step, Stmt, Var, hygienic};
use crate::spelling::Kind;
use crate::syntax::{Effects, bindings, grouped, named, peel, root_variable, variable};

/// Where the arms of a branch, or the exits of a block, leave its value.
pub struct Slot {
    /// A function's result has no name, as its place is known from the start.
    name: Option<Ident>,
    depth: usize,
    target: RefCell<Option<Value>>,
    declarations: RefCell<Vec<Stmt>>,
    /// Some arm has shown that there is no value to keep.
    is_unit: Cell<bool>,
}

impl Slot {
    pub fn for_result(result: Option<Var>) -> Self {
        let target = result.map(|result| Value::Place(result.into()));
        Self {
            name: None,
            depth: 0,
            target: RefCell::new(target),
            declarations: RefCell::default(),
            is_unit: Cell::default(),
        }
    }
}

impl Lowerer {
    pub(super) fn remember(&mut self, name: &Ident, value: Value, mutable: bool) {
        let binding = Binding {
            value,
            mutable,
            fixed: false,
            is_closure: false,
            borrows: Vec::new(),
            depth: self.depth,
        };
        self.bindings.insert(name.to_string(), binding);
    }

    /// Keeps the variables of `pattern` passive, whatever is done to them.
    pub(super) fn fix(&mut self, pattern: &Pat) {
        for name in bindings(pattern) {
            self.bindings
                .entry(name.ident.to_string())
                .and_modify(|binding| binding.fixed = true);
        }
    }

    pub(super) fn is_activated(&self, name: &Ident) -> bool {
        self.learnt.active.contains(&name.to_string())
    }

    /// Notes that an active value is written to `name`, or to what it points into.
    /// This attempt at lowering is then only good for finding more such variables.
    pub(super) fn activate(&mut self, name: &Ident) -> bool {
        let Some(binding) = self
            .bindings
            .get(&name.to_string())
            .cloned()
            .filter(|binding| !binding.fixed)
        else {
            return false;
        };
        if !binding.borrows.is_empty() {
            return binding
                .borrows
                .iter()
                .filter(|source| self.activate(source))
                .count()
                > 0;
        }
        if !binding.mutable && !binding.is_closure || !self.learnt.active.insert(name.to_string()) {
            return false;
        }
        let variable = self.new_var("t", Role::Variable, self.kind(&binding.value));
        self.remember(name, Value::Place(variable.into()), true);
        true
    }

    /// [`Self::activate`] for the variable behind passive `code`, which is refused if that fails.
    pub(super) fn write_active_to(&mut self, code: &Expr) -> Value {
        let known = self.learnt.active.len();
        match root_variable(code) {
            Some(root) if self.activate(root) || self.learnt.active.len() > known => Value::unit(),
            Some(root) => self.refuse(format!("`{}` is passive, so it cannot take an active value; make it an active parameter or a plain `let mut`, or wrap the value in `adjoint::detach`", original(root))),
            None => self.refuse("this place is passive, so it cannot take an active value; wrap the value in `adjoint::detach`"),
        }
    }

    /// Declares `name` as a twin that can be overwritten.
    pub(super) fn declare(&mut self, name: &Ident, kind: Kind, ty: Option<&Type>) -> Place {
        let var = self
            .vars
            .add(&original(name), Role::Variable, kind, name.span());
        ty.into_iter().for_each(|ty| self.note_size(var, ty));
        let ty = ty.filter(|ty| crate::spelling::is_standard(ty)).cloned();
        self.push(Stmt::Declare(var, ty));
        self.remember(name, Value::Place(var.into()), true);
        var.into()
    }

    /// Registers a variable that passive code has just bound, to a value computed by `source`.
    pub(super) fn adopt(&mut self, binding: &syn::PatIdent, plain: Plain, source: Option<&Expr>) {
        let (name, mutable) = (
            &binding.ident,
            binding.mutability.is_some() && binding.by_ref.is_none() || source.is_none(),
        );
        let code: Expr = parse_quote!(#name);
        if self.is_activated(name) {
            // By value, so that a `&mut` does not compile, rather than become a copy.
            let rhs = Rhs::Lift {
                code,
                owned: true,
                float: None,
            };
            let twin = self.define(Role::Value, plain.kind.clone(), rhs);
            let place = self.declare(name, plain.kind, None);
            return self.store(place, Part::Twin(twin));
        }
        let (mut index, mut float) = (None, None);
        if !mutable && matches!(plain.kind, Kind::Discrete | Kind::Unknown | Kind::Named) {
            index = plain
                .index
                .or_else(|| Some(self.snapshot_index(code.clone())));
        }
        if !mutable && matches!(plain.kind, Kind::Float | Kind::Unknown | Kind::Named) {
            float = plain.float.or_else(|| {
                Some(self.define(Role::Float, Kind::Float, Rhs::Snapshot(code.clone())))
            });
        }
        let mut borrows = source
            .map(|source| self.borrowed_by(source))
            .unwrap_or_default();
        borrows.extend(
            source
                .filter(|_| binding.by_ref.is_some())
                .and_then(root_variable)
                .cloned(),
        );
        if matches!(plain.kind, Kind::Discrete) || mutable && plain.kind == Kind::Float {
            borrows.clear();
        }
        let is_closure = matches!(source.map(peel), Some(Expr::Closure(_)));
        let value = Value::Plain(Plain {
            code,
            kind: plain.kind,
            index,
            float,
        });
        let binding = Binding {
            value,
            mutable,
            fixed: false,
            is_closure,
            borrows: if is_closure { Vec::new() } else { borrows },
            depth: self.depth,
        };
        self.bindings.insert(name.to_string(), binding);
    }

    /// Notes what the temporary `name` points into, if anything.
    pub(super) fn remember_borrower(&mut self, name: &Ident, value: Value, source: &Expr) {
        let borrows = self.borrowed_by(source);
        if !borrows.is_empty() {
            self.remember(name, value, false);
            self.bindings
                .entry(name.to_string())
                .and_modify(|binding| binding.borrows = borrows);
        }
    }

    /// The variables that the value of `source` may point into, mutably.
    fn borrowed_by(&self, source: &Expr) -> Vec<Ident> {
        // The runtime's wrappers hand their argument on.
        let source = match source {
            Expr::Call(wrapper) if crate::spelling::names(&wrapper.func, "__private") => {
                wrapper.args.first().unwrap_or(source)
            }
            other => other,
        };
        let may_borrow = matches!(
            peel(source),
            Expr::Reference(_) | Expr::MethodCall(_) | Expr::Path(_) | Expr::If(_) | Expr::Tuple(_)
        );
        if !may_borrow {
            return Vec::new();
        }
        let mut roots = Effects::of(source).borrows;
        let inherited = root_variable(source).and_then(|root| self.bindings.get(&root.to_string()));
        roots.extend(
            inherited
                .into_iter()
                .flat_map(|binding| binding.borrows.clone()),
        );
        roots
    }

    pub(super) fn store(&mut self, place: Place, value: Part) {
        self.push(Stmt::Store {
            place,
            value,
            mask: None,
        });
    }

    pub(super) fn assignment(&mut self, assignment: &syn::ExprAssign) -> Value {
        let value = self.expr(&assignment.right);
        let value = if variable(&assignment.left).is_some() {
            value
        } else {
            self.settle(value)
        };
        self.assign_to(&assignment.left, value);
        Value::unit()
    }

    fn assign_to(&mut self, target: &Expr, value: Value) {
        match peel(target) {
            Expr::Infer(_) => self.discard(value),
            Expr::Tuple(tuple) => {
                for (position, part) in tuple.elems.iter().enumerate() {
                    let value = self.field(value.clone(), &position.into());
                    self.assign_to(part, value);
                }
            }
            Expr::Array(array) => {
                for (position, item) in array.elems.iter().enumerate() {
                    let index = self.fixed_index(position);
                    let value = self.element(value.clone(), index);
                    self.assign_to(item, value);
                }
            }
            Expr::Struct(_) | Expr::Call(_) | Expr::Range(_) => {
                self.refuse_at(target, "this pattern cannot be assigned to in active code; destructure with `let` first");
            }
            _ => match (self.expr(target), variable(target)) {
                (
                    Value::Borrowed(..) | Value::Maybe(..) | Value::Iter(_) | Value::Function(_),
                    Some(name),
                ) => {
                    self.learnt.active.insert(name.to_string());
                }
                (target, _) => self.assign(target, value),
            },
        }
    }

    pub(super) fn assign(&mut self, target: Value, value: Value) {
        match (target, value) {
            (Value::Refused, _) | (_, Value::Refused) => {}
            (Value::Tuple(targets), value) => {
                let value = self.settle(value);
                for (position, target) in targets.into_iter().enumerate() {
                    let part = self.field(value.clone(), &position.into());
                    self.assign(target, part);
                }
            }
            (Value::Plain(target), value) if self.stays_passive(&target, &value) => {
                let (target, value) = (grouped(&target.code), self.plain(value).code);
                self.push(Stmt::Run(parse_quote!(#target = #value)));
            }
            (Value::Plain(target), _) => _ = self.write_active_to(&target.code),
            (Value::Place(place), value) => {
                let value = self.part_for(&place, value);
                self.store(place, value);
            }
            _ => _ = self.refuse("this cannot be assigned to in active code; assign to a variable, a field or an element"),
        }
    }

    /// `value` in the form in which it is written to `place`.
    pub(super) fn part_for(&mut self, place: &Place, value: Value) -> Part {
        let kind = self.kind(&value);
        let may_be_passive = place
            .path
            .iter()
            .any(|step| matches!(step, Step::Field(syn::Member::Named(_)) | Step::Variant(..)));
        if may_be_passive && !(kind == Kind::Float && self.depth > 0) {
            return self.part(value);
        }
        let twin = self.twin(value);
        if let Some(var) = place.whole() {
            self.vars[var].kind = self.vars[var].kind.clone().or(kind);
        }
        Part::Twin(twin)
    }

    fn stays_passive(&self, target: &Plain, value: &Value) -> bool {
        // A float that is assigned in only some lanes varies by lane.
        let is_float = target.kind == Kind::Float || self.kind(value) == Kind::Float;
        let binding = variable(&target.code).and_then(|name| self.bindings.get(&name.to_string()));
        let varies = is_float
            && binding.is_some_and(|binding| {
                binding.depth < self.depth && binding.mutable && !binding.fixed
            });
        target.kind == Kind::Discrete || self.is_passive(value) && !varies
    }

    pub(super) fn compound_assignment(&mut self, binary: &syn::ExprBinary) -> Value {
        let value = self.expr(&binary.right);
        let (op, span) = (&binary.op, hygienic(self.span));
        let references = u8::from(is_reference(&value, &self.vars)) << 1;
        let value = self.settle(value);
        let target = self.expr(&binary.left).peeled().0;
        let is_whole = self.kind(&value) == Kind::Discrete || self.kind(&target) == Kind::Discrete;
        match (target, arithmetic(op)) {
            (Value::Refused, _) => {}
            (Value::Plain(target), _) if self.stays_passive(&target, &value) => {
                let (target, value) = (grouped(&target.code), grouped(&self.plain(value).code));
                self.push(Stmt::Run(parse_quote!(#target #op #value)));
            }
            (Value::Plain(target), _) => _ = self.write_active_to(&target.code),
            (Value::Place(place), Some((op, _))) if !is_whole => {
                let value = self.twin(value.peeled().0);
                self.push(Stmt::Update { op, place, value, references, span });
            }
            (Value::Place(place), _) => {
                let (value, rt) = (grouped(&self.plain(value).code), runtime(span));
                self.push(Stmt::Modify(place, quote_spanned!(span=> *#rt::Modify::plain(it0) #op #value)));
            }
            _ => _ = self.refuse("this cannot be assigned to in active code; assign to a variable, a field or an element"),
        }
        Value::unit()
    }

    /// Lowers a construct that leaves its value in a slot, and returns that value.
    pub(super) fn with_slot(
        &mut self,
        syntax: &impl ToTokens,
        lower: impl FnOnce(&mut Self, &std::rc::Rc<Slot>),
    ) -> Value {
        let name = Some(synthetic("value", self.site(syntax), self.span));
        let slot = Slot {
            name,
            depth: self.depth,
            target: RefCell::default(),
            declarations: RefCell::default(),
            is_unit: Cell::default(),
        };
        let slot = std::rc::Rc::new(slot);
        let (block, ends) = self.nested(|this| lower(this, &slot));
        slot.declarations
            .take()
            .into_iter()
            .for_each(|declaration| self.push(declaration));
        self.splice(block, ends);
        match slot.target.take() {
            _ if self.dead => Value::Refused,
            _ if slot.is_unit.get() => Value::unit(),
            Some(value) => self.settle(value),
            None if self.errors.is_empty() => Value::unit(),
            None => Value::Refused,
        }
    }

    pub(super) fn fill(&mut self, slot: &Slot, value: Value) {
        let is_unit = matches!(&value, Value::Plain(plain) if matches!(&plain.code, Expr::Tuple(unit) if unit.elems.is_empty()));
        slot.is_unit
            .set(slot.is_unit.get() || is_unit && !self.dead);
        if self.dead || slot.is_unit.get() || matches!(value, Value::Refused) {
            return self.discard(value);
        }
        let known = slot.target.borrow().clone();
        let target = match (known, &slot.name) {
            (Some(Value::Place(result)), None)
                if self.is_passive(&value) && self.vars.kind_at(&result) != Kind::Float =>
            {
                let value = self.part(value);
                return self.store(result, value);
            }
            (Some(target), _) => target,
            (None, None) => return self.discard(value),
            (None, Some(name)) => {
                let depth = std::mem::replace(&mut self.depth, slot.depth);
                let mut target = Value::Refused;
                let (declarations, _) = self.nested(|this| target = this.shaped_like(name, &value));
                self.depth = depth;
                slot.declarations.replace(declarations.stmts);
                slot.target.replace(Some(target.clone()));
                target
            }
        };
        self.assign(target, value);
    }

    /// Declares a variable for `value`, or one for each part of a tuple, so that each is active or
    /// passive by itself.
    pub(super) fn shaped_like(&mut self, name: &Ident, value: &Value) -> Value {
        let kind = self.kind(value);
        if let Value::Tuple(parts) = value {
            let parts = parts.iter().enumerate();
            return Value::Tuple(
                parts
                    .map(|(index, part)| self.shaped_like(&format_ident!("{name}p{index}"), part))
                    .collect(),
            );
        }
        if self.is_activated(name) || !self.is_passive(value) {
            return Value::Place(self.declare(name, kind, None));
        }
        self.push(Stmt::Let(named(name, true), None));
        let variable = Value::plain(parse_quote!(#name), kind);
        self.remember(name, variable.clone(), true);
        variable
    }
}
