//! The pairs of links that an SRDF excuses from checks.

use std::collections::BTreeSet;

use super::xml::Element;
use crate::Error;

/// The pairs of `links`, each with its lesser index first.
///
/// As in MoveIt, whole links are disabled first, then pairs are enabled again, and then pairs are
/// disabled. Links that the URDF lacks are passed over, since one SRDF often serves several tools.
pub(super) fn ignored(robot: &Element<'_>, links: &[&str]) -> Result<BTreeSet<[usize; 2]>, Error> {
    let link = |element: &Element<'_>, key| {
        element.require(key).map(|name| links.iter().position(|link| *link == name))
    };
    let pair = |element| {
        Ok::<_, Error>(
            link(element, "link1")?.zip(link(element, "link2")?).map(|(a, b)| [a.min(b), a.max(b)]),
        )
    };
    if let Some(link) = robot.child("link") {
        return Err(link.error("this is a URDF, and `srdf` needs an SRDF"));
    }
    let mut pairs = BTreeSet::new();
    for element in robot.all("disable_default_collisions") {
        if let Some(own) = link(element, "link")? {
            pairs.extend((0..links.len()).map(|other| [own.min(other), own.max(other)]));
        }
    }
    for element in robot.all("enable_collisions") {
        pair(element)?.map(|pair| pairs.remove(&pair));
    }
    for element in robot.all("disable_collisions") {
        pairs.extend(pair(element)?);
    }
    Ok(pairs)
}
