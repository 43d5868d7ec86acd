//! The tree, the robot, its trajectory and its marks, in any view.

use super::canvas::{Canvas, Pixel, Text};
use super::outline::hull;
use super::scene::{Mark, Pose, Role, Scene, centroid};
use super::style::{self, INK, MARGIN, ROBOT, TREE};
use crate::Point;

/// The least length of the line that shows a heading, in pixels.
const HEADING: f64 = 13.0;

/// How points become pixels.
pub struct Projection<'a> {
    pub project: &'a dyn Fn(Point) -> Pixel,
    /// Pixels to a unit of length.
    pub scale: f64,
    /// Whether points are in space, where a shape is seen as the hull of its points.
    pub is_spatial: bool,
}

/// Which points a layer of the drawing has.
pub type Layer<'a> = &'a dyn Fn(Point) -> bool;

impl Projection<'_> {
    fn line(&self, points: &[Point]) -> Vec<Pixel> {
        points.iter().map(|&point| (self.project)(point)).collect()
    }

    /// Draws all that is within `radius` of what `points` span.
    pub fn draw_shape(&self, canvas: &mut Canvas, points: &[Point], radius: f64, style: &str) {
        let corners = if self.is_spatial { hull(self.line(points)) } else { self.line(points) };
        canvas.rounded(corners, radius * self.scale, style);
    }

    pub fn draw_tree(&self, canvas: &mut Canvas, scene: &Scene<'_>) {
        let opacity = (4.0 / (scene.tree.len() as f64).sqrt()).clamp(0.1, 0.4);
        let style = format!(
            r#"class="tree" stroke="{TREE}" stroke-width="0.7" stroke-opacity="{opacity:.2}""#
        );
        // A path for each edge, so that the tree is darker where it is denser.
        canvas.group(&style, |canvas| {
            scene.tree.iter().for_each(|branch| canvas.lines([self.line(branch)], ""));
        });
    }

    /// Draws the robot at some poses along its way, with its margin.
    pub fn draw_ghosts(&self, canvas: &mut Canvas, scene: &Scene<'_>, layer: Layer<'_>) {
        let robot = &scene.robot;
        let draw_bodies = |canvas: &mut Canvas, pose: &Pose, margin: f64| {
            for body in robot
                .bodies
                .iter()
                .filter(|body| body.radius + margin > 0.0 || body.points.len() > 1)
            {
                let points = &pose.points[body.points.clone()];
                if layer(centroid(points)) {
                    self.draw_shape(canvas, points, body.radius + margin, "");
                    let edges = body.edges.iter().filter(|_| margin == 0.0);
                    canvas.lines(edges.map(|edge| edge.map(|end| (self.project)(points[end]))), "");
                }
            }
        };
        if robot.margin > 0.0 {
            canvas.group(&format!(r#"class="margin" fill="{MARGIN}" opacity="0.35""#), |canvas| {
                robot.ghosts.iter().for_each(|pose| draw_bodies(canvas, pose, robot.margin));
                canvas.group(r##"fill="#fff""##, |canvas| {
                    robot.ghosts.iter().for_each(|pose| draw_bodies(canvas, pose, 0.0));
                });
            });
        }
        for (index, pose) in robot.ghosts.iter().enumerate().rev() {
            let (colour, opacity) = match index {
                0 => (style::mark(Role::Start), 0.8),
                _ if index + 1 == robot.ghosts.len() => (style::mark(Role::Goal), 0.8),
                _ => (ROBOT, 0.5),
            };
            canvas.group(&body_style(colour, opacity), |canvas| {
                draw_bodies(canvas, pose, 0.0);
            });
        }
    }

    /// Draws the way that the robot faces in each of those poses.
    pub fn draw_headings(&self, canvas: &mut Canvas, scene: &Scene<'_>, layer: Layer<'_>) {
        for Pose { at, heading, .. } in scene.robot.ghosts.iter().filter(|pose| layer(pose.at)) {
            let Some(heading) = heading else { return };
            let length = scene.robot.bodies[0].radius.max(HEADING / self.scale);
            let tip = [0, 1, 2].map(|k| at[k] + length * heading[k]);
            canvas.arrow((self.project)(*at), (self.project)(tip), &heading_style());
        }
    }

    /// Draws the path coloured by speed. Where it `is_hidden` behind something, it is dotted.
    pub fn draw_path(
        &self,
        canvas: &mut Canvas,
        scene: &Scene<'_>,
        layer: Layer<'_>,
        is_hidden: bool,
    ) {
        let path = self.line(&scene.path);
        let steps: Vec<(usize, Option<usize>)> = (scene.shades.iter().enumerate())
            .map(|(index, &shade)| (index, layer(scene.path[index]).then_some(shade)))
            .collect();
        let line = |run: &[(usize, _)]| path[run[0].0..=run[0].0 + run.len()].to_vec();
        let whole = steps.chunk_by(|a, b| a.1.is_some() == b.1.is_some());
        let whole = whole.filter(|run| run[0].1.is_some()).map(line);
        if is_hidden {
            return canvas.lines(whole, &hidden_style());
        }
        canvas.lines(whole, r##"stroke="#fff" stroke-width="5" opacity="0.7""##);
        canvas.group(r#"class="trajectory" stroke-width="3""#, |canvas| {
            for run in steps.chunk_by(|a, b| a.1 == b.1) {
                if let Some(shade) = run[0].1 {
                    canvas.lines([line(run)], &format!(r#"stroke="{}""#, style::speed(shade)));
                }
            }
        });
        canvas.lines([self.line(&scene.driven)], &driven_style());
    }

    pub fn draw_zones(&self, canvas: &mut Canvas, scene: &Scene<'_>) {
        for Mark { role, zone, .. } in &scene.marks {
            if let Some(zone) = zone {
                self.draw_shape(canvas, &zone.points, zone.radius, &zone_style(*role));
            }
        }
    }

    /// Draws the marks on top of all else. Those that are not in `layer` are hollow.
    pub fn draw_marks(&self, canvas: &mut Canvas, scene: &Scene<'_>, layer: Layer<'_>) {
        for Mark { role, label, at, .. } in &scene.marks {
            let [x, y] = (self.project)(*at);
            draw_mark(canvas, [x, y], *role, layer(*at));
            let rise = if *role == Role::Goal { -21.0 } else { 12.0 };
            canvas.text([x, y - rise], Text::Label(style::mark(*role)), label);
        }
    }
}

pub fn body_style(colour: &str, opacity: f64) -> String {
    format!(
        r#"class="body" fill="{colour}" fill-opacity="0.2" stroke="{colour}" opacity="{opacity}""#
    )
}

pub fn heading_style() -> String {
    format!(r#"stroke="{INK}" stroke-width="1.1" opacity="0.8""#)
}

pub fn hidden_style() -> String {
    format!(r#"class="hidden" stroke="{ROBOT}" stroke-width="2.2" stroke-dasharray="0.1 5""#)
}

pub fn zone_style(role: Role) -> String {
    let colour = style::mark(role);
    format!(r#"fill="{colour}" fill-opacity="0.12" stroke="{colour}" stroke-dasharray="4 4""#)
}

pub fn driven_style() -> String {
    format!(r#"stroke="{INK}" stroke-width="1.2" stroke-dasharray="1 3""#)
}

pub fn draw_mark(canvas: &mut Canvas, at: Pixel, role: Role, is_seen: bool) {
    let [fill, rim] =
        if is_seen { [style::mark(role), "#fff"] } else { ["#fff", style::mark(role)] };
    canvas.circle(at, 5.0, &format!(r#"fill="{fill}" stroke="{rim}" stroke-width="1.5""#));
}
