//! Pictures to files: stills, sequences, sheets and animations.
//!
//! Every file is written through a `Transaction`, so none appears until it is whole.

mod apng;
mod bleed;
mod canvas;
mod gif;
mod quantize;
mod sheet;
mod video;

use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::codecs::webp::WebPEncoder;
use image::{DynamicImage, ImageResult, RgbaImage};

use self::apng::ApngEncoder;
use self::gif::GifEncoder;
use self::sheet::SheetEncoder;
pub(crate) use self::sheet::SheetLayout;
pub(super) use self::sheet::{SheetImage, json_path};
use self::video::VideoEncoder;
use super::{PathTemplate, Plan};
use crate::base::color;
use crate::base::error::Outcome;
use crate::base::memory;
use crate::io::files::extension_of;
use crate::io::output::{self, Transaction, not_writable};

const JPEG_QUALITY: u8 = 92;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OutputFormat {
    Png,
    Jpeg,
    WebP,
    Gif,
    Apng,
    /// With ffmpeg's name for the container.
    Video(&'static str),
}

impl OutputFormat {
    /// By the extension, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        Some(match extension_of(path).as_str() {
            "png" => Self::Png,
            "jpg" | "jpeg" => Self::Jpeg,
            "webp" => Self::WebP,
            "gif" => Self::Gif,
            "apng" => Self::Apng,
            "mp4" => Self::Video("mp4"),
            "mov" => Self::Video("mov"),
            "mkv" => Self::Video("matroska"),
            "webm" => Self::Video("webm"),
            _ => return None,
        })
    }

    pub fn is_animation(self) -> bool {
        matches!(self, Self::Gif | Self::Apng | Self::Video(_))
    }

    pub fn has_alpha(self) -> bool {
        !matches!(self, Self::Jpeg | Self::Video("mp4" | "matroska"))
    }
}

/// Writes a still in the format of its extension; `-` is a PNG on standard output.
pub(crate) fn write_still(
    transaction: &Transaction,
    path: &Path,
    picture: &DynamicImage,
) -> Outcome<()> {
    let bytes = still_bytes(path, picture)?;
    if output::is_stdout(path) {
        output::to_stdout(bytes)
    } else {
        transaction.write(path, &bytes)
    }
}

/// What `write_still` writes.
pub(super) fn still_bytes(path: &Path, picture: &DynamicImage) -> Outcome<Vec<u8>> {
    memory::check(picture.as_bytes().len(), "picture")?;
    encode_still(picture, OutputFormat::of(path)).map_err(|error| not_writable(path, error))
}

fn encode_still(picture: &DynamicImage, format: Option<OutputFormat>) -> ImageResult<Vec<u8>> {
    let mut bytes = Vec::new();
    match format {
        Some(OutputFormat::Jpeg) => {
            let encoder = JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY);
            let mut pixels = picture.to_rgba8();
            lay_over_black(&mut pixels);
            DynamicImage::from(pixels)
                .into_rgb8()
                .write_with_encoder(encoder)?;
        }
        Some(OutputFormat::WebP) => {
            picture.write_with_encoder(WebPEncoder::new_lossless(&mut bytes))?;
        }
        _ => {
            let encoder =
                PngEncoder::new_with_quality(&mut bytes, CompressionType::Fast, FilterType::Up);
            picture.write_with_encoder(encoder)?;
        }
    }
    Ok(bytes)
}

/// For a format without alpha. The colour of a pixel that is nearly clear is at full strength, so
/// dropping alpha would turn a glow into a disc.
fn lay_over_black(picture: &mut RgbaImage) {
    let (pixels, _) = picture.as_chunks_mut();
    for pixel in pixels {
        if pixel[3] < u8::MAX {
            let light = color::premultiply(color::decode_bytes(*pixel));
            let [r, g, b] = light.truncate().to_array().map(color::encode_byte);
            *pixel = [r, g, b, u8::MAX];
        }
    }
}

/// The size, number and rate of a scene's pictures, over all shards.
#[derive(Clone, Copy)]
pub(super) struct Footage {
    pub size: [u32; 2],
    pub frames: u32,
    pub fps: f64,
}

/// Takes pictures in order, and makes the files of `--out` from them.
pub(super) trait Encoder: Send {
    /// `frame` counts from 1.
    fn add(&mut self, frame: u32, picture: RgbaImage) -> Outcome<()>;

    fn finish(self: Box<Self>) -> Outcome<()> {
        Ok(())
    }
}

pub(super) fn open<'a>(
    transaction: &'a Transaction,
    plan: &Plan,
    out: &'a PathTemplate,
    scene: &'a Path,
    footage: Footage,
) -> Outcome<Box<dyn Encoder + 'a>> {
    let path = out.path(scene, 1);
    let settings = &plan.settings;
    if let Some(layout) = plan.sheet {
        let sheet = SheetImage::new(layout, footage, settings.alpha)?;
        return Ok(Box::new(SheetEncoder::new(transaction, path, sheet)));
    }

    Ok(match OutputFormat::of(&path) {
        Some(OutputFormat::Gif) => Box::new(GifEncoder::new(transaction, path, footage)?),
        Some(OutputFormat::Apng) => Box::new(ApngEncoder::new(transaction, path, footage)?),
        Some(OutputFormat::Video(container)) => {
            let alpha = settings.transparent.then_some(settings.alpha);
            Box::new(VideoEncoder::new(
                transaction,
                path,
                container,
                footage,
                alpha,
            )?)
        }
        _ => Box::new(StillEncoder {
            transaction,
            out,
            scene,
        }),
    })
}

/// Writes each picture to a file of its own.
struct StillEncoder<'a> {
    transaction: &'a Transaction,
    out: &'a PathTemplate,
    scene: &'a Path,
}

impl Encoder for StillEncoder<'_> {
    fn add(&mut self, frame: u32, picture: RgbaImage) -> Outcome<()> {
        let path = self.out.path(self.scene, frame);
        write_still(self.transaction, &path, &picture.into())
    }
}
