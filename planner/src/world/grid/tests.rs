use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::world::plane::tests::{
    assert_clears_is_sound_and_tight, assert_direction_leads_to_boundary, corners,
};

/// A turned grid around the world's origin, with a few walls and some specks.
fn random_grid(random: &mut Pcg64, specks: f64, outside: Occupancy) -> OccupancyGrid {
    let size = [random.random_range(55..70), random.random_range(55..70)];
    let walls = [(); 4].map(|()| {
        [20, 6].map(|longest| {
            let start = random.random_range(0..60);
            start..start + random.random_range(1..longest)
        })
    });
    let origin = [-2.0, -4.0, random.random_range(0.1..0.5)];
    OccupancyGrid::new(size, 0.1, origin, outside, |column, row| {
        if walls.iter().any(|[columns, rows]| columns.contains(&column) && rows.contains(&row)) {
            Occupancy::Occupied
        } else if random.random_bool(specks) {
            Occupancy::Unknown
        } else {
            Occupancy::Free
        }
    })
    .unwrap()
}

/// The signed distance, from every cell and a ring of outside cells.
fn scan(grid: &OccupancyGrid, point: Point) -> f64 {
    let point = grid.locate(point);
    let free = grid.is_free(point).unwrap_or(grid.outside == Occupancy::Free);
    let mut least = f64::INFINITY;
    for y in 0..grid.size[1] + 2 {
        for x in (0..grid.size[0] + 2).filter(|&x| (grid.pyramid.cell([x, y]) == FREE) != free) {
            let [x, y] = [x as f64, y as f64];
            least = least
                .min(square(Rectangle { low: [x, y], high: [x + 1.0, y + 1.0] }.offset(point)));
        }
    }
    least.sqrt() * if free { grid.resolution } else { -grid.resolution }
}

#[test]
fn distances_match_a_scan_of_every_cell() {
    let mut random = Pcg64::seed_from_u64(3);
    for specks in [0.0, 0.002, 0.02, 0.1, 0.5, 0.98] {
        for outside in [Occupancy::Free, Occupancy::Unknown] {
            let grid = random_grid(&mut random, specks, outside);
            for _ in 0..1500 {
                let point = [random.random_range(-4.5..4.5), random.random_range(-4.5..4.5), 0.0];
                let (found, expected) = (grid.distance(point), scan(&grid, point));
                assert!((found - expected).abs() < 1e-12, "{found} for {expected} at {point:?}");
                assert_direction_leads_to_boundary(&grid, point);
            }
        }
    }
}

#[test]
fn hulls_are_cleared_soundly_and_tightly() {
    let mut random = Pcg64::seed_from_u64(4);
    for specks in [0.0, 0.01] {
        for outside in [Occupancy::Free, Occupancy::Unknown] {
            assert_clears_is_sound_and_tight(&random_grid(&mut random, specks, outside), 4.0);
        }
    }
}

#[test]
fn cells_that_meet_at_a_corner_leave_no_gap() {
    let diagonal = |x, y| if x == y { Occupancy::Occupied } else { Occupancy::Free };
    let grid = OccupancyGrid::new([8, 8], 1.0, [0.0; 3], Occupancy::Free, diagonal).unwrap();
    assert_eq!(grid.distance([4.0, 4.0, 0.0]), 0.0);
    assert_eq!(grid.distance_and_direction([4.0, 3.5, 0.0]), (0.0, [1.0, 0.0, 0.0]));
    assert_eq!(grid.distance_and_direction([3.0, 3.5, 0.0]), (0.0, [-1.0, 0.0, 0.0]));
    assert!(!grid.clears(&[[3.0, 5.0, 0.0], [6.0, 2.0, 0.0]], 0.0));
    assert!(grid.clears(&[[1.0001, 0.0, 0.0], [8.0001, 7.0, 0.0]], 0.0));
}

#[test]
fn a_map_of_one_kind_has_finite_distances() {
    for (kind, sign) in [(Occupancy::Free, 1.0), (Occupancy::Unknown, -1.0)] {
        let grid = OccupancyGrid::new([3, 1], 0.5, [0.0; 3], kind, |_, _| kind).unwrap();
        for point in [[0.7, 0.2, 0.0], [-1e9, 1e12, 0.0]] {
            assert!((1e6..f64::INFINITY).contains(&(sign * grid.distance(point))));
            assert_eq!(grid.clears(&[point], 1.0), kind == Occupancy::Free);
        }
    }
}

#[test]
fn bad_dimensions_are_refused_before_any_cell_is_read() {
    let fault = |size, resolution| {
        let grid = OccupancyGrid::new(size, resolution, [0.0; 3], Occupancy::Free, |_, _| panic!());
        grid.unwrap_err().to_string()
    };
    assert!(fault([0, 5], 1.0).contains("at least one"));
    assert!(fault([usize::MAX, usize::MAX], 1.0).contains("limit"));
    assert!(fault([20_000, 20_000], 1.0).contains("limit"));
    assert!(fault([5, 5], -1.0).contains("positive"));
}

#[test]
fn corners_match_a_scan_of_every_cell() {
    let mut random = Pcg64::seed_from_u64(5);
    for (specks, outside) in
        [(0.0, Occupancy::Free), (0.02, Occupancy::Unknown), (0.5, Occupancy::Free)]
    {
        let grid = random_grid(&mut random, specks, outside);
        let mut all = Vec::new();
        for (x, y) in (0..=grid.size[0]).flat_map(|x| (0..=grid.size[1]).map(move |y| (x, y))) {
            let around = [[0, 0], [0, 1], [1, 0], [1, 1]]
                .map(|[left, down]| grid.cell(x.wrapping_sub(left), y.wrapping_sub(down)));
            if around.iter().filter(|&&cell| cell != Occupancy::Free).count() == 1 {
                let [x, y] = grid.turn([x as f64 * 0.1, y as f64 * 0.1]);
                all.push([grid.origin[0] + x, grid.origin[1] + y]);
            }
        }
        assert_eq!(corners(&grid, [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]]).len(), all.len());
        for _ in 0..100 {
            let low = [(); 3].map(|()| random.random_range(-5.0..4.0));
            let within = [low, low.map(|end| end + random.random_range(0.0..3.0))];
            let found = corners(&grid, within);
            let expected = all.iter().filter(|&&corner| Rectangle::under(within).contains(corner));
            assert_eq!(found.len(), expected.count());
            assert!(found.iter().all(|([x, y, _], _)| all.contains(&[*x, *y])));
        }
    }
}

#[test]
fn a_hull_that_is_centred_just_off_the_map_still_meets_its_cells() {
    let grid =
        OccupancyGrid::new([1, 1], 1.0, [0.0; 3], Occupancy::Free, |_, _| Occupancy::Occupied);
    let grid = grid.unwrap();
    for reach in (0..40).map(|k| 0.1 * f64::from(k)) {
        for [x, y] in [[reach, 0.0], [-reach, 0.0], [0.0, reach], [0.0, -reach]] {
            assert!(!grid.clears(&[[0.5, 0.5, 0.0], [0.5 + x, 0.5 + y, 0.0]], 0.0));
        }
    }
}
