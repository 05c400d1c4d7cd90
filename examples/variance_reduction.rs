//! By how much each technique divides the variance, beside the figures in Luca Capriotti's lecture
//! "Efficient Risk Management in Monte Carlo" (2014).
//!
//! Run it with `cargo run --release --example variance_reduction`.

use adjoint_engine::job::{
    Asian, Basket, BlackScholes, Caplet, European, Importance, Job, Lmm, Method, Sampler, Side,
    Simulation, SwapSide, Swaption,
};
use adjoint_engine::{Error, price};

/// Variances are averaged over this many seeds, which gives a ratio to about 4%.
const SEEDS: u64 = 12;

/// Volatility, strike, and the lecture's gains with a shift, and with a shift and scale.
const EUROPEAN: [(f64, f64, [f64; 2]); 6] = [
    (0.1, 30.0, [104.0, 1700.0]),
    (0.1, 50.0, [7.8, 15.0]),
    (0.1, 60.0, [33.5, 84.0]),
    (0.3, 30.0, [16.4, 51.0]),
    (0.3, 50.0, [9.9, 27.0]),
    (0.3, 60.0, [15.6, 35.0]),
];
/// Fixings, strike, and the lecture's gains with a shift, and with strata as well.
const ASIAN: [(usize, f64, [f64; 2]); 6] = [
    (16, 45.0, [8.8, 950.0]),
    (16, 50.0, [9.9, 1225.0]),
    (16, 55.0, [13.6, 1900.0]),
    (64, 45.0, [9.0, 1060.0]),
    (64, 50.0, [10.3, 1290.0]),
    (64, 55.0, [12.5, 1320.0]),
];
/// Expiry, strike, and gains as for the Asian.
const CAPLET: [(f64, f64, [f64; 2]); 5] = [
    (1.0, 0.04, [11.4, 1349.0]),
    (1.0, 0.07, [20.2, 4126.0]),
    (2.5, 0.055, [15.5, 897.0]),
    (5.0, 0.06, [12.5, 237.0]),
    (7.0, 0.055, [8.5, 43.7]),
];
/// Expiry, the swap's end, strike, and gains as for the Asian.
const SWAPTION: [(f64, f64, f64, [f64; 2]); 3] = [
    (0.5, 1.5, 0.04, [6.8, 35.2]),
    (0.5, 1.5, 0.055, [10.5, 143.0]),
    (5.0, 10.0, 0.09, [7.5, 197.0]),
];
/// Expiry, strike, and the lecture's gains with a shift, and with a mixture.
const STRADDLE: [(f64, f64, [f64; 2]); 4] = [
    (1.0, 0.04, [2.0, 11.6]),
    (1.0, 0.055, [1.1, 6.1]),
    (5.0, 0.04, [6.8, 24.6]),
    (5.0, 0.06, [3.5, 15.5]),
];
/// Strike, and the lecture's gains with antithetics alone, with controls, and with a fitted density.
const VEGA: [(f64, [f64; 3]); 6] = [
    (30.0, [1.3, 40_000.0, 11.0]),
    (40.0, [1.7, 150.0, 7.0]),
    (50.0, [2.1, 22.0, 8.0]),
    (60.0, [2.1, 5.5, 80.0]),
    (70.0, [1.9, 5.2, 340.0]),
    (80.0, [1.7, 1.7, 1100.0]),
];

/// A contract, and for each technique our gain and the lecture's.
struct Row {
    label: String,
    gains: Vec<(f64, f64)>,
}

fn main() -> Result<(), Error> {
    println!("Plain variance over reduced variance, for equal paths: ours (the lecture's).");
    println!("\nSpot 50, rate 0.05, expiry 1; Asians have vol 0.3.");
    show("European call", &["shift", "shift-scale"], european()?);
    show("Asian call", &["shift", "+ 100 strata"], asian()?);
    println!(
        "\nThe lecture gives no inputs for the rest. Ours: quarterly forwards of 0.05, vol 0.2, one factor."
    );
    show("Caplet", &["shift", "+ 100 strata"], caplet()?);
    show("Payer swaption", &["shift", "+ 100 strata"], swaption()?);
    show("Straddle", &["shift", "mixture"], straddle()?);
    println!(
        "\nThe first asset's likelihood-ratio vega: three spots of 50, vol 0.2, correlation 0.5, rate 0.05, expiry 1."
    );
    println!("An antithetic pair counts as two paths here, so 1 means no gain.");
    show(
        "Basket call",
        &["antithetic", "+ controls", "+ mixture"],
        vega()?,
    );
    println!(
        "\nSobol with controls on the 16-fixing Asian at 50, with 2^18 paths: {:.0}",
        sobol_with_controls()?
    );
    Ok(())
}

fn show(title: &str, techniques: &[&str], rows: Vec<Row>) {
    let line = |label: &str, cells: Vec<String>| {
        println!(
            "{label:<26}{}",
            cells
                .iter()
                .map(|cell| format!("{cell:>22}"))
                .collect::<String>()
        );
    };
    println!();
    line(title, techniques.iter().map(ToString::to_string).collect());
    for Row { label, gains } in rows {
        line(
            &label,
            gains
                .iter()
                .map(|(ours, theirs)| format!("{ours:.1} ({theirs})"))
                .collect(),
        );
    }
}

