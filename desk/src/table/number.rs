//! Numbers as people write them: `1,234.5`, `1.234,5`, `5%`, `25bp`, `(200)`.

use std::borrow::Cow;

use super::Readings;

/// The decimal mark. Its value is its position in [`Readings`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

/// A plain space is not among these, since `100 105` may be two numbers.
const GROUP_MARKS: [char; 5] = ['\'', '’', '\u{A0}', '\u{202F}', '\u{2009}'];

/// The number with a decimal point and with a decimal comma, unless it is neither.
pub(super) fn readings(text: &str) -> Option<Readings<f64>> {
    let text = ascii_forms(text);
    let (sign, unsigned) = split_sign(text.trim());
    let (digits, shift) = match (unsigned.strip_suffix('%'), unsigned.strip_suffix("bp")) {
        (Some(digits), _) => (digits.trim_end(), 2),
        (_, Some(digits)) => (digits.trim_end(), 4),
        _ => (unsigned, 0),
    };
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
        return None;
    }
    let (mantissa, exponent) = match digits.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<i16>().ok()?),
        None => (digits, 0),
    };
    let read = |mark, group| {
        let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
        let whole = ungrouped(whole, group).filter(|_| is_digits(fraction))?;
        // Moving the exponent, not dividing, gives `5.1%` the very bits of `0.051`.
        let number = format!("{sign}{whole}.{fraction}e{}", i32::from(exponent) - shift);
        number
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
    };
    Some([read('.', ','), read(',', '.')]).filter(|both| both.iter().any(Option::is_some))
}

/// The number, if a decimal point or no mark at all makes it one.
pub(crate) fn plain_number(text: &str) -> Option<f64> {
    readings(text)?[Decimal::Point as usize]
}

fn split_sign(text: &str) -> (&'static str, &str) {
    let bracketed = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    match bracketed
        .or_else(|| text.strip_prefix('-'))
        .or_else(|| text.strip_suffix('-'))
    {
        Some(magnitude) => ("-", magnitude),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    }
}

/// The digits of a whole part, if any marks in it fall between thousands (or lakhs).
fn ungrouped(whole: &str, mark: char) -> Option<Cow<'_, str>> {
    if is_digits(whole) {
        return Some(whole.into());
    }
    let groups: Vec<&str> = whole
        .split(|c| c == mark || GROUP_MARKS.contains(&c))
        .collect();
    let [first, middle @ .., last] = &groups[..] else {
        return None;
    };
    let all_of = |size| middle.iter().all(|group| group.len() == size);
    let well_placed = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && (all_of(3) || mark == ',' && first.len() < 3 && all_of(2))
        && last.len() == 3;
    (well_placed && groups.iter().all(|group| is_digits(group))).then(|| groups.concat().into())
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Replaces full-width characters and typographic minus signs.
pub(super) fn ascii_forms(text: &str) -> Cow<'_, str> {
    let ascii = |c: char| match c {
        '\u{FF01}'..='\u{FF5E}' => char::from((c as u32 - 0xFEE0) as u8),
        '−' | '–' => '-',
        _ => c,
    };
    if text.is_ascii() {
        text.into()
    } else {
        text.chars().map(ascii).collect()
    }
}
