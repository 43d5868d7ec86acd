//! The kinematics that the build writes for an arm.

use kinoforge::{Ball, Budget, Planner, Problem, Settings};
use rand::{RngExt, SeedableRng};

use crate::models::gantry;

const HOME: [f64; 6] = [0.0, 0.0, 0.0, 0.0, 0.01, 0.0];

/// Poses are worked out from the tree, and collisions by the generated code. A speck just inside
/// each ball has to touch it, and one just outside must not.
#[test]
fn generated_kinematics_put_each_link_where_the_tree_does() {
    let model = gantry::model().with_parameters([("tip", 0.08)]).unwrap();
    assert!(format!("{:?}", model.arm().unwrap()).contains("is_compiled: true"));
    let mut random = rand_pcg::Pcg64::seed_from_u64(3);
    for _ in 0..40 {
        let ranges =
            [[-0.5, 0.5], [-9.0, 9.0], [-1.0, 0.5], [-2.0, 2.0], [0.01, 0.03], [-0.4, 0.4]];
        let pose = ranges.map(|[low, high]| random.random_range(low..high));
        let builder = Problem::builder(model.clone()).start(pose).goal(pose);
        let problem = builder.clone().build().unwrap();
        let balls =
            problem.bodies_at(problem.start()).into_iter().filter(|body| body.points.len() == 1);
        for (ball, link) in balls.zip(["left", "right", "tool", "camera"]) {
            let touches = |share: f64| {
                let speck = Ball::new(
                    [0, 1, 2].map(|k| ball.points[0][k] + share * ball.radius * [0.6, 0.0, 0.8][k]),
                    0.0,
                );
                builder
                    .clone()
                    .obstacle(speck)
                    .build()
                    .is_err_and(|error| error.to_string().contains(&format!("`{link}`")))
            };
            assert!(touches(1.0 - 1e-7) && !touches(1.0 + 1e-7), "{link} at {pose:?}");
        }
    }
}

#[test]
fn a_generated_arm_plans() {
    let goal = [0.2, 2.5, 0.0, 1.0, 0.03, 0.2];
    let builder = Problem::builder(gantry::model()).start(HOME).goal(goal);
    let problem = builder.obstacle(Ball::new([0.2, -0.4, 0.5], 0.1)).build().unwrap();
    let mut planner = Planner::new(&problem, Settings::default()).unwrap();
    planner.run(Budget::iterations(100));
    let plan = planner.best().unwrap();
    let end = plan.sample(plan.duration()).state;
    assert!((end[0] - goal[0]).abs() < 1e-9 && (end[1].sin() - goal[1].sin()).abs() < 1e-9);
}
