//! Dresses a route with headings, a duration, speeds and inputs.

use super::heading::Heading;
use super::sketch::{Sketch, evenly};
use crate::math::angle::align;
use crate::math::cholesky;
use crate::math::point::{Point, distance, path_length};
use crate::math::vectors::add_outer_blocks;
use crate::motion::Sizes;
use crate::problem::Problem;
use crate::system::Dynamics;

/// The share of their bounds that a guess's speeds use, and that all which changes those uses.
const SPEED_SHARE: f64 = 0.6;
const EFFORT_SHARE: f64 = 0.12;

/// About `count` instants along `route`, whose legs end in `states` after the first of those. The
/// states other than the position change evenly, or face along the route.
pub(super) fn lay_out(
    problem: &Problem,
    route: &[Vec<Point>],
    states: &[Vec<f64>],
    count: usize,
    heading: Option<Heading>,
) -> Sketch {
    let system = problem.system();
    let total: f64 = route.iter().map(|leg| path_length(leg)).sum();
    let inputs = problem.bounds()[system.states..].iter().map(|&[low, high]| {
        if low < 0.0 && 0.0 < high || (high - low).is_infinite() {
            0.0_f64.clamp(low, high)
        } else {
            0.5 * (low + high)
        }
    });
    let mut sketch = Sketch::default();
    sketch.push(0.0, states[0].iter().copied().chain(inputs).collect());
    for (index, leg) in route.iter().enumerate() {
        let (first, mut end) = (sketch.gaps.len(), states[index + 1].clone());
        let from = sketch.points[first].clone();
        let parts = (count as f64 * path_length(leg) / total).ceil().clamp(4.0, count as f64);
        let parts = if total > 0.0 { parts as usize } else { count };
        if index > 0 {
            problem.turning().iter().for_each(|&i| end[i] = align(end[i], from[i]));
        }
        // Each corner is an instant, or the guess would cut it.
        let cut = |pair: &[Point]| {
            evenly(
                pair,
                ((parts as f64 * distance(pair[0], pair[1]) / path_length(leg)).round() as usize)
                    .max(1),
            )
        };
        let places: Vec<Point> =
            if leg.len() > 2 { leg.windows(2).flat_map(cut).collect() } else { evenly(leg, parts) };
        let parts = places.len();
        for (part, place) in (1..).zip(places) {
            let mut point = from.clone();
            point
                .iter_mut()
                .zip(&end)
                .for_each(|(value, end)| *value += (end - *value) * part as f64 / parts as f64);
            if leg.len() > 2 {
                problem.place(&mut point, place);
            }
            sketch.push(1.0, point);
        }
        if let Some(heading) = heading {
            heading.face(problem, &mut sketch.points[first..]);
            // An angle that the stop leaves free goes on as it was.
            if problem.stops()[index].state[heading.state].is_none() {
                sketch.points[first + parts][heading.state] =
                    sketch.points[first + parts - 1][heading.state];
            }
        }
        sketch.waypoints.push(first + parts);
    }
    sketch.waypoints.pop();
    sketch
}

/// Gives evenly spaced instants a duration, `slowness` times the usual, and fits their speeds
/// and inputs to it.
pub(super) fn dress(problem: &Problem, sketch: &mut Sketch, slowness: f64) {
    let (system, n) = (&**problem.system(), problem.start().len());
    for point in &mut sketch.points {
        for four in &system.quaternions {
            let length = four.iter().map(|&i| point[i]).fold(0.0, f64::hypot);
            four.iter().for_each(|&i| point[i] /= length.max(1e-9));
        }
    }
    let pose = system.pose();
    let is_speed = |j: &usize| {
        !pose.contains(j)
            && !system.angles.contains(j)
            && !system.quaternions.as_flattened().contains(j)
    };
    let mut speeds: Vec<usize> =
        pose.iter().flat_map(|&i| system.drivers(i)).filter(is_speed).collect();
    speeds.sort_unstable();
    speeds.dedup();
    let inputs: Vec<usize> = (n..problem.bounds().len()).filter(|j| !speeds.contains(j)).collect();
    let driven: Vec<usize> = (0..n)
        .filter(|&i| !pose.contains(&i) && system.drivers(i).iter().any(|j| inputs.contains(j)))
        .collect();
    let mut fitter = Fitter::new(problem);
    // First the inputs that hold the other states still, such as a hover's thrust.
    let mut trim = sketch.points[sketch.points.len() / 2].clone();
    (0..2).for_each(|_| fitter.fit(&mut trim, &inputs, &driven, &|_| 0.0));
    sketch.points.iter_mut().for_each(|point| inputs.iter().for_each(|&j| point[j] = trim[j]));

    let step = |pair: &[Vec<f64>]| {
        system.position.iter().map(|&i| pair[1][i] - pair[0][i]).fold(0.0, f64::hypot)
    };
    let length: f64 = sketch.points.windows(2).map(step).sum();
    let mut gap = slowness * duration(problem, sketch, &speeds, length) / sketch.gaps.len() as f64;
    let (mut speed, last) = (0.0, sketch.gaps.len());
    for k in 0..=last {
        let [before, after] = [k.max(1) - 1, (k + 1).min(last)];
        let slopes: Vec<f64> = (0..n)
            .map(|i| {
                (sketch.points[after][i] - sketch.points[before][i])
                    / (gap * (after - before) as f64)
            })
            .collect();
        let mut point = sketch.points[k].clone();
        fitter.fit(&mut point, &speeds, &pose, &|i| slopes[i]);
        system.rate(&point[..n], &point[n..], &mut fitter.rate);
        speed += system.position.iter().map(|&i| fitter.rate[i]).fold(0.0, f64::hypot)
            / (last + 1) as f64;
        let fixed = if k == 0 || k == last { n } else { 0 };
        sketch.points[k][fixed..].copy_from_slice(&point[fixed..]);
    }
    // A robot that cannot choose its speed takes the time that it takes.
    if speed * gap * last as f64 > 0.2 * length && length > 0.0 {
        gap = length / speed / last as f64;
    }
    sketch.gaps.fill(gap);
}

