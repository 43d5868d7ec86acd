//! One self-contained page that plays a plan.

use crate::Sample;
use serde::Serialize;
use tera::{Context, Tera};

use super::canvas::Canvas;
use super::motion::{self, SHADES};
use super::plane::Panel;
use super::scene::Scene;
use super::{MARGIN, ROOM, space};
use crate::cli::output::{Improvement, Report};

/// The charts have at least this many samples.
const SAMPLES: f64 = 800.0;

const SCRIPT: &str =
    concat!(include_str!("charts.js"), include_str!("world.js"), include_str!("player.js"));

/// What the page's script reads. It draws a spatial `scene` itself, and a flat one is in `panel`.
#[derive(Serialize)]
struct Data<'a> {
    scene: Option<&'a Scene<'a>>,
    panel: Option<Panel>,
    angles: [f64; 2],
    colours: Vec<String>,
    robot_radius: f64,
    position: &'a [usize],
    times: Vec<f64>,
    states: &'a [Channel<'a>],
    inputs: &'a [Channel<'a>],
    history: &'a [Improvement],
    elapsed: f64,
}

#[derive(Serialize)]
struct Channel<'a> {
    name: &'a str,
    /// An infinite end is written as null.
    bounds: [f64; 2],
    values: Vec<f64>,
}

pub fn html(report: &Report<'_>) -> String {
    let scene = Scene::new(report);
    let flat = (scene.axes.len() < 3).then(|| flat_world(&scene, &report.name));
    let (panel, drawing) = flat.unzip();
    let mut context = Context::new();
    for (key, text) in [
        ("name", &*report.name),
        ("subtitle", &report.method()),
        ("drawing", &drawing.unwrap_or_default()),
        ("data", &data(report, &scene, panel)),
        ("style", include_str!("page.css")),
        ("script", SCRIPT),
    ] {
        context.insert(key, text);
    }
    context.insert("solved", &report.trajectory.is_some());
    context.insert("figures", &report.figures());
    context.insert("diagnosis", &report.diagnosis);
    Tera::one_off(include_str!("page.html"), &context, true).expect("the template is valid")
}

fn flat_world(scene: &Scene<'_>, title: &str) -> (Panel, String) {
    let mut canvas = Canvas::default();
    let panel = Panel::fitted(scene, [0, 1], [MARGIN[0], 26.0], ROOM);
    panel.draw(&mut canvas, scene);
    let [right, bottom] = panel.far_corner();
    let legend = motion::draw_legend(&mut canvas, scene, [MARGIN[0], bottom + 56.0]);
    (panel, canvas.finish(title, [right.max(legend) + 28.0, bottom + 76.0]))
}

/// The JSON for the script, in a form that cannot end the element that holds it.
fn data(report: &Report<'_>, scene: &Scene<'_>, panel: Option<Panel>) -> String {
    let model = report.problem.model();
    let plans = report.trajectory.iter();
    let segments =
        plans.flat_map(|plan| plan.segments(f64::MIN_POSITIVE.max(plan.duration() / SAMPLES)));
    let samples: Vec<Sample> = segments.flatten().flat_map(|segment| segment.samples).collect();
    let names = model.states().iter().chain(model.inputs());
    let channels =
        names.zip(report.problem.bounds()).enumerate().map(|(index, (name, &bounds))| {
            let value =
                |sample: &Sample| sample.state.iter().chain(&sample.input).nth(index).copied();
            Channel { name, bounds, values: samples.iter().filter_map(value).collect() }
        });
    let channels: Vec<Channel<'_>> = channels.collect();
    let (states, inputs) = channels.split_at(model.states().len());
    let data = Data {
        scene: panel.is_none().then_some(scene),
        panel,
        angles: space::ANGLES,
        colours: (0..SHADES).map(motion::colour).collect(),
        robot_radius: scene.robot_radius,
        position: model.position(),
        times: samples.iter().map(|sample| sample.time).collect(),
        states,
        inputs,
        history: &report.history,
        elapsed: report.statistics.elapsed.as_secs_f64(),
    };
    serde_json::to_string(&data).expect("the data has no map").replace('<', "\\u003c")
}
