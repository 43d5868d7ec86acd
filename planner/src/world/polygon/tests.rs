use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::world::plane::tests::{
    assert_clears_is_sound_and_tight, assert_direction_leads_to_boundary, corners,
};

/// A polygon with corners at even angles and random distances from the origin.
fn star(corners: usize, random: &mut Pcg64) -> Polygon {
    Polygon::new((0..corners).map(|k| {
        let (angle, reach) = (TAU * k as f64 / corners as f64, random.random_range(1.0..5.0));
        [reach * angle.cos(), reach * angle.sin()]
    }))
}

#[test]
fn distances_match_a_scan_of_every_edge() {
    let mut random = Pcg64::seed_from_u64(1);
    for corners in [3, 4, 5, 9, 17, 40, 2000] {
        let polygon = star(corners, &mut random);
        let reversed = Polygon::new(polygon.points().iter().rev().copied());
        assert_eq!(polygon.check(2), Ok(()));
        for _ in 0..300 {
            let [x, y] = [(); 2].map(|()| random.random_range(-6.0..6.0_f64));
            let gaps = (0..corners).map(|k| square(polygon.outline.edge(k).offset([x, y])));
            let gap = gaps.fold(f64::INFINITY, f64::min).sqrt();
            let sector = (y.atan2(x).rem_euclid(TAU) / TAU * corners as f64) as usize;
            let facing = polygon.outline.edge(sector);
            let inside = cross(facing.along(), minus([x, y], facing.from)) > 0.0;
            let expected = if inside { -gap } else { gap };
            assert!((polygon.distance([x, y, 0.0]) - expected).abs() < 1e-12);
            assert!((reversed.distance([x, y, 0.0]) - expected).abs() < 1e-12);
            assert_direction_leads_to_boundary(&polygon, [x, y, 0.0]);
        }
    }
}

#[test]
fn hulls_are_cleared_soundly_and_tightly() {
    for corners in [3, 12, 300] {
        assert_clears_is_sound_and_tight(&star(corners, &mut Pcg64::seed_from_u64(2)), 7.0);
    }
}

#[test]
fn the_boundary_belongs_to_the_polygon() {
    let corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0], [0.0, 0.0]];
    for polygon in [Polygon::new(corners), Polygon::new(corners.into_iter().rev())] {
        assert_eq!(polygon.points().len(), 4);
        assert_eq!(polygon.distance_and_direction([2.0, 1.0, 0.0]), (0.0, [1.0, 0.0, 0.0]));
        assert!(!polygon.clears(&[[1.0, 3.0, 0.0], [3.0, 1.0, 0.0]], 0.0));
        assert!(!polygon.clears(&[[0.5, 1.0, 0.0], [1.5, 1.0, 0.0]], 0.0));
    }
}

#[test]
fn faults_are_named() {
    let fault = |points: &[[f64; 2]], dimensions| {
        Polygon::new(points.iter().copied()).check(dimensions).unwrap_err()
    };
    assert!(fault(&[], 2).contains("at least 3"));
    assert!(fault(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], 3).contains("position of 2 states"));
    assert!(fault(&[[0.0, 0.0], [1.0, f64::NAN], [0.0, 1.0]], 2).contains("finite"));
    assert!(fault(&[[0.0, 0.0], [1.0, 1.0], [3.0, 3.0]], 2).contains("one line"));
    assert!(fault(&[[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]], 2).contains("crosses"));
}

#[test]
fn a_placed_polygon_has_only_its_convex_corners_visited() {
    let ell = [[0.0, 0.0], [2.0, 0.0], [4.0, 0.0], [4.0, 1.0], [1.0, 1.0], [1.0, 4.0], [0.0, 4.0]];
    for polygon in [Polygon::new(ell), Polygon::new(ell.into_iter().rev())] {
        let placed = polygon.placed([10.0, 20.0], TAU / 4.0);
        assert!((placed.distance([7.0, 23.0, 0.0]) - 2.0).abs() < 1e-12);
        assert_eq!(corners(&placed, [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]]).len(), 5);
        assert_eq!(
            corners(&placed, [[8.5, 19.0, 0.0], [11.0, 23.0, 0.0]]),
            [([10.0, 20.0, 0.0], 0.0)]
        );
    }
}

/// On a small lattice, edges touch, overlap and stand upright all the time.
#[test]
fn the_sweep_finds_a_crossing_exactly_when_a_pair_of_edges_does() {
    let mut random = Pcg64::seed_from_u64(3);
    let mut counts = [0; 2];
    for corners in (4..10).cycle().take(30_000) {
        let point = |_| [(); 2].map(|()| f64::from(random.random_range(0..4)));
        let Polygon { outline, .. } = Polygon::new((0..corners).map(point));
        let edges: Vec<Edge> = (0..outline.points().len()).map(|k| outline.edge(k)).collect();
        let expected = edges.iter().any(|a| edges.iter().any(|b| crossing::crosses(a, b)));
        assert_eq!(crossing::find(&outline).is_some(), expected, "{:?}", outline.points());
        counts[usize::from(expected)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 3000));
}

#[test]
fn one_crossing_is_found_among_the_most_corners() {
    let polygon = star(MAX_POINTS, &mut Pcg64::seed_from_u64(4));
    assert_eq!(polygon.check(2), Ok(()));
    let mut points = polygon.points().to_vec();
    points.swap(30_000, 30_010);
    assert!(Polygon::new(points).check(2).unwrap_err().contains("crosses"));
}
