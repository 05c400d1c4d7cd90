//! The table as an SVG chart: a panel of bars for each workload, on one logarithmic scale.
//!
//! Bars start at the cost of the plain function, so one that points left is cheaper than that.

use adjoint::scalar::Simd;

use crate::contenders::Method;
use crate::race::Row;
use crate::report::figure;

const PANEL_WIDTH: f64 = 440.0;
const PANEL_HEIGHT: f64 = 190.0;
const HEADER: f64 = 62.0;
const BAR_PITCH: f64 = 19.0;
/// Where a panel's scale starts and ends.
const SCALE: (f64, f64) = (160.0, 400.0);

/// The logarithms of the least and the greatest ratio on the scale.
#[derive(Clone, Copy)]
struct Axis(f64, f64);

impl Axis {
    fn around(rows: &[Row]) -> Self {
        let ratios = rows
            .iter()
            .flat_map(|row| Method::SHOWN.map(|method| row.ratio(method)));
        let widen = |Self(low, high), log: f64| Self(low.min(log), high.max(log));
        ratios
            .flatten()
            .map(f64::log10)
            .fold(Self(-1.0, 1.0), widen)
    }

    fn place(self, ratio: f64) -> f64 {
        SCALE.0 + (SCALE.1 - SCALE.0) * (ratio.log10() - self.0) / (self.1 - self.0)
    }

    fn decades(self) -> impl Iterator<Item = f64> {
        (self.0.ceil() as i32..=self.1.floor() as i32).map(|power| 10_f64.powi(power))
    }
}

pub fn draw(rows: &[Row], simd: Simd) -> String {
    let width = 2.0 * PANEL_WIDTH;
    let height = HEADER + PANEL_HEIGHT * rows.len().div_ceil(2) as f64;
    let axis = Axis::around(rows);
    let place = |(k, row)| {
        let (x, y) = (
            PANEL_WIDTH * (k % 2) as f64,
            HEADER + PANEL_HEIGHT * (k / 2) as f64,
        );
        format!(
            "<g transform=\"translate({x} {y})\">\n{}</g>\n",
            panel(row, axis)
        )
    };
    let panels: String = rows.iter().enumerate().map(place).collect();
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="#1f2937">
<rect width="{width}" height="{height}" fill="white"/>
<text x="16" y="26" font-size="16" font-weight="bold">Time for a value and its gradient, as a multiple of the plain function</text>
<text x="16" y="45">One core, {simd}, logarithmic scale. Further left is faster. Blue is code written by #[adjoint].</text>
{panels}</svg>
"##
    )
}

fn panel(row: &Row, axis: Axis) -> String {
    let timed = |method| Some((method, row.ratio(method)?));
    let bars: Vec<_> = Method::SHOWN.into_iter().filter_map(timed).collect();
    let top = |k: usize| 26.0 + BAR_PITCH * k as f64;
    let mut svg = format!(
        "<text x=\"16\" y=\"16\" font-size=\"13\" font-weight=\"bold\">{}, {} inputs</text>\n",
        row.name,
        row.problem.inputs.len()
    );
    svg.extend(
        axis.decades()
            .map(|ratio| grid_line(ratio, axis, top(bars.len()))),
    );
    svg.extend(
        bars.iter()
            .enumerate()
            .map(|(k, &(method, ratio))| bar(method, ratio, axis, top(k))),
    );
    svg
}

fn grid_line(ratio: f64, axis: Axis, bottom: f64) -> String {
    let (x, label) = (axis.place(ratio), bottom + 13.0);
    let colour = if ratio == 1.0 { "#1f2937" } else { "#e5e7eb" };
    format!(
        r##"<path d="M{x:.1} 23V{bottom}" stroke="{colour}"/><text x="{x:.1}" y="{label}" font-size="11" fill="#6b7280" text-anchor="middle">{ratio}</text>
"##
    )
}

fn bar(method: Method, ratio: f64, axis: Axis, top: f64) -> String {
    let colour = match method {
        Method::Reverse | Method::Batch | Method::Sweeps => "#2563eb",
        Method::Aad | Method::Bumping => "#d97706",
        Method::Plain | Method::ByHand | Method::Simplified => "#9ca3af",
    };
    let (left, right) = (axis.place(ratio.min(1.0)), axis.place(ratio.max(1.0)));
    format!(
        r#"<text x="{}" y="{line}" text-anchor="end">{}</text><rect x="{left:.1}" y="{top}" width="{:.1}" height="14" fill="{colour}"/><text x="{:.1}" y="{line}">{}</text>
"#,
        SCALE.0 - 14.0,
        method.name().replace('`', ""),
        right - left,
        right + 5.0,
        figure(ratio),
        line = top + 11.0,
    )
}
