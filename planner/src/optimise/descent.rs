//! One step of the optimiser: Newton's, on an augmented Lagrangian of the defects and a
//! primal-dual barrier for the rows.
//!
//! Defects are only priced, so a guess bends towards the dynamics by degrees while its rows keep
//! it clear of obstacles, and no step needs the linearisation to be controllable.

use super::Optimiser;
use super::iterate::Iterate;
use super::rows::Row;
use super::sweep::add_squares;
use crate::math::vectors::{add_scaled, dot, zero};
use crate::tune;

/// A step leaves at least this share of each slack and price.
const KEPT: f64 = 0.01;

/// No variable moves by more than this share of its size in one step.
const LONGEST_STEP: f64 = 0.7;

/// The least and the greatest damping.
const DAMPING: [f64; 2] = [1e-5, 1e7];

/// The weights of the terms that are minimised, in shares of the first guess's cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    /// Of the barrier, summed over the segments.
    pub(super) barrier: f64,
    /// Of the square of the infeasibility.
    pub(super) penalty: f64,
    /// Of the square of a change in the ratio of neighbouring durations.
    pub(super) tie: f64,
    /// Of the square of a step.
    pub(super) damping: f64,
    /// Of the second derivatives that may not be convex: from 0 for Gauss and Newton, to 1.
    pub(super) trust: f64,
}

/// A Newton step.
#[derive(Clone, Debug, Default)]
pub(super) struct Step {
    pub(super) variables: Vec<f64>,
    /// For each defect, what the step would leave of it.
    defects: Vec<f64>,
    /// For each row, the change of its slack and of its price.
    rows: Vec<[f64; 2]>,
    /// For each row, by how much the trial iterate's value is below the one promised.
    shortfalls: Vec<f64>,
    correction: Vec<f64>,
    /// The weight of each row's gradient, and of each state's defects.
    stiffness: Vec<f64>,
    penalties: Vec<f64>,
}

/// How a step went.
#[derive(Clone, Copy, Debug)]
pub(super) struct Progress {
    /// The fall in the merit that the whole step promised, and the share of it that was taken.
    pub(super) promise: f64,
    pub(super) share: f64,
}

impl Optimiser {
    fn barrier(&self) -> f64 {
        self.weights.barrier / self.current.mesh.segments as f64
    }

    /// What a weight for the whole motion comes to on the difference between two knots.
    pub(super) fn per_knot(&self) -> f64 {
        self.current.mesh.segments as f64 * self.frame.window.powi(2)
    }

    /// How far a row gives way to a change in its price, so that rows never contradict.
    fn compliance(&self) -> f64 {
        tune("comp", 0.03) / (self.weights.penalty * self.per_knot())
    }

    /// Gives each row a slack and a price afresh.
    pub(super) fn centre_rows(&mut self, least_slack: f64) {
        let barrier = self.barrier();
        for row in &mut self.current.rows.rows {
            row.slack = row.value.max(least_slack).max(-row.value);
            row.price = barrier / row.slack;
        }
    }

