//! The generated steering against the paper's method, on random states within the paper's bounds.

mod common;

use std::hint::black_box;
use std::time::Instant;

use kinoforge::models::{double_integrator_2d, quadrotor};
use kinoforge::support::{Batch, Curve, Direction, Equations, Formulas, Steering};
use kinoforge::{ClosedForm, Error};
use rand::{RngExt, SeedableRng};

/// The candidates in a batch, and the anchors that each batch is tried with.
const CANDIDATES: usize = 1000;
const ANCHORS: usize = 8;

/// The share of the candidates that are within the budget, as around a node of a tree.
const WITHIN_BUDGET: f64 = 0.02;

/// The least time of a few runs of `work` over all anchors, in nanoseconds for each candidate.
fn time(mut work: impl FnMut(usize)) -> f64 {
    let run = |_| {
        let start = Instant::now();
        (0..ANCHORS).for_each(&mut work);
        start.elapsed().as_secs_f64() * 1e9 / (ANCHORS * CANDIDATES) as f64
    };
    (0..15).map(run).fold(f64::INFINITY, f64::min)
}

/// Prints the rows of one model, whose states are drawn from ± `half_widths`.
fn measure<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize>(
    ours: ClosedForm<F, N, M, K>,
    half_widths: [f64; N],
) -> Result<(), Error> {
    let paper =
        common::baseline::model::<F, N, M, K>(
            &kinoforge::Model::generated::<F::Parameters, N, M>()?
        );
    let mut random = rand_pcg::Pcg64::seed_from_u64(0);
    let mut draw = |_| half_widths.map(|width| random.random_range(-width..width));
    let states: Vec<[f64; N]> = (0..CANDIDATES).map(&mut draw).collect();
    let anchors: Vec<[f64; N]> = (0..ANCHORS).map(draw).collect();
    let columns: Vec<Vec<f64>> = (0..N).map(|i| states.iter().map(|x| x[i]).collect()).collect();
    let unlimited = vec![f64::INFINITY; CANDIDATES];
    let (direction, columns) = (Direction::Incoming, &columns[..]);
    let open = |k: usize| Batch { direction, anchor: &anchors[k], columns, budgets: &unlimited };
    let mut solved = vec![Vec::new(); ANCHORS];
    let mut budgets = Vec::new();
    for (k, found) in solved.iter_mut().enumerate() {
        ours.connect_batch(&open(k), found);
        let mut costs: Vec<f64> = found.iter().map(|edge| edge.connection.cost).collect();
        costs.sort_by(f64::total_cmp);
        budgets.push(vec![costs[(WITHIN_BUDGET * CANDIDATES as f64) as usize]; CANDIDATES]);
    }
    let limited = |k: usize| Batch { budgets: &budgets[k], ..open(k) };

    let each = |work: &mut dyn FnMut(&[f64; N], &[f64; N])| {
        time(|k| states.iter().for_each(|state| work(state, &anchors[k])))
    };
    let connect = |steering: &dyn Steering| each(&mut |a, b| _ = black_box(steering.connect(a, b)));
    let mut found = Vec::with_capacity(CANDIDATES);
    let mut batched = |work: &dyn Fn(usize, &mut Vec<_>)| {
        time(|k| {
            found.clear();
            work(k, black_box(&mut found));
        })
    };
    let baseline = connect(&**paper.steering());
    let (scalar, mut curve, mut points) = (ours.without_vectors(), Curve::new(N, M), Vec::new());
    let vector_test = batched(&|k, found| ours.screen(&limited(k), found));
    let scalar_test = batched(&|k, found| scalar.screen(&limited(k), found));
    let mut boxes = Vec::new();
    let rows = [
        ("the paper's steering", baseline),
        ("one exact steering", connect(&ours)),
        ("budget test, vector", vector_test),
        ("budget test, scalar", scalar_test),
        (
            "budget test, and its survivors solved",
            batched(&|k, found| ours.connect_batch(&limited(k), found)),
        ),
        (
            "a batch with no budget, all solved",
            batched(&|k, found| ours.connect_batch(&open(k), found)),
        ),
        (
            "points along an edge",
            time(|k| {
                solved[k].chunks(64).for_each(|edges| ours.probe(&open(k), edges, &mut points))
            }),
        ),
        (
            "steering to a position",
            each(&mut |a, b| _ = black_box(ours.connect_partial(a, &mut b.clone()))),
        ),
        ("an edge as a curve", each(&mut |a, b| _ = black_box(ours.render(a, b, 3.0, &mut curve)))),
        (
            "boxes around a neighbourhood",
            each(&mut |a, _| {
                boxes.clear();
                ours.reach(direction, a, 5.0, black_box(&mut boxes));
            }),
        ),
    ];
    let name = F::Parameters::NAME;
    for (task, nanoseconds) in rows {
        println!("| {name} | {task} | {nanoseconds:.1} | {:.1}× |", baseline / nanoseconds);
    }
    println!(
        "| {name} | budget test, vector against scalar | | {:.1}× |",
        scalar_test / vector_test
    );
    Ok(())
}

fn main() -> Result<(), Error> {
    println!("| Model | Task | ns for each edge | Speed against the paper's steering |");
    println!("| --- | --- | ---: | ---: |");
    measure(double_integrator_2d::steering(&Default::default())?, [100.0, 50.0, 10.0, 10.0])?;
    measure(
        quadrotor::steering(&Default::default())?,
        [2.5, 2.5, 2.5, 5.0, 5.0, 5.0, 1.0, 1.0, 5.0, 5.0],
    )
}
