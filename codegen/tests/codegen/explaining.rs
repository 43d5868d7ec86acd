//! The mathematics as it is shown to people.

use kinoforge_codegen::explain_source;

use crate::cart_with;

#[track_caller]
fn assert_shows(text: &str, lines: &[&str]) {
    let shown = explain_source("cart", text).unwrap();
    for line in lines {
        assert!(shown.contains(line), "`{line}` is not in\n{shown}");
    }
}

#[test]
fn a_double_integrator_has_the_papers_formulas() {
    assert_shows(
        &cart_with("a / mass", "a"),
        &[
            "G[p, v] = τ²/2",
            "x̄[p] = p₀ + τ v₀",
            "c(τ) = τ + ρ₁²/τ + 3 ρ₂²/τ³",
            "ρ₂ = 2 Δp − τ Δv − 2 τ v₀",
            "ρ₂′ = −Δv − 2 v₀",
            "s₀ = −36 Δp²",
            "a(t) = −t λ[p] + λ[v]",
            "v(t) = v₀ − t² λ[p]/2 + t λ[v]",
        ],
    );
}

#[test]
fn a_module_opens_with_all_of_the_mathematics_and_keeps_its_name_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a`b``<b>.toml");
    std::fs::write(&path, crate::CART).unwrap();
    let module = kinoforge_codegen::generate(&path).unwrap();
    assert!(module.contains("//! The model ``` a`b``<b> ```.\n"), "{module}");
    for line in kinoforge_codegen::explain(&path).unwrap().lines().skip(2) {
        assert!(module.contains(format!("//! {line}").trim_end()), "{line}");
    }
    assert!(module.contains("/// `1/mass`\n    per_mass: f64,"), "{module}");
}

#[test]
fn a_model_with_no_closed_form_shows_its_matrices() {
    assert_shows(
        &cart_with("a / mass", "a - mass * v"),
        &["A[v, v] = −mass", "A is not nilpotent"],
    );
    assert_shows(&cart_with("a / mass", "a - sin(p)"), &["A[v, p] = −cos(p)", "linearisation"]);
}
