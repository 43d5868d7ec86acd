//! A lattice of free places for a ball with no dynamics, and the shortest ways through it.
//!
//! A cell whose centre is blocked has its node pushed out of the obstacle, which is how doors
//! narrower than a cell are found.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use super::space::Space;
use crate::math::point::{Point, distance, length, minus, plus};
use crate::world::Sweep;

/// The room of a cell that has no node, and of one in which no place at all is free.
const BLOCKED: f32 = -1.0;
const SOLID: f32 = -2.0;

/// No node.
pub(super) const NONE: u32 = u32::MAX;

pub(super) struct Lattice {
    counts: [usize; 3],
    first: Point,
    sides: Point,
    /// For each cell looked at so far, its node, and how far the ball can move from there.
    points: Vec<Point>,
    rooms: Vec<f32>,
    sweep: Sweep,
}

impl Lattice {
    /// About this many cells over the space's arena.
    pub(super) fn new(space: &Space, cells: usize) -> Self {
        let ([low, high], dimensions) = (space.arena, space.problem.dimensions());
        let (mut widths, mut side) = (minus(high, low), 0.0_f64);
        // A thin axis gets one cell, and leaves the rest to the others.
        for _ in 0..dimensions {
            let broad = widths.iter().take(dimensions).filter(|&&width| width > side);
            side = (broad.clone().product::<f64>() / cells as f64)
                .powf(1.0 / broad.count().max(1) as f64);
        }
        let counts = widths.map(|width| ((width / side).round() as usize).clamp(1, cells));
        widths = std::array::from_fn(|axis| widths[axis] / counts[axis] as f64);
        Self {
            counts,
            first: plus(low, 0.5, widths),
            sides: widths,
            points: Vec::new(),
            rooms: Vec::new(),
            sweep: Sweep::default(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.counts.iter().product()
    }

    pub(super) fn diagonal(&self) -> f64 {
        length(self.sides)
    }

    pub(super) fn point(&self, node: u32) -> Point {
        self.points[node as usize]
    }

    fn place(&self, cell: usize) -> [usize; 3] {
        [
            cell % self.counts[0],
            cell / self.counts[0] % self.counts[1],
            cell / self.counts[0] / self.counts[1],
        ]
    }

    fn centre(&self, cell: usize) -> Point {
        let place = self.place(cell);
        std::array::from_fn(|axis| self.first[axis] + place[axis] as f64 * self.sides[axis])
    }

    pub(super) fn cell(&self, point: Point) -> u32 {
        let place = |axis: usize| {
            (((point[axis] - self.first[axis]) / self.sides[axis] + 0.5) as usize)
                .min(self.counts[axis] - 1)
        };
        (place(0) + self.counts[0] * (place(1) + self.counts[1] * place(2))) as u32
    }

    /// The cells that touch `cell`, and itself.
    pub(super) fn around(&self, cell: u32) -> impl Iterator<Item = u32> + use<> {
        let ([x, y, z], [columns, rows, layers]) = (self.place(cell as usize), self.counts);
        let near = |place: usize, count: usize| place.saturating_sub(1)..(place + 2).min(count);
        near(z, layers).flat_map(move |z| {
            near(y, rows).flat_map(move |y| {
                near(x, columns).map(move |x| (x + columns * (y + rows * z)) as u32)
            })
        })
    }

    /// Looks at up to `count` more cells, and says whether there are any left.
    pub(super) fn fill(&mut self, space: &Space, count: usize) -> bool {
        let diagonal = self.diagonal();
        let nearest = |point: Point| {
            let mut best = (1.5 * diagonal, [0.0; 3]);
            space.problem.scene().near::<()>(&[point], space.radius + best.0, |obstacle| {
                let (distance, direction) = obstacle.distance_and_direction(point);
                if distance - space.radius < best.0 {
                    best = (distance - space.radius, direction);
                }
                ControlFlow::Continue(())
            });
            best
        };
        for cell in self.points.len()..self.len().min(self.points.len() + count) {
            let centre = self.centre(cell);
            let (mut point, mut found, mut gap) = (centre, nearest(centre), 0.15 * diagonal);
            let is_solid = found.0 + 0.5 * diagonal <= 0.0;
            for _ in 0..4 {
                if found.0 > 0.0 || is_solid {
                    break;
                }
                point = plus(point, gap - found.0, found.1);
                (found, gap) = (nearest(point), gap / 3.0);
            }
            let is_free =
                found.0 > 0.0 && distance(point, centre) <= diagonal && space.holds(point);
            self.points.push(point);
            self.rooms.push(if is_solid {
                SOLID
            } else if is_free {
                (0.999 * found.0 / diagonal) as f32
            } else {
                BLOCKED
            });
        }
        self.points.len() < self.len()
    }

    pub(super) fn sees(&mut self, space: &Space, from: Point, to: Point) -> bool {
        self.sweep.sees(from, to, space.problem.scene(), space.radius)
    }

    /// Whether a node is next to an obstacle, where a route that is the shortest of its kind bends.
    pub(super) fn is_tight(&self, node: u32) -> bool {
        self.rooms[node as usize] < 0.8
    }

    pub(super) fn is_solid(&self, cell: u32) -> bool {
        self.rooms[cell as usize] == SOLID
    }

    /// Whether the robot could leave the arena through this cell.
    pub(super) fn is_exit(&self, space: &Space, cell: u32) -> bool {
        let place = self.place(cell as usize);
        (0..3).any(|axis| {
            [0, self.counts[axis] - 1]
                .iter()
                .zip(space.is_open[axis])
                .any(|(&end, is_open)| is_open && place[axis] == end)
        })
    }

    /// Whether the cell may come within `radius` of `point`.
    pub(super) fn is_near(&self, cell: u32, point: Point, radius: f64) -> bool {
        distance(self.centre(cell as usize), point) <= radius + 0.501 * self.diagonal()
    }
}

/// The shortest ways from one place to every node, by Dijkstra's method.
pub(super) struct Wave {
    /// For each node, the cost of its way, and the node before it.
    pub(super) reached: Vec<(f32, u32)>,
    open: BinaryHeap<Reverse<(u32, u32)>>,
}

impl Wave {
    pub(super) fn new(lattice: &mut Lattice, space: &Space, source: Point) -> Self {
        let mut wave =
            Self { reached: vec![(f32::INFINITY, NONE); lattice.len()], open: BinaryHeap::new() };
        for node in lattice.around(lattice.cell(source)) {
            if lattice.rooms[node as usize] >= 0.0
                && lattice.sees(space, source, lattice.point(node))
            {
                wave.reach(node, space.cost(source, lattice.point(node)) as f32, NONE);
            }
        }
        wave
    }

    fn reach(&mut self, node: u32, cost: f32, parent: u32) {
        self.reached[node as usize] = (cost, parent);
        // The bits of costs, which are not negative, are in the order of the costs.
        self.open.push(Reverse((cost.to_bits(), node)));
    }

    pub(super) fn cost(&self, node: u32) -> f32 {
        self.reached[node as usize].0
    }

    /// `node`, and the nodes back to the source.
    pub(super) fn way_back(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(node), |&node| {
            Some(self.reached[node as usize].1).filter(|&parent| parent != NONE)
        })
    }

    /// Deals with up to `count` more nodes, and says whether there are any left.
    pub(super) fn spread(&mut self, lattice: &mut Lattice, space: &Space, count: usize) -> bool {
        let diagonal = lattice.diagonal();
        for _ in 0..count {
            let Some(Reverse((bits, node))) = self.open.pop() else { return false };
            let (cost, point, room) =
                (self.cost(node), lattice.point(node), lattice.rooms[node as usize]);
            if bits != cost.to_bits() {
                continue;
            }
            lattice.around(node).for_each(|other| {
                let (there, other_room) = (lattice.point(other), lattice.rooms[other as usize]);
                if other_room < 0.0 || self.cost(other) <= cost {
                    return;
                }
                let onward = cost + space.cost(point, there) as f32;
                if onward < self.cost(other)
                    && (f64::from(room + other_room) * diagonal > distance(point, there)
                        || lattice.sees(space, point, there))
                {
                    self.reach(other, onward, node);
                }
            });
        }
        true
    }
}
