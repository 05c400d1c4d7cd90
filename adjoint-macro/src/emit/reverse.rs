//! The reverse sweep, which sees only adjoints and what was recorded.

use proc_macro2::TokenStream;

use super::frames::Record;
use super::{Emitter, rt};
use crate::differentiate::{Reversal, Term, Undo};
use crate::ir::{Block, Rhs, Stmt, Test, Var};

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
        let rt = rt();
        let active = block
            .stmts
            .iter()
            .filter_map(Stmt::introduces)
            .filter(|&var| self.sweeps.activity.has_bar(var));
        let (bars, starts): (Vec<_>, Vec<_>) = active
            .map(|var| match (self.bar(var), self.suffixed(var, "type")) {
                (bar, _) if Some(var) == result => (bar, code!(seed)),
                (bar, _) if self.vars.is_float(var) => (bar, code!(#rt::empty::<__S>())),
                (bar, witness) => (bar, code!(#witness.zero())),
            })
            .unzip();
        let mut code = if bars.len() < super::LONG_FUNCTION {
            code!(#(let mut #bars = #starts;)*)
        } else {
            code!(let (#(mut #bars,)*); #(#bars = #starts;)*)
        };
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
            let number = number as u64;
            let test = (number as usize > first_jump).then(|| code!(if reached >= #number));
            code.extend(code!(#test { #values #steps };));
        }
        code
    }

    fn undo(&mut self, undo: &Undo, block: &Block, plan: &Reversal) -> TokenStream {
        let rt = rt();
        match undo {
            Undo::Chain { from, to, term } => self.chain(*from, *to, *term),
            Undo::Scale { var, factor } => {
                let (bar, factor) = (self.bar(*var), self.operand(*factor));
                code!(#bar = #rt::chain(pass, #rt::empty(), #bar, #factor);)
            }
            // Without references, these leave rustc's borrow checker far less to do.
            Undo::Scatter { from, to } if let Some(to) = self.local_float(to) => {
                let (from, to) = (self.bar(*from), self.bar(to));
                code!(#to = #to + #from;)
            }
            Undo::Gather {
                from,
                to,
                mask: None,
            } if let Some(from) = self.local_float(from) => {
                let (from, to) = (self.bar(from), to.map(|to| self.bar(to)).into_iter());
                code!(#(#to = #to + #from;)* #from = #rt::empty();)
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
                let stmt = &block.stmts[*position];
                let code = self.reverse_statement(stmt, &plan.nested[position]);
                if self.is_outlined(stmt) {
                    code!(#rt::run(#[inline(always)] || { #code });)
                } else {
                    code
                }
            }
        }
    }

    fn chain(&self, from: Var, to: Var, term: Term) -> TokenStream {
        let (rt, from, to, sign) = (
            rt(),
            self.bar(from),
            self.bar(to),
            term.negative.then(|| code!(-)),
        );
        let Some(factor) = term.factor else {
            return code!(#to = #to + #sign #from;);
        };
        let (name, slope) = (&self.vars[factor].name, self.operand(factor));
        match self.sweeps.formulas.get(&factor) {
            Some(Rhs::Snapshot(_)) => code!(#to = #rt::scale(pass, #to, #from, #sign #name);),
            _ => code!(#to = #rt::chain(pass, #to, #from, #sign #slope);),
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
