//! From an iterate to a true motion.
//!
//! Each segment is integrated accurately from its knot. The gaps that this leaves are closed by
//! the least change that spares the rows, again and again with the same derivatives.

use super::Optimiser;
use super::iterate::{END, MIDDLE, START};
use super::rows::hermite;
use super::sweep::add_squares;
use crate::math::vectors::{add_scaled, dot, zero};
use crate::math::{LANES, Lanes};
use crate::motion::{Curve, Draft, Piece, Sizes};
use crate::proof::Tolerance;
use crate::system::run_lanes;

/// The weight of a gap against that of a change, and the greatest weight of a row.
const GAP_WEIGHT: f64 = 1e10;
const ROW_WEIGHT: f64 = 1e7;

/// The gaps, as a share of what the proof allows: small enough to stop at, and to settle for.
const CLOSED: f64 = 1e-3;
const ENOUGH: f64 = 0.3;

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
        crate::tune("gapw", GAP_WEIGHT) * self.per_knot() / self.frame.sizes[state].powi(2)
    }

    /// Integrates, and then corrects. The first round also finds where the mesh errs.
    pub(super) fn land(&mut self, mut landing: Landing) -> Touchdown {
        std::mem::swap(&mut self.current.mesh.values, &mut landing.values);
        let outcome = self.integrate();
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
            self.calibrate(&curve, &defects);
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
    fn integrate(&mut self) -> Option<(Curve, Vec<f64>, f64)> {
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

    /// Finds what the defects of the true motion are, and how far that is from the cubics.
    fn calibrate(&mut self, curve: &Curve, defects: &[f64]) {
        let (system, iterate) = (self.problem.system(), &self.current);
        let (field, n, mesh) = (system.field(), system.states, &iterate.mesh);
        for ((correction, seen), true_defect) in
            self.corrections.iter_mut().zip(&iterate.defects).zip(defects)
        {
            *correction += seen - true_defect;
        }
        let places: [f64; LANES] = std::array::from_fn(|lane| (lane as f64 + 0.5) / LANES as f64);
        let (mut variables, mut outputs) =
            (vec![Lanes::default(); n + mesh.inputs], vec![Lanes::default(); field.velocities]);
        let (mut state, mut input, mut slots) = (vec![0.0; n], vec![0.0; mesh.inputs], Vec::new());
        for (k, start) in curve.jumps().enumerate() {
            let (h, at) = (iterate.durations[k], |point: usize, output: usize| {
                iterate.outputs.get(k, point, output)
            });
            for (lane, s) in places.iter().enumerate() {
                curve.evaluate(start + s * h, &mut state, &mut input);
                variables
                    .iter_mut()
                    .zip(state.iter().chain(&input))
                    .for_each(|(lanes, value)| lanes.0[lane] = *value);
            }
            run_lanes(&field.values, &variables[..n], &variables[n..], &mut slots, &mut outputs);
            let error = |truth: &Lanes, model: &dyn Fn(f64) -> f64| {
                truth.plus(-1.0, &Lanes(places.map(model))).norm()
            };
            let cubic = |ends: [f64; 2], rate: usize| {
                move |s: f64| {
                    dot(&hermite(s), &[ends[0], h * at(START, rate), h * at(END, rate), ends[1]])
                }
            };
            let states = (0..n)
                .map(|i| error(&variables[i], &cubic([mesh.knot(k)[i], mesh.knot(k + 1)[i]], i)));
            let slacks = (field.slacks..field.vertices).map(|output| {
                let values = [START, MIDDLE, END].map(|point| at(point, output));
                error(&outputs[output], &|s| {
                    dot(
                        &values,
                        &[(1.0 - s) * (1.0 - 2.0 * s), 4.0 * s * (1.0 - s), s * (2.0 * s - 1.0)],
                    )
                })
            });
            let vertices = (field.vertices..field.velocities).map(|output| {
                error(
                    &outputs[output],
                    &cubic(
                        [at(START, output), at(END, output)],
                        output - field.vertices + field.velocities,
                    ),
                )
            });
            let errors = states.chain(slacks).chain([1.5 * vertices.fold(0.0, f64::max)]);
            let margins = self.margins.values[k * self.margins.width..].iter_mut();
            margins
                .zip(errors)
                .for_each(|(margin, error)| *margin = (0.7 * *margin).max(1.5 * error));
        }
    }
}
