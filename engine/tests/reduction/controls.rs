//! Built-in controls, and a user's own.

use adjoint::{Differentiable, adjoint};
use adjoint_engine::job::{
    Asian, Basket, BlackScholes, European, Job, Method, Side, Simulation, Trade,
};
use adjoint_engine::{Book, ControlVariate, Observable, Observation, Payoff, Smoothness};

use crate::{SPOT, assert_near, black_scholes, call, figures, model, refusal, run};

/// A wrong formula for a control's price or Greek would leave it out, with a note, and lose the gain.
fn assert_controls_gain(job: &Job, least: f64) {
    let (plain, controlled) = (
        run(job, Simulation::new()),
        run(job, Simulation::new().control_variates(true)),
    );
    assert!(
        !controlled
            .notes
            .iter()
            .any(|note| note.contains("not used")),
        "{:?}",
        controlled.notes
    );
    assert!(
        plain.price.std_error > least * controlled.price.std_error,
        "{:?}",
        controlled.price
    );
    for (plain, controlled) in plain.greeks.iter().zip(&controlled.greeks) {
        let (name, plain, controlled) = (
            plain.name(),
            plain.estimate.unwrap(),
            controlled.estimate.unwrap(),
        );
        assert_near(plain, controlled.value);
        assert!(
            plain.std_error > 2.0 * controlled.std_error,
            "{name}: {plain:?}, {controlled:?}"
        );
    }
    let trades: f64 = controlled
        .trades
        .iter()
        .map(|trade| trade.estimate.value)
        .sum();
    assert!((trades - controlled.price.value).abs() < 1e-10);
}

#[test]
fn the_geometric_average_controls_a_seasoned_asian() {
    let asian = Asian::new(Side::Put, 1.1, [0.0, 0.3, 0.4, 1.0])
        .strike(51.0)
        .past_fixings([48.0, 53.0]);
    assert_controls_gain(&Job::new(model().dividend(0.02)).trade(asian), 10.0);
}

#[test]
fn the_geometric_average_controls_a_book_of_baskets() {
    let correlation = [[1.0, 0.3, 0.6], [0.3, 1.0, 0.5], [0.6, 0.5, 1.0]];
    let model =
        BlackScholes::new([90.0, 50.0, 120.0], [0.2, 0.3, 0.25], 0.03).dividend([0.0, 0.01, 0.04]);
    let long =
        Trade::new(Basket::new(Side::Call, 95.0, 1.0).weights([0.2, 0.8, 0.3])).notional(3.0);
    let short = Trade::new(Basket::new(Side::Put, 85.0, 0.5)).notional(-1.0);
    assert_controls_gain(
        &Job::new(model.correlation(correlation)).trades([long, short]),
        10.0,
    );
}

#[test]
fn a_greek_that_is_only_rounding_raises_no_alarm() {
    let job =
        Job::new(model()).trade(Trade::new(European::new(Side::Call, SPOT, 1.0)).notional(1e-12));
    assert_controls_gain(&job, 10.0);
}

#[test]
fn weights_control_a_likelihood_ratio_vega() {
    let plain = Simulation::new().method(Method::LikelihoodRatio);
    let vega = |simulation| figures(&run(&call(25.0), simulation))[2];
    let controlled = vega(plain.clone().control_variates(true));
    assert_near(controlled, black_scholes(25.0)[2]);
    assert!(vega(plain).std_error > 20.0 * controlled.std_error);
}

#[derive(Differentiable)]
struct Call {
    #[passive]
    expiry: f64,
}

#[adjoint]
impl Payoff for Call {
    fn value(&self, seen: &[f64]) -> f64 {
        seen[0] * (seen[1] - SPOT).max(0.0)
    }
}

impl adjoint_engine::Trade for Call {
    fn observations(&self) -> Vec<Observation> {
        vec![
            Observable::Discount.at(self.expiry),
            Observable::Spot(0).at(self.expiry),
        ]
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Kinked
    }
}

fn book(control: ControlVariate) -> Book {
    Book::built_in(model())
        .built_in_trade(European::new(Side::Call, 50.5, 1.0))
        .control(control)
}

#[test]
fn a_users_control_serves_the_price_and_the_greeks_that_it_knows() {
    let [price, delta, _] = black_scholes(SPOT);
    let control = ControlVariate::new(Call { expiry: 1.0 }, price).greek("spot", delta);
    let controlled = figures(&book(control).price(&Simulation::new()).unwrap());
    let plain = figures(&run(&call(50.5), Simulation::new()));
    for (figure, least) in [30.0, 4.0, 2.0].into_iter().enumerate() {
        assert_near(controlled[figure], black_scholes(50.5)[figure]);
        assert!(plain[figure].std_error > least * controlled[figure].std_error);
    }
}

#[test]
fn a_control_with_a_wrong_price_is_left_out_and_named() {
    let outcome = book(ControlVariate::new(Call { expiry: 1.0 }, 9.0))
        .price(&Simulation::new())
        .unwrap();
    assert_near(outcome.price, black_scholes(50.5)[0]);
    assert!(
        outcome
            .notes
            .iter()
            .any(|note| note.contains("controls[0]"))
    );
}

#[test]
fn a_control_that_cannot_be_used_is_refused() {
    let control = |expiry, price| ControlVariate::new(Call { expiry }, price);
    let cases = [
        (control(0.7, 5.0), "no step ends"),
        (control(1.0, f64::NAN), "must be finite"),
        (control(1.0, 7.0).greek("delta", 0.6), "no Greek `delta`"),
    ];
    for (control, reason) in cases {
        let message = refusal(book(control).price(&Simulation::new()));
        assert!(
            message.starts_with("controls[0]") && message.contains(reason),
            "{message}"
        );
    }
}
