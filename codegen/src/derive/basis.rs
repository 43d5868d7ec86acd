//! Coordinates in which the Gramian falls apart into small blocks.

use super::System;
use crate::algebra::{
    Matrix, Row, Scalar, TooLarge, beside, dot, eliminate, identity, inverse, primitive, product,
    subtract_multiple, times, transpose,
};

/// A combination of inputs, and the length of the chain of integrators that it drives.
struct Chain {
    input: Row,
    length: usize,
}

/// The rows of a change of basis for all the states. Where the system is independent chains of
/// integrators in some basis, it is that basis, and each pivot of G is one power of τ.
pub(super) fn full(system: &System) -> Result<Matrix, TooLarge> {
    let n = system.a.len();
    let responses: Vec<Matrix> =
        system.powers.iter().map(|power| transpose(&product(power, &system.b))).collect();
    let mut chains = chains(&responses);
    if chains.iter().map(|chain| chain.length).sum::<usize>() != n {
        return Ok(reduced(system, &(0..n).collect::<Vec<_>>()));
    }
    // Adding a shorter chain's input to a longer one's keeps its length, and can undo any
    // coupling through R.
    chains.sort_by_key(|chain| chain.length);
    for k in 0..chains.len() {
        chains[k].input = primitive(&chains[k].input).1;
        let own = chains[k].input.clone();
        let weighted = times(&own, &system.weights);
        let norm = dot(&weighted, &own);
        for later in &mut chains[k + 1..] {
            let share = &dot(&weighted, &later.input) / &norm;
            subtract_multiple(&mut later.input, &share, &own);
        }
    }
    let links = chains.iter().flat_map(|chain| {
        responses[..chain.length].iter().map(|response| times(&chain.input, response))
    });
    let rows = inverse(&transpose(&links.collect::<Matrix>()))?;
    Ok(rows.iter().map(|row| primitive(row).1).collect())
}

/// A basis of the inputs with as many short chains as there can be. `responses` are the (AʲB)ᵀ.
fn chains(responses: &[Matrix]) -> Vec<Chain> {
    let (ring, n) = (responses[0][0][0].ring(), responses[0][0].len());
    let (mut inputs, mut chains) = (identity(ring, responses[0].len()), Vec::new());
    for (level, response) in responses.iter().enumerate().rev() {
        let mut rows = beside(&product(&inputs, response), &inputs);
        loop {
            let places = (0..rows.len()).flat_map(|i| (0..n).map(move |j| (i, j)));
            let pivots = places.filter(|&(i, j)| !rows[i][j].is_zero());
            let Some((i, j)) = pivots.min_by_key(|&(i, j)| rows[i][j].awkwardness()) else { break };
            let all = 0..rows.len();
            eliminate(&mut rows, i, j, all);
            chains.push(Chain { input: rows.remove(i).split_off(n), length: level + 1 });
        }
        inputs = rows.iter().map(|row| primitive(&row[n..]).1).collect();
    }
    chains.extend(inputs.into_iter().map(|input| Chain { input, length: 0 }));
    chains
}

/// Combinations of `states` that bring their rows of [B, AB, …] towards echelon form. It never
/// divides by what some value of the parameters would make zero.
pub(super) fn reduced(system: &System, states: &[usize]) -> Matrix {
    let mut rows: Matrix = states.iter().map(|&i| system.powers[0][i].clone()).collect();
    let (units, n) = (rows.clone(), system.a.len());
    for power in &system.powers {
        rows = beside(&rows, &product(&product(&units, power), &system.b));
    }
    let mut done = 0;
    for column in n..rows[0].len() {
        let entries: Vec<&Scalar> = rows.iter().map(|row| &row[column]).collect();
        let divides_all = |&i: &usize| {
            !entries[i].is_zero() && entries.iter().all(|&e| (e / entries[i]).is_polynomial())
        };
        // The largest pivot keeps the multiples small, and so the rounding at run time.
        let size = |i: usize| entries[i].at_defaults(1.0).abs() as f32;
        let pivots = (done..rows.len()).rev().filter(divides_all);
        if let Some(pivot) = pivots.max_by(|&i, &j| size(i).total_cmp(&size(j))) {
            rows.swap(done, pivot);
            eliminate(&mut rows, done, column, 0..states.len());
            done += 1;
        }
    }
    rows.iter().map(|row| primitive(&row[..n]).1).collect()
}
