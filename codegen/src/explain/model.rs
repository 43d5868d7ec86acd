//! What a model file says, written out.

use kinoforge_kinematics::Link;

use super::notation::{Notation, equation};
use crate::expression::Id;
use crate::model::{Body, ModelFile, Shape};

const STAND_IN: &str =
    "R is singular, so steering uses this stand-in for it, and R means the stand-in from here on.
Plans are charged by the true cost";

const LINEAR: &str =
    "Matrices of x′ = Ax + Bu + c, where x is the state, u the input and c the rest";

const JACOBIANS: &str =
    "Jacobians of x′ by the state x and the input u. Steering works on the linearisation
x′ = Ax + Bu + c at zero input, about the state whose entries have their plain names";

/// The equations, the cost, the constraints, the bodies, the parameters and the Jacobians.
pub(super) fn description(model: &ModelFile) -> String {
    let ModelFile { states, inputs, script, cost, .. } = model;
    let notation = Notation { model, graph: &model.graph, time: "τ" };
    let matrix = |letter, entries: &[Id], [rows, columns]: [&[String]; 2]| -> String {
        let entry = |(k, &id): (usize, &Id)| {
            let (row, column) = (&rows[k / columns.len()], &columns[k % columns.len()]);
            equation(&format!("{letter}[{row}, {column}]"), &notation.expression(id))
        };
        entries.iter().enumerate().filter(|entry| *entry.1 != Id::ZERO).map(entry).collect()
    };
    let rate = |(name, &id)| equation(&format!("{name}′"), &notation.expression(id));
    let definition = |(name, id): &(String, Id)| equation(name, &notation.definition(*id));
    let constraint =
        |pair: &[Id; 2]| format!("  {}\n", pair.map(|id| notation.expression(id)).join(" ≤ "));
    let quaternion = |own: &[usize; 4]| format!("  {}\n", own.map(|i| &*states[i]).join(", "));
    let parameter = |(k, (name, value)): (usize, &(String, f64))| {
        let follows = model.followers.iter().find(|follower| follower.0 == k);
        let formula = follows.map(|follower| notation.definition(follower.1) + " = ");
        equation(name, &format!("{}{value:?}", formula.unwrap_or_default()))
    };
    let mut weights = matrix("R", &cost.weights, [inputs; 2]);
    if weights.is_empty() {
        weights = equation("R", "0");
    }
    let running = if cost.running == Id::ZERO { "" } else { " + running" };
    if !running.is_empty() {
        weights += &equation("running", &notation.expression(cost.running));
        weights += "Steering leaves `running` out. Plans are charged for it.\n";
    }
    let sections: [(&str, String); 10] = [
        ("Equations of motion", states.iter().zip(&model.rates).map(rate).collect()),
        ("Definitions", model.definitions.iter().map(definition).collect()),
        ("Unit quaternions", script.quaternions.iter().map(quaternion).collect()),
        ("Constraints", model.constraints.iter().map(constraint).collect()),
        (
            "Links, and what they collide as",
            script.arm.iter().flat_map(|arm| &arm.tree.links).map(link).collect(),
        ),
        ("Bodies", script.bodies.iter().map(body).collect()),
        (&format!("Weights of the cost ∫(1 + uᵀRu{running}) dt"), weights),
        (STAND_IN, cost.stand_in.iter().map(|own| matrix("R", own, [inputs; 2])).collect()),
        ("Default parameters", model.parameters.iter().enumerate().map(parameter).collect()),
        (
            if model.is_linear() { LINEAR } else { JACOBIANS },
            matrix("A", &model.by_state, [states; 2])
                + &matrix("B", &model.by_input, [states, inputs]),
        ),
    ];
    let shown = sections.iter().filter(|section| !section.1.is_empty());
    shown.map(|(heading, lines)| format!("{heading}\n{lines}")).collect::<Vec<_>>().join("\n")
}

fn link(Link { name, solids, excess, .. }: &Link) -> String {
    let shapes = match solids.len() {
        0 => "nothing".to_owned(),
        1 => "1 shape".to_owned(),
        count => format!("{count} shapes"),
    };
    let excess =
        (*excess > 0.0).then(|| format!(", standing out from the mesh by up to {excess:.4}"));
    format!("  {name}: {shapes}{}\n", excess.unwrap_or_default())
}

fn body(Body { shape, center, turn, link }: &Body) -> String {
    let point = |entries: &[String]| format!("({})", entries.join(", "));
    let mut text = match shape {
        Shape::Ball(radius) => format!("a ball of radius {radius}"),
        Shape::Cuboid(size) => format!("a box of size {}", point(size)),
        Shape::Polygon(corners) => format!("a polygon of {} corners", corners.len()),
        Shape::Capsule([from, to], radius) => {
            format!("a capsule of radius {radius} from {} to {}", point(from), point(to))
        }
    };
    for (words, entries) in [(" at ", center), (", turned by ", turn)] {
        text += &match &entries[..] {
            [] => String::new(),
            [one] => format!("{words}{one}"),
            _ => format!("{words}{}", point(entries)),
        };
    }
    text.extend(link.iter().map(|name| format!(", on the link {name}")));
    format!("  {}\n", text.split_whitespace().collect::<Vec<_>>().join(" "))
}
