//! A spatial world, seen from above its low corner, with obstacles of tinted glass.

use super::canvas::{Canvas, Pixel, Text, ticks};
use super::motion::Projection;
use super::outline::area;
use super::scene::{Scene, Shape, centroid};
use super::style::{FLOOR, FRAME, GRID, INK, OBSTACLE};
use crate::Point;

/// The camera's turn about the third axis, and its height above the floor, in radians.
pub const ANGLES: [f64; 2] = [0.42, 0.5];

/// Towards the light, which is above the camera's left shoulder.
pub const LIGHT: Point = [-0.2, -0.55, 0.81];

/// A point as the camera sees it: to the right, down, and away.
fn view([x, y, z]: Point) -> Point {
    let [(sin_turn, cos_turn), (sin_height, cos_height)] = ANGLES.map(f64::sin_cos);
    let (right, ahead) = (x * cos_turn - y * sin_turn, x * sin_turn + y * cos_turn);
    [right, -ahead * sin_height - z * cos_height, ahead * cos_height - z * sin_height]
}

/// The corners of a box's face across `axis`, at its low (0) or high (1) `side`.
fn face(corners: [Point; 2], axis: usize, side: usize) -> [Point; 4] {
    [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[first, second]| {
        let mut point = corners[side];
        point[(axis + 1) % 3] = corners[first][(axis + 1) % 3];
        point[(axis + 2) % 3] = corners[second][(axis + 2) % 3];
        point
    })
}

/// The side of a box, across each axis, that faces the camera.
const FRONT: [usize; 3] = [0, 0, 1];

/// Draws the scene within `room` pixels of `corner`, and returns the far corner of the drawing.
pub fn draw(canvas: &mut Canvas, scene: &Scene<'_>, corner: Pixel, room: Pixel) -> Pixel {
    let walls = [0, 1].map(|end| [0, 1, 2].map(|axis| scene.view[axis][end]));
    let seen = [0, 1].map(|side| face(walls, 2, side).map(view));
    let [across, down] = [0, 1].map(|axis| {
        let values = seen.as_flattened().iter().map(|point| point[axis]);
        [values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max)]
    });
    let scale = (room[0] / (across[1] - across[0])).min(room[1] / (down[1] - down[0]));
    let place =
        |x: f64, y: f64| [corner[0] + (x - across[0]) * scale, corner[1] + (y - down[0]) * scale];
    let project = |point: Point| {
        let [x, y, _] = view(point);
        place(x, y)
    };
    let projection = Projection { project: &project, scale, is_spatial: true };
    let is_hidden = |point| scene.shapes.iter().any(|shape| hides(shape, point));
    let is_seen = |point| !is_hidden(point);
    draw_room(canvas, scene, walls, &projection);
    projection.draw_tree(canvas, scene);
    draw_shadow(canvas, scene, &project);
    projection.draw_zones(canvas, scene);
    canvas.group(r#"opacity="0.6""#, |canvas| projection.draw_ghosts(canvas, scene, &is_hidden));
    projection.draw_path(canvas, scene, &is_hidden, true);
    draw_obstacles(canvas, scene, &projection);
    projection.draw_ghosts(canvas, scene, &is_seen);
    projection.draw_path(canvas, scene, &is_seen, false);
    projection.draw_headings(canvas, scene, &is_seen);
    projection.draw_marks(canvas, scene, &is_seen);
    place(across[1], down[1])
}

