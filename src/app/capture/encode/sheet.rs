//! Every frame in one image, with TexturePacker JSON beside it.

use std::path::{Path, PathBuf};

use image::{Rgba, RgbaImage, imageops};
use serde_json::{Map, Value, json};

use super::bleed::bleed;
use super::{Encoder, Footage, write_still};
use crate::base::error::{Error, Outcome};
use crate::base::{limits, memory};
use crate::io::output::Transaction;
use crate::render::Alpha;

/// Numbers in the frames' names are padded, so that the names sort in the order of play.
const MIN_NAME_DIGITS: usize = 4;

/// How the frames are laid out: in rows, from the top left.
#[derive(Clone, Copy)]
pub(crate) struct SheetLayout {
    pub columns: u32,
    /// The pixels between cells.
    pub padding: Option<u32>,
    /// Whether each frame is cut to what it covers. A row is then as high as its highest.
    pub trims: bool,
}

impl SheetLayout {
    /// Refuses a sheet that is sure to be too large. A trimmed one shows that only as it grows.
    pub(in crate::app::capture) fn check(self, footage: Footage) -> Outcome<()> {
        if self.trims {
            return Ok(());
        }
        check_size(self.untrimmed_size(footage), "would be")
    }

    /// In pixels. It has yet to be checked against the limit, so it may not fit 32 bits.
    fn untrimmed_size(self, footage: Footage) -> [u64; 2] {
        let gap = u64::from(self.gap());
        let length = |cells: u32, side: u32| u64::from(cells) * (u64::from(side) + gap) - gap;

        let [width, height] = footage.size;
        let rows = footage.frames.div_ceil(self.columns);
        [length(self.columns, width), length(rows, height)]
    }

    fn gap(self) -> u32 {
        self.padding.unwrap_or(0)
    }

    /// A plain sheet keeps the pixels and the keys that it has always had.
    fn is_plain(self) -> bool {
        self.padding.is_none() && !self.trims
    }
}

/// `verb` says how sure the size is.
fn check_size([width, height]: [u64; 2], verb: &str) -> Outcome<()> {
    let longer_side = width.max(height) as f64;

    limits::IMAGE_SIDE.check(longer_side).map_err(|error| {
        Error::as_usage(error.hint(format!(
            "the sheet {verb} {width}x{height}: \
             use fewer --frames, a smaller --size or other columns"
        )))
    })
}

/// The place of one frame. All is in pixels, from the top left.
#[derive(Clone, Copy)]
struct Cell {
    /// In the sheet.
    corner: [u32; 2],
    size: [u32; 2],
    /// In the frame, of the part that is kept.
    offset: [u32; 2],
}

/// The frames in rows, as far as they have been drawn.
pub(in crate::app::capture) struct SheetImage {
    layout: SheetLayout,
    footage: Footage,
    alpha: Alpha,
    cells: Vec<Cell>,
    size: [u32; 2],
    pixels: Pixels,
}

enum Pixels {
    /// For a size that is known from the start.
    Whole(RgbaImage),
    /// Those of each cell.
    Trimmed(Vec<RgbaImage>),
}

pub(in crate::app::capture) fn json_path(image: &Path) -> PathBuf {
    image.with_extension("json")
}

fn clear_image([width, height]: [u32; 2]) -> Outcome<RgbaImage> {
    memory::check(
        width as usize * height as usize * size_of::<Rgba<u8>>(),
        "sheet",
    )?;
    Ok(RgbaImage::new(width, height))
}

fn paste(sheet: &mut RgbaImage, piece: &RgbaImage, cell: Cell) {
    let [x, y] = cell.corner.map(i64::from);
    imageops::replace(sheet, piece, x, y);
}

impl SheetImage {
    /// The layout must have passed its `check`.
    pub fn new(layout: SheetLayout, footage: Footage, alpha: Alpha) -> Outcome<Self> {
        let mut size = [0, 0];
        let mut pixels = Pixels::Trimmed(Vec::new());
        if !layout.trims {
            size = layout.untrimmed_size(footage).map(|side| side as u32);
            pixels = Pixels::Whole(clear_image(size)?);
        }

        Ok(Self {
            layout,
            footage,
            alpha,
            cells: Vec::new(),
            size,
            pixels,
        })
    }

    /// Takes the frames in order.
    pub fn add(&mut self, picture: &RgbaImage) -> Outcome<()> {
        let mut cell = Cell {
            corner: self.next_corner(),
            size: self.footage.size,
            offset: [0, 0],
        };

        match &mut self.pixels {
            Pixels::Whole(sheet) => paste(sheet, picture, cell),
            Pixels::Trimmed(pieces) => {
                [cell.offset, cell.size] = covered(picture, self.alpha);
                self.size =
                    [0, 1].map(|axis| self.size[axis].max(cell.corner[axis] + cell.size[axis]));
                check_size(self.size.map(u64::from), "would be at least")?;

                let [x, y] = cell.offset.map(i64::from);
                let mut piece = clear_image(cell.size)?;
                imageops::replace(&mut piece, picture, -x, -y);
                pieces.push(piece);
            }
        }
        self.cells.push(cell);
        Ok(())
    }