/// A duration in which the move would use only a share of each bound, and of each input's worth.
fn duration(problem: &Problem, sketch: &Sketch, speeds: &[usize], length: f64) -> f64 {
    let (system, n) = (problem.system(), problem.start().len());
    let sizes = Sizes::measure(system, &sketch.points.concat(), 1.0);
    let length =
        if system.position.iter().all(|i| system.angles.contains(i)) { 0.0 } else { length };
    let available = |j: usize| {
        let [low, high] = problem.bounds()[j];
        let worth = j
            .checked_sub(n)
            .map_or(f64::INFINITY, |j| system.weights[j * (system.inputs + 1)].powf(-0.5));
        let constrained = problem.reach_of(&sketch.points[sketch.points.len() / 2], j);
        match speeds.contains(&j) {
            true => SPEED_SHARE * high.max(-low).min(worth).min(constrained),
            false => EFFORT_SHARE * (0.5 * (high - low)).min(worth).min(constrained),
        }
    };
    let is_moved = |j: &usize| {
        !system.position.contains(j)
            && !system.angles.contains(j)
            && !system.quaternions.as_flattened().contains(j)
    };
    let limits: Vec<(usize, f64)> =
        (0..problem.bounds().len()).filter(is_moved).map(|j| (j, available(j))).collect();
    let mut range = [-25.0_f64, 25.0];
    for _ in 0..9 {
        let middle = 0.5 * (range[0] + range[1]);
        let needed = sizes.spread(system, length, middle.exp(), false);
        let is_slow = |&(j, available): &(usize, f64)| needed[j] <= available || available == 0.0;
        range[usize::from(limits.iter().all(is_slow))] = middle;
    }
    if range[0] > -25.0 { range[1].exp() } else { 1.0 }
}

/// Gauss-Newton steps on some of an instant's variables, with their working memory.
struct Fitter<'a> {
    problem: &'a Problem,
    rate: Vec<f64>,
    slopes: Vec<f64>,
}

impl<'a> Fitter<'a> {
    fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            rate: problem.start().to_vec(),
            slopes: vec![0.0; problem.system().field().rows[problem.start().len()]],
        }
    }

    /// Moves the `unknowns` of `point`, within their bounds, so that the rates of `states` are
    /// nearer to those `wanted`.
    fn fit(
        &mut self,
        point: &mut [f64],
        unknowns: &[usize],
        states: &[usize],
        wanted: &dyn Fn(usize) -> f64,
    ) {
        let (system, count) = (self.problem.system(), unknowns.len());
        let (field, (state, input), width) =
            (system.field(), point.split_at(system.states), count.div_ceil(4));
        system.rate(state, input, &mut self.rate);
        field.slopes.run(state, input, &mut self.slopes);
        let (mut matrix, mut force) = (vec![[0.0; 4]; (count + 1) * width], vec![0.0; count]);
        let (matrix, row) = matrix.split_at_mut(count * width);
        for &i in states {
            row.fill([0.0; 4]);
            for entry in field.rows[i]..field.rows[i + 1] {
                if let Some(place) = unknowns.iter().position(|&j| j == field.entries[entry].1) {
                    row.as_flattened_mut()[place] = self.slopes[entry];
                    force[place] += self.slopes[entry] * (wanted(i) - self.rate[i]);
                }
            }
            add_outer_blocks(matrix, 1.0, row, row);
        }
        for k in 0..count {
            let diagonal = &mut matrix[k * width + k / 4][k % 4];
            *diagonal = (*diagonal * (1.0 + 1e-9)).max(f64::MIN_POSITIVE);
        }
        if count > 0 && cholesky::eliminate(matrix, count, count).is_ok() {
            cholesky::forward(matrix, count, &mut force);
            cholesky::backward(matrix, count, &mut force);
            for (&j, change) in unknowns.iter().zip(force).filter(|pair| pair.1.is_finite()) {
                point[j] = (point[j] + change)
                    .clamp(self.problem.bounds()[j][0], self.problem.bounds()[j][1]);
            }
        }
    }
}
