//! The shortest path of bounded curvature (Dubins, "On Curves of Minimal Length with a
//! Constraint on Average Curvature"), in units of the turning radius.
//!
//! The length jumps by a whole turn across goals that a single arc, an arc and a line, or two
//! arcs reach. A goal within rounding of such a place counts as lying on it. The test is made on
//! positions and not on angles, which are ill-conditioned when the line is short.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::steering::plane::{Frame, Pose, wrap};

/// A miss that is taken for rounding, as a share of the distance between the poses.
const RELATIVE_SLACK: f64 = 1e-9;

/// A miss that is taken for rounding, as a share of the size of the numbers involved.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A position seen from a start at the origin that heads along x.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub x: f64,
    pub y: f64,
    /// How far a path may miss it.
    pub slack: f64,
}

impl Place {
    /// The position of `pose` in `frame`, with `curvature` the inverse of the turning radius.
    #[inline]
    pub fn new(frame: &Frame, pose: Pose, curvature: f64) -> Self {
        let [x, y] = frame.local(pose[0], pose[1]).map(|value| value * curvature);
        let distance = x.abs() + y.abs();
        let coordinates = (pose[0].abs() + pose[1].abs()) * curvature;
        let headings = (frame.pose[2].abs() + pose[2].abs()) * (1.0 + distance);
        Self { x, y, slack: ROUNDING * (1.0 + coordinates + headings) + RELATIVE_SLACK * distance }
    }

    /// The heading at the end of the shortest path that leaves the heading free.
    pub fn best_heading(self) -> f64 {
        let (x, y, hand) = (self.x, self.y.abs(), self.y.signum());
        let tangent_squared = x * x + y * (y - 2.0);
        if tangent_squared >= -self.slack {
            let line = tangent_squared.max(0.0).sqrt();
            return hand * (x + line * (y - 1.0)).atan2(line * x - (y - 1.0));
        }
        // Inside the turning circle: swing away first, until the circle passes through it.
        let span = x.hypot(y + 1.0);
        let away = x.atan2(y + 1.0) + ((3.0 + span * span) / (4.0 * span)).min(1.0).acos();
        hand * (x - 2.0 * away.sin()).atan2(2.0 * away.cos() - 1.0 - y)
    }

    /// A length that no path to it undercuts, whatever its last heading.
    #[inline]
    pub fn least_length(self) -> f64 {
        let sideways = self.y.abs() - self.slack;
        let across = if sideways > 1.0 { sideways - 1.0 + FRAC_PI_2 } else { sideways };
        if self.x < -4.0 * self.slack { across.max(PI - self.x - self.slack) } else { across }
    }
}

/// A pose seen from a start at the origin that heads along x.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    place: Place,
    /// The heading, within ±π.
    heading: f64,
    sin: f64,
    cos: f64,
}

/// The kinds of path that begin with a left turn. Their mirror images are the other three.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    OuterTangent,
    InnerTangent,
    ThreeArcs,
}

/// One of the six kinds of path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Word {
    shape: Shape,
    /// 1 as it is, or −1 mirrored.
    hand: f64,
}

/// An arc of unit radius or a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stretch {
    /// 1 to the left, −1 to the right, 0 straight on.
    pub turn: f64,
    pub length: f64,
}

impl Target {
    /// The target at `place` whose heading is `to` where the start's is `from`.
    #[inline]
    pub fn new(place: Place, from: f64, to: f64) -> Self {
        let slack = ROUNDING * (1.0 + from.abs() + to.abs())
            + RELATIVE_SLACK * (place.x.abs() + place.y.abs()).min(1.0);
        let heading = wrap(to - from);
        let heading = if heading.abs() <= slack { 0.0 } else { heading };
        let (sin, cos) = heading.sin_cos();
        Self { place, heading, sin, cos }
    }

    /// The word and the length of the shortest path, if it is shorter than `limit`.
    #[inline]
    pub fn shortest(&self, limit: f64) -> Option<(Word, f64)> {
        if !self.place.slack.is_finite() {
            return None;
        }
        let sides = [(1.0, *self), (-1.0, self.mirrored(-1.0))];
        let (mut best, mut bar) = (None, limit);
        for shape in [Shape::OuterTangent, Shape::InnerTangent, Shape::ThreeArcs] {
            for (hand, target) in &sides {
                let length = match shape {
                    Shape::OuterTangent => Some(target.outer_tangent().iter().sum::<f64>()),
                    Shape::InnerTangent => target.inner_tangent(bar).map(|p| p.iter().sum()),
                    Shape::ThreeArcs => target.three_arcs(bar).map(|p| p.iter().sum()),
                };
                if let Some(length) = length.filter(|&length| length < bar) {
                    best = Some((Word { shape, hand: *hand }, length));
                    // A tie goes to the earlier word, which has no slivers of arc.
                    bar = length - ROUNDING * (1.0 + length);
                }
            }
        }
        best
    }

