//! The edges that leave a node: held inputs, driven until they leave its cell or nearly touch.

use rand::RngExt;

use super::{NONE, Node, Trees};
use crate::guess::reduced::Reduced;
use crate::math::{LANES, Lanes, Random};
use crate::system::Dynamics;

/// The steps of one edge, and the cells that it spans.
const STEPS: usize = 3;
const SPAN: f64 = 2.0;

/// The halvings that find a contact: in an edge's first step, and in a later one.
const BISECTIONS: [f64; 2] = [6.0, 2.0];

/// Near obstacles, a vehicle is checked as often as this share of a step, since its corners swing.
const LEAST_STRIDE: f64 = 0.25;

impl Trees {
    /// Holds eight choices of the knobs, side by side, for as long as it takes to leave the cell.
    fn roll_out(&mut self, side: usize, from: &[f64], random: &mut Random) -> Lanes {
        let (system, Reduced { kept, knobs }) = (&**self.problem.system(), &self.reduced);
        let ([point, stage, rates, path], n) = (&mut self.lanes, system.states);
        point.clear();
        point.extend(from.iter().map(|&value| Lanes([value; LANES])));
        for (index, knob) in knobs.iter().enumerate() {
            point[knob.channel] = Lanes(std::array::from_fn(|lane| match (knobs.len(), lane) {
                // Every pair of extremes and usual values but the two usual ones.
                (2, _) => {
                    knob.values[[0, 1, 2, 3, 5, 6, 7, 8][lane] / 3_usize.pow(index as u32) % 3]
                }
                (1, 0..3) => knob.values[lane],
                (_, 0..4) => knob.values[random.random_range(0..3)],
                _ => knob.values[0] + (knob.values[2] - knob.values[0]) * random.random::<f64>(),
            }));
        }
        rates.resize(n, Lanes::default());
        path.clone_from(point);
        let mut steps = Lanes::default();
        for step in 0..STEPS {
            system.rates(&point[..n], &point[n..], rates, &mut self.scratch);
            if step == 0 {
                let pace = |lane: usize| {
                    kept.iter()
                        .map(|&i| {
                            rates[i].0[lane].abs()
                                / self.brief.cells[i]
                                / if kept[..self.pose].contains(&i) { 1.0 } else { 1.3 }
                        })
                        .fold(0.0, f64::max)
                };
                let paces = Lanes(std::array::from_fn(pace));
                // What starts slowly may speed up, unless the model is kinematic.
                let least = paces.norm() * if self.reduced.is_kinematic() { 1e-2 } else { 0.4 };
                steps = Lanes(
                    paces.0.map(|pace| [1.0, -1.0][side] * SPAN / STEPS as f64 / pace.max(least)),
                );
            }
            stage.clone_from(point);
            kept.iter().for_each(|&i| {
                (0..LANES)
                    .for_each(|lane| stage[i].0[lane] += 0.5 * steps.0[lane] * rates[i].0[lane])
            });
            system.rates(&stage[..n], &stage[n..], rates, &mut self.scratch);
            kept.iter().for_each(|&i| {
                (0..LANES).for_each(|lane| point[i].0[lane] += steps.0[lane] * rates[i].0[lane])
            });
            path.extend_from_slice(point);
        }
        steps
    }

    pub(super) fn expand(&mut self, side: usize, id: u32, random: &mut Random) {
        let (from, parent) = (self.point(side, id).to_vec(), self.trees[side].nodes[id as usize]);
        let steps = self.roll_out(side, &from, random);
        let (most, [home, here, _]) = (4.0 * self.side(), &mut self.rooms);
        home.follow(&self.problem, &from, here);
        home.measure(&self.problem, self.margin, most);
        let mut reached = from.clone();
        for lane in 0..LANES {
            let duration = self.drive(lane, &from, &mut reached) * steps.0[lane].abs();
            if duration > 0.0 {
                let change = self.reduced.change_time(|j| from[j], |j| reached[j]);
                let node = Node {
                    parent: id,
                    neighbour: NONE,
                    cost: parent.cost + (duration + change) as f32,
                    clearance: self.rooms[1].clearance as f32,
                    duration,
                };
                self.add(side, &reached, node);
            }
        }
    }

    /// Follows one lane of the roll-out until just before contact. Gives the steps that it got,
    /// and leaves the point there in `reached`.
    fn drive(&mut self, lane: usize, from: &[f64], reached: &mut [f64]) -> f64 {
        let step_length = SPAN / STEPS as f64 * self.side();
        let least_stride = if self.reduced.is_kinematic() { LEAST_STRIDE } else { 1.0 };
        let [home, here, next] = &mut self.rooms;
        here.clone_from(home);
        let (mut done, mut blocked, mut halvings) = (0.0, None, 0.0);
        while done < STEPS as f64 && halvings < BISECTIONS[usize::from(done >= 1.0)] {
            let stride = (2.0 * here.clearance / step_length).clamp(least_stride, 1.0);
            let at = blocked.map_or((done + stride).min(STEPS as f64), |end| 0.5 * (done + end));
            halvings += f64::from(blocked.is_some());
            interpolate(&self.lanes[3], lane, at, &self.reduced.kept, reached);
            if self.problem.admits(reached, from)
                && next.reach(&self.problem, reached, here, self.margin, &mut self.sweep)
            {
                std::mem::swap(here, next);
                done = at;
            } else {
                blocked = Some(at);
            }
        }
        interpolate(&self.lanes[3], lane, done, &self.reduced.kept, reached);
        done
    }
}

/// The point after `at` steps, on the cubic through the four points of one lane of `path`.
fn interpolate(path: &[Lanes], lane: usize, at: f64, moved: &[usize], point: &mut [f64]) {
    let (width, [a, b, c, d]) = (point.len(), [at, at - 1.0, at - 2.0, at - 3.0]);
    let weights = [-b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0];
    point.iter_mut().zip(path).for_each(|(value, lanes)| *value = lanes.0[lane]);
    for &i in moved {
        point[i] = (0..=STEPS).map(|step| weights[step] * path[step * width + i].0[lane]).sum();
    }
}