    /// Takes a step, unless no damping gives one.
    pub(super) fn descend(&mut self) -> Option<Progress> {
        self.factor()?;
        let slope = self.solve();
        let longest = self.longest_share();
        let merit = self.merit(&self.current)
            + self
                .current
                .rows
                .rows
                .iter()
                .zip(&self.step.rows)
                .map(|(row, change)| self.row_merit(row, row.price + change[1].max(0.0)))
                .sum::<f64>();
        let mut share = longest;
        for trial in 0..6 {
            let allowance = tune("allow", 0.7) * self.weights.barrier - 1e-3 * share * slope.abs();
            let mut reached = self.try_share(share, false);
            for _ in 0..if trial < tune("soctrials", 1.0) as usize
                && self.current.infeasibility(&self.frame) < tune("socinf", 0.1)
            {
                tune("soc", 2.0) as usize
            } else {
                0
            } {
                if reached > merit + allowance {
                    let before = std::mem::replace(&mut reached, self.try_share(share, true));
                    if reached - merit > tune("socgain", 0.6) * (before - merit) {
                        break;
                    }
                }
            }
            if reached <= merit + allowance {
                self.accept(share);
                let change = match trial {
                    0 if share > tune("big", 0.3) => tune("dec", 0.3),
                    0 => 1.0,
                    _ => (longest / share).min(tune("inc", 4.0)),
                };
                self.weights.damping = (self.weights.damping * change).max(
                    if self.effort.start == super::Start::Tight {
                        tune("tfloor", 1.0)
                    } else {
                        DAMPING[0]
                    },
                );
                if self.current.infeasibility(&self.frame) < tune("tinf", 0.7)
                    || trial > 0 && tune("tfail", 1.0) > 0.5
                {
                    self.weights.trust =
                        (tune("tgrow", 2.0) * self.weights.trust).clamp(tune("tmin", 0.1), 1.0);
                }
                return Some(Progress { promise: -slope, share });
            }
            share *= 0.4;
        }
        self.weights.damping = 30.0 * self.weights.damping.max(0.01);
        (self.weights.damping < DAMPING[1]).then_some(Progress { promise: -slope, share: 0.0 })
    }

    /// Each knot whose two durations are tied: the place of the first, and the tie's stretch.
    fn ties<'a>(&'a self, iterate: &'a Iterate) -> impl Iterator<Item = (usize, f64)> + 'a {
        let mesh = &iterate.mesh;
        let growth = move |k: usize| mesh.log_duration(k) - self.frame.log_durations[k];
        let stretch = move |k: usize| (k, growth(k + 1) - growth(k));
        (0..mesh.segments - 1).filter(|&k| !mesh.is_break(k + 1)).map(stretch)
    }

    /// Makes and factors Newton's matrix, with as much damping as makes it positive definite.
    fn factor(&mut self) -> Option<()> {
        let prices = (self.weights.trust > 0.0).then_some(&self.prices[..]);
        self.linear.update(self.problem.system(), &self.frame, &mut self.current, prices);
        let (mesh, compliance, per_knot) = (&self.current.mesh, self.compliance(), self.per_knot());
        let Step { stiffness, penalties, .. } = &mut self.step;
        stiffness.clear();
        stiffness.extend(
            self.current.rows.rows.iter().map(|row| 1.0 / (row.slack / row.price + compliance)),
        );
        penalties.clear();
        penalties.extend(
            self.frame.sizes[..mesh.states]
                .iter()
                .map(|size| self.weights.penalty * per_knot / (size * size)),
        );
        add_squares(&mut self.linear, mesh, &self.current.rows, [penalties, stiffness]);
        let (tie, own, next) = (self.weights.tie * per_knot, mesh.states, mesh.width() - 1);
        for k in (0..mesh.segments - 1).filter(|&k| !mesh.is_break(k + 1)) {
            for (row, column, sign) in [(own, own, 1.0), (own, next, -1.0), (next, next, 1.0)] {
                self.linear.hessians.rows_mut(k * mesh.width() + row, 1).as_flattened_mut()
                    [column] += sign * tie;
            }
        }
        let Weights { trust, damping, .. } = &mut self.weights;
        while !self.sweep.factor(
            &self.linear,
            mesh,
            &self.frame,
            [*trust, *damping / mesh.segments as f64],
        ) {
            if *trust > 0.0 && *damping > tune("dcap", 5.0) {
                *trust = if *trust > tune("tmin", 0.1) { *trust * tune("tcut", 0.3) } else { 0.0 };
            } else {
                *damping = tune("inert", 4.0) * damping.max(tune("dfloor", 3e-3));
            }
            (*damping < DAMPING[1]).then_some(())?;
        }
        Some(())
    }

