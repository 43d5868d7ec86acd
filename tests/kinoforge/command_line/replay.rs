//! Checks a plan's JSON by driving the model's equations with its inputs.

use std::path::Path;

use kinoforge::{Problem, Scenario, Target};
use serde::Deserialize;
use serde_json::Value;

use super::number;

#[derive(Deserialize)]
struct Segment {
    t: Vec<f64>,
    x: Vec<Vec<f64>>,
    u: Vec<Vec<f64>>,
}

impl Segment {
    /// The input at a fractional index, from the cubic through the four nearest samples.
    fn input(&self, place: f64) -> Vec<f64> {
        let first = (place as usize).saturating_sub(1).min(self.u.len() - 4);
        let nodes = first..first + 4;
        let weight = |k: usize| -> f64 {
            let others = nodes.clone().filter(|&j| j != k);
            others.map(|j| (place - j as f64) / (k as f64 - j as f64)).product()
        };
        (0..self.u[0].len())
            .map(|i| nodes.clone().map(|k| weight(k) * self.u[k][i]).sum())
            .collect()
    }
}

/// The rates of the states, and after them that of the cost.
fn rates(problem: &Problem, extended: &[f64], input: &[f64]) -> Vec<f64> {
    let (instance, states) = (problem.model().instance(), extended.len() - 1);
    let mut rates = vec![1.0; states + 1];
    instance.dynamics.rate(&extended[..states], input, &mut rates[..states]);
    let products = input.iter().flat_map(|a| input.iter().map(move |b| a * b));
    rates[states] += products.zip(&instance.weights).map(|(product, r)| product * r).sum::<f64>();
    rates
}

fn gap(problem: &Problem, state: &[f64], mut other: Vec<f64>) -> f64 {
    problem.model().layout().align(&mut other, state);
    state.iter().zip(other).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn assert_allowed(problem: &Problem, time: f64, state: &[f64], input: &[f64]) {
    for (value, [low, high]) in state.iter().chain(input).zip(problem.bounds()) {
        assert!((low - 1e-7..=high + 1e-7).contains(value), "{value} is out of bounds at {time}");
    }
    for [lesser, greater] in problem.constraint_sides(state, input) {
        assert!(lesser <= greater + 1e-7 * greater.abs().max(1.0), "a constraint breaks at {time}");
    }
    for body in problem.bodies_at(state) {
        let along = |&[from, to]: &[usize; 2]| {
            let (from, to) = (body.points[from], body.points[to]);
            (1..8).map(move |k| [0, 1, 2].map(|i| from[i] + f64::from(k) / 8.0 * (to[i] - from[i])))
        };
        for point in body.edges.iter().flat_map(along).chain(body.points.iter().copied()) {
            let is_clear = |distance: f64| distance > body.radius + problem.margin();
            let mut obstacles = problem.obstacles().iter();
            assert!(
                obstacles.all(|obstacle| is_clear(obstacle.distance(point))),
                "collision at {time}"
            );
        }
    }
}

/// How far `state` is outside `target`.
fn miss(problem: &Problem, state: &[f64], target: &Target) -> f64 {
    let mut wanted = state.to_vec();
    wanted.iter_mut().zip(&target.state).for_each(|(own, value)| *own = value.unwrap_or(*own));
    problem.model().layout().align(&mut wanted, state);
    let room = |i: usize| target.tolerance.get(i).copied().unwrap_or_default();
    let gaps = (0..state.len()).map(|i| (state[i] - wanted[i]).abs() - room(i));
    let outside = target.region.iter().map(|(center, radius)| {
        let gaps = problem.model().position().iter().zip(center).map(|(&i, c)| state[i] - c);
        gaps.fold(0.0, f64::hypot) - radius
    });
    gaps.chain(outside).fold(0.0, f64::max)
}

/// Checks the format, the replay within `tolerance`, the goal, the cost and the constraints.
pub fn assert_holds(scenario: &Path, plan: &Value, tolerance: f64) {
    let scenario = Scenario::load(scenario).unwrap();
    let problem = scenario.problem();
    let (mut now, mut extended) = (0.0, [problem.start(), &[0.0]].concat());
    for segment in Vec::<Segment>::deserialize(&plan["segments"]).unwrap() {
        let Segment { t, x, u } = &segment;
        assert!(t.len() >= 5 && x.len() == t.len() && u.len() == t.len());
        let (start, step) = (now, (t[t.len() - 1] - now) / (t.len() - 1) as f64);
        for (k, time) in t.iter().enumerate() {
            assert!((time - start - step * k as f64).abs() < 1e-9, "uneven samples at {time}");
            if k > 0 {
                let (mut slope, mut next) = (vec![0.0; extended.len()], extended.clone());
                for (share, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
                    let ahead =
                        extended.iter().zip(&slope).map(|(x, rate)| x + share * step * rate);
                    slope = rates(
                        problem,
                        &ahead.collect::<Vec<_>>(),
                        &segment.input((k - 1) as f64 + share),
                    );
                    next.iter_mut()
                        .zip(&slope)
                        .for_each(|(x, rate)| *x += weight / 6.0 * step * rate);
                }
                (now, extended) = (*time, next);
            }
            assert!(
                gap(problem, &extended, x[k].clone()) <= tolerance,
                "the replay strays at {time}"
            );
            assert_allowed(problem, *time, &x[k], &u[k]);
        }
    }
    let cost = extended.pop().unwrap();
    assert!((cost - number(&plan["cost"])).abs() <= 1e-5 * cost, "the inputs cost {cost}");
    assert!((now - number(&plan["duration"])).abs() <= 1e-9 * now);
    let miss = miss(problem, &extended, &problem.goal().clone().into());
    assert!(miss <= tolerance, "the replay misses the goal by {miss}");
}
