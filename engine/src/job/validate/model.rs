//! What each model asks of its inputs.

use super::findings::Findings;
use super::findings::Range::{Any, Between, NotNegative, Positive, Time};
use crate::job::{
    BlackScholes, Cev, Cir, GaussianCopula, Heston, Input, Lmm, LocalVol, Model, correlation,
    limits,
};

/// Past these, a figure was probably typed as a percentage.
const PLAUSIBLE_VOL: f64 = 3.0;
pub(super) const PLAUSIBLE_RATE: f64 = 0.75;
/// How far a computed matrix may be from symmetric, or its diagonal from 1.
const ROUNDING: f64 = 1e-12;

type Matrix = Vec<Vec<f64>>;

/// Returns the correlation matrix to use instead, if one was repaired.
pub(super) fn check(found: &mut Findings, model: &Model, repair: bool) -> Option<Matrix> {
    found.enter("model");
    match model {
        Model::BlackScholes(model) => return black_scholes(found, model, repair),
        Model::Lmm(model) => return lmm(found, model, repair),
        Model::GaussianCopula(model) => return copula(found, model, repair),
        Model::Heston(model) => heston(found, model),
        Model::Cev(model) => cev(found, model),
        Model::LocalVol(model) => local_vol(found, model),
        Model::Cir(model) => cir(found, model),
    }
    None
}

fn black_scholes(found: &mut Findings, model: &BlackScholes, repair: bool) -> Option<Matrix> {
    let assets = model.assets();
    if !found.size("spot", assets, "assets", limits::ASSETS) {
        return None;
    }
    found.each("spot", &model.spot, (assets, "assets"), Positive);
    found.each("vol", &model.vol, (assets, "assets"), NotNegative);
    found.percentage("vol", &model.vol, PLAUSIBLE_VOL);
    rate(found, model.rate);
    found.each("dividend", &model.dividend, (assets, "assets"), Any);
    found.percentage("dividend", &model.dividend, PLAUSIBLE_RATE);
    correlations(found, &model.correlation, assets, repair)
}

fn lmm(found: &mut Findings, model: &Lmm, repair: bool) -> Option<Matrix> {
    let rates = model.rates();
    if !found.size("forwards", rates, "rates", limits::RATES) {
        return None;
    }
    periods(found, model);
    forwards(found, model);
    match (&model.vol, &model.stationary_vol) {
        (Some(_), Some(_)) => found.refuse("stationary_vol", "cannot be given together with `vol`"),
        (None, None) => found.refuse("", "needs `vol` or `stationary_vol`"),
        (Some(vol), None) | (None, Some(vol)) => {
            let field = if model.vol.is_some() {
                "vol"
            } else {
                "stationary_vol"
            };
            found.each(field, vol, (rates, "rates"), NotNegative);
            found.percentage(field, vol, PLAUSIBLE_VOL);
        }
    }
    if let Some(factors) = model
        .factors
        .filter(|factors| !(1..=rates).contains(factors))
    {
        found.refuse(
            "factors",
            format!("must be from 1 to the {rates} rates, but is {factors}"),
        );
    }
    correlations(found, &model.correlation, rates, repair)
}

fn periods(found: &mut Findings, model: &Lmm) {
    let rates = model.rates();
    match (&model.accrual, &model.tenors) {
        (Some(_), Some(_)) => found.refuse("tenors", "cannot be given together with `accrual`"),
        (None, None) => found.refuse("", "needs `accrual` or `tenors`"),
        (Some(accrual), None) => {
            if found.each("accrual", accrual, (rates, "rates"), Positive) {
                let end: f64 = accrual.to_vec(rates).iter().sum();
                if end > limits::YEARS {
                    let limit = limits::YEARS;
                    found.refuse(
                        "accrual",
                        format!("the periods run past the limit of {limit} years"),
                    );
                }
            }
        }
        (None, Some(tenors)) if tenors.len() != rates + 1 => found.refuse_with(
            "tenors",
            format!("has {} entries for {rates} rates", tenors.len()),
            format!("give {}: today, then the end of each period", rates + 1),
        ),
        (None, Some(tenors)) => times_from_today(found, "tenors", tenors),
    }
}

