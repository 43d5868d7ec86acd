use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::world::Obstacle;
use crate::world::plane::tests::{assert_clears_is_sound_and_tight, corners};

type Space = Vector3<f64>;

fn vector(random: &mut Pcg64, dimensions: usize, reach: f64) -> Space {
    Space::from_fn(|k, _| if k < dimensions { random.random_range(-reach..reach) } else { 0.0 })
}

/// A shape, and how far it reaches along a unit vector, worked out without its own code.
struct Case {
    shape: Box<dyn Obstacle>,
    dimensions: usize,
    support: Box<dyn Fn(Space) -> f64>,
}

fn cases(random: &mut Pcg64) -> Vec<Case> {
    fn case(shape: impl Obstacle, dimensions: usize, f: impl Fn(Space) -> f64 + 'static) -> Case {
        Case { shape: Box::new(shape), dimensions, support: Box::new(f) }
    }
    let mut all = Vec::new();
    for d in [2, 3] {
        let (a, b, size) = (vector(random, d, 1.0), vector(random, d, 2.0), vector(random, d, 3.0));
        let (size, radius, angle) =
            (size.abs(), random.random::<f64>(), random.random_range(-4.0..4.0));
        let [center, other, sides] = [a, b, size].map(|vector| vector.as_slice()[..d].to_vec());
        let q = UnitQuaternion::from_quaternion(Quaternion::from_parts(angle, b));
        let turn = if d == 2 { UnitQuaternion::from_euler_angles(0.0, 0.0, angle) } else { q };
        let turned = move |n: Space| a.dot(&n) + 0.5 * size.dot(&(turn.inverse() * n).abs());
        all.extend([
            case(Ball::new(&center, radius), d, move |n| a.dot(&n) + radius),
            case(Cuboid::centered(&center, sides), d, move |n| {
                a.dot(&n) + 0.5 * size.dot(&n.abs())
            }),
            case(Capsule::new(center, other, radius), d, move |n| {
                a.dot(&n).max(b.dot(&n)) + radius
            }),
        ]);
        if d == 2 {
            all.push(case(TurnedCuboid::flat([a.x, a.y], [size.x, size.y], angle), d, turned));
            continue;
        }
        all.push(case(TurnedCuboid::spatial(a.into(), size.into(), q.coords.into()), d, turned));
        all.push(case(
            Cylinder::new(a.into(), radius, size.z).oriented(q.coords.into()),
            d,
            move |n| {
                let own = q.inverse() * n;
                a.dot(&n) + radius * own.xy().norm() + 0.5 * size.z * own.z.abs()
            },
        ));
    }
    all
}

/// The signed distance to a convex set is the greatest, over unit n, of n·p − support(n).
#[test]
fn distances_and_extents_match_the_support_function() {
    let mut random = Pcg64::seed_from_u64(1);
    for _ in 0..20 {
        for Case { shape, dimensions, support } in cases(&mut random) {
            assert_eq!(shape.check(dimensions), Ok(()));
            let [low, high] = shape.extent();
            for k in 0..dimensions {
                assert!((high[k] - support(Space::ith(k, 1.0))).abs() < 1e-12);
                assert!((low[k] + support(Space::ith(k, -1.0))).abs() < 1e-12);
            }
            for _ in 0..40 {
                let point = vector(&mut random, dimensions, 2.0);
                let (distance, direction) = shape.distance_and_direction(point.into());
                let gap = |n: Space| n.dot(&point) - support(n);
                assert!((shape.distance(point.into()) - distance).abs() < 1e-12);
                assert!((Space::from(direction).norm() - 1.0).abs() < 1e-12);
                assert!((gap(direction.into()) - distance).abs() < 1e-12);
                for reach in [0.01, 0.1, 1.0, 10.0].repeat(5) {
                    let other = Space::from(direction) + vector(&mut random, dimensions, reach);
                    assert!(gap(other.normalize()) < distance + 1e-12);
                }
            }
        }
    }
}

