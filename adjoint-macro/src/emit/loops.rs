//! Both sweeps of a loop that is not checkpointed.

use proc_macro2::{Span, TokenStream};
use syn::Lifetime;

use super::frames::are_steady;
use super::outline::{LONG_BLOCK, weight};
use super::{Emitter, Open, rt};
use crate::differentiate::{AroundLoop, Reversal, Steady};
use crate::ir::{Loop, Stmt, Trips, Var};
use crate::syntax::grouped;

/// The number of trips, if it is known before the first.
fn known_count(stmt: &Stmt, repeat: &Loop) -> Option<Var> {
    match repeat.trips {
        Trips::Counted(count) if !stmt.jumps() => Some(count),
        _ => None,
    }
}

/// Whether a copy is needed of what may be `steady`.
fn needs_copy(steady: Option<Steady>) -> TokenStream {
    match steady {
        Some(Steady::IfGiven(position)) => {
            let is_steady = are_steady(1 << position);
            code!(!#is_steady)
        }
        _ => code!(true),
    }
}

impl<'a> Emitter<'a> {
    fn around(&self, repeat: &Loop) -> Option<&'a AroundLoop> {
        self.sweeps.loops.get(&repeat.counter)
    }

    /// A loop's body has a label only so that a `break` hidden in a macro does not compile.
    pub(super) fn trip_label(&self, repeat: &Loop) -> Lifetime {
        Lifetime::new(&format!("'trip{}", repeat.counter.0), Span::mixed_site())
    }

    pub(super) fn forward_loop(
        &mut self,
        stmt: &Stmt,
        repeat: &Loop,
        plan: Option<&Reversal>,
    ) -> TokenStream {
        let (rt, records, mut before, mut after) = (rt(), &self.records, code!(), code!());
        if let Some(around) = self.around(repeat).filter(|_| plan.is_some()) {
            for (&root, &steady) in &around.copies {
                let (copy, is_needed) = (self.copy_of(root), needs_copy(steady));
                let floats = self.reference(&root.into(), false, self.vars[root].name.span());
                before.extend(code!(let #copy = if #records && #is_needed { #rt::copy_floats(stack, #floats) } else { [0; 2] };));
                after.extend(code!(if #is_needed { stack.words.push(#copy); }));
            }
            if !around.outputs.is_empty() {
                let mark = self.suffixed(repeat.counter, "mark");
                before = code!(let #mark = stack.mark(); #before);
                after.extend(code!(stack.words.push(#mark);));
            }
        }
        let after = self.recording(&after);
        let trips = self.within(Open::Epilogue(after.clone()), |this| {
            match known_count(stmt, repeat) {
                Some(count) => this.forward_counted(repeat, count, plan),
                None => this.forward_uncounted(repeat, plan),
            }
        });
        code!(#before #trips #after)
    }

    fn forward_counted(
        &mut self,
        repeat: &Loop,
        count: Var,
        plan: Option<&Reversal>,
    ) -> TokenStream {
        let (counter, count, trip) = (
            &self.vars[repeat.counter].name,
            self.operand(count),
            self.trip_label(repeat),
        );
        self.reserved = plan.and_then(|plan| self.reservation(repeat, plan));
        let body = self.forward_block(&repeat.body, plan);
        let trips = code!(for #counter in 0..#count { #trip: { #body } });
        let Some(reserved) = self.reserved.take() else {
            return trips;
        };
        let (rt, records) = (rt(), &self.records);
        let reserves = reserved.widths().map(|(pile, width)| {
            code!(let mut #pile = if #records { stack.#pile.reserve_frames(#count, #width) } else { #rt::Frames::default() };)
        });
        code!({ #(#reserves)* #trips };)
    }

    fn forward_uncounted(&mut self, repeat: &Loop, plan: Option<&Reversal>) -> TokenStream {
        let (counter, trips) = (
            &self.vars[repeat.counter].name,
            self.suffixed(repeat.counter, "trips"),
        );
        let head = match &repeat.trips {
            Trips::Counted(count) => {
                let count = self.operand(*count);
                code!(while #trips < #count)
            }
            Trips::Each(item, source) => {
                let source = grouped(source);
                code!(for #item in #source)
            }
            Trips::Forever => code!(loop),
        };
        let (done, trip) = (
            plan.map(|_| self.record_word(&code!(#trips))),
            self.trip_label(repeat),
        );
        let body = self.within(Open::Epilogue(code!(#done)), |this| {
            this.forward_block(&repeat.body, plan)
        });
        code! {
            let mut #trips = 0_usize;
            #head { let #counter = #trips; #trips += 1; #trip: { #body } };
            #done
        }
    }

    pub(super) fn reverse_loop(
        &mut self,
        stmt: &Stmt,
        repeat: &Loop,
        plan: &Reversal,
    ) -> TokenStream {
        let Some(around) = self.around(repeat) else {
            return self.reverse_trips(stmt, repeat, plan);
        };
        let (rt, known, mut before, mut after) = (rt(), self.fixed.len(), code!(), code!());
        for (&root, &steady) in around.copies.iter().rev() {
            let (copy, is_needed) = (self.copy_of(root), needs_copy(steady));
            before.extend(code!(let #copy = if #is_needed { stack.words.pop() } else { [0; 2] };));
            after.extend(code!(if #is_needed { stack.copies.rewind(#copy[0] as usize); }));
        }
        for (place, len) in &around.fixed {
            let (name, bar, len) = (
                self.bar(*len),
                self.bar_reference(place),
                self.operand(*len),
            );
            before.extend(code!(let #name = #rt::Bars::fixed(#bar, #len);));
            self.fixed.push((place.clone(), name));
        }
        for &array in &around.gathered {
            let (sum, bar) = (
                self.suffixed(array, "sum"),
                self.bar_reference(&array.into()),
            );
            before.extend(code!(let mut #sum = #rt::zero_like(#bar);));
            after.extend(code!((#bar).__add(#sum);));
        }
        let mut trips = self.reverse_trips(stmt, repeat, plan);
        // The optimiser inlines it again only if it is called from one place, unlike a loop of a leaf.
        if self.fixed.len() > known
            && weight(&repeat.body.stmts) <= LONG_BLOCK
            && !super::is_leaf(&self.sweeps.function)
        {
            let fixed = self.fixed[known..]
                .iter()
                .map(|(_, name)| (name.clone(), code!(#name), true));
            let apart = super::apart(&code!(InnerLoop), fixed.collect(), &trips);
            trips = code!(#apart;);
        }
        self.fixed.truncate(known);
        if around.outputs.is_empty() {
            return code!({ #before #trips #after };);
        }
        let bars = around.outputs.iter().map(|&var| self.bar(var));
        code!({
            let mark = stack.words.pop();
            if #rt::are_zero([#(#bars),*]) { stack.rewind(mark); } else { #before #trips #after }
        };)
    }

    fn reverse_trips(&mut self, stmt: &Stmt, repeat: &Loop, plan: &Reversal) -> TokenStream {
        let counter = &self.vars[repeat.counter].name;
        let count = known_count(stmt, repeat)
            .map_or(code!(stack.words.pop::<1>()[0] as usize), |count| {
                self.operand(count)
            });
        self.reserved = self.reservation(repeat, plan);
        let body = self.reverse_block(&repeat.body, plan, None);
        let trips = code!(for #counter in (0..#count).rev() { #body });
        let Some(reserved) = self.reserved.take() else {
            return trips;
        };
        let releases = reserved
            .widths()
            .map(|(pile, width)| code!(let #pile = stack.#pile.release_frames(#count, #width);));
        code!({ #(#releases)* #trips };)
    }
}
