//! Small runs that settle something before the real one. They use paths of their own, and plain `f64`,
//! so every shard and instruction set settles it alike.

use adjoint::scalar::Simd;

use super::{Estimator, Plan};
use crate::book::Case;
use crate::job::Method;
use crate::sampler::{Sampler, Scratch};
use crate::simulation::{Layout, Probe, Runner};
use crate::{Control, Error, Fault};

const POLICY_STREAM: u64 = 1001;
const VIBRATO_STREAM: u64 = 1002;
const VIBRATO_PILOT_PATHS: u64 = 2048;
const MOST_INNER_SAMPLES: f64 = 64.0;

impl Plan {
    /// Refuses a trade that asks for something which the model answers with NaN even on the path
    /// whose draws are all zero.
    pub(super) fn refuse_unobservable(&self) -> Result<(), Error> {
        for group in &self.groups {
            let Some(slot) = Probe::new(self, group).first_unobservable() else {
                continue;
            };
            let place = group
                .trades
                .iter()
                .find(|booked| booked.slots.contains(&slot))
                .map_or(0, |booked| booked.place);
            let fault = Fault::new(
                format!("trades[{place}]"),
                format!("the model gives NaN for `{:?}`", group.route.wanted[slot]),
            );
            return Err(fault
                .remedy("use a model that supplies it, and whose `set_up` sets every field")
                .into());
        }
        Ok(())
    }

    /// Each of one trade's observations on about `paths` paths, which come in mirrored pairs.
    pub fn pilot_observations(
        case: &Case,
        place: usize,
        paths: u64,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let settings = case.settings.clone().method(Method::None);
        let (model, description) = (case.model.clone(), case.description.clone());
        let positions = vec![case.positions[place].clone()];
        let plan = Self::new(Case {
            model,
            description,
            positions,
            settings,
            warnings: Vec::new(),
            notes: Vec::new(),
            controls: Vec::new(),
        })?;
        let (sampler, mut scratch) = (
            Sampler::pseudo(case.settings.seed, POLICY_STREAM),
            Scratch::default(),
        );
        let slots = &plan.groups[0].trades[0].slots;
        let mut probe = Probe::new(&plan, &plan.groups[0]);
        let mut draws = vec![0.0; plan.dimension];
        let mut columns = vec![Vec::new(); slots.len()];
        for pair in 0..paths / 2 {
            sampler.fill::<f64>(0, pair, &mut draws, &mut scratch);
            for _ in 0..2 {
                let seen = probe.observe(&draws);
                columns
                    .iter_mut()
                    .zip(slots)
                    .for_each(|(column, &slot)| column.push(seen[slot].0));
                draws.iter_mut().for_each(|draw| *draw = -*draw);
            }
        }
        Ok(columns)
    }

    /// With `P` inner samples a Greek's variance is `v1 + v2 / P` and its cost `c1 + c2 P`, so their
    /// product is least at `sqrt(v2 c1 / (v1 c2))`. Costs are counted in steps, not timed, to keep
    /// results repeatable.
    pub(super) fn best_inner_samples(&self) -> Result<usize, Error> {
        const MANY: usize = 8;
        let vibrato = || {
            self.groups
                .iter()
                .filter(|group| group.estimator == Estimator::Vibrato)
        };
        let outer: usize = vibrato().map(|group| group.landings[0] - 1).sum();
        // An inner sample walks the remaining steps twice, each time plainly, forwards and back.
        let inner: usize = vibrato()
            .map(|group| 3 * (group.route.legs.len() - group.landings[0]) + 1)
            .sum();
        if outer < inner {
            return Ok(1);
        }
        let (one, many) = (self.vibrato_variances(1)?, self.vibrato_variances(MANY)?);
        let shares: Vec<f64> = one
            .iter()
            .zip(many)
            .filter(|(one, _)| **one > 0.0)
            .map(|(one, many)| many / one)
            .collect();
        let left = shares.iter().sum::<f64>() / shares.len().max(1) as f64;
        let v2 = ((1.0 - left) / (1.0 - 1.0 / MANY as f64)).clamp(0.0, 0.99);
        let best = (v2 * outer as f64 / ((1.0 - v2) * inner as f64)).sqrt();
        Ok(best.round().clamp(1.0, MOST_INNER_SAMPLES) as usize)
    }

    fn vibrato_variances(&self, samples: usize) -> Result<Vec<f64>, Error> {
        let mut plan = self.with_inner_samples(samples)?;
        plan.passes
            .retain(|pass| pass.sweep == super::Sweep::Vibrato && pass.prices);
        let sampler = Sampler::pseudo(self.case.settings.seed, VIBRATO_STREAM);
        let layout = Layout::new(VIBRATO_PILOT_PATHS, Layout::BINS, 1);
        let control = Control::new().simd(Simd::Scalar).threads(1);
        let bins =
            Runner::new(&control, None)?.run(&plan, &sampler, &layout, 0..layout.blocks())?;
        Ok(bins.estimates()[plan.figures.derivative_range()]
            .iter()
            .map(|greek| greek.std_error.powi(2))
            .collect())
    }
}