    fn next_corner(&self) -> [u32; 2] {
        let gap = self.layout.gap();
        let columns = self.layout.columns as usize;
        let Some(last) = self.cells.last() else {
            return [0, 0];
        };

        let [x, y] = last.corner;
        if !self.cells.len().is_multiple_of(columns) {
            return [x + last.size[0] + gap, y];
        }
        let row = self.cells.iter().rev().take(columns);
        let height = row.map(|cell| cell.size[1]).max().unwrap_or(0);
        [0, y + height + gap]
    }

    /// Once every frame has been added.
    pub fn take_image(&mut self) -> Outcome<RgbaImage> {
        let mut sheet = match &mut self.pixels {
            Pixels::Whole(sheet) => std::mem::take(sheet),
            Pixels::Trimmed(pieces) => {
                let mut sheet = clear_image(self.size)?;
                for (piece, cell) in pieces.drain(..).zip(&self.cells) {
                    paste(&mut sheet, &piece, *cell);
                }
                sheet
            }
        };

        // Premultiplied colour under no alpha is light, and would show.
        if !self.layout.is_plain() && self.alpha != Alpha::Premultiplied {
            bleed(&mut sheet)?;
        }
        Ok(sheet)
    }

    fn json(&self, path: &Path) -> Value {
        let digits = self.footage.frames.to_string().len().max(MIN_NAME_DIGITS);
        let mut frames = Map::new();
        for (frame, cell) in (1..).zip(&self.cells) {
            frames.insert(format!("frame_{frame:0digits$}"), self.frame_json(*cell));
        }
        let names: Vec<String> = frames.keys().cloned().collect();

        let mut json = json!({
            "frames": frames,
            "meta": {
                "app": "sceneview",
                "image": path.file_name().unwrap_or_default().to_string_lossy(),
                "format": "RGBA8888",
                "size": {"w": self.size[0], "h": self.size[1]},
                "scale": "1",
            },
        });
        if self.alpha == Alpha::Premultiplied {
            json["meta"]["alpha"] = "premultiplied".into();
        }
        if !self.layout.is_plain() {
            // The first is PixiJS's list. The second is Phaser's, which also names the texture.
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let keyed =
                Vec::from_iter(names.iter().map(|name| json!({"key": stem, "frame": name})));
            json["animations"] = json!({stem.as_ref(): names});
            json["anims"] = json!([{"key": stem, "frameRate": self.footage.fps, "frames": keyed}]);
        }
        json
    }

    fn frame_json(&self, cell: Cell) -> Value {
        let [x, y] = cell.corner;
        let [w, h] = cell.size;
        let [left, top] = cell.offset;
        let [width, height] = self.footage.size;
        let milliseconds = 1000.0 / self.footage.fps;

        json!({
            "frame": {"x": x, "y": y, "w": w, "h": h},
            "rotated": false,
            "trimmed": cell.size != self.footage.size,
            "spriteSourceSize": {"x": left, "y": top, "w": w, "h": h},
            "sourceSize": {"w": width, "h": height},
            "duration": milliseconds,
        })
    }
}

/// The corner and the size of the rectangle round all that shows. Of an empty frame one pixel is
/// kept, since engines cannot make a texture of none.
fn covered(picture: &RgbaImage, alpha: Alpha) -> [[u32; 2]; 2] {
    let shows = |pixel: &Rgba<u8>| match alpha {
        Alpha::Linear | Alpha::Srgb => pixel[3] > 0,
        Alpha::Premultiplied => pixel.0 != [0; 4],
    };

    let mut first = [u32::MAX; 2];
    let mut last = [0; 2];
    for (x, y, pixel) in picture.enumerate_pixels() {
        if shows(pixel) {
            first = [first[0].min(x), first[1].min(y)];
            last = [last[0].max(x), last[1].max(y)];
        }
    }

    let corner = [0, 1].map(|axis| first[axis].min(last[axis]));
    [corner, [0, 1].map(|axis| last[axis] - corner[axis] + 1)]
}

pub(super) struct SheetEncoder<'a> {
    transaction: &'a Transaction,
    path: PathBuf,
    sheet: SheetImage,
}

impl<'a> SheetEncoder<'a> {
    pub fn new(transaction: &'a Transaction, path: PathBuf, sheet: SheetImage) -> Self {
        Self {
            transaction,
            path,
            sheet,
        }
    }
}

impl Encoder for SheetEncoder<'_> {
    fn add(&mut self, _frame: u32, picture: RgbaImage) -> Outcome<()> {
        self.sheet.add(&picture)
    }

    fn finish(mut self: Box<Self>) -> Outcome<()> {
        let json = format!("{:#}\n", self.sheet.json(&self.path));

        write_still(
            self.transaction,
            &self.path,
            &self.sheet.take_image()?.into(),
        )?;
        self.transaction
            .write(&json_path(&self.path), json.as_bytes())
    }
}
