use rand::{RngExt, SeedableRng};

use super::motion::Motion;
use super::profile::{Limits, Timing, Transfer};
use crate::math::Random;

fn transfer(random: &mut Random, is_smooth: bool) -> Transfer {
    let mut scale = |low: f64, high: f64| low * (high / low).powf(random.random());
    let (top, acceleration, reach) = (scale(0.1, 5.0), scale(0.5, 50.0), scale(1e-4, 5.0));
    let limits = Limits {
        velocity: [-top, top],
        acceleration,
        jerk: if is_smooth { scale(5.0, 1e4) } else { f64::INFINITY },
    };
    // Any acceleration up to this can be undone before the velocity passes its limit.
    let gentle = acceleration.min((0.2 * top * limits.jerk).sqrt());
    let [from, to] = [(); 2].map(|()| {
        let pace = f64::from(random.random_range(0..3_u8).min(1));
        [reach, 0.9 * pace * top, pace * gentle].map(|size| size * random.random_range(-1.0..1.0))
    });
    Transfer { from, to, limits }
}

/// Checks that the phases join up, keep the limits, and end where they should.
#[track_caller]
fn assert_arrives(transfer: &Transfer, timing: Timing) {
    let (mut motion, limits) =
        (Motion { tracks: vec![Vec::new()], duration: timing.duration }, transfer.limits);
    transfer.render(timing, 0.0, &mut motion.tracks[0]);
    let order = if limits.jerk.is_finite() { 3 } else { 2 };
    let is_near = |a: [f64; 3], b: [f64; 3]| (0..order).all(|k| (a[k] - b[k]).abs() < 1e-9);
    let mut state = transfer.from;
    for (phase, length) in motion.phases(0) {
        assert!(is_near(state, phase.state) && phase.jerk.abs() <= limits.jerk, "{transfer:?}");
        state = phase.after(length);
        assert!(state[2].abs() <= limits.acceleration + 1e-9, "{transfer:?}");
        assert!((0..=8).all(
            |k| phase.after(length * f64::from(k) / 8.0)[1].abs() <= limits.velocity[1] + 1e-9
        ));
    }
    assert!(is_near(state, transfer.to), "{transfer:?} ends in {state:?}");
}

#[test]
fn transfers_arrive_within_their_limits_at_the_least_time_and_later() {
    let (mut random, mut fitted) = (Random::seed_from_u64(1), 0);
    for round in 0..20_000 {
        let transfer = transfer(&mut random, round % 2 == 1);
        let quickest = transfer.quickest();
        assert_arrives(&transfer, quickest);
        let duration = quickest.duration * random.random_range(1.0..3.0);
        for own in [transfer, transfer.eased(duration, random.random())] {
            fitted += own.fit(duration).map(|timing| assert_arrives(&own, timing)).iter().count();
        }
    }
    assert!(fitted > 36_000, "{fitted}");
}

#[test]
fn nothing_is_quicker_than_the_quickest_and_a_blocked_time_has_a_later_one() {
    let (mut random, mut blocked) = (Random::seed_from_u64(2), 0);
    for _ in 0..20_000 {
        let transfer = transfer(&mut random, false);
        let least = transfer.quickest().duration;
        assert!(transfer.fit(least * random.random_range(0.1..0.999)).is_none(), "{transfer:?}");
        let duration = least * random.random_range(1.0..3.0);
        if transfer.fit(duration).is_none() {
            assert_arrives(&transfer, transfer.fit(transfer.later(duration)).unwrap());
            blocked += 1;
        }
    }
    assert!(blocked > 20, "{blocked}");
}

#[test]
fn rest_to_rest_takes_the_textbook_times() {
    let time = |distance: f64, jerk: f64| {
        let limits = Limits { velocity: [-2.0, 2.0], acceleration: 4.0, jerk };
        Transfer { from: [0.0; 3], to: [distance, 0.0, 0.0], limits }.quickest().duration
    };
    let cases = [
        (0.25, f64::INFINITY, 0.5),
        (-5.0, f64::INFINITY, 3.0),
        (5.0, 40.0, 3.1),
        (-0.002, 1.0, 0.4),
    ];
    for (distance, jerk, wanted) in cases {
        assert!((time(distance, jerk) - wanted).abs() < 1e-12, "{distance} {jerk}");
    }
}
