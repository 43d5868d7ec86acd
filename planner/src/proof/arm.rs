//! Proves that an arm touches nothing, itself included, along a whole curve.
//!
//! Over a stretch of time each joint stays within the range of its Bernstein coefficients. The arm
//! is put in the middle of those ranges, and each link is widened by the most that the joints can
//! move it from there. A stretch that is not clear then is halved.

use std::sync::Arc;

use super::{Fault, Kind, is_excused};
use crate::math::{LANES, bernstein};
use crate::motion::{Draft, Piece};
use crate::problem::Problem;
use crate::system::arm::Arm;
use crate::world::arm::{Collider, Contact};

/// A stretch that is still not clear at this share of its piece counts as touching.
const SHORTEST: f64 = 1e-12;

/// The most batches of stretches for one plan. Only an arm that slides along something, within a
/// millionth of its size, needs as many.
const MAX_BATCHES: usize = 200_000;

/// Shows that `arm` touches nothing along `draft`, and keeps the margin once it has recovered.
pub(super) fn clearance(problem: &Problem, arm: &Arc<Arm>, draft: &Draft) -> Result<(), Fault> {
    let mut travel = vec![0.0_f64; arm.joints()];
    for (piece, j) in
        draft.curve.pieces().flat_map(|piece| (0..arm.joints()).map(move |j| (piece, j)))
    {
        travel[j] = piece.channel(j).iter().fold(travel[j], |most, value| most.max(value.abs()));
    }
    for (is_waived, margin) in [(true, 0.0), (false, problem.margin())] {
        let mut pieces =
            draft.curve.pieces().filter(|piece| is_excused(draft, piece) == is_waived).peekable();
        let Some(&Piece { start, .. }) = pieces.peek() else { continue };
        let mut collider =
            Collider::new(arm, problem.obstacles(), problem.robot_radius() + margin, &travel);
        if let Some(contact) = collider.first_at(&vec![0.0; arm.joints()], &collider.fixed.clone())
        {
            return Err(kind(contact).at(start));
        }
        sweep(&mut collider, pieces, MAX_BATCHES)?;
    }
    Ok(())
}

fn kind(contact: Contact) -> Kind {
    contact.obstacle.map_or(Kind::Itself, Kind::Obstacle)
}

/// Part of a piece, between two fractions of it.
#[derive(Clone, Copy)]
struct Stretch {
    piece: usize,
    ends: [f64; 2],
}

/// Shows that the checks which the joints affect hold along `pieces`, or gives up after this many
/// `batches` of stretches.
pub(crate) fn sweep<'a>(
    collider: &mut Collider,
    pieces: impl Iterator<Item = Piece<'a>>,
    batches: usize,
) -> Result<(), Fault> {
    let pieces: Vec<Piece<'_>> = pieces.collect();
    for piece in &pieces {
        let is_admitted =
            |joint: usize| piece.channel(joint).iter().all(|&value| collider.admits(joint, value));
        if !(0..collider.positions.len()).all(is_admitted) {
            return Err(Kind::Malformed.at(piece.start));
        }
    }
    let mut stack: Vec<Stretch> =
        (0..pieces.len()).rev().map(|piece| Stretch { piece, ends: [0.0, 1.0] }).collect();
    let (mut batch, mut coefficients, mut spent) = (Vec::new(), Vec::new(), 0);
    while !stack.is_empty() {
        batch.clear();
        batch.extend(stack.drain(stack.len().saturating_sub(LANES)..));
        for lane in 0..LANES {
            let Stretch { piece, ends: [from, to] } = batch[lane.min(batch.len() - 1)];
            for joint in 0..collider.positions.len() {
                let [low, high] = match *pieces[piece].channel(joint) {
                    [a, b, c] => range_between(&mut [a, b, c], from, to),
                    [a, b, c, d] => range_between(&mut [a, b, c, d], from, to),
                    ref any => {
                        any.clone_into(&mut coefficients);
                        range_between(&mut coefficients, from, to)
                    }
                };
                collider.positions[joint].0[lane] = 0.5 * (low + high);
                collider.spreads[joint].0[lane] = 0.5 * (high - low);
            }
        }
        spent += 1;
        let Some(contact) = collider.sweep() else { continue };
        for (_, &stretch) in
            batch.iter().enumerate().filter(|entry| contact.lanes >> entry.0 & 1 == 1)
        {
            let [from, to] = stretch.ends;
            if to - from < SHORTEST || spent > batches {
                let Piece { start, duration, .. } = pieces[stretch.piece];
                return Err(kind(contact).at(start + from * duration));
            }
            let middle = 0.5 * (from + to);
            stack.extend([[middle, to], [from, middle]].map(|ends| Stretch { ends, ..stretch }));
        }
    }
    Ok(())
}

#[inline(always)]
fn range_between(coefficients: &mut [f64], from: f64, to: f64) -> [f64; 2] {
    bernstein::restrict(coefficients, from, to);
    bernstein::range(coefficients)
}
