//! States and inputs over time, as pieces of polynomial.

use std::f64::consts::TAU;

use crate::math::bernstein;

/// A motion. Its channels are the states and then the inputs; on each piece, each channel is a
/// polynomial in Bernstein form, with a bound on its distance from the true motion.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    states: usize,
    inputs: usize,
    spans: Vec<Span>,
    /// For each piece, the coefficients channel by channel, and then each channel's error.
    numbers: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Span {
    start: f64,
    duration: f64,
    order: usize,
    offset: usize,
    jumps: bool,
}

/// One polynomial piece of a [`Curve`].
#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    /// When it starts, from the start of the curve.
    pub start: f64,
    /// How long it lasts.
    pub duration: f64,
    /// The number of coefficients of each channel.
    pub order: usize,
    /// Whether the input may fail to be smooth where it starts.
    pub jumps: bool,
    /// The coefficients, channel by channel.
    pub coefficients: &'a [f64],
    /// For each channel, a bound on its distance from the true motion.
    pub errors: &'a [f64],
}

impl<'a> Piece<'a> {
    /// The coefficients of one channel.
    #[inline]
    pub fn channel(&self, index: usize) -> &'a [f64] {
        &self.coefficients[index * self.order..][..self.order]
    }

    /// Writes the state and the input at the fraction `s` of the piece.
    pub fn evaluate(&self, s: f64, state: &mut [f64], input: &mut [f64]) {
        let channels = self.coefficients.chunks_exact(self.order);
        for (value, channel) in state.iter_mut().chain(input).zip(channels) {
            *value = bernstein::evaluate(channel, s);
        }
    }
}

impl Curve {
    /// A curve with no pieces.
    pub fn new(states: usize, inputs: usize) -> Self {
        Self { states, inputs, spans: Vec::new(), numbers: Vec::new() }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.states
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// Removes every piece, and keeps the memory.
    pub fn clear(&mut self) {
        self.spans.clear();
        self.numbers.clear();
    }

    /// The total duration.
    pub fn duration(&self) -> f64 {
        self.spans.last().map_or(0.0, |span| span.start + span.duration)
    }

    /// Appends a piece with `order` coefficients for each channel, and returns its coefficients
    /// and its errors, all zero, to be filled in. `jumps` is as in [`Piece`].
    #[inline]
    pub fn push(&mut self, duration: f64, order: usize, jumps: bool) -> (&mut [f64], &mut [f64]) {
        let (channels, offset) = (self.states + self.inputs, self.numbers.len());
        let jumps = jumps || self.spans.is_empty();
        self.spans.push(Span { start: self.duration(), duration, order, offset, jumps });
        self.numbers.resize(offset + channels * (order + 1), 0.0);
        self.numbers[offset..].split_at_mut(channels * order)
    }

    /// Removes the last piece.
    pub(crate) fn pop(&mut self) {
        self.numbers.truncate(self.spans.pop().map_or(0, |span| span.offset));
    }

    /// Appends a piece of no duration.
    pub fn push_instant(&mut self, state: &[f64], input: &[f64]) {
        let (states, inputs) = self.push(0.0, 1, true).0.split_at_mut(state.len());
        states.copy_from_slice(state);
        inputs.copy_from_slice(input);
    }

    fn view(&self, span: &Span) -> Piece<'_> {
        let channels = self.states + self.inputs;
        let (coefficients, rest) = self.numbers[span.offset..].split_at(channels * span.order);
        let Span { start, duration, order, jumps, .. } = *span;
        Piece { start, duration, order, jumps, coefficients, errors: &rest[..channels] }
    }

