//! One self-contained page that plays a plan.

mod channels;

use channels::Charts;
use serde_json::{Value, json};
use tera::{Context, Tera};

use super::scene::Scene;
use super::{legend, space, style};
use crate::Sample;
use crate::cli::output::Report;

/// The charts have at least this many samples.
const SAMPLES: f64 = 800.0;

/// The scene's coordinates keep this many digits of its size: enough for the closest zoom.
const DIGITS: f64 = 6.0;

const SCRIPT: &str = concat!(
    include_str!("charts.js"),
    include_str!("pen.js"),
    include_str!("motion.js"),
    include_str!("flat.js"),
    include_str!("spatial.js"),
    include_str!("world.js"),
    include_str!("player.js"),
);

pub fn html(report: &Report<'_>) -> String {
    let scene = Scene::new(report);
    let plans = report.trajectory.iter();
    let segments =
        plans.flat_map(|plan| plan.segments(f64::MIN_POSITIVE.max(plan.duration() / SAMPLES)));
    let samples: Vec<Sample> = segments.flatten().flat_map(|segment| segment.samples).collect();
    let charts = Charts::new(report.problem, &samples);
    let data = json!({
        "scene": shortened(&scene),
        "angles": space::ANGLES,
        "light": space::LIGHT,
        "palette": style::palette(),
        "times": samples.iter().map(|sample| sample.time).collect::<Vec<_>>(),
        "charts": charts,
        "history": report.history,
        "elapsed": report.statistics.elapsed.as_secs_f64(),
    });
    let hint = match scene.axes.len() {
        3 => "Drag to turn, with Shift to pan; scroll to zoom",
        _ => "Drag to pan, scroll to zoom",
    };
    let mut context = Context::new();
    for (key, text) in [
        ("name", &*report.name),
        ("subtitle", &report.method()),
        ("hint", hint),
        // In this form it cannot end the element that holds it.
        ("data", &data.to_string().replace('<', "\\u003c")),
        ("style", include_str!("page.css")),
        ("script", SCRIPT),
    ] {
        context.insert(key, text);
    }
    let figures =
        report.figures().into_iter().map(|(name, value)| json!({ "name": name, "value": value }));
    let entries = legend::entries(&scene).into_iter();
    let legend = entries.map(|entry| json!({ "swatch": entry.swatch, "label": entry.label }));
    context.insert("figures", &figures.collect::<Vec<_>>());
    context.insert("legend", &legend.collect::<Vec<_>>());
    context.insert("solved", &report.trajectory.is_some());
    context.insert("has_constraints", &!charts.constraints.is_empty());
    context.insert("diagnosis", &report.diagnosis);
    Tera::one_off(include_str!("page.html"), &context, true).expect("the template is valid")
}

/// The scene, with its long lists of points cut to the digits that can be seen.
fn shortened(scene: &Scene<'_>) -> Value {
    fn round(value: &mut Value, scale: f64) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| round(item, scale)),
            Value::Object(entries) => entries.values_mut().for_each(|item| round(item, scale)),
            Value::Number(number) if number.is_f64() => {
                *value = number.as_f64().map(|number| (number * scale).round() / scale).into();
            }
            _ => {}
        }
    }
    let size = scene.view.iter().map(|[low, high]| high - low).fold(f64::INFINITY, f64::min);
    let (scale, mut value) = (10_f64.powf((DIGITS - size.log10().ceil()).max(3.0)), json!(scene));
    for key in ["shapes", "tree", "path", "driven", "robot"] {
        round(&mut value[key], scale);
    }
    value
}
