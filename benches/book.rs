//! How the cost of a job grows with its book: reading the CSV, pricing and writing JSON.

use std::fmt::Write;
use std::hint::black_box;
use std::time::Instant;

use adjoint_desk::{JobFile, output};

const SIZES: [usize; 2] = [1_000, 10_000];
const ROUNDS: usize = 3;
const JOB: &str = "
    trades = { file = 'book.csv' }
    model = { type = 'black-scholes', spot = [100, 95, 110], vol = 0.2, rate = 0.05, correlation = 0.3 }
    simulation = { paths = 20_000, threads = 1 }
";

/// Europeans, baskets and Asians, expiring monthly over two years.
fn book(trades: usize) -> String {
    let mut csv = String::from("type,side,strike,expiry,fixings\n");
    for trade in 0..trades {
        let (kind, fixings) = [("european", ""), ("basket", ""), ("asian", "4")][trade / 24 % 3];
        let side = ["call", "put"][trade / 72 % 2];
        let (strike, expiry) = (
            80.0 + (trade * 7 % 400) as f64 / 10.0,
            (1 + trade % 24) as f64 / 12.0,
        );
        writeln!(csv, "{kind},{side},{strike},{expiry},{fixings}").unwrap();
    }
    csv
}

fn seconds(trades: usize) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("book.csv"), book(trades)).unwrap();
    let started = Instant::now();
    let file = JobFile::read("job", JOB.as_bytes(), folder.path()).unwrap();
    let outcome = adjoint_engine::price(file.job()).unwrap();
    black_box(output::json(&outcome));
    assert_eq!(outcome.trades.len(), trades);
    started.elapsed().as_secs_f64()
}

fn main() {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        for (best, size) in best.iter_mut().zip(SIZES) {
            *best = best.min(seconds(size));
        }
    }
    println!("{:>8}{:>10}{:>8}", "trades", "seconds", "ratio");
    for (size, seconds) in SIZES.into_iter().zip(best) {
        println!("{size:8}{seconds:10.3}{:8.2}", seconds / best[0]);
    }
}
