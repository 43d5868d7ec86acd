//! Whether a motion is allowed: quickly, at samples, or for certain.

use super::motion::{Joint, Motion, joint_at, phase_at};
use crate::math::{LANES, Lanes};
use crate::proof::{self, arm::sweep};
use crate::system::{Constraint, run_lanes};
use crate::world::arm::{Check, Collider};
use crate::{Problem, Target};

/// Samples keep this share of the arm's size beyond the distance that they must, so that what
/// passes at them nearly always holds between them too, and is quick to prove.
const PADDING: f64 = 5e-4;

/// From one sample of a motion to the next, the arm moves about this share of its size at most.
const SPACING: f64 = 0.02;

/// The edges of trees get this share of those samples, and the rest if they become part of a route.
const EDGE_SHARE: f64 = 0.25;

/// The most batches of samples on one motion, and of stretches in its proof.
const MAX_SAMPLED: usize = 256;
pub(super) const MAX_SWEPT: usize = 20_000;

/// The most proofs that count for or against the samples.
const MEMORY: i32 = 3;

/// The search's view of a problem's obstacles and constraints.
pub(super) struct Judge {
    pub(super) problem: Problem,
    /// By how many the plans that have failed their proof outnumber those that have passed it.
    doubt: i32,
    /// For each joint, how many samples a unit of its motion calls for.
    pub(super) densities: Vec<f64>,
    /// The motions that have been refused at a sample.
    pub(super) refusals: u64,
    pub(super) exact: Collider,
    padded: Collider,
    /// The poses of the start, and of the stops that have one.
    poses: Vec<Vec<f64>>,
    slots: Vec<Lanes>,
}

impl Judge {
    pub(super) fn new(problem: &Problem) -> Self {
        let (arm, joints) =
            (problem.arm().expect("only arms are searched here"), problem.system().inputs);
        let fixed =
            |stop: &Target| stop.state[..joints].iter().copied().collect::<Option<Vec<f64>>>();
        let poses: Vec<_> = problem
            .stops()
            .iter()
            .filter_map(fixed)
            .chain([problem.start()[..joints].to_vec()])
            .collect();
        let exact = problem.collider(arm, problem.margin(), poses.iter().map(Vec::as_slice));
        let mut densities = vec![0.0_f64; joints];
        for &(joint, lever) in exact.levers.iter().flatten().filter(|_| exact.size > 0.0) {
            densities[joint] = densities[joint].max(lever / (SPACING * exact.size));
        }
        let (problem, padded) = (problem.clone(), exact.clone());
        let mut judge = Self {
            problem,
            doubt: 0,
            densities,
            refusals: 0,
            exact,
            padded,
            poses,
            slots: Vec::new(),
        };
        judge.pad(1.0);
        judge
    }

    /// Sets the padding to `share` of the usual. A check gets at most half of the room that it
    /// has at the start and at the stops, unless it has none there to begin with.
    ///
    /// Simulators take a mesh as its convex hull. So at the usual padding the samples keep clear of
    /// that too, for each check that the start and the stops allow.
    pub(super) fn pad(&mut self, share: f64) {
        let padding = share * PADDING * self.exact.size;
        let mut checks = self.exact.moving.clone();
        for (check, distance) in &mut checks {
            let is_roomy = |&own: &Check| {
                self.poses
                    .iter()
                    .all(|pose| self.padded.first_at(pose, &[(own, *distance)]).is_none())
            };
            *check = check
                .with_hulls(&self.exact.arm)
                .filter(|_| share == 1.0)
                .filter(is_roomy)
                .unwrap_or(*check);
            *distance += 2.0 * padding;
        }
        for pose in &self.poses {
            let mut first = 0;
            while let Some(contact) = self.padded.first_at(pose, &checks[first..]) {
                first +=
                    checks[first..].iter().take_while(|entry| entry.0 != contact.check).count();
                let (check, least) = (checks[first].0, self.exact.moving[first].1);
                let extras =
                    (1..20).map(|halvings| (checks[first].1 - least) * 0.5_f64.powi(halvings));
                let mut fitting = extras.chain([0.0]).filter(|extra| {
                    self.padded.first_at(pose, &[(check, least + extra)]).is_none()
                });
                checks[first].1 = fitting.next().map_or(checks[first].1, |extra| least + extra);
                first += 1;
            }
        }
        checks
            .iter_mut()
            .zip(&self.exact.moving)
            .for_each(|(own, least)| own.1 = 0.5 * (own.1 + least.1));
        self.padded.moving = checks;
    }

    /// Takes note of a plan's proof. Where samples miss too much, as among thin obstacles,
    /// [`admits`](Self::admits) proves every motion that it accepts. With constraints it always does.
    pub(super) fn learn(&mut self, has_passed: bool) {
        self.doubt = (self.doubt + if has_passed { -1 } else { 1 }).clamp(-MEMORY, MEMORY);
    }

    pub(super) fn has_constraints(&self) -> bool {
        !self.problem.system().constraints.is_empty()
    }

    /// Whether the arm may be in `state`. Bounds, and constraints on inputs, are not looked at.
    pub(super) fn allows(&mut self, state: &[Joint]) -> bool {
        self.is_free(|j| [state[j][0]; LANES])
            && self.holds(is_on_states, |j, _| [state[j][0], state[j][1], state[j][2], 0.0])
    }

