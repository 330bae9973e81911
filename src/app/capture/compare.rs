//! Comparing a picture with its reference.

use image::{Rgba, RgbaImage};

use super::PathTemplate;
use super::verdict::{Difference, Finding};
use crate::render::Alpha;

const DIFFERING_COLOR: Rgba<u8> = Rgba([255, 0, 0, 255]);
const HALO_COLOR: Rgba<u8> = Rgba([130, 110, 0, 255]);
/// In pixels.
const HALO_WIDTH: u32 = 3;

/// What to compare with, and how strictly.
pub(crate) struct Comparison {
    pub reference: PathTemplate,
    pub strictness: Strictness,
    /// Where to show a mismatch.
    pub diff: Option<PathTemplate>,
    /// Whether to write a reference that does not match, and not to fail.
    pub updates: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Strictness {
    /// A pixel differs past this many levels in a channel.
    pub tolerance: u8,
    pub max_diff_pixels: u64,
    /// What the colours of both pictures mean.
    pub alpha: Alpha,
}

impl Strictness {
    pub fn compare(&self, picture: &RgbaImage, expected: &RgbaImage) -> Finding {
        if picture.dimensions() != expected.dimensions() {
            return Finding::SizesDiffer {
                picture: picture.dimensions(),
                reference: expected.dimensions(),
            };
        }

        let mut total = Difference::default();
        for (ours, theirs) in picture.pixels().zip(expected.pixels()) {
            let difference = self.difference(ours, theirs);
            total.pixels += u64::from(difference > self.tolerance);
            total.largest = total.largest.max(difference);
        }

        Finding::Compared {
            is_match: total.pixels <= self.max_diff_pixels,
            difference: total,
            frame: None,
        }
    }

    /// Red where they differ, or where only one has pixels, over a dim grey copy.
    pub fn diff_picture(&self, picture: &RgbaImage, expected: &RgbaImage) -> RgbaImage {
        let width = picture.width().max(expected.width());
        let height = picture.height().max(expected.height());

        let marked = RgbaImage::from_fn(width, height, |x, y| {
            if let Some(ours) = picture.get_pixel_checked(x, y)
                && let Some(theirs) = expected.get_pixel_checked(x, y)
                && self.difference(ours, theirs) <= self.tolerance
            {
                self.dim_grey(*ours)
            } else {
                DIFFERING_COLOR
            }
        });
        with_halos(&marked)
    }

    /// The largest in any channel.
    fn difference(&self, a: &Rgba<u8>, b: &Rgba<u8>) -> u8 {
        match self.alpha {
            Alpha::Linear => difference(a, b),
            // In a faint glow, one level of light moves the divided colour by a hundred.
            Alpha::Srgb => largest_step(&premultiplied(*a), &premultiplied(*b)),
            Alpha::Premultiplied => largest_step(a, b),
        }
    }

    /// A third of the mean of the channels, over black.
    fn dim_grey(&self, pixel: Rgba<u8>) -> Rgba<u8> {
        let [r, g, b, alpha] = pixel.0.map(u32::from);
        let weight = if self.alpha == Alpha::Premultiplied {
            255
        } else {
            alpha
        };
        let grey = ((r + g + b) * weight / (255 * 3 * 3)) as u8;
        Rgba([grey, grey, grey, 255])
    }
}

/// Of straight pixels, the largest in any channel. The colour of a clear pixel is never seen, and
/// tools that shrink files change it.
pub(crate) fn difference(a: &Rgba<u8>, b: &Rgba<u8>) -> u8 {
    if a[3] == 0 && b[3] == 0 {
        return 0;
    }
    largest_step(a, b)
}

fn largest_step(a: &Rgba<u8>, b: &Rgba<u8>) -> u8 {
    let channels = a.0.into_iter().zip(b.0);
    channels.map(|(a, b)| a.abs_diff(b)).max().unwrap_or(0)
}

/// Multiplies the levels as they are.
fn premultiplied(Rgba([r, g, b, alpha]): Rgba<u8>) -> Rgba<u8> {
    let [r, g, b] =
        [r, g, b].map(|level| ((u32::from(level) * u32::from(alpha) + 127) / 255) as u8);
    Rgba([r, g, b, alpha])
}

/// A halo makes even one differing pixel easy to find.
fn with_halos(marked: &RgbaImage) -> RgbaImage {
    let around = |at: u32, side: u32| at.saturating_sub(HALO_WIDTH)..side.min(at + HALO_WIDTH + 1);

    let mut haloed = marked.clone();
    for (center_x, center_y, pixel) in marked.enumerate_pixels() {
        if *pixel != DIFFERING_COLOR {
            continue;
        }
        for y in around(center_y, marked.height()) {
            for x in around(center_x, marked.width()) {
                if marked[(x, y)] != DIFFERING_COLOR {
                    haloed[(x, y)] = HALO_COLOR;
                }
            }
        }
    }
    haloed
}
