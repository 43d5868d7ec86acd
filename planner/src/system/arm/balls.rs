//! Balls within balls round the solids of each link, so that one test rules out many.

use std::ops::Range;

use kinoforge_kinematics::{Core, Solid, Vector};

/// A ball with up to this many leaves holds them directly.
const MAX_LEAVES: usize = 6;

/// The most parts that a long or flat solid is cut into along one axis.
const MAX_CUTS: usize = 8;

/// The trees of all the links.
#[derive(Clone, Debug, Default)]
pub(crate) struct Balls {
    pub(crate) nodes: Vec<Node>,
    /// In the frames that carry them.
    pub(crate) solids: Vec<Solid>,
}

/// A ball, in the frame that carries it.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) center: Vector,
    pub(crate) radius: f64,
    pub(crate) children: Range<usize>,
    /// The solid in a leaf, unless the ball is that solid itself.
    pub(crate) solid: Option<usize>,
}

impl Balls {
    /// Adds a tree over one solid or more, and gives its root.
    pub(super) fn add(&mut self, solids: impl Iterator<Item = Solid>) -> usize {
        let parts = solids.flat_map(|solid| solid.compact_parts(MAX_CUTS));
        let mut leaves: Vec<Node> = parts.map(|part| self.leaf(part)).collect();
        let root = self.over(&mut leaves);
        self.nodes.push(root);
        self.nodes.len() - 1
    }

    fn leaf(&mut self, solid: Solid) -> Node {
        let center = match &solid.core {
            Core::Hull(points) => {
                solid.pose.place(enclose(points.iter().map(|&point| (point, 0.0))).0)
            }
            _ => solid.pose.origin,
        };
        let (radius, index) =
            (solid.reach_from(center), (solid.core != Core::Point).then_some(self.solids.len()));
        self.solids.extend(index.map(|_| solid));
        Node { center, radius, children: 0..0, solid: index }
    }

    /// The ball over `leaves`. Those under it are added.
    fn over(&mut self, leaves: &mut [Node]) -> Node {
        let children = match leaves.len() {
            1 => return leaves[0].clone(),
            ..=MAX_LEAVES => leaves.to_vec(),
            count if count <= 2 * MAX_LEAVES => halve(leaves).map(|half| self.over(half)).into(),
            _ => halve(leaves)
                .into_iter()
                .flat_map(halve)
                .map(|quarter| self.over(quarter))
                .collect(),
        };
        let (center, radius) = enclose(leaves.iter().map(|leaf| (leaf.center, leaf.radius)));
        let first = self.nodes.len();
        self.nodes.extend(children);
        Node { center, radius, children: first..self.nodes.len(), solid: None }
    }
}

fn halve(leaves: &mut [Node]) -> [&mut [Node]; 2] {
    let [low, high] = Vector::enclose(leaves.iter().map(|leaf| leaf.center));
    let axis = (high - low).longest_axis();
    leaves.sort_by(|a, b| a.center[axis].total_cmp(&b.center[axis]));
    leaves.split_at_mut(leaves.len() / 2).into()
}

/// A small ball round some others: its centre takes ever shorter steps to the furthest point.
fn enclose(balls: impl Iterator<Item = (Vector, f64)> + Clone) -> (Vector, f64) {
    let [low, high] = Vector::enclose(balls.clone().map(|ball| ball.0));
    let (mut center, mut best) = ((low + high) * 0.5, (low, f64::INFINITY));
    for round in 0..32 {
        let reaches =
            balls.clone().map(|(own, radius)| (own - center, (own - center).length() + radius));
        let (offset, reach) =
            reaches.fold((Vector::ZERO, 0.0), |far, own| if own.1 > far.1 { own } else { far });
        if reach < best.1 {
            best = (center, reach);
        }
        center = center + offset * (1.0 / f64::from(round + 4));
    }
    best
}
