//! The table of one of a robot's bodies, in a model file or a scenario.

use super::reader::Reader;
use super::shape_type;
use crate::Error;
use crate::expression::{Symbol, Tape};
use crate::source::{Table, Value};

/// The most corners of a polygon.
const MAX_CORNERS: usize = 256;

/// A body, with each entry as the text of an expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// What it is.
    pub shape: Shape,
    /// Where it is moved to. Empty for a capsule, and for a polygon that is not moved.
    pub center: Vec<String>,
    /// Nothing, an angle or a quaternion.
    pub turn: Vec<String>,
    /// The link of an arm that carries it.
    pub link: Option<String>,
}

/// What a [`Body`] is, before it is turned and moved.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// A ball of this radius.
    Ball(String),
    /// A box with sides of these lengths.
    Cuboid(Vec<String>),
    /// A polygon with these corners.
    Polygon(Vec<[String; 2]>),
    /// The points within a radius of the line between two ends.
    Capsule([Vec<String>; 2], String),
}

fn texts(entries: &[Value<'_>]) -> Result<Vec<String>, Error> {
    entries.iter().map(Value::expression_text).collect()
}

impl Body {
    /// Reads the keys and the shapes of a body's table, which may also have `other_keys`. Its
    /// expressions are not looked into.
    pub fn read(entry: Value<'_>, other_keys: &[&str]) -> Result<Self, Error> {
        let table = entry.table()?;
        let kind = shape_type(&table, "body", other_keys)?;
        if kind == "cylinder" {
            return Err(
                table.error("a cylinder can only be an obstacle; for a body, use a `capsule`")
            );
        }
        let dimensions = dimensions(&table, kind)?;
        let point = |key| texts(&table.require(key)?.list_of(dimensions, "coordinates")?);
        let radius = || table.require("radius")?.expression_text();
        let has = |keys: &[&str]| keys.iter().any(|key| table.get(key).is_some());
        let (shape, center) = match kind {
            "ball" => (Shape::Ball(radius()?), point("center")?),
            "capsule" => (Shape::Capsule([point("from")?, point("to")?], radius()?), Vec::new()),
            "polygon" if has(&["center"]) => (polygon(&table)?, point("center")?),
            "polygon" => (polygon(&table)?, Vec::new()),
            _ if !has(&["min", "max"]) => (Shape::Cuboid(point("size")?), point("center")?),
            _ if has(&["center", "size", "angle", "orientation"]) => {
                let cause = "a box with `min` and `max` is fixed; to move or turn it, \
                             give `center` and `size` in their place";
                return Err(table.error(cause));
            }
            _ => {
                let between = |(low, high)| {
                    (format!("({high}) - ({low})"), format!("(({low}) + ({high})) / 2"))
                };
                let (size, center) =
                    point("min")?.into_iter().zip(point("max")?).map(between).unzip();
                (Shape::Cuboid(size), center)
            }
        };
        let link = table.get("link").map(|name| name.string().map(str::to_owned)).transpose()?;
        Ok(Self { shape, center, turn: turn(&table, dimensions)?, link })
    }

    /// The number of its coordinates.
    pub fn dimensions(&self) -> usize {
        match &self.shape {
            Shape::Polygon(_) => 2,
            Shape::Capsule([from, _], _) => from.len(),
            _ => self.center.len(),
        }
    }
}

fn dimensions(table: &Table<'_>, kind: &str) -> Result<usize, Error> {
    let point = match kind {
        "polygon" => return Ok(2),
        "capsule" => table.require("from")?,
        _ => table.get("min").or(table.get("max")).map_or_else(|| table.require("center"), Ok)?,
    };
    match point.list()?.len() {
        count @ 1..=3 => Ok(count),
        count => {
            Err(point.error(format!("`{}` needs 1 to 3 coordinates, but has {count}", point.key())))
        }
    }
}

fn polygon(table: &Table<'_>) -> Result<Shape, Error> {
    let points = table.require("points")?;
    let corners = points.list()?;
    if !(3..=MAX_CORNERS).contains(&corners.len()) {
        let cause =
            format!("a body's polygon has 3 to {MAX_CORNERS} corners, not {}", corners.len());
        return Err(points.error(cause));
    }
    let corner = |corner: &Value<'_>| {
        let both = corner.list_of(2, "coordinates in each corner")?;
        Ok([both[0].expression_text()?, both[1].expression_text()?])
    };
    corners.iter().map(corner).collect::<Result<_, _>>().map(Shape::Polygon)
}

