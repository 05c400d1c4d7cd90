//! What the charts share: a canvas, scales and SVG shapes.

use super::html::Html;
use crate::output::rounding::significant;

pub(super) const WIDTH: f64 = 560.0;
pub(super) const LEFT: f64 = 64.0;
pub(super) const RIGHT: f64 = WIDTH - 16.0;
pub(super) const TOP: f64 = 10.0;
pub(super) const BOTTOM: f64 = 206.0;

/// A linear map from values to pixels.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    low: f64,
    high: f64,
    pixels: (f64, f64),
}

impl Scale {
    /// Spans `values`, or a little either side if they are all the same.
    pub fn spanning(values: impl Iterator<Item = f64>, pixels: (f64, f64)) -> Self {
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), x| {
            (low.min(x), high.max(x))
        });
        let size = low.abs().max(high.abs());
        let margin = match high - low > 1e-9 * size && size > 1e-300 {
            true => 0.0,
            false => (0.01 * size).max(1e-3),
        };
        Self {
            low: low - margin,
            high: high + margin,
            pixels,
        }
    }

    pub fn at(self, value: f64) -> f64 {
        self.pixels.0
            + (value - self.low) / (self.high - self.low) * (self.pixels.1 - self.pixels.0)
    }

    /// A few round values inside the scale.
    pub fn ticks(self) -> Vec<f64> {
        let step = round_step((self.high - self.low) / 6.0);
        let first = (self.low / step).ceil();
        (0..8)
            .map(|tick| (first + f64::from(tick)) * step)
            .filter(|&tick| tick <= self.high)
            .collect()
    }

    /// Horizontal lines with their values, for a vertical scale.
    pub fn grid(self) -> Html {
        Html::join(self.ticks().into_iter().flat_map(|tick| {
            let y = self.at(tick);
            let class = if tick == 0.0 { "axis" } else { "grid" };
            [
                path(class, &format!("M{LEFT} {y:.1}H{RIGHT}")),
                label(LEFT - 8.0, y + 4.0, "end", &short(tick)),
            ]
        }))
    }
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

/// A round number in few characters: `2.5M`.
pub(super) fn short(value: f64) -> String {
    match value.abs() {
        1e9..1e12 => significant(value / 1e9, 6) + "B",
        1e6..1e9 => significant(value / 1e6, 6) + "M",
        1e4..1e6 => significant(value / 1e3, 6) + "k",
        _ => significant(value, 7),
    }
}

pub(super) fn svg(description: &str, height: f64, shapes: impl IntoIterator<Item = Html>) -> Html {
    let view = format!("0 0 {WIDTH} {height}");
    Html::join(shapes).element(
        "svg",
        &[
            ("viewBox", &view),
            ("role", &"img"),
            ("aria-label", &description),
        ],
    )
}

pub(super) fn path(class: &'static str, outline: &str) -> Html {
    Html::default().element("path", &[("class", &class), ("d", &outline)])
}

pub(super) fn label(x: f64, y: f64, anchor: &'static str, text: &str) -> Html {
    Html::text(text).element(
        "text",
        &[
            ("x", &x.round()),
            ("y", &y.round()),
            ("text-anchor", &anchor),
        ],
    )
}

/// A rectangle that shows `hint` under the pointer.
pub(super) fn rectangle(
    class: &'static str,
    [x, y, width, height]: [f64; 4],
    strength: f64,
    hint: &str,
) -> Html {
    let outline = format!("M{x:.1} {y:.1}h{width:.2}v{height:.2}h{:.2}z", -width);
    let opacity = format!("{strength:.2}");
    Html::text(hint).inside("title").element(
        "path",
        &[
            ("class", &class),
            ("d", &outline),
            ("fill-opacity", &opacity),
        ],
    )
}
