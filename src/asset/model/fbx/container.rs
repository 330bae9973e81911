//! From the bytes of an FBX file to the scene of `ufbx`, which is given no way to open other files.

use std::path::Path;

use ufbx::{AllocatorOpts, ErrorType, LoadOpts, SceneRoot, SpaceConversion};

use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::{limits, memory};
use crate::io::files::Source;

const SIGNATURE: &[u8] = b"Kaydara FBX Binary";
/// Enough for the first comments of a text, and for the name of the exporter.
const HEAD_BYTES: usize = 4096;

fn head(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(HEAD_BYTES)]
}

pub(crate) fn is_fbx(bytes: &[u8]) -> bool {
    if bytes.starts_with(SIGNATURE) {
        return true;
    }
    let text = Source::decode("", head(bytes).to_vec()).text;
    let mut lines = text.lines().map(str::trim_start);
    let is_comment = |line: &str| line.is_empty() || line.starts_with(';');
    lines
        .find(|line| line.starts_with("; FBX") || !is_comment(line))
        .is_some_and(|line| line.starts_with("; FBX") || line.starts_with("FBXHeaderExtension:"))
}

pub(super) fn load(path: &Path, mut bytes: Vec<u8>) -> Result<SceneRoot> {
    if !is_fbx(&bytes) {
        return Err(Diagnostic::error("this does not begin as an FBX file does"));
    }

    // `ufbx` takes the end of the file for the end of whatever is open.
    let is_whole = if bytes.starts_with(SIGNATURE) {
        has_last_record(&bytes)
    } else {
        bytes = Source::decode(path, bytes).text.into();
        closes_all_braces(&bytes)
    };
    if !is_whole {
        return Err(Diagnostic::error(
            "the file is cut off or damaged: it ends inside a record",
        ));
    }

    ufbx::load_memory(&bytes, options(&bytes)).map_err(|error| diagnostic(&error))
}

/// Each record at the top begins with the offset of the next, and the last with zero.
fn has_last_record(bytes: &[u8]) -> bool {
    const BYTE_ORDER_AT: usize = 22;
    const VERSION_AT: usize = 23;
    const FIRST_RECORD_AT: usize = 27;
    const FIRST_VERSION_OF_64_BITS: usize = 7500;

    let is_big_endian = bytes.get(BYTE_ORDER_AT).is_some_and(|order| *order != 0);
    let number = |at: usize, width: usize| {
        let mut digits = bytes.get(at..)?.get(..width)?.to_vec();
        if !is_big_endian {
            digits.reverse();
        }
        let push = |sum: usize, digit: u8| sum << 8 | usize::from(digit);
        Some(digits.into_iter().fold(0, push))
    };
    let is_wide = number(VERSION_AT, 4) >= Some(FIRST_VERSION_OF_64_BITS);

    let mut at = FIRST_RECORD_AT;
    loop {
        match number(at, if is_wide { 8 } else { 4 }) {
            Some(0) => return true,
            Some(next) if next > at => at = next,
            _ => return false,
        }
    }
}

/// Those in strings and comments do not count.
fn closes_all_braces(mut text: &[u8]) -> bool {
    let mut depth = 0_isize;
    while let Some((&byte, rest)) = text.split_first() {
        let after = |end| memchr::memchr(end, rest).map_or(&[][..], |at| &rest[at + 1..]);
        text = rest;
        match byte {
            b'{' => depth += 1,
            b'}' => depth -= 1,
            b'"' => text = after(b'"'),
            b';' => text = after(b'\n'),
            _ => {}
        }
    }
    depth <= 0
}

fn options(bytes: &[u8]) -> LoadOpts<'static> {
    /// Arrays are deflated, but no real file grows by more than this.
    const MOST_GROWTH: usize = 256;
    const SMALL_FILE_ROOM: usize = 64 << 20;

    let room = bytes.len().saturating_mul(MOST_GROWTH).max(SMALL_FILE_ROOM);

    // What is attached to a node takes on its scale, which should be the one that the artist saw.
    // Blender writes centimetres by scaling its top nodes, and others by scaling the vertices.
    let space_conversion = match memchr::memmem::find(head(bytes), b"Blender") {
        Some(_) => SpaceConversion::AdjustTransforms,
        None => SpaceConversion::ModifyGeometry,
    };

    LoadOpts {
        file_format: ufbx::FileFormat::Fbx,
        temp_allocator: allocator(room),
        result_allocator: allocator(room),
        node_depth_limit: limits::NODE_DEPTH.most as u32,
        // Otherwise a bad index is clamped, and draws a wrong face.
        index_error_handling: ufbx::IndexErrorHandling::NoIndex,
        skip_mesh_parts: true,
        skip_skin_vertices: true,
        use_blender_pbr_material: true,

        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        space_conversion,
        // This leaves alone the axes that cameras and lights point along.
        handedness_conversion_axis: ufbx::MirrorAxis::Z,
        // A rig's node always inherits the whole transform of its parent.
        inherit_mode_handling: ufbx::InheritModeHandling::Compensate,
        scale_helper_name: "scale".into(),
        ..LoadOpts::default()
    }
}

/// One that gives out `bytes` at most.
pub(super) fn allocator(bytes: usize) -> AllocatorOpts {
    AllocatorOpts {
        memory_limit: (bytes as u64).min(limits::DECODED_BYTES.most) as usize,
        ..AllocatorOpts::default()
    }
}

pub(super) fn diagnostic(error: &ufbx::Error) -> Diagnostic {
    let message = match error.type_ {
        ErrorType::OutOfMemory => {
            return memory::shortage("out of memory: there is no room for the model".to_owned());
        }
        ErrorType::MemoryLimit => "the file is damaged or too large: it unpacks to too much".into(),
        ErrorType::NodeDepthLimit => {
            let most = limits::NODE_DEPTH.most;
            format!("too many levels of nodes: the limit is {most}")
        }
        ErrorType::TruncatedFile => "the file is cut off or damaged".into(),
        ErrorType::Unknown => "the file is damaged: it is not valid FBX".into(),
        _ => format!("the file is not valid FBX: {}", error.description),
    };
    Diagnostic::error(message)
}
