//! Methods of slices, arrays and `Vec`, and the free functions of std that move values.

use super::{Table, table};

/// `Vec` and arrays reach these only through a slice, so a method of a user's trait comes first.
pub const OF_SLICES: Table = table! {
    first => |items| __adjoint_maybe(items.len() > 0, &items[0]);
    first_mut => |target| __adjoint_maybe(target.len() > 0, &mut target[0]);
    last => |items| __adjoint_maybe(items.len() > 0, &items[items.len().wrapping_sub(1)]);
    last_mut => |target| __adjoint_maybe(target.len() > 0, &mut target[target.len().wrapping_sub(1)]);
    get => |items, i: usize| __adjoint_maybe(i < items.len(), &items[i]);
    get_mut => |target, i: usize| __adjoint_maybe(i < target.len(), &mut target[i]);
    get_range => |items, range| __adjoint_maybe(range.0 <= range.1 && range.1 <= items.len(), &items[range.0..range.1]);
    get_mut_range => |target, range| {
        __adjoint_maybe(range.0 <= range.1 && range.1 <= target.len(), &mut target[range.0..range.1])
    };
    split_at_checked => |items, middle: usize| __adjoint_maybe(middle <= items.len(), (&items[..middle], &items[middle..]));
    split_at => |items, middle: usize| (&items[..middle], &items[middle..]);
    split_at_mut => |target, middle: usize| (&mut target[..middle], &mut target[middle..]);
    split_first => |items| __adjoint_maybe(items.len() > 0, (&items[0], &items[1..]));
    split_first_mut => |target| __adjoint_maybe(target.len() > 0, (&mut target[0], &mut target[1..]));
    split_last => |items| {
        let last = items.len().wrapping_sub(1);
        __adjoint_maybe(items.len() > 0, (&items[last], &items[..last]))
    };
    split_last_mut => |target| {
        let last = target.len().wrapping_sub(1);
        __adjoint_maybe(target.len() > 0, (&mut target[last], &mut target[..last]))
    };
    contains => |items, wanted| items.iter().any(|item| *item == *wanted);
    is_sorted => |items| items[..].windows(2).all(|pair| pair[0] <= pair[1]);
    is_sorted_by => |items, f| items[..].windows(2).all(|pair| f(&pair[0], &pair[1]));
    concat | as_flattened => |items| items.iter().flatten().cloned().collect();
    repeat => |items, count: usize| (0..count).flat_map(|_| items.iter().cloned()).collect();
    partition_point => |items, f| {
        let (mut low, mut high) = (0_usize, items.len());
        while low < high {
            let middle = low + (high - low) / 2;
            if f(&items[middle]) { low = middle + 1 } else { high = middle }
        }
        low
    };
    binary_search_by => |items, f| {
        let after = items.partition_point(|item| f(item) != ::core::cmp::Ordering::Greater);
        if after > 0 && f(&items[after - 1]) == ::core::cmp::Ordering::Equal { Ok(after - 1) } else { Err(after) }
    };

    fill => |target, value| for i in 0..target.len() { target[i] = value; };
    fill_with => |target, f| for i in 0..target.len() { target[i] = f(); };
    copy_from_slice | clone_from_slice => |target, source| {
        assert!(target.len() == source.len(), "the two slices must have the same length");
        for i in 0..target.len() {
            target[i] = source[i].clone();
        }
    };
    copy_within => |target, range, start: usize| {
        let copy = target[range.0..range.1].to_vec();
        target[start..start + copy.len()].copy_from_slice(&copy);
    };
    swap => |target, i: usize, j: usize| {
        let held = target[i];
        target[i] = target[j];
        target[j] = held;
    };
    swap_with_slice => |target, target_too| {
        assert!(target.len() == target_too.len(), "the two slices must have the same length");
        for i in 0..target.len() {
            ::core::mem::swap(&mut target[i], &mut target_too[i]);
        }
    };
    reverse => |target| {
        let len = target.len();
        for i in 0..len / 2 {
            target[..].swap(i, len - 1 - i);
        }
    };
    rotate_left => |target, count: usize| {
        target[..count].reverse();
        target[count..].reverse();
        target[..].reverse();
    };
    rotate_right => |target, count: usize| {
        let rest = target.len() - count;
        target[..].rotate_left(rest);
    };
    sort_by | sort_unstable_by => |target, f| {
        let mut sorter = ::adjoint::__private::Sorter::__new(target.len());
        while let Some((later, earlier)) = sorter.__question() {
            let is_less = f(&target[later], &target[earlier]) == ::core::cmp::Ordering::Less;
            sorter.__answer(is_less);
        }
        let unsorted = target.to_vec();
        for i in 0..unsorted.len() {
            target[i] = unsorted[sorter.__source(i)];
        }
    };
    select_nth_unstable_by => |target, nth: usize, f| {
        let mut sorter = ::adjoint::__private::Sorter::__new(target.len());
        while let Some((later, earlier)) = sorter.__question() {
            let is_less = f(&target[later], &target[earlier]) == ::core::cmp::Ordering::Less;
            sorter.__answer(is_less);
        }
        let mut ties = Vec::new();
        for i in 1..target.len() {
            let (earlier, later) = (sorter.__source(i - 1), sorter.__source(i));
            let is_tie = f(&target[earlier], &target[later]) == ::core::cmp::Ordering::Equal;
            ties.push(is_tie);
        }
        sorter.__select(nth, &ties);
        let unsorted = target.to_vec();
        for i in 0..unsorted.len() {
            target[i] = unsorted[sorter.__source(i)];
        }
        (&mut target[..nth], &mut target[nth], &mut target[nth + 1..])
    };
    sort_by_key | sort_unstable_by_key => |target, f| target[..].sort_by(|a, b| {
        let (a, b): (_, _) = (f(a), f(b));
        if a < b { ::core::cmp::Ordering::Less } else { ::core::cmp::Ordering::Greater }
    });
};

