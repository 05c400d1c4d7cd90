//! Gives one variable to each float and index that is computed or read more than once, so that the
//! reverse sweep needs it only once.

use std::collections::BTreeMap;

use quote::ToTokens;

use crate::ir::{Access, Block, Function, Part, Place, Rhs, Role, Step, Stmt, Var, Vars};
use crate::syntax::is_constant;

/// How many places' contents are remembered. The limit keeps long functions linear.
const MEMORY: usize = 48;

pub fn share_values(function: &mut Function) {
    let mut sharing = Sharing {
        vars: &function.vars,
        same: BTreeMap::new(),
        computed: BTreeMap::new(),
    };
    sharing.block(&mut function.body, Vec::new());
}

struct Sharing<'a> {
    vars: &'a Vars,
    same: BTreeMap<Var, Var>,
    /// The operations whose results are in scope.
    computed: BTreeMap<String, Var>,
}

/// Places, each with the variable that holds the same float.
type Memory = Vec<(Place, Var)>;

impl Sharing<'_> {
    fn block(&mut self, block: &mut Block, mut memory: Memory) {
        let mut own = Vec::new();
        for stmt in &mut block.stmts {
            stmt.substitute(&|var| self.same.get(&var).copied().unwrap_or(var));
            if let Stmt::Define(var, rhs) = stmt
                && let Some(earlier) = self.earlier(*var, rhs, &mut memory, &mut own)
            {
                self.same.insert(*var, earlier);
                *rhs = Rhs::Same(earlier);
            }
            let on_entry =
                matches!(stmt, Stmt::Branch(..) | Stmt::Labelled(..)).then(|| memory.clone());
            for written in stmt.writes() {
                memory.retain(|(place, _)| !may_overlap(place, written));
            }
            for inner in stmt.blocks_mut() {
                self.block(inner, on_entry.clone().unwrap_or_else(|| memory.clone()));
            }
            match stmt {
                Stmt::Store {
                    place,
                    value: Part::Twin(var),
                    ..
                } if self.vars.is_float(*var) => remember(&mut memory, place, *var),
                _ => {}
            }
        }
        for key in own {
            self.computed.remove(&key);
        }
    }

    /// A variable in scope that equals `rhs`. If there is none, `var` is noted as one.
    fn earlier(
        &mut self,
        var: Var,
        rhs: &Rhs,
        memory: &mut Memory,
        own: &mut Vec<String>,
    ) -> Option<Var> {
        let key = match rhs {
            Rhs::Same(other) => return Some(*other),
            Rhs::Load(place, access) if self.vars.is_float(var) => {
                let constant = place.whole().filter(|&root| {
                    self.vars.is_float(root)
                        && matches!(self.vars[root].role, Role::Value | Role::Float)
                });
                let known = constant.or_else(|| {
                    memory
                        .iter()
                        .find(|(known, _)| known == place)
                        .map(|(_, held)| *held)
                });
                if known.is_none() && *access == Access::Copy {
                    remember(memory, place, var);
                }
                return known.map(|known| self.same.get(&known).copied().unwrap_or(known));
            }
            Rhs::Snapshot(code) if is_constant(code) => {
                format!("{:?} {}", self.vars[var].role, code.to_token_stream())
            }
            Rhs::Arithmetic(op, operands) => format!("{op:?} {operands:?}"),
            Rhs::Rule(name, operands) => format!("{name} {operands:?}"),
            _ => return None,
        };
        let earlier = self.computed.get(&key).copied();
        if earlier.is_none() {
            self.computed.insert(key.clone(), var);
            own.push(key);
        }
        earlier
    }
}

fn remember(memory: &mut Memory, place: &Place, var: Var) {
    if memory.len() == MEMORY {
        memory.remove(0);
    }
    memory.push((place.clone(), var));
}

fn may_overlap(a: &Place, b: &Place) -> bool {
    let mut steps = a.path.iter().zip(&b.path).map_while(|steps| match steps {
        (Step::Field(a), Step::Field(b)) => Some(a != b),
        _ => None,
    });
    a.root == b.root && !steps.any(|differ| differ)
}
