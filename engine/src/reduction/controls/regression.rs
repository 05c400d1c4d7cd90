//! Regression of one figure on its controls, across bins.
//!
//! Each bin is adjusted with coefficients fitted on all the other bins, so fitting adds no bias.

use crate::sampler::vector::{add_scaled, dot};

/// A control whose mean is further than this from the known one, in standard errors, is not used:
/// either the known mean is wrong, or the paths miss rare events that the regression would need.
const MOST_DEVIATION: f64 = 6.0;
/// A bin with more leverage would rest on coefficients that the others cannot determine.
const MOST_LEVERAGE: f64 = 0.9;
const BINS_PER_CONTROL: usize = 8;

/// Controls, centred and made orthonormal.
#[derive(Clone)]
pub struct Regression {
    /// Each control in each bin, and where its known mean lies on the same scale.
    columns: Vec<(Vec<f64>, f64)>,
    leverages: Vec<f64>,
}

impl Regression {
    pub fn new(bins: usize) -> Self {
        Self {
            columns: Vec::new(),
            leverages: vec![(bins as f64).recip(); bins],
        }
    }

    /// Adds a control with this mean in each bin, if it tells something new and there is room.
    /// Returns whether it is consistent with its `known` mean. `size` is that of the numbers that
    /// it was computed from, whose rounding is all that a Greek of zero holds.
    pub fn add(&mut self, means: &[f64], known: f64, size: f64) -> bool {
        if self.columns.len() >= means.len() / BINS_PER_CONTROL {
            return true;
        }
        let bins = means.len() as f64;
        let rounding = 1e-11 * dot(means, means).sqrt() + 1e-14 * size * bins.sqrt();
        let (mut column, mean) = centred(means);
        let mut known = known - mean;
        let spread = dot(&column, &column).sqrt();
        if spread > rounding && known.abs() * bins > MOST_DEVIATION * spread {
            return false;
        }
        for (earlier, earlier_known) in &self.columns {
            let overlap = dot(earlier, &column);
            add_scaled(&mut column, -overlap, earlier);
            known -= overlap * earlier_known;
        }
        let length = dot(&column, &column).sqrt();
        let is_new =
            length > rounding.max(1e-7 * spread) && known.abs() * bins <= MOST_DEVIATION * length;
        column.iter_mut().for_each(|entry| *entry /= length);
        let leverages: Vec<f64> = self
            .leverages
            .iter()
            .zip(&column)
            .map(|(sum, entry)| sum + entry * entry)
            .collect();

        if is_new && leverages.iter().all(|&leverage| leverage < MOST_LEVERAGE) {
            self.columns.push((column, known / length));
            self.leverages = leverages;
        }
        true
    }

    /// Takes from each bin's mean the error that its controls predict.
    pub fn adjust(&self, means: &mut [f64]) {
        let (mut residuals, _) = centred(means);
        let coefficients: Vec<f64> = self
            .columns
            .iter()
            .map(|(column, _)| dot(column, &residuals))
            .collect();
        for ((column, _), coefficient) in self.columns.iter().zip(&coefficients) {
            add_scaled(&mut residuals, -coefficient, column);
        }
        for (bin, mean) in means.iter_mut().enumerate() {
            let influence = residuals[bin] / (1.0 - self.leverages[bin]);
            for ((column, known), coefficient) in self.columns.iter().zip(&coefficients) {
                *mean -= (coefficient - influence * column[bin]) * (column[bin] - known);
            }
        }
    }
}

fn centred(values: &[f64]) -> (Vec<f64>, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| value - mean).collect(), mean)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wave(frequency: f64) -> Vec<f64> {
        (0..24)
            .map(|bin| (frequency * f64::from(bin)).sin())
            .collect()
    }

    #[test]
    fn a_bin_is_adjusted_by_the_slope_of_the_others() {
        let (control, figure) = (wave(1.0), wave(1.1));
        let mut regression = Regression::new(24);
        assert!(regression.add(&control, 0.1, 1.0));
        let mut adjusted = figure.clone();
        regression.adjust(&mut adjusted);
        let (x, y) = (centred(&control[1..]).0, centred(&figure[1..]).0);
        let want = figure[0] - dot(&x, &y) / dot(&x, &x) * (control[0] - 0.1);
        assert!((adjusted[0] - want).abs() < 1e-14);
    }

    #[test]
    fn repeated_constant_lone_and_wrong_controls_are_left_out() {
        let mut regression = Regression::new(24);
        let lone: Vec<f64> = (0..24).map(|bin| f64::from(bin == 3)).collect();
        for (control, known) in [
            (wave(1.0), 0.0),
            (wave(1.0), 0.0),
            (vec![2.0; 24], 2.0),
            (lone, 0.04),
            (wave(3.0).iter().map(|noise| 1e-16 * noise).collect(), 1e-15),
        ] {
            assert!(regression.add(&control, known, 1.0));
        }
        assert!(!regression.add(&wave(2.0), 5.0, 1.0));
        assert_eq!(regression.columns.len(), 1);
    }
}
