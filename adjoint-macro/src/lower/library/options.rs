//! Methods of `Option` and `Result`. In a pattern here, `Some` matches `Ok` too.

use super::{Table, table};

pub const METHODS: Table = table! {
    unwrap => |option| {
        let Some(value) = option else { panic!("called `unwrap()` on a `None` or an `Err` value") };
        value
    };
    expect => |option, message| {
        let Some(value) = option else { panic!("{}", message) };
        value
    };
    unwrap_or => |option, default| if let Some(value) = option { value } else { default };
    unwrap_or_else => |option, f| if let Some(value) = option { value } else { f() };
    unwrap_or_default => |option| if let Some(value) = option { value } else { __adjoint_default() };
    is_some | is_ok => |option| if let Some(_) = option { true } else { false };
    is_none | is_err => |option| if let Some(_) = option { false } else { true };
    is_some_and | is_ok_and => |option, f| if let Some(value) = option { f(value) } else { false };
    is_none_or => |option, f| if let Some(value) = option { f(value) } else { true };
    copied | cloned | ok => |option| if let Some(value) = option { Some(value.clone()) } else { None };
    map => |option, f| {
        if let Some(value) = option { __adjoint_hit(option, f(value)) } else { __adjoint_miss(option) }
    };
    map_or => |option, default, f| if let Some(value) = option { f(value) } else { default };
    map_or_else => |option, otherwise, f| if let Some(value) = option { f(value) } else { otherwise() };
    map_or_else_error => |result, otherwise, f| match result {
        Ok(value) => f(value),
        Err(error) => otherwise(error),
    };
    unwrap_or_else_error => |result, f| match result {
        Ok(value) => value,
        Err(error) => f(error),
    };
    zip => |option, second| if let Some(a) = option && let Some(b) = second { Some((a, b)) } else { None };
    and_then => |option, f| if let Some(value) = option { f(value) } else { __adjoint_miss(option) };
    filter => |option, f| if let Some(value) = option && f(&value) { Some(value) } else { None };
    or => |option, alternative| if let Some(value) = option { Some(value) } else { alternative };
    or_else => |option, f| if let Some(value) = option { Some(value) } else { f() };
    ok_or => |option, error| if let Some(value) = option { Ok(value) } else { Err(error) };
    ok_or_else => |option, f| if let Some(value) = option { Ok(value) } else { Err(f()) };
    map_err => |result, f| match result {
        Ok(value) => Ok(value),
        Err(error) => Err(f(error)),
    };
    get_or_insert => |target, value| target.get_or_insert_with(|| value);
    get_or_insert_with => |target, f| {
        if target.is_none() { *target = Some(f()); }
        let Some(value) = target else { ::core::unreachable!() };
        value
    };
    take => |target| {
        let old = *target;
        *target = None;
        old
    };
    replace => |target, value| {
        let old = *target;
        *target = Some(value);
        old
    };
};
