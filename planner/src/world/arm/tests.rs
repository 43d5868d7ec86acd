use kinoforge_kinematics::{Core, Frame, Link, Solid, Tree, separation};
use rand::{RngExt, SeedableRng};

use super::*;
use crate::math::Random;
use crate::{Ball, Capsule, Cuboid, Cylinder, TurnedCuboid};

const JOINTS: usize = 4;

fn vector(random: &mut Random, size: f64) -> Vector {
    Vector::from_fn(|_| size * random.random_range(-1.0..1.0))
}

fn pose(random: &mut Random, size: f64) -> Pose {
    Pose::from_angles(vector(random, size), vector(random, 3.0).0)
}

fn solid(random: &mut Random, kind: usize, place: f64) -> Solid {
    let size = Vector(vector(random, 0.12).0.map(f64::abs));
    let (core, radius) = match kind % 5 {
        0 => (Core::Point, size[0]),
        1 => (Core::Segment(size[0]), 0.3 * size[1]),
        2 => (Core::Box(size), 0.0),
        3 => (Core::Cylinder { radius: 0.5 * size[0], half: size[1] }, 0.0),
        _ => (Core::Hull((0..9).map(|_| vector(random, 0.08)).collect()), 0.002),
    };
    Solid { pose: pose(random, place), core, radius }
}

/// A branching arm with a sliding joint and a mimic joint, and nothing on its base.
fn arm(random: &mut Random) -> Arc<Arm> {
    let mut tree = Tree::default();
    for (k, (parent, joint, ratio)) in
        [(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0), (1, 3, 1.0), (3, 0, -2.0)].into_iter().enumerate()
    {
        tree.frames.push(Frame {
            parent,
            rest: pose(random, 0.4),
            slides: joint == 1,
            joint,
            ratio,
        });
        let solids = (0..1 + k % 3).map(|other| solid(random, k + 2 * other, 0.1)).collect();
        tree.links.push(Link {
            name: k.to_string(),
            frame: k + 1,
            pose: pose(random, 0.1),
            solids,
            hulls: Vec::new(),
            excess: 0.0,
        });
    }
    Arc::new(Arm::new(tree))
}

fn obstacle(solid: &Solid) -> Arc<dyn Obstacle> {
    let (center, turn) = (solid.pose.origin.0, solid.pose.quaternion());
    match solid.core {
        Core::Segment(half) => {
            let [from, to] = [-half, half].map(|z| solid.pose.place(Vector([0.0, 0.0, z])).0);
            Arc::new(Capsule::new(from, to, solid.radius))
        }
        Core::Box(half) => Arc::new(TurnedCuboid::spatial(center, (half * 2.0).0, turn)),
        Core::Cylinder { radius, half } => {
            Arc::new(Cylinder::new(center, radius, 2.0 * half).oriented(turn))
        }
        _ => Arc::new(Ball::new(center, solid.radius)),
    }
}

/// An obstacle whose kind is not known.
struct Opaque(Arc<dyn Obstacle>);

impl Obstacle for Opaque {
    fn extent(&self) -> [Point; 2] {
        self.0.extent()
    }

    fn distance(&self, point: Point) -> f64 {
        self.0.distance(point)
    }
}

/// The least distance, from every solid against every other, with no lanes and no balls.
fn clearance(arm: &Arm, obstacles: &[Solid], positions: &[f64]) -> f64 {
    let links = arm.tree.links.iter().zip(arm.tree.link_poses(positions));
    let links: Vec<Vec<Solid>> =
        links.map(|(link, pose)| link.solids.iter().map(|own| own.moved(pose)).collect()).collect();
    let support = |solid: &Solid, direction| {
        solid.pose.place(solid.core.support(solid.pose.turn_back(direction)))
    };
    let mut least = f64::INFINITY;
    for (k, link) in links.iter().enumerate() {
        for (a, b) in links[..k]
            .iter()
            .flatten()
            .chain(obstacles)
            .flat_map(|b| link.iter().map(move |a| (a, b)))
        {
            let gap =
                separation(|d| support(a, d) - support(b, -d), Vector::AXES[0], |_, _| false)[0];
            least = least.min(gap - a.radius - b.radius);
        }
    }
    least
}

type Obstacles = Vec<Arc<dyn Obstacle>>;

