//! The links and joints of a URDF, as a kinematic tree.

use kinoforge_kinematics::{Frame, Link, Pose, Tree, Vector};

use super::joint::{Joint, Kind};
use super::shapes::Shapes;
use super::xml::Element;
use crate::Error;

/// The most links.
const MAX_LINKS: usize = 256;

/// The most joints that move by themselves.
const MAX_JOINTS: usize = 32;

/// A robot as its URDF has it.
pub(super) struct Robot<'a> {
    /// Its tree, with each link ignoring the one that carries it.
    pub(super) tree: Tree,
    /// The joints that move by themselves, depth first from the root.
    pub(super) joints: Vec<Joint<'a>>,
}

/// Reads the element `<robot>`.
pub(super) fn read<'a>(robot: &'a Element<'a>, shapes: &mut Shapes) -> Result<Robot<'a>, Error> {
    let links: Vec<&Element<'_>> = robot.all("link").collect();
    let names = names_of(&links)?;
    names_of(&robot.all("joint").collect::<Vec<_>>())?;
    let joints: Vec<Joint<'a>> =
        robot.all("joint").map(|joint| Joint::read(joint, &names)).collect::<Result<_, _>>()?;
    let root = root(robot, &links, &names, &joints)?;
    let mut order = Vec::new();
    descend(root, &joints, &mut order);
    if let Some(joint) =
        joints.iter().find(|joint| !order.iter().any(|own| own.child == joint.child))
    {
        return Err(joint.element.error(format!(
            "the joint `{}` is on or beyond a loop; an arm must be a tree",
            joint.name
        )));
    }
    let free: Vec<Joint<'a>> =
        order.iter().copied().filter(|joint| joint.is_free()).copied().collect();
    if !(1..=MAX_JOINTS).contains(&free.len()) {
        return Err(robot.error(format!(
            "the robot has {} moving joints; it must have 1 to {MAX_JOINTS}",
            free.len()
        )));
    }
    let mut link = |index: usize, frame, pose| {
        Ok::<_, Error>(Link { frame, pose, ..shapes.read(links[index], names[index])? })
    };
    let mut tree = Tree { links: vec![link(root, 0, Pose::IDENTITY)?], ..Tree::default() };
    for joint in &order {
        let parent = order.iter().position(|own| own.child == joint.parent).map_or(0, |k| k + 1);
        let (mut frame, mut pose) =
            (tree.links[parent].frame, tree.links[parent].pose * joint.origin);
        if joint.kind != Kind::Fixed {
            let (leader, ratio, offset) = joint.leader(&joints)?;
            let (upright, slides) =
                (Pose::along(Vector::ZERO, joint.axis), joint.kind == Kind::Prismatic);
            let mut moving = Frame { parent: frame, rest: pose * upright, slides, joint: 0, ratio };
            moving.rest = moving.moved_by(offset);
            pose = moving.rest * upright.inverse();
            // A joint that mimics a fixed one is fixed too.
            if let Some(index) = free.iter().position(|own| own.name == leader.name) {
                tree.frames.push(Frame { joint: index, ..moving });
                (frame, pose) = (tree.frames.len(), upright.inverse());
            }
        }
        tree.ignored.push([parent, tree.links.len()]);
        tree.links.push(link(joint.child, frame, pose)?);
    }
    Ok(Robot { tree, joints: free })
}

/// The names of links or of joints, which must differ.
fn names_of<'a>(elements: &[&'a Element<'a>]) -> Result<Vec<&'a str>, Error> {
    let mut names = Vec::new();
    for element in elements {
        let (kind, name) = (&element.name, element.require("name")?);
        if names.len() == MAX_LINKS {
            return Err(element.error(format!(
                "the robot has {} {kind}s; the limit is {MAX_LINKS}",
                elements.len()
            )));
        } else if name.is_empty() || name.contains(char::is_control) {
            return Err(element.error(format!("a {kind} needs a name, with no control characters")));
        } else if names.contains(&name) {
            return Err(element.error(format!("there are two {kind}s named `{name}`")));
        }
        names.push(name);
    }
    Ok(names)
}

/// The one link that no joint carries. No link may hang from two.
fn root(
    robot: &Element<'_>,
    links: &[&Element<'_>],
    names: &[&str],
    joints: &[Joint<'_>],
) -> Result<usize, Error> {
    for (k, joint) in joints.iter().enumerate() {
        if let Some(other) = joints[..k].iter().find(|other| other.child == joint.child) {
            let (first, second, link) = (other.name, joint.name, names[joint.child]);
            let cause = format!(
                "the joints `{first}` and `{second}` both carry the link `{link}`, which closes a loop; an arm must be a tree"
            );
            return Err(joint.element.error(cause));
        }
    }
    let mut roots = (0..links.len()).filter(|&link| joints.iter().all(|joint| joint.child != link));
    match (roots.next(), roots.next(), joints.first()) {
        (Some(root), None, _) => Ok(root),
        (Some(first), Some(second), _) => Err(links[second].error(format!(
            "no joints lead from the link `{}` to the link `{}`",
            names[first], names[second]
        ))),
        (None, _, Some(joint)) => Err(joint.element.error(
            "every link hangs from a joint, so the joints form a loop; an arm must be a tree",
        )),
        (None, _, None) => Err(robot.error("the robot has no links")),
    }
}

/// Adds the joints beyond `link` to `order`: depth first, siblings in the file's order.
fn descend<'a, 'b>(link: usize, joints: &'b [Joint<'a>], order: &mut Vec<&'b Joint<'a>>) {
    for joint in joints.iter().filter(|joint| joint.parent == link) {
        order.push(joint);
        descend(joint.child, joints, order);
    }
}
