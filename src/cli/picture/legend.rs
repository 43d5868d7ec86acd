//! The key to a picture, for the drawing and for the page.

use super::canvas::{Canvas, Pixel, Text};
use super::motion::{body_style, draw_mark, driven_style, heading_style, hidden_style, zone_style};
use super::raster::UNKNOWN;
use super::scene::{Role, Scene};
use super::style::{self, MARGIN, OBSTACLE, ROBOT, SHADES, TREE};
use crate::cli::terminal::brief;

/// The room for a sample of what is meant, and the height of a line of the key.
pub const SWATCH: Pixel = [26.0, 14.0];
const LINE: f64 = 22.0;

/// A sample, drawn about the middle of a [`SWATCH`] at the origin, and what it means.
pub struct Entry {
    pub swatch: String,
    pub label: String,
}

pub fn entries(scene: &Scene<'_>) -> Vec<Entry> {
    let (mut entries, robot) = (Vec::new(), &scene.robot);
    let mut add = |is_shown: bool, label: &str, draw: &dyn Fn(&mut Canvas)| {
        if is_shown {
            let mut canvas = Canvas::default();
            draw(&mut canvas);
            entries.push(Entry { swatch: canvas.into_markup(), label: label.to_owned() });
        }
    };
    let patch = |style: String| {
        move |canvas: &mut Canvas| {
            canvas.polygon([[7.0, 2.0], [24.0, 2.0], [24.0, 12.0], [7.0, 12.0]], &style)
        }
    };
    let stroke = |style: String| {
        move |canvas: &mut Canvas| canvas.lines([[[3.0, 7.0], [24.0, 7.0]]], &style)
    };
    for (role, name) in [(Role::Start, "start"), (Role::Waypoint, "waypoint"), (Role::Goal, "goal")]
    {
        let mut marks = scene.marks.iter().filter(|mark| mark.role == role);
        add(marks.clone().count() > 0, name, &|canvas| draw_mark(canvas, [19.0, 7.0], role, true));
        add(
            marks.any(|mark| mark.zone.is_some()),
            &format!("{name} region"),
            &patch(zone_style(role)),
        );
    }
    add(!scene.over_time && robot.has_extent(), "robot", &patch(body_style(ROBOT, 0.8)));
    add(robot.poses[0].heading.is_some(), "heading", &|canvas| {
        canvas.arrow([8.0, 7.0], [24.0, 7.0], &heading_style());
    });
    let margin = format!("margin, {} {}", brief(robot.margin, 3), scene.unit);
    add(robot.margin > 0.0, &margin, &patch(format!(r#"fill="{MARGIN}" opacity="0.4""#)));
    let has_obstacles = scene.map.is_some() || !scene.shapes.is_empty();
    add(has_obstacles, "obstacle", &patch(format!(r#"fill="{OBSTACLE}""#)));
    let has_unknown = scene.map.as_ref().is_some_and(|map| map.has_unknown);
    add(
        has_unknown,
        "unknown cells (kept out of)",
        &patch(format!(r#"fill="{}""#, style::hex(UNKNOWN))),
    );
    add(!scene.tree.is_empty(), "search tree", &stroke(format!(r#"stroke="{TREE}""#)));
    add(!scene.driven.is_empty(), "tracked", &stroke(driven_style()));
    let may_hide = scene.axes.len() == 3 && has_obstacles && !scene.path.is_empty();
    add(may_hide, "behind an obstacle", &stroke(hidden_style()));
    let speed = format!("speed, 0 to {} {}/s", brief(scene.top_speed, 3), scene.unit);
    add(scene.top_speed > 0.0, &speed, &|canvas| {
        for shade in (0..SHADES).step_by(2) {
            let x = 2.0 + 22.0 * shade as f64 / SHADES as f64;
            let style = format!(r#"stroke="{}" stroke-width="4""#, style::speed(shade));
            canvas.lines([[[x, 7.0], [x + 1.4, 7.0]]], &style);
        }
    });
    entries
}

/// Draws the key in lines from `[left, top]` that end by `right`, and returns where they end below.
pub fn draw(canvas: &mut Canvas, scene: &Scene<'_>, [left, top]: Pixel, right: f64) -> f64 {
    let [mut x, mut y] = [left, top];
    for Entry { swatch, label } in entries(scene) {
        let width = SWATCH[0] + 4.0 + 5.9 * label.chars().count() as f64;
        if x + width > right {
            [x, y] = [left, y + LINE];
        }
        canvas.add(format_args!(r#"<g transform="translate({x:.1} {y:.1})">{swatch}</g>"#));
        canvas.text([x + SWATCH[0] + 4.0, y + 11.0], Text::Note("start"), &label);
        x += width + 10.0;
    }
    y + LINE
}
