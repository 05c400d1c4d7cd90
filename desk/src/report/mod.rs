//! The result as one HTML file, with no script and nothing to fetch.

mod charts;
mod heat_map;
mod html;
mod inputs;
mod plot;

use adjoint_engine::outcome::Greek;
use adjoint_engine::{Job, Outcome};

use crate::output::greeks::{families, family_name, methods, provenance, trader_name};
use crate::output::rounding::{grouped, rounded};
use charts::Bar;
use html::{Html, table};

const STYLE: &str = include_str!("style.css");
const PAGE_STYLE: &str =
    "body{margin:0;background:#f4f5f7}@media(prefers-color-scheme:dark){body{background:#14171c}}";
/// Should escaping ever fail, the browser still runs and fetches nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
/// A table up to this long is open; a longer one is folded.
const SHORT_TABLE: usize = 8;
/// A notebook keeps every display in its file, so its tables stop here.
const NOTEBOOK_ROWS: usize = 200;

/// A whole page: the price, Greeks, trades and convergence, and the inputs if `job` is given.
pub fn report(outcome: &Outcome, job: Option<&Job>) -> String {
    let page = Page {
        outcome,
        most_rows: usize::MAX,
    };
    let title = job.map_or("Price and Greeks".into(), |job| {
        let count = job.trades.len();
        format!(
            "{} trade{} under {}",
            grouped(count as u64),
            if count == 1 { "" } else { "s" },
            job.model.name()
        )
    });
    let inputs = job.map(inputs::cards).unwrap_or_default();
    let body = [
        page.headline(&title),
        page.greeks(),
        page.book(),
        section("Inputs", &inputs),
    ];
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{PAGE_STYLE}\n{STYLE}</style>\n</head>\n\
         <body>\n<main class=\"greeks-report\">\n{}</main>\n</body>\n</html>\n",
        Html::text(&title),
        Html::join(body),
    )
}

/// The price and Greeks as a fragment of HTML, for a notebook.
pub fn summary(outcome: &Outcome) -> String {
    let page = Page {
        outcome,
        most_rows: NOTEBOOK_ROWS,
    };
    format!(
        "<style>{STYLE}</style><div class=\"greeks-report\">{}{}</div>",
        page.headline("Price"),
        page.greeks()
    )
}

struct Page<'a> {
    outcome: &'a Outcome,
    most_rows: usize,
}

