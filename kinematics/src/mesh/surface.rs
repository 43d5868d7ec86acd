//! How far a point is from the solid that a mesh encloses.

use super::Triangle;
use crate::Vector;

const LEAF_SIZE: usize = 4;

/// Triangles in a hierarchy of boxes, laid out depth first.
pub(super) struct Surface {
    triangles: Vec<Triangle>,
    nodes: Vec<Node>,
}

struct Node {
    corners: [Vector; 2],
    /// The first node after its descendants.
    skip: usize,
    /// The triangles of a leaf.
    own: std::ops::Range<usize>,
}

impl Surface {
    pub(super) fn new(triangles: &[Triangle]) -> Self {
        let mut surface = Self { triangles: triangles.to_vec(), nodes: Vec::new() };
        surface.build(0, triangles.len());
        surface
    }

    fn build(&mut self, first: usize, end: usize) {
        let (index, triangles) = (self.nodes.len(), &mut self.triangles[first..end]);
        let corners = Vector::enclose(triangles.as_flattened().iter().copied());
        let is_leaf = triangles.len() <= LEAF_SIZE;
        self.nodes.push(Node { corners, skip: 0, own: if is_leaf { first..end } else { 0..0 } });
        if !is_leaf {
            let (axis, half) = ((corners[1] - corners[0]).longest_axis(), triangles.len() / 2);
            let key = |[a, b, c]: &Triangle| a[axis] + b[axis] + c[axis];
            triangles.select_nth_unstable_by(half, |a, b| key(a).total_cmp(&key(b)));
            self.build(first, first + half);
            self.build(first + half, end);
        }
        self.nodes[index].skip = self.nodes.len();
    }

    /// Visits the triangles in the boxes that `enter` accepts. Both see a running `value`.
    fn fold<T: Copy>(
        &self,
        mut value: T,
        enter: impl Fn(T, [Vector; 2]) -> bool,
        visit: impl Fn(T, &Triangle) -> T,
    ) -> T {
        let mut index = 0;
        while let Some(node) = self.nodes.get(index) {
            index = if enter(value, node.corners) {
                value = self.triangles[node.own.clone()].iter().fold(value, &visit);
                index + 1
            } else {
                node.skip
            };
        }
        value
    }

    /// The distance from `point` to the solid, if it is more than `least`.
    pub(super) fn distance_beyond(&self, point: Vector, least: f64) -> Option<f64> {
        let nearest_within = |limit: f64| {
            let enter = |best: f64, [low, high]: [Vector; 2]| {
                let gap = Vector::from_fn(|i| (low[i] - point[i]).max(point[i] - high[i]).max(0.0));
                best > least && gap.dot(gap) < best * best
            };
            self.fold(limit, enter, |best, triangle| best.min(distance(point, triangle)))
        };
        // One ray that slips through a crack does not put the point outside.
        let is_near = || nearest_within(least.next_up()) <= least;
        if self.winds_round(point, 0) || is_near() || self.winds_round(point, 1) {
            return None;
        }
        Some(nearest_within(f64::INFINITY)).filter(|&distance| distance > least)
    }

    /// Whether a ray from `point` along `axis` leaves the surface more or less often than it enters.
    fn winds_round(&self, point: Vector, axis: usize) -> bool {
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        let enter = |_, [low, high]: [Vector; 2]| {
            high[axis] >= point[axis]
                && [u, v].iter().all(|&i| low[i] <= point[i] && point[i] <= high[i])
        };
        let cross = |count: i32, triangle: &Triangle| {
            let [a, b, c] = triangle.map(|corner| corner - point);
            let weights = Vector([(b, c), (c, a), (a, b)].map(|(p, q)| p[u] * q[v] - p[v] * q[u]));
            let depth = weights.dot(Vector([a[axis], b[axis], c[axis]]));
            let is_met = |side: f64| {
                depth * side > 0.0 && weights.0.iter().all(|weight| weight * side >= 0.0)
            };
            count + i32::from(is_met(1.0)) - i32::from(is_met(-1.0))
        };
        self.fold(0, enter, cross) != 0
    }
}

fn distance(point: Vector, &[a, b, c]: &Triangle) -> f64 {
    let (normal, edges) = ((b - a).cross(c - a), [(a, b - a), (b, c - b), (c, a - c)]);
    if edges.iter().all(|&(from, edge)| edge.cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).abs() / normal.length();
    }
    let to_edge = |(from, edge): (Vector, Vector)| {
        let share = (point - from).dot(edge) / edge.dot(edge).max(f64::MIN_POSITIVE);
        (point - from - edge * share.clamp(0.0, 1.0)).length()
    };
    edges.map(to_edge).into_iter().fold(f64::INFINITY, f64::min)
}
