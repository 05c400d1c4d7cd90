//! Methods of `Iterator`, as loops.

use super::{Table, table};

pub const ADAPTORS: Table = table! {
    map => |items, f, emit| for item in items { emit(f(item)); };
    copied | cloned => |items, emit| for item in items { emit(item.clone()); };
    filter => |items, f, emit| for item in items { if f(&item) { emit(item); } };
    filter_map => |items, f, emit| for item in items { if let Some(kept) = f(item) { emit(kept); } };
    inspect => |items, f, emit| for item in items {
        f(&item);
        emit(item);
    };
    flatten => |items, emit| for inner in items { for item in inner { emit(item); } };
    flat_map => |items, f, emit| for outer in items { for item in f(outer) { emit(item); } };
    chain => |items, other, emit| {
        for item in items { emit(item); }
        for item in other { emit(item); }
    };
    zip => |items, mut other, emit| for left in items {
        let Some(right) = __adjoint_next(other) else { break };
        emit((left, right));
    };
    enumerate => |items, emit| {
        let mut count = 0_usize;
        for item in items {
            count += 1;
            emit((count - 1, item));
        }
    };
    skip => |items, count: usize, emit| for (i, item) in items.enumerate() {
        if i >= count { emit(item); }
    };
    step_by => |items, step: usize, emit| for (i, item) in items.enumerate() {
        if i % step == 0 { emit(item); }
    };
    take => |items, count: usize, emit| if count > 0 {
        for (i, item) in items.enumerate() {
            emit(item);
            if i + 1 == count { break; }
        }
    };
    take_while => |items, f, emit| for item in items {
        if !f(&item) { break; }
        emit(item);
    };
    map_while => |items, f, emit| for item in items {
        let Some(kept) = f(item) else { break };
        emit(kept);
    };
    skip_while => |items, f, emit| {
        let mut skipping = true;
        for item in items {
            skipping = skipping && f(&item);
            if !skipping { emit(item); }
        }
    };
    scan => |items, start, f, emit| {
        let mut __accumulator = start;
        for item in items {
            let Some(kept) = f(&mut __accumulator, item) else { break };
            emit(kept);
        }
    };
};

/// A name that ends in `_whole` is for a result that is spelt as an integer.
pub const CONSUMERS: Table = table! {
    for_each => |items, f| for item in items { f(item); };
    fold => |items, start, f| {
        let mut __accumulator = start;
        for item in items { __accumulator = f(__accumulator, item); }
        __accumulator
    };
    sum => |items| {
        let mut total = -0.0_f64;
        for item in items { total += item; }
        total
    };
    product => |items| {
        let mut total = 1.0_f64;
        for item in items { total *= item; }
        total
    };
    sum_whole => |items| {
        let mut total = 0;
        for item in items { total += item; }
        total
    };
    product_whole => |items| {
        let mut total = 1;
        for item in items { total *= item; }
        total
    };
    count | len => |items| {
        let mut count = 0_usize;
        for _ in items { count += 1; }
        count
    };
    collect => |items| {
        let mut collected = Vec::with_capacity(__adjoint_size(items));
        for item in items { collected.push(item); }
        collected
    };
    collect_fallible => |items| 'failed: {
        let mut collected = Vec::new();
        for item in items {
            let Some(value) = item else { break 'failed __adjoint_miss(item) };
            collected.push(value);
        }
        __adjoint_success(collected)
    };
    try_fold => |items, start, f| 'failed: {
        let mut so_far = start;
        for item in items {
            let next = f(so_far, item);
            let Some(value) = next else { break 'failed __adjoint_miss(next) };
            so_far = value;
        }
        __adjoint_success(so_far)
    };
    partition => |items, f| {
        let (mut kept, mut others) = (Vec::new(), Vec::new());
        for item in items {
            if f(&item) { kept.push(item) } else { others.push(item) }
        }
        (kept, others)
    };
    max_by_key => |items, f| {
        let (mut best, mut highest) = (None, None);
        for item in items {
            let key = f(&item);
            if highest.as_ref().is_none_or(|highest| key >= *highest) { (best, highest) = (Some(item), Some(key)); }
        }
        best
    };
    min_by_key => |items, f| {
        let (mut best, mut lowest) = (None, None);
        for item in items {
            let key = f(&item);
            if lowest.as_ref().is_none_or(|lowest| key < *lowest) { (best, lowest) = (Some(item), Some(key)); }
        }
        best
    };
    max => |items| items.reduce(|best, item| if best > item { best } else { item });
    min => |items| items.reduce(|best, item| if best > item { item } else { best });
    rfold => |items, start, f| items.rev().fold(start, f);
    rfind => |items, f| items.rev().find(f);
    rposition => |items, f| 'found: {
        for (i, item) in items.enumerate().rev() { if f(item) { break 'found Some(i); } }
        None
    };
    unzip => |items| {
        let (mut lefts, mut rights) = (Vec::new(), Vec::new());
        for (left, right) in items {
            lefts.push(left);
            rights.push(right);
        }
        (lefts, rights)
    };
    any => |items, f| 'found: {
        for item in items { if f(item) { break 'found true; } }
        false
    };
    all => |items, f| !items.any(|item| !f(item));
    position => |items, f| 'found: {
        for (i, item) in items.enumerate() { if f(item) { break 'found Some(i); } }
        None
    };
    find => |items, f| 'found: {
        for item in items { if f(&item) { break 'found Some(item); } }
        None
    };
    find_map => |items, f| items.filter_map(f).find(|_| true);
    nth => |items, position: usize| items.skip(position).find(|_| true);
    next_back => |items| items.rev().find(|_| true);
    last => |items| items.reduce(|_, item| item);
    reduce => |items, f| {
        let mut so_far = None;
        for item in items {
            if so_far.is_none() { so_far = Some(item) } else { so_far = Some(f(so_far.unwrap(), item)) }
        }
        so_far
    };
    max_by => |items, f| items.reduce(|best, item| {
        if f(&best, &item) == ::core::cmp::Ordering::Greater { best } else { item }
    });
    min_by => |items, f| items.reduce(|best, item| {
        if f(&best, &item) == ::core::cmp::Ordering::Greater { item } else { best }
    });
};
