//! Writes every figure as a weighted sum of passes.

use std::collections::BTreeMap;

use super::stencil::{relative_bump, stencil};
use super::{Derivative, Estimator, Group, Plan};
use crate::job::Method;
use crate::outcome::Entry;
use crate::{Error, Fault, Input, Smoothness};

/// The most inputs whose pairwise second derivatives may be asked for.
const MOST_SECOND_ORDER: usize = 500;
/// The bump, as a share of an input's scale, of a gradient that is itself differentiable.
const SMOOTH_BUMP: f64 = 1e-4;

/// What a pass does with each path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sweep {
    Value,
    /// Gives the derivative by one input in place of the value.
    Tangent(usize),
    ComplexStep(usize),
    /// These give the whole gradient beside the value.
    Adjoint,
    Vibrato,
    LikelihoodRatio,
    /// The likelihood ratio at shifted inputs, on the paths of the unshifted ones.
    Reweighted,
}

impl Sweep {
    pub fn gives_gradient(self) -> bool {
        !matches!(self, Self::Value | Self::Tangent(_) | Self::ComplexStep(_))
    }
}

/// One run over all the paths.
#[derive(Clone, Debug)]
pub struct Pass {
    pub group: usize,
    pub sweep: Sweep,
    /// What is added to some of the inputs.
    pub shifts: Vec<(usize, f64)>,
    /// Whether its values are the prices of the group's trades.
    pub prices: bool,
    pub reads: Vec<Read>,
}

/// Adds `weight` times the group's value, or its derivative by `input`, to a figure.
#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub input: Option<usize>,
    pub figure: usize,
    pub weight: f64,
}

/// One term of a figure.
#[derive(Clone)]
struct Term {
    sweep: Sweep,
    shifts: Vec<(usize, f64)>,
    input: Option<usize>,
    weight: f64,
}

impl Term {
    fn value() -> Self {
        Self {
            sweep: Sweep::Value,
            shifts: Vec::new(),
            input: None,
            weight: 1.0,
        }
    }
}

/// Fills in the plan's passes and the names of its derivatives.
pub fn lay_out(plan: &mut Plan) -> Result<(), Error> {
    let mut builder = Builder::new(plan);
    for group in 0..builder.booked {
        let sweep = gradient_sweep(builder.plan.groups[group].estimator).unwrap_or(Sweep::Value);
        builder.pass(group, sweep, Vec::new()).prices = true;
    }
    if builder.plan.case.settings.method == Method::None {
        return Ok(());
    }
    for input in 0..builder.inputs.len() {
        builder.first_order(input);
    }
    if builder.plan.case.settings.theta {
        builder.theta();
    }
    let chosen = builder.second_order_inputs()?;
    for (place, &first) in chosen.iter().enumerate() {
        chosen[place..]
            .iter()
            .for_each(|&second| builder.second_order(first, second));
    }
    Ok(())
}

impl Plan {
    /// Adds four figures for each of `inputs` to a price-only plan: its derivative by the adjoint, by
    /// the complex step and by each of two `bumps`. Returns the size of each input's second bump.
    pub fn lay_out_check(&mut self, inputs: &[usize], bumps: [f64; 2]) -> Vec<f64> {
        let mut builder = Builder::new(self);
        let mut sizes = Vec::new();
        for &input in inputs {
            let adjoint = Term {
                sweep: Sweep::Adjoint,
                input: Some(input),
                ..Term::value()
            };
            let complex = Term {
                sweep: Sweep::ComplexStep(input),
                ..Term::value()
            };
            let [wide, narrow] =
                bumps.map(|bump| builder.bumped(vec![Term::value()], input, bump, 1.0));
            sizes.push(1.0 / narrow.iter().map(|term| term.weight.abs()).sum::<f64>());
            for terms in [vec![adjoint], vec![complex], wide, narrow] {
                builder.name(Derivative::first(&builder.inputs[input]));
                builder.add(0, terms, "");
            }
        }
        sizes
    }
}

fn gradient_sweep(estimator: Estimator) -> Option<Sweep> {
    match estimator {
        Estimator::Adjoint | Estimator::Conditional => Some(Sweep::Adjoint),
        Estimator::Vibrato => Some(Sweep::Vibrato),
        Estimator::LikelihoodRatio => Some(Sweep::LikelihoodRatio),
        _ => None,
    }
}