pub const OF_OWNERS: Table = table! {
    is_empty => |items| items.len() == 0;
    try_into => |items| {
        let mut array = __adjoint_array();
        if array.len() == items.len() {
            array[..].copy_from_slice(items);
            Some(array)
        } else {
            None
        }
    };
    map => |items, f| {
        let mut mapped = __adjoint_array(items);
        for i in 0..items.len() {
            mapped[i] = f(items[i]);
        }
        mapped
    };
    clear => |target| target.truncate(0);
    reserve | reserve_exact => |target, _more| ();
    shrink_to_fit => |target| ();
    pop => |target| {
        let len = target.len();
        if len > 0 {
            let last = target[len - 1];
            target.truncate(len - 1);
            Some(last)
        } else {
            None
        }
    };
    insert => |target, i: usize, value| {
        target.push(value);
        target[i..].rotate_right(1);
    };
    remove => |target, i: usize| {
        let removed = target[i];
        target[i..].rotate_left(1);
        target.truncate(target.len() - 1);
        removed
    };
    swap_remove => |target, i: usize| {
        let (removed, last) = (target[i], target.len() - 1);
        target[i] = target[last];
        target.truncate(last);
        removed
    };
    resize => |target, len: usize, value| {
        target.truncate(len);
        for _ in target.len()..len {
            target.push(value);
        }
    };
    resize_with => |target, len: usize, f| {
        target.truncate(len);
        for _ in target.len()..len {
            target.push(f());
        }
    };
    clone_from => |target, source| *target = source.clone();
    extend_from_within => |target, range| for i in range.0..range.1 { target.push(target[i]); };
    extend | extend_from_slice => |target, other| for item in other { target.push(item); };
    append => |target, target_too| {
        target.extend(target_too.iter());
        target_too.truncate(0);
    };
    split_off => |target, at: usize| {
        let tail = target[at..].to_vec();
        target.truncate(at);
        tail
    };
    drain => |target, range| {
        let drained = target[range.0..range.1].to_vec();
        target[range.0..].rotate_left(drained.len());
        target.truncate(target.len() - drained.len());
        drained.into_iter()
    };
    retain => |target, f| target.retain_mut(|item| f(&*item));
    retain_mut => |target, f| {
        let mut kept = 0_usize;
        for i in 0..target.len() {
            if f(&mut target[i]) {
                target[kept] = target[i];
                kept += 1;
            }
        }
        target.truncate(kept);
    };
    dedup => |target| target.dedup_by(|later, earlier| *later == *earlier);
    dedup_by => |target, f| {
        let mut kept = 0_usize;
        for i in 0..target.len() {
            if kept == 0 || !f(&mut target[i], &mut target[kept - 1]) {
                target[kept] = target[i];
                kept += 1;
            }
        }
        target.truncate(kept);
    };
};

/// Each is named by its module and its own name.
pub const FUNCTIONS: Table = table! {
    mem_swap => |target, target_too| {
        let held = *target;
        *target = *target_too;
        *target_too = held;
    };
    mem_replace => |target, value| {
        let old = *target;
        *target = value;
        old
    };
    mem_take => |target| {
        let old = *target;
        *target = __adjoint_default();
        old
    };
    array_from_fn => |f| {
        let mut array = __adjoint_array();
        for i in 0..array.len() {
            array[i] = f(i);
        }
        array
    };
    iter_once => |value| (0..1_usize).map(|_| value);
    iter_repeat => |value| (0_usize..).map(|_| value);
    iter_repeat_n => |value, count: usize| (0..count).map(|_| value);
    iter_repeat_with => |f| (0_usize..).map(|_| f());
    iter_from_fn => |f| (0_usize..).map_while(|_| f());
    iter_successors => |first, f| (0_usize..).scan(first, |next, _| {
        let item = (*next)?;
        *next = f(&item);
        Some(item)
    });
    iter_zip => |other, other_too| other.zip(other_too);
};
