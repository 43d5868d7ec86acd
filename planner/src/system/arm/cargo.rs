//! Bodies that are fixed to an arm's links.

use std::sync::Arc;

use kinoforge_expression::unknown;
use kinoforge_kinematics::{Core, Pose, Solid, Vector};

use super::Arm;
use crate::system::script::Reader;
use crate::system::{Body, Shape};
use crate::{Error, Subject};

/// How far from 1 the length of a quaternion may be: enough for one typed to two digits.
const UNIT_TOLERANCE: f64 = 0.02;

/// The greatest size of a coordinate, far below where its square overflows.
const MAX_VALUE: f64 = 1e30;

impl Arm {
    /// This arm with `bodies` as part of its links.
    pub(in crate::system) fn carrying(
        self: &Arc<Self>,
        reader: &mut Reader<'_>,
        bodies: &[Body],
    ) -> Result<Arc<Self>, Error> {
        if bodies.is_empty() {
            return Ok(self.clone());
        }
        let (mut tree, names) = (self.tree.clone(), self.links().collect::<Vec<_>>());
        for (index, body) in bodies.iter().enumerate() {
            let fault =
                |cause| Error::new(Subject::Body(index), format!("body {}: {cause}", index + 1));
            let name = body.link.as_ref().ok_or_else(|| {
                fault("an arm's body needs the `link` that carries it".to_owned())
            })?;
            let link = names
                .iter()
                .position(|own| own == name)
                .ok_or_else(|| fault(unknown("link", name, &names)))?;
            let (link, solid) = (&mut tree.links[link], solid(reader, body).map_err(fault)?);
            link.hulls.extend((!link.hulls.is_empty()).then(|| solid.clone()));
            link.solids.push(solid);
        }
        Ok(Arc::new(Self { compiled: self.compiled, ..Self::new(tree) }))
    }
}

fn solid(reader: &mut Reader<'_>, body: &Body) -> Result<Solid, String> {
    let solid = match &body.shape {
        Shape::Ball(radius) => Solid::ball(
            Vector::ZERO,
            lengths::<1>(reader, "radius", std::slice::from_ref(radius))?[0],
        ),
        Shape::Cuboid(size) => Solid {
            pose: Pose::IDENTITY,
            core: Core::Box(Vector(lengths(reader, "size", size)?) * 0.5),
            radius: 0.0,
        },
        Shape::Capsule([from, to], radius) => {
            let (from, to) =
                (Vector(numbers(reader, "end", from)?), Vector(numbers(reader, "end", to)?));
            Solid::capsule(
                from,
                to,
                lengths::<1>(reader, "radius", std::slice::from_ref(radius))?[0],
            )
        }
        Shape::Polygon(_) => {
            return Err("a polygon is flat; an arm carries balls, boxes and capsules".to_owned());
        }
    };
    let center = Vector(if body.center.is_empty() {
        [0.0; 3]
    } else {
        numbers(reader, "centre", &body.center)?
    });
    let turn = match body.turn.len() {
        0 => [0.0, 0.0, 0.0, 1.0],
        1 => {
            return Err("`angle` turns a shape in the plane; in space use `orientation`".to_owned());
        }
        _ => numbers(reader, "orientation", &body.turn)?,
    };
    let length = turn.into_iter().fold(0.0, f64::hypot);
    if (length - 1.0).abs() > UNIT_TOLERANCE {
        return Err(format!(
            "its orientation has the length {length:.3}; it must be a unit quaternion [x, y, z, w]"
        ));
    }
    Ok(solid.moved(Pose::from_quaternion(center, turn)))
}

fn numbers<const N: usize>(
    reader: &mut Reader<'_>,
    role: &str,
    texts: &[String],
) -> Result<[f64; N], String> {
    let values =
        texts.iter().map(|text| reader.constant(role, text)).collect::<Result<Vec<f64>, _>>()?;
    if let Some(value) = values.iter().find(|value| value.abs() > MAX_VALUE) {
        return Err(format!("its {role} has {value:e}; the limit is {MAX_VALUE:e} in size"));
    }
    values
        .try_into()
        .map_err(|_| format!("its {role} has {} coordinates; on an arm it needs {N}", texts.len()))
}

fn lengths<const N: usize>(
    reader: &mut Reader<'_>,
    role: &str,
    texts: &[String],
) -> Result<[f64; N], String> {
    let values: [f64; N] = numbers(reader, role, texts)?;
    values
        .iter()
        .find(|&&value| value < 0.0)
        .map_or(Ok(values), |value| Err(format!("its {role} is {value}; it must not be negative")))
}
