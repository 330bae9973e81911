//! A short cut through a large text file, whose memory would cost more than its parsing.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

use super::record::Snapshot;
use super::{Files, Record, Source};
use crate::base::memory;

/// A piece has this many bytes, and then the rest of its last line.
const PIECE_LENGTH: u64 = 1 << 20;
/// Enough for the rest of most lines, so that a piece is seldom moved in memory.
const LINE_ROOM: usize = 1024;
const BYTE_ORDER_MARK: char = '\u{feff}';

impl Files {
    /// Gives `take` a large file in pieces of whole lines, where None stands for what is not plain
    /// UTF-8. If the result is None, nothing has happened, and the caller reads the file whole.
    pub fn in_pieces<T>(
        &self,
        path: &Path,
        take: impl FnOnce(&mut (dyn Iterator<Item = Option<Source>> + Send)) -> Option<T>,
    ) -> Option<T> {
        let metadata = fs::metadata(path).ok()?;
        if !metadata.is_file() || metadata.len() <= PIECE_LENGTH || self.unsaved(path).is_some() {
            return None;
        }

        // What is made of text takes about as much room. The caller's own read tells of a lack.
        memory::check(metadata.len() as usize, "file").ok()?;

        let snapshot = Snapshot::of(&metadata);
        let mut pieces = TextPieces {
            path,
            file: BufReader::new(File::open(path).ok()?),
            hasher: self.compares_contents.then(Xxh3::new),
        };
        let value = take(&mut pieces)?;

        let hash = pieces.hasher.map(|hasher| hasher.digest());
        self.record(Record::read(path, snapshot, hash));
        Some(value)
    }
}

struct TextPieces<'a> {
    path: &'a Path,
    file: BufReader<File>,
    /// Of all that has been read, if contents are compared.
    hasher: Option<Xxh3>,
}

impl TextPieces<'_> {
    /// Empty at the end of the file.
    fn read_piece(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(PIECE_LENGTH as usize + LINE_ROOM);
        let file = &mut self.file;
        file.take(PIECE_LENGTH).read_to_end(&mut bytes)?;
        file.read_until(b'\n', &mut bytes)?;

        if let Some(hasher) = &mut self.hasher {
            hasher.update(&bytes);
        }
        Ok(bytes)
    }

    fn decode(&self, bytes: Vec<u8>) -> Option<Source> {
        let text = String::from_utf8(bytes).ok()?;
        if text.starts_with(BYTE_ORDER_MARK) {
            return None;
        }
        Some(Source::new(self.path, text))
    }
}

impl Iterator for TextPieces<'_> {
    type Item = Option<Source>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.read_piece() {
            Ok(bytes) if bytes.is_empty() => None,
            Ok(bytes) => Some(self.decode(bytes)),
            Err(_) => Some(None),
        }
    }
}
