//! The built-in models' inputs. Rates and dividend yields are continuous, and times are years.

use super::Input;

tagged! {
    /// How the market moves.
    Model {
        /// Lognormal assets.
        BlackScholes(BlackScholes) = "black-scholes",
        /// The LIBOR market model.
        Lmm(Lmm) = "lmm",
        /// Stochastic variance.
        Heston(Heston) = "heston",
        /// Constant elasticity of variance.
        Cev(Cev) = "cev",
        /// Volatility as a function of time and level.
        LocalVol(LocalVol) = "local-vol",
        /// The Cox-Ingersoll-Ross short rate.
        Cir(Cir) = "cir",
        /// Correlated default times.
        GaussianCopula(GaussianCopula) = "gaussian-copula",
    }
}

from_records!(Model: BlackScholes, Lmm, Heston, Cev, LocalVol, Cir, GaussianCopula);

record! {
    /// One lognormal asset, or many correlated ones.
    BlackScholes {
        /// Today's price of each asset.
        spot(impl Into<Input>): Input,
        /// Each asset's volatility.
        vol(impl Into<Input>): Input,
        /// The interest rate.
        rate(f64): f64,
    }
    optional {
        /// Each asset's dividend yield; 0 by default.
        #[serde(default = "Input::zero", skip_serializing_if = "Input::is_default")]
        dividend(impl Into<Input>): Input = Input::zero(),
        /// A matrix, or one number for every pair; 0 by default.
        #[serde(default = "Input::zero", skip_serializing_if = "Input::is_default")]
        correlation(impl Into<Input>): Input = Input::zero(),
    }
}

impl BlackScholes {
    /// The number of assets: the length of the first input that has one.
    pub fn assets(&self) -> usize {
        first_count(&[&self.spot, &self.vol, &self.dividend, &self.correlation]).unwrap_or(1)
    }
}

record! {
    /// The LIBOR market model in the spot measure. It needs one of `accrual` and `tenors`, and one
    /// of `vol` and `stationary_vol`.
    Lmm {
        /// The simple rate over each period.
        forwards(impl Into<Input>): Input,
    }
    optional {
        /// The length of each period.
        accrual(impl Into<Input>): Option<Input> = None,
        /// The periods' ends, from 0: one more than there are rates.
        tenors(impl Into<Vec<f64>>): Option<Vec<f64>> = None,
        /// Entry `i` is the volatility of rate `i`.
        vol(impl Into<Input>): Option<Input> = None,
        /// Entry `k` is the volatility of a rate that fixes `k` periods after the current one ends.
        stationary_vol(impl Into<Input>): Option<Input> = None,
        /// A matrix, or one number for every pair; 1 by default.
        #[serde(default = "Input::unit", skip_serializing_if = "Input::is_default")]
        correlation(impl Into<Input>): Input = Input::unit(),
        /// How many principal components of the correlation to keep; all by default.
        factors(usize): Option<usize> = None,
        /// Each rate plus its displacement is lognormal; 0 by default.
        #[serde(default = "Input::zero", skip_serializing_if = "Input::is_default")]
        displacement(impl Into<Input>): Input = Input::zero(),
    }
}

impl Lmm {
    /// The number of forward rates.
    pub(crate) fn rates(&self) -> usize {
        let periods = self
            .tenors
            .as_ref()
            .map(|ends| ends.len().saturating_sub(1));
        let lists = [&self.accrual, &self.vol, &self.stationary_vol];
        (self.forwards.count().or(periods))
            .or_else(|| lists.into_iter().flatten().find_map(Input::count))
            .or_else(|| first_count(&[&self.displacement, &self.correlation]))
            .unwrap_or(1)
    }

    /// The periods' ends, from 0, however they were given.
    pub(crate) fn tenor_grid(&self) -> Vec<f64> {
        let rates = self.rates();
        match (&self.tenors, &self.accrual) {
            (Some(tenors), _) => tenors.clone(),
            (None, Some(Input::One(accrual))) => (0..=rates).map(|i| i as f64 * accrual).collect(),
            (None, Some(accruals)) => {
                let mut grid = vec![0.0];
                for accrual in accruals.to_vec(rates) {
                    grid.push(grid[grid.len() - 1] + accrual);
                }
                grid
            }
            (None, None) => vec![0.0],
        }
    }

