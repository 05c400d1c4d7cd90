//! Multilevel Monte Carlo, and running to a target.

use adjoint_engine::job::{Method, Sampler, Scheme, Simulation};

use crate::{SPOT, asian, assert_near, black_scholes, call, figures, run, techniques};

#[test]
fn levels_remove_the_bias_of_the_coarsest_grid() {
    let euler = Simulation::new().scheme(Scheme::Euler).paths(1 << 19);
    let truth = black_scholes(70.0);
    let one_step = run(&call(70.0), euler.clone().steps(1)).price;
    assert!((one_step.value - truth[0]).abs() > 20.0 * one_step.std_error);
    let outcome = run(&call(70.0), euler.steps(256).multilevel(true));
    assert_eq!(outcome.run.steps, Some(256));
    figures(&outcome)
        .into_iter()
        .zip(truth)
        .for_each(|(estimate, truth)| assert_near(estimate, truth));
}

#[test]
fn a_tighter_target_adds_levels() {
    let simulation = Simulation::new()
        .scheme(Scheme::Milstein)
        .method(Method::None)
        .multilevel(true)
        .antithetic(true);
    let [loose, tight] =
        [0.1, 0.002].map(|target| run(&call(SPOT), simulation.clone().target_error(target)));
    assert!(tight.run.steps > loose.run.steps, "{:?}", tight.notes);
    assert!(tight.price.std_error < 0.002);
    assert_near(tight.price, black_scholes(SPOT)[0]);
}

#[test]
fn exact_steps_have_one_level() {
    let outcome = run(&asian(), Simulation::new().multilevel(true));
    assert_eq!(outcome.price, run(&asian(), Simulation::new()).price);
    assert!(outcome.notes.iter().any(|note| note.contains("one level")));
}

#[test]
fn every_technique_reaches_a_target_with_the_same_bits_on_any_threads() {
    for (name, simulation) in techniques(&Simulation::new().paths(512).target_error(0.01)) {
        let outcome = run(&asian(), simulation.clone().threads(1));
        assert!(
            outcome.price.std_error < 0.01 && outcome.warnings.is_empty(),
            "{name}"
        );
        assert_eq!(
            figures(&outcome),
            figures(&run(&asian(), simulation.threads(2))),
            "{name}"
        );
    }
}

#[test]
fn rounds_add_up_to_one_run_and_waste_few_paths() {
    let outcome = run(&call(SPOT), Simulation::new().target_error(0.01));
    assert!(outcome.price.std_error > 0.007);
    let at_once = run(&call(SPOT), Simulation::new().paths(outcome.run.paths));
    assert!((outcome.price.value - at_once.price.value).abs() < 1e-12);
}

#[test]
fn a_first_round_in_which_nothing_pays_does_not_meet_the_target() {
    let outcome = run(
        &call(180.0),
        Simulation::new()
            .paths(4_000_000)
            .target_error(1.0)
            .method(Method::None),
    );
    assert!(outcome.run.paths >= 4_000_000 && outcome.price.value > 0.0);
}

#[test]
fn the_cap_is_kept_and_reported() {
    for sampler in [Sampler::Pseudo, Sampler::Sobol] {
        let outcome = run(
            &call(SPOT),
            Simulation::new()
                .sampler(sampler)
                .antithetic(true)
                .target_error(1e-9)
                .max_paths(50_001),
        );
        assert_eq!(outcome.run.paths, 50_000);
        assert!(
            outcome.warnings[0]
                .to_string()
                .contains("cap of 50001 paths")
        );
    }
}
