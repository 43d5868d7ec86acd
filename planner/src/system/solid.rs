//! Bodies as vertices, each an expression in the state, with what lies between them.

use std::ops::Range;

use kinoforge_expression::{Function, Graph, Id, Symbol};

use super::script::Reader;
use super::{Body, Shape};

/// The most corners of a polygon body.
const MAX_CORNERS: usize = 256;

/// The points within `radius` of some patches.
#[derive(Clone, Debug)]
pub(crate) struct Solid {
    pub(crate) radius: f64,
    /// Its vertices among the system's. In the plane they run counterclockwise.
    pub(crate) vertices: Range<usize>,
    pub(crate) edges: Vec<[usize; 2]>,
    /// Lines across the faces of a box in space.
    pub(crate) braces: Vec<[usize; 2]>,
    /// Convex parts that together are the whole. Each has 1, 2, 4 or 8 corners, and bit k of a
    /// corner's place says at which end of the patch's kth axis it is. A corner may come twice.
    pub(crate) patches: Vec<Vec<usize>>,
}

impl Solid {
    /// Reads `body`, and appends its vertices.
    pub(super) fn read(
        reader: &mut Reader<'_>,
        body: &Body,
        vertices: &mut Vec<Vec<Id>>,
    ) -> Result<Self, String> {
        if body.link.is_some() {
            return Err("it names a `link`, and only an arm has links".to_owned());
        }
        let mut read = |texts: &[String]| {
            texts.iter().map(|text| reader.expression(text)).collect::<Result<Vec<_>, _>>()
        };
        let (center, turn) = (read(&body.center)?, read(&body.turn)?);
        let mut solid = Self {
            radius: 0.0,
            vertices: 0..0,
            edges: Vec::new(),
            braces: Vec::new(),
            patches: Vec::new(),
        };
        let local = match &body.shape {
            Shape::Capsule([from, to], radius) => {
                let ends = vec![read(from)?, read(to)?];
                solid.radius = length(reader, "radius", radius)?;
                ends
            }
            Shape::Ball(radius) => {
                solid.radius = length(reader, "radius", radius)?;
                vec![vec![Id::ZERO; center.len()]]
            }
            Shape::Cuboid(size) => {
                let size = size
                    .iter()
                    .map(|side| length(reader, "size", side))
                    .collect::<Result<Vec<_>, _>>()?;
                solid.cuboid(reader, &size)
            }
            Shape::Polygon(points) => solid.polygon(reader, points)?,
        };
        let dimensions = local[0].len();
        let lengths =
            local.iter().map(Vec::len).chain((!center.is_empty()).then_some(center.len()));
        if let Some(other) = lengths.into_iter().find(|&other| other != dimensions) {
            return Err(format!("it has entries of {dimensions} and of {other} coordinates"));
        } else if !(1..=3).contains(&dimensions) {
            return Err(format!("it has {dimensions} coordinates; it needs 1 to 3"));
        }
        let rotation = rotation(&mut reader.graph, &turn, dimensions)?;
        if solid.patches.is_empty() {
            solid.patches.push((0..local.len()).collect());
            solid.edges.extend((local.len() == 2).then_some([0, 1]));
        }
        let first = vertices.len();
        for point in &local {
            let place = |axis: usize| {
                let turned =
                    reader.graph.dot(rotation[axis].iter().copied().zip(point.iter().copied()));
                reader.graph.add(center.get(axis).copied().unwrap_or(Id::ZERO), turned)
            };
            vertices.push((0..dimensions).map(place).collect());
        }
        let used = reader.graph.variables(&vertices[first..].concat());
        if used.iter().any(|symbol| matches!(symbol, Symbol::Input(_))) {
            return Err("its place uses an input; it may use states only".to_owned());
        }
        solid.vertices = first..vertices.len();
        let indices = solid
            .edges
            .iter_mut()
            .chain(&mut solid.braces)
            .flatten()
            .chain(solid.patches.iter_mut().flatten());
        indices.for_each(|index| *index += first);
        Ok(solid)
    }

    fn cuboid(&mut self, reader: &mut Reader<'_>, size: &[f64]) -> Vec<Vec<Id>> {
        // In this order a rectangle's corners run counterclockwise, and it is its own inverse.
        let order = &[0, 1, 3, 2, 4, 5, 7, 6][..1 << size.len().min(3)];
        self.patches.push(order.to_vec());
        self.edges = match size.len() {
            2 => (0..4).map(|k| [k, (k + 1) % 4]).collect(),
            axes => (0..order.len())
                .flat_map(|k| {
                    (0..axes.min(3))
                        .filter(move |axis| k >> axis & 1 == 0)
                        .map(move |axis| [order[k], order[k | 1 << axis]])
                })
                .collect(),
        };
        let pairs =
            (0..order.len()).flat_map(|a| (0..a).map(move |b| [a, b])).filter(|_| size.len() == 3);
        self.braces = pairs
            .filter(|[a, b]| (a ^ b).count_ones() == 2)
            .map(|pair| pair.map(|k| order[k]))
            .collect();
        let mut corner = |bits: usize| {
            let half = |(axis, side): (usize, &f64)| {
                reader.number(side * ((bits >> axis.min(3) & 1) as f64 - 0.5))
            };
            size.iter().enumerate().map(half).collect()
        };
        order.iter().map(|&bits| corner(bits)).collect()
    }

