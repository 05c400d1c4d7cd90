//! The forward sweep: the function on twins, recording what the reverse sweep will need.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::Lifetime;

use super::frames::Record;
use super::outline::Reach;
use super::{Emitter, Open, rt, runtime};
use crate::differentiate::{Reversal, Segment, segments};
use crate::ir::{Block, Label, Mention, Part, Place, Rhs, Role, Stmt, Test, Var};
use crate::syntax::{Effects, grouped};

fn lifetime(label: Label) -> Lifetime {
    Lifetime::new(&format!("'block{}", label.0), Span::mixed_site())
}

impl Emitter<'_> {
    pub(super) fn recording(&self, code: &TokenStream) -> TokenStream {
        let records = &self.records;
        if code.is_empty() {
            code!()
        } else {
            code!(if #records { #code })
        }
    }

    pub(super) fn record_word(&self, word: &TokenStream) -> TokenStream {
        self.recording(&code!(stack.words.push([#word as u64]);))
    }

    /// Without a plan, the block has nothing to undo, and records nothing.
    pub(super) fn forward_block(&mut self, block: &Block, plan: Option<&Reversal>) -> TokenStream {
        self.forward_body(block, plan, None)
    }

    /// [`Self::forward_block`] for a block whose `result` is read after it.
    pub(super) fn forward_body(
        &mut self,
        block: &Block,
        plan: Option<&Reversal>,
        result: Option<Var>,
    ) -> TokenStream {
        let plan = plan.filter(|plan| plan.has_work());
        let (mut code, reach) = (TokenStream::new(), self.reach(block, plan, result));
        let Some(plan) = plan else {
            for segment in segments(block) {
                code.extend(self.forward_segment(block, None, &segment, reach.as_ref()));
            }
            return code;
        };
        let exit = |this: &Self, reached: usize| {
            plan.records_exit()
                .then(|| this.record_word(&code!(#reached)))
        };
        for (number, segment) in plan.segments.iter().enumerate() {
            let push = self.record_frame(segment);
            let exit = exit(self, number);
            let stmts = self.within(Open::Epilogue(code!(#push #exit)), |this| {
                this.forward_segment(block, Some(plan), segment, reach.as_ref())
            });
            code.extend([stmts, push]);
        }
        code.extend(exit(self, plan.segments.len()));
        code
    }

    fn forward_segment(
        &mut self,
        block: &Block,
        plan: Option<&Reversal>,
        segment: &Segment,
        reach: Option<&Reach>,
    ) -> TokenStream {
        let (mut code, all) = (TokenStream::new(), segment.stmts.clone());
        let runs = reach.map_or(vec![(all.clone(), false)], |reach| {
            self.runs(block, all, reach)
        });
        for (run, can_enclose) in runs {
            let plans = |position| plan?.nested.get(&position).map(Vec::as_slice);
            let stmts = run
                .clone()
                .map(|position| self.forward(&block.stmts[position], plans(position)))
                .collect();
            code.extend(match reach.filter(|_| can_enclose && run.len() > 1) {
                Some(reach) => self.enclose(block, run, reach, &stmts),
                None => stmts,
            });
        }
        code
    }

    pub(super) fn within(
        &mut self,
        open: Open,
        emit: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        self.open.push(open);
        let code = emit(self);
        self.open.pop();
        code
    }

    /// `plans` has one for each nested block, if the statement is undone as a whole.
    fn forward(&mut self, stmt: &Stmt, plans: Option<&[Reversal]>) -> TokenStream {
        let is_opaque =
            |mention| matches!(mention, Mention::Code(code) if Effects::of(code).opaque);
        let guard = (!matches!(stmt, Stmt::Panic(_)) && stmt.mentions().into_iter().any(is_opaque))
            .then(|| code!(stack.alone()?;));
        let code = match stmt {
            Stmt::Define(var, rhs) => self.define(*var, rhs, plans),
            Stmt::Declare(var, ty) => self.declare(*var, ty.as_ref()),
            Stmt::Store { place, value, mask } => self.store(place, value, *mask),
            Stmt::Update { .. } => self.forward_update(stmt, plans.is_some()),
            Stmt::Push { place, value, .. } => {
                let span = self.span_of(place, value);
                let (rt, place, value) = (
                    runtime(span),
                    self.reference(place, true, span),
                    self.part(value),
                );
                quote_spanned!(span=> #rt::Growable::push(#place, #value);)
            }
            Stmt::Modify(place, change) => {
                let place = self.reference(place, true, self.vars[place.root].name.span());
                code!({ let it0 = #place; #change; })
            }
            Stmt::Let(pattern, init) => {
                let init = init.iter();
                code!(let #pattern #(= #init)*;)
            }
            Stmt::Run(code) | Stmt::Panic(code) => code!(#code;),
            Stmt::Branch(Test::Masked(condition, masks), _) => {
                self.masked(stmt, *condition, *masks, plans)
            }
            Stmt::Branch(test, _) => self.branch(stmt, test, plans),
            Stmt::Loop(repeat) if repeat.checkpoint.is_some() && plans.is_some() => {
                self.forward_checkpointed(stmt, repeat)
            }
            Stmt::Loop(repeat) => self.forward_loop(stmt, repeat, plans.map(|plans| &plans[0])),
            Stmt::Labelled(label, body) => {
                let body = self.within(Open::Label(*label), |this| {
                    this.forward_block(body, plans.map(|plans| &plans[0]))
                });
                let label = lifetime(*label);
                code!(#label: { #body };)
            }
            Stmt::Break(label) => {
                let left = self
                    .open
                    .iter()
                    .rev()
                    .take_while(|open| !matches!(open, Open::Label(open) if open == label));
                let epilogues = left.filter_map(|open| match open {
                    Open::Epilogue(code) => Some(code),
                    Open::Label(_) => None,
                });
                let label = lifetime(*label);
                code!(#(#epilogues)* break #label;)
            }
        };
        code!(#guard #code)
    }

    fn span_of(&self, place: &Place, value: &Part) -> Span {
        self.vars[value.twin().unwrap_or(place.root)].name.span()
    }

    /// Lets the reverse sweep learn the type of the adjoint of `var`.
    fn tie(&mut self, var: Var) -> Option<TokenStream> {
        let is_local = matches!(self.vars[var].role, Role::Value | Role::Variable);
        (is_local && self.sweeps.activity.has_bar(var) && !self.vars.is_float(var)).then(|| {
            let (witness, name) = (
                self.witness(self.suffixed(var, "type")),
                &self.vars[var].name,
            );
            quote_spanned!(name.span()=> #witness.is_bar_of(&#name);)
        })
    }

    fn define(&mut self, var: Var, rhs: &Rhs, plans: Option<&[Reversal]>) -> TokenStream {
        let value = match rhs {
            Rhs::Call(call) => self.forward_call(var, call, plans),
            Rhs::Operator { .. } => self.forward_operator(var, rhs, plans.is_some()),
            _ => self.value(var, rhs, &|operand| self.operand(operand)),
        };
        let (name, tie) = (&self.vars[var].name, self.tie(var));
        let (rt, is_real) = (
            runtime(name.span()),
            self.vars.is_float(var) && self.vars[var].role == Role::Value,
        );
        match rhs {
            Rhs::Call(_) | Rhs::Operator { .. } | Rhs::Lift { .. } | Rhs::Inspect(..)
                if is_real =>
            {
                let real =
                    quote_spanned!(name.span()=> { let real: #rt::Real<__S> = #value; real });
                quote_spanned!(name.span()=> let #name = #real;)
            }
            _ if self.sweeps.lengths.contains(&var)
                && let Some(place) = rhs.measured() =>
            {
                let (witness, place) = (
                    self.witness(self.suffixed(var, "of")),
                    self.reference(place, false, name.span()),
                );

                quote_spanned!(name.span()=> let #name = #value; #witness.is_sequence(#place);)
            }
            _ => quote_spanned!(name.span()=> let #name = #value; #tie),
        }
    }

    /// A float or a mask starts out with a value, since a store under a mask keeps some of it.
    fn declare(&self, var: Var, ty: Option<&syn::Type>) -> TokenStream {
        let (name, rt) = (&self.vars[var].name, rt());
        if self.vars[var].role == Role::Mask {
            return code!(let mut #name: <__S as #rt::Scalar>::Mask = #rt::Mask::splat(false););
        }
        if self.vars.is_float(var) {
            return code!(let mut #name = #rt::Real::<__S>::splat(0.0););
        }
        let ty = ty.map(|ty| self.lifting.owned(ty)).into_iter();
        code!(let mut #name #(: #ty)*;)
    }

    fn store(&mut self, place: &Place, value: &Part, mask: Option<Var>) -> TokenStream {
        let span = self.span_of(place, value);
        let is_field = mask.is_none()
            && matches!(
                place.path.last(),
                Some(crate::ir::Step::Field(syn::Member::Named(_)))
            );
        let (is_field, value) = (is_field && value.twin().is_some(), self.part(value));
        let (rt, reference) = (runtime(span), self.reference(place, true, span));
        let (name, role) = (&self.vars[place.root].name, self.vars[place.root].role);
        match mask.map(|mask| &self.vars[mask].name) {
            Some(mask) if role == Role::Mask => code!(#name = #name & !#mask | #value & #mask;),
            Some(mask) => {
                quote_spanned!(span=> #rt::store_lanes::<__S>(#mask, #reference, #value);)
            }
            None if place.path.is_empty() && matches!(role, Role::Variable | Role::Mask) => {
                let tie = self.tie(place.root);
                quote_spanned!(span=> #name = #value; #tie)
            }
            None if is_field => {
                quote_spanned!(span=> match (#value, #reference) { pair => #rt::set_field(pair) };)
            }
            None => quote_spanned!(span=> *#reference = #value;),
        }
    }

    fn record_decision(&self, branch: &Stmt, word: &TokenStream) -> TokenStream {
        self.recording(&self.write(Record::decision(branch), &code!([#word as u64])))
    }

    fn branch(&mut self, stmt: &Stmt, test: &Test, plans: Option<&[Reversal]>) -> TokenStream {
        let arms: Vec<_> = stmt
            .blocks()
            .into_iter()
            .enumerate()
            .map(|(number, arm)| {
                let taken = plans.map(|_| self.record_decision(stmt, &code!(#number)));
                let arm = self.within(Open::Epilogue(code!(#taken)), |this| {
                    this.forward_block(arm, plans.map(|plans| &plans[number]))
                });
                code!(#arm #taken)
            })
            .collect();
        let condition = match test {
            Test::Match(scrutinee, patterns) => {
                let scrutinee = grouped(scrutinee);
                return code!(match #scrutinee { #(#patterns => { #arms })* };);
            }
            Test::LetElse(pattern, value) => {
                let (value, mismatch, matched) = (grouped(value), &arms[0], &arms[1]);
                return code!(let (#pattern) = #value else { #mismatch; }; #matched);
            }
            Test::If(test @ syn::Expr::Let(_)) => code!(#test),
            Test::If(condition) => quote::ToTokens::into_token_stream(grouped(condition)),
            Test::Agreed(mask) | Test::Masked(mask, _) => {
                let mask = &self.vars[*mask].name;
                code!(stack.live.agree(#mask)?)
            }
        };
        let (then, otherwise) = (&arms[0], &arms[1]);
        code!(if #condition { #then } else { #otherwise };)
    }

    fn masked(
        &mut self,
        stmt: &Stmt,
        condition: Var,
        masks: [Var; 2],
        plans: Option<&[Reversal]>,
    ) -> TokenStream {
        let (rt, condition, names) = (
            rt(),
            &self.vars[condition].name,
            masks.map(|mask| &self.vars[mask].name),
        );
        let arms = stmt.blocks();
        let arms = (0..2)
            .filter(|&number| !arms[number].stmts.is_empty())
            .map(|number| {
                let (mask, arm) = (
                    names[number],
                    self.forward_block(arms[number], plans.map(|plans| &plans[number])),
                );
                code!(if #rt::Mask::any(#mask) { stack.live.set(#mask); #arm })
            });
        let arms: Vec<_> = arms.collect();
        let [then, otherwise] = names;
        let taken =
            plans.map(|_| self.record_decision(stmt, &code!(#rt::pack::<__S>(#then, #otherwise))));
        code!({
            let live = stack.live.get();
            let (#then, #otherwise) = (#condition & live, !#condition & live);
            #(#arms)*
            stack.live.set(live);
            #taken
        };)
    }
}
