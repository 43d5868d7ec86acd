//! The best path known in each of several homotopy classes.

use crate::link::Linker;
use crate::refine::Path;
use crate::world::Trace;

/// The most classes kept.
const CAPACITY: usize = 8;

/// What a path that has been optimised only once may yet gain from a finer mesh.
const UNPOLISHED_GAIN: f64 = 0.01;

struct Class {
    path: Path,
    trace: Trace,
    /// The least cost with which a path of the class has entered optimisation.
    entry_cost: f64,
    /// The least with which one has left its first pass.
    coarse_cost: f64,
}

/// Optimised paths, cheapest first.
#[derive(Default)]
pub(super) struct Classes(Vec<Class>);

impl Classes {
    pub(super) fn find(&self, linker: &mut Linker, trace: &Trace) -> Option<usize> {
        self.0.iter().position(|class| linker.are_alike(&class.trace, trace))
    }

    /// Whether a path that is about to be optimised is of a known class, and no better a start
    /// in it than an earlier one.
    pub(super) fn is_known(&mut self, linker: &mut Linker, path: &Path) -> bool {
        let Some(index) = self.find(linker, &linker.trace(&path.curve)) else { return false };
        let class = &mut self.0[index];
        class.entry_cost = class.entry_cost.min(path.cost);
        class.entry_cost < path.cost
    }

    /// Takes in an optimised path.
    pub(super) fn insert(&mut self, linker: &mut Linker, path: Path) {
        let trace = linker.trace(&path.curve);
        let coarse_cost = if path.passes == 1 { path.cost } else { f64::INFINITY };
        match self.find(linker, &trace).map(|index| &mut self.0[index]) {
            Some(class) => {
                class.coarse_cost = class.coarse_cost.min(coarse_cost);
                if path.cost <= class.path.cost {
                    (class.path, class.trace) = (path, trace);
                }
            }
            None => self.0.push(Class { path, trace, entry_cost: f64::INFINITY, coarse_cost }),
        }
        self.0.sort_by(|a, b| a.path.cost.total_cmp(&b.path.cost));
        self.0.truncate(CAPACITY);
    }

    /// The cost that a first pass has to get below to be of interest.
    pub(super) fn coarse_cost(&self) -> f64 {
        self.0.first().map_or(f64::INFINITY, |class| class.coarse_cost.min(1.05 * class.path.cost))
    }

    /// The path of at most `passes` passes that most deserves another, if one could beat `rival`.
    pub(super) fn next_to_polish(&mut self, passes: usize, rival: f64) -> Option<Path> {
        let hope = |path: &Path| {
            path.cost * (1.0 - if path.passes < 2 { UNPOLISHED_GAIN } else { path.gain })
        };
        let paths = self.0.iter_mut().map(|class| &mut class.path);
        let hopeful =
            paths.filter(|path| path.passes <= passes && path.may_gain() && hope(path) < rival);
        let path = hopeful.min_by(|a, b| hope(a).total_cmp(&hope(b)))?;
        let chosen = path.clone();
        // Its result may land in another class, and it must not be chosen for ever.
        (path.passes, path.gain) = (path.passes + 1, 0.0);
        Some(chosen)
    }

    /// Empties the store, and gives its paths, cheapest first.
    pub(super) fn take(&mut self) -> impl Iterator<Item = Path> + use<> {
        std::mem::take(&mut self.0).into_iter().map(|class| class.path)
    }
}
