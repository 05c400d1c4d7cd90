//! Markup as a type, so that a user's text gets in only by being escaped.

use std::fmt;
use std::ops::Range;

use crate::text::printable;

#[derive(Clone, Default)]
pub(super) struct Html(String);

impl Html {
    pub fn text(text: &str) -> Self {
        Self(
            printable(text)
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;")
                .replace('"', "&quot;"),
        )
    }

    pub fn join(parts: impl IntoIterator<Item = Self>) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }

    pub fn inside(self, tag: &'static str) -> Self {
        self.element(tag, &[])
    }

    pub fn classed(self, tag: &'static str, class: &'static str) -> Self {
        self.element(tag, &[("class", &class)])
    }

    pub fn element(
        self,
        tag: &'static str,
        attributes: &[(&'static str, &dyn fmt::Display)],
    ) -> Self {
        let written = |(name, value): &(_, &dyn fmt::Display)| {
            format!(" {name}=\"{}\"", Self::text(&value.to_string()))
        };
        let attributes: String = attributes.iter().map(written).collect();
        let end = if matches!(tag, "tr" | "article" | "section" | "header") {
            "\n"
        } else {
            ""
        };
        Self(format!("<{tag}{attributes}>{self}</{tag}>{end}"))
    }
}

impl fmt::Display for Html {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The columns in `figures` are set on the right.
pub(super) fn table(
    headings: &[&str],
    figures: Range<usize>,
    rows: impl Iterator<Item = Vec<String>>,
) -> Html {
    let row = |tag, cells: &mut dyn Iterator<Item = &str>| {
        let cell = |(column, text)| match figures.contains(&column) {
            true => Html::text(text).classed(tag, "figure"),
            false => Html::text(text).inside(tag),
        };
        Html::join(cells.enumerate().map(cell)).inside("tr")
    };
    let head = row("th", &mut headings.iter().copied()).inside("thead");
    let body = Html::join(rows.map(|cells| row("td", &mut cells.iter().map(String::as_str))))
        .inside("tbody");
    Html::join([head, body])
        .inside("table")
        .classed("div", "scroll")
}
