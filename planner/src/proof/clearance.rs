//! Shows that no body touches an obstacle at any instant.

use super::{Fault, Kind, is_excused};
use crate::math::bernstein::{self, Verdict};
use crate::math::point::{Point, length};
use crate::motion::{Draft, Encloser, Piece, halve};
use crate::problem::Problem;
use crate::world::Sweep;

/// What rounding may move a point by, as a share of its distance from the origin.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// Checks the curve against the problem's obstacles alone.
pub(crate) fn clearance(problem: &Problem, draft: &Draft) -> Result<(), Fault> {
    if let Some(arm) = problem.arm() {
        return super::arm::clearance(problem, arm, draft);
    }
    let (system, mut sweep, mut paths) = (problem.system(), Sweep::default(), Paths::default());
    for piece in draft.curve.pieces().filter(|_| !problem.obstacles().is_empty()) {
        let margin =
            problem.robot_radius() + if is_excused(draft, &piece) { 0.0 } else { problem.margin() };
        let fault = halve(|part, may_halve| {
            let error = paths.enclose(problem, &piece, part);
            let rounding =
                ROUNDING * paths.points.iter().map(|&point| length(point)).fold(0.0, f64::max);
            let touch =
                system.solids.iter().find_map(|solid| {
                    solid.patches.iter().find_map(|patch| {
                        sweep.points.clear();
                        sweep.points.extend(patch.iter().flat_map(|&vertex| {
                            &paths.points[vertex * paths.order..][..paths.order]
                        }));
                        match error.is_finite() {
                            true => sweep
                                .touches(
                                    patch.len(),
                                    problem.scene(),
                                    solid.radius + margin + error + rounding,
                                )
                                .map(|touch| (touch.share, touch.obstacle)),
                            false => Some((0.0, 0)),
                        }
                    })
                });
            let is_sharp = error <= 1e4 * rounding;
            match touch {
                None => Verdict::Settled,
                Some(_) if may_halve && !is_sharp => Verdict::Halve,
                Some((share, obstacle)) => {
                    let s = part[0] + share * (part[1] - part[0]);
                    Verdict::Found(Kind::Obstacle(obstacle).at(piece.start + s * piece.duration))
                }
            }
        });
        fault.map_or(Ok(()), Err)?;
    }
    Ok(())
}

/// For each vertex of the bodies, the Bernstein coefficients of its path.
#[derive(Default)]
struct Paths {
    points: Vec<Point>,
    order: usize,
    encloser: Encloser,
}

impl Paths {
    /// Finds them over a part of `piece`, and bounds their distance from the true paths.
    fn enclose(&mut self, problem: &Problem, piece: &Piece<'_>, part: [f64; 2]) -> f64 {
        let system = problem.system();
        self.points.clear();
        if system.is_ball && part == [0.0, 1.0] {
            let place = |k: usize| {
                std::array::from_fn(|axis| {
                    system.position.get(axis).map_or(0.0, |&i| piece.channel(i)[k])
                })
            };
            self.order = piece.order;
            self.points.extend((0..piece.order).map(place));
            return 0.0;
        }
        self.encloser.run(&system.vertices, piece, system.states, part);
        let (mut memory, mut error) = (Default::default(), 0.0);
        for output in 0..system.vertices.outputs() {
            let (coefficients, own) =
                self.encloser.output(&system.vertices, output).to_bernstein(&mut memory);
            let order = coefficients.len();
            bernstein::elevate(&mut memory, order);
            self.order = memory.len();
            self.points.resize(system.vertex_count() * self.order, [0.0; 3]);
            let path = &mut self.points[output / system.dimensions * self.order..];
            path.iter_mut()
                .zip(memory)
                .for_each(|(point, value)| point[output % system.dimensions] = value);
            error += own;
        }
        error
    }
}
