//! Calls of functions and closures.

use std::collections::BTreeSet;

use proc_macro2::Ident;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, ExprPath, Member, parse_quote};

use super::guess::guess_result;
use super::value::{Function, Value};
use super::{Lowerer, runtime};
use crate::ir::{Argument, Call, Callee, Closure, Part, Place, Rhs, Role, Step, Stmt, hygienic};
use crate::spelling::{INTEGERS, Kind, is_capitalised, last_name, owner, owner_name};
use crate::syntax::{listed, peel, root_variable, variable};

impl Lowerer {
    pub(super) fn call(&mut self, call: &syn::ExprCall) -> Value {
        let arguments: Vec<_> = call.args.iter().collect();
        let function = match peel(&call.func) {
            Expr::Path(path) if !self.bindings.contains_key(&last_name(&path.path)) => {
                return self.call_item(call, path);
            }
            other => self.borrowed_expr(other),
        };
        let values = self.operands(arguments.into_iter());
        match function.peeled().0 {
            Value::Function(function) if function.arity == values.len() => (function.body)(self, values),
            Value::Plain(plain) if values.iter().all(|value| self.is_passive(value)) => self.passive_call(&plain.code, values, Kind::Unknown),
            Value::Plain(plain) if variable(&plain.code).is_some_and(|name| self.activate(name)) => Value::Refused,
            Value::Refused => Value::Refused,
            _ => self.refuse("this function is passive, so it cannot take an active argument; make it an active `impl Fn` parameter or a closure bound by `let`"),
        }
    }

