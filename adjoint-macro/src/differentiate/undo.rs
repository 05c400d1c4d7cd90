//! The adjoint of each kind of statement.

use proc_macro2::Ident;

use super::Planner;
use crate::ir::{Form, Op, Part, Place, Rhs, Role, Step, Stmt, Var};
use crate::rules::{self, Slope};
use crate::spelling::Kind;

/// One step of the reverse sweep. Its variables and places stand for their adjoints.
pub enum Undo {
    /// `to += from * term`, for floats.
    Chain { from: Var, to: Var, term: Term },
    /// `var *= factor`, for a float whose slopes all have that factor.
    Scale { var: Var, factor: Var },
    /// The reverse of a read.
    Scatter { from: Var, to: Place },
    /// [`Undo::Scatter`] to the sum that an outer loop keeps for an array.
    Collect { from: Var, to: Place },
    /// The reverse of a write: empties `from`, in the lanes of `mask` if there is one.
    Gather {
        from: Place,
        to: Option<Var>,
        mask: Option<Var>,
    },
    /// The reverse of `[to; n]`.
    Total { from: Var, to: Var },
    /// The call, operator or control flow at this position in the block.
    Statement(usize),
}

/// A slope: plus or minus one, or a value.
#[derive(Clone, Copy)]
pub struct Term {
    pub negative: bool,
    pub factor: Option<Var>,
}

const ONE: Term = Term {
    negative: false,
    factor: None,
};
const MINUS_ONE: Term = Term {
    negative: true,
    factor: None,
};

fn times(factor: Var) -> Term {
    Term {
        negative: false,
        factor: Some(factor),
    }
}

impl Undo {
    /// The forward sweep's values that this step reads.
    pub fn needs(&self) -> Vec<Var> {
        match self {
            Self::Chain { term, .. } => term.factor.into_iter().collect(),
            Self::Scale { factor, .. } => vec![*factor],
            Self::Scatter { to, .. } | Self::Collect { to, .. } => to.indices().collect(),
            Self::Gather { from, mask, .. } => from.indices().chain(*mask).collect(),
            Self::Total { .. } | Self::Statement(_) => Vec::new(),
        }
    }
}

