//! Which variables need an adjoint: those that depend on an active input and reach an output.

use crate::ir::{Argument, Function, Mention, Rhs, Role, Stmt, Var};
use crate::signature::Signature;

pub struct Activity {
    varied: Vec<bool>,
    useful: Vec<bool>,
}

impl Activity {
    pub fn of(function: &Function, signature: &Signature) -> Self {
        let inputs = function.parameters.iter().zip(&signature.parameters);
        // The caller lends an adjoint for each active parameter, so each has one whatever its use.
        let mut given: Vec<_> = inputs
            .filter(|(_, parameter)| parameter.is_active())
            .map(|(var, _)| *var)
            .collect();
        let mut flows = Vec::new();
        function.body.walk(&mut |stmt| {
            add_flows(stmt, &mut flows);
            add_given(stmt, &mut given);
        });
        flows.retain(|&(_, to)| {
            !matches!(
                function.vars[to].role,
                Role::Index | Role::Float | Role::Mask | Role::Plain
            )
        });
        let count = function.vars.len();
        let varied = reachable(count, given.clone(), flows.iter().copied());
        let read_only = |var: &Var| function.vars[*var].role == Role::Reference { mutable: false };
        let outputs = given
            .iter()
            .copied()
            .filter(|var| !read_only(var))
            .chain(function.result)
            .collect();
        let useful = reachable(count, outputs, flows.iter().map(|&(from, to)| (to, from)));
        Self { varied, useful }
    }

    /// Whether `var` may depend on an active input.
    pub fn is_varied(&self, var: Var) -> bool {
        self.varied[var.0]
    }

    /// A variable made after this analysis, such as a length, has none.
    pub fn has_bar(&self, var: Var) -> bool {
        self.varied.get(var.0) == Some(&true) && self.useful[var.0]
    }
}

/// A call's result stands for the call: all arguments flow into it, and it into the mutable ones.
fn add_flows(stmt: &Stmt, flows: &mut Vec<(Var, Var)>) {
    let target = match stmt {
        Stmt::Define(_, Rhs::Inspect(..) | Rhs::Drain(..)) => return,
        Stmt::Define(var, _) => *var,
        Stmt::Store { place, .. } | Stmt::Update { place, .. } | Stmt::Push { place, .. } => {
            place.root
        }
        _ => return,
    };
    for mention in stmt.mentions() {
        match mention {
            Mention::Operand(var) => flows.push((*var, target)),
            Mention::Read(place) => flows.push((place.root, target)),
            Mention::Write(place) => flows.extend([(place.root, target), (target, place.root)]),
            Mention::Code(_) | Mention::Tokens(_) => {}
        }
    }
}

/// A closure and the code that calls it cannot see each other, so both always record and reverse.
fn add_given(stmt: &Stmt, given: &mut Vec<Var>) {
    let Stmt::Define(result, Rhs::Call(call)) = stmt else {
        return;
    };
    if stmt.calls_back() {
        given.push(*result);
    }
    for argument in &call.arguments {
        if let Argument::Closure(closure) = argument {
            given.extend(closure.parameters.iter().chain([&closure.result, result]));
        }
    }
}

fn reachable(
    count: usize,
    mut pending: Vec<Var>,
    edges: impl Iterator<Item = (Var, Var)>,
) -> Vec<bool> {
    let mut successors = vec![Vec::new(); count];
    edges.for_each(|(from, to)| successors[from.0].push(to));
    let mut reached = vec![false; count];
    while let Some(var) = pending.pop() {
        if !std::mem::replace(&mut reached[var.0], true) {
            pending.extend(&successors[var.0]);
        }
    }
    reached
}
