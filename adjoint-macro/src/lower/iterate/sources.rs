//! Where iterators come from: ranges, slices and passive code.

use super::{Indexed, Iter};
use crate::ir::{Op, Role, Stmt};
use crate::lower::value::{Plain, Value};
use crate::lower::{Lowerer, runtime};
use crate::spelling::Kind;
use crate::syntax::{grouped, is_constant, listed, named, peel};
use syn::{Expr, RangeLimits, parse_quote};

/// Whether `method` iterates over subslices of a given size.
pub fn makes_pieces(method: &str) -> bool {
    listed(
        "windows chunks chunks_exact rchunks rchunks_exact",
        method.trim_end_matches("_mut"),
    )
}

impl Lowerer {
    /// What `for _ in expr` runs over.
    pub(in crate::lower) fn iterable(&mut self, expr: &Expr) -> Iter {
        let value = self.expr(expr);
        self.iter_of(value)
    }

    pub(in crate::lower) fn iter_of(&mut self, value: Value) -> Iter {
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
            (option, borrow) if matches!(self.kind(&option), Kind::Optional(_)) => {
                Iter::Indexed(self.payloads(option, borrow))
            }
            (sequence, None) => {
                let copy = self.twin(sequence);
                Iter::Indexed(self.elements(Value::Place(copy.into()), None))
            }
            (sequence, borrow) => Iter::Indexed(self.elements(sequence, borrow)),
        }
    }

    /// Passive ranges and slices are indexed too, where their spelling shows them.
    pub(in crate::lower) fn passive_iterable(&mut self, code: &Expr) -> Iter {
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
    pub(in crate::lower) fn passive_iterator(&mut self, code: &Expr) -> Iter {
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
            (Some(start), Some(end), Some(len))
                if crate::syntax::integer_literal(start) == Some(0)
                    && matches!(range.limits, RangeLimits::HalfOpen(_))
                    && let Some(end) =
                        crate::syntax::variable(end).and_then(|end| self.vars.named(end))
                    && self.vars[end].role == Role::Index =>
            {
                let len = &self.vars[len].name;
                self.push(Stmt::Run(parse_quote!(#len)));
                Some(end)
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

    /// The one item of an `Option` or a `Result`, if there is one.
    fn payloads(&mut self, option: Value, borrow: Option<bool>) -> Indexed {
        let option = if borrow.is_none() {
            self.settle(option)
        } else {
            option
        };
        let present = self.is_present(&option);
        let present = grouped(&self.plain(present).code);
        let len = self.snapshot_index(parse_quote!(usize::from(#present)));
        Indexed::new(Some(len), move |this, _| {
            this.payload_of(option.clone()).reborrowed(borrow)
        })
    }

    pub(super) fn elements(&mut self, sequence: Value, borrow: Option<bool>) -> Indexed {
        let len = self.length(&sequence);
        Indexed::new(Some(len), move |this, index| {
            this.element(sequence.clone(), index).reborrowed(borrow)
        })
    }

    /// The methods of a slice that the library is written in, and those that start an iterator.
    pub(in crate::lower) fn sequence_method(
        &mut self,
        receiver: &Value,
        name: &str,
        arguments: &[&Expr],
    ) -> Option<Value> {
        let chunking = name.trim_end_matches("_mut");
        let is_known = match arguments.len() {
            0 => listed("len iter iter_mut into_iter to_vec to_owned", name),
            count => count == 1 && (listed("push truncate", name) || makes_pieces(name)),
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
            "chunks" | "rchunks" => parse_quote!(#total_name.div_ceil(#size_name)),
            _ => parse_quote!(#total_name / #size_name),
        });
        let (overlaps, may_be_short) = (how == "windows", how.ends_with("chunks"));
        let from_the_end = how.starts_with('r');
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
            let [start, end] = if from_the_end {
                [end, start].map(|distance| this.offset(Op::Sub, total, distance))
            } else {
                [start, end]
            };
            if !may_be_short {
                this.sizes.insert(end, size);
            }
            this.subslice(sequence.clone(), start, end)
                .borrowed(mutable)
        })
    }
}
