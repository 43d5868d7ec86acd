//! Samples along a route, just ahead of how far a tree has come.

use super::distance;
use crate::link::Linker;
use crate::math::point::Point;
use crate::search::sampler::Sampler;

/// The samples that a leg may take before it counts as hard.
const PATIENCE: u32 = 30;

/// A route, and the corner of it that the tree has to get to next.
pub(crate) struct Corridor {
    corners: Vec<Point>,
    next: usize,
    /// The samples since the tree last got further. The more, the wider they scatter.
    stalled: u32,
}

impl Corridor {
    pub(crate) fn new(corners: Vec<Point>) -> Self {
        Self { corners, next: 1, stalled: 0 }
    }

    pub(crate) fn corners(&self) -> usize {
        self.corners.len()
    }

    pub(in crate::search) fn is_stuck_at_the_end(&self) -> bool {
        self.next + 1 == self.corners.len() && self.stalled > PATIENCE
    }

    /// A position with this many dimensions: often the next corner itself, and otherwise near
    /// the legs that lead to it.
    pub(in crate::search) fn sample(&mut self, sampler: &mut Sampler, dimensions: usize) -> Point {
        self.stalled += 1;
        if sampler.fraction() < 0.3 {
            return self.corners[self.next];
        }
        let doubt = (f64::from(self.stalled) / f64::from(PATIENCE)).min(3.0);
        let place = (self.next as f64 + 0.3 - (0.8 + doubt) * sampler.fraction())
            .clamp(0.0, self.corners.len() as f64 - 1.001);
        let (from, to) = (self.corners[place as usize], self.corners[place as usize + 1]);
        let scatter = (0.3 + 0.3 * doubt) * distance(from, to) * sampler.fraction().powi(2);
        std::array::from_fn(|axis| {
            let aside =
                if axis < dimensions { scatter * (2.0 * sampler.fraction() - 1.0) } else { 0.0 };
            from[axis] + place.fract() * (to[axis] - from[axis]) + aside
        })
    }

    /// The tree has a new node at `point`.
    pub(in crate::search) fn advance(&mut self, linker: &mut Linker, point: Point) {
        let has_turned = |linker: &mut Linker, next: usize| {
            linker.sees(point, self.corners[next]) && linker.sees(point, self.corners[next + 1])
        };
        if self.next + 1 < self.corners.len() && has_turned(linker, self.next) {
            (self.next, self.stalled) = (self.next + 1, 0);
        }
    }
}
