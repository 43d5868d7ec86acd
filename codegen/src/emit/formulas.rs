//! The formulas of a closed form, as expressions in the two ends of an edge and its duration.

use super::lowering::{Combination, Lowering, collect_like};
use super::names::{Names, suffixed};
use crate::algebra::{Matrix, Row, Scalar, dot, primitive, product, times, transpose};
use crate::derive::{Objective, System};
use crate::expression::Id;

/// Builds the formulas of one system.
pub(super) struct Formulas<'a> {
    pub lowering: Lowering,
    pub system: &'a System,
    pub names: &'a Names,
    pub from: Vec<Id>,
    pub to: Vec<Id>,
    /// The rate at `from` with zero input.
    coasting: Vec<Id>,
}

/// The formulas of one objective. Each stage reads the last one's results as new variables.
pub(super) struct Stages {
    /// The coefficients in τ that depend on the ends, and the variables that stand for them.
    pub coefficients: Vec<Id>,
    pub coefficient_variables: Vec<Id>,
    /// c(τ) = numerator / (τ^pole × denominator), from the constants up.
    pub numerator: Vec<Id>,
    pub pole: usize,
    pub denominator: Vec<Id>,
    /// Each residual ρ and its gain ρ / D, and the variables that stand for the gains.
    pub terms: Vec<Id>,
    pub gains: Vec<Id>,
}

impl<'a> Formulas<'a> {
    pub fn new(system: &'a System, names: &'a Names) -> Self {
        let mut lowering = Lowering::new(system.graph.clone());
        let [from, to] = ["0", "1"].map(|end| -> Vec<Id> {
            names.states.iter().map(|name| lowering.variable(suffixed(name, end))).collect()
        });
        let mut formulas = Self { lowering, system, names, from, to, coasting: Vec::new() };
        formulas.coasting = formulas.coasting_at(&formulas.from.clone());
        formulas
    }

    fn coasting_at(&mut self, state: &[Id]) -> Vec<Id> {
        let (System { a, point, drift, .. }, lowering) = (self.system, &mut self.lowering);
        let offsets: Vec<Id> =
            state.iter().zip(point).map(|(&x, &point)| lowering.graph.subtract(x, point)).collect();
        let rate = |((row, &drift), name): ((&Row, &Id), &String)| {
            let linear = lowering.dot(row, &offsets);
            let rate = lowering.graph.add(linear, drift);
            lowering.named(rate, format!("{name}_rate"))
        };
        a.iter().zip(drift).zip(&self.names.states).map(rate).collect()
    }

    /// The rows that give the terms in τ, τ², … of x̄(τ) from the coasting rate.
    fn taylor(&self) -> Vec<Matrix> {
        let term = |power| {
            let entry = |entry: &Scalar| entry.integral().coefficient(power);
            self.system.transition.iter().map(|row| row.iter().map(entry).collect()).collect()
        };
        (1..=self.system.powers.len()).map(term).collect()
    }

    /// For each state, the terms in τ, τ², … of x̄(τ).
    pub fn free_motion(&mut self) -> Vec<Id> {
        let taylor = self.taylor();
        let rows = (0..self.from.len()).flat_map(|i| taylor.iter().map(move |term| &term[i]));
        rows.map(|row| self.lowering.dot(row, &self.coasting)).collect()
    }

    /// x₁ − x₀, where x₁ is zero for the states that `aim_at_zero`.
    fn changes(&mut self, aim_at_zero: &[usize]) -> Vec<Id> {
        let change = |(i, name)| {
            let target = if aim_at_zero.contains(&i) { Id::ZERO } else { self.to[i] };
            let change = self.lowering.graph.subtract(target, self.from[i]);
            self.lowering.named(change, format!("delta_{name}"))
        };
        self.names.states.iter().enumerate().map(change).collect()
    }

