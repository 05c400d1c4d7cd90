//! A checkpointed loop. Its forward sweep keeps snapshots and a copy of what the body reads, and its
//! reverse sweep runs the body again, recording one step at a time.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::format_ident;

use super::{Emitter, rt};
use crate::differentiate::Reversal;
use crate::ir::{Loop, Role, Stmt, Trips, Var};

/// A variable from outside the loop.
struct Captured {
    name: Ident,
    /// Makes a copy that can outlive the forward sweep.
    copy: TokenStream,
    /// Gives the variable back, from that copy.
    view: TokenStream,
    /// The copy again, after the body has run.
    put_back: TokenStream,
    /// A reference to it, if it is a twin.
    twin: Option<TokenStream>,
}

fn kept(name: &Ident) -> Ident {
    format_ident!("{name}_kept", span = proc_macro2::Span::mixed_site())
}

/// A list of the copies, as an expression and as a pattern.
fn list(captured: &[Captured]) -> (TokenStream, TokenStream) {
    let rt = rt();
    captured.iter().fold(
        (code!(()), code!(())),
        |(copies, pattern), Captured { name, copy, .. }| {
            let kept = kept(name);
            (
                code!(#rt::Pair(#copy, #copies)),
                code!(#rt::Pair(mut #kept, #pattern)),
            )
        },
    )
}

fn views(captured: &[Captured]) -> TokenStream {
    captured
        .iter()
        .map(|Captured { name, view, .. }| code!(let mut #name = #view;))
        .collect()
}

fn digest(state: &[Captured]) -> TokenStream {
    let rt = rt();
    let twins = state.iter().filter_map(|captured| captured.twin.as_ref());
    twins.fold(
        code!(0),
        |digest, twin| code!(#rt::digest::<__S>(#digest, #twin)),
    )
}

impl Emitter<'_> {
    /// What the body writes, and what it only reads.
    fn captured(&self, stmt: &Stmt, repeat: &Loop) -> (Vec<Captured>, Vec<Captured>) {
        let (mut used, mut own) = (BTreeSet::new(), BTreeSet::from([repeat.counter]));
        repeat.body.walk(&mut |inner| {
            inner.each_use(self.vars, &mut |var| _ = used.insert(var));
            own.extend(inner.introduces());
        });
        // Lowering numbers variables as it makes them, and later stages add only values and masks.
        let is_earlier = |var: Var| var < repeat.counter || self.vars[var].role == Role::Value;
        let outer = used
            .into_iter()
            .filter(|&var| is_earlier(var) && !own.contains(&var));
        let written: BTreeSet<_> = stmt.writes().into_iter().map(|place| place.root).collect();
        let (mut state, mut constants) = (Vec::new(), Vec::new());
        let passive = repeat
            .checkpoint
            .iter()
            .flat_map(|checkpoint| &checkpoint.passive);
        for (name, mutable) in passive.filter(|(name, _)| self.vars.named(name).is_none()) {
            // A mutable one is cloned into each snapshot, as an index would be.
            if *mutable {
                state.push(capture(name, Role::Index))
            } else {
                constants.push(capture(name, Role::Plain));
                state.push(target(name));
            }
        }
        for var in outer {
            let captured = capture(&self.vars[var].name, self.vars[var].role);
            state.extend((self.vars[var].role == Role::Plain).then(|| target(&captured.name)));
            if written.contains(&var) {
                state.push(captured)
            } else {
                constants.push(captured)
            }
        }
        (state, constants)
    }

    /// The body as code that records, or that does not, whichever sweep it stands in.
    fn step(&mut self, repeat: &Loop, plan: Option<&Reversal>) -> TokenStream {
        let (rt, records) = (rt(), plan.is_some());
        let outer = std::mem::replace(&mut self.records, code!(#records));
        let body = self.forward_block(&repeat.body, plan);
        self.records = outer;
        let (pass, label) = (
            if records {
                code!(Forward)
            } else {
                code!(Evaluate)
            },
            self.trip_label(repeat),
        );
        code!(#label: { let pass = #rt::#pass; #body };)
    }

    pub(super) fn forward_checkpointed(&mut self, stmt: &Stmt, repeat: &Loop) -> TokenStream {
        let (Trips::Counted(count), Some(checkpoint)) = (&repeat.trips, &repeat.checkpoint) else {
            return TokenStream::new();
        };
        let (rt, counter, count, snapshots) = (
            rt(),
            &self.vars[repeat.counter].name,
            self.operand(*count),
            self.operand(checkpoint.snapshots),
        );
        let ((state, constants), step) = (self.captured(stmt, repeat), self.step(repeat, None));
        let (digest, state, constants) = (digest(&state), list(&state).0, list(&constants).0);
        let (witness, records) = (
            self.witness(self.suffixed(repeat.counter, "saved")),
            &self.records,
        );
        code!({
            let mut checkpoints = #rt::Checkpoints::new(stack, #count, #snapshots);
            for #counter in 0..#count {
                if #records && checkpoints.is_due(#counter) {
                    checkpoints.take(&#state);
                }
                #step
            }
            let checkpoints = checkpoints.finish(stack, #digest);
            if #records {
                #rt::save(stack, #witness.is((checkpoints, #constants)));
            }
        };)
    }

    pub(super) fn reverse_checkpointed(
        &mut self,
        stmt: &Stmt,
        repeat: &Loop,
        plan: &Reversal,
    ) -> TokenStream {
        let (rt, counter, witness) = (
            rt(),
            &self.vars[repeat.counter].name,
            self.suffixed(repeat.counter, "saved"),
        );
        let (state, constants) = self.captured(stmt, repeat);
        let (advance, record, reverse) = (
            self.step(repeat, None),
            self.step(repeat, Some(plan)),
            self.reverse_block(&repeat.body, plan, None),
        );
        let (state_pattern, constants_pattern, digest) =
            (list(&state).1, list(&constants).1, digest(&state));
        let rebuilt = state.iter().fold(
            code!(()),
            |rest, Captured { put_back, .. }| code!(#rt::Pair(#put_back, #rest)),
        );
        let (state_views, constant_views) = (views(&state), views(&constants));
        code!(#rt::replay(#[inline(always)] || {
            let (mut checkpoints, mut constants) = #rt::restore(stack, #witness);
            let #constants_pattern = constants;
            #constant_views
            if let ::core::option::Option::Some(mut state) = checkpoints.state() {
                while let ::core::option::Option::Some((#counter, is_reversed)) = checkpoints.next(&mut state) {
                    let #state_pattern = state;
                    #state_views
                    if is_reversed {
                        checkpoints.before_recording(|| #digest);
                        #record
                        checkpoints.after_recording(|| #digest);
                        { #reverse }
                    } else {
                        #advance
                    }
                    state = #rebuilt;
                }
            }
            ::core::result::Result::Ok(())
        });)
    }
}

/// What the passive variable `name` points to, should it be a `&mut`.
fn target(name: &Ident) -> Captured {
    let (rt, target) = (
        rt(),
        format_ident!("{name}_target", span = proc_macro2::Span::mixed_site()),
    );
    let kept = kept(&target);
    Captured {
        name: target,
        copy: code!(#rt::Passively(&#name).__changing()),
        view: code!(#kept.before_step(&mut #name)),
        put_back: code!(#kept.after_step(&#name)),
        twin: None,
    }
}

fn capture(name: &Ident, role: Role) -> Captured {
    let (rt, kept) = (rt(), kept(name));
    let moved = |twin| {
        (
            code!(::core::clone::Clone::clone(&#name)),
            code!(#kept),
            code!(#name),
            twin,
        )
    };
    let (copy, view, put_back, twin) = match role {
        Role::Reference { .. } | Role::ClosureParameter => (
            code!((&*#name).__read::<__S>()),
            code!(&mut #kept),
            code!(#kept),
            Some(code!(&*#name)),
        ),
        Role::Plain => (
            code!(#rt::Passively(&#name).__keep()),
            code!(#kept.view()),
            code!(#kept),
            None,
        ),
        Role::Value | Role::Variable => moved(Some(code!(&#name))),
        Role::Index | Role::Float | Role::Mask => moved(None),
    };
    Captured {
        name: name.clone(),
        copy,
        view,
        put_back,
        twin,
    }
}
