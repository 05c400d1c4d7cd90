//! The primitives, and what the reverse sweep needs for each. Their formulas are in the runtime.

use crate::syntax::listed;

const UNARY: &str = "exp exp2 exp_m1 ln ln_1p log2 log10 sqrt cbrt recip sin cos tan asin acos atan \
    sinh cosh tanh asinh acosh atanh abs fract to_degrees to_radians";
const PIECEWISE_CONSTANT: &str = "floor ceil round round_ties_even trunc signum";
const BINARY: &str = "powf log hypot atan2 max min copysign rem_euclid div_euclid midpoint";
/// The bodies of `adjoint::special`, which are no methods of `f64`.
const SPECIAL: &str = "erf erfc norm_cdf norm_pdf norm_inv";

/// How many floats the primitive `name` takes.
pub fn arity(name: &str) -> Option<usize> {
    let arities = [
        (UNARY, 1),
        (PIECEWISE_CONSTANT, 1),
        (SPECIAL, 1),
        (BINARY, 2),
        ("mul_add", 3),
    ];
    arities
        .into_iter()
        .find(|(names, _)| listed(names, name))
        .map(|(_, arity)| arity)
}

pub fn is_special(name: &str) -> bool {
    listed(SPECIAL, name)
}

/// Whether the primitive picks one of two operands, so that its slopes add up to one.
pub fn shares(name: &proc_macro2::Ident) -> bool {
    name == "max" || name == "min"
}

/// A primitive's slope by one operand.
pub enum Slope {
    Zero,
    One,
    Result,
    Operand(usize),
    /// This function of the primitive's module, of the operands and then the result.
    Of(&'static str),
    /// The function `slope`, of the operands alone.
    OfOperands,
}

pub fn slope(name: &str, operand: usize) -> Slope {
    match (name, operand) {
        ("exp", _) => Slope::Result,
        ("powi", 0) => Slope::OfOperands,
        ("mul_add", 0 | 1) => Slope::Operand(1 - operand),
        ("mul_add", _) => Slope::One,
        _ if name == "powi" || listed(PIECEWISE_CONSTANT, name) => Slope::Zero,
        _ if arity(name) == Some(1) => Slope::Of("slope"),
        (_, 0) => Slope::Of("slope_left"),
        _ => Slope::Of("slope_right"),
    }
}
