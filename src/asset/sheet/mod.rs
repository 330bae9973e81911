//! Sprite sheets: where each frame lies in an image, and how to get its original back.
//!
//! Each format's conventions for rotation and trimming end in its own file: each gives a `Cut`.

mod json;
mod libgdx;
mod polygon;
mod starling;

use std::path::Path;
use std::sync::Arc;

use glam::Vec2;
use image::{DynamicImage, Rgba, RgbaImage, imageops};
use polygon::Polygon;

use super::format::check_is_not_foreign;
use super::image::unpremultiply;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;
use crate::io::files::{Files, Source};

/// How to cut a frame out of a page.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    /// Top left of the stored rectangle.
    pub corner: [u32; 2],
    /// Of the stored pixels, once upright.
    pub trimmed: [u32; 2],
    /// Clockwise quarter turns that the packer gave it.
    pub turns: u8,
    /// Top left of the trimmed pixels in the original.
    pub offset: [i64; 2],
    /// Of the original.
    pub size: [u32; 2],
    /// What of the stored rectangle is the frame's own. None if all of it is.
    pub polygon: Option<Arc<Polygon>>,
    /// Whether premultiplied colours may be brighter than their alpha.
    pub adds_light: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub name: String,
    pub page: usize,
    pub cut: Cut,
    /// 0 to 1 of the original, from its top left.
    pub pivot: Option<Vec2>,
    /// Seconds.
    pub duration: Option<f64>,
}

#[derive(Debug, Default)]
pub(crate) struct Page {
    /// As the sheet names it: often wrong, sometimes empty.
    pub image: String,
    pub premultiplied: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Sheet {
    pub pages: Vec<Page>,
    pub frames: Vec<Frame>,
    /// Animations, each as frame numbers in playing order.
    pub tags: Vec<(String, Vec<usize>)>,
    /// Further sheets of the same export.
    pub siblings: Vec<String>,
}

impl Sheet {
    pub fn parse(files: &Files, source: &Source) -> Result<Self> {
        let sheet = match source.text.trim_start().chars().next() {
            None => Err(Diagnostic::error("the file is empty")),
            Some('{' | '[') => json::parse(files, source),
            Some('<') => {
                check_is_not_foreign(source.text.as_bytes()).and_then(|()| starling::parse(source))
            }
            Some(_) if source.text.contains('\0') => {
                Err(Diagnostic::error("this is not a sprite sheet")
                    .hint("name the .json, .xml or .atlas file that describes the image"))
            }
            Some(_) => libgdx::parse(source),
        };
        sheet
            .and_then(Self::checked)
            .map_err(|error| error.in_file(&source.path))
    }

    fn checked(mut self) -> Result<Self> {
        if self.frames.is_empty() {
            return Err(Diagnostic::error("the sprite sheet has no frames").hint(
                "the formats are TexturePacker and Aseprite JSON, Starling XML and libGDX atlases",
            ));
        }
        limits::ATLAS_FRAMES.check(self.frames.len() as f64)?;
        let rows = self.frames.iter().map(|frame| frame.cut.polygon_rows());
        limits::POLYGON_ROWS.check(rows.sum())?;

        // A packer may trim a blank frame down to nothing.
        for frame in &mut self.frames {
            frame.cut.size = frame.cut.size.map(|side| side.max(1));
        }
        Ok(self)
    }

    /// Where the image of a page may be, most likely first.
    pub fn image_names(&self, page: usize, sheet: &Path) -> Vec<String> {
        let mut names = super::model::fallback_names(&self.pages[page].image);
        if page == 0 {
            let stem = sheet.file_stem().unwrap_or_default().to_string_lossy();
            names.extend(super::image::EXTENSIONS.map(|extension| format!("{stem}.{extension}")));
        }
        names
    }
}

impl Frame {
    pub fn new(name: impl Into<String>, page: usize, cut: Cut) -> Self {
        Self {
            name: name.into(),
            page,
            cut,
            pivot: None,
            duration: None,
        }
    }

