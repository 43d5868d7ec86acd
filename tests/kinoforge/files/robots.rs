//! The keys of a scenario that change the robot, its goal and its way.

use std::f64::consts::FRAC_PI_2;

use kinoforge::{Goal, Scenario, Target};

use super::{YAML, binary_pgm, savings};
use crate::command_line::{Folder, assert_mentions, number};

pub const FLAT: &str = r#"model = "unicycle"
start = [1, 1, 0, 0]
goal = [9, 9, "_", 0]
waypoints = [[2, 8], [5, 9, "_", 1], { center = [8, 8], radius = 0.5, state = ["_", "_", 0, "_"] }]
footprint = [[0.3, 0.2], [0.3, -0.2], [-0.2, -0.2], [-0.2, 0.2]]
margin = 0.05
recover = false
constraints = ["-1 <= v * omega <= 1"]
obstacles = [
  { type = "box", center = [5, 5], size = [4, 1], angle = "90 * deg" },
  { type = "capsule", from = [7, 1], to = [9, 1], radius = 0.25 },
  { type = "polygon", points = [[0, 0], [1, 0], [0, 1]], center = [8, 4], angle = "pi" },
]
[goal_tolerance]
x = 0.1
[cost]
R = [0.5, 2]
running = "v^2"
[bounds]
x = [0, 10]
y = [0, 10]
a = [-1, 1]
"#;

pub const SPATIAL: &str = r#"model = "triple_integrator_3d"
start = [1, 1, 1, 0, 0, 0, 0, 0, 0]
goal = { center = [9, 9, 2], radius = 0.5 }
robot_radius = 0.1
obstacles = [
  { type = "box", center = [5, 5, 1], size = [4, 1, 1], orientation = [0, 0, 0.707, 0.707] },
  { type = "cylinder", center = [8, 2, 1], radius = 0.5, length = 2, orientation = [0.707, 0, 0, 0.707] },
]
[[bodies]]
type = "box"
center = ["x", "y", "z"]
size = [0.4, 0.4, 0.1]
orientation = [0, 0, "sin(vx)", "cos(vx)"]
[[bodies]]
type = "capsule"
from = ["x", "y", "z"]
to = ["x", "y", "z - 0.5"]
radius = 0.05
[bounds]
x = [0, 10]
y = [0, 10]
z = [0, 3]
"#;

fn fault(text: &str) -> String {
    Scenario::parse(text, "").unwrap_err().to_string()
}

#[track_caller]
fn assert_distances(scenario: &Scenario, point: [f64; 3], expected: &[f64]) {
    let obstacles = scenario.problem().obstacles();
    assert_eq!(obstacles.len(), expected.len());
    for (obstacle, expected) in obstacles.iter().zip(expected) {
        assert!((obstacle.distance(point) - expected).abs() < 1e-9, "{}", obstacle.distance(point));
    }
}

#[test]
fn every_key_reaches_the_problem_however_the_file_is_saved() {
    for bytes in savings(FLAT) {
        let scenario = Scenario::load(Folder::new().write("s.toml", bytes)).unwrap();
        let problem = scenario.problem();
        let Goal::Set(goal) = problem.goal() else { panic!() };
        assert_eq!(goal.state, [Some(9.0), Some(9.0), None, Some(0.0)]);
        assert_eq!(goal.tolerance, [0.1, 0.0, 0.0, 0.0]);
        let [position, state, region] = problem.waypoints() else { panic!() };
        assert_eq!(position.state, [Some(2.0), Some(8.0), None, None]);
        assert_eq!(state.state, [Some(5.0), Some(9.0), None, Some(1.0)]);
        assert_eq!(region.region, Target::region([8.0, 8.0], 0.5).region);
        assert_eq!((region.state[2], problem.margin()), (Some(0.0), 0.05));
        let sides = problem.constraint_sides(&[0.0, 0.0, 0.0, 2.0], &[0.0, 3.0]);
        assert_eq!(sides, [[-1.0, 6.0], [6.0, 1.0]]);
        let body = &problem.bodies_at(&[3.0, 4.0, FRAC_PI_2, 0.0])[0];
        assert!(body.points.iter().any(|[x, y, _]| (x - 2.8).hypot(y - 4.3) < 1e-12));
        assert_distances(&scenario, [8.0, 3.0, 0.0], &[2.5, 1.75, 0.0]);
    }
    let scenario = Scenario::parse(SPATIAL, "").unwrap();
    assert_distances(&scenario, [8.0, 4.0, 1.0], &[2.5, 1.0]);
    let bodies = scenario.problem().bodies_at(scenario.problem().start());
    assert_eq!([bodies[0].points.len(), bodies[1].points.len()], [8, 2]);
}

