//! A view along one axis: the whole of a flat world, or a side of a spatial one.

use super::canvas::{Canvas, Pixel, Text, ticks};
use super::motion::Projection;
use super::scene::Scene;
use super::style::{FLOOR, FRAME, GRID, INK, OBSTACLE};
use crate::Point;

/// Where two axes of a scene lie in the drawing.
pub struct Panel {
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

    pub fn draw(&self, canvas: &mut Canvas, scene: &Scene<'_>) {
        let ([left, top], [right, bottom]) = (self.corner, self.far_corner());
        let outline = [[left, bottom], [right, bottom], [right, top], [left, top]];
        let scale = self.size[1] / (self.ranges[1][1] - self.ranges[1][0]);
        let is_spatial = scene.axes.len() == 3;
        let projection = Projection { project: &|point| self.project(point), scale, is_spatial };
        let floor = scene.map.as_ref().map_or(FLOOR, |map| &map.outside);
        canvas.polygon(outline, &format!(r#"fill="{floor}""#));
        self.draw_axes(canvas, scene);
        canvas.clipped(outline, |canvas| {
            if let Some(map) = &scene.map {
                map.draw(canvas, projection.project);
            }
            if !is_spatial {
                projection.draw_tree(canvas, scene);
            }
            projection.draw_zones(canvas, scene);
            let opacity = if is_spatial { 0.25 } else { 1.0 };
            let style = format!(
                r#"class="obstacles" fill="{OBSTACLE}" fill-opacity="{opacity}" stroke="{INK}" stroke-opacity="{opacity}""#
            );
            canvas.group(&style, |canvas| {
                for shape in &scene.shapes {
                    projection.draw_shape(canvas, &shape.points, shape.radius, "");
                }
            });
        });
        canvas.polygon(outline, &format!(r#"fill="none" stroke="{FRAME}""#));
        projection.draw_ghosts(canvas, scene, &|_| true);
        projection.draw_path(canvas, scene, &|_| true, false);
        projection.draw_headings(canvas, scene, &|_| true);
        projection.draw_marks(canvas, scene, &|_| true);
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
        canvas.text([left, top - 10.0], Text::Axis, &scene.axes[self.axes[1]]);
    }
}
