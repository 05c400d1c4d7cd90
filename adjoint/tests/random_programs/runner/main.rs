//! The scratch crate's program. Given the position of a random program, it prints at how many points
//! that agrees with the oracle, or else panics.

// Random code is full of unused variables and needless brackets.
#![allow(warnings)]

#[macro_use]
mod dual;
mod annotated;
mod oracle;
mod random;

use dual::{Dual, FRAGILE, INPUTS};
use random::Random;

type Gradient = (f64, Vec<f64>);

struct Case {
    seed: u64,
    oracle: fn(&[Dual], usize) -> Dual,
    grad: fn(&[f64], usize) -> Gradient,
    tangent: fn(&[f64], &[f64], usize) -> (f64, f64),
    grad_batch: fn(Vec<(&[f64], usize)>) -> Vec<Gradient>,
}

macro_rules! cases {
    ($($seed:literal $name:ident)*) => {
        [$(Case {
            seed: $seed,
            oracle: oracle::$name::f,
            grad: annotated::$name::f::grad,
            tangent: annotated::$name::f::tangent,
            grad_batch: |items| annotated::$name::f::grad_batch(items),
        }),*]
    };
}

fn main() {
    let position: usize = std::env::args().nth(1).unwrap().parse().unwrap();
    println!("{}", include!("cases.rs")[position].compare());
}

/// Groups of eight: far apart, so that lanes take different branches; close, so that they mostly
/// stay together even where they cannot run under a mask; and a ragged last group.
fn points(random: &mut Random) -> Vec<[f64; INPUTS]> {
    let mut uniform = || random.below(1 << 30) as f64 / f64::from(1 << 30);
    let mut points = Vec::new();
    for (count, spread) in [(8, 3.0), (8, 1e-4), (8, 0.3), (3, 3.0)] {
        let centre: [f64; INPUTS] = std::array::from_fn(|_| 2.0 * uniform() - 0.6);
        points.extend((0..count).map(|_| centre.map(|x| x + spread * (uniform() - 0.5))));
    }
    points
}

impl Case {
    /// The number of points at which the oracle gave a verdict.
    fn compare(&self) -> usize {
        let (mut random, mut compared) = (Random(self.seed), 0);
        for n in 0..3 {
            let points = points(&mut random);
            let batch = (self.grad_batch)(points.iter().map(|x| (&x[..], n)).collect());
            assert_eq!(batch.len(), points.len());
            for (x, in_lanes) in points.iter().zip(batch) {
                FRAGILE.set(false);
                let inputs: [Dual; INPUTS] = std::array::from_fn(|i| Dual::input(i, x[i]));
                let wanted = (self.oracle)(&inputs, n);
                if !FRAGILE.get() {
                    let results = [
                        ("grad", (self.grad)(x, n)),
                        ("tangent", self.tangents(x, n)),
                        ("grad_batch", in_lanes),
                    ];
                    for (name, got) in results {
                        let exact = (wanted.value, wanted.slopes);
                        assert!(
                            agrees(&got, wanted),
                            "{name}({x:?}, {n}) gave {got:?}, not {exact:?}"
                        );
                    }
                    compared += 1;
                }
            }
        }
        compared
    }

    fn tangents(&self, x: &[f64], n: usize) -> Gradient {
        let along = |i| (self.tangent)(x, &Dual::input(i, 0.0).slopes, n);
        (along(0).0, (0..INPUTS).map(|i| along(i).1).collect())
    }
}

fn agrees((value, slopes): &Gradient, wanted: Dual) -> bool {
    let close = |got: f64, exact: f64| (got - exact).abs() <= 1e-9 * (1.0 + wanted.size);
    close(*value, wanted.value)
        && slopes.len() == INPUTS
        && slopes
            .iter()
            .zip(wanted.slopes)
            .all(|(&got, exact)| close(got, exact))
}
