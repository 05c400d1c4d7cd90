//! Method calls: deciding whose method it is, and the methods of floats.

use proc_macro2::Ident;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, parse_quote};

use super::Lowerer;
use super::guess::{turbofish_kind, turbofish_type};
use super::library::{self, Family};
use super::operator::is_reference;
use super::value::{Function, Value};
use crate::ir::{Callee, Op, Rhs, Role, hygienic};
use crate::rules;
use crate::spelling::Kind;
use crate::syntax::{grouped, integer_literal, is_temporary, listed, peel, root_variable};

const FLOAT_TESTS: &str =
    "is_nan is_finite is_infinite is_normal is_subnormal is_sign_positive is_sign_negative";
/// Names that a user's type is likely to have too. Where a receiver's type is spelt by a name, these
/// go through method resolution, which for an alias of std's types ends in the runtime's own traits.
const RESOLVED_BY_TYPE: &str = "abs sqrt exp ln sin cos tanh recip floor round signum powi powf max \
    min clamp midpoint len is_empty push pop clear fill swap reverse first last get \
    map insert remove contains take replace filter or repeat append concat log trunc ceil";
/// Methods whose result is of whatever type is asked for.
pub const GATHERERS: &str = "collect sum product unzip partition try_into";
const VIEWS: &str = "as_slice as_ref as_deref borrow";
const MUTABLE_VIEWS: &str = "as_mut_slice as_mut as_deref_mut";

impl Lowerer {
    pub(super) fn method_call(&mut self, call: &syn::ExprMethodCall) -> Value {
        let (name, arguments) = (
            call.method.to_string(),
            call.args.iter().collect::<Vec<_>>(),
        );
        let expected = turbofish_kind(call).or(std::mem::take(&mut self.expected));
        if let (Expr::Range(range), "contains", [item]) =
            (peel(&call.receiver), &*name, &arguments[..])
        {
            return self.within(call, range, item);
        }
        let mut receiver = self.expr(&call.receiver);
        // It may be a `&mut`, through which the float has changed since its copy was made.
        if let (Value::Plain(plain), false) =
            (&mut receiver, self.is_surely_a_value(&call.receiver))
        {
            plain.float = None;
        }
        if matches!(&receiver, Value::Plain(plain) if library::takes_iterator(&name, &plain.kind, &arguments) && !crate::syntax::is_constant(&plain.code))
            && arguments.iter().any(|argument| !self.is_plain(argument))
            && let Value::Plain(plain) = &receiver
        {
            receiver = Value::Iter(self.passive_iterator(&plain.code));
        }
        // A constant with a `map` is taken for an array.
        if let Value::Plain(plain) = &mut receiver
            && name == "map"
            && crate::syntax::is_constant(&plain.code)
        {
            plain.kind = plain.kind.clone().or(Kind::Unknown.sequence());
        }
        if let (Value::Plain(_), true) = (&receiver, library::takes_no_closure(&arguments)) {
            return self.method_of_passive(call, receiver, &arguments, expected);
        }
        if is_temporary(&call.receiver)
            && matches!(receiver, Value::Place(_))
            && matches!(self.kind(&receiver), Kind::Own | Kind::Named)
        {
            receiver = self.scratch(receiver);
        }
        let value = self.method_on(call, receiver, &call.method, &arguments, expected);
        match turbofish_type(call) {
            Some(ty) if listed(GATHERERS, &name) => self.prove_type(value, ty),
            _ => value,
        }
    }

