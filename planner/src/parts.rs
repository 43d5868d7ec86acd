//! The parts of the default planner that can be left out, to measure what each is worth.
//!
//! With the feature `ablation`, the variable `KINOFORGE_WITHOUT` names those to leave out, with
//! commas between. Without the feature all are in, at no cost. docs/planners.md says what each does.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    LaterRoutes,
    Poses,
    Trees,
    Redressing,
    Variations,
    Bending,
    Facing,
    FinerCells,
    Manoeuvres,
    Swelling,
    Correction,
    GrowingScales,
    DurationLimits,
    Lift,
    Polishing,
    Stall,
}

impl Part {
    #[cfg(not(feature = "ablation"))]
    #[inline(always)]
    pub(crate) fn is_on(self) -> bool {
        true
    }

    #[cfg(feature = "ablation")]
    pub(crate) fn is_on(self) -> bool {
        use std::sync::OnceLock;
        static IS_ON: [OnceLock<bool>; 32] = [const { OnceLock::new() }; 32];
        *IS_ON[self as usize].get_or_init(|| {
            let without = std::env::var("KINOFORGE_WITHOUT").unwrap_or_default();
            !without.split(',').any(|name| name.eq_ignore_ascii_case(&format!("{self:?}")))
        })
    }
}
