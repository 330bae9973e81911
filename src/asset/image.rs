//! Image files, recognised by content and turned upright.

use std::hash::{Hash, Hasher};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::metadata::Orientation;
use image::{
    DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Rgb, RgbImage, Rgba,
    RgbaImage,
};

use super::AssetId;
use super::format::check_is_not_foreign;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;
use crate::base::memory;
use crate::io::files::Files;

pub(crate) const EXTENSIONS: [&str; 7] = ["png", "jpg", "jpeg", "tga", "bmp", "webp", "gif"];
const FORMATS: &str = "the image formats are PNG, JPEG, TGA, BMP, WebP and GIF";

pub(crate) struct Image {
    pub id: AssetId,
    pub pixels: DynamicImage,
    /// The file that it is, or that it is embedded in.
    pub path: PathBuf,
}

/// By identity, as a key for what is made from it.
impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Image {}

impl Hash for Image {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl Image {
    pub fn load(files: &Files, path: &Path) -> Result<Arc<Self>> {
        files.cached(path, || Self::decode(&files.bytes(path)?, path))
    }

    pub fn decode(bytes: &[u8], path: &Path) -> Result<Self> {
        Self::decode_with(bytes, path, Self::decode_pixels)
    }

    /// Not turned by its EXIF tag: modelling programs lay UVs on the pixels as they are stored.
    pub fn decode_as_stored(bytes: &[u8], path: &Path) -> Result<Self> {
        Self::decode_with(bytes, path, |bytes| Ok(Self::stored_pixels(bytes)?.0))
    }

    fn decode_with(
        bytes: &[u8],
        path: &Path,
        decode_pixels: fn(&[u8]) -> Result<DynamicImage>,
    ) -> Result<Self> {
        if holds_light(bytes) {
            let error = Diagnostic::error("an HDR or EXR image can only be an `environment`");
            return Err(error.hint(FORMATS).in_file(path));
        }
        Ok(Self {
            id: AssetId::default(),
            pixels: decode_pixels(bytes).map_err(|error| error.in_file(path))?,
            path: path.to_owned(),
        })
    }

    pub(super) fn decode_pixels(bytes: &[u8]) -> Result<DynamicImage> {
        let (mut pixels, orientation) = Self::stored_pixels(bytes)?;
        pixels.apply_orientation(orientation);
        Ok(pixels)
    }

    fn stored_pixels(bytes: &[u8]) -> Result<(DynamicImage, Orientation)> {
        if bytes.is_empty() {
            return Err(Diagnostic::error("the file is empty"));
        }
        let Some(format) = format_of(bytes) else {
            check_is_not_foreign(bytes)?;
            return Err(Diagnostic::error("this is not an image").hint(FORMATS));
        };
        let name = format!("{format:?}").to_uppercase();
        if !format.reading_enabled() {
            return Err(Diagnostic::error(format!("{name} images cannot be read")).hint(FORMATS));
        }

        let damaged =
            |why: &str| Diagnostic::error(format!("the {name} image is damaged or cut off: {why}"));
        let failed = |error: ImageError| damaged(&error.to_string());
        if format == ImageFormat::Jpeg && !jpeg_is_whole(bytes) {
            return Err(damaged("its end marker is missing"));
        }

        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        // The limit on a side, below, bounds the memory and names the size.
        reader.no_limits();
        let mut decoder = reader.into_decoder().map_err(failed)?;
        let (width, height) = decoder.dimensions();
        limits::IMAGE_SIDE.check(width.max(height).into())?;
        if width == 0 || height == 0 {
            return Err(damaged("it has no pixels"));
        }

        memory::check(decoder.total_bytes() as usize, "pixels")?;

        let orientation = decoder.orientation().map_err(failed)?;
        let mut pixels = DynamicImage::from_decoder(decoder).map_err(failed)?;
        if matches!(format, ImageFormat::Tga | ImageFormat::Bmp) && alpha_is_padding(&pixels) {
            pixels = pixels.into_rgb8().into();
        }

        Ok((pixels, orientation))
    }

    /// With its colours divided by its alpha, at the depth that it has.
    pub fn unpremultiplied(&self, files: &Files) -> Result<Arc<Self>> {
        files.cached((self.id, "unpremultiplied"), || {
            let color = self.pixels.color();
            let level_bytes = usize::from(color.bytes_per_pixel() / color.channel_count());
            let [width, height] = self.size().map(|side| side as usize);
            memory::check(width * height * 4 * level_bytes, "pixels")?;

            let pixels = if level_bytes == 1 {
                let mut pixels = self.pixels.to_rgba8();
                unpremultiply(&mut pixels);
                pixels.into()
            } else {
                let mut pixels = self.pixels.to_rgba16();
                for Rgba([rgb @ .., alpha]) in pixels.pixels_mut() {
                    *rgb = rgb.map(|level| divided(level, *alpha, u16::MAX));
                }
                pixels.into()
            };
            Ok(Self {
                id: AssetId::default(),
                pixels,
                path: self.path.clone(),
            })
        })
    }

