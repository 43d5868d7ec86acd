//! Whose turn it is in the default search: a source of guesses, or polishing.
//!
//! Turns are dealt by counts of work and never by the clock, so a seed decides everything. The
//! unit of work is one segment in one Newton step.

use crate::guess::{Guesser, Source};
use crate::refine::Refiner;

/// The work that one step of a source counts as.
const SOURCE_WORK: u64 = 32;

/// The sources, in the order of their first turns.
const SOURCES: [Source; 5] =
    [Source::Route, Source::Poses, Source::Trees, Source::Redress, Source::Variation];

/// Each source waits for this much work by the one before it.
const STAGGER: u64 = 200;

/// The share of the work that each source gets. Lattices get more until they have found a first
/// route, without which little else can work.
const LOST_SHARE: f64 = 20.0;
const ROUTE_SHARE: f64 = 2.0;
const POSES_SHARE: f64 = 2.0;
const TREES_SHARE: f64 = 1.0;
const REDRESS_SHARE: f64 = 1.0;
const VARIATION_SHARE: f64 = 0.5;

/// Polishing gets at most this many times the work of all the sources.
const POLISH_SHARE: f64 = 0.6;

/// A pass waits until it could take this many steps within its share.
const POLISH_STEPS: u64 = 25;

pub(super) struct Turns {
    /// The work of each source, and that of polishing.
    searched: [u64; SOURCES.len()],
    polished: u64,
    /// The source whose turn it is, or none while polishing.
    taker: Option<usize>,
}

impl Turns {
    pub(super) fn new() -> Self {
        Self { searched: [0; SOURCES.len()], polished: 0, taker: None }
    }

    /// Counts a Newton step on so many segments, or else a step of a source.
    pub(super) fn count(&mut self, segments: Option<usize>) {
        let work = self.taker.map_or(&mut self.polished, |index| &mut self.searched[index]);
        *work += segments.map_or(SOURCE_WORK, |segments| segments as u64);
    }

    /// Ends a turn. The next goes to polishing, as `None`, while that is within its share, and
    /// else to the source that has had least of its own.
    pub(super) fn deal(&mut self, guesser: &Guesser, refiner: &mut Refiner) -> Option<Source> {
        let searched: u64 = self.searched.iter().sum();
        let may_polish = refiner.next_polish().is_some_and(|segments| {
            let wanted = self.polished + POLISH_STEPS * segments as u64;
            // An earlier plan that has been mended is polished before any search.
            (searched == 0 && refiner.best.is_some())
                || wanted as f64 <= POLISH_SHARE * searched as f64
        });
        self.taker = (0..SOURCES.len())
            .filter(|&index| !may_polish && guesser.offers(SOURCES[index], refiner.best.is_some()))
            .min_by(|&a, &b| self.due(a, guesser).total_cmp(&self.due(b, guesser)));
        self.taker.map(|index| SOURCES[index])
    }

    /// How far through its share a source would be once its next turn has begun.
    fn due(&self, index: usize, guesser: &Guesser) -> f64 {
        let share = match SOURCES[index] {
            Source::Route if guesser.is_lost() => LOST_SHARE,
            Source::Route => ROUTE_SHARE,
            Source::Poses => POSES_SHARE,
            Source::Trees => TREES_SHARE,
            Source::Redress => REDRESS_SHARE,
            Source::Variation => VARIATION_SHARE,
        };
        let ahead = match SOURCES[index] {
            Source::Route => guesser.route_price().unwrap_or(0) * SOURCE_WORK,
            _ => STAGGER * index as u64,
        };
        (self.searched[index] + ahead) as f64 / share
    }
}