    /// Finds the step, and gives the merit's slope along it.
    fn solve(&mut self) -> f64 {
        let (barrier, tie) = (self.barrier(), self.weights.tie * self.per_knot());
        let mut step = std::mem::take(&mut self.step);
        let (Iterate { mesh, rows, defects, .. }, linear) = (&self.current, &self.linear);
        let (n, stride, width) = (mesh.states, mesh.stride(), mesh.width());
        zero(&mut step.variables, mesh.values.len());
        for k in 0..mesh.segments {
            let force = &mut step.variables[k * stride..][..width];
            add_scaled(force, -1.0, linear.cost.row(k));
            for (index, penalty) in (k * n..).zip(&step.penalties) {
                add_scaled(
                    force,
                    -self.prices[index] - penalty * defects[index],
                    linear.defects.row(index),
                );
            }
            for index in rows.of(k) {
                let Row { value, price, reach, .. } = rows.rows[index];
                let push =
                    price + step.stiffness[index] * (barrier / price - value) - barrier / reach;
                add_scaled(force, push, linear.rows.row(index));
            }
        }
        for (k, stretch) in self.ties(&self.current) {
            step.variables[k * stride + n] += tie * stretch;
            step.variables[(k + 1) * stride + n] -= tie * stretch;
        }
        let force = step.variables.clone();
        self.sweep.solve(mesh, &self.frame, &mut step.variables);
        step.defects.clear();
        step.rows.clear();
        for k in 0..mesh.segments {
            let change = &step.variables[k * stride..][..width];
            step.defects.extend(
                (k * n..(k + 1) * n)
                    .map(|index| defects[index] + dot(change, linear.defects.row(index))),
            );
            step.rows.extend(rows.of(k).map(|index| {
                let Row { value, slack, price, .. } = rows.rows[index];
                let dearer = step.stiffness[index]
                    * (barrier / price - value - dot(change, linear.rows.row(index)));
                [barrier / price - slack - slack / price * dearer, dearer]
            }));
        }
        let slope = -dot(&force, &step.variables);
        self.step = step;
        slope
    }

    fn longest_share(&self) -> f64 {
        let moves =
            self.step.variables.iter().zip(&self.frame.metric).filter(|pair| *pair.0 != 0.0);
        let largest =
            moves.map(|(change, metric)| change * change * metric).fold(0.0, f64::max).sqrt();
        let rows = self.current.rows.rows.iter().zip(&self.step.rows);
        let steepest = rows.map(|(row, change)| -change[0] / row.slack).fold(0.0, f64::max);
        (tune("long", 0.6) / largest).min((1.0 - KEPT) / steepest).min(1.0)
    }

    /// The merit of all but the rows.
    fn merit(&self, iterate: &Iterate) -> f64 {
        let defects =
            iterate.defects.iter().zip(&self.prices).zip(self.step.penalties.iter().cycle());
        (iterate.cost + iterate.haste) / self.frame.cost
            + defects
                .map(|((defect, price), penalty)| {
                    defect * (price + 0.5 * tune("soft", 0.6) * penalty * defect)
                })
                .sum::<f64>()
            + 0.5
                * self.weights.tie
                * self.per_knot()
                * self.ties(iterate).map(|tie| tie.1 * tie.1).sum::<f64>()
    }

    /// A row's barrier, which fades to nothing at its reach, the `price` of its shortfall, and a
    /// penalty for being broken, so that no step trades a row for the defects.
    fn row_merit(&self, row: &Row, price: f64) -> f64 {
        let share = row.slack / row.reach;
        self.barrier() * (row.value.min(row.slack) / row.reach - 1.0 - share.ln())
            + 1.2 * price * (row.slack - row.value).max(0.0)
            + tune("viol", 0.01)
                * self.weights.penalty
                * self.per_knot()
                * row.value.min(0.0).powi(2)
    }

    /// Moves `trial` by what takes its defects and rows back to what the step promised for them:
    /// a second-order correction, without which curved dynamics allow only short steps.
    fn correct(&mut self, trial: &mut Iterate, share: f64) {
        let (mesh, step, linear) = (&self.current.mesh, &mut self.step, &self.linear);
        let (n, stride, width) = (mesh.states, mesh.stride(), mesh.width());
        zero(&mut step.correction, mesh.values.len());
        for k in 0..mesh.segments {
            let force = &mut step.correction[k * stride..][..width];
            for (index, penalty) in (k * n..).zip(&step.penalties) {
                let promised = self.current.defects[index]
                    + share * (step.defects[index] - self.current.defects[index]);
                add_scaled(
                    force,
                    penalty * (promised - trial.defects[index]),
                    linear.defects.row(index),
                );
            }
            for index in self.current.rows.of(k).filter(|&index| step.shortfalls[index] != 0.0) {
                add_scaled(
                    force,
                    step.stiffness[index] * step.shortfalls[index],
                    linear.rows.row(index),
                );
            }
        }
        self.sweep.solve(mesh, &self.frame, &mut step.correction);
        add_scaled(&mut trial.mesh.values, 1.0, &step.correction);
    }