    pub fn size(&self) -> [u32; 2] {
        [self.pixels.width(), self.pixels.height()]
    }

    /// Whether this holds directions rather than heights: an MTL bump statement may name either.
    pub fn looks_like_normal_map(&self) -> bool {
        const SAMPLES_PER_SIDE: u32 = 8;
        /// Levels by which blue must pass red or green. A height map is grey.
        const BLUE_LEAD: u8 = 24;

        let samples = self
            .pixels
            .resize_exact(SAMPLES_PER_SIDE, SAMPLES_PER_SIDE, image::imageops::Nearest)
            .into_rgb8();
        let bluish = samples
            .pixels()
            .filter(|Rgb([r, g, b])| *b > r.min(g).saturating_add(BLUE_LEAD));
        bluish.count() > samples.pixels().len() / 2 || has_two_channel_normals(&samples)
    }
}

/// Divides the bytes as they are, which is how packers multiply them.
pub(super) fn unpremultiply(image: &mut RgbaImage) {
    for Rgba([rgb @ .., alpha]) in image.pixels_mut() {
        *rgb = rgb.map(|level| divided(level.into(), (*alpha).into(), 255) as u8);
    }
}

/// A level over its alpha, where both run from 0 to `full`. That of a clear pixel stays as it is.
fn divided(level: u16, alpha: u16, full: u16) -> u16 {
    let [level, alpha, full] = [level, alpha, full].map(u32::from);
    let quotient = (level * full + alpha / 2).checked_div(alpha);
    quotient.unwrap_or(level).min(full) as u16
}

/// Whether there is no blue, and red and green are mostly the x and y of a unit vector.
fn has_two_channel_normals(samples: &RgbImage) -> bool {
    /// The mean level of blue that lossy compression may leave.
    const NOISE: usize = 8;

    let count = samples.pixels().len();
    let blue: usize = samples.pixels().map(|pixel| usize::from(pixel[2])).sum();
    let signed = |level: u8| f32::from(level) / 127.5 - 1.0;
    let directions = samples
        .pixels()
        .filter(|Rgb([r, g, _])| signed(*r).hypot(signed(*g)) < 1.0);

    blue <= NOISE * count && directions.count() > count / 2
}

/// Whether its numbers are linear light of any brightness, and not sRGB.
pub(super) fn holds_light(bytes: &[u8]) -> bool {
    matches!(
        format_of(bytes),
        Some(ImageFormat::Hdr | ImageFormat::OpenExr)
    )
}

pub(crate) fn format_of(bytes: &[u8]) -> Option<ImageFormat> {
    if looks_like_tga(bytes) {
        return Some(ImageFormat::Tga);
    }
    image::guess_format(bytes).ok()
}

/// TGA has no signature, only a header whose fields make sense together.
fn looks_like_tga(bytes: &[u8]) -> bool {
    const HEADER_BYTES: usize = 18;
    if bytes.len() <= HEADER_BYTES {
        return false;
    }

    let color_map_type = bytes[1];
    let image_type = bytes[2];
    let bits_per_pixel = bytes[16];
    let types_agree = match image_type {
        // Indexed, raw or run-length encoded.
        1 | 9 => color_map_type == 1,
        // True colour and grey, likewise.
        2 | 3 | 10 | 11 => color_map_type <= 1,
        _ => false,
    };
    types_agree && matches!(bits_per_pixel, 8 | 15 | 16 | 24 | 32)
}

/// Writers of TGA and BMP often fill an unused fourth byte with zeros.
fn alpha_is_padding(image: &DynamicImage) -> bool {
    let Some(rgba) = image.as_rgba8() else {
        return false;
    };
    rgba.pixels().all(|pixel| pixel[3] == 0) && rgba.iter().any(|level| *level > 0)
}

/// The decoder fills the missing part of a cut-off file with grey, so look for the end marker.
/// Segments are stepped over, because a thumbnail inside one has an end marker of its own.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];
    const MARKER_BYTES: usize = 2;

    let mut rest = &bytes[MARKER_BYTES..];
    loop {
        match *rest {
            [0xff, START_OF_SCAN, ..] => {
                return memchr::memmem::find(rest, &END_OF_IMAGE).is_some();
            }
            [0xff, 0xc0..=0xfe, high, low, ..] => {
                let length = usize::from(u16::from_be_bytes([high, low]));
                rest = rest.get(MARKER_BYTES + length..).unwrap_or_default();
            }
            [_, ..] => rest = &rest[1..],
            [] => return false,
        }
    }
}
