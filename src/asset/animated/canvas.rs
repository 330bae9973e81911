//! Composites the patches of an animation into whole frames.

use image::{Rgba, RgbaImage, imageops};

use super::damaged;
use crate::base::diagnostic::Result;
use crate::base::{limits, memory};

/// What becomes of a patch's rectangle once its frame has been shown.
#[derive(Clone, Copy)]
pub(super) enum Disposal {
    Keep,
    /// To clear, as in browsers, whatever background colour the file names.
    Clear,
    /// To what was there before the patch.
    Restore,
}

pub(super) struct Patch {
    pub pixels: RgbaImage,
    /// Its top left. What lies outside the canvas is dropped.
    pub corner: [u32; 2],
    /// Whether it is laid over what is there. Otherwise it replaces it, alpha and all.
    pub is_blended: bool,
    pub disposal: Disposal,
    /// Seconds.
    pub duration: f64,
}

pub(super) struct Canvas {
    /// What the next patch is laid on.
    backdrop: RgbaImage,
    /// Each with its duration.
    frames: Vec<(RgbaImage, f64)>,
}

/// Holds `count` frames of this size to the limits, and to the memory that there is.
pub(super) fn check_room([width, height]: [u32; 2], count: usize) -> Result<()> {
    /// The backdrop, a patch, and the decoder's own copy of it at up to 16 bits.
    const WORKING_FRAMES: usize = 4;

    limits::IMAGE_SIDE.check(width.max(height).into())?;
    limits::ATLAS_FRAMES.check(count as f64)?;
    let area = width as usize * height as usize;
    limits::ANIMATED_PIXELS.check(area as f64 * count as f64)?;
    memory::check(4 * area * (count + WORKING_FRAMES), "frames")
}

impl Canvas {
    /// Clear, and with room for `count` frames.
    pub fn new(size: [u32; 2], count: usize) -> Result<Self> {
        if size.contains(&0) || count == 0 {
            return Err(damaged("it has no pixels"));
        }
        check_room(size, count)?;
        Ok(Self {
            backdrop: RgbaImage::new(size[0], size[1]),
            frames: Vec::with_capacity(count),
        })
    }

    pub fn add_frame(&mut self, patch: Patch) {
        let [left, top] = patch.corner;
        let (width, height) = patch.pixels.dimensions();

        let mut frame = self.backdrop.clone();
        for (x, y, &pixel) in patch.pixels.enumerate_pixels() {
            if let Some(under) = frame.get_pixel_mut_checked(left + x, top + y) {
                *under = if patch.is_blended {
                    over(pixel, *under)
                } else {
                    pixel
                };
            }
        }

        match patch.disposal {
            Disposal::Keep => self.backdrop.copy_from_slice(&frame),
            Disposal::Clear => {
                let clear = RgbaImage::new(width, height);
                imageops::replace(&mut self.backdrop, &clear, left.into(), top.into());
            }
            Disposal::Restore => {}
        }
        self.frames.push((frame, patch.duration));
    }

    pub fn into_frames(self) -> Vec<(RgbaImage, f64)> {
        self.frames
    }
}

/// Porter and Duff's "over" with straight alpha. It mixes the stored values, as players do.
fn over(top: Rgba<u8>, under: Rgba<u8>) -> Rgba<u8> {
    match top[3] {
        0 => return under,
        255 => return top,
        _ => {}
    }

    let top_share = f32::from(top[3]);
    let under_share = f32::from(under[3]) * (1.0 - top_share / 255.0);
    let alpha = top_share + under_share;
    let mixed = |channel: usize| {
        (f32::from(top[channel]) * top_share + f32::from(under[channel]) * under_share) / alpha
    };
    Rgba([mixed(0), mixed(1), mixed(2), alpha].map(|level| level.round() as u8))
}