fn turn(table: &Table<'_>, dimensions: usize) -> Result<Vec<String>, Error> {
    match (table.get("angle"), table.get("orientation"), dimensions) {
        (None, None, _) => Ok(Vec::new()),
        (Some(angle), None, 2) => texts(&[angle]),
        (None, Some(quaternion), 3) => texts(&quaternion.list_of(4, "entries, [x, y, z, w]")?),
        (_, Some(wrong), ..3) | (Some(wrong), ..) | (_, Some(wrong), _) => Err(wrong.key_error(format!(
            "this body has {dimensions} coordinates; `angle` turns one with 2, and `orientation` one with 3"
        ))),
    }
}

impl Reader {
    /// Reads a body of the model, and checks its expressions.
    pub(super) fn body(&mut self, entry: Value<'_>) -> Result<Body, Error> {
        let other_keys: &[&str] = if self.script.arm.is_some() { &["link"] } else { &[] };
        let (body, table) = (Body::read(entry, other_keys)?, entry.table()?);
        if let Some(arm) = &self.script.arm {
            let links: Vec<&str> = arm.tree.links.iter().map(|link| &*link.name).collect();
            table.require("link")?.among("link", &links)?;
            if body.dimensions() != 3 {
                return Err(table.error("an arm's body needs 3 coordinates, in its link's frame"));
            }
        }
        let mut corners = Vec::new();
        for value in
            table.entries().into_iter().filter(|value| !["type", "link"].contains(&value.key()))
        {
            let mut numbers = Vec::new();
            for leaf in leaves(value)? {
                numbers.extend(self.body_entry(&leaf)?);
            }
            let key = value.key();
            match key {
                "radius" | "size" if numbers.iter().any(|&length| length < 0.0) => {
                    return Err(value.error(format!("a body's `{key}` must not be negative")));
                }
                "orientation" if numbers.len() == 4 && !is_unit(&numbers) => {
                    let length = numbers.iter().map(|part| part * part).sum::<f64>().sqrt();
                    let cause = format!("the quaternion has the length {length:.4}; it must be 1");
                    return Err(value.error(cause));
                }
                "points" if !is_simple(numbers.as_chunks().0) => {
                    return Err(value.error("the polygon's edges cross, or it has no area"));
                }
                "min" => corners.insert(0, numbers),
                "max" => corners.push(numbers),
                _ => {}
            }
        }
        match &corners[..] {
            [low, high] if low.iter().zip(high).any(|(low, high)| low > high) => {
                Err(table.error("the box's `min` is above its `max`"))
            }
            _ => Ok(body),
        }
    }

    /// Checks one expression of a body, and gives its value unless that depends on the state.
    fn body_entry(&mut self, value: &Value<'_>) -> Result<Option<f64>, Error> {
        let (id, key) = (self.varying(value)?, value.key());
        let used = self.graph.variables(&[id]);
        let is_place = self.script.arm.is_none()
            && ["center", "angle", "orientation", "from", "to"].contains(&key);
        let (name, allowed) =
            match used.iter().find(|own| !is_place || matches!(own, Symbol::Input(_))) {
                Some(&Symbol::State(i)) => (format!("state `{}`", self.states[i]), "parameters"),
                Some(&Symbol::Input(j)) => {
                    let allowed = if is_place { "states and parameters" } else { "parameters" };
                    (format!("input `{}`", self.inputs[j]), allowed)
                }
                _ if !used.is_empty() => return Ok(None),
                _ => {
                    let number = Tape::values(&self.graph, &[id], &self.defaults)[0];
                    return if number.is_finite() {
                        Ok(Some(number))
                    } else {
                        Err(value.not_finite(number))
                    };
                }
            };
        Err(value.error(format!("a body's `{key}` uses the {name}; it may use {allowed} only")))
    }
}

/// The entries of a list, of a list of lists, or the value itself.
fn leaves(value: Value<'_>) -> Result<Vec<Value<'_>>, Error> {
    if !value.is_list() {
        return Ok(vec![value]);
    }
    Ok(value.list()?.into_iter().map(leaves).collect::<Result<Vec<_>, _>>()?.concat())
}

/// Whether a quaternion has unit length, as far as three typed digits can.
fn is_unit(quaternion: &[f64]) -> bool {
    (quaternion.iter().map(|part| part * part).sum::<f64>().sqrt() - 1.0).abs() < 1e-2
}

/// Whether a polygon has an area, and no two of its edges cross.
fn is_simple(corners: &[[f64; 2]]) -> bool {
    let at = |k: usize| corners[k % corners.len()];
    let bend =
        |[a, b, c]: [[f64; 2]; 3]| (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    let straddles =
        |i, j| bend([at(i), at(i + 1), at(j)]) * bend([at(i), at(i + 1), at(j + 1)]) < 0.0;
    let area: f64 = (1..corners.len()).map(|k| bend([at(0), at(k), at(k + 1)])).sum();
    area != 0.0 && !(0..corners.len()).any(|i| (0..i).any(|j| straddles(i, j) && straddles(j, i)))
}