    /// For each row of `basis` and power of τ, the shortfall e(τ): as one constant times an
    /// expression that all its multiples share, and spelled out.
    fn shortfalls(&mut self, basis: &[Row], aim_at_zero: &[usize]) -> Vec<Vec<[Combination; 2]>> {
        let (changes, taylor) = (self.changes(aim_at_zero), self.taylor());
        let mut both_ways = |row: Row, vector: &[Id]| {
            let spelled = collect_like(row.into_iter().zip(vector.iter().copied()).collect());
            if spelled.len() < 2 {
                return [spelled.clone(), spelled];
            }
            let (factors, ids): (Row, Vec<Id>) = spelled.iter().cloned().unzip();
            let (scale, shape) = primitive(&factors);
            [vec![(scale, self.lowering.dot(&shape, &ids))], spelled]
        };
        let shortfall = |row: &Row| {
            let mut powers = vec![both_ways(row.clone(), &changes)];
            let opposite: Row = row.iter().map(|entry| -entry).collect();
            powers.extend(
                taylor.iter().map(|term| both_ways(times(&opposite, term), &self.coasting)),
            );
            powers
        };
        basis.iter().map(shortfall).collect()
    }

    /// The coefficients of mix · e(τ), each in the shorter of its two forms.
    fn mixed(&mut self, mix: &[Scalar], shortfalls: &[Vec<[Combination; 2]>]) -> Vec<Id> {
        let degree = mix.iter().map(Scalar::degree).max().unwrap_or(0);
        let mut sums = vec![[Combination::new(), Combination::new()]; degree + shortfalls[0].len()];
        for (entry, powers) in mix.iter().zip(shortfalls) {
            for (shift, factor) in entry.coefficients().iter().enumerate() {
                for (sum, ways) in sums[shift..].iter_mut().zip(powers) {
                    for (terms, way) in sum.iter_mut().zip(ways) {
                        terms.extend(way.iter().map(|(own, id)| (factor * own, *id)));
                    }
                }
            }
        }
        let shorter = |ways: [Combination; 2]| {
            let [shared, spelled] = ways.map(collect_like);
            self.lowering.sum(if spelled.len() < shared.len() { spelled } else { shared })
        };
        sums.into_iter().map(shorter).collect()
    }

    pub fn stages(&mut self, objective: &Objective, aim_at_zero: &[usize]) -> Stages {
        let shortfalls = self.shortfalls(&objective.basis, aim_at_zero);
        let (mut coefficients, mut variables) = (Vec::new(), Vec::new());
        let mut staged = |formulas: &mut Self, mix: &[Scalar], name: String| {
            let mut polynomial = formulas.mixed(mix, &shortfalls);
            for (power, id) in polynomial.iter_mut().enumerate() {
                if let Some(known) = coefficients.iter().position(|known| known == id) {
                    *id = variables[known];
                } else if formulas.lowering.graph.varies(*id) {
                    coefficients.push(formulas.lowering.named(*id, format!("{name}_{power}")));
                    *id = formulas.lowering.variable(format!("{name}_{power}"));
                    variables.push(*id);
                }
            }
            polynomial
        };
        let (mut terms, mut gains) = (Vec::new(), Vec::new());
        for (k, square) in (1..).zip(&objective.squares) {
            let polynomial = staged(self, &square.mix, format!("rho{k}"));
            let residual = self.lowering.horner(&polynomial);
            let (weight, shape) = square.weight_and_shape();
            let reciprocal = self.reciprocal(&shape);
            let weighted = self.lowering.sum(vec![(weight, reciprocal)]);
            let gain = self.lowering.graph.multiply(residual, weighted);
            terms.push(self.lowering.named(residual, format!("rho{k}")));
            terms.push(self.lowering.named(gain, format!("gain{k}")));
            gains.push(self.lowering.variable(format!("gain{k}")));
        }
        let mut products = Vec::new();
        for (k, own) in (1..).zip(&objective.products) {
            let sides = [("e", &own.left), ("d", &own.right)];
            products.push(sides.map(|(letter, mix)| staged(self, mix, format!("{letter}{k}"))));
        }
        let pole = objective.denominator.lowest_power();
        let denominator = &objective.denominator.coefficients()[pole..];
        Stages {
            coefficients,
            coefficient_variables: variables,
            numerator: self.numerator(objective, &products),
            pole,
            denominator: denominator.iter().map(|entry| self.lowering.constant(entry)).collect(),
            terms,
            gains,
        }
    }

