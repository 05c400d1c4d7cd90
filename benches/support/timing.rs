//! Timing on a noisy machine: contenders take turns, and each keeps the best of its times.

use std::time::Instant;

/// The least time in seconds that `run(k)` takes over `rounds`, for each `k` below `contenders`.
pub fn fastest(rounds: usize, contenders: usize, mut run: impl FnMut(usize)) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; contenders];
    for _ in 0..rounds {
        for (contender, best) in best.iter_mut().enumerate() {
            let started = Instant::now();
            run(contender);
            *best = best.min(started.elapsed().as_secs_f64());
        }
    }
    best
}