    fn passive_call(&mut self, function: &Expr, values: Vec<Value>, kind: Kind) -> Value {
        let function = crate::syntax::grouped(function);
        let arguments: Vec<_> = values
            .into_iter()
            .map(|value| self.plain(value).code)
            .collect();
        Value::plain(parse_quote!(#function(#(#arguments),*)), kind)
    }

    fn call_item(&mut self, call: &syn::ExprCall, function: &ExprPath) -> Value {
        let (name, owner) = (last_name(&function.path), owner_name(&function.path));
        let arguments: Vec<_> = call.args.iter().collect();
        if let Some(value) = self.call_of_std(call, &owner, &name) {
            if name != "detach" && !name.starts_with(super::library::INTRINSIC) {
                self.prove_std_function(&call.func, &owner, &name);
            }
            return value;
        }
        let mut values = self.operands(arguments.into_iter());
        let kind = guess_result(&function.path, values.first().map(|first| self.kind(first)));
        if values.iter().any(|value| matches!(value, Value::Refused)) {
            return Value::Refused;
        }
        if values.iter().all(|value| self.is_passive(value)) {
            return self.passive_call(&call.func, values, kind);
        }
        match (name.as_str(), values.len()) {
            ("Err", _) => self.refuse("an error cannot carry a derivative; wrap the active values in it in `adjoint::detach`"),
            ("Some" | "Ok", 1) => Value::Place(self.wrap(function.to_token_stream(), None, values.remove(0)).into()),
            _ if is_capitalised(&name) => self.record(&function.path, (0..).map(Member::from).zip(values).collect()),
            _ if is_of_std(function, &owner) => self.refuse_at(function, format!("there is no derivative rule for `{name}` of std; write it out with `f64` methods, loops and indexing")),
            _ => self.annotated_call(callee(function), values, kind),
        }
    }

    /// The functions of std that have a rule, and those of our own that only lowering knows.
    fn call_of_std(&mut self, call: &syn::ExprCall, owner: &str, name: &str) -> Option<Value> {
        let arguments: Vec<_> = call.args.iter().collect();
        Some(match (owner, name, &arguments[..]) {
            (_, "detach", [operand]) => self.detach(&call.func, operand),
            _ if name.starts_with(super::library::INTRINSIC) => self.intrinsic(name, &arguments),
            ("f64", "from", [operand]) => match self.expr(operand) {
                value if self.is_passive(&value) => {
                    self.passive_call(&call.func, vec![value], Kind::Float)
                }
                value => self.as_float(value),
            },
            ("f64", _, [receiver, rest @ ..]) => {
                let receiver = self.expr(receiver);
                let receiver = Value::Place(self.float(receiver).into());
                self.method_on(
                    call,
                    receiver,
                    &Ident::new(name, self.span),
                    rest,
                    Kind::Unknown,
                )
            }
            ("Vec", "from", [operand]) => self.expr(&parse_quote!((#operand).to_vec())),
            ("", "drop", [operand]) if variable(operand).is_some() => Value::unit(),
            _ => {
                let template = super::library::function(owner, name, arguments.len())?;
                self.expand(call, template, Vec::new(), &arguments)
            }
        })
    }

    fn detach(&mut self, function: &Expr, operand: &Expr) -> Value {
        self.push(Stmt::Run(parse_quote!(#function::__is_from_adjoint())));
        let value = self.expr(operand);
        self.primal(value)
    }

    /// `value` as the user's own, without its derivative.
    pub(super) fn primal(&mut self, value: Value) -> Value {
        let (kind, rt, span) = (self.kind(&value), runtime(self.span), hygienic(self.span));
        match value.clone().peeled() {
            (Value::Plain(_) | Value::Refused, _) => value,
            (Value::Mask(_), _) => Value::Plain(self.plain(value)),
            (_, Some(true)) => self.refuse("a mutable reference cannot be detached, as what is written through it would be lost; detach a copy"),
            (inner, Some(false)) => {
                let place = self.place(inner);
                let holder = self.inspect(Role::Plain, kind.clone(), vec![place], quote_spanned!(span=> it0.__detach(stack)?));
                let holder = self.plain(holder).code;
                Value::plain(parse_quote!(&*#holder), kind)
            }
            (inner, None) => {
                let place = self.place(inner);
                self.inspect(Role::Plain, kind, vec![place], quote_spanned!(span=> #rt::primal(stack, it0)?))
            }
        }
    }

    /// Calls the sweeps of `callee`. A method's receiver comes as a reference.
    pub(super) fn annotated_call(
        &mut self,
        callee: Callee,
        values: Vec<Value>,
        kind: Kind,
    ) -> Value {
        let arguments = self.arguments(values);
        self.call_with(callee, arguments, kind)
    }

    pub(super) fn arguments(&mut self, values: Vec<Value>) -> Vec<Argument> {
        values
            .into_iter()
            .map(|value| self.argument(value))
            .collect()
    }

    pub(super) fn call_with(
        &mut self,
        callee: Callee,
        mut arguments: Vec<Argument>,
        kind: Kind,
    ) -> Value {
        let copies = self.separate(&mut arguments);
        let result = self.define(Role::Value, kind, Rhs::Call(Call { callee, arguments }));
        for (place, copy) in copies {
            self.copy_back(&place, copy);
        }
        Value::Place(result.into())
    }

    fn argument(&mut self, value: Value) -> Argument {
        match value.clone().peeled() {
            (Value::Function(function), _) => self.closure_argument(&function),
            (Value::Plain(plain), _) => match self.as_function(&plain.code) {
                Some(function) => self.closure_argument(&function),
                None => {
                    self.lend(&plain.code);
                    Argument::Plain(plain.code)
                }
            },
            _ if self.is_passive(&value) => Argument::Plain(self.plain(value).code),
            (Value::Tuple(_) | Value::Iter(_), Some(true)) => {
                let refused = self.refuse("this cannot be lent as a whole; lend its parts");
                self.argument(refused)
            }
            (inner, borrow) => {
                let place = self.place(inner);
                let is_unsure = place
                    .whole()
                    .is_some_and(|var| self.vars[var].role == Role::ClosureParameter);
                Argument::Twin {
                    place,
                    mutable: borrow == Some(true) || is_unsure,
                }
            }
        }
    }

    /// The callee may write active values through a `&mut`, unless the variable is known to be passive.
    fn lend(&mut self, code: &Expr) {
        let is_mutable = match peel(code) {
            Expr::Reference(reference) => reference.mutability.is_some(),
            other => variable(other)
                .and_then(|name| self.bindings.get(&name.to_string()))
                .is_some_and(|binding| !binding.borrows.is_empty()),
        };
        if is_mutable && !self.guess(code).holds_no_float() {
            root_variable(code).map(|root| self.activate(root));
        }
    }

    /// Passive code that is a closure or a function, and so goes to a closure parameter.
    fn as_function(&mut self, code: &Expr) -> Option<Function> {
        match peel(code) {
            Expr::Reference(reference) => self.as_function(&reference.expr),
            Expr::Closure(closure) => Some(self.closure(closure)),
            Expr::Path(path) => {
                let name = path.path.segments.last()?.ident.clone();
                match self.bindings.get(&name.to_string()) {
                    Some(binding) if binding.is_closure => _ = self.activate(&name),
                    None if self.vars.named(&name).is_none()
                        && !is_capitalised(&name.to_string()) =>
                    {
                        return Some(self.function_of(code, 1));
                    }
                    _ => {}
                }
                None
            }
            _ => None,
        }
    }

    fn closure_argument(&mut self, function: &Function) -> Argument {
        let parameters: Vec<_> = (0..function.arity)
            .map(|_| self.new_var("input", Role::ClosureParameter, Kind::Unknown))
            .collect();
        let result = self.new_var("result", Role::Variable, Kind::Unknown);
        let (body, _) = self.nested(|this| {
            this.push(Stmt::Declare(result, None));
            let inputs = parameters
                .iter()
                .map(|&var| Value::Place(var.into()).borrowed(false))
                .collect();
            let value = (function.body)(this, inputs);
            let value = this.twin(value);
            this.store(result.into(), Part::Twin(value));
        });
        Argument::Closure(Closure {
            parameters,
            result,
            body,
        })
    }

    /// Each argument's adjoint is lent mutably, so those that may overlap are replaced by copies.
    /// Returns the places whose copies the callee may change.
    fn separate(&mut self, arguments: &mut [Argument]) -> Vec<(Place, Place)> {
        let mut captured = BTreeSet::new();
        for argument in &*arguments {
            if let Argument::Closure(closure) = argument {
                closure.body.walk(&mut |stmt| {
                    stmt.each_use(&self.vars, &mut |var| _ = captured.insert(var))
                });
            }
        }
        let mut twins: Vec<_> = arguments
            .iter_mut()
            .filter_map(|argument| match argument {
                Argument::Twin { place, mutable } => Some((place, *mutable)),
                _ => None,
            })
            .collect();
        twins.sort_by_key(|(_, mutable)| !mutable);
        let (mut lent, mut copies) = (Vec::<Place>::new(), Vec::new());
        for (place, mutable) in twins {
            if !captured.contains(&place.root)
                && !lent.iter().any(|other| self.overlap(place, other))
            {
                lent.push(place.clone());
                continue;
            }
            let copy = self.scratch(Value::Place(place.clone()));
            let copy = self.place(copy);
            let source = std::mem::replace(place, copy.clone());
            copies.extend(mutable.then_some((source, copy)));
        }
        copies
    }

    fn overlap(&self, a: &Place, b: &Place) -> bool {
        // The coordinates of a vector lie behind `DerefMut`, so two cannot be borrowed at once.
        let may_be_vector = self.vars[a.root].kind != Kind::Own;
        let is_coordinate =
            |field: &Member| listed("x y z w", &field.to_token_stream().to_string());
        let are_distinct_fields = matches!((a.path.first(), b.path.first()), (Some(Step::Field(a)), Some(Step::Field(b))) if a != b && !(may_be_vector && is_coordinate(a) && is_coordinate(b)));
        a.root == b.root && !(are_distinct_fields && self.vars.has_own_fields(a.root))
    }

    fn copy_back(&mut self, place: &Place, copy: Place) {
        let (target, copy) = (Value::Place(place.clone()), Value::Place(copy));
        if !matches!(place.path.last(), Some(Step::Range(..)))
            && !matches!(self.vars.kind_at(place), Kind::Sequence(_) if place.path.is_empty())
        {
            return self.assign(target, copy);
        }
        let len = self.length(&copy);
        self.repeat(crate::ir::Trips::Counted(len), |this, index| {
            let (target, value) = (this.element(target, index), this.element(copy, index));
            this.assign(target, value);
        });
    }
}

fn is_of_std(function: &ExprPath, owner: &str) -> bool {
    let first = function
        .path
        .segments
        .first()
        .map(|segment| segment.ident.to_string())
        .unwrap_or_default();
    function.path.segments.len() > 1 && listed("std core alloc", &first)
        || INTEGERS.contains(&owner)
        || listed(
            "Vec Box Rc Arc Cell RefCell Mutex String Option f32 mem ptr",
            owner,
        )
}

fn callee(function: &ExprPath) -> Callee {
    let mut function = function.clone();
    let Some(last) = function.path.segments.last_mut() else {
        return Callee::Function(function.path, quote!());
    };
    let (name, generics) = (
        last.ident.clone(),
        std::mem::take(&mut last.arguments).into_token_stream(),
    );
    match &function.qself {
        Some(qualified) if qualified.position == 0 => {
            let ty = &qualified.ty;
            Callee::Associated(quote!(<#ty>), name, generics)
        }
        Some(qualified) => {
            let (ty, owner) = (&qualified.ty, owner(&function.path));
            Callee::Associated(quote!(<#ty as #owner>), name, generics)
        }
        None if is_capitalised(&owner_name(&function.path)) => {
            Callee::Associated(owner(&function.path).into_token_stream(), name, generics)
        }
        None => Callee::Function(function.path, generics),
    }
}
