//! What lowering knows about an expression's value, and the conversions between those forms.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Expr, Member, parse_quote, parse_quote_spanned};

use super::iterate::Iter;
use super::{Lowerer, runtime};
use crate::ir::{Access, Form, Op, Part, Place, Rhs, Role, Step, Stmt, Test, Var, hygienic};
use crate::spelling::{Kind, last_name};
use crate::syntax::{Effects, grouped, is_constant, named, peel, variable};

#[derive(Clone)]
pub enum Value {
    /// Passive code, which has not been evaluated yet.
    Plain(Plain),
    /// A twin, which has not been read yet.
    Place(Place),
    Mask(Var),
    Tuple(Vec<Value>),
    /// A reference, and whether it is mutable.
    Borrowed(Box<Value>, bool),
    /// An `Option` that is `Some` if the passive condition holds. It can hold a reference.
    Maybe(Expr, Function),
    Iter(Iter),
    Function(Function),
    /// The value of code that never finishes, or that was refused.
    Refused,
}

#[derive(Clone)]
pub struct Plain {
    pub code: Expr,
    pub kind: Kind,
    /// Copies as a `usize` and as an `f64`, made where the value was, and dropped if unused.
    /// The reverse sweep then gets the value once, not once for each trip of a loop.
    pub index: Option<Var>,
    pub float: Option<Var>,
}

/// A closure, which is lowered anew wherever it is called.
#[derive(Clone)]
pub struct Function {
    pub arity: usize,
    pub has_effects: bool,
    /// It owns variables that it changes.
    pub has_state: bool,
    pub body: Rc<Inline>,
}

type Inline = dyn Fn(&mut Lowerer, Vec<Value>) -> Value;

impl Function {
    pub fn new(
        arity: usize,
        has_effects: bool,
        body: impl Fn(&mut Lowerer, Vec<Value>) -> Value + 'static,
    ) -> Self {
        Self {
            arity,
            has_effects,
            has_state: false,
            body: Rc::new(body),
        }
    }
}

impl Plain {
    pub fn new(code: Expr, kind: Kind) -> Self {
        Self {
            code,
            kind,
            index: None,
            float: None,
        }
    }
}

impl Value {
    pub fn plain(code: Expr, kind: Kind) -> Self {
        Self::Plain(Plain::new(code, kind))
    }

    pub fn unit() -> Self {
        Self::plain(parse_quote!(()), Kind::Discrete)
    }

    pub fn borrowed(self, mutable: bool) -> Self {
        match self {
            Self::Plain(plain) => {
                let (code, mutability) = (grouped(&plain.code), mutable.then(|| quote!(mut)));
                Self::Plain(Plain {
                    code: parse_quote!(&#mutability #code),
                    ..plain
                })
            }
            Self::Function(_) | Self::Refused => self,
            other => Self::Borrowed(Box::new(other), mutable),
        }
    }

    /// The value behind any references and, if there were some, whether all were mutable.
    pub fn peeled(self) -> (Self, Option<bool>) {
        match self {
            Self::Borrowed(inner, mutable) => {
                let (inner, rest) = inner.peeled();
                (inner, Some(mutable && rest != Some(false)))
            }
            other => (other, None),
        }
    }

    /// The inverse of [`Value::peeled`].
    pub fn reborrowed(self, borrow: Option<bool>) -> Self {
        match borrow {
            Some(mutable) => self.borrowed(mutable),
            None => self,
        }
    }
}

impl Lowerer {
    pub(super) fn kind(&self, value: &Value) -> Kind {
        match value {
            Value::Plain(plain) => plain.kind.clone(),
            Value::Place(place) => self.vars.kind_at(place),
            Value::Mask(_) => Kind::Discrete,
            Value::Tuple(parts) => Kind::Tuple(parts.iter().map(|part| self.kind(part)).collect()),
            Value::Borrowed(inner, _) => self.kind(inner),
            Value::Maybe(..) => Kind::Unknown.optional(),
            Value::Iter(_) | Value::Function(_) | Value::Refused => Kind::Unknown,
        }
    }

