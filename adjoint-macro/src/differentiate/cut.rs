//! The fewest values from which the reverse sweep can recompute all that it needs: a minimum vertex
//! cut between the needed values and those that have no cheap formula.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::Var;

pub enum Origin {
    /// At hand without being recorded here.
    Free,
    Formula(Vec<Var>),
    Opaque,
}

const SOURCE: usize = 0;
const SINK: usize = 1;
const UNLIMITED: u32 = u32::MAX / 2;

/// Of the smallest cuts, this is the nearest to `needed`, which leaves the least to recompute.
pub fn fewest_to_record(needed: &BTreeSet<Var>, origin: &impl Fn(Var) -> Origin) -> BTreeSet<Var> {
    let mut network = Network {
        edges_from: vec![Vec::new(); 2],
        edges: Vec::new(),
    };
    // Each variable is two nodes, and cutting the edge between them means recording it.
    let mut entries = BTreeMap::new();
    let mut pending: Vec<_> = needed.iter().map(|&var| (SOURCE, var)).collect();
    while let Some((user, var)) = pending.pop() {
        let entry = *entries.entry(var).or_insert_with(|| {
            let entry = network.edges_from.len();
            network.edges_from.extend([Vec::new(), Vec::new()]);
            network.connect(entry, entry + 1, 1);
            match origin(var) {
                Origin::Free => {}
                Origin::Formula(inputs) => {
                    pending.extend(inputs.into_iter().map(|input| (entry + 1, input)))
                }
                Origin::Opaque => network.connect(entry + 1, SINK, UNLIMITED),
            }
            entry
        });
        network.connect(user, entry, UNLIMITED);
    }
    let reached = network.saturate();
    entries
        .into_iter()
        .filter(|&(_, entry)| reached[entry] && !reached[entry + 1])
        .map(|(var, _)| var)
        .collect()
}

struct Network {
    edges_from: Vec<Vec<usize>>,
    /// A target and the capacity left. Each edge is next to its opposite.
    edges: Vec<(usize, u32)>,
}

impl Network {
    fn connect(&mut self, from: usize, to: usize, capacity: u32) {
        for (from, to, capacity) in [(from, to, capacity), (to, from, 0)] {
            self.edges_from[from].push(self.edges.len());
            self.edges.push((to, capacity));
        }
    }

    /// Sends all the flow that fits, and tells which nodes the source can still reach.
    fn saturate(&mut self) -> Vec<bool> {
        loop {
            let mut reached = vec![false; self.edges_from.len()];
            if !self.augment(SOURCE, &mut reached) {
                return reached;
            }
        }
    }

    fn augment(&mut self, node: usize, reached: &mut [bool]) -> bool {
        reached[node] = true;
        node == SINK
            || (0..self.edges_from[node].len()).any(|position| {
                let edge = self.edges_from[node][position];
                let (target, capacity) = self.edges[edge];
                let arrives = capacity > 0 && !reached[target] && self.augment(target, reached);
                if arrives {
                    self.edges[edge].1 -= 1;
                    self.edges[edge ^ 1].1 += 1;
                }
                arrives
            })
    }
}
