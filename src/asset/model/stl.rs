//! STL, ASCII and binary. Written here because the usual crate takes a binary file that starts
//! with `solid` for text, and stops after the first solid.

use std::path::Path;

use glam::{DVec3, Vec3};

use super::tally::Tally;
use super::{Model, recentered};
use crate::asset::mesh::{Mesh, Topology, check_memory};
use crate::asset::normals::{self, Smoothing};
use crate::asset::words::{Words, check_keyword, lines, number};
use crate::base::color::{self, Color16, WHITE16};
use crate::base::diagnostic::{Diagnostic, Result, lookalike_hint};
use crate::base::limits;
use crate::io::files::{Files, Source};

/// A binary file starts with a comment and the number of its triangles.
const COMMENT_BYTES: usize = 80;
const HEADER_BYTES: usize = COMMENT_BYTES + 4;
const VECTOR_BYTES: usize = 12;
/// A normal, three corners, and two bytes for the writer's own use.
const TRIANGLE_BYTES: usize = 4 * VECTOR_BYTES + 2;

pub(super) fn parse(files: &Files, path: &Path, bytes: Vec<u8>) -> Result<Model> {
    let declared = declared_count(&bytes);
    let body = bytes.get(HEADER_BYTES..).unwrap_or_default();
    let room = body.len() / TRIANGLE_BYTES;

    let binary = |count: usize| -> Result<_> {
        let positions = read_binary(body, count)?;
        Ok((positions, read_colors(&bytes[..COMMENT_BYTES], body, count)))
    };
    let (mut positions, mut colors) = match declared {
        // Read as a count, any four bytes of text ask for gigabytes.
        Some(count) if (1..=room).contains(&count) => binary(count)?,
        // A writer that streams may never go back to fill in the count.
        Some(0) if room > 0 && body.len().is_multiple_of(TRIANGLE_BYTES) => binary(room)?,
        _ => {
            let source = Source::decode(path, bytes);
            if !is_ascii_stl(&source.text) {
                return Err(too_short(declared, room));
            }
            (read_ascii(&source)?, Vec::new())
        }
    };
    let tally = Tally {
        faces: drop_bad_triangles(&mut positions, &mut colors),
        ..Tally::default()
    };
    tally.warn(files, path);

    let (origin, positions) = recentered(vec![positions]);
    let mut mesh = Mesh::unindexed(Topology::Triangles, positions);
    mesh.colors = colors;
    // The stored normals are often zero or stale; the winding is what other tools trust too.
    normals::complete(&mut mesh, Smoothing::Flat);
    Ok(Model::single(origin, mesh))
}

/// Removes the triangles that have a corner that is not finite, and returns their number.
fn drop_bad_triangles(positions: &mut Vec<DVec3>, colors: &mut Vec<Color16>) -> usize {
    fn retain<T>(corners: &mut Vec<T>, is_sound: &[bool]) {
        let mut is_kept = is_sound.iter().flat_map(|is_sound| [*is_sound; 3]);
        corners.retain(|_| is_kept.next() == Some(true));
    }

    let is_sound: Vec<bool> = positions
        .chunks(3)
        .map(|corners| corners.iter().all(|corner| corner.is_finite()))
        .collect();
    let dropped = is_sound.iter().filter(|is_sound| !**is_sound).count();
    if dropped > 0 {
        retain(positions, &is_sound);
        retain(colors, &is_sound);
    }
    dropped
}

fn declared_count(bytes: &[u8]) -> Option<usize> {
    let count = bytes.get(COMMENT_BYTES..)?.first_chunk()?;
    Some(u32::from_le_bytes(*count) as usize)
}

fn is_ascii_stl(text: &str) -> bool {
    let start = text.trim_start().get(.."solid".len()).unwrap_or_default();
    start.eq_ignore_ascii_case("solid") && !text.contains('\0')
}

fn too_short(declared: Option<usize>, room: usize) -> Diagnostic {
    match declared {
        Some(count) => Diagnostic::error(format!(
            "the file is cut off or damaged: it declares {count} triangles, and holds {room}"
        )),
        None => Diagnostic::error("the file is too short to be an STL model"),
    }
}

