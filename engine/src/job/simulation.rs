//! How a job is simulated.

record! {
    /// Simulation settings. Each has a default.
    #[serde(default)]
    Simulation {}
    optional {
        /// How many paths; 100,000 by default. An antithetic pair counts as two.
        paths(u64): u64 = 100_000,
        /// Chooses the random numbers; 1 by default.
        seed(u64): u64 = 1,
        /// How many threads; by default one for each core. It never changes a figure.
        threads(usize): Option<usize> = None,
        /// How Greeks are estimated.
        method(Method): Method = Method::Auto,
        /// How a path takes a step; by default the model chooses.
        scheme(Scheme): Option<Scheme> = None,
        /// The total number of time steps; by default the model chooses.
        steps(usize): Option<usize> = None,
        /// Inputs, such as `spot` or `vol[0]`, whose pairwise second derivatives are wanted.
        second_order(impl IntoIterator<Item: Into<String>>): Vec<String> = Vec::new(),
        /// Whether to report the Greek `time`, the change per year as today moves forward.
        theta(bool): bool = false,
        /// Inner samples of the vibrato estimator; by default chosen from a pilot run.
        vibrato_samples(usize): Option<usize> = None,
        /// Where the draws come from.
        sampler(Sampler): Sampler = Sampler::Pseudo,
        /// Whether each path is paired with its mirror image.
        antithetic(bool): bool = false,
        /// Whether to use control variates.
        control_variates(bool): bool = false,
        /// Whether to use multilevel Monte Carlo.
        multilevel(bool): bool = false,
        /// The family of importance-sampling densities to fit.
        importance(Importance): Importance = Importance::None,
        /// How many strata; by default sampling is not stratified.
        strata(usize): Option<usize> = None,
        /// How paths are shared among the strata.
        allocation(Allocation): Allocation = Allocation::Proportional,
        /// The Greek, such as `vol[0]`, that `importance` and `strata` are fitted to; by default the price.
        tune_for(impl Into<String>): Option<String> = None,
        /// Runs until the price's standard error is below this.
        target_error(f64): Option<f64> = None,
        /// The cap on paths when `target_error` is set; by default the engine chooses.
        max_paths(u64): Option<u64> = None,
        /// Whether an indefinite correlation matrix is replaced by the nearest valid one.
        repair_correlation(bool): bool = false,
    }
}

impl Default for Simulation {
    fn default() -> Self {
        Self::new()
    }
}

words! {
    /// How Greeks are estimated.
    #[derive(Default)]
    #[non_exhaustive]
    Method {
        /// The cheapest estimator that is valid for each trade and input.
        #[default]
        Auto = "auto",
        /// Pathwise, by one reverse sweep for all inputs.
        Adjoint = "adjoint",
        /// Pathwise, by one forward sweep for each input.
        Tangent = "tangent",
        /// Central differences on common random numbers.
        Bump = "bump",
        /// Pathwise, by an imaginary bump of each input.
        ComplexStep = "complex-step",
        /// Differentiates the paths' density, not the payoff.
        LikelihoodRatio = "likelihood-ratio",
        /// Pathwise up to the last step, and likelihood ratio over it.
        Vibrato = "vibrato",
        /// Pathwise, after integrating the payoff over the last step.
        Conditional = "conditional",
        /// The price only.
        None = "none",
    }
}

words! {
    /// How a path takes a time step.
    #[non_exhaustive]
    Scheme {
        /// Samples the true transition.
        Exact = "exact",
        /// Euler-Maruyama.
        Euler = "euler",
        /// Euler-Maruyama on the logarithm.
        LogEuler = "log-euler",
        /// Euler with the second-order diffusion term.
        Milstein = "milstein",
        /// Log-Euler with the drift averaged over both ends of the step.
        PredictorCorrector = "predictor-corrector",
    }
}

words! {
    /// Where the draws come from.
    #[derive(Default)]
    #[non_exhaustive]
    Sampler {
        /// Pseudo-random numbers.
        #[default]
        Pseudo = "pseudo",
        /// Scrambled Sobol points.
        Sobol = "sobol",
    }
}

words! {
    /// The family of importance-sampling densities.
    #[derive(Default)]
    #[non_exhaustive]
    Importance {
        /// No importance sampling.
        #[default]
        None = "none",
        /// A shifted mean.
        Shift = "shift",
        /// A shifted mean and a changed scale.
        ShiftScale = "shift-scale",
        /// Two shifted modes.
        Mixture = "mixture",
    }
}

words! {
    /// How paths are shared among strata.
    #[derive(Default)]
    #[non_exhaustive]
    Allocation {
        /// The same number to each.
        #[default]
        Proportional = "proportional",
        /// More where a pilot run finds more variance.
        Optimal = "optimal",
    }
}
