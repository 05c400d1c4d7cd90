//! Builds the models of interest rates and of defaults, and chooses their schemes and steps.

use super::inputs::{SINGULAR, positive, smallest_eigenvalue, spectrum};
use super::{Built, Needs};
use crate::grid::SAME_DATE;
use crate::job::{self, Scheme};
use crate::model::cir::{self, Cir};
use crate::model::copula::{self, Copula};
use crate::model::lmm::{self, Factors, Lmm};
use crate::model::square_root::{EXACT_DRAWS, Stepping};
use crate::model::{Description, Input};
use crate::simulation::erase;
use crate::{Error, Fault, Observable};

/// How to step a square-root diffusion.
pub struct SquareRootChoice {
    pub stepping: Stepping,
    /// Whether paths rest at zero or are drawn by rejection, which ruins their derivatives.
    pub rough: bool,
}

impl SquareRootChoice {
    pub fn new(scheme: Option<Scheme>, kappa: f64, theta: f64, xi: f64) -> Self {
        // Feller's condition. A squared normal can match the moments a little beyond it.
        let slack = if scheme.is_none() { 1.3 } else { 1.0 };
        let rough = xi * xi > slack * 2.0 * kappa * theta || kappa * theta == 0.0;
        let stepping = match scheme {
            None if rough => Stepping::QuadraticExponential,
            None => Stepping::Quadratic,
            Some(Scheme::Exact) => Stepping::Exact,
            Some(Scheme::Milstein) => Stepping::Milstein,
            Some(_) => Stepping::Euler,
        };
        Self {
            stepping,
            rough: rough || stepping == Stepping::Exact,
        }
    }

    /// The steps to take a year, and before any trade's last date.
    pub fn steps(&self, kappa: f64) -> (f64, usize) {
        match self.stepping {
            Stepping::Euler | Stepping::Milstein if self.rough => ((64.0 * kappa).max(256.0), 256),
            Stepping::Euler | Stepping::Milstein => ((32.0 * kappa).max(64.0), 128),
            _ => ((8.0 * kappa).clamp(8.0, 500.0), 16),
        }
    }
}

pub fn cir(model: &job::Cir, needs: &Needs) -> Result<Built, Error> {
    let schemes = [Scheme::Exact, Scheme::Euler, Scheme::Milstein];
    if needs
        .scheme
        .is_some_and(|scheme| !schemes.contains(&scheme))
    {
        return Err(needs.unsuitable("`cir`", &schemes));
    }
    let lowest = model
        .theta
        .to_vec(1)
        .into_iter()
        .fold(f64::INFINITY, f64::min);
    let choice = SquareRootChoice::new(needs.scheme, model.kappa, lowest, model.vol);
    let draws = if choice.stepping == Stepping::Exact {
        EXACT_DRAWS
    } else {
        1
    };
    let (per_year, per_trade) = choice.steps(model.kappa);
    let mut description = Description::new(cir::STATES, draws).steps(per_year, per_trade);
    description.push(positive(Input::new("r0", model.r0), 2e-3));
    description.push(positive(Input::new("kappa", model.kappa), 0.02));
    description.push(positive(Input::new("vol", model.vol), 0.01));
    description.field("theta", &model.theta, |input, _| positive(input, 2e-3));
    description
        .inputs
        .iter_mut()
        .for_each(|input| input.rough = choice.rough);
    if let (Some(times), Some(_)) = (&model.theta_times, model.theta.count()) {
        description.knots = times[1..].to_vec();
    }
    description.cost = 20 * draws;
    let model = erase(
        Cir::new(description.knots.clone(), choice.stepping),
        Cir::fit_to,
    );
    Ok(Built {
        model,
        description,
        scheme: needs.scheme,
    })
}

pub fn lmm(model: &job::Lmm, needs: &Needs) -> Result<Built, Error> {
    let usual = if needs.density {
        Scheme::LogEuler
    } else {
        Scheme::PredictorCorrector
    };
    let scheme = needs.scheme.unwrap_or(usual);
    if !matches!(scheme, Scheme::LogEuler | Scheme::PredictorCorrector) {
        return Err(needs.unsuitable("`lmm`", &[Scheme::LogEuler, Scheme::PredictorCorrector]));
    }
    let tenors = model.tenor_grid();
    let rates = rates_needed(&tenors, needs)?;
    let mut shifts = model
        .displacement
        .to_vec(model.rates())
        .into_iter()
        .zip(tenors.windows(2));
    if let Some((shift, period)) =
        shifts.find(|(shift, period)| shift * (period[1] - period[0]) >= 1.0)
    {
        let fault = Fault::new(
            "model.displacement",
            format!("{shift} lets a bond's price turn negative"),
        );
        return Err(fault
            .remedy(format!(
                "keep it below 1 / accrual, {}",
                1.0 / (period[1] - period[0])
            ))
            .into());
    }
    let mut at = lmm::Layout {
        tenors,
        rates,
        corrected: scheme == Scheme::PredictorCorrector,
        ..Default::default()
    };
    let mut description = Description::new(0, 0).smooth(true);
    let calmest = lmm_inputs(model, needs, &mut at, &mut description)?;
    lmm_factors(model, &mut at, &mut description);
    (description.states, description.draws) = (2 * (rates + at.factors), at.factors);
    description.cost = rates * (4 + at.factors) * (1 + usize::from(at.corrected)) / 2;
    description.records = description.cost;
    description.set_up_records = match at.source {
        Factors::One => 0,
        Factors::All => 2 * rates.pow(2),
        Factors::Principal => 4 * model.rates().pow(2) * at.factors,
    };
    description.knots.clone_from(&at.tenors);
    let per_year = if at.corrected { 2.0 } else { 4.0 };
    let description = description
        .steps(per_year, 1)
        .density(!at.corrected && calmest > 0.0);
    let dynamics = Lmm::new(at, &description.values());
    if dynamics.has_idle_rate() {
        let message = "the leading components leave some rate with no variance";
        return Err(Fault::new("model.factors", message)
            .remedy("keep more factors")
            .into());
    }
    Ok(Built {
        model: erase(dynamics, Lmm::fit_to),
        description,
        scheme: Some(scheme),
    })
}

