//! libGDX and Spine atlases, with the old keys and the new.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::{Cut, Frame, Page, Sheet, offset_pair, pixel_pair};
use crate::asset::image;
use crate::asset::words::number;
use crate::base::diagnostic::Result;
use crate::io::files::{Source, extension_of};

const KNOWN_KEYS: [&str; 16] = [
    "size", "format", "filter", "repeat", "pma", "scale", "xy", "bounds", "orig", "offset",
    "offsets", "rotate", "index", "split", "pad", "origin",
];

pub(super) fn parse(source: &Source) -> Result<Sheet> {
    let mut sheet = Sheet::default();
    let mut sequences: FxHashMap<&str, Vec<IndexedFrame>> = FxHashMap::default();

    for block in blocks(&source.text) {
        if sheet.pages.is_empty() || (block.follows_gap && !block.has_position) {
            sheet.pages.push(Page {
                image: block.name.to_owned(),
                premultiplied: block.text("pma") == Some("true"),
            });
            continue;
        }

        if let Some([index]) = block.numbers(source, "index")?
            && index >= 0.0
        {
            let frame = IndexedFrame {
                index: index as i64,
                number: sheet.frames.len(),
            };
            sequences.entry(block.name).or_default().push(frame);
        }
        let cut = block.cut(source)?;
        sheet
            .frames
            .push(Frame::new(block.name, sheet.pages.len() - 1, cut));
    }

    // The packer split `run_2` into a name and an index: put it together, and make the name a tag.
    for (name, mut frames) in sequences {
        frames.sort_by_key(|frame| frame.index);
        for frame in &frames {
            sheet.frames[frame.number].name = format!("{name}_{}", frame.index);
        }
        let numbers = frames.iter().map(|frame| frame.number).collect();
        sheet.tags.push((name.to_owned(), numbers));
    }
    sheet.tags.sort();
    Ok(sheet)
}

struct IndexedFrame {
    /// As the file states it.
    index: i64,
    /// A position in `Sheet::frames`.
    number: usize,
}

/// A name and the `key: values` lines below it.
struct Block<'a> {
    name: &'a str,
    /// A blank line comes before each page.
    follows_gap: bool,
    has_position: bool,
    entries: Vec<(&'a str, &'a str)>,
}

fn blocks(text: &str) -> Vec<Block<'_>> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut follows_gap = true;
    let mut lines = text.lines().map(str::trim);

    while let Some(line) = lines.next() {
        if line.is_empty() {
            follows_gap = true;
            continue;
        }

        if blocks.is_empty() && is_header_entry(line) {
            continue;
        }

        if !follows_gap
            && let Some(block) = blocks.last_mut()
            && let Some(entry) = block.as_entry(line, lines.clone())
        {
            block.has_position |= is_position(entry.0);
            block.entries.push(entry);
        } else {
            blocks.push(Block {
                name: line,
                follows_gap,
                has_position: false,
                entries: Vec::new(),
            });
        }
        follows_gap = false;
    }
    blocks
}

fn is_position(key: &str) -> bool {
    key == "xy" || key == "bounds"
}

/// Entries may stand before the first page. The name of its image may hold the colon of a drive.
fn is_header_entry(line: &str) -> bool {
    line.contains(':') && !image::EXTENSIONS.contains(&extension_of(Path::new(line)).as_str())
}

impl<'a> Block<'a> {
    /// A line's key and values, or None if it names the next block.
    ///
    /// A key may be the user's own, and a name may hold a colon, as `walk:2` does. Such a line is a
    /// name only if a position follows that this block has no use for.
    fn as_entry(
        &self,
        line: &'a str,
        later_lines: impl Iterator<Item = &'a str>,
    ) -> Option<(&'a str, &'a str)> {
        let (key, values) = line.split_once(':')?;
        let may_be_page = self.follows_gap && !values.contains([' ', ',']);
        let is_name = !KNOWN_KEYS.contains(&key.trim())
            && (self.has_position || may_be_page)
            && later_lines
                .map_while(|line| Some(line.split_once(':')?.0.trim()))
                .take_while(|key| KNOWN_KEYS.contains(key))
                .any(is_position);
        (!is_name).then(|| (key.trim(), values.trim()))
    }

