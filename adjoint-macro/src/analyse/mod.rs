//! Tidies the IR, and works out what needs an adjoint and what can run under a mask.

mod activity;
mod exits;
mod floats;
mod liveness;
mod lookups;
mod masks;
mod moves;
mod passive;
mod reuse;

pub use activity::Activity;
pub use masks::{can_run_masked, introduced_in};
pub use passive::named_within;

use crate::ir::Function;
use crate::signature::Signature;

pub fn analyse(function: &mut Function, signature: &Signature) -> Activity {
    floats::specialise(function);
    reuse::share_values(function);
    liveness::remove_unused(function);
    let ownership = moves::Ownership::of(function, signature);
    exits::mask_exits(function, &ownership);
    masks::mask_branches(&mut function.body, &mut function.vars);
    lookups::keep_in_lanes(function, &ownership);
    liveness::mark_moves(function);
    Activity::of(function, signature)
}
