//! Numeric steering for a linearisation that a planner uses once: set up in microseconds, good
//! to some percent, and blind to durations that no trusted edge has.

use std::array::from_fn;
use std::sync::{Arc, OnceLock};

use super::gramians::{Expansion, Gramians, add_product};
use super::plant::Tangent;
use crate::math::lane::vectorised;
use crate::motion::Curve;
use crate::steering::numeric::Objective;
use crate::steering::numeric::lanes::Chords;
use crate::steering::{
    Batch, Candidate, Character, Connection, Direction, Steering, SteeringError,
};
use crate::system::Dynamics;

/// The durations looked at, and the ratio of each to the next: they span a factor of 215.
const POINTS: usize = 32;
const RATIO: f64 = 0.840_896_415_253_714_5;

/// The slices of time in a reachable set, and the room left round each for the estimate's error.
const SLICES: usize = 8;
const MARGIN: f64 = 1.15;

pub(super) struct Estimate {
    tangent: Tangent,
    objective: Arc<Objective>,
    expansion: Expansion,
    times: [f64; POINTS],
    gramians: Gramians<POINTS>,
    full: OnceLock<Residuals<POINTS>>,
    partial: OnceLock<Residuals<POINTS>>,
}

/// For each entry of the residual, what each of the variables (Δ, f) adds to it.
struct Residuals<const N: usize>(Vec<(usize, usize, [f64; N])>);

/// The states that a full-state edge meets, each with no slack.
fn all_rows(states: usize) -> Vec<(usize, f64)> {
    (0..states).map(|i| (i, 0.0)).collect()
}

impl<const N: usize> Residuals<N> {
    /// r = L⁻¹(Δ − Γf) in these `rows`.
    #[inline(always)]
    fn new(gramians: &Gramians<N>, rows: &[(usize, f64)]) -> Self {
        let (n, whitener) = (gramians.gramian.size, gramians.gramian.whitener(rows));
        let mut terms = Vec::with_capacity(2 * n * rows.len());
        for i in 0..rows.len() {
            terms.extend((0..=i).map(|k| (i, rows[k].0, whitener[(i, k)])));
            for j in 0..n {
                let mut lanes = [0.0; N];
                for (k, row) in rows[..=i].iter().enumerate() {
                    add_product(
                        &mut lanes,
                        -1.0,
                        &whitener[(i, k)],
                        &gramians.integral[(row.0, j)],
                    );
                }
                terms.push((i, n + j, lanes));
            }
        }
        terms.retain(|term| term.2[N / 2] != 0.0);
        Self(terms)
    }

    #[inline(always)]
    fn apply(&self, variables: &[f64], residual: &mut [[f64; N]]) {
        residual.fill([0.0; N]);
        for (i, j, lanes) in &self.0 {
            add_product(&mut residual[*i], variables[*j], lanes, &[1.0; N]);
        }
    }
}

impl Estimate {
    /// The estimate for edges that last up to `horizon`.
    pub fn new(
        tangent: Tangent,
        objective: Arc<Objective>,
        horizon: f64,
    ) -> Result<Self, SteeringError> {
        let expansion = Expansion::new(&tangent.a, &tangent.b.times(&objective.mixer));
        let mut times = [horizon; POINTS];
        (1..POINTS).rev().for_each(|k| times[k - 1] = RATIO * times[k]);
        let n = tangent.a.rows;
        let (gramians, pivots) = vectorised(
            #[inline(always)]
            || {
                let gramians = expansion.at(times, 1.0);
                let pivots = gramians.gramian.whitener(&all_rows(n))[(n - 1, n - 1)];
                (gramians, pivots)
            },
        );
        if !pivots.iter().any(|pivot| pivot.is_finite()) {
            return Err(SteeringError::Uncontrollable);
        }
        let (full, partial) = Default::default();
        Ok(Self { tangent, objective, expansion, times, gramians, full, partial })
    }

    /// The states that a partial-state edge meets. A penalty ½·s·state² is one more of them, with
    /// the target 0 and the slack 2/s.
    fn partial_rows(&self) -> Vec<(usize, f64)> {
        let Objective { position, penalised, .. } = &*self.objective;
        let slack = penalised.iter().map(|&(i, weight)| (i, weight.powi(-2)));
        position.iter().map(|&i| (i, 0.0)).chain(slack).collect()
    }

    #[inline(always)]
    fn write_variables(&self, from: &[f64], to: &[f64], variables: &mut [f64]) {
        let (offset, rate) = variables.split_at_mut(from.len());
        (0..from.len()).for_each(|i| offset[i] = to[i] - from[i]);
        self.tangent.rate(from, &[], rate);
    }

    fn variables(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        let mut variables = vec![0.0; 2 * from.len()];
        self.write_variables(from, to, &mut variables);
        variables
    }

    fn partial_variables(&self, from: &[f64], end: &mut [f64]) -> Vec<f64> {
        self.objective.free.iter().for_each(|&i| end[i] = 0.0);
        self.variables(from, end)
    }

    /// The cheapest edge below `budget`. Durations at which the Gramian is singular cost NaN.
    #[inline(always)]
    fn least(&self, residual: &[[f64; POINTS]], budget: f64) -> Option<Connection> {
        let Chords { durations, lows, .. } = Chords::new(&self.times, residual);
        if !lows.iter().fold(false, |any, &low| any | (low < budget)) {
            return None;
        }
        let best = (0..POINTS)
            .filter(|&k| lows[k] < budget)
            .min_by(|&j, &k| lows[j].total_cmp(&lows[k]))?;
        Some(Connection::new(durations[best], lows[best].max(durations[best])))
    }

