//! Text files in the encodings that editors save, and the way back to their bytes.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::span::FileId;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
    Windows1252,
}

/// All about a file's bytes that its text does not tell.
#[derive(Clone, Copy, Debug)]
struct Storage {
    encoding: Encoding,
    /// The byte-order mark, if the file began with one.
    mark: &'static [u8],
    /// Whether every line ended in a lone CR, which the text has as LF.
    has_only_cr: bool,
}

/// A stretch of a text. Finding its line takes time, so that waits until there is a fault to tell.
#[derive(Clone, Debug)]
pub(crate) struct Excerpt {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl Excerpt {
    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }

    pub fn place(&self) -> Place {
        self.source.place(self.range.clone())
    }
}

/// A change to a text that is not in its file.
#[derive(Clone, Debug)]
struct Patch {
    /// In the text as it was just before.
    replaced: Range<usize>,
    /// Of what came in its place.
    length: usize,
    /// Where the change was asked for.
    asked_at: Excerpt,
}

/// A decoded text file.
#[derive(Debug)]
pub(crate) struct Source {
    pub id: FileId,
    pub path: PathBuf,
    pub text: String,
    storage: Storage,
    /// The file as it was read, if there are any patches.
    original: Option<Arc<Source>>,
    patches: Vec<Patch>,
    /// For a scene within another, the first `Use` that holds it.
    used_at: Option<Excerpt>,
}

