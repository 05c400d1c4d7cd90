//! What the engine refuses, warns of and repairs in a job built in Rust.

use adjoint_engine::Error;
use adjoint_engine::job::*;

use crate::support::assert_mentions;

fn call() -> European {
    European::new(Side::Call, 100.0, 1.0)
}

fn assets() -> BlackScholes {
    BlackScholes::new([100.0; 3], 0.2, 0.05)
}

fn rates() -> Lmm {
    Lmm::new([0.03; 4]).accrual(0.5).vol(0.2)
}

#[track_caller]
fn assert_faults(job: Job, fields: &[&str], phrase: &str) {
    let Err(Error::Refused(faults)) = job.validate() else {
        panic!("{job:?} was accepted")
    };
    assert_eq!(
        faults.iter().map(|fault| &fault.field).collect::<Vec<_>>(),
        fields
    );
    assert_mentions(&Error::Refused(faults).to_string(), &[phrase]);
}

#[test]
fn models_are_refused_by_field() {
    let job = |model: Model| Job::new(model).trade(ZeroCouponBond::new(1.0));
    assert_faults(
        job(BlackScholes::new([1.0, 0.0], [0.2], f64::NAN).into()),
        &["model.spot[1]", "model.vol", "model.rate"],
        "1 entries for 2 assets",
    );
    assert_faults(
        job(assets().correlation(1.5).into()),
        &["model.correlation"],
        "1.5",
    );
    assert_faults(
        job(assets().correlation(-0.6).into()),
        &["model.correlation"],
        "eigenvalue, -0.2",
    );
    assert_faults(
        job(Lmm::new([0.03; 2]).into()),
        &["model", "model"],
        "`accrual` or `tenors`",
    );
    assert_faults(
        job(Lmm::new(-0.004).tenors([0.0, 1.0]).vol(0.1).into()),
        &["model.forwards"],
        "`displacement` above 0.004",
    );
    assert_faults(
        job(rates().stationary_vol(0.2).factors(5).into()),
        &["model.stationary_vol", "model.factors"],
        "4 rates",
    );
    assert_faults(
        job(Heston::new(1.0, 0.0, -0.01, 1.0, 0.04, 0.3, -2.0).into()),
        &["model.v0", "model.correlation"],
        "-0.01",
    );
    assert_faults(
        job(Cev::new(1.0, 0.2, 1.5, 0.0).into()),
        &["model.beta"],
        "between 0 and 1",
    );
    assert_faults(
        job(LocalVol::new(1.0, 0.0, [1.0, 0.5], [1.0], [[0.2]]).into()),
        &["model.times[1]", "model.vol"],
        "2 × 1",
    );
    assert_faults(
        job(Cir::new(0.03, 0.5, [0.04, 0.05], 0.1).into()),
        &["model.theta"],
        "theta_times",
    );
}

#[test]
fn trades_are_refused_by_field() {
    assert_faults(
        Job::new(assets()).trade(call().asset(3)),
        &["trades[0].asset"],
        "has 3",
    );
    assert_faults(
        Job::new(assets()).trade(Caplet::new(Side::Call, 0.03, 1.0)),
        &["trades[0].type"],
        "`lmm`",
    );
    assert_faults(
        Job::new(assets()).trade(Asian::new(Side::Put, 1.0, [0.5, 1.5])),
        &["trades[0].fixings[1]"],
        "after the expiry",
    );
    assert_faults(
        Job::new(assets()).trade(Asian::new(Side::Put, 1.0, 0)),
        &["trades[0].fixings"],
        "nothing to average",
    );
    assert_faults(
        Job::new(rates()).trade(Caplet::new(Side::Call, 0.03, 1.1)),
        &["trades[0].expiry"],
        "nearest tenor is 1",
    );
    assert_faults(
        Job::new(rates()).trade(Caplet::new(Side::Call, 0.03, 2.0)),
        &["trades[0].expiry"],
        "no rate fixes",
    );
    assert_faults(
        Job::new(rates()).trade(Swaption::new(SwapSide::Payer, 0.03, 1.0, 1.0)),
        &["trades[0].swap_end"],
        "not after",
    );
    let names = GaussianCopula::new([0.01; 2], 0.3, 0.4, 0.0);
    assert_faults(
        Job::new(names).trade(NthToDefault::new(3, 1.0, Leg::Premium)),
        &["trades[0].n"],
        "2 names",
    );
}

#[test]
fn limiting_inputs_are_accepted_without_a_warning() {
    let jobs = [
        Job::new(assets().correlation([[1.0; 3]; 3])).trade(European::new(Side::Put, 0.0, 0.0)),
        Job::new(assets().correlation(-0.5))
            .trade(Asian::new(Side::Call, 0.0, 0).past_fixings([90.0])),
        Job::new(Heston::new(1.0, -0.01, 0.0, 0.0, 0.0, 0.0, -1.0)).trade(call()),
        Job::new(
            Lmm::new([-0.004; 30])
                .accrual(0.1)
                .vol(0.0)
                .displacement(0.02),
        )
        .trade(Caplet::new(Side::Put, -0.01, 0.3)),
    ];
    for job in jobs {
        assert_eq!(job.validate().unwrap().warnings, []);
    }
}

#[test]
fn a_percentage_typed_as_a_number_is_warned_of() {
    let job = Job::new(BlackScholes::new([1.0; 2], [0.2, 20.0], 5.0))
        .trades([Trade::new(call()).id("a"), Trade::new(call()).id("a")]);
    let warnings: Vec<String> = job
        .validate()
        .unwrap()
        .warnings
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(
        warnings[..2],
        [
            "model.vol[1]: 20 means 2000%; for 20%, write 0.2",
            "model.rate: 5 means 500%; for 5%, write 0.05"
        ]
    );
    assert_mentions(&warnings[2], &["trades[1].id"]);
}

#[test]
fn a_slip_repeated_down_a_book_is_cut_short() {
    let job = Job::new(assets()).trades(vec![Trade::new(call()).id("a"); 1_000]);
    let warnings = job.validate().unwrap().warnings;
    assert_eq!(warnings.len(), 21);
    assert_mentions(&warnings[20].message, &["left out"]);
}

/// The matrix has the eigenvalues 1 and 1 ± √2. By symmetry the nearest has entries a, a and b on the
/// boundary b = 2a² − 1, and minimising 2(1 − a)² + b² gives 4a³ − a − 1 = 0.
#[test]
fn an_indefinite_matrix_is_refused_or_on_request_repaired() {
    let job = Job::new(assets().correlation([[1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [0.0, 1.0, 1.0]]))
        .trade(call());
    assert_faults(
        job.clone(),
        &["model.correlation"],
        "smallest eigenvalue is -0.4142",
    );

    let job = job.simulation(Simulation::new().repair_correlation(true));
    let validated = job.validate().unwrap();
    assert_mentions(
        &validated.warnings[0].to_string(),
        &["nearest valid matrix"],
    );
    let Model::BlackScholes(model) = &validated.job.model else {
        panic!()
    };
    let entries = model.correlation.to_correlation(3);
    let (a, b) = (entries[1], entries[2]);
    assert!(
        (4.0 * a.powi(3) - a - 1.0).abs() < 1e-7 && (2.0 * a * a - 1.0 - b).abs() < 1e-7,
        "{entries:?}"
    );
    assert_eq!(validated.job.validate().unwrap().warnings, []);
}
