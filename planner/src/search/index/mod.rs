//! A k-d tree of states that grows one state at a time, and hands its buckets over by column.

mod boxes;

use std::f64::consts::TAU;

use crate::math::angle::wrap;
use crate::search::tree::NodeId;

/// The states in a bucket.
const BUCKET: usize = 32;

/// States gathered by column, as [`Batch`](crate::steering::Batch) wants them.
#[derive(Default)]
pub(crate) struct Gathered {
    pub(crate) ids: Vec<NodeId>,
    pub(crate) columns: Vec<Vec<f64>>,
}

impl Gathered {
    pub(crate) fn clear(&mut self, dimension: usize) {
        self.ids.clear();
        self.columns.resize(dimension, Vec::new());
        self.columns.iter_mut().for_each(Vec::clear);
    }

    pub(crate) fn push(&mut self, id: NodeId, state: &[f64]) {
        self.ids.push(id);
        self.columns.iter_mut().zip(state).for_each(|(column, &value)| column.push(value));
    }
}

#[derive(Clone, Copy)]
enum Cell {
    /// The two halves are the cells `halves` and `halves + 1`.
    Split {
        axis: usize,
        at: f64,
        halves: usize,
    },
    Bucket {
        bucket: usize,
        len: usize,
    },
}

/// The index. Angles are stored within [−π, π], and compared round the circle.
pub(crate) struct Index {
    /// How much a unit of each state counts when a bucket is split.
    weights: Vec<f64>,
    is_angle: Vec<bool>,
    cells: Vec<Cell>,
    /// For each cell, the `[low, high]` of each state within it.
    extents: Vec<[f64; 2]>,
    /// For each bucket, a column for each state.
    columns: Vec<[f64; BUCKET]>,
    ids: Vec<[NodeId; BUCKET]>,
    everything: Gathered,
}

impl Index {
    pub(crate) fn new(weights: Vec<f64>, angles: &[usize]) -> Self {
        let is_angle = (0..weights.len()).map(|i| angles.contains(&i)).collect();
        let (cells, extents, columns, ids, everything) = Default::default();
        let mut index = Self { weights, is_angle, cells, extents, columns, ids, everything };
        index.refill(&[], |_| &[]);
        index
    }

    pub(crate) fn len(&self) -> usize {
        self.everything.ids.len()
    }

    /// Makes the buckets that are split from now on as long and wide as boxes of these `widths`,
    /// which are the ones that it will be asked for.
    pub(crate) fn fit(&mut self, widths: &[f64]) {
        if widths.len() == self.weights.len() && widths.iter().all(|width| width.is_normal()) {
            self.weights.iter_mut().zip(widths).for_each(|(weight, width)| *weight = 1.0 / width);
        }
    }

