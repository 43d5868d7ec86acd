//! The plot of cost against time: one panel for each scenario.

use crate::history::{History, median_of};

const COLUMNS: usize = 4;

/// The size of a panel, and the corners of the axes in it.
const PANEL: [f64; 2] = [240.0, 190.0];
const LEFT: f64 = 56.0;
const RIGHT: f64 = 226.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 160.0;
const HEADER: f64 = 30.0;

/// The range of the time axis in seconds, and the top of the other in percent.
const TIMES: [f64; 2] = [1e-4, 10.0];
const MAX_EXCESS: f64 = 500.0;

const OURS: &str = "#0072b2";
const THEIRS: &str = "#d55e00";

/// Some runs, and the seconds for which all of them went on.
pub struct Series {
    pub runs: Vec<History>,
    pub seconds: f64,
}

pub struct Panel {
    pub title: String,
    pub best_known: f64,
    pub ours: Series,
    pub theirs: Series,
}

fn horizontal(time: f64) -> f64 {
    let share = (time / TIMES[0]).ln() / (TIMES[1] / TIMES[0]).ln();
    LEFT + (RIGHT - LEFT) * share.clamp(0.0, 1.0)
}

/// Logarithmic above one percent, and linear below.
fn vertical(excess: f64) -> f64 {
    BOTTOM - (BOTTOM - TOP) * excess.clamp(0.0, MAX_EXCESS).ln_1p() / MAX_EXCESS.ln_1p()
}

fn text([x, y]: [f64; 2], anchor: &str, colour: &str, words: &str) -> String {
    format!("<text x='{x:.0}' y='{y:.0}' text-anchor='{anchor}' fill='{colour}'>{words}</text>\n")
}

impl Panel {
    fn draw(&self) -> String {
        let mut svg = text([LEFT, TOP - 8.0], "start", "#000", &self.title);
        for (time, label) in
            [(1e-4, "0.1 ms"), (1e-3, ""), (1e-2, "10 ms"), (0.1, ""), (1.0, "1 s"), (10.0, "10 s")]
        {
            let x = horizontal(time);
            svg += &format!("<path d='M{x:.1} {TOP}V{BOTTOM}' stroke='#ddd'/>");
            svg += &text([x, BOTTOM + 15.0], "middle", "#555", label);
        }
        for excess in [0.0, 1.0, 10.0, 100.0] {
            let y = vertical(excess);
            svg += &format!("<path d='M{LEFT} {y:.1}H{RIGHT}' stroke='#ddd'/>");
            svg += &text([LEFT - 5.0, y + 4.0], "end", "#555", &format!("+{excess}%"));
        }
        svg + &self.line(&self.theirs, THEIRS) + &self.line(&self.ours, OURS)
    }

    /// The median's steps, with a dot where the runs ended.
    fn line(&self, series: &Series, colour: &str) -> String {
        let improvements = series.runs.iter().flat_map(|run| &run.0);
        let mut times: Vec<f64> =
            improvements.map(|entry| entry[0]).filter(|&t| t < series.seconds).collect();
        times.sort_by(f64::total_cmp);
        let mut points: Vec<[f64; 2]> = Vec::new();
        for time in times.into_iter().chain([series.seconds]) {
            let cost = median_of(&series.runs, |run| run.cost_at(time));
            if cost.is_finite() {
                points.push([horizontal(time), vertical(100.0 * (cost / self.best_known - 1.0))]);
            }
        }
        let (Some(&[x, y]), Some(&[end_x, end_y])) = (points.first(), points.last()) else {
            let words = if series.runs.is_empty() { "" } else { "no solution" };
            let row = if colour == OURS { BOTTOM - 20.0 } else { TOP + 14.0 };
            return text([RIGHT - 4.0, row], "end", colour, words);
        };
        points.dedup_by_key(|point| point[1].round());
        let steps: String = points.iter().map(|[x, y]| format!("H{x:.1}V{y:.1}")).collect();
        format!(
            "<path d='M{x:.1} {y:.1}{steps}H{end_x:.1}' fill='none' stroke='{colour}' stroke-width='2'/>\
             <circle cx='{end_x:.1}' cy='{end_y:.1}' r='3' fill='{colour}'/>\n"
        )
    }
}

pub fn svg(panels: &[Panel]) -> String {
    let width = PANEL[0] * COLUMNS as f64;
    let height = HEADER + PANEL[1] * panels.len().div_ceil(COLUMNS) as f64;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' \
         font-family='sans-serif' font-size='12'>\n<rect width='100%' height='100%' fill='#fff'/>\n"
    );
    svg += &text(
        [LEFT, 20.0],
        "start",
        "#000",
        "Median cost above the best known, against planning time",
    );
    svg += &text([width - 80.0, 20.0], "end", OURS, "● Kinoforge");
    svg += &text([width - 14.0, 20.0], "end", THEIRS, "● OMPL");
    for (k, panel) in panels.iter().enumerate() {
        let (x, y) = (PANEL[0] * (k % COLUMNS) as f64, HEADER + PANEL[1] * (k / COLUMNS) as f64);
        svg += &format!("<g transform='translate({x} {y})'>\n{}</g>\n", panel.draw());
    }
    svg + "</svg>\n"
}
