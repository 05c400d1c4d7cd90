//! What the engine's Greeks cost, as ratios within one run. Any argument picks the rows that contain it.
//!
//! The two sides of a ratio take turns, and each gets the best of its times.

#[allow(dead_code)]
#[allow(clippy::needless_range_loop)]
#[path = "yardstick/libor.rs"]
mod yardstick;

use std::hint::black_box;
use std::time::Instant;

use adjoint::scalar::Simd;
use adjoint_engine::job::{
    Asian, Basket, BlackScholes, Digital, European, GaussianCopula, Job, Leg, Lmm, LocalVol,
    Method, NthToDefault, Scheme, Side, Simulation, SwapSide, Swaption, Trade,
};
use adjoint_engine::outcome::Estimate;
use adjoint_engine::{Control, price_with};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand_distr::{Distribution, StandardNormal};

const ROUNDS: usize = 5;

/// Seconds a path, and the price.
type Timing = (f64, Estimate);

/// Half the rates fix before the swaptions expire, as in the LIBOR test.
fn libor(rates: usize, paths: u64) -> Job {
    let (accrual, half) = (20.0 / rates as f64, rates / 2);
    let model = Lmm::new(vec![0.05; rates])
        .accrual(accrual)
        .stationary_vol(vec![0.2; rates]);
    let swaption =
        |end, strike| Trade::new(Swaption::new(SwapSide::Payer, strike, 10.0, end)).notional(100.0);
    let book = [11.0, 12.0, 15.0, 17.0, 20.0]
        .into_iter()
        .flat_map(|end| [0.045, 0.05, 0.055].map(|strike| swaption(end, strike)));
    Job::new(model).trades(book).simulation(
        Simulation::new()
            .paths(paths)
            .scheme(Scheme::LogEuler)
            .steps(half),
    )
}

fn correlation(size: usize) -> Vec<Vec<f64>> {
    (0..size)
        .map(|i| (0..size).map(|j| if i == j { 1.0 } else { 0.3 }).collect())
        .collect()
}

fn assets(count: usize) -> BlackScholes {
    BlackScholes::new(vec![100.0; count], vec![0.2; count], 0.05)
        .dividend(vec![0.01; count])
        .correlation(correlation(count))
}

fn job(model: impl Into<adjoint_engine::job::Model>, trade: impl Into<Trade>, paths: u64) -> Job {
    Job::new(model)
        .trade(trade)
        .simulation(Simulation::new().paths(paths))
}

fn asian() -> Job {
    job(
        BlackScholes::new(50.0, 0.3, 0.05).dividend(0.0),
        Asian::new(Side::Call, 1.0, 64).strike(50.0),
        400_000,
    )
}

fn digital(steps: usize) -> Job {
    let simulation = Simulation::new()
        .paths(1_000_000 / steps as u64)
        .steps(steps)
        .method(Method::Vibrato)
        .vibrato_samples(1);
    Job::new(assets(10))
        .trade(Digital::new(Side::Call, 100.0, 1.0))
        .simulation(simulation)
}

fn local_vol() -> Job {
    let times: Vec<f64> = (1..=30).map(|k| f64::from(k) / 30.0).collect();
    let levels: Vec<f64> = (0..30).map(|k| 50.0 + 4.0 * f64::from(k)).collect();
    let smile: Vec<f64> = levels.iter().map(|level| 2.0 / level.sqrt()).collect();
    job(
        LocalVol::new(100.0, 0.05, times, levels, vec![smile; 30]),
        European::new(Side::Call, 100.0, 1.0),
        100_000,
    )
}

fn by(method: Method, mut job: Job) -> Job {
    job.simulation.method = method;
    job
}

fn engine(job: &Job, control: Control) -> Timing {
    let started = Instant::now();
    let outcome = price_with(job, &control).expect("the benchmark's jobs are valid");
    assert!(
        outcome
            .notes
            .iter()
            .all(|note| !note.contains("one by one"))
    );
    (
        started.elapsed().as_secs_f64() / outcome.run.paths as f64,
        outcome.price,
    )
}

fn one_thread(job: &Job) -> Timing {
    engine(job, Control::new().threads(1))
}

fn time_paths(paths: usize, mut path: impl FnMut(usize) -> f64) -> Timing {
    let started = Instant::now();
    let (sum, squares) = (0..paths)
        .map(&mut path)
        .fold((0.0, 0.0), |(sum, squares), value| {
            (sum + value, squares + value * value)
        });
    let count = paths as f64;
    let error = ((squares / count - (sum / count).powi(2)) / count).sqrt();
    (
        started.elapsed().as_secs_f64() / count,
        Estimate::new(sum / count, error),
    )
}