/// How many of the rates the book depends on.
fn rates_needed(tenors: &[f64], needs: &Needs) -> Result<usize, Error> {
    let mut rates = 1;
    for seen in &needs.observations {
        let tenor = tenors.partition_point(|&tenor| tenor < seen.time - SAME_DATE);
        if seen.each_step
            || tenors
                .get(tenor)
                .is_none_or(|time| time - seen.time > SAME_DATE)
        {
            let message = format!(
                "`lmm` is observed on its tenors only, and not at or up to {}",
                seen.time
            );
            return Err(Fault::new("trades", message).into());
        }
        let ahead = match seen.what {
            Observable::Forward(periods) => periods.saturating_add(1),
            Observable::TenorBond(periods) | Observable::Annuity(periods) => periods,
            _ => 0,
        };
        rates = rates.max(tenor.saturating_add(ahead));
    }
    Ok(rates.min(tenors.len() - 1))
}

/// Adds the forwards, vols and displacements, and returns the lowest vol that moves a rate.
fn lmm_inputs(
    model: &job::Lmm,
    needs: &Needs,
    at: &mut lmm::Layout,
    description: &mut Description,
) -> Result<f64, Error> {
    let all = model.rates();
    at.stationary = model.stationary_vol.is_some();
    let vol = model
        .stationary_vol
        .as_ref()
        .or(model.vol.as_ref())
        .ok_or_else(|| Fault::new("model", "needs `vol`"))?;
    // The first rate has fixed already, so one vol of each kind is never used.
    let used = vol
        .to_vec(all)
        .into_iter()
        .skip(usize::from(!at.stationary))
        .take(at.rates - 1);
    let calmest = used.fold(1.0, f64::min);
    let displaced: Vec<f64> = model
        .forwards
        .to_vec(all)
        .iter()
        .zip(model.displacement.to_vec(all))
        .map(|(rate, shift)| rate + shift)
        .collect();
    let lowest = displaced.iter().copied().fold(f64::INFINITY, f64::min);
    let share = (calmest.max(0.01) * needs.shortest.sqrt()).min(0.5);
    let refine = |input: Input, field: &job::Input, i: usize| {
        let room = if field.count().is_some() {
            displaced[i]
        } else {
            lowest
        };
        let low = input.value - room;
        input.scale(share * room).within(low, f64::INFINITY)
    };
    at.forwards = description.field("forwards", &model.forwards, |input, i| {
        refine(input, &model.forwards, i)
    });
    at.vol = description.field(
        if at.stationary {
            "stationary_vol"
        } else {
            "vol"
        },
        vol,
        |input, _| positive(input, 1e-3),
    );
    at.displacement = description.field("displacement", &model.displacement, |input, i| {
        refine(input, &model.displacement, i)
    });
    Ok(calmest)
}

/// Chooses the factors, and adds the correlations.
fn lmm_factors(model: &job::Lmm, at: &mut lmm::Layout, description: &mut Description) {
    const TIED: &str = "the last factor kept is no larger than the first dropped, so the derivative does not exist";
    let all = model.rates();
    let mut room = 0.0;
    let mut tied = false;
    (at.source, at.factors) = match model.factors {
        _ if model
            .correlation
            .to_vec(1)
            .iter()
            .all(|&entry| entry == 1.0) =>
        {
            (Factors::One, 1)
        }
        Some(factors) if factors < all => {
            at.spectrum = spectrum(&model.correlation, all);
            let gap = at.spectrum.values[factors - 1] - at.spectrum.values[factors];
            tied = gap < SINGULAR;
            room = gap.min(at.spectrum.values[all - 1]);
            (Factors::Principal, factors)
        }
        _ => {
            room = smallest_eigenvalue(&model.correlation, all);
            (Factors::All, at.rates)
        }
    };
    at.correlation = description.correlations(&model.correlation, all, room);
    if tied {
        description.inputs[at.correlation.start..]
            .iter_mut()
            .for_each(|input| input.undefined = Some(TIED));
    }
}

pub fn copula(model: &job::GaussianCopula, needs: &Needs) -> Result<Built, Error> {
    if needs.scheme.is_some_and(|scheme| scheme != Scheme::Exact) {
        return Err(needs.unsuitable("`gaussian-copula`", &[Scheme::Exact]));
    }
    let names = model.names();
    let room = smallest_eigenvalue(&model.correlation, names);
    let mut description = Description::new(2 * names, names).smooth(true);
    // A name that cannot default has no path to differentiate.
    let hazard = |input: Input, _| {
        let rough = input.value == 0.0;
        positive(input, if rough { 0.05 / needs.longest } else { 0.0 }).rough(rough)
    };
    let at = copula::Layout {
        names,
        hazard: description.field("hazard", &model.hazard, hazard),
        correlation: description.correlations(&model.correlation, names, room),
        recovery: description.field("recovery", &model.recovery, |input, _| input.scale(0.5)),
        rate: description.push(Input::new("rate", model.rate).scale(0.2 / needs.longest)),
    };
    description.density = room >= SINGULAR && description.inputs.iter().all(|input| !input.rough);
    description.drawn_at_once = true;
    description.cost += names * names / 2;
    description.set_up_records = 2 * names.pow(2);
    Ok(Built::new(
        Copula::new(at),
        description,
        Some(Scheme::Exact),
    ))
}
