//! Where a cubic comes nearest to an obstacle.

use crate::math::bernstein;
use crate::math::point::Point;
use crate::math::point::{dot, length, minus};
use crate::world::Nearby;

/// A point of a cubic, as an obstacle sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    /// The fraction of the cubic at which it is.
    pub(super) at: f64,
    pub(super) distance: f64,
    /// The direction in which the distance grows.
    pub(super) normal: Point,
    /// The distance's derivative along the cubic.
    slope: f64,
}

impl Contact {
    /// Lists points along the cubic, in order: the ends of its `cells`, and any point between
    /// two that is nearer than both. Lists none if the cubic keeps beyond `margin`.
    pub(super) fn trace(
        obstacle: &Nearby<'_>,
        hull: &[Point; 4],
        [radius, margin]: [f64; 2],
        cells: usize,
        contacts: &mut Vec<Self>,
    ) {
        contacts.clear();
        let [start, end] = [0.0, 1.0].map(|at| Self::new(obstacle, hull, at));
        let travel: f64 = hull.windows(2).map(|pair| length(minus(pair[1], pair[0]))).sum();
        if start.distance + end.distance - travel >= 2.0 * margin {
            return;
        }
        contacts.push(start);
        for cell in 1..=cells {
            let next = if cell == cells {
                end
            } else {
                Self::new(obstacle, hull, cell as f64 / cells as f64)
            };
            let ends = [contacts[contacts.len() - 1], next];
            if ends[0].distance + next.distance - travel / (cells as f64) < 2.0 * margin {
                contacts.extend(Self::between(obstacle, hull, ends, radius));
            }
            contacts.push(next);
        }
    }

    #[inline]
    fn new(obstacle: &Nearby<'_>, hull: &[Point; 4], at: f64) -> Self {
        let mix = |a: Point, b: Point| -> Point {
            std::array::from_fn(|axis| a[axis] + at * (b[axis] - a[axis]))
        };
        let middle = mix(hull[1], hull[2]);
        let (behind, ahead) =
            (mix(mix(hull[0], hull[1]), middle), mix(middle, mix(hull[2], hull[3])));
        let (distance, normal) = obstacle.distance_and_direction(mix(behind, ahead));
        Self { at, distance, normal, slope: 3.0 * dot(normal, minus(ahead, behind)) }
    }

    /// The weights of the hull's points in this one.
    pub(super) fn weights(&self) -> [f64; 4] {
        let mut weights = [0.0; 4];
        bernstein::basis(self.at, &mut weights);
        weights
    }

    /// The nearest point between two, if the distance falls from the first and rises to the
    /// second. Its distance beyond `radius` is found to a fraction of itself.
    ///
    /// Where the tangents cross is exact at a corner, and where the slope's chord crosses zero
    /// is exact on a round side; the search takes each in turn.
    fn between(
        obstacle: &Nearby<'_>,
        hull: &[Point; 4],
        [mut low, mut high]: [Self; 2],
        radius: f64,
    ) -> Option<Self> {
        if !(low.slope < 0.0 && high.slope > 0.0) {
            return None;
        }
        for round in 0..24 {
            let (width, turn) = (high.at - low.at, high.slope - low.slope);
            let crossing = (low.distance - high.distance + high.slope * width) / turn;
            let nearest = low.distance.min(high.distance);
            let doubt = nearest - (low.distance + low.slope * crossing);
            if round > 0 && doubt.abs() <= 2e-3 * (nearest - radius).abs() {
                break;
            }
            let share = if round % 2 == 0 { -low.slope / turn } else { crossing / width };
            let probe = Self::new(obstacle, hull, low.at + width * share.clamp(0.01, 0.99));
            *(if probe.slope < 0.0 { &mut low } else { &mut high }) = probe;
        }
        // Blended so that the normal stands square to the cubic.
        let share = low.slope / (low.slope - high.slope);
        Some(Self {
            at: low.at + share * (high.at - low.at),
            distance: low.distance.min(high.distance).next_down(),
            normal: std::array::from_fn(|axis| {
                low.normal[axis] + share * (high.normal[axis] - low.normal[axis])
            }),
            slope: 0.0,
        })
    }
}
