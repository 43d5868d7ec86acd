//! Reference answers for steering, from exact or many-digit arithmetic.

use std::collections::BTreeMap;

use kinoforge::Model;
use serde::Deserialize;

#[derive(Debug, Deserialize)]
struct Case {
    from: Vec<f64>,
    to: Vec<Option<f64>>,
    #[serde(default)]
    parameters: BTreeMap<String, f64>,
    duration: f64,
    cost: f64,
    end: Option<Vec<f64>>,
}

/// Checks `model` against the cases that bear its name.
pub fn check_cases(model: &Model) {
    let name = model.name();
    let path = format!("{}/tests/data/steering/{name}.jsonl", env!("CARGO_MANIFEST_DIR"));
    for line in std::fs::read_to_string(path).unwrap().lines() {
        let case: Case = serde_json::from_str(line).unwrap();
        let model = model.with_parameters(case.parameters.clone()).unwrap();
        let given: Vec<f64> = case.to.iter().flatten().copied().collect();
        let (edge, end) = match given.len() == case.from.len() {
            true => (model.steer(&case.from, &given).unwrap(), given),
            false => model.steer_to_position(&case.from, &given).unwrap(),
        };
        assert!((edge.cost / case.cost - 1.0).abs() < 1e-7, "{edge:?} for {case:?}");
        assert!((edge.duration / case.duration - 1.0).abs() < 1e-7, "{edge:?} for {case:?}");
        for (value, expected) in end.iter().zip(case.end.iter().flatten()) {
            assert!(
                (value - expected).abs() < 1e-6 * (1.0 + expected.abs()),
                "{end:?} for {case:?}"
            );
        }
    }
}
