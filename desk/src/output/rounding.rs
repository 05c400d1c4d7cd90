//! Figures rounded so that every digit shown means something.

use adjoint_engine::outcome::Estimate;

/// The digits shown of a figure that has no error to speak of.
const MOST_DIGITS: i32 = 9;

/// The value and its error as text, both ending at the error's second significant digit.
pub(crate) fn rounded(estimate: Estimate) -> (String, String) {
    let Estimate {
        value, std_error, ..
    } = estimate;
    if std_error <= value.abs() * 10f64.powi(-MOST_DIGITS) {
        return (significant(value, MOST_DIGITS), "0".into());
    }
    let last_place = exponent(std_error, 2) - 1;
    let first_place = exponent(value.abs().max(std_error), MOST_DIGITS);
    if last_place < -9 || first_place > 12 {
        let digits = (first_place - last_place).max(0) as usize;
        let mantissa = unsigned_zero(format!("{:.digits$}", value / 10f64.powi(first_place)));
        return (
            format!("{mantissa}e{first_place}"),
            format!("{std_error:.1e}"),
        );
    }
    (to_place(value, last_place), to_place(std_error, last_place))
}

/// `value` to at most `digits` significant digits, with no trailing zeros.
pub(crate) fn significant(value: f64, digits: i32) -> String {
    let value: f64 = format!("{value:.*e}", digits as usize - 1)
        .parse()
        .unwrap_or(value);
    match value.abs() {
        0.0 => "0".into(),
        1e-6..1e13 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// The power of ten of the first digit, once rounded to `digits` digits.
fn exponent(value: f64, digits: i32) -> i32 {
    let scientific = format!("{value:.*e}", digits as usize - 1);
    scientific
        .rsplit('e')
        .next()
        .and_then(|power| power.parse().ok())
        .unwrap_or(0)
}

fn to_place(value: f64, place: i32) -> String {
    let unit = 10f64.powi(place.max(0));
    let value = if place > 0 {
        (value / unit).round() * unit
    } else {
        value
    };
    unsigned_zero(format!("{value:.*}", (-place).max(0) as usize))
}

fn unsigned_zero(number: String) -> String {
    if number.chars().all(|c| "-0.".contains(c)) {
        number.replace('-', "")
    } else {
        number
    }
}
