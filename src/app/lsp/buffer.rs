//! One version of a text that the editor has open, and positions in it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use line_index::{LineCol, LineIndex, TextSize, WideEncoding, WideLineCol};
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

pub(super) struct Buffer {
    pub uri: Uri,
    pub version: i32,
    /// As a load reads it: without a byte-order mark, and with LF for a lone CR.
    pub source: Arc<Source>,
    pub is_scene: bool,
    lines: LineIndex,
    encoding: Encoding,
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
        Self {
            uri,
            version,
            is_scene: document::is_scene(&text),
            lines: LineIndex::new(&text),
            source: Arc::new(Source::new(path, text)),
            encoding,
            mark_width,
        }
    }

    /// A position past the end of its line, or of the text, is at that end.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let text = &self.source.text;
        let Some(range) = self.lines.line(line).map(Range::<usize>::from) else {
            return text.len();
        };
        let content = text[range.clone()].trim_end_matches(['\r', '\n']);

        let col = character.saturating_sub(self.mark_width_in(line));
        let bytes = match self.encoding {
            Encoding::Utf8 => Some(LineCol { line, col }),
            Encoding::Utf16 => self
                .lines
                .to_utf8(WideEncoding::Utf16, WideLineCol { line, col }),
        };
        range.start + content.floor_char_boundary(bytes.map_or(usize::MAX, |at| at.col as usize))
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.source.text.floor_char_boundary(offset);
        let at = self.lines.line_col(TextSize::new(offset as u32));
        let column = match self.encoding {
            Encoding::Utf8 => at.col,
            Encoding::Utf16 => self
                .lines
                .to_wide(WideEncoding::Utf16, at)
                .map_or(at.col, |wide| wide.col),
        };
        Position {
            line: at.line,
            character: column + self.mark_width_in(at.line),
        }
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
