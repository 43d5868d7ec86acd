//! A bounding-volume hierarchy over boxes that may be flat or without end.

use std::ops::ControlFlow;

use crate::math::point::{Point, enclose};

/// Boxes in depth-first order, so that a query is one loop with no stack.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hierarchy {
    nodes: Vec<Node>,
}

#[derive(Clone, Debug)]
struct Node {
    corners: [Point; 2],
    /// The first node after this one's descendants.
    skip: u32,
    /// For a leaf, the index of its box.
    item: Option<u32>,
}

impl Hierarchy {
    pub(crate) fn new(boxes: impl Iterator<Item = [Point; 2]>) -> Self {
        let mut items: Vec<(u32, [Point; 2])> = (0..).zip(boxes).collect();
        let mut hierarchy = Self::default();
        if !items.is_empty() {
            hierarchy.build(&mut items);
        }
        hierarchy
    }

    /// Adds the nodes over `items`, halved at the median of their longest spread.
    fn build(&mut self, items: &mut [(u32, [Point; 2])]) -> [Point; 2] {
        let index = self.nodes.len();
        let item = (items.len() == 1).then_some(items[0].0);
        self.nodes.push(Node { corners: items[0].1, skip: 0, item });
        if item.is_none() {
            let key = |corners: &[Point; 2], axis: usize| {
                corners[0][axis].max(-1e300) + corners[1][axis].min(1e300)
            };
            let spread = |axis| {
                let keys = items.iter().map(|item| key(&item.1, axis));
                keys.clone().fold(f64::MIN, f64::max) - keys.fold(f64::MAX, f64::min)
            };
            let spreads = [0, 1, 2].map(spread);
            let axis = (1..3)
                .fold(0, |best, axis| if spreads[axis] > spreads[best] { axis } else { best });
            let half = items.len() / 2;
            items.select_nth_unstable_by(half, |a, b| key(&a.1, axis).total_cmp(&key(&b.1, axis)));
            let (first, second) = items.split_at_mut(half);
            let halves = [self.build(first), self.build(second)];
            self.nodes[index].corners = enclose(halves.as_flattened(), 0.0);
        }
        self.nodes[index].skip = self.nodes.len() as u32;
        self.nodes[index].corners
    }

    /// The box around all the others, if there are any.
    pub(crate) fn extent(&self) -> Option<[Point; 2]> {
        self.nodes.first().map(|node| node.corners)
    }

    /// Adds to `found` the index of each box that `is_near` accepts, with all those round it.
    #[inline(always)]
    pub(crate) fn gather(&self, found: &mut Vec<usize>, is_near: impl Fn(&[Point; 2]) -> bool) {
        let mut index = 0;
        while let Some(node) = self.nodes.get(index) {
            if is_near(&node.corners) {
                found.extend(node.item.map(|item| item as usize));
                index += 1;
            } else {
                index = node.skip as usize;
            }
        }
    }

    /// Calls `visit` with the index of each box that touches the given one.
    #[inline]
    pub(crate) fn touching<T>(
        &self,
        [low, high]: [Point; 2],
        mut visit: impl FnMut(usize) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let mut index = 0;
        while let Some(node) = self.nodes.get(index) {
            let apart = |axis: usize| {
                (node.corners[0][axis] > high[axis]) | (node.corners[1][axis] < low[axis])
            };
            if apart(0) | apart(1) | apart(2) {
                index = node.skip as usize;
                continue;
            }
            if let Some(item) = node.item {
                visit(item as usize)?;
            }
            index += 1;
        }
        ControlFlow::Continue(())
    }
}
