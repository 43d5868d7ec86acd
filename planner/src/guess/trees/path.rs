//! The way from one tree's root to the other's, as a sketch.

use super::{NONE, Trees};
use crate::guess::sketch::Sketch;
use crate::math::angle::align;
use crate::optimise::Start;

/// An edge of the way, in the order in which it is driven.
struct Edge<'a> {
    to: &'a [f64],
    /// The point that has the values of its knobs.
    knobs: &'a [f64],
    duration: f64,
}

impl Trees {
    /// The nodes from the joint back to a root.
    fn lineage(&self, side: usize) -> Vec<u32> {
        let parent =
            |&id: &u32| Some(self.trees[side].nodes[id as usize].parent).filter(|&id| id != NONE);
        std::iter::successors(Some(self.nearest.1[side]), parent).collect()
    }

    /// The way through the nearest two nodes, if any have come near, timed for the whole model,
    /// and the kind of start that it is for the optimiser.
    pub(in crate::guess) fn path(&self) -> Option<(Sketch, Start)> {
        self.nearest.0.is_finite().then_some(())?;
        let (behind, ahead) = (self.lineage(0), self.lineage(1));
        let edge = |side: usize, pair: &[u32]| Edge {
            to: self.point(side, pair[side]),
            knobs: self.point(side, pair[0]),
            duration: self.trees[side].nodes[pair[0] as usize].duration,
        };
        let forwards = behind.windows(2).rev().map(|pair| edge(0, pair));
        let mut edges: Vec<_> =
            forwards.chain(ahead.windows(2).map(|pair| edge(1, pair))).collect();
        let ends = [self.point(0, behind[behind.len() - 1]), self.point(1, ahead[ahead.len() - 1])];
        edges.last_mut()?.to = ends[1];
        let mut path = Sketch::default();
        path.push(0.0, ends[0].to_vec());
        for Edge { to, knobs, duration } in edges {
            let (from, mut to) = (&mut path.points[path.gaps.len()], to.to_vec());
            self.problem.turning().iter().for_each(|&i| to[i] = align(to[i], from[i]));
            self.reduced.knobs.iter().for_each(|knob| from[knob.channel] = knobs[knob.channel]);
            let middle = self.reduced.middle(self.problem.system(), [from, &to], duration);
            path.push(duration / 2.0, middle);
            path.push(duration / 2.0, to);
        }
        Some(self.reduced.retime(&path, ends))
    }
}
