//! The tree, the trajectory and its two ends, in any view.

use crate::Point;

use super::canvas::{Canvas, INK, Pixel, Text};
use super::scene::Scene;
use crate::cli::terminal::brief;

pub const TREE: &str = "#38a3d1";
pub const START: &str = "#059669";
pub const GOAL: &str = "#e11d48";

/// The colours of the trajectory from rest to its top speed.
const RAMP: [[f64; 3]; 4] =
    [[67.0, 56.0, 202.0], [162.0, 28.0, 175.0], [234.0, 67.0, 80.0], [245.0, 158.0, 11.0]];

/// The number of colours drawn along the ramp.
pub const SHADES: usize = 32;

pub fn colour(shade: usize) -> String {
    let place = shade as f64 / (SHADES - 1) as f64 * (RAMP.len() - 1) as f64;
    let index = (place as usize).min(RAMP.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let (from, to) = (RAMP[index][channel], RAMP[index + 1][channel]);
        (from + (place - index as f64) * (to - from)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// How points become pixels.
pub struct Projection<'a> {
    pub project: &'a dyn Fn(Point) -> Pixel,
    /// Pixels to a unit of length.
    pub scale: f64,
}

impl Projection<'_> {
    fn line(&self, points: &[Point]) -> Vec<Pixel> {
        points.iter().map(|&point| (self.project)(point)).collect()
    }

    pub fn draw_tree(&self, canvas: &mut Canvas, scene: &Scene<'_>) {
        let opacity = (7.0 / (scene.tree.len() as f64).sqrt()).clamp(0.16, 0.45);
        let style = format!(
            r#"class="tree" stroke="{TREE}" stroke-width="0.7" stroke-opacity="{opacity:.2}""#
        );
        // A path for each edge, so that the tree is darker where it is denser.
        canvas.group(&style, |canvas| {
            scene.tree.iter().for_each(|branch| canvas.lines([self.line(branch)], ""));
        });
    }

    /// Draws the ground that the robot sweeps, its path coloured by speed, the start and the goal.
    pub fn draw_plan(&self, canvas: &mut Canvas, scene: &Scene<'_>) {
        let path = self.line(&scene.path);
        let body = 2.0 * scene.robot_radius * self.scale;
        let swept = format!(r#"stroke="{}" stroke-width="{body:.1}" opacity="0.14""#, colour(8));
        if body > 7.0 {
            canvas.lines([path.clone()], &swept);
        }
        canvas.lines([path.clone()], r##"stroke="#fff" stroke-width="5.5" opacity="0.75""##);
        canvas.group(r#"class="trajectory" stroke-width="3.2""#, |canvas| {
            let mut first = 0;
            for run in scene.shades.chunk_by(|one, next| one == next) {
                let points = path[first..=first + run.len()].iter().copied();
                canvas.lines([points], &format!(r#"stroke="{}""#, colour(run[0])));
                first += run.len();
            }
        });
        canvas.lines([self.line(&scene.driven)], &driven_style());
        let goal = (self.project)(scene.goal);
        if scene.goal_radius > 0.0 {
            canvas.circle(goal, scene.goal_radius * self.scale, &region_style());
        }
        draw_end(canvas, goal, GOAL);
        draw_end(canvas, (self.project)(scene.start), START);
    }
}

pub fn region_style() -> String {
    format!(r#"fill="{GOAL}" fill-opacity="0.1" stroke="{GOAL}" stroke-dasharray="4 4""#)
}

fn driven_style() -> String {
    format!(r#"stroke="{INK}" stroke-width="1.2" stroke-dasharray="1 3""#)
}

fn draw_end(canvas: &mut Canvas, at: Pixel, colour: &str) {
    canvas.circle(at, 6.5, &format!(r##"fill="{colour}" stroke="#fff" stroke-width="2""##));
    if colour == GOAL {
        canvas.circle(at, 2.2, r##"fill="#fff""##);
    }
}

/// Draws the key along a line from `[x, y]`, and returns where it ends.
pub fn draw_legend(canvas: &mut Canvas, scene: &Scene<'_>, [mut x, y]: Pixel) -> f64 {
    let label = |canvas: &mut Canvas, x: f64, text: &str| {
        canvas.text([x, y + 4.0], Text::Note("start"), text);
        x + 6.0 * text.chars().count() as f64
    };
    for (colour, name) in [(START, "start"), (GOAL, "goal")] {
        draw_end(canvas, [x + 6.0, y], colour);
        x = label(canvas, x + 17.0, name) + 16.0;
    }
    let strokes = [
        (!scene.tree.is_empty(), format!(r#"stroke="{TREE}""#), "tree"),
        (!scene.driven.is_empty(), driven_style(), "tracked"),
    ];
    for (_, style, name) in strokes.iter().filter(|stroke| stroke.0) {
        canvas.lines([[[x, y], [x + 20.0, y]]], style);
        x = label(canvas, x + 26.0, name) + 16.0;
    }
    if scene.top_speed > 0.0 {
        x = label(canvas, x, "speed 0") + 6.0;
        for shade in 0..SHADES {
            let style = format!(r#"stroke="{}" stroke-width="5""#, colour(shade));
            canvas.lines([[[x, y], [x + 3.0, y]]], &style);
            x += 3.0;
        }
        x = label(canvas, x + 9.0, &brief(scene.top_speed, 3));
    }
    x
}
