//! A spatial world, seen from above its low corner, with obstacles of tinted glass.

use crate::Point;

use super::canvas::{Canvas, FLOOR, FRAME, GRID, INK, OBSTACLE, Pixel, Text, ticks};
use super::motion::Projection;
use super::scene::{Scene, Shape};

/// The camera's turn about the third axis, and its height above the floor, in radians.
pub const ANGLES: [f64; 2] = [0.42, 0.5];

/// The opacity of the faces across each axis, as if lit from above.
const SHADING: [f64; 3] = [0.36, 0.27, 0.17];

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
    let projection = Projection { project: &project, scale };
    draw_room(canvas, scene, walls, &projection);
    projection.draw_tree(canvas, scene);
    draw_shadow(canvas, scene, &project);
    draw_obstacles(canvas, scene, &projection);
    projection.draw_plan(canvas, scene);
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
        canvas.text([x + 2.3 * dx, y + 2.1 * dy], Text::Axis, &scene.axes[axis]);
    }
}

/// Draws the trajectory's shadow on the floor, with plumb lines at even times.
fn draw_shadow(canvas: &mut Canvas, scene: &Scene<'_>, project: &dyn Fn(Point) -> Pixel) {
    let shadow = |&[x, y, _]: &Point| project([x, y, scene.view[2][0]]);
    let style = format!(r#"stroke="{INK}" opacity="0.22""#);
    canvas.lines([scene.path.iter().map(shadow)], &format!(r#"{style} stroke-width="2""#));
    let hung =
        scene.path.iter().step_by(scene.path.len() / 30 + 1).chain([&scene.start, &scene.goal]);
    let plumbs = hung.map(|point| [project(*point), shadow(point)]);
    canvas.lines(plumbs, &format!(r#"{style} stroke-width="0.6""#));
}

fn draw_obstacles(canvas: &mut Canvas, scene: &Scene<'_>, projection: &Projection<'_>) {
    canvas.add(format_args!(
        "<radialGradient id=\"ball\" cx=\"0.36\" cy=\"0.3\" r=\"0.75\">\
         <stop stop-color=\"{GRID}\" stop-opacity=\"0.5\"/>\
         <stop offset=\"1\" stop-color=\"{OBSTACLE}\" stop-opacity=\"0.6\"/></radialGradient>"
    ));
    let style =
        format!(r#"class="obstacles" fill="{OBSTACLE}" stroke="{INK}" stroke-opacity="0.4""#);
    canvas.group(&style, |canvas| {
        for shape in &scene.shapes {
            match *shape {
                Shape::Ball { center, radius } => {
                    let center = (projection.project)(center);
                    canvas.circle(center, radius * projection.scale, r#"fill="url(#ball)""#);
                }
                Shape::Box { min, max } => {
                    for (axis, (side, opacity)) in FRONT.into_iter().zip(SHADING).enumerate() {
                        let corners = face([min, max], axis, side).map(projection.project);
                        canvas.polygon(corners, &format!(r#"fill-opacity="{opacity}""#));
                    }
                }
                Shape::Polygon { .. } => {}
            }
        }
    });
}