/// The yardstick's price alone. Its draws are made beforehand and not timed.
fn plain_libor() -> Timing {
    const PATHS: usize = 10_000;
    let draws: Vec<f64> = StandardNormal
        .sample_iter(SmallRng::seed_from_u64(1))
        .take(40 * PATHS)
        .collect();
    let vols = black_box([0.2; 80]);
    time_paths(PATHS, |path| {
        yardstick::price(&mut black_box([0.05; 80]), &vols, &draws[40 * path..][..40])
    })
}

fn plain_asian() -> Timing {
    let (spot, vol, rate, strike, dt): (f64, f64, f64, f64, f64) =
        black_box((50.0, 0.3, 0.05, 50.0, 1.0 / 64.0));
    let (drift, deviation, discount) = (
        (rate - 0.5 * vol * vol) * dt,
        vol * dt.sqrt(),
        (-rate).exp(),
    );
    let mut generator = SmallRng::seed_from_u64(1);
    time_paths(200_000, |_| {
        let (mut level, mut sum) = (spot, 0.0);
        for _ in 0..64 {
            let z: f64 = StandardNormal.sample(&mut generator);
            level *= (drift + deviation * z).exp();
            sum += level;
        }
        discount * (sum / 64.0 - strike).max(0.0)
    })
}

/// Prints the time of `over` as a multiple of that of `under`. They must agree on the price.
fn compare(name: &str, over: impl Fn() -> Timing, under: impl Fn() -> Timing) {
    if std::env::args()
        .skip(1)
        .any(|word| !word.starts_with('-') && !name.contains(&word))
    {
        return;
    }
    let mut best = (f64::INFINITY, f64::INFINITY);
    for _ in 0..ROUNDS {
        let ((time, price), (base, other)) = (over(), under());
        let slack = 5.0 * price.std_error.hypot(other.std_error);
        assert!(
            (price.value - other.value).abs() <= slack,
            "{name}: {price} against {other}"
        );
        best = (best.0.min(time), best.1.min(base));
    }
    println!(
        "{name:<76} {:10.0} {:10.0} {:6.2}",
        best.0 * 1e9,
        best.1 * 1e9,
        best.0 / best.1
    );
}

fn main() {
    println!(
        "{:<76} {:>10} {:>10} {:>6}",
        "nanoseconds a path, on one thread", "first", "second", "ratio"
    );
    let standard = libor(80, 50_000);
    for simd in Simd::available().filter(|&simd| simd != Simd::Scalar) {
        let ours = || engine(&standard, Control::new().threads(1).simd(simd));
        compare(
            &format!("LIBOR with 160 Greeks on {simd} / plain price"),
            ours,
            plain_libor,
        );
    }
    compare(
        "Asian with Greeks / plain price",
        || one_thread(&asian()),
        plain_asian,
    );

    let call = || Basket::new(Side::Call, 100.0, 1.0);
    let names = GaussianCopula::new(vec![0.02; 50], correlation(50), 0.4, 0.05);
    let workloads = [
        ("LIBOR, 40 rates", libor(40, 100_000)),
        ("LIBOR, 80 rates", standard.clone()),
        ("LIBOR, 160 rates", libor(160, 20_000)),
        ("LIBOR, 400 rates", libor(400, 10_000)),
        ("Asian", asian()),
        ("basket of 5", job(assets(5), call(), 2_000_000)),
        ("basket of 50", job(assets(50), call(), 200_000)),
        (
            "digital on 10 assets, one vibrato sample, 1 step",
            digital(1),
        ),
        (
            "digital on 10 assets, one vibrato sample, 16 steps",
            digital(16),
        ),
        (
            "second to default of 50",
            job(names, NthToDefault::new(2, 5.0, Leg::Protection), 200_000),
        ),
        ("local volatility, 30 x 30", local_vol()),
    ];
    for (name, job) in workloads {
        let price_only = by(Method::None, job.clone());
        compare(
            &format!("{name}: all Greeks / own price"),
            || one_thread(&job),
            || one_thread(&price_only),
        );
    }

    let two_threads = || engine(&standard, Control::new().threads(2));
    compare(
        "LIBOR on one thread / on two",
        || one_thread(&standard),
        two_threads,
    );
}
