//! The reverse sweep, which sees only adjoints and what was recorded.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;

use super::frames::Record;
use super::outline::{LONG_BLOCK, SHORT_RUN, weight};
use super::{Emitter, rt};
use crate::differentiate::{Reversal, Term, Undo};
use crate::ir::{Block, Rhs, Stmt, Test, Var};

/// Who else uses the adjoint of a variable, besides the plain steps of its own segment.
enum Sharing {
    /// A nested block, a call or an operator.
    Statements,
    Segments,
}

fn shared_bars(block: &Block, plan: &Reversal) -> BTreeMap<Var, Sharing> {
    let (mut homes, mut shared) = (BTreeMap::new(), BTreeMap::new());
    for (number, segment) in plan.segments.iter().enumerate() {
        for position in segment.stmts.clone() {
            let (stmt, is_whole) = (&block.stmts[position], plan.nested.contains_key(&position));
            homes.extend(stmt.introduces().map(|var| (var, number)));
            let mut note = |var: Var| match homes.get(&var) {
                Some(&home) if home != number => _ = shared.insert(var, Sharing::Segments),
                Some(_) if is_whole => _ = shared.insert(var, Sharing::Statements),
                _ => {}
            };
            stmt.introduces().into_iter().for_each(&mut note);
            stmt.walk(&mut |inner| inner.each_operand(&mut note));
        }
    }
    shared
}

