//! What stays fixed during an optimisation: sizes, fixed variables, and the limits to keep.

use super::mesh::Mesh;
use super::scales::{LOCKED, constraint_sizes, sizes, sweep_length};
use crate::math::bernstein;
use crate::math::point::distance;
use crate::motion::Sizes;
use crate::problem::{Problem, Target};

/// Sizes are those of a stretch of this many segments, however long the whole motion is.
const WINDOW: f64 = 24.0;

/// Obstacles are felt within this share of a mean segment's length, or of the robot's.
const REACH: f64 = 0.45;
const BODY_REACH: f64 = 0.08;

/// One side of a bound: its slack is `rate`·(value − `limit`).
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub(super) channel: usize,
    pub(super) rate: f64,
    pub(super) limit: f64,
    /// Whether an input enters this state's rate, and whether nothing else does.
    pub(super) is_driven: bool,
    pub(super) is_ramp: bool,
}

/// The state that is a vehicle's speed, and its sign at each knot.
pub(super) struct Gears {
    pub(super) speed: usize,
    pub(super) signs: Vec<f64>,
}

pub(super) struct Frame {
    /// For each state and then each input, and for each constraint, a typical change.
    pub(super) sizes: Vec<f64>,
    pub(super) constraint_sizes: Vec<f64>,
    /// For each variable, one over the square of its size, or infinity if it is fixed.
    pub(super) metric: Vec<f64>,
    /// The share of the motion that the sizes are those of.
    pub(super) window: f64,
    /// The first guess's cost, and the logarithms of its durations.
    pub(super) cost: f64,
    pub(super) log_durations: Vec<f64>,
    /// How far those may fall for now, and rise.
    pub(super) shrinkage: f64,
    pub(super) growth: f64,
    pub(super) gears: Option<Gears>,
    pub(super) sides: Vec<Side>,
    pub(super) reach: f64,
    /// The share of their size that the bodies have for now.
    pub(super) swell: f64,
    /// The waypoints and the goal, with angles and quaternions on the guess's turn.
    pub(super) stops: Vec<Target>,
    /// The effort of a unit of time is wᵀ·`effort`·w, for a segment's input coefficients w.
    pub(super) effort: Vec<(usize, usize, f64)>,
}

impl Frame {
    /// Measures `mesh`, and moves its variables onto the start, the stops and into the bounds.
    pub(super) fn new(problem: &Problem, mesh: &mut Mesh) -> Self {
        let (system, n, count) = (problem.system(), mesh.states, mesh.segments);
        let stops = aim(problem, mesh);
        let points = mesh.points();
        let logs: Vec<f64> = (0..count).map(|k| mesh.log_duration(k)).collect();
        let window = (WINDOW / count as f64).min(1.0);
        let measured = Sizes::measure(system, &points, logs.iter().map(|log| log.exp()).sum());
        let sizes = sizes(problem, mesh, &measured, window);
        let gram = bernstein::gram(mesh.order);
        let places = (0..mesh.inputs * mesh.order)
            .flat_map(|a| (0..mesh.inputs * mesh.order).map(move |b| (a, b)));
        let weight = |(a, b): (usize, usize)| {
            let (order, weight) =
                (mesh.order, system.weights[a / mesh.order * mesh.inputs + b / mesh.order]);
            (weight != 0.0)
                .then(|| (n + 1 + a, n + 1 + b, weight * gram[a % order * order + b % order]))
        };
        let mut frame = Self {
            constraint_sizes: constraint_sizes(problem, &points, &sizes),
            metric: Vec::new(),
            window,
            cost: 1.0,
            log_durations: logs,
            shrinkage: 0.0,
            growth: 0.0,
            gears: None,
            swell: 1.0,
            sides: Vec::new(),
            reach: REACH * sweep_length(problem, mesh).max(sizes[system.position[0]] * 0.3)
                / count as f64,
            stops,
            effort: places.filter_map(weight).collect(),
            sizes,
        };
        let mut vertices = Vec::new();
        system.place(mesh.knot(0), &mut vertices);
        let [low, high] = crate::math::point::enclose(&vertices, 0.0);
        frame.reach = frame.reach.max(BODY_REACH * distance(low, high));
        frame.confine(problem, mesh);
        frame
    }

