//! Iterators, which exist only while lowering: consuming one makes a loop.

use std::rc::Rc;

use proc_macro2::Ident;
use quote::ToTokens;
use syn::{Expr, RangeLimits, parse_quote};

use super::library::{self, Family, Template};
use super::value::{Function, Plain, Value};
use super::{Lowerer, runtime};
use crate::ir::{Op, Role, Stmt, Trips, Var};
use crate::spelling::Kind;
use crate::syntax::{grouped, is_constant, listed, named, peel};

#[derive(Clone)]
pub enum Iter {
    Indexed(Indexed),
    /// An indexed iterator in a `mut` variable, with the passive count of the items taken from it.
    Cursor(Indexed, Ident),
    /// Passive code that Rust iterates by itself.
    Native(Plain),
    Adapted(Rc<Adapted>),
}

/// An iterator that can give any item by its position, which makes a counted loop.
#[derive(Clone)]
pub struct Indexed {
    /// `None` if it is endless.
    len: Option<Var>,
    has_effects: bool,
    item: Rc<Item>,
}

type Item = dyn Fn(&mut Lowerer, Var) -> Value;

/// An adaptor of the library, which passes items on to a consumer.
#[derive(Clone)]
pub struct Adapted {
    template: Template,
    site: usize,
    source: Iter,
    arguments: Vec<Value>,
}

impl Indexed {
    fn new(len: Option<Var>, item: impl Fn(&mut Lowerer, Var) -> Value + 'static) -> Self {
        Self {
            len,
            has_effects: false,
            item: Rc::new(item),
        }
    }

    /// The items at the positions that `position` gives.
    fn select(
        self,
        len: Option<Var>,
        position: impl Fn(&mut Lowerer, Var) -> Var + 'static,
    ) -> Self {
        let item = move |this: &mut Lowerer, index| {
            let index = position(this, index);
            (self.item)(this, index)
        };
        Self {
            len,
            has_effects: self.has_effects,
            item: Rc::new(item),
        }
    }

    fn map(
        self,
        has_effects: bool,
        change: impl Fn(&mut Lowerer, Var, Value) -> Value + 'static,
    ) -> Self {
        let item = move |this: &mut Lowerer, index| {
            let value = (self.item)(this, index);
            change(this, index, value)
        };
        Self {
            len: self.len,
            has_effects: self.has_effects || has_effects,
            item: Rc::new(item),
        }
    }
}

impl Iter {
    fn has_effects(&self) -> bool {
        match self {
            Self::Indexed(indexed) | Self::Cursor(indexed, _) => {
                indexed.has_effects || indexed.len.is_none()
            }
            Self::Native(plain) => crate::syntax::Effects::of(&plain.code).any(),
            Self::Adapted(adapted) => {
                adapted.source.has_effects()
                    || adapted.arguments.iter().any(|argument| match argument {
                        Value::Function(function) => function.has_effects,
                        Value::Iter(iter) => iter.has_effects(),
                        _ => false,
                    })
            }
        }
    }
}

impl Lowerer {
    /// What `for _ in expr` runs over.
    pub(super) fn iterable(&mut self, expr: &Expr) -> Iter {
        let value = self.expr(expr);
        self.iter_of(value)
    }

