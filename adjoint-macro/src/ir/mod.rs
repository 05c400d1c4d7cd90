//! The intermediate representation: unique names, one operation a statement, explicit places and
//! structured control flow.
//!
//! Passive code stays the user's own syntax, and only the forward sweep runs it. An active value
//! is held as a *twin*. References are gone: each has become the place that it pointed to.

#[cfg(test)]
mod print;
mod walk;

use proc_macro2::{Ident, Span, TokenStream};
use quote::format_ident;
use syn::{Expr, Member, Pat, Type};

pub use self::walk::Mention;
use crate::spelling::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label(pub usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// A twin that is written once.
    Value,
    /// A twin that may be overwritten.
    Variable,
    /// A parameter that points to a twin.
    Reference { mutable: bool },
    /// A parameter of a closure, which points to a twin that may or may not be mutable.
    ClosureParameter,
    /// A passive `usize`.
    Index,
    /// A passive `f64`.
    Float,
    /// A comparison's outcome in each lane.
    Mask,
    /// Any other passive value.
    Plain,
}

pub struct VarInfo {
    pub name: Ident,
    pub role: Role,
    pub kind: Kind,
}

#[derive(Default)]
pub struct Vars(Vec<VarInfo>);

impl Vars {
    /// `hint` only makes generated code easier to read.
    pub fn add(&mut self, hint: &str, role: Role, kind: Kind, span: Span) -> Var {
        let name = format_ident!("{hint}_{}", self.0.len(), span = hygienic(span));
        self.0.push(VarInfo { name, role, kind });
        Var(self.0.len() - 1)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The variable that a piece of passive code means by `name`.
    pub fn named(&self, name: &Ident) -> Option<Var> {
        let index: usize = name.to_string().rsplit_once('_')?.1.parse().ok()?;
        (self.0.get(index)?.name == *name).then_some(Var(index))
    }

    pub fn is_float(&self, var: Var) -> bool {
        self[var].kind == Kind::Float
    }

    /// Whether `var` is surely no passive field in disguise, so that its fields can be named directly.
    pub fn has_own_fields(&self, var: Var) -> bool {
        matches!(self[var].role, Role::Reference { .. })
            || matches!(self[var].kind, Kind::Own | Kind::Tuple(_))
    }

    pub fn kind_at(&self, place: &Place) -> Kind {
        place
            .path
            .iter()
            .fold(self[place.root].kind.clone(), |kind, step| match step {
                Step::Field(Member::Unnamed(index)) => kind.part(index.index as usize),
                Step::Field(_) => Kind::Unknown,
                Step::Range(..) => kind.item().sequence(),
                Step::Index(_) | Step::Element(_) | Step::Variant(..) => kind.item(),
            })
    }
}

impl std::ops::Index<Var> for Vars {
    type Output = VarInfo;

