//! What a file is, by its name or its first bytes.

use std::path::Path;

use image::ImageFormat;

use super::image::format_of;
use super::{glsl, model};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::{Files, Source, extension_of};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Model,
    Image,
    Sheet,
    Shader,
}

impl Format {
    /// Each reader goes on to tell its formats apart by their content.
    pub fn by_name(files: &Files, path: &Path) -> Option<Self> {
        if model::is_model(files, path) {
            return Some(Self::Model);
        }

        let extension = extension_of(path);
        let formats: [(&[&str], _); 3] = [
            (&super::image::EXTENSIONS, Self::Image),
            (&["atlas"], Self::Sheet),
            (&glsl::EXTENSIONS, Self::Shader),
        ];
        let found = formats
            .into_iter()
            .find(|(names, _)| names.contains(&extension.as_str()));
        found.map(|(_, format)| format)
    }
}

/// Whether a text file is a scene, and not a table. False if it cannot be read.
pub(super) fn holds_scene(files: &Files, path: &Path) -> bool {
    /// Room for any comments that stand before a scene.
    const LENGTH: u64 = 1 << 20;

    let start = files.first_bytes(path, LENGTH);
    start.is_some_and(|bytes| starts_as_scene(&Source::decode(path, bytes).text))
}

/// Fails for an MTL file, which has no signature and nothing to show by itself.
pub(crate) fn check_is_not_library(files: &Files, path: &Path) -> Result<()> {
    if extension_of(path) != "mtl" || holds_scene(files, path) {
        return Ok(());
    }
    let error = Diagnostic::error("this is a material library, not a scene or a model");
    Err(error.hint("open the OBJ file that uses it").in_file(path))
}

fn starts_as_scene(text: &str) -> bool {
    let mut rest = text.trim_start();
    while rest.starts_with("//") {
        rest = rest.split_once('\n').unwrap_or_default().1.trim_start();
    }
    let rest = rest.strip_prefix("Scene").unwrap_or(rest).trim_start();

    // A title may begin with a bracket too, as in `(c) 2020`.
    let first_line = rest.lines().next().unwrap_or_default();
    let is_title = first_line.split_once(')').is_some_and(|(inside, _)| {
        inside.ends_with(char::is_alphanumeric) && !inside.contains([':', '/'])
    });
    let starts = |start: &&str| rest.starts_with(*start);
    ["#!", "/*", "//"].iter().any(starts) || (rest.starts_with('(') && !is_title)
}

const AS_MODEL: &str = "export it as glTF or OBJ";
const AS_CLOUD: &str = "export it as PLY or XYZ";
const AS_IMAGE: &str = "export it as PNG";
const AS_SHEET: &str = "export it as TexturePacker JSON";
const UNPACK: &str = "unpack it, or export what it holds as glTF";

/// The signature, the name and the remedy of each format that is not read.
const UNREAD: [(&[u8], &str, &str); 18] = [
    (b"BLENDER", "Blender files", AS_MODEL),
    (b"PXR-USDC", "USD scenes", AS_MODEL),
    (b"#usda", "USD scenes", AS_MODEL),
    (b"#VRML", "VRML models", AS_MODEL),
    (b"ISO-10303-21", "STEP models", AS_MODEL),
    (b"# vtk ", "VTK files", AS_MODEL),
    (b"Ogawa", "Alembic files", AS_MODEL),
    (b"VOX ", "MagicaVoxel models", AS_MODEL),
    (b"DRACO", "Draco files outside glTF", AS_MODEL),
    (b"PK\x03\x04", "ZIP archives, such as 3MF and USDZ,", UNPACK),
    (b"LASF", "LAS and LAZ clouds", AS_CLOUD),
    (b"ASTM-E57", "E57 clouds", AS_CLOUD),
    (b"# .PCD", "PCD clouds", AS_CLOUD),
    (b"\xabKTX 11", "KTX images", AS_IMAGE),
    (b"\xabKTX 20", "KTX2 images", AS_IMAGE),
    (b"sB\x13\x00", "Basis images", AS_IMAGE),
    (b"8BPS", "Photoshop images", AS_IMAGE),
    (b"gimp xcf", "GIMP images", AS_IMAGE),
];

/// Likewise, by the root element of an XML file.
const UNREAD_XML: [(&[u8], &str, &str); 4] = [
    (b"<COLLADA", "COLLADA models", AS_MODEL),
    (b"<X3D", "X3D models", AS_MODEL),
    (b"<svg", "SVG images", AS_IMAGE),
    (b"<plist", "Cocos plist sheets", AS_SHEET),
];

/// Enough for an XML file's declaration and first comments.
const HEAD_BYTES: usize = 4096;

/// The start of a file, after any byte-order mark and blank space.
fn head(bytes: &[u8]) -> &[u8] {
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    text[..text.len().min(HEAD_BYTES)].trim_ascii_start()
}

fn holds(bytes: &[u8], word: &[u8]) -> bool {
    memchr::memmem::find(bytes, word).is_some()
}

/// Fails with the name of the format, if it is one that is known and not read.
pub(super) fn check_is_not_foreign(bytes: &[u8]) -> Result<()> {
    const ASEPRITE_MARK: &[u8] = &[0xe0, 0xa5];

    let head = head(bytes);
    let by_signature = UNREAD.iter().find(|(mark, ..)| head.starts_with(mark));
    let by_root = UNREAD_XML
        .iter()
        .find(|(root, ..)| head.starts_with(b"<") && holds(head, root));
    let is_aseprite =
        bytes.get(4..6) == Some(ASEPRITE_MARK) && bytes[..4] == (bytes.len() as u32).to_le_bytes();

    let (name, remedy) = match by_signature.or(by_root) {
        Some((_, name, remedy)) => (*name, *remedy),
        None if is_aseprite => (
            "Aseprite files",
            "export it as a sprite sheet with JSON data",
        ),
        None => return Ok(()),
    };
    Err(Diagnostic::error(format!("{name} cannot be read")).hint(remedy))
}

/// None if it may be a scene. No scene starts as one of these formats does.
pub(crate) fn recognize(bytes: &[u8]) -> Result<Option<Format>> {
    check_is_not_foreign(bytes)?;

    // TGA has no signature, and text in UTF-16 can pass for its header.
    if format_of(bytes).is_some_and(|format| format != ImageFormat::Tga) {
        return Ok(Some(Format::Image));
    }
    let head = head(bytes);
    Ok(match head {
        [b'g', b'l', b'T', b'F', ..] | [b'p', b'l', b'y', b'\n' | b'\r', ..] => Some(Format::Model),
        _ if model::is_fbx(bytes) => Some(Format::Model),
        [b'{', ..] if holds(bytes, b"\"frames\"") => Some(Format::Sheet),
        [b'<', ..] if holds(head, b"<TextureAtlas") => Some(Format::Sheet),
        [b'<', ..] => {
            let hint = "the only XML that opens is a Starling or Sparrow sprite sheet";
            return Err(Diagnostic::error("this is XML, not a scene").hint(hint));
        }
        _ => None,
    })
}

/// False for most still images, without decoding them.
pub(crate) fn may_be_animated(bytes: &[u8]) -> bool {
    bytes.starts_with(b"GIF") || holds(bytes, b"acTL") || holds(head(bytes), b"ANIM")
}
