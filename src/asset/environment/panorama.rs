//! An equirectangular picture of linear light.

use std::f32::consts::{PI, TAU};

use glam::Vec3;
use image::{DynamicImage, GenericImageView};

use crate::asset::image::{Image, holds_light};
use crate::base::color;
use crate::base::diagnostic::Result;

/// A larger image is averaged down to this, which is sharp in a view of 45 degrees and 512 pixels.
const LARGEST: [usize; 2] = [4096, 2048];
/// Sums of brighter light could overflow.
const BRIGHTEST: f32 = 1e9;

pub(super) struct Panorama {
    pub width: usize,
    pub height: usize,
    /// Rows from the top.
    pub pixels: Vec<Vec3>,
}

impl Panorama {
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let image = Image::decode_pixels(bytes)?;
        let is_linear = holds_light(bytes);

        let from = [image.width() as usize, image.height() as usize];
        let to = [from[0].min(LARGEST[0]), from[1].min(LARGEST[1])];
        Ok(Self::averaged(from, to, |x, y| {
            let stored = stored_color(&image, x as u32, y as u32);
            if is_linear {
                // Renderers leave negative and undefined pixels in their files.
                stored.map(|channel| {
                    if channel > 0.0 {
                        channel.min(BRIGHTEST)
                    } else {
                        0.0
                    }
                })
            } else {
                color::decode_rgb(stored)
            }
        }))
    }

    /// Each pixel is the mean of those of a picture of the size `from` that fall within it.
    fn averaged(
        from: [usize; 2],
        [width, height]: [usize; 2],
        pixel: impl Fn(usize, usize) -> Vec3,
    ) -> Self {
        let mut pixels = Vec::with_capacity(width * height);
        for y in 0..height {
            let rows = y * from[1] / height..(y + 1) * from[1] / height;
            for x in 0..width {
                let columns = x * from[0] / width..(x + 1) * from[0] / width;
                let mut sum = Vec3::ZERO;
                for row in rows.clone() {
                    sum += columns
                        .clone()
                        .map(|column| pixel(column, row))
                        .sum::<Vec3>();
                }
                pixels.push(sum / (rows.len() * columns.len()) as f32);
            }
        }
        Self {
            width,
            height,
            pixels,
        }
    }

    /// Itself, then halving, rounded down, to one pixel.
    pub fn mipmaps(self) -> Vec<Self> {
        let mut levels = vec![self];
        while let Some(last) = levels.last().filter(|last| last.pixels.len() > 1) {
            let from = [last.width, last.height];
            let to = from.map(|side| (side / 2).max(1));
            levels.push(Self::averaged(from, to, |x, y| {
                last.pixels[y * last.width + x]
            }));
        }
        levels
    }

    /// Bilinear, as `sky.frag` reads it. `direction` is a unit vector.
    pub fn towards(&self, direction: Vec3) -> Vec3 {
        let x = (0.5 + direction.x.atan2(-direction.z) / TAU) * self.width as f32 - 0.5;
        let y = direction.y.clamp(-1.0, 1.0).acos() / PI * self.height as f32 - 0.5;

        let pixel = |right: f32, down: f32| {
            let column = ((x.floor() + right) as isize).rem_euclid(self.width as isize) as usize;
            let row = ((y.floor() + down) as usize).min(self.height - 1);
            self.pixels[row * self.width + column]
        };
        let row = |down| pixel(0.0, down).lerp(pixel(1.0, down), x - x.floor());
        row(0.0).lerp(row(1.0), y - y.floor())
    }
}

/// With white as 1, and with all the digits that the image has.
fn stored_color(image: &DynamicImage, x: u32, y: u32) -> Vec3 {
    let deep = |channels: &[u16]| Vec3::from([0, 1, 2].map(|at| f32::from(channels[at]) / 65535.0));
    match image {
        DynamicImage::ImageRgb32F(pixels) => Vec3::from_slice(&pixels[(x, y)].0),
        DynamicImage::ImageRgba32F(pixels) => Vec3::from_slice(&pixels[(x, y)].0),
        DynamicImage::ImageRgb16(pixels) => deep(&pixels[(x, y)].0),
        DynamicImage::ImageRgba16(pixels) => deep(&pixels[(x, y)].0),
        _ => Vec3::from_slice(&image.get_pixel(x, y).0.map(f32::from)) / 255.0,
    }
}
