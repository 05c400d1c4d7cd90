//! Methods of floats and truth values that are not primitives.

use super::{Table, table};

pub const FLOATS: Table = table! {
    clamp => |x, low: f64, high: f64| {
        assert!(low <= high, "clamp needs bounds in order");
        if x < low { low } else if x > high { high } else { x }
    };
    sin_cos => |x| (x.sin(), x.cos());
};

pub const DISCRETE: Table = table! {
    then => |holds, f| if holds { Some(f()) } else { None };
    then_some => |holds, value| if holds { Some(value) } else { None };
    then_with => |order, f| if order == ::core::cmp::Ordering::Equal { f() } else { order };
};