    pub(super) fn iter_of(&mut self, value: Value) -> Iter {
        match value.peeled() {
            (Value::Iter(_), Some(_)) => {
                let refused = self.refuse("an iterator over active values cannot be lent; consume it whole, or use indices");
                self.iter_of(refused)
            }
            (Value::Iter(Iter::Cursor(indexed, cursor)), _) => {
                let taken = self.snapshot_index(parse_quote!(#cursor));
                Iter::Indexed(self.skip(indexed, taken))
            }
            (Value::Iter(iter), _) => iter,
            (Value::Plain(plain), _) => self.passive_iterable(&plain.code),
            (Value::Refused, _) => {
                Iter::Indexed(Indexed::new(Some(self.fixed_index(0)), |_, _| {
                    Value::Refused
                }))
            }
            (sequence, None) => {
                let copy = self.twin(sequence);
                Iter::Indexed(self.elements(Value::Place(copy.into()), None))
            }
            (sequence, borrow) => Iter::Indexed(self.elements(sequence, borrow)),
        }
    }

    /// Passive ranges and slices are indexed too, where their spelling shows them.
    pub(super) fn passive_iterable(&mut self, code: &Expr) -> Iter {
        match peel(code) {
            Expr::Range(range) if self.is_indexable(code) => Iter::Indexed(self.range(range)),
            Expr::MethodCall(call) if self.is_indexable(code) => {
                let (name, arguments) = (
                    call.method.to_string(),
                    call.args.iter().collect::<Vec<_>>(),
                );
                let value = if listed("iter windows chunks", &name) {
                    let sequence = self.verbatim(&call.receiver);
                    self.sequence_method(&sequence, &name, &arguments)
                        .unwrap_or(Value::Refused)
                } else {
                    let source = self.passive_iterable(&call.receiver);
                    self.iterator_method(call, source, &name, &arguments, &Kind::Unknown)
                };
                self.iter_of(value)
            }
            _ => Iter::Native(Plain {
                code: code.clone(),
                kind: self.guess(code),
                index: None,
                float: None,
            }),
        }
    }

    /// [`Self::passive_iterable`] for the receiver of what looks like a method of `Iterator`.
    pub(super) fn passive_iterator(&mut self, code: &Expr) -> Iter {
        match self.passive_iterable(code) {
            Iter::Native(plain) => {
                let (rt, code) = (runtime(self.span), plain.code.clone());
                Iter::Native(Plain {
                    code: syn::parse_quote_spanned!(crate::ir::hygienic(self.span)=> #rt::iterator(#code)),
                    ..plain
                })
            }
            indexed => indexed,
        }
    }

    fn is_indexable(&self, code: &Expr) -> bool {
        match peel(code) {
            Expr::Range(range) => range.start.as_ref().is_some_and(|start| {
                !matches!(
                    peel(start),
                    Expr::Lit(syn::ExprLit {
                        lit: syn::Lit::Char(_),
                        ..
                    })
                )
            }),
            Expr::MethodCall(call) => match call.method.to_string().as_str() {
                "iter" | "windows" | "chunks" => {
                    matches!(self.guess(&call.receiver), Kind::Sequence(_))
                }
                "zip" => call
                    .args
                    .iter()
                    .chain([&*call.receiver])
                    .all(|side| self.is_indexable(side)),
                name => {
                    listed("rev enumerate skip take step_by copied", name)
                        && self.is_indexable(&call.receiver)
                }
            },
            _ => false,
        }
    }

    fn range(&mut self, range: &syn::ExprRange) -> Indexed {
        let rt = runtime(self.span);
        let mut bound = |bound: &Option<Box<Expr>>| {
            bound.as_ref().map(|bound| {
                // Even a literal gets a name, so that all its uses agree on one integer type.
                let (var, code) = (
                    self.new_var("bound", Role::Plain, Kind::Discrete),
                    grouped(bound),
                );
                let name = self.vars[var].name.clone();
                self.push(Stmt::Let(named(&name, false), Some(code)));
                name
            })
        };
        let (start, end) = (bound(&range.start), bound(&range.end));
        let len = end
            .map(|end| match range.limits {
                RangeLimits::HalfOpen(_) => parse_quote!(#rt::Integer::count_to(#start, #end)),
                RangeLimits::Closed(_) => parse_quote!(#rt::count_through(#start, #end)),
            })
            .map(|count| self.snapshot_index(count));
        // The reverse sweep then knows the count too, and the optimiser can unroll it.
        let len = match (range.start.as_deref(), range.end.as_deref(), len) {
            (Some(start), Some(end), Some(len)) if is_constant(start) && is_constant(end) => {
                let (len, past) = (
                    &self.vars[len].name,
                    i128::from(matches!(range.limits, RangeLimits::Closed(_))),
                );
                self.push(Stmt::Run(parse_quote!(#len)));
                Some(self.snapshot_index(
                    parse_quote!(#rt::Integer::count_to((#start) as i128, (#end) as i128 + #past)),
                ))
            }
            _ => len,
        };
        let first = match range.start.as_deref().map(crate::syntax::integer_literal) {
            Some(Some(0)) => None,
            _ => Some(
                match range.start.as_deref().filter(|start| is_constant(start)) {
                    Some(constant) => self.snapshot_index(constant.clone()),
                    None => self.snapshot_index(parse_quote!(#start)),
                },
            ),
        };
        Indexed::new(len, move |this, counter| {
            let index = first.map_or(counter, |first| this.offset(Op::Add, first, counter));
            let counter = &this.vars[counter].name;
            let code = parse_quote!(#rt::Integer::nth(#start, #counter));
            Value::Plain(Plain {
                code,
                kind: Kind::Discrete,
                index: Some(index),
                float: None,
            })
        })
    }

    fn elements(&mut self, sequence: Value, borrow: Option<bool>) -> Indexed {
        let len = self.length(&sequence);
        Indexed::new(Some(len), move |this, index| {
            this.element(sequence.clone(), index).reborrowed(borrow)
        })
    }

    /// The methods of a slice that the library is written in, and those that start an iterator.
    pub(super) fn sequence_method(
        &mut self,
        receiver: &Value,
        name: &str,
        arguments: &[&Expr],
    ) -> Option<Value> {
        let chunking = name.trim_end_matches("_mut");
        let is_known = match arguments.len() {
            0 => listed("len iter iter_mut into_iter to_vec to_owned", name),
            count => {
                count == 1
                    && (listed("push truncate", name)
                        || listed("windows chunks chunks_exact", chunking))
            }
        };
        let sequence = match receiver.clone().peeled().0 {
            _ if !is_known => return None,
            Value::Plain(plain) if listed("push truncate", name) => {
                return Some(self.write_active_to(&plain.code));
            }
            plain @ Value::Plain(_) => self.settle(plain.borrowed(name.ends_with("_mut"))),
            other => Value::Place(self.place(other)),
        };
        let mutable = name.ends_with("_mut");
        Some(match name {
            "len" => {
                let len = self.length(&sequence);
                self.var_value(len)
            }
            "to_vec" | "to_owned" => {
                let (start, end) = (self.fixed_index(0), self.length(&sequence));
                let whole = self.subslice(sequence, start, end);
                Value::Place(self.twin(whole).into())
            }
            "push" => self.push_item(sequence, arguments[0]),
            "truncate" => self.truncate(sequence, arguments[0]),
            "into_iter" => Value::Iter(self.iter_of(receiver.clone())),
            "iter" | "iter_mut" => {
                Value::Iter(Iter::Indexed(self.elements(sequence, Some(mutable))))
            }
            _ => Value::Iter(Iter::Indexed(self.pieces(
                sequence,
                chunking,
                arguments[0],
                mutable,
            ))),
        })
    }

    fn push_item(&mut self, sequence: Value, item: &Expr) -> Value {
        let (item, place) = (self.expr(item), self.place(sequence.clone()));
        if let Some(var) = place.whole() {
            self.vars[var].kind = self.vars[var].kind.clone().or(self.kind(&item).sequence());
        }
        let value = self.part_for(&place.then(crate::ir::Step::Element(0)), item);
        let len = self.length(&sequence);
        self.push(Stmt::Push { place, len, value });
        Value::unit()
    }

    /// The adjoints of the dropped items are zero, so the reverse sweep has nothing to do.
    fn truncate(&mut self, sequence: Value, len: &Expr) -> Value {
        let (len, place, rt) = (self.index_of(len), self.place(sequence), runtime(self.span));
        let len = &self.vars[len].name;
        let code = quote::quote_spanned!(crate::ir::hygienic(self.span)=> #rt::Growable::truncate(it0, #len));
        self.push(Stmt::Modify(place, code));
        Value::unit()
    }

    fn pieces(&mut self, sequence: Value, how: &str, size: &Expr, mutable: bool) -> Indexed {
        let (size, total) = (self.index_of(size), self.length(&sequence));
        let (size_name, total_name) = (self.vars[size].name.clone(), self.vars[total].name.clone());
        self.push(Stmt::Run(parse_quote!(
            ::core::assert!(#size_name != 0, "the size must not be zero")
        )));
        let count = self.snapshot_index(match how {
            "windows" => parse_quote!((#total_name + 1).saturating_sub(#size_name)),
            "chunks" => parse_quote!(#total_name.div_ceil(#size_name)),
            _ => parse_quote!(#total_name / #size_name),
        });
        let (overlaps, may_be_short) = (how == "windows", how == "chunks");
        Indexed::new(Some(count), move |this, index| {
            let start = if overlaps {
                index
            } else {
                this.offset(Op::Mul, index, size)
            };
            let end = this.offset(Op::Add, start, size);
            let end = if may_be_short {
                this.least(end, total)
            } else {
                end
            };
            if !may_be_short {
                this.sizes.insert(end, size);
            }
            this.subslice(sequence.clone(), start, end)
                .borrowed(mutable)
        })
    }

    fn least(&mut self, a: Var, b: Var) -> Var {
        self.offset(Op::Min, a, b)
    }

    fn shorter(&mut self, a: Option<Var>, b: Option<Var>) -> Option<Var> {
        a.zip(b).map(|(a, b)| self.least(a, b)).or(a).or(b)
    }

    fn skip(&mut self, source: Indexed, count: Var) -> Indexed {
        let len = source.len.map(|len| {
            let (len, count) = (&self.vars[len].name, &self.vars[count].name);
            self.snapshot_index(parse_quote!(#len.saturating_sub(#count)))
        });
        source.select(len, move |this, index| this.offset(Op::Add, count, index))
    }

    pub(super) fn iterator_method(
        &mut self,
        site: &impl ToTokens,
        iter: Iter,
        name: &str,
        arguments: &[&Expr],
        expected: &Kind,
    ) -> Value {
        if name == "next" {
            return self.next_of(iter, true);
        }
        if matches!(iter, Iter::Cursor(..))
            && listed(
                "any all find find_map position nth next_back try_fold",
                name,
            )
        {
            return self.refuse(format!(
                "`{name}` would leave this iterator partly consumed; call it on a new one"
            ));
        }
        let iter = self.iter_of(Value::Iter(iter));
        if let Iter::Indexed(indexed) = &iter
            && let Some(adapted) = self.adapt_indexed(indexed.clone(), name, arguments)
        {
            return Value::Iter(Iter::Indexed(adapted));
        }
        if let Some(template) = library::method(Family::Adaptor, name, arguments.len()) {
            let arguments =
                self.template_arguments(template, &[Value::Iter(iter.clone())], arguments);
            return self.adapt(site, template, iter, arguments);
        }
        let is_fallible = name == "collect" && matches!(expected, Kind::Optional(_));
        let name = if is_fallible {
            "collect_fallible"
        } else {
            name
        };
        let whole = format!("{name}_whole");
        let consumer = expected
            .holds_no_float()
            .then(|| library::method(Family::Consumer, &whole, arguments.len()))
            .flatten();
        match (name, consumer.or_else(|| library::method(Family::Consumer, name, arguments.len()))) {
            ("into_iter" | "fuse", _) => Value::Iter(iter),
            ("rev", _) => self.reversed(site, iter),
            ("collect", _) if !matches!(expected, Kind::Sequence(_) | Kind::Unknown | Kind::Named) => {
                self.refuse("active values can be collected only into a `Vec`; use a loop for anything else")
            }
            (_, Some(template)) => self.expand(site, template, vec![Value::Iter(iter)], arguments),
            _ => self.refuse(format!("there is no rule for `{name}` on an iterator over active values; use a `for` loop")),
        }
    }

    fn adapt(
        &mut self,
        site: &impl ToTokens,
        template: Template,
        source: Iter,
        mut arguments: Vec<Value>,
    ) -> Value {
        if template.name == "zip" {
            let other = self.iter_of(arguments.remove(0));
            let other = match (&source, other) {
                (Iter::Indexed(left), Iter::Indexed(right)) => {
                    return Value::Iter(Iter::Indexed(self.zip(left.clone(), right)));
                }
                (_, Iter::Native(Plain { code, kind, .. })) => {
                    let code = grouped(&code);
                    self.settle(Value::plain(parse_quote!(#code.into_iter()), kind))
                }
                (_, other) => self
                    .indexed(site, other)
                    .map_or(Value::Refused, |other| Value::Iter(Iter::Indexed(other))),
            };
            arguments.push(other);
        }
        let source = match source {
            Iter::Native(plain) => Iter::Native(self.pin(plain)),
            other => other,
        };
        Value::Iter(Iter::Adapted(Rc::new(Adapted {
            template,
            site: self.site(site),
            source,
            arguments,
        })))
    }

    fn zip(&mut self, left: Indexed, right: Indexed) -> Indexed {
        let len = self.shorter(left.len, right.len);
        let pairs = left.map(right.has_effects, move |this, index, left| {
            let left = this.settle(left);
            Value::Tuple(vec![left, (right.item)(this, index)])
        });
        Indexed { len, ..pairs }
    }

    fn adapt_indexed(
        &mut self,
        source: Indexed,
        name: &str,
        arguments: &[&Expr],
    ) -> Option<Indexed> {
        Some(match (name, arguments) {
            ("map", [function]) => {
                let function = self.function_of(function, 1);
                source.map(function.has_effects, move |this, _, item| {
                    (function.body)(this, vec![item])
                })
            }
            ("copied" | "cloned", []) => source.map(false, |_, _, item| match item {
                Value::Plain(Plain { code, kind, .. }) => {
                    Value::plain(parse_quote!((#code).clone()), kind)
                }
                other => other.peeled().0,
            }),
            ("enumerate", []) => source.map(false, |this, index, item| {
                Value::Tuple(vec![this.var_value(index), item])
            }),
            ("take", [count]) => {
                let count = self.index_of(count);
                Indexed {
                    len: self.shorter(source.len, Some(count)),
                    ..source
                }
            }
            ("rev", []) => {
                let (len, one) = (source.len?, self.fixed_index(1));
                source.select(Some(len), move |this, index| {
                    let after = this.offset(Op::Sub, len, index);
                    this.offset(Op::Sub, after, one)
                })
            }
            // std runs the closures of the items that these pass over.
            _ if source.has_effects => return None,
            ("skip", [count]) => {
                let count = self.index_of(count);
                self.skip(source, count)
            }
            ("cycle", []) => {
                let len = source.len?;
                let name = &self.vars[len].name;
                let endless =
                    self.snapshot_index(parse_quote!(if #name == 0 { 0 } else { usize::MAX }));
                source.select(Some(endless), move |this, index| {
                    this.offset(Op::Rem, index, len)
                })
            }
            ("step_by", [step]) => {
                let step = self.index_of(step);
                let len = source.len.map(|len| {
                    let (len, step) = (&self.vars[len].name, &self.vars[step].name);
                    self.snapshot_index(parse_quote!(#len.div_ceil(#step)))
                });
                source.select(len, move |this, index| this.offset(Op::Mul, index, step))
            }
            _ => return None,
        })
    }

    fn reversed(&mut self, site: &impl ToTokens, iter: Iter) -> Value {
        match iter {
            Iter::Native(Plain { code, kind, .. }) => Value::Iter(Iter::Native(Plain {
                code: parse_quote!((#code).rev()),
                kind,
                index: None,
                float: None,
            })),
            Iter::Adapted(adapted)
                if listed("map filter filter_map copied cloned", adapted.template.name) =>
            {
                let source = self.reversed(site, adapted.source.clone());
                Value::Iter(Iter::Adapted(Rc::new(Adapted {
                    source: self.iter_of(source),
                    ..(*adapted).clone()
                })))
            }
            other => {
                let reversed = self
                    .indexed(site, other)
                    .and_then(|indexed| self.adapt_indexed(indexed, "rev", &[]));
                reversed.map_or(Value::Refused, |reversed| {
                    Value::Iter(Iter::Indexed(reversed))
                })
            }
        }
    }

    /// `iter` with its items at hand, which means collecting them unless it is indexed already.
    fn indexed(&mut self, site: &impl ToTokens, iter: Iter) -> Option<Indexed> {
        match iter {
            Iter::Indexed(indexed) => Some(indexed),
            _ if iter.has_effects() => {
                self.refuse("this iterator would have to be run ahead of its use, which could reorder side effects; `collect` it into a `Vec` first");
                None
            }
            _ => {
                let collect = library::method(Family::Consumer, "collect", 0)?;
                let items = self.expand(
                    &quote::quote!(collect #site),
                    collect,
                    vec![Value::Iter(iter)],
                    &[],
                );
                let items = if matches!(items, Value::Plain(_)) {
                    Value::Place(self.twin(items).into())
                } else {
                    items
                };
                Some(self.elements(items, None))
            }
        }
    }

    pub(super) fn with_cursor(&mut self, iter: Iter) -> Iter {
        let Iter::Indexed(indexed) = iter else {
            return iter;
        };
        let cursor = self.new_var("taken", Role::Plain, Kind::Discrete);
        let cursor = self.vars[cursor].name.clone();
        self.push(Stmt::Let(named(&cursor, true), Some(parse_quote!(0_usize))));
        Iter::Cursor(indexed, cursor)
    }

    /// The item is lowered where the `Option` is opened, which a user may do never or twice.
    pub(super) fn next_of(&mut self, iter: Iter, by_user: bool) -> Value {
        let (indexed, cursor) = match self.with_cursor(iter) {
            Iter::Cursor(indexed, cursor) if !(indexed.has_effects && by_user) => (indexed, cursor),
            _ => return self.refuse("`next` needs an iterator over a slice or a range, with no filter and no side effect; use `find` or a `for` loop, or `collect` it first"),
        };
        let index = self.snapshot_index(parse_quote!(#cursor + 0));
        self.push(Stmt::Run(parse_quote!(#cursor += 1)));
        let present = indexed.len.map_or(parse_quote!(true), |len| {
            let (index, len) = (&self.vars[index].name, &self.vars[len].name);
            parse_quote!(#index < #len)
        });
        Value::Maybe(
            present,
            Function::new(0, false, move |this, _| (indexed.item)(this, index)),
        )
    }

    pub(super) fn size_hint(&self, iter: &Iter) -> Value {
        match iter {
            Iter::Indexed(Indexed { len: Some(len), .. }) => self.var_value(*len),
            _ => Value::plain(parse_quote!(0), Kind::Discrete),
        }
    }

    /// Lowers the loop that hands each item of `iter` to `consumer`.
    pub(super) fn drive(&mut self, iter: Iter, consumer: Function) {
        match iter {
            Iter::Indexed(indexed) | Iter::Cursor(indexed, _) => self.repeat(
                indexed.len.map_or(Trips::Forever, Trips::Counted),
                |this, counter| {
                    let item = (indexed.item)(this, counter);
                    (consumer.body)(this, vec![item]);
                },
            ),
            Iter::Native(plain) => {
                let item = self.new_var("item", Role::Plain, plain.kind.item());
                let name = self.vars[item].name.clone();
                self.repeat(Trips::Each(name.clone(), plain.code.clone()), |this, _| {
                    let syn::Pat::Ident(binding) = named(&name, false) else {
                        return;
                    };
                    this.adopt(
                        &binding,
                        Plain {
                            kind: plain.kind.item(),
                            ..plain.clone()
                        },
                        Some(&plain.code),
                    );
                    (consumer.body)(this, vec![this.verbatim(&parse_quote!(#name))]);
                });
            }
            Iter::Adapted(adapted) => {
                let Adapted {
                    template,
                    site,
                    source,
                    arguments,
                } = (*adapted).clone();
                let values = [Value::Iter(source)]
                    .into_iter()
                    .chain(arguments)
                    .chain([Value::Function(consumer)]);
                let done = self.instantiate(site, template, values.collect());
                self.discard(done);
            }
        }
    }
}
