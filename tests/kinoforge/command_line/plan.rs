//! `kinoforge plan`.

use std::fs;

use serde_json::{Value, json};

use super::replay::assert_holds;
use super::{Folder, assert_mentions, number, shipped};

#[test]
fn every_shipped_scenario_has_a_plan_that_holds() {
    let files = fs::read_dir(shipped("scenarios")).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> =
        files.filter(|path| path.is_file() && !path.ends_with("sealed.toml")).collect();
    assert!(files.len() >= 8);
    for file in files {
        println!("{}", file.display());
        let mut command =
            Folder::new().command("plan --first --iterations 200000 --dt 0.002 --json");
        let plan = super::Run::from(command.current_dir(".").arg(&file).output().unwrap()).json();
        let is_linear = kinoforge::Scenario::load(&file).unwrap().problem().model().is_linear();
        assert_holds(&file, &plan, if is_linear { 1e-5 } else { 1e-3 });
    }
}

#[test]
fn every_planner_for_linear_models_gives_a_plan_that_holds() {
    for planner in ["auto", "kinodynamic-rrt-star", "kino-rrt-star", "kinod-rrt-star", "prm-star"] {
        for options in ["", "--no-refine --no-prune", "--radius inf", "--threads 2"] {
            let line = format!(
                "plan @scenarios/circles_2d.toml --planner {planner} --iterations 500 --json {options}"
            );
            println!("{line}");
            let plan = Folder::new().run(&line).json();
            assert_holds(&shipped("scenarios/circles_2d.toml"), &plan, 1e-5);
            assert_eq!(plan["planner"], planner);
        }
    }
}

#[test]
fn the_json_has_the_documented_keys() {
    let plan = Folder::new()
        .run("plan @scenarios/maze_2d.toml --iterations 1000 --seed 3 --dt 0.5 --json")
        .json();
    let expected = json!({
        "format": 1, "status": "solved", "model": "double_integrator_2d", "engine": "generated",
        "planner": "auto", "seed": 3, "states": ["x", "y", "vx", "vy"], "inputs": ["ax", "ay"],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&plan[key], value);
    }
    assert!(number(&plan["nodes"]) > 0.0 && number(&plan["iterations"]) <= 1000.0);
    let history = plan["history"].as_array().unwrap();
    for pair in history.windows(2) {
        assert!(number(&pair[1]["cost"]) < number(&pair[0]["cost"]));
        assert!(number(&pair[1]["elapsed"]) >= number(&pair[0]["elapsed"]));
        assert!(number(&pair[1]["iterations"]) >= number(&pair[0]["iterations"]));
    }
    assert!((number(&history.last().unwrap()["cost"]) / number(&plan["cost"]) - 1.0).abs() < 1e-6);
    for segment in plan["segments"].as_array().unwrap() {
        assert!(number(&segment["t"][1]) - number(&segment["t"][0]) <= 0.5);
    }
}

#[test]
fn the_same_seed_gives_the_same_plan() {
    for budget in ["--iterations 600", "--nodes 150", "--iterations 600 --threads 2"] {
        let segments = |planner: &str, seed: u32| {
            let options = format!("{budget} --planner {planner} --seed {seed}");
            let line = format!("plan @scenarios/maze_2d.toml {options} --json");
            Folder::new().run(&line).json()["segments"].take()
        };
        // `auto` begins with routes, which are the same for every seed.
        assert!(segments("auto", 5) == segments("auto", 5), "{budget}");
        let [first, again, other] = [5, 5, 6].map(|seed| segments("kino-rrt-star", seed));
        assert!(first == again && first != other, "{budget}");
    }
}

#[test]
fn a_sealed_world_has_no_plan_and_says_why() {
    let folder = Folder::new();
    let line = "plan @scenarios/sealed.toml --iterations 500 --out p.json --out p.csv --out p.svg --out p.html";
    assert_mentions(&folder.run(line).exits(1).errors, &["no plan", "came within", "obstacles"]);
    let plan: Value = serde_json::from_str(&folder.read("p.json")).unwrap();
    assert_eq!(
        [&plan["status"], &plan["cost"], &plan["segments"]],
        [&json!("not_found"), &Value::Null, &json!([])]
    );
    assert_eq!(folder.read("p.csv"), "t,x,y,vx,vy,ax,ay\n");
    assert_mentions(&folder.read("p.svg"), &["no plan found", "class=\"tree\""]);
    assert_mentions(&folder.read("p.html"), &["no plan found", "came within"]);
}

