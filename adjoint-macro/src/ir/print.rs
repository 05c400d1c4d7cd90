//! The IR as text, for tests and for whoever works on a stage.

use std::fmt::Write;

use quote::ToTokens;

use super::{Argument, Block, Function, Part, Place, Rhs, Step, Stmt, Test, Trips, Var, Vars};

impl Function {
    pub fn print(&self) -> String {
        let mut printer = Printer {
            vars: &self.vars,
            text: String::new(),
            depth: 0,
        };
        printer.block(&self.body);
        printer.text
    }
}

struct Printer<'a> {
    vars: &'a Vars,
    text: String,
    depth: usize,
}

fn text(code: &impl ToTokens) -> String {
    code.to_token_stream()
        .to_string()
        .replace(":: adjoint :: __private :: ", "")
}

impl Printer<'_> {
    fn name(&self, var: Var) -> String {
        self.vars[var].name.to_string()
    }

    fn names(&self, vars: &[Var]) -> String {
        vars.iter()
            .map(|&var| self.name(var))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn place(&self, place: &Place) -> String {
        place
            .path
            .iter()
            .fold(self.name(place.root), |base, step| match step {
                Step::Field(member) => format!("{base}.{}", text(member)),
                Step::Index(index) => format!("{base}[{}]", self.name(*index)),
                Step::Element(index) => format!("{base}[{index}]"),
                Step::Range(start, end) => {
                    format!("{base}[{}..{}]", self.name(*start), self.name(*end))
                }
                Step::Variant(variant, member) => format!("{base}.{variant}.{}", text(member)),
            })
    }

    fn part(&self, part: &Part) -> String {
        match part {
            Part::Twin(var) => self.name(*var),
            Part::Plain(code) => format!("`{}`", text(code)),
        }
    }

    fn rhs(&self, rhs: &Rhs) -> String {
        let operands = self.names(&rhs.operands());
        match rhs {
            Rhs::Load(place, access) => format!("{access:?} {}", self.place(place)),
            Rhs::Same(_) => operands,
            Rhs::Lift { code, .. } => format!("Lift `{}`", text(code)),
            Rhs::Snapshot(code) => format!("`{}`", text(code)),
            Rhs::Arithmetic(op, _) => format!("{op:?} {operands}"),
            Rhs::Operator { op, .. } => format!("Operator {op:?} {operands}"),
            Rhs::Rule(name, _) | Rhs::Slope(name, ..) => format!("{name} {operands}"),
            Rhs::Compare(relation, ..) => format!("{relation:?} {operands}"),
            Rhs::Not(_) => format!("Not {operands}"),
            Rhs::Build(..) => format!("Build {operands}"),
            Rhs::Drain(function, _) => format!("`{}` {operands}", text(function)),
            Rhs::Inspect(places, code) => {
                let places: Vec<_> = places.iter().map(|place| self.place(place)).collect();
                format!("`{}` {}", text(code), places.join(", "))
            }
            Rhs::Call(call) => {
                let arguments = call.arguments.iter().map(|argument| match argument {
                    Argument::Plain(code) => format!("`{}`", text(code)),
                    Argument::Twin { place, .. } => self.place(place),
                    Argument::Closure(closure) => format!("|{}|", self.names(&closure.parameters)),
                });
                format!("Call {}", arguments.collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn head(&self, stmt: &Stmt) -> String {
        match stmt {
            Stmt::Define(var, rhs) => format!("{} = {}", self.name(*var), self.rhs(rhs)),
            Stmt::Declare(var, _) => format!("var {}", self.name(*var)),
            Stmt::Store { place, value, mask } => {
                let mask = mask
                    .map(|mask| format!(" in {}", self.name(mask)))
                    .unwrap_or_default();
                format!("{} <- {}{mask}", self.place(place), self.part(value))
            }
            Stmt::Update {
                op, place, value, ..
            } => format!("{} <- {op:?} {}", self.place(place), self.name(*value)),
            Stmt::Push { place, value, .. } => {
                format!("push {}, {}", self.place(place), self.part(value))
            }
            Stmt::Modify(place, code) => format!("`{}` {}", text(code), self.place(place)),
            Stmt::Let(pattern, init) => format!("`let {} = {}`", text(pattern), text(init)),
            Stmt::Run(code) | Stmt::Panic(code) => format!("`{}`", text(code)),
            Stmt::Branch(Test::If(code) | Test::LetElse(_, code) | Test::Match(code, _), _) => {
                format!("branch `{}`", text(code))
            }
            Stmt::Branch(Test::Agreed(mask), _) => format!("agreed {}", self.name(*mask)),
            Stmt::Branch(Test::Masked(mask, _), _) => format!("masked {}", self.name(*mask)),
            Stmt::Loop(repeat) => match &repeat.trips {
                Trips::Counted(count) => {
                    format!("loop {} < {}", self.name(repeat.counter), self.name(*count))
                }
                Trips::Each(item, source) => format!("loop `{item} in {}`", text(source)),
                Trips::Forever => "loop".to_owned(),
            },
            Stmt::Labelled(label, _) => format!("block {}", label.0),
            Stmt::Break(label) => format!("break {}", label.0),
        }
    }

    fn line(&mut self, line: &str) {
        writeln!(
            self.text,
            "{:indent$}{}",
            "",
            line.trim_end(),
            indent = 2 * self.depth
        )
        .expect("a string takes anything");
    }

    fn block(&mut self, block: &Block) {
        for stmt in &block.stmts {
            self.line(&self.head(stmt));
            for (position, inner) in stmt
                .blocks()
                .into_iter()
                .enumerate()
                .filter(|(_, inner)| !inner.stmts.is_empty())
            {
                if position > 0 {
                    self.line("else");
                }
                self.depth += 1;
                self.block(inner);
                self.depth -= 1;
            }
        }
    }
}
