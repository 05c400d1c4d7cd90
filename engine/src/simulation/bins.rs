//! How paths are dealt into bins, and how the spread between bins gives every figure its error.

use std::ops::Range;

use crate::outcome::Estimate;

/// Which paths each bin holds. The path in `row` of `bin` has the index `row * bins + bin`.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub bins: usize,
    /// A bin takes paths this many at a time: 2 keeps antithetic pairs together.
    pub granule: u64,
    /// The granules to run, dealt to the bins in turn.
    granules: Range<u64>,
}

impl Layout {
    /// The bins of a block.
    pub const BLOCK: usize = 8;
    /// The bins of all but the longest runs. Their spread gives an error bar to within 5%.
    pub const BINS: usize = 256;

    /// `paths`, rounded up to whole granules, in `bins` bins, a multiple of [`Self::BLOCK`].
    pub fn new(paths: u64, bins: usize, granule: u64) -> Self {
        Self {
            bins,
            granule,
            granules: 0..paths.div_ceil(granule),
        }
    }

    /// Very long runs get more bins, and so more blocks to share among cores and shards.
    pub fn usual_bins(paths: u64, figures: usize) -> usize {
        let affordable = (1 << 12) / figures.max(1);
        Self::BINS * ((paths >> 24) as usize).min(affordable).clamp(1, 8)
    }

    /// The same number of paths, but those that follow `earlier`.
    pub fn after(mut self, earlier: &Self) -> Self {
        self.granules =
            earlier.granules.end..earlier.granules.end + (self.granules.end - self.granules.start);
        self
    }

    pub fn blocks(&self) -> usize {
        self.bins / Self::BLOCK
    }

    pub fn rows(&self, bin: usize) -> Range<u64> {
        let rows_among = |granules: u64| {
            self.granule
                * granules
                    .saturating_sub(bin as u64)
                    .div_ceil(self.bins as u64)
        };
        rows_among(self.granules.start)..rows_among(self.granules.end)
    }
}

/// Each bin's count of paths, and its sum of each figure over them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bins {
    pub figures: usize,
    pub counts: Vec<u64>,
    /// Bin by bin.
    pub sums: Vec<f64>,
    /// Whether some paths had to run one by one.
    pub left_lanes: bool,
    /// Whether the run was stopped early.
    pub partial: bool,
}

impl Bins {
    pub fn new(bins: usize, figures: usize) -> Self {
        Self {
            figures,
            counts: vec![0; bins],
            sums: vec![0.0; bins * figures],
            ..Self::default()
        }
    }

    pub fn paths(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// One bin's sums.
    pub fn bin(&self, bin: usize) -> &[f64] {
        &self.sums[bin * self.figures..][..self.figures]
    }

    /// Adds further bins.
    pub fn append(&mut self, more: Self) {
        self.counts.extend(more.counts);
        self.sums.extend(more.sums);
        self.left_lanes |= more.left_lanes;
        self.partial |= more.partial;
    }

    /// Adds further paths of the same bins.
    pub fn add(&mut self, more: &Self) {
        self.counts
            .iter_mut()
            .zip(&more.counts)
            .for_each(|(count, more)| *count += more);
        self.sums
            .iter_mut()
            .zip(&more.sums)
            .for_each(|(sum, more)| *sum += more);
        self.left_lanes |= more.left_lanes;
        self.partial |= more.partial;
    }

    /// The first `bins` bins, with the price alone.
    pub fn leading_prices(&self, bins: usize) -> Self {
        let counts: Vec<u64> = self.counts.iter().copied().take(bins).collect();
        let sums = (0..counts.len()).map(|bin| self.bin(bin)[0]).collect();
        Self {
            figures: 1,
            counts,
            sums,
            ..Self::default()
        }
    }

    /// How many bins hold a path. An error bar takes two.
    pub fn filled(&self) -> usize {
        self.counts.iter().filter(|&&count| count > 0).count()
    }

    /// Each figure's mean over the paths, with the error that the bins' spread about it implies.
    pub fn estimates(&self) -> Vec<Estimate> {
        let paths = self.paths() as f64;
        let filled = || (0..self.counts.len()).filter(|&bin| self.counts[bin] > 0);
        let mut means = vec![0.0; self.figures];
        filled().for_each(|bin| {
            means
                .iter_mut()
                .zip(self.bin(bin))
                .for_each(|(mean, sum)| *mean += sum)
        });
        means.iter_mut().for_each(|mean| *mean /= paths);
        let mut squares = vec![0.0; self.figures];
        for bin in filled() {
            let count = self.counts[bin] as f64;
            for ((square, sum), mean) in squares.iter_mut().zip(self.bin(bin)).zip(&means) {
                *square += count * (sum / count - mean).powi(2);
            }
        }
        let freedom = self.filled() as f64 - 1.0;
        means
            .into_iter()
            .zip(squares)
            .map(|(mean, square)| Estimate::new(mean, (square / freedom / paths).sqrt()))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_is_dealt_once_and_a_run_can_go_on() {
        let first = Layout::new(21, 8, 1);
        let second = Layout::new(10, 8, 1).after(&first);
        let paths = |layout: &Layout| {
            let mut all: Vec<u64> = (0..8)
                .flat_map(|bin| layout.rows(bin).map(move |row| row * 8 + bin as u64))
                .collect();
            all.sort_unstable();
            all
        };
        assert_eq!(paths(&first), (0..21).collect::<Vec<_>>());
        assert_eq!(paths(&second), (21..31).collect::<Vec<_>>());
    }

    #[test]
    fn one_path_a_bin_gives_the_textbook_error() {
        let bins = Bins {
            figures: 1,
            counts: vec![1, 1, 1, 0],
            sums: vec![1.0, 2.0, 6.0, 0.0],
            ..Bins::default()
        };
        assert_eq!(
            bins.estimates(),
            [Estimate::new(3.0, (7.0f64 / 3.0).sqrt())]
        );
    }
}
