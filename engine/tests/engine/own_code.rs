//! Models and trades written outside the engine.

use adjoint::{Differentiable, adjoint};
use adjoint_engine::job::{Method, Side};
use adjoint_engine::{
    Book, Control, Description, Dynamics, Error, Grid, Input, Model, Observable, Observation,
    Payoff, Position, Smoothness, Step, Trade, job,
};

use crate::support::*;

#[derive(Clone, Default, Differentiable)]
struct Bachelier {
    spot: f64,
    vol: f64,
    #[passive]
    forgets_vol: bool,
}

#[adjoint]
impl Dynamics for Bachelier {
    fn set_up(&mut self, inputs: &[f64], #[passive] _grid: &Grid) {
        self.spot = inputs[0];
        if !self.forgets_vol {
            self.vol = inputs[1];
        }
    }

    fn start(&self, state: &mut [f64]) {
        state[0] = self.spot;
    }

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        state[0] += self.vol * step.sqrt_dt * z[0];
    }

    fn observe(&self, state: &[f64], #[passive] what: Observable, #[passive] _step: &Step) -> f64 {
        match what {
            Observable::Spot(0) => state[0],
            Observable::Discount => 1.0,
            _ => f64::NAN,
        }
    }

    fn step_to(
        &self,
        state: &mut [f64],
        #[passive] step: &Step,
        #[passive(varying)] _z: &[f64],
        #[passive(varying)] target: &[f64],
    ) -> f64 {
        let z = (target[0] - state[0]) / (self.vol * step.sqrt_dt);
        state[0] = target[0];
        -0.5 * z * z - self.vol.ln()
    }
}

impl Model for Bachelier {
    fn describe(&self) -> Description {
        Description::new(1, 1)
            .input(Input::new("spot", 100.0))
            .input(Input::new("vol", 20.0))
            .density(true)
    }
}

#[derive(Clone, Copy)]
enum Quirk {
    /// The square of the spot.
    Square,
    /// The same, with half its derivative thrown away.
    WrongDerivative,
    /// The number of halvings that bring the spot below 50, and what is left of it.
    Loop,
    /// NaN when the spot is above 180.
    SometimesNan,
}

#[derive(Differentiable)]
struct Quirky(#[passive] Quirk);

#[adjoint]
impl Payoff for Quirky {
    fn value(&self, seen: &[f64]) -> f64 {
        let mut spot = seen[0];
        match self.0 {
            Quirk::Square => spot * spot,
            Quirk::WrongDerivative => spot * adjoint::detach(spot),
            Quirk::SometimesNan => (180.0 - spot).ln(),
            Quirk::Loop => {
                let mut doublings = 1.0;
                while spot > 50.0 {
                    spot *= 0.5;
                    doublings *= 2.0;
                }
                spot * doublings
            }
        }
    }
}

impl Trade for Quirky {
    fn observations(&self) -> Vec<Observation> {
        vec![Observable::Spot(0).at(1.0)]
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }
}

#[test]
fn an_own_model_and_trade_get_greeks_in_lanes() {
    let book = Book::new(Bachelier::default()).trade(
        Position::new(Quirky(Quirk::Square))
            .id("square")
            .notional(-2.0),
    );
    let outcome = book.price(&paths(100_000).second_order(["spot"])).unwrap();
    assert!(!left_lanes(&outcome));
    assert_eq!(outcome.trades[0].id, "square");
    assert_near(outcome.price, -2.0 * (100.0 * 100.0 + 20.0 * 20.0), 0.0);
    assert_near(greek(&outcome, "spot"), -400.0, 0.0);
    assert_near(greek(&outcome, "vol"), -80.0, 0.0);
    assert_near(greek(&outcome, "spot,spot"), -4.0, 0.0);
}

#[test]
fn built_in_trades_and_every_estimator_work_with_an_own_model() {
    let outcome = Book::new(Bachelier::default())
        .built_in_trade(call())
        .price(&paths(100_000))
        .unwrap();
    assert_near(
        greek(&outcome, "vol"),
        slope(|vol| bachelier_call(100.0, 100.0, vol), 20.0),
        0.0,
    );
    let book = Book::new(Bachelier::default()).built_in_trade(digital());
    for method in [Method::Auto, Method::LikelihoodRatio, Method::Bump] {
        let outcome = book.price(&by(method, 100_000).steps(3)).unwrap();
        assert_near(
            greek(&outcome, "spot"),
            adjoint::special::norm_pdf(0.0) / 20.0,
            0.0,
        );
    }
}

#[test]
fn code_that_splits_the_lanes_runs_path_by_path() {
    let outcome = Book::built_in(one_asset())
        .trade(Quirky(Quirk::Loop))
        .price(&paths(10_000))
        .unwrap();
    assert_eq!(left_lanes(&outcome), outcome.run.simd != "scalar");
    assert_near(greek(&outcome, "spot"), 0.05f64.exp(), 0.0);
}

#[test]
fn what_a_model_does_not_supply_is_refused() {
    let lookback =
        Book::new(Bachelier::default()).built_in_trade(job::Lookback::new(Side::Call, 1.0));
    assert!(
        lookback
            .price(&paths(100))
            .unwrap_err()
            .to_string()
            .contains("LogVariance")
    );
    let forgetful = Book::new(Bachelier {
        vol: 20.0,
        forgets_vol: true,
        ..Bachelier::default()
    })
    .built_in_trade(call());
    assert!(
        forgetful
            .price(&paths(100))
            .unwrap_err()
            .to_string()
            .contains("set_up")
    );
}

#[test]
fn a_path_that_turns_nan_is_named() {
    let book = Book::built_in(one_asset()).trade(Quirky(Quirk::SometimesNan));
    let mut count = 2000;
    // Each failure names a path, so the run that ends just before it is a shorter one.
    while let Err(error) = book.price(&paths(count)) {
        let Error::NotFinite { path, .. } = error else {
            panic!("{error}")
        };
        assert!(path < count && book.price(&paths(path + 1)).is_err());
        count = path;
    }
    assert!(count < 2000);
}

#[test]
fn check_fails_a_wrong_derivative() {
    let check = |quirk| {
        Book::built_in(one_asset())
            .trade(Quirky(quirk))
            .check(&paths(1000), &Control::new())
            .unwrap()
    };
    assert!(check(Quirk::Square).passed);
    let wrong = check(Quirk::WrongDerivative);
    assert!(!wrong.passed && wrong.rows.iter().all(|row| !row.passed));
}

#[test]
fn check_sees_a_small_wrong_trade_in_a_book() {
    let book = Book::built_in(one_asset())
        .built_in_trade(call())
        .trade(Position::new(Quirky(Quirk::WrongDerivative)).notional(1e-6));
    assert!(!book.check(&paths(1000), &Control::new()).unwrap().passed);
}