    /// One over a polynomial in τ.
    fn reciprocal(&mut self, polynomial: &Scalar) -> Id {
        if polynomial.spread() == 0 {
            return self.lowering.power(-(polynomial.degree() as i32));
        }
        let value = self.lowering.polynomial_dot(std::slice::from_ref(polynomial), &[Id::ONE]);
        self.lowering.graph.divide(Id::ONE, value)
    }

    /// The coefficients of c(τ) times its denominator, given the two sides of each product.
    fn numerator(&mut self, objective: &Objective, sides: &[[Vec<Id>; 2]]) -> Vec<Id> {
        let (order, ring) = (objective.numerator_degree() + 1, &self.system.ring);
        // Products whose factors differ by a constant are added up before they are multiplied.
        let mut groups: Vec<(Row, Vec<Combination>)> = Vec::new();
        for (own, [left, right]) in objective.products.iter().zip(sides) {
            let (weight, shape) = primitive(&own.factor.coefficients());
            let shift = if own.factor.spread() == 0 { own.factor.degree() } else { 0 };
            let shape = &shape[shift..];
            let group = groups.iter().position(|group| group.0 == shape).unwrap_or_else(|| {
                groups.push((shape.to_vec(), vec![Combination::new(); order]));
                groups.len() - 1
            });
            for (i, &a) in left.iter().enumerate() {
                for (sum, &b) in groups[group].1.iter_mut().skip(shift + i).zip(right) {
                    sum.push((weight.clone(), self.lowering.graph.multiply(a, b)));
                }
            }
        }
        let time = (&ring.time() * &objective.denominator).coefficients();
        let mut totals: Vec<Combination> = time.into_iter().map(|c| vec![(c, Id::ONE)]).collect();
        for (shape, sums) in groups {
            for (power, sum) in sums.into_iter().enumerate() {
                let sum = self.lowering.sum(sum);
                for (total, factor) in totals.iter_mut().skip(power).zip(&shape) {
                    total.push((factor.clone(), sum));
                }
            }
        }
        let named = |(power, total)| {
            let total = self.lowering.sum(total);
            self.lowering.named(total, format!("term{power}"))
        };
        totals.into_iter().enumerate().map(named).collect()
    }

    /// At each end, for each state and then each input, its value and its first derivatives.
    pub fn derivatives(&mut self, objective: &Objective, gains: &[Id]) -> Vec<Id> {
        let System { a, b, powers, transition, .. } = self.system;
        let arriving: Matrix = objective.squares.iter().map(|square| square.row.clone()).collect();
        let departing = product(&arriving, transition);
        let opposite: Matrix =
            a.iter().map(|row| row.iter().map(|entry| -entry).collect()).collect();
        let to_input = transpose(&self.system.input_gain());
        let mut all = Vec::new();
        for (end, (mut state, mut costates)) in
            [(self.from.clone(), departing), (self.to.clone(), arriving)].into_iter().enumerate()
        {
            let mut orders: Vec<Vec<Id>> = Vec::new();
            for order in 0..powers.len() {
                let rows = transpose(&product(&costates, &to_input));
                let input: Vec<Id> =
                    rows.iter().map(|row| self.lowering.polynomial_dot(row, gains)).collect();
                let free = match order {
                    0 => self.coasting_at(&state),
                    _ => a.iter().map(|row| self.lowering.dot(row, &state)).collect(),
                };
                orders.push([state, input.clone()].concat());
                let rate = |(row, free): (&Row, Id)| {
                    let driven = self.lowering.dot(row, &input);
                    self.lowering.graph.add(free, driven)
                };
                state = b.iter().zip(free).map(rate).collect();
                costates = product(&costates, &opposite);
            }
            let channels: Vec<&String> =
                self.names.states.iter().chain(&self.names.inputs).collect();
            for (order, values) in orders.iter().enumerate() {
                let mark = if order == 0 { String::new() } else { format!("_d{order}") };
                for (&id, name) in values.iter().zip(&channels) {
                    self.lowering.named(id, suffixed(name, &end.to_string()) + &mark);
                }
            }
            all.extend(
                (0..channels.len()).flat_map(|i| orders.iter().map(move |values| values[i])),
            );
        }
        all
    }