impl Source {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self {
            id: FileId::new(),
            path: path.into(),
            text: text.into(),
            storage: Storage {
                encoding: Encoding::Utf8,
                mark: b"",
                has_only_cr: false,
            },
            original: None,
            patches: Vec::new(),
            used_at: None,
        }
    }

    pub fn decode(path: impl Into<PathBuf>, mut bytes: Vec<u8>) -> Self {
        let (mut encoding, mark): (_, &[u8]) = match bytes[..] {
            [0xef, 0xbb, 0xbf, ..] => (Encoding::Utf8, b"\xef\xbb\xbf"),
            [0xff, 0xfe, ..] => (Encoding::Utf16Little, b"\xff\xfe"),
            [0xfe, 0xff, ..] => (Encoding::Utf16Big, b"\xfe\xff"),
            // Unmarked UTF-16: every format here begins with ASCII.
            [1..=255, 0, 1..=255, 0, ..] => (Encoding::Utf16Little, b""),
            [0, 1..=255, 0, 1..=255, ..] => (Encoding::Utf16Big, b""),
            _ => (Encoding::Utf8, b""),
        };
        bytes.drain(..mark.len());

        let convert = |from: &'static encoding_rs::Encoding, bytes: &[u8]| {
            from.decode_without_bom_handling(bytes).0.into_owned()
        };
        let mut text = match encoding {
            Encoding::Utf16Little => convert(UTF_16LE, &bytes),
            Encoding::Utf16Big => convert(UTF_16BE, &bytes),
            Encoding::Utf8 | Encoding::Windows1252 => {
                String::from_utf8(bytes).unwrap_or_else(|error| {
                    encoding = Encoding::Windows1252;
                    convert(WINDOWS_1252, error.as_bytes())
                })
            }
        };

        let has_only_cr = !text.contains('\n') && text.contains('\r');
        if has_only_cr {
            text = text.replace('\r', "\n");
        }
        Self {
            storage: Storage {
                encoding,
                mark,
                has_only_cr,
            },
            ..Self::new(path, text)
        }
    }

    /// The bytes of `text` in this file's encoding. None if that lacks one of its characters.
    pub fn encode(&self, text: &str) -> Option<Vec<u8>> {
        let Storage {
            encoding,
            mark,
            has_only_cr,
        } = self.storage;
        let text = if has_only_cr {
            &text.replace('\n', "\r")
        } else {
            text
        };

        let mut bytes = mark.to_vec();
        match encoding {
            Encoding::Utf8 => bytes.extend(text.bytes()),
            Encoding::Utf16Little => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Encoding::Utf16Big => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Encoding::Windows1252 => {
                let (encoded, _, has_lost_any) = WINDOWS_1252.encode(text);
                if has_lost_any {
                    return None;
                }
                bytes.extend_from_slice(&encoded);
            }
        }
        Some(bytes)
    }

    /// The same file, as it would be with another text.
    pub fn with_text(&self, text: &str) -> Self {
        Self {
            storage: self.storage,
            ..Self::new(&self.path, text)
        }
    }

    /// A copy, whose faults also show the `Use` that holds it.
    pub fn used_at(&self, used_at: Excerpt) -> Self {
        Self {
            used_at: Some(used_at),
            ..self.with_text(&self.text)
        }
    }

    /// A copy with `text` in the place of `replaced`. A fault within the new text is placed at
    /// `asked_at`, and any other where the file has it.
    pub fn patched(
        self: &Arc<Self>,
        replaced: Range<usize>,
        text: &str,
        asked_at: Excerpt,
    ) -> Self {
        let mut patched = Self {
            storage: self.storage,
            original: Some(self.original.as_ref().unwrap_or(self).clone()),
            patches: self.patches.clone(),
            used_at: self.used_at.clone(),
            ..Self::new(&self.path, &self.text)
        };
        patched.text.replace_range(replaced.clone(), text);
        patched.patches.push(Patch {
            replaced,
            length: text.len(),
            asked_at,
        });
        patched
    }

    /// Without any patches.
    pub fn original(&self) -> &Self {
        self.original.as_deref().unwrap_or(self)
    }

    /// Where `range` lies in the original, or else where the patch that wrote it was asked for.
    pub fn original_range(&self, mut range: Range<usize>) -> Result<Range<usize>, &Excerpt> {
        for patch in self.patches.iter().rev() {
            let start = patch.replaced.start;
            let end = start + patch.length;
            if (start..end).contains(&range.start) && range.end <= end {
                return Err(&patch.asked_at);
            }

            let before_patch = |position: usize| match position.checked_sub(end) {
                Some(beyond) => patch.replaced.end + beyond,
                None => position.min(start),
            };
            range = before_patch(range.start)..before_patch(range.end);
        }
        Ok(range)
    }

    pub fn place(&self, range: Range<usize>) -> Place {
        match self.original_range(range) {
            Ok(range) => Place::new(&self.path, &self.original().text, range),
            Err(asked_at) => asked_at.place(),
        }
    }

    /// Adds to a fault in this text each `Use` that led here, from the nearest.
    pub fn with_uses(&self, mut fault: Diagnostic) -> Diagnostic {
        let uses = std::iter::successors(self.used_at.as_ref(), |at| at.source.used_at.as_ref());
        fault.used_at = uses.map(Excerpt::place).collect();
        fault
    }

    /// Where `part`, a slice of this file's text, lies in it.
    pub fn range_of(&self, part: &str) -> Range<usize> {
        let start = (part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize);
        start..start + part.len()
    }

    /// An error that marks `part`, a slice of this file's text.
    pub fn error(&self, part: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.place(self.range_of(part)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_decodes_and_encodes_back() {
        let files: [&[u8]; 6] = [
            b"ab\xc3\xa9\r\n",
            b"\xef\xbb\xbfab\xc3\xa9\r\n",
            b"ab\xe9\r\n",
            b"\xff\xfea\0b\0\xe9\0\r\0\n\0",
            b"\xfe\xff\0a\0b\0\xe9\0\r\0\n",
            b"a\0b\0\xe9\0\r\0\n\0",
        ];
        for bytes in files {
            let source = Source::decode("a", bytes.to_vec());
            assert_eq!(source.text, "abé\r\n");
            assert_eq!(source.encode(&source.text).unwrap(), bytes);
        }
    }
}
