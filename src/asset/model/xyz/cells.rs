//! The cells of a line, and what they look like.

use std::cmp::Reverse;

use crate::base::diagnostic::{has_comma_between_digits, lookalike_hint};

/// What tables hold in place of a number that was not measured.
const NO_VALUE: [&str; 5] = ["n/a", "na", "null", "none", "-"];
/// What a spreadsheet writes for a formula that failed. These begin no comment.
const FORMULA_ERRORS: [&str; 7] = [
    "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    /// Two in a row have an empty cell between them.
    Mark(u8),
    /// Any run of white space and semicolons.
    Spaces,
}

impl Separator {
    pub const COMMA: Self = Self::Mark(b',');
    pub const TAB: Self = Self::Mark(b'\t');
    pub const ALL: [Self; 4] = [Self::Mark(b';'), Self::TAB, Self::COMMA, Self::Spaces];

    /// The one that finds the most numbers. Those with a decimal comma count, so that they end as
    /// an error and no misread.
    pub fn of(lines: &[&str]) -> Self {
        let occurs = |separator: &Self| match separator {
            Self::Mark(mark) => lines.iter().any(|line| line.as_bytes().contains(mark)),
            Self::Spaces => true,
        };
        let numbers = |separator: &Self| {
            let cells = lines.iter().flat_map(|line| separator.cells(line));
            Reverse(cells.filter(|cell| is_numeric(cell)).count())
        };
        let candidates = Self::ALL.into_iter().filter(occurs);
        candidates.min_by_key(numbers).unwrap_or(Self::Spaces)
    }

    /// Without their quotes, the space around them, or a comment after them.
    pub fn cells(self, line: &str) -> impl Iterator<Item = &str> {
        let mut rest = Some(line);
        std::iter::from_fn(move || {
            let (cell, after) = match self {
                Self::Mark(mark) => split_at_mark(rest?, mark)?,
                Self::Spaces => split_at_space(rest?)?,
            };
            rest = after;
            Some(cell.trim_ascii().trim_matches('"'))
        })
    }
}

/// The first cell, and what follows it.
fn split_at_mark(text: &str, mark: u8) -> Option<(&str, Option<&str>)> {
    let bytes = text.as_bytes();
    let start = bytes.iter().position(|&byte| byte != b' ').unwrap_or(0);
    for at in after_quote(bytes, start)..bytes.len() {
        if bytes[at] == mark {
            return Some((&text[..at], Some(&text[at + 1..])));
        }
        // A label such as `lot #4` or `#ff0000` is no comment.
        if bytes[at] == b'#' {
            if at == start && bytes.get(at + 1) == Some(&b' ') {
                return None;
            }
            if text[..at].ends_with([' ', '\t']) && finite(text[..at].trim_ascii()).is_some() {
                return Some((&text[..at], None));
            }
            let end = memchr::memchr(mark, &bytes[at..]).map(|length| at + length);
            return Some(end.map_or((text, None), |end| (&text[..end], Some(&text[end + 1..]))));
        }
    }
    Some((text, None))
}

fn split_at_space(text: &str) -> Option<(&str, Option<&str>)> {
    let is_space = |byte: u8| byte <= b' ' || byte == b';';

    let bytes = text.as_bytes();
    let start = bytes.iter().position(|&byte| !is_space(byte))?;
    if bytes[start] == b'#' && !starts_as_formula_error(&text[start..]) {
        return None;
    }
    let end = (after_quote(bytes, start)..bytes.len())
        .find(|&at| is_space(bytes[at]))
        .unwrap_or(bytes.len());
    Some((&text[start..end], Some(&text[end..])))
}

/// Where the quoted text at `start` ends; `start` if there is none. A doubled quote is part of it.
fn after_quote(bytes: &[u8], start: usize) -> usize {
    let mut end = start;
    while bytes.get(end) == Some(&b'"')
        && let Some(length) = memchr::memchr(b'"', &bytes[end + 1..])
    {
        end += length + 2;
    }
    end
}

/// A number that is finite also as an `f32`.
pub(super) fn finite(cell: &str) -> Option<f64> {
    let value: f64 = fast_float2::parse(cell).ok()?;
    (value as f32).is_finite().then_some(value)
}

/// As `finite`, also before a comma that is no decimal one. A spreadsheet takes a row that is split
/// by spaces for a single cell, and saves its other columns after it.
pub(super) fn value_of(cell: &str) -> Option<f64> {
    finite(cell).or_else(|| {
        let (number, _) = cell.split_once(',')?;
        finite(number).filter(|_| !has_comma_between_digits(cell))
    })
}

fn starts_as_formula_error(text: &str) -> bool {
    FORMULA_ERRORS.iter().any(|error| text.starts_with(error))
}

/// Whether a cell is meant as a number, be it a faulty or a missing one.
pub(super) fn is_numeric(cell: &str) -> bool {
    fast_float2::parse::<f64, _>(cell).is_ok()
        || NO_VALUE.iter().any(|word| cell.eq_ignore_ascii_case(word))
        || starts_as_formula_error(cell)
        || is_mistyped(cell)
}

/// Whether a number has a decimal comma or a look-alike character. That is a habit of the file's
/// writer, and no flaw of one row.
pub(super) fn is_mistyped(cell: &str) -> bool {
    let has_decimal_comma =
        has_comma_between_digits(cell) && finite(&cell.replacen(',', ".", 1)).is_some();
    let has_lookalike = cell.chars().any(|c| lookalike_hint(c).is_some())
        && cell.contains(|c: char| c.is_ascii_digit())
        && !cell.contains(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'));
    has_decimal_comma || has_lookalike
}

/// Whether a line is neither blank nor a comment.
pub(super) fn is_data(line: &str) -> bool {
    let is_filler = |c: char| c <= ' ' || c == ',' || c == ';';
    let text = line.trim_start();
    let is_comment = text.starts_with(['#', '/']) && !starts_as_formula_error(text);
    !is_comment && !line.chars().all(is_filler)
}

/// The number of cells up to the last that is not empty.
pub(super) fn filled_length(cells: &[&str]) -> usize {
    let last = cells.iter().rposition(|cell| !cell.is_empty());
    last.map_or(0, |at| at + 1)
}