fn read_binary(body: &[u8], count: usize) -> Result<Vec<DVec3>> {
    limits::TRIANGLES.check(count as f64)?;
    check_memory(3.0 * count as f64, count as f64)?;

    let mut positions = Vec::with_capacity(3 * count);
    for triangle in body.chunks_exact(TRIANGLE_BYTES).take(count) {
        for corner in triangle.chunks_exact(VECTOR_BYTES).skip(1) {
            let coordinates: [[u8; 4]; 3] = bytemuck::pod_read_unaligned(corner);
            positions.push(Vec3::from(coordinates.map(f32::from_le_bytes)).as_dvec3());
        }
    }
    Ok(positions)
}

/// A colour for each corner, or none at all. A triangle's last two bytes may hold three channels of
/// five bits and a flag, in one of two conventions.
///
/// Magics writes `COLOR=` and the whole model's colour into the comment, has red in the low bits,
/// and clears the flag of a triangle with its own colour. VisCAM has blue there, and sets the flag.
fn read_colors(comment: &[u8], body: &[u8], count: usize) -> Vec<Color16> {
    const KEY: &[u8] = b"COLOR=";
    const FLAG: u16 = 1 << 15;

    let pack = |srgb: Vec3| color::pack(color::decode_rgb(srgb).extend(1.0));
    let unpack = |bits: u16, shifts: [u16; 3]| {
        pack(Vec3::from(
            shifts.map(|shift| f32::from((bits >> shift) & 31) / 31.0),
        ))
    };
    let attributes = body
        .chunks_exact(TRIANGLE_BYTES)
        .take(count)
        .map(|bytes| u16::from_le_bytes([bytes[TRIANGLE_BYTES - 2], bytes[TRIANGLE_BYTES - 1]]));
    let overall = memchr::memmem::find(comment, KEY)
        .and_then(|at| comment[at + KEY.len()..].first_chunk::<3>())
        .map(|rgb| pack(Vec3::from(rgb.map(f32::from)) / 255.0));

    if overall.is_none() && attributes.clone().all(|bits| bits & FLAG == 0) {
        return Vec::new();
    }
    // Zero throughout is a field that nobody filled in, and no black model.
    let is_unused = attributes.clone().all(|bits| bits == 0);
    let color_of = |bits: u16| match (overall, bits & FLAG != 0) {
        (Some(overall), is_flagged) if is_flagged || is_unused => overall,
        (Some(_), _) => unpack(bits, [0, 5, 10]),
        (None, true) => unpack(bits, [10, 5, 0]),
        (None, false) => WHITE16,
    };
    attributes.flat_map(|bits| [color_of(bits); 3]).collect()
}

/// NaN for a word that is no finite number. A fault that has a hint, such as a decimal comma, is a
/// habit of the writer, and so an error.
fn coordinate(source: &Source, word: &str) -> Result<f64> {
    match fast_float2::parse::<f64, _>(word) {
        Ok(value) if (value as f32).is_finite() => Ok(value),
        _ if word
            .chars()
            .any(|c| c == ',' || lookalike_hint(c).is_some()) =>
        {
            number(source, word)
        }
        _ => Ok(f64::NAN),
    }
}

/// A bad facet gives a triangle that is not finite.
fn read_ascii(source: &Source) -> Result<Vec<DVec3>> {
    let mut positions = Vec::new();
    let mut facet = Vec::new();
    let mut last_keyword = "";

    for line in lines(&source.text) {
        let end_of_line = &line[line.len()..];
        let mut words = Words(line);
        while let Some(keyword) = words.next() {
            last_keyword = keyword;
            let is = |name: &str| keyword.eq_ignore_ascii_case(name);

            if is("vertex") {
                let mut next = || coordinate(source, words.next().unwrap_or(end_of_line));
                facet.push(DVec3::new(next()?, next()?, next()?));
            } else if is("endloop") || (is("endfacet") && !facet.is_empty()) {
                if facet.len() < 3 {
                    positions.extend([DVec3::NAN; 3]);
                }
                for last in 2..facet.len() {
                    positions.extend([facet[0], facet[last - 1], facet[last]]);
                }
                facet.clear();
            } else if is("endsolid") || (is("solid") && !line.contains("outer loop")) {
                // The rest of the line is a name, unless the whole solid is on one line.
                break;
            } else {
                check_keyword(source, keyword)?;
            }
        }
    }

    let ends_with = |name: &str| last_keyword.eq_ignore_ascii_case(name);
    if !ends_with("endsolid") && !ends_with("solid") {
        let message = "the file is cut off: it does not end with `endsolid`";
        return Err(source.error(last_keyword, message));
    }
    Ok(positions)
}
