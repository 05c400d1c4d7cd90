//! Ladders with error bars, and the convergence of the price.

use adjoint_engine::outcome::{Checkpoint, Estimate};

use super::html::Html;
use super::plot::{
    BOTTOM, LEFT, RIGHT, Scale, TOP, label, path, rectangle, round_step, short, svg,
};
use crate::output::rounding::rounded;

const HEIGHT: f64 = BOTTOM + 24.0;
/// Past this many, bars are thinner than a pixel, and each stands for the largest of several.
const MOST_BARS: usize = 500;

pub(super) struct Bar {
    pub position: usize,
    pub name: String,
    pub estimate: Option<Estimate>,
}

impl Bar {
    pub fn value(&self) -> f64 {
        self.estimate.map_or(0.0, |figure| figure.value)
    }

    pub fn class(&self) -> &'static str {
        if self.value() < 0.0 {
            "negative"
        } else {
            "positive"
        }
    }

    pub fn hint(&self) -> String {
        match self.estimate.map(rounded) {
            Some((value, error)) => format!("{}: {value} ± {error}", self.name),
            None => format!("{}: none", self.name),
        }
    }
}

pub(super) fn ladder(bars: &[Bar]) -> Html {
    let slots = bars.iter().map(|bar| bar.position + 1).max().unwrap_or(1);
    let across = Scale::spanning([-0.5, slots as f64 - 0.5].into_iter(), (LEFT, RIGHT));
    let ends = bars
        .iter()
        .filter_map(|bar| bar.estimate)
        .flat_map(interval);
    let up = Scale::spanning(ends.chain([0.0]), (BOTTOM, TOP));
    let group = bars.len().div_ceil(MOST_BARS).max(1);
    let width = ((RIGHT - LEFT) / slots as f64 * group as f64 * 0.8).min(48.0);
    let largest = bars.chunks(group).filter_map(|bars| {
        bars.iter()
            .max_by(|a, b| a.value().abs().total_cmp(&b.value().abs()))
    });
    let shapes = largest.filter_map(|bar| {
        let (x, [low, high]) = (
            across.at(bar.position as f64),
            interval(bar.estimate?).map(|end| up.at(end)),
        );
        let (zero, cap) = (up.at(0.0), (width / 4.0).min(4.0));
        let whisker = format!(
            "M{x:.1} {low:.1}V{high:.1}m{:.1} 0h{:.1}M{:.1} {low:.1}h{1:.1}",
            -cap,
            2.0 * cap,
            x - cap
        );
        let body = rectangle(
            bar.class(),
            [x - width / 2.0, zero, width, up.at(bar.value()) - zero],
            1.0,
            &bar.hint(),
        );
        Some([body, path("whisker", &whisker)])
    });
    let step = round_step(slots as f64 / 10.0).max(1.0) as usize;
    let labels = (0..slots).step_by(step).map(|slot| {
        label(
            across.at(slot as f64),
            BOTTOM + 18.0,
            "middle",
            &short(slot as f64),
        )
    });
    svg(
        "A bar for each entry, with its error",
        HEIGHT,
        [up.grid()]
            .into_iter()
            .chain(shapes.flatten())
            .chain(labels),
    )
}

pub(super) fn convergence(points: &[Checkpoint]) -> Html {
    let across = Scale::spanning(
        points.iter().map(|point| point.paths as f64).chain([0.0]),
        (LEFT, RIGHT),
    );
    let up = Scale::spanning(
        points.iter().flat_map(|point| interval(point.price)),
        (BOTTOM, TOP),
    );
    let trace = |height: fn(Estimate) -> f64| -> Vec<String> {
        let vertex = |point: &Checkpoint| {
            format!(
                "{:.1} {:.1}",
                across.at(point.paths as f64),
                up.at(height(point.price))
            )
        };
        points.iter().map(vertex).collect()
    };
    let mut band = trace(|price| interval(price)[0]);
    band.extend(trace(|price| interval(price)[1]).into_iter().rev());
    let shapes = [
        up.grid(),
        path("band", &format!("M{}z", band.join("L"))),
        path(
            "line",
            &format!("M{}", trace(|price| price.value).join("L")),
        ),
    ];
    let labels = across
        .ticks()
        .into_iter()
        .map(|paths| label(across.at(paths), BOTTOM + 18.0, "middle", &short(paths)));
    svg(
        "The price against the number of paths",
        HEIGHT,
        shapes.into_iter().chain(labels),
    )
}

/// Two standard errors either side.
fn interval(figure: Estimate) -> [f64; 2] {
    [
        figure.value - 2.0 * figure.std_error,
        figure.value + 2.0 * figure.std_error,
    ]
}
