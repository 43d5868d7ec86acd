//! The benchmark's readers of other suites' files, on small files in their forms.

// The benchmark itself uses the rest.
#![allow(dead_code)]

#[path = "../../benches/suites/dynobench.rs"]
mod dynobench;
#[path = "../../benches/suites/panda.rs"]
mod panda;
#[path = "../../benches/suites/suite.rs"]
mod suite;
#[path = "../../benches/suites/tpcap.rs"]
mod tpcap;

use kinoforge::{Goal, Scenario};

use crate::command_line::Folder;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

fn only_case(file: &str, text: &str, name: &str) -> Scenario {
    let folder = Folder::new();
    folder.write(file, text);
    folder.write("models/robot.yaml", "max_vel: 1");
    let cases = suite::read(&folder.path("")).unwrap();
    assert!(cases.iter().map(|case| &*case.name).eq([name]));
    cases[0].write(&folder.path("")).unwrap();
    let written = suite::read(&folder.path("")).unwrap()[0].load().unwrap();
    assert_eq!(written.problem().start(), cases[0].load().unwrap().problem().start());
    written
}

#[test]
fn a_dynobench_file_gets_its_robots_model_and_bounds() {
    let text = "environment:\n  min: [0, -1.0]\n  max: [7, 4]\n  obstacles:\n\
                \x20   - {type: box, center: [3, 2], size: [1, 0.5]}\n\
                robots:\n  - {type: unicycle1_v1, start: [1, 1, 0], goal: [6, 3, 1.5]}\n";
    let scenario = only_case("envs/slow/hall.yaml", text, "slow-hall");
    let problem = scenario.problem();
    assert_eq!(*problem.goal(), Goal::State(vec![6.0, 3.0, 1.5]));
    assert_eq!([0, 1, 3].map(|k| problem.bounds()[k]), [[0.0, 7.0], [-1.0, 4.0], [0.25, 0.5]]);
    assert_eq!(problem.obstacles()[0].distance([3.0, 3.0, 0.0]), 0.75);
}

#[test]
fn a_far_parking_case_is_moved_to_the_origin() {
    let text = "1000000.25,0,0.5,1000010,2,0,1,3,1000000,6,1000004,6,1000000,9\r\n";
    let scenario = only_case("Case7.csv", text, "case_07");
    let problem = scenario.problem();
    assert_eq!(problem.start(), [0.25, 0.0, 0.5, 0.0, 0.0]);
    assert_eq!(problem.bounds()[..2], [[-7.75, 18.0], [-8.0, 10.0]]);
    assert_eq!(problem.obstacles()[0].distance([2.0, 5.0, 0.0]), 1.0);
    let short = Folder::new();
    assert!(tpcap::read(&short.write("Case1.csv", &text[..40])).is_err());
}