    /// x(τ) − x₀ on an edge to the position. Zero for the position, which is known.
    pub fn change(&mut self, objective: &Objective, gains: &[Id], position: &[usize]) -> Vec<Id> {
        let (system, free_motion) = (self.system, self.free_motion());
        let state = |(i, free): (usize, &[Id])| {
            if position.contains(&i) {
                return Id::ZERO;
            }
            let shares: Row = objective
                .squares
                .iter()
                .map(|square| dot(&system.gramian[i], &square.row))
                .collect();
            if system.grows_with(i, position) {
                return self.exact_change(objective, i, &shares);
            }
            let free = self.lowering.horner(&[&[Id::ZERO], free].concat());
            let driven = self.lowering.polynomial_dot(&shares, gains);
            self.lowering.graph.add(driven, free)
        };
        free_motion.chunks(system.powers.len()).enumerate().map(state).collect()
    }

    /// The change of one state as a single fraction, in which all that the inputs undo of the
    /// free motion has cancelled exactly. Each of `shares` multiplies one gain.
    fn exact_change(&mut self, objective: &Objective, state: usize, shares: &[Scalar]) -> Id {
        let (System { transition, .. }, bottom) = (self.system, &objective.denominator);
        let (weights, rows): (Row, Matrix) = (shares.iter().zip(&objective.squares))
            .map(|(share, square)| (share / &square.pivot, square.row.clone()))
            .unzip();
        let by_change: Row = times(&weights, &rows).iter().map(|entry| entry * bottom).collect();
        let mut by_free_motion: Row = by_change.iter().map(|entry| -entry).collect();
        by_free_motion[state] = &by_free_motion[state] + bottom;
        let integrate = |row: &Row| row.iter().map(Scalar::integral).collect();
        let by_rate = times(&by_free_motion, &transition.iter().map(integrate).collect::<Matrix>());
        let row = [by_change, by_rate].concat();
        let vector = [self.changes(&self.system.penalised()), self.coasting.clone()].concat();
        let coefficient = |power| {
            let factors: Row = row.iter().map(|entry| entry.coefficient(power)).collect();
            self.lowering.dot(&factors, &vector)
        };
        let degree = row.iter().map(Scalar::degree).max().unwrap_or(0);
        let coefficients: Vec<Id> = (0..=degree).map(coefficient).collect();
        let (top, reciprocal) = (self.lowering.horner(&coefficients), self.reciprocal(bottom));
        self.lowering.graph.multiply(top, reciprocal)
    }

    /// G(τ), row by row.
    pub fn gramian(&mut self) -> Vec<Id> {
        let (states, mut entries) = (&self.names.states, Vec::new());
        for (i, row) in self.system.gramian.iter().enumerate() {
            for (j, entry) in row.iter().enumerate() {
                let value = self.lowering.polynomial_dot(std::slice::from_ref(entry), &[Id::ONE]);
                entries.push(self.lowering.named(value, format!("g_{}_{}", states[i], states[j])));
            }
        }
        entries
    }
}
