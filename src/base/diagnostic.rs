//! Errors and warnings as data, with a place in a file.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use unicode_width::UnicodeWidthStr;

use super::suggest::{list_choices, nearest};

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// Characters of a long line that are shown on each side of the mark.
const EXCERPT_REACH: usize = 70;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Warning,
    Error,
}

/// Where a fault lies that was found while a scene was loaded or drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Scene,
    /// In the command line.
    Misuse,
    /// The machine has too little memory.
    Shortage,
}

/// A marked stretch of one line. It owns its excerpt, so it does not keep a large file alive.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place {
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// In bytes of the file's text. Unlike `marked`, it may be long and span lines.
    pub range: Range<usize>,
    pub before: String,
    pub marked: String,
    pub after: String,
}

impl Place {
    /// `range` is in bytes; one that is out of bounds or splits a character is moved inwards.
    pub fn new(path: &Path, text: &str, range: Range<usize>) -> Self {
        let start = text.floor_char_boundary(range.start);
        let line_start = text[..start].rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let line_end = text[start..]
            .find(['\n', '\r'])
            .map_or(text.len(), |at| start + at);
        let end = range.end.clamp(start, line_end).min(start + EXCERPT_REACH);
        let end = text.floor_char_boundary(end);

        let head = &text[line_start..start];
        let chars_before = head.chars().count();
        let hidden = chars_before.saturating_sub(EXCERPT_REACH);
        let mut before = printable(head.chars().skip(hidden));
        if hidden > 0 {
            before.insert_str(0, "...");
        }

        let mut tail = text[end..line_end].chars();
        let mut after = printable(tail.by_ref().take(EXCERPT_REACH));
        if tail.next().is_some() {
            after.push_str("...");
        }

        Self {
            file: path.display().to_string(),
            line: line_ends_before(text, start) + 1,
            column: chars_before + 1,
            range: start..text.floor_char_boundary(range.end).max(start),
            before,
            marked: printable(text[start..end].chars()),
            after,
        }
    }

    /// The place at a line and a byte column, both from 1, as other parsers report them.
    pub fn at_line(path: &Path, text: &str, line: usize, column: usize) -> Self {
        let lines_before = text.split_inclusive('\n').take(line.saturating_sub(1));
        let line_start: usize = lines_before.map(str::len).sum();
        let start = line_start + column.saturating_sub(1);
        Self::new(path, text, start..start + 1)
    }

    pub fn position(&self) -> String {
        format!("{}:{}:{}", self.file, self.line, self.column)
    }

    fn write_excerpt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            line,
            before,
            marked,
            after,
            ..
        } = self;
        let gutter = " ".repeat(line.to_string().len());
        let indent = " ".repeat(before.width());
        let mark = "^".repeat(marked.width().max(1));
        write!(
            out,
            "\n  {line} | {before}{marked}{after}\n  {gutter} | {indent}{mark}"
        )
    }
}

/// A line ends in LF, CR LF, or a lone CR.
fn line_ends_before(text: &str, position: usize) -> usize {
    let bytes = text.as_bytes();
    let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n');
    memchr::memchr2_iter(b'\n', b'\r', &bytes[..position])
        .filter(ends_line)
        .count()
}

/// Tabs and control characters would move the mark, or reach the terminal as commands.
fn printable(chars: impl Iterator<Item = char>) -> String {
    chars
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect()
}

/// What a "did you mean" asks to be done to the marked text, for an editor to do.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fix {
    /// Puts this RON in its place.
    Replace(String),
    /// Changes a name in it: a word, a string, or one step of a field path.
    Respell { wrong: String, meant: String },
    /// Changes the last part of a file's path.
    RespellFile { wrong: String, meant: String },
    /// Gives this name to the field whose value it is.
    RenameField(&'static str),
    /// Moves the field `wrong` into the value of its neighbour `outer`, where it is `inner`.
    MoveField {
        wrong: String,
        outer: &'static str,
        inner: &'static str,
    },
}

impl Fix {
    pub fn respell(wrong: &str, meant: &str) -> Self {
        Self::Respell {
            wrong: wrong.to_owned(),
            meant: meant.to_owned(),
        }
    }