impl Page<'_> {
    fn headline(&self, title: &str) -> Html {
        let outcome = self.outcome;
        let (price, error) = rounded(outcome.price);
        let partial = outcome
            .run
            .partial
            .then(|| "Partial: the run was stopped early.".to_owned());
        let warnings = partial.into_iter().chain(
            outcome
                .warnings
                .iter()
                .map(|warning| format!("Warning: {warning}")),
        );
        let figure = [
            Html::text(&price),
            Html::text(&format!(" ± {error}")).inside("small"),
        ];
        let parts = [
            Html::text(title).inside("h1"),
            Html::join(figure).classed("p", "price"),
            Html::text(&provenance(outcome).join(" · ")).classed("p", "quiet"),
            Html::join(warnings.map(|warning| Html::text(&warning).classed("p", "warning"))),
            Html::join(
                outcome
                    .notes
                    .iter()
                    .map(|note| Html::text(note).classed("p", "note")),
            ),
        ];
        Html::join(parts).inside("header")
    }

    fn greeks(&self) -> Html {
        let all = [
            families(&self.outcome.greeks),
            families(&self.outcome.second_order),
        ]
        .concat();
        let (single, several): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|family| family.len() == 1);
        let mut cards: Vec<Html> = several.iter().map(|family| self.family(family)).collect();
        if !single.is_empty() {
            cards.push(card(
                "Single inputs",
                "Per unit of each input",
                self.greek_table(&single.concat()),
            ));
        }
        section("Greeks", &cards)
    }

    fn family(&self, family: &[&Greek]) -> Html {
        let title = match (trader_name(family[0]), family_name(family[0])) {
            ("", input) => input,
            (name, input) => format!("{}{} by {input}", name[..1].to_uppercase(), &name[1..]),
        };
        let indices = |greek: &Greek| -> Vec<usize> {
            greek
                .by
                .index
                .iter()
                .chain(greek.and_by.iter().flat_map(|other| &other.index))
                .copied()
                .collect()
        };
        let (chart, caption) = if indices(family[0]).len() == 2 {
            let is_mirrored = match &family[0].and_by {
                Some(other) => other.input == family[0].by.input,
                None => family[0].by.input == "correlation",
            };
            let tile = |greek: &&Greek| {
                let index = indices(greek);
                Some(heat_map::Tile {
                    row: *index.first()?,
                    column: *index.get(1)?,
                    bar: bar(greek, 0),
                })
            };
            let tiles: Vec<_> = family.iter().filter_map(tile).collect();
            (
                heat_map::heat_map(&tiles, is_mirrored),
                "Per unit of each entry; first index down, second across",
            )
        } else {
            let index = |position, greek| {
                if let [only] = indices(greek)[..] {
                    only
                } else {
                    position
                }
            };
            let bars: Vec<Bar> = family
                .iter()
                .enumerate()
                .map(|(at, greek)| bar(greek, index(at, greek)))
                .collect();
            (
                charts::ladder(&bars),
                "Per unit of each entry, with bars of two standard errors",
            )
        };
        card(
            &title,
            caption,
            Html::join([chart, folded(self.greek_table(family), family.len())]),
        )
    }

    fn greek_table(&self, greeks: &[&Greek]) -> Html {
        let has_methods = methods(self.outcome).len() > 1;
        let rows = greeks.iter().take(self.most_rows).map(|greek| {
            let (value, error) = greek
                .estimate
                .map_or(("none".into(), String::new()), rounded);
            let remarks = [
                Some(greek.method.as_str()).filter(|_| has_methods),
                greek.note.as_deref(),
            ];
            let remarks: Vec<&str> = remarks.into_iter().flatten().collect();
            vec![
                greek.name(),
                trader_name(greek).into(),
                value,
                error,
                remarks.join(": "),
            ]
        });
        let rest = greeks.len().saturating_sub(self.most_rows);
        let rest = (rest > 0).then(|| vec![format!("and {rest} more")]);
        table(
            &["Input", "Greek", "Value", "Error", ""],
            2..4,
            rows.chain(rest),
        )
    }

    fn book(&self) -> Html {
        let trades = &self.outcome.trades;
        let rows = trades.iter().map(|trade| {
            let (value, error) = rounded(trade.estimate);
            vec![trade.id.clone(), value, error]
        });
        let bars = trades.iter().enumerate().map(|(position, trade)| Bar {
            position,
            name: trade.id.clone(),
            estimate: Some(trade.estimate),
        });
        let chart = if trades.len() > 1 {
            charts::ladder(&bars.collect::<Vec<_>>())
        } else {
            Html::default()
        };
        let values = folded(
            table(&["Trade", "Value", "Error"], 1..3, rows),
            trades.len(),
        );
        let mut cards = vec![card(
            "Trades",
            "The value of each, in the order of the book",
            Html::join([chart, values]),
        )];
        if self.outcome.convergence.len() > 1 {
            let caption = "The price as paths are added, in a band of two standard errors";
            cards.push(card(
                "Convergence",
                caption,
                charts::convergence(&self.outcome.convergence),
            ));
        }
        section("Price", &cards)
    }
}

fn bar(greek: &Greek, position: usize) -> Bar {
    Bar {
        position,
        name: greek.name(),
        estimate: greek.estimate,
    }
}

fn section(title: &str, cards: &[Html]) -> Html {
    if cards.is_empty() {
        return Html::default();
    }
    Html::join([
        Html::text(title).inside("h2"),
        Html::join(cards.iter().cloned()).classed("div", "cards"),
    ])
    .inside("section")
}

fn card(title: &str, caption: &str, content: Html) -> Html {
    Html::join([
        Html::text(title).inside("h3"),
        Html::text(caption).classed("p", "quiet"),
        content,
    ])
    .inside("article")
}

fn folded(table: Html, rows: usize) -> Html {
    if rows <= SHORT_TABLE {
        return table;
    }
    let summary = Html::text(&format!("All {} entries", grouped(rows as u64))).inside("summary");
    Html::join([summary, table]).inside("details")
}
