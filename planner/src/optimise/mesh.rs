//! A motion cut into segments: the variables of the optimiser.

use crate::motion::{Curve, Draft, InputPolynomial};

/// For each segment its first state, the logarithm of its duration, and the coefficients of its
/// inputs; and then the last state. The knots need not agree with the inputs.
#[derive(Clone, Debug, Default)]
pub(super) struct Mesh {
    pub(super) values: Vec<f64>,
    pub(super) states: usize,
    pub(super) inputs: usize,
    /// The coefficients of each input on a segment: 1 holds it, and 2 is a line.
    pub(super) order: usize,
    pub(super) segments: usize,
    /// The knot of each waypoint, and the last knot.
    pub(super) stops: Vec<usize>,
    /// The segments in which the robot recovers.
    pub(super) recovery: usize,
}

impl Mesh {
    /// About `segments` segments over `draft`. With `keeps_jumps` it has a knot wherever the
    /// input jumps, unless that is too often, so that an input which is linear between those is reproduced.
    pub(super) fn over(draft: &Draft, segments: usize, order: usize, keeps_jumps: bool) -> Self {
        /// The fewest segments between two stops, and in a recovery.
        const LEAST: f64 = 4.0;
        let (curve, total) = (&draft.curve, draft.curve.duration());
        let even = total / segments as f64;
        let (states, inputs) = (curve.states(), curve.inputs());
        let mut mesh = Self { states, inputs, order, ..Self::default() };
        let recovery = draft.recovery.filter(|&time| time > 0.0);
        let (mut from, keeps_jumps) =
            (0.0_f64, keeps_jumps && curve.jumps().count() <= 2 * segments);
        for (leg, to) in recovery.iter().chain(&draft.waypoint_times).chain([&total]).enumerate() {
            let (to, step) = (to.max(from), even.min((to - from) / LEAST).max(1e-6 * even));
            let jumps = curve.jumps().filter(|&time| keeps_jumps && to - time > 0.05 * step);
            for end in jumps.chain([to]) {
                if end - from > 0.05 * step || end == to {
                    let parts = ((end - from) / step).round().max(1.0);
                    let time = |part: usize| from + (end - from) * part as f64 / parts;
                    (0..parts as usize)
                        .for_each(|part| mesh.push(curve, [time(part), time(part + 1)], step));
                    from = end;
                }
            }
            match recovery {
                Some(_) if leg == 0 => mesh.recovery = mesh.segments,
                _ => mesh.stops.push(mesh.segments),
            }
        }
        mesh.values.extend(curve.end());
        mesh.values.push(0.0);
        mesh
    }

    /// Appends the segment that is nearest to `curve` between two times.
    fn push(&mut self, curve: &Curve, [from, to]: [f64; 2], step: f64) {
        /// The places of Gauss's two points, from the middle.
        const GAUSS: f64 = 0.288_675_134_594_812_9;
        self.values.extend(curve.state_at(from));
        self.values.push((to - from).max(0.05 * step).ln());
        let mut state = vec![0.0; self.states];
        let [early, late] = [0.5 - GAUSS, 0.5 + GAUSS].map(|s| {
            let mut input = vec![0.0; self.inputs];
            curve.evaluate(from + s * (to - from), &mut state, &mut input);
            input
        });
        for (early, late) in early.into_iter().zip(late) {
            let (mean, half) = (0.5 * (early + late), (late - early) / (4.0 * GAUSS));
            let ends = if self.order == 1 { [mean; 2] } else { [mean - half, mean + half] };
            self.values.extend(&ends[..self.order]);
        }
        self.segments += 1;
    }

    /// The variables from one knot to the next.
    pub(super) fn stride(&self) -> usize {
        self.states + 1 + self.inputs * self.order
    }

    /// The variables that one segment involves: its own, and the next state and duration.
    pub(super) fn width(&self) -> usize {
        self.stride() + self.states + 1
    }

    /// The place of a coefficient of input `j` among a segment's variables.
    pub(super) fn input_place(&self, j: usize, is_last: bool) -> usize {
        self.states + 1 + j * self.order + if is_last { self.order - 1 } else { 0 }
    }

    pub(super) fn segment(&self, k: usize) -> &[f64] {
        &self.values[k * self.stride()..][..self.width()]
    }

    pub(super) fn knot(&self, k: usize) -> &[f64] {
        &self.values[k * self.stride()..][..self.states]
    }

    pub(super) fn log_duration(&self, k: usize) -> f64 {
        self.values[k * self.stride() + self.states]
    }

    pub(super) fn input(&self, k: usize) -> InputPolynomial<'_> {
        let coefficients = &self.segment(k)[self.states + 1..self.stride()];
        InputPolynomial { coefficients, order: self.order, duration: self.log_duration(k).exp() }
    }

    /// Each knot's state and an input there, one after another.
    pub(super) fn points(&self) -> Vec<f64> {
        let point = |k: usize| {
            let segment = self.segment(k.min(self.segments - 1));
            self.knot(k).iter().chain(
                (0..self.inputs).map(move |j| &segment[self.input_place(j, k == self.segments)]),
            )
        };
        (0..=self.segments).flat_map(point).copied().collect()
    }

    /// Whether a leg ends at knot `k`, so that the durations on its two sides are independent.
    pub(super) fn is_break(&self, k: usize) -> bool {
        k == self.recovery || self.stops.contains(&k)
    }

    /// `curve`, whose input jumps at each knot and nowhere else, with the times of the stops.
    pub(super) fn label(&self, curve: Curve) -> Draft {
        let times: Vec<f64> = curve.jumps().collect();
        let waypoint_times = self.stops[..self.stops.len() - 1].iter().map(|&k| times[k]).collect();
        Draft { waypoint_times, recovery: (self.recovery > 0).then(|| times[self.recovery]), curve }
    }
}
