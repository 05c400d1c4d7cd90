//! Threads and shards change no bit, and instruction sets only the last few.

use adjoint::scalar::Simd;
use adjoint_engine::job::{Bermudan, Job, Method, Side};
use adjoint_engine::{Control, Outcome, Part, merge, price_with, shard};

use crate::support::*;

/// The outcome, less what says how it was run.
fn figures(mut outcome: Outcome) -> Outcome {
    (outcome.run.seconds, outcome.run.threads) = (0.0, 0);
    outcome
}

fn parts(job: &Job, count: usize) -> Vec<Part> {
    (1..=count)
        .map(|index| shard(job, index, count, &Control::new()).unwrap())
        .collect()
}

fn with_pilots() -> Job {
    Job::new(two_assets())
        .trade(digital())
        .trade(Bermudan::new(Side::Put, 100.0, [0.9, 1.0]))
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    for count in [2, 7, 257, 5003] {
        for job in [libor(), basket(), asian(), with_pilots()] {
            let job = job.simulation(paths(count));
            let on = |threads| figures(price_with(&job, &Control::new().threads(threads)).unwrap());
            assert_eq!(on(1).run.paths, count);
            assert!(on(1) == on(2) && on(1) == on(5));
        }
    }
}

#[test]
fn every_instruction_set_agrees() {
    for job in [libor(), basket(), asian(), with_pilots()] {
        let job = job.simulation(paths(1001));
        let at = |simd| price_with(&job, &Control::new().simd(simd)).unwrap();
        let plain = at(Simd::Scalar);
        for simd in Simd::available() {
            let outcome = at(simd);
            assert_eq!(outcome.run.simd, simd.name());
            assert!(
                relative_gap(&plain, &outcome) < 1e-11
                    && (plain.price.value / outcome.price.value - 1.0).abs() < 1e-11
            );
        }
    }
}

#[test]
fn shards_merge_in_any_order_to_the_same_bits() {
    for method in [
        Method::Auto,
        Method::Vibrato,
        Method::LikelihoodRatio,
        Method::Bump,
        Method::None,
    ] {
        let job = with_pilots().simulation(
            by(method, 3001)
                .steps(32)
                .theta(true)
                .second_order(["spot"]),
        );
        let whole = figures(price_with(&job, &Control::new()).unwrap());
        for count in [1, 3, 35] {
            let through_json =
                |part: &Part| serde_json::from_str(&serde_json::to_string(part).unwrap()).unwrap();
            let reversed = parts(&job, count).iter().rev().map(through_json).collect();
            assert!(
                figures(merge(reversed).unwrap()) == whole,
                "{method} in {count}"
            );
        }
    }
}

#[test]
fn a_bad_set_of_parts_is_refused_by_name() {
    let job = basket().simulation(paths(1000));
    let [a, b, c]: [Part; 3] = parts(&job, 3).try_into().unwrap();
    let refusal = |parts: &[&Part]| {
        merge(parts.iter().copied().cloned().collect())
            .unwrap_err()
            .to_string()
    };
    assert_eq!(refusal(&[&a, &c]), "parts: shard 2/3 is missing");
    assert_eq!(refusal(&[&a, &b, &c, &b]), "parts[3]: repeats shard 2/3");
    let foreign = parts(&job.clone().simulation(paths(1000).seed(2)), 3).remove(0);
    assert!(refusal(&[&foreign, &b, &c]).starts_with("parts[0]: shard 1/3 is of another job"));
    assert!(
        refusal(&[&a, &b, &parts(&job, 4)[2]])
            .starts_with("parts[2]: shard 3/4 is of another split")
    );
    let mut damaged = serde_json::to_value(&b).unwrap();
    damaged["stages"][0]["bits"] = "00".into();
    assert!(
        refusal(&[&a, &serde_json::from_value(damaged).unwrap(), &c])
            .starts_with("parts[1]: is damaged")
    );
    assert!(refusal(&[]).contains("none"));
}

#[test]
fn a_part_does_not_grow_with_its_paths() {
    let size = |count| {
        serde_json::to_vec(&parts(&basket().simulation(paths(count)), 4)[0])
            .unwrap()
            .len()
    };
    assert!(size(1_000_000) < size(1000) + 500);
}

#[test]
fn an_adaptive_run_cannot_be_split() {
    let error = shard(
        &basket().simulation(paths(1000).target_error(0.01)),
        1,
        2,
        &Control::new(),
    )
    .unwrap_err();
    assert!(error.is_refusal() && error.to_string().contains("target_error"));
}
