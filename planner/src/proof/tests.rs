//! Faults are planted in a true plan, one at a time, and the proof has to catch each.

use rand::{RngExt, SeedableRng};

use super::{Kind, prove};
use crate::math::Random;
use crate::motion::{Curve, Draft, InputPolynomial, drive};
use crate::steering::{Definition, Instance, Layout};
use crate::{Ball, Body, Cuboid, Error, Model, Obstacle, Polygon, Problem, ProblemBuilder, Target};

/// The unicycle, with a term added to the rate of `y` that no integrator is told of.
struct Pushed(&'static str);

impl Definition for Pushed {
    fn layout(&self) -> Layout {
        let mut layout = Model::unicycle().layout().clone();
        layout.script.rates[1] += self.0;
        layout
    }

    fn instantiate(&self, _: &[f64]) -> Result<Instance, Error> {
        Ok(Model::unicycle().instance().clone())
    }
}

const START: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

/// Two seconds straight on, in which the speed rises to 1.25 and falls again, and then a left turn.
fn motion() -> Curve {
    let (mut state, mut curve, model) = (START, Curve::new(4, 2), Model::unicycle());
    for coefficients in [[0.5, -0.5, 0.0, 0.0], [0.0, 0.0, 0.5, 0.5]] {
        let input = InputPolynomial { coefficients: &coefficients, order: 2, duration: 2.0 };
        drive(&**model.system(), &mut state, input, &[1.0; 4], &mut curve).unwrap();
    }
    curve
}

fn solved_by(model: Model, curve: &Curve) -> ProblemBuilder {
    let ends = Problem::builder(model).start(curve.state_at(0.0)).goal(curve.end());
    ends.bound("x", -1e20, 1e20).bound("y", -1e20, 1e20)
}

fn fault(problem: ProblemBuilder, draft: impl Into<Draft>) -> Option<Kind> {
    prove(&problem.build().unwrap(), draft.into()).err().map(|fault| fault.kind)
}

fn fault_with(change: impl Fn(ProblemBuilder) -> ProblemBuilder) -> Option<Kind> {
    fault(change(solved_by(Model::unicycle(), &motion())), motion())
}

/// The motion, with `change` applied to the coefficients of one channel of its last piece.
fn planted(channel: usize, change: impl Fn(&mut [f64])) -> Curve {
    let (source, mut curve) = (motion(), Curve::new(4, 2));
    for (index, piece) in source.pieces().enumerate() {
        let coefficients = curve.push(piece.duration, piece.order, piece.jumps).0;
        coefficients.copy_from_slice(piece.coefficients);
        if index + 1 == source.pieces().len() {
            change(&mut coefficients[channel * piece.order..][..piece.order]);
        }
    }
    curve
}

#[test]
fn a_true_motion_is_proved() {
    assert_eq!(fault_with(|problem| problem), None);
}

#[test]
fn a_dent_a_gap_and_a_wrong_input_are_defects() {
    let verdict = |curve: Curve| fault(solved_by(Model::unicycle(), &curve), curve);
    assert_eq!(verdict(planted(0, |x| x[4] += 1e-5)), Some(Kind::Dynamics(0)));
    assert_eq!(
        verdict(planted(1, |y| y.iter_mut().for_each(|y| *y += 1e-6))),
        Some(Kind::Dynamics(1))
    );
    assert_eq!(verdict(planted(5, |omega| omega[3] += 1e-4)), Some(Kind::Dynamics(2)));
}

#[test]
fn a_number_that_is_not_finite_fails_in_any_channel() {
    for (channel, value) in
        (0..6).flat_map(|channel| [f64::NAN, f64::INFINITY].map(|value| (channel, value)))
    {
        let curve = planted(channel, |coefficients| coefficients[2] = value);
        assert_eq!(fault(solved_by(Model::unicycle(), &motion()), curve), Some(Kind::Malformed));
    }
}

#[test]
fn no_feature_of_the_equations_is_too_narrow() {
    let features = [
        " + 1e6 * exp(-((x - 0.7345) / 1e-8)^2)",
        " + 1e4 * max(0, 1 - abs(x - 1.111) * 1e7)",
        " + 1e-30 * sqrt(abs(x - 1.3) - 1e-9)",
    ];
    for feature in features {
        let model = Model::from_definition(Pushed(feature)).unwrap();
        assert_eq!(
            fault(solved_by(model, &motion()), motion()),
            Some(Kind::Dynamics(1)),
            "{feature}"
        );
    }
    let elsewhere = Model::from_definition(Pushed(" + 1e6 * exp(-((x + 1) / 1e-8)^2)")).unwrap();
    assert_eq!(fault(solved_by(elsewhere, &motion()), motion()), None);
}

#[test]
fn wide_bounds_excuse_no_miss() {
    let mut goal = motion().end();
    goal[0] += 1e-5;
    assert_eq!(fault_with(|problem| problem.goal(&goal)), Some(Kind::Stop(0)));
    assert_eq!(fault_with(|problem| problem.goal(&goal).goal_tolerance("x", 2e-5)), None);
    assert_eq!(fault_with(|problem| problem.start([1e-5, 0.0, 0.0, 1.0])), Some(Kind::Start));
}

#[test]
fn a_waypoint_has_to_be_passed_at_its_time() {
    let passing = |time: f64| {
        let problem = solved_by(Model::unicycle(), &motion())
            .waypoint(Target::position(&motion().state_at(1.0)[..2]));
        fault(problem, Draft { waypoint_times: vec![time], ..motion().into() })
    };
    assert_eq!([1.0, 1.001, 9.0].map(passing), [None, Some(Kind::Stop(0)), Some(Kind::Malformed)]);
}

#[test]
fn limits_hold_between_the_knots() {
    assert_eq!(fault_with(|problem| problem.bound("v", 0.0, 1.25)), None);
    assert_eq!(fault_with(|problem| problem.bound("v", 0.0, 1.25 - 1e-9)), Some(Kind::Bound(3)));
    assert_eq!(fault_with(|problem| problem.constraint("abs(v) * cos(theta) <= 1.2500001")), None);
    assert_eq!(
        fault_with(|problem| problem.constraint("abs(v) * cos(theta) <= 1.2499999")),
        Some(Kind::Constraint(0))
    );
    assert_eq!(
        fault_with(|problem| problem.constraint("abs(x - 1.5) >= 1e-9")),
        Some(Kind::Constraint(0))
    );
    assert_eq!(
        fault_with(|problem| problem.running_cost("abs(x - 1.5) - 0.001")),
        Some(Kind::Cost)
    );
}

#[test]
fn a_box_that_sweeps_a_thin_post_between_two_free_poses_is_caught() {
    let (mut state, mut curve) = ([0.0; 4], Curve::new(4, 2));
    let input = InputPolynomial { coefficients: &[0.0, 1.5], order: 1, duration: 1.0 };
    drive(&**Model::unicycle().system(), &mut state, input, &[1.0; 4], &mut curve).unwrap();
    // The box's corners are 0.2795 from its centre.
    let verdict = |distance: f64| {
        let post = Ball::new([distance * 1.0_f64.cos(), distance * 1.0_f64.sin()], 1e-6);
        let body = Body::cuboid(["x", "y"], [0.5, 0.25]).angle("theta");
        fault(solved_by(Model::unicycle(), &curve).body(body).obstacle(post), curve.clone())
    };
    assert_eq!([0.2794, 0.2796].map(verdict), [Some(Kind::Obstacle(0)), None]);
}

/// The least distance from points round the bodies' edges to `obstacle`, or −1 if a body holds
/// the obstacle's `heart`.
fn sampled_clearance(
    problem: &Problem,
    curve: &Curve,
    obstacle: &dyn Obstacle,
    heart: [f64; 2],
) -> f64 {
    let poses = (0..=200)
        .flat_map(|k| problem.bodies_at(&curve.state_at(curve.duration() * f64::from(k) / 200.0)));
    let clearance = |body: crate::Outline| {
        let outline = Polygon::new(body.points.iter().map(|&[x, y, _]| [x, y]));
        if body.points.len() > 2 && outline.distance([heart[0], heart[1], 0.0]) <= 0.0 {
            return -1.0;
        }
        let along = |&[a, b]: &[usize; 2]| {
            let [a, b] = [body.points[a], body.points[b]];
            (0..=60).map(move |k| {
                [0, 1, 2].map(|axis| a[axis] + f64::from(k) / 60.0 * (b[axis] - a[axis]))
            })
        };
        let points = body.edges.iter().flat_map(along).chain(body.points.iter().copied());
        points.map(|point| obstacle.distance(point) - body.radius).fold(f64::INFINITY, f64::min)
    };
    poses.map(clearance).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_body_s_verdict_agrees_with_dense_sampling() {
    let (mut random, mut verdicts) = (Random::seed_from_u64(0), [0; 2]);
    let ell = [[0.0, 0.0], [0.6, 0.0], [0.6, 0.2], [0.2, 0.2], [0.2, 0.6], [0.0, 0.6]];
    let bodies = [
        Body::ball(["x + 0.3 * cos(theta)", "y + 0.3 * sin(theta)"], 0.2),
        Body::cuboid(["x", "y"], [0.5, 0.25]).angle("3 * theta"),
        Body::polygon(ell).center(["x", "y"]).angle("-2 * theta + x"),
        Body::capsule(["x", "y"], ["x + 0.4 * cos(v * 9)", "y + 0.5"], 0.05),
    ];
    for trial in 0..240 {
        let [x, y] = [random.random_range(0.5..3.5), random.random_range(-1.0..1.5)];
        let problem = solved_by(Model::unicycle(), &motion()).body(bodies[trial % 4].clone());
        let problem = match trial % 3 {
            0 => problem.obstacle(Ball::new([x, y], 0.1)),
            1 => problem.obstacle(Cuboid::centered([x, y], [0.3, 0.1])),
            _ => problem.obstacle(Polygon::new(ell.map(|[a, b]| [x - 0.1 + a, y - 0.1 + b]))),
        };
        let Ok(problem) = problem.build() else { continue };
        let clearance = sampled_clearance(&problem, &motion(), &*problem.obstacles()[0], [x, y]);
        let is_clear = prove(&problem, motion().into()).is_ok();
        assert!(
            if is_clear { clearance > 0.0 } else { clearance < 0.03 },
            "trial {trial}: {clearance}"
        );
        verdicts[usize::from(is_clear)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}
