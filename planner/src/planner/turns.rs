//! Whose turn it is in the default search: a source of guesses, or polishing.
//!
//! Turns are dealt by counts of work and never by the clock, so a seed decides everything. The
//! unit of work is one segment in one Newton step.

use crate::guess::{Guesser, Source};
use crate::parts::Part;
use crate::refine::Refiner;

/// The work that one step of a source counts as.
const SOURCE_WORK: u64 = 32;

/// The sources, in the order of their first turns.
const SOURCES: [Source; 6] = [
    Source::Route,
    Source::Poses,
    Source::Trees,
    Source::Redress,
    Source::Variation,
    Source::Window,
];

/// Each source waits for this much work by the one before it.
const STAGGER: u64 = 200;

/// The share of the work that each source gets. Lattices get more until they have found a first
/// route, without which little else can work.
const LOST_SHARE: f64 = 20.0;
const ROUTE_SHARE: f64 = 4.0;
const POSES_SHARE: f64 = 1.0;
const TREES_SHARE: f64 = 1.0;
const REDRESS_SHARE: f64 = 1.0;
const VARIATION_SHARE: f64 = 1.0;
const WINDOW_SHARE: f64 = 1.0;

/// Polishing gets at most this many times the work of all the sources.
const POLISH_SHARE: f64 = 0.6;

/// A pass that gains less than this share of the cost counts this many times over.
const SLIGHT_GAIN: f64 = 0.002;
const SLIGHT_RATE: f64 = 3.0;

/// A pass waits until it could take this many steps within its share.
const POLISH_STEPS: u64 = 4;

/// A turn that brings no news makes its source's work count this much more, up to a limit.
const STALENESS: f64 = 1.4;
const MAX_RATE: f64 = 6.0;

/// A source that has no guess after this much work goes on in its next turn.
const LONGEST_TURN: u64 = 4000;

/// A turn that takes this share off the best cost does not count against its taker.
const FREE_GAIN: f64 = 0.01;

/// What a source has been charged, and how many times its work counts now.
#[derive(Clone, Copy)]
struct Account {
    charged: u64,
    rate: f64,
}

pub(super) struct Turns {
    accounts: [Account; SOURCES.len()],
    /// The work of all sources, and what polishing has been charged.
    searched: u64,
    polished: u64,
    /// The source whose turn it is, or none while polishing.
    taker: Option<usize>,
    /// The work of this turn, the best cost before it, and whether it was cut short.
    spent: u64,
    cost_before: f64,
    is_paused: bool,
}

impl Turns {
    pub(super) fn new() -> Self {
        Self {
            accounts: [Account { charged: 0, rate: 1.0 }; SOURCES.len()],
            searched: 0,
            polished: 0,
            taker: None,
            spent: 0,
            cost_before: f64::INFINITY,
            is_paused: false,
        }
    }

    /// Counts a Newton step on so many segments, or else a step of a source.
    pub(super) fn count(&mut self, segments: Option<usize>) {
        self.spent += segments.map_or(SOURCE_WORK, |segments| segments as u64);
    }

    /// Whether a source that is still without a guess has to pause.
    pub(super) fn pause(&mut self) -> bool {
        self.is_paused = self.spent >= LONGEST_TURN && Part::Pauses.is_on();
        self.is_paused
    }

    /// Ends a turn. The next goes to polishing, as `None`, while that is within its share, and
    /// else to the source that has had least of its own.
    pub(super) fn deal(&mut self, guesser: &Guesser, refiner: &mut Refiner) -> Option<Source> {
        self.charge(refiner.best_cost(), std::mem::take(&mut refiner.has_news));
        let may_polish = refiner.next_polish().is_some_and(|segments| {
            let wanted = self.polished + POLISH_STEPS * segments as u64;
            self.searched == 0 || wanted as f64 <= POLISH_SHARE * self.searched as f64
        });
        self.taker = (0..SOURCES.len())
            .filter(|&index| !may_polish && guesser.offers(SOURCES[index], refiner.best.is_some()))
            .min_by(|&a, &b| self.due(a, guesser).total_cmp(&self.due(b, guesser)));
        self.taker.map(|index| SOURCES[index])
    }

    fn charge(&mut self, cost: f64, has_news: bool) {
        let (spent, is_paused) =
            (std::mem::take(&mut self.spent), std::mem::take(&mut self.is_paused));
        let before = std::mem::replace(&mut self.cost_before, cost);
        let is_free =
            Part::FreeTurns.is_on() && before.is_finite() && cost < (1.0 - FREE_GAIN) * before;
        let charge = |rate: f64| if is_free { 0 } else { (spent as f64 * rate) as u64 };
        let Some(account) = self.taker.map(|index| &mut self.accounts[index]) else {
            let is_slight = cost > (1.0 - SLIGHT_GAIN) * before;
            self.polished += charge(if is_slight { SLIGHT_RATE } else { 1.0 });
            return;
        };
        if has_news || !Part::Barren.is_on() {
            account.rate = 1.0;
        } else if !is_paused {
            account.rate = (account.rate * STALENESS).min(MAX_RATE);
        }
        account.charged += charge(account.rate);
        self.searched += spent;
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
            Source::Window => WINDOW_SHARE,
        };
        let ahead = match SOURCES[index] {
            Source::Route => guesser.route_price().unwrap_or(0) * SOURCE_WORK,
            _ => STAGGER * index as u64,
        };
        (self.accounts[index].charged + ahead) as f64 / share
    }
}
