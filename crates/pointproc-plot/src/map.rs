//! Maps of longitude and latitude, with true proportions at their middle.

use std::fmt::Write;

use crate::svg::{INK, WIDTH, document, heading, rectangle, text};

const KM_IN_DEGREE: f64 = 111.2;
const LEFT: f64 = 58.0;
const TOP: f64 = 34.0;
const ROOM: [f64; 2] = [WIDTH - LEFT - 24.0, 340.0];

/// From the lowest values to the highest.
const SHADES: [&str; 8] = ["#fffbe6", "#fdeeb3", "#fbd57e", "#f7af55", "#ec7f3c", "#cf5236", "#9e2f3f", "#5e1a3c"];

/// A map of a polygon and its surroundings, with a scale in km. Longitudes may run on past 180.
#[derive(Debug, Clone)]
pub struct Map {
    title: String,
    outline: Vec<[f64; 2]>,
    ranges: [[f64; 2]; 2],
    /// The pixels in a degree of longitude, and in one of latitude.
    pixels: [f64; 2],
    layers: String,
    legend: String,
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `value`.
fn round_below(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    power * [5.0, 2.0].into_iter().find(|step| step * power <= value).unwrap_or(1.0)
}

fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.1e}").parse().unwrap_or(value);
    if (0.001..1e5).contains(&rounded) { rounded.to_string() } else { format!("{rounded:e}") }
}

fn degrees(value: f64, axis: usize) -> String {
    let value = ((value - if axis == 0 { 360.0 * (value / 360.0).round() } else { 0.0 }) * 1e6).round() / 1e6;
    let side = if value == 0.0 || value.abs() == 180.0 {
        ""
    } else {
        [["W", "E"], ["S", "N"]][axis][usize::from(value > 0.0)]
    };
    format!("{}°{side}", value.abs())
}

impl Map {
    /// An empty map about a polygon of longitudes and latitudes.
    pub fn new(title: &str, outline: &[[f64; 2]]) -> Self {
        let range = |axis: usize| {
            let values = || outline.iter().map(|corner| corner[axis]);
            let [low, high] = [values().reduce(f64::min), values().reduce(f64::max)].map(Option::unwrap_or_default);
            let margin = (0.06 * (high - low)).max(1e-5);
            [low - margin, high + margin]
        };
        let ranges = [range(0), range(1)];
        let squeeze = ranges[1][0].midpoint(ranges[1][1]).to_radians().cos().max(0.01);
        let scale = (ROOM[0] / (squeeze * (ranges[0][1] - ranges[0][0]))).min(ROOM[1] / (ranges[1][1] - ranges[1][0]));
        let pixels = [scale * squeeze, scale];
        Self {
            title: title.into(),
            outline: outline.to_vec(),
            ranges,
            pixels,
            layers: String::new(),
            legend: String::new(),
        }
    }

    fn at(&self, [longitude, latitude]: [f64; 2]) -> [f64; 2] {
        [LEFT + (longitude - self.ranges[0][0]) * self.pixels[0], TOP + (self.ranges[1][1] - latitude) * self.pixels[1]]
    }

    /// The corner at the bottom right.
    fn corner(&self) -> [f64; 2] {
        self.at([self.ranges[0][1], self.ranges[1][0]])
    }

    /// Adds dots, each with its radius in pixels, in the `kind`-th of three colours. Those off the map are skipped.
    #[must_use]
    pub fn dots(mut self, label: &str, kind: usize, dots: impl IntoIterator<Item = ([f64; 2], f64)>) -> Self {
        let colour = ["#0072b2", "#d55e00", "#999"][kind % 3];
        let is_shown =
            |place: &[f64; 2]| (0..2).all(|axis| (self.ranges[axis][0]..=self.ranges[axis][1]).contains(&place[axis]));
        let circle = |[x, y]: [f64; 2], radius: f64| format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}"/>"#);
        let circles: String =
            dots.into_iter().filter(|dot| is_shown(&dot.0)).map(|dot| circle(self.at(dot.0), dot.1)).collect();
        if !circles.is_empty() {
            let [x, y] = [LEFT + 125.0 * (kind % 3) as f64, self.corner()[1] + 66.0];
            self.layers += &format!(r#"<g fill="{colour}" fill-opacity=".5">{circles}</g>"#);
            self.legend += &format!(
                r#"<g fill="{colour}">{}</g>{}"#,
                circle([x + 4.0, y - 4.0], 4.0),
                text(x + 13.0, y, "start", "", label)
            );
        }
        self
    }

