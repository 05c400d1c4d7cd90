//! From the user's syntax to the IR.
//!
//! Code that no active value reaches is kept as written. Which code that is depends on what later
//! statements assign, so lowering is repeated until the set of active variables stops growing.

mod assign;
mod build;
mod call;
mod checkpoint;
mod closure;
mod control;
mod expr;
mod guess;
mod identity;
mod iterate;
mod library;
mod local;
mod macros;
mod method;
mod names;
mod operator;
mod order;
mod pattern;
mod value;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Expr, Pat};

use self::assign::Slot;
pub use self::checkpoint::is_checkpoint;
use self::value::Value;
use crate::emit::runtime;
use crate::errors::Errors;
use crate::ir::{Block, Function, Label, Place, Rhs, Role, Stmt, Var, Vars};
use crate::signature::{Mode, Parameter, Passing, Signature};
use crate::spelling::{Kind, any_token};
use crate::syntax::Effects;

/// Lowers a function's body, from which the items have been taken. `Self` is of `self_kind`.
/// The item that comes with it is a proof, to be put among those.
pub fn lower(
    signature: &Signature,
    body: &syn::Block,
    self_kind: &Kind,
) -> Result<(Function, Option<syn::Item>), Errors> {
    let (mut parameters, mut body) = (signature.parameters.clone(), body.clone());
    let mut renamer = names::Renamer::default();
    parameters
        .iter_mut()
        .for_each(|parameter| renamer.bind(&mut parameter.pattern));
    renamer.visit_block_mut(&mut body);

    let mut learnt = Learnt::default();
    loop {
        let known = learnt.active.len();
        let mut lowerer = Lowerer::new(learnt, self_kind.clone(), signature.name.span());
        lowerer.prove_variables(&renamer.taken_for_variables);
        let (inputs, result) = lowerer.function(signature, &parameters, &body);
        let Lowerer {
            vars,
            block,
            errors,
            learnt: now,
            float_methods,
            ..
        } = lowerer;
        if now.active.len() == known {
            let function = Function {
                vars,
                parameters: inputs,
                result,
                body: block,
            };
            return if errors.is_empty() {
                Ok((function, identity::float_proofs(&float_methods)))
            } else {
                Err(errors)
            };
        }
        learnt = now;
    }
}

/// What one attempt at lowering passes on to the next.
#[derive(Default)]
struct Learnt {
    /// Variables that start out passive but must be held as twins.
    active: BTreeSet<String>,
    /// A number for each piece of syntax that lowering makes variables for.
    sites: BTreeMap<String, usize>,
}

#[derive(Clone)]
struct Binding {
    value: Value,
    mutable: bool,
    /// The user said `#[passive]`, or it is a passive parameter that cannot be replaced by a copy.
    fixed: bool,
    is_closure: bool,
    /// The passive variables that it may point into.
    borrows: Vec<Ident>,
    /// How many branches on active conditions enclose its declaration.
    depth: usize,
}

/// Where a `break`, `continue` or `return` goes.
#[derive(Clone)]
struct Target {
    exit: Label,
    next: Option<Label>,
    slot: Rc<Slot>,
}

struct Lowerer {
    learnt: Learnt,
    vars: Vars,
    block: Block,
    /// Whether control can no longer reach the end of `block`.
    dead: bool,
    bindings: BTreeMap<String, Binding>,
    loops: BTreeMap<String, Target>,
    returns: Option<Target>,
    /// How many jumps go to each label.
    jumps: Vec<usize>,
    /// The length of each array whose type is written, and of the subslice that ends at each index.
    sizes: BTreeMap<Var, Var>,
    /// How often each closure has been lowered.
    inlined: BTreeMap<usize, usize>,
    depth: usize,
    /// The type that the enclosing `let` or function expects, for `sum` and `collect`.
    expected: Kind,
    /// The receivers of the methods whose arguments are being lowered.
    receivers: Vec<Place>,
    /// The methods that got the rule of `f64`, on what may be a reference.
    float_methods: Vec<Ident>,
    /// The parameters that are written as `f64`.
    spelt_as_floats: Vec<Ident>,
    /// Whether the code being lowered is one of our own templates.
    in_library: bool,
    self_kind: Kind,
    span: Span,
    errors: Errors,
}

impl Lowerer {
    fn new(learnt: Learnt, self_kind: Kind, span: Span) -> Self {
        Self {
            learnt,
            vars: Vars::default(),
            block: Block::default(),
            dead: false,
            bindings: BTreeMap::new(),
            loops: BTreeMap::new(),
            returns: None,
            jumps: Vec::new(),
            sizes: BTreeMap::new(),
            inlined: BTreeMap::new(),
            depth: 0,
            expected: Kind::Unknown,
            receivers: Vec::new(),
            float_methods: Vec::new(),
            spelt_as_floats: Vec::new(),
            in_library: false,
            self_kind,
            span,
            errors: Errors::default(),
        }
    }

    fn function(
        &mut self,
        signature: &Signature,
        parameters: &[Parameter],
        body: &syn::Block,
    ) -> (Vec<Var>, Option<Var>) {
        let inputs = parameters
            .iter()
            .enumerate()
            .map(|(position, input)| self.parameter(position, input))
            .collect();
        let result = signature.output.as_ref().map(|ty| {
            self.span = ty.span();
            self.expected = self.kind_of_type(ty);
            let result = self.new_var("result", Role::Variable, self.expected.clone());
            self.push(Stmt::Declare(result, Some(ty.clone())));
            result
        });
        let slot = Rc::new(Slot::for_result(result));
        self.labelled(|this, exit| {
            this.returns = Some(Target {
                exit,
                next: None,
                slot: slot.clone(),
            });
            let value = this.statements(body);
            this.fill(&slot, value);
        });
        (inputs, result)
    }

