//! A view along one axis: the whole of a flat world, or a side of a spatial one.

use crate::Point;
use serde::Serialize;

use super::canvas::{Canvas, FLOOR, FRAME, GRID, INK, OBSTACLE, Pixel, Text, ticks};
use super::motion::{Projection, region_style};
use super::raster;
use super::scene::{Scene, Shape};

/// Where two axes of a scene lie in the drawing.
#[derive(Serialize)]
pub struct Panel {
    #[serde(skip)]
    axes: [usize; 2],
    ranges: [[f64; 2]; 2],
    corner: Pixel,
    size: Pixel,
}

impl Panel {
    /// The largest panel of these axes that fits `room` pixels below and right of `corner`.
    pub fn fitted(scene: &Scene<'_>, axes: [usize; 2], corner: Pixel, room: Pixel) -> Self {
        let mut ranges = axes.map(|axis| scene.view[axis]);
        if scene.over_time {
            return Self { axes, ranges, corner, size: [room[0], 0.6 * room[1]] };
        }
        let widths = ranges.map(|[low, high]| high - low);
        let scale = (room[0] / widths[0]).min(room[1] / widths[1]);
        // A corridor is widened until its labels have room.
        let size = widths.map(|width| (width * scale).max(80.0));
        for axis in 0..2 {
            let extra = 0.5 * (size[axis] / scale - widths[axis]);
            ranges[axis] = [ranges[axis][0] - extra, ranges[axis][1] + extra];
        }
        Self { axes, ranges, corner, size }
    }

    /// The bottom right corner.
    pub fn far_corner(&self) -> Pixel {
        [self.corner[0] + self.size[0], self.corner[1] + self.size[1]]
    }

    fn place(&self, values: [f64; 2]) -> Pixel {
        let [across, up] = [0, 1].map(|axis| {
            let [low, high] = self.ranges[axis];
            (values[axis] - low) / (high - low) * self.size[axis]
        });
        [self.corner[0] + across, self.far_corner()[1] - up]
    }

    fn project(&self, point: Point) -> Pixel {
        self.place(self.axes.map(|axis| point[axis]))
    }

    /// The corners of the part of a box that is in view.
    fn rectangle(&self, corners: [Point; 2]) -> [Pixel; 4] {
        let [[left, bottom], [right, top]] = corners.map(|corner| {
            self.place(
                [0, 1].map(|k| corner[self.axes[k]].clamp(self.ranges[k][0], self.ranges[k][1])),
            )
        });
        [[left, bottom], [right, bottom], [right, top], [left, top]]
    }

    pub fn draw(&self, canvas: &mut Canvas, scene: &Scene<'_>) {
        let outline = self.rectangle([[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]]);
        let scale = self.size[1] / (self.ranges[1][1] - self.ranges[1][0]);
        let projection = Projection { project: &|point| self.project(point), scale };
        let floor = scene.map.map_or(FLOOR.to_owned(), raster::outside_colour);
        canvas.polygon(outline, &format!(r#"fill="{floor}""#));
        self.draw_axes(canvas, scene);
        canvas.clipped(outline, |canvas| {
            if let Some(map) = scene.map {
                raster::draw(canvas, map, projection.project);
            }
            if let Some(band) = scene.goal_band {
                canvas.polygon(self.rectangle(band), &region_style());
            }
            if scene.axes.len() < 3 {
                projection.draw_tree(canvas, scene);
            }
            self.draw_obstacles(canvas, scene, scale);
        });
        canvas.polygon(outline, &format!(r#"fill="none" stroke="{FRAME}""#));
        projection.draw_plan(canvas, scene);
    }

    fn draw_obstacles(&self, canvas: &mut Canvas, scene: &Scene<'_>, scale: f64) {
        let opacity = if scene.axes.len() == 3 { 0.25 } else { 1.0 };
        let style = format!(
            r#"class="obstacles" fill="{OBSTACLE}" fill-opacity="{opacity}" stroke="{INK}" stroke-opacity="{opacity}""#
        );
        canvas.group(&style, |canvas| {
            for shape in &scene.shapes {
                match *shape {
                    Shape::Ball { center, radius } => {
                        canvas.circle(self.project(center), radius * scale, "");
                    }
                    Shape::Box { min, max } => canvas.polygon(self.rectangle([min, max]), ""),
                    Shape::Polygon { points } => {
                        canvas.polygon(points.iter().map(|&point| self.place(point)), "");
                    }
                }
            }
        });
    }

    fn draw_axes(&self, canvas: &mut Canvas, scene: &Scene<'_>) {
        let ([left, top], [right, bottom]) = (self.corner, self.far_corner());
        let mut grid = Vec::new();
        for (value, label) in ticks(self.ranges[0], self.size[0]) {
            let [x, _] = self.place([value, 0.0]);
            canvas.text([x, bottom + 18.0], Text::Note("middle"), &label);
            grid.push([[x, top], [x, bottom]]);
        }
        for (value, label) in ticks(self.ranges[1], self.size[1]) {
            let [_, y] = self.place([0.0, value]);
            canvas.text([left - 8.0, y + 4.0], Text::Note("end"), &label);
            grid.push([[left, y], [right, y]]);
        }
        if scene.map.is_none() {
            canvas.lines(grid, &format!(r#"stroke="{GRID}""#));
        }
        canvas.text([left.midpoint(right), bottom + 36.0], Text::Axis, &scene.axes[self.axes[0]]);
        canvas.text([left, top - 8.0], Text::Axis, &scene.axes[self.axes[1]]);
    }
}