    /// Makes the trial iterate this share of the step, or corrects the one that was, and gives
    /// its merit.
    fn try_share(&mut self, share: f64, is_correction: bool) -> f64 {
        let mut trial = std::mem::take(&mut self.trial);
        if is_correction {
            self.correct(&mut trial, share);
        } else {
            trial.mesh.clone_from(&self.current.mesh);
            add_scaled(&mut trial.mesh.values, share, &self.step.variables);
        }
        zero(&mut self.step.shortfalls, self.current.rows.rows.len());
        trial.evaluate(self.problem.system(), &self.frame, &self.corrections);
        trial.find_rows(&self.problem, &self.frame, &self.margins, &mut self.contacts);
        let (mut merit, barrier, old) = (self.merit(&trial), self.barrier(), &self.current.rows);
        let prices =
            old.rows.iter().zip(&self.step.rows).map(|(row, change)| -change[1] / row.price);
        let price_share = ((1.0 - KEPT) / prices.fold(0.0, f64::max)).min(1.0);
        for k in 0..trial.mesh.segments {
            let (known, mut next) = (old.of(k), old.starts[k]);
            for index in trial.rows.of(k) {
                let row = &mut trial.rows.rows[index];
                let same = (next..known.end)
                    .chain(known.start..next)
                    .find(|&index| old.rows[index].key == row.key);
                let price = match same {
                    Some(index) => {
                        let (Row { slack, price, value, .. }, [wider, dearer]) =
                            (&old.rows[index], self.step.rows[index]);
                        (row.slack, row.price, next) = (
                            row.value.max(slack + share * wider),
                            price + price_share * dearer,
                            index + 1,
                        );
                        self.step.shortfalls[index] =
                            value + share * (slack + wider - value) - row.value;
                        price + dearer.max(0.0)
                    }
                    None => {
                        row.slack = row.value.max(tune("fresh", 0.15));
                        row.price = barrier / row.slack;
                        row.price
                    }
                };
                merit += self.row_merit(row, price);
                row.price = row.price.clamp(1e-3 * barrier / row.slack, 1e6 * barrier / row.slack);
            }
        }
        let is_sound = trial.rows.pierced <= old.pierced
            && trial.rows.rows.iter().all(|row| row.value.is_finite());
        if crate::tune("trace", 0.0) > 1.0 {
            let bad = trial
                .rows
                .rows
                .iter()
                .filter(|r| r.value < 0.0)
                .min_by(|a, b| a.value.total_cmp(&b.value))
                .map(|r| (format!("{:x}", r.key), r.price, r.slack));
            eprintln!(
                "      {bad:?} try {share:.3} merit {merit:.5} smooth {:.5} from {:.5} sound {is_sound} short {:.1e}",
                self.merit(&trial),
                self.merit(&self.current),
                trial.rows.rows.iter().map(|row| -row.value).fold(0.0, f64::max)
            );
        }
        self.trial = trial;
        if is_sound { merit } else { f64::NAN }
    }

    fn accept(&mut self, share: f64) {
        std::mem::swap(&mut self.current, &mut self.trial);
        let share = share
            * if self.current.infeasibility(&self.frame) < tune("dualinf", 1e9) {
                1.0
            } else {
                0.0
            };
        let defects = self.step.defects.iter().zip(self.step.penalties.iter().cycle());
        self.prices.iter_mut().zip(defects).for_each(|(price, (defect, penalty))| {
            *price += tune("dual", 0.7) * share * penalty * defect
        });
    }
}
