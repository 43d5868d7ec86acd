//! `kinoforge simulate`.

use super::replay::assert_holds;
use super::{Folder, assert_mentions, number, shipped};

#[test]
fn the_driven_reference_holds_and_is_no_dearer_than_at_departure() {
    for (name, commit, size) in [("circles_2d", 2, 20.0), ("maze_dubins", 10, 200.0)] {
        let (folder, file) = (Folder::new(), format!("scenarios/{name}.toml"));
        let line = format!(
            "simulate @{file} --commit {commit} --iterations 200 --dt 0.002 --json --out p.svg"
        );
        let plan = folder.run(&line).json();
        assert_holds(&shipped(&file), &plan, 1e-3);
        assert!(number(&plan["cost"]) <= number(&plan["initial_cost"]));
        assert!(number(&plan["tracking"]["max_error"]) < 0.01 * size);
        assert_mentions(&folder.read("p.svg"), &["tracked"]);
    }
}

#[test]
fn the_noise_is_seeded() {
    let error = |options: &str| {
        let line = format!("simulate @scenarios/circles_2d.toml --iterations 100 --json {options}");
        number(&Folder::new().run(&line).json()["tracking"]["max_error"])
    };
    let noisy = error("--noise 0.2");
    assert_eq!(noisy, error("--noise 0.2"));
    assert!(noisy > 10.0 * error(""));
}

#[test]
fn without_a_plan_the_robot_stays() {
    let run = Folder::new().run("simulate @scenarios/sealed.toml --iterations 100 --json").exits(1);
    assert_mentions(&run.out, &[r#""status":"not_found""#, r#""initial_cost":null"#]);
}

/// Thousands of stretches share the default second, so most are committed together.
#[test]
fn very_short_commitments_still_give_a_plan_that_holds() {
    let line = "simulate @scenarios/circles_2d.toml --commit 0.003 --dt 0.002 --json";
    assert_holds(&shipped("scenarios/circles_2d.toml"), &Folder::new().run(line).json(), 1e-3);
}
