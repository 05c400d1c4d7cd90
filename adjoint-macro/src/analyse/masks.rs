//! Lets lanes take different arms of a branch, where all that the arms change is floats.

use std::collections::BTreeSet;

use crate::ir::{Block, Callee, Mention, Part, Rhs, Role, Stmt, Test, Var, Vars};
use crate::spelling::Kind;
use crate::syntax::Effects;

pub fn mask_branches(block: &mut Block, vars: &mut Vars) {
    for stmt in &mut block.stmts {
        let is_maskable =
            matches!(stmt, Stmt::Branch(Test::Agreed(_), _)) && can_run_masked(stmt, vars);
        if let (Stmt::Branch(test, arms), true) = (&mut *stmt, is_maskable)
            && let Test::Agreed(condition) = *test
        {
            let span = vars[condition].name.span();
            let masks =
                ["then", "otherwise"].map(|hint| vars.add(hint, Role::Mask, Kind::Discrete, span));
            arms.iter_mut()
                .zip(masks)
                .for_each(|(arm, mask)| restrict_stores(arm, mask));
            *test = Test::Masked(condition, masks);
        }
        stmt.blocks_mut()
            .into_iter()
            .for_each(|inner| mask_branches(inner, vars));
    }
}

fn introduced_in<'a>(stmts: impl IntoIterator<Item = &'a Stmt>) -> BTreeSet<Var> {
    let mut own = BTreeSet::new();
    for stmt in stmts {
        stmt.walk(&mut |inner| own.extend(inner.introduces()));
    }
    own
}

/// Whether `stmt` can run for some lanes without the others noticing.
pub fn can_run_masked(stmt: &Stmt, vars: &Vars) -> bool {
    let (own, mut harmless) = (introduced_in([stmt]), !stmt.jumps());
    stmt.walk(&mut |inner| {
        let is_selectable = matches!(inner, Stmt::Store { value: Part::Twin(value), .. } if vars.is_float(*value) || vars[*value].role == Role::Mask);
        // The reverse sweep would run it again without the mask.
        harmless &= !matches!(inner, Stmt::Loop(repeat) if repeat.checkpoint.is_some());
        // A closure from outside may change what it has captured.
        harmless &= !matches!(inner, Stmt::Define(_, Rhs::Call(call)) if matches!(call.callee, Callee::Callback(..)));
        harmless &= matches!(inner, Stmt::Panic(_)) || inner.mentions().into_iter().all(|mention| match mention {
            Mention::Write(place) => is_selectable || own.contains(&place.root),
            Mention::Code(code) => !Effects::of(code).has_side_effects(),
            _ => true,
        });
    });
    harmless
}

/// An inner branch comes later and overrides this, with a mask that lies within `lanes`.
fn restrict_stores(arm: &mut Block, lanes: Var) {
    let own = introduced_in(&arm.stmts);
    arm.each_block(&mut |block| {
        for stmt in &mut block.stmts {
            if let Stmt::Store { place, mask, .. } = stmt
                && !own.contains(&place.root)
            {
                *mask = Some(lanes);
            }
        }
    });
}
