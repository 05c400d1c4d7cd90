//! Rewrites a region as a loop with one turn for each distinct set of answers.

use std::collections::BTreeMap;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use super::region::Region;
use super::{Pass, agreement, asks, passes_narrowing_on};
use crate::analyse::masks::{introduced_in, masked, set_mask, store};
use crate::ir::{
    Access, Argument, Block, Loop, Part, Rhs, Role, Stmt, Test, Trips, Var, Vars, hygienic,
};
use crate::spelling::Kind;

impl Pass<'_> {
    /// What replaces the region's statements.
    pub(super) fn in_turns(&mut self, stmts: &[Stmt], region: &Region) -> Option<Vec<Stmt>> {
        let pick = |positions: &[usize]| Block {
            stmts: positions.iter().map(|&at| stmts[at].clone()).collect(),
        };
        let (mut outer, mut asking, mut using) = (
            pick(&region.hoisted).stmts,
            pick(&region.asking),
            pick(&region.using),
        );
        if computes_in_a_loop(&asking, self.vars) {
            return None;
        }
        let renamed = self.rename(&region.exported, [&mut asking, &mut using])?;
        let mut imports = Vec::new();
        for (var, inner) in renamed {
            let carrier = self.carrier_of(var);
            outer.push(Stmt::Declare(carrier, None));
            using.stmts.push(store(carrier, inner));
            imports.push(Stmt::Define(var, self.read(carrier)));
        }
        let waiting = self.add("waiting", Role::Mask);
        outer.push(Stmt::Declare(waiting, None));
        outer.extend(set_mask(waiting, true, self.vars));
        using.stmts.extend(set_mask(waiting, false, self.vars));
        let turn = self.turn(waiting, asking, using);
        outer.extend(self.for_each_lane(turn));
        outer.extend(imports);
        Some(outer)
    }

    fn turn(&mut self, waiting: Var, mut asking: Block, mut using: Block) -> Stmt {
        self.narrow(&mut asking);
        self.block(&mut using, None);
        let agreeing = self.add("agreeing", Role::Mask);
        let live = quote_spanned!(hygienic(Span::call_site())=> stack.live());
        let own = introduced_in(&asking.stmts);
        asking.stmts.extend([
            Stmt::Define(agreeing, Rhs::Inspect(Vec::new(), live)),
            masked(agreeing, vec![using, Block::default()], &own, self.vars),
        ]);
        masked(waiting, vec![asking, Block::default()], &own, self.vars)
    }

    /// Each turn serves at least one lane. With a constant count, one lane is left with no loop.
    fn for_each_lane(&mut self, turn: Stmt) -> [Stmt; 2] {
        let count = self.add("k", Role::Index);
        let lanes = syn::parse_quote!(<__S as ::adjoint::__private::Scalar>::LANES);
        let repeat = Loop {
            counter: self.add("turn", Role::Index),
            trips: Trips::Counted(count),
            body: Block { stmts: vec![turn] },
            checkpoint: None,
        };
        [
            Stmt::Define(count, Rhs::Snapshot(lanes)),
            Stmt::Loop(repeat),
        ]
    }

    /// Makes each question drop the lanes that disagree with the first.
    fn narrow(&mut self, block: &mut Block) {
        let span = hygienic(Span::call_site());
        for mut stmt in std::mem::take(&mut block.stmts) {
            match &mut stmt {
                Stmt::Define(_, Rhs::Inspect(_, code)) => narrow_agreement(code),
                Stmt::Branch(test @ Test::Agreed(_), _) if let Test::Agreed(mask) = *test => {
                    let answer = self.add("t", Role::Plain);
                    let [mask, name] = [mask, answer].map(|var| &self.vars[var].name);
                    let code = quote_spanned!(span=> stack.narrow_agree(#mask));
                    block
                        .stmts
                        .push(Stmt::Define(answer, Rhs::Inspect(Vec::new(), code)));
                    *test = Test::If(syn::parse_quote!(#name));
                }
                _ => {}
            }
            if passes_narrowing_on(&stmt) {
                stmt.blocks_mut()
                    .into_iter()
                    .for_each(|inner| self.narrow(inner));
            }
            block.stmts.push(stmt);
        }
    }

    /// Gives each of `exported` another variable within `blocks`, unless passive code names it.
    fn rename(&mut self, exported: &[Var], blocks: [&mut Block; 2]) -> Option<BTreeMap<Var, Var>> {
        let mut renamed = BTreeMap::new();
        for &var in exported {
            let (role, kind) = (self.vars[var].role, self.vars[var].kind.clone());
            renamed.insert(
                var,
                self.vars.add("t", role, kind, self.vars[var].name.span()),
            );
        }
        let (replace, mut is_named) = (|var| renamed.get(&var).copied().unwrap_or(var), false);
        for block in blocks {
            block.each_block(&mut |inner| {
                for stmt in &mut inner.stmts {
                    stmt.substitute(&replace);
                    unsubstituted(stmt)
                        .into_iter()
                        .for_each(|var| *var = replace(*var));
                    stmt.each_use(self.vars, &mut |var| is_named |= renamed.contains_key(&var));
                }
            });
        }
        (!is_named).then_some(renamed)
    }

    /// A variable that collects the lanes of `var` over the turns.
    fn carrier_of(&mut self, var: Var) -> Var {
        match (self.vars[var].role, self.vars[var].name.span()) {
            (Role::Mask, _) => self.add("found", Role::Mask),
            (_, span) => self.vars.add("found", Role::Variable, Kind::Float, span),
        }
    }

    fn read(&self, carrier: Var) -> Rhs {
        match (self.vars[carrier].role, &self.vars[carrier].name) {
            (Role::Mask, name) => Rhs::Inspect(Vec::new(), quote!(#name)),
            _ => Rhs::Load(carrier.into(), Access::Copy),
        }
    }

    fn add(&mut self, hint: &str, role: Role) -> Var {
        self.vars.add(hint, role, Kind::Discrete, Span::call_site())
    }
}

fn narrow_agreement(code: &mut TokenStream) {
    if let Some((method, arguments)) = agreement(code) {
        let method = quote::format_ident!("narrow_{method}", span = method.span());
        *code = quote_spanned!(method.span()=> stack.#method #arguments);
    }
}

/// A search only compares. A loop that also computes would cost more in turns than lane by lane.
fn computes_in_a_loop(asking: &Block, vars: &Vars) -> bool {
    let mut found = false;
    asking.walk(&mut |stmt| {
        if matches!(stmt, Stmt::Loop(_)) && asks(stmt, vars) {
            let own = introduced_in([stmt]);
            let mut written = stmt.writes().into_iter().map(|place| place.root);
            found |= written.any(|var| vars[var].role != Role::Mask && !own.contains(&var));
        }
    });
    found
}

/// Where a float or a mask can stand in `stmt` that [`Stmt::substitute`] leaves alone.
fn unsubstituted(stmt: &mut Stmt) -> Vec<&mut Var> {
    let (defined, rhs) = match stmt {
        Stmt::Define(defined, rhs) => (defined, rhs),
        Stmt::Update { value: var, .. }
        | Stmt::Branch(Test::Agreed(var) | Test::Masked(var, _), _) => return vec![var],
        _ => return Vec::new(),
    };
    let mut vars = vec![defined];
    match rhs {
        Rhs::Load(place, _) => vars.push(&mut place.root),
        Rhs::Not(operand) => vars.push(operand),
        Rhs::Operator { operands, .. } => vars.extend(operands),
        Rhs::Inspect(places, _) => vars.extend(places.iter_mut().map(|place| &mut place.root)),
        Rhs::Build(_, parts) => vars.extend(parts.iter_mut().filter_map(|(_, part)| match part {
            Part::Twin(var) => Some(var),
            Part::Plain(_) => None,
        })),
        Rhs::Call(call) => vars.extend(call.arguments.iter_mut().filter_map(|it| match it {
            Argument::Twin { place, .. } => Some(&mut place.root),
            Argument::Closure(closure) => Some(&mut closure.result),
            Argument::Plain(_) => None,
        })),
        _ => {}
    }
    vars
}
