//! How values get from the forward sweep to the reverse one: pushed on the stack, written to the space
//! that a loop has reserved, or not recorded at all but read again.

use std::collections::BTreeMap;

use proc_macro2::{Ident, TokenStream};

use super::{Emitter, rt};
use crate::differentiate::{Reread, Reversal, Segment};
use crate::ir::{Block, Loop, Mention, Rhs, Role, Stmt, Trips, Var};
use crate::syntax::Effects;

/// A loop reserves space for its branches even on trips that skip them, but for no more values than this.
const MOST_SPARE: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pile {
    Reals,
    Words,
}

impl Pile {
    fn name(self) -> TokenStream {
        match self {
            Self::Reals => code!(reals),
            Self::Words => code!(words),
        }
    }
}

/// Some values that are recorded together.
#[derive(Clone, Copy, PartialEq)]
pub struct Record {
    /// The segment or the branch that it belongs to.
    owner: *const (),
    pile: Pile,
    /// The parameters, as bits, that make it unnecessary if all are steady. None means that it is needed.
    unless: u64,
    len: usize,
}

impl Record {
    /// Which arm of `branch` was taken.
    pub fn decision(branch: &Stmt) -> Self {
        Self {
            owner: std::ptr::from_ref(branch).cast(),
            pile: Pile::Words,
            unless: 0,
            len: 1,
        }
    }
}

/// The frame that each trip of a loop has to itself.
pub struct Reserved {
    counter: Ident,
    records: Vec<Record>,
}

