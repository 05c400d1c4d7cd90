//! Lets lanes take different arms of a branch, where all that the arms change is floats.

use std::collections::BTreeSet;

use proc_macro2::Span;
use quote::quote;

use super::passive::{self, Names};
use crate::ir::{Block, Mention, Part, Rhs, Role, Stmt, Test, Var, Vars};
use crate::spelling::Kind;

pub fn mask_branches(block: &mut Block, vars: &mut Vars) {
    for stmt in &mut block.stmts {
        if let Stmt::Branch(Test::Agreed(condition), _) = *stmt
            && can_run_masked(stmt, vars)
        {
            let arms = stmt.blocks_mut().into_iter().map(std::mem::take).collect();
            *stmt = masked(condition, arms, &BTreeSet::new(), vars);
        }
        stmt.blocks_mut()
            .into_iter()
            .for_each(|inner| mask_branches(inner, vars));
    }
}

pub fn introduced_in<'a>(stmts: impl IntoIterator<Item = &'a Stmt>) -> BTreeSet<Var> {
    let mut own = BTreeSet::new();
    for stmt in stmts {
        stmt.walk(&mut |inner| own.extend(inner.introduces()));
    }
    own
}

/// Whether `stmt` can run for some lanes without the others noticing.
pub fn can_run_masked(stmt: &Stmt, vars: &Vars) -> bool {
    unmaskable_writes(stmt, vars).is_some_and(|written| written.is_empty())
}

/// The variables from outside `stmt` that it changes for all lanes at once.
/// It is `None` if `stmt` may do something else that no mask can hold back.
pub fn unmaskable_writes(stmt: &Stmt, vars: &Vars) -> Option<Names> {
    let (mut written, mut harmless) = (Names::new(), !stmt.jumps());
    let own = introduced_in([stmt]);
    stmt.walk(&mut |inner| {
        harmless &= match inner {
            // The reverse sweep would run it again without the mask.
            Stmt::Loop(repeat) => repeat.checkpoint.is_none(),
            // A closure from outside may change what it has captured.
            Stmt::Define(..) => !inner.calls_back(),
            _ => true,
        };
        if !harmless || matches!(inner, Stmt::Panic(_)) {
            return;
        }
        for mention in inner.mentions() {
            match mention {
                Mention::Write(place)
                    if !is_selectable(inner, vars) && !own.contains(&place.root) =>
                {
                    written.insert(vars[place.root].name.to_string());
                }
                Mention::Code(code) => match passive::assigned(code) {
                    Some(names) => written.extend(names),
                    None => harmless = false,
                },
                _ => {}
            }
        }
    });
    if harmless && !written.is_empty() {
        written = &written - &passive::bound_within(stmt, vars);
    }
    harmless.then_some(written)
}

fn is_selectable(stmt: &Stmt, vars: &Vars) -> bool {
    matches!(stmt, Stmt::Store { value: Part::Twin(value), .. } if has_lanes(*value, vars))
}

/// Whether `var` is a float or a mask, and so can be written in some lanes only.
pub fn has_lanes(var: Var, vars: &Vars) -> bool {
    vars.is_float(var) || vars[var].role == Role::Mask
}

/// Makes the stores to variables from outside `arm` write only `lanes`.
/// Those under a branch of its own keep their mask, which lies within `lanes`.
fn restrict_stores(arm: &mut Block, lanes: Var, private: &BTreeSet<Var>) {
    let mut own = &introduced_in(&arm.stmts) | private;
    arm.walk(&mut |stmt| {
        if let Stmt::Branch(Test::Masked(_, masks), _) = stmt {
            own.extend(masks);
        }
    });
    arm.each_block(&mut |block| {
        for stmt in &mut block.stmts {
            if let Stmt::Store { place, mask, .. } = stmt
                && !own.contains(&place.root)
                && !mask.is_some_and(|mask| own.contains(&mask))
            {
                *mask = Some(lanes);
            }
        }
    });
}

/// A branch whose arms each run for the lanes that `condition` sends there.
/// No other lane will read the `private` variables, so they need no mask.
pub fn masked(
    condition: Var,
    mut arms: Vec<Block>,
    private: &BTreeSet<Var>,
    vars: &mut Vars,
) -> Stmt {
    let span = vars[condition].name.span();
    let masks = ["then", "otherwise"].map(|hint| vars.add(hint, Role::Mask, Kind::Discrete, span));
    for (arm, mask) in arms.iter_mut().zip(masks) {
        restrict_stores(arm, mask, private);
    }
    Stmt::Branch(Test::Masked(condition, masks), arms)
}

/// Sets or clears `mask`, in the lanes that the branches around it leave.
pub fn set_mask(mask: Var, to: bool, vars: &mut Vars) -> [Stmt; 2] {
    let value = vars.add("t", Role::Mask, Kind::Discrete, Span::call_site());
    let splat = quote!(<<__S as ::adjoint::__private::Scalar>::Mask as ::adjoint::__private::Mask>::splat(#to));
    [
        Stmt::Define(value, Rhs::Inspect(Vec::new(), splat)),
        store(mask, value),
    ]
}

pub fn store(variable: Var, value: Var) -> Stmt {
    Stmt::Store {
        place: variable.into(),
        value: Part::Twin(value),
        mask: None,
    }
}
