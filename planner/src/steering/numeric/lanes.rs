//! Arithmetic on short arrays, written so that it vectorises.

/// As [`std::array::from_fn`], but always inlined.
#[inline(always)]
pub(crate) fn each<const N: usize>(value: impl Fn(usize) -> f64) -> [f64; N] {
    let mut lanes = [0.0; N];
    for (k, lane) in lanes.iter_mut().enumerate() {
        *lane = value(k);
    }
    lanes
}

/// Unlike [`f64::max`], a single vector instruction.
#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The least square of a function that strays at most `sag` from the chord between two values.
#[inline(always)]
pub(super) fn least_square(here: f64, next: f64, sag: f64) -> f64 {
    let gap = larger(larger(smaller(here, next), -larger(here, next)) - sag, 0.0);
    gap * gap
}

/// Each lane's successor. The last lane gets its predecessor.
#[inline(always)]
pub(super) fn successors<const N: usize>(lanes: &[f64; N]) -> [f64; N] {
    each(|k| lanes[if k + 1 < N { k + 1 } else { N - 2 }])
}

/// The cost τ + |r|² with the residual r taken as straight between durations, which makes it a
/// parabola on each interval. Lane k stands for the interval from duration k to the next.
pub(crate) struct Chords<const N: usize> {
    /// The cost where the interval starts.
    pub costs: [f64; N],
    /// Where the parabola is least, as a share of the interval. It may lie outside.
    pub vertices: [f64; N],
    /// The cheapest duration within the interval, and its cost.
    pub durations: [f64; N],
    pub lows: [f64; N],
}

impl<const N: usize> Chords<N> {
    /// `residuals` holds each entry of r at each of `times`.
    #[inline(always)]
    pub fn new(times: &[f64; N], residuals: &[[f64; N]]) -> Self {
        let later = successors(times);
        let widths: [f64; N] = each(|k| later[k] - times[k]);
        let (mut costs, mut slopes, mut bends) = (*times, widths, [f64::MIN_POSITIVE; N]);
        for here in residuals {
            let next = successors(here);
            for k in 0..N {
                let chord = next[k] - here[k];
                costs[k] += here[k] * here[k];
                slopes[k] += 2.0 * here[k] * chord;
                bends[k] += chord * chord;
            }
        }
        let vertices: [f64; N] = each(|k| -0.5 * slopes[k] / bends[k]);
        let places: [f64; N] = each(|k| smaller(larger(vertices[k], 0.0), 1.0));
        Self {
            durations: each(|k| times[k] + places[k] * widths[k]),
            lows: each(|k| costs[k] + places[k] * (slopes[k] + places[k] * bends[k])),
            costs,
            vertices,
        }
    }
}