#[test]
fn any_list_of_points_is_cleared_soundly() {
    let mut random = Pcg64::seed_from_u64(2);
    for Case { shape, dimensions, .. } in cases(&mut random) {
        let mut cleared = 0;
        for count in (1..8).cycle().take(500) {
            let center = vector(&mut random, dimensions, 3.0);
            let hull: Vec<Point> = (0..count)
                .map(|_| (center + vector(&mut random, dimensions, 1.5)).into())
                .collect();
            if shape.clears(&hull, 0.1) {
                cleared += 1;
                let mut inner = Space::from(hull[0]);
                for _ in 0..100 {
                    inner =
                        inner.lerp(&hull[random.random_range(0..count)].into(), random.random());
                    assert!(shape.distance(inner.into()) > 0.1);
                }
            }
        }
        assert!(cleared > 50);
        if dimensions == 2 {
            assert_clears_is_sound_and_tight(&*shape, 4.0);
        }
    }
}

#[test]
fn on_its_axis_a_capsule_points_sideways() {
    let capsule = Capsule::new([0.0, 0.0], [4.0, 0.0], 0.5);
    assert_eq!(capsule.distance_and_direction([1.0, 0.0, 0.0]), (-0.5, [0.0, 1.0, 0.0]));
    assert_eq!(Capsule::new([1.0, 1.0], [1.0, 1.0], 0.5).distance([4.0, 5.0, 0.0]), 4.5);
}

#[test]
fn flat_shapes_give_their_corners_near_a_box() {
    let within = [[0.0; 3], [2.0, 2.0, 0.0]];
    assert_eq!(corners(&Ball::new([2.5, 1.0], 0.5), within), [([2.5, 1.0, 0.0], 0.5)]);
    assert_eq!(corners(&Ball::new([2.4, 2.4], 0.5), within), []);
    let capsule = Capsule::new([9.0, 9.0], [1.0, 1.0], 0.1);
    assert_eq!(corners(&capsule, within), [([1.0, 1.0, 0.0], 0.1)]);
    let endless = Cuboid::new([1.0, 1.0], [f64::INFINITY, 3.0]);
    assert_eq!(corners(&endless, within), [([1.0, 1.0, 0.0], 0.0)]);
    assert_eq!(corners(&endless, [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]]).len(), 2);
    let diamond = TurnedCuboid::flat([0.0, 1.0], [1.0, 1.0], std::f64::consts::FRAC_PI_4);
    let [([x, y, _], _)] = corners(&diamond, [[0.1, 0.0, 0.0], within[1]])[..] else { panic!() };
    assert!((x - 0.5_f64.sqrt()).abs() + (y - 1.0).abs() < 1e-12);
    assert!(!Ball::new([1.0; 3], 1.0).corners(within, &mut |_, _, _| panic!()));
}

#[test]
fn faults_are_named() {
    let fault = |shape: &dyn Obstacle, dimensions| shape.check(dimensions).unwrap_err();
    let pillar = Cylinder::new([0.0; 3], 1.0, 1.0);
    assert!(fault(&pillar, 2).contains("needs 3 dimensions"));
    assert!(fault(&pillar.clone().oriented([0.0; 4]), 3).contains("unit quaternion"));
    assert!(fault(&pillar.oriented([0.0, 0.0, 1.0, 1.0]), 3).contains("1.414"));
    assert!(fault(&TurnedCuboid::flat([0.0; 2], [1.0, -1.0], 0.0), 2).contains("size is -1"));
    assert!(fault(&TurnedCuboid::flat([0.0; 2], [1.0; 2], f64::NAN), 2).contains("angle"));
    assert!(fault(&TurnedCuboid::flat([0.0; 2], [1.0; 2], 0.0), 3).contains("an angle"));
    assert!(fault(&Capsule::new([0.0; 2], [0.0; 3], 1.0), 2).contains("`to` has length 3"));
    assert!(fault(&Capsule::new([0.0; 2], [0.0; 2], -1.0), 2).contains("radius"));
}