    /// Replaces the contents, in a scattered order that leaves the tree balanced.
    pub(crate) fn refill<'a>(&mut self, ids: &[NodeId], state: impl Fn(NodeId) -> &'a [f64]) {
        self.cells.clear();
        self.extents.clear();
        self.columns.clear();
        self.ids.clear();
        self.everything.clear(self.weights.len());
        let bucket = self.add_bucket();
        self.add_cell(bucket);
        // A stride that is a prime above any length visits every place once.
        for place in (0..ids.len() as u64).map(|k| k * 2_654_435_761 % ids.len() as u64) {
            self.insert(ids[place as usize], state(ids[place as usize]));
        }
    }

    fn add_bucket(&mut self) -> usize {
        self.ids.push([0; BUCKET]);
        self.columns.extend(self.weights.iter().map(|_| [0.0; BUCKET]));
        self.ids.len() - 1
    }

    fn add_cell(&mut self, bucket: usize) {
        self.cells.push(Cell::Bucket { bucket, len: 0 });
        self.extents.extend(self.weights.iter().map(|_| [f64::INFINITY, f64::NEG_INFINITY]));
    }

    #[inline]
    fn stored(&self, axis: usize, value: f64) -> f64 {
        if self.is_angle[axis] { wrap(value) } else { value }
    }

    pub(crate) fn insert(&mut self, id: NodeId, state: &[f64]) {
        self.everything.push(id, state);
        let mut cell = 0;
        loop {
            match self.cells[cell] {
                Cell::Bucket { bucket, len: BUCKET } => self.split(cell, bucket),
                Cell::Bucket { .. } => return self.store(cell, id, |axis| state[axis]),
                Cell::Split { axis, at, halves } => {
                    for (axis, &value) in state.iter().enumerate() {
                        self.widen(cell, axis, self.stored(axis, value));
                    }
                    cell = halves + usize::from(self.stored(axis, state[axis]) >= at);
                }
            }
        }
    }

    #[inline]
    fn widen(&mut self, cell: usize, axis: usize, value: f64) {
        let [low, high] = &mut self.extents[cell * self.weights.len() + axis];
        (*low, *high) = (low.min(value), high.max(value));
    }

    /// Puts a state in a cell that is a bucket with room.
    fn store(&mut self, cell: usize, id: NodeId, state: impl Fn(usize) -> f64) {
        let Cell::Bucket { bucket, len } = self.cells[cell] else { return };
        for axis in 0..self.weights.len() {
            let value = self.stored(axis, state(axis));
            self.columns[bucket * self.weights.len() + axis][len] = value;
            self.widen(cell, axis, value);
        }
        self.ids[bucket][len] = id;
        self.cells[cell] = Cell::Bucket { bucket, len: len + 1 };
    }

    fn split(&mut self, cell: usize, bucket: usize) {
        let n = self.weights.len();
        let spread = |axis: usize| {
            (self.extent(cell)[axis][1] - self.extent(cell)[axis][0]) * self.weights[axis]
        };
        let axis =
            (1..n).fold(0, |best, axis| if spread(axis) > spread(best) { axis } else { best });
        let (columns, ids) = (self.columns[bucket * n..][..n].to_vec(), self.ids[bucket]);
        let mut order: [usize; BUCKET] = std::array::from_fn(|k| k);
        order.sort_by(|&a, &b| columns[axis][a].total_cmp(&columns[axis][b]));
        let halves = self.cells.len();
        self.cells[cell] = Cell::Split { axis, at: columns[axis][order[BUCKET / 2]], halves };
        let second = self.add_bucket();
        self.add_cell(bucket);
        self.add_cell(second);
        for (rank, k) in order.into_iter().enumerate() {
            self.store(halves + rank / (BUCKET / 2), ids[k], |axis| columns[axis][k]);
        }
    }

    #[inline]
    fn extent(&self, cell: usize) -> &[[f64; 2]] {
        &self.extents[cell * self.weights.len()..][..self.weights.len()]
    }

    /// Puts [`everything`](Self::everything) in the order of `key`.
    pub(crate) fn sort_everything(&mut self, key: impl Fn(NodeId) -> f64) {
        let Gathered { ids, columns } = &mut self.everything;
        let mut order: Vec<(f64, usize)> = ids.iter().map(|&id| key(id)).zip(0..).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        *ids = order.iter().map(|entry| ids[entry.1]).collect();
        for column in columns {
            *column = order.iter().map(|entry| column[entry.1]).collect();
        }
    }

    /// Every state.
    pub(crate) fn everything(&self) -> &Gathered {
        &self.everything
    }

    /// Finds the `count` states nearest to `target`, nearest first, each with its squared
    /// distance. `metric` lists the states that count, each with its weight.
    pub(crate) fn nearest(
        &self,
        target: &[f64],
        metric: &[(usize, f64)],
        count: usize,
        found: &mut Vec<(f64, NodeId)>,
    ) {
        found.clear();
        self.nearest_from(0, &Query { target, metric, count }, found);
    }

    fn nearest_from(&self, cell: usize, query: &Query<'_>, found: &mut Vec<(f64, NodeId)>) {
        let limit = |found: &[(f64, NodeId)]| {
            found.get(query.count - 1).map_or(f64::INFINITY, |last| last.0)
        };
        match self.cells[cell] {
            Cell::Split { halves, .. } => {
                let mut order =
                    [halves, halves + 1].map(|half| (self.distance_to(half, query), half));
                if order[1].0 < order[0].0 {
                    order.swap(0, 1);
                }
                for (distance, half) in order {
                    if distance < limit(found) {
                        self.nearest_from(half, query, found);
                    }
                }
            }
            Cell::Bucket { bucket, len } => {
                let mut distances = [0.0; BUCKET];
                for &(axis, weight) in query.metric {
                    let target = self.stored(axis, query.target[axis]);
                    let period = if self.is_angle[axis] { TAU } else { f64::INFINITY };
                    for (distance, value) in
                        distances.iter_mut().zip(&self.columns[bucket * self.weights.len() + axis])
                    {
                        let gap = (value - target).abs();
                        *distance +=
                            (weight * if period - gap < gap { period - gap } else { gap }).powi(2);
                    }
                }
                for (&distance, &id) in distances[..len].iter().zip(&self.ids[bucket]) {
                    if distance < limit(found) {
                        found.truncate(query.count - 1);
                        found.insert(
                            found.partition_point(|other| other.0 <= distance),
                            (distance, id),
                        );
                    }
                }
            }
        }
    }

    fn distance_to(&self, cell: usize, query: &Query<'_>) -> f64 {
        let term = |&(axis, weight): &(usize, f64)| {
            let ([low, high], target) =
                (self.extent(cell)[axis], self.stored(axis, query.target[axis]));
            let gap = (low - target).max(target - high).max(0.0);
            let round_the_back = if self.is_angle[axis] { TAU - gap - (high - low) } else { gap };
            (weight * gap.min(round_the_back)).powi(2)
        };
        query.metric.iter().map(term).sum()
    }
}

struct Query<'a> {
    target: &'a [f64],
    metric: &'a [(usize, f64)],
    count: usize,
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::search::Random;

    #[test]
    fn queries_agree_with_brute_force() {
        let mut random = Random::seed_from_u64(3);
        let mut state = || [(); 3].map(|()| random.random_range(-5.0..5.0));
        // The repeats make buckets that no plane can split.
        let states: Vec<[f64; 3]> =
            (0..2000).map(|k| if k % 20 == 0 { [1.0; 3] } else { state() }).collect();
        let mut index = Index::new(vec![1.0; 3], &[2]);
        (0..).zip(&states).for_each(|(id, state)| index.insert(id, state));
        let (mut found, mut gathered) = Default::default();
        for _ in 0..100 {
            let target = state();
            let gaps = |state: &[f64; 3]| {
                [state[0] - target[0], state[1] - target[1], wrap(state[2] - target[2])]
            };
            let mut distances: Vec<f64> =
                states.iter().map(|state| gaps(state).map(|gap| gap * gap).iter().sum()).collect();
            distances.sort_by(f64::total_cmp);
            index.nearest(&target, &[(0, 1.0), (1, 1.0), (2, 1.0)], 9, &mut found);
            assert_eq!(found.len(), 9);
            assert!(
                found
                    .iter()
                    .zip(distances)
                    .all(|(found, distance)| (found.0 - distance).abs() < 1e-12)
            );
            index.gather(&target.map(|value| [value - 1.0, value + 1.0]), &mut gathered);
            assert!(gathered.ids.len() < 1000);
            for (id, state) in (0..).zip(&states) {
                assert!(
                    gaps(state).iter().any(|gap| gap.abs() > 1.0) || gathered.ids.contains(&id)
                );
            }
        }
    }
}
