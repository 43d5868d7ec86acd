//! The formulas of a closed form, written out.

use super::notation::{Notation, add, equation, raised, subscript};
use crate::algebra::{Matrix, Row, Scalar, dot, primitive, product, times, transpose};
use crate::derive::{Derivation, Objective, Square};
use crate::model::ModelFile;

const TOO_LONG: &str = "\nThe rest is too long to show.\n";

/// The most terms, before like ones are collected, of an expansion of ċ(τ) = 0 that is shown.
const MAX_PRODUCTS: usize = 400;

struct Writer<'a> {
    notation: Notation<'a>,
    derivation: &'a Derivation,
    /// What x̄(τ) − x₀ is linear in, and the matrix that gives it from those.
    symbols: Vec<String>,
    motion: Matrix,
}

/// G(τ), x̄(τ), c(τ), ċ(τ) = 0, u(t), x(t) and the cost of an edge to a position.
pub(super) fn formulas(model: &ModelFile, derivation: &Derivation) -> String {
    let Derivation { system, full, partial } = derivation;
    let cost = |writer: &Writer<'_>| {
        let mut text = writer.gramian() + &writer.free_motion();
        text += "\nCost c(τ) = τ + (x₁ − x̄)ᵀ G⁻¹ (x₁ − x̄), as a sum of squares of residuals ρ\n";
        text += &writer.sum_of_squares(full, &[]);
        text += "\nArrival time: the cheapest root of ċ(τ) = dc/dτ, where ρ′ = dρ/dτ\n";
        text + &writer.slope()
    };
    let details = |writer: &Writer<'_>| {
        let penalised = system.penalised();
        let with = if penalised.is_empty() { "" } else { ", terminal penalty included" };
        let mut text = format!("\nċ(τ) = 0 as a polynomial, of degree {} in τ\n", full.degree());
        text += &writer.stationary().unwrap_or_else(|| writer.unexpanded());
        text += &writer.trajectory();
        text +=
            &format!("\nCost to a position{with}; its ċ(τ) = 0 has degree {}\n", partial.degree());
        text + &writer.sum_of_squares(partial, &penalised)
    };
    match write(model, derivation, cost) {
        Some(cost) => cost + write(model, derivation, details).as_deref().unwrap_or(TOO_LONG),
        None => TOO_LONG.to_owned(),
    }
}

/// The `text`, unless working it out passes the limit on algebra.
fn write(
    model: &ModelFile,
    derivation: &Derivation,
    text: impl Fn(&Writer<'_>) -> String,
) -> Option<String> {
    let system = &derivation.system;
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
    let text = text(&Writer { notation, derivation, symbols, motion });
    system.ring.check().ok().map(|()| text)
}

impl Writer<'_> {
    fn states(&self) -> &[String] {
        &self.notation.model.states
    }

    fn gramian(&self) -> String {
        let mut text =
            "\nGramian G(τ) = ∫ exp(At) B R⁻¹ Bᵀ exp(Aᵀt) dt, which is symmetric\n".to_owned();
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
        let note =
            if self.notation.model.is_linear() { "" } else { ", from the rates x′₀ at x₀" };
        let line =
            |(i, name)| equation(&format!("x̄[{name}]"), &add(self.coasting(self.notation, i)));
        let lines: String = self.states().iter().enumerate().map(line).collect();
        format!("\nMotion with no input, x̄(τ){note}\n{lines}")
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

    fn trajectory(&self) -> String {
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
        let mut text = "\nCostate at the start, λ = exp(Aᵀτ) G⁻¹ (x₁ − x̄)\n".to_owned();
        for (name, row) in
            costates.iter().zip(transpose(&full.squares.iter().map(gain).collect::<Matrix>()))
        {
            text += &equation(name, &add(self.notation.terms(&row, &residuals)));
        }
        let reverse = |row: &Row| row.iter().map(Scalar::reversed).collect();
        let backwards = transpose(&system.transition.iter().map(reverse).collect::<Matrix>());
        let notation = Notation { time: "t", ..self.notation };
        text += "\nInput u(t) = R⁻¹ Bᵀ exp(−Aᵀt) λ\n";
        for (name, row) in
            notation.model.inputs.iter().zip(product(&system.input_gain(), &backwards))
        {
            text += &equation(&format!("{name}(t)"), &add(notation.terms(&row, &costates)));
        }
        text += "\nState x(t) = x̄(t) + G(t) exp(−Aᵀt) λ\n";
        for (i, row) in product(&system.gramian, &backwards).iter().enumerate() {
            let terms = [self.coasting(notation, i), notation.terms(row, &costates)].concat();
            text += &equation(&format!("{}(t)", self.states()[i]), &add(terms));
        }
        text
    }
}