    /// Where `time` is on a [`tenor_grid`](Self::tenor_grid), allowing for rounding.
    pub(crate) fn tenor_index(grid: &[f64], time: f64) -> Option<usize> {
        const HALF_A_MINUTE: f64 = 1e-6;
        let index = grid.partition_point(|&tenor| tenor < time - HALF_A_MINUTE);
        ((grid.get(index)? - time).abs() <= HALF_A_MINUTE).then_some(index)
    }
}

record! {
    /// One asset whose variance follows dv = kappa (theta − v) dt + xi √v dZ.
    Heston {
        /// Today's price.
        spot(f64): f64,
        /// The interest rate.
        rate(f64): f64,
        /// Today's variance.
        v0(f64): f64,
        /// The speed of mean reversion.
        kappa(f64): f64,
        /// The long-run variance.
        theta(f64): f64,
        /// The volatility of the variance.
        xi(f64): f64,
        /// The correlation between the asset and its variance.
        correlation(f64): f64,
    }
    optional {
        /// The dividend yield, as one number; 0 by default.
        #[serde(default = "Input::zero", skip_serializing_if = "Input::is_default")]
        dividend(f64): Input = Input::zero(),
    }
}

record! {
    /// One asset following dS = (r − q) S dt + vol S^beta dW, absorbed at 0.
    Cev {
        /// Today's price.
        spot(f64): f64,
        /// The scale of the diffusion.
        vol(f64): f64,
        /// The exponent.
        beta(f64): f64,
        /// The interest rate.
        rate(f64): f64,
    }
    optional {
        /// The dividend yield, as one number; 0 by default.
        #[serde(default = "Input::zero", skip_serializing_if = "Input::is_default")]
        dividend(f64): Input = Input::zero(),
    }
}

record! {
    /// One asset whose volatility is bilinear inside a grid, and flat outside it.
    LocalVol {
        /// Today's price.
        spot(f64): f64,
        /// The interest rate.
        rate(f64): f64,
        /// The grid's times, increasing.
        times(impl Into<Vec<f64>>): Vec<f64>,
        /// The grid's asset levels, increasing.
        levels(impl Into<Vec<f64>>): Vec<f64>,
        /// A row for each time with an entry for each level, or one number for all.
        vol(impl Into<Input>): Input,
    }
    optional {
        /// The dividend yield, as one number; 0 by default.
        #[serde(default = "Input::zero", skip_serializing_if = "Input::is_default")]
        dividend(f64): Input = Input::zero(),
    }
}

record! {
    /// A short rate following dr = kappa (theta − r) dt + vol √r dW.
    Cir {
        /// Today's short rate.
        r0(f64): f64,
        /// The speed of mean reversion.
        kappa(f64): f64,
        /// The long-run rate: one number, or a list with `theta_times`.
        theta(impl Into<Input>): Input,
        /// The scale of the diffusion.
        vol(f64): f64,
    }
    optional {
        /// When each `theta` starts to hold, increasing from 0.
        theta_times(impl Into<Vec<f64>>): Option<Vec<f64>> = None,
    }
}

record! {
    /// Name `i` defaults at −ln(1 − Φ(Xᵢ)) / hazardᵢ, for correlated standard normals X.
    GaussianCopula {
        /// Each name's default intensity.
        hazard(impl Into<Input>): Input,
        /// A matrix, or one number for every pair.
        correlation(impl Into<Input>): Input,
        /// The share of each name's notional that is recovered at default.
        recovery(impl Into<Input>): Input,
        /// The interest rate.
        rate(f64): f64,
    }
}

impl GaussianCopula {
    /// The number of names: the length of the first input that has one.
    pub(crate) fn names(&self) -> usize {
        first_count(&[&self.hazard, &self.recovery, &self.correlation]).unwrap_or(1)
    }
}

fn first_count(inputs: &[&Input]) -> Option<usize> {
    inputs.iter().find_map(|input| input.count())
}
