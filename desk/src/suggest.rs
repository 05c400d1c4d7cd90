//! What a user probably meant by an unknown word.

/// Names from other systems, and ours for the same thing.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("vol", &["volatility", "sigma"]),
    ("spot", &["s0", "price", "underlying"]),
    (
        "rate",
        &["r", "interest", "interest_rate", "risk_free_rate"],
    ),
    ("dividend", &["q", "div", "yield"]),
    ("correlation", &["rho", "corr"]),
    ("xi", &["vol_of_vol", "volvol", "sigma"]),
    ("strike", &["k"]),
    ("expiry", &["maturity", "expiration", "t"]),
    (
        "notional",
        &[
            "quantity", "qty", "amount", "position", "size", "nominal", "units", "lots",
        ],
    ),
    (
        "side",
        &[
            "direction",
            "call_put",
            "put_call",
            "buy_sell",
            "long_short",
        ],
    ),
    ("paths", &["samples", "simulations", "n_paths", "num_paths"]),
    ("black-scholes", &["bs", "gbm"]),
    ("lmm", &["libor", "bgm"]),
    ("european", &["vanilla"]),
    ("bermudan", &["american"]),
];

/// The one of `known` that `word` is a slip or a synonym for.
pub(crate) fn closest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word: String = word.trim().to_lowercase().chars().take(40).collect();
    let likeness = |name: &str| {
        let synonyms = SYNONYMS
            .iter()
            .filter(|(ours, _)| *ours == name)
            .flat_map(|(_, all)| *all);
        let name = &name.to_lowercase();
        let spellings = synonyms.copied().chain([name.as_str()]);
        let by_edits = spellings.map(|other| strsim::normalized_damerau_levenshtein(&word, other));
        // `strike_price` and `vols` hold the name whole; `div` and `corr` begin it.
        let contained =
            name.len() > 2 && word.starts_with(name) || word.len() > 2 && name.starts_with(&word);
        by_edits.fold(if contained { 0.7 } else { 0.0 }, f64::max)
    };
    let scored = known.iter().rev().map(|name| (*name, likeness(name)));
    let (name, score) = scored.max_by(|a, b| a.1.total_cmp(&b.1))?;
    (score > 0.66).then_some(name)
}

/// A remedy for `word` not being one of `known`.
pub(crate) fn remedy(word: &str, known: &[&str]) -> String {
    match closest(word, known) {
        Some(name) => format!("did you mean `{name}`?"),
        None => choices(known),
    }
}

pub(crate) fn choices(known: &[&str]) -> String {
    format!("choose from `{}`", known.join("`, `"))
}
