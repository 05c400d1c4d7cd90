//! `check` on built-in jobs. That it fails a wrong derivative is shown with code of our own.

use adjoint_engine::job::{European, Job, Side, SwapSide, Swaption};
use adjoint_engine::{Control, check};
use serde::Deserialize;

use crate::support::*;

#[test]
fn the_three_derivatives_agree() {
    let swaption = Swaption::new(SwapSide::Receiver, 0.05, 1.0, 3.0);
    let reduced = Job::new(
        short_curve()
            .correlation(decaying(6))
            .factors(2)
            .displacement(0.01),
    )
    .trade(swaption);
    for job in [libor(), basket(), asian(), reduced] {
        let report = check(&job.simulation(paths(512)), &Control::new()).unwrap();
        let largest = report
            .rows
            .iter()
            .map(|row| row.adjoint.abs())
            .fold(0.0, f64::max);
        assert!(report.passed && largest > 0.0);
        for row in report.rows {
            assert!(
                (row.adjoint - row.complex_step).abs() < 1e-11 * largest,
                "{row:?}"
            );
            assert!(
                (row.adjoint - row.difference).abs() < 1e-6 * largest,
                "{row:?}"
            );
        }
    }
}

#[test]
fn a_bump_that_straddles_a_kink_is_no_failure() {
    let strikes = (0..400).map(|k| European::new(Side::Call, 80.0 + 0.1 * f64::from(k), 1.0));
    let report = check(
        &Job::new(one_asset())
            .trades(strikes)
            .simulation(paths(4096)),
        &Control::new(),
    )
    .unwrap();
    assert!(report.passed, "{report:?}");
    assert!(report.rows.iter().any(|row| row.paths_left_out > 0));
}

#[test]
fn every_reference_job_passes() {
    for cases in [
        include_str!("jobs/models.json"),
        include_str!("jobs/awkward.json"),
    ] {
        let cases: Vec<serde_json::Value> = serde_json::from_str(cases).unwrap();
        for case in cases.iter().filter(|case| case.get("refuse").is_none()) {
            let job = Job::deserialize(&case["job"])
                .unwrap()
                .simulation(paths(1024));
            let report = check(&job, &Control::new()).unwrap();
            assert!(report.passed, "{}: {report:?}", case["id"]);
        }
    }
}
