//! `models`, `explain`, `generate`, `steer` and `new`.

use std::fs;

use serde_json::{Value, json};

use super::replay::assert_holds;
use super::{Folder, assert_mentions, number, shipped};

#[test]
fn models_lists_each_engine() {
    let folder = Folder::new();
    let models = folder.run("models --json").json();
    let table = folder.run("models").exits(0).out;
    for (name, engine) in
        [("quadrotor", "generated"), ("oscillator", "numeric"), ("dubins", "builtin")]
    {
        let entry = models.as_array().unwrap().iter().find(|entry| entry["name"] == name);
        assert_eq!(entry.unwrap()["engine"], engine);
        assert!(table.lines().any(|line| line.starts_with(name) && line.contains(engine)));
    }
}

#[test]
fn every_model_is_explained() {
    let explain = |model: &str| Folder::new().run(&format!("explain {model}")).exits(0).out;
    for model in ["lander", "@models/lander.toml"] {
        assert_mentions(&explain(model), &["G(τ)", "c(τ)", "u(t)"]);
    }
    for model in ["oscillator", "dubins", "unicycle"] {
        assert_mentions(&explain(model), &[model]);
    }
}

#[test]
fn generate_gives_what_the_build_emits() {
    let folder = Folder::new();
    let built = fs::read_to_string(shipped("generated/lander.rs")).unwrap();
    assert!(folder.run("generate @models/lander.toml").exits(0).out == built);
    folder.run("generate @models/lander.toml --out lander.rs").exits(0);
    assert!(folder.read("lander.rs") == built);
    folder.write("lander.toml", fs::read(shipped("models/lander.toml")).unwrap());
    folder.run("generate lander.toml --out ./lander.toml").refuses(&["overwrite"]);
}

#[test]
fn steer_gives_the_papers_example_on_both_engines() {
    for (model, engine) in [
        ("double_integrator_1d", "generated"),
        ("double_integrator_1d --engine numeric", "numeric"),
        ("@models/double_integrator_1d.toml", "numeric"),
    ] {
        let run = Folder::new().run(&format!("steer {model} --from -1,0 --to 0,1 --json"));
        assert_eq!(run.errors.lines().count(), usize::from(model.starts_with('@')));
        let edge = run.json();
        assert!((number(&edge["duration"]) - (7_f64.sqrt() - 1.0)).abs() < 1e-6);
        assert_eq!([&edge["end"], &edge["engine"]], [&json!([0.0, 1.0]), &json!(engine)]);
    }
}

#[test]
fn steer_answers_each_case_in_order() {
    let folder = Folder::new();
    let lines = [
        r#"{"from": [0, 0, 0, 0], "to": [0, 0, 0, 0], "kind": "same"}"#,
        "",
        r#"{"from": [0, 0, 0, 0], "to": [1, 0, null, null]}"#,
        r#"{"from": [0, 0, 0, 0], "to": [1, 0, null, null], "parameters": {"r": 16}}"#,
    ];
    let cases = format!("\u{feff}{}\r\n", lines.join("\r\n"));
    folder.write("c.jsonl", &cases);
    let out = folder.run("steer double_integrator_2d --set r=1 --cases c.jsonl").exits(0).out;
    let answers: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    // With the end speed free, c(τ) = τ + 3r/τ³, whose minimum is at τ⁴ = 9r.
    assert_eq!(answers.len(), 3);
    for (answer, duration) in answers.iter().zip([0.0, 3_f64.sqrt(), 12_f64.sqrt()]) {
        assert!((number(&answer["duration"]) - duration).abs() < 1e-9);
        assert!((number(&answer["cost"]) - 4.0 / 3.0 * duration).abs() < 1e-9);
    }
    let typed =
        folder.run("steer double_integrator_2d --from 0,0,0,0 --to 1,0,_,_ --set r=16 --json");
    assert_eq!(typed.json(), answers[2]);
    for (line, cause) in
        [("{\"from\": [0, 0]}", "`to`"), ("{\"from\": [0], \"to\": [1, 0]}", "length 1")]
    {
        folder.write("c.jsonl", format!("{cases}{line}"));
        folder
            .run("steer double_integrator_2d --set r=1 --cases c.jsonl")
            .refuses(&["c.jsonl:5:", cause]);
    }
}

#[test]
fn cases_in_one_json_array_are_refused_with_advice() {
    let (folder, case) = (Folder::new(), r#"{"from": [0, 0], "to": [1, 0]}"#);
    for text in
        [format!("[{case}, {case}]"), format!("[\n{case}\n]"), case.replace(", \"", ",\n\"")]
    {
        folder.write("c.json", text);
        folder
            .run("steer double_integrator_1d --cases c.json")
            .refuses(&["one object on each line"]);
    }
}

#[test]
fn new_writes_files_that_plan_and_overwrites_none() {
    let folder = Folder::new();
    folder.run("new demo").exits(0);
    let run = folder.run("plan demo/scenario.toml --first --iterations 50000 --dt 0.002 --json");
    assert_mentions(&run.errors, &["numeric engine", "models/"]);
    assert_holds(&folder.path("demo/scenario.toml"), &run.json(), 1e-5);
    folder.write("demo/robot.toml", "mine");
    folder.run("new demo").refuses(&["exists"]);
    assert_eq!(folder.read("demo/robot.toml"), "mine");
}
