//! The states within a cost of another, and how large that cost should be.

use super::index::{Gathered, Index};
use super::tree::NodeId;
use crate::link::Linker;
use crate::math::point::Point;
use crate::steering::{Batch, Candidate, Connection, Direction, Steering};

/// The mean number of neighbours is this many times the logarithm of the number of nodes.
/// Karaman and Frazzoli's proof needs e·(1 + 1/d) in d dimensions.
const NEIGHBOURS_PER_LOG: f64 = 4.1;

/// The shrinking radius. RRT* needs a neighbourhood of volume γ·log n / n, which is one that
/// holds a multiple of log n nodes; steering the radius by the count needs no formula for the
/// volume, and so suits every engine and every way of sampling.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub(crate) radius: f64,
}

impl Schedule {
    pub(crate) fn new() -> Self {
        Self { radius: f64::INFINITY }
    }

    /// Adapts to the edges last found within the radius, among this many nodes.
    pub(crate) fn observe(&mut self, neighbours: &Neighbours, nodes: usize) {
        let wanted = NEIGHBOURS_PER_LOG * (nodes as f64 + 2.0).ln();
        let found = neighbours.candidates.len() as f64;
        if self.radius.is_finite() {
            let gain = (1.0 / nodes as f64).sqrt() / 8.0;
            self.radius *= 1.0 + gain * (1.0 - found / wanted).max(-3.0);
        } else if found > wanted {
            self.radius =
                neighbours.candidates.iter().map(|edge| edge.connection.cost).fold(0.0, f64::max);
        }
    }
}

/// A search for neighbours, with its memory.
#[derive(Default)]
pub(crate) struct Neighbours {
    /// The edges found, less those that certainly collide.
    pub(crate) edges: Vec<(NodeId, Connection)>,
    gathered: Gathered,
    candidates: Vec<Candidate>,
    sieves: [Sieve; 2],
    budgets: Vec<f64>,
    boxes: Vec<[f64; 2]>,
}

impl Neighbours {
    /// Finds the edges between `anchor` and the nodes of `index` that cost less than both
    /// `radius` and that node's `budget`.
    pub(crate) fn find(
        &mut self,
        linker: &mut Linker,
        index: &Index,
        (direction, anchor): (Direction, &[f64]),
        radius: f64,
        budget: impl Fn(NodeId) -> f64,
    ) {
        self.boxes.clear();
        if radius.is_finite() {
            linker.steering().reach(direction, anchor, radius, &mut self.boxes);
        }
        let budget = |id| budget(id).min(radius);
        if self.boxes.is_empty() || self.boxes.as_flattened().iter().any(|end| end.is_nan()) {
            return self.screen(linker, index.everything(), (direction, anchor), budget);
        }
        let mut gathered = std::mem::take(&mut self.gathered);
        index.gather(&self.boxes, &mut gathered);
        self.screen(linker, &gathered, (direction, anchor), budget);
        self.gathered = gathered;
    }

    /// The mean width in each of `n` states of the boxes last searched.
    pub(crate) fn widths(&self, n: usize) -> Vec<f64> {
        let count = (self.boxes.len() / n) as f64;
        (0..n)
            .map(|i| {
                self.boxes.iter().skip(i).step_by(n).map(|[low, high]| high - low).sum::<f64>()
                    / count
            })
            .collect()
    }

    /// Finds the edges between `anchor` and the gathered nodes that are within their budgets.
    pub(crate) fn screen(
        &mut self,
        linker: &mut Linker,
        gathered: &Gathered,
        (direction, anchor): (Direction, &[f64]),
        budget: impl Fn(NodeId) -> f64,
    ) {
        self.budgets.clear();
        self.budgets.extend(gathered.ids.iter().map(|&id| budget(id)));
        let batch = Batch { direction, anchor, columns: &gathered.columns, budgets: &self.budgets };
        self.candidates.clear();
        linker.steering().connect_batch(&batch, &mut self.candidates);
        let [first, second] = &mut self.sieves;
        let mut open = first.sift(linker, &batch, &self.candidates, <dyn Steering>::probe);
        // Where most edges are blocked, most of the rest are too, by what the probes stepped over.
        if 2 * open.len() < self.candidates.len() {
            open = second.sift(linker, &batch, open, <dyn Steering>::probe_between);
        }
        self.edges.clear();
        self.edges.extend(open.iter().map(|edge| (gathered.ids[edge.index], edge.connection)));
    }
}

/// The memory for one round of probes.
#[derive(Default)]
struct Sieve {
    points: Vec<Point>,
    open: Vec<Candidate>,
}

impl Sieve {
    /// The candidates that none of the points from `probe` shows to be blocked.
    fn sift(
        &mut self,
        linker: &mut Linker,
        batch: &Batch<'_>,
        candidates: &[Candidate],
        probe: impl Fn(&(dyn Steering + 'static), &Batch<'_>, &[Candidate], &mut Vec<Point>),
    ) -> &[Candidate] {
        self.open.clear();
        // Few edges at a time, so that their points stay in the nearest cache.
        for edges in candidates.chunks(64) {
            probe(linker.steering(), batch, edges, &mut self.points);
            self.open.extend(linker.sift(&self.points, edges.len()).map(|k| edges[k]));
        }
        &self.open
    }
}