fn world(seed: u64) -> (Random, Arc<Arm>, Vec<Solid>, Obstacles) {
    let mut random = Random::seed_from_u64(seed);
    let (arm, count) =
        (arm(&mut random), if seed.is_multiple_of(4) { 2 * FEW_OBSTACLES } else { 12 });
    let solids: Vec<Solid> = (0..count).map(|k| solid(&mut random, k % 4, 0.9)).collect();
    let obstacles = solids.iter().map(obstacle).collect();
    (random, arm, solids, obstacles)
}

#[test]
fn every_width_agrees_with_checking_everything() {
    let mut counts = [0; 2];
    for seed in 0..24 {
        let (mut random, arm, solids, obstacles) = world(seed);
        let opaque: Vec<Arc<dyn Obstacle>> =
            obstacles.iter().map(|own| Arc::new(Opaque(own.clone())) as _).collect();
        let [mut wide, mut blind] =
            [obstacles, opaque].map(|own| Collider::new(&arm, &own, 0.0, &[0.5; JOINTS]));
        let mut narrow = Collider { instructions: Arch::Scalar, ..wide.clone() };
        for _ in 0..40 {
            let positions = [9.0, 0.5, 3.0, 3.0].map(|size| size * random.random_range(-1.0..1.0));
            let (gap, contact) =
                (clearance(&arm, &solids, &positions), wide.contact_at(&positions));
            assert_eq!(contact.is_none(), gap > 0.0, "seed {seed}: {gap}");
            assert_eq!(
                narrow.contact_at(&positions).map(|own| own.check),
                contact.map(|own| own.check)
            );
            assert!(
                blind.contact_at(&positions).is_none() == (gap > 0.0) || (0.0..0.01).contains(&gap),
                "seed {seed}: {gap}"
            );
            counts[usize::from(gap > 0.0)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn a_swept_lane_is_clear_throughout_its_spreads() {
    let mut cleared = 0;
    for seed in 0..24 {
        let (mut random, arm, _, obstacles) = world(seed);
        let mut collider = Collider::new(&arm, &obstacles, 0.0, &[0.7; JOINTS]);
        let mut probe = collider.clone();
        for round in 0..40 {
            for j in 0..JOINTS {
                let (size, spread) =
                    (if j == 1 { 0.5 } else { 3.0 }, if j == round % JOINTS { 0.2 } else { 0.004 });
                collider.positions[j] =
                    Lanes(std::array::from_fn(|_| size * random.random_range(-1.0..1.0)));
                collider.spreads[j] =
                    Lanes(std::array::from_fn(|_| spread * random.random::<f64>()));
            }
            let failed = collider.sweep().map_or(0, |contact| contact.lanes);
            for lane in (0..LANES).filter(|lane| failed >> lane & 1 == 0) {
                for corner in 0..1 << JOINTS {
                    let side = |j: usize| if corner >> j & 1 == 0 { -1.0 } else { 1.0 };
                    let positions: Vec<f64> = (0..JOINTS)
                        .map(|j| {
                            collider.positions[j].0[lane] + side(j) * collider.spreads[j].0[lane]
                        })
                        .collect();
                    assert_eq!(probe.contact_at(&positions), None, "seed {seed}");
                }
                cleared += 1;
            }
        }
    }
    assert!(cleared > 500, "{cleared}");
}

#[test]
fn a_base_may_rest_on_a_floor_without_end_but_not_sink_into_it() {
    let mut tree = arm(&mut Random::seed_from_u64(0)).tree.clone();
    let solids = vec![Solid {
        pose: Pose::at(Vector([0.0, 0.0, 0.1])),
        core: Core::Box(Vector([0.1; 3])),
        radius: 0.0,
    }];
    tree.links = vec![Link {
        name: "base".to_owned(),
        frame: 0,
        pose: Pose::IDENTITY,
        solids,
        hulls: Vec::new(),
        excess: 0.0,
    }];
    let arm = Arc::new(Arm::new(tree));
    for (top, is_clear) in [(0.0, true), (0.005, false)] {
        let floor: Arc<dyn Obstacle> =
            Arc::new(Cuboid::new([f64::NEG_INFINITY; 3], [f64::INFINITY, f64::INFINITY, top]));
        for floor in [floor.clone(), Arc::new(Opaque(floor))] {
            assert_eq!(
                Collider::new(&arm, &[floor], 0.02, &[0.0; JOINTS])
                    .contact_at(&[0.0; JOINTS])
                    .is_none(),
                is_clear
            );
        }
    }
}
