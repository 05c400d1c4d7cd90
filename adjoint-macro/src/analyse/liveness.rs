//! Removes what nothing reads, and turns the last copy of a variable into a move.

use std::collections::BTreeSet;

use crate::ir::{Access, Block, Function, Rhs, Stmt, Var, Vars};
use crate::syntax::Effects;

pub fn remove_unused(function: &mut Function) {
    remove_from(&mut function.body, &function.vars, &mut BTreeSet::new());
}

fn remove_from(block: &mut Block, vars: &Vars, used: &mut BTreeSet<Var>) {
    let mut kept = Vec::new();
    for mut stmt in std::mem::take(&mut block.stmts).into_iter().rev() {
        if matches!(&stmt, Stmt::Define(var, rhs) if !used.contains(var) && !has_effects(rhs)) {
            continue;
        }
        stmt.blocks_mut()
            .into_iter()
            .for_each(|inner| remove_from(inner, vars, used));
        stmt.each_use(vars, &mut |var| _ = used.insert(var));
        kept.push(stmt);
    }
    kept.reverse();
    block.stmts = kept;
}

fn has_effects(rhs: &Rhs) -> bool {
    let in_code = |mention| matches!(mention, crate::ir::Mention::Code(code) if Effects::of(code).has_side_effects());
    matches!(rhs, Rhs::Call(_) | Rhs::Operator { .. }) || rhs.mentions().into_iter().any(in_code)
}

pub fn mark_moves(function: &mut Function) {
    let vars = &function.vars;
    function.body.each_block(&mut |block| {
        let own: BTreeSet<_> = block.stmts.iter().filter_map(Stmt::introduces).collect();
        let mut used_later = BTreeSet::new();
        for stmt in block.stmts.iter_mut().rev() {
            if let Stmt::Define(var, Rhs::Load(place, access @ Access::Copy)) = stmt
                && !vars.is_float(*var)
                && place
                    .whole()
                    .is_some_and(|source| own.contains(&source) && !used_later.contains(&source))
            {
                *access = Access::Move;
            }
            stmt.walk(&mut |inner| inner.each_use(vars, &mut |var| _ = used_later.insert(var)));
        }
    });
}
