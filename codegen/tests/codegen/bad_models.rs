//! Bad models are refused with their place and their cause.

use crate::{CART, cart_with, parse};

const EQUATIONS: &str = "[equations]\np = \"v\"\nv = \"a / mass\"";

#[track_caller]
pub fn assert_refused(text: &str, line: usize, cause: &str) {
    let message = parse(text).unwrap_err().to_string();
    let is_placed = message.starts_with(&format!("cart.toml:{line}:"));
    assert!(is_placed && message.contains(cause), "{message}\nshould say: {cause}");
}

#[test]
fn an_error_shows_its_line() {
    assert_eq!(
        parse(cart_with("\"v\"\nv", "\"2 * vv\"\nv")).unwrap_err().to_string(),
        "cart.toml:9:10: unknown name `vv`; did you mean `v`?\n    9 | p = \"2 * vv\"\n      |          ^^"
    );
}

#[test]
fn each_slip_is_named() {
    for (old, new, line, cause) in [
        ("inputs", "input", 2, "did you mean `inputs`?"),
        ("[\"p\"]", "[\"q\"]", 3, "unknown state `q`"),
        ("[\"p\"]", "[]", 3, "at least one state"),
        ("[\"p\"]", "[\"p\", \"p\"]", 3, "listed twice"),
        ("[\"p\"]", "\"p\"", 3, "needs a list"),
        ("[\"a\"]", "[\"v\"]", 2, "already the name of a state"),
        ("[\"a\"]", "[\"a b\"]", 2, "is not a name"),
        ("mass = 2", "mass = 2,5", 6, "with a point"),
        ("mass = 2", "mass = nan", 6, "must be finite"),
        ("mass = 2", "mass = 2\nk = \"v\"", 7, "other parameters only"),
        ("mass = 2", "mass = 0", 10, "division by zero"),
        ("a / mass", "a / 0", 10, "division by zero"),
        ("a / mass", "a * 0,5", 10, "with a point"),
        ("a / mass", "erf(a)", 10, "unknown function `erf`; the functions are sin, cos, tan"),
        ("a / mass", "2 a", 10, "needs a `*`"),
        ("a / mass", "(a", 10, "where `)` should follow"),
        ("a / mass", "", 10, "the expression ends"),
        ("v = \"a / mass\"", "", 8, "the equation for the state `v` is missing"),
        ("R = 1", "R = -1", 13, "not positive semidefinite"),
        ("R = 1", "R = [1, 2]", 13, "needs 1 entries"),
        ("R = 1", "R = \"v\"", 13, "depends on parameters only"),
        ("R = 1", "R = 1\n[partial]\npenalty = { v = -1 }", 15, "is negative"),
        ("R = 1", "R = 1\n[bounds]\nv = [2, 1]", 15, "no value from its low 2"),
        ("R = 1", "R = 1\n[bounds]\nv = [0,5, 1]", 15, "with a point"),
        (EQUATIONS, "[linear]\nA = [[0, 1]]\nB = [[0], [1]]", 9, "needs 2 rows"),
        (EQUATIONS, "[linear]\nA = [[0, 1], [0, 0]]\nB = [[0], [1, 0]]", 10, "one for each input"),
        (EQUATIONS, "", 1, "needs [linear] or [equations]"),
    ] {
        assert_refused(&cart_with(old, new), line, cause);
    }
}

#[test]
fn weights_must_be_symmetric_and_positive_semidefinite() {
    let with = |r| cart_with("[\"a\"]", "[\"a\", \"b\"]").replace("R = 1", r);
    assert_refused(&with("R = [[1, 0.5], [0.4, 1]]"), 13, "not symmetric");
    assert_refused(&with("R = [[9, \"mass\"], [2, 9]]"), 13, "once the parameters change");
    assert_refused(&with("R = [[1, 2], [2, 1]]"), 13, "not positive semidefinite");
    assert_refused(&with("R = [[0, 0.1], [0.1, 1]]"), 13, "not positive semidefinite");
    assert!(parse(with("R = [[0.1, 0.3], [0.3, 0.9]]")).is_ok());
}

