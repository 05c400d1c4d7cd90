//! Iterators, which exist only while lowering: consuming one makes a loop.

mod adaptors;
mod sources;

use std::rc::Rc;

use proc_macro2::Ident;
use syn::parse_quote;

pub use self::sources::makes_pieces;
use crate::ir::{Op, Role, Stmt, Trips, Var};
use crate::lower::Lowerer;
use crate::lower::library::Template;
use crate::lower::value::{Function, Plain, Value};
use crate::spelling::Kind;
use crate::syntax::named;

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
    /// Whether an item depends on more than its position, so that it matters when it is lowered.
    is_computed: bool,
    /// Whether items at the end have been cut off.
    is_cut: bool,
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
            is_computed: false,
            is_cut: false,
            item: Rc::new(item),
        }
    }

    /// The items at the positions that `position` gives.
    fn select(
        self,
        len: Option<Var>,
        position: impl Fn(&mut Lowerer, Var) -> Var + 'static,
    ) -> Self {
        let source = self.item.clone();
        let item = move |this: &mut Lowerer, index| {
            let index = position(this, index);
            source(this, index)
        };
        Self {
            len,
            item: Rc::new(item),
            ..self
        }
    }

    fn map(
        self,
        has_effects: bool,
        change: impl Fn(&mut Lowerer, Var, Value) -> Value + 'static,
    ) -> Self {
        let source = self.item.clone();
        let item = move |this: &mut Lowerer, index| {
            let value = source(this, index);
            change(this, index, value)
        };
        Self {
            has_effects: self.has_effects || has_effects,
            item: Rc::new(item),
            ..self
        }
    }

    fn computed(self) -> Self {
        Self {
            is_computed: true,
            ..self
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
    fn least(&mut self, a: Var, b: Var) -> Var {
        self.offset(Op::Min, a, b)
    }

    fn skip(&mut self, source: Indexed, count: Var) -> Indexed {
        let len = source.len.map(|len| {
            let (len, count) = (&self.vars[len].name, &self.vars[count].name);
            self.snapshot_index(parse_quote!(#len.saturating_sub(#count)))
        });
        source.select(len, move |this, index| this.offset(Op::Add, count, index))
    }

    pub(in crate::lower) fn with_cursor(&mut self, iter: Iter) -> Iter {
        let Iter::Indexed(indexed) = iter else {
            return iter;
        };
        let cursor = self.new_var("taken", Role::Plain, Kind::Discrete);
        let cursor = self.vars[cursor].name.clone();
        self.push(Stmt::Let(named(&cursor, true), Some(parse_quote!(0_usize))));
        Iter::Cursor(indexed, cursor)
    }

    /// Evaluates the passive code that `iter` runs over now.
    pub(in crate::lower) fn pin_iter(&mut self, iter: Iter) -> Iter {
        match iter {
            Iter::Native(plain) => Iter::Native(self.pin(plain)),
            other => other,
        }
    }

    /// An item is lowered where its `Option` is opened, so that it can be a reference. A user may
    /// do that late, never or twice, so a computed one is lowered here.
    pub(in crate::lower) fn next_of(&mut self, iter: Iter, by_user: bool) -> Value {
        let (indexed, cursor) = match self.with_cursor(iter) {
            Iter::Cursor(indexed, cursor) => (indexed, cursor),
            _ => return self.refuse("`next` needs an iterator over a slice or a range, with no filter; use `find` or a `for` loop, or `collect` it first"),
        };
        let index = self.snapshot_index(parse_quote!(#cursor + 0));
        self.push(Stmt::Run(parse_quote!(#cursor += 1)));
        let present = indexed.len.map_or(parse_quote!(true), |len| {
            let (index, len) = (&self.vars[index].name, &self.vars[len].name);
            parse_quote!(#index < #len)
        });
        let is_due = by_user && indexed.is_computed;
        let item = Function::new(0, false, move |this, _| (indexed.item)(this, index));
        match Value::Maybe(present, item) {
            next if is_due => Value::Place(self.twin(next).into()),
            next => next,
        }
    }

    pub(in crate::lower) fn size_hint(&self, iter: &Iter) -> Value {
        match iter {
            Iter::Indexed(Indexed { len: Some(len), .. }) => self.var_value(*len),
            _ => Value::plain(parse_quote!(0), Kind::Discrete),
        }
    }

    /// Lowers the loop that hands each item of `iter` to `consumer`.
    pub(in crate::lower) fn drive(&mut self, iter: Iter, consumer: Function) {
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
