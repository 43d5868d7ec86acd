//! A free path through the states that place the bodies, for a robot with no dynamics: Kuffner
//! and LaValle's "RRT-Connect: An Efficient Approach to Single-Query Path Planning", shortened.

use rand::RngExt;

use super::room::Room;
use crate::math::Random;
use crate::math::angle::wrap;
use crate::problem::Problem;
use crate::world::Sweep;

/// The longest step towards a sample, and between two checks, as shares of the ranges.
const STRIDE: f64 = 0.2;
const RESOLUTION: f64 = 0.015;

/// The stretches that shortening tries to straighten.
const SHORTCUTS: usize = 24;

pub(super) struct Poses {
    problem: Problem,
    /// The states of the pose, each with the range that it is drawn from.
    axes: Vec<(usize, [f64; 2])>,
    /// For each end, the states reached from it, each with its parent.
    trees: [Vec<(Vec<f64>, usize)>; 2],
    margin: f64,
    rooms: [Room; 2],
    sweep: Sweep,
    pub(super) samples: usize,
}

impl Poses {
    pub(super) fn new(problem: &Problem, ends: [&[f64]; 2]) -> Self {
        let arena = problem.arena();
        let range = |i: usize| {
            let span = [ends[0][i].min(ends[1][i]) - 1.0, ends[0][i].max(ends[1][i]) + 1.0];
            (i, if (arena[i][1] - arena[i][0]).is_normal() { arena[i] } else { span })
        };
        Self {
            axes: problem.system().pose().into_iter().map(range).collect(),
            trees: ends.map(|end| vec![(end.to_vec(), 0)]),
            margin: problem.margin_from(ends[0]),
            problem: problem.clone(),
            rooms: Default::default(),
            sweep: Sweep::default(),
            samples: 0,
        }
    }

    fn change(&self, i: usize, from: &[f64], to: &[f64]) -> f64 {
        if self.problem.turning().contains(&i) { wrap(to[i] - from[i]) } else { to[i] - from[i] }
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        self.axes
            .iter()
            .map(|&(i, [low, high])| (self.change(i, from, to) / (high - low)).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// Goes from `from` towards `to` for at most `reach`. Gives the last free state if it is
    /// another one, and whether that is `to`.
    fn walk(&mut self, from: &[f64], to: &[f64], reach: f64) -> Option<(Vec<f64>, bool)> {
        let steps = (self.distance(from, to) / RESOLUTION).ceil().max(1.0);
        let state = |own: &Self, step: f64, state: &mut [f64]| {
            own.axes
                .iter()
                .for_each(|&(i, _)| state[i] = from[i] + own.change(i, from, to) * step / steps);
        };
        let (mut next, mut done) = (from.to_vec(), 0.0);
        let [here, there] = &mut self.rooms;
        here.follow(&self.problem, from, there);
        here.clearance = 0.0;
        while done < steps.min(reach / RESOLUTION) {
            state(self, done + 1.0, &mut next);
            let [here, there] = &mut self.rooms;
            if !there.reach(&self.problem, &next, here, self.margin, &mut self.sweep) {
                break;
            }
            std::mem::swap(here, there);
            done += 1.0;
        }
        state(self, done, &mut next);
        (done > 0.0).then_some((next, done == steps))
    }

    fn extend(&mut self, side: usize, target: &[f64], reach: f64) -> Option<bool> {
        let distances = self.trees[side].iter().map(|node| self.distance(&node.0, target)).zip(0..);
        let parent = distances.min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        let (state, has_arrived) = self.walk(&self.trees[side][parent].0.clone(), target, reach)?;
        self.trees[side].push((state, parent));
        Some(has_arrived)
    }

    /// Tries one sample, and gives the path's corners if the trees have met. Its angles run on
    /// continuously.
    pub(super) fn step(&mut self, random: &mut Random) -> Option<Vec<Vec<f64>>> {
        self.samples += 1;
        let (side, mut sample) = (self.samples % 2, self.trees[0][0].0.clone());
        self.axes
            .iter()
            .for_each(|&(i, [low, high])| sample[i] = low + (high - low) * random.random::<f64>());
        self.extend(side, &sample, STRIDE)?;
        let new = self.trees[side].last()?.0.clone();
        self.extend(1 - side, &new, f64::INFINITY)?.then_some(())?;
        let lineage = |side: usize| {
            let tree = &self.trees[side];
            std::iter::successors(Some(tree.len() - 1), |&node| (node > 0).then(|| tree[node].1))
                .map(|node| tree[node].0.clone())
                .collect::<Vec<_>>()
        };
        let mut path: Vec<Vec<f64>> =
            lineage(0).into_iter().rev().chain(lineage(1).into_iter().skip(1)).collect();
        for _ in 0..SHORTCUTS {
            self.shorten(&mut path, random);
        }
        for k in 1..path.len() {
            self.axes.iter().for_each(|&(i, _)| {
                path[k][i] = path[k - 1][i] + self.change(i, &path[k - 1], &path[k])
            });
        }
        Some(path)
    }

    fn shorten(&mut self, path: &mut Vec<Vec<f64>>, random: &mut Random) {
        let mut legs = [(); 2].map(|()| random.random_range(0..path.len() - 1));
        legs.sort_unstable();
        let [from, to] = legs.map(|leg| {
            let (mut state, share) =
                (path[leg].clone(), random.random_range(-0.3..1.3_f64).clamp(0.0, 1.0));
            self.axes
                .iter()
                .for_each(|&(i, _)| state[i] += share * self.change(i, &path[leg], &path[leg + 1]));
            state
        });
        if legs[0] < legs[1] && self.walk(&from, &to, f64::INFINITY).is_some_and(|walk| walk.1) {
            path.splice(legs[0] + 1..=legs[1], [from, to]);
        }
    }

    /// So many states at even distances along `path`, after its first.
    pub(super) fn evenly(&self, path: &[Vec<f64>], count: usize) -> Vec<Vec<f64>> {
        let lengths: Vec<f64> =
            path.windows(2).map(|pair| self.distance(&pair[0], &pair[1])).collect();
        let places = super::sketch::even_places(&lengths, count);
        places
            .map(|(k, share)| {
                path[k].iter().zip(&path[k + 1]).map(|(a, b)| a + share * (b - a)).collect()
            })
            .collect()
    }
}