    fn parameter(&mut self, position: usize, parameter: &Parameter) -> Var {
        self.span = parameter.pattern.span();
        let (kind, passing) = (self.kind_of_type(&parameter.ty), parameter.passing());
        let mutable = passing == Passing::Mutable;
        let role = match parameter.mode {
            Mode::Active | Mode::Varying => Role::Reference { mutable },
            _ => Role::Plain,
        };
        let hint = match &parameter.pattern {
            Pat::Ident(binding) => names::original(&binding.ident),
            _ => "input".to_owned(),
        };
        if let (Pat::Ident(binding), Kind::Float, Passing::Value) =
            (&parameter.pattern, &kind, passing)
        {
            self.spelt_as_floats.push(binding.ident.clone());
        }
        let var = self.new_var(&hint, role, kind.clone());
        self.note_size(var, crate::signature::referent(&parameter.ty));
        let value = match &parameter.mode {
            Mode::Passive => self.var_value(var),
            Mode::Callback(callback) => Self::callback(position, callback),
            _ if passing == Passing::Value => Value::Place(var.into()),
            _ => Value::Place(var.into()).borrowed(mutable),
        };
        match (&parameter.pattern, &value) {
            // Nothing can change a parameter that is not `mut`, so it needs no copy.
            (Pat::Ident(name), Value::Place(_))
                if name.mutability.is_none() && kind != Kind::Float =>
            {
                self.remember(&name.ident, value, false);
            }
            (pattern, _) => self.bind(pattern, value),
        }
        if parameter.is_passive() && passing != Passing::Value {
            self.fix(&parameter.pattern);
        }
        var
    }

    fn kind_of_type(&self, ty: &syn::Type) -> Kind {
        match Kind::of(ty) {
            Kind::Own => self.self_kind.clone(),
            kind => kind,
        }
    }

    /// Whether `expr` can be kept as written.
    fn is_plain(&self, expr: &Expr) -> bool {
        if self.mentions_active(expr) {
            return false;
        }
        let effects = Effects::of(expr);
        !effects.jumps() && effects.marked.is_none()
    }

    fn mentions_active(&self, syntax: &impl ToTokens) -> bool {
        let is_active = |name: &str| {
            self.bindings
                .get(name)
                .is_some_and(|binding| !matches!(binding.value, Value::Plain(_)))
        };
        any_token(syntax, &mut |token| match token {
            TokenTree::Ident(name) => {
                let name = name.to_string();
                is_active(&name) || name.starts_with(library::INTRINSIC)
            }
            TokenTree::Literal(literal) => {
                let text = literal.to_string();
                names::captures(&text)
                    .into_iter()
                    .any(|range| is_active(&text[range]))
            }
            _ => false,
        })
    }

    fn site(&mut self, syntax: &impl ToTokens) -> usize {
        let next = self.learnt.sites.len();
        *self
            .learnt
            .sites
            .entry(syntax.to_token_stream().to_string())
            .or_insert(next)
    }

    fn new_var(&mut self, hint: &str, role: Role, kind: Kind) -> Var {
        self.vars.add(hint, role, kind, self.span)
    }

    fn push(&mut self, stmt: Stmt) {
        if !self.dead {
            self.guard_receivers(&stmt);
            self.dead = matches!(stmt, Stmt::Break(_) | Stmt::Panic(_));
            self.block.stmts.push(stmt);
        }
    }

    fn define(&mut self, role: Role, kind: Kind, rhs: Rhs) -> Var {
        let var = self.new_var(if role == Role::Index { "k" } else { "t" }, role, kind);
        self.push(Stmt::Define(var, rhs));
        var
    }

    /// Lowers into a block of its own. Also tells whether control can reach that block's end.
    fn nested(&mut self, lower: impl FnOnce(&mut Self)) -> (Block, bool) {
        let outer = (
            std::mem::take(&mut self.block),
            std::mem::take(&mut self.dead),
        );
        lower(self);
        (
            std::mem::replace(&mut self.block, outer.0),
            !std::mem::replace(&mut self.dead, outer.1),
        )
    }

    /// Lowers into a block that a jump can leave. If none does, the block is dissolved.
    fn labelled(&mut self, lower: impl FnOnce(&mut Self, Label)) {
        let label = Label(self.jumps.len());
        self.jumps.push(0);
        let (mut body, mut ends) = self.nested(|this| lower(this, label));
        if matches!(body.stmts.last(), Some(Stmt::Break(last)) if *last == label) {
            body.stmts.pop();
            self.jumps[label.0] -= 1;
            ends = true;
        }
        if self.jumps[label.0] > 0 {
            return self.push(Stmt::Labelled(label, body));
        }
        self.splice(body, ends);
    }

    fn splice(&mut self, block: Block, ends: bool) {
        block.stmts.into_iter().for_each(|stmt| self.push(stmt));
        self.dead |= !ends;
    }

    fn jump(&mut self, label: Label) {
        self.jumps[label.0] += usize::from(!self.dead);
        self.push(Stmt::Break(label));
    }

    fn refuse(&mut self, message: impl Display) -> Value {
        self.errors.add(self.span, message);
        Value::Refused
    }

    fn refuse_at(&mut self, syntax: &impl ToTokens, message: impl Display) -> Value {
        self.errors.push(syn::Error::new_spanned(syntax, message));
        Value::Refused
    }
}
