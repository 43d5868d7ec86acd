//! A path of arcs and lines laid in the world, and its polynomial pieces.

use super::words::Stretch;
use crate::motion::Curve;
use crate::steering::plane::{Frame, Pose, align};

/// The share of a path, or of the turning radius if that is less, below which a stretch is
/// left to its neighbours.
const SLIVER: f64 = 1e-9;

/// The number of coefficients of a piece of arc, and the greatest angle for which they keep
/// within 10⁻⁹ of the radius.
const ORDERS: [(usize, f64); 4] = [(4, 0.024), (6, 0.18), (8, 0.56), (10, 1.13)];

/// A path between two poses, and the pace at which it is driven.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    pub(super) start: Frame,
    pub(super) end: Pose,
    pub(super) stretches: [Stretch; 3],
    pub(super) radius: f64,
    pub(super) turn_rate: f64,
}

impl Route {
    fn length(&self) -> f64 {
        self.stretches.iter().map(|stretch| stretch.length).sum()
    }

    pub fn duration(&self) -> f64 {
        self.length() / self.turn_rate
    }

    /// Where `length` radii of a stretch that turns so lead from `frame`.
    #[inline]
    fn after(&self, frame: &Frame, turn: f64, length: f64) -> Frame {
        if turn == 0.0 || length == 0.0 {
            return frame.advanced(self.radius * length);
        }
        let (sin, cos) = (0.5 * turn * length).sin_cos();
        let chord = 2.0 * self.radius * turn * sin;
        let [x, y] = frame.world(chord * cos, chord * sin);
        let (sin, cos) = (2.0 * sin * cos, 1.0 - 2.0 * sin * sin);
        Frame {
            pose: [x, y, frame.pose[2] + turn * length],
            sin: frame.sin * cos + frame.cos * sin,
            cos: frame.cos * cos - frame.sin * sin,
        }
    }

    /// The positions at these shares of the way.
    pub fn positions<const N: usize>(&self, shares: [f64; N]) -> [[f64; 2]; N] {
        let [first, middle, last] = self.stretches;
        let second = self.after(&self.start, first.turn, first.length);
        let third = self.after(&second, middle.turn, middle.length);
        shares.map(|share| {
            let along = share * self.length();
            let Frame { pose, .. } = if along <= first.length {
                self.after(&self.start, first.turn, along)
            } else if along <= first.length + middle.length {
                self.after(&second, middle.turn, along - first.length)
            } else {
                self.after(&third, last.turn, along - first.length - middle.length)
            };
            [pose[0], pose[1]]
        })
    }

    /// Appends the motion, and returns its last pose. The channels are x, y, the heading, the
    /// constants `steady`, and the rate of turn.
    pub fn render(&self, steady: &[f64], curve: &mut Curve) -> Pose {
        let sliver = SLIVER * self.length().min(1.0);
        let kept = |stretch: &Stretch| stretch.length > sliver;
        let driven: f64 = self.stretches.iter().filter(|s| kept(s)).map(|s| s.length).sum();
        let pace = self.length() / driven;
        let last = self.stretches.iter().rposition(kept);
        let (mut frame, mut reached) = (self.start, self.start.pose);
        for (index, stretch) in self.stretches.iter().enumerate() {
            let Stretch { turn, length } = *stretch;
            if !kept(stretch) {
                frame = self.after(&frame, turn, length);
                continue;
            }
            let count = if turn == 0.0 { 1 } else { (length / ORDERS[3].1) as usize + 1 };
            let step = length / count as f64;
            let outline = if turn == 0.0 { Outline::LINE } else { Outline::arc(step) };
            for piece in 0..count {
                let next = self.after(&frame, turn, step);
                let end = if Some(index) == last && piece + 1 == count {
                    [self.end[0], self.end[1], align(self.end[2], next.pose[2])]
                } else {
                    next.pose
                };
                let order = outline.order;
                let (coefficients, errors) =
                    curve.push(pace * step / self.turn_rate, order, piece == 0);
                outline.write([&frame, &next], self.radius, turn, coefficients);
                // The ends are pinned, so that rounding opens no gap between pieces or edges.
                for i in 0..3 {
                    (coefficients[i * order], coefficients[(i + 1) * order - 1]) =
                        (reached[i], end[i]);
                    errors[i] =
                        (reached[i] - frame.pose[i]).abs().max((end[i] - next.pose[i]).abs())
                            + if i < 2 { outline.error * self.radius } else { 0.0 };
                }
                let constants = steady.iter().copied().chain([turn * self.turn_rate]);
                for (channel, value) in coefficients.chunks_exact_mut(order).skip(3).zip(constants)
                {
                    channel.fill(value);
                }
                (frame, reached) = (next, end);
            }
        }
        reached
    }
}

/// The Hermite interpolant of a left arc of unit radius, which matches `order / 2` Taylor terms
/// at each end, and so errs by at most (angle / 2)^order / order!.
struct Outline {
    order: usize,
    /// The first half of the control points, ahead and to the left of the arc's start. The
    /// second half is their mirror image at its end.
    offsets: [[f64; 2]; 5],
    error: f64,
}

impl Outline {
    const LINE: Self = Self { order: 2, offsets: [[0.0; 2]; 5], error: 0.0 };

    fn arc(angle: f64) -> Self {
        let order = ORDERS.iter().find(|entry| angle <= entry.1).unwrap_or(&ORDERS[3]).0;
        // The j-th derivative is the j-th difference of the control points times n!/(n − j)!.
        let mut offsets = [[0.0; 2]; 5];
        let mut term = [0.0, -1.0];
        for (j, offset) in offsets.iter_mut().enumerate().take(order / 2).skip(1) {
            let factor = angle / (order - j) as f64;
            term = [-term[1] * factor, term[0] * factor];
            *offset = term;
        }
        for level in 1..order / 2 {
            for k in (level..order / 2).rev() {
                offsets[k] = [0, 1].map(|axis| offsets[k][axis] + offsets[k - 1][axis]);
            }
        }
        let factorial: f64 = (1..=order).map(|k| k as f64).product();
        Self { order, offsets, error: (0.5 * angle).powi(order as i32) / factorial }
    }

    /// Writes the channels x, y and heading of the piece between two frames.
    #[inline]
    fn write(&self, [start, end]: [&Frame; 2], radius: f64, turn: f64, coefficients: &mut [f64]) {
        let order = self.order;
        let step = (end.pose[2] - start.pose[2]) / (order - 1) as f64;
        for (k, offset) in self.offsets[..order / 2].iter().enumerate() {
            let (ahead, left) = (radius * offset[0], turn * radius * offset[1]);
            let turned = step * k as f64;
            for (k, [x, y], heading) in [
                (k, start.world(ahead, left), start.pose[2] + turned),
                (order - 1 - k, end.world(-ahead, left), end.pose[2] - turned),
            ] {
                coefficients[k] = x;
                coefficients[order + k] = y;
                coefficients[2 * order + k] = heading;
            }
        }
    }
}