/// Whether all the `parameters`, given as bits, are steady.
pub fn are_steady(parameters: u64) -> TokenStream {
    let rt = rt();
    code!(#rt::Parameters::<__P, #parameters>::ARE_STEADY)
}

/// How many items of `pile` the `records` take.
fn width(records: &[Record], pile: Pile) -> Option<TokenStream> {
    let mut sizes = BTreeMap::<u64, usize>::new();
    for record in records.iter().filter(|record| record.pile == pile) {
        *sizes.entry(record.unless).or_default() += record.len;
    }
    let sizes = sizes.into_iter().map(|(unless, len)| match (unless, rt()) {
        (0, _) => code!(#len),
        (_, rt) => code!(#len * #rt::Parameters::<__P, #unless>::RECORDS),
    });
    sizes.reduce(|sum, size| code!(#sum + #size))
}

impl Reserved {
    /// Each pile that it uses, with the width of a frame there.
    pub fn widths(&self) -> impl Iterator<Item = (TokenStream, TokenStream)> {
        let piles = [Pile::Reals, Pile::Words].into_iter();
        piles.filter_map(|pile| Some((pile.name(), width(&self.records, pile)?)))
    }

    /// The trip and the offset.
    fn position(&self, record: Record) -> TokenStream {
        let earlier = self
            .records
            .iter()
            .take_while(|other| **other != record)
            .count();
        let (counter, offset) = (
            &self.counter,
            width(&self.records[..earlier], record.pile).unwrap_or(code!(0)),
        );
        code!(#counter, #offset)
    }
}

/// Whether `stmt` leaves the stack alone, but for its own records.
fn is_plain(stmt: &Stmt) -> bool {
    let uses_stack = |mention| match mention {
        Mention::Tokens(tokens) => crate::spelling::names(tokens, "stack"),
        Mention::Code(code) => Effects::of(code).opaque,
        _ => false,
    };
    match stmt {
        Stmt::Define(_, Rhs::Call(_) | Rhs::Operator { .. })
        | Stmt::Update { .. }
        | Stmt::Loop(_)
        | Stmt::Labelled(..)
        | Stmt::Break(_) => false,
        Stmt::Panic(code) => !crate::spelling::names(code, "stack"),
        _ => !stmt.mentions().into_iter().any(uses_stack),
    }
}

impl Emitter<'_> {
    /// The frame of a loop that can have the space for all its trips at once.
    pub(super) fn reservation(&self, repeat: &Loop, plan: &Reversal) -> Option<Reserved> {
        let mut reserves = matches!(repeat.trips, Trips::Counted(_));
        repeat.body.walk(&mut |stmt| reserves &= is_plain(stmt));
        if !reserves {
            return None;
        }
        let (mut records, mut spare) = (Vec::new(), 0);
        self.collect_records(&repeat.body, plan, &mut records, &mut spare);
        let counter = self.vars[repeat.counter].name.clone();
        (spare <= MOST_SPARE).then_some(Reserved { counter, records })
    }

    fn collect_records(
        &self,
        block: &Block,
        plan: &Reversal,
        records: &mut Vec<Record>,
        spare: &mut usize,
    ) {
        let own = plan
            .segments
            .iter()
            .flat_map(|segment| self.records_of(segment));
        records.extend(own.map(|(record, _)| record));
        for (&position, plans) in &plan.nested {
            let branch = &block.stmts[position];
            records.push(Record::decision(branch));
            let first = records.len();
            for (arm, plan) in branch.blocks().into_iter().zip(plans) {
                self.collect_records(arm, plan, records, &mut 0);
            }
            *spare += records[first..]
                .iter()
                .map(|record| record.len)
                .sum::<usize>();
        }
    }

    /// In the order that they are pushed: those that may be read again need the others first.
    fn records_of(&self, segment: &Segment) -> Vec<(Record, Vec<Var>)> {
        let mut groups = BTreeMap::<_, Vec<Var>>::new();
        for Reread { parameters, steps } in segment.rereads.iter().filter(|it| it.parameters != 0) {
            groups
                .entry((*parameters, Pile::Reals))
                .or_default()
                .extend(steps.last());
        }
        for &var in &segment.recorded {
            let pile = if self.vars[var].role == Role::Value {
                Pile::Reals
            } else {
                Pile::Words
            };
            groups.entry((0, pile)).or_default().push(var);
        }
        let owner = std::ptr::from_ref(segment).cast();
        let records = groups.into_iter().rev();
        records
            .map(|((unless, pile), vars)| {
                (
                    Record {
                        owner,
                        pile,
                        unless,
                        len: vars.len(),
                    },
                    vars,
                )
            })
            .collect()
    }

    pub(super) fn write(&self, record: Record, items: &TokenStream) -> TokenStream {
        let pile = record.pile.name();
        match self
            .reserved
            .as_ref()
            .map(|reserved| reserved.position(record))
        {
            Some(position) => code!(#pile.write(#position, #items);),
            None => code!(stack.#pile.push(#items);),
        }
    }

    pub(super) fn read(&self, record: Record) -> TokenStream {
        let pile = record.pile.name();
        match self
            .reserved
            .as_ref()
            .map(|reserved| reserved.position(record))
        {
            Some(position) => code!(#pile.read(#position)),
            None => code!(stack.#pile.pop()),
        }
    }

    /// What the forward sweep does at the end of `segment`.
    pub(super) fn record_frame(&self, segment: &Segment) -> TokenStream {
        let writes = self.records_of(segment).into_iter().map(|(record, vars)| {
            let items = vars
                .iter()
                .map(|&var| match (&self.vars[var].name, self.vars[var].role) {
                    (_, Role::Value) => self.recorded(var),
                    (name, Role::Float) => code!(#name.to_bits()),
                    (name, _) => code!(#name as u64),
                });
            let (write, are_steady) = (
                self.write(record, &code!([#(#items),*])),
                are_steady(record.unless),
            );
            if record.unless == 0 {
                write
            } else {
                code!(if !#are_steady { #write })
            }
        });
        self.recording(&writes.collect())
    }

    fn recorded(&self, var: Var) -> TokenStream {
        match self.sweeps.slopes.get(&var) {
            Some(slope) => self.value(var, slope, &|input| self.recorded(input)),
            None => self.operand(var),
        }
    }

    /// Gives the reverse of `segment` all the values that it needs.
    pub(super) fn restore_frame(&self, segment: &Segment) -> TokenStream {
        let mut code = TokenStream::new();
        let rereads = |parameters: u64| {
            segment
                .rereads
                .iter()
                .filter(move |it| it.parameters == parameters)
        };
        for (record, vars) in self.records_of(segment).into_iter().rev() {
            let (names, mut values) = (
                vars.iter().map(|&var| &self.vars[var].name),
                self.read(record),
            );
            if record.unless != 0 {
                let (are_steady, again) = (
                    are_steady(record.unless),
                    rereads(record.unless).map(|it| self.reread(it)),
                );
                values = code!(if #are_steady { [#(#again),*] } else { #values });
            }
            code.extend(code!(let [#(#names),*] = #values;));
            code.extend(vars.iter().map(|&var| {
                match (&self.vars[var].name, self.vars[var].role) {
                    (_, Role::Value) => code!(),
                    (name, Role::Float) => code!(let #name = f64::from_bits(#name);),
                    (name, _) if self.sweeps.lengths.contains(&var) => {
                        let witness = self.suffixed(var, "of");
                        code!(let #name = #witness.length(#name as usize);)
                    }
                    (name, _) => code!(let #name = #name as usize;),
                }
            }));
        }
        for reread in rereads(0) {
            let (names, value) = (
                reread.steps.last().map(|&var| &self.vars[var].name),
                self.reread(reread),
            );
            code.extend(code!(let #names = #value;));
        }
        code.extend(segment.recomputed.iter().map(|&var| self.recompute(var)));
        code
    }

    pub(super) fn recompute(&self, var: Var) -> TokenStream {
        let value = self.value(var, &self.sweeps.formulas[&var], &|input| {
            self.operand(input)
        });
        let name = &self.vars[var].name;
        code!(let #name = #value;)
    }
}
