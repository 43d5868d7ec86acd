//! The part of a module that holds the closed form.

use proc_macro2::TokenStream;
use quote::quote;

use super::body::{count, documentation};
use super::formulas::Formulas;
use super::methods::Writer;
use super::names::Names;
use crate::algebra::TooLarge;
use crate::derive::Derivation;
use crate::model::ModelFile;

/// The public functions, and the struct `Full` with the formulas of edges to a state.
pub(super) fn full(
    model: &ModelFile,
    names: &Names,
    Derivation { system, full, .. }: &Derivation,
) -> Result<[TokenStream; 2], TooLarge> {
    let mut formulas = Formulas::new(system, names);
    let stages = formulas.stages(full, &[]);
    let derivatives = formulas.derivatives(full, &stages.gains);
    let free_motion = formulas.free_motion();
    let (mut rows, mut powers, mut diagonal) = (Vec::new(), Vec::new(), Vec::new());
    for (i, row) in system.gramian.iter().enumerate() {
        for (power, entry) in row[i].coefficients().iter().enumerate().filter(|c| !c.1.is_zero()) {
            rows.push(count(i));
            powers.push(count(power));
            diagonal.push(formulas.lowering.constant(entry));
        }
    }
    let gramian = formulas.gramian();
    let (states, inputs, order) = (model.states.len(), model.inputs.len(), system.powers.len());
    let [n, m, k] = [states, inputs, order].map(count);
    let mut writer = Writer::new(model, &mut formulas, &stages)?;
    let public = public_functions(model, writer.gramian(&gramian), full.degree());
    let derivatives = writer.method(
        ("derivatives", "At both ends, each state and input with its derivatives."),
        &["from", "to", "terms", "tau"],
        (&derivatives, &[states + inputs, order]),
        quote!([impl AsRef<[[L; #k]]>; 2]),
    );
    let free_motion = writer.method(
        ("free_motion", "The terms of x̄(τ) in τ, τ² and so on."),
        &["from"],
        (&free_motion, &[order]),
        quote!([[L; #k]; #n]),
    );
    let diagonal = writer.constants(&diagonal, "gramian");
    let objective = writer.objective(("Full", "edges to a state"), full.degree());
    let implementation = quote! {
        #objective
        impl Formulas<#n, #m, #k> for Full {
            type Partial = Partial;
            #derivatives
            #free_motion
            #[doc = " The terms of G(τ)'s diagonal: the state, the power of τ and the coefficient."]
            #[inline(always)]
            fn gramian_diagonal(&self) -> impl AsRef<[(usize, usize, f64)]> {
                [#((#rows, #powers, #diagonal)),*]
            }
        }
    };
    Ok([public, implementation])
}

/// The formulas of the module's documentation, on arrays. A nonlinear model is linearised about
/// the start of the edge.
fn public_functions(model: &ModelFile, gramian: TokenStream, degree: usize) -> TokenStream {
    let (n, length) = (count(model.states.len()), count(degree + 1));
    let (point, about) = match model.is_linear() {
        true => (quote!(&[0.0; #n]), ""),
        false => (quote!(from), "\nThe model is linearised about `from`."),
    };
    let motion = documentation(&format!(
        "x̄(τ): the state that is reached from `from` after the time `tau` with no input.{about}"
    ));
    let polynomial = documentation(&format!(
        "The coefficients, from the constant up, of a polynomial in τ that has the sign of ċ(τ).\n\
         The optimal arrival time from `from` to `to` is the cheapest of its positive roots.{about}"
    ));
    quote! {
        #gramian
        #motion
        #[inline]
        pub fn free_motion(parameters: &Parameters, from: &[f64; #n], tau: f64) -> [f64; #n] {
            Steering::free_motion(&Full::new(parameters, #point), from, tau)
        }
        #polynomial
        #[inline]
        pub fn arrival_polynomial(parameters: &Parameters, from: &[f64; #n], to: &[f64; #n]) -> [f64; #length] {
            Steering::arrival_polynomial(&Full::new(parameters, #point), from, to)
        }
    }
}

/// The struct `Partial`, with the formulas of edges to a position.
pub(super) fn partial(
    model: &ModelFile,
    names: &Names,
    Derivation { system, partial, .. }: &Derivation,
) -> Result<TokenStream, TooLarge> {
    let (mut formulas, n) = (Formulas::new(system, names), count(model.states.len()));
    let stages = formulas.stages(partial, &system.penalised());
    let change = formulas.change(partial, &stages.gains, &model.position);
    let mut writer = Writer::new(model, &mut formulas, &stages)?;
    let change = writer.method(
        ("change", "x(τ) − x₀ for each state that is no position."),
        &["from", "to", "terms", "tau"],
        (&change, &[]),
        quote!([L; #n]),
    );
    let objective = writer.objective(("Partial", "edges to a position"), partial.degree());
    Ok(quote! {
        #objective
        impl Arrival<#n> for Partial { #change }
    })
}
