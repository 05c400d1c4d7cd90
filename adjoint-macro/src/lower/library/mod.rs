//! The methods of std, written in the Rust that lowering already takes.
//!
//! Each is a closure whose first parameter is the receiver. It is lowered where it is called, so it
//! needs no derivative of its own. By convention a parameter named `f` or `otherwise` is a function,
//! `other` may be an iterator, `range` is a pair of bounds, and `target` is changed.

mod iterators;
mod numbers;
mod options;
mod sequences;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Expr, parse_quote};

use super::names::{Renamer, original};
use super::value::{Function, Value};
use super::{Lowerer, runtime};
use crate::ir::{Rhs, Role, hygienic};
use crate::spelling::{Kind, map_tokens};
use crate::syntax::{listed, peel};

/// The prefix of the functions that only lowering knows.
pub const INTRINSIC: &str = "__adjoint_";

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Float,
    Discrete,
    Option,
    Sequence,
    /// Gives an iterator. Its last parameter is the consumer of its items.
    Adaptor,
    Consumer,
    Function,
}

#[derive(Clone, Copy)]
pub struct Template {
    pub family: Family,
    pub name: &'static str,
    source: &'static str,
}

/// Pairs of names, separated by spaces, and source text.
type Table = &'static [(&'static str, &'static str)];

macro_rules! table {
    ($($($name:ident)|+ => $body:expr;)*) => {
        &[$((concat!($(stringify!($name), " "),+), stringify!($body))),*]
    };
}
use table;

impl Template {
    fn parameters(self) -> Vec<&'static str> {
        let list = self.source.split('|').nth(1).unwrap_or_default();
        list.split(',').map(str::trim).collect()
    }

    pub fn mutates(self) -> bool {
        self.parameters()[0] == "target"
    }

    /// How many arguments the source passes to its function `f`.
    fn function_arity(self) -> usize {
        if listed(
            "fold rfold try_fold reduce scan max_by min_by sort_by sort_unstable_by is_sorted_by dedup_by select_nth_unstable_by",
            self.name,
        ) {
            2
        } else {
            usize::from(!self.source.contains("f()"))
        }
    }
}

pub fn method(family: Family, name: &str, arguments: usize) -> Option<Template> {
    let (tables, others): (&[Table], _) = match family {
        Family::Float => (&[numbers::FLOATS], 1),
        Family::Discrete => (&[numbers::DISCRETE], 1),
        Family::Option => (&[options::METHODS], 1),
        Family::Sequence => (&[sequences::OF_SLICES, sequences::OF_OWNERS], 1),
        Family::Adaptor => (&[iterators::ADAPTORS], 2),
        Family::Consumer => (&[iterators::CONSUMERS], 1),
        Family::Function => (&[sequences::FUNCTIONS], 0),
    };
    let mut templates = tables
        .iter()
        .copied()
        .flatten()
        .filter_map(|&(names, source)| {
            let name = names.split(' ').find(|known| *known == name)?;
            Some(Template {
                family,
                name,
                source,
            })
        });
    templates.find(|template| template.parameters().len() == arguments + others)
}

pub fn function(owner: &str, name: &str, arguments: usize) -> Option<Template> {
    method(Family::Function, &format!("{owner}_{name}"), arguments)
}

/// Whether a method of a passive receiver of `kind` is one of `Iterator`'s.
pub fn takes_iterator(name: &str, kind: &Kind, arguments: &[&Expr]) -> bool {
    let is_known = |family| method(family, name, arguments.len()).is_some();
    matches!(kind, Kind::Unknown | Kind::Range)
        && !listed("max min", name)
        && (is_known(Family::Adaptor) || is_known(Family::Consumer))
}

/// Whether `Vec` and arrays have this method only through a slice.
pub fn is_of_slices_alone(name: &str, arguments: usize) -> bool {
    let is_in_table = || {
        sequences::OF_SLICES
            .iter()
            .any(|(names, _)| listed(names, name))
    };
    match arguments {
        0 if name == "to_vec" => true,
        1 if super::iterate::makes_pieces(name) => true,
        _ => is_in_table() && method(Family::Sequence, name, arguments).is_some(),
    }
}

pub fn takes_no_closure(arguments: &[&Expr]) -> bool {
    !arguments
        .iter()
        .any(|argument| matches!(peel(argument), Expr::Closure(_)))
}

/// A tuple in a variable of this name is kept as separate variables, so that a count stays passive.
pub fn is_accumulator(name: &Ident) -> bool {
    original(name) == "__accumulator"
}

impl Lowerer {
    /// Lowers a call of `template`, whose first `values` are known already.
    pub(super) fn expand(
        &mut self,
        site: &impl ToTokens,
        template: Template,
        mut values: Vec<Value>,
        arguments: &[&Expr],
    ) -> Value {
        values
            .iter_mut()
            .for_each(|value| *value = self.settle(value.clone()));
        let arguments = self.template_arguments(template, &values, arguments);
        values.extend(arguments);
        let site = self.site(site);
        self.instantiate(site, template, values)
    }