#[test]
fn the_states_that_cannot_be_steered_are_named() {
    let with =
        |p: &str, v: &str| cart_with(EQUATIONS, &format!("[equations]\np = '{p}'\nv = '{v}'"));
    assert_refused(&with("0", "a"), 8, "not controllable: the inputs cannot steer `p`\n");
    assert_refused(&with("a", "0.1 * a"), 8, "cannot steer `p`, `v` independently");
    assert_refused(&with("(0.1 + 0.2 - 0.3) * v", "a"), 8, "cannot steer `p`");
    assert_refused(&with("(mass - 2) * v", "a"), 8, "cannot steer `p`");
    assert_refused(&with("cos(pi / mass) * v", "a"), 8, "cannot steer `p`");
    assert!(parse(with("sin(v)", "a^3")).is_ok());
    assert!(parse(with("1e-30 * v", "1e30 * a")).is_ok());
}

#[test]
fn each_limit_is_stated() {
    let states: Vec<String> = (0..33).map(|i| format!("x{i}")).collect();
    assert_refused(&cart_with("[\"p\", \"v\"]", &format!("{states:?}")), 1, "limit is 1 to 32");
    for (rate, cause) in [
        ("(".repeat(2000), "nests deeper than the limit of 64"),
        ("-".repeat(2000), "nests deeper than the limit of 64"),
        ("a+".repeat(3000), "longer than the limit"),
        ("a * 2^65".to_owned(), "limit of ±64"),
        ("a * 9^9^9".to_owned(), "limit of ±64"),
        ("a * ((9^64)^64)^64".to_owned(), "too large"),
        ("a * 1e999999999999".to_owned(), "too large"),
    ] {
        assert_refused(&cart_with("a / mass", &rate), 10, cause);
    }
    assert_refused(&format!("x = {}", "[".repeat(100_000)), 1, "invalid TOML");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("huge.toml");
    std::fs::write(&path, CART.to_owned() + &"#\n".repeat(200_000)).unwrap();
    assert!(kinoforge_codegen::generate(path).unwrap_err().cause().contains("limit of 256 KiB"));
}

/// A chain of `n` states with a parameter for every entry above the diagonal of A, and of B.
fn all_symbolic(n: usize, m: usize) -> String {
    let names = |letter, count| (0..count).map(|i| format!("{letter}{i}")).collect::<Vec<_>>();
    let (states, inputs) = (names('x', n), names('u', m));
    let (mut parameters, mut equations) = (String::new(), String::new());
    for (i, state) in states.iter().enumerate() {
        let mut terms = Vec::new();
        for (j, other) in states[i + 1..].iter().chain(&inputs).enumerate() {
            parameters += &format!("{state}_{other} = {}\n", 1 + (i * i + 3 * j + i * j) % 7);
            terms.push(format!("{state}_{other} * {other}"));
        }
        equations += &format!("{state} = '{}'\n", terms.join(" + "));
    }
    format!(
        "states = {states:?}\ninputs = {inputs:?}\nposition = ['x0']\ncost.R = 1\n\
         [equations]\n{equations}[parameters]\n{parameters}"
    )
}

#[test]
fn a_derivation_that_grows_too_large_stops() {
    let power = cart_with("a / mass", "a * (1 / mass + pi / 9)^64 * (sin(mass) + exp(-mass))^64");
    for text in [all_symbolic(7, 2), all_symbolic(12, 3), power] {
        let error = kinoforge_codegen::explain_source("big", &text).unwrap_err();
        assert!(error.cause().contains("grows too large"), "{error}");
        assert!(
            kinoforge_codegen::explain_source("big", &format!("engine = 'numeric'\n{text}"))
                .is_ok()
        );
    }
}

#[test]
fn a_nonlinear_model_that_grows_too_large_is_numeric() {
    let text = all_symbolic(12, 3).replace("x0_x1 * x1", "x0_x1 * sin(x1)");
    assert!(kinoforge_codegen::explain_source("big", &text).unwrap().contains("grows too large"));
}
