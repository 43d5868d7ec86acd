//! The parking problems of TPCAP, from its own files: `CaseN.csv`.
//!
//! A file is one row: the start's x, y and heading; the goal's; the count of obstacles; their
//! counts of corners; and then the corners.

use std::fs;
use std::path::Path;

use toml::{Value, toml};

use super::Fallible;
use super::suite::{Case, stem};

/// How far the rear axle may stray from the box round the start and the goal, in metres.
const ROOM: f64 = 8.0;

/// A case further than this from the origin, in metres, is moved to it.
const FAR: f64 = 1e4;

fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals);
    (value * scale).round() / scale
}

pub fn read(path: &Path) -> Fallible<Vec<Case>> {
    let Some(Ok(number)) = stem(path).to_lowercase().strip_prefix("case").map(str::parse::<u32>)
    else {
        return Ok(Vec::new());
    };
    let text = fs::read_to_string(path)?;
    let fields =
        text.split([',', '\n', '\u{feff}']).map(str::trim).filter(|field| !field.is_empty());
    let row: Vec<f64> = fields.map(str::parse).collect::<Result<_, _>>()?;
    let mut rest = &row[..];
    let mut take = |count: usize| rest.split_off(..count).ok_or("the row ends too soon");
    let (start, goal, count) = (take(3)?, take(3)?, take(1)?[0]);

    let is_far = start[0].hypot(start[1]) > FAR;
    let origin = [0, 1].map(|axis| if is_far { start[axis].round() } else { 0.0 });
    let point = |at: &[f64]| [0, 1].map(|axis| rounded(at[axis] - origin[axis], 6)).to_vec();
    let mut obstacles: Vec<Value> = Vec::new();
    for &corners in take(count as usize)? {
        let points: Vec<_> = take((2.0 * corners) as usize)?.chunks_exact(2).map(point).collect();
        obstacles.push(toml! { type = "polygon" points = points }.into());
    }
    if !rest.is_empty() {
        return Err("the row goes on after its last corner".into());
    }
    let [start, goal] =
        [start, goal].map(|pose| [point(pose), vec![rounded(pose[2], 9), 0.0, 0.0]].concat());
    let [x, y] = [0, 1].map(|axis| {
        let (low, high) = (start[axis].min(goal[axis]), start[axis].max(goal[axis]));
        vec![rounded(low - ROOM, 2), rounded(high + ROOM, 2)]
    });
    let keys = toml! { start = start goal = goal obstacles = obstacles bounds = { x = x, y = y } };
    Ok(vec![Case::restated(format!("case_{number:02}"), "tpcap/car.toml", keys)])
}
