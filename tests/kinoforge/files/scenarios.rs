//! Scenario files.

use std::f64::consts::PI;
use std::fs;

use kinoforge::{Goal, Scenario};

use super::{YAML, binary_pgm, savings};
use crate::command_line::{Folder, assert_mentions, shipped};

pub const EVERYTHING: &str = r#"model = "double_integrator_2d"
start = [1, 1.0, "pi / 4", 0]
goal = { center = [9, 9], radius = 0.5 }
robot_radius = 0.25
obstacles = [
  { type = "ball", center = [5, 5], radius = 1 },
  { type = "box", min = [2, 2], max = [3, 4] },
  { type = "box", center = [7, 2], size = [2, 1] },
  { type = "polygon", points = [[1, 6], [3, 6], [2, 7], [3, 8], [1, 8]] },
]
[parameters]
r = 4
[bounds]
x = [0, 10]
y = [0, 1e1]
vx = ["-sqrt(r)", inf]
[sampling]
vx = [-1, 1]
"#;

#[test]
fn every_way_of_saving_gives_the_same_problem() {
    for bytes in savings(EVERYTHING) {
        let scenario = Scenario::load(Folder::new().write("mes scènes/Été 1.toml", bytes)).unwrap();
        let problem = scenario.problem();
        assert_eq!(problem.start(), [1.0, 1.0, PI / 4.0, 0.0]);
        assert_eq!(*problem.goal(), Goal::Region { center: vec![9.0, 9.0], radius: 0.5 });
        assert_eq!(problem.bounds()[..3], [[0.0, 10.0], [0.0, 10.0], [-2.0, f64::INFINITY]]);
        assert_eq!((problem.ranges()[2], problem.robot_radius()), ([-1.0, 1.0], 0.25));
        let corners: Vec<_> =
            problem.obstacles().iter().map(|obstacle| obstacle.extent()[1]).collect();
        assert!(corners.iter().map(|corner| &corner[..2]).eq([
            [6.0, 6.0],
            [3.0, 4.0],
            [8.0, 2.5],
            [3.0, 8.0]
        ]));
    }
}

#[test]
fn files_are_found_beside_the_file_that_names_them() {
    let folder = Folder::new();
    let model = fs::read_to_string(shipped("models/double_integrator_2d.toml")).unwrap();
    folder.write("mes robots/Mon-Robot.TOML", model.replace("vx", "ν"));
    folder.write("cartes/étage 1/m.img", binary_pgm());
    folder.write("cartes/m.yaml", YAML.replace("m.img", "étage 1/m.img"));
    let text = "model = '..\\mes robots\\Mon-Robot.TOML'\nmap = '../cartes/m.yaml'\n\
                start = [1.25, 2.25, 0, 0]\ngoal = [2.25, 2.75, 0, 0]\n[bounds]\nν = [-1, 1]\ny = [2.1, 9]";
    let scenario = Scenario::load(folder.write("s/s.toml", text)).unwrap();
    let problem = scenario.problem();
    assert_eq!(problem.model().name(), "Mon-Robot");
    assert_eq!(problem.bounds()[..3], [[1.0, 2.5], [2.1, 9.0], [-1.0, 1.0]]);
    assert_eq!(problem.ranges()[1], [2.1, 3.0]);
}

