//! Everything that must end in exit code 2, with its cause.

use super::Folder;

const SCENARIO: &str = r#"model = "double_integrator_2d"
start = [1, 1, 0, 0]
goal = [9, 9, 0, 0]
robot_radius = 0.5
obstacles = [{ type = "ball", center = [5, 5], radius = 2 }]
[parameters]
r = 1
[bounds]
x = [0, 10]
y = [0, 10]
vx = [-2, 2]
vy = [-2, 2]
"#;

const BALL: &str = r#"type = "ball", center = [5, 5], radius = 2"#;

#[test]
fn a_fault_in_a_scenario_is_named_with_its_line() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("[1, 1, 0, 0]", "[5, 4, 0, 0]", &[":2:9", "start", "[5.0, 4.0]", "obstacle 1"]),
        ("[9, 9, 0, 0]", "[5, 7.25, 0, 0]", &[":3:8", "goal", "7.25", "radius is 0.5"]),
        ("[1, 1, 0, 0]", "[1, 1, 3, 0]", &[":2:", "start", "vx = 3", "[-2, 2]"]),
        ("[9, 9, 0, 0]", "[9, 11, 0, 0]", &[":3:", "goal", "y = 11"]),
        ("[1, 1, 0, 0]", "[1, 1, 0]", &[":2:", "`start` needs 4", "x, y, vx, vy", "has 3"]),
        ("[1, 1, 0, 0]", "[1,5, 1, 0, 0]", &[":2:", "not with a comma"]),
        ("[1, 1, 0, 0]", "[1, nan, 0, 0]", &[":2:13", "start", "NaN"]),
        ("[9, 9, 0, 0]", "[9, 9, inf, 0]", &[":3:", "goal", "finite"]),
        ("[9, 9, 0, 0]", "{ center = [5, 5], radius = 1 }", &[":3:", "wholly in obstacle 1"]),
        ("[9, 9, 0, 0]", "{ center = [9, 9], radius = -1 }", &[":3:", "radius is -1"]),
        ("[9, 9, 0, 0]", "{ centre = [9, 9], radius = 1 }", &[":3:", "did you mean `center`"]),
        ("goal = [9, 9, 0, 0]", "", &["`goal` is missing"]),
        ("robot_radius = 0.5", "robot_radius = -1", &[":4:", "radius is -1"]),
        ("robot_radius = 0.5", "robot_radius = 0,5", &[":4:", "not with a comma"]),
        ("robot_radius = ", "robot_radius =\u{a0}", &[":4:15", "non-breaking space"]),
        ("robot_radius", "robot_raduis", &[":4:1", "did you mean `robot_radius`"]),
        ("robot_radius = 0.5", "map_unknown = 'free'", &[":4:1", "needs a `map`"]),
        ("robot_radius = 0.5", "map = 'gone.yaml'", &[":4:7", "no file `gone.yaml`"]),
        ("integrator_2d", "integrater_2d", &[":1:9", "did you mean `double_integrator_2d`"]),
        ("double_integrator_2d", "gone.toml", &[":1:9", "no file `gone.toml`"]),
        ("radius = 2", "radius = -2", &[":5:", "obstacle 1", "-2"]),
        ("[5, 5]", "[5, 5, 5]", &[":5:", "`center` needs 2"]),
        ("\"ball\"", "\"circle\"", &[":5:", "did you mean `ball`"]),
        (BALL, "type = 'box', min = [6, 4], max = [4, 6]", &[":5:", "obstacle 1"]),
        (BALL, "type = 'box', min = [4, 4], size = [1, 1]", &[":5:", "either"]),
        (BALL, "type = 'polygon', points = [[4, 4], [6, 6], [6, 4], [4, 6]]", &[":5:", "crosses"]),
        ("r = 1\n", "r = -1\n", &[":7:", "`r` = -1", "not negative"]),
        ("r = 1\n", "rr = 1\n", &[":7:", "did you mean `r`"]),
        ("x = [0, 10]", "x = [10, 0]", &[":9:5", "`x`", "low must not be above high"]),
        ("x = [0, 10]", "x = [0, nan]", &[":9:", "NaN"]),
        ("x = [0, 10]", "x = [0, inf]", &[":9:", "`x`", "no range"]),
        ("vy = [-2, 2]", "vz = [-2, 2]", &[":12:", "`vz`", "did you mean"]),
        ("vy = [-2, 2]", "", &["`vy`", "no range"]),
        ("vy = [-2, 2]", "map = 'm.yaml'", &[":12:1", "above the first [section]"]),
    ];
    for (old, new, causes) in cases {
        let folder = Folder::new();
        folder.write("s.toml", SCENARIO.replacen(old, new, 1));
        let run =
            folder.run("plan s.toml --planner kinodynamic-rrt-star --iterations 5 --out p.json");
        run.refuses(&[&["s.toml"], *causes].concat());
        assert!(!folder.path("p.json").exists());
    }
}

