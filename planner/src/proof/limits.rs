//! Shows that a curve keeps its bounds and constraints at every instant.

use kinoforge_expression::{Number, Operator};

use super::{Fault, Kind, is_excused};
use crate::math::Taylor;
use crate::math::bernstein::{self, Halving, Verdict};
use crate::motion::{Draft, Encloser, Piece, halve};
use crate::problem::Problem;

/// A motion may start, end or run on a limit. It may pass one by this share of its own extent,
/// and by this share of its magnitude, which is rounding.
const SHARE: f64 = 1e-11;
const ROUNDING: f64 = 16.0 * f64::EPSILON;

pub(crate) fn check(problem: &Problem, draft: &Draft) -> Result<(), Fault> {
    let (system, curve) = (&**problem.system(), &draft.curve);
    let mut halving = Halving::default();
    for &(channel, [low, high]) in problem.limits() {
        let ends = curve.pieces().flat_map(|piece| {
            [0.0, 0.5, 1.0].map(|s| bernstein::evaluate(piece.channel(channel), s))
        });
        let [least, most] = bernstein::range(&ends.collect::<Vec<_>>());
        let slack = SHARE * (most - least) + ROUNDING * most.max(-least);
        for piece in
            curve.pieces().filter(|piece| channel >= system.states || !is_excused(draft, piece))
        {
            if let Some(s) = halving.leaves(piece.channel(channel), [low - slack, high + slack]) {
                return Err(Kind::Bound(channel).at(piece.start + s * piece.duration));
            }
        }
    }
    let (mut encloser, sizes) = (Encloser::default(), side_sizes(problem, draft));
    for piece in curve.pieces() {
        let is_due = |k: &usize| system.constraints[*k].uses_input || !is_excused(draft, &piece);
        let fault = halve(|part, may_halve| {
            if !sizes.is_empty() {
                encloser.run(&system.sides, &piece, system.states, part);
            }
            for k in (0..sizes.len()).filter(is_due) {
                let [lesser, greater] =
                    [0, 1].map(|side| encloser.output(&system.sides, 2 * k + side));
                let verdict = keeps_above(
                    &greater.binary(Operator::Subtract, lesser),
                    -SHARE * sizes[k],
                    may_halve,
                );
                if !matches!(verdict, Verdict::Settled) {
                    return blame(verdict, Kind::Constraint(k), &piece, part);
                }
            }
            let Some(running) = &system.running else { return Verdict::Settled };
            encloser.run(running, &piece, system.states, part);
            // The cost of time itself is 1, so this much below zero is rounding.
            blame(
                keeps_above(encloser.output(running, 0), -1e-6, may_halve),
                Kind::Cost,
                &piece,
                part,
            )
        });
        fault.map_or(Ok(()), Err)?;
    }
    Ok(())
}

/// For each constraint, the greatest magnitude of its sides at the ends of the pieces.
fn side_sizes(problem: &Problem, draft: &Draft) -> Vec<f64> {
    let system = problem.system();
    let (mut sizes, mut sides) =
        (vec![0.0_f64; system.constraints.len()], vec![0.0; system.sides.outputs()]);
    let (mut state, mut input) = (vec![0.0; system.states], vec![0.0; system.inputs]);
    for piece in draft.curve.pieces().filter(|_| !system.constraints.is_empty()) {
        for s in [0.0, 1.0] {
            piece.evaluate(s, &mut state, &mut input);
            system.sides.run(&state, &input, &mut sides);
            let finite = sides.iter().enumerate().filter(|side| side.1.is_finite());
            finite.for_each(|(k, side)| sizes[k / 2] = sizes[k / 2].max(side.abs()));
        }
    }
    sizes
}

fn keeps_above(value: &Taylor, floor: f64, may_halve: bool) -> Verdict<()> {
    let mut memory = Default::default();
    let (coefficients, error) = value.to_bernstein(&mut memory);
    let lower_end = coefficients[0].min(coefficients[coefficients.len() - 1]);
    if value.range.low >= floor
        || coefficients.iter().all(|coefficient| coefficient - error >= floor)
    {
        Verdict::Settled
    } else if lower_end + error < floor || !may_halve {
        Verdict::Found(())
    } else {
        Verdict::Halve
    }
}

fn blame(
    verdict: Verdict<()>,
    kind: Kind,
    piece: &Piece<'_>,
    [from, to]: [f64; 2],
) -> Verdict<Fault> {
    match verdict {
        Verdict::Settled => Verdict::Settled,
        Verdict::Halve => Verdict::Halve,
        Verdict::Found(()) => {
            Verdict::Found(kind.at(piece.start + 0.5 * (from + to) * piece.duration))
        }
    }
}
