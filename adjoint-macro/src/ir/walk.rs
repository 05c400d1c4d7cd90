//! What each statement reads, writes and contains.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Expr;

use super::{
    Argument, Block, Callee, Form, Label, Part, Place, Rhs, Step, Stmt, Test, Trips, Var, Vars,
};
use crate::spelling::any_token;

/// One thing that a statement refers to, outside its nested blocks.
pub enum Mention<'a> {
    Operand(&'a Var),
    Read(&'a Place),
    Write(&'a Place),
    Code(&'a Expr),
    Tokens(&'a TokenStream),
}

impl Part {
    fn mention(&self) -> Mention<'_> {
        match self {
            Self::Twin(var) => Mention::Operand(var),
            Self::Plain(code) => Mention::Code(code),
        }
    }

    pub fn twin(&self) -> Option<Var> {
        match self {
            Self::Twin(var) => Some(*var),
            Self::Plain(_) => None,
        }
    }
}

impl Rhs {
    pub fn mentions(&self) -> Vec<Mention<'_>> {
        use Mention::{Code, Operand, Read, Tokens, Write};
        match self {
            Self::Load(place, _) => vec![Read(place)],
            Self::Same(var) | Self::Not(var) | Self::Drain(_, var) => vec![Operand(var)],
            Self::Lift { code, .. } | Self::Snapshot(code) => vec![Code(code)],
            Self::Arithmetic(_, operands)
            | Self::Operator { operands, .. }
            | Self::Rule(_, operands)
            | Self::Slope(_, _, operands) => operands.iter().map(Operand).collect(),
            Self::Compare(_, left, right) => vec![Operand(left), Operand(right)],
            Self::Build(form, parts) => {
                let extra = match form {
                    Form::RepeatVec(count) => Some(Operand(count)),
                    Form::Wrap(_, like) => like.as_ref().map(Read),
                    _ => None,
                };
                parts
                    .iter()
                    .map(|(_, part)| part.mention())
                    .chain(extra)
                    .collect()
            }
            Self::Inspect(places, code) => places.iter().map(Read).chain([Tokens(code)]).collect(),
            Self::Call(call) => call
                .arguments
                .iter()
                .map(|argument| match argument {
                    Argument::Plain(code) => Code(code),
                    Argument::Twin {
                        place,
                        mutable: true,
                    } => Write(place),
                    Argument::Twin { place, .. } => Read(place),
                    Argument::Closure(closure) => Operand(&closure.result),
                })
                .collect(),
        }
    }

    /// The sequence that this is the length of.
    pub fn measured(&self) -> Option<&Place> {
        match self {
            Self::Inspect(places, code)
                if code.to_string().replace(' ', "")
                    == "::adjoint::__private::Sequence::length(it0)" =>
            {
                places.first()
            }
            _ => None,
        }
    }

    pub fn operands(&self) -> Vec<Var> {
        let mentions = self.mentions().into_iter();
        mentions
            .filter_map(|mention| match mention {
                Mention::Operand(var) => Some(*var),
                _ => None,
            })
            .collect()
    }
}

impl Stmt {
    pub fn mentions(&self) -> Vec<Mention<'_>> {
        use Mention::{Code, Operand, Tokens, Write};
        match self {
            Self::Define(_, rhs) => rhs.mentions(),
            Self::Store { place, value, .. } => vec![Write(place), value.mention()],
            Self::Update { place, value, .. } => vec![Write(place), Operand(value)],
            Self::Push { place, len, value } => vec![Write(place), Operand(len), value.mention()],
            Self::Modify(place, code) => vec![Write(place), Tokens(code)],
            Self::Let(_, init) => init.iter().map(Code).collect(),
            Self::Run(code) | Self::Panic(code) => vec![Code(code)],
            Self::Branch(Test::If(code) | Test::LetElse(_, code), _) => vec![Code(code)],
            Self::Branch(Test::Match(code, patterns), _) => {
                let guards = patterns.iter().filter_map(|pattern| match pattern {
                    syn::Pat::Guard(guarded) => Some(Code(&guarded.guard)),
                    _ => None,
                });
                guards.chain([Code(code)]).collect()
            }
            Self::Branch(Test::Agreed(mask) | Test::Masked(mask, _), _) => vec![Operand(mask)],
            Self::Loop(repeat) => match &repeat.trips {
                Trips::Counted(count) => {
                    let snapshots = repeat
                        .checkpoint
                        .iter()
                        .map(|checkpoint| &checkpoint.snapshots);
                    snapshots.chain([count]).map(Operand).collect()
                }
                Trips::Each(_, code) => vec![Code(code)],
                Trips::Forever => Vec::new(),
            },
            Self::Declare(..) | Self::Labelled(..) | Self::Break(_) => Vec::new(),
        }
    }

    /// Calls `visit` with each variable that is referred to outside the nested blocks.
    pub fn each_use(&self, vars: &Vars, visit: &mut impl FnMut(Var)) {
        self.each_operand(visit);
        self.each_word(&mut |name| vars.named(name).into_iter().for_each(&mut *visit));
    }

    /// Calls `visit` with the operands, and the roots and indices of places, outside the nested blocks.
    pub fn each_operand(&self, visit: &mut impl FnMut(Var)) {
        for mention in self.mentions() {
            match mention {
                Mention::Operand(var) => visit(*var),
                Mention::Read(place) | Mention::Write(place) => {
                    place.indices().chain([place.root]).for_each(&mut *visit)
                }
                Mention::Code(_) | Mention::Tokens(_) => {}
            }
        }
    }

    /// Calls `visit` with each identifier of the passive code outside the nested blocks.
    pub fn each_word(&self, visit: &mut impl FnMut(&Ident)) {
        for mention in self.mentions() {
            let code: &dyn ToTokens = match mention {
                Mention::Code(code) => code,
                Mention::Tokens(tokens) => tokens,
                _ => continue,
            };
            any_token(&code, &mut |token| {
                if let TokenTree::Ident(name) = token {
                    visit(name);
                }
                false
            });
        }
    }

    /// Whether this statement itself calls a closure parameter.
    pub fn calls_back(&self) -> bool {
        matches!(self, Self::Define(_, Rhs::Call(call)) if matches!(call.callee, Callee::Callback(..)))
    }

    /// Passes each operand and index through `replace`. Roots of places stay.
    pub fn substitute(&mut self, replace: &impl Fn(Var) -> Var) {
        let var = |var: &mut Var| *var = replace(*var);
        let place = |place: &mut Place| {
            for step in &mut place.path {
                match step {
                    Step::Index(index) => var(index),
                    Step::Range(start, end) => [start, end].into_iter().for_each(var),
                    _ => {}
                }
            }
        };
        match self {
            Self::Define(_, Rhs::Load(read, _)) => place(read),
            Self::Define(_, Rhs::Same(operand)) => var(operand),
            Self::Define(_, Rhs::Arithmetic(_, operands) | Rhs::Rule(_, operands)) => {
                operands.iter_mut().for_each(var);
            }
            Self::Define(_, Rhs::Compare(_, left, right)) => {
                [left, right].into_iter().for_each(var)
            }
            Self::Store {
                place: written,
                value,
                ..
            }
            | Self::Push {
                place: written,
                value,
                ..
            } => {
                place(written);
                if let Part::Twin(value) = value {
                    var(value);
                }
            }
            _ => {}
        }
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::Branch(_, arms) => arms.iter().collect(),
            Self::Loop(repeat) => vec![&repeat.body],
            Self::Labelled(_, body) => vec![body],
            Self::Define(_, Rhs::Call(call)) => call
                .arguments
                .iter()
                .filter_map(|argument| match argument {
                    Argument::Closure(closure) => Some(&closure.body),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::Branch(_, arms) => arms.iter_mut().collect(),
            Self::Loop(repeat) => vec![&mut repeat.body],
            Self::Labelled(_, body) => vec![body],
            Self::Define(_, Rhs::Call(call)) => call
                .arguments
                .iter_mut()
                .filter_map(|argument| match argument {
                    Argument::Closure(closure) => Some(&mut closure.body),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Visits this statement and all that it contains.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.blocks()
            .into_iter()
            .for_each(|block| block.walk(visit));
    }

    /// The variable that this statement brings into its block.
    pub fn introduces(&self) -> Option<Var> {
        match self {
            Self::Define(var, _) | Self::Declare(var, _) => Some(*var),
            _ => None,
        }
    }

    /// The places that this statement and its nested blocks may write.
    pub fn writes(&self) -> Vec<&Place> {
        let mut places = Vec::new();
        self.walk(&mut |stmt| {
            places.extend(
                stmt.mentions()
                    .into_iter()
                    .filter_map(|mention| match mention {
                        Mention::Write(place) => Some(place),
                        _ => None,
                    }),
            );
        });
        places
    }

    /// Whether control may leave this statement other than by its end.
    pub fn jumps(&self) -> bool {
        let (mut inner, mut leaves) = (Vec::<Label>::new(), false);
        self.walk(&mut |stmt| match stmt {
            Self::Labelled(label, _) => inner.push(*label),
            Self::Break(label) => leaves |= !inner.contains(label),
            _ => {}
        });
        leaves
    }
}

impl Block {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        self.stmts.iter().for_each(|stmt| stmt.walk(visit));
    }

    /// Visits this block and all within it, the inner ones first.
    pub fn each_block(&mut self, visit: &mut impl FnMut(&mut Self)) {
        for stmt in &mut self.stmts {
            stmt.blocks_mut()
                .into_iter()
                .for_each(|block| block.each_block(visit));
        }
        visit(self);
    }
}