#[test]
fn a_scenario_is_not_offered_as_its_own_missing_model() {
    let folder = Folder::new();
    folder.write("car.toml", SCENARIO.replace("double_integrator_2d", "robots/car.toml"));
    let run = folder.run("plan car.toml");
    assert!(!run.errors.contains("beside"), "{}", run.errors);
    run.refuses(&["car.toml:1:9", "no file `robots/car.toml`"]);
}

#[test]
fn a_fault_on_the_command_line_is_named() {
    let rest = "--from 0,0,0,0,0,0,0,0,0,0 --to 1,0,0,0,0,0,0,0,0,0";
    let cases: &[(&str, &[&str])] = &[
        (&format!("steer quadrotor {rest} --set mass=0"), &["`mass` = 0"]),
        (&format!("steer quadrotor {rest} --set g=0"), &["`g` = 0", "not controllable"]),
        (&format!("steer quadrotor {rest} --set mas=1"), &["did you mean `mass`"]),
        ("steer double_integrator_2d --from 0,0,0,0 --to 1,1,0,0 --set r=-1", &["`r` = -1"]),
        ("steer double_integrator_1d --from 0,0,0 --to 1,1", &["`from` has length 3"]),
        ("steer double_integrator_1d --from 0,nan --to 1,1", &["--from", "NaN"]),
        ("steer double_integrator_1d --from 0,0 --to inf,1", &["`to`", "finite"]),
        ("steer double_integrator_1d --from 0,_ --to 1,1", &["`from` must give every state"]),
        ("steer double_integrator_2d --from 0,0,0,0 --to 1,1,_,0", &["position (x, y)"]),
        ("steer double_integrator_1d --from 0,0", &["--to"]),
        ("steer dubins --from 0,0,0 --to 1,1,0 --engine numeric", &["built in"]),
        ("steer @models/lander.toml --cases c --engine generated", &["no generated code"]),
        ("steer quadroter --from 0 --to 1", &["did you mean `quadrotor`"]),
        ("explain @scenarios/sealed.toml", &["looks like a scenario"]),
        ("generate gone.toml", &["gone.toml", "cannot read"]),
        ("plan gone.toml", &["gone.toml", "cannot read"]),
        ("plan @models/lander.toml", &["looks like a model"]),
        ("plan s.toml --time -1", &["--time", "positive"]),
        ("plan s.toml --time 0,5", &["--time", "not with a comma"]),
        ("plan s.toml --dt 0", &["--dt", "positive"]),
        ("plan s.toml --dt 1e-12 --time 3600 --json", &["--dt", "limit"]),
        ("plan s.toml --radius nan", &["--radius", "NaN"]),
        ("plan s.toml --threads 0", &["--threads", "from 1"]),
        ("plan s.toml --planner rrt", &["kino-rrt-star"]),
        ("plan s.toml --planner flat-rrt-star", &["unicycle"]),
        ("plan s.toml --time 3600 --out p.pdf", &["p.pdf", ".svg"]),
        ("plan s.toml --time 3600 --out gone/p.json", &["gone/p.json", "does not exist"]),
        ("simulate s.toml --commit 0", &["--commit", "positive"]),
        ("simulate s.toml --commit 1e-9 --iterations 100", &["--commit", "limit"]),
        ("simulate s.toml --noise -1", &["--noise", "negative"]),
    ];
    let folder = Folder::new();
    folder.write("s.toml", SCENARIO);
    for (line, causes) in cases {
        folder.run(line).refuses(causes);
    }
}
