//! `grad_batch` keeps slices from one group of lanes to the next. No item may see another's.

use adjoint::adjoint;

#[adjoint]
fn weighted_squares(x: &[f64], #[passive(varying)] weights: &[f64]) -> f64 {
    x.iter()
        .zip(weights)
        .map(|(x, weight)| weight * x * x)
        .sum()
}

#[test]
fn slices_may_repeat_change_and_differ_in_length() {
    // Small whole numbers make every sum exact.
    let all: Vec<_> = (0..100).map(f64::from).collect();
    let (first, shorter, other) = (&all[..70], &all[..33], &all[30..]);
    let runs = [
        (first, 16),
        (shorter, 8),
        (first, 8),
        (other, 11),
        (first, 13),
        (shorter, 3),
        (first, 16),
    ];
    let slices = runs.into_iter().flat_map(|(x, count)| vec![x; count]);
    let items: Vec<_> = slices
        .enumerate()
        .map(|(k, x)| (x, &all[k % 5..][..70]))
        .collect();
    let wanted = items.iter().map(|&(x, weights)| {
        let slopes = x.iter().zip(weights).map(|(x, weight)| 2.0 * weight * x);
        (weighted_squares(x, weights), slopes.collect::<Vec<_>>())
    });
    assert_eq!(
        weighted_squares::grad_batch(items.clone()),
        wanted.collect::<Vec<_>>()
    );
}

#[test]
fn each_item_keeps_what_was_written_to_its_slice() {
    #[adjoint]
    fn square_first(x: &mut [f64]) -> f64 {
        x[0] *= x[0];
        x[0] * x[1]
    }
    let mut points: Vec<_> = (0..19).map(|k| [f64::from(k), 3.0]).collect();
    let batch = square_first::grad_batch(points.iter_mut().map(|x| &mut x[..]));
    assert_eq!(batch.len(), points.len());
    for ((k, point), result) in (0..).map(f64::from).zip(points).zip(batch) {
        assert_eq!(point, [k * k, 3.0]);
        assert_eq!(result, (3.0 * k * k, vec![6.0 * k, k * k]));
    }
}
