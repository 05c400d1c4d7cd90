//! `f::check`: the gradient beside central differences and the complex step.

use std::fmt;

/// Relative to the largest derivative, the complex step is exact but for rounding.
const COMPLEX_TOLERANCE: f64 = 1e-9;
/// What central differences reach on a smooth function, with room to spare.
const DIFFERENCE_TOLERANCE: f64 = 1e-5;
/// The cube root of the machine epsilon balances truncation against rounding.
const RELATIVE_STEP: f64 = 6e-6;

/// A comparison of `grad` with two other ways to the same numbers. Print it for a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The function's value.
    pub value: f64,
    /// One row for each active float, in order.
    pub rows: Vec<CheckRow>,
}

/// The derivative by one float, three ways.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckRow {
    /// The parameter, with the float's position in it if it has several.
    pub input: String,
    /// From the reverse sweep.
    pub adjoint: f64,
    /// From central differences.
    pub difference: f64,
    /// From the complex step.
    pub complex_step: f64,
    /// Whether the three agree, allowing for a kink within the step.
    pub passed: bool,
}

impl Check {
    /// Whether every row passed.
    #[must_use]
    pub fn passed(&self) -> bool {
        self.rows.iter().all(|row| row.passed)
    }
}

impl fmt::Display for Check {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self
            .rows
            .iter()
            .map(|row| row.input.len())
            .fold(5, usize::max);
        let [adjoint, difference, complex] = ["adjoint", "difference", "complex step"];
        writeln!(
            formatter,
            "{:width$} {adjoint:>20} {difference:>20} {complex:>20}",
            "input"
        )?;
        for row in &self.rows {
            write!(formatter, "{:width$}", row.input)?;
            for figure in [row.adjoint, row.difference, row.complex_step] {
                write!(formatter, " {figure:>20.12e}")?;
            }
            writeln!(formatter, "{}", if row.passed { "" } else { "  MISMATCH" })?;
        }
        formatter.write_str(if self.passed() { "passed" } else { "FAILED" })
    }
}

/// Builds the comparison.
///
/// `parameters` names each active parameter with the position after its last float. `value_at`
/// evaluates the function after passing each float, with its position, through a change.
pub fn compare(
    parameters: &[(&str, usize)],
    gradient: &[f64],
    mut value_at: impl FnMut(&mut dyn FnMut(usize, &mut f64)) -> f64,
    mut complex_step: impl FnMut(usize) -> f64,
) -> Check {
    let mut point = Vec::new();
    let value = value_at(&mut |_, x| point.push(*x));
    let scale = gradient
        .iter()
        .fold(0.0, |largest: f64, slope| largest.max(slope.abs()));
    let rows = names(parameters).enumerate().map(|(position, input)| {
        let (x, adjoint) = (point[position], gradient[position]);
        let step = RELATIVE_STEP * if x == 0.0 { 1.0 } else { x.abs() };
        let [left, right] = [-step, step].map(|step| {
            let moved = value_at(&mut |index, x| *x += if index == position { step } else { 0.0 });
            (moved - value) / (x + step - x)
        });
        // At a kink the one-sided slopes differ, and the derivative may be anywhere between them.
        let slack = DIFFERENCE_TOLERANCE * scale + 8.0 * f64::EPSILON * value.abs() / step;
        let bracketed = left.min(right) - slack <= adjoint && adjoint <= left.max(right) + slack;
        let complex_step = complex_step(position);
        let passed = bracketed && (adjoint - complex_step).abs() <= COMPLEX_TOLERANCE * scale;
        CheckRow {
            input,
            adjoint,
            difference: f64::midpoint(left, right),
            complex_step,
            passed,
        }
    });
    Check {
        value,
        rows: rows.collect(),
    }
}

fn names<'a>(parameters: &'a [(&str, usize)]) -> impl Iterator<Item = String> + 'a {
    let starts = std::iter::once(0).chain(parameters.iter().map(|(_, end)| *end));
    parameters
        .iter()
        .zip(starts)
        .flat_map(|(&(name, end), start)| {
            (0..end - start).map(move |index| match end - start {
                1 => name.to_owned(),
                _ => format!("{name}[{index}]"),
            })
        })
}