#[test]
fn a_start_at_the_goal_is_a_plan_of_no_duration() {
    let folder = Folder::new();
    let text = "model = 'double_integrator_1d'\nstart = [1, 0]\ngoal = [1, 0]\nbounds.p = [0, 2]";
    let file = folder.write("s.toml", text);
    for command in ["plan", "simulate"] {
        let plan = folder.run(&format!("{command} s.toml --json --out p.svg --out p.html")).json();
        assert_eq!([number(&plan["duration"]), number(&plan["cost"])], [0.0, 0.0]);
        assert_holds(&file, &plan, 0.0);
        assert!(!folder.read("p.svg").contains("NaN"));
    }
}

#[test]
fn the_engine_and_the_parameters_can_be_changed() {
    let plan = |options: &str| {
        Folder::new()
            .run(&format!("plan @scenarios/circles_2d.toml --iterations 300 --json {options}"))
            .json()
    };
    let numeric = plan("--engine numeric");
    assert_eq!(numeric["engine"], "numeric");
    assert_holds(&shipped("scenarios/circles_2d.toml"), &numeric, 1e-5);
    assert!(number(&plan("--set r=16")["cost"]) > 1.5 * number(&numeric["cost"]));
}

/// The scenario comes through a named pipe, so the signal cannot arrive before it is listened for.
#[cfg(unix)]
#[test]
fn ctrl_c_ends_the_search_and_still_writes_the_result() {
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    assert!(Command::new("mkfifo").arg(folder.path("s.toml")).status().unwrap().success());
    let mut command = folder.command("plan s.toml --time 3600 --out p.json");
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    folder.write("s.toml", fs::read(shipped("scenarios/circles_2d.toml")).unwrap());
    std::thread::sleep(std::time::Duration::from_millis(200));
    let signal = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    let run = super::Run::from(child.wait_with_output().unwrap());
    assert_mentions(&run.errors, &["interrupted"]);
    let plan: Value = serde_json::from_str(&folder.read("p.json")).unwrap();
    run.exits(i32::from(plan["status"] != "solved"));
}

#[test]
fn the_json_gives_waypoint_times_the_recovery_and_the_amplification() {
    let folder = Folder::new();
    let text = "model = 'double_integrator_1d'\nstart = [0, 1.05]\ngoal = [2, 0]\nwaypoints = [[4]]\n\
                bounds = { p = [0, 10], v = [-1, 1], a = [-1, 1] }";
    folder.write("s.toml", text);
    let run = folder.run("plan s.toml --recover --first --iterations 100000 --json");
    assert_eq!(run.errors, "");
    let plan = run.json();
    assert!((0.05 - 1e-6..0.5).contains(&number(&plan["recovery"])));
    assert!((3.9..number(&plan["duration"])).contains(&number(&plan["waypoint_times"][0])));
    assert!((1.0..1000.0).contains(&number(&plan["amplification"])));
}

#[test]
fn a_plan_that_needs_feedback_gets_a_warning() {
    // An error grows as e^(3t), and the limit on speed makes the move last over 3 s.
    let folder = Folder::new();
    let model = "states = ['p', 'v']\ninputs = ['u']\nposition = ['p']\n\
                 equations = { p = 'v', v = '9 * p + u' }\ncost = { R = 0.001 }";
    folder.write("m.toml", model);
    let text = "model = 'm.toml'\nstart = [0, 0]\ngoal = [1, 0]\nbounds = { p = [-1, 2], v = [-0.3, 0.3] }";
    folder.write("s.toml", text);
    let run = folder.run("plan s.toml --first --iterations 100000 --json");
    assert_mentions(&run.errors, &["warning", "needs feedback"]);
    assert!(number(&run.json()["amplification"]) > 1000.0);
}
