//! The fields of a job file, stated once for the reader, its messages and the JSON Schema.

use adjoint_engine::job::{
    Allocation, Average, BarrierKind, Importance, Leg, Method, Sampler, Scheme, Side, SwapSide,
};

use Kind::{
    Correlation, Count, Each, Fixings, Flag, Names, Number, Numbers, Surface, Text, Time, Times,
    Weights, Word,
};

/// What a field accepts. Any list or matrix may be a reference to a table instead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Number,
    /// Years, or a date.
    Time,
    Count,
    Flag,
    Text,
    Word(&'static [&'static str]),
    Names,
    Numbers,
    Times,
    /// A list, or one number for all.
    Each,
    /// As `Each`, but one number is written out for every asset.
    Weights,
    /// A symmetric matrix, or one number for every pair.
    Correlation,
    /// A matrix over `times` and `levels`, or one number for all.
    Surface,
    /// Times, or their count.
    Fixings,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub name: &'static str,
    pub kind: Kind,
    pub required: bool,
    pub about: &'static str,
}

/// A `type` of model or trade, with its own fields.
pub(crate) type Form = (&'static str, &'static [Field]);

const fn need(name: &'static str, kind: Kind, about: &'static str) -> Field {
    Field {
        name,
        kind,
        required: true,
        about,
    }
}

const fn may(name: &'static str, kind: Kind, about: &'static str) -> Field {
    Field {
        name,
        kind,
        required: false,
        about,
    }
}

const SPOT: Field = need("spot", Number, "Today's price");
const RATE: Field = need("rate", Number, "The continuous interest rate");
const DIVIDEND: Field = may("dividend", Number, "The continuous dividend yield (0)");
const KAPPA: Field = need("kappa", Number, "The speed of mean reversion");

#[rustfmt::skip]
pub(crate) const MODELS: &[Form] = &[
    ("black-scholes", &[
        need("spot", Each, "Today's price of each asset"),
        need("vol", Each, "Each asset's volatility"),
        RATE,
        may("dividend", Each, "Each asset's continuous dividend yield (0)"),
        may("correlation", Correlation, "Between the assets (0)"),
    ]),
    ("lmm", &[
        need("forwards", Each, "The simple rate over each period"),
        may("accrual", Each, "The length of each period; or give `tenors`"),
        may("tenors", Times, "Today, then the end of each period; or give `accrual`"),
        may("vol", Each, "Each rate's volatility; or give `stationary_vol`"),
        may("stationary_vol", Each, "Volatility by periods left to the fixing; or give `vol`"),
        may("correlation", Correlation, "Between the rates (1)"),
        may("factors", Count, "Principal components of the correlation to keep (all)"),
        may("displacement", Each, "Each rate plus this is lognormal (0)"),
    ]),
    ("heston", &[
        SPOT, RATE, DIVIDEND,
        need("v0", Number, "Today's variance"),
        KAPPA,
        need("theta", Number, "The long-run variance"),
        need("xi", Number, "The volatility of the variance"),
        need("correlation", Number, "Between the asset and its variance"),
    ]),
    ("cev", &[
        SPOT,
        need("vol", Number, "The scale of the diffusion, vol S^beta"),
        need("beta", Number, "The exponent, from 0 to 1"),
        RATE, DIVIDEND,
    ]),
    ("local-vol", &[
        SPOT, RATE, DIVIDEND,
        need("times", Times, "The grid's times"),
        need("levels", Numbers, "The grid's asset levels"),
        need("vol", Surface, "A row for each time, with an entry for each level"),
    ]),
    ("cir", &[
        need("r0", Number, "Today's short rate"),
        KAPPA,
        need("theta", Each, "The long-run rate; a list needs `theta_times`"),
        may("theta_times", Times, "When each `theta` starts to hold, from today"),
        need("vol", Number, "The scale of the diffusion, vol √r"),
    ]),
    ("gaussian-copula", &[
        need("hazard", Each, "Each name's default intensity"),
        need("correlation", Correlation, "Between the names"),
        need("recovery", Each, "The share recovered at each name's default"),
        RATE,
    ]),
];

const SIDE: Field = need("side", Word(Side::NAMES), "Which way the option pays");
const STRIKE: Field = need("strike", Number, "The strike");
const EXPIRY: Field = need("expiry", Time, "When the trade expires");
const ASSET: Field = may(
    "asset",
    Count,
    "Which asset of the model, counted from 0 (0)",
);

pub(crate) const EVERY_TRADE: &[Field] = &[
    may("id", Text, "The trade's name in the result (its position)"),
    may(
        "notional",
        Number,
        "The amount held, negative for short (1)",
    ),
];

