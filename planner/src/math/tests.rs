//! Every function, on every kind of number, against plain doubles.

use kinoforge_expression::{Function, Graph, Scope, Symbol, Tape, parse};
use rand::{RngExt, SeedableRng};

use super::{LANES, Lanes, Random, Taylor, bernstein};

/// For each function and operator, a tape of its value and its derivatives by `a` and `b`.
fn tapes() -> Vec<(String, Tape)> {
    let calls = Function::WRITTEN.map(|function| format!("{}(a)", function.name()));
    let others = ["a * b - a", "a / b", "a^3 + b^-2", "abs(a)^b", "abs(a)^1.5", "min(a, b, 1)"];
    let more =
        ["max(a, b)", "hypot(a, b)", "atan2(a, b)", "a * sqrt(a^2 + b^2)", "exp(-(a / 0.01)^2)"];
    let symbols = [Symbol::State(0), Symbol::State(1)];
    let scope = Scope {
        names: ["a", "b"].map(String::from).into_iter().zip(symbols).collect(),
        ..Scope::default()
    };
    let tape = |text: String| {
        let mut graph = Graph::default();
        let root = parse(&text, &mut graph, &scope).unwrap();
        let slopes = graph.jacobian(&[root], &symbols);
        (text, Tape::new(&graph, &[root, slopes[0], slopes[1]], &[]))
    };
    calls.into_iter().chain(others.into_iter().chain(more).map(String::from)).map(tape).collect()
}

#[test]
fn enclosures_hold_every_value_and_are_tight_where_a_function_is_smooth() {
    let mut random = Random::seed_from_u64(1);
    for (text, tape) in tapes() {
        let mut tight = 0;
        for _ in 0..600 {
            let width = 10_f64.powf(random.random_range(-4.0..1.0));
            let channels = [(); 2].map(|()| {
                let centre = if random.random() { random.random_range(-2.0..2.0) } else { 0.0 };
                [(); 4].map(|()| centre + width * random.random_range(-1.0..1.0))
            });
            let span = if random.random() { [0.0, 1.0] } else { [0.25, 0.375] };
            let mut slots = Vec::new();
            tape.evaluate(&channels.map(|c| Taylor::from_bernstein(&c, span)), &[], &mut slots);
            let (model, mut memory) = (*tape.output(&slots, 0), Default::default());
            let (polynomial, error) = model.to_bernstein(&mut memory);
            tight += usize::from(error < 1e-10);
            for s in (0..=20).map(|k| f64::from(k) / 20.0).filter(|_| model.range.is_defined()) {
                let point =
                    channels.map(|c| bernstein::evaluate(&c, span[0] + s * (span[1] - span[0])));
                let values = tape.to_vec(&point, &[]);
                // What rounding in `point` alone does to the value.
                let blur =
                    1e-15 * (values[0].abs() + (2.0 + width) * (values[1].abs() + values[2].abs()));
                let gap = (values[0] - bernstein::evaluate(polynomial, s)).abs();
                assert!(gap <= error + blur, "{text} at {point:?}: {gap} > {error}");
                assert!(
                    model.range.low - blur <= values[0] && values[0] <= model.range.high + blur,
                    "{text}"
                );
            }
        }
        assert!(tight > 20, "{text} was tight {tight} times");
    }
}

#[test]
fn derivatives_match_differences_and_are_finite_at_kinks() {
    let mut random = Random::seed_from_u64(2);
    for (text, tape) in tapes() {
        for _ in 0..100 {
            let point = [(); 2].map(|()| random.random_range(-2.0..2.0));
            let values = tape.to_vec(&point, &[]);
            for axis in (0..2).filter(|_| values[0].is_finite()) {
                let [ahead, behind] = [1e-7, -1e-7].map(|step| {
                    let mut moved = point;
                    moved[axis] += step;
                    tape.to_vec(&moved, &[])[0]
                });
                let (slope, wanted) = (values[1 + axis], (ahead - behind) / 2e-7);
                assert!(
                    (slope - wanted).abs() < 1e-5 * (1.0 + wanted.abs() + values[0].abs()),
                    "{text} at {point:?}"
                );
            }
        }
        for kink in [[0.0, 0.0], [1.0, 1.0], [-1.0, 1.0]] {
            let values = tape.to_vec(&kink, &[]);
            let is_singular = !values[0].is_finite() || text == "abs(a)^b";
            assert!(
                is_singular || values.iter().all(|value| value.is_finite()),
                "{text} at {kink:?}"
            );
        }
    }
}

#[test]
fn lanes_agree_with_doubles() {
    let mut random = Random::seed_from_u64(3);
    for (text, tape) in tapes() {
        for size in [1e-9, 1.0, 30.0, 1e5, 1e9] {
            let points =
                [(); 2].map(|()| Lanes([(); LANES].map(|()| random.random_range(-size..size))));
            let mut slots = Vec::new();
            tape.evaluate(&points, &[], &mut slots);
            for lane in 0..LANES {
                let wanted = tape.to_vec(&points.map(|point| point.0[lane]), &[])[0];
                let value = tape.output(&slots, 0).0[lane];
                let is_near = (value - wanted).abs() <= 2e-15 * wanted.abs();
                assert!(
                    is_near || value == wanted || (value.is_nan() && wanted.is_nan()),
                    "{text}"
                );
            }
        }
    }
}
