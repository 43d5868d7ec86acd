//! Checks that a whole curve keeps within bounds, and a ball on it off obstacles.
//!
//! A polynomial lies in the convex hull of its Bernstein coefficients. A piece is halved until
//! its hull is clear, a point of it is not, or a limit on depth says to treat it as blocked.

use super::{Scene, Sweep};
use crate::math::bernstein;
use crate::math::point::{Point, length};
use crate::motion::{Curve, Piece};

/// How far past a bound rounding alone may take a curve, as a share of the bounds' width.
const ROUNDING: f64 = 1e-13;

/// A bound that a curve breaks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Overrun {
    /// The state, or input after the states.
    pub(crate) channel: usize,
    /// By about what share of the bound it is passed.
    pub(crate) excess: f64,
    /// A time at which it is.
    pub(crate) time: f64,
}

/// The checks, with their working memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Certifier {
    halving: bernstein::Halving,
    sweep: Sweep,
}

impl Certifier {
    /// Checks the channels in `limits` against their `[low, high]`. Of the first piece that
    /// fails, it reports the channel that fails worst.
    pub(crate) fn bounds(
        &mut self,
        curve: &Curve,
        limits: &[(usize, [f64; 2])],
    ) -> Result<(), Overrun> {
        for piece in curve.pieces() {
            let mut worst: Option<Overrun> = None;
            for &(channel, bound) in limits {
                if let Some(overrun) = self.channel(&piece, channel, bound) {
                    worst = worst.filter(|worst| worst.excess >= overrun.excess).or(Some(overrun));
                }
            }
            worst.map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    fn channel(
        &mut self,
        piece: &Piece<'_>,
        channel: usize,
        [low, high]: [f64; 2],
    ) -> Option<Overrun> {
        let (values, error) = (piece.channel(channel), piece.errors[channel]);
        let [least, most] = bernstein::range(values);
        if least - error >= low && most + error <= high {
            return None;
        }
        // The piece's error narrows the bounds, but not past its own ends: a motion may start
        // or end on a bound.
        let (first, last) = (values[0], values[values.len() - 1]);
        let size = least.abs().max(most.abs());
        // A far bound, such as 1e20 for "no limit", must not loosen the near one.
        let rounding =
            ROUNDING * (high - low).min(1e3 * (most - least).max(1.0)) + 8.0 * f64::EPSILON * size;
        let allowed = [
            (low + error).min(first).min(last).max(low) - rounding,
            (high - error).max(first).max(last).min(high) + rounding,
        ];
        let s = self.halving.leaves(values, allowed)?;
        let origin = if low < 0.0 && 0.0 < high { 0.0 } else { 0.5 * (low + high) };
        let share = |s: f64| {
            let value = bernstein::evaluate(values, s);
            let (beyond, bound) =
                if value < low { (low - value, low) } else { (value - high, high) };
            let size = (bound - origin).abs();
            beyond / if size.is_finite() && size > 0.0 { size } else { most - least }
        };
        // The coefficient furthest out stands near the peak.
        let peak = if most - high > low - least { most } else { least };
        let place = values.iter().position(|&value| value == peak).unwrap_or(0);
        let excess = share(s).max(share(place as f64 / (values.len() - 1).max(1) as f64)).max(0.0);
        Some(Overrun { channel, excess, time: piece.start + s * piece.duration })
    }

    /// Checks the curve, whose `position` channels place the robot, against the obstacles. Gives
    /// a time at which it touches one, or cannot be shown not to.
    pub(crate) fn obstacles(
        &mut self,
        curve: &Curve,
        position: &[usize],
        scene: &Scene,
    ) -> Result<(), f64> {
        for piece in curve.pieces() {
            self.sweep.points.clear();
            self.sweep.points.resize(piece.order, [0.0; 3]);
            let mut error = [0.0; 3];
            for (axis, &channel) in position.iter().enumerate() {
                error[axis] = piece.errors[channel];
                self.sweep
                    .points
                    .iter_mut()
                    .zip(piece.channel(channel))
                    .for_each(|(point, &value)| point[axis] = value);
            }
            let margin = scene.robot_radius
                + length(error)
                + 64.0 * f64::EPSILON * length(self.sweep.points[0]);
            if let Some(touch) = self.sweep.touches(1, scene, margin) {
                return Err(piece.start + touch.share * piece.duration);
            }
        }
        Ok(())
    }

    /// Whether the robot can move along the straight line between two positions.
    pub(crate) fn sees(&mut self, from: Point, to: Point, scene: &Scene) -> bool {
        self.sweep.sees(from, to, scene, scene.robot_radius)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::world::{Ball, Cuboid, Obstacle};

    fn planar(x: [f64; 4], y: [f64; 4]) -> Curve {
        let mut curve = Curve::new(2, 0);
        curve.push(1.0, 4, true).0.copy_from_slice([x, y].as_flattened());
        curve
    }

    #[test]
    fn a_wall_of_no_thickness_and_a_mere_touch_both_block() {
        let line = planar([0.0, 1.0, 2.0, 3.0], [1.0; 4]);
        let blocks = |obstacle: Arc<dyn Obstacle>| {
            let scene = Scene::new(vec![obstacle], 0.0, [false; 3]);
            Certifier::default().obstacles(&line, &[0, 1], &scene).is_err()
        };
        assert!(blocks(Arc::new(Cuboid::new([1.234, 0.0], [1.234, 2.0]))));
        assert!(blocks(Arc::new(Ball::new([1.234, 0.0], 1.0))));
        assert!(!blocks(Arc::new(Ball::new([1.234, 0.0], 0.999_999))));
    }

    #[test]
    fn obstacles_repeat_along_an_angle() {
        let scene =
            Scene::new(vec![Arc::new(Ball::new([-3.0, 0.0], 0.1))], 0.0, [true, false, false]);
        let check = |end: f64| {
            Certifier::default().obstacles(&planar([2.0, 2.1, 2.2, end], [0.0; 4]), &[0, 1], &scene)
        };
        assert!(check(3.1).is_ok() && check(3.5).is_err());
    }

    #[test]
    fn a_floor_round_the_whole_turn_hides_no_other_obstacle() {
        for reach in [1000.0, f64::INFINITY] {
            let floor = Arc::new(Cuboid::new([-reach, -2.0], [reach, -1.0]));
            let scene = Scene::new(
                vec![floor, Arc::new(Ball::new([1005.0, 0.0], 0.1))],
                0.0,
                [true, false, false],
            );
            let angle = 1005.0 - 160.0 * std::f64::consts::TAU;
            assert!(!scene.is_free([angle, 0.0, 0.0]) && !scene.is_free([3.0, -1.5, 0.0]));
            assert!(scene.is_free([angle + 0.2, 0.0, 0.0]));
        }
    }

    #[test]
    fn a_far_bound_does_not_loosen_the_near_one() {
        let dip = planar([0.0; 4], [0.0, -1e-6, 0.0, 0.0]);
        assert!(Certifier::default().bounds(&dip, &[(1, [0.0, 1e20])]).is_err());
    }

    #[test]
    fn a_curve_may_start_on_a_bound_but_not_bulge_past_it() {
        let check = |y| Certifier::default().bounds(&planar([0.0; 4], y), &[(1, [0.0, 1.0])]);
        assert!(check([1.0, 1.0, 0.5, 0.0]).is_ok());
        assert!(check([0.0, 1.3, 1.3, 0.0]).is_ok());
        assert!(check([1.0, 1.001, 0.5, 0.0]).is_err());
    }

    #[test]
    fn verdicts_agree_with_dense_sampling_in_a_forest() {
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let mut trees: Vec<Arc<dyn Obstacle>> = Vec::new();
        for _ in 0..40 {
            let mut place = || [(); 2].map(|()| random.random_range(0.0..30.0));
            trees.extend([
                Arc::new(Ball::new(place(), 0.3)) as _,
                Arc::new(Cuboid::centered(place(), [0.2, 0.9])) as _,
            ]);
        }
        let scene = Scene::new(trees, 0.1, [false; 3]);
        let mut verdicts = [0; 2];
        for _ in 0..200 {
            let mut channel = || [(); 4].map(|()| random.random_range(0.0..30.0));
            let curve = planar(channel(), channel());
            let clearance = (0..=2000).fold(f64::INFINITY, |least, k| {
                let state = curve.state_at(f64::from(k) / 2000.0);
                let distances =
                    scene.obstacles.iter().map(|tree| tree.distance([state[0], state[1], 0.0]));
                distances.fold(least, f64::min)
            });
            let free = Certifier::default().obstacles(&curve, &[0, 1], &scene).is_ok();
            assert!(if free { clearance > 0.1 } else { clearance < 0.12 }, "{free} at {clearance}");
            verdicts[usize::from(free)] += 1;
        }
        assert!(verdicts.iter().all(|&count| count > 20));
    }
}