    /// Finds the fixed variables and the sides of the bounds, and moves the others within those.
    fn confine(&mut self, problem: &Problem, mesh: &mut Mesh) {
        let (system, n, stride) = (problem.system(), mesh.states, mesh.stride());
        let held = held(problem, &self.sizes);
        for &(channel, [low, high]) in
            problem.limits().iter().filter(|limit| held[limit.0].is_none())
        {
            let drivers = if channel < n { system.drivers(channel) } else { Vec::new() };
            let (is_driven, is_ramp) = (
                drivers.iter().any(|&j| j >= n),
                mesh.order == 1 && drivers.iter().all(|&j| j >= n),
            );
            let size = if system.position.contains(&channel) && system.is_ball {
                self.reach
            } else {
                0.3 * self.sizes[channel]
            };
            let rate = size.min(0.5 * (high - low)).recip();
            let ends = [(rate, low), (-rate, high)].into_iter().filter(|end| end.1.is_finite());
            self.sides.extend(ends.map(|(rate, limit)| Side {
                channel,
                rate,
                limit,
                is_driven,
                is_ramp,
            }));
        }
        let mut bounds = vec![[f64::NEG_INFINITY, f64::INFINITY]; held.len()];
        problem.limits().iter().for_each(|&(channel, range)| bounds[channel] = range);
        for (index, value) in mesh.values.iter_mut().enumerate() {
            let (k, place) = (index / stride, index % stride);
            if place == n {
                self.metric.push(if k == mesh.segments { f64::INFINITY } else { 1.0 });
                continue;
            }
            let channel = if place < n { place } else { n + (place - n - 1) / mesh.order };
            let fixed = if index < n { Some(*value) } else { held[channel] };
            if place > n || k >= mesh.recovery {
                *value = value.clamp(bounds[channel][0], bounds[channel][1]);
            }
            *value = fixed.unwrap_or(*value);
            self.metric.push(if fixed.is_some() {
                f64::INFINITY
            } else {
                self.sizes[channel].powi(-2)
            });
        }
        for (stop, &k) in self.stops.iter().zip(&mesh.stops) {
            for (i, value) in
                stop.state.iter().enumerate().filter_map(|(i, value)| Some((i, (*value)?)))
            {
                if stop.tolerance[i] <= 1e-9 * self.sizes[i] {
                    (mesh.values[k * stride + i], self.metric[k * stride + i]) =
                        (value, f64::INFINITY);
                }
            }
        }
    }

    /// Keeps each knot in the gear that it has, and stops the vehicle at a knot wherever that
    /// changes. A reversal within a segment would come nearest to obstacles where no row is smooth.
    pub(super) fn hold_gears(&mut self, mesh: &mut Mesh, speed: usize) {
        let speeds: Vec<f64> = (0..=mesh.segments).map(|k| mesh.knot(k)[speed]).collect();
        let moves = |k: &usize| speeds[*k].abs() > 1e-6 * self.sizes[speed];
        let moving: Vec<usize> = (0..speeds.len()).filter(moves).collect();
        let Some(&first) = moving.first() else { return };
        let mut signs = vec![speeds[first].signum(); speeds.len()];
        for pair in moving.windows(2).filter(|pair| speeds[pair[0]] * speeds[pair[1]] < 0.0) {
            let is_later = speeds[pair[1]].abs() < speeds[pair[0]].abs();
            let stop = (pair[0] + pair[1] + usize::from(is_later)) / 2;
            signs[stop..].fill(speeds[pair[1]].signum());
            let place = stop * mesh.stride() + speed;
            if !self.is_fixed(place) {
                (mesh.values[place], self.metric[place]) = (0.0, f64::INFINITY);
            }
        }
        self.gears = Some(Gears { speed, signs });
    }

