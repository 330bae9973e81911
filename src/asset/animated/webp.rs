//! Reads the patches of an animated WebP. Each is wrapped up as a still file and decoded as one.

use super::canvas::{Canvas, Disposal, Patch};
use super::damaged;
use crate::asset::image::Image;
use crate::base::diagnostic::Result;

/// Flags of the `VP8X` chunk.
const IS_ANIMATED: u8 = 0x02;
const HAS_ALPHA: u8 = 0x10;

/// Flags of an `ANMF` chunk.
const IS_CLEARED_AFTER: u8 = 0x01;
const REPLACES: u8 = 0x02;

/// None for a still image.
pub(super) fn play(bytes: &[u8]) -> Result<Option<Canvas>> {
    let (_, riff, _) = split_chunk(bytes)?;
    let (name, header, mut rest) = split_chunk(riff.get(b"WEBP".len()..).unwrap_or_default())?;
    if name != b"VP8X" || header.len() < 10 || header[0] & IS_ANIMATED == 0 {
        return Ok(None);
    }
    let size = [number(header, 4) + 1, number(header, 7) + 1];

    let mut frames = Vec::new();
    while !rest.is_empty() {
        let (name, body, after) = split_chunk(rest)?;
        if name == b"ANMF" {
            frames.push(body);
        }
        rest = after;
    }

    let mut canvas = Canvas::new(size, frames.len())?;
    for frame in frames {
        canvas.add_frame(patch(frame, size)?);
    }
    Ok(Some(canvas))
}

/// From the body of an `ANMF` chunk.
fn patch(frame: &[u8], canvas: [u32; 2]) -> Result<Patch> {
    let parts = frame.split_first_chunk::<16>();
    let (header, picture) = parts.ok_or_else(|| damaged("a frame has no header"))?;
    let corner = [2 * number(header, 0), 2 * number(header, 3)];
    let size = [number(header, 6) + 1, number(header, 9) + 1];
    if corner[0] + size[0] > canvas[0] || corner[1] + size[1] > canvas[1] {
        return Err(damaged("a frame lies outside the image"));
    }

    // A lossy picture has alpha only if an `ALPH` chunk comes before it.
    let still_flags = if picture.starts_with(b"VP8 ") {
        0
    } else {
        HAS_ALPHA
    };
    let still_header = chunk(b"VP8X", &[&[still_flags, 0, 0, 0], &header[6..12]]);
    let still = chunk(b"RIFF", &[b"WEBP", &still_header, picture]);

    let flags = header[15];
    Ok(Patch {
        pixels: Image::decode_pixels(&still)?.into_rgba8(),
        corner,
        is_blended: flags & REPLACES == 0,
        disposal: match flags & IS_CLEARED_AFTER {
            0 => Disposal::Keep,
            _ => Disposal::Clear,
        },
        duration: f64::from(number(header, 12)) / 1000.0,
    })
}

/// The number in the three bytes from `at`.
fn number(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], 0])
}

/// The name and the body of the first chunk, and what follows its padding.
fn split_chunk(bytes: &[u8]) -> Result<(&[u8; 4], &[u8], &[u8])> {
    let split = || {
        let (name, rest) = bytes.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let (body, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        Some((name, body, rest.get(body.len() % 2..).unwrap_or_default()))
    };
    split().ok_or_else(|| damaged("a chunk runs past the end"))
}

pub(super) fn chunk(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    let length = (body.len() as u32).to_le_bytes();
    [&name[..], &length, &body, &[0][..body.len() % 2]].concat()
}
