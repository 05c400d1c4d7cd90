//! The methods of `Iterator`. An adaptor keeps an iterator indexed where it can.

use super::{Adapted, Indexed, Iter};
use crate::ir::{Op, Var};
use crate::lower::Lowerer;
use crate::lower::library::{self, Family, Template};
use crate::lower::value::{Plain, Value};
use crate::spelling::Kind;
use crate::syntax::{grouped, listed};
use quote::ToTokens;
use std::rc::Rc;
use syn::{Expr, parse_quote};

impl Lowerer {
    pub(in crate::lower) fn iterator_method(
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
                "any all find find_map position rposition rfind nth next_back try_fold",
                name,
            )
        {
            return self.refuse(format!(
                "`{name}` would leave this iterator partly consumed; call it on a new one"
            ));
        }
        let iter = self.iter_of(Value::Iter(iter));
        match (name, &iter) {
            ("len", Iter::Indexed(Indexed { len: Some(len), .. })) => return self.var_value(*len),
            ("len", _) if iter.has_effects() => {
                return self.refuse("this iterator's length is not known without running it; take that of its source");
            }
            _ => {}
        }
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
        let source = self.pin_iter(source);
        Value::Iter(Iter::Adapted(Rc::new(Adapted {
            template,
            site: self.site(site),
            source,
            arguments,
        })))
    }

    fn zip(&mut self, left: Indexed, right: Indexed) -> Indexed {
        let len = self.shorter(left.len, right.len);
        let is_computed = left.is_computed || right.is_computed;
        let pairs = left.map(right.has_effects, move |this, index, left| {
            let left = this.settle(left);
            Value::Tuple(vec![left, (right.item)(this, index)])
        });
        Indexed {
            len,
            is_computed,
            is_cut: true,
            ..pairs
        }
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
                source
                    .computed()
                    .map(function.has_effects, move |this, _, item| {
                        (function.body)(this, vec![item])
                    })
            }
            ("copied" | "cloned", []) => source.computed().map(false, |_, _, item| match item {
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
                    is_cut: true,
                    ..source
                }
            }
            ("rev", []) => {
                if source.has_effects && source.is_cut {
                    self.refuse("going backwards, std would also run the closure for the items that were cut off; `collect` them into a `Vec` first");
                }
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

    fn shorter(&mut self, a: Option<Var>, b: Option<Var>) -> Option<Var> {
        a.zip(b).map(|(a, b)| self.least(a, b)).or(a).or(b)
    }
}
