//! Lines, words and numbers, for the formats that are made of them.

use crate::base::diagnostic::{DECIMAL_COMMA, Diagnostic, Result, lookalike_hint};
use crate::io::files::Source;

/// Splits at any line end. A CRLF gives an empty line, which these formats pass over.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    memchr::memchr2_iter(b'\n', b'\r', text.as_bytes())
        .chain([text.len()])
        .map(move |end| {
            let line = &text[start..end];
            start = end + 1;
            line
        })
}

/// Pieces of about a megabyte that end at line ends, to parse on all cores.
pub(super) fn chunks(mut text: &str) -> Vec<&str> {
    const BYTES: usize = 1 << 20;

    let mut chunks = Vec::new();
    while !text.is_empty() {
        let line_end = text
            .as_bytes()
            .get(BYTES..)
            .and_then(|rest| memchr::memchr2(b'\n', b'\r', rest));
        let (chunk, rest) = text.split_at(line_end.map_or(text.len(), |at| BYTES + at + 1));
        chunks.push(chunk);
        text = rest;
    }
    chunks
}

/// The words of a text, split at ASCII white space.
#[derive(Clone)]
pub(super) struct Words<'a>(pub &'a str);

impl<'a> Words<'a> {
    pub fn rest(&self) -> &'a str {
        self.0.trim_matches(|c: char| c <= ' ')
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let bytes = self.0.as_bytes();
        let start = bytes.iter().position(|&byte| byte > b' ')?;
        let end = bytes[start..]
            .iter()
            .position(|&byte| byte <= b' ')
            .map_or(bytes.len(), |length| start + length);

        let word = &self.0[start..end];
        self.0 = &self.0[end..];
        Some(word)
    }
}

/// `word` is a slice of the source. The result is finite, also as an `f32`.
pub(super) fn number(source: &Source, word: &str) -> Result<f64> {
    match fast_float2::parse::<f64, _>(word) {
        Ok(value) if (value as f32).is_finite() => Ok(value),
        _ => Err(unexpected(source, word, "a finite number")),
    }
}

/// An error for a word that is not what the format needs, with the cause where it shows.
#[cold]
pub(super) fn unexpected(source: &Source, word: &str, expected: &str) -> Diagnostic {
    let error = source.error(word, mismatch(word, expected));
    match word.chars().find_map(lookalike_hint) {
        Some(hint) => error.hint(hint),
        None if has_decimal_comma(word) => error.hint(DECIMAL_COMMA),
        None => error,
    }
}

/// The message of `unexpected`.
pub(super) fn mismatch(word: &str, expected: &str) -> String {
    const MAX_CHARS_SHOWN: usize = 40;

    let shown: String = word.chars().take(MAX_CHARS_SHOWN).collect();
    format!("expected {expected}, found `{shown}`")
}

/// Whether a locale or a word processor spoilt this word. That is no single flaw to pass over: it
/// runs through the file, and its owner can undo it.
pub(super) fn is_retyped(word: &str) -> bool {
    has_decimal_comma(word) || word.chars().any(|c| lookalike_hint(c).is_some())
}

fn has_decimal_comma(word: &str) -> bool {
    word.contains(',') && word.replacen(',', ".", 1).parse::<f64>().is_ok()
}

/// Refuses a keyword that a look-alike space glues to its values: it would be passed over.
pub(super) fn check_keyword(source: &Source, keyword: &str) -> Result<()> {
    if !keyword.starts_with('#') && keyword.chars().any(|c| lookalike_hint(c).is_some()) {
        return Err(unexpected(source, keyword, "a keyword"));
    }
    Ok(())
}
