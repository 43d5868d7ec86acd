//! The table of motion primitives, each solved at its first use.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::choose::least_effort;
use super::limits::Limits;
use super::motion::{Ends, Motion};

/// An entry holds a duration and a₄ as two `f32`, or one of these.
const UNSOLVED: u64 = 0;
const INFEASIBLE: u64 = u64::MAX;

/// Primitives on the grid's border serve ends up to this many times as far. Those of least effort
/// are slow, so they often keep the limits when stretched.
const STRETCH: f64 = 2.0;

/// The boundary conditions that have primitives. Speeds run from zero to the bound on v.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    /// The end lies from 0 to `length` ahead of the start.
    pub length: f64,
    /// The end lies within half of `width` to either side.
    pub width: f64,
    /// The number of values, at least 2, of the first speed and the last x, y, ẋ and ẏ.
    pub counts: [usize; 5],
}

impl Grid {
    /// Whether these boundary conditions are near enough to it to try a primitive.
    pub(super) fn covers(&self, ends: &Ends) -> bool {
        let ([x, y], [vx, vy], rounding) = (ends.position, ends.velocity, 1e-9);
        (-rounding * self.length..=STRETCH * self.length).contains(&x)
            && y.abs() <= 0.5 * STRETCH * self.width
            && vx >= -rounding * vy.abs()
    }

    /// The distance to the furthest end that it covers.
    pub(super) fn range(&self) -> f64 {
        STRETCH * self.length.hypot(0.5 * self.width)
    }
}

/// The (a₄, t_f) of least effort at each point of a grid. An entry depends on its grid point
/// alone, so neither the order of use nor a race between threads can change an edge.
pub(super) struct Table {
    grid: Grid,
    pub limits: Limits,
    /// For each first speed and last position, the entries of all last velocities. A grid point
    /// and its mirror image share an entry.
    blocks: Vec<OnceLock<Box<[AtomicU64]>>>,
}

impl Table {
    pub fn new(grid: Grid, limits: Limits) -> Self {
        let blocks = (0..grid.counts[..3].iter().product()).map(|_| OnceLock::new()).collect();
        Self { grid, limits, blocks }
    }

    /// The motion that meets `ends` with the a₄ and t_f of the nearest primitive. It is not
    /// yet certified.
    pub fn nearest(&self, ends: &Ends) -> Option<Motion> {
        let ([x, y], [vx, vy]) = (ends.position, ends.velocity);
        let (Grid { length, width, counts }, top) = (self.grid, self.limits.top_speed);
        let shares =
            [ends.speed / top, x / length, 0.5 + y / width, vx / top, 0.5 + 0.5 * vy / top];
        let point = std::array::from_fn(|axis| {
            ((shares[axis] * (counts[axis] - 1) as f64 + 0.5) as usize).min(counts[axis] - 1)
        });
        let entry = self.entry(point);
        if entry == INFEASIBLE {
            return None;
        }
        let [duration, quartic] = [entry >> 32, entry].map(|b| f64::from(f32::from_bits(b as u32)));
        Some(ends.motion(duration, ends.bend(duration, quartic)))
    }

    /// Solves every primitive that is not solved yet, and counts the feasible ones.
    pub fn fill(&self, threads: usize) -> usize {
        let (next, feasible) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let [_, xs, ys, vxs, vys] = self.grid.counts;
        let work = || {
            let blocks = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for block in blocks.take_while(|&block| block < self.blocks.len()) {
                let point = |k| [block / ys / xs, block / ys % xs, block % ys, k / vys, k % vys];
                let solved = (0..vxs * vys).filter(|&k| self.entry(point(k)) != INFEASIBLE);
                feasible.fetch_add(solved.count(), Relaxed);
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..threads.min(self.blocks.len()) {
                // If the system has no thread to spare, the others do its share.
                if std::thread::Builder::new().spawn_scoped(scope, work).is_err() {
                    break;
                }
            }
            work();
        });
        feasible.into_inner()
    }

    fn entry(&self, point: [usize; 5]) -> u64 {
        let ([speed, x, y, vx, vy], [_, xs, ys, vxs, vys]) = (point, self.grid.counts);
        let (y, vy) = (y, vy).max((ys - 1 - y, vys - 1 - vy));
        let block = self.blocks[(speed * xs + x) * ys + y]
            .get_or_init(|| (0..vxs * vys).map(|_| AtomicU64::new(UNSOLVED)).collect());
        let slot = &block[vx * vys + vy];
        let mut entry = slot.load(Relaxed);
        if entry == UNSOLVED {
            entry = self.solve([speed, x, y, vx, vy]).unwrap_or(INFEASIBLE);
            slot.store(entry, Relaxed);
        }
        entry
    }

    fn solve(&self, point: [usize; 5]) -> Option<u64> {
        let (Grid { length, width, counts }, limits) = (self.grid, &self.limits);
        let top = limits.top_speed;
        let [speed, x, y, vx, vy] =
            std::array::from_fn(|axis| point[axis] as f64 / (counts[axis] - 1) as f64);
        // A point just outside the allowed speeds is the nearest to some edges inside them, so
        // it stands for the nearest allowed speed.
        let allowed = |speed: f64| speed.max(limits.crawl.max(limits.least_speed)).min(top);
        let (vx, vy) = (top * vx, top * (2.0 * vy - 1.0));
        let cell = top * (1.0 / (counts[3] - 1) as f64).hypot(2.0 / (counts[4] - 1) as f64);
        let (last, (sin, cos)) = (vx.hypot(vy), vy.atan2(vx).sin_cos());
        if (allowed(last) - last).abs() > 0.5 * cell {
            return None;
        }
        let ends = Ends {
            speed: allowed(top * speed),
            position: [length * x, width * (y - 0.5)],
            velocity: [allowed(last) * cos, allowed(last) * sin],
        };
        let [duration, bend] = least_effort(&ends, limits)?;
        let (quartic, duration) = (ends.quartic(duration, bend) as f32, duration as f32);
        (duration.is_normal() && quartic.is_finite())
            .then(|| u64::from(duration.to_bits()) << 32 | u64::from(quartic.to_bits()))
    }
}