    /// The pieces, in order.
    pub fn pieces(&self) -> impl DoubleEndedIterator<Item = Piece<'_>> + ExactSizeIterator {
        self.spans.iter().map(|span| self.view(span))
    }

    /// The times at which the input may jump, the start included.
    pub fn jumps(&self) -> impl Iterator<Item = f64> {
        self.spans.iter().filter(|span| span.jumps).map(|span| span.start)
    }

    /// The jump or end nearest to `time` if one is within `reach`, and else `time`, held within
    /// the curve. Cutting there leaves no slivers.
    pub(crate) fn knot_near(&self, time: f64, reach: f64) -> f64 {
        let time = time.clamp(0.0, self.duration());
        let knots =
            self.jumps().chain([self.duration()]).filter(|knot| (knot - time).abs() <= reach);
        knots.min_by(|a, b| (a - time).abs().total_cmp(&(b - time).abs())).unwrap_or(time)
    }

    /// Moves the end onto `state`, which it all but reaches, and adds the gap to the errors. The
    /// last piece takes the gap up evenly, which makes it a defect that the proof counts.
    pub(crate) fn bend_to(&mut self, state: &[f64]) {
        let Some(&Span { offset, order, .. }) = self.spans.last() else { return };
        let (coefficients, errors) =
            self.numbers[offset..].split_at_mut((self.states + self.inputs) * order);
        for ((channel, error), &value) in
            coefficients.chunks_exact_mut(order).zip(errors).zip(state)
        {
            let shift = value - channel[order - 1];
            (1..order).for_each(|k| channel[k] += shift * k as f64 / (order - 1) as f64);
            channel[order - 1] = value;
            *error += shift.abs();
        }
    }

    /// Writes the state and the input at `time`, which is held within the curve. Where two
    /// pieces meet, the later one answers. The curve must have a piece.
    pub fn evaluate(&self, time: f64, state: &mut [f64], input: &mut [f64]) {
        let index = self.spans.partition_point(|span| span.start <= time).max(1) - 1;
        let piece = self.view(&self.spans[index]);
        let s = if time >= piece.start + piece.duration {
            1.0
        } else {
            (time - piece.start) / piece.duration
        };
        piece.evaluate(s.max(0.0), state, input);
    }

    /// The state at `time`.
    pub fn state_at(&self, time: f64) -> Vec<f64> {
        let mut state = vec![0.0; self.states];
        self.evaluate(time, &mut state, &mut []);
        state
    }

    /// The state at the end.
    pub fn end(&self) -> Vec<f64> {
        self.state_at(f64::INFINITY)
    }

    /// Appends the part of `other` between two times, turned by whole turns so that the states
    /// in `angles` stay continuous. Slivers that only rounding leaves are dropped.
    pub fn append_part(&mut self, other: &Self, [from, to]: [f64; 2], angles: &[usize]) {
        let sliver = 1e-13 * other.duration();
        let mut turns = Vec::new();
        if !angles.is_empty() && !self.spans.is_empty() && !other.spans.is_empty() {
            let (end, start) = (self.end(), other.state_at(from));
            turns.extend(angles.iter().map(|&i| (i, TAU * ((end[i] - start[i]) / TAU).round())));
        }
        let mut first = true;
        for piece in other.pieces() {
            let head = (from - piece.start).max(0.0);
            let tail = (piece.start + piece.duration - to).max(0.0);
            let duration = piece.duration - head - tail;
            if duration <= 0.0 || (duration <= sliver && head + tail > 0.0) {
                continue;
            }
            let (coefficients, errors) = self.push(duration, piece.order, piece.jumps || first);
            first = false;
            coefficients.copy_from_slice(piece.coefficients);
            errors.copy_from_slice(piece.errors);
            for channel in coefficients.chunks_exact_mut(piece.order) {
                bernstein::restrict(channel, head / piece.duration, 1.0 - tail / piece.duration);
            }
            for &(i, turn) in &turns {
                coefficients[i * piece.order..][..piece.order].iter_mut().for_each(|c| *c += turn);
            }
        }
    }

    /// Appends all of `other`, as [`append_part`](Self::append_part) does.
    pub fn append(&mut self, other: &Self, angles: &[usize]) {
        self.append_part(other, [0.0, f64::INFINITY], angles);
    }

    /// The part between two times.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let mut part = Self::new(self.states, self.inputs);
        part.append_part(self, [from, to], &[]);
        if part.spans.is_empty() {
            let (mut state, mut input) = (vec![0.0; self.states], vec![0.0; self.inputs]);
            self.evaluate(from, &mut state, &mut input);
            part.push_instant(&state, &input);
        }
        part
    }

    /// The cost ∫(1 + uᵀRu) dt, for `weights` R given row by row.
    pub fn cost(&self, weights: &[f64]) -> f64 {
        let mut total = 0.0;
        for piece in self.pieces() {
            let gram = bernstein::gram(piece.order);
            let mut effort = 0.0;
            for (k, weight) in weights.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                let left = piece.channel(self.states + k / self.inputs);
                let right = piece.channel(self.states + k % self.inputs);
                for (a, row) in left.iter().zip(gram.chunks_exact(piece.order)) {
                    effort += weight * a * row.iter().zip(right).map(|(g, b)| g * b).sum::<f64>();
                }
            }
            total += piece.duration * (1.0 + effort);
        }
        total
    }
}
