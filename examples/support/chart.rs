//! A log-log line chart as SVG, for the examples that draw one.

use std::fmt::Write;

const COLOURS: [&str; 4] = ["#c2410c", "#1d4ed8", "#15803d", "#7e22ce"];
/// The plot's left, right, bottom and top edges.
const EDGES: [f64; 4] = [70.0, 620.0, 330.0, 40.0];

/// A named line of positive points.
pub type Line<'a> = (&'a str, Vec<(f64, f64)>);

/// Writes the chart to the file named by the program's first argument, if there is one.
pub fn save(title: &str, x_label: &str, lines: &[Line]) -> std::io::Result<()> {
    std::env::args().nth(1).map_or(Ok(()), |path| {
        std::fs::write(
            path,
            draw(title, x_label, lines).map_err(std::io::Error::other)?,
        )
    })
}

/// The powers of ten that enclose `values`.
fn decades(values: impl Iterator<Item = f64>) -> (i32, i32) {
    let widen = |(low, high): (i32, i32), log: f64| {
        (low.min(log.floor() as i32), high.max(log.ceil() as i32))
    };
    values.map(f64::log10).fold((i32::MAX, i32::MIN), widen)
}

fn draw(title: &str, x_label: &str, lines: &[Line]) -> Result<String, std::fmt::Error> {
    let [left, right, bottom, top] = EDGES;
    let points = || lines.iter().flat_map(|line| &line.1);
    let (xs, ys) = (
        decades(points().map(|point| point.0)),
        decades(points().map(|point| point.1)),
    );
    let x = |log: f64| left + (right - left) * (log - f64::from(xs.0)) / f64::from(xs.1 - xs.0);
    let y = |log: f64| bottom + (top - bottom) * (log - f64::from(ys.0)) / f64::from(ys.1 - ys.0);
    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 380" font-family="sans-serif" font-size="13">"#,
    );
    writeln!(
        svg,
        r#"<rect width="800" height="380" fill="white"/><text x="{left}" y="22" font-size="15">{title}</text>"#
    )?;
    writeln!(
        svg,
        r#"<text x="345" y="370" text-anchor="middle">{x_label}</text>"#
    )?;
    for power in xs.0..=xs.1 {
        let at = x(power.into());
        writeln!(
            svg,
            r##"<path d="M{at:.1} {top}V{bottom}" stroke="#ddd"/><text x="{at:.1}" y="348" text-anchor="middle">1e{power}</text>"##
        )?;
    }
    for power in ys.0..=ys.1 {
        let at = y(power.into());
        writeln!(
            svg,
            r##"<path d="M{left} {at:.1}H{right}" stroke="#ddd"/><text x="62" y="{:.1}" text-anchor="end">1e{power}</text>"##,
            at + 4.0
        )?;
    }
    for (k, ((name, points), colour)) in lines.iter().zip(COLOURS).enumerate() {
        let places: Vec<String> = points
            .iter()
            .map(|(a, b)| format!("{:.1},{:.1}", x(a.log10()), y(b.log10())))
            .collect();
        writeln!(
            svg,
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            places.join(" ")
        )?;
        writeln!(
            svg,
            r#"<text x="632" y="{}" fill="{colour}">{name}</text>"#,
            55 + 22 * k
        )?;
    }
    Ok(svg + "</svg>\n")
}
