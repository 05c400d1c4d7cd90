//! The one place where bytes are read and become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::limits;

/// Text with `\n` for every line end.
pub(crate) struct Decoded {
    pub text: String,
    /// The code page, if it had to be guessed.
    pub guessed: Option<&'static str>,
}

pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>, String> {
    let file = File::open(path).map_err(|error| format!("cannot be opened: {error}"))?;
    match file.metadata() {
        Ok(metadata) if metadata.len() > limits::FILE_BYTES as u64 => Err(too_large()),
        _ => read_all(file),
    }
}

/// Stops at the limit, so that an endless stream is refused too.
pub(crate) fn read_all(reader: impl Read) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut limited = reader.take(limits::FILE_BYTES as u64 + 1);
    limited
        .read_to_end(&mut bytes)
        .map_err(|error| format!("cannot be read: {error}"))?;
    if bytes.len() > limits::FILE_BYTES {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

fn too_large() -> String {
    format!(
        "is past the limit of {} MiB for a file",
        limits::FILE_BYTES >> 20
    )
}

/// A byte-order mark outranks `declared`, which outranks any guess.
pub(crate) fn decode(bytes: &[u8], declared: Option<&'static Encoding>) -> Result<Decoded, String> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err("is in UTF-32: save it as UTF-8".into());
    }
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let known = marked.or(declared).or_else(|| evident_encoding(bytes));
    if let Some(line) = known.is_none().then(|| stray_line(bytes)).flatten() {
        return Err(format!(
            "is UTF-8, but line {line} has a byte of another encoding: retype it"
        ));
    }
    let encoding = known.unwrap_or_else(|| likeliest_code_page(bytes));
    let (text, malformed) = encoding.decode_with_bom_removal(bytes);
    if malformed {
        return Err(format!(
            "is not valid {} text: save it as UTF-8",
            encoding.name()
        ));
    }
    Ok(Decoded {
        text: text.replace("\r\n", "\n").replace('\r', "\n"),
        guessed: known.is_none().then(|| encoding.name()),
    })
}

/// UTF-16 without a mark shows as a zero in every other byte, since digits are ASCII.
fn evident_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(1024)];
    let mostly_zero = |offset| {
        let zeros = start
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0);
        4 * zeros.count() > start.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => str::from_utf8(bytes).is_ok().then_some(UTF_8),
    }
}

/// The first line that is not UTF-8, if most of what is not ASCII is. A code page would garble the rest.
fn stray_line(bytes: &[u8]) -> Option<usize> {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    let before = bytes.utf8_chunks().next()?.valid();
    (sound > 2 * stray).then(|| 1 + before.matches('\n').count())
}

fn likeliest_code_page(bytes: &[u8]) -> &'static Encoding {
    const SAMPLE: usize = 1 << 16;
    let start = bytes
        .iter()
        .position(|byte| !byte.is_ascii())
        .unwrap_or(0)
        .saturating_sub(16);
    let end = bytes.len().min(start + SAMPLE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

/// Bounds a parser's memory beforehand: each value comes with one of `separators`.
pub(crate) fn check_values(text: &str, separators: &[u8]) -> Result<(), String> {
    if text
        .bytes()
        .filter(|byte| separators.contains(byte))
        .count()
        > limits::VALUES
    {
        return Err(too_many_values());
    }
    Ok(())
}

pub(crate) fn too_many_values() -> String {
    format!("is past the limit of {} values", limits::VALUES)
}

/// `text` with its control characters spelt out, so that it cannot steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}') {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// A user's text, fit for a message.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("\"{}…\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}
