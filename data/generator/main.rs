//! Makes every image and mesh in `data/`: `cargo run --release --example make-data`.
//! A folder as its argument takes them instead.
//!
//! Baseline pictures depend on these bytes, and the bytes on the order of the arithmetic and of the
//! random draws. Numbers without a name were chosen by eye.

mod billow;
mod canvas;
mod dancer;
mod effects;
mod fountain;
mod noise;
mod plants;
mod runes;
mod surfaces;

use std::path::{Path, PathBuf};

use glam::Vec4;
use image::Rgba;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result {
    let folder = match std::env::args_os().nth(1) {
        Some(folder) => PathBuf::from(folder),
        None => Path::new(env!("CARGO_MANIFEST_DIR")).join("data"),
    };

    surfaces::write(&folder)?;
    effects::write(&folder)?;
    plants::write(&folder)?;
    dancer::write(&folder)?;
    fountain::write(&folder)
}

/// From sRGB values and alpha that run from 0 to 1.
fn pixel(color: Vec4) -> Rgba<u8> {
    let levels = color * 255.0 + 0.5;
    Rgba(levels.to_array().map(|level| level as u8))
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
fn ramp(from: f32, to: f32, at: f32) -> f32 {
    let share = ((at - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}
