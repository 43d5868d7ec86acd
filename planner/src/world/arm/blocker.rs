//! An obstacle as an arm meets it.

use std::any::Any;
use std::sync::Arc;

use kinoforge_kinematics::{Core, Pose, Solid, Vector, are_apart, separation};

use crate::math::lane::Lane;
use crate::math::point::Point;
use crate::system::arm::Node;
use crate::world::{Ball, Capsule, Cuboid, Cylinder, Obstacle, TurnedCuboid};

/// A solid of the base may sink into what it stands on by this share of its own size.
const RESTING: f64 = 2e-3;

/// How often the cube round a solid is halved to clear an obstacle that gives only distances.
const MAX_HALVINGS: u32 = 7;

/// The shapes that are known here have a test in lanes, and an exact one against convex solids.
#[derive(Clone)]
pub(super) enum Blocker {
    Ball(Vector, f64),
    /// The points within `radius` of a box in a frame. A capsule's box is a line.
    Box {
        pose: Pose,
        corners: [Point; 2],
        radius: f64,
    },
    Cylinder {
        pose: Pose,
        radius: f64,
        half: f64,
    },
    Other(Arc<dyn Obstacle>),
}

/// The square of the distance from `point` to a box.
#[inline(always)]
pub(super) fn beyond<L: Lane>(point: [L; 3], [low, high]: &[Point; 2]) -> L {
    let mut gaps = point;
    for k in 0..3 {
        gaps[k] =
            point[k] - point[k].at_least(point[k].splat(low[k])).at_most(point[k].splat(high[k]));
    }
    gaps[0] * gaps[0] + gaps[1] * gaps[1] + gaps[2] * gaps[2]
}

#[inline(always)]
fn locate<L: Lane>(Pose { axes: [a, b, c], origin }: &Pose, [x, y, z]: [L; 3]) -> [L; 3] {
    let (x, y, z) = (x - origin[0], y - origin[1], z - origin[2]);
    [x * a[0] + y * a[1] + z * a[2], x * b[0] + y * b[1] + z * b[2], x * c[0] + y * c[1] + z * c[2]]
}

impl Blocker {
    pub(super) fn new(obstacle: &Arc<dyn Obstacle>) -> Self {
        let any: &dyn Any = &**obstacle;
        let pose =
            |origin, axes: [Point; 3]| Pose { axes: axes.map(Vector), origin: Vector(origin) };
        let centered = |half: Vector| [(-half).0, half.0];
        if let Some(ball) = any.downcast_ref::<Ball>() {
            Self::Ball(Vector(ball.center()), ball.radius())
        } else if let Some(cuboid) = any.downcast_ref::<Cuboid>() {
            Self::Box { pose: Pose::IDENTITY, corners: [cuboid.min(), cuboid.max()], radius: 0.0 }
        } else if let Some(cuboid) = any.downcast_ref::<TurnedCuboid>() {
            let corners = centered(Vector(cuboid.size()) * 0.5);
            Self::Box { pose: pose(cuboid.center(), cuboid.axes()), corners, radius: 0.0 }
        } else if let Some(capsule) = any.downcast_ref::<Capsule>() {
            let [from, to] = capsule.ends().map(Vector);
            let Solid { pose, core, radius } = Solid::capsule(from, to, capsule.radius());
            Self::Box { pose, corners: centered(core.support(Vector::AXES[2])), radius }
        } else if let Some(cylinder) = any.downcast_ref::<Cylinder>() {
            let (radius, half) = (cylinder.radius(), 0.5 * cylinder.length());
            Self::Cylinder { pose: pose(cylinder.center(), cylinder.axes()), radius, half }
        } else {
            Self::Other(obstacle.clone())
        }
    }

    /// A bit for each lane in which `center` is within `reach` of the obstacle.
    #[inline(always)]
    pub(super) fn near<L: Lane>(&self, center: [L; 3], reach: L) -> u8 {
        let (square, reach) = match self {
            Self::Ball(own, radius) => {
                let (x, y, z) = (center[0] - own[0], center[1] - own[1], center[2] - own[2]);
                (x * x + y * y + z * z, reach + *radius)
            }
            Self::Box { pose, corners, radius } => {
                (beyond(locate(pose, center), corners), reach + *radius)
            }
            Self::Cylinder { pose, radius, half } => {
                let ([x, y, z], zero) = (locate(pose, center), reach.splat(0.0));
                let across = ((x * x + y * y).sqrt() - *radius).at_least(zero);
                let along = (z.abs() - *half).at_least(zero);
                (across * across + along * along, reach)
            }
            Self::Other(obstacle) => {
                let copy = (center, reach);
                return near_by_distance(
                    &**obstacle,
                    [copy.0[0].values(), copy.0[1].values(), copy.0[2].values()],
                    copy.1.values(),
                );
            }
        };
        square.below(reach * reach)
    }

