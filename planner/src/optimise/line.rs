//! How much of a Newton step to take.

use super::Optimiser;
use super::iterate::Iterate;
use super::rows::Row;
use crate::math::vectors::{add_scaled, zero};
use crate::parts::Part;

/// A step may aim this many times as far as the nearest row allows. Each slack keeps a share of
/// itself all the same, and so does each price.
const OVERSHOOT: f64 = 1.5;
const SLACK_KEPT: f64 = 0.2;
const PRICE_KEPT: f64 = 0.01;

/// No variable moves by more than this share of its size in one step.
const LONGEST_STEP: f64 = 0.6;

/// The merit counts this share of the defects' penalty, and may rise by this share of the barrier.
/// A strict one would refuse the long steps that converge soonest.
const LENIENCE: f64 = 0.6;
const ALLOWANCE: f64 = 0.7;

/// The least slack of a row that has just come within reach.
const FRESH_SLACK: f64 = 0.15;

/// The defects' prices take this share of their step.
const PRICE_SHARE: f64 = 0.7;

/// Below this infeasibility, a step that fails is corrected before it is shortened.
const CORRECTED: f64 = 0.1;

impl Optimiser {
    /// Takes as much of the step as the merit allows, up to `longest`, and gives that share.
    pub(super) fn search_line(&mut self, promise: f64, longest: f64) -> f64 {
        let rows = self.current.rows.rows.iter().zip(&self.step.rows);
        let merit = self.merit(&self.current)
            + rows
                .map(|(row, change)| self.row_merit(row, row.price + change[1].max(0.0)))
                .sum::<f64>();
        let is_near = self.current.infeasibility(&self.frame) < CORRECTED;
        for trial in 0..6 {
            let share = longest * 0.4_f64.powi(trial);
            let mut corrections =
                if Part::Correction.is_on() && is_near && trial < 2 { 2 } else { 0 };
            let limit = merit + ALLOWANCE * self.weights.barrier - 1e-3 * share * promise;
            let mut reached = self.try_share(share, false);
            while reached > limit && corrections > 0 {
                let before = std::mem::replace(&mut reached, self.try_share(share, true));
                corrections =
                    if reached - merit < 0.6 * (before - merit) { corrections - 1 } else { 0 };
            }
            if reached <= limit {
                self.accept(share);
                return share;
            }
        }
        0.0
    }

    pub(super) fn longest_share(&self) -> f64 {
        let moves =
            self.step.variables.iter().zip(&self.frame.metric).filter(|pair| *pair.0 != 0.0);
        let largest =
            moves.map(|(change, metric)| change * change * metric).fold(0.0, f64::max).sqrt();
        let rows = self.current.rows.rows.iter().zip(&self.step.rows);
        let steepest = rows.map(|(row, change)| -change[0] / row.slack).fold(0.0, f64::max);
        (LONGEST_STEP / largest).min(OVERSHOOT / steepest).min(1.0)
    }

    /// The merit of all but the rows.
    fn merit(&self, iterate: &Iterate) -> f64 {
        let defects =
            iterate.defects.iter().zip(&self.prices).zip(self.step.penalties.iter().cycle());
        (iterate.cost + iterate.haste) / self.frame.cost
            + defects
                .map(|((defect, price), penalty)| {
                    defect * (price + 0.5 * LENIENCE * penalty * defect)
                })
                .sum::<f64>()
            + 0.5
                * self.weights.tie
                * self.per_knot()
                * self.ties(iterate).map(|tie| tie.1 * tie.1).sum::<f64>()
    }

    /// A row's barrier, which fades to nothing at its reach, and the `price` of its shortfall.
    fn row_merit(&self, row: &Row, price: f64) -> f64 {
        let share = row.slack / row.reach;
        self.barrier() * (row.value.min(row.slack) / row.reach - 1.0 - share.ln())
            + 1.2 * price * (row.slack - row.value).max(0.0)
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
        let price_share = ((1.0 - PRICE_KEPT) / prices.fold(0.0, f64::max)).min(1.0);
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
                            row.value.max(slack + share * wider).max(SLACK_KEPT * slack),
                            price + price_share * dearer,
                            index + 1,
                        );
                        self.step.shortfalls[index] =
                            value + share * (slack + wider - value) - row.value;
                        price + dearer.max(0.0)
                    }
                    None => {
                        row.slack = row.value.max(FRESH_SLACK);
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
        self.trial = trial;
        if is_sound { merit } else { f64::NAN }
    }

    fn accept(&mut self, share: f64) {
        std::mem::swap(&mut self.current, &mut self.trial);
        let defects = self.step.defects.iter().zip(self.step.penalties.iter().cycle());
        self.prices.iter_mut().zip(defects).for_each(|(price, (defect, penalty))| {
            *price += PRICE_SHARE * share * penalty * defect
        });
    }
}