fn european() -> Result<Vec<Row>, Error> {
    let row = |(vol, strike, lecture): (f64, f64, _)| {
        let job = Job::new(BlackScholes::new(50.0, vol, 0.05)).trade(European::new(
            Side::Call,
            strike,
            1.0,
        ));
        let techniques = [shifted(), plain().importance(Importance::ShiftScale)];
        compare(
            format!("vol {vol}, strike {strike}"),
            &job,
            techniques,
            lecture,
        )
    };
    EUROPEAN.into_iter().map(row).collect()
}

fn asian_job(fixings: usize, strike: f64) -> Job {
    Job::new(BlackScholes::new(50.0, 0.3, 0.05))
        .trade(Asian::new(Side::Call, 1.0, fixings).strike(strike))
}

fn asian() -> Result<Vec<Row>, Error> {
    let row = |(fixings, strike, lecture)| {
        compare(
            format!("{fixings} fixings, strike {strike}"),
            &asian_job(fixings, strike),
            shift_and_strata(),
            lecture,
        )
    };
    ASIAN.into_iter().map(row).collect()
}

fn libor(years: f64) -> Job {
    Job::new(
        Lmm::new(vec![0.05; (4.0 * years) as usize + 1])
            .accrual(0.25)
            .vol(0.2),
    )
}

fn caplet() -> Result<Vec<Row>, Error> {
    let row = |(expiry, strike, lecture)| {
        let job = libor(expiry).trade(Caplet::new(Side::Call, strike, expiry));
        compare(
            format!("{expiry} years, strike {strike}"),
            &job,
            shift_and_strata(),
            lecture,
        )
    };
    CAPLET.into_iter().map(row).collect()
}

fn swaption() -> Result<Vec<Row>, Error> {
    let row = |(expiry, end, strike, lecture)| {
        let job = libor(end).trade(Swaption::new(SwapSide::Payer, strike, expiry, end));
        compare(
            format!("{expiry} to {end}, strike {strike}"),
            &job,
            shift_and_strata(),
            lecture,
        )
    };
    SWAPTION.into_iter().map(row).collect()
}

fn straddle() -> Result<Vec<Row>, Error> {
    let row = |(expiry, strike, lecture)| {
        let job = libor(expiry)
            .trades([Side::Call, Side::Put].map(|side| Caplet::new(side, strike, expiry)));
        let techniques = [shifted(), plain().importance(Importance::Mixture)];
        compare(
            format!("{expiry} years, strike {strike}"),
            &job,
            techniques,
            lecture,
        )
    };
    STRADDLE.into_iter().map(row).collect()
}

fn vega() -> Result<Vec<Row>, Error> {
    let row = |(strike, lecture): (f64, [f64; 3])| {
        let model = BlackScholes::new([50.0; 3], [0.2; 3], 0.05).correlation(0.5);
        let job = Job::new(model).trade(Basket::new(Side::Call, strike, 1.0));
        let scored = plain().method(Method::LikelihoodRatio);
        let paired = scored.clone().antithetic(true);
        let fitted = paired
            .clone()
            .importance(Importance::Mixture)
            .tune_for("vol[0]");
        let techniques = [paired.clone(), paired.control_variates(true), fitted];
        let gains = gains(&job, &scored, &techniques, Some("vol[0]"))?;
        Ok(Row {
            label: format!("strike {strike}"),
            gains: gains.into_iter().zip(lecture).collect(),
        })
    };
    VEGA.into_iter().map(row).collect()
}

fn sobol_with_controls() -> Result<f64, Error> {
    let plain = plain().paths(1 << 18);
    let reduced = plain.clone().sampler(Sampler::Sobol).control_variates(true);
    Ok(gains(&asian_job(16, 50.0), &plain, &[reduced], None)?[0])
}

fn plain() -> Simulation {
    Simulation::new().method(Method::None).paths(51_200)
}

fn shifted() -> Simulation {
    plain().importance(Importance::Shift)
}

fn shift_and_strata() -> [Simulation; 2] {
    [shifted(), shifted().strata(100)]
}

fn compare(
    label: String,
    job: &Job,
    techniques: [Simulation; 2],
    lecture: [f64; 2],
) -> Result<Row, Error> {
    let gains = gains(job, &plain(), &techniques, None)?;
    Ok(Row {
        label,
        gains: gains.into_iter().zip(lecture).collect(),
    })
}

/// Each technique's gain over `baseline`, for a Greek or else the price.
fn gains(
    job: &Job,
    baseline: &Simulation,
    techniques: &[Simulation],
    greek: Option<&str>,
) -> Result<Vec<f64>, Error> {
    let variance = |simulation: &Simulation| {
        let of_seed = |seed| {
            let outcome = price(&job.clone().simulation(simulation.clone().seed(seed)))?;
            let figure = greek.map_or(outcome.price, |name| {
                outcome.greek(name).expect("the model has this input")
            });
            Ok(figure.std_error.powi(2) * outcome.run.paths as f64)
        };
        (0..SEEDS).map(of_seed).sum::<Result<f64, Error>>()
    };
    let baseline = variance(baseline)?;
    techniques
        .iter()
        .map(|technique| Ok(baseline / variance(technique)?))
        .collect()
}

#[test]
fn europeans_and_asians_reach_four_fifths_of_the_lecture() {
    for Row { label, gains } in european().unwrap().into_iter().chain(asian().unwrap()) {
        assert!(
            gains.iter().all(|(ours, theirs)| *ours >= 0.8 * theirs),
            "{label}: {gains:?}"
        );
    }
}

#[test]
fn sobol_with_controls_gains_ten_thousandfold() {
    let gain = sobol_with_controls().unwrap();
    assert!(gain >= 10_000.0, "{gain}");
}