    fn index(&self, var: Var) -> &VarInfo {
        &self.0[var.0]
    }
}

impl std::ops::IndexMut<Var> for Vars {
    fn index_mut(&mut self, var: Var) -> &mut VarInfo {
        &mut self.0[var.0]
    }
}

/// Errors at this span point to the user's tokens, but its names cannot meet the user's.
pub fn hygienic(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

#[derive(Clone, PartialEq)]
pub struct Place {
    pub root: Var,
    pub path: Vec<Step>,
}

#[derive(Clone, PartialEq)]
pub enum Step {
    Field(Member),
    Index(Var),
    Element(usize),
    Range(Var, Var),
    /// A field of an enum's variant. `Ok` is spelt `Some`.
    Variant(Ident, Member),
}

impl Place {
    pub fn then(&self, step: Step) -> Self {
        let mut longer = self.clone();
        longer.path.push(step);
        longer
    }

    pub fn whole(&self) -> Option<Var> {
        self.path.is_empty().then_some(self.root)
    }

    pub fn indices(&self) -> impl Iterator<Item = Var> + '_ {
        self.path
            .iter()
            .flat_map(|step| match *step {
                Step::Index(index) => [Some(index), None],
                Step::Range(start, end) => [Some(start), Some(end)],
                _ => [None, None],
            })
            .flatten()
    }
}

impl From<Var> for Place {
    fn from(root: Var) -> Self {
        Self {
            root,
            path: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Neg,
    /// Of indices only.
    Min,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    Copy,
    Move,
    /// `as f64`, of a float or an integer.
    Cast,
}

/// How a variable that is written once gets its value.
#[derive(Clone)]
pub enum Rhs {
    Load(Place, Access),
    Same(Var),
    /// A passive value as a twin. `float` holds the same value, should it prove to be an `f64`.
    Lift {
        code: Expr,
        owned: bool,
        float: Option<Var>,
    },
    /// A passive `usize` or `f64`.
    Snapshot(Expr),
    /// On floats, or on indices.
    Arithmetic(Op, Vec<Var>),
    /// On operands that may be of the user's types. Bit `i` of `references` is for operand `i`.
    Operator {
        op: Op,
        operands: Vec<Var>,
        references: u8,
    },
    /// A primitive of the table of rules.
    Rule(Ident, Vec<Var>),
    /// The slope of a primitive, by the function that the table gives for it.
    Slope(Ident, &'static str, Vec<Var>),
    Compare(Relation, Var, Var),
    Not(Var),
    Build(Form, Vec<(Step, Part)>),
    /// Something without a derivative, from code that sees the places as `it0`, `it1`, ….
    Inspect(Vec<Place>, TokenStream),
    /// Something without a derivative, from a function that consumes the variable.
    Drain(TokenStream, Var),
    Call(Call),
}

#[derive(Clone)]
pub enum Form {
    Tuple,
    Array,
    Vec,
    RepeatArray(Expr),
    RepeatVec(Var),
    /// The derive's constructor, which takes the fields in the order of their names.
    Struct(TokenStream),
    /// The payload passed to a function, after a reference to another twin if there is one.
    Wrap(TokenStream, Option<Place>),
}

#[derive(Clone)]
pub enum Part {
    Twin(Var),
    /// Becomes whatever the field is, since that may be passive.
    Plain(Expr),
}

#[derive(Clone)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Argument>,
}

#[derive(Clone)]
pub enum Callee {
    Function(syn::Path, TokenStream),
    /// A function of a type: its path up to the name, the name, and any generic arguments.
    Associated(TokenStream, Ident, TokenStream),
    /// A method of the first argument.
    Method(Ident, TokenStream),
    /// The closure that is this parameter, with the types of its inputs.
    Callback(usize, Vec<Type>),
}

#[derive(Clone)]
pub enum Argument {
    Plain(Expr),
    Twin { place: Place, mutable: bool },
    Closure(Closure),
}

#[derive(Clone)]
pub struct Closure {
    pub parameters: Vec<Var>,
    pub result: Var,
    pub body: Block,
}

#[derive(Clone)]
pub enum Stmt {
    Define(Var, Rhs),
    Declare(Var, Option<Type>),
    /// Under a mask, only those lanes are written.
    Store {
        place: Place,
        value: Part,
        mask: Option<Var>,
    },
    /// `place op= value`, where either may be of the user's types.
    Update {
        op: Op,
        place: Place,
        value: Var,
        references: u8,
        span: Span,
    },
    /// Appends to a `Vec` whose length is `len`.
    Push {
        place: Place,
        len: Var,
        value: Part,
    },
    /// A change that moves no derivative, by code that sees the place as `it0`.
    Modify(Place, TokenStream),
    Let(Pat, Option<Expr>),
    Run(Expr),
    Panic(Expr),
    Branch(Test, Vec<Block>),
    Loop(Loop),
    Labelled(Label, Block),
    Break(Label),
}

#[derive(Clone)]
pub enum Test {
    If(Expr),
    /// The first arm is for a mismatch and never ends; the second is empty.
    LetElse(Pat, Expr),
    Match(Expr, Vec<Pat>),
    /// All lanes must take the same arm.
    Agreed(Var),
    /// Each arm runs for the lanes in its mask.
    Masked(Var, [Var; 2]),
}

#[derive(Clone)]
pub struct Loop {
    pub counter: Var,
    pub trips: Trips,
    pub body: Block,
    pub checkpoint: Option<Checkpoint>,
}

/// A loop that records nothing, and that the reverse sweep runs again from snapshots.
#[derive(Clone)]
pub struct Checkpoint {
    pub snapshots: Var,
    /// The user's passive variables that the body mentions, and whether each is mutable.
    pub passive: Vec<(Ident, bool)>,
}

#[derive(Clone)]
pub enum Trips {
    Counted(Var),
    /// One for each item of a passive iterator.
    Each(Ident, Expr),
    Forever,
}

#[derive(Clone, Default)]
pub struct Block {
    pub stmts: Vec<Stmt>,
}

pub struct Function {
    pub vars: Vars,
    /// One for each parameter of the signature.
    pub parameters: Vec<Var>,
    pub result: Option<Var>,
    pub body: Block,
}