/// Draws the floor and the two far walls, with their grid and the axes' labels.
fn draw_room(canvas: &mut Canvas, scene: &Scene<'_>, walls: [Point; 2], view: &Projection<'_>) {
    let (project, [low, high]) = (view.project, walls);
    for (axis, front) in FRONT.into_iter().enumerate() {
        let style = format!(r#"fill="{FLOOR}" stroke="{FRAME}""#);
        canvas.polygon(face(walls, axis, 1 - front).map(project), &style);
    }
    // For each axis, a line over the two surfaces that lie along it, from its labelled edge on.
    let far = [high[0], high[1], low[2]];
    let routes = [
        [low, far, high],
        [low, far, high],
        [[low[0], high[1], 0.0], high, [high[0], low[1], 0.0]],
    ];
    let nudges = [[6.0, 18.0], [-16.0, 10.0], [-18.0, 0.0]];
    for (axis, (route, [dx, dy])) in routes.into_iter().zip(nudges).enumerate() {
        let at = |value: f64| {
            route.map(|mut point| {
                point[axis] = value;
                project(point)
            })
        };
        for (value, label) in ticks(scene.view[axis], 0.8 * view.scale * (high[axis] - low[axis])) {
            let line = at(value);
            canvas.lines([line], &format!(r#"stroke="{FRAME}" opacity="0.25""#));
            if value > low[axis] || axis == 0 {
                canvas.text([line[0][0] + dx, line[0][1] + dy], Text::Note("middle"), &label);
            }
        }
        let [x, y] = at(low[axis].midpoint(high[axis]))[0];
        canvas.text([x + 2.9 * dx, y + 2.1 * dy], Text::Axis, &scene.axes[axis]);
    }
}

/// Draws the trajectory's shadow on the floor, with plumb lines at even times.
fn draw_shadow(canvas: &mut Canvas, scene: &Scene<'_>, project: &dyn Fn(Point) -> Pixel) {
    let shadow = |&[x, y, _]: &Point| project([x, y, scene.view[2][0]]);
    let style = format!(r#"stroke="{INK}" opacity="0.22""#);
    canvas.lines([scene.path.iter().map(shadow)], &format!(r#"{style} stroke-width="2""#));
    let hung = scene
        .path
        .iter()
        .step_by(scene.path.len() / 30 + 1)
        .chain(scene.marks.iter().map(|mark| &mark.at));
    let plumbs = hung.map(|point| [project(*point), shadow(point)]);
    canvas.lines(plumbs, &format!(r#"{style} stroke-width="0.6""#));
}

/// The outward normal of a face, times twice its area.
fn normal(face: &[Point]) -> Point {
    let edge = |corner: Point| [0, 1, 2].map(|k| corner[k] - face[0][k]);
    face.windows(2).fold([0.0; 3], |sum, pair| {
        let (a, b) = (edge(pair[0]), edge(pair[1]));
        [0, 1, 2]
            .map(|k| sum[k] + a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
    })
}

fn dot(a: Point, b: Point) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

/// Whether `shape` is between `point` and the camera.
fn hides(shape: &Shape, point: Point) -> bool {
    let seen = |corner: &Point| view([0, 1, 2].map(|k| corner[k] - point[k]));
    if let [from] | [from, _] = &shape.points[..] {
        let (from, to) = (seen(from), seen(shape.points.last().unwrap_or(from)));
        let along = [to[0] - from[0], to[1] - from[1], 0.0];
        let share = (-dot(from, along) / dot(along, along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let [x, y, depth] = [0, 1, 2].map(|k| from[k] + share * (to[k] - from[k]));
        return depth < 0.0 && x.hypot(y) < shape.radius;
    }
    let is_across = |side: f64| shape.points.iter().any(|corner| side * seen(corner)[0] > 0.0);
    if !(is_across(-1.0) && is_across(1.0)) {
        return false;
    }
    // Each face's plane cuts the ray to the camera down to the part that is inside.
    let (mut enters, mut leaves) = (0.0, f64::INFINITY);
    for face in shape.faces() {
        let outward = view(normal(&face));
        let (room, rate) = (dot(outward, seen(&face[0])), -outward[2]);
        if rate >= 0.0 {
            leaves = leaves.min(room / rate.abs());
        } else {
            enters = f64::max(enters, room / rate);
        }
    }
    enters <= leaves
}

fn draw_obstacles(canvas: &mut Canvas, scene: &Scene<'_>, projection: &Projection<'_>) {
    canvas.add(format_args!(
        "<radialGradient id=\"ball\" cx=\"0.36\" cy=\"0.3\" r=\"0.75\">\
         <stop stop-color=\"{GRID}\" stop-opacity=\"0.6\"/>\
         <stop offset=\"1\" stop-color=\"{OBSTACLE}\" stop-opacity=\"0.7\"/></radialGradient>"
    ));
    let mut shapes: Vec<_> =
        scene.shapes.iter().map(|shape| (view(centroid(&shape.points))[2], shape)).collect();
    shapes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let style =
        format!(r#"class="obstacles" fill="{OBSTACLE}" stroke="{INK}" stroke-opacity="0.45""#);
    canvas.group(&style, |canvas| {
        for (_, shape) in shapes {
            if shape.points.len() <= 2 {
                projection.draw_shape(canvas, &shape.points, shape.radius, r#"fill="url(#ball)""#);
                continue;
            }
            for face in shape.faces() {
                let corners: Vec<Pixel> =
                    face.iter().map(|&corner| (projection.project)(corner)).collect();
                if area(&corners) < 0.0 {
                    let outward = normal(&face);
                    let opacity = 0.5 - 0.28 * dot(outward, LIGHT) / dot(outward, outward).sqrt();
                    // The facets of a round side have no edges.
                    let edges = if face.len() == 4 && shape.points.len() > 8 {
                        r#" stroke="none""#
                    } else {
                        ""
                    };
                    canvas.polygon(corners, &format!(r#"fill-opacity="{opacity:.2}"{edges}"#));
                }
            }
            if shape.points.len() > 8 {
                projection.draw_shape(canvas, &shape.points, 0.0, r#"fill="none""#);
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_behind_a_shape_is_hidden() {
        let away = [0, 1, 2].map(|k| view([0, 1, 2].map(|axis| f64::from(axis == k)))[2]);
        let capsule = Shape { points: vec![[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]], radius: 0.5 };
        for shape in [Shape::between([-1.0; 3], [1.0; 3], 3), Shape::ball([0.0; 3], 1.0), capsule] {
            let [x, y, z] = away.map(|value| 5.0 * value);
            assert!(hides(&shape, [x, y, z]));
            assert!(!hides(&shape, [-x, -y, -z]) && !hides(&shape, [x, y, z + 3.0]));
        }
    }
}
