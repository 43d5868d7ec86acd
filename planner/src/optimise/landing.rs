//! From an iterate to a true motion.
//!
//! Each segment is integrated accurately from its knot. The gaps that this leaves are closed by
//! the least change that spares the rows, again and again with the same derivatives.

use super::Optimiser;
use super::sweep::add_squares;
use crate::math::vectors::{add_scaled, dot, zero};
use crate::motion::{Curve, Draft, Piece, Sizes};
use crate::proof::Tolerance;

/// The weight of a gap against that of a change, and the greatest weight of a row.
const GAP_WEIGHT: f64 = 1e10;
const ROW_WEIGHT: f64 = 1e7;

/// The gaps, as a share of what the proof allows: small enough to stop at, and to settle for.
const CLOSED: f64 = 1e-3;
const ENOUGH: f64 = 0.3;

/// A motion that needs this many pieces beyond a few for each segment is too stiff to land.
const MAX_PIECES: usize = 2000;

/// A trajectory on its way to being true.
pub(super) struct Landing {
    values: Vec<f64>,
    /// The worst state's gaps, as a share of what the proof allows.
    gaps: f64,
}

pub(super) enum Touchdown {
    Nearer(Landing),
    Landed(Draft),
    Missed,
}

impl Optimiser {
    pub(super) fn begin_landing(&mut self) -> Option<Landing> {
        self.linear.update(self.problem.system(), &self.frame, &mut self.current, None);
        let (mesh, rows) = (&self.current.mesh, &self.current.rows);
        let by_row: Vec<f64> =
            rows.rows.iter().map(|row| row.value.powi(-2).min(ROW_WEIGHT)).collect();
        let by_state: Vec<f64> = (0..mesh.states).map(|i| self.gap_weight(i)).collect();
        add_squares(&mut self.linear, mesh, rows, [&by_state, &by_row]);
        // Where sizes differ widely, rounding may hide the least change, unless it weighs more.
        let factor =
            |&damping: &f64| self.sweep.factor(&self.linear, mesh, &self.frame, [0.0, damping]);
        let is_definite = [1.0, 1e2, 1e4, 1e6].iter().any(factor);
        is_definite.then(|| Landing { values: mesh.values.clone(), gaps: f64::INFINITY })
    }

    fn gap_weight(&self, state: usize) -> f64 {
        GAP_WEIGHT * self.per_knot() / self.frame.sizes[state].powi(2)
    }

    /// Integrates, and then corrects. The first round also finds where the mesh errs.
    pub(super) fn land(&mut self, mut landing: Landing) -> Touchdown {
        std::mem::swap(&mut self.current.mesh.values, &mut landing.values);
        let outcome = self.integrate(landing.gaps.is_infinite());
        std::mem::swap(&mut self.current.mesh.values, &mut landing.values);
        let Some((curve, gaps, share)) = outcome else { return Touchdown::Missed };
        let (n, stride, width) =
            (self.current.mesh.states, self.current.mesh.stride(), self.current.mesh.width());
        // A gap changes the defects as a move of the segment's end would.
        let defects: Vec<f64> = (0..gaps.len())
            .map(|index| {
                dot(&self.linear.defects.row(index)[stride..], &gaps[index / n * n..][..n])
            })
            .collect();
        if landing.gaps.is_infinite() {
            // What is left of the defects once the gaps' share is taken out is the mesh's own error.
            let errors =
                self.current.defects.iter().zip(&defects).map(|(seen, by_gaps)| seen - by_gaps);
            self.corrections
                .iter_mut()
                .zip(errors)
                .for_each(|(correction, error)| *correction += error);
        }
        let has_stalled = share > 0.5 * landing.gaps || share.is_nan();
        if share <= CLOSED || (has_stalled && share <= ENOUGH) {
            return Touchdown::Landed(self.current.mesh.label(curve));
        } else if has_stalled {
            return Touchdown::Missed;
        }
        let mut change = std::mem::take(&mut self.step.variables);
        zero(&mut change, landing.values.len());
        for (index, defect) in defects.iter().enumerate() {
            let force = &mut change[index / n * stride..][..width];
            add_scaled(force, -self.gap_weight(index % n) * defect, self.linear.defects.row(index));
        }
        self.sweep.solve(&self.current.mesh, &self.frame, &mut change);
        add_scaled(&mut landing.values, 1.0, &change);
        self.step.variables = change;
        Touchdown::Nearer(Landing { gaps: share, ..landing })
    }

    /// The true motion from each knot, bent onto the next; the gaps that were closed so; and the
    /// worst state's sum of them as a share of what the proof allows.
    fn integrate(&mut self, measures_margins: bool) -> Option<(Curve, Vec<f64>, f64)> {
        let (system, mesh) = (&**self.problem.system(), &self.current.mesh);
        let (n, count) = (mesh.states, mesh.segments);
        let sizes = Sizes::measure(system, &mesh.points(), self.current.durations.iter().sum());
        let Tolerance(allowed) = Tolerance::new(&sizes, n, count);
        // Each segment's defect is about 10⁻¹⁰ of these scales.
        let scales: Vec<f64> = allowed
            .iter()
            .map(|allowed| (5e8 * allowed / count as f64).max(f64::MIN_POSITIVE))
            .collect();
        let wanted: Vec<f64> = allowed.iter().map(|allowed| 0.1 * allowed / count as f64).collect();
        let (mut curve, mut gaps, mut totals) =
            (Curve::new(n, mesh.inputs), Vec::new(), vec![0.0; n]);
        let (mut state, mut defect) = (vec![0.0; n], vec![0.0; n]);
        for k in 0..count {
            state.copy_from_slice(mesh.knot(k));
            let input = mesh.input(k);
            let mut is_sound = |piece: Piece<'_>| {
                !self.is_wary || {
                    defect.fill(0.0);
                    self.encloser.add_defect(system, &piece, &wanted, &mut defect);
                    defect.iter().zip(&wanted).all(|(defect, wanted)| defect <= wanted)
                }
            };
            self.integrator.drive(system, &mut state, input, &scales, &mut curve, &mut is_sound)?;
            (curve.pieces().len() <= MAX_PIECES + 8 * count).then_some(())?;
            if measures_margins {
                self.margins.measure(system, k, &curve, input.duration);
            }
            curve.bend_to(mesh.knot(k + 1));
            for (i, (knot, end)) in mesh.knot(k + 1).iter().zip(&state).enumerate() {
                // Chasing a gap that is mere rounding would only stir up the other states.
                let gap = if (knot - end).abs() <= 4.0 * f64::EPSILON * knot.abs() {
                    0.0
                } else {
                    knot - end
                };
                totals[i] += gap.abs();
                gaps.push(gap);
            }
        }
        let shares = totals
            .iter()
            .zip(&allowed)
            .filter(|pair| *pair.0 != 0.0)
            .map(|(total, allowed)| total / allowed);
        Some((curve, gaps, shares.fold(0.0, f64::max)))
    }
}