    /// Checks that it lies inside a page of that size.
    pub fn check(&self, page: [u32; 2]) -> Result<()> {
        let fault = |what: &str| Diagnostic::error(format!("frame `{}` {what}", self.name));

        let [x, y] = self.cut.corner;
        let [width, height] = self.cut.stored();
        let [page_width, page_height] = page;
        if x.saturating_add(width) > page_width || y.saturating_add(height) > page_height {
            return Err(fault(&format!(
                "({width}x{height} at {x},{y}) lies outside its {page_width}x{page_height} image"
            )));
        }

        if let Some(polygon) = &self.cut.polygon
            && !polygon.reaches(self.cut.corner, [width, height])
        {
            let error = fault("has its `verticesUV` outside its rectangle");
            return Err(error.hint("they count pixels from the top left of the image"));
        }

        if self.cut.size.contains(&0) {
            return Err(fault("has no width or no height"));
        }
        let side = self.cut.size[0].max(self.cut.size[1]);
        limits::IMAGE_SIDE
            .check(side.into())
            .map_err(|error| fault(&format!("has {}", error.message)))
    }
}

impl Cut {
    pub fn plain(corner: [u32; 2], size: [u32; 2]) -> Self {
        Self {
            corner,
            trimmed: size,
            turns: 0,
            offset: [0, 0],
            size,
            polygon: None,
            adds_light: false,
        }
    }

    /// The size of the rectangle on the page.
    fn stored(&self) -> [u32; 2] {
        let [width, height] = self.trimmed;
        if self.turns % 2 == 1 {
            [height, width]
        } else {
            [width, height]
        }
    }

    /// The work that its polygon takes: each triangle is tried on each row.
    fn polygon_rows(&self) -> f64 {
        let triangles = self.polygon.as_ref().map_or(0, |own| own.triangle_count());
        triangles as f64 * f64::from(self.stored()[1])
    }

    /// The frame as it was before packing: upright, untrimmed and with straight alpha.
    pub fn original(&self, page: &DynamicImage, premultiplied: bool) -> RgbaImage {
        let [x, y] = self.corner;
        let [width, height] = self.stored();
        let mut stored = page.crop_imm(x, y, width, height).into_rgba8();
        if let Some(polygon) = &self.polygon {
            polygon.clear_outside(&mut stored, self.corner);
        }

        let mut upright = match self.turns {
            1 => imageops::rotate270(&stored),
            2 => imageops::rotate180(&stored),
            3 => imageops::rotate90(&stored),
            _ => stored,
        };
        if premultiplied && self.adds_light {
            // Dividing would lose what is brighter than its alpha.
            for Rgba([r, g, b, alpha]) in upright.pixels_mut() {
                *alpha = (*alpha).max(*r).max(*g).max(*b);
            }
        }
        if premultiplied {
            unpremultiply(&mut upright);
        }

        if self.offset == [0, 0] && self.trimmed == self.size {
            return upright;
        }
        let mut original = RgbaImage::new(self.size[0], self.size[1]);
        imageops::replace(&mut original, &upright, self.offset[0], self.offset[1]);
        original
    }
}

/// Exporters write whole pixels as floats. A negative count is refused, not clamped.
fn pixels(value: f64, frame: &str) -> Result<u32> {
    if (0.0..=f64::from(u32::MAX)).contains(&value) {
        return Ok(value.round() as u32);
    }
    Err(Diagnostic::error(format!(
        "frame `{frame}` lies outside its image: it has a position or size of {value}"
    )))
}

fn pixel_pair([a, b]: [f64; 2], frame: &str) -> Result<[u32; 2]> {
    Ok([pixels(a, frame)?, pixels(b, frame)?])
}

fn offset_pair(offset: [f64; 2]) -> [i64; 2] {
    offset.map(|value| i64::from(value.round() as i32))
}

/// Makes a sequence run there and back, without showing either end twice.
pub(crate) fn add_way_back(frames: &mut Vec<usize>) {
    for at in (1..frames.len().saturating_sub(1)).rev() {
        frames.push(frames[at]);
    }
}