impl Planner<'_> {
    /// The steps that undo `stmt`, apart from its nested blocks.
    pub(super) fn undo(&mut self, position: usize, stmt: &Stmt) -> Vec<Undo> {
        let has_bar = |var| self.activity.has_bar(var);
        let gather = |from: Place, value: &Part, mask| Undo::Gather {
            from,
            to: value.twin().filter(|&var| has_bar(var)),
            mask,
        };
        match stmt {
            Stmt::Store { place, value, mask } if has_bar(place.root) => {
                vec![gather(place.clone(), value, *mask)]
            }
            Stmt::Push { place, len, value } if has_bar(place.root) => {
                vec![gather(place.then(Step::Index(*len)), value, None)]
            }
            Stmt::Update { place, .. } if has_bar(place.root) => vec![Undo::Statement(position)],
            Stmt::Define(var, rhs) if has_bar(*var) => match rhs {
                Rhs::Load(place, _) if let Some(counter) = self.surroundings.sum_point(place) => {
                    self.loops
                        .entry(counter)
                        .or_default()
                        .gathered
                        .insert(place.root);
                    vec![Undo::Collect {
                        from: *var,
                        to: place.clone(),
                    }]
                }
                Rhs::Load(place, _) => vec![Undo::Scatter {
                    from: *var,
                    to: place.clone(),
                }],
                Rhs::Build(Form::RepeatArray(_) | Form::RepeatVec(_), parts) => parts
                    .iter()
                    .filter_map(|(_, part)| {
                        Some(Undo::Total {
                            from: *var,
                            to: part.twin()?,
                        })
                    })
                    .collect(),
                Rhs::Build(_, parts) => {
                    let active = parts
                        .iter()
                        .filter(|(_, part)| part.twin().is_some_and(has_bar));
                    active
                        .map(|(step, part)| {
                            gather(Place::from(*var).then(step.clone()), part, None)
                        })
                        .collect()
                }
                Rhs::Arithmetic(Op::Div, operands) => self.quotient(*var, operands[0], operands[1]),
                Rhs::Call(_) | Rhs::Operator { .. } => vec![Undo::Statement(position)],
                _ => {
                    let operands = rhs.operands().into_iter().enumerate();
                    let active: Vec<_> =
                        operands.filter(|&(_, operand)| has_bar(operand)).collect();
                    active
                        .into_iter()
                        .filter_map(|(side, to)| {
                            Some(Undo::Chain {
                                from: *var,
                                to,
                                term: self.term(*var, rhs, side)?,
                            })
                        })
                        .collect()
                }
            },
            _ => Vec::new(),
        }
    }

    /// The slopes of `a / b` are `1 / b` times one and times minus the quotient. Steps run last first.
    fn quotient(&mut self, result: Var, a: Var, b: Var) -> Vec<Undo> {
        let inverse = self.inverse(b);
        self.formulas
            .insert(result, Rhs::Arithmetic(Op::Mul, vec![a, inverse]));
        let chain = |to, term| {
            self.activity.has_bar(to).then_some(Undo::Chain {
                from: result,
                to,
                term,
            })
        };
        if !self.activity.has_bar(b) {
            return chain(a, times(inverse)).into_iter().collect();
        }
        let by_divisor = Term {
            negative: true,
            ..times(result)
        };
        let scale = Undo::Scale {
            var: result,
            factor: inverse,
        };
        [chain(a, ONE), chain(b, by_divisor), Some(scale)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The slope of `result` by the operand at `side`, unless it is zero.
    fn term(&mut self, result: Var, rhs: &Rhs, side: usize) -> Option<Term> {
        let operands = rhs.operands();
        Some(match (rhs, side) {
            (Rhs::Arithmetic(Op::Neg, _), _) | (Rhs::Arithmetic(Op::Sub, _), 1) => MINUS_ONE,
            (Rhs::Arithmetic(Op::Mul, _), _) => times(operands[1 - side]),
            (Rhs::Rule(name, _), 1)
                if rules::shares(name) && self.activity.has_bar(operands[0]) =>
            {
                // The left operand has just been given its slope.
                let left = Var(self.vars.len() - 1);
                times(self.cheap_slope(
                    result,
                    Rhs::Slope(Ident::new("share", name.span()), "rest", vec![left]),
                ))
            }
            (Rhs::Rule(name, _), _) => match rules::slope(&name.to_string(), side) {
                Slope::Zero => return None,
                Slope::One => ONE,
                Slope::Result => times(result),
                Slope::Operand(other) => times(operands[other]),
                Slope::OfOperands => {
                    times(self.slope(result, Rhs::Slope(name.clone(), "slope", operands)))
                }
                Slope::Of(function) => times(self.slope(
                    result,
                    Rhs::Slope(name.clone(), function, [operands, vec![result]].concat()),
                )),
            },
            _ => ONE,
        })
    }

    fn slope(&mut self, of: Var, rhs: Rhs) -> Var {
        let slope = self
            .vars
            .add("slope", Role::Value, Kind::Float, self.vars[of].name.span());
        self.slopes.insert(slope, rhs);
        slope
    }

    fn cheap_slope(&mut self, of: Var, rhs: Rhs) -> Var {
        let slope = self.slope(of, rhs.clone());
        self.formulas.insert(slope, rhs);
        slope
    }

    /// One division serves both slopes of a quotient, and the quotient itself.
    fn inverse(&mut self, divisor: Var) -> Var {
        if let Some(&inverse) = self.inverses.get(&divisor) {
            return inverse;
        }
        let recip = Ident::new("recip", self.vars[divisor].name.span());
        let rhs = Rhs::Rule(recip, vec![divisor]);
        // It is recorded where the reverse sweep would otherwise divide on every trip.
        let changes =
            self.vars[divisor].role == Role::Value && self.surroundings.is_per_trip(divisor);
        let inverse = if changes {
            self.slope(divisor, rhs)
        } else {
            self.cheap_slope(divisor, rhs)
        };
        self.inverses.insert(divisor, inverse);
        inverse
    }
}