#[rustfmt::skip]
pub(crate) const TRADES: &[Form] = &[
    ("european", &[SIDE, STRIKE, EXPIRY, ASSET]),
    ("basket", &[
        SIDE, STRIKE, EXPIRY,
        may("weights", Weights, "Each asset's weight (equal, summing to 1)"),
    ]),
    ("asian", &[
        SIDE,
        may("strike", Number, "The strike (the average itself)"),
        EXPIRY,
        need("fixings", Fixings, "The fixings to come, or their count, evenly spaced"),
        may("past_fixings", Numbers, "The values already fixed (none)"),
        may("average", Word(Average::NAMES), "How to average (arithmetic)"),
        ASSET,
    ]),
    ("caplet", &[SIDE, STRIKE, EXPIRY]),
    ("swaption", &[
        need("side", Word(SwapSide::NAMES), "What the holder does with the fixed rate"),
        STRIKE, EXPIRY,
        need("swap_end", Time, "When the swap ends"),
    ]),
    ("digital", &[
        SIDE, STRIKE, EXPIRY,
        may("cash", Number, "The sum paid (1)"),
        ASSET,
        may("smoothing", Number, "The width of a call spread that replaces the jump (none)"),
    ]),
    ("spread", &[SIDE, STRIKE, EXPIRY]),
    ("best-of", &[SIDE, STRIKE, EXPIRY]),
    ("worst-of", &[SIDE, STRIKE, EXPIRY]),
    ("barrier", &[
        SIDE,
        need("kind", Word(BarrierKind::NAMES), "Where the barrier is, and what it does"),
        need("barrier", Number, "The barrier's level"),
        STRIKE, EXPIRY,
        may("fixings", Fixings, "When it is watched, or how many times (continuously)"),
        ASSET,
    ]),
    ("lookback", &[
        SIDE, EXPIRY,
        may("running_extremum", Number, "The lowest or highest price so far (the spot)"),
        ASSET,
    ]),
    ("bermudan", &[SIDE, STRIKE, need("exercises", Times, "When it can be exercised"), ASSET]),
    ("zero-coupon-bond", &[EXPIRY]),
    ("bond-option", &[SIDE, STRIKE, EXPIRY, need("bond_maturity", Time, "When the bond pays 1")]),
    ("nth-to-default", &[
        need("n", Count, "Which default, counted from 1"),
        EXPIRY,
        need("leg", Word(Leg::NAMES), "What is valued"),
    ]),
];

#[rustfmt::skip]
pub(crate) const SIMULATION: &[Field] = &[
    may("paths", Count, "How many paths (100000)"),
    may("seed", Count, "Chooses the random numbers (1)"),
    may("threads", Count, "How many threads (one for each core)"),
    may("method", Word(Method::NAMES), "How Greeks are estimated (auto)"),
    may("scheme", Word(Scheme::NAMES), "How a path takes a step (the model's choice)"),
    may("steps", Count, "The total number of time steps (the model's choice)"),
    may("second_order", Names, "Inputs whose pairwise second derivatives are wanted (none)"),
    may("theta", Flag, "Whether to report the Greek `time` (false)"),
    may("vibrato_samples", Count, "Inner samples of the vibrato estimator (from a pilot run)"),
    may("sampler", Word(Sampler::NAMES), "Where the draws come from (pseudo)"),
    may("antithetic", Flag, "Whether each path is paired with its mirror image (false)"),
    may("control_variates", Flag, "Whether to use control variates (false)"),
    may("multilevel", Flag, "Whether to use multilevel Monte Carlo (false)"),
    may("importance", Word(Importance::NAMES), "The importance-sampling density to fit (none)"),
    may("strata", Count, "How many strata (none)"),
    may("allocation", Word(Allocation::NAMES), "How paths are shared among strata (proportional)"),
    may("tune_for", Text, "The Greek that importance sampling and strata are fitted to (the price)"),
    may("target_error", Number, "Run until the price's standard error is below this"),
    may("max_paths", Count, "The cap on paths when `target_error` is set"),
    may("repair_correlation", Flag, "Replace an indefinite matrix by the nearest valid one (false)"),
];

/// A reference to a table, in place of a list, a matrix or the trades.
#[rustfmt::skip]
pub(crate) const TABLE: &[Field] = &[
    need("file", Text, "A CSV, TSV or xlsx file, relative to the job"),
    may("column", Text, "The heading of a list's column, or the label of its row"),
    may("sheet", Text, "The sheet of a workbook that has several"),
    may("scale", Number, "Multiplies a list or matrix: 0.01 for percentages with no sign"),
    may("decimal", Word(&[".", ","]), "The decimal mark, where the numbers do not show it"),
    may("dates", Word(&["day-first", "month-first"]), "The order, where the dates do not show it"),
    may("encoding", Text, "The code page of a file that is not Unicode, such as windows-1252"),
    may("ignore", Names, "Columns of a book that are not trade fields"),
];

/// Every field that some trade takes.
pub(crate) fn trade_fields() -> impl Iterator<Item = &'static Field> + Clone {
    EVERY_TRADE
        .iter()
        .chain(TRADES.iter().flat_map(|(_, fields)| *fields))
}
