//! A stable merge sort that asks for each comparison, so that a sweep can inline the user's closure.

/// Finds the order of `len` items.
pub struct Sorter {
    /// Sorted runs of `width` items each.
    runs: Vec<usize>,
    merged: Vec<usize>,
    width: usize,
    /// What is left of the two runs being merged.
    left: std::ops::Range<usize>,
    right: std::ops::Range<usize>,
}

impl Sorter {
    pub fn __new(len: usize) -> Self {
        Self {
            runs: (0..len).collect(),
            merged: Vec::with_capacity(len),
            width: 1,
            left: 0..0,
            right: 0..0,
        }
    }

    /// The next two items to compare: a later one, then an earlier one.
    pub fn __question(&mut self) -> Option<(usize, usize)> {
        while self.left.is_empty() || self.right.is_empty() {
            self.merged.extend(&self.runs[self.left.clone()]);
            self.merged.extend(&self.runs[self.right.clone()]);
            let len = self.runs.len();
            if self.merged.len() == len {
                std::mem::swap(&mut self.runs, &mut self.merged);
                self.merged.clear();
                self.width *= 2;
            }
            if self.width >= len {
                return None;
            }
            let start = self.merged.len();
            let middle = len.min(start + self.width);
            self.left = start..middle;
            self.right = middle..len.min(middle + self.width);
        }
        Some((self.runs[self.right.start], self.runs[self.left.start]))
    }

    pub fn __answer(&mut self, later_is_less: bool) {
        let run = if later_is_less {
            &mut self.right
        } else {
            &mut self.left
        };
        self.merged.push(self.runs[run.start]);
        run.start += 1;
    }

    /// Turns the sorted order into the one that std's `select_nth_unstable_by` leaves, by running
    /// that on the items' ranks. `ties` tells for each sorted item whether the next equals it.
    pub fn __select(&mut self, nth: usize, ties: &[bool]) {
        let mut ranks = vec![0; self.runs.len()];
        for (pair, &is_tie) in self.runs.windows(2).zip(ties) {
            ranks[pair[1]] = ranks[pair[0]] + usize::from(!is_tie);
        }
        self.runs = (0..ranks.len()).collect();
        self.runs
            .select_nth_unstable_by_key(nth, |&item| ranks[item]);
    }

    /// Where the item that belongs at `position` was.
    pub fn __source(&self, position: usize) -> usize {
        self.runs[position]
    }
}
