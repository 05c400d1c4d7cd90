//! Memory, large books, and stopping a run.

use adjoint_engine::job::{
    Basket, BlackScholes, European, Job, Lmm, Method, Side, Simulation, SwapSide, Swaption,
};
use adjoint_engine::{Control, Error, price_with};
use allocation_counter::{AllocationInfo, measure};

use crate::support::*;

fn allocations(job: &Job, simulation: Simulation) -> AllocationInfo {
    let job = job.clone().simulation(simulation);
    measure(|| drop(price_with(&job, &Control::new().threads(1)).unwrap()))
}

#[test]
fn the_path_loop_does_not_allocate() {
    let jumping = Job::new(calm_heston()).trade(digital());
    let cases = [
        (libor(), Method::Adjoint),
        (asian(), Method::Adjoint),
        (basket(), Method::Bump),
        (jumping.clone(), Method::Vibrato),
        (jumping, Method::LikelihoodRatio),
    ];
    for (job, method) in cases {
        let count = |paths| allocations(&job, by(method, paths).vibrato_samples(2)).count_total;
        // The first run also fills what the process sets up once.
        count(1024);
        assert_eq!(count(1024), count(16_384), "{method}");
    }
}

#[test]
fn peak_memory_does_not_grow_with_the_paths() {
    let peak = |job: &Job, count| allocations(job, paths(count)).bytes_max;
    assert!(peak(&basket(), 10_000_000) <= peak(&basket(), 100_000) + 4096);
    assert!(peak(&libor(), 10_000) < 5 << 20);
}

#[test]
fn memory_grows_with_the_square_of_the_assets() {
    let peak = |assets| {
        let model = BlackScholes::new(vec![100.0; assets], 0.2, 0.05).correlation(0.3);
        let job = Job::new(model).trade(Basket::new(Side::Call, 100.0, 1.0));
        allocations(&job, paths(8)).bytes_max
    };
    assert!(peak(160) < 5 * peak(80));
}

#[test]
fn a_large_book_shares_its_paths_and_takes_memory_in_proportion() {
    let option = |k: u32| {
        European::new(
            Side::Call,
            50.0 + 0.01 * f64::from(k),
            0.1 * f64::from(1 + k % 10),
        )
    };
    let book = |size| Job::new(one_asset()).trades((0..size).map(option));
    let (small, large) = (
        run(&book(1000), paths(1000)),
        run(&book(10_000), paths(1000)),
    );
    assert_eq!(small.trades[..], large.trades[..1000]);
    let sum: f64 = large.trades.iter().map(|trade| trade.estimate.value).sum();
    assert!((sum / large.price.value - 1.0).abs() < 1e-12);
    let bytes = |size| allocations(&book(size), paths(256)).bytes_total;
    assert!(bytes(10_000) < 12 * bytes(1000));
}

#[test]
fn a_path_too_large_to_reverse_is_refused() {
    let model = Lmm::new([0.05; 1000])
        .accrual(0.1)
        .vol(0.2)
        .correlation(0.5);
    let job = Job::new(model).trade(Swaption::new(SwapSide::Payer, 0.05, 99.0, 100.0));
    assert!(refusal(&job, paths(100)).contains("limit"));
}

#[test]
fn a_cancelled_run_gives_the_estimate_so_far() {
    let job = Job::new(one_asset())
        .trade(call())
        .simulation(paths(1_000_000_000_000));
    let control = Control::new().threads(2);
    let outcome = std::thread::scope(|scope| {
        let running = scope.spawn(|| price_with(&job, &control));
        // Past the first chunk of each thread.
        while control.progress() < 3e-6 && !running.is_finished() {
            std::thread::yield_now();
        }
        control.cancel();
        running.join().unwrap().unwrap()
    });
    assert!(outcome.run.partial && outcome.run.paths < 1_000_000_000_000);
    assert_near(outcome.price, call_value(100.0, 0.2), 0.0);
    assert_eq!(price_with(&job, &control), Err(Error::Cancelled));
}

#[test]
fn a_finished_run_shows_full_progress_and_its_convergence() {
    let control = Control::new();
    let outcome = price_with(&asian().simulation(paths(5000)), &control).unwrap();
    assert_eq!(control.progress(), 1.0);
    assert!(
        outcome.convergence.len() > 5 && outcome.convergence.is_sorted_by_key(|point| point.paths)
    );
    assert_eq!(outcome.convergence.last().unwrap().price, outcome.price);
}
