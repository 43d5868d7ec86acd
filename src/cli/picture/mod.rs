//! Pictures of a plan: an SVG drawing, and an HTML page that plays it.

mod canvas;
mod legend;
mod motion;
mod outline;
mod page;
mod plane;
mod raster;
mod scene;
mod space;
mod style;
mod units;

use canvas::{Canvas, Text};
pub use page::html;
use plane::Panel;
use scene::Scene;

use crate::cli::output::Report;

/// The width and the greatest height of the world in a drawing, in pixels.
const ROOM: [f64; 2] = [880.0, 660.0];

/// The space left of the world, for the labels of an axis, and above it, for the title.
const MARGIN: [f64; 2] = [64.0, 92.0];

/// The drawing of a plan, with a title.
pub fn svg(report: &Report<'_>) -> String {
    let scene = Scene::new(report);
    let mut canvas = Canvas::default();
    let caption = report.caption();
    canvas.text([MARGIN[0], 36.0], Text::Title, &report.name);
    canvas.text([MARGIN[0], 58.0], Text::Caption, &caption);
    let [right, bottom] = if scene.axes.len() == 3 {
        draw_space(&mut canvas, &scene)
    } else {
        let panel = Panel::fitted(&scene, [0, 1], MARGIN, ROOM);
        panel.draw(&mut canvas, &scene);
        panel.far_corner()
    };
    let letters = |text: &str, width: f64| MARGIN[0] + width * text.chars().count() as f64;
    let width = right.max(letters(&caption, 7.0)).max(letters(&report.name, 12.0));
    let bottom = legend::draw(&mut canvas, &scene, [MARGIN[0] - 12.0, bottom + 56.0], width);
    canvas.finish(&report.name, [width + 28.0, bottom + 8.0])
}

/// Draws a view from above a corner, and beside it the views from the top and from the side.
fn draw_space(canvas: &mut Canvas, scene: &Scene<'_>) -> [f64; 2] {
    let [mut right, mut bottom] =
        space::draw(canvas, scene, [MARGIN[0] + 16.0, MARGIN[1]], [680.0, 580.0]);
    let mut corner = [right + 96.0, MARGIN[1]];
    for axes in [[0, 1], [0, 2]] {
        let panel = Panel::fitted(scene, axes, corner, [320.0, 260.0]);
        panel.draw(canvas, scene);
        let [x, y] = panel.far_corner();
        (right, bottom, corner[1]) = (right.max(x), bottom.max(y), y + 72.0);
    }
    [right, bottom]
}