impl Emitter<'_> {
    /// The adjoint of `result` starts from `seed`.
    pub(super) fn reverse_block(
        &mut self,
        block: &Block,
        plan: &Reversal,
        result: Option<Var>,
    ) -> TokenStream {
        if !plan.has_work() {
            return TokenStream::new();
        }
        let (rt, is_long, shared) = (
            rt(),
            weight(&block.stmts) > LONG_BLOCK,
            shared_bars(block, plan),
        );
        let (mut code, mut own_bars) = (TokenStream::new(), Vec::new());
        for segment in &plan.segments {
            let introduced = block.stmts[segment.stmts.clone()]
                .iter()
                .filter_map(Stmt::introduces);
            let mut own = TokenStream::new();
            for var in introduced.filter(|&var| self.sweeps.activity.has_bar(var)) {
                match shared.get(&var) {
                    Some(Sharing::Segments) => code.extend(self.declare_bar(var, result)),
                    None if self.vars.is_float(var) && Some(var) != result => {
                        _ = self.undeclared.insert(var)
                    }
                    _ => own.extend(self.declare_bar(var, result)),
                }
            }
            own_bars.push(own);
        }
        let first_jump = plan
            .segments
            .iter()
            .position(|segment| segment.jumps)
            .unwrap_or(usize::MAX);
        code.extend(
            plan.records_exit()
                .then(|| code!(let [reached] = stack.words.pop();)),
        );
        for (number, segment) in plan
            .segments
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, segment)| !segment.undo.is_empty())
        {
            let values = self.restore_frame(segment);
            let steps: TokenStream = segment
                .undo
                .iter()
                .map(|undo| self.undo(undo, block, plan))
                .collect();
            let own_bars = &own_bars[number];
            let mut body = code!(#own_bars #values #steps);
            if is_long && weight(&block.stmts[segment.stmts.clone()]) >= SHORT_RUN {
                body = code!(#rt::run(#[inline(always)] || { #body }));
            }
            let number = number as u64;
            let test = (number as usize > first_jump).then(|| code!(if reached >= #number));
            code.extend(code!(#test { #body };));
        }
        code
    }

    fn declare_bar(&self, var: Var, result: Option<Var>) -> TokenStream {
        let (rt, bar, witness) = (rt(), self.bar(var), self.suffixed(var, "type"));
        if Some(var) == result {
            code!(let mut #bar = seed;)
        } else if self.vars.is_float(var) {
            code!(let mut #bar = #rt::empty::<__S>();)
        } else {
            code!(let mut #bar = #witness.zero();)
        }
    }

    /// Adds `term` to the adjoint of the float `to`. The first term declares it, which is less for rustc to check.
    fn add_to(&mut self, to: Var, term: &TokenStream) -> TokenStream {
        let bar = self.bar(to);
        if self.undeclared.remove(&to) {
            code!(let mut #bar = #term;)
        } else {
            code!(#bar = #bar + #term;)
        }
    }

    /// One step, after declaring the adjoints that it uses other than by adding a float to them.
    fn undo(&mut self, undo: &Undo, block: &Block, plan: &Reversal) -> TokenStream {
        let used = match undo {
            Undo::Chain { from, .. }
            | Undo::Scale { var: from, .. }
            | Undo::Collect { from, .. } => [Some(*from), None],
            Undo::Scatter { from, to } => [
                Some(*from),
                self.local_float(to).is_none().then_some(to.root),
            ],
            Undo::Gather { from, to, mask } => [
                Some(from.root),
                to.filter(|_| mask.is_some() || self.local_float(from).is_none()),
            ],
            Undo::Total { from, to } => [Some(*from), Some(*to)],
            Undo::Statement(_) => [None; 2],
        };
        let missing: Vec<_> = used
            .into_iter()
            .flatten()
            .filter(|var| self.undeclared.remove(var))
            .collect();
        let mut code: TokenStream = missing
            .into_iter()
            .map(|var| self.declare_bar(var, None))
            .collect();
        code.extend(self.step_back(undo, block, plan));
        code
    }

    fn step_back(&mut self, undo: &Undo, block: &Block, plan: &Reversal) -> TokenStream {
        let rt = rt();
        match undo {
            Undo::Chain { from, to, term } => self.chain(*from, *to, *term),
            Undo::Scale { var, factor } => {
                let (bar, factor) = (self.bar(*var), self.operand(*factor));
                code!(#bar = #rt::chain(pass, #rt::empty(), #bar, #factor);)
            }
            // Without references, these leave rustc's borrow checker far less to do.
            Undo::Scatter { from, to } if let Some(to) = self.local_float(to) => {
                let from = self.bar(*from);
                self.add_to(to, &code!(#from))
            }
            Undo::Gather {
                from,
                to,
                mask: None,
            } if let Some(from) = self.local_float(from) => {
                let from = self.bar(from);
                let add = to.map(|to| self.add_to(to, &code!(#from)));
                code!(#add #from = #rt::empty();)
            }
            Undo::Scatter { from, to } => {
                let (from, to) = (self.bar(*from), self.bar_reference(to));
                code!((#to).__add(#from);)
            }
            Undo::Collect { from, to } => {
                let (from, sum, index) = (
                    self.bar(*from),
                    self.suffixed(to.root, "sum"),
                    to.indices().map(|index| self.operand(index)),
                );
                code!(#sum #([#index])*.__add(#from);)
            }
            Undo::Gather { from, to, mask } => {
                // A named field may be a passive one.
                let is_ours = !from.path.iter().any(|step| {
                    matches!(
                        step,
                        crate::ir::Step::Field(_) | crate::ir::Step::Variant(..)
                    )
                });
                let (is_float, from) = (
                    is_ours && to.is_some_and(|to| self.vars.is_float(to)),
                    self.bar_reference(from),
                );
                let taken = match mask.map(|mask| &self.vars[mask].name) {
                    Some(mask) => code!(#rt::take_lanes::<__S>(#mask, #from)),
                    None if is_float => {
                        code!(#rt::take_float(#from))
                    }
                    None if !is_ours && to.is_some() => code!(#rt::FieldBar::take(#from)),
                    None => code!(#rt::take(#from)),
                };
                match to.map(|to| self.bar(to)) {
                    Some(to) if is_float => code!(#to = #to + #taken;),
                    Some(to) => code!(#to.__add(#taken);),
                    None => code!(#taken;),
                }
            }
            Undo::Total { from, to } => {
                let (from, to) = (self.bar(*from), self.bar(*to));
                code!(#to.__add(#rt::total(#from));)
            }
            Undo::Statement(position) => {
                self.reverse_statement(&block.stmts[*position], &plan.nested[position])
            }
        }
    }

    fn chain(&mut self, from: Var, to: Var, term: Term) -> TokenStream {
        let (rt, from, bar, sign) = (
            rt(),
            self.bar(from),
            self.bar(to),
            term.negative.then(|| code!(-)),
        );
        let Some(factor) = term.factor else {
            return self.add_to(to, &code!(#sign #from));
        };
        let (target, sum) = match self.undeclared.remove(&to) {
            true => (code!(let mut #bar), code!(#rt::empty())),
            false => (code!(#bar), code!(#bar)),
        };
        let (name, slope) = (&self.vars[factor].name, self.operand(factor));
        match self.sweeps.formulas.get(&factor) {
            Some(Rhs::Snapshot(_)) => code!(#target = #rt::scale(pass, #sum, #from, #sign #name);),
            _ => code!(#target = #rt::chain(pass, #sum, #from, #sign #slope);),
        }
    }

    fn reverse_statement(&mut self, stmt: &Stmt, plans: &[Reversal]) -> TokenStream {
        match stmt {
            Stmt::Define(var, Rhs::Call(call)) => self.reverse_call(*var, call, plans),
            Stmt::Loop(repeat) if repeat.checkpoint.is_some() => {
                self.reverse_checkpointed(stmt, repeat, &plans[0])
            }
            Stmt::Loop(repeat) => self.reverse_loop(stmt, repeat, &plans[0]),
            Stmt::Labelled(_, body) => {
                let body = self.reverse_block(body, &plans[0], None);
                code!({ #body };)
            }
            Stmt::Branch(test, arms) => {
                let arms: Vec<_> = arms
                    .iter()
                    .zip(plans)
                    .map(|(arm, plan)| self.reverse_block(arm, plan, None))
                    .collect();
                let decision = self.read(Record::decision(stmt));
                let Test::Masked(_, masks) = test else {
                    let numbers = 0_u64..;
                    let arms = numbers
                        .zip(arms)
                        .filter(|(_, arm)| !arm.is_empty())
                        .map(|(number, arm)| code!([#number] => { #arm }));
                    return code!(match #decision { #(#arms)* _ => {} };);
                };
                let (rt, names) = (rt(), masks.map(|mask| &self.vars[mask].name));
                let arms = names
                    .iter()
                    .zip(arms)
                    .rev()
                    .filter(|(_, arm)| !arm.is_empty());
                let arms = arms.map(|(mask, arm)| code!(if #rt::Mask::any(#mask) { #arm }));
                code!({ let [#(#names),*] = #rt::unpack::<__S>(#decision); #(#arms)* };)
            }
            _ => self.reverse_operator(stmt),
        }
    }
}
