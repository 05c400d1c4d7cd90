//! The HTML report.

use adjoint_desk::report;
use adjoint_engine::job::{BlackScholes, European, Job, Side, Trade};
use adjoint_engine::outcome::{Checkpoint, Entry, Estimate, Greek};

use crate::output::outcome;
use crate::support::assert_mentions;

#[test]
fn the_report_has_every_part_and_fetches_nothing() {
    let mut outcome = outcome(20, &["a", "b"]);
    outcome.greeks.push(Greek::new(
        Entry::new("correlation", [0, 2]),
        Estimate::new(-2.0, 0.1),
        "adjoint",
    ));
    outcome.convergence = vec![
        Checkpoint::new(50_000, Estimate::new(7.1, 0.03)),
        Checkpoint::new(100_000, outcome.price),
    ];
    let job =
        Job::new(BlackScholes::new(123.25, 0.2, 0.05)).trade(European::new(Side::Put, 98.5, 1.0));
    let page = report(&outcome, Some(&job));
    assert_mentions(
        &page,
        &[
            "7.018",
            "Delta by spot",
            "spot[19]: 1.90000 ± 0.00031",
            "heat map",
            "Convergence",
        ],
    );
    assert_mentions(
        &page,
        &["123.25", "strike 98.5", "seed 1", "it is at its bound"],
    );
    assert_eq!(page.matches("<svg").count(), 4);
    for outside in ["<script", "<link", "src=", "href=", "url(", "@import"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn an_id_stays_text() {
    let id = "</td></title><script>alert(\"&\")</script>";
    let job = Job::new(BlackScholes::new(1.0, 0.2, 0.0))
        .trade(Trade::new(European::new(Side::Put, 1.0, 1.0)).id(id));
    let page = report(&outcome(1, &[id, "b"]), Some(&job));
    assert!(!page.contains("<script"));
    assert_eq!(
        page.matches("&lt;script&gt;alert(&quot;&amp;&quot;)")
            .count(),
        3
    );
}

#[test]
fn flat_figures_still_draw() {
    for value in [0.0, 5.0, 1e-310, 1e300] {
        let mut outcome = outcome(0, &[]);
        let figure = Estimate::new(value, 0.0);
        let greek =
            |input, index: &[usize]| Greek::new(Entry::new(input, index), figure, "adjoint");
        outcome.greeks = vec![
            greek("spot", &[0]),
            greek("spot", &[1]),
            greek("vol", &[0, 0]),
            greek("vol", &[0, 1]),
        ];
        outcome.convergence = vec![Checkpoint::new(1, figure), Checkpoint::new(2, figure)];
        let page = report(&outcome, None);
        assert!(!page.contains("NaN") && !page.contains("inf"), "{value}");
    }
}
