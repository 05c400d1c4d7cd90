//! The LIBOR test that the benchmarks time: its figures, and that a warm `reverse` does not allocate.

#[allow(clippy::needless_range_loop)]
#[path = "../../benches/yardstick/annotated.rs"]
mod annotated;

use adjoint::{Workspace, adjoint};
use allocation_counter::measure;

use annotated::price;

/// The value, its derivative by the last rate, and the sum of its derivatives by the vols.
fn figures(workspace: &mut Workspace, draw: f64) -> [f64; 3] {
    let (mut rates_bar, mut vols_bar) = ([0.0; 80], [0.0; 80]);
    let value = price::reverse(
        workspace,
        &mut [0.05; 80],
        &mut rates_bar,
        &[0.2; 80],
        &mut vols_bar,
        &[draw; 40],
        1.0,
    );
    [value, rates_bar[79], vols_bar.iter().sum()]
}

/// Against the header of `libor.rs`.
#[track_caller]
fn assert_published(found: [f64; 3]) {
    let published = [224.323312043571, 21.348143019152, 917.56129785246];
    for (found, published) in found.into_iter().zip(published) {
        assert!(
            (found / published - 1.0).abs() < 1e-12,
            "{found} against {published}"
        );
    }
}

#[test]
fn reverse_gives_the_published_figures() {
    assert_published(figures(&mut Workspace::new(), 0.3));
}

#[test]
fn lanes_give_the_published_figures() {
    // The other paths end out of the money, so the lanes disagree at the payoff.
    let draws = [[-0.3; 40], [0.3; 40], [-0.1; 40]];
    let mut rates = [[0.05; 80]; 3];
    let items = rates.iter_mut().zip(&draws);
    let results =
        price::grad_batch(items.map(|(rates, z)| (&mut rates[..], &[0.2; 80][..], &z[..])));
    let (value, (by_rates, by_vols)) = &results[1];
    assert_published([*value, by_rates[79], by_vols.iter().sum()]);
    assert_eq!(results[0], (0.0, (vec![0.0; 80], vec![0.0; 80])));
}

#[test]
fn the_annotated_copy_only_adds_attributes() {
    let code = |source: &'static str| {
        let lines = source.lines().skip_while(|line| !line.starts_with("const"));
        lines
            .take_while(|line| !line.starts_with("/// Space for"))
            .filter(|line| !line.is_empty() && *line != "#[adjoint]")
            .map(|line| line.replace("#[passive(varying)] ", ""))
            .collect::<Vec<_>>()
    };
    let plain = code(include_str!("../../benches/yardstick/libor.rs"));
    assert!(plain.iter().any(|line| line.starts_with("pub fn price")));
    assert_eq!(
        code(include_str!("../../benches/yardstick/annotated.rs")),
        plain
    );
}

#[test]
fn a_warm_reverse_does_not_allocate() {
    let (mut workspace, mut found) = (Workspace::new(), [0.0; 3]);
    let cold = measure(|| found = figures(&mut workspace, 0.3));
    assert!(cold.count_total > 0, "the counter sees allocations");
    let warm = measure(|| {
        for draw in [-0.3, 0.0, 0.3] {
            found = figures(&mut workspace, draw);
        }
    });
    assert_eq!(warm.count_total, 0);
    assert_published(found);
}

#[adjoint]
fn square(x: f64) -> f64 {
    x * x
}

#[adjoint]
fn roughness(x: &[f64]) -> f64 {
    x.windows(2).map(|pair| square(pair[1] - pair[0])).sum()
}

#[test]
fn a_workspace_stays_warm_across_functions_and_sizes() {
    let mut workspace = Workspace::new();
    let mut take_turns = || {
        let (x, mut x_bar) = ([0.0, 1.0, 3.0, 6.0], [0.0; 4]);
        for size in [4, 2] {
            roughness::reverse(&mut workspace, &x[..size], &mut x_bar[..size], 1.0);
            assert_published(figures(&mut workspace, 0.3));
        }
        assert_eq!(x_bar, [-4.0, 0.0, -2.0, 6.0]);
    };
    take_turns();
    assert_eq!(measure(take_turns).count_total, 0);
}
