//! The formulas of a closed form, written out.

use tera::Context;

use super::notation::{Notation, add, equation, raised, subscript};
use crate::algebra::{Matrix, Row, Scalar, dot, primitive, product, times, transpose};
use crate::derive::{Derivation, Objective, Square};
use crate::model::ModelFile;

/// The most terms, before like ones are collected, of an expansion of ċ(τ) = 0 that is shown.
const MAX_PRODUCTS: usize = 400;

struct Writer<'a> {
    notation: Notation<'a>,
    derivation: &'a Derivation,
    /// What x̄(τ) − x₀ is linear in, and the matrix that gives it from those.
    symbols: Vec<String>,
    motion: Matrix,
}

/// Adds G(τ), x̄(τ), c(τ), ċ(τ) = 0, u(t), x(t) and the cost of an edge to a position. What passes
/// the limit on algebra is left out.
pub(super) fn describe(model: &ModelFile, derivation: &Derivation, context: &mut Context) {
    let Derivation { system, full, partial } = derivation;
    let integrate = |row: &Row| row.iter().map(Scalar::integral).collect();
    let mut motion: Matrix = system.transition.iter().map(integrate).collect();
    let mark = if model.is_linear() { "₀" } else { "′₀" };
    let mut symbols: Vec<String> =
        model.states.iter().map(|name| format!("{name}{mark}")).collect();
    if model.is_linear() {
        let drift = system.ring.convert(&system.graph, &system.drift);
        let rates = system.a.iter().zip(drift).map(|(row, c)| [row.clone(), vec![c]].concat());
        motion = product(&motion, &rates.collect::<Matrix>());
        symbols.push(String::new());
    }
    let notation = Notation { model, graph: &system.graph, time: "τ" };
    let (writer, penalised) =
        (Writer { notation, derivation, symbols, motion }, system.penalised());
    context.insert("degree", &full.degree());
    context.insert("partial_degree", &partial.degree());
    context.insert("has_penalty", &!penalised.is_empty());
    let mut add = |sections: &[(&'static str, String)]| {
        let believed = sections.iter().filter(|_| system.ring.check().is_ok());
        believed.for_each(|(name, lines)| context.insert(*name, lines));
    };
    add(&[
        ("gramian", writer.gramian()),
        ("free_motion", writer.free_motion()),
        ("cost", writer.sum_of_squares(full, &[])),
        ("slope", writer.slope()),
    ]);
    let polynomial = writer.stationary().unwrap_or_else(|| writer.unexpanded());
    let [costate, input, state] = writer.trajectory();
    add(&[
        ("polynomial", polynomial),
        ("costate", costate),
        ("input", input),
        ("state", state),
        ("partial_cost", writer.sum_of_squares(partial, &penalised)),
    ]);
}

impl Writer<'_> {
    fn states(&self) -> &[String] {
        &self.notation.model.states
    }

    fn gramian(&self) -> String {
        let mut text = String::new();
        for (i, row) in self.derivation.system.gramian.iter().enumerate() {
            for (j, entry) in row.iter().enumerate().skip(i).filter(|entry| !entry.1.is_zero()) {
                let place = format!("G[{}, {}]", self.states()[i], self.states()[j]);
                text += &equation(&place, &self.notation.times(entry, ""));
            }
        }
        text
    }

    /// The terms of state `i` of x̄.
    fn coasting(&self, notation: Notation<'_>, i: usize) -> Vec<String> {
        [vec![format!("{}₀", self.states()[i])], notation.terms(&self.motion[i], &self.symbols)]
            .concat()
    }

    fn free_motion(&self) -> String {
        let line =
            |(i, name)| equation(&format!("x̄[{name}]"), &add(self.coasting(self.notation, i)));
        self.states().iter().enumerate().map(line).collect()
    }

    /// The symbols of the residuals: the changes of the states, and then the start.
    fn residual_symbols(&self, penalised: &[usize]) -> Vec<String> {
        let change = |(i, name)| match penalised.contains(&i) {
            true => format!("(−{name}₀)"),
            false => format!("Δ{name}"),
        };
        self.states().iter().enumerate().map(change).chain(self.symbols.clone()).collect()
    }

    /// `row` · (x₁ − x̄), by its factors of the residual symbols.
    fn residual(&self, row: &[Scalar]) -> Row {
        row.iter().cloned().chain(times(row, &self.motion).iter().map(|entry| -entry)).collect()
    }

    fn sum_of_squares(&self, objective: &Objective, penalised: &[usize]) -> String {
        let (mut terms, mut residuals) = (vec!["τ".to_owned()], String::new());
        let symbols = self.residual_symbols(penalised);
        for (k, square) in (1..).zip(&objective.squares) {
            let name = format!("ρ{}", subscript(k));
            terms.push(self.notation.times(&square.pivot.reciprocal(), &raised(&name, 2)));
            residuals +=
                &equation(&name, &add(self.notation.terms(&self.residual(&square.row), &symbols)));
        }
        equation("c(τ)", &add(terms)) + &residuals
    }

    fn slope(&self) -> String {
        let (mut terms, mut slopes) = (vec!["1".to_owned()], String::new());
        for (k, square) in (1..).zip(&self.derivation.full.squares) {
            let (name, pivot) = (format!("ρ{}", subscript(k)), &square.pivot);
            let slope: Row = self.residual(&square.row).iter().map(Scalar::derivative).collect();
            let slope = self.notation.terms(&slope, &self.residual_symbols(&[]));
            if !slope.is_empty() {
                slopes += &equation(&format!("{name}′"), &add(slope));
                terms.push(
                    self.notation
                        .times(&(&pivot.ring().integer(2) / pivot), &format!("{name} {name}′")),
                );
            }
            terms.push(
                self.notation.times(&-&(&(&pivot.derivative() / pivot) / pivot), &raised(&name, 2)),
            );
        }
        equation("ċ(τ)", &add(terms)) + &slopes
    }

    /// ċ(τ) = 0 as a polynomial in the numerator and the denominator of c(τ).
    fn unexpanded(&self) -> String {
        let denominator = self.notation.times(&self.derivation.full.denominator, "");
        equation("0", "τ Q dF/dτ − τ F dQ/dτ, divided by the lowest power of τ in Q")
            + &equation("F", "Q c(τ)")
            + &equation("Q", &denominator)
    }

    /// ċ(τ) = 0 as a polynomial, if that is short.
    fn stationary(&self) -> Option<String> {
        let (full, ring) = (&self.derivation.full, &self.derivation.system.ring);
        let rows: Matrix = full.squares.iter().map(|square| self.residual(&square.row)).collect();
        let products = |row: &Row| row.iter().filter(|entry| !entry.is_zero()).count().pow(2);
        if rows.iter().map(products).sum::<usize>() > MAX_PRODUCTS {
            return None;
        }
        let (symbols, columns) = (self.residual_symbols(&[]), transpose(&rows));
        let bottom = &full.denominator;
        // (N/Q)′ = (N′Q − NQ′)/Q², and all three share τ to one power below Q's lowest.
        let shared = ring.time().power(bottom.lowest_power() as i32 - 1);
        let mut terms = vec![(String::new(), &(bottom * bottom) / &shared)];
        for (a, first) in columns.iter().enumerate() {
            let scaled = |(entry, square): (&Scalar, &Square)| entry / &square.pivot;
            let first: Row = first.iter().zip(&full.squares).map(scaled).collect();
            for (b, second) in columns.iter().enumerate().skip(a) {
                let top = &(&dot(&first, second) * bottom) * &ring.integer(1 + i64::from(b > a));
                let slope =
                    &(&(&top.derivative() * bottom) - &(&top * &bottom.derivative())) / &shared;
                match (symbols[a].as_str(), symbols[b].as_str()) {
                    ("", "") => terms[0].1 = &terms[0].1 + &slope,
                    (x, y) if x == y => terms.push((raised(x, 2), slope)),
                    (x, y) => terms.push((format!("{x} {y}").trim().to_owned(), slope)),
                }
            }
        }
        let (names, polynomials): (Vec<String>, Row) =
            terms.into_iter().filter(|term| !term.1.is_zero()).unzip();
        let (mut powers, mut lines) = (Vec::new(), String::new());
        for power in (0..=full.degree()).rev() {
            let row: Row = polynomials.iter().map(|own| own.coefficient(power)).collect();
            let (common, rest) = primitive(&row);
            let terms = self.notation.terms(&rest, &names);
            let value = match terms.len() {
                0 => continue,
                1 => add(self.notation.terms(&row, &names)),
                _ => self.notation.times(&common, &format!("({})", add(terms))),
            };
            powers.push(format!("s{} {}", subscript(power), raised("τ", power)).trim().to_owned());
            lines += &equation(&format!("s{}", subscript(power)), &value);
        }
        Some(equation("0", &add(powers)) + &lines)
    }

    /// λ, u(t) and x(t).
    fn trajectory(&self) -> [String; 3] {
        let Derivation { system, full, .. } = self.derivation;
        let residuals: Vec<String> =
            (1..=full.squares.len()).map(|k| format!("ρ{}", subscript(k))).collect();
        let costates: Vec<String> = self.states().iter().map(|name| format!("λ[{name}]")).collect();
        let gain = |square: &Square| {
            times(&square.row, &system.transition)
                .iter()
                .map(|entry| entry / &square.pivot)
                .collect()
        };
        let [mut costate, mut input, mut state] = [const { String::new() }; 3];
        for (name, row) in
            costates.iter().zip(transpose(&full.squares.iter().map(gain).collect::<Matrix>()))
        {
            costate += &equation(name, &add(self.notation.terms(&row, &residuals)));
        }
        let reverse = |row: &Row| row.iter().map(Scalar::reversed).collect();
        let backwards = transpose(&system.transition.iter().map(reverse).collect::<Matrix>());
        let notation = Notation { time: "t", ..self.notation };
        for (name, row) in
            notation.model.inputs.iter().zip(product(&system.input_gain(), &backwards))
        {
            input += &equation(&format!("{name}(t)"), &add(notation.terms(&row, &costates)));
        }
        for (i, row) in product(&system.gramian, &backwards).iter().enumerate() {
            let terms = [self.coasting(notation, i), notation.terms(row, &costates)].concat();
            state += &equation(&format!("{}(t)", self.states()[i]), &add(terms));
        }
        [costate, input, state]
    }
}