/// The derivative by `input` without bumping, and its method's name, if the group has a valid one.
fn direct(group: &Group, inputs: &[Input], input: usize) -> Option<(Term, Method)> {
    let (method, sweep) = match group.estimator {
        _ if inputs[input].rough => return None,
        Estimator::PriceOnly | Estimator::Bump => return None,
        Estimator::Tangent => (Method::Tangent, Sweep::Tangent(input)),
        Estimator::ComplexStep => (Method::ComplexStep, Sweep::ComplexStep(input)),
        Estimator::Adjoint => (Method::Adjoint, Sweep::Adjoint),
        Estimator::Conditional => (Method::Conditional, Sweep::Adjoint),
        Estimator::Vibrato => (Method::Vibrato, Sweep::Vibrato),
        Estimator::LikelihoodRatio => (Method::LikelihoodRatio, Sweep::LikelihoodRatio),
    };
    let input = gradient_sweep(group.estimator).map(|_| input);
    Some((
        Term {
            sweep,
            input,
            ..Term::value()
        },
        method,
    ))
}

/// A pass by its group, its sweep and the bits of its shifts.
type Key = (usize, Sweep, Vec<(usize, u64)>);

struct Builder<'a> {
    plan: &'a mut Plan,
    inputs: Vec<Input>,
    /// How many groups hold the book. Theta adds moved copies after them.
    booked: usize,
    known: BTreeMap<Key, usize>,
}

impl<'a> Builder<'a> {
    fn new(plan: &'a mut Plan) -> Self {
        Self {
            known: BTreeMap::new(),
            booked: plan.groups.len(),
            inputs: plan.case.description.inputs.clone(),
            plan,
        }
    }

    fn first_order(&mut self, input: usize) {
        let Input {
            undefined,
            reported: true,
            ..
        } = self.inputs[input]
        else {
            return;
        };
        self.name(Derivative::first(&self.inputs[input]));
        for group in (0..self.booked).filter(|_| undefined.is_none()) {
            match direct(&self.plan.groups[group], &self.inputs, input) {
                Some((term, method)) => self.add(group, vec![term], method.name()),
                None => {
                    let terms = self.bumped(
                        vec![Term::value()],
                        input,
                        self.bump(group, &[input], 1),
                        1.0,
                    );
                    self.add(group, terms, Method::Bump.name());
                }
            }
        }
    }

    /// Moves today both ways while every date stays put.
    fn theta(&mut self) {
        self.name(Derivative {
            by: Entry::new("time", []),
            and_by: None,
            methods: Vec::new(),
            undefined: None,
        });
        let everything: Vec<usize> = (0..self.inputs.len()).collect();
        for group in 0..self.booked {
            let Some(&anchor) = self.plan.dates.first() else {
                return self.add(group, Vec::new(), Method::Bump.name());
            };
            let shift = anchor * (0.5 * self.bump(group, &everything, 1)).max(1e-5);
            for shift in [shift, -shift] {
                let moved = self.plan.groups[group].moved(shift, anchor);
                self.plan.groups.push(moved);
                let term = Term {
                    weight: 0.5 / shift,
                    ..Term::value()
                };
                self.add(self.plan.groups.len() - 1, vec![term], Method::Bump.name());
            }
        }
    }

    /// Differences the first derivative by one input along the other, both ways round if it can.
    fn second_order(&mut self, first: usize, second: usize) {
        let undefined = self.inputs[first]
            .undefined
            .or(self.inputs[second].undefined);
        let (by, and_by) = (
            self.inputs[first].entry.clone(),
            Some(self.inputs[second].entry.clone()),
        );
        self.name(Derivative {
            by,
            and_by,
            methods: Vec::new(),
            undefined,
        });
        for group in (0..self.booked).filter(|_| undefined.is_none()) {
            let along = |(inner, outer)| {
                Some((
                    direct(&self.plan.groups[group], &self.inputs, inner)?,
                    outer,
                ))
            };
            let ways: Vec<_> = [(first, second), (second, first)]
                .into_iter()
                .filter_map(along)
                .collect();
            if ways.is_empty() {
                let bump = self.bump(group, &[first, second], 2);
                let once = self.bumped(vec![Term::value()], first, bump, 2.0);
                self.add(
                    group,
                    self.bumped(once, second, bump, 2.0),
                    Method::Bump.name(),
                );
            }
            for ((term, method), outer) in ways.iter().cloned() {
                let mut term = Term {
                    weight: 1.0 / ways.len() as f64,
                    ..term
                };
                let mut name = format!("bump-of-{method}");
                let mut bump = SMOOTH_BUMP;
                if self.can_reweight(group) {
                    (term.sweep, name) = (Sweep::Reweighted, method.to_string());
                } else if self.smoothness(group, &[outer]) > Smoothness::Smooth {
                    // The first derivative jumps, as the payoff of a digital does.
                    bump =
                        relative_bump(Smoothness::Discontinuous, 1, self.plan.case.settings.paths);
                }
                self.add(group, self.bumped(vec![term], outer, bump, 1.0), &name);
            }
        }
    }

