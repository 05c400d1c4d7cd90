//! How Greeks are grouped and named for a reader.

use adjoint_engine::Outcome;
use adjoint_engine::outcome::Greek;

use super::rounding::{grouped, significant};

/// Runs of Greeks by the same input, or the same pair of inputs.
pub(crate) fn families(greeks: &[Greek]) -> Vec<Vec<&Greek>> {
    let mut families: Vec<Vec<&Greek>> = Vec::new();
    for greek in greeks {
        match families
            .iter_mut()
            .rfind(|family| inputs(family[0]) == inputs(greek))
        {
            Some(family) => family.push(greek),
            None => families.push(vec![greek]),
        }
    }
    families
}

fn inputs(greek: &Greek) -> (&str, Option<&str>) {
    (
        &greek.by.input,
        greek.and_by.as_ref().map(|other| other.input.as_str()),
    )
}

/// The inputs without their indices: `vol`, or `spot,vol`.
pub(crate) fn family_name(greek: &Greek) -> String {
    match inputs(greek) {
        (first, Some(second)) => format!("{first},{second}"),
        (only, None) => only.into(),
    }
}

/// What a trader calls it, or nothing.
pub(crate) fn trader_name(greek: &Greek) -> &'static str {
    let first_order = |input: &str| match input {
        "spot" | "forwards" => "delta",
        "vol" | "stationary_vol" => "vega",
        "rate" | "r0" => "rho",
        "dividend" => "dividend rho",
        "correlation" => "cega",
        "hazard" => "credit delta",
        "time" => "theta",
        _ => "",
    };
    let Some(other) = &greek.and_by else {
        return first_order(&greek.by.input);
    };
    match (
        first_order(&greek.by.input),
        first_order(&other.input),
        greek.by == *other,
    ) {
        ("delta", "delta", true) => "gamma",
        ("delta", "delta", false) => "cross-gamma",
        ("delta", "vega", _) | ("vega", "delta", _) => "vanna",
        ("vega", "vega", _) => "volga",
        _ => "",
    }
}

/// The methods used, each once.
pub(crate) fn methods(outcome: &Outcome) -> Vec<&str> {
    let mut methods = Vec::new();
    for greek in outcome.greeks.iter().chain(&outcome.second_order) {
        if !methods.contains(&greek.method.as_str()) {
            methods.push(&greek.method);
        }
    }
    methods
}

/// How the figures were made, as phrases.
pub(crate) fn provenance(outcome: &Outcome) -> Vec<String> {
    let run = &outcome.run;
    let plural = |count: usize| if count == 1 { "" } else { "s" };
    let scheme = run
        .scheme
        .map_or(String::new(), |scheme| format!("{scheme} "));
    let phrases = [
        Some(format!("{} paths", grouped(run.paths))),
        run.steps
            .map(|steps| format!("{steps} {scheme}step{}", plural(steps))),
        Some(methods(outcome).join(" and ")).filter(|methods| !methods.is_empty()),
        Some(format!("seed {}", run.seed)),
        Some(format!("{} thread{}", run.threads, plural(run.threads))),
        Some(run.simd.clone()),
        Some(format!("{} s", significant(run.seconds, 2))),
    ];
    phrases.into_iter().flatten().collect()
}
