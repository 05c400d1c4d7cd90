//! `#[checkpoint(n)]` on a `for` loop.

use std::collections::BTreeMap;

use syn::spanned::Spanned;

use super::value::Value;
use super::{Binding, Lowerer};
use crate::ir::{Checkpoint, Stmt, Trips, Var};
use crate::syntax::listed;

const UNCOUNTED: &str = "a checkpointed loop must know its number of steps; loop over a range or a slice, with no `break`, `return` or `?`";

pub fn is_checkpoint(attribute: &syn::Attribute) -> bool {
    attribute.path().is_ident("checkpoint")
}

impl Lowerer {
    /// For a `while` or a `loop` with `attributes`.
    pub(super) fn refuse_checkpoint(&mut self, attributes: &[syn::Attribute]) {
        if let Some(attribute) = attributes.iter().find(|it| is_checkpoint(it)) {
            self.refuse_at(attribute.path(), UNCOUNTED);
        }
    }

    /// The most snapshots that a loop's `attributes` allow, if they ask for checkpoints.
    pub(super) fn snapshots(&mut self, attributes: &[syn::Attribute]) -> Option<Var> {
        let attribute = attributes.iter().find(|it| is_checkpoint(it))?;
        self.span = attribute.path().span();
        let Ok(count) = attribute.parse_args() else {
            self.refuse("say how many snapshots may be kept, as in `#[checkpoint(100)]`");
            return None;
        };
        Some(self.index_of(&count))
    }

    /// Marks the loop that has just been lowered. `visible` are the variables from before it.
    pub(super) fn checkpoint(&mut self, snapshots: Var, visible: &BTreeMap<String, Binding>) {
        let (mut passive, mut problem) = (BTreeMap::new(), None);
        let Some(stmt) = self.block.stmts.last_mut() else {
            return;
        };
        stmt.blocks().into_iter().for_each(|body| body.walk(&mut |inner| {
            if inner.calls_back() {
                problem = Some("the reverse sweep cannot run a closure parameter again; call an annotated function in this loop");
            }
            inner.each_word(&mut |name| match visible.get(&name.to_string()) {
                Some(Binding { value: Value::Plain(_), mutable, .. }) => _ = passive.insert(name.to_string(), (name.clone(), *mutable)),
                _ if listed("print println eprint eprintln dbg", &name.to_string()) => problem = Some("this loop's steps run several times, so they may not print"),
                _ => {}
            });
        }));
        let jumps = stmt.jumps();
        match stmt {
            Stmt::Loop(repeat) if matches!(repeat.trips, Trips::Counted(_)) && !jumps => {
                repeat.checkpoint = Some(Checkpoint {
                    snapshots,
                    passive: passive.into_values().collect(),
                });
            }
            _ => problem = Some(UNCOUNTED),
        }
        if let Some(problem) = problem {
            self.refuse(problem);
        }
    }
}
