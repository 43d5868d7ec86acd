//! What a model file says, written out.

use kinoforge_kinematics::Link;
use tera::Context;

use super::notation::{Notation, equation};
use crate::expression::Id;
use crate::model::{Body, ModelFile, Shape};

/// Adds the equations, the cost, the constraints, the bodies, the parameters and the Jacobians.
pub(super) fn describe(model: &ModelFile, context: &mut Context) {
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
    let running =
        script.running.iter().map(|_| equation("running", &notation.expression(cost.running)));
    let jacobians = [("A", &model.by_state, states), ("B", &model.by_input, inputs)]
        .map(|(letter, entries, columns)| matrix(letter, entries, [states, columns]));
    let sections: [(&str, String); 11] = [
        ("rates", states.iter().zip(&model.rates).map(rate).collect()),
        ("definitions", model.definitions.iter().map(definition).collect()),
        ("quaternions", script.quaternions.iter().map(quaternion).collect()),
        ("constraints", model.constraints.iter().map(constraint).collect()),
        ("links", script.arm.iter().flat_map(|arm| &arm.tree.links).map(link).collect()),
        ("bodies", script.bodies.iter().map(body).collect()),
        ("weights", matrix("R", &cost.weights, [inputs; 2])),
        ("running", running.collect()),
        ("stand_in", cost.stand_in.iter().map(|own| matrix("R", own, [inputs; 2])).collect()),
        ("parameters", model.parameters.iter().enumerate().map(parameter).collect()),
        ("jacobians", jacobians.concat()),
    ];
    sections.into_iter().for_each(|(name, lines)| context.insert(name, &lines));
    context.insert("is_linear", &model.is_linear());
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
