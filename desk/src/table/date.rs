//! Dates as people write them: `2027-01-31`, `31/01/2027`, `1/31/2027`, `31 Jan 2027`.

use jiff::civil::Date;

use super::Readings;
use super::number::ascii_forms;

/// How `01/02/2027` is read. Its value is its position in [`Readings`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A date such as `2027-01-31`, with no time of day but midnight.
pub(crate) fn iso_date(text: &str) -> Option<Date> {
    let day = without_midnight(text);
    (day.len() == 10 && day.as_bytes()[4] == b'-').then(|| day.parse().ok())?
}

/// The date with the day first and with the month first, unless it is neither.
pub(super) fn readings(text: &str) -> Option<Readings<Date>> {
    let text = ascii_forms(text);
    let text = without_midnight(&text);
    let mut parts = text
        .split(['-', '/', '.', ',', ' '])
        .filter(|part| !part.is_empty());
    let (a, b, c) = (parts.next()?, parts.next()?, parts.next()?);
    if parts.next().is_some() {
        return None;
    }
    let year_first = a.len() == 4 && a.starts_with(|c: char| c.is_ascii_digit());
    let both = match (month_named(a), month_named(b)) {
        (_, named) if year_first => [date(a, named.or(b.parse().ok()), c); 2],
        (Some(month), _) => [date(c, Some(month), b); 2],
        (_, Some(month)) => [date(c, Some(month), a); 2],
        // Nobody who writes dates with points puts the month first.
        _ if text.contains('.') => [date(c, b.parse().ok(), a); 2],
        _ => [date(c, b.parse().ok(), a), date(c, a.parse().ok(), b)],
    };
    // Three numbers in a row, as in a list, are no date.
    let is_list = text.contains([' ', ',']) && !text.contains(char::is_alphabetic);
    (!is_list && both.iter().any(Option::is_some)).then_some(both)
}

fn without_midnight(text: &str) -> &str {
    let is_midnight = |time: &str| time.contains(':') && time.chars().all(|c| "0:.Z".contains(c));
    match text.rsplit_once(['T', ' ']) {
        Some((day, time)) if is_midnight(time) => day,
        _ => text,
    }
}

fn month_named(word: &str) -> Option<i8> {
    let word = word.to_lowercase();
    let month = MONTHS
        .iter()
        .position(|name| word.len() >= 3 && name.starts_with(&word))?;
    Some(month as i8 + 1)
}

/// A year must have four digits: `01/02/03` has too many readings.
fn date(year: &str, month: Option<i8>, day: &str) -> Option<Date> {
    let year = year
        .parse()
        .ok()
        .filter(|year| (1000..=9999).contains(year))?;
    Date::new(year, month?, day.parse().ok()?).ok()
}