    /// Whether the arm may stand at some points of a straight line, its end among them.
    pub(super) fn allows_line(&mut self, from: &[f64], step: &[f64]) -> bool {
        self.samples(|j| EDGE_SHARE * step[j]).all(|shares| {
            self.is_free(|j| shares.map(|share| from[j] + share * step[j]))
                && self.holds(is_on_states, |j, lane| {
                    [from[j] + shares[lane] * step[j], 0.0, 0.0, 0.0]
                })
        })
    }

    /// Whether `motion` keeps the constraints and touches nothing.
    pub(super) fn admits(&mut self, motion: &Motion) -> bool {
        let travel = |j: usize| {
            let speeds = motion.phases(j).map(|(phase, length)| {
                length * (phase.state[1].abs() + phase.after(length)[1].abs())
            });
            0.5 * speeds.sum::<f64>()
        };
        let positions = |shares: [f64; LANES], j: usize| {
            shares.map(|share| joint_at(&motion.tracks[j], share * motion.duration)[0])
        };
        self.keeps(motion, |_| true)
            && self.samples(travel).all(|shares| self.is_free(|j| positions(shares, j)))
            && ((self.doubt <= 0 && !self.has_constraints()) || self.proves(motion))
    }

    fn is_free(&mut self, positions: impl Fn(usize) -> [f64; LANES]) -> bool {
        self.padded
            .positions
            .iter_mut()
            .enumerate()
            .for_each(|(j, lanes)| *lanes = Lanes(positions(j)));
        let is_free = self.padded.first_contact().is_none();
        self.refusals += u64::from(!is_free);
        is_free
    }

    /// The shares at which to look at a motion in which each joint has this `travel`.
    fn samples<F: Fn(usize) -> f64>(
        &self,
        travel: F,
    ) -> impl Iterator<Item = [f64; LANES]> + use<F> {
        let square: f64 = self
            .densities
            .iter()
            .enumerate()
            .map(|(j, density)| (density * travel(j)).powi(2))
            .sum();
        spread(((square.sqrt() / LANES as f64) as usize).min(MAX_SAMPLED) + 1)
    }

    /// Whether `motion` keeps the constraints and touches nothing, at every instant.
    fn proves(&mut self, motion: &Motion) -> bool {
        let system = self.problem.system();
        let draft = motion.curve(system.states / system.inputs, &[]).into();
        (!self.has_constraints() || proof::limits(&self.problem, &draft).is_ok())
            && sweep(&mut self.exact, draft.curve.pieces(), MAX_SWEPT).is_ok()
    }

    /// Whether the constraints that are due hold at samples of `motion`, and where its phases begin.
    pub(super) fn keeps(&mut self, motion: &Motion, is_due: fn(&Constraint) -> bool) -> bool {
        if !self.has_constraints() {
            return true;
        }
        let starts: Vec<f64> = motion.tracks.iter().flatten().map(|phase| phase.start).collect();
        let knots =
            starts.chunks(LANES).map(|times| std::array::from_fn(|lane| times[lane % times.len()]));
        let mut batches =
            spread(4).map(|shares| shares.map(|share| share * motion.duration)).chain(knots);
        batches.all(|times| {
            self.holds(is_due, |j, lane| {
                let phase = phase_at(&motion.tracks[j], times[lane]);
                let [position, velocity, acceleration] = phase.after(times[lane] - phase.start);
                [position, velocity, acceleration, phase.jerk]
            })
        })
    }

    /// Whether the constraints that are due hold, given a joint's position and its derivatives in a lane.
    fn holds(
        &mut self,
        is_due: fn(&Constraint) -> bool,
        derivatives: impl Fn(usize, usize) -> [f64; 4],
    ) -> bool {
        if !self.has_constraints() {
            return true;
        }
        let (system, count) = (self.problem.system(), self.densities.len());
        let mut channels = vec![Lanes::default(); 4 * count];
        for (j, lane) in (0..count).flat_map(|j| (0..LANES).map(move |lane| (j, lane))) {
            for (level, value) in derivatives(j, lane).into_iter().enumerate() {
                channels[level * count + j].0[lane] = value;
            }
        }
        let (states, inputs) = channels.split_at(system.states);
        let mut sides = vec![Lanes::default(); 2 * system.constraints.len()];
        run_lanes(&system.sides, states, &inputs[..count], &mut self.slots, &mut sides);
        let is_kept = |(lesser, greater): (f64, f64)| {
            lesser <= greater + 1e-12 * lesser.abs().min(greater.abs())
        };
        let mut due =
            system.constraints.iter().zip(sides.chunks(2)).filter(|entry| is_due(entry.0));
        due.all(|(_, sides)| sides[0].0.into_iter().zip(sides[1].0).all(is_kept))
    }
}

fn is_on_states(constraint: &Constraint) -> bool {
    !constraint.uses_input
}

/// Evenly spaced shares up to 1, in batches. Each batch is spread over the whole, and lies between
/// those before it, so that most bad motions fail early.
fn spread(batches: usize) -> impl Iterator<Item = [f64; LANES]> {
    let (span, step) = (batches.next_power_of_two(), 1.0 / (batches * LANES) as f64);
    let offsets =
        (0..span).map(move |k| k.reverse_bits().unbounded_shr(usize::BITS - span.ilog2()));
    let batch =
        move |offset| std::array::from_fn(|lane| ((lane + 1) * batches - offset) as f64 * step);
    offsets.filter(move |&offset| offset < batches).map(batch)
}
