//! Strata of equal probability, and how many paths each gets.

use adjoint::scalar::Scalar;

/// A cycle of slots. Successive points take successive slots, and each slot lies in one stratum.
#[derive(Clone, Debug)]
pub(crate) struct Strata {
    width: f64,
    /// Each slot's stratum, and the weight that makes up for how often that is visited.
    slots: Vec<(f64, f64)>,
}

impl Strata {
    /// Under an optimised allocation, the average number of slots that a stratum has.
    pub const OPTIMISED_SLOTS: usize = 4;

    /// `count` strata with the same number of paths.
    pub fn proportional(count: usize) -> Self {
        Self::with_visits(&vec![1; count])
    }

    /// Paths in proportion to each stratum's standard deviation. Every stratum keeps a quarter of
    /// its proportional share, so a wrong estimate costs at most a factor of four in variance.
    pub fn optimised(deviations: &[f64]) -> Self {
        let total: f64 = deviations.iter().sum();
        if !total.is_normal() {
            return Self::with_visits(&vec![Self::OPTIMISED_SLOTS; deviations.len()]);
        }
        let spare = ((Self::OPTIMISED_SLOTS - 1) * deviations.len()) as f64;
        let (mut cumulative, mut given) = (0.0, 0);
        let visits = deviations.iter().map(|deviation| {
            cumulative += deviation;
            let due = (spare * cumulative / total).round() as usize;
            1 + due - std::mem::replace(&mut given, due)
        });
        Self::with_visits(&visits.collect::<Vec<_>>())
    }

    fn with_visits(visits: &[usize]) -> Self {
        let width = (visits.len() as f64).recip();
        let total: usize = visits.iter().sum();
        let slots = visits.iter().enumerate().flat_map(|(stratum, &count)| {
            let weight = total as f64 / (count * visits.len()) as f64;
            std::iter::repeat_n((stratum as f64, weight), count)
        });
        Self {
            width,
            slots: slots.collect(),
        }
    }

    /// Moves `uniform` into the stratum of `point`, and gives its weight.
    #[inline(always)]
    pub(super) fn place<S: Scalar>(&self, point: u64, uniform: S) -> (S, f64) {
        let (stratum, weight) = self.slots[(point % self.slots.len() as u64) as usize];
        ((uniform + S::splat(stratum)) * S::splat(self.width), weight)
    }
}
