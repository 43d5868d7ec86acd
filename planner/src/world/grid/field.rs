//! The exact distance from each corner of a grid's cells to the boundary between the free
//! cells and the blocked ones.
//!
//! The boundary runs along the cells' sides, so its nearest point to a corner is a corner too.
//! The transform is that of Meijster, Roerdink and Hesselink, "A General Algorithm for Computing
//! Distance Transforms in Linear Time", in integers throughout.

use crate::world::plane::{Vector, minus, square};

/// More than any distance along a column, and small enough to square.
const FAR: u32 = 60_000;

#[derive(Clone)]
pub(super) struct Field {
    /// The number of corners in a row.
    width: usize,
    /// The squared distances, in cells.
    squares: Vec<u32>,
}

impl Field {
    /// The field over cells, given row by row, whose outermost ring is all of one kind.
    pub fn new<T: Copy>(
        [columns, rows]: [usize; 2],
        cells: &[T],
        free: impl Fn(T) -> bool,
    ) -> Self {
        let width = columns + 1;
        let mut squares = vec![FAR; width * (rows + 1)];
        for y in 1..rows {
            let (below, above) = cells[(y - 1) * columns..][..2 * columns].split_at(columns);
            let (previous, row) = squares[(y - 1) * width..][..2 * width].split_at_mut(width);
            for x in 1..columns {
                let around = [below[x - 1], below[x], above[x - 1], above[x]].map(&free);
                let uniform = around == [around[0]; 4];
                row[x] = if uniform { FAR.min(previous[x] + 1) } else { 0 };
            }
        }
        let (previous, last) = squares[(rows - 1) * width..].split_at_mut(width);
        last.iter_mut().zip(previous).for_each(|(here, below)| *here = FAR.min(*below + 1));
        for y in (0..rows).rev() {
            let (row, next) = squares[y * width..][..2 * width].split_at_mut(width);
            row.iter_mut().zip(next).for_each(|(here, next)| *here = (*here).min(*next + 1));
        }
        let mut envelope = Vec::with_capacity(width);
        squares.chunks_exact_mut(width).for_each(|row| spread(row, &mut envelope));
        Self { width, squares }
    }

    /// A lower and an upper bound on the distance from `point`, within the cells, to the boundary.
    #[inline]
    pub fn bracket(&self, point: Vector) -> [f64; 2] {
        let [x, y] = point.map(|value| (value + 0.5) as usize);
        let distance = f64::from(self.squares[y * self.width + x]).sqrt();
        let slack = square(minus(point, [x as f64, y as f64])).sqrt() + 1e-9;
        [distance - slack, distance + slack]
    }

    /// The one cell that would explain the distances at all four corners of the cell `place`,
    /// if there is one. If it does lie across the boundary, it is the nearest such cell to every
    /// point of `place`: along a row or a column, the squared distances to two corners differ by
    /// a linear function, and no wall starts or ends within a cell.
    #[inline]
    pub fn witness(&self, place: [usize; 2]) -> Option<[usize; 2]> {
        let at = place[1] * self.width + place[0];
        let corners = [at, at + 1, at + self.width, at + self.width + 1];
        let [here, right, up, across] = corners.map(|index| i64::from(self.squares[index]));
        // For a cell k columns on, `here` − `right` is 2k − 1 if k > 0, and 2k + 1 if k < 0.
        let steps = [here - right, here - up].map(|change| (change + change.signum()) / 2);
        let [[near_x, far_x], [near_y, far_y]] =
            steps.map(|k| [0, 1].map(|corner| (k - corner).max(corner - k - 1).max(0).pow(2)));
        let expected = [near_x + near_y, far_x + near_y, near_x + far_y, far_x + far_y];
        if expected != [here, right, up, across] {
            return None;
        }
        let [x, y] = [0, 1].map(|axis| place[axis].checked_add_signed(steps[axis] as isize));
        Some([x?, y?])
    }
}

/// One parabola of a lower envelope: (x − apex)² + height, the lowest from `start` on.
#[derive(Clone, Copy)]
struct Parabola {
    apex: i64,
    height: i64,
    start: i64,
}

impl Parabola {
    fn at(&self, x: i64) -> i64 {
        (x - self.apex).pow(2) + self.height
    }
}

/// Turns a row's distances along the columns into squared distances in the plane.
fn spread(row: &mut [u32], envelope: &mut Vec<Parabola>) {
    envelope.clear();
    for (apex, &distance) in (0..).zip(&*row).filter(|entry| *entry.1 < FAR) {
        let mut new = Parabola { apex, height: i64::from(distance).pow(2), start: 0 };
        while let Some(last) = envelope.last() {
            if last.at(last.start) <= new.at(last.start) {
                new.start = 1 + (new.at(0) - last.at(0)) / (2 * (apex - last.apex));
                break;
            }
            envelope.pop();
        }
        if new.start < row.len() as i64 {
            envelope.push(new);
        }
    }
    let mut end = row.len();
    if envelope.is_empty() {
        row.fill(u32::MAX);
    }
    for parabola in envelope.iter().rev() {
        let start = parabola.start as usize;
        for (x, value) in (parabola.start..).zip(&mut row[start..end]) {
            *value = parabola.at(x) as u32;
        }
        end = start;
    }
}
