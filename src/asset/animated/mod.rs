//! The frames of an animated GIF, PNG or WebP, each as a player would show it.
//!
//! All three formats store patches, which are laid on a canvas one after another. Each format's
//! file here only reads its patches, and `canvas` composites them.

mod apng;
mod canvas;
mod gif;
#[cfg(test)]
mod tests;
mod webp;

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use image::ImageFormat;

use super::AssetId;
use super::image::{Image, format_of};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::Files;

pub(crate) struct AnimatedImage {
    /// At least one, and all of one size.
    pub frames: Vec<TimedFrame>,
}

pub(crate) struct TimedFrame {
    pub image: Arc<Image>,
    /// Seconds. It is 0 where the file gives none.
    pub duration: f64,
}

impl AnimatedImage {
    pub fn load(files: &Files, path: &Path) -> Result<Arc<Self>> {
        files.cached(path, || Self::decode(&files.bytes(path)?, path))
    }

    /// A still image of any format gives one frame.
    fn decode(bytes: &[u8], path: &Path) -> Result<Self> {
        let canvas = match format_of(bytes) {
            Some(ImageFormat::Gif) => gif::play(bytes).map(Some),
            Some(ImageFormat::Png) => apng::play(bytes),
            Some(ImageFormat::WebP) => webp::play(bytes),
            _ => Ok(None),
        };
        let Some(canvas) = canvas.map_err(|error| error.in_file(path))? else {
            let still = TimedFrame {
                image: Image::decode(bytes, path)?.into(),
                duration: 0.0,
            };
            return Ok(Self {
                frames: vec![still],
            });
        };

        let frames = canvas.into_frames().into_iter().map(|(pixels, duration)| {
            let image = Arc::new(Image {
                id: AssetId::default(),
                pixels: pixels.into(),
                path: path.to_owned(),
            });
            TimedFrame { image, duration }
        });
        Ok(Self {
            frames: frames.collect(),
        })
    }
}

fn damaged(why: impl Display) -> Diagnostic {
    Diagnostic::error(format!("the image is damaged or cut off: {why}"))
}
