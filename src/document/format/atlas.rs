//! Atlases.

use super::prelude::*;
use super::sprite::{Image, ImagePath};

kinds! {
    /// A set of frames, each with a name and a number.
    Atlas {
        Grid(Grid),
        Regions(Regions),
        Sheet(Sheet),
        Images(Images),
        Animated(Animated),
    }
}

/// A path, or `Image(path, premultiplied)`.
#[derive(Clone, Debug)]
pub(crate) struct AtlasImage {
    pub path: FilePath,
    pub is_premultiplied: bool,
}

impl Value for AtlasImage {
    fn value_type() -> Type {
        ImagePath::value_type()
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if !node.is_called(Image::schema().tag) {
            return Ok(Self {
                path: FilePath::read(node, reader)?,
                is_premultiplied: false,
            });
        }
        let image = Image::read(node, reader)?;
        Ok(Self {
            path: image.path.get()?.0.clone(),
            is_premultiplied: *image.premultiplied,
        })
    }
}

record! {
    /// Equal cells of one image, numbered along the rows.
    Grid {
        /// The image file.
        image: Required<AtlasImage>, also_called: ["path", "file", "texture"];

        /// Cells in a row.
        columns: Required<u64>, range: AtLeast(1.0), also_called: ["cols", "hframes", "h_frames"];

        /// Cells in a column.
        rows: Required<u64>, range: AtLeast(1.0), also_called: ["vframes", "v_frames"];

        /// The border round all of the cells.
        margin: u64 = 0, range: NotNegative, unit: "pixels",
            also_called: ["border"];

        /// The gap between two cells.
        spacing: u64 = 0, range: NotNegative, unit: "pixels",
            also_called: ["padding", "gap", "separation"];

        /// Whether the colours are already multiplied by alpha.
        premultiplied: bool = false, also_called: ["pma", "premultiplied_alpha"];
    }
    positional: ["image", "columns", "rows", "margin", "spacing", "premultiplied"];
}

record! {
    /// Rectangles of one image.
    Regions {
        /// The image file.
        image: Required<AtlasImage>, also_called: ["path", "file", "texture"];

        /// `{"name": (x, y, width, height)}`.
        regions: Required<Vec<Entry<[u64; 4]>>>, range: NotNegative, unit: "pixels",
            also_called: ["frames", "rects"];

        /// Whether the colours are already multiplied by alpha.
        premultiplied: bool = false, also_called: ["pma", "premultiplied_alpha"];
    }
    positional: ["image", "regions", "premultiplied"];
}

record! {
    /// The export of a sprite packer.
    Sheet {
        /// The file that describes the sheet, and not its image.
        path: Required<FilePath>, also_called: ["file", "json"];

        /// Whether the colours are already multiplied by alpha. Left out, the sheet says.
        premultiplied: Option<bool>, also_called: ["pma", "premultiplied_alpha"];
    }
    positional: ["path", "premultiplied"];
    also_called: ["SpriteSheet", "Json", "TexturePacker", "Aseprite"];
}

record! {
    /// A frame for each image, named after its file: `a.png` is `a`.
    Images {
        /// The image files.
        paths: Required<Vec<FilePath>>, also_called: ["files", "images"];

        /// Whether the colours are already multiplied by alpha.
        premultiplied: bool = false, also_called: ["pma", "premultiplied_alpha"];
    }
    positional: ["paths", "premultiplied"];
}

record! {
    /// The frames and durations of an animated image, numbered from 0.
    Animated {
        /// A GIF, APNG or WebP file. A still image gives one frame.
        path: Required<FilePath>, also_called: ["file", "image"];

        /// Whether the colours are already multiplied by alpha.
        premultiplied: bool = false, also_called: ["pma", "premultiplied_alpha"];
    }
    positional: ["path", "premultiplied"];
    also_called: ["Gif", "Apng", "Webp", "AnimatedImage"];
}
