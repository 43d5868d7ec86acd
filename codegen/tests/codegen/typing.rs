//! Model files as people type and save them, and as a fuzzer mangles them.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::robots::ROVER;
use crate::{CART, cart_with, parse};

/// The rate of `v` at a fixed state and input.
fn acceleration(contents: impl AsRef<[u8]>) -> f64 {
    let (model, mut rate) = (parse(contents).unwrap(), [0.0; 2]);
    model.evaluate(&model.defaults()).equations.rate(&[5.0, 7.0], &[3.0], &mut rate);
    rate[1]
}

#[test]
fn the_encoding_makes_no_difference() {
    let windows = format!("\u{feff}# Größe\r\n{}", CART.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy = [b"# Gr\xf6\xdfe \x80\x81\n", CART.as_bytes()].concat();
    for bytes in [windows.into_bytes(), wide, legacy] {
        assert_eq!(acceleration(bytes), 1.5);
    }
}

#[test]
fn greek_keys_need_no_quotes() {
    assert_eq!(acceleration(CART.replace("mass", "μ₁").replace('v', "ω")), 1.5);
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (rate, expected) in [
        ("a - mass^2", -1.0),
        ("a + -mass**2", -1.0),
        ("a * 2^3^2", 1536.0),
        ("a * mass^-1", 1.5),
        ("a / mass / 2", 0.75),
        ("a - p - v", -9.0),
        ("a − 2·p", -7.0),
        ("a * (.5 + 1. + 2e1 + 25E-1)", 72.0),
        ("a * (0.1 + 0.2) * 10", 3.0 * 0.3 * 10.0),
        ("a + 16^0.5 + 16^0.25", 9.0),
    ] {
        assert_eq!(acceleration(cart_with("a / mass", rate)), expected, "{rate}");
    }
    assert_eq!(acceleration(cart_with("mass = 2", "mass = 0x10")), 3.0 / 16.0);
    assert_eq!(acceleration(cart_with("mass = 2", "mass = +1_0.0e-1")), 3.0);
}

/// Any text gives a module or an error that names the file, and never a panic.
fn survives(contents: &[u8]) -> Result<(), TestCaseError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mangled.toml");
    std::fs::write(&path, contents).unwrap();
    match kinoforge_codegen::generate(&path) {
        Ok(module) => prop_assert!(module.contains("pub fn model()")),
        Err(error) => {
            prop_assert!(error.to_string().contains("mangled.toml:"), "{error}");
            prop_assert!(!error.cause().contains("cannot emit"), "{error}");
        }
    }
    Ok(())
}

fn expressions() -> impl Strategy<Value = String> {
    let leaves =
        prop::sample::select(&["p", "v", "a", "mass", "pi", "0", "1", "2", "0.5", "1e300"][..]);
    leaves.prop_map(String::from).prop_recursive(4, 16, 2, |inner| {
        let functions = prop::sample::select(&["sin", "cos", "tan", "atan", "tanh", "exp", "sqrt", "-", "abs", "sign", "log", "asin", "cosh"][..]);
        prop_oneof![
            3 => (inner.clone(), "[-+*/^]", inner.clone()).prop_map(|(a, sign, b)| format!("({a}{sign}{b})")),
            1 => ("min|max|hypot|atan2", inner.clone(), inner.clone()).prop_map(|(name, a, b)| format!("{name}({a}, {b})")),
            1 => (functions, inner).prop_map(|(function, a)| format!("{function}({a})")),
        ]
    })
}

/// Where to cut, how many bytes, and what to put there: the text, or if that is empty the byte.
fn edit() -> impl Strategy<Value = (usize, usize, u8, String)> {
    (0..ROVER.len(), 0..3usize, any::<u8>(), "[\\[\\]{}\"'=,.#\nθ0e-]?")
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn mangled_files_never_panic(
        text in prop::sample::select(&[CART, ROVER][..]),
        edits in prop::collection::vec(edit(), 1..4),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (place, removed, byte, text) in edits {
            let place = place % bytes.len();
            let end = (place + removed).min(bytes.len());
            let inserted = if text.is_empty() { vec![byte] } else { text.into_bytes() };
            bytes.splice(place.min(end)..end, inserted);
        }
        survives(&bytes)?;
    }

    #[test]
    fn scrambled_expressions_never_panic(rate in "(a|v|mass|sin|θ|[-+*/^().,eE0-9 −]){0,12}") {
        survives(cart_with("a / mass", &rate).as_bytes())?;
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn well_formed_expressions_never_panic(first in expressions(), second in expressions()) {
        let text = cart_with("a / mass", &format!("a * {first}"));
        survives(text.replace("p = \"v\"", &format!("p = \"v + {second}\"")).as_bytes())?;
    }
}
