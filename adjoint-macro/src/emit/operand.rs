//! Code for variables, places and right-hand sides, which both sweeps share.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote_spanned};

use super::{Emitter, numbered, runtime};
use crate::derive::{accessor, member_name};
use crate::ir::{Access, Form, Op, Part, Place, Relation, Rhs, Role, Step, Var};
use crate::syntax::grouped;

impl Emitter<'_> {
    pub(super) fn suffixed(&self, var: Var, suffix: &str) -> Ident {
        let name = &self.vars[var].name;
        format_ident!("{name}_{suffix}", span = name.span())
    }

    pub(super) fn bar(&self, var: Var) -> Ident {
        self.suffixed(var, "bar")
    }

    /// `var` as a twin, or as an index if it is one.
    pub(super) fn operand(&self, var: Var) -> TokenStream {
        let name = &self.vars[var].name;
        let rt = runtime(name.span());
        match self.vars[var].role {
            Role::Float => quote_spanned!(name.span()=> #rt::Real::<__S>::splat(#name)),
            _ => name.to_token_stream(),
        }
    }

    pub(super) fn part(&self, part: &Part) -> TokenStream {
        match part {
            Part::Twin(var) => self.operand(*var),
            Part::Plain(code) => {
                let span = crate::ir::hygienic(syn::spanned::Spanned::span(code));
                let rt = runtime(span);
                quote_spanned!(span=> #rt::Twin::embed(#code))
            }
        }
    }

    /// `part` for a field, which may be a passive one that holds no float.
    pub(super) fn for_field(&self, part: &Part) -> TokenStream {
        let value = self.part(part);
        let Some(span) = part.twin().map(|var| self.vars[var].name.span()) else {
            return value;
        };
        let rt = runtime(span);
        quote_spanned!(span=> #rt::IntoField::into_field(#value))
    }

    /// The variable that `place` is, if that is a float of this function's own.
    pub(super) fn local_float(&self, place: &Place) -> Option<Var> {
        place.whole().filter(|&var| {
            self.vars.is_float(var) && matches!(self.vars[var].role, Role::Value | Role::Variable)
        })
    }

    /// The root of `place`, or of its adjoint, with as many steps as can be written directly.
    fn start<'a>(&self, place: &'a Place, name: TokenStream) -> (TokenStream, &'a [Step]) {
        let is_reference = matches!(
            self.vars[place.root].role,
            Role::Reference { .. } | Role::ClosureParameter
        );
        let root = if is_reference { code!((*#name)) } else { name };
        match place.path.split_first() {
            Some((Step::Field(member), rest)) if self.vars.has_own_fields(place.root) => {
                (code!(#root.#member), rest)
            }
            _ => (root, &place.path),
        }
    }

    /// A reference to `place`. Errors point to `span`.
    pub(super) fn reference(
        &self,
        place: &Place,
        mutable: bool,
        span: proc_macro2::Span,
    ) -> TokenStream {
        let (root, steps) = self.start(place, self.operand(place.root));
        let mutability = mutable.then(|| code!(mut));
        self.follow(
            quote_spanned!(span=> &#mutability #root),
            steps,
            mutable,
            span,
        )
    }

    /// A reference to where `steps` lead from the reference `base`.
    pub(super) fn follow(
        &self,
        base: TokenStream,
        steps: &[Step],
        mutable: bool,
        span: proc_macro2::Span,
    ) -> TokenStream {
        let (rt, mutability) = (runtime(span), mutable.then(|| code!(mut)));
        let suffix = if mutable { "_mut" } else { "" };
        let [field, at, range] =
            ["field", "at", "range"].map(|name| format_ident!("{name}{suffix}", span = span));
        steps.iter().fold(base, |base, step| match step {
            Step::Field(member) => {
                quote_spanned!(span=> #rt::Fields::#field(#base, |it| &#mutability it.#member))
            }
            Step::Index(_) | Step::Element(_) => {
                let index = self.position(step);
                quote_spanned!(span=> #rt::Sequence::#at(#base, #index))
            }
            Step::Range(start, end) => {
                let (start, end) = (&self.vars[*start].name, &self.vars[*end].name);
                quote_spanned!(span=> #rt::Sequence::#range(#base, #start, #end))
            }
            Step::Variant(variant, member) => {
                let accessor = accessor(variant, member, suffix);
                quote_spanned!(span=> (#base).#accessor())
            }
        })
    }

    /// A mutable reference to the adjoint of `place`.
    pub(super) fn bar_reference(&self, place: &Place) -> TokenStream {
        let span = self.vars[place.root].name.span();
        let mut fixed = self
            .fixed
            .iter()
            .filter(|(fixed, _)| fixed.root == place.root);
        let (root, steps) = fixed
            .find_map(|(fixed, name)| {
                Some((code!((*#name)), place.path.strip_prefix(&fixed.path[..])?))
            })
            .unwrap_or_else(|| self.start(place, self.bar(place.root).into_token_stream()));
        let rt = runtime(span);
        steps
            .iter()
            .fold(quote_spanned!(span=> &mut #root), |base, step| match step {
                Step::Field(member) => {
                    quote_spanned!(span=> #rt::Fields::field_mut(#base, |it| &mut it.#member))
                }
                Step::Index(_) | Step::Element(_) => {
                    let index = self.position(step);
                    quote_spanned!(span=> #rt::Bars::at(#base, #index))
                }
                Step::Range(start, end) => {
                    let (start, end) = (&self.vars[*start].name, &self.vars[*end].name);
                    quote_spanned!(span=> #rt::Bars::range(#base, #start, #end))
                }
                Step::Variant(variant, member) => {
                    let accessor = accessor(variant, member, "_mut");
                    quote_spanned!(span=> (#base).#accessor())
                }
            })
    }

    fn position(&self, step: &Step) -> TokenStream {
        match step {
            Step::Index(index) => self.operand(*index),
            Step::Element(index) => index.to_token_stream(),
            _ => TokenStream::new(),
        }
    }

    /// The value of `var`, for any right-hand side that is neither a call nor an operator.
    pub(super) fn value(
        &self,
        var: Var,
        rhs: &Rhs,
        operand: &dyn Fn(Var) -> TokenStream,
    ) -> TokenStream {
        let (span, role) = (self.vars[var].name.span(), self.vars[var].role);
        let rt = runtime(span);
        let operands: Vec<_> = rhs.operands().into_iter().map(operand).collect();
        match rhs {
            Rhs::Load(place, access) => self.load(var, place, *access),
            Rhs::Same(other) if role == Role::Float => self.vars[*other].name.to_token_stream(),
            Rhs::Same(_) => quote_spanned!(span=> #(#operands)*),
            Rhs::Lift {
                code, owned: true, ..
            } => quote_spanned!(span=> #rt::own::<__S, _, _>(#code)),
            Rhs::Lift { code, .. } => {
                let code = grouped(code);
                quote_spanned!(span=> #code.__lift::<__S>())
            }
            Rhs::Snapshot(syn::Expr::Lit(literal)) => {
                let ty = if role == Role::Index {
                    code!(usize)
                } else {
                    code!(f64)
                };
                quote_spanned!(span=> ::core::convert::identity::<::core::primitive::#ty>(#literal))
            }
            Rhs::Snapshot(code) => {
                let (code, convert) = (
                    grouped(code),
                    if role == Role::Index {
                        code!(index)
                    } else {
                        code!(float)
                    },
                );
                quote_spanned!(span=> #rt::#convert(&#code))
            }
            Rhs::Arithmetic(op, _) => match op {
                Op::Add => quote_spanned!(span=> #(#operands)+*),
                Op::Sub => quote_spanned!(span=> #(#operands)-*),
                Op::Mul => {
                    let star = quote_spanned!(span=> *);
                    let (left, right) = (&operands[0], &operands[1]);
                    quote_spanned!(span=> #left #star #right)
                }
                Op::Div => quote_spanned!(span=> #(#operands)/ *),
                Op::Rem => quote_spanned!(span=> #(#operands)%*),
                Op::Min => quote_spanned!(span=> ::core::cmp::min(#(#operands),*)),
                Op::Neg => quote_spanned!(span=> -#(#operands)*),
            },
            Rhs::Rule(name, _) => self.primitive(name, "value", rhs, &operands),
            Rhs::Slope(name, function, _) => self.primitive(name, function, rhs, &operands),
            Rhs::Compare(relation, ..) => {
                let method = match relation {
                    Relation::Less => code!(lt),
                    Relation::LessOrEqual => code!(le),
                    Relation::Equal => code!(eq),
                };
                quote_spanned!(span=> <__S as #rt::Scalar>::#method(#(#operands.0),*))
            }
            Rhs::Not(_) => quote_spanned!(span=> !#(#operands)*),
            Rhs::Build(form, parts) => self.build(form, parts, span),
            Rhs::Inspect(places, code) => {
                let names = (0..places.len()).map(|position| numbered("it", position));
                let places = places
                    .iter()
                    .map(|place| self.reference(place, false, span));
                quote_spanned!(span=> { #(let #names = #places;)* #code })
            }
            Rhs::Drain(function, _) => quote_spanned!(span=> #function(#(#operands)*)),
            Rhs::Call(_) | Rhs::Operator { .. } => TokenStream::new(),
        }
    }

    fn primitive(
        &self,
        name: &Ident,
        function: &str,
        rhs: &Rhs,
        operands: &[TokenStream],
    ) -> TokenStream {
        let span = crate::ir::hygienic(name.span());
        let (rt, function) = (runtime(span), Ident::new(function, span));
        let scalars = rhs
            .operands()
            .into_iter()
            .zip(operands)
            .map(|(var, operand)| match self.vars[var].role {
                Role::Plain => operand.clone(),
                _ => quote_spanned!(span=> #operand.0),
            });
        quote_spanned!(span=> #rt::Real(#rt::rules::#name::#function::<__S>(#(#scalars),*)))
    }

    fn load(&self, var: Var, place: &Place, access: Access) -> TokenStream {
        let span = self.vars[var].name.span();
        let (rt, reference) = (runtime(span), self.reference(place, false, span));
        match access {
            Access::Move => self.operand(place.root),
            _ if self.local_float(place).is_some() => self.operand(place.root),
            Access::Cast => quote_spanned!(span=> #rt::Cast::<__S>::cast(#reference)),
            Access::Copy if self.vars.is_float(var) => {
                quote_spanned!(span=> #rt::AsFloat::<__S>::float(#reference))
            }
            Access::Copy => quote_spanned!(span=> (#reference).__read::<__S>()),
        }
    }

    fn build(&self, form: &Form, parts: &[(Step, Part)], span: proc_macro2::Span) -> TokenStream {
        let values = parts.iter().map(|(_, part)| self.part(part));
        match form {
            Form::Tuple => quote_spanned!(span=> (#(#values,)*)),
            Form::Array => quote_spanned!(span=> [#(#values),*]),
            Form::Vec => quote_spanned!(span=> ::std::vec![#(#values),*]),
            Form::RepeatArray(count)
                if parts
                    .iter()
                    .filter_map(|(_, part)| part.twin())
                    .all(|item| self.vars.is_float(item)) =>
            {
                quote_spanned!(span=> [#(#values)*; #count])
            }
            Form::RepeatArray(count) => {
                let rt = runtime(span);
                quote_spanned!(span=> #rt::repeat::<_, { #count }>(#(#values)*))
            }
            Form::RepeatVec(count) => {
                let count = self.operand(*count);
                quote_spanned!(span=> ::std::vec![#(#values)*; #count])
            }
            Form::Struct(constructor) => {
                let mut fields: Vec<_> = parts.iter().collect();
                fields.sort_by_key(|(step, _)| match step {
                    Step::Field(member) | Step::Variant(_, member) => member_name(member),
                    _ => String::new(),
                });
                let values = fields.into_iter().map(|(_, part)| self.for_field(part));
                quote_spanned!(span=> #constructor(::core::marker::PhantomData::<__S>, #(#values),*))
            }
            Form::Wrap(function, like) => {
                let like = like.iter().map(|like| self.reference(like, false, span));
                quote_spanned!(span=> #function(#(#like,)* #(#values)*))
            }
        }
    }
}
