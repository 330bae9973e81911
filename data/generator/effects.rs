//! Flipbooks of four by four frames.

use std::fs::File;
use std::path::Path;

use glam::{Vec2, Vec3, Vec4};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{DynamicImage, Rgba, RgbaImage};

use crate::billow::billow;
use crate::noise::fractal;
use crate::runes::rune;
use crate::{Result, pixel, ramp};

/// In pixels.
const FRAME_SIDE: u32 = 128;
const FRAMES_PER_SIDE: u32 = 4;

/// The colour at a point from -1 to 1, with y up, and a time from 0 to 1.
type Effect = fn(Vec2, f32) -> Vec4;

/// A puff that swells and frays.
fn smoke(at: Vec2, time: f32) -> Vec4 {
    let swell = at / (0.75 + 0.25 * time);
    let swirl = Vec2::new(
        fractal(swell * 0.3 + 0.1 * time, 2, 2, 1),
        fractal(swell * 0.3 - 0.1 * time, 2, 2, 4),
    );
    let billow = |at: Vec2| fractal(at * 0.25 + 0.07 * swirl, 5, 4, 7);

    let density = ramp(0.95, 0.1, swell.length() + 0.45 * billow(swell))
        * ramp(-0.9 + time * 0.6, 0.5, billow(swell + 3.0));
    let light = 0.86 + 0.5 * (billow(swell + Vec2::new(-0.05, 0.08)) - billow(swell));
    Vec3::splat(light).extend(density * ramp(1.0, 0.7, at.length()))
}

/// A tongue of fire. It loops, as the noise tiles.
fn flame(at: Vec2, time: f32) -> Vec4 {
    let height = (at.y + 0.9) / 1.8;
    let rising = Vec2::new(at.x * 0.45, at.y * 0.28 - time);
    let sway = at.x + 0.4 * height * fractal(rising, 2, 2, 11);
    let width = 0.95 * height.max(0.0).sqrt() * (1.05 - height).max(0.0) + 1e-3;

    let heat = (1.0 - (sway / width).powi(2)) * (1.05 - 0.6 * height)
        + 0.75 * height * fractal(rising, 4, 3, 15);

    let red = Vec3::new(0.9, 0.16, 0.02);
    let orange = Vec3::new(1.0, 0.55, 0.08);
    let yellow = Vec3::new(1.0, 0.92, 0.6);
    let color = red
        .lerp(orange, ramp(0.1, 0.6, heat))
        .lerp(yellow, ramp(0.55, 1.05, heat));
    let alpha = ramp(0.0, 0.55, heat) * ramp(0.0, 0.2, height) * ramp(1.0, 0.85, height);
    color.extend(alpha)
}

/// A flame whose tip splits into licks that tear off. It loops, as the noise tiles.
fn blaze(at: Vec2, time: f32) -> Vec4 {
    let height = ((at.y + 0.9) / 1.8).max(0.0);
    // The gas speeds up as it rises, which stretches the licks.
    let rising = Vec2::new(at.x * 0.4, 0.75 * (height + 0.1).powf(0.7) - time);
    let eddy = |cells, seed| fractal(rising, cells, 2, seed);
    let sway = at.x + height * (0.36 * eddy(2, 51) + 0.14 * eddy(5, 54));

    let width = 0.64 * ramp(-0.25, 0.25, height) * (1.0 - 0.82 * height).powf(1.2);
    let body = 1.0 - (sway / width).powi(2) - 1.5 * ramp(0.2, -0.06, height);
    let licks = fractal(Vec2::new(sway * 0.85, rising.y), 3, 3, 57);
    let cooling = 0.85 * height + 1.0 * ramp(0.68, 1.08, height);
    let heat = body - cooling + (0.12 + 0.95 * height) * licks + 0.14;

    let color = Vec3::new(0.85, 0.12, 0.02)
        .lerp(Vec3::new(1.0, 0.48, 0.05), ramp(-0.05, 0.3, heat))
        .lerp(Vec3::new(1.0, 0.85, 0.28), ramp(0.25, 0.62, heat))
        .lerp(Vec3::new(1.0, 0.99, 0.9), ramp(0.55, 0.92, heat));
    let alpha = 0.85 * ramp(-0.04, 0.24, heat) + 0.15 * ramp(-0.45, 0.2, heat);
    color.extend(alpha * ramp(0.0, 0.06, height) * ramp(1.02, 0.92, height))
}

/// A ragged ring that spreads and thins.
fn pulse(at: Vec2, time: f32) -> Vec4 {
    let radius = at.length() + 0.07 * fractal(at * 0.3 + 0.1 * time, 6, 3, 25);
    let behind_front = 0.25 + 0.65 * time.sqrt() - radius;

    let wave = ramp(-0.02, 0.03, behind_front) * ramp(0.4 - 0.25 * time, 0.0, behind_front);
    Vec3::ONE.extend(wave * ramp(1.05, 0.5, time) * ramp(1.0, 0.93, at.length()))
}

/// Frames in reading order.
fn flipbook(effect: Effect) -> RgbaImage {
    let side = FRAMES_PER_SIDE * FRAME_SIDE;
    RgbaImage::from_fn(side, side, |x, y| {
        let frame = y / FRAME_SIDE * FRAMES_PER_SIDE + x / FRAME_SIDE;
        let time = frame as f32 / FRAMES_PER_SIDE.pow(2) as f32;

        let in_frame = Vec2::new((x % FRAME_SIDE) as f32, (y % FRAME_SIDE) as f32) + 0.5;
        let at = in_frame / FRAME_SIDE as f32 * 2.0 - 1.0;
        pixel(effect(Vec2::new(at.x, -at.y), time))
    })
}

/// In as few bytes as it takes: without colour if it is grey, and with one colour where it is clear.
fn save_small(mut sheet: RgbaImage, path: &Path) -> Result {
    let is_grey = sheet.pixels().all(|Rgba([r, g, b, _])| r == g && g == b);
    // Programs that filter straight alpha let this colour into the edges.
    let clear = Rgba(if is_grey {
        [255, 255, 255, 0]
    } else {
        [217, 31, 5, 0]
    });
    for pixel in sheet.pixels_mut().filter(|pixel| pixel[3] == 0) {
        *pixel = clear;
    }

    let mut sheet = DynamicImage::from(sheet);
    if is_grey {
        sheet = sheet.into_luma_alpha8().into();
    }
    let file = File::create(path)?;
    let encoder = PngEncoder::new_with_quality(file, CompressionType::Best, FilterType::Adaptive);
    Ok(sheet.write_with_encoder(encoder)?)
}

pub fn write(folder: &Path) -> Result {
    flipbook(smoke).save(folder.join("smoke.png"))?;
    flipbook(flame).save(folder.join("flame.png"))?;
    flipbook(pulse).save(folder.join("pulse.png"))?;
    save_small(flipbook(billow), &folder.join("billow.png"))?;
    save_small(flipbook(blaze), &folder.join("blaze.png"))?;
    save_small(flipbook(rune), &folder.join("runes.png"))
}