fn forwards(found: &mut Findings, model: &Lmm) {
    let each = (model.rates(), "rates");
    let well_formed = found.each("forwards", &model.forwards, each, Any)
        & found.each("displacement", &model.displacement, each, Any);
    if !well_formed {
        return;
    }
    found.percentage("forwards", &model.forwards, PLAUSIBLE_RATE);
    found.percentage("displacement", &model.displacement, 1.0);
    let (forwards, shifts) = (
        model.forwards.to_vec(each.0),
        model.displacement.to_vec(each.0),
    );
    if let Some(i) = (0..each.0).find(|&i| forwards[i] + shifts[i] <= 0.0) {
        let index = model
            .forwards
            .count()
            .map_or(String::new(), |_| format!("[{i}]"));
        let lowest = forwards.iter().copied().fold(f64::INFINITY, f64::min);
        found.refuse_with(
            &format!("forwards{index}"),
            format!(
                "a lognormal rate must be above 0 once displaced, but is {}",
                forwards[i]
            ),
            format!("set `displacement` above {}", 0.0 - lowest),
        );
    }
}

fn heston(found: &mut Findings, model: &Heston) {
    one_asset(found, model.spot, model.rate, &model.dividend);
    let variance = [
        ("v0", model.v0),
        ("kappa", model.kappa),
        ("theta", model.theta),
        ("xi", model.xi),
    ];
    for (field, value) in variance {
        found.number(field, value, NotNegative);
    }
    found.percentage("v0", &model.v0.into(), PLAUSIBLE_VOL);
    found.percentage("theta", &model.theta.into(), PLAUSIBLE_VOL);
    found.number("correlation", model.correlation, Between(-1.0, 1.0));
}

fn cev(found: &mut Findings, model: &Cev) {
    one_asset(found, model.spot, model.rate, &model.dividend);
    found.number("vol", model.vol, NotNegative);
    // Above 1 the discounted asset is no martingale, and an average of paths misleads.
    found.number("beta", model.beta, Between(0.0, 1.0));
    let lognormal = model.vol * model.spot.powf(model.beta - 1.0);
    if lognormal > PLAUSIBLE_VOL {
        let message = format!(
            "{} is a volatility of {:.0}% at the spot",
            model.vol,
            100.0 * lognormal
        );
        found.warn(
            "vol",
            message,
            "it should be the lognormal volatility × spot^(1 − beta)",
        );
    }
}

fn local_vol(found: &mut Findings, model: &LocalVol) {
    one_asset(found, model.spot, model.rate, &model.dividend);
    let shape = (model.times.len(), model.levels.len());
    let sized = found.size("times", shape.0, "times", limits::NODES)
        & found.size("levels", shape.1, "levels", limits::NODES);
    if sized
        && found.size(
            "vol",
            shape.0.saturating_mul(shape.1),
            "nodes",
            limits::NODES,
        )
    {
        found.increasing("times", &model.times, Time);
        found.increasing("levels", &model.levels, NotNegative);
        found.grid("vol", &model.vol, shape, NotNegative);
        found.percentage("vol", &model.vol, PLAUSIBLE_VOL);
    }
}

fn cir(found: &mut Findings, model: &Cir) {
    for (field, value) in [("r0", model.r0), ("kappa", model.kappa), ("vol", model.vol)] {
        found.number(field, value, NotNegative);
    }
    found.percentage("r0", &model.r0.into(), PLAUSIBLE_RATE);
    found.percentage("vol", &model.vol.into(), PLAUSIBLE_VOL);
    found.percentage("theta", &model.theta, PLAUSIBLE_RATE);
    let times = model.theta_times.as_deref().unwrap_or(&[0.0]);
    if model.theta_times.is_none() && model.theta.count().is_some_and(|count| count > 1) {
        found.refuse_with(
            "theta",
            "is a list",
            "say when each entry starts, in `theta_times`",
        );
    } else if found.size("theta_times", times.len(), "times", limits::NODES) {
        times_from_today(found, "theta_times", times);
        found.each(
            "theta",
            &model.theta,
            (times.len(), "`theta_times`"),
            NotNegative,
        );
    }
}

