//! The time steps of a simulation.

/// Times closer than this, in years, are one date.
pub(crate) const SAME_DATE: f64 = 1e-9;

/// One step of a path, from `start` to `end`. Times are in years.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The step's place in [`Grid::steps`].
    pub index: usize,
    /// When the step starts, on the clock by which trades and models give their dates.
    pub start: f64,
    /// When the step ends, on the same clock.
    pub end: f64,
    /// The step's length.
    pub dt: f64,
    /// The square root of its length.
    pub sqrt_dt: f64,
    /// The time from today to `end`, over which to discount. It differs from `end` while theta
    /// moves today along the clock.
    pub elapsed: f64,
}

/// Every step of a path. Each date that a trade observes is the end of a step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The steps in order. The first has no length and stands for today: it is observed, not taken.
    pub steps: Vec<Step>,
}

impl Grid {
    /// Splits the gap before each of the rising, positive `dates` into `counts` equal steps.
    pub(crate) fn split(dates: &[f64], counts: &[usize]) -> Self {
        let mut times = vec![0.0];
        let mut from = 0.0;
        for (&to, &count) in dates.iter().zip(counts) {
            times.extend((1..count).map(|k| from + (to - from) * k as f64 / count as f64));
            times.push(to);
            from = to;
        }
        Self::through(&times)
    }

    /// The same grid with today moved by `shift`, and the steps up to `anchor` resized to fit.
    pub(crate) fn moved(&self, shift: f64, anchor: f64) -> Self {
        let moved = |step: &Step| step.end + shift * (1.0 - step.end / anchor).max(0.0);
        Self::through(&self.steps.iter().map(moved).collect::<Vec<_>>())
    }

    /// The index of the step that ends at `time`.
    pub(crate) fn index_of(&self, time: f64) -> usize {
        let earlier = |step: &Step| step.end < time - SAME_DATE;
        self.steps.partition_point(earlier).min(self.len())
    }

    /// The number of steps that a path takes.
    pub(crate) fn len(&self) -> usize {
        self.steps.len() - 1
    }

    fn through(times: &[f64]) -> Self {
        let step = |(index, &end): (usize, &f64)| {
            let start = times[index.saturating_sub(1)];
            let dt = end - start;
            Step {
                index,
                start,
                end,
                dt,
                sqrt_dt: dt.sqrt(),
                elapsed: end - times[0],
            }
        };
        Self {
            steps: times.iter().enumerate().map(step).collect(),
        }
    }
}

/// The distinct positive dates among `times`, rising.
pub(crate) fn distinct_dates(times: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut dates: Vec<f64> = times.into_iter().filter(|&time| time > SAME_DATE).collect();
    dates.sort_by(f64::total_cmp);
    dates.dedup_by(|later, earlier| *later - *earlier <= SAME_DATE);
    dates
}

/// Shares `total` steps among the gaps before `dates` by their lengths, at least one to each.
pub(crate) fn share_steps(dates: &[f64], total: usize) -> Vec<usize> {
    let horizon = dates.last().copied().unwrap_or(0.0);
    let mut taken = 0;
    let share = |(gap, date): (usize, &f64)| {
        let room = total.saturating_sub(dates.len() - 1 - gap);
        let due = (total as f64 * date / horizon).round() as usize;
        let count = due.min(room).saturating_sub(taken).max(1);
        taken += count;
        count
    };
    dates.iter().enumerate().map(share).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_are_shared_by_length_and_add_up() {
        assert_eq!(share_steps(&[0.25, 1.0], 8), [2, 6]);
        assert_eq!(share_steps(&[0.98, 0.99, 1.0], 10), [8, 1, 1]);
        assert_eq!(share_steps(&[0.01, 0.02, 1.0], 10), [1, 1, 8]);
        assert_eq!(share_steps(&[1.0, 2.0, 3.0], 2), [1, 1, 1]);
    }

    #[test]
    fn moving_today_keeps_the_dates() {
        let grid = Grid::split(&[1.0, 2.0], &[2, 1]).moved(0.5, 1.0);
        let ends: Vec<f64> = grid.steps.iter().map(|step| step.end).collect();
        assert_eq!(ends, [0.5, 0.75, 1.0, 2.0]);
        assert_eq!(grid.steps[3].elapsed, 1.5);
    }
}
