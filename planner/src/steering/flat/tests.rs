use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::motion::Ends;
use super::samples::Family;
use super::*;
use crate::Model;
use crate::steering::checks::Checks;
use crate::steering::plane::Frame;
use crate::steering::replay::replay_error;
use crate::world::certify::Certifier;

type Bounds = [[f64; 2]; 6];

fn tailored(model: &Model, bounds: &Bounds, primitives: bool) -> Arc<dyn Steering> {
    model.steering().tailor(&Setting { bounds, scales: &[1.0; 4], primitives }).unwrap()
}

fn bounded(v: [f64; 2], a: [f64; 2]) -> Bounds {
    let mut bounds = DEFAULT_BOUNDS;
    (bounds[3], bounds[4]) = (v, a);
    bounds
}

/// A speed that is often on one of its bounds.
fn speed(random: &mut Pcg64, [low, high]: [f64; 2]) -> f64 {
    (low + (high - low) * random.random_range(-0.2..1.2)).clamp(low, high)
}

/// Two states, the second within the default grid as seen from the first.
fn near_pair(random: &mut Pcg64, speeds: [f64; 2]) -> [[f64; 4]; 2] {
    let frame = Frame::new([9.0; 3].map(|size: f64| random.random_range(-size..size)));
    let [x, y] = frame.world(random.random_range(0.0..1.0), random.random_range(-0.5..0.5));
    let [from_x, from_y, heading] = frame.pose;
    [
        [from_x, from_y, heading, speed(random, speeds)],
        [x, y, heading + random.random_range(-1.5..1.5), speed(random, speeds)],
    ]
}

fn check_edge(model: &Model, steering: &dyn Steering, bounds: &Bounds, [from, to]: [[f64; 4]; 2]) {
    let curve = rendered(steering, &from, &to);
    let limits: Vec<_> = bounds.iter().copied().enumerate().collect();
    assert!(Certifier::default().bounds(&curve, &limits).is_ok(), "{from:?} to {to:?}");
    let error = replay_error(model, &curve);
    assert!(error < 2e-5, "{from:?} to {to:?} replays {error} off");
}

fn rendered(steering: &dyn Steering, from: &[f64], to: &[f64]) -> Curve {
    Checks(&Model::unicycle(), steering).rendered(from, to).unwrap()
}

#[test]
fn any_two_states_have_an_edge_within_the_bounds() {
    let (model, mut random) = (Model::unicycle(), Pcg64::seed_from_u64(1));
    for bounds in [
        DEFAULT_BOUNDS,
        bounded([0.0, 2.0], [-2.0, 0.7]),
        bounded([-1.0, 3.0], [-4.0, 4.0]),
        bounded([0.5, 1.0], [-1.0, 1.0]),
        bounded([1.0, 1.0], [-1.0, 1.0]),
    ] {
        let steering = tailored(&model, &bounds, false);
        for k in 0..150 {
            let mut pair = near_pair(&mut random, bounds[3]);
            if k % 3 == 0 {
                pair[1][..3].iter_mut().for_each(|value| *value += random.random_range(-4.0..4.0));
            }
            check_edge(&model, &*steering, &bounds, pair);
            let partial = steering.connect_partial(&pair[0].clone(), &mut pair[1]).unwrap();
            assert_eq!(steering.connect(&pair[0], &pair[1]), Ok(partial));
            check_edge(&model, &*steering, &bounds, pair);
        }
    }
}

#[test]
fn simple_edges_take_the_least_time() {
    let (model, bounds) = (Model::unicycle(), bounded([0.0, 2.0], [-1.0, 1.0]));
    let steering = tailored(&model, &bounds, false);
    for (pair, duration) in [
        ([[0.0; 4], [10.0, 0.0, 0.0, 0.0]], 7.0),
        ([[0.0; 4], [0.0, 0.0, 1.5, 0.0]], 0.5),
        ([[0.0, 0.0, 0.0, 2.0], [0.0, 4.0 / 3.0, PI, 2.0]], PI / 3.0),
    ] {
        assert!((steering.connect(&pair[0], &pair[1]).unwrap().duration - duration).abs() < 1e-9);
        check_edge(&model, &*steering, &bounds, pair);
    }
    assert_eq!(model.steer(&[1.0; 4], &[1.0; 4]).unwrap().cost, 0.0);
    assert_eq!(steering.connect(&[1.0; 4], &[3.0; 4]), Err(SteeringError::TooFast));
}

#[test]
fn edges_scale_with_the_units_and_hold_far_from_the_origin() {
    let (model, mut random) = (Model::unicycle(), Pcg64::seed_from_u64(6));
    let usual = tailored(&model, &DEFAULT_BOUNDS, false);
    for (unit, offset) in [(1e-3, 0.0), (1e3, 0.0), (1.0, 4e6)] {
        let bounds = bounded([0.0, 2.0 * unit], DEFAULT_BOUNDS[4]);
        let steering = tailored(&model, &bounds, false);
        for _ in 0..300 {
            let pair = near_pair(&mut random, DEFAULT_BOUNDS[3]);
            let [from, to] = pair
                .map(|[x, y, theta, v]| [x * unit + offset, y * unit - offset, theta, v * unit]);
            let expected = usual.connect(&pair[0], &pair[1]).unwrap().duration;
            assert!((rendered(&*steering, &from, &to).duration() / expected - 1.0).abs() < 1e-6);
        }
    }
}

