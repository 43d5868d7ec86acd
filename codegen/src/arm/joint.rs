//! One joint of a URDF.

use kinoforge_kinematics::{Pose, Vector};

use super::shapes::origin;
use super::xml::Element;
use crate::Error;
use crate::source::unknown;

/// How a joint moves.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Revolute,
    Continuous,
    Prismatic,
    Fixed,
}

/// A `<joint>`.
#[derive(Clone, Copy)]
pub(super) struct Joint<'a> {
    pub(super) element: &'a Element<'a>,
    pub(super) name: &'a str,
    pub(super) kind: Kind,
    /// The indices of its links, in the file's order.
    pub(super) parent: usize,
    pub(super) child: usize,
    pub(super) origin: Pose,
    pub(super) axis: Vector,
}

impl<'a> Joint<'a> {
    /// Reads a joint between two of the `links`.
    pub(super) fn read(element: &'a Element<'a>, links: &[&str]) -> Result<Self, Error> {
        let name = element.require("name")?;
        let kind = match element.require("type")? {
            "revolute" => Kind::Revolute,
            "continuous" => Kind::Continuous,
            "prismatic" => Kind::Prismatic,
            "fixed" => Kind::Fixed,
            kind @ ("floating" | "planar" | "spherical") => {
                let advice = "make it fixed, or a chain of prismatic and revolute joints";
                return Err(element.error(format!(
                    "the joint `{name}` is {kind}, and an arm's joints have one axis each; {advice}"
                )));
            }
            other => {
                return Err(element.error(unknown(
                    "joint type",
                    other,
                    &["revolute", "continuous", "prismatic", "fixed"],
                )));
            }
        };
        let link = |role| {
            let end = element.require_child(role)?;
            let name = end.require("link")?;
            links
                .iter()
                .position(|link| *link == name)
                .ok_or_else(|| end.error(unknown("link", name, links)))
        };
        let mut axis = Vector::AXES[0];
        if let Some(given) = element.child("axis").filter(|_| kind != Kind::Fixed) {
            axis = Vector(given.numbers("xyz", Some(axis.0))?);
            if axis.length() < 1e-30 {
                return Err(given.error(format!("the axis of the joint `{name}` has no direction")));
            }
        }
        Ok(Self {
            element,
            name,
            kind,
            parent: link("parent")?,
            child: link("child")?,
            origin: origin(element)?,
            axis,
        })
    }

    fn mimic(&self) -> Option<&'a Element<'a>> {
        self.element.child("mimic").filter(|_| self.kind != Kind::Fixed)
    }

    /// Whether it moves by itself.
    pub(super) fn is_free(&self) -> bool {
        self.kind != Kind::Fixed && self.mimic().is_none()
    }

    /// The joint that this one follows in the end, which may be itself, with the ratio and the
    /// offset that give its position from that one's.
    pub(super) fn leader(&self, joints: &[Self]) -> Result<(Self, f64, f64), Error> {
        let (mut leader, mut ratio, mut offset, name) = (*self, 1.0_f64, 0.0_f64, self.name);
        for _ in 0..=joints.len() {
            if ratio.abs().max(offset.abs()) > 1e6 {
                return Err(self.element.error(format!(
                    "the multiplier or the offset of the mimic joint `{name}` is over a million"
                )));
            }
            let Some(mimic) = leader.mimic() else {
                let repeats = self.kind != Kind::Prismatic && ratio.fract() == 0.0;
                if leader.kind == Kind::Continuous && !repeats {
                    let cause = format!(
                        "the joint `{name}` does not come back to its place when `{}`, which it mimics, makes a whole turn; make that joint revolute, with limits",
                        leader.name
                    );
                    return Err(self.element.error(cause));
                }
                return Ok((leader, ratio, offset));
            };
            let followed = mimic.require("joint")?;
            let names: Vec<&str> = joints.iter().map(|joint| joint.name).collect();
            let found = joints.iter().find(|joint| joint.name == followed);
            leader = *found.ok_or_else(|| mimic.error(unknown("joint", followed, &names)))?;
            offset += ratio * mimic.number("offset", Some(0.0))?;
            ratio *= mimic.number("multiplier", Some(1.0))?;
        }
        Err(self
            .element
            .error(format!("the joint `{name}` mimics joints that mimic each other in a loop")))
    }

    /// Its lower and its upper limit. A continuous joint has none.
    pub(super) fn range(&self) -> Result<Option<[f64; 2]>, Error> {
        if self.kind == Kind::Continuous {
            return Ok(None);
        }
        let limit = self.element.require_child("limit")?;
        let (lower, upper) = (limit.number("lower", Some(0.0))?, limit.number("upper", Some(0.0))?);
        if lower > upper {
            let cause = format!(
                "the joint `{}` has the lower limit {lower}, above its upper limit {upper}; a joint with no limits has the type `continuous`",
                self.name
            );
            return Err(limit.error(cause));
        }
        Ok(Some([lower, upper]))
    }

    /// Its velocity limit, if it has one above 0.
    pub(super) fn velocity(&self) -> Result<Option<f64>, Error> {
        let limit = self.element.child("limit").map(|limit| limit.number("velocity", Some(0.0)));
        Ok(limit.transpose()?.filter(|&velocity| velocity > 0.0))
    }
}
