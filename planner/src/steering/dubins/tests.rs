use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::steering::checks::Checks;
use crate::steering::replay::replay_error;
use crate::{Model, Subject};

fn pose(random: &mut Pcg64, size: f64) -> Pose {
    [size, size, 7.0].map(|size| random.random_range(-size..size))
}

/// Where an arc of this signed angle leads.
fn turned([x, y, heading]: Pose, radius: f64, angle: f64) -> Pose {
    let (radius, end) = (radius.copysign(angle), heading + angle);
    [x + radius * (end.sin() - heading.sin()), y - radius * (end.cos() - heading.cos()), end]
}

fn ahead(pose: Pose, distance: f64) -> Pose {
    Frame::new(pose).advanced(distance).pose
}

/// The car that turns by a radian in each second.
fn car_of(radius: f64) -> Model {
    Model::dubins().with_parameters([("speed", radius), ("turning_radius", radius)]).unwrap()
}

fn rendered(model: &Model, from: &[f64], to: &[f64]) -> Curve {
    Checks(model, &**model.steering()).rendered(from, to).unwrap()
}

#[test]
fn length_does_not_change_under_rotation_and_translation() {
    let (car, mut random) = (Dubins::new(2.0, 1.5), Pcg64::seed_from_u64(1));
    for _ in 0..20_000 {
        let poses = [pose(&mut random, 4.0), pose(&mut random, 4.0)];
        let frame = Frame::new(pose(&mut random, 1e3));
        let moved = poses.map(|[x, y, heading]| {
            let [x, y] = frame.world(x, y);
            [x, y, heading + frame.pose[2]]
        });
        let [before, after] = [poses, moved].map(|[a, b]| car.connect(&a, &b).unwrap().cost);
        assert!((before - after).abs() < 1e-9, "{poses:?}: {before} became {after}");
    }
}

#[test]
fn rounding_adds_no_turn() {
    let mut random = Pcg64::seed_from_u64(2);
    for _ in 0..10_000 {
        let radius = 10_f64.powf(random.random_range(-3.0..4.0));
        let offset = radius * 10_f64.powf(random.random_range(-2.0..7.0));
        let (car, from) = (Dubins::new(radius, 1.0), pose(&mut random, offset));
        let line = 10_f64.powf(random.random_range(-5.0..3.0));
        let arc = PI * 10_f64.powf(random.random_range(-4.0..0.0));
        let angle = if random.random() { arc } else { -arc };
        for (mut to, length) in [
            (ahead(from, line * radius), line),
            (turned(from, radius, angle), arc),
            (turned(from, radius, 1.9 * angle), 1.9 * arc),
            (ahead(turned(from, radius, angle), line * radius), arc + line),
            (turned(ahead(from, line * radius), radius, angle), arc + line),
            (turned(turned(from, radius, 0.3 * angle), radius, -0.4 * angle), 0.7 * arc),
        ] {
            to[2] += TAU * f64::from(random.random_range(-1..=1));
            let found = car.connect(&from, &to).unwrap().duration;
            assert!((found - length).abs() < 1e-6 * (1.0 + length), "{from:?} to {to:?}: {found}");
            let free = car.connect_partial(&from, &mut to.clone()).unwrap().duration;
            assert!(free < length + 1e-6 * (1.0 + length), "{from:?} to {to:?}: {free}");
            let curve = rendered(&car_of(radius), &from, &to);
            let error = curve.pieces().map(|piece| piece.errors[0]).fold(0.0, f64::max);
            assert!(error < radius * 1e-8 * (1.0 + length) + 1e-13 * offset);
        }
    }
}

#[test]
fn a_line_or_an_arc_is_one_segment_and_equal_states_are_none() {
    let (model, from) = (Model::dubins(), [3.0, -2.0, 0.7]);
    for to in [ahead(from, 5.0), turned(from, 1.0, -2.5)] {
        assert_eq!(model.trajectory(&from, &to).unwrap().segments(0.1).unwrap().len(), 1);
    }
    assert_eq!(model.steer(&from, &[3.0, -2.0, 0.7 + TAU]).unwrap().cost, 0.0);
    assert_eq!(model.steer_to_position(&from, &from[..2]).unwrap().0.cost, 0.0);
}

#[test]
fn pieces_keep_within_their_errors_and_replay() {
    let (model, mut random) = (Model::dubins(), Pcg64::seed_from_u64(3));
    for _ in 0..100 {
        let (from, to) = (pose(&mut random, 3.0), pose(&mut random, 3.0));
        let curve = rendered(&model, &from, &to);
        assert!(replay_error(&model, &curve) < 1e-8);
        for piece in curve.pieces() {
            let (mut state, start) = ([0.0; 3], [0, 1, 2].map(|i| piece.channel(i)[0]));
            piece.evaluate(0.5, &mut state, &mut []);
            let (turn, half) = (piece.channel(3)[0], 0.5 * piece.duration);
            let exact =
                if turn == 0.0 { ahead(start, half) } else { turned(start, 1.0, turn * half) };
            assert!((0..3).all(|i| (state[i] - exact[i]).abs() <= piece.errors[i] + 1e-14));
            assert!(piece.errors[0] < 1.1e-9);
        }
    }
}

#[test]
fn no_heading_reaches_a_point_sooner_than_the_free_one() {
    let (car, mut random) = (Dubins::new(1.0, 1.0), Pcg64::seed_from_u64(4));
    for _ in 0..500 {
        let (from, mut to) = (pose(&mut random, 2.0), pose(&mut random, 2.0));
        let best = car.connect_partial(&from, &mut to).unwrap().cost;
        for k in 0..100 {
            to[2] = TAU * f64::from(k) / 100.0;
            assert!(car.connect(&from, &to).unwrap().cost > best - 1e-9);
        }
    }
}

#[test]
fn batches_agree_with_single_edges() {
    let (car, mut random) = (Dubins::new(1.5, 1.0), Pcg64::seed_from_u64(5));
    for budget in [1.5, 3.0, 5.0, 8.0] {
        let others: Vec<_> = (0..1000).map(|_| pose(&mut random, 1.5 * budget).to_vec()).collect();
        assert!(Checks(&car_of(1.5), &car).all(&pose(&mut random, 0.1), &others, budget) > 0);
    }
}

#[test]
fn a_tighter_bound_on_omega_widens_the_turns() {
    let bounds = [[-9.0, 9.0], [-9.0, 9.0], [-9.0, 9.0], [-0.5, 0.5]];
    let setting = Setting { bounds: &bounds, scales: &[1.0; 3], primitives: false };
    let car = Dubins::new(1.0, 1.0).tailor(&setting).unwrap();
    let curve = Checks(&Model::dubins(), &*car).rendered(&[0.0; 3], &[0.0, 4.0, PI]).unwrap();
    assert!((curve.duration() - TAU).abs() < 1e-12);
    assert!(curve.pieces().all(|piece| piece.channel(3)[0] == 0.5));
}

#[test]
fn bad_parameters_and_absurd_distances_are_refused() {
    for name in ["speed", "turning_radius"] {
        let error = Model::dubins().with_parameters([(name, 0.0)]).unwrap_err();
        assert_eq!(error.subject(), &Subject::Parameter(name.to_owned()));
    }
    assert!(Model::dubins().steer(&[-1e308, 0.0, 0.0], &[1e308, 1e308, 0.0]).is_err());
}