    pub(super) fn template_arguments(
        &mut self,
        template: Template,
        known: &[Value],
        arguments: &[&Expr],
    ) -> Vec<Value> {
        let parameters = template.parameters().into_iter().skip(known.len());
        let values = parameters
            .zip(arguments)
            .map(|(parameter, argument)| match parameter {
                "otherwise" => Value::Function(self.function_of(argument, 0)),
                "range" => {
                    let (start, end) = self.bounds(&known[0], argument);
                    Value::Tuple(vec![self.var_value(start), self.var_value(end)])
                }
                "f" => Value::Function(self.function_of(argument, template.function_arity())),
                "other" | "mut other" => {
                    let other = self.iterable(argument);
                    Value::Iter(self.pin_iter(other))
                }
                _ => {
                    let value = self.expr(argument);
                    // A passive variable that is lent to a template which writes must be a twin.
                    if let (Value::Plain(plain), true) = (&value, parameter.starts_with("target")) {
                        self.write_active_to(&plain.code);
                        return Value::Refused;
                    }
                    self.settle(value)
                }
            });
        values.collect()
    }

    pub(super) fn instantiate(
        &mut self,
        site: usize,
        template: Template,
        values: Vec<Value>,
    ) -> Value {
        let span = hygienic(self.span);
        let source: TokenStream = template.source.parse().expect("the library is valid Rust");
        let source = map_tokens(source, &|mut token| {
            token.set_span(span);
            token.into()
        });
        let mut closure: Expr = parse_quote!(#source);
        Renamer::for_copy(site, 0).visit_expr_mut(&mut closure);
        let outer = std::mem::replace(&mut self.in_library, true);
        let function = self.function_of(&closure, values.len());
        self.in_library = outer;
        (function.body)(self, values)
    }

    /// A copy of `value` whose floats `change` overwrites, while derivatives pass through as they are.
    fn revalued(&mut self, value: Value, change: TokenStream) -> Value {
        let copy = self.scratch(value.peeled().0);
        let place = self.place(copy.clone());
        self.push(crate::ir::Stmt::Modify(place, change));
        self.settle(copy)
    }

    pub(super) fn intrinsic(&mut self, name: &str, arguments: &[&Expr]) -> Value {
        let (rt, span) = (runtime(self.span), hygienic(self.span));
        let values = self.operands(arguments.iter().copied());
        match (name.trim_start_matches(INTRINSIC), &values[..]) {
            ("maybe", [condition, value]) => {
                let (condition, value) = (self.plain(condition.clone()), value.clone());
                Value::Maybe(
                    self.pin(condition).code,
                    Function::new(0, false, move |_, _| value.clone()),
                )
            }
            ("hit", [like @ Value::Place(_), value]) => {
                let like = self.place(like.clone());
                Value::Place(
                    self.wrap(quote!(#rt::Fallible::hit), Some(like), value.clone())
                        .into(),
                )
            }
            ("hit", [_, value]) if self.is_passive(value) => {
                let value = self.plain(value.clone());
                let code = value.code;
                Value::plain(parse_quote!(Some(#code)), value.kind.optional())
            }
            ("hit", [_, value]) => {
                Value::Place(self.wrap(quote!(Some), None, value.clone()).into())
            }
            ("miss", [like @ Value::Place(_)]) => {
                let like = self.twin(like.clone());
                Value::Place(
                    self.define(
                        Role::Value,
                        Kind::Unknown.optional(),
                        Rhs::Drain(quote!(#rt::Fallible::miss), like),
                    )
                    .into(),
                )
            }
            ("miss", _) => Value::plain(parse_quote!(None), Kind::Unknown.optional()),
            ("array", []) => self.inspect(
                Role::Value,
                Kind::Unknown.sequence(),
                Vec::new(),
                quote_spanned!(span=> #rt::blank_array()),
            ),
            ("array", [like]) => {
                let like = self.place(like.clone());
                self.inspect(
                    Role::Value,
                    Kind::Unknown.sequence(),
                    vec![like],
                    quote_spanned!(span=> #rt::blank_array_like(it0)),
                )
            }
            ("next", [Value::Iter(iter)]) => self.next_of(iter.clone(), false),
            ("next", [Value::Plain(iter)]) => {
                let code = &iter.code;
                Value::plain(parse_quote!(#code.next()), iter.kind.item().optional())
            }
            ("size", [Value::Iter(iter)]) => self.size_hint(iter),
            (_, [Value::Refused, ..]) => Value::Refused,
            ("frozen", [value]) => {
                let place = self.place(value.clone());
                self.inspect(
                    Role::Value,
                    self.kind(value),
                    vec![place],
                    quote_spanned!(span=> it0.__read::<__S>()),
                )
            }
            ("deviation", [value]) => self.revalued(
                value.clone(),
                quote_spanned!(span=> #rt::deviation::<__S>(it0)),
            ),
            ("rebase", [value, Value::Plain(values)]) => {
                let values = &values.code;
                self.revalued(
                    value.clone(),
                    quote_spanned!(span=> #rt::rebase::<__S, _>(it0, &#values.__lift::<__S>())),
                )
            }
            ("success", [value]) => Value::Place(
                self.wrap(quote!(#rt::Success::success), None, value.clone())
                    .into(),
            ),
            ("default", []) => self.inspect(
                Role::Value,
                Kind::Unknown,
                Vec::new(),
                quote_spanned!(span=> #rt::default()),
            ),
            (rule, [x]) if crate::rules::is_special(rule) => {
                let x = self.float(x.clone());
                self.rule(Ident::new(rule, span), vec![x])
            }
            _ => self.refuse(format!(
                "names that start with `{INTRINSIC}` are reserved; choose another"
            )),
        }
    }
}