    fn text(&self, key: &str) -> Option<&str> {
        let (_, values) = self.entries.iter().find(|(name, _)| *name == key)?;
        Some(values)
    }

    fn numbers<const N: usize>(&self, source: &Source, key: &str) -> Result<Option<[f64; N]>> {
        let Some(text) = self.text(key) else {
            return Ok(None);
        };

        let numbers: Vec<f64> = text
            .split(',')
            .map(|word| number(source, word.trim()))
            .collect::<Result<_>>()?;
        match numbers.try_into() {
            Ok(numbers) => Ok(Some(numbers)),
            Err(_) => Err(source.error(text, format!("`{key}` takes {N} numbers"))),
        }
    }

    fn cut(&self, source: &Source) -> Result<Cut> {
        // Each of the new keys holds what two of the old ones did.
        let bounds = self.numbers(source, "bounds")?;
        let offsets = self.numbers(source, "offsets")?;
        let (corner, trimmed) = bounds.map(|[x, y, w, h]| ([x, y], [w, h])).unzip();
        let (offset, size) = offsets.map(|[x, y, w, h]| ([x, y], [w, h])).unzip();

        let missing = || {
            let message = format!("frame `{}` has no position or size", self.name);
            source
                .error(self.name, message)
                .hint("the file may be cut off")
        };
        let corner = corner.or(self.numbers(source, "xy")?).ok_or_else(missing)?;
        let trimmed = trimmed
            .or(self.numbers(source, "size")?)
            .ok_or_else(missing)?;
        let size = match size.or(self.numbers(source, "orig")?) {
            None | Some([0.0, 0.0]) => trimmed,
            Some(size) => size,
        };

        let [left, bottom] = offset
            .or(self.numbers(source, "offset")?)
            .unwrap_or_default();
        let top = size[1] - bottom - trimmed[1];

        let turns = self.clockwise_turns(source)?;
        Ok(Cut {
            corner: pixel_pair(corner, self.name)?,
            trimmed: pixel_pair(trimmed, self.name)?,
            turns,
            offset: offset_pair([left, top]),
            size: pixel_pair(size, self.name)?,
            polygon: None,
            adds_light: false,
        })
    }

    /// The file counts degrees counter-clockwise.
    fn clockwise_turns(&self, source: &Source) -> Result<u8> {
        match self.text("rotate") {
            None | Some("false" | "0") => Ok(0),
            Some("true" | "90") => Ok(3),
            Some("180") => Ok(2),
            Some("270") => Ok(1),
            Some(other) => Err(source.error(other, "`rotate` is true, false, 90, 180 or 270")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_custom_key_may_stand_anywhere_and_a_name_may_hold_a_colon() {
        let lines = [
            r"C:\art\s.png",
            "size:64,64",
            "pma:true",
            "run",
            "index:2",
            "bounds:1,2,3,4",
            "rotate:90",
            "walk:left",
            "rotate:false",
            "xy:5,6",
            "size:7,8",
        ];
        for custom in ["mine:3", "mine: 1, 2", "mine:", "note:two words"] {
            // Straight after `walk:left`, nothing tells which of the two lines is the name.
            for at in (0..=lines.len()).filter(|at| ![8, 9].contains(at)) {
                let mut lines = lines.to_vec();
                lines.insert(at, custom);
                let text = lines.join("\n");
                let sheet = parse(&Source::new("s.atlas", &text)).expect(&text);

                let pages = sheet.pages.iter();
                let pages = Vec::from_iter(pages.map(|own| (&own.image[..], own.premultiplied)));
                assert_eq!(pages, [(r"C:\art\s.png", true)], "{text}");
                let frames = sheet.frames.iter();
                let frames = frames.map(|own| (&own.name[..], own.cut.corner, own.cut.turns));
                assert_eq!(
                    Vec::from_iter(frames),
                    [("run_2", [1, 2], 3), ("walk:left", [5, 6], 0)],
                    "{text}"
                );
            }
        }
    }
}
