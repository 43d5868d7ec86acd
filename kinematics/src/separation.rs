//! The distance between convex sets, after Gilbert, Johnson and Keerthi, "A Fast Procedure for
//! Computing the Distance Between Complex Objects in Three-Dimensional Space".

use crate::{Core, Pose, Vector};

/// Polytopes need a few rounds, and curved sets a few dozen.
const MAX_ROUNDS: usize = 64;

/// Bounds that agree to this share of their size are final.
const ACCURACY: f64 = 1e-9;

/// A lower and an upper bound on the distance from the origin to a convex set, which is 0 if it
/// holds the origin. `support` gives a point of the set that lies furthest along a direction,
/// `guess` is roughly where the set is, and the search ends once `is_enough` accepts the bounds.
///
/// The bounds hold however the search goes: the lower is the distance to a plane that has the
/// whole set behind it, and the upper is the length of a point of the set.
#[inline]
pub fn separation(
    support: impl Fn(Vector) -> Vector,
    guess: Vector,
    is_enough: impl Fn(f64, f64) -> bool,
) -> [f64; 2] {
    let (mut simplex, mut count) = ([Vector::ZERO; 4], 0);
    let (mut lower, mut upper) = (0.0, f64::INFINITY);
    let mut nearest = if guess.length() > 0.0 { guess } else { Vector::AXES[0] };
    for _ in 0..MAX_ROUNDS {
        let corner = support(-nearest);
        lower = f64::max(lower, corner.dot(nearest) / nearest.length());
        if is_enough(lower, upper) || lower >= upper * (1.0 - ACCURACY) {
            break;
        }
        (nearest, count) = reduce(&mut simplex, count, corner);
        let (former, length) = (upper, nearest.length());
        upper = upper.min(length);
        if upper >= former || count == 4 || upper == 0.0 || is_enough(lower, upper) {
            break;
        }
    }
    [lower, upper]
}

/// Whether two placed cores are certainly further than `gap` apart. `guess` points roughly from
/// the second to the first.
#[inline]
pub fn are_apart([first, second]: [(&Pose, &Core); 2], guess: Vector, gap: f64) -> bool {
    let support = |(pose, core): (&Pose, &Core), direction| {
        pose.place(core.support(pose.turn_back(direction)))
    };
    let difference = |direction: Vector| support(first, direction) - support(second, -direction);
    separation(difference, guess, |lower, upper| lower > gap || upper <= gap)[0] > gap
}

/// The point nearest to the origin on the faces that `corner` makes with the first `count` of
/// `simplex`. Leaves the corners of that face in `simplex`, and gives their count.
fn reduce(simplex: &mut [Vector; 4], count: usize, corner: Vector) -> (Vector, usize) {
    let edges = [0, 1, 2].map(|k| simplex[k] - corner);
    let (mut best, mut kept) = (corner, 0_u8);
    let mut offer = |weights: &[(usize, f64)]| {
        if weights.iter().all(|entry| entry.1 > 0.0)
            && weights.iter().map(|entry| entry.1).sum::<f64>() <= 1.0
        {
            let point = weights.iter().fold(corner, |sum, &(k, weight)| sum + edges[k] * weight);
            if point.dot(point) < best.dot(best) {
                (best, kept) = (point, weights.iter().map(|entry| 1 << entry.0).sum());
            }
        }
    };
    for (i, &a) in edges[..count].iter().enumerate() {
        offer(&[(i, (-corner.dot(a) / a.dot(a)).min(1.0))]);
        for (k, &b) in edges[..i].iter().enumerate() {
            let normal = a.cross(b);
            let across = normal.cross(corner) * (1.0 / normal.dot(normal));
            offer(&[(i, -across.dot(b)), (k, across.dot(a))]);
        }
    }
    if count == 3 {
        let volume = edges[0].dot(edges[1].cross(edges[2]));
        offer(
            &[0, 1, 2]
                .map(|k| (k, -corner.dot(edges[(k + 1) % 3].cross(edges[(k + 2) % 3])) / volume)),
        );
    }
    let mut left = 0;
    for k in (0..count).filter(|k| kept >> k & 1 == 1) {
        simplex[left] = simplex[k];
        left += 1;
    }
    simplex[left] = corner;
    (best, left + 1)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Two cores are put on either side of a slab, each touching it at the same place.
    #[test]
    fn planted_gaps_are_recovered() {
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let mut vector = || Vector::from_fn(|_| random.random_range(-1.0..1.0));
        for round in 0..4000 {
            let normal = Pose::along(Vector::ZERO, vector()).axes[2];
            let gap = 10_f64.powf(2.0 * vector()[0] - 2.0);
            let [first, second] = [(round % 5, 0.5), (round / 5 % 5, -0.5)].map(|(kind, side)| {
                let size = Vector(vector().0.map(f64::abs));
                let core = match kind {
                    0 => Core::Point,
                    1 => Core::Segment(size[0]),
                    2 => Core::Box(size),
                    3 => Core::Cylinder { radius: size[0], half: size[1] },
                    _ => Core::Hull((0..12).map(|_| vector()).collect()),
                };
                let mut pose = Pose::from_angles(Vector::ZERO, (vector() * 3.0).0);
                pose.origin =
                    normal * (side * gap) - pose.turn(core.support(pose.turn_back(normal * -side)));
                (pose, core)
            });
            let pair = [(&first.0, &first.1), (&second.0, &second.1)];
            assert!(are_apart(pair, vector(), 0.99 * gap), "round {round}");
            assert!(!are_apart(pair, vector(), 1.0001 * gap), "round {round}");
        }
    }
}
