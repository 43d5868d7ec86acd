//! The least value of a distance that changes along a short way.

/// The most probes in the search for one least distance.
const MAX_PROBES: usize = 12;

/// A distance, and its slope, at one value of a parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Proximity<T> {
    pub(crate) at: f64,
    pub(crate) distance: f64,
    pub(crate) slope: f64,
    pub(crate) witness: T,
}

/// A least distance and where it is. At a smooth minimum and at a ridge alike, its derivative is
/// the weighted sum of those of its two witnesses.
pub(crate) struct Least<T> {
    pub(crate) distance: f64,
    pub(crate) at: f64,
    pub(crate) parts: [(f64, T); 2],
}

impl<T: Copy> From<Proximity<T>> for Least<T> {
    fn from(Proximity { at, distance, witness, .. }: Proximity<T>) -> Self {
        Self { distance, at, parts: [(1.0, witness), (0.0, witness)] }
    }
}

/// A distance as a function of a parameter from 0 to 1.
pub(crate) struct Profile<A, P> {
    pub(crate) probe: P,
    /// How well a distance of a given size has to be known.
    pub(crate) accuracy: A,
}

impl<T: Copy, A: Fn(f64) -> f64, P: Fn(f64) -> Proximity<T>> Profile<A, P> {
    /// The least distance between the first and the last of three probes. It misses a dip that
    /// their slopes do not show, which the proof then finds.
    #[inline]
    pub(crate) fn least(&self, probes: [Proximity<T>; 3]) -> Least<T> {
        let nearer = |a: Proximity<T>, b: Proximity<T>| if b.distance < a.distance { b } else { a };
        let mut best = nearer(nearer(probes[0], probes[1]), probes[2]).into();
        for pair in probes.windows(2).filter(|pair| pair[0].slope < 0.0 && pair[1].slope >= 0.0) {
            self.search(pair[0], pair[1], &mut best);
        }
        best
    }

    /// Closes in on the bottom of the valley between two probes.
    fn search(&self, mut low: Proximity<T>, mut high: Proximity<T>, best: &mut Least<T>) {
        for left in (0..=MAX_PROBES).rev() {
            let Some(share) = self.narrow(&low, &high, left, best) else { return };
            let new = (self.probe)(low.at + share * (high.at - low.at));
            if new.distance < best.distance {
                *best = new.into();
            }
            *(if new.slope < 0.0 { &mut low } else { &mut high }) = new;
        }
    }

    /// Offers the bottom of a valley to `best` if it is known well enough. Otherwise gives the
    /// share of the way at which to probe next.
    fn narrow(
        &self,
        low: &Proximity<T>,
        high: &Proximity<T>,
        left: usize,
        best: &mut Least<T>,
    ) -> Option<f64> {
        // The tangents meet below a convex distance, and on it at a ridge.
        let (width, turn) = (high.at - low.at, high.slope - low.slope);
        let meeting =
            ((low.distance - high.distance + high.slope * width) / (turn * width)).clamp(0.0, 1.0);
        let upper = low.distance.min(high.distance);
        let lower = (low.distance + low.slope * meeting * width).min(upper);
        let (is_convex, accuracy) = (0.0 < meeting && meeting < 1.0, (self.accuracy)(upper));
        // Where they meet halfway the distance is like a parabola, whose slope is a line.
        let share = match (meeting - 0.5).abs() {
            ..0.1 => -low.slope / turn,
            _ if is_convex => meeting,
            _ => 0.5,
        };
        if left > 0 && turn * width > accuracy && !(is_convex && upper - lower <= accuracy) {
            return Some(share);
        }
        if lower <= best.distance {
            let parts = [(high.slope / turn, low.witness), (-low.slope / turn, high.witness)];
            *best = Least { distance: lower, at: low.at + share * width, parts };
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least(function: impl Fn(f64) -> (f64, f64)) -> Least<f64> {
        let probe = |at: f64| {
            let (distance, slope) = function(at);
            Proximity { at, distance, slope, witness: slope }
        };
        Profile { probe: &probe, accuracy: |_| 1e-7 }.least([0.0, 0.5, 1.0].map(probe))
    }

    #[test]
    fn a_smooth_minimum_is_found() {
        let found = least(|at| ((at - 0.8).cosh(), (at - 0.8).sinh()));
        assert!((found.at - 0.8).abs() < 1e-3 && (found.distance - 1.0).abs() < 1e-6);
    }

    #[test]
    fn the_witnesses_of_a_ridge_balance() {
        let found = least(|at| if at < 0.3 { (0.6 - 2.0 * at, -2.0) } else { (at - 0.3, 1.0) });
        let slope: f64 = found.parts.iter().map(|(weight, slope)| weight * slope).sum();
        assert!(
            found.distance.abs() < 1e-7 && (found.at - 0.3).abs() < 1e-6 && slope.abs() < 1e-12
        );
    }
}
