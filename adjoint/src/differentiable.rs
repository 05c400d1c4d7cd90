//! The types that can be active, and the shape of their gradients.

use std::fmt::{self, Debug};

use crate::__private::{Adjoint, Convert};
use crate::scalar::Scalar;
use crate::sweep::{Bar, Lifted, Real};

/// A type that can carry derivatives. Derive it; its hidden items may change.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot carry a derivative",
    label = "this is active, as it may hold or receive a differentiated value",
    note = "for a type of your own, add `#[derive(Differentiable)]`",
    note = "if it needs no derivative, put `#[passive]` on its parameter, field or `let`"
)]
pub trait Differentiable: Sized + 'static {
    /// The same shape, holding a derivative for each differentiated `f64`.
    type Gradient: Clone + Debug + PartialEq + 'static;

    #[doc(hidden)]
    type Twin<S: Scalar>: Convert<Primal = Self, Bar: Lifted<S> + Send> + Lifted<S> + Send;

    /// A gradient of this value's shape, with every entry zero.
    fn zero_gradient(&self) -> Self::Gradient;

    /// Visits each entry of `gradient` with its counterpart in `bar`, following this value's shape.
    #[doc(hidden)]
    fn pair<S: Scalar>(
        &self,
        gradient: &mut Self::Gradient,
        bar: &mut Bar<Self, S>,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch>;
}

/// How an adjoint, a direction or a seed differs in shape from its value.
#[derive(Debug)]
pub enum Mismatch {
    Length {
        value: usize,
        given: usize,
    },
    Shape {
        value: (usize, usize),
        given: (usize, usize),
    },
    Variant,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length { value, given } => {
                write!(
                    formatter,
                    "has length {given}, but the value has length {value}"
                )
            }
            Self::Shape { value, given } => write!(
                formatter,
                "has shape {given:?}, but the value has shape {value:?}"
            ),
            Self::Variant => formatter.write_str("is of another variant than the value"),
        }
    }
}

impl Differentiable for f64 {
    type Gradient = f64;
    type Twin<S: Scalar> = Real<S>;

    #[inline]
    fn zero_gradient(&self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn pair<S: Scalar>(
        &self,
        gradient: &mut f64,
        bar: &mut Real<S>,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch> {
        visit(gradient, &mut bar.0);
        Ok(())
    }
}

#[inline]
pub(crate) fn pair_items<T: Differentiable, S: Scalar>(
    values: &[T],
    gradients: &mut [T::Gradient],
    bars: &mut [Bar<T, S>],
    visit: &mut impl FnMut(&mut f64, &mut S),
) -> Result<(), Mismatch> {
    if gradients.len() != values.len() {
        return Err(Mismatch::Length {
            value: values.len(),
            given: gradients.len(),
        });
    }
    S::enter(
        #[inline(always)]
        || {
            for ((value, gradient), bar) in values.iter().zip(gradients).zip(bars) {
                value.pair(gradient, bar, visit)?;
            }
            Ok(())
        },
    )
}

impl<T: Differentiable> Differentiable for Vec<T> {
    type Gradient = Vec<T::Gradient>;
    type Twin<S: Scalar> = Vec<T::Twin<S>>;

    fn zero_gradient(&self) -> Self::Gradient {
        self.iter().map(T::zero_gradient).collect()
    }

    #[inline]
    fn pair<S: Scalar>(
        &self,
        gradient: &mut Self::Gradient,
        bar: &mut Bar<Self, S>,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch> {
        bar.grow(self.len());
        pair_items(self, gradient, bar, visit)
    }
}

impl<T: Differentiable, const N: usize> Differentiable for [T; N] {
    type Gradient = [T::Gradient; N];
    type Twin<S: Scalar> = [T::Twin<S>; N];

    fn zero_gradient(&self) -> Self::Gradient {
        self.each_ref().map(T::zero_gradient)
    }

    #[inline]
    fn pair<S: Scalar>(
        &self,
        gradient: &mut Self::Gradient,
        bar: &mut Bar<Self, S>,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch> {
        pair_items(self, gradient, bar, visit)
    }
}

impl<T: Differentiable> Differentiable for Option<T> {
    type Gradient = Option<T::Gradient>;
    type Twin<S: Scalar> = Option<T::Twin<S>>;

    fn zero_gradient(&self) -> Self::Gradient {
        self.as_ref().map(T::zero_gradient)
    }

    fn pair<S: Scalar>(
        &self,
        gradient: &mut Self::Gradient,
        bar: &mut Bar<Self, S>,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch> {
        match (self, gradient) {
            (Some(value), Some(gradient)) => value.pair(gradient, &mut bar.0, visit),
            (None, None) => Ok(()),
            _ => Err(Mismatch::Variant),
        }
    }
}

/// An error carries no derivative.
impl<T: Differentiable, E: Clone + Send + 'static> Differentiable for Result<T, E> {
    type Gradient = Result<T::Gradient, ()>;
    type Twin<S: Scalar> = Result<T::Twin<S>, crate::__private::Inert<E>>;

    fn zero_gradient(&self) -> Self::Gradient {
        self.as_ref().map(T::zero_gradient).map_err(|_| ())
    }

    fn pair<S: Scalar>(
        &self,
        gradient: &mut Self::Gradient,
        bar: &mut Bar<Self, S>,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch> {
        match (self, gradient) {
            (Ok(value), Ok(gradient)) => value.pair(gradient, &mut bar.0, visit),
            (Ok(_), Err(())) => Err(Mismatch::Variant),
            // The caller could not know that the function would fail, so any seed will do.
            (Err(_), _) => Ok(()),
        }
    }
}
