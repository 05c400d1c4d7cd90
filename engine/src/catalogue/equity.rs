//! Builds the models of assets, and chooses their schemes and steps.

use super::inputs::{ON_THE_EDGE, SINGULAR, positive, smallest_eigenvalue};
use super::rates::SquareRootChoice;
use super::{Built, Needs};
use crate::Error;
use crate::job::{self, Scheme};
use crate::model::black_scholes::{self, BlackScholes};
use crate::model::cev::{self, Cev};
use crate::model::heston::{self, Heston};
use crate::model::local_vol::LocalVol;
use crate::model::{Description, Input, Law, single_asset};
use crate::simulation::erase;

/// Bumps are sized as if no volatility were lower.
const LEAST_VOL: f64 = 1e-3;

fn spot_input(spot: Input, vol: f64, needs: &Needs) -> Input {
    let scale = spot.value * (vol.max(LEAST_VOL) * needs.shortest.sqrt()).min(0.5);
    spot.scale(scale).within(0.0, f64::INFINITY)
}

fn yield_input(input: Input, vol: f64, needs: &Needs) -> Input {
    input.scale((vol.max(LEAST_VOL) / needs.longest.sqrt()).min(0.5 / needs.longest))
}

/// Starts the description of a model of one asset, with the three inputs that all share.
fn one_asset(
    mut description: Description,
    (spot, rate, dividend): (f64, f64, &job::Input),
    vol: f64,
    needs: &Needs,
) -> Description {
    description.push(spot_input(Input::new("spot", spot), vol, needs));
    description.push(yield_input(Input::new("rate", rate), vol, needs));
    description.field("dividend", dividend, |input, _| {
        yield_input(input, vol, needs)
    });
    description
}

fn law(logarithmic: bool) -> Law {
    if logarithmic {
        Law::LogNormal
    } else {
        Law::Normal
    }
}

pub fn black_scholes(model: &job::BlackScholes, needs: &Needs) -> Result<Built, Error> {
    use black_scholes::Stepping;
    let scheme = needs.scheme.unwrap_or(Scheme::Exact);
    let stepping = match scheme {
        Scheme::Exact | Scheme::LogEuler => Stepping::Exact,
        Scheme::Euler => Stepping::Euler,
        Scheme::Milstein => Stepping::Milstein,
        _ => {
            return Err(needs.unsuitable(
                "`black-scholes`",
                &[
                    Scheme::Exact,
                    Scheme::Euler,
                    Scheme::LogEuler,
                    Scheme::Milstein,
                ],
            ));
        }
    };
    let assets = model.assets();
    let vols = model.vol.to_vec(assets);
    let calmest = vols.iter().copied().fold(f64::INFINITY, f64::min);
    let vol_of = |field: &job::Input, i: usize| {
        if field.count().is_some() {
            vols[i]
        } else {
            calmest
        }
    };
    let room = smallest_eigenvalue(&model.correlation, assets);
    let mut description = Description::new(3 * assets, assets)
        .assets(assets)
        .smooth(true);
    let at = black_scholes::Layout {
        assets,
        spot: description.field("spot", &model.spot, |input, i| {
            spot_input(input, vol_of(&model.spot, i), needs)
        }),
        vol: description.field("vol", &model.vol, |input, _| positive(input, LEAST_VOL)),
        rate: description.push(yield_input(Input::new("rate", model.rate), calmest, needs)),
        dividend: description.field("dividend", &model.dividend, |input, i| {
            yield_input(input, vol_of(&model.dividend, i), needs)
        }),
        correlation: description.correlations(&model.correlation, assets, room),
    };
    description.cost += assets * assets / 2;
    description.set_up_records = 2 * assets.pow(2);
    if stepping != Stepping::Milstein {
        description = description
            .law(law(stepping == Stepping::Exact))
            .density(room >= SINGULAR && calmest > 0.0);
    }
    if stepping != Stepping::Exact {
        description = description.steps(64.0, 64);
    }
    Ok(Built::new(
        BlackScholes::new(at, stepping),
        description,
        Some(scheme),
    ))
}

