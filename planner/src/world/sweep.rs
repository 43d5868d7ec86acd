//! Shows that a moving patch keeps off every obstacle.
//!
//! Each corner of the patch moves along a polynomial, so all that the patch sweeps lies in the
//! convex hull of their Bernstein coefficients. The sweep is halved, in time or across the patch,
//! until its hull is clear, a point of it is not, or a limit on work says to treat it as blocked.

use std::ops::ControlFlow;

use super::Scene;
use crate::math::bernstein;
use crate::math::point::{Point, between, distance};

/// The most hulls tried for one sweep. Only an obstacle with no exact `clears` comes near it.
const MAX_HULLS: usize = 4096;

/// A hull whose box holds this many small obstacles is halved before they are all tried, as
/// the boxes of its halves miss most of them.
const CROWD: usize = 12;

/// The least share of a sweep that is halved for that reason.
const CROWDED_WIDTH: f64 = 1.0 / 128.0;

/// Where a sweep touches an obstacle, or cannot be shown not to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Touch {
    /// The share of the sweep's time.
    pub(crate) share: f64,
    pub(crate) obstacle: usize,
}

/// The check, with its working memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sweep {
    /// To be filled before each check: for each corner in turn, the coefficients of its path.
    pub(crate) points: Vec<Point>,
    /// The start and the width in time of each part that waits, and its share of the patch.
    parts: Vec<[f64; 3]>,
}

impl Sweep {
    /// Whether a ball can move along the straight line between two places.
    pub(crate) fn sees(&mut self, from: Point, to: Point, scene: &Scene, radius: f64) -> bool {
        self.points.clear();
        self.points.extend([from, to]);
        self.touches(1, scene, radius).is_none()
    }

    /// Where the patch with this many corners comes within `margin` of an obstacle.
    pub(crate) fn touches(&mut self, corners: usize, scene: &Scene, margin: f64) -> Option<Touch> {
        let (size, order) = (self.points.len(), self.points.len() / corners);
        self.parts.clear();
        self.parts.push([0.0, 1.0, 1.0]);
        let mut tried = 0;
        while let Some([start, width, breadth]) = self.parts.pop() {
            let top = self.parts.len() * size;
            let hull = &self.points[top..top + size];
            let mut met = 0;
            let doubt = scene.near(hull, margin, |nearby| {
                met += 1;
                let is_crowded = met % CROWD == 0
                    && width * breadth >= CROWDED_WIDTH
                    && nearby.size() + 2.0 * margin < distance(hull[size - 1], hull[0]);
                if !is_crowded && nearby.clears(hull, margin, corners > 1) {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(nearby)
                }
            });
            tried += 1;
            let Some(nearby) = doubt else { continue };
            let across =
                (corners > 1).then(|| widest_axis(hull, order, width > 1.0 / 16.0)).flatten();
            self.points.resize(top + 2 * size, [0.0; 3]);
            let (later, earlier) = self.points[top..].split_at_mut(size);
            let halves = match across {
                Some(stride) => {
                    halve_across(later, earlier, stride, order);
                    [[start, width, breadth / 2.0]; 2]
                }
                None => {
                    later
                        .chunks_exact_mut(order)
                        .zip(earlier.chunks_exact_mut(order))
                        .for_each(halve);
                    [[start + width / 2.0, width / 2.0, breadth], [start, width / 2.0, breadth]]
                }
            };
            let is_hit =
                later.iter().step_by(order).any(|&corner| nearby.distance(corner) <= margin);
            if is_hit || bernstein::is_finest(width) || tried > MAX_HULLS {
                return Some(Touch { share: halves[0][0], obstacle: nearby.index });
            }
            self.parts.extend(halves);
        }
        None
    }
}

/// The stride between the corners along the patch's longest axis, unless time is to be halved.
/// A hull is loose mostly because the patch turns, so time comes first while it `may_wait`.
fn widest_axis(hull: &[Point], order: usize, may_wait: bool) -> Option<usize> {
    let corners = hull.len() / order;
    let paths = hull.chunks_exact(order);
    let travel = paths
        .flat_map(|path| path.iter().map(|&point| distance(point, path[0])))
        .fold(0.0, f64::max);
    let length = |stride: usize| {
        let sides = (0..corners).map(|k| distance(hull[k * order], hull[(k ^ stride) * order]));
        sides.fold(0.0, f64::max)
    };
    let strides = [1, 2, 4].into_iter().filter(|&stride| stride < corners);
    let stride = strides.max_by(|&a, &b| length(a).total_cmp(&length(b)))?;
    (travel == 0.0 || (!may_wait && travel < length(stride))).then_some(stride)
}

/// Leaves one half of a patch in `hull`, and writes the other to `other`.
fn halve_across(hull: &mut [Point], other: &mut [Point], stride: usize, order: usize) {
    other.copy_from_slice(hull);
    for low in (0..hull.len()).filter(|k| (k / order) & stride == 0) {
        let high = low + stride * order;
        let middle = between(hull[low], hull[high], 0.5);
        (hull[low], other[high]) = (middle, middle);
    }
}

/// Writes the first half of a path to `earlier`, and leaves the second in `path`.
fn halve((path, earlier): (&mut [Point], &mut [Point])) {
    for (level, first) in earlier.iter_mut().enumerate() {
        *first = path[0];
        for k in 0..path.len() - 1 - level {
            path[k] = between(path[k], path[k + 1], 0.5);
        }
    }
}
