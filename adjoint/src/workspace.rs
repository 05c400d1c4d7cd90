//! Memory that is kept between calls of `reverse`.

use std::any::Any;
use std::fmt;

use crate::sweep::Stack;

/// Memory for `reverse`. Once it is warm, `reverse` allocates only where the function does.
///
/// One workspace serves any number of functions, and is still good after a panic in one of them.
#[derive(Default)]
pub struct Workspace {
    stack: Stack<f64>,
    inputs: Vec<Box<dyn Any + Send>>,
}

impl Workspace {
    /// An empty workspace.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    #[doc(hidden)]
    #[inline]
    pub fn __stack(&mut self) -> &mut Stack<f64> {
        self.stack.clear();
        &mut self.stack
    }

    /// An empty stack, and the inputs of type `T` that an earlier call left, or else new ones.
    #[doc(hidden)]
    #[inline]
    pub fn __open<T: Any + Send>(&mut self, new: impl FnOnce() -> T) -> (&mut Stack<f64>, &mut T) {
        self.stack.clear();
        let found = self.inputs.iter().position(|inputs| inputs.is::<T>());
        let index = found.unwrap_or_else(|| {
            self.inputs.push(Box::new(new()));
            self.inputs.len() - 1
        });
        let inputs = self.inputs[index].downcast_mut();
        (&mut self.stack, inputs.expect("it was found by its type"))
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Workspace").finish_non_exhaustive()
    }
}
