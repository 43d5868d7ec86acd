//! A closed chain of edges, with a tree of rectangles over its runs.

use std::ops::{ControlFlow, Range};

use crate::world::plane::{Edge, Rectangle, Vector, cross, minus, square};

/// The most edges in a leaf of the tree.
const LEAF: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Outline {
    points: Vec<Vector>,
    /// A binary heap: node 1 holds every edge, and nodes 2k and 2k + 1 hold node k's halves.
    rectangles: Vec<Rectangle>,
}

#[derive(Clone)]
struct Node {
    index: usize,
    edges: Range<usize>,
}

impl Node {
    fn halves(&self) -> Option<[Self; 2]> {
        let Range { start, end } = self.edges;
        let middle = start.midpoint(end);
        (end - start > LEAF).then_some([
            Self { index: 2 * self.index, edges: start..middle },
            Self { index: 2 * self.index + 1, edges: middle..end },
        ])
    }
}

/// The edge nearest to a point.
pub(super) struct Nearest {
    pub edge: usize,
    /// The vector from the edge to the point.
    pub offset: Vector,
}

impl Outline {
    pub fn new(points: Vec<Vector>) -> Self {
        let nodes = 2 * points.len().div_ceil(LEAF).next_power_of_two();
        let mut outline = Self { points, rectangles: vec![Rectangle::EMPTY; nodes] };
        outline.enclose(&outline.root());
        outline
    }

    fn root(&self) -> Node {
        Node { index: 1, edges: 0..self.points.len() }
    }

    fn enclose(&mut self, node: &Node) {
        let ends = node.edges.clone().map(|index| self.edge(index));
        self.rectangles[node.index] =
            ends.fold(Rectangle::EMPTY, |all, edge| all.including(edge.from).including(edge.to));
        for half in node.halves().into_iter().flatten() {
            self.enclose(&half);
        }
    }

    pub fn points(&self) -> &[Vector] {
        &self.points
    }

    pub fn bounds(&self) -> Rectangle {
        self.rectangles[1]
    }

    #[inline]
    pub fn edge(&self, index: usize) -> Edge {
        Edge {
            from: self.points[index],
            to: *self.points.get(index + 1).unwrap_or(&self.points[0]),
        }
    }

    /// Visits the edges of every run whose rectangle `matters`, until `visit` breaks off.
    pub fn search<T>(
        &self,
        matters: impl Fn(&Rectangle) -> bool,
        mut visit: impl FnMut(usize, Edge) -> ControlFlow<T>,
    ) -> Option<T> {
        self.search_below(self.root(), &matters, &mut visit).break_value()
    }

    fn search_below<T>(
        &self,
        mut node: Node,
        matters: &impl Fn(&Rectangle) -> bool,
        visit: &mut impl FnMut(usize, Edge) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        if !matters(&self.rectangles[node.index]) {
            return ControlFlow::Continue(());
        }
        match node.halves() {
            Some(halves) => {
                halves.into_iter().try_for_each(|half| self.search_below(half, matters, visit))
            }
            None => node.edges.try_for_each(|index| visit(index, self.edge(index))),
        }
    }

    pub fn nearest(&self, point: Vector) -> Nearest {
        let mut best = Nearest { edge: 0, offset: [f64::INFINITY, 0.0] };
        self.improve(self.root(), point, &mut best);
        best
    }

    fn improve(&self, node: Node, point: Vector, best: &mut Nearest) {
        let Some(halves) = node.halves() else {
            for edge in node.edges {
                let offset = self.edge(edge).offset(point);
                if square(offset) < square(best.offset) {
                    *best = Nearest { edge, offset };
                }
            }
            return;
        };
        let mut halves =
            halves.map(|half| (square(self.rectangles[half.index].offset(point)), half));
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (gap, half) in halves {
            if gap < square(best.offset) {
                self.improve(half, point, best);
            }
        }
    }

    /// Whether the outline winds around `point`, which must not lie on it.
    pub fn encloses(&self, point: Vector) -> bool {
        let [x, y] = point;
        let mut winding = 0;
        let meets_ray = |run: &Rectangle| run.high[0] >= x && run.low[1] <= y && y <= run.high[1];
        self.search::<()>(meets_ray, |_, edge| {
            let rises = edge.to[1] > y;
            let on_left = cross(edge.along(), minus(point, edge.from)) > 0.0;
            if (edge.from[1] > y) != rises && on_left == rises {
                winding += if rises { 1 } else { -1 };
            }
            ControlFlow::Continue(())
        });
        winding != 0
    }
}