pub fn heston(model: &job::Heston, needs: &Needs) -> Result<Built, Error> {
    let schemes = [Scheme::Euler, Scheme::LogEuler, Scheme::Milstein];
    if needs
        .scheme
        .is_some_and(|scheme| !schemes.contains(&scheme))
    {
        return Err(needs.unsuitable("`heston`", &schemes));
    }
    let choice = SquareRootChoice::new(needs.scheme, model.kappa, model.theta, model.xi);
    let logarithmic = needs.scheme != Some(Scheme::Euler);
    let level = 0.5 * (model.v0 + model.theta);
    // A variance that rests at zero leaves the spot's distribution a narrow peak.
    let vol =
        model.v0.min(model.theta).max(0.25 * level).sqrt() * if choice.rough { 0.3 } else { 1.0 };
    let asset = (model.spot, model.rate, &model.dividend);
    let mut description = one_asset(Description::new(heston::STATES, 2), asset, vol, needs);
    let variance = [
        ("v0", model.v0, 0.1 * level),
        ("kappa", model.kappa, 0.1),
        ("theta", model.theta, 0.1 * level),
        ("xi", model.xi, 0.05),
    ];
    for (name, value, floor) in variance {
        description.push(positive(Input::new(name, value), floor.max(1e-6)).rough(choice.rough));
    }
    let room = 1.0 - model.correlation.abs();
    let mut correlation = Input::new("correlation", model.correlation)
        .within(-1.0, 1.0)
        .scale(0.5 * room.max(SINGULAR).sqrt());
    correlation.undefined = (room < SINGULAR).then_some(ON_THE_EDGE);
    description.push(correlation);
    if !choice.rough && room >= SINGULAR && level > 0.0 {
        description = description.law(law(logarithmic)).density(true);
    }
    // Between steps a watched path is a bridge of constant variance, which takes finer steps.
    let finer = if needs.watched { 8 } else { 1 };
    let (per_year, per_trade) = choice.steps(model.kappa);
    description = description.steps(per_year.max(16.0 * finer as f64), per_trade.max(16 * finer));
    description.cost = 40;
    Ok(Built::new(
        Heston::new(logarithmic, choice.stepping),
        description,
        needs.scheme,
    ))
}

pub fn cev(model: &job::Cev, needs: &Needs) -> Result<Built, Error> {
    use cev::Stepping;
    let vol = model.vol * model.spot.powf(model.beta - 1.0);
    // Zero lies within four standard deviations, and the diffusion has no finite slope there.
    let absorbs = (1.0 - model.beta) * vol * needs.longest.sqrt() > 0.25;
    let has_exact = model.beta < 1.0 && model.vol > 0.0;
    let usual = if model.beta < 1.0 {
        Scheme::Euler
    } else {
        Scheme::LogEuler
    };
    let scheme = needs
        .scheme
        .unwrap_or(if absorbs { Scheme::Exact } else { usual });
    let stepping = match scheme {
        Scheme::Exact if has_exact => Stepping::Exact,
        Scheme::Exact if model.beta == 1.0 => Stepping::LogEuler,
        Scheme::LogEuler => Stepping::LogEuler,
        Scheme::Euler => Stepping::Euler,
        Scheme::Milstein => Stepping::Milstein,
        _ => {
            return Err(needs.unsuitable(
                "this `cev` model",
                &[Scheme::Euler, Scheme::LogEuler, Scheme::Milstein],
            ));
        }
    };
    let exact = stepping == Stepping::Exact;
    let draws = if exact { cev::EXACT_DRAWS } else { 1 };
    let asset = (model.spot, model.rate, &model.dividend);
    let mut description = one_asset(
        Description::new(single_asset::STATES, draws),
        asset,
        vol,
        needs,
    );
    description.push(positive(
        Input::new("vol", model.vol),
        LEAST_VOL * model.spot.powf(1.0 - model.beta),
    ));
    let highest = if exact { 1.0 } else { f64::INFINITY };
    description.push(
        Input::new("beta", model.beta)
            .scale(0.5 / model.spot.ln().abs().max(1.0))
            .within(0.0, highest),
    );
    description
        .inputs
        .iter_mut()
        .for_each(|input| input.rough = exact || absorbs);
    if matches!(stepping, Stepping::Euler | Stepping::LogEuler) && !absorbs {
        description = description
            .law(law(stepping == Stepping::LogEuler))
            .density(model.vol > 0.0);
    }
    if !exact || needs.watched {
        // The bias of a step goes by the variance that it spans.
        description = description.steps((800.0 * vol * vol).clamp(32.0, 1000.0), 128);
    }
    description.cost = 10 * draws;
    Ok(Built::new(Cev::new(stepping), description, Some(scheme)))
}

pub fn local_vol(model: &job::LocalVol, needs: &Needs) -> Result<Built, Error> {
    let scheme = needs.scheme.unwrap_or(Scheme::LogEuler);
    if !matches!(scheme, Scheme::LogEuler | Scheme::Euler) {
        return Err(needs.unsuitable("`local-vol`", &[Scheme::Euler, Scheme::LogEuler]));
    }
    let logarithmic = scheme == Scheme::LogEuler;
    let calmest = model
        .vol
        .to_vec(1)
        .into_iter()
        .fold(f64::INFINITY, f64::min);
    let asset = (model.spot, model.rate, &model.dividend);
    let mut description = one_asset(
        Description::new(single_asset::STATES, 1),
        asset,
        calmest,
        needs,
    );
    let surface = description.field("vol", &model.vol, |input, _| positive(input, LEAST_VOL));
    if calmest > 0.0 {
        description = description.law(law(logarithmic)).density(true);
    }
    // Every row of the surface is felt by the steps on either side of its time.
    description.knots = model.times.clone();
    description.cost = 20 + model.levels.len();
    let dynamics = LocalVol::new(
        model.times.clone(),
        model.levels.clone(),
        surface,
        logarithmic,
    );
    Ok(Built {
        model: erase(dynamics, LocalVol::fit_to),
        description: description.steps(64.0, 100),
        scheme: Some(scheme),
    })
}
