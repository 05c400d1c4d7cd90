//! A snippet in, and what a stage makes of it out.

use syn::{ItemFn, parse_quote};

use super::{Planned, plan};
use crate::differentiate::Reversal;
use crate::emit::types::Lifting;
use crate::errors::Errors;
use crate::signature::Signature;
use crate::spelling::Kind;

fn planned(mut function: ItemFn) -> Planned {
    let signature = Signature::take(&mut function.sig, &mut Errors::default());
    plan(&signature, &function.block, &Kind::Own)
        .unwrap_or_else(|errors| panic!("{}", errors.into_tokens()))
}

/// The IR without the numbers in its names, which shift with every change to lowering.
fn ir(function: ItemFn) -> String {
    let text = planned(function).sweeps.function.print();
    let words = text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
    words
        .map(|word| match word.split_once('_') {
            Some((name, rest)) if rest.contains(|c: char| c.is_ascii_digit()) => {
                name.to_owned() + rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_')
            }
            _ => word.to_owned(),
        })
        .collect()
}

/// How many values one trip of the innermost loop records.
fn innermost_frame(function: ItemFn) -> usize {
    fn innermost(plan: &Reversal) -> &Reversal {
        plan.nested
            .values()
            .flatten()
            .next()
            .map_or(plan, innermost)
    }
    innermost(&planned(function).sweeps.reversal).segments[0]
        .recorded
        .len()
}

#[test]
fn passive_code_is_kept_as_written() {
    let text = ir(parse_quote!(
        fn f(x: f64, n: usize) -> f64 {
            let scale = (1..n).map(weight).sum::<f64>();
            x * scale
        }
    ));
    assert!(
        text.contains("`let scale = (1 .. n) . map (weight) . sum :: < f64 > ()`"),
        "{text}"
    );
}

#[test]
fn a_guard_clause_runs_under_masks() {
    let text = ir(parse_quote!(
        fn f(x: f64) -> f64 {
            if x < 0.0 {
                return 0.0;
            }
            x.sqrt()
        }
    ));
    assert_eq!(
        (
            text.matches("masked").count(),
            text.matches("break").count()
        ),
        (2, 0),
        "{text}"
    );
}

#[test]
fn a_branch_that_changes_passive_state_needs_agreement() {
    let text = ir(parse_quote!(
        fn f(x: f64, count: &mut i32) -> f64 {
            if x < 0.0 {
                *count += 1;
            }
            x.powi(*count)
        }
    ));
    assert!(
        text.contains("agreed") && !text.contains("masked"),
        "{text}"
    );
}

#[test]
fn only_what_needs_the_index_runs_in_turns() {
    let text = ir(parse_quote!(
        fn f(x: f64, table: &[f64]) -> f64 {
            let i = x as usize;
            let before = x.sin();
            (before * table[i]).exp()
        }
    ));
    let is_repeated = |code| {
        text.lines()
            .any(|line| line.contains(code) && line.starts_with(' '))
    };
    assert_eq!(
        ["sin", "table[", "exp"].map(is_repeated),
        [false, true, false],
        "{text}"
    );
}

#[test]
fn a_linear_loop_records_nothing() {
    let function = parse_quote!(
        fn f(x: &[f64]) -> f64 {
            x.windows(2).map(|pair| 2.0 * pair[1] - pair[0]).sum()
        }
    );
    assert_eq!(innermost_frame(function), 0);
}

#[test]
fn what_is_cheap_is_recomputed() {
    // The rate, the drift, a reciprocal and the exponential give all eleven slopes, with the volatility read again.
    let function = parse_quote!(
        fn f(rates: &mut [f64], vols: &[f64], shock: f64) {
            let mut drift = 0.0;
            for i in 1..rates.len() {
                let scaled = 0.25 * vols[i - 1];
                drift += scaled * rates[i] / (1.0 + 0.25 * rates[i]);
                rates[i] *= (scaled * drift + vols[i - 1] * (shock - 0.5 * scaled)).exp();
            }
        }
    );
    assert_eq!(innermost_frame(function), 4);
}

/// With `ADJOINT_UPDATE_DOCS` set, this rewrites the listing instead.
#[test]
fn the_docs_show_the_code_that_is_generated() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/generated-code.md");
    let page = std::fs::read_to_string(path).expect("the page exists");
    let listings: Vec<_> = page
        .split("```rust\n")
        .skip(1)
        .filter_map(|rest| rest.split("```").next())
        .collect();
    let body = planned(syn::parse_str(listings[0]).expect("a function")).emit(&Lifting::default());
    let body = body
        .to_string()
        .replace(":: adjoint :: __private :: ", "")
        .replace(":: core :: option :: Option :: ", "")
        .replace(":: core :: result :: Result :: Ok", "Ok");
    let listing = prettyplease::unparse(
        &syn::parse_str(&format!("fn sweeps() {{ {body} }}")).expect("valid Rust"),
    );
    if std::env::var_os("ADJOINT_UPDATE_DOCS").is_some() {
        return std::fs::write(path, page.replace(listings[1], &listing))
            .expect("the page is writable");
    }
    assert_eq!(listings[1], listing);
}