    /// `(low..high).contains(item)` as the comparisons that it stands for.
    fn within(&mut self, site: &impl ToTokens, range: &syn::ExprRange, item: &Expr) -> Value {
        let (site, span) = (self.site(site), self.span);
        let [low, high, x] =
            ["low", "high", "item"].map(|hint| super::names::synthetic(hint, site, span));
        let (start, end) = (range.start.iter(), range.end.iter());
        let above = range.start.as_ref().map(|_| quote!(#low <= *#x));
        let below = range.end.as_ref().map(|_| match range.limits {
            syn::RangeLimits::HalfOpen(_) => quote!(*#x < #high),
            syn::RangeLimits::Closed(_) => quote!(*#x <= #high),
        });
        let tests: Vec<_> = above.into_iter().chain(below).collect();
        let holds = if tests.is_empty() {
            quote!(true)
        } else {
            quote!(#(#tests)&&*)
        };
        self.expr(
            &parse_quote!({ #(let #low = #start;)* #(let #high = #end;)* let #x = #item; #holds }),
        )
    }

    /// The arguments mention active variables, but may still turn out passive, like `x.len()`.
    fn method_of_passive(
        &mut self,
        call: &syn::ExprMethodCall,
        receiver: Value,
        arguments: &[&Expr],
        expected: Kind,
    ) -> Value {
        let mut all_passive = false;
        let errors = std::mem::take(&mut self.errors);
        self.nested(|this| {
            all_passive = this
                .operands(arguments.iter().copied())
                .iter()
                .all(|value| this.is_passive(value))
        });
        self.errors = errors;
        if !all_passive {
            return self.method_on(call, receiver, &call.method, arguments, expected);
        }
        let mut call = call.clone();
        let receiver = self.plain(receiver);
        let is_ordered = crate::syntax::Effects::of(&receiver.code).any();
        *call.receiver = grouped(
            &if is_ordered {
                self.pin(receiver)
            } else {
                receiver
            }
            .code,
        );
        let values = self.operands(arguments.iter().copied());
        call.args = values
            .into_iter()
            .map(|value| self.plain(value).code)
            .collect();
        self.verbatim(&Expr::MethodCall(call))
    }

    pub(super) fn method_on(
        &mut self,
        site: &impl ToTokens,
        receiver: Value,
        method: &Ident,
        arguments: &[&Expr],
        expected: Kind,
    ) -> Value {
        let (name, kind) = (method.to_string(), self.kind(&receiver));
        match receiver {
            Value::Refused => return receiver,
            Value::Iter(iter) => {
                return self.iterator_method(site, iter, &name, arguments, &expected);
            }
            _ if name == "clone" && arguments.is_empty() => {
                return self.settle(receiver.peeled().0);
            }
            _ => {}
        }
        let has_whole_argument = listed("max min clamp pow", &name)
            && arguments
                .iter()
                .any(|argument| self.guess(argument) == Kind::Discrete);
        if (kind == Kind::Discrete || has_whole_argument)
            && library::takes_no_closure(arguments)
            && !listed("then_some", &name)
        {
            return self.whole_method(receiver, method, arguments);
        }
        let is_users = kind == Kind::Own || kind == Kind::Named && listed(RESOLVED_BY_TYPE, &name);
        let standard = if is_users {
            None
        } else {
            self.standard_method(site, &receiver, method, arguments)
        };
        standard.unwrap_or_else(|| self.users_method(site, receiver, method, arguments))
    }

    fn whole_method(&mut self, receiver: Value, method: &Ident, arguments: &[&Expr]) -> Value {
        let receiver = self.plain(receiver);
        let receiver = grouped(&self.pin(receiver).code);
        let values = self.operands(arguments.iter().copied());
        let arguments: Vec<_> = values
            .into_iter()
            .map(|value| self.plain(value).code)
            .collect();
        let kind = if listed("max min clamp pow abs", &method.to_string()) {
            Kind::Discrete
        } else {
            Kind::Unknown
        };
        Value::plain(parse_quote!(#receiver.#method(#(#arguments),*)), kind)
    }

    fn standard_method(
        &mut self,
        site: &impl ToTokens,
        receiver: &Value,
        method: &Ident,
        arguments: &[&Expr],
    ) -> Option<Value> {
        let (name, kind) = (method.to_string(), self.kind(receiver));
        let may_be = |wanted: bool| wanted || matches!(kind, Kind::Unknown | Kind::Named);
        if may_be(kind == Kind::Float)
            && let Some(value) = self.float_method(receiver, method, arguments)
        {
            self.prove_float_method(site, method);
            return Some(value);
        }
        if let Some(value) = self.method_of_few(receiver, &name, arguments) {
            return Some(value);
        }
        // A matrix is no slice, so its entries are taken as a range.
        if let (Value::Place(place), _) = receiver.clone().peeled()
            && listed("as_slice as_mut_slice", &name)
            && may_be(false)
        {
            let whole = Value::Place(place);
            let (start, end) = (self.fixed_index(0), self.length(&whole));
            return Some(
                self.subslice(whole, start, end)
                    .borrowed(name != "as_slice"),
            );
        }
        if arguments.is_empty() && (listed(VIEWS, &name) || listed(MUTABLE_VIEWS, &name)) {
            self.prove_viewable(receiver);
            return Some(
                receiver
                    .clone()
                    .peeled()
                    .0
                    .borrowed(listed(MUTABLE_VIEWS, &name)),
            );
        }
        if may_be(matches!(kind, Kind::Sequence(_)))
            && library::is_of_slices_alone(&name, arguments.len())
        {
            self.prove_slice_method(receiver, method, arguments.len());
        }
        if may_be(matches!(kind, Kind::Sequence(_)))
            && let Some(value) = self.sequence_method(receiver, &name, arguments)
        {
            return Some(value);
        }
        let families = [
            (Family::Float, may_be(kind == Kind::Float)),
            (Family::Option, may_be(matches!(kind, Kind::Optional(_)))),
            (Family::Sequence, may_be(matches!(kind, Kind::Sequence(_)))),
            (Family::Discrete, may_be(kind == Kind::Discrete)),
        ];
        // On a `Result`, these give their closure the error.
        let takes_error = name.ends_with("or_else")
            && matches!(arguments.first().map(|first| peel(first)), Some(Expr::Closure(closure)) if closure.inputs.len() == 1);
        let takes_range = matches!(arguments, [index] if self.guess(index) == Kind::Range);
        let name = if takes_error {
            format!("{name}_error")
        } else if takes_range && listed("get get_mut", &name) {
            format!("{name}_range")
        } else {
            name
        };
        let mut candidates = families.into_iter().filter(|(_, applies)| *applies);
        let template =
            candidates.find_map(|(family, _)| library::method(family, &name, arguments.len()))?;
        if template.family == Family::Float {
            self.prove_float_method(site, method);
        }
        let receiver = match receiver.clone() {
            Value::Plain(plain) if template.mutates() => {
                return Some(self.write_active_to(&plain.code));
            }
            ref option @ (Value::Borrowed(_, false) | Value::Maybe(..))
                if template.mutates()
                    && (matches!(option, Value::Maybe(..)) || is_reference(option, &self.vars)) =>
            {
                return Some(self.refuse("an `Option` of a reference to an active value cannot be changed; match on it, or copy its value"));
            }
            // An array's `map` works on a copy, so its closure may change the array.
            Value::Place(place)
                if name == "map"
                    && template.family == Family::Sequence
                    && self.is_writable(&place) =>
            {
                self.settle(Value::Place(place)).borrowed(false)
            }
            Value::Place(place) if template.mutates() || template.family == Family::Sequence => {
                Value::Place(place).borrowed(template.mutates())
            }
            plain @ Value::Plain(_) if template.family == Family::Sequence => plain.borrowed(false),
            other if template.family == Family::Float => Value::Place(self.float(other).into()),
            other => other,
        };
        Some(self.expand(site, template, vec![receiver], arguments))
    }

    /// The methods of options and of passive ranges that no template can state.
    fn method_of_few(
        &mut self,
        receiver: &Value,
        name: &str,
        arguments: &[&Expr],
    ) -> Option<Value> {
        let (inner, kind) = (receiver.clone().peeled().0, self.kind(receiver));
        Some(match (name, arguments, inner, kind) {
            (
                "iter" | "iter_mut",
                [],
                option @ (Value::Place(_) | Value::Maybe(..)),
                Kind::Optional(_),
            ) => Value::Iter(self.iter_of(option.borrowed(name == "iter_mut"))),
            ("into_iter", [], _, Kind::Optional(_)) => Value::Iter(self.iter_of(receiver.clone())),
            (
                "as_mut" | "as_deref_mut",
                [],
                option @ Value::Place(_),
                Kind::Optional(_) | Kind::Unknown,
            ) => {
                let present = self.is_present(&option);
                let payload = self.payload_of(option).borrowed(true);
                Value::Maybe(
                    self.plain(present).code,
                    Function::new(0, false, move |_, _| payload.clone()),
                )
            }
            ("contains", [item], range @ Value::Plain(_), Kind::Range) => {
                let operands = vec![range.borrowed(false), self.expr(item)];
                self.ask_each_lane(operands, |sides| {
                    let (range, item) = (&sides[0], &sides[1]);
                    quote!(#range.contains(#item))
                })
            }
            _ => return None,
        })
    }

    fn float_method(
        &mut self,
        receiver: &Value,
        method: &Ident,
        arguments: &[&Expr],
    ) -> Option<Value> {
        let name = method.to_string();
        let is_rule = rules::arity(&name) == Some(arguments.len() + 1) && !rules::is_special(&name);
        let is_question = arguments.is_empty() && listed(FLOAT_TESTS, &name)
            || arguments.len() == 1 && listed("total_cmp partial_cmp", &name);
        if name == "to_bits" {
            return Some(self.refuse("the bits of an active value carry no derivative; wrap it in `adjoint::detach` if that is meant"));
        }
        if !is_rule && !is_question && (name != "powi" || arguments.len() != 1) {
            return None;
        }
        let x = if is_question {
            None
        } else {
            Some(self.float(receiver.clone()))
        };
        let Some(x) = x else {
            return Some(self.question(receiver.clone(), method, arguments));
        };
        if name == "powi" && integer_literal(arguments[0]) == Some(2) {
            return Some(self.operator(Op::Mul, vec![Value::Place(x.into()); 2], Kind::Float));
        }
        let mut operands = vec![x];
        for argument in arguments {
            let value = self.expr(argument);
            operands.push(if name == "powi" {
                let exponent = self.plain(value);
                let exponent = self.pin(exponent).code;
                self.define(
                    Role::Plain,
                    Kind::Discrete,
                    Rhs::Inspect(Vec::new(), quote!(#exponent)),
                )
            } else {
                self.float(value)
            });
        }
        Some(self.rule(method.clone(), operands))
    }

    pub(super) fn rule(&mut self, name: Ident, operands: Vec<crate::ir::Var>) -> Value {
        Value::Place(
            self.define(Role::Value, Kind::Float, Rhs::Rule(name, operands))
                .into(),
        )
    }

    /// A method of floats whose answer holds no float.
    fn question(&mut self, receiver: Value, method: &Ident, arguments: &[&Expr]) -> Value {
        let mut operands = vec![Value::Place(self.float(receiver).into())];
        let Some(other) = arguments.first() else {
            return self.ask_each_lane(operands, |x| quote!(#(#x)*.#method()));
        };
        let other = self.expr(other);
        operands.push(Value::Place(self.float(other).into()));
        let (places, code) = self.in_lane(operands);
        let (x, other) = (&code[0], &code[1]);
        let kind = if method == "total_cmp" {
            Kind::Discrete
        } else {
            Kind::Discrete.optional()
        };
        self.inspect(
            Role::Plain,
            kind,
            places,
            quote_spanned!(hygienic(self.span)=> stack.common(|lane| #x.#method(&#other))?),
        )
    }

    fn users_method(
        &mut self,
        site: &impl ToTokens,
        receiver: Value,
        method: &Ident,
        arguments: &[&Expr],
    ) -> Value {
        let call = syn::parse2::<syn::ExprMethodCall>(site.to_token_stream()).ok();
        // A method of a value that has just been built is often a step of its builder.
        let is_built = call
            .as_ref()
            .is_some_and(|call| matches!(peel(&call.receiver), Expr::Struct(_) | Expr::Call(_)));
        let result = if self.kind(&receiver) == Kind::Own && is_built {
            Kind::Named
        } else {
            Kind::Unknown
        };
        let mut awaited = None;
        let receiver = match receiver.peeled() {
            (Value::Plain(plain), _) => {
                // Whether the method changes its receiver cannot be seen from here.
                let is_place = !is_temporary(&plain.code);
                if is_place && root_variable(&plain.code).is_some_and(|root| self.activate(root)) {
                    return Value::Refused;
                }
                Value::Plain(if is_place { plain } else { self.pin(plain) })
            }
            (inner, borrow) => {
                let place = self.place(inner);
                let is_mutable = self.is_writable(&place) && borrow != Some(false);
                awaited = is_mutable.then(|| place.clone());
                let is_free = !self.is_awaited(&place);
                Value::Place(place).borrowed(is_mutable && is_free)
            }
        };
        let depth = self.receivers.len();
        self.receivers.extend(awaited);
        let mut values = self.operands(arguments.iter().copied());
        let is_refused = values.iter().any(|value| matches!(value, Value::Refused));
        values.insert(0, receiver);
        let arguments = (!is_refused).then(|| self.arguments(values));
        self.receivers.truncate(depth);
        let generics = call.and_then(|call| call.turbofish).into_token_stream();
        arguments.map_or(Value::Refused, |arguments| {
            self.call_with(Callee::Method(method.clone(), generics), arguments, result)
        })
    }
}
