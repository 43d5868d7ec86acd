//! The parts of the default planner that can be left out, to measure what each is worth.
//!
//! With the feature `ablation`, the variable `KINOFORGE_WITHOUT` names those to leave out, with
//! commas between. Without the feature all are in, at no cost. docs/planners.md has the figures.

use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// Routes of other classes, after the shortest.
    LaterRoutes,
    /// The sources of guesses that have these names.
    Poses,
    Trees,
    Redressing,
    Variations,
    /// Random swings in a guess.
    Bending,
    /// A vehicle's guess faces along its route.
    Facing,
    /// A tree that is boxed in halves its cells.
    FinerCells,
    /// A path of many reversals keeps its knots and its gears.
    Manoeuvres,
    /// Bodies that pierce a wall start small.
    Swelling,
    /// The second-order correction of a Newton step.
    Correction,
    /// The variables' scales grow with the motion.
    GrowingScales,
    /// Durations may change only so far while the defects are large.
    DurationLimits,
    /// The barrier is stronger while the defects are large.
    Lift,
    /// Later passes, on finer meshes.
    Polishing,
}

/// The parts that are left out, or the error for a name that is no part's.
static WITHOUT: LazyLock<Result<Vec<Part>, String>> =
    LazyLock::new(|| Part::list(&std::env::var("KINOFORGE_WITHOUT").unwrap_or_default()));

impl Part {
    const ALL: [Self; 15] = [
        Self::LaterRoutes,
        Self::Poses,
        Self::Trees,
        Self::Redressing,
        Self::Variations,
        Self::Bending,
        Self::Facing,
        Self::FinerCells,
        Self::Manoeuvres,
        Self::Swelling,
        Self::Correction,
        Self::GrowingScales,
        Self::DurationLimits,
        Self::Lift,
        Self::Polishing,
    ];

    #[inline]
    pub(crate) fn is_on(self) -> bool {
        !(cfg!(feature = "ablation") && WITHOUT.as_ref().is_ok_and(|parts| parts.contains(&self)))
    }

    /// What is wrong with the variable, so that a misspelt name measures nothing by mistake.
    pub(crate) fn complaint() -> Option<&'static String> {
        cfg!(feature = "ablation").then(|| WITHOUT.as_ref().err()).flatten()
    }

    fn list(names: &str) -> Result<Vec<Self>, String> {
        let part = |name: &str| {
            let is_named = |part: &Self| name.eq_ignore_ascii_case(&format!("{part:?}"));
            Self::ALL.into_iter().find(is_named).ok_or_else(|| {
                format!("KINOFORGE_WITHOUT: no part is called `{name}`; there are {:?}", Self::ALL)
            })
        };
        names.split(',').map(str::trim).filter(|name| !name.is_empty()).map(part).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_named_in_any_case_and_other_names_are_refused() {
        assert_eq!(Part::list(""), Ok(vec![]));
        assert_eq!(Part::list("trees, FinerCells"), Ok(vec![Part::Trees, Part::FinerCells]));
        assert!(Part::list("Trees,Tress").unwrap_err().contains("`Tress`"));
    }
}
