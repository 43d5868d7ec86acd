//! Writing SVG: text, lines and the numbers along an axis.

use std::fmt::{self, Write};

use super::outline;
use super::style::{INK, MUTED};

/// A place in the drawing, in pixels from its top left corner.
pub type Pixel = [f64; 2];

/// The roles of text.
#[derive(Clone, Copy)]
pub enum Text {
    Title,
    Caption,
    /// Small, and anchored at its `start`, `middle` or `end`.
    Note(&'static str),
    /// The name of an axis.
    Axis,
    /// The name of a place, in this colour, and legible on anything.
    Label(&'static str),
}

/// The body of an SVG drawing.
#[derive(Default)]
pub struct Canvas {
    body: String,
    clips: usize,
}

impl Canvas {
    /// Adds a line of markup, which must hold no text from users' files.
    pub fn add(&mut self, markup: fmt::Arguments<'_>) {
        writeln!(self.body, "{markup}").expect("a string takes any text");
    }

    pub fn text(&mut self, [x, y]: Pixel, role: Text, text: &str) {
        let style = match role {
            Text::Title => format!(r#"font-size="20" font-weight="600" fill="{INK}""#),
            Text::Caption => format!(r#"font-size="13" fill="{MUTED}""#),
            Text::Note(anchor) => {
                format!(r#"font-size="11" fill="{MUTED}" text-anchor="{anchor}""#)
            }
            Text::Label(colour) => format!(
                "font-size=\"12\" font-weight=\"600\" fill=\"{colour}\" text-anchor=\"middle\" \
                 stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\""
            ),
            Text::Axis => {
                format!(r#"font-size="13" font-style="italic" fill="{INK}" text-anchor="middle""#)
            }
        };
        self.add(format_args!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{}</text>"#, escape(text)));
    }

    /// Adds one path through all of `lines`.
    pub fn lines<L>(&mut self, lines: impl IntoIterator<Item = L>, style: &str)
    where
        L: IntoIterator<Item = Pixel>,
    {
        self.path(lines, "", &format!(r#"fill="none" {style}"#));
    }

    pub fn polygon(&mut self, corners: impl IntoIterator<Item = Pixel>, style: &str) {
        self.path([corners], "z", style);
    }

    fn path<L>(&mut self, lines: impl IntoIterator<Item = L>, end: &str, style: &str)
    where
        L: IntoIterator<Item = Pixel>,
    {
        let mut data = String::new();
        for line in lines {
            for (index, [x, y]) in line.into_iter().enumerate() {
                let command = if index == 0 { 'M' } else { ' ' };
                write!(data, "{command}{x:.1},{y:.1}").expect("a string takes any text");
            }
        }
        if !data.is_empty() {
            self.add(format_args!(r#"<path d="{data}{end}" {style}/>"#));
        }
    }

    /// Adds all that is within `radius` of a point, a line or a polygon.
    pub fn rounded(&mut self, mut corners: Vec<Pixel>, radius: f64, style: &str) {
        corners.dedup();
        match corners[..] {
            [center] => self.circle(center, radius, style),
            _ if radius == 0.0 => self.polygon(corners, style),
            _ => self
                .add(format_args!(r#"<path d="{}" {style}/>"#, outline::rounded(corners, radius))),
        }
    }

    pub fn arrow(&mut self, from: Pixel, to: Pixel, style: &str) {
        let angle = (to[1] - from[1]).atan2(to[0] - from[0]);
        let [left, right] = [-0.5, 0.5]
            .map(|side| [to[0] - 5.0 * (angle + side).cos(), to[1] - 5.0 * (angle + side).sin()]);
        self.lines([vec![from, to], vec![left, to, right]], style);
    }

    pub fn circle(&mut self, [x, y]: Pixel, radius: f64, style: &str) {
        self.add(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" {style}/>"#));
    }

    /// Draws `content` in a group with these attributes.
    pub fn group(&mut self, attributes: &str, content: impl FnOnce(&mut Self)) {
        self.add(format_args!("<g {attributes}>"));
        content(self);
        self.add(format_args!("</g>"));
    }

    /// Draws the part of `content` that lies within `outline`.
    pub fn clipped(&mut self, outline: [Pixel; 4], content: impl FnOnce(&mut Self)) {
        self.clips += 1;
        let id = self.clips;
        self.add(format_args!(r#"<clipPath id="clip{id}">"#));
        self.polygon(outline, "");
        self.add(format_args!("</clipPath>"));
        self.group(&format!(r#"clip-path="url(#clip{id})""#), content);
    }

    /// What has been added, for use within another drawing.
    pub fn into_markup(self) -> String {
        self.body
    }

    /// The whole drawing.
    pub fn finish(self, title: &str, size: Pixel) -> String {
        let [width, height] = size.map(f64::ceil);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" stroke-linecap=\"round\" stroke-linejoin=\"round\" \
             font-family=\"Inter, 'Segoe UI', 'Helvetica Neue', Arial, sans-serif\">\n\
             <title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            escape(title),
            self.body
        )
    }
}

/// `text` as XML character data. What XML cannot hold becomes the replacement character.
fn escape(text: &str) -> String {
    let forbidden = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(forbidden, "\u{fffd}")
}

/// Round values within a range that is drawn `pixels` long, each with its label.
pub fn ticks([low, high]: [f64; 2], pixels: f64) -> Vec<(f64, String)> {
    let rough = (high - low) / (pixels / 70.0).max(2.0);
    let power = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().find(|factor| 1.4 * factor * power >= rough);
    let step = power * step.unwrap_or(10.0);
    let decimals = (-(1.001 * step).log10().floor()).max(0.0) as usize;
    let first = (low / step - 1e-9).ceil();
    let values = (0..40).map(|index| (first + f64::from(index)) * step);
    let values = values.take_while(|&value| value <= high + 1e-9 * step);
    values.map(|value| (value, format!("{:.decimals$}", value + 0.0).replace('-', "−"))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_in_any_unit() {
        let labels = |range| ticks(range, 280.0).into_iter().map(|tick| tick.1).collect::<Vec<_>>();
        assert_eq!(labels([0.0, 20.0]), ["0", "5", "10", "15", "20"]);
        assert_eq!(labels([-0.0011, 0.0025]), ["−0.001", "0.000", "0.001", "0.002"]);
        assert_eq!(labels([4e6 + 0.5, 4e6 + 3.5]), ["4000001", "4000002", "4000003"]);
    }
}