#[test]
fn unknown_cells_and_the_outside_are_blocked_unless_freed() {
    let folder = Folder::new();
    folder.write("m.img", binary_pgm());
    folder.write("m.yaml", YAML);
    let load = |goal: &str, option: &str| {
        let text = format!(
            "model = 'double_integrator_2d'\nmap = 'm.yaml'\nstart = [1.25, 2.25, 0, 0]\n\
             goal = [{goal}, 0, 0]\n{option}\n[bounds]\nx = [-5, 5]"
        );
        Scenario::load(folder.write("s.toml", text)).map_err(|error| error.to_string())
    };
    for (goal, option) in
        [("1.75, 2.75", "map_unknown = 'free'"), ("4, 2.5", "map_outside = 'free'")]
    {
        assert_mentions(&load(goal, "").unwrap_err(), &["s.toml:4:8", "a blocked cell of the map"]);
        load(goal, option).unwrap();
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    let folder = Folder::new();
    let fault =
        |text: String| Scenario::load(folder.write("s.toml", text)).unwrap_err().to_string();
    let ends = "model = 'dubins'\nstart = [0, 0, 0]\ngoal = [1, 0, 0]\n";
    for (item, count, limit) in
        [("{},", 250_000, "limit is 200000"), ("0,", 4_000_000, "limit is 3000000")]
    {
        assert_mentions(&fault(format!("{ends}obstacles = [{}]", item.repeat(count))), &[limit]);
    }
    for (text, cause) in [
        (format!("a = [\"#\", {}]", "0,".repeat(3_100_000)), "limit is 3000000"),
        ("\n".repeat(17_000_000), "limit is 16000000"),
        ("a.b.c.d.e.f = 1\n".repeat(50_000), "limit is 200000"),
        ("0.5 1.5 2.5\n".repeat(2_000_000), "s.toml:4:"),
        ("obstacles = [{ type = 'ball', center = [1.1e30, 0], radius = 1 }]".to_owned(), "1e30"),
        ("obstacles = [{ type = 'box', min = [5, 5], max = [1.1e30, 6] }]".to_owned(), "1e30"),
    ] {
        assert_mentions(&fault(format!("{ends}{text}")), &[cause]);
    }
    assert_mentions(&fault(format!("{ends}obstacles = {}", "[".repeat(100_000))), &["s.toml"]);
    fs::File::create(folder.path("s.toml")).unwrap().set_len(1 << 30).unwrap();
    assert_mentions(&Scenario::load(folder.path("s.toml")).unwrap_err().to_string(), &["limit"]);
}

#[test]
fn bounds_just_short_of_a_turn_are_doubted() {
    let warnings = |bounds: &str| {
        let text = format!(
            "model = 'dubins'\nstart = [8, 5, 1]\ngoal = [2, 5, 2]\n[bounds]\nx = [0, 10]\ny = [0, 10]\n\
             theta = {bounds}"
        );
        Scenario::parse(&text, "").unwrap().warnings().concat()
    };
    for bounds in ["[-3.14, 3.14]", "[0, 6.28]"] {
        assert_mentions(&warnings(bounds), &["<scenario>:7:9", "just short of a turn", "wall"]);
    }
    assert_eq!(["['-pi', 'pi']", "[-3.15, 3.15]", "[-2.5, 2.5]"].map(warnings), ["", "", ""]);
}

#[test]
fn nesting_and_far_bounds_are_as_the_manual_says() {
    let load = |start: &str, bound: &str| {
        let text = format!(
            "model = 'double_integrator_1d'\nstart = ['{start}', 0]\ngoal = [1, 0]\n\
             [bounds]\np = [0, 2]\nv = [-1, {bound}]"
        );
        Scenario::parse(&text, "").map_err(|error| error.to_string())
    };
    let nested = |depth| format!("{}1{}", "sin(".repeat(depth), ")".repeat(depth));
    assert!(load(&nested(64), "1e30").unwrap().warnings().is_empty());
    assert_mentions(&load(&nested(65), "1").unwrap_err(), &[":2:", "limit of 64"]);
    let far = load("0", "1.1e30").unwrap();
    assert_eq!(far.problem().bounds()[1], [-1.0, f64::INFINITY]);
    assert_mentions(&far.warnings()[0], &[":6:5", "1e30", "infinite"]);
    let endless = "model = 'dubins'\nstart = [0, 0, 0]\ngoal = [1, 0, 0]\nbounds = { x = [0, 1.1e30], y = [0, 1] }";
    assert_mentions(&Scenario::parse(endless, "").unwrap_err().to_string(), &[":4:", "1e30"]);
}
