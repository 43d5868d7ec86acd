//! The course of a path, in the form in which homotopy classes are told apart.

use crate::math::point::{Point, length, minus};

/// The points at which two paths are compared.
const POINTS: usize = 24;

/// Positions at even shares of a path's length. Two paths count as one class when the straight
/// lines between their positions are all free, so that one can slide onto the other.
#[derive(Clone, Debug)]
pub(crate) struct Trace(pub(crate) [Point; POINTS]);

impl Trace {
    /// The trace of the line through two or more `corners`.
    pub(crate) fn new(corners: &[Point]) -> Self {
        let leg = |k: usize| length(minus(corners[k + 1], corners[k]));
        let spacing = (0..corners.len() - 1).map(leg).sum::<f64>() / (POINTS + 1) as f64;
        let (mut k, mut along) = (0, 0.0);
        Self(std::array::from_fn(|_| {
            along += spacing;
            while along > leg(k) && k + 2 < corners.len() {
                (along, k) = (along - leg(k), k + 1);
            }
            let share = if along < leg(k) { along / leg(k) } else { 1.0 };
            std::array::from_fn(|axis| {
                corners[k][axis] + share * (corners[k + 1][axis] - corners[k][axis])
            })
        }))
    }
}