    fn polygon(
        &mut self,
        reader: &mut Reader<'_>,
        texts: &[[String; 2]],
    ) -> Result<Vec<Vec<Id>>, String> {
        let mut points = Vec::new();
        for [x, y] in texts {
            points.push([reader.constant("corner", x)?, reader.constant("corner", y)?]);
        }
        points.dedup();
        if points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        let count = points.len();
        if !(3..=MAX_CORNERS).contains(&count) {
            return Err(format!("it has {count} corners; it needs 3 to {MAX_CORNERS}"));
        }
        if (2..count).map(|k| bend(points[0], points[k - 1], points[k])).sum::<f64>() < 0.0 {
            points.reverse();
        }
        self.edges = (0..count).map(|k| [k, (k + 1) % count]).collect();
        self.patches = convex_parts(&points).ok_or("its edges cross, or it has no area")?;
        Ok(points.iter().map(|point| point.map(|value| reader.number(value)).to_vec()).collect())
    }
}

fn length(reader: &mut Reader<'_>, role: &str, text: &str) -> Result<f64, String> {
    let value = reader.constant(role, text)?;
    if value >= 0.0 {
        Ok(value)
    } else {
        Err(format!("its {role} is {value}; it must not be negative"))
    }
}

/// The rows of the matrix that turns by nothing, an angle or a quaternion.
fn rotation(graph: &mut Graph, turn: &[Id], dimensions: usize) -> Result<Vec<Vec<Id>>, String> {
    let identity = |i: usize, j: usize| if i == j { Id::ONE } else { Id::ZERO };
    match (turn, dimensions) {
        ([], _) => Ok((0..3).map(|i| (0..3).map(|j| identity(i, j)).collect()).collect()),
        (&[angle], 2) => {
            let (cos, sin) = (graph.call(Function::Cos, angle), graph.call(Function::Sin, angle));
            Ok(vec![vec![cos, graph.negate(sin)], vec![sin, cos]])
        }
        (&[x, y, z, w], 3) => {
            let (q, square, two) =
                ([x, y, z], graph.dot([x, y, z, w].map(|part| (part, part))), graph.integer(2));
            let scale = graph.divide(two, square);
            let mut entry = |i: usize, j: usize| {
                let change = if i == j {
                    let others = graph.dot([1, 2].map(|k| (q[(i + k) % 3], q[(i + k) % 3])));
                    graph.negate(others)
                } else {
                    let third =
                        if j == (i + 1) % 3 { graph.negate(q[3 - i - j]) } else { q[3 - i - j] };
                    graph.dot([(q[i], q[j]), (w, third)])
                };
                graph.dot([(Id::ONE, identity(i, j)), (scale, change)])
            };
            Ok((0..3).map(|i| (0..3).map(|j| entry(i, j)).collect()).collect())
        }
        ([_], _) => {
            Err("`angle` turns a shape in the plane; in space use `orientation`".to_owned())
        }
        _ => Err("`orientation` turns a shape in space; in the plane use `angle`".to_owned()),
    }
}

/// Twice the signed area of a triangle.
fn bend(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Cuts ears off a counterclockwise polygon until a convex quadrilateral or less is left.
fn convex_parts(points: &[[f64; 2]]) -> Option<Vec<Vec<usize>>> {
    let turn = |a: usize, b: usize, c: usize| bend(points[a], points[b], points[c]);
    let count = points.len();
    let straddles = |a: usize, b: usize| {
        turn(a, (a + 1) % count, b) * turn(a, (a + 1) % count, (b + 1) % count) < 0.0
    };
    if (0..count).any(|a| (0..a).any(|b| straddles(a, b) && straddles(b, a))) {
        return None;
    }
    let (mut left, mut parts): (Vec<usize>, _) = ((0..count).collect(), Vec::new());
    while left.len() > 2 {
        let corner = |k: usize| [left.len() - 1, 0, 1].map(|step| left[(k + step) % left.len()]);
        let bends = |k: usize| turn(corner(k)[0], left[k], corner(k)[2]);
        if let [a, b, c, d] = left[..]
            && (0..4).all(|k| bends(k) > 0.0)
        {
            parts.push(vec![a, b, d, c]);
            break;
        }
        let is_ear = |&k: &usize| {
            let [a, b, c] = corner(k);
            let is_inside = |&p: &usize| {
                ![a, b, c].iter().any(|&own| points[own] == points[p])
                    && turn(a, b, p) >= 0.0
                    && turn(b, c, p) >= 0.0
                    && turn(c, a, p) >= 0.0
            };
            bends(k) == 0.0 || (bends(k) > 0.0 && !left.iter().any(is_inside))
        };
        let k = (0..left.len()).find(is_ear)?;
        let [a, b, c] = corner(k);
        parts.push(vec![a, b, c, c]);
        left.remove(k);
    }
    (2..count).any(|k| turn(0, k - 1, k) != 0.0).then_some(parts)
}