fn copula(found: &mut Findings, model: &GaussianCopula, repair: bool) -> Option<Matrix> {
    let names = model.names();
    if !found.size("hazard", names, "names", limits::ASSETS) {
        return None;
    }
    found.each("hazard", &model.hazard, (names, "names"), NotNegative);
    found.percentage("hazard", &model.hazard, 1.0);
    found.each(
        "recovery",
        &model.recovery,
        (names, "names"),
        Between(0.0, 1.0),
    );
    rate(found, model.rate);
    correlations(found, &model.correlation, names, repair)
}

fn one_asset(found: &mut Findings, spot: f64, interest: f64, dividend: &Input) {
    found.number("spot", spot, Positive);
    rate(found, interest);
    found.each("dividend", dividend, (1, "asset"), Any);
    found.percentage("dividend", dividend, PLAUSIBLE_RATE);
}

fn rate(found: &mut Findings, rate: f64) {
    found.number("rate", rate, Any);
    found.percentage("rate", &rate.into(), PLAUSIBLE_RATE);
}

fn times_from_today(found: &mut Findings, field: &str, times: &[f64]) {
    if found.increasing(field, times, Time) && times[0] != 0.0 {
        found.refuse(
            &format!("{field}[0]"),
            format!("must be today, 0, but is {}", times[0]),
        );
    }
}

fn correlations(found: &mut Findings, input: &Input, size: usize, repair: bool) -> Option<Matrix> {
    let slack = if input.count().is_some() {
        ROUNDING
    } else {
        0.0
    };
    let is_rounding = |entry: &f64| entry.abs() <= 1.0 + slack;
    let range = if input.to_vec(1).iter().all(is_rounding) {
        Any
    } else {
        Between(-1.0, 1.0)
    };
    if !found.grid("correlation", input, (size, size), range) {
        return None;
    }
    match input {
        Input::Matrix(rows) if is_symmetric_with_unit_diagonal(found, rows) => {
            definite(found, rows, repair)
        }
        Input::One(common) => {
            let smallest = 1.0 + (size - 1) as f64 * common;
            if smallest < -ROUNDING {
                found.refuse_with(
                    "correlation",
                    format!("{common} for every pair gives a negative eigenvalue, {smallest:.4}"),
                    format!("among {size}, it must be at least -1/{}", size - 1),
                );
            }
            None
        }
        _ => None,
    }
}

fn is_symmetric_with_unit_diagonal(found: &mut Findings, rows: &[Vec<f64>]) -> bool {
    let mirror = |i: usize, j: usize| if i == j { 1.0 } else { rows[j][i] };
    let mut entries = (0..rows.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let Some((i, j)) = entries.find(|&(i, j)| (rows[i][j] - mirror(i, j)).abs() > ROUNDING) else {
        return true;
    };
    let need = if i == j {
        "be 1 on the diagonal".into()
    } else {
        format!("mirror entry [{j}][{i}], {}", rows[j][i])
    };
    found.refuse(
        &format!("correlation[{i}][{j}]"),
        format!("must {need}, but is {}", rows[i][j]),
    );
    false
}

fn definite(found: &mut Findings, rows: &[Vec<f64>], repair: bool) -> Option<Matrix> {
    let smallest = correlation::negative_eigenvalue(rows)?;
    let shown = if smallest < -1e-3 {
        format!("{smallest:.4}")
    } else {
        format!("{smallest:.2e}")
    };
    let problem = format!("is not positive semidefinite: its smallest eigenvalue is {shown}");
    if !repair {
        let remedy =
            "set `repair_correlation = true` in `simulation` to use the nearest valid matrix";
        found.refuse_with("correlation", problem, remedy);
        return None;
    }
    let nearest = correlation::nearest(rows);
    let pairs = rows.iter().flatten().zip(nearest.iter().flatten());
    let moved = pairs
        .map(|(old, new)| (old - new).abs())
        .fold(0.0, f64::max);
    let repair =
        format!("replaced by the nearest valid matrix, moving no entry by more than {moved:.4}");
    found.warn("correlation", problem, repair);
    Some(nearest)
}
