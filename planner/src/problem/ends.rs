//! Checks the start, the waypoints and the goal.

use super::builder::MAX_VALUE;
use super::{Goal, Problem, Target};
use crate::math::angle::turn_into;
use crate::math::point::padded;
use crate::world::Sweep;
use crate::{Error, Subject};

/// How far a quaternion's length may be from 1: more than typing three digits can explain.
const QUATERNION_SLACK: f64 = 5e-3;

/// A value is outside a bound only by rounding within this share of its size.
const ROUNDING: f64 = 1e-12;

impl Problem {
    /// Checks the start, the waypoints and the goal, and turns their angles into their bounds.
    pub(super) fn check_ends(&mut self, waypoints: &[Target]) -> Result<(), Error> {
        let mut waypoints = waypoints.to_vec();
        self.complete_arm_ends(&mut waypoints);
        self.model.check_state(Subject::Start, "start", &self.start)?;
        self.check_arm_bounds()?;
        self.check_arm_pairs()?;
        let mut start: Vec<_> = self.start.iter().copied().map(Some).collect();
        self.check_start(&mut start).map_err(|message| Error::new(Subject::Start, message))?;
        self.stops.clear();
        for (index, waypoint) in waypoints.iter().enumerate() {
            let (subject, role) = (Subject::Waypoint(index), format!("waypoint {}", index + 1));
            self.stops.push(self.checked_target(subject, &role, waypoint.clone())?);
        }
        let goal = self.checked_target(Subject::Goal, "goal", self.goal.clone().into())?;
        if !matches!(self.goal, Goal::Region { .. }) {
            self.goal = goal.clone().into();
        }
        self.stops.push(goal);
        Ok(())
    }

    fn check_start(&mut self, start: &mut [Option<f64>]) -> Result<(), String> {
        self.tidy("the start", start)?;
        self.start = start.iter().flatten().copied().collect();
        self.check_collision("the start", &self.start, 0.0)?;
        match self.breach("the start", &self.start) {
            Some(breach) if !self.recover => {
                Err(format!("{breach}; `recover` accepts such a start, and plans the way back"))
            }
            _ => Ok(()),
        }
    }

    /// How `state` breaks a bound, a constraint on states or the margin, if it does.
    pub(crate) fn breach(&self, role: &str, state: &[f64]) -> Option<String> {
        let known: Vec<_> = state.iter().copied().map(Some).collect();
        let check = self.check_limits(role, &known, &vec![0.0; state.len()]);
        check.and_then(|()| self.check_collision(role, state, self.margin)).err()
    }

    fn checked_target(
        &self,
        subject: Subject,
        role: &str,
        mut target: Target,
    ) -> Result<Target, Error> {
        let n = self.start.len();
        if target.state.is_empty() && target.region.is_some() {
            target.state.resize(n, None);
        }
        let values: Vec<f64> = target.state.iter().map(|value| value.unwrap_or(0.0)).collect();
        self.model.check_state(subject.clone(), role, &values)?;
        target.tolerance.resize(n, 0.0);
        if let Some((center, _)) = &target.region {
            self.model.check_position(subject.clone(), &format!("{role}.center"), center)?;
        }
        let role = if subject == Subject::Goal { "the goal" } else { role };
        self.check_target(role, &mut target).map_err(|message| Error::new(subject, message))?;
        Ok(target)
    }

    fn check_target(&self, role: &str, target: &mut Target) -> Result<(), String> {
        if let Some(tolerance) =
            target.tolerance.iter().find(|tolerance| !(0.0..).contains(*tolerance))
        {
            return Err(format!("{role} has the tolerance {tolerance}; it must not be negative"));
        }
        if let Some((center, radius)) = target.region.clone() {
            self.check_region(role, &center, radius, target)?;
            if radius == 0.0 {
                target.region = None;
                for (&i, value) in self.model.position().iter().zip(center) {
                    (target.state[i], target.tolerance[i]) = (Some(value), 0.0);
                }
            }
        }
        self.tidy(role, &mut target.state)?;
        self.check_limits(role, &target.state, &target.tolerance)?;
        let is_fixed = |&i: &usize| target.state[i].is_some() && target.tolerance[i] == 0.0;
        if self.system.pose().iter().all(is_fixed) {
            let state: Vec<f64> = target.state.iter().map(|value| value.unwrap_or(0.0)).collect();
            self.check_collision(role, &state, 0.0)?;
            self.check_collision(role, &state, self.margin)?;
        }
        Ok(())
    }

    /// Normalises quaternions, turns angles into their bounds, and undoes rounding past a bound.
    fn tidy(&self, role: &str, state: &mut [Option<f64>]) -> Result<(), String> {
        for four in &self.system.quaternions {
            let names = || four.map(|i| self.channel_name(i)).join(", ");
            let parts: Vec<f64> = four.iter().filter_map(|&i| state[i]).collect();
            let length = parts.iter().copied().fold(0.0, f64::hypot);
            if !parts.len().is_multiple_of(4) {
                return Err(format!(
                    "{role} leaves part of the quaternion ({}) free; give all four or none",
                    names()
                ));
            } else if !parts.is_empty() && (length - 1.0).abs() > QUATERNION_SLACK {
                return Err(format!(
                    "{role} has the quaternion ({}) of length {length:.4}; it must be of length 1",
                    names()
                ));
            }
            four.iter().for_each(|&i| state[i] = state[i].map(|part| part / length));
        }
        for (i, value) in
            state.iter_mut().enumerate().filter_map(|(i, value)| Some((i, value.as_mut()?)))
        {
            let ([low, high], name) = (self.bounds[i], self.channel_name(i));
            if value.abs() > MAX_VALUE {
                return Err(format!(
                    "{role} has {name} = {value:e}; the limit is {MAX_VALUE:e} in size"
                ));
            }
            let turned = turn_into(*value, [low, high]);
            let size = value.abs().max((high - low).min(1.0));
            if (*value - value.clamp(low, high)).abs() <= ROUNDING * size {
                *value = value.clamp(low, high);
            } else if self.model.angles().contains(&i) && (low..=high).contains(&turned) {
                *value = turned;
            }
        }
        Ok(())
    }

