//! Outlines in the drawing: hulls, and polygons with a rounded rim.

use std::fmt::Write;

use super::canvas::Pixel;

/// Positive if the way from `a` over `b` to `c` turns clockwise in the drawing.
fn bend(a: Pixel, b: Pixel, c: Pixel) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Twice the area of a polygon, positive if it runs clockwise in the drawing.
pub fn area(corners: &[Pixel]) -> f64 {
    corners.windows(2).map(|pair| bend(corners[0], pair[0], pair[1])).sum()
}

/// The convex hull, by Andrew's monotone chain.
pub fn hull(mut points: Vec<Pixel>) -> Vec<Pixel> {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    points.dedup();
    if points.len() < 3 {
        return points;
    }
    let chain = |points: &mut dyn Iterator<Item = &Pixel>| {
        let mut chain: Vec<Pixel> = Vec::new();
        for &point in points {
            while matches!(chain[..], [.., a, b] if bend(a, b, point) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        chain
    };
    [chain(&mut points.iter()), chain(&mut points.iter().rev())].concat()
}

/// The path round all that is within `radius` of a polygon or a line, as SVG's path data.
pub fn rounded(mut corners: Vec<Pixel>, radius: f64) -> String {
    if area(&corners) < 0.0 {
        corners.reverse();
    }
    let (count, mut data) = (corners.len(), String::new());
    for (index, &corner) in corners.iter().enumerate() {
        let [before, after] = [count - 1, 1].map(|step| corners[(index + step) % count]);
        let [[x, y], [next_x, next_y]] = [[before, corner], [corner, after]].map(|[from, to]| {
            let (sin, cos) = (to[1] - from[1]).atan2(to[0] - from[0]).sin_cos();
            [corner[0] + radius * sin, corner[1] - radius * cos]
        });
        let start = if index == 0 { 'M' } else { 'L' };
        let is_convex = count == 2 || bend(before, corner, after) > 0.0;
        let turn =
            if is_convex { format!("A{radius:.1},{radius:.1} 0 0 1 ") } else { "L".to_owned() };
        write!(data, "{start}{x:.1},{y:.1}{turn}{next_x:.1},{next_y:.1}")
            .expect("a string takes any text");
    }
    data + "z"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hull_drops_inner_points_and_a_line_gets_round_ends() {
        let square = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]];
        assert_eq!(hull([&[[1.0, 1.0], [1.0, 0.0]], &square[..], &square].concat()), square);
        let capsule = "M5.0,6.0A1.0,1.0 0 0 1 5.0,4.0L9.0,4.0A1.0,1.0 0 0 1 9.0,6.0z";
        assert_eq!(rounded(vec![[5.0, 5.0], [9.0, 5.0]], 1.0), capsule);
    }
}