#[test]
fn faults_are_shown_at_their_line() {
    let flat: &[(&str, &str, &[&str])] = &[
        ("[1, 1, 0, 0]", "[1, 1, '_', 0]", &[":2:16", "goal or a waypoint"]),
        ("[1, 1, 0, 0]", "[4.3, 5, 0, 0]", &[":2:9", "body 1 touches obstacle 1"]),
        ("[1, 1, 0, 0]", "[4.17, 5, 0, 0]", &[":2:9", "margin", "`recover`"]),
        ("[2, 8]", "[2, 8, 0]", &[":4:14", "2 values (x, y) or 4 values"]),
        ("[5, 9,", "[5, 19,", &[":4:22", "waypoint 2", "out of bounds"]),
        ("[2, 8], ", &"[2, 8], ".repeat(300), &[":4:", "limit is 256"]),
        (
            "[0.3, -0.2], [-0.2, -0.2]",
            "[-0.2, -0.2], [0.3, -0.2]",
            &[":5:13", "footprint", "cross"],
        ),
        ("0.05", "-1", &[":6:10", "margin"]),
        ("false", "1", &[":7:11", "true or false"]),
        ("v * omega", "v * omeag", &[":8:16", "did you mean `omega`"]),
        ("-1 <= v * omega <= 1", "v", &[":8:16"]),
        ("angle = \"90 * deg\"", "orientation = [0, 0, 0, 1]", &[":10:", "`angle`"]),
        (
            "\"capsule\", from = [7, 1], to = [9, 1]",
            "'cylinder', center = [7, 1], length = 1",
            &[":11:", "3 dimensions"],
        ),
        ("x = 0.1", "z = 0.1", &[":15:", "unknown state `z`"]),
        ("x = 0.1", "x = -1", &[":15:5", "tolerance"]),
        ("[0.5, 2]", "[0.5, 2, 3]", &[":17:5", "one for each input"]),
        ("[0.5, 2]", "[[1, 0], 2]", &[":17:14", "a list"]),
        ("[0.5, 2]", "[0.5, -2]", &[":16:1", "`omega`", "negative"]),
        ("v^2", "w^2", &[":16:1", "`w`"]),
        ("a = [-1, 1]", "waypoints = [[1, 2], [3, 4]]", &[":22:1", "above the first [section]"]),
    ];
    let spatial: &[(&str, &str, &[&str])] = &[
        ("0, 0, 0.707, 0.707", "0, 0, 1, 1", &[":6:3", "unit quaternion"]),
        ("[0.4, 0.4, 0.1]", "[0.4, 0.4, 'vz']", &[":9:1", "body 1", "parameters only"]),
        ("\"z - 0.5\"", "'zz'", &[":14:1", "body 2", "`zz`"]),
        ("\"capsule\"", "'sphere'", &[":15:8", "did you mean `ball`"]),
        ("[5, 5, 1]", "[5, 5]", &[":6:", "3 coordinates"]),
    ];
    for (text, cases) in [(FLAT, flat), (SPATIAL, spatial)] {
        for (old, new, causes) in cases {
            assert!(text.contains(old));
            assert_mentions(&fault(&text.replacen(old, new, 1)), causes);
        }
    }
}

#[test]
fn the_world_has_the_dimensions_of_the_bodies() {
    let folder = Folder::new();
    folder.write("m.img", binary_pgm());
    folder.write("m.yaml", YAML);
    // One joint, whose range is no business of the map's.
    let text = "model = 'double_integrator_1d'\nstart = [0, 0]\ngoal = [0.1, 0]\nmap = 'm.yaml'\n\
                bodies = [{ type = 'ball', center = ['1 + cos(p) / 4', '2.25 + sin(p) / 4'], radius = 0.1 }]\n\
                obstacles = [{ type = 'ball', center = [5, 5], radius = 1 }]\n[bounds]\np = [-1, 1]";
    let scenario = Scenario::parse(text, folder.path("")).unwrap();
    assert_eq!((scenario.problem().dimensions(), scenario.problem().bounds()[0]), (2, [-1.0, 1.0]));
    assert_mentions(&fault(&text.replace("[5, 5]", "[5]")), &[":6:", "2 coordinates"]);
}

#[test]
fn parameters_follow_each_other_the_models_and_the_command_lines() {
    let folder = Folder::new();
    let model = "states = ['p', 'v']\ninputs = ['u']\nposition = ['p']\n\
                 parameters = { a = 1, b = '2 * a', c = 1, r = 1 }\n\
                 equations = { p = 'v', v = 'u' }\ncost = { R = 'r' }";
    folder.write("m.toml", model);
    let text = "model = 'm.toml'\nstart = [0, 0]\ngoal = [1, 0]\nbounds = { p = [0, 1] }\n\
                [parameters]\nr = 'c / 4'\nc = 'b - 2'\na = 3";
    let scenario = Scenario::load(folder.write("s.toml", text)).unwrap();
    let values: Vec<f64> = scenario.problem().model().parameters().map(|entry| entry.1).collect();
    assert_eq!(values, [3.0, 6.0, 4.0, 1.0]);
    // From rest to rest over a unit of length, the best duration is (36 r)^¼.
    let plan = folder.run("plan s.toml --set a=19 --iterations 200 --json").json();
    assert!((number(&plan["duration"]) - (36.0_f64 * 9.0).powf(0.25)).abs() < 1e-3);
    let cycle = Scenario::parse(&text.replace("a = 3", "a = 'c'"), folder.path("")).unwrap_err();
    assert_mentions(&cycle.to_string(), &[":8:5", "`a` uses `c` uses `b` uses `a`"]);
}

#[test]
fn a_start_past_a_bound_needs_recover() {
    let folder = Folder::new();
    let text = "model = 'double_integrator_1d'\nstart = [0, 1.01]\ngoal = [5, 0]\n\
                bounds = { p = [0, 10], v = [-1, 1] }\n";
    folder.write("s.toml", text);
    folder.run("plan s.toml").refuses(&["s.toml:2:9", "`recover`"]);
    assert_ne!(folder.run("plan s.toml --recover --iterations 10").code, Some(2));
    Scenario::parse(&format!("{text}recover = true"), "").unwrap();
}