    /// Checks the bounds, and the constraints that the values which are fixed decide.
    fn check_limits(
        &self,
        role: &str,
        state: &[Option<f64>],
        tolerance: &[f64],
    ) -> Result<(), String> {
        for (i, value) in state.iter().enumerate().filter_map(|(i, value)| Some((i, (*value)?))) {
            let ([low, high], name) = (self.bounds[i], self.channel_name(i));
            if !(low - tolerance[i]..=high + tolerance[i]).contains(&value)
                && !self.turning.contains(&i)
            {
                return Err(format!(
                    "{role} is out of bounds: {name} = {value} is outside [{low}, {high}]"
                ));
            }
        }
        let values: Vec<f64> = state.iter().map(|value| value.unwrap_or(0.0)).collect();
        let sides = self.constraint_sides(&values, &vec![0.0; self.system.inputs]);
        let is_fixed =
            |&i: &usize| state.get(i).is_some_and(Option::is_some) && tolerance[i] == 0.0;
        for (k, [lesser, greater]) in sides.into_iter().enumerate() {
            let holds = lesser <= greater + ROUNDING * lesser.abs().min(greater.abs());
            if !holds && self.system.constraints[k].channels.iter().all(is_fixed) {
                let text = &self.system.constraints[k].text;
                return Err(format!(
                    "{role} breaks the constraint `{text}`: {lesser} is not at most {greater}"
                ));
            }
        }
        Ok(())
    }

    /// The body, and the obstacle, that come within `margin` of each other in `state`.
    pub(crate) fn collision(&self, state: &[f64], margin: f64) -> Option<(usize, usize)> {
        let (mut sweep, mut vertices) = (Sweep::default(), Vec::new());
        self.system.place(state, &mut vertices);
        self.system.solids.iter().enumerate().find_map(|(index, solid)| {
            solid.patches.iter().find_map(|patch| {
                sweep.points.clear();
                sweep.points.extend(patch.iter().map(|&vertex| vertices[vertex]));
                let reach = solid.radius + self.robot_radius + margin;
                Some((index, sweep.touches(patch.len(), &self.scene, reach)?.obstacle))
            })
        })
    }

    fn check_collision(&self, role: &str, state: &[f64], margin: f64) -> Result<(), String> {
        if let Some(arm) = self.arm() {
            return self.check_arm_collision(arm, role, state, margin);
        }
        if let Some(value) =
            self.system.vertices.to_vec(state, &[]).iter().find(|value| !value.is_finite())
        {
            return Err(format!("{role} puts a body at the coordinate {value}; it must be finite"));
        }
        let Some((body, index)) = self.collision(state, margin) else { return Ok(()) };
        let position: Vec<f64> = self.model.position().iter().map(|&i| state[i]).collect();
        let (role, number, radius) =
            (format!("{role}, at {position:?},"), index + 1, self.robot_radius);
        let distance = self.obstacles()[index].distance(self.point(state));
        Err(if margin > 0.0 {
            format!("{role} is inside the margin: obstacle {number} is nearer than {margin}")
        } else if !self.system.is_ball || self.system.solids[0].radius > 0.0 {
            format!("{role} is in collision: body {} touches obstacle {number}", body + 1)
        } else if distance > 0.0 && distance <= radius {
            format!(
                "{role} is in collision: obstacle {number} is {distance:.4} away, and the robot's radius is {radius}"
            )
        } else {
            format!("{role} is in obstacle {number}")
        })
    }

    fn check_region(
        &self,
        role: &str,
        center: &[f64],
        radius: f64,
        target: &Target,
    ) -> Result<(), String> {
        if !(0.0..=MAX_VALUE).contains(&radius) {
            return Err(format!("{role}'s radius is {radius}; it must be finite and not negative"));
        }
        let region = format!("{role}, within {radius} of {center:?},");
        let (mut outside, mut astray) = (0.0_f64, 0.0_f64);
        for (value, &i) in
            center.iter().zip(self.model.position()).filter(|pair| !self.turning.contains(pair.1))
        {
            outside = outside.hypot(value - value.clamp(self.bounds[i][0], self.bounds[i][1]));
            let gap = target.state[i].map_or(0.0, |own| (own - value).abs() - target.tolerance[i]);
            astray = astray.hypot(gap.max(0.0));
        }
        if outside > radius {
            return Err(format!("{region} is wholly out of bounds"));
        } else if astray > radius {
            return Err(format!("{region} does not hold the position that its `state` gives"));
        }
        match self.scene.covering(padded(center, 0.0), radius).filter(|_| self.system.is_ball) {
            Some(index) => Err(format!("{region} is wholly in obstacle {}", index + 1)),
            None => Ok(()),
        }
    }
}
