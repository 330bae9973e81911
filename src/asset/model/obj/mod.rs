//! Wavefront OBJ. Written here to parse on all cores, and because the usual crates split concave
//! faces wrongly and give no line for an error.

mod assemble;
mod cursor;
mod flaws;
mod statements;

use std::path::Path;

use assemble::assemble;
use flaws::{Flaw, Flaws};
use rayon::prelude::*;
use statements::{ABSENT, Chunk, ChunkContext, ListLengths};

use super::{Content, Model};
use crate::asset::words::{Words, chunks};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::{Files, Source};

/// Parses a large file without ever holding it whole. None if it is unusual or at fault: `parse`
/// then deals with it.
pub(super) fn parse_in_pieces(
    files: &Files,
    path: &Path,
    content: Content,
) -> Option<Result<Model>> {
    let chunks = files.in_pieces(path, |pieces| {
        let mut numbered: Vec<(usize, Chunk)> = pieces
            .enumerate()
            .par_bridge()
            .map(|(number, piece)| Some((number, parse_plain_piece(&piece?)?)))
            .collect::<Option<_>>()?;
        numbered.sort_unstable_by_key(|(number, _)| *number);
        let chunks: Vec<Chunk> = numbered.into_iter().map(|(_, chunk)| chunk).collect();

        let total = total_lengths(&chunks);
        chunks
            .iter()
            .all(|chunk| chunk.fits(total))
            .then_some(chunks)
    })?;
    Some(assemble(chunks, path, content))
}

/// None if the piece cannot be understood without the rest of its file, or has a flaw, whose line
/// only the whole file can tell.
fn parse_plain_piece(piece: &Source) -> Option<Chunk> {
    /// Only a negative or absurd index needs more.
    const LONGEST_LISTS: ListLengths = [ABSENT as usize; 3];

    if is_binary(&piece.text) || has_continued_line(&piece.text) {
        return None;
    }
    let chunk = Chunk::parse(piece, &piece.text, None).ok()?;
    (chunk.fits(LONGEST_LISTS) && chunk.flaws.is_empty()).then_some(chunk)
}

pub(super) fn parse(files: &Files, mut source: Source, content: Content) -> Result<Model> {
    join_continued_lines(&mut source.text);
    if is_binary(&source.text) {
        return Err(Diagnostic::error("this is a binary file, not an OBJ model"));
    }

    let mut chunks = parse_chunks(&source)?;
    if let Some(warning) = settle_flaws(&source, &mut chunks, content)? {
        files.warn(warning);
    }

    let path = source.path.clone();
    drop(source);
    assemble(chunks, &path, content)
}

/// Takes out the elements that use a bad vertex, and returns the file's one warning. Flaws that
/// leave nothing to draw are an error.
fn settle_flaws(
    source: &Source,
    chunks: &mut [Chunk],
    content: Content,
) -> Result<Option<Diagnostic>> {
    let mut flaws = Flaws::default();
    for chunk in chunks.iter_mut() {
        flaws.append(&mut chunk.flaws);
    }
    if content == Content::Vertices {
        flaws.keep_only(&Flaw::OF_VERTICES);
    }
    let Some(warning) = flaws.warning(source) else {
        return Ok(None);
    };

    let is_sound: Vec<bool> = chunks
        .iter()
        .flat_map(|chunk| &chunk.positions)
        .map(|position| !position.is_nan())
        .collect();
    let had_elements = chunks.iter().any(Chunk::has_elements)
        || flaws.has(Flaw::Element)
        || flaws.has(Flaw::FreeForm);

    let is_anything_left = if content == Content::Everything && had_elements {
        for chunk in chunks.iter_mut().filter(|_| flaws.has(Flaw::Vertex)) {
            chunk.retain_elements(&is_sound);
        }
        chunks.iter().any(Chunk::has_elements)
    } else {
        is_sound.contains(&true)
    };
    if is_anything_left {
        return Ok(Some(warning));
    }

    flaws.keep_only(&Flaw::LOSSES);
    flaws.error(source).map_or(Ok(None), Err)
}

/// A chunk cannot know what the others hold, so its indices are checked afterwards. The few that
/// need that knowledge, to count backwards or to place a flaw, are parsed a second time.
fn parse_chunks(source: &Source) -> Result<Vec<Chunk>> {
    let texts = chunks(&source.text);
    let first_pass = all_or_first_error(
        texts
            .par_iter()
            .map(|text| Chunk::parse(source, text, None)),
    )?;

    let total = total_lengths(&first_pass);
    let mut contexts = Vec::new();
    let mut before = ListLengths::default();
    for chunk in &first_pass {
        contexts.push(ChunkContext { before, total });
        before = chunk.lengths_after(before);
    }

    let second_pass =
        (first_pass, texts, contexts)
            .into_par_iter()
            .map(|(chunk, text, context)| {
                if chunk.fits(total) {
                    Ok(chunk)
                } else {
                    Chunk::parse(source, text, Some(&context))
                }
            });
    all_or_first_error(second_pass)
}

/// Waits for every chunk, so that the error reported is the same on any number of threads.
fn all_or_first_error(chunks: impl ParallelIterator<Item = Result<Chunk>>) -> Result<Vec<Chunk>> {
    let in_order: Vec<_> = chunks.collect();
    in_order.into_iter().collect()
}

fn total_lengths(chunks: &[Chunk]) -> ListLengths {
    chunks
        .iter()
        .fold([0; 3], |before, chunk| chunk.lengths_after(before))
}

/// Zeros at the very end are only padding.
fn is_binary(text: &str) -> bool {
    const BYTES_SEARCHED: usize = 4096;

    let mut start = text.trim_end_matches('\0').bytes().take(BYTES_SEARCHED);
    start.any(|byte| byte == 0)
}

fn has_continued_line(text: &str) -> bool {
    memchr::memchr_iter(b'\\', text.as_bytes()).any(|at| text[at + 1..].starts_with(['\r', '\n']))
}

/// Blanks each backslash that ends a line, with the line end, so that offsets stay.
fn join_continued_lines(text: &mut String) {
    let backslashes: Vec<usize> = memchr::memchr_iter(b'\\', text.as_bytes()).collect();
    for at in backslashes {
        let blanks = match text.as_bytes()[at + 1..] {
            [b'\r', b'\n', ..] => "   ",
            [b'\n', ..] => "  ",
            _ => continue,
        };
        if !ends_in_free_text(&text[..at]) {
            text.replace_range(at..at + blanks.len(), blanks);
        }
    }
}

/// Whether a backslash after `text` belongs to a comment or a name. It may end a Windows folder's
/// name, or be the second byte of a Shift-JIS character.
fn ends_in_free_text(text: &str) -> bool {
    /// Joined lines grow without bound, and searching all of each would be quadratic.
    const BYTES_SEARCHED: usize = 1024;

    let tail = &text[text.floor_char_boundary(text.len().saturating_sub(BYTES_SEARCHED))..];
    let line = tail.rfind('\n').map_or(tail, |at| &tail[at + 1..]);
    line.contains('#')
        || line.ends_with(|last: char| !last.is_ascii())
        || matches!(Words(line).next(), Some("g" | "o" | "usemtl"))
}

#[cfg(test)]
mod tests;
