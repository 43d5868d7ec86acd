//! The least value of a distance that changes along a short way.

use crate::parts::Part;

/// The most probes, one within another, in the search for one least distance.
const MAX_PROBES: usize = 12;

/// A stretch is not searched for a hidden dip if it is shorter than this, or if the dip could be
/// at most this many times the accuracy deep.
const NARROW: f64 = 0.05;
const SHALLOW: f64 = 30.0;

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
    /// How fast the slope can fall. It is zero for a convex distance.
    pub(crate) bend: f64,
}

impl<T: Copy, A: Fn(f64) -> f64, P: Fn(f64) -> Proximity<T>> Profile<A, P> {
    /// The least distance between the first and the last of three probes.
    #[inline]
    pub(crate) fn least(&self, probes: [Proximity<T>; 3]) -> Least<T> {
        let nearer = |a: Proximity<T>, b: Proximity<T>| if b.distance < a.distance { b } else { a };
        let mut best = nearer(nearer(probes[0], probes[1]), probes[2]).into();
        self.search_halves(&probes, MAX_PROBES, &mut best);
        best
    }

    /// The downhill half comes first, since what it finds may rule out the other.
    #[inline]
    fn search_halves(&self, probes: &[Proximity<T>; 3], left: usize, best: &mut Least<T>) {
        for half in if probes[1].slope < 0.0 { [1, 0] } else { [0, 1] } {
            let (low, high) = (&probes[half], &probes[half + 1]);
            if is_valley(low, high) || self.may_dip(low, high, best.distance) {
                self.search(low, high, left, best);
            }
        }
    }

    fn search(&self, low: &Proximity<T>, high: &Proximity<T>, left: usize, best: &mut Least<T>) {
        let share =
            if is_valley(low, high) { self.narrow(low, high, left, best) } else { Some(0.5) };
        let Some(share) = share.filter(|_| left > 0) else { return };
        let new = (self.probe)(low.at + share * (high.at - low.at));
        if new.distance < best.distance {
            *best = new.into();
        }
        self.search_halves(&[*low, new, *high], left - 1, best);
    }

    /// Whether the distance could fall well below `best` between two probes. From each of them
    /// it stays above a parabola, and the lowest point above both is where they cross.
    #[inline]
    fn may_dip(&self, low: &Proximity<T>, high: &Proximity<T>, best: f64) -> bool {
        let width = high.at - low.at;
        let crossing = (low.distance - high.distance
            + (high.slope + 0.5 * self.bend * width) * width)
            / (high.slope - low.slope + self.bend * width);
        let floor = low.distance + (low.slope - 0.5 * self.bend * crossing) * crossing;
        Part::Dips.is_on()
            && width > NARROW
            && (0.0..width).contains(&crossing)
            && floor < best - SHALLOW * (self.accuracy)(best)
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

fn is_valley<T>(low: &Proximity<T>, high: &Proximity<T>) -> bool {
    low.slope < 0.0 && high.slope >= 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least(bend: f64, function: impl Fn(f64) -> (f64, f64)) -> Least<f64> {
        let probe = |at: f64| {
            let (distance, slope) = function(at);
            Proximity { at, distance, slope, witness: slope }
        };
        Profile { probe: &probe, accuracy: |_| 1e-7, bend }.least([0.0, 0.5, 1.0].map(probe))
    }

    #[test]
    fn a_dip_is_found_between_probes_that_all_rise() {
        let wave = |at: f64| (-(4.0 * std::f64::consts::PI * at)).sin_cos();
        let found =
            least(160.0, |at| (at - wave(at).0, 1.0 + 4.0 * std::f64::consts::PI * wave(at).1));
        assert!((found.at - 0.3687).abs() < 1e-3 && (found.distance + 0.6282).abs() < 1e-3);
    }

    #[test]
    fn the_witnesses_of_a_ridge_balance() {
        let found =
            least(0.0, |at| if at < 0.3 { (0.6 - 2.0 * at, -2.0) } else { (at - 0.3, 1.0) });
        let slope: f64 = found.parts.iter().map(|(weight, slope)| weight * slope).sum();
        assert!(
            found.distance.abs() < 1e-7 && (found.at - 0.3).abs() < 1e-6 && slope.abs() < 1e-12
        );
    }
}