    fn best(
        &self,
        table: &OnceLock<Residuals<POINTS>>,
        rows: &[(usize, f64)],
        variables: &[f64],
    ) -> Result<Connection, SteeringError> {
        let mut residual = vec![[0.0; POINTS]; rows.len()];
        table.get_or_init(|| Residuals::new(&self.gramians, rows)).apply(variables, &mut residual);
        self.least(&residual, f64::INFINITY).ok_or(SteeringError::IllConditioned)
    }
}

impl Steering for Estimate {
    fn character(&self) -> Character {
        Character { optimal: false, stretches: true, partial: true }
    }

    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        self.best(&self.full, &all_rows(from.len()), &self.variables(from, to))
    }

    /// A linearisation's own motions are of no use: the true ones come from shooting.
    fn render(&self, _: &[f64], _: &[f64], _: f64, _: &mut Curve) -> Option<f64> {
        None
    }

    fn cost_at(&self, from: &[f64], to: &[f64], duration: f64) -> Option<f64> {
        let mut residual = vec![[0.0]; from.len()];
        let residuals = Residuals::new(&self.expansion.at([duration], 1.0), &all_rows(from.len()));
        residuals.apply(&self.variables(from, to), &mut residual);
        let cost = residual.iter().fold(duration, |cost, [entry]| cost + entry * entry);
        cost.is_finite().then_some(cost)
    }

    fn connect_partial(&self, from: &[f64], end: &mut [f64]) -> Result<Connection, SteeringError> {
        let variables = self.partial_variables(from, end);
        let duration = self.best(&self.partial, &self.partial_rows(), &variables)?.duration;
        let cost = self.partial_at(from, end, duration).ok_or(SteeringError::IllConditioned)?;
        Ok(Connection::new(duration, cost))
    }

    fn partial_at(&self, from: &[f64], end: &mut [f64], duration: f64) -> Option<f64> {
        let (n, rows, variables) =
            (from.len(), self.partial_rows(), self.partial_variables(from, end));
        let Gramians { integral, gramian } = self.expansion.at([duration], 1.0);
        let whitener = gramian.whitener(&rows);
        let drift = |i: usize| (0..n).map(|j| integral[(i, j)][0] * variables[n + j]).sum::<f64>();
        let misses: Vec<f64> = rows.iter().map(|&(i, _)| variables[i] - drift(i)).collect();
        let mut costate = vec![0.0; rows.len()];
        for i in 0..rows.len() {
            let residual: f64 = (0..=i).map(|k| whitener[(i, k)][0] * misses[k]).sum();
            (0..=i).for_each(|k| costate[k] += whitener[(i, k)][0] * residual);
        }
        let push = |i: usize| {
            rows.iter().zip(&costate).map(|(row, d)| gramian[(i, row.0)][0] * d).sum::<f64>()
        };
        self.objective.free.iter().for_each(|&i| end[i] = from[i] + drift(i) + push(i));
        let cost =
            rows.iter().zip(&costate).fold(duration, |cost, (row, d)| cost + d * push(row.0));
        (cost + end.iter().sum::<f64>()).is_finite().then_some(cost)
    }

    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        let n = batch.anchor.len();
        let (mut other, mut variables) = (vec![0.0; n], vec![0.0; 2 * n]);
        let mut residual = vec![[0.0; POINTS]; n];
        vectorised(
            #[inline(always)]
            || {
                for (index, &budget) in
                    batch.budgets.iter().enumerate().filter(|entry| *entry.1 > 0.0)
                {
                    let table =
                        self.full.get_or_init(|| Residuals::new(&self.gramians, &all_rows(n)));
                    batch.read(index, &mut other);
                    let (from, to) = batch.direction.ends(batch.anchor, &other);
                    self.write_variables(from, to, &mut variables);
                    table.apply(&variables, &mut residual);
                    let best = if from == to {
                        Some(Connection::new(0.0, 0.0))
                    } else {
                        self.least(&residual, budget)
                    };
                    found.extend(best.map(|connection| Candidate { index, connection }));
                }
            },
        );
    }

    fn reach(&self, direction: Direction, anchor: &[f64], radius: f64, boxes: &mut Vec<[f64; 2]>) {
        let (n, step) = (anchor.len(), radius.clamp(0.0, self.times[POINTS - 1]) / SLICES as f64);
        let sign = if direction == Direction::Outgoing { 1.0 } else { -1.0 };
        let durations: [f64; SLICES] = from_fn(|k| step * (k + 1) as f64);
        let Gramians { integral, gramian } = self.expansion.at(durations, sign);
        let rate = &self.variables(anchor, anchor)[n..];
        let mut last = vec![0.0; n];
        for slice in 0..SLICES {
            for (i, last) in last.iter_mut().enumerate() {
                let moved: f64 = (0..n).map(|j| integral[(i, j)][slice] * rate[j]).sum();
                let spread = (gramian[(i, i)][slice] * (radius - step * slice as f64)).abs().sqrt();
                let (middle, half) =
                    ((moved + *last) / 2.0, MARGIN * ((moved - *last).abs() / 2.0 + spread));
                let (middle, half) =
                    if (middle + half).is_finite() { (middle, half) } else { (0.0, f64::INFINITY) };
                boxes.push([anchor[i] + middle - half, anchor[i] + middle + half]);
                *last = moved;
            }
        }
    }
}
