//! An arm's links as data, and its kinematics as code on vector lanes.

use std::fmt::Write;

use kinoforge_kinematics::{Core, Frame, Link, Pose, Solid, Tree, Vector};

use super::names::{Namer, snake_case};
use crate::arm::Arm;

/// A number times a product of variables.
#[derive(Clone)]
struct Term(f64, Vec<String>);

/// The x, y and z axes of a frame, and its origin.
type Columns = [[Term; 3]; 4];

/// The statements of the kinematics, and how many operations they hold.
#[derive(Default)]
struct Code {
    text: String,
    operations: usize,
}

/// The module `arm`, whose `arm()` gives what the model's script carries.
pub(super) fn module(arm: &Arm) -> String {
    let Tree { frames, links, ignored } = &arm.tree;
    let Code { text, operations } = kinematics(arm);
    let lines = |items: Vec<String>| {
        items.iter().map(|item| format!("            {item},\n")).collect::<String>()
    };
    format!(
        "
/// The arm's kinematics and links.
mod arm {{
    use ::kinoforge_planner::Arm;
    use ::kinoforge_planner::support::arm::*;

    struct Joints;

    impl Kinematics for Joints {{
        /// Each joint's frame in the world: its x, y and z axes, and its origin. The joint turns
        /// about that z axis, or slides along it. Operations, without sines and cosines: {operations}.
        #[inline(always)]
        fn place<L: Lane>(frames: &mut Frames<'_, L>) {{{text}        }}
    }}

    pub(super) fn arm() -> ::std::sync::Arc<Arm> {{
        let frames = vec![\n{frames}        ];
        let links = vec![\n{links}        ];
        let ignored = vec!{ignored:?};
        Arm::new(Tree {{ frames, links, ignored }}).compiled::<Joints>().into()
    }}
}}
",
        frames = lines(frames.iter().map(frame).collect()),
        links = lines(links.iter().map(link).collect()),
    )
}

fn kinematics(Arm { tree, joints, .. }: &Arm) -> Code {
    let Pose { axes: [x, y, z], origin } = Pose::IDENTITY;
    let mut placed: Vec<Columns> =
        vec![[x, y, z, origin].map(|column| column.0.map(|value| Term(value, Vec::new())))];
    let (mut code, mut namer) = (Code::default(), Namer::default());
    for (k, frame) in tree.frames.iter().enumerate() {
        let link = tree.links.iter().find(|link| link.frame == k + 1).map_or("", |link| &link.name);
        let (name, joint) = (namer.unique(&snake_case(link)), &joints[frame.joint].name);
        let verb = if frame.slides { "slides" } else { "turns" };
        let _ = writeln!(
            code.text,
            "\n            // `{}` {verb} `{}`.",
            joint.escape_debug(),
            link.escape_debug()
        );
        let parent = placed[frame.parent].clone();
        let turned = |own: Vector, i: usize| {
            (0..3)
                .map(|k| Term(own[k] * parent[k][i].0, parent[k][i].1.clone()))
                .collect::<Vec<_>>()
        };
        let mut column = |label: &str, terms: &dyn Fn(usize) -> Vec<Term>| {
            [0, 1, 2].map(|i| code.sum(format!("{name}_{label}{i}"), terms(i)))
        };
        let [x, y, z] = [0, 1, 2]
            .map(|k| column(["rest_x", "rest_y", "z"][k], &|i| turned(frame.rest.axes[k], i)));
        let origin =
            column("at", &|i| [vec![parent[3][i].clone()], turned(frame.rest.origin, i)].concat());
        let amount = code
            .expression(&[Term(frame.ratio, vec![format!("frames.position({})", frame.joint)])]);
        let times = |own: &Term, sign: f64, factor: &str| {
            Term(sign * own.0, [own.1.clone(), vec![format!("{name}_{factor}")]].concat())
        };
        let _ = match amount.contains([' ', '-']) {
            _ if frame.slides => writeln!(code.text, "            let {name}_slide = {amount};"),
            true => writeln!(
                code.text,
                "            let ({name}_sin, {name}_cos) = ({amount}).sin_cos();"
            ),
            false => writeln!(
                code.text,
                "            let ({name}_sin, {name}_cos) = {amount}.sin_cos();"
            ),
        };
        let mut column = |label: &str, terms: &dyn Fn(usize) -> Vec<Term>| {
            [0, 1, 2].map(|i| code.sum(format!("{name}_{label}{i}"), terms(i)))
        };
        let columns = if frame.slides {
            let origin = column("moved", &|i| vec![origin[i].clone(), times(&z[i], 1.0, "slide")]);
            [x, y, z, origin]
        } else {
            let across = column("x", &|i| vec![times(&x[i], 1.0, "cos"), times(&y[i], 1.0, "sin")]);
            [
                across,
                column("y", &|i| vec![times(&y[i], 1.0, "cos"), times(&x[i], -1.0, "sin")]),
                z,
                origin,
            ]
        };
        let mut text = String::new();
        for column in &columns {
            let entries = column.clone().map(|term| code.expression(&[term]));
            text += &format!("                [{}],\n", entries.join(", "));
        }
        let _ = writeln!(code.text, "            frames.set({}, [\n{text}            ]);", k + 1);
        placed.push(columns);
    }
    code
}

impl Code {
    /// The sum of `terms`, as a number times at most one variable, which gets `name` if it is new.
    fn sum(&mut self, name: String, mut terms: Vec<Term>) -> Term {
        let constant: f64 = terms.iter().filter(|term| term.1.is_empty()).map(|term| term.0).sum();
        terms.retain(|term| !term.1.is_empty());
        terms.sort_by_key(|term| term.0 < 0.0);
        terms.push(Term(constant, Vec::new()));
        terms.retain(|term| term.0 != 0.0);
        match terms.as_slice() {
            [] => Term(0.0, Vec::new()),
            [term] if term.1.is_empty() || (term.1.len() == 1 && term.0.abs() == 1.0) => {
                term.clone()
            }
            _ => {
                let expression = self.expression(&terms);
                let _ = writeln!(self.text, "            let {name} = {expression};");
                Term(1.0, vec![name])
            }
        }
    }

    /// The sum of `terms`, of which only the last may be a plain number.
    fn expression(&mut self, terms: &[Term]) -> String {
        if let [Term(value, factors)] = terms
            && factors.is_empty()
        {
            return format!("frames.constant({:?})", value + 0.0);
        }
        let mut text = String::new();
        for (k, Term(value, factors)) in terms.iter().enumerate() {
            let number =
                (value.abs() != 1.0 || factors.is_empty()).then(|| format!("{:?}", value.abs()));
            let factors: Vec<String> = factors.iter().cloned().chain(number).collect();
            text += [["", "-"], [" + ", " - "]][k.min(1)][usize::from(*value < 0.0)];
            text += &factors.join(" * ");
            self.operations += factors.len() - 1 + k.min(1);
        }
        text
    }
}

fn vector(Vector(values): Vector) -> String {
    format!("Vector({:?})", values.map(|value| value + 0.0))
}

fn pose(pose: &Pose) -> String {
    match *pose {
        Pose::IDENTITY => "Pose::IDENTITY".to_owned(),
        Pose { axes: Vector::AXES, origin } => format!("Pose::at({})", vector(origin)),
        Pose { axes, origin } => format!(
            "Pose {{ axes: [{}], origin: {} }}",
            axes.map(vector).join(", "),
            vector(origin)
        ),
    }
}

fn frame(Frame { parent, rest, slides, joint, ratio }: &Frame) -> String {
    format!(
        "Frame {{ parent: {parent}, joint: {joint}, ratio: {ratio:?}, slides: {slides}, rest: {} }}",
        pose(rest)
    )
}

fn link(Link { name, frame, pose: own, solids, hulls, excess }: &Link) -> String {
    let [solids, hulls] = [solids, hulls].map(|list| {
        let lines = list.iter().map(|own| format!("\n                {},", solid(own)));
        lines.chain(list.first().map(|_| "\n            ".to_owned())).collect::<String>()
    });
    let place = format!("frame: {frame}, pose: {}", pose(own));
    format!(
        "Link {{ name: {name:?}.into(), {place}, excess: {excess:?}, solids: vec![{solids}], hulls: vec![{hulls}] }}"
    )
}

fn solid(Solid { pose: own, core, radius }: &Solid) -> String {
    let core = match core {
        Core::Point => return format!("Solid::ball({}, {radius:?})", vector(own.origin)),
        Core::Hull(points) => {
            let points: Vec<[f64; 3]> = points.iter().map(|point| point.0).collect();
            return format!("Solid::hull({}, {radius:?}, &{points:?})", pose(own));
        }
        other => format!("Core::{other:?}"),
    };
    format!("Solid {{ core: {core}, radius: {radius:?}, pose: {} }}", pose(own))
}
