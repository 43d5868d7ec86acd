//! How a search spends its edges, which depends on what one costs.

use crate::{Engine, Model};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// Whether an edge is made only between ends that see each other.
    pub(super) needs_sight: bool,
    /// Whether a tree holds inputs until its first path, as steering alone gets nowhere.
    pub(crate) holds_inputs: bool,
    /// How much its duration counts against an edge in the order of trying.
    pub(crate) caution: f64,
    /// The most edges tried for a new node, and from each knot of a plan that joins a tree.
    pub(crate) attempts: usize,
    pub(crate) graft_attempts: usize,
    /// About how many samples take as long as one optimisation of a path.
    pub(crate) samples_per_optimisation: u64,
}

impl Tuning {
    /// For edges that come from a formula, in about a microsecond.
    const DIRECT: Self = Self {
        needs_sight: false,
        holds_inputs: false,
        caution: 0.0,
        attempts: usize::MAX,
        graft_attempts: 256,
        samples_per_optimisation: 1000,
    };

    /// For edges that are corrected by shooting, which is dear, and which long edges defeat.
    const SHOOTING: Self = Self {
        needs_sight: true,
        holds_inputs: true,
        caution: 1.0,
        attempts: 4,
        graft_attempts: 8,
        samples_per_optimisation: 120,
    };

    pub(super) fn of(model: &Model) -> Self {
        if model.is_linear() || model.engine() == Engine::Builtin {
            Self::DIRECT
        } else {
            Self::SHOOTING
        }
    }
}
