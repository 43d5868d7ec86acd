use nalgebra::{Matrix4, Matrix4x2};
use rand::SeedableRng;

use super::neighbours::Neighbours;
use super::tree::Tree;
use super::{Explorer, Growth, Random, Rrt, Strategy};
use crate::link::Linker;
use crate::steering::Direction;
use crate::{Ball, LinearSystem, Model, Problem};

fn world(model: Model, start: &[f64], goal: &[f64]) -> crate::ProblemBuilder {
    let builder = Problem::builder(model).start(start).goal(goal);
    builder.bound("x", 0.0, 20.0).bound("y", 0.0, 20.0).obstacle(Ball::new([10.0, 10.0], 3.0))
}

fn point_mass() -> Problem {
    let a = Matrix4::from_fn(|i, j| f64::from(j == i + 2));
    let b = Matrix4x2::from_fn(|i, j| f64::from(i == j + 2));
    let system =
        LinearSystem::new(a, b).names(["x", "y", "vx", "vy"], ["ax", "ay"]).position([0, 1]);
    let builder = world(system.build().unwrap(), &[2.0, 2.0, 0.0, 0.0], &[18.0, 18.0, 0.0, 0.0]);
    builder.bound("vx", -1.5, 1.5).bound("vy", -1.5, 1.5).build().unwrap()
}

fn vehicle() -> Problem {
    world(Model::dubins(), &[2.0, 2.0, 3.0], &[18.0, 18.0, -3.0]).build().unwrap()
}

fn grown(problem: &Problem, growth: Growth, prune: bool) -> (Rrt, Linker) {
    let mut linker = Linker::new(problem, problem.steering(false));
    let mut rrt =
        Rrt::new(problem, Strategy { growth, radius: None, prune }, Random::seed_from_u64(5));
    (0..700).for_each(|_| rrt.step(&mut linker));
    (rrt, linker)
}

/// Every edge joins its nodes and is certified, and every cost is the sum of its edges' true costs.
fn assert_is_sound(tree: &Tree, linker: &mut Linker) {
    let mut edge_costs = vec![0.0; tree.len()];
    for id in tree.ids().skip(1) {
        let curve = tree.render(id, linker).unwrap();
        assert!(linker.accepts(&curve));
        let mut end = curve.end();
        linker.world().model().layout().align(&mut end, tree.state(id));
        assert!(end.iter().zip(tree.state(id)).all(|(a, b)| (a - b).abs() < 1e-7));
        edge_costs[id as usize] = linker.cost(&curve);
    }
    for id in tree.ids() {
        let sum: f64 = tree.lineage(id).map(|id| edge_costs[id as usize]).sum();
        assert!((sum - tree.cost(id)).abs() <= 1e-6 * sum, "{sum} against {}", tree.cost(id));
    }
}

#[test]
fn each_cost_is_the_sum_of_its_edges() {
    for problem in [point_mass(), vehicle()] {
        for growth in [Growth::FullState, Growth::PartialState, Growth::Delayed] {
            for prune in [false, true] {
                let (rrt, mut linker) = grown(&problem, growth, prune);
                assert!(rrt.tree.best_cost().is_finite(), "{growth:?} found nothing");
                assert_is_sound(&rrt.tree, &mut linker);
            }
        }
    }
}

#[test]
fn the_index_finds_the_neighbours_that_brute_force_does() {
    for problem in [point_mass(), vehicle()] {
        let (mut rrt, _) = grown(&problem, Growth::FullState, false);
        // With no obstacles or bounds nothing is ruled out early.
        let mut open =
            Problem::builder(problem.model().clone()).start(problem.start()).goal(problem.start());
        open = open.sampling("x", 0.0, 20.0).sampling("y", 0.0, 20.0);
        let mut linker = Linker::new(&open.build().unwrap(), problem.steering(false));
        let (mut neighbours, mut anchor, mut total) =
            (Neighbours::default(), problem.start().to_vec(), 0);
        for direction in [Direction::Incoming, Direction::Outgoing].repeat(15) {
            rrt.sampler.state(&mut anchor);
            neighbours.find(&mut linker, &rrt.index, (direction, &anchor), 5.0, |_| f64::INFINITY);
            let mut found: Vec<_> = neighbours.edges.iter().map(|edge| edge.0).collect();
            found.sort_unstable();
            let is_near = |&id: &u32| {
                let (from, to) = direction.ends(&anchor[..], rrt.tree.state(id));
                !problem.is_goal(rrt.tree.state(id))
                    && linker.steering().connect(from, to).unwrap().cost < 5.0
            };
            assert_eq!(found, rrt.tree.ids().filter(is_near).collect::<Vec<_>>());
            total += found.len();
        }
        assert!(total > 100);
    }
}

#[test]
fn pruning_deletes_nodes_and_keeps_the_best_path() {
    let (whole, _) = grown(&vehicle(), Growth::FullState, false);
    let (pruned, _) = grown(&vehicle(), Growth::FullState, true);
    assert!(pruned.tree.len() < whole.tree.len() / 2);
    assert!(pruned.tree.best_cost() < 1.02 * whole.tree.best_cost());
}

#[test]
fn a_new_obstacle_takes_only_its_part_of_the_tree() {
    let problem = point_mass();
    let (mut rrt, mut linker) = grown(&problem, Growth::PartialState, false);
    let before = rrt.tree.len();
    let mut obstacles = problem.obstacles().to_vec();
    obstacles.push(std::sync::Arc::new(Ball::new([7.0, 12.0], 1.5)));
    let changed = problem.among(obstacles);
    linker.change_world(&changed);
    rrt.change_world(&mut linker, &changed);
    assert!((before * 8 / 10..before).contains(&rrt.tree.len()));
    assert_is_sound(&rrt.tree, &mut linker);
}

#[test]
fn a_new_root_keeps_the_plan_and_drops_what_is_behind() {
    let problem = point_mass();
    let (mut rrt, mut linker) = grown(&problem, Growth::PartialState, false);
    let (before, plan) = (rrt.tree.len(), rrt.improvement(&mut linker, true).unwrap());
    let rest = plan.part(0.4 * plan.duration(), plan.duration());
    rrt.move_start(&mut linker, &problem.starting_at(rest.state_at(0.0), 0), Some(&rest));
    assert_eq!(rrt.tree.state(0), rest.state_at(0.0));
    assert!(rrt.tree.best_cost() <= linker.cost(&rest) * (1.0 + 1e-9));
    assert!((50..before).contains(&rrt.tree.len()));
    assert_is_sound(&rrt.tree, &mut linker);
}