    /// Whether `solid`, which is in `leaf` and rides on `frame`, is certainly further away than
    /// `gap`. One that is `mounted` on the base needs no gap, and may rest on the obstacle.
    pub(super) fn clears(
        &self,
        frame: &Pose,
        leaf: &Node,
        solid: &Solid,
        mounted: bool,
        gap: f64,
    ) -> bool {
        let (mut pose, center, mut gap) =
            (*frame * solid.pose, frame.place(leaf.center), gap + solid.radius);
        if mounted {
            let middle = match &solid.core {
                Core::Hull(points) => {
                    points.iter().fold(Vector::ZERO, |sum, &own| sum + own)
                        * (1.0 / points.len() as f64)
                }
                _ => Vector::ZERO,
            };
            let axes = pose.axes.map(|axis| axis * (1.0 - RESTING));
            pose = Pose { axes, origin: pose.place(middle * RESTING) };
            gap = if matches!(solid.core, Core::Segment(_)) {
                solid.radius * (1.0 - RESTING)
            } else {
                0.0
            };
        }
        let (place, core, radius) = match self {
            Self::Ball(own, radius) => (Pose::at(*own), Core::Point, *radius),
            &Self::Cylinder { pose, radius, half } => (pose, Core::Cylinder { radius, half }, 0.0),
            Self::Box { pose, corners: [low, high], radius } => {
                // Only the part near the leaf matters, and that part is finite.
                let (local, reach) =
                    (pose.turn_back(center - pose.origin), 2.0 * (leaf.radius + gap + radius));
                let end = |side: f64| {
                    Vector::from_fn(|k| (local[k] + side * reach).max(low[k]).min(high[k]))
                };
                let (low, high) = (end(-1.0), end(1.0));
                (*pose * Pose::at((low + high) * 0.5), Core::Box((high - low) * 0.5), *radius)
            }
            Self::Other(obstacle) => {
                let halvings =
                    Halvings { obstacle: &**obstacle, solid: (&pose, &solid.core), gap, mounted };
                return halvings.clear(center, leaf.radius, MAX_HALVINGS);
            }
        };
        let nearest = match &core {
            Core::Box(half) => Vector::from_fn(|k| {
                place.axes[k].dot(center - place.origin).max(-half[k]).min(half[k])
            }),
            _ => Vector::ZERO,
        };
        are_apart(
            [(&pose, &solid.core), (&place, &core)],
            center - place.place(nearest),
            gap + radius,
        )
    }
}

#[inline(never)]
fn near_by_distance(obstacle: &dyn Obstacle, [x, y, z]: [&[f64]; 3], reach: &[f64]) -> u8 {
    let is_clear = |lane: usize| obstacle.distance([x[lane], y[lane], z[lane]]) > reach[lane];
    (0..reach.len()).map(|lane| u8::from(!is_clear(lane)) << lane).sum()
}

/// A solid against an obstacle of which only distances are known.
struct Halvings<'a> {
    obstacle: &'a dyn Obstacle,
    solid: (&'a Pose, &'a Core),
    gap: f64,
    mounted: bool,
}

impl Halvings<'_> {
    /// Whether the part of the solid in the cube that reaches `half` each way from `center` is clear.
    fn clear(&self, center: Vector, half: f64, halvings: u32) -> bool {
        let (radius, distance, (pose, core)) =
            (half * 3_f64.sqrt(), self.obstacle.distance(center.0), self.solid);
        let support = |direction| pose.place(core.support(pose.turn_back(direction))) - center;
        let is_known = |lower: f64, upper: f64| lower > radius || upper <= radius;
        if distance > radius + self.gap
            || separation(support, pose.origin - center, is_known)[0] > radius
        {
            return true;
        }
        // At the finest cubes, what may be resting gets the benefit of the doubt.
        if distance.is_nan() || distance < self.gap - radius || halvings == 0 {
            return self.mounted && distance >= -radius;
        }
        let corner = |bits: usize| Vector::from_fn(|axis| half * ((bits >> axis & 1) as f64 - 0.5));
        (0..8).all(|bits| self.clear(center + corner(bits), 0.5 * half, halvings - 1))
    }
}
