//! The part of a module that holds the closed form.

use proc_macro2::TokenStream;
use quote::quote;

use super::body::count;
use super::formulas::Formulas;
use super::methods::Writer;
use super::names::Names;
use crate::algebra::TooLarge;
use crate::derive::Derivation;
use crate::model::ModelFile;

/// The struct `Full`, with the formulas of edges to a state.
pub(super) fn full(
    model: &ModelFile,
    names: &Names,
    Derivation { system, full, .. }: &Derivation,
) -> Result<TokenStream, TooLarge> {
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
    let (states, inputs, order) = (model.states.len(), model.inputs.len(), system.powers.len());
    let [n, m, k] = [states, inputs, order].map(count);
    let mut writer = Writer::new(model, &mut formulas, &stages)?;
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
    let diagonal = writer.constants(&diagonal);
    let objective = writer.objective(("Full", "edges to a state"), full.degree());
    Ok(quote! {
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
    })
}

/// The struct `Partial`, with the formulas of edges to a position.
pub(super) fn partial(
    model: &ModelFile,
    names: &Names,
    Derivation { system, partial, .. }: &Derivation,
) -> Result<TokenStream, TooLarge> {
    let (mut formulas, n) = (Formulas::new(system, names), count(model.states.len()));
    let stages = formulas.stages(partial, &system.penalised());
    let correction = formulas.correction(partial, &stages.gains, &model.position);
    let mut writer = Writer::new(model, &mut formulas, &stages)?;
    let correction = writer.method(
        ("correction", "How far the inputs move each free state from x̄(τ)."),
        &["terms", "tau"],
        (&correction, &[]),
        quote!([L; #n]),
    );
    let objective = writer.objective(("Partial", "edges to a position"), partial.degree());
    Ok(quote! {
        #objective
        impl Arrival<#n> for Partial { #correction }
    })
}
