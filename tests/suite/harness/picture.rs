//! Colours, and measurements of a picture.

use image::RgbaImage;

pub const BLACK: [u8; 3] = [0; 3];
pub const WHITE: [u8; 3] = [255; 3];
pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const BLUE: [u8; 3] = [0, 0, 255];

/// Half of white's light lies between this level and the next.
const HALF_LIT: u8 = 187;

pub fn opaque([r, g, b]: [u8; 3]) -> [u8; 4] {
    [r, g, b, 255]
}

/// The light of an sRGB level, by IEC 61966-2-1 and not by the code under test.
pub fn linear(byte: u8) -> f64 {
    let srgb = f64::from(byte) / 255.0;
    if srgb <= 0.04045 {
        srgb / 12.92
    } else {
        ((srgb + 0.055) / 1.055).powf(2.4)
    }
}

/// The grey that shows this much light.
pub fn grey(light: f64) -> [u8; 3] {
    let error = |level: &u8| (linear(*level) - light).abs();
    let nearest = (0..=255).min_by(|a, b| error(a).total_cmp(&error(b)));
    [nearest.unwrap(); 3]
}

#[derive(PartialEq)]
pub struct Picture(pub RgbaImage);

impl Picture {
    pub fn at(&self, x: u32, y: u32) -> [u8; 3] {
        let [r, g, b, _] = self.0[(x, y)].0;
        [r, g, b]
    }

    pub fn middle(&self) -> [u8; 3] {
        self.at(self.0.width() / 2, self.0.height() / 2)
    }

    /// The middles of the four quarters, in reading order.
    pub fn quarters(&self) -> [[u8; 3]; 4] {
        let (width, height) = self.0.dimensions();
        [(1, 1), (3, 1), (1, 3), (3, 3)].map(|(x, y)| self.at(x * width / 4, y * height / 4))
    }

    /// To one level, which is what half floats and rounding leave open.
    #[track_caller]
    pub fn shows(&self, x: u32, y: u32, expected: [u8; 3]) -> &Self {
        let found = self.at(x, y);
        let is_close = (0..3).all(|channel| found[channel].abs_diff(expected[channel]) <= 1);

        assert!(is_close, "{found:?} at {x},{y} is not {expected:?}");
        self
    }

    /// The sum of the red light, in whole pixels.
    pub fn area(&self) -> f64 {
        self.0.pixels().map(|pixel| linear(pixel[0])).sum()
    }

    /// Left, top, right and bottom of the pixels that are at least half lit. Right and bottom lie
    /// just outside them.
    pub fn extent(&self) -> [u32; 4] {
        let mut left = u32::MAX;
        let mut top = u32::MAX;
        let mut right = 0;
        let mut bottom = 0;

        for (x, y, pixel) in self.0.enumerate_pixels() {
            let [r, g, b, _] = pixel.0;
            if r.max(g).max(b) >= HALF_LIT {
                left = left.min(x);
                top = top.min(y);
                right = right.max(x + 1);
                bottom = bottom.max(y + 1);
            }
        }
        [left, top, right, bottom]
    }

    /// As a browser lays it over a colour: by mixing the levels as they are.
    pub fn over(&self, background: [u8; 3]) -> Self {
        let mut mixed = self.0.clone();
        for pixel in mixed.pixels_mut() {
            let alpha = f64::from(pixel[3]) / 255.0;
            pixel.0 = opaque([0, 1, 2].map(|channel| {
                let behind = f64::from(background[channel]) * (1.0 - alpha);
                (f64::from(pixel[channel]) * alpha + behind).round() as u8
            }));
        }
        Self(mixed)
    }

    /// In levels, of any channel.
    pub fn largest_difference(&self, other: &Self) -> u8 {
        let levels = self.0.iter().zip(other.0.iter());
        levels.map(|(a, b)| a.abs_diff(*b)).max().unwrap()
    }
}