    pub(super) fn var_value(&self, var: Var) -> Value {
        let info = &self.vars[var];
        let (name, kind) = (&info.name, info.kind.clone());
        match info.role {
            Role::Index => Value::Plain(Plain {
                code: parse_quote!(#name),
                kind,
                index: Some(var),
                float: None,
            }),
            Role::Plain | Role::Float => Value::plain(parse_quote!(#name), kind),
            Role::Mask => Value::Mask(var),
            _ => Value::Place(var.into()),
        }
    }

    /// Whether `value` can become passive code without losing a derivative.
    pub(super) fn is_passive(&self, value: &Value) -> bool {
        match value {
            Value::Plain(_) | Value::Mask(_) => true,
            Value::Place(place) => self.vars.kind_at(place).holds_no_float(),
            Value::Tuple(parts) => parts.iter().all(|part| self.is_passive(part)),
            Value::Borrowed(inner, mutable) => !mutable && self.is_passive(inner),
            _ => false,
        }
    }

    /// Evaluates `value` now, so that what runs later cannot change it.
    pub(super) fn settle(&mut self, value: Value) -> Value {
        match value {
            Value::Plain(plain) => Value::Plain(self.pin(plain)),
            Value::Place(_) if self.kind(&value) == Kind::Discrete => {
                Value::Plain(self.plain(value))
            }
            Value::Place(place)
                if place
                    .whole()
                    .is_some_and(|var| self.vars[var].role == Role::Value) =>
            {
                Value::Place(place)
            }
            Value::Place(place) => Value::Place(self.load(place).into()),
            Value::Tuple(parts) => {
                Value::Tuple(parts.into_iter().map(|part| self.settle(part)).collect())
            }
            other => other,
        }
    }

    pub(super) fn pin(&mut self, plain: Plain) -> Plain {
        let is_immutable = |name: &syn::Ident| match self.bindings.get(&name.to_string()) {
            Some(binding) => !binding.mutable,
            None => true,
        };
        let stable = match peel(&plain.code) {
            Expr::Reference(reference) => variable(&reference.expr).is_some(),
            Expr::Closure(_) => true,
            code => is_constant(code) || variable(code).is_some_and(is_immutable),
        };
        if stable {
            return plain;
        }
        let var = self.new_var("p", Role::Plain, plain.kind.clone());
        let name = self.vars[var].name.clone();
        let pinned = Value::plain(parse_quote!(#name), plain.kind.clone());
        self.remember_borrower(&name, pinned, &plain.code);
        self.push(Stmt::Let(named(&name, false), Some(plain.code)));
        Plain {
            code: parse_quote!(#name),
            ..plain
        }
    }

    pub(super) fn load(&mut self, place: Place) -> Var {
        self.define(
            Role::Value,
            self.vars.kind_at(&place),
            Rhs::Load(place, Access::Copy),
        )
    }

    pub(super) fn inspect(
        &mut self,
        role: Role,
        kind: Kind,
        places: Vec<Place>,
        code: TokenStream,
    ) -> Value {
        let var = self.define(role, kind, Rhs::Inspect(places, code));
        self.var_value(var)
    }

    /// `value` as passive code. If it holds a float that is active, that will not compile.
    pub(super) fn plain(&mut self, value: Value) -> Plain {
        let (kind, rt, span) = (self.kind(&value), runtime(self.span), hygienic(self.span));
        let converted = match value {
            Value::Plain(plain) => return plain,
            Value::Place(place) => self.inspect(
                Role::Plain,
                kind,
                vec![place],
                quote_spanned!(span=> #rt::Whole::whole(it0)),
            ),
            Value::Mask(mask) => {
                let mask = self.vars[mask].name.clone();
                self.inspect(
                    Role::Plain,
                    kind,
                    Vec::new(),
                    quote_spanned!(span=> stack.agree(#mask)?),
                )
            }
            Value::Tuple(parts) => {
                let parts: Vec<_> = parts
                    .into_iter()
                    .map(|part| self.plain(part).code)
                    .collect();
                Value::plain(parse_quote!((#(#parts,)*)), kind)
            }
            Value::Borrowed(inner, false) => Value::Plain(self.plain(*inner)).borrowed(false),
            Value::Refused => Value::unit(),
            _ => {
                self.refuse("this is active, but only a passive value can go here; wrap it in `adjoint::detach` if it needs no derivative");
                Value::unit()
            }
        };
        self.plain(converted)
    }

    /// `value` as a twin of its own, which the caller may consume.
    pub(super) fn twin(&mut self, value: Value) -> Var {
        let kind = self.kind(&value);
        match value {
            Value::Plain(plain) => self.lift(plain),
            Value::Place(place) => self.load(place),
            // Nothing can write through a shared reference, so a copy behaves alike.
            Value::Borrowed(inner, false) => self.twin(*inner),
            Value::Mask(_) => {
                let plain = self.plain(value);
                self.lift(plain)
            }
            Value::Tuple(parts) => {
                let parts = parts.into_iter().enumerate();
                let parts = parts.map(|(index, part)| (Step::Field(Member::from(index)), Part::Twin(self.twin(part)))).collect();
                self.define(Role::Value, kind, Rhs::Build(Form::Tuple, parts))
            }
            Value::Maybe(condition, payload) => self.materialise(condition, &payload),
            Value::Borrowed(_, true) => self.refuse_twin("a mutable reference to an active value must be bound by a plain `let`, or passed on; to choose among places, choose an index"),
            Value::Iter(_) => self.refuse_twin("an iterator over active values must be bound by a plain `let`, or consumed; `collect` it into a `Vec` first"),
            Value::Function(_) => self.refuse_twin("a closure over active values must be bound by a plain `let`, or passed on"),
            Value::Refused => self.new_var("t", Role::Value, kind),
        }
    }

    fn refuse_twin(&mut self, message: &str) -> Var {
        let refused = self.refuse(message);
        self.twin(refused)
    }

    fn lift(
        &mut self,
        Plain {
            code, kind, float, ..
        }: Plain,
    ) -> Var {
        if let Some(built) = self.build_constant(&code, &kind) {
            return built;
        }
        let owned = match peel(&code) {
            Expr::Path(path) => last_name(&path.path) == "None",
            Expr::Array(_) | Expr::Struct(_) | Expr::Tuple(_) => true,
            Expr::Lit(_) => kind == Kind::Discrete,
            Expr::Call(call) => {
                matches!(peel(&call.func), Expr::Path(path) if last_name(&path.path) == "Some")
            }
            _ => false,
        };
        self.define(Role::Value, kind, Rhs::Lift { code, owned, float })
    }

    fn materialise(&mut self, condition: Expr, payload: &Function) -> Var {
        let option = self.new_var("option", Role::Variable, Kind::Unknown.optional());
        self.push(Stmt::Declare(option, None));
        let (some, _) = self.nested(|this| {
            let value = (payload.body)(this, Vec::new());
            let some = this.wrap(quote!(::core::option::Option::Some), None, value);
            this.vars[option].kind = this.vars[some].kind.clone();
            this.store(option.into(), Part::Twin(some));
        });
        let (none, _) = self.nested(|this| {
            this.store(
                option.into(),
                Part::Plain(parse_quote!(::core::option::Option::None)),
            )
        });
        self.push(Stmt::Branch(Test::If(condition), vec![some, none]));
        self.load(option.into())
    }

    /// `value` as an operand of a rule for floats.
    pub(super) fn float(&mut self, value: Value) -> Var {
        let var = self.twin(value.peeled().0);
        self.vars[var].kind = Kind::Float;
        var
    }

    /// A place that holds `value`: its own, if it has one.
    pub(super) fn place(&mut self, value: Value) -> Place {
        match value.peeled().0 {
            Value::Place(place) => place,
            other => self.twin(other).into(),
        }
    }

    /// `value` as a `usize`, in a form that the reverse sweep can recompute.
    pub(super) fn index(&mut self, value: Value) -> Var {
        let plain = self.plain(value);
        if let Some(index) = plain.index {
            return index;
        }
        if let Expr::Binary(binary) = peel(&plain.code)
            && let Some((op, false)) = super::operator::arithmetic(&binary.op)
            && !Effects::of(&plain.code).any()
        {
            let operands = [&binary.left, &binary.right].map(|operand| {
                let operand = self.verbatim(operand);
                self.index(operand)
            });
            return self.offset(op, operands[0], operands[1]);
        }
        self.snapshot_index(plain.code)
    }

    pub(super) fn snapshot_index(&mut self, code: Expr) -> Var {
        self.define(Role::Index, Kind::Discrete, Rhs::Snapshot(code))
    }

    pub(super) fn fixed_index(&mut self, index: usize) -> Var {
        let literal = proc_macro2::Literal::usize_unsuffixed(index);
        self.snapshot_index(parse_quote!(#literal))
    }

    pub(super) fn offset(&mut self, op: Op, left: Var, right: Var) -> Var {
        self.define(
            Role::Index,
            Kind::Discrete,
            Rhs::Arithmetic(op, vec![left, right]),
        )
    }

    pub(super) fn note_size(&mut self, var: Var, ty: &syn::Type) {
        if let syn::Type::Array(array) = crate::spelling::bare(ty)
            && is_constant(&array.len)
        {
            let size = self.snapshot_index(array.len.clone());
            self.sizes.insert(var, size);
        }
    }

    pub(super) fn length(&mut self, sequence: &Value) -> Var {
        let sized = match sequence.clone().peeled().0 {
            Value::Place(Place { ref path, .. }) if let Some(Step::Range(_, end)) = path.last() => {
                Some(*end)
            }
            Value::Place(place) => place.whole(),
            _ => None,
        };
        if let Some(size) = sized.and_then(|sized| self.sizes.get(&sized)) {
            return *size;
        }
        let (rt, span) = (runtime(self.span), hygienic(self.span));
        match sequence.clone().peeled().0 {
            Value::Plain(plain) => {
                let code = grouped(&plain.code);
                self.snapshot_index(parse_quote_spanned!(span=> #code.len()))
            }
            other => {
                let rhs = Rhs::Inspect(
                    vec![self.place(other)],
                    quote_spanned!(span=> #rt::Sequence::length(it0)),
                );
                self.define(Role::Index, Kind::Discrete, rhs)
            }
        }
    }

    /// `value` as a truth value for each lane.
    pub(super) fn mask(&mut self, value: Value) -> Var {
        if let Value::Mask(mask) = value {
            return mask;
        }
        let (plain, rt) = (self.plain(value), runtime(self.span));
        let code = self.pin(plain).code;
        let splat = quote!(<<__S as #rt::Scalar>::Mask as #rt::Mask>::splat(#code));
        self.define(Role::Mask, Kind::Discrete, Rhs::Inspect(Vec::new(), splat))
    }

    /// Evaluates `value` for its effects alone.
    pub(super) fn discard(&mut self, value: Value) {
        if let Value::Plain(plain) = value
            && !is_constant(&plain.code)
            && variable(&plain.code).is_none()
        {
            self.push(Stmt::Run(plain.code));
        }
    }
}