    /// Whether the payoffs depend on the inputs only smoothly once the path is held still. Then the
    /// likelihood ratio can itself be differentiated, which gives its second-order weights.
    fn can_reweight(&self, group: usize) -> bool {
        let Group {
            estimator, route, ..
        } = &self.plan.groups[group];
        let today = route.legs[0].last;
        let is_held = |(slot, what): (usize, &crate::Observable)| {
            what.only_scales() || (what.is_pinned() && slot >= today)
        };
        *estimator == Estimator::LikelihoodRatio
            && self.plan.case.description.smooth
            && route.wanted.iter().enumerate().all(is_held)
    }

    /// How a path's value depends on the inputs `moved`.
    fn smoothness(&self, group: usize, moved: &[usize]) -> Smoothness {
        let group = &self.plan.groups[group];
        if group.route.legs.len() == 1 {
            // Nothing blurs a kink or a jump, so a tiny bump misses it.
            Smoothness::Smooth
        } else if group.has_policy || moved.iter().any(|&input| self.inputs[input].rough) {
            Smoothness::Discontinuous
        } else if self.plan.case.description.smooth {
            group.smoothness
        } else {
            group.smoothness.max(Smoothness::Kinked)
        }
    }

    fn bump(&self, group: usize, moved: &[usize], order: u32) -> f64 {
        relative_bump(
            self.smoothness(group, moved),
            order,
            self.plan.case.settings.paths,
        )
    }

    /// The finite difference of `terms` by `input`.
    fn bumped(&self, terms: Vec<Term>, input: usize, relative: f64, times: f64) -> Vec<Term> {
        let mut shifted = Vec::new();
        for (shift, weight) in stencil(&self.inputs[input], relative, times) {
            for mut term in terms.iter().cloned() {
                match term.shifts.iter_mut().find(|(other, _)| *other == input) {
                    Some((_, earlier)) => *earlier += shift,
                    None => term.shifts.push((input, shift)),
                }
                term.shifts.retain(|&(_, shift)| shift != 0.0);
                term.weight *= weight;
                shifted.push(term);
            }
        }
        shifted
    }

    fn name(&mut self, derivative: Derivative) {
        self.plan.figures.derivatives.push(derivative);
    }

    /// Adds `terms` to the figure named last.
    fn add(&mut self, group: usize, terms: Vec<Term>, method: &str) {
        let figure = self.plan.figures.len() - 1;
        for Term {
            sweep,
            shifts,
            input,
            weight,
        } in terms
        {
            self.pass(group, sweep, shifts).reads.push(Read {
                input,
                figure,
                weight,
            });
        }
        if let Some(last) = self
            .plan
            .figures
            .derivatives
            .last_mut()
            .filter(|last| last.methods.iter().all(|known| known != method))
        {
            last.methods.push(method.into());
        }
    }

    fn pass(&mut self, group: usize, sweep: Sweep, shifts: Vec<(usize, f64)>) -> &mut Pass {
        let bits = shifts
            .iter()
            .map(|&(input, shift)| (input, shift.to_bits()))
            .collect();
        let passes = &mut self.plan.passes;
        let index = *self
            .known
            .entry((group, sweep, bits))
            .or_insert(passes.len());
        if index == passes.len() {
            passes.push(Pass {
                group,
                sweep,
                shifts,
                prices: false,
                reads: Vec::new(),
            });
        }
        &mut passes[index]
    }

    fn second_order_inputs(&self) -> Result<Vec<usize>, Error> {
        let asked = &self.plan.case.settings.second_order;
        let refuse = |message: String, remedy: String| {
            Err(Fault::new("simulation.second_order", message)
                .remedy(remedy)
                .into())
        };
        let is_named = |input: &Input, name: &String| {
            input.reported && (input.entry.input == *name || input.entry.to_string() == *name)
        };
        if let Some(name) = asked
            .iter()
            .find(|name| !self.inputs.iter().any(|input| is_named(input, name)))
        {
            let mut names: Vec<&str> = self
                .inputs
                .iter()
                .filter(|input| input.reported)
                .map(|input| input.entry.input.as_str())
                .collect();
            names.dedup();
            return refuse(
                format!("`{name}` is not an input that has a Greek"),
                format!("use `{}`", names.join("`, `")),
            );
        }
        let chosen: Vec<usize> = (0..self.inputs.len())
            .filter(|&k| asked.iter().any(|name| is_named(&self.inputs[k], name)))
            .collect();
        if chosen.len() > MOST_SECOND_ORDER {
            return refuse(
                format!(
                    "names {} inputs, past the limit of {MOST_SECOND_ORDER}",
                    chosen.len()
                ),
                "name single entries, such as `vol[0]`".into(),
            );
        }
        // The best exercise boundary moves with every other input, and that counts at second order.
        if self.plan.groups.iter().any(|group| group.has_policy)
            && chosen.iter().any(|&k| self.inputs[k].entry.input != "spot")
        {
            return refuse(
                "a Bermudan's exercise policy is held still, which is right only for `spot`".into(),
                "ask for `spot` alone".into(),
            );
        }
        Ok(chosen)
    }
}
