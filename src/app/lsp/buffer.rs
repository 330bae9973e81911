//! One version of a text that the editor has open, and positions in it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::{Position, Uri};

use crate::document;
use crate::io::files::Source;

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Encoding {
    Utf8,
    Utf16,
}

impl Encoding {
    pub fn measure(self, text: &str) -> u32 {
        match self {
            Self::Utf8 => text.len() as u32,
            Self::Utf16 => text.encode_utf16().count() as u32,
        }
    }
}

/// A place, counted from the start of the text in bytes and in the units of columns.
#[derive(Clone, Copy, Default)]
struct Landmark {
    bytes: usize,
    units: usize,
}

fn wide_ends(text: &str, encoding: Encoding) -> Vec<Landmark> {
    let mut ends = vec![Landmark::default()];
    if encoding == Encoding::Utf8 || text.is_ascii() {
        return ends;
    }

    let mut end = Landmark::default();
    for letter in text.chars() {
        end.bytes += letter.len_utf8();
        end.units += letter.len_utf16();
        if !letter.is_ascii() {
            ends.push(end);
        }
    }
    ends
}

pub(super) struct Buffer {
    pub uri: Uri,
    pub version: i32,
    /// As a load reads it: without a byte-order mark, and with LF for a lone CR.
    pub source: Arc<Source>,
    pub is_scene: bool,
    line_starts: Vec<usize>,
    /// Each character that has more bytes than columns, after an entry for the start of the text.
    /// They are searched by halving, so that a scene on one long line costs no more than another.
    wide_ends: Vec<Landmark>,
    /// The columns of the first line that a byte-order mark takes.
    mark_width: u32,
}

impl Buffer {
    /// `text` must be shorter than 4 GiB.
    pub fn new(uri: Uri, path: PathBuf, version: i32, text: &str, encoding: Encoding) -> Self {
        let unmarked = text.trim_start_matches(BYTE_ORDER_MARK);
        let mark_width = encoding.measure(&text[..text.len() - unmarked.len()]);

        let pieces = unmarked
            .split("\r\n")
            .map(|piece| piece.replace('\r', "\n"));
        let text = Vec::from_iter(pieces).join("\r\n");
        let line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1);
        Self {
            uri,
            version,
            is_scene: document::is_scene(&text),
            line_starts: [0].into_iter().chain(line_ends).collect(),
            wide_ends: wide_ends(&text, encoding),
            source: Arc::new(Source::new(path, text)),
            mark_width,
        }
    }

    /// A position past the end of its line, or of the text, is at that end.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let text = &self.source.text;
        let Some(&start) = self.line_starts.get(line as usize) else {
            return text.len();
        };
        let next_start = self.line_starts.get(line as usize + 1);
        let whole_line = &text[start..*next_start.unwrap_or(&text.len())];
        let content = whole_line.trim_end_matches(['\r', '\n']);

        let column = character.saturating_sub(self.mark_width_in(line)) as usize;
        let units = self.units_before(start) + column.min(content.len());
        let last = self.last_landmark(|landmark| landmark.units <= units);
        start + content.floor_char_boundary(last.bytes + (units - last.units) - start)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.source.text.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|start| *start <= offset) - 1;
        let column = self.units_before(offset) - self.units_before(self.line_starts[line]);
        Position {
            line: line as u32,
            character: column as u32 + self.mark_width_in(line as u32),
        }
    }

    fn units_before(&self, offset: usize) -> usize {
        let last = self.last_landmark(|landmark| landmark.bytes <= offset);
        last.units + (offset - last.bytes)
    }

    fn last_landmark(&self, is_passed: impl Fn(&Landmark) -> bool) -> Landmark {
        self.wide_ends[self.wide_ends.partition_point(is_passed) - 1]
    }

    pub fn range(&self, bytes: Range<usize>) -> lsp_types::Range {
        lsp_types::Range {
            start: self.position(bytes.start),
            end: self.position(bytes.end),
        }
    }

    pub fn bytes(&self, range: lsp_types::Range) -> Range<usize> {
        let start = self.offset(range.start);
        start..self.offset(range.end).max(start)
    }

    fn mark_width_in(&self, line: u32) -> u32 {
        if line == 0 { self.mark_width } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_units_that_were_agreed() {
        // The mark is 3 bytes or 1 unit, the accent 2 or 1, and the face 4 or 2.
        let text = "\u{feff}éa\r\n😀b\rc";
        for (encoding, columns) in [(Encoding::Utf8, [5, 4, 0]), (Encoding::Utf16, [2, 2, 0])] {
            let buffer = Buffer::new("a".into(), "a".into(), 0, text, encoding);
            let offset_of = |letter| buffer.source.text.find(letter).unwrap();
            let at = |line, character| Position { line, character };

            for (line, (letter, column)) in (0..).zip(['a', 'b', 'c'].into_iter().zip(columns)) {
                assert_eq!(buffer.position(offset_of(letter)), at(line, column));
                assert_eq!(buffer.offset(at(line, column)), offset_of(letter));
            }
            assert_eq!(buffer.offset(at(0, u32::MAX)), offset_of('\r'));
            assert_eq!(buffer.offset(at(9, 0)), offset_of('c') + 1);
        }
    }
}