#[test]
fn primitives_meet_their_ends_and_limits_at_any_speed() {
    let (model, mut random) = (Model::unicycle(), Pcg64::seed_from_u64(2));
    let steering = tailored(&model, &DEFAULT_BOUNDS, true);
    let mut on_bounds = [[0; 2]; 2];
    for _ in 0..3000 {
        let pair = near_pair(&mut random, DEFAULT_BOUNDS[3]);
        if steering.connect(&pair[0], &pair[1]).is_ok() {
            check_edge(&model, &*steering, &DEFAULT_BOUNDS, pair);
            for (counts, state) in on_bounds.iter_mut().zip(pair) {
                counts[0] += usize::from(state[3] == 0.0);
                counts[1] += usize::from(state[3] == 2.0);
            }
        }
    }
    assert!(on_bounds.as_flattened().iter().all(|&count| count >= 20), "{on_bounds:?}");
}

#[test]
fn a_primitive_from_rest_to_rest_has_straight_pieces() {
    let steering = tailored(&Model::unicycle(), &DEFAULT_BOUNDS, true);
    let curve = rendered(&*steering, &[0.0; 4], &[0.504, 0.0, 0.0, 0.0]);
    let pieces: Vec<_> = curve.pieces().collect();
    for (piece, a) in [(pieces[0], 2.5), (pieces[pieces.len() - 1], -2.5)] {
        assert_eq!((piece.duration, piece.channel(4)[0], piece.channel(5)[0]), (0.1 / 2.5, a, 0.0));
    }
}

#[test]
fn no_motion_on_a_dense_scan_takes_much_less_effort() {
    let (limits, mut random) =
        (Limits::new(&DEFAULT_BOUNDS, Some([0.1, 2.5])), Pcg64::seed_from_u64(3));
    let effort = |ends: &Ends, [duration, bend]: [f64; 2]| {
        let (strain, effort) = Family::new(ends, &limits, duration)?.assess(bend);
        (strain <= 1.0 && ends.motion(duration, bend).keeps(&limits)).then_some(effort)
    };
    let (mut feasible, mut matched) = (0, 0);
    for _ in 0..200 {
        let [from, to] = near_pair(&mut random, [0.1, 2.0]).map(|state| Station::new(&state));
        let ends = Gap::new(&from, &to, [from.speed, to.speed], &limits).ends();
        let [shortest, longest] = choose::durations(&ends, &limits).unwrap();
        let duration = |k: i32| shortest * (longest / shortest).powf(f64::from(k) / 99.0);
        let scan = (0..6000).map(|k| [duration(k / 60), f64::from(k % 60 - 30) / 10.0]);
        if let Some(least) = scan.filter_map(|trial| effort(&ends, trial)).reduce(f64::min) {
            let found = choose::least_effort(&ends, &limits).and_then(|best| effort(&ends, best));
            feasible += 1;
            matched += usize::from(found.is_some_and(|found| found < 1.02 * least));
        }
    }
    assert!(feasible > 50 && matched * 100 >= feasible * 95, "{matched} of {feasible}");
}

#[test]
fn edges_do_not_depend_on_how_the_table_was_filled() {
    let counts = ["grid_v0", "grid_x", "grid_y", "grid_vx", "grid_vy"].map(|name| (name, 5.0));
    let models = [0, 1].map(|_| Model::unicycle().with_parameters(counts).unwrap());
    assert!(tailored(&models[0], &DEFAULT_BOUNDS, true).fill_table(2).unwrap() > 100);
    let [filled, lazy] = models.map(|model| tailored(&model, &DEFAULT_BOUNDS, true));
    let mut random = Pcg64::seed_from_u64(4);
    for _ in 0..2000 {
        let [from, to] = near_pair(&mut random, DEFAULT_BOUNDS[3]);
        assert_eq!(filled.connect(&from, &to), lazy.connect(&from, &to));
    }
}

#[test]
fn a_model_remembers_one_table_for_each_set_of_limits() {
    let unicycle = Unicycle::new(Grid { length: 1.0, width: 1.0, counts: [2; 5] }, [0.1, 2.5]);
    let slower = Limits { top_speed: 1.0, ..unicycle.limits };
    let table = unicycle.table(unicycle.limits);
    assert!(!Arc::ptr_eq(&table, &unicycle.table(slower)));
    assert!(Arc::ptr_eq(&table, &unicycle.clone().table(unicycle.limits)));
}

#[test]
fn batches_agree_with_single_edges() {
    let (model, mut random) = (Model::unicycle(), Pcg64::seed_from_u64(5));
    let mut state =
        || [-1.1..1.1, -1.1..1.1, -PI..PI, 0.0..2.0].map(|range| random.random_range(range));
    let others: Vec<_> = (0..1500).map(|_| state().to_vec()).collect();
    for bounds in [DEFAULT_BOUNDS, bounded([0.0, 2.0], [-3.0, 1.5])] {
        for (primitives, budget) in [(false, 0.9), (true, 2.0)] {
            let steering = tailored(&model, &bounds, primitives);
            assert!(
                Checks(&Model::unicycle(), &*steering).all(&[0.0, 0.0, 2.5, 0.8], &others, budget)
                    > 10
            );
        }
    }
}