    /// Adds squares of `size` degrees, each with its south-west corner and a value, on a logarithmic scale of shades.
    #[must_use]
    pub fn cells(mut self, label: &str, size: f64, cells: &[([f64; 2], f64)]) -> Self {
        let values = || cells.iter().map(|cell| cell.1).filter(|value| *value > 0.0 && value.is_finite());
        let Some(high) = values().reduce(f64::max) else { return self };
        let low = values().fold(high / 2.0, f64::min).max(1e-4 * high);
        let shade = |value: f64| {
            (((value / low).ln() / (high / low).ln() * SHADES.len() as f64) as usize).min(SHADES.len() - 1)
        };
        let mut paths = SHADES.map(|_| String::new());
        // A run of one shade up a column is one rectangle.
        let is_run = |a: &([f64; 2], f64), b: &([f64; 2], f64)| {
            a.0[0] == b.0[0] && (b.0[1] - a.0[1] - size).abs() < 0.01 * size && shade(a.1) == shade(b.1)
        };
        for run in cells.chunk_by(is_run) {
            let [left, bottom] = self.at(run[0].0);
            let [right, top] = self.at(run[run.len() - 1].0.map(|edge| edge + size));
            // Writing to a string cannot fail.
            let _ = write!(paths[shade(run[0].1)], "M{left:.1} {bottom:.1}V{top:.1}H{right:.1}V{bottom:.1}z");
        }
        let y = self.corner()[1] + 54.0;
        for (index, (path, colour)) in paths.iter().zip(SHADES).enumerate() {
            self.layers += &format!(r#"<path d="{path}" fill="{colour}" stroke="{colour}" stroke-width=".4"/>"#);
            self.legend += &rectangle(LEFT + 20.0 * index as f64, y, 20.0, 12.0, colour);
        }
        for (step, value) in [low, (low * high).sqrt(), high].into_iter().enumerate() {
            self.legend += &text(LEFT + 80.0 * step as f64, y + 27.0, "middle", "", &short(value));
        }
        self.legend += &text(LEFT + 170.0, y + 11.0, "start", "", label);
        self
    }

    /// The map as SVG.
    pub fn svg(&self) -> String {
        let [right, bottom] = self.corner();
        let stroke = |path: String, width: f64| {
            format!(r#"<path d="{path}" fill="none" stroke="{INK}" stroke-width="{width}"/>"#)
        };
        let corners: Vec<String> =
            self.outline.iter().map(|&corner| self.at(corner)).map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
        let mut body = heading(&self.title) + &self.layers + &stroke(format!("M{}z", corners.join("L")), 1.2);
        body += &stroke(format!("M{LEFT} {TOP}H{right:.1}V{bottom:.1}H{LEFT}z"), 0.5);
        for (axis, [low, high]) in self.ranges.into_iter().enumerate() {
            let step = round_below([150.0, 90.0][axis] / self.pixels[axis]);
            for value in ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|count| count as f64 * step) {
                let [x, y] = self.at([value; 2]);
                body += &match axis {
                    0 => {
                        stroke(format!("M{x:.1} {bottom:.1}v4"), 0.5)
                            + &text(x, bottom + 17.0, "middle", "", &degrees(value, 0))
                    }
                    _ => {
                        stroke(format!("M{LEFT} {y:.1}h-4"), 0.5)
                            + &text(LEFT - 6.0, y + 4.0, "end", "", &degrees(value, 1))
                    }
                };
            }
        }
        let km = round_below(120.0 / self.pixels[1] * KM_IN_DEGREE);
        let length = km / KM_IN_DEGREE * self.pixels[1];
        body += &stroke(format!("M{LEFT} {:.1}v5h{length:.1}v-5", bottom + 31.0), 1.5);
        body += &text(LEFT + length + 6.0, bottom + 39.0, "start", "", &format!("{} km", short(km)));
        document(WIDTH, (bottom + 90.0).round(), &self.title, &(body + &self.legend))
    }
}