    /// Lets the sizes of the states grow to what they have turned out to be in `mesh`.
    pub(super) fn grow(&mut self, problem: &Problem, mesh: &Mesh) {
        let system = problem.system();
        for i in
            (0..mesh.states).filter(|i| !system.position.contains(i) && !system.angles.contains(i))
        {
            let [low, high] =
                bernstein::range(&(0..=mesh.segments).map(|k| mesh.knot(k)[i]).collect::<Vec<_>>());
            let size = self.sizes[i].max(high - low);
            self.metric
                .iter_mut()
                .skip(i)
                .step_by(mesh.stride())
                .for_each(|metric| *metric *= (self.sizes[i] / size).powi(2));
            self.sizes[i] = size;
        }
    }

    pub(super) fn is_fixed(&self, index: usize) -> bool {
        self.metric[index].is_infinite()
    }
}

/// Puts the first knot on the start and the stops' knots in their sets, and gives those sets
/// on the turn that the knots are on.
fn aim(problem: &Problem, mesh: &mut Mesh) -> Vec<Target> {
    let (system, stride) = (problem.system(), mesh.stride());
    let mut start = problem.start().to_vec();
    problem.model().layout().align(&mut start, mesh.knot(0));
    for (i, (own, turned)) in problem.start().iter().zip(&start).enumerate() {
        mesh.values.iter_mut().skip(i).step_by(stride).for_each(|value| *value += own - turned);
        mesh.values[i] = *own;
    }
    let place = |(stop, &k): (&Target, &usize)| {
        let knot = &mut mesh.values[k * stride..][..system.states];
        let (mut stop, middle) = (stop.clone(), stop.nearest(system, knot, 1.0));
        knot.copy_from_slice(&stop.nearest(system, knot, 0.01));
        for (i, value) in stop.state.iter_mut().enumerate() {
            *value = value.map(|own| {
                if system.angles.contains(&i) && !problem.turning().contains(&i) {
                    own
                } else {
                    middle[i]
                }
            });
        }
        for (center, &i) in
            stop.region.iter_mut().flat_map(|region| &mut region.0).zip(&system.position)
        {
            *center = if problem.turning().contains(&i) {
                crate::math::angle::align(*center, knot[i])
            } else {
                *center
            };
        }
        // A quaternion keeps its length by itself, so three of its parts decide the fourth.
        for four in &system.quaternions {
            let largest =
                four.iter().max_by(|&&a, &&b| middle[a].abs().total_cmp(&middle[b].abs()));
            largest
                .filter(|&&i| stop.tolerance[i] == 0.0)
                .into_iter()
                .for_each(|&i| stop.state[i] = None);
        }
        stop
    };
    problem.stops().iter().zip(&mesh.stops).map(place).collect()
}

/// The value of each channel that its bounds hold still, or that has to be still for such a one.
fn held(problem: &Problem, sizes: &[f64]) -> Vec<Option<f64>> {
    let (system, n) = (problem.system(), problem.start().len());
    let resting = |channel: usize| {
        let [low, high] = problem.bounds()[channel];
        problem.start().get(channel).unwrap_or(&0.0).clamp(low, high)
    };
    let mut held = vec![None; sizes.len()];
    for &(mut channel, [low, high]) in problem.limits() {
        let may_rest = |channel: usize| {
            problem.stops().iter().all(|stop| {
                stop.state
                    .get(channel)
                    .copied()
                    .flatten()
                    .is_none_or(|value| value == resting(channel))
            })
        };
        while high - low <= LOCKED * sizes[channel] && may_rest(channel) && held[channel].is_none()
        {
            held[channel] = Some(resting(channel));
            if let [driver] = if channel < n { system.drivers(channel) } else { Vec::new() }[..] {
                channel = driver;
            }
        }
    }
    held
}