    fn as_hint(&self) -> String {
        match self {
            Self::Replace(meant)
            | Self::Respell { meant, .. }
            | Self::RespellFile { meant, .. } => format!("did you mean `{meant}`?"),
            Self::RenameField(meant) => format!("did you mean `{meant}`?"),
            Self::MoveField { outer, inner, .. } => {
                format!("did you mean the `{inner}` of its `{outer}`?")
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub hint: Option<String>,
    /// The hint as data, if it names what was meant.
    pub fix: Option<Box<Fix>>,
    pub place: Option<Box<Place>>,
    /// The scene line that names the file at fault.
    pub named_at: Option<Box<Place>>,
    /// For a fault in a used scene, each `Use` that led there, from the nearest.
    pub used_at: Vec<Place>,
    pub cause: Cause,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            hint: None,
            fix: None,
            place: None,
            named_at: None,
            used_at: Vec::new(),
            cause: Cause::Scene,
        }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::error(message).into_warning()
    }

    pub fn into_warning(self) -> Self {
        Self {
            severity: Severity::Warning,
            ..self
        }
    }

    pub fn into_misuse(self) -> Self {
        Self {
            cause: Cause::Misuse,
            ..self
        }
    }

    pub fn into_shortage(self) -> Self {
        Self {
            cause: Cause::Shortage,
            ..self
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Its own, then those that lead to it.
    pub fn places(&self) -> impl Iterator<Item = &Place> {
        let nearest = [self.place.as_deref(), self.named_at.as_deref()];
        nearest.into_iter().flatten().chain(&self.used_at)
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self {
            hint: Some(hint.into()),
            fix: None,
            ..self
        }
    }

    /// Hints at what was meant, and keeps that for an editor to apply.
    pub fn did_you_mean(self, fix: Fix) -> Self {
        Self {
            hint: Some(fix.as_hint()),
            fix: Some(Box::new(fix)),
            ..self
        }
    }

    /// Without a `hint`, any that it has stays.
    pub fn hint_if(self, hint: Option<impl Into<String>>) -> Self {
        match hint {
            Some(hint) => self.hint(hint),
            None => self,
        }
    }

    /// The first place given is where the fault is; a later one is where its file is named.
    pub fn at(mut self, place: Place) -> Self {
        match &self.place {
            None => self.place = Some(Box::new(place)),
            Some(own) if **own == place => {}
            Some(_) => self.named_at = Some(Box::new(place)),
        }
        self
    }

    /// Names the file in the message, unless a place already does.
    pub fn in_file(mut self, path: &Path) -> Self {
        if self.place.is_none() {
            self.message = format!("{}: {}", path.display(), self.message);
        }
        self
    }

    /// Hints at the nearest of `known`, or at what there is when none is near.
    pub fn suggest<'a>(self, wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        match nearest(wrong, &known) {
            Some(meant) => self.did_you_mean(Fix::respell(wrong, meant)),
            None => self.hint_if(list_choices(&known)),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(out, "{}: ", place.position())?;
        }

        let severity = if self.is_error() { "error" } else { "warning" };
        write!(out, "{severity}: {}", printable(self.message.chars()))?;
        if let Some(place) = &self.place {
            place.write_excerpt(out)?;
        }

        if let Some(hint) = &self.hint {
            write!(out, "\n  hint: {}", printable(hint.chars()))?;
        }
        if let Some(place) = &self.named_at {
            write!(out, "\n  named at {}", place.position())?;
            place.write_excerpt(out)?;
        }
        for place in &self.used_at {
            write!(out, "\n  used at {}", place.position())?;
            place.write_excerpt(out)?;
        }
        Ok(())
    }
}

/// Names a character that a word processor or a web page put in place of plain ASCII.
pub(crate) fn lookalike_hint(c: char) -> Option<&'static str> {
    Some(match c {
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
            "this is a curly quote: type a straight one, \""
        }
        '\u{a0}' | '\u{202f}' | '\u{2007}' => "this is a no-break space: type an ordinary space",
        '\u{2000}'..='\u{200b}' | '\u{3000}' | '\u{feff}' => {
            "this is an invisible Unicode space: delete it"
        }
        '−' | '–' | '—' => "this is a typographic dash: type a plain minus, -",
        '…' => "this is an ellipsis: a range is written with two dots, 1..2",
        _ => return None,
    })
}

pub(crate) const DECIMAL_COMMA: &str = "this looks like a decimal comma: write 0.5, not 0,5";

pub(crate) fn has_comma_between_digits(text: &str) -> bool {
    text.as_bytes()
        .windows(3)
        .any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mark_sits_under_the_fault() {
        let text = "one\r\n\t日本 bad rest\n";
        let at = text.find("bad").unwrap();
        let error = Diagnostic::error("no").at(Place::new(Path::new("a.ron"), text, at..at + 3));
        assert_eq!(
            error.to_string(),
            "a.ron:2:5: error: no\n  2 |  日本 bad rest\n    |       ^^^"
        );
    }

    #[test]
    fn a_long_line_is_cut_around_the_mark() {
        let place = Place::new(Path::new("a"), &"x".repeat(10_000), 5000..5001);
        assert_eq!(place.column, 5001);
        assert!(place.before.len() + place.after.len() < 200);
    }
}