    /// The three stretches of `word`, which [`shortest`](Self::shortest) chose.
    pub fn stretches(&self, word: Word) -> Option<[Stretch; 3]> {
        let target = self.mirrored(word.hand);
        let (turns, lengths) = match word.shape {
            Shape::OuterTangent => ([1.0, 0.0, 1.0], target.outer_tangent_in_parts()),
            Shape::InnerTangent => ([1.0, 0.0, -1.0], target.inner_tangent(f64::INFINITY)?),
            Shape::ThreeArcs => ([1.0, -1.0, 1.0], target.three_arcs(f64::INFINITY)?),
        };
        // Adding zero turns −0 into 0.
        Some([0, 1, 2].map(|k| Stretch { turn: word.hand * turns[k] + 0.0, length: lengths[k] }))
    }

    #[inline]
    fn mirrored(&self, hand: f64) -> Self {
        let place = Place { y: hand * self.place.y, ..self.place };
        Self { place, heading: hand * self.heading, sin: hand * self.sin, cos: self.cos }
    }

    /// From the centre of the start's left circle to that of the target's.
    #[inline]
    fn between_left_circles(&self) -> [f64; 2] {
        [self.place.x - self.sin, self.place.y + (self.cos - 1.0)]
    }

    /// Left, straight, left: the sum of the two arcs, and the line. The arcs add up to the
    /// change of heading if the line's direction lies within that change, and else to a turn more.
    #[inline]
    fn outer_tangent(&self) -> [f64; 2] {
        let ([x, y], slack) = (self.between_left_circles(), self.place.slack);
        let (turn, line) = (leftward(self.heading), (x * x + y * y).sqrt());
        let (after_start, before_end) = (y >= -slack, x * self.sin - y * self.cos >= -slack);
        let within = if turn > PI {
            after_start || before_end
        } else {
            after_start && before_end && (turn > FRAC_PI_2 || x >= -slack)
        };
        [if within { turn } else { turn + TAU }, if line > slack { line } else { 0.0 }]
    }

    fn outer_tangent_in_parts(&self) -> [f64; 3] {
        let ([x, y], [arcs, line]) = (self.between_left_circles(), self.outer_tangent());
        let slack = self.place.slack;
        let along =
            |sin: f64, cos: f64| (x * sin - y * cos).abs() <= slack && x * cos + y * sin >= -slack;
        let first = if line == 0.0 || along(self.sin, self.cos) {
            arcs
        } else if along(0.0, 1.0) {
            0.0
        } else {
            leftward(y.atan2(x)).min(arcs)
        };
        [first, line, arcs - first]
    }

    /// Left, straight, right, unless it is plainly no shorter than `limit`.
    #[inline]
    fn inner_tangent(&self, limit: f64) -> Option<[f64; 3]> {
        let (x, y) = (self.place.x + self.sin, self.place.y - self.cos - 1.0);
        let line_squared = x * x + y * y - 4.0;
        if line_squared < -4.0 * self.place.slack {
            return None;
        }
        let line = if line_squared > 4.0 * self.place.slack { line_squared.sqrt() } else { 0.0 };
        let (ahead, left) = (line * x - 2.0 * y, 2.0 * x + line * y);
        let long_arc = left < 0.0 || left * self.cos < ahead * self.sin;
        if line + if long_arc { PI } else { self.heading.abs() } >= limit {
            return None;
        }
        let direction = left.atan2(ahead);
        Some([leftward(direction), line, leftward(direction - self.heading)])
    }

    /// Left, right, left, unless it is plainly no shorter than `limit`. The middle arc of a
    /// shortest path is more than half a turn.
    #[inline]
    fn three_arcs(&self, limit: f64) -> Option<[f64; 3]> {
        let [x, y] = self.between_left_circles();
        let span_squared = x * x + y * y;
        if limit <= PI || span_squared > 16.0 {
            return None;
        }
        let spread = (0.25 * span_squared.sqrt()).acos();
        let middle = PI + 2.0 * spread;
        if middle >= limit {
            return None;
        }
        let first = leftward(y.atan2(x) + spread + FRAC_PI_2);
        Some([first, middle, leftward(wrap(self.heading - first + middle))])
    }
}

/// The left turn that has the effect of `angle`, which is within one turn of zero.
#[inline]
fn leftward(angle: f64) -> f64 {
    if angle < 0.0 { angle + TAU } else { angle }
}
