//! Finds two edges of an outline that cross, in n log n, by the sweep of Shamos and Hoey,
//! "Geometric Intersection Problems". Edges that touch or overlap do not cross.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

use super::outline::Outline;
use crate::world::plane::{Edge, Vector, cross, minus};

/// By x and then by y, which tilts the sweep line so that no edge lies along it.
fn sweep_order(a: Vector, b: Vector) -> Ordering {
    a.partial_cmp(&b).unwrap_or(Ordering::Equal)
}

/// `Greater` if `point` is to the left of `edge`.
fn side(edge: &Edge, point: Vector) -> Ordering {
    cross(edge.along(), minus(point, edge.from)).partial_cmp(&0.0).unwrap_or(Ordering::Equal)
}

pub(super) fn crosses(a: &Edge, b: &Edge) -> bool {
    let straddles =
        |line, edge: &Edge| side(line, edge.from) as i8 * side(line, edge.to) as i8 == -1;
    straddles(a, b) && straddles(b, a)
}

/// An edge that points the way of the sweep. Those on the sweep line are ordered from below.
#[derive(Clone, Copy)]
struct Swept {
    edge: Edge,
    index: usize,
}

impl Ord for Swept {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_index = self.index.cmp(&other.index);
        if sweep_order(self.edge.from, other.edge.from).then(by_index).is_lt() {
            return other.cmp(self).reverse();
        }
        side(&other.edge, self.edge.from).then(side(&other.edge, self.edge.to)).then(by_index)
    }
}

impl PartialOrd for Swept {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Swept {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Eq for Swept {}

/// Two edges that pass through each other, if there are any. The points must be finite.
pub(super) fn find(outline: &Outline) -> Option<[Edge; 2]> {
    let mut events = Vec::new();
    for index in 0..outline.points().len() {
        let Edge { from, to } = outline.edge(index);
        let [from, to] = if sweep_order(from, to).is_lt() { [from, to] } else { [to, from] };
        let swept = Swept { edge: Edge { from, to }, index };
        events.extend([(from, true, swept), (to, false, swept)]);
    }
    // At one point, edges end before others start.
    events.sort_by(|a, b| sweep_order(a.0, b.0).then(a.1.cmp(&b.1)));
    let mut line = BTreeSet::<Swept>::new();
    events.into_iter().find_map(|(_, starts, swept)| {
        let below = line.range(..swept).next_back().copied();
        let above = line.range((Excluded(swept), Unbounded)).next().copied();
        let neighbours = if starts {
            line.insert(swept);
            [below.zip(Some(swept)), above.zip(Some(swept))]
        } else {
            line.remove(&swept);
            [below.zip(above), None]
        };
        let edges = |(a, b): (Swept, Swept)| {
            [a.index.min(b.index), a.index.max(b.index)].map(|index| outline.edge(index))
        };
        neighbours.into_iter().flatten().map(edges).find(|[a, b]| crosses(a, b))
    })
}
