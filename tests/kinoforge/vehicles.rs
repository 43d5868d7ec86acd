//! The wheeled vehicles against reference answers and in the planners, and tracking of plans.

use std::collections::BTreeMap;

use kinoforge::{
    Algorithm, Budget, Goal, Model, Planner, Problem, Scenario, Settings, Tracking, track,
};

fn shipped(name: &str) -> Problem {
    let path = format!("{}/scenarios/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    Scenario::load(path).unwrap().problem().clone()
}

fn unrefined_flat(problem: &Problem) -> Planner {
    let mut settings = Settings::default();
    (settings.algorithm, settings.refine) = (Algorithm::FlatRrtStar, false);
    Planner::new(problem, settings).unwrap()
}

#[test]
fn dubins_durations_match_the_reference() {
    #[derive(serde::Deserialize)]
    struct Case {
        from: [f64; 3],
        to: [f64; 3],
        parameters: BTreeMap<String, f64>,
        duration: f64,
    }
    for line in include_str!("../data/steering/dubins.jsonl").lines() {
        let case: Case = serde_json::from_str(line).unwrap();
        let model = Model::dubins().with_parameters(case.parameters).unwrap();
        let edge = model.steer(&case.from, &case.to).unwrap();
        assert!((edge.duration / case.duration - 1.0).abs() < 1e-9, "{line}: {edge:?}");
        assert_eq!(edge.cost, edge.duration);
    }
}

#[test]
fn flat_rrt_star_improves_with_its_nodes() {
    let mut planner = unrefined_flat(&shipped("discs_unicycle"));
    planner.run(Budget::nodes(3000).until_first());
    let first = planner.best().unwrap().duration();
    planner.run(Budget::nodes(500));
    assert!(planner.best().unwrap().duration() < first);
}

#[test]
fn flat_rrt_star_plans_from_rest_to_rest() {
    let goal = [3.5, 3.5, 1.0, 0.0];
    let problem =
        shipped("discs_unicycle").with_ends([1.0, 0.5, 0.0, 0.0], Goal::State(goal.to_vec()));
    let mut planner = unrefined_flat(&problem.unwrap());
    planner.run(Budget::nodes(3000).until_first());
    let plan = planner.best().unwrap();
    let (start, end) = (plan.sample(0.0), plan.sample(plan.duration()));
    assert_eq!((start.input, end.input), (vec![2.5, 0.0], vec![-2.5, 0.0]));
    assert_eq!([0, 1, 3].map(|i| end.state[i]), [0, 1, 3].map(|i| goal[i]));
}

#[test]
fn plans_are_tracked_closely_and_feedback_beats_open_loop() {
    for name in ["maze_dubins", "discs_unicycle", "circles_2d", "slow_park", "rooms_3d"] {
        let problem = shipped(name);
        let mut planner = Planner::new(&problem, Settings::default()).unwrap();
        planner.run(Budget::iterations(50_000).until_first());
        planner.run(Budget::iterations(500));
        let run = |noise, seed, feedback| {
            let mut settings = Tracking::default();
            (settings.noise, settings.seed, settings.feedback) = (noise, seed, feedback);
            track(&problem, planner.best().unwrap(), settings).unwrap()
        };
        let [low, high] = problem.bounds()[0];
        assert!(run(0.0, 0, true).max_error < 1e-4 * (high - low), "{name}");
        let [closed, open] = [true, false]
            .map(|feedback| (0..3).map(|seed| run(0.1, seed, feedback).final_error).sum::<f64>());
        assert!(5.0 * closed < open, "{name}: {closed} against {open}");
    }
}
