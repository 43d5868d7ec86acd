//! Definitions, constraints, quaternions and bodies: what is read, and what is refused.

use crate::bad_models::assert_refused;
use crate::parse;

pub const ROVER: &str = r#"states = ["x", "y", "theta", "v"]
inputs = ["a", "omega"]
position = ["x", "y"]
constraints = ["0 <= along <= 2"]
bodies = [{ type = "box", center = ["x", "y"], size = ["length", 0.4], angle = "theta" }]
quaternions = []

[parameters]
length = "2 * half"
half = 0.4

[definitions]
along = "v * heading"
heading = "cos(theta)"

[equations]
x = "along"
y = "v * sin(theta)"
theta = "omega"
v = "a"

[cost]
R = [0, 1]
running = "v^2"
"#;

const BOX: &str = r#"type = "box", center = ["x", "y"], size = ["length", 0.4], angle = "theta""#;

fn rover_with(old: &str, new: &str) -> String {
    assert!(ROVER.contains(old), "{old}");
    ROVER.replacen(old, new, 1)
}

#[test]
fn names_may_be_used_before_they_are_given() {
    let (model, mut rate) = (parse(ROVER).unwrap(), [0.0; 4]);
    assert_eq!(model.defaults(), [0.8, 0.4]);
    model.evaluate(&model.defaults()).equations.rate(&[0.0, 0.0, 1.0, 2.0], &[0.0; 2], &mut rate);
    assert_eq!(rate[0], 2.0 * 1f64.cos());
    assert_eq!(model.script.defaults, ["2 * half", "0.4"]);
}

#[test]
fn each_slip_is_named() {
    for (old, new, line, cause) in [
        ("cos(theta)", "along / v", 13, "a cycle: `along` uses `heading` uses `along`"),
        ("half = 0.4", "half = 'length'", 9, "the parameters form a cycle"),
        ("half = 0.4", "half = 'heading'", 10, "a default uses other parameters only"),
        ("heading =", "half =", 14, "already the name of a parameter"),
        ("cos(theta)", "cos(thet)", 14, "did you mean `theta`?"),
        ("cos(theta)", "cbrt(theta)", 14, "the functions are sin, cos"),
        ("0 <= along <= 2", "along", 4, "`<=` or `>=`"),
        ("0 <= along <= 2", "alon <= 2", 4, "did you mean `along`?"),
        ("[0, 1]", "[0, 'heading']", 23, "depends on parameters only"),
        ("\"v^2\"", "'-half'", 24, "must never be negative"),
        ("half = 0.4", "half = 0.4\nconstraints = ['v < 1']", 11, "move it above the first table"),
        ("[]", "[['x', 'y', 'v']]", 6, "needs 4 states"),
        ("[]", "['x', 'y', 'v', 'theta']", 6, "a list of four states"),
        ("[]", "[['x', 'y', 'v', 'theta']]\nangles = ['theta']", 6, "`theta` is already an angle"),
        ("\"length\", 0.4", "'along', 0.4", 5, "`size` uses the state"),
        ("\"length\", 0.4", "1, -0.4", 5, "must not be negative"),
        ("\"length\", 0.4", "1, 1, 1", 5, "needs 2 coordinates"),
        ("angle = \"theta\"", "angle = 'omega'", 5, "uses the input `omega`"),
        ("angle = \"theta\"", "orientation = [0, 0, 0, 1]", 5, "`angle` turns one with 2"),
        ("angle = \"theta\"", "radius = 1", 5, "unknown key `radius`"),
        ("\"box\"", "'cone'", 5, "unknown body type"),
        (BOX, "type = 'cylinder', radius = 1", 5, "can only be an obstacle"),
        (BOX, "type = 'box', min = [1, 0], max = [0, 1]", 5, "`min` is above its `max`"),
        (BOX, "type = 'polygon', points = [[0, 0], [2, 1], [1, 0], [0, 1]]", 5, "edges cross"),
        (
            BOX,
            "type = 'box', center = [0, 0, 0], size = [1, 1, 1], orientation = [0, 0, 1, 1]",
            5,
            "the length 1.4142",
        ),
        (" }]", " }, { type = 'ball', center = ['x'], radius = 1 }]", 5, "the first has 2"),
    ] {
        assert_refused(&rover_with(old, new), line, cause);
    }
}

#[test]
fn only_a_robot_with_bodies_has_a_long_position() {
    let long = rover_with(r#"position = ["x", "y"]"#, "position = ['x', 'y', 'theta', 'v']");
    assert!(parse(&long).is_ok());
    assert_refused(&long.replace("bodies", "#"), 3, "a model with `bodies` may have more");
}

#[test]
fn each_limit_is_stated() {
    let chain = |count: usize| -> String {
        let links = (1..count - 1).map(|k| format!("d{k} = 'd{} + v'\n", k + 1));
        rover_with("\"cos(theta)\"", &format!("'d1'\n{}", links.collect::<String>()))
            .replace(&format!("d{} + v", count - 1), "v")
    };
    assert!(kinoforge_codegen::explain_source("cart", &chain(512)).is_ok());
    assert_refused(&chain(513), 525, "the limit is 512 definitions");
    assert_refused(
        &rover_with("[\"0 <=", &format!("[{}\"0 <=", "'v < 1', ".repeat(64))),
        4,
        "64 constraints",
    );
    assert_refused(
        &rover_with("[{", &format!("[{}{{", format!("{{ {BOX} }}, ").repeat(64))),
        5,
        "64 bodies",
    );
    let polygon = format!("type = 'polygon', points = [{}]", "[0, 0], ".repeat(257));
    assert_refused(&rover_with(BOX, &polygon), 5, "3 to 256 corners");
}

#[test]
fn the_explanation_shows_every_key() {
    let shown = kinoforge_codegen::explain_source("rover", ROVER).unwrap();
    for line in [
        "x′ = along",
        "along = v·heading",
        "0 ≤ along\n  along ≤ 2",
        "a box of size (length, 0.4) at (x, y), turned by theta",
        "running = v²",
        "Plans are charged by the true cost\n  R[a, a] = 1\n  R[omega, omega] = 1",
        "length = 2·half = 0.8",
    ] {
        assert!(shown.contains(line), "`{line}` is not in\n{shown}");
    }
}
